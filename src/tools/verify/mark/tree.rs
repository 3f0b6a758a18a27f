//! Marks the judgments of a derivation.

use super::{Credit, LEFT_OUT, MAX_BLANKS, NOT_FILLED_IN, OUT_OF_TIME, TooLong, Unmarked};
use crate::lang::rule_file::{Bindings, Notation, Term};
use crate::machine::{Io, Limits, Silent};
use crate::render::Blank;
use crate::source::nesting::ensure_stack;
use crate::source::text::clipped;
use crate::source::{SourceFile, Span};
use crate::tools::verify::layouts::{self, Node, squeezed};
use crate::tools::verify::{Checker, answer};

/// The trees as the sheet has them, and with their states in full.
pub struct Solution {
    brief: Vec<Node>,
    full: Vec<Node>,
}

fn judgments(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| usize::from(!node.is_gap()) + judgments(&node.premises)).sum()
}

impl Solution {
    pub fn new(checker: &Checker<'_>) -> Result<Self, TooLong> {
        let limits = Limits { max_steps: checker.limits.max_steps.or(Some(MAX_BLANKS as u64 + 1)), ..checker.limits };
        let brief = checker.printed(limits, false, true).roots;
        if judgments(&brief) > MAX_BLANKS {
            return Err(TooLong);
        }
        Ok(Self { brief, full: checker.printed(limits, true, true).roots })
    }

    pub fn blanks(&self) -> usize {
        judgments(&self.full)
    }

    pub fn mark(
        &self,
        checker: &Checker<'_>,
        file: &SourceFile,
        blank: Blank,
    ) -> Result<Vec<(Option<Span>, Credit)>, Unmarked> {
        let forest = layouts::read(file, checker.loaded.language.rules, true).unwrap_or_else(|| Ok(Default::default()));
        let roots = forest.map_err(Unmarked::Layout)?.roots;
        let mut silent = Silent;
        let io = &checker.supervisor.watching(&mut silent);
        let mut marker =
            Marker { checker, blank, io, bindings: Bindings::default(), has_slip: false, credits: Vec::new() };
        marker.premises(&roots, &self.brief, &self.full, true);
        Ok(marker.credits)
    }
}

struct Marker<'a> {
    checker: &'a Checker<'a>,
    blank: Blank,
    io: &'a dyn Io,
    bindings: Bindings,
    /// Whether a judgment has been wrong that later ones may build on.
    has_slip: bool,
    /// In the order of an outline.
    credits: Vec<(Option<Span>, Credit)>,
}

fn judgments_among(nodes: &[Node]) -> Vec<&Node> {
    nodes
        .iter()
        .filter(|node| {
            node.rule.is_some()
                || !node.premises.is_empty()
                || node.text.contains(['⇓', '⊢', '→'])
                || node.text.contains("=>")
        })
        .collect()
}

impl Marker<'_> {
    /// `is_used` says whether the judgment below these follows from them.
    fn premises(&mut self, written: &[Node], brief: &[Node], full: &[Node], is_used: bool) {
        let written = if written.len() > full.len() { judgments_among(written) } else { written.iter().collect() };
        let mut written = &written[..];
        for (at, (brief, full)) in brief.iter().zip(full).enumerate().map(|(at, pair)| (full.len() - at, pair)) {
            // Where premises are missing, the column that the sheet gives tells which.
            let is_for_it = |node: &Node| match self.blank {
                Blank::Rules => [brief, full].iter().any(|real| squeezed(&real.text) == squeezed(&node.text)),
                Blank::States => node.rule.is_none() || has_name(node, full),
            };
            let node = written.first().copied().filter(|node| written.len() >= at || is_for_it(node));
            written = &written[usize::from(node.is_some())..];
            ensure_stack(|| self.judgment(node, brief, full, is_used));
        }
    }

    fn judgment(&mut self, node: Option<&Node>, brief: &Node, full: &Node, is_used: bool) {
        let place = self.credits.len();
        self.credits.extend((!full.is_gap()).then_some((node.map(|node| node.span), LEFT_OUT)));
        let follows =
            self.blank == Blank::States && !self.io.should_stop() && node.is_some_and(|node| self.follows(node));
        self.premises(node.map_or(&[], |node| &node.premises), &brief.premises, &full.premises, follows);
        let Some(node) = node.filter(|node| !full.is_gap() && !node.is_gap()) else { return };
        self.credits[place].1 = match (self.blank, &node.rule) {
            _ if self.io.should_stop() => OUT_OF_TIME,
            (Blank::Rules, _) if has_name(node, full) => Credit::Right,
            (Blank::Rules, Some((name, _))) if !answer::is_blank(name) => {
                Credit::Wrong(format!("the rule that applies is {}", full.rule.as_ref().map_or("?", |it| &it.0)))
            }
            (Blank::Rules, _) => NOT_FILLED_IN,
            (Blank::States, _) if answer::is_blank(&node.text) || node.text.ends_with("____") => NOT_FILLED_IN,
            (Blank::States, _) => match self.compare(node, brief, full) {
                Credit::Wrong(_) if self.has_slip && follows && is_used => Credit::FollowsFromSlip,
                credit => credit,
            },
        };
        self.has_slip |= matches!(self.credits[place].1, Credit::Wrong(_));
    }

    fn compare(&mut self, node: &Node, brief: &Node, full: &Node) -> Credit {
        if [brief, full].iter().any(|real| squeezed(&real.text) == squeezed(&node.text)) {
            return Credit::Right;
        }
        let (written, notation) =
            match self.checker.read_judgment(node).and_then(|it| Ok((it, self.checker.notation()?))) {
                Ok(read) => read,
                Err(fault) => return Credit::Wrong(format!("this cannot be read: {}", fault.diagnostic.message)),
            };
        let is_real = |real: &Term| notation.fits(&written, &Notation::tree(real), &mut self.bindings);
        let real = self.checker.read_judgment(full).map(|real| notation.meanings(&real, &mut Bindings::default()));
        match real.unwrap_or_default().iter().any(is_real) {
            true if notation.shows_judgment(&written) => Credit::Right,
            true => Credit::Missing("this is true, but leaves out the term or its result"),
            false => Credit::Wrong(format!("this should be `{}`", clipped(&brief.text, 200))),
        }
    }

    /// Whether a judgment follows by one rule from what is written above it.
    fn follows(&mut self, node: &Node) -> bool {
        let Ok(notation) = self.checker.notation() else { return false };
        let mut meaning =
            |node: &Node| notation.meanings(&self.checker.read_judgment(node).ok()?, &mut self.bindings).pop();
        let premises: Vec<Term> =
            node.premises.iter().filter_map(&mut meaning).filter(|it| !notation.is_function(it)).collect();
        let name = node.rule.as_ref().map(|it| it.0.as_str());
        meaning(node).is_some_and(|conclusion| notation.follows(&conclusion, &premises, name, self.io).is_ok())
    }
}

fn has_name(node: &Node, real: &Node) -> bool {
    node.rule.as_ref().zip(real.rule.as_ref()).is_some_and(|(a, b)| a.0.eq_ignore_ascii_case(&b.0))
}
