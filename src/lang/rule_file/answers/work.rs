//! For marking: whether a line shows the work of its step, and which state a wrong line stands for.

use rustc_hash::FxHashSet;

use super::{Notation, Written};
use crate::lang::rule_file::compile::{builtin, sides};
use crate::lang::rule_file::grammar::{Builtin, EMPTY, ENTRY};
use crate::lang::rule_file::terms::{Factory, Kind, Term, made, map};
use crate::machine::Tree;

fn is_left_out(term: &Term) -> bool {
    matches!(term.kind, Kind::Wildcard | Kind::Metavariable { .. })
}

fn is_map(term: &Term) -> bool {
    matches!(term.constructor(), Some(EMPTY | ENTRY))
}

impl Notation {
    /// Whether a state that fits `after` has the term in control, and all that differs from `before`.
    pub fn shows_step(&self, written: &Written, before: &Term, after: &Term) -> bool {
        let is_store = |part: &Term| {
            let constructor = part.constructor().map(|it| &self.grammar().constructors[it]);
            is_map(part) || constructor.is_some_and(|it| it.list.is_some() || it.ends_list)
        };
        written.readings.iter().any(|reading| {
            let parts = reading.children().iter().zip(after.children()).enumerate();
            let mut left_out =
                parts.filter(|(_, (part, _))| is_left_out(part) && reading.constructor() == after.constructor());
            let is_kept = |hole: usize, real: &Term| before.children().get(hole) == Some(real);
            let controls = after.children().iter().zip(reading.children()).filter(|(real, _)| !is_store(real));
            !is_left_out(reading)
                && (reading.children().is_empty()
                    || controls.clone().count() == 0
                    || controls.clone().any(|it| !is_left_out(it.1)))
                && left_out.all(|(hole, (_, real))| is_kept(hole, real))
                && (!reading.is_pattern() || self.leaves_out_only(reading, after, &before.subterms().collect()))
        })
    }

    /// Whether a judgment has its term and its result. Those are the first part of each side.
    pub fn shows_judgment(&self, written: &Written) -> bool {
        let is_shown = |side: &Term| {
            let is_tuple = side.constructor().is_some_and(|it| self.grammar().constructors[it].key.starts_with('⟨'));
            let main = if is_tuple { &side.children()[0] } else { side };
            main.subterms().all(|it| !matches!(it.kind, Kind::Wildcard)) && !is_left_out(main)
        };
        written
            .readings
            .iter()
            .filter_map(|it| sides(self.grammar(), it))
            .any(|(_, inputs, outputs)| inputs.iter().any(is_shown) && outputs.iter().take(1).all(is_shown))
    }

    /// Whether all that a term leaves out of the real one is among the `old` terms.
    fn leaves_out_only(&self, written: &Term, real: &Term, old: &FxHashSet<&Term>) -> bool {
        match builtin(self.grammar(), written) {
            _ if !written.is_pattern() => true,
            _ if is_left_out(written) => old.contains(real),
            Some(Builtin::Literal | Builtin::Update | Builtin::AtLeast) => {
                let pairs = written.subterms().filter(|it| builtin(self.grammar(), it) == Some(Builtin::Pair));
                let given = pairs.filter(|pair| !is_left_out(&pair.children()[1])).count();
                let is_old = |(key, value): &(&Term, &Term)| {
                    old.iter().any(|it| {
                        it.constructor() == Some(ENTRY) && it.children()[1..3] == [(*key).clone(), (*value).clone()]
                    })
                };
                let new: Vec<_> = map::entries(real).take(1000).filter(|entry| !is_old(entry)).collect();
                let is_written =
                    |key: &Term| matches!(key.kind, Kind::Location(_)) || written.subterms().any(|it| it == key);
                given >= new.len() && new.iter().all(|entry| is_written(entry.0))
            }
            _ if written.constructor() == real.constructor() => {
                let mut pairs = written.children().iter().zip(real.children());
                written.descend(|| pairs.all(|(written, real)| self.leaves_out_only(written, real, old)))
            }
            _ => true,
        }
    }

    /// The state that a line stands for, with what it leaves out taken from `expected`.
    pub fn filled_in(&self, written: &Written, expected: &Term) -> Option<Term> {
        written.readings.iter().find_map(|reading| fill(reading, Some(expected), &mut self.factory(usize::MAX)))
    }

    pub fn tree(term: &Term) -> Tree<'static> {
        made(term)
    }
}

fn fill(written: &Term, expected: Option<&Term>, factory: &mut Factory<'_>) -> Option<Term> {
    let grammar = factory.grammar;
    if is_left_out(written) {
        return expected.cloned();
    } else if !written.is_pattern() {
        return Some(written.clone());
    }
    if let Some(Builtin::Literal | Builtin::Update | Builtin::AtLeast) = builtin(grammar, written) {
        let (mut pairs, mut whole, mut due) = (Vec::new(), factory.empty_map(), vec![written]);
        while let Some(part) = due.pop() {
            match (builtin(grammar, part), part.children()) {
                (Some(Builtin::Pair), [key, value]) => pairs.push((key, value)),
                (kind, parts) => {
                    if is_left_out(part) || kind == Some(Builtin::AtLeast) {
                        whole = expected.filter(|it| is_map(it))?.clone();
                    }
                    due.extend(parts.iter().rev());
                }
            }
        }
        for (key, value) in pairs {
            let key = fill(key, None, factory)?;
            let value = fill(value, expected.and_then(|it| map::get(it, &key)), factory)?;
            whole = factory.insert(&whole, &key, &value);
        }
        return Some(whole);
    }
    let parts = expected.map(Term::children).filter(|parts| parts.len() == written.children().len());
    let child = |(hole, child)| fill(child, parts.map(|parts: &[Term]| &parts[hole]), factory);
    let children = written.descend(|| written.children().iter().enumerate().map(child).collect::<Option<_>>())?;
    Some(factory.like(written, children)).filter(|term| !term.is_pattern())
}
