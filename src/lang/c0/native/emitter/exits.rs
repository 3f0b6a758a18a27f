//! Checkpoints, the exits to them, and the end of a unit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_module::Module;

use super::{Checkpoint, Continuation, Emitter, FULL_SIZE, Link, Operand};
use crate::lang::c0::ast::TermId;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::native::counters::Layout;
use crate::lang::c0::native::exit::{ActiveCall, Control, Exit};
use crate::lang::c0::native::runtime::{self, CHARGE_PER_FRAME_BYTE, MAX_FRAME, MIN_FRAME};
use crate::lang::c0::state::{Caller, Entry, Frame};

/// After so many steps the fuel is looked at, at the next place where that can be done.
const STEPS_BETWEEN_CHECKS: u64 = 1000;
/// A unit cannot end within an expression. If one takes it beyond this size, it is left to the stepper.
const MAX_SIZE: usize = 2 * FULL_SIZE;
/// About so many instructions write a value at an exit.
const SIZE_OF_WRITE: usize = 2;

/// What is kept of a unit beside its code.
pub struct Emitted {
    pub exits: Vec<Exit>,
    pub layout: Layout,
    /// The statements that are left to other units.
    pub parts: Vec<TermId>,
    pub margin: u64,
    pub has_inlined_calls: bool,
}

impl Emitter<'_> {
    /// Makes the present state the checkpoint.
    pub fn checkpoint(&mut self, control: Control, value: Option<Operand>) {
        let (fuel, path) = (self.builder.use_var(self.fuel), self.path().clone());
        self.path().checkpoint = Some(self.checkpoints.len());
        self.checkpoints.push(Checkpoint { control, value, k: self.k, call: self.call, fuel, path, block: None });
        if self.path().unchecked >= STEPS_BETWEEN_CHECKS {
            self.check_fuel();
        }
    }

    /// The same, if there is none or the fuel must be looked at.
    pub fn checkpoint_if_needed(&mut self, control: Control, value: Option<Operand>) {
        if self.path().checkpoint.is_none() || self.path().unchecked >= STEPS_BETWEEN_CHECKS {
            self.checkpoint(control, value);
        }
    }

    /// Comes directly after a checkpoint.
    pub fn check_fuel(&mut self) {
        let is_left = self.has_fuel();
        self.require(is_left);
        self.path().unchecked = 0;
    }

    pub(super) fn has_fuel(&mut self) -> Value {
        let fuel = self.builder.use_var(self.fuel);
        let unpaid = self.path().unpaid;
        self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, unpaid)
    }

    /// The exit to the checkpoint.
    pub fn exit_block(&mut self) -> Block {
        let index = self.path().checkpoint.expect("a term begins and ends with a checkpoint");
        let checkpoint = &self.checkpoints[index];
        if let Some(block) = checkpoint.block {
            return block;
        }
        let size = |k| self.length(k) + SIZE_OF_WRITE * self.values_in(k);
        let in_frames: usize = self.continuations(checkpoint.call, checkpoint.k).map(size).sum();
        self.size_of_exits += in_frames + SIZE_OF_WRITE * (checkpoint.path.unwritten.len() + 2);
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        self.checkpoints[index].block = Some(block);
        block
    }

    /// Takes the exit if a value is 0.
    pub fn require(&mut self, condition: Value) {
        let exit = self.exit_block();
        self.go_on_if(condition, exit);
    }

    pub fn go_on_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.ins().brif(condition, next, &[], otherwise, &[]);
        self.start(next);
    }

    pub fn exit(&mut self) {
        let exit = self.exit_block();
        self.ins().jump(exit, &[]);
        self.path = None;
    }

    /// Ends this path before the statement s, and leaves that and those in K to other units.
    pub fn leave_to_parts(&mut self, s: TermId) {
        let frames = self.links_of(self.k).map(|link| link.entry.frame);
        let later: Vec<TermId> = frames.filter_map(|it| if let Frame::Then(s) = it { Some(s) } else { None }).collect();
        self.parts.push(s);
        self.parts.extend(later);
        self.exit();
    }

    /// The K of a call and of each that waits for it.
    fn continuations(&self, call: usize, k: Continuation) -> impl Iterator<Item = Continuation> {
        std::iter::once(k).chain(self.calls_from(call).filter_map(|call| Some(call.caller?.2)))
    }

    /// The frames of a K, innermost first.
    fn links_of(&self, k: Continuation) -> impl Iterator<Item = &Link> {
        std::iter::successors(k, |&k| self.links[k].rest).map(|k| &self.links[k])
    }

    /// Native calls are not held to the limits one by one. So the frame is made large enough to stand for what the
    /// active calls and one more are charged, but for the η of that one, and to have room for each on the stack.
    pub fn make_room_for_calls(&mut self) {
        let charge =
            |k| size_of::<Caller>() + (self.length(k) + 1) * size_of::<Entry>() + self.values_in(k) * size_of::<Word>();
        let charge = self.continuations(self.call, self.k).map(charge).sum::<usize>();
        let bytes = (charge + self.variables.len() * size_of::<Word>()).div_ceil(CHARGE_PER_FRAME_BYTE);
        let words = bytes.max(self.depth() * MIN_FRAME).div_ceil(size_of::<Word>());
        self.frame_words = self.frame_words.max(words).max(self.variables.len());
    }

    /// Writes the exits, unless the unit is refused.
    pub fn finish(mut self) -> Option<Emitted> {
        self.is_refused |= self.size() > MAX_SIZE;
        let leave = self.builder.create_block();
        let mut exits = Vec::new();
        for checkpoint in std::mem::take(&mut self.checkpoints) {
            let Some(block) = checkpoint.block else { continue };
            self.start(block);
            let index = self.int((self.runtime.exits.len() + exits.len()) as u32);
            if !self.is_refused {
                exits.push(self.write_exit(&checkpoint));
            }
            let fuel = self.ins().iadd_imm_s(checkpoint.fuel, -checkpoint.path.unpaid);
            self.ins().jump(leave, &[index.into(), fuel.into()]);
        }

        let index = self.builder.append_block_param(leave, I32);
        let fuel = self.builder.append_block_param(leave, I64);
        self.builder.set_cold_block(leave);
        self.start(leave);
        let context = self.context();
        let frame = self.address_to_pass(0);
        self.call_helper(runtime::save as *const (), &[context, index, frame, fuel], None);
        let results = [self.ins().iconst(I64, -1), self.int(0)];
        let count = self.builder.func.signature.returns.len();
        self.ins().return_(&results[..count]);

        let bytes = (self.frame_words + 1) * size_of::<Word>();
        self.builder.func.sized_stack_slots[self.frame].size = bytes as u32;
        self.builder.finalize(self.runtime.module.target_config());
        let (layout, parts, margin, has_inlined_calls) = (self.layout, self.parts, self.margin, self.calls.len() > 1);
        (!self.is_refused && bytes < MAX_FRAME).then_some(Emitted { exits, layout, parts, margin, has_inlined_calls })
    }

    fn write_exit(&mut self, checkpoint: &Checkpoint) -> Exit {
        let (mut calls, mut values) = (Vec::new(), Vec::from_iter(checkpoint.value));
        let (mut k, mut control) = (checkpoint.k, checkpoint.control);
        // All this is gathered innermost first.
        for call in self.calls_from(checkpoint.call) {
            let mut entries: Box<[Entry]> = self.links_of(k).map(|link| link.entry).collect();
            entries.reverse();
            values.extend(self.links_of(k).flat_map(|link| link.values.iter().rev()));
            calls.push(ActiveCall { function: call.function, entries, control });
            if let Some((_, site, callers_k)) = call.caller {
                (k, control) = (callers_k, Control::Waiting(site));
            }
        }
        calls.reverse();
        values.reverse();

        let innermost = self.calls[checkpoint.call];
        let variables = innermost.eta + self.program.functions[innermost.function].variables.len();
        let mut known = Vec::new();
        for &(index, content) in &checkpoint.path.unwritten {
            known.push((index, self.write_unknown(index, content)));
        }
        for (index, &v) in (variables..).zip(&values) {
            match v.content() {
                Ok(content) => known.push((index, self.write_unknown(index, content))),
                Err(place) => self.write_address(index, place),
            }
        }
        self.count(checkpoint.path.uncounted, None);
        self.frame_words = self.frame_words.max(variables + values.len());
        Exit { calls: calls.into(), words: variables + values.len(), known: known.into() }
    }
}
