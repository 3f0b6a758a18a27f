//! `--conventions`: holds a run to the calling convention, which neither the paper nor vapor.jar enforces.
//!
//! A function must return `$s0` to `$s7` as it got them, and may leave anything in the other registers but `$v0`.

use rustc_hash::FxHashSet;

use crate::lang::vapor_common::ast::{Action, REGISTERS, Value};
use crate::lang::vapor_common::view::{VaporMachine, Watcher, described};
use crate::lang::vaporm::state::{Cell, State, Transfer};
use crate::machine::Io;
use crate::source::Diagnostic;

/// `$s0` to `$s7` are the first registers.
const CALLEE_SAVED: usize = 8;

#[derive(Clone, Default)]
pub struct Conventions {
    /// For each register and stack slot.
    marks: Vec<Mark>,
    calls: Vec<Call>,
    /// Each breach is reported once, however often it runs: by its statement and register.
    reported: FxHashSet<(u32, u32)>,
}

/// What is known of a cell's value.
#[derive(Clone, Copy, Default)]
struct Mark {
    write: Option<Write>,
    clobbered: Option<Clobbered>,
}

#[derive(Clone, Copy)]
struct Write {
    pc: u32,
    depth: u32,
    /// If it restores a stack slot, the statement that wrote that slot.
    saved_at: Option<u32>,
}

/// A value that a call was free to leave in a register.
#[derive(Clone, Copy)]
struct Clobbered {
    register: u32,
    call: u32,
    /// The statement that first saved or passed it. From there on it has only been copied.
    saved_at: Option<u32>,
}

/// An active call, and what it found in the `$s` registers.
#[derive(Clone)]
struct Call {
    pc: u32,
    found: [(Value, Mark); CALLEE_SAVED],
}

fn is_scratch(cell: Cell) -> bool {
    matches!(cell, Cell::Register(id) if id as usize >= CALLEE_SAVED)
}

impl<'p> Watcher<State<'p>> for Conventions {
    fn before(&mut self, state: &State<'p>, io: &mut dyn Io) {
        if state.is_final() {
            return;
        }
        self.marks.resize(state.cells(), Mark::default());
        let pc = state.core.at();
        let statement = state.core.statement();
        let transfer = state.transfer();
        let mut carried = transfer.and_then(|transfer| self.marks[transfer.from?.index()].clobbered);
        if self.is_use(transfer) {
            for operand in state.core.program.operands(statement) {
                if let Some(id) = operand.id() {
                    self.check_use(state, id, io);
                }
            }
            carried = None;
        }
        if let Some(Transfer { to, from }) = transfer {
            let slot = from.filter(|from| matches!(from, Cell::Slot(_)));
            let saved_at = slot.and_then(|slot| Some(self.marks[slot.index()].write?.pc));
            let clobbered = carried.map(|it| Clobbered { saved_at: it.saved_at.or(Some(pc)), ..it });
            self.marks[to.index()] =
                Mark { write: Some(Write { pc, depth: state.depth() as u32, saved_at }), clobbered };
        }
        match statement.action {
            Action::Call => self.enter(state),
            Action::Return => self.leave(state, io),
            _ => {}
        }
    }
}

impl Conventions {
    /// Whether the next statement uses its operands. Saving a register and restoring it do not count, and neither does
    /// a further copy of a value that has been saved or passed.
    fn is_use(&self, transfer: Option<Transfer>) -> bool {
        let Some(Transfer { to, from: Some(from) }) = transfer else { return true };
        is_scratch(to) && to != from && self.marks[from.index()].clobbered.is_some_and(|it| it.saved_at.is_none())
    }

    fn check_use(&mut self, state: &State<'_>, id: u32, io: &mut dyn Io) {
        let Some(Clobbered { register, call, saved_at }) = self.marks[id as usize].clobbered.take() else { return };
        if !self.reported.insert((state.core.at(), id)) {
            return;
        }
        let name = REGISTERS[register as usize];
        let span = |pc: u32| state.core.program.statement(pc).span;
        let mut breach = Diagnostic::error(format!(
            "calling convention: `{name}` is used after a call, which may change it"
        ))
        .at(
            state.span(),
            if id == register {
                "used here".to_owned()
            } else {
                format!("used here, from `{}`", REGISTERS[id as usize])
            },
        )
        .at(span(call), format!("`{name}` has not been written since this call"))
        .help("keep the value in an `$s` register, or save it in `local` before the call and restore it afterwards");
        breach.labels.extend(saved_at.map(|pc| (span(pc), "passed on here, after that call".to_owned())));
        io.warn(breach);
    }

    fn enter(&mut self, state: &State<'_>) {
        let pc = state.core.at();
        self.calls.push(Call { pc, found: std::array::from_fn(|id| (state.r[id].value(), self.marks[id])) });
        for (name, mark) in REGISTERS.iter().zip(&mut self.marks).skip(CALLEE_SAVED) {
            // A clobbered value in `$a` may be an argument; that shows once the callee computes with it.
            let passed = if name.starts_with("$a") { mark.clobbered } else { None };
            mark.clobbered = passed.map(|it| Clobbered { saved_at: it.saved_at.or(Some(pc)), ..it });
        }
    }

    fn leave(&mut self, state: &State<'_>, io: &mut dyn Io) {
        let Some(call) = self.calls.pop() else { return };
        for (id, &(value, mark)) in call.found.iter().enumerate() {
            if state.r[id].value() == value {
                self.marks[id] = mark;
                continue;
            }
            // The write is forgotten here, so that the callers are not blamed for the same change.
            let write = self.marks[id].write.take().filter(|write| write.depth as usize == state.depth());
            if let Some(write) = write
                && self.reported.insert((state.core.at(), id as u32))
            {
                io.warn(Self::changed(state, id, value, write));
            }
        }
        for (register, _) in (0..).zip(REGISTERS).skip(CALLEE_SAVED).filter(|(_, name)| *name != "$v0") {
            self.marks[register as usize].clobbered = Some(Clobbered { register, call: call.pc, saved_at: None });
        }
    }

    fn changed(state: &State<'_>, id: usize, found: Value, write: Write) -> Diagnostic {
        let core = &state.core;
        let name = REGISTERS[id];
        let function = &core.program.function_at(core.at()).name;
        let span = |pc: u32| core.program.statement(pc).span;
        let [before, after] = [found, state.r[id].value()].map(|v| described(core, v));
        let mut breach = Diagnostic::error(format!("calling convention: `{function}` returns with `{name}` changed"))
            .at(span(write.pc), format!("`{name}` is last written here"))
            .at(state.span(), format!("returns {after} in it, but was given {before}"))
            .help(format!("save `{name}` in `local` on entry, and restore it from the same slot before each `ret`"));
        let saves_it = |pc: &u32| {
            let statement = core.program.statement(*pc);
            matches!(statement.action, Action::StoreSlot(..))
                && core.program.operand(statement, 0).id() == Some(id as u32)
        };
        let save = core.program.function_at(core.at()).statements.clone().find(saves_it);
        breach.labels.extend(save.map(|pc| (span(pc), format!("`{name}` is saved here"))));
        let other = write.saved_at.filter(|&pc| Some(pc) != save);
        breach.labels.extend(other.map(|pc| (span(pc), "what is restored was written here".to_owned())));
        breach
    }
}
