//! What is counted of a run: its rules, and for a profile where its steps are taken.

use rustc_hash::FxHashMap;

use super::{CallTree, Chain, Derive, Inspect, Rule, RuleId};
use crate::source::Span;

/// How much to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Counting {
    Nothing,
    Rules,
    Profile,
}

/// Where in a program a step is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site {
    pub span: Span,
    /// Tells apart terms that were made from the same source.
    pub term: u32,
}

#[derive(Clone, Debug)]
pub struct Counts {
    /// How often each rule of the catalogue has fired, congruence rules included.
    pub rules: Vec<u64>,
    /// The congruence rules of the step that is being taken.
    pub chain: Chain,
    pub profile: Option<Profile>,
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub steps: FxHashMap<(Site, RuleId), u64>,
    pub calls: CallTree,
    /// That of the step that is being taken.
    pub site: Site,
}

/// What a run could cover of a program.
#[derive(Default)]
pub struct Code {
    /// A line on which one of these begins takes a step when it runs.
    pub terms: Vec<Span>,
    /// The sites at which a run goes one of two ways, and the rules of each way.
    pub decisions: Vec<Span>,
    pub ways: [Vec<RuleId>; 2],
    /// The rules that can fire several times while their term runs once.
    pub repeating: Vec<RuleId>,
}

impl Counts {
    pub fn new(rules: &[Rule], counting: Counting) -> Option<Self> {
        let profile = (counting == Counting::Profile).then(Profile::default);
        (counting != Counting::Nothing).then(|| Self { rules: vec![0; rules.len()], chain: Chain::default(), profile })
    }

    /// Looks at a run before its next step.
    #[inline]
    pub fn look_at(&mut self, run: &(impl Inspect + Derive + ?Sized)) {
        run.via(&mut self.chain);
        if let Some(profile) = &mut self.profile {
            run.follow_calls(&mut profile.calls);
            profile.site = run.site();
        }
    }

    /// Counts the step that was looked at.
    #[inline]
    pub fn count(&mut self, rule: RuleId) {
        self.rules[rule.index()] += 1;
        self.chain.aside.iter().for_each(|rule| self.rules[rule.index()] += 1);
        for (count, occurrences) in self.rules.iter_mut().zip(self.chain.occurrences()) {
            *count += occurrences;
        }
        if let Some(profile) = &mut self.profile {
            *profile.steps.entry((profile.site, rule)).or_default() += 1;
            let stack = profile.calls.current();
            profile.calls.stacks[stack].steps += 1;
        }
    }
}
