//! Derivations with their rules or their judgments left blank.

use std::io::{self, Write};

use super::{Conclusion, Derivation, Derived, Judgment};
use crate::machine::Rule;
use crate::machine::rule::{Form, Origin};
use crate::render::{BLANK_RULE, BLANK_STATE, Blank, End, Recorder};

static UNNAMED: Rule = Rule {
    name: BLANK_RULE,
    origin: Origin::Document,
    form: Form { premises: &[], conclusion: "" },
    cases: &[],
    printed: None,
    runs_as_printed: false,
    note: "",
    is_step: true,
};

/// The tree with its blanks. The left side of `is_first` stays, since it is the exercise.
pub fn blanked(tree: &Derivation, blank: Blank, is_first: bool) -> Derivation {
    let conclusion = match &tree.conclusion {
        &Conclusion::Omitted(omitted) => Conclusion::Omitted(omitted),
        Conclusion::Judgment(Judgment { left, relation, right, rule, .. }) => {
            let (left, relation, right, rule) = match blank {
                Blank::Rules => (left.clone(), *relation, right.clone(), Some(&UNNAMED)),
                Blank::States if is_first && !relation.is_empty() => {
                    (left.clone(), *relation, Some(BLANK_STATE[..20].to_owned()), *rule)
                }
                Blank::States => (BLANK_STATE.to_owned(), "", Some(String::new()), *rule),
            };
            Conclusion::Judgment(Judgment { left, relation, right, rule, conditions: Vec::new(), failure: None })
        }
    };
    Derivation { conclusion, premises: tree.premises.iter().map(|premise| blanked(premise, blank, false)).collect() }
}

/// An outline that `verify` and `mark` read once it is filled in.
pub struct Worksheet {
    blank: Blank,
    is_first: bool,
}

impl Worksheet {
    pub fn new(blank: Blank) -> Self {
        Self { blank, is_first: true }
    }
}

fn write_outline(tree: &Derivation, depth: usize, out: &mut dyn Write) -> io::Result<()> {
    let indent = "  ".repeat(depth);
    match &tree.conclusion {
        Conclusion::Omitted(omitted) => writeln!(out, "{indent}⋮ {}", omitted.text())?,
        Conclusion::Judgment(it) => writeln!(out, "{indent}[{}] {}", it.rule.map_or("?", |rule| rule.name), it.text())?,
    }
    tree.premises.iter().try_for_each(|premise| write_outline(premise, depth + 1, out))
}

impl Recorder<Derived> for Worksheet {
    fn step(&mut self, derived: &Derived, _: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let is_first = std::mem::take(&mut self.is_first);
        write!(out, "{}", if is_first { "" } else { "\n" })?;
        write_outline(&blanked(&derived.tree, self.blank, is_first), 0, out)
    }

    fn end(&mut self, _: End<'_, '_>, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}
