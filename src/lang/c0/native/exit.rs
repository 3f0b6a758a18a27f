//! How native code hands a state back.
//!
//! A native call keeps its η in its frame on the host's stack, as the words that a state has, and after that the η of
//! each call that it has inlined. At an exit the control and K are known when compiling but for their values, which it
//! writes after those. It saves all these words, and then so does each native call below it, as it waits for its callee.

use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::ast::{Body, CallId, FunctionId, TermId};
use crate::lang::c0::state::{Entry, Frame, State};

/// The state of one native call, without its values.
pub struct Exit {
    /// The unit's own call, and those that it has inlined.
    pub calls: Box<[ActiveCall]>,
    /// How many words it has: each η, the values in the frames, and the one in control.
    pub words: usize,
    /// What is known of them when compiling, and so is not written.
    pub known: Box<[(usize, Known)]>,
}

pub struct ActiveCall {
    pub function: FunctionId,
    /// The frames that the unit has put on its K, outermost first.
    pub entries: Box<[Entry]>,
    pub control: Control,
}

#[derive(Clone, Copy)]
pub enum Known {
    Word(Word),
    /// Only the word's lower half is written.
    Sort(Sort),
}

#[derive(Clone, Copy)]
pub enum Control {
    Term(TermId),
    Nop,
    Value,
    /// The result of this call, unless the callee has taken an exit and so is still active.
    Result(CallId),
    /// None: the callee is active.
    Waiting(CallId),
}

/// The native calls that have taken exits, innermost first.
#[derive(Default)]
pub struct Saved {
    pub exits: Vec<usize>,
    pub words: Vec<Word>,
}

impl Saved {
    /// Turns the state that native code began in into the one that it has saved.
    pub fn restore(&mut self, state: &mut State<'_>, exits: &[Exit]) {
        let mut waiting_for = None;
        while let Some(index) = self.exits.pop() {
            let exit = &exits[index];
            let start = self.words.len() - exit.words;
            let words = &mut self.words[start..];
            for &(index, known) in &exit.known {
                words[index] = match known {
                    Known::Word(word) => word,
                    Known::Sort(sort) => Word::new(sort, words[index].cell()),
                };
            }
            let program = state.program;
            let variables = |call: &ActiveCall| program.functions[call.function].variables.len();
            let (mut etas, values) = words.split_at(exit.calls.iter().map(variables).sum());
            let mut values = values.iter().copied();
            for call in &exit.calls {
                if let Some(caller) = waiting_for {
                    begin_call(state, caller, call.function);
                }
                state.variables.truncate(state.eta);
                state.variables.extend_from_slice(etas.split_off(..variables(call)).expect("each call has an η"));
                waiting_for = call.restore(state, &mut || values.next().expect("each value has a word"));
            }
            self.words.truncate(start);
        }
    }
}

impl ActiveCall {
    /// Restores K and the control. Gives the call that it may be waiting for.
    fn restore(&self, state: &mut State<'_>, next_value: &mut impl FnMut() -> Word) -> Option<CallId> {
        for mut entry in self.entries.iter().copied() {
            if let Some(v) = entry.frame.value_mut() {
                *v = next_value();
            }
            if let Frame::PointerArgument(a, ..) = &mut entry.frame {
                *a = next_value().cell();
            }
            for _ in 0..entry.frame.kept() {
                state.keep_argument(next_value());
            }
            state.k.entries.push(entry);
        }
        match self.control {
            Control::Term(term) => state.go(term),
            Control::Nop | Control::Waiting(_) => state.nop(),
            Control::Value | Control::Result(_) => state.give(next_value()),
        };
        if let Control::Result(call) | Control::Waiting(call) = self.control { Some(call) } else { None }
    }
}

/// Saves η and K on S, and begins an empty η and K.
fn begin_call(state: &mut State<'_>, call: CallId, f: FunctionId) {
    let caller = state.caller(call, f, state.k.entries.len(), state.k.arguments.len());
    state.memory.charge(caller.bytes - state.stack_bytes()).expect("memory was set aside for native calls");
    state.save(caller);
    let Body::Defined(body) = state.program.functions[f].body else { unreachable!("only a body is compiled") };
    state.go(body).push(Frame::Empty);
}
