//! How native code hands a state back.
//!
//! A native call keeps its η in its frame on the host's stack, as the words that a state has. At an exit the control
//! and K are known when compiling but for their values, which it writes after η. It saves all those words, and then
//! so does each native call below it, as it waits for its callee.

use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{Body, CallId, FunctionId, TermId};
use crate::lang::c0::state::{Entry, Frame, State};

/// The state of one call, without its values.
pub struct Exit {
    pub function: FunctionId,
    /// The frames that the unit has put on K, outermost first.
    pub entries: Box<[Entry]>,
    pub control: Control,
    /// How many words it has: η, the values in the frames, and the one in control.
    pub words: usize,
}

#[derive(Clone, Copy)]
pub enum Control {
    Term(TermId),
    Nop,
    Value,
    /// The result of this call, unless the callee has taken an exit and so is still active.
    Result(CallId),
}

/// The calls that have taken exits, innermost first.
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
            let (eta, values) = self.words[start..].split_at(state.program.functions[exit.function].variables.len());
            if let Some(call) = waiting_for {
                begin_call(state, call, exit.function);
            }
            state.variables.truncate(state.eta);
            state.variables.extend_from_slice(eta);

            let mut values = values.iter().copied();
            let mut next_value = || values.next().expect("an exit has a word for each of its values");
            for mut entry in exit.entries.iter().copied() {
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
            match exit.control {
                Control::Term(term) => state.go(term),
                Control::Nop => state.nop(),
                Control::Value | Control::Result(_) => state.give(next_value()),
            };
            waiting_for = if let Control::Result(call) = exit.control { Some(call) } else { None };
            self.words.truncate(start);
        }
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
