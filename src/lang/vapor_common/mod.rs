//! What Vapor and Vapor-M share, in the same rooms as a language.

pub mod ast;
pub mod check;
pub mod read;
pub mod rules;
pub mod state;
pub mod step;
pub mod syntax;
pub mod threaded;
pub mod view;

/// Implements `Machine` for a language's `State`. `$call` is its rule (14), and `$join` its rule (19).
macro_rules! impl_machine {
    (call: $call:expr, join: $join:expr) => {
        use $crate::lang::vapor_common::read;
        use $crate::lang::vapor_common::state::Redex;
        use $crate::lang::vapor_common::view::{self as shared, VaporMachine};
        use $crate::machine::written::{Difference, Renaming, Typed, Written};
        use $crate::machine::{Deriver, Ending, Fired, Frame, Halt, Io, Machine, Place, RuleId, View};
        use $crate::source::Span;

        const NESTING_RULES: shared::NestingRules = shared::NestingRules {
            call: RuleId($call as u8),
            join: RuleId($join as u8),
            no_steps: RuleId(Rule::NoSteps as u8),
        };

        impl Machine for State<'_> {
            type Rule = Rule;
            type Redex = Redex;

            #[inline(always)]
            fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
                self.fire_next(io)
            }

            fn is_final(&self) -> bool {
                self.core.is_final(self.depth())
            }

            fn ending(&self) -> Ending {
                shared::ending(self, RULES)
            }

            fn memory_used(&self) -> usize {
                self.core.memory.used()
            }

            fn redex(&self) -> Redex {
                shared::redex(self)
            }

            fn span(&self) -> Span {
                self.core.statement().span
            }

            fn depth(&self) -> usize {
                self.callers.len() + 1
            }

            fn frame(&self, index: usize) -> Frame<'_> {
                self.core.frame(self.pc_of(index))
            }

            fn view(&self, fired: Option<&Fired<Self>>, view: &mut View) {
                shared::describe(self, fired.map(|fired| &fired.redex), view);
            }

            fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
                shared::conditions(self, &fired.redex)
            }

            fn place(&self, name: &str) -> Option<Place> {
                self.find_place(name)
            }

            fn read(&self, place: Place) -> Option<String> {
                self.read_place(place)
            }

            fn wrote(&self, fired: &Fired<Self>, place: Place) -> bool {
                self.wrote_place(&fired.redex, place)
            }

            fn read_state(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
                read::read_state(text, self.core.program.dialect)
            }

            fn compare(
                &self,
                _: Option<&Fired<Self>>,
                written: &Written,
                names: &mut Renaming,
            ) -> Result<(), Difference> {
                read::compare(self, written, names)
            }

            fn why_not(&self, rule: RuleId) -> Option<String> {
                shared::why_not(self, RULES, rule)
            }

            fn derive_before(&self, deriver: &mut dyn Deriver) {
                shared::derive_before(self, NESTING_RULES, deriver);
            }

            fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn Deriver) {
                shared::derive_after(self, fired, deriver);
            }

            fn derive_final(&self, deriver: &mut dyn Deriver) {
                shared::derive_final(self, NESTING_RULES, deriver);
            }
        }
    };
}
pub(crate) use impl_machine;
