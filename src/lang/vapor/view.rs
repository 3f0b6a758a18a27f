//! Vapor's state as the tools see it.

use std::ops::Range;

use super::rules::{RULES, Rule};
use super::state::State;
use crate::lang::vapor_common::ast::{Action, Word};
use crate::lang::vapor_common::state::Redex;
use crate::lang::vapor_common::view::{self as shared, NestingRules, VaporMachine};
use crate::machine::{Part, Place, RuleId, Shape, View};

static ENVIRONMENT: Part = Part { key: "env", symbol: "E", shape: Shape::Map };

impl<'p> VaporMachine<'p> for State<'p> {
    const RULES: &'static [crate::machine::Rule] = RULES;
    const NESTING_RULES: NestingRules = NestingRules {
        call: RuleId(Rule::R14 as u16),
        join: RuleId(Rule::R19 as u16),
        no_steps: RuleId(Rule::NoSteps as u16),
    };
    const STORE: Rule = Rule::R11;

    fn depth(&self) -> usize {
        self.callers.len() + 1
    }

    fn place(&self, name: &str, depth: usize) -> Option<Place> {
        let pc = self.pc_of(depth - 1);
        let bound = self.core.program.function_at(pc).bound_variables;
        let variable = self.core.program.id_named(pc, name).filter(|&id| (id as usize) < bound);
        variable.map(|id| Place::Local { depth, slot: id as usize }).or_else(|| shared::heap_place(self, name, depth))
    }

    fn word_in(&self, place: Place) -> Option<Word> {
        match place {
            Place::Local { depth, slot } if depth <= self.depth() => self.variables_of(depth - 1).get(slot).copied(),
            _ => None,
        }
    }

    fn wrote(&self, last: &Redex, place: Place) -> bool {
        match place {
            Place::Local { depth, slot } => depth == self.depth() && self.written_variables(Some(last)).contains(&slot),
            Place::Global { region, slot } => shared::wrote_heap(shared::written(self, Some(last)), region, slot),
        }
    }

    fn variables_of(&self, call: usize) -> &[Word] {
        let start = self.callers.get(call).map_or(self.e, |caller| caller.e);
        &self.environments[start..start + self.core.program.function_at(self.pc_of(call)).variables.len()]
    }

    fn pc_of(&self, call: usize) -> u32 {
        self.callers.get(call).map_or(self.core.at(), |caller| caller.pc)
    }

    fn describe_variables(&self, last: Option<&Redex>, view: &mut View) {
        view.part(&ENVIRONMENT, |view| shared::variables(self, self.written_variables(last), view));
    }
}

impl State<'_> {
    /// The variables of E that the last step wrote: its target, or after a call the parameters.
    fn written_variables(&self, last: Option<&Redex>) -> Range<usize> {
        let program = self.core.program;
        match last {
            Some(last) if program.statement(last.pc).action == Action::Call => {
                0..program.function_at(self.core.at()).parameters
            }
            _ => shared::written(self, last).ids(),
        }
    }
}
