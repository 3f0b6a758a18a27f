//! `--as-printed`: ρ is one table that the rules extend or replace, and that nothing restores.

use super::Stepped;
use crate::lang::spark::ast::{Keyword, Kind, Name, Symbol};
use crate::lang::spark::code::{Program, Routine, Spot};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::State;
use crate::lang::spark::value::{Builtin, Value, first_environment};
use crate::machine::Io;

impl State<'_> {
    pub fn first_leaked(program: &Program) -> Vec<Value> {
        if !program.is_as_printed {
            return Vec::new();
        }
        let named = first_environment().map(|(_, value)| value).chain(std::iter::repeat(Value::Unbound));
        named.take(program.ast.symbols.len()).chain(Builtin::ALL.iter().copied().map(Value::Builtin)).collect()
    }

    #[inline(never)]
    pub fn fire_as_printed(&mut self, io: &mut dyn Io) -> Stepped {
        self.pace(self.leaked.len())?;
        let (program, at, before) = (self.program, self.instruction(), self.position());
        let spot = program.site(self.pc).spot;
        let thrown = self.thrown();
        // The guard rules have ρ[x ↦ v] in their premise, for each step of a guard short of the calls that it makes.
        let mut guards: Vec<_> = self
            .context(&before)
            .skip_while(|level| level.number > before.level)
            .take_while(|level| level.hole.rule != Rule::ECallBody)
            .filter(|level| matches!(level.hole.rule, Rule::EMatchIfStep | Rule::StMatchIfStep))
            .filter_map(|level| self.subject(level.base, level.hole.spot))
            .collect();
        while let Some((x, v)) = guards.pop() {
            self.leak(x.symbol, v, false);
        }
        let subject = self.subject(self.base, spot);
        let guarded = spot.context.and_then(|hole| self.subject(self.base, program.holes[hole].spot));

        let (rule, next) = self.fire(at, io)?;
        match (rule, program.ast.kind(spot.term)) {
            (Rule::StLet | Rule::StConst | Rule::StFnDefValue, &Kind::Declare(keyword, x, _)) => {
                self.leak(x.symbol, self.slot(at.target), keyword == Keyword::Fn);
            }
            (Rule::ECall, _) => self.enter_closure(),
            (Rule::EMatchCase | Rule::StMatchCase, _) => self.leak_value(subject),
            (Rule::EMatchIfTrue | Rule::StMatchIfTrue, _) => self.leak_value(guarded),
            (Rule::StTryCatchThrow, _) => {
                self.leak_value(thrown.and_then(|thrown| Some((self.handler(thrown)?.name?, thrown.value))));
            }
            _ => {}
        }
        Ok((rule, next))
    }

    /// The x and the v of `match v as x`.
    fn subject(&self, base: usize, spot: Spot) -> Option<(Name, Value)> {
        let Kind::Match(matching) = self.program.ast.kind(spot.term) else { return None };
        Some((matching.name.filter(|_| spot.part > 0)?, self.evaluated(base, spot, 0, matching.subject)))
    }

    fn leak_value(&mut self, binding: Option<(Name, Value)>) {
        if let Some((x, v)) = binding {
            self.leak(x.symbol, v, false);
        }
    }

    /// ρ[x ↦ binding], if ρ is a table.
    pub(super) fn leak(&mut self, x: Symbol, binding: Value, is_function: bool) {
        if self.program.is_as_printed {
            self.leaked[x.index()] = binding;
            if is_function && x.index() < Builtin::ALL.len() {
                self.leaked[self.program.ast.symbols.len() + x.index()] = binding;
            }
        }
    }

    /// ρc: the table, with the copies of a function's captures.
    pub(super) fn leaked_with(&self, routine: &Routine, copies: Vec<Value>) -> Vec<Value> {
        let mut table = self.leaked.clone();
        if let Kind::Function(function) = self.program.ast.kind(routine.term) {
            function.captures.iter().zip(copies).for_each(|(x, copy)| table[x.symbol.index()] = copy);
        }
        table
    }

    /// ρc[params ↦ (v₁ … vₙ)].
    fn enter_closure(&mut self) {
        let Some(closure) = self.closure_at(self.base).map(|closure| &self.store[closure]) else { return };
        self.leaked.copy_from_slice(&closure.bindings);
        let parameters = self.program.function(closure.routine).into_iter().flat_map(|function| &function.parameters);
        for (slot, x) in (0..).zip(parameters) {
            self.leak(x.symbol, self.slot(slot), false);
        }
    }
}
