//! Vapor's state as the tools see it.

use std::ops::Range;

use super::State;
use super::rules::{RULES, Rule};
use crate::lang::vapor_common::program::Action;
use crate::lang::vapor_common::show;
use crate::lang::vapor_common::state::{Core, Redex, VaporMachine, shared_machine_methods};
use crate::lang::vapor_common::value::Word;
use crate::machine::{Fired, Halt, Io, Machine, Part, Place, Shape, View};

static ENVIRONMENT: Part = Part { key: "env", symbol: "E", shape: Shape::Map };

impl<'p> VaporMachine<'p> for State<'p> {
    fn core(&self) -> &Core<'p> {
        &self.core
    }

    fn variables_of(&self, call: usize) -> &[Word] {
        let start = self.callers.get(call).map_or(self.e, |caller| caller.e);
        &self.environments[start..start + self.core.program.function_at(self.pc_of(call)).variables.len()]
    }

    fn pc_of(&self, call: usize) -> u32 {
        self.callers.get(call).map_or(self.core.at(), |caller| caller.pc)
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
            _ => show::written(self, last).ids(),
        }
    }
}

impl Machine for State<'_> {
    shared_machine_methods!(rules: RULES, call: Rule::R14, join: Rule::R19);

    fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
        let last = fired.map(|fired| &fired.redex);
        show::globals_and_heap(self, show::written(self, last), view);
        view.part(&ENVIRONMENT, |view| show::variables(self, self.written_variables(last), view));
        view.put(", ");
        show::rest_of_block(&self.core, view);
    }

    fn place(&self, name: &str) -> Option<Place> {
        let variable = self.core.program.id_named(self.core.at(), name);
        variable
            .map(|id| Place::Local { depth: self.depth(), slot: id as usize })
            .or_else(|| show::heap_place(self, name))
    }

    fn read(&self, place: Place) -> Option<String> {
        match place {
            Place::Local { depth, .. } if depth > self.depth() => None,
            Place::Local { depth, slot } => {
                self.variables_of(depth - 1).get(slot).map(|&v| show::text(&self.core, v.value()))
            }
            Place::Global { region, slot } => show::read_heap(self, region, slot),
        }
    }

    fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
        match place {
            Place::Local { depth, slot } => {
                depth == self.depth() && self.written_variables(Some(&fired.redex)).contains(&slot)
            }
            Place::Global { region, slot } => show::wrote_heap(show::written(self, Some(&fired.redex)), region, slot),
        }
    }
}
