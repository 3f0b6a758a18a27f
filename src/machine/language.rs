//! A language as the tools see it: how to load its programs, and how to start one.

use super::{Code, Graph, Io, Limits, Options, Rule, RuleId, Run, Tree};
use crate::source::{Diagnostic, Rejection, Sources};

pub struct Language {
    /// Its name for `--lang` and in JSON.
    pub name: &'static str,
    /// Its name in a sentence.
    pub title: &'static str,
    /// Other names for `--lang`.
    pub aliases: &'static [&'static str],
    pub extensions: &'static [&'static str],
    /// The lines of its grammar, if it comes from a rule file.
    pub grammar: &'static [&'static str],
    pub rules: &'static [Rule],
    /// Whether a step has congruence rules above it.
    pub has_congruence_rules: bool,
    /// Whether several files can make one program.
    pub joins_files: bool,
    /// Whether it takes `--state`.
    pub starts_from_states: bool,
    /// If some of its names stand for fragments of it, the rules that a name has.
    pub fragment: Option<fn(&str) -> Vec<&'static Rule>>,
    pub load: Load,
}

/// Parses and checks the files in `Sources`. That is also the loader through which it reads any that they refer to.
pub type Load = fn(&mut Sources, &Request<'_>) -> Result<Box<dyn Program>, Rejection>;

/// What a program is loaded for, and how.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The name given to `--lang`, in lower case.
    pub named: Option<&'a str>,
    /// The text is from `-e`, so it may be less than a whole program.
    pub is_fragment: bool,
    /// `semrun check`: nothing will run, and every static rule applies.
    pub is_check: bool,
    pub options: &'a Options,
}

/// A program that is ready to run.
pub trait Program {
    /// Its first state. The machine itself keeps to `max_depth` and `max_memory`.
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_>;

    fn warnings(&self) -> &[Diagnostic] {
        &[]
    }

    /// Whether a rule runs as repaired although `--as-printed` includes it.
    fn keeps_repair(&self, _rule: RuleId) -> bool {
        false
    }

    /// What coverage is measured against. Without it, only the lines that have run are known.
    fn code(&self) -> Code {
        Code::default()
    }

    /// The value of the metavariable that the language's rule file declares as `given`.
    fn given(&self) -> Option<Tree<'_>> {
        None
    }

    /// Every state that it can reach, if several rules may apply to one. `io` only says when to stop.
    fn explore(&self, _limits: &Limits, _labels_states: bool, _io: &dyn Io) -> Option<Graph> {
        None
    }
}

impl Language {
    /// A rule's origin, unless the language is a user's and the rule is like any other.
    pub fn origin(&self, rule: &Rule) -> Option<&'static str> {
        Some(rule.origin.name()).filter(|&origin| self.grammar.is_empty() || origin != "document")
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }
}
