//! Vapor-M's state as the tools see it.

pub mod conventions;

use std::ops::Range;

use super::rules::{RULES, Rule};
use super::state::{State, Top};
use crate::lang::vapor_common::ast::{Action, REGISTERS, Region, Value, Word};
use crate::lang::vapor_common::state::Redex;
use crate::lang::vapor_common::view::{self as shared, NestingRules, VaporMachine};
use crate::machine::{Detail, Part, Place, Role, RuleId, Shape, View};

static REGISTER_FILE: Part = Part { key: "registers", symbol: "R", shape: Shape::Map };
static STACK: Part = Part { key: "stack", symbol: "S", shape: Shape::Map };

/// The region of a register's place; the heap's come after it.
const REGISTER_REGION: u64 = 0;

impl<'p> VaporMachine<'p> for State<'p> {
    const RULES: &'static [crate::machine::Rule] = RULES;
    const NESTING_RULES: NestingRules = NestingRules {
        call: RuleId(Rule::R39 as u16),
        join: RuleId(Rule::R44 as u16),
        no_steps: RuleId(Rule::NoSteps as u16),
    };
    const STORE: Rule = Rule::R33;

    fn depth(&self) -> usize {
        self.callers.len() + 1
    }

    /// All calls share the registers.
    fn place(&self, name: &str, depth: usize) -> Option<Place> {
        let register = self.core.program.id_named(self.core.at(), name);
        let register = register.map(|id| Place::Global { region: REGISTER_REGION, slot: id.into() });
        register.or_else(|| self.slot_place(name, depth)).or_else(|| shared::heap_place(self, name, depth))
    }

    fn word_in(&self, place: Place) -> Option<Word> {
        match place {
            Place::Local { depth, slot } if depth <= self.depth() => self.s.get(slot).copied(),
            Place::Global { region: REGISTER_REGION, slot } => self.r.get(slot as usize).copied(),
            _ => None,
        }
    }

    fn wrote(&self, last: &Redex, place: Place) -> bool {
        let written = shared::written(self, Some(last));
        match place {
            Place::Local { slot, .. } => self.written_slot(Some(last)) == Some(slot),
            Place::Global { region: REGISTER_REGION, slot } => written.ids().contains(&(slot as usize)),
            Place::Global { region, slot } => shared::wrote_heap(written, region, slot),
        }
    }

    fn variables_of(&self, _: usize) -> &[Word] {
        &self.r[..REGISTERS.len()]
    }

    fn pc_of(&self, call: usize) -> u32 {
        self.callers.get(call).map_or(self.core.at(), |caller| caller.pc)
    }

    fn describe_variables(&self, last: Option<&Redex>, view: &mut View) {
        view.part(&REGISTER_FILE, |view| shared::variables(self, shared::written(self, last).ids(), view));
        view.put(", ");
        view.part(&STACK, |view| self.stack(self.written_slot(last), view));
    }

    fn stack_tuple(&self, from_top: usize) -> &[Word] {
        let top = self.top_of(self.callers.len() - from_top.saturating_sub(1) / 2);
        &self.s[match from_top {
            0 => self.tuple(Region::Out),
            _ if from_top % 2 == 1 => top.t_local..top.t_out,
            _ => top.t_in..top.t_local,
        }]
    }

    fn slot(&self, region: Region, c: u32) -> Option<(usize, Value)> {
        self.index(region, c).ok().map(|index| (index, self.s[index].value()))
    }
}

impl State<'_> {
    /// Where the tuples of an active call start.
    fn top_of(&self, call: usize) -> Top {
        let Some(caller) = self.callers.get(call) else { return self.top };
        let t_out = self.callers.get(call + 1).map_or(self.top.t_in, |callee| callee.t_in);
        Top { t_in: caller.t_in, t_local: t_out - caller.c3 as usize, t_out }
    }

    /// The word of S that the last step wrote.
    fn written_slot(&self, last: Option<&Redex>) -> Option<usize> {
        let Action::StoreSlot(region, c) = self.core.program.statement(last?.pc).action else { return None };
        self.index(region, c).ok()
    }

    /// S. A line shows it only where a step next to it touches a slot.
    fn stack(&self, written: Option<usize>, view: &mut View) {
        let read = match self.core.statement().action {
            Action::LoadSlot(region, c) => self.index(region, c).ok(),
            _ => None,
        };
        if written.or(read).is_none() && !shared::is_detailed(view) {
            return view.mark(Role::Elided(self.s.len()), |view| view.put("S"));
        }
        let touched = [written, read];
        if view.detail() == Detail::Full {
            view.put("empty");
            for call in 0..self.callers.len() {
                let top = self.top_of(call);
                self.tuple_view(Region::In, top.t_in..top.t_local, Some(call), touched, view);
                self.tuple_view(Region::Local, top.t_local..top.t_out, Some(call), touched, view);
            }
        } else {
            view.mark(Role::Elided(self.top.t_in), |view| {
                view.put(if self.callers.is_empty() { "empty" } else { "S′" })
            });
        }
        for region in [Region::In, Region::Local, Region::Out] {
            self.tuple_view(region, self.tuple(region), None, touched, view);
        }
    }

    /// `⊙ t`, with each word under the name that the program has for it. A caller's names end in `@` and its depth.
    fn tuple_view(
        &self,
        region: Region,
        words: Range<usize>,
        caller: Option<usize>,
        touched: [Option<usize>; 2],
        view: &mut View,
    ) {
        let wanted =
            touched.into_iter().flatten().filter(|index| words.contains(index)).map(|index| index - words.start);
        let is_detailed = shared::is_detailed(view);
        let shown = view.pick(words.len(), wanted).filter(|c| is_detailed || touched.contains(&Some(words.start + c)));
        view.put(" ⊙ ⟨");
        view.only(words.len(), shown, ", ", |view, c| {
            let name = |view: &mut View| {
                view.put(region.name());
                view.put("[");
                view.number(c);
                view.put("]");
                if let Some(caller) = caller {
                    view.put("@");
                    view.number(caller + 1);
                }
            };
            let value = |view: &mut View| shared::value(&self.core, self.s[words.start + c].value(), view);
            view.changed_if(touched[0] == Some(words.start + c), |view| view.entry(None, name, value));
        });
        view.put("⟩");
    }

    /// The place of `local[2]` and its like. `in` belongs to the caller, whose `out` it is.
    fn slot_place(&self, name: &str, depth: usize) -> Option<Place> {
        let (region, c) = shared::slot_named(name)?;
        let top = self.top_of(depth.checked_sub(1)?);
        let mut slots = match region {
            Region::In => top.t_in..top.t_local,
            Region::Local => top.t_local..top.t_out,
            Region::Out if depth < self.depth() => top.t_out..self.top_of(depth).t_local,
            Region::Out => self.tuple(region),
        };
        let slot = slots.nth(c as usize)?;
        Some(Place::Local { depth: depth - usize::from(region == Region::In), slot })
    }
}
