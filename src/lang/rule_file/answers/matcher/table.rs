//! Looks up each written entry in a [`Tree::Table`].

use indexmap::IndexMap;

use super::{Matched, Matcher, Why, miss};
use crate::lang::rule_file::compile::builtin;
use crate::lang::rule_file::grammar::{Builtin, EMPTY};
use crate::lang::rule_file::terms::Term;
use crate::machine::tree::Find;
use crate::machine::{Detail, Tree};

impl Matcher<'_> {
    pub(super) fn table<'t>(&mut self, written: &Term, find: &Find<'t>, real: &Tree<'t>) -> Matched<'t> {
        if written.constructor() == Some(EMPTY) {
            return find("").pop().map_or(Ok(()), |(key, value)| miss(written, real, Why::Lacks(key, value)));
        }
        let grammar = self.factory.grammar;
        let (mut pairs, mut due) = (IndexMap::new(), vec![written]);
        while let Some(part) = due.pop() {
            match (builtin(grammar, part), part.children()) {
                (Some(Builtin::Pair), [key, value]) => {
                    // An update takes the place of an earlier entry.
                    if pairs.insert(key, value).is_some() && builtin(grammar, written) == Some(Builtin::Literal) {
                        return miss(key, real, Why::Because("this name is bound twice".to_owned()));
                    }
                }
                (Some(Builtin::Literal | Builtin::Update | Builtin::Pairs | Builtin::AtLeast), parts) => {
                    due.extend(parts.iter().rev());
                }
                (_, []) if part.is_pattern() || part.constructor() == Some(EMPTY) => {}
                _ => return miss(written, real, Why::Differs),
            }
        }
        // A value tells which location a name stands for, so the entries of locations come last.
        let is_location =
            |key: &Term| matches!(find(&key.text(grammar, Detail::Full))[..], [(Tree::Location(_), _), ..]);
        let (last, first): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|(key, _)| is_location(key));
        for (key, value) in first.into_iter().chain(last) {
            self.entry(key, value, find, real).map_err(|mut miss| {
                miss.depth += 1;
                miss
            })?;
        }
        Ok(())
    }

    fn entry<'t>(&mut self, key: &Term, value: &Term, find: &Find<'t>, real: &Tree<'t>) -> Matched<'t> {
        let names = self.bindings.real(key).into_iter().chain([key]);
        let entries: Vec<_> = names.flat_map(|name| find(&name.text(self.factory.grammar, Detail::Full))).collect();
        let mut nearest = None;
        for entry in entries {
            let Err(miss) =
                self.attempt(|this| this.term(key, &entry.0, 0).and_then(|()| this.term(value, &entry.1, 0)))
            else {
                return Ok(());
            };
            nearest.get_or_insert(miss);
        }
        let absent = || miss(key, real, Why::Because(format!("there is no `{}` here", self.text(key))));
        nearest.map_or_else(absent, Err)
    }
}
