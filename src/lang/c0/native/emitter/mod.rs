//! Builds the Cranelift IR of a unit, while it follows the state that the stepper would be in.
//!
//! K and the number of steps along a path are known when compiling. So steps are only added up, and are taken off the
//! fuel where paths meet. A *checkpoint* is a state since which nothing has changed but the control and K: whatever
//! goes wrong after it takes the exit to it, and the stepper repeats the steps in between.

mod values;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, FuncRef, InstBuilder, MemFlagsData, Signature, StackSlot, StackSlotData,
    StackSlotKind, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;

use super::FUEL_MARGIN;
use super::exit::{Control, Exit};
use super::runtime::{self, CHARGE_PER_FRAME_BYTE, MAX_FRAME, Runtime};
use super::unit::{Kind, Unit};
use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::ast::{Program, Slot, TermId};
use crate::lang::c0::state::{Caller, Entry, Frame};
use crate::lang::c0::syntax::tree::Jump;
pub use values::{Element, KnownArray, Operand, Place};

/// After so many steps the fuel is looked at, at the next place where that can be done.
const STEPS_BETWEEN_CHECKS: u64 = FUEL_MARGIN * 3 / 4;

/// Cranelift's time grows faster than its input, and nothing can interrupt it. So a unit of so many instructions ends
/// at the next statement.
pub const FULL_SIZE: usize = 25_000;
/// A unit cannot end within an expression. If one takes it beyond this size, it is left to the stepper.
const MAX_SIZE: usize = 2 * FULL_SIZE;
/// About so many instructions write a value at an exit.
const SIZE_OF_WRITE: usize = 5;
/// Each frame of a call is kept with all its values, which takes quadratic memory.
const MAX_ARGUMENTS: usize = 1000;

/// A compiled function takes the fuel and its arguments, and gives the fuel and its result. That fuel is negative if
/// it has run out, or if the function has taken an exit.
pub fn function_signature(parameters: usize) -> Signature {
    let mut signature = Signature::new(CallConv::Fast);
    signature.params.push(AbiParam::new(I64));
    signature.params.extend(vec![AbiParam::new(I32); parameters]);
    signature.returns = vec![AbiParam::new(I64), AbiParam::new(I32)];
    signature
}

/// `φ, K`, where `None` is the K that the unit began with.
pub type Continuation = Option<usize>;

struct Link {
    entry: Entry,
    values: Vec<Operand>,
    rest: Continuation,
    length: usize,
    /// What an exit with this K adds to the size of the unit.
    size: usize,
}

struct Checkpoint {
    control: Control,
    value: Option<Operand>,
    k: Continuation,
    fuel: Value,
    unpaid: i64,
    /// Its exit, once something takes that.
    block: Option<Block>,
}

/// What is known on the way to a place in the code.
#[derive(Clone, Copy)]
struct Path {
    /// The steps that have not been taken off the fuel.
    unpaid: i64,
    /// The most steps since the fuel was looked at.
    unchecked: u64,
    /// `None` where paths with different checkpoints have met.
    checkpoint: Option<usize>,
}

/// Where paths meet, and so many steps that are taken on the way there.
#[derive(Clone, Copy)]
pub struct Label {
    index: usize,
    steps: u64,
}

impl Label {
    pub fn after_a_step(self) -> Self {
        Self { steps: self.steps + 1, ..self }
    }

    /// Whether more steps on the way might be too many between two looks at the fuel.
    pub fn is_far(self) -> bool {
        self.steps >= (FUEL_MARGIN - STEPS_BETWEEN_CHECKS) / 2
    }
}

pub struct Emitter<'a> {
    pub program: &'a Program,
    pub unit: &'a Unit,
    pub runtime: &'a Runtime,
    pub builder: FunctionBuilder<'a>,
    pub itself: FuncRef,
    /// The unit has something that must be left to the stepper.
    pub is_refused: bool,
    /// The size from which on statements are left to other units, and the statements at which those begin.
    full_size: usize,
    parts: Vec<TermId>,
    /// That of the exits, which are written last.
    size_of_exits: usize,

    /// `None` where no path leads.
    path: Option<Path>,
    pub k: Continuation,
    links: Vec<Link>,
    checkpoints: Vec<Checkpoint>,
    labels: Vec<(Block, Option<Path>)>,
    /// The head of each loop that is being translated, by its unfolding.
    pub loops: Vec<(TermId, Label)>,
    /// The end of each `loop(s)` and `round(s)` that is being translated, and the length of K there.
    pub labelled: Vec<(Jump, Label, usize)>,

    fuel: Variable,
    /// The address of the heap's cells, and their number.
    pub cells: Variable,
    pub cell_count: Variable,
    /// The sort of each variable, and a copy of its value that may stay in a register.
    variables: Vec<(Option<Sort>, Option<Variable>)>,
    /// The arrays that do not change in the loops that are being translated.
    pub arrays: Vec<KnownArray>,
    /// η, and then room for values.
    frame: StackSlot,
    frame_words: usize,
    addresses_passed: usize,
    in_frame: MemFlagsData,
    pub in_heap: MemFlagsData,
}

/// The beginning and the end of a unit.
impl<'a> Emitter<'a> {
    pub fn new(
        program: &'a Program,
        unit: &'a Unit,
        runtime: &'a Runtime,
        mut builder: FunctionBuilder<'a>,
        itself: FuncRef,
        full_size: usize,
    ) -> Self {
        let mut variables: Vec<_> = unit.sorts.iter().map(|&sort| (sort, None)).collect();
        for &x in &unit.in_registers {
            variables[x as usize].1 = Some(builder.declare_var(I32));
        }
        let [in_frame, in_heap] = [(0, "frame"), (1, "heap")].map(|(user_id, name)| {
            let region = builder.func.dfg.alias_regions.insert(AliasRegionData { user_id, description: name.into() });
            MemFlagsData::trusted().with_alias_region(Some(region))
        });
        let mut emitter = Self {
            program,
            unit,
            runtime,
            itself,
            is_refused: false,
            full_size,
            parts: Vec::new(),
            size_of_exits: 0,
            path: Some(Path { unpaid: 0, unchecked: 0, checkpoint: None }),
            k: None,
            links: Vec::new(),
            checkpoints: Vec::new(),
            labels: Vec::new(),
            loops: Vec::new(),
            labelled: Vec::new(),
            fuel: builder.declare_var(I64),
            cells: builder.declare_var(I64),
            cell_count: builder.declare_var(I64),
            frame: builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3)),
            frame_words: variables.len(),
            addresses_passed: 0,
            arrays: Vec::new(),
            variables,
            in_frame,
            in_heap,
            builder,
        };
        emitter.begin();
        emitter
    }

    fn begin(&mut self) {
        let block = self.builder.create_block();
        self.builder.append_block_params_for_function_params(block);
        self.start(block);
        let parameters = self.builder.block_params(block).to_vec();
        if self.unit.kind == Kind::Function {
            self.builder.def_var(self.fuel, parameters[0]);
            for x in 0..self.variables.len() {
                match (parameters.get(x + 1), self.variables[x].0) {
                    (Some(&c), Some(sort)) => self.bind(x as Slot, Operand::Small(c, sort)),
                    _ => self.write_constant(x, Word::UNBOUND),
                }
            }
        } else {
            self.builder.def_var(self.fuel, parameters[1]);
            let frame = self.address_to_pass(0);
            let count = self.int(self.variables.len() as u32);
            self.call_helper(runtime::copy_words as *const (), &[frame, parameters[2], count], None);
            for &x in &self.unit.in_registers {
                let c = self.read_cell(x);
                self.builder.def_var(self.variables[x as usize].1.expect("it is in a register"), c);
            }
        }
        self.reload_heap();
    }

    fn size(&self) -> usize {
        self.builder.func.dfg.num_insts() + self.size_of_exits
    }

    pub fn is_full(&self) -> bool {
        self.size() >= self.full_size
    }

    /// Ends this path before the statement s, and leaves that and those in K to other units.
    pub fn leave_to_parts(&mut self, s: TermId) {
        self.parts.push(s);
        for k in std::iter::successors(self.k, |&k| self.links[k].rest) {
            if let Frame::Then(next) = self.links[k].entry.frame {
                self.parts.push(next);
            }
        }
        self.exit();
    }

    /// Writes the exits. Gives them and the statements that are left to other units, unless the unit is refused.
    pub fn finish(mut self) -> Option<(Vec<Exit>, Vec<TermId>)> {
        self.is_refused |= self.size() > MAX_SIZE;
        let leave = self.builder.create_block();
        let mut exits = Vec::new();
        for checkpoint in std::mem::take(&mut self.checkpoints) {
            let Some(block) = checkpoint.block else { continue };
            self.start(block);
            let exit = self.write_exit(&checkpoint);
            let index = self.int((self.runtime.exits.len() + exits.len()) as u32);
            let fuel = self.ins().iadd_imm_s(checkpoint.fuel, -checkpoint.unpaid);
            self.ins().jump(leave, &[index.into(), fuel.into()]);
            exits.push(exit);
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
        (!self.is_refused && bytes < MAX_FRAME).then_some((exits, self.parts))
    }

    fn write_exit(&mut self, checkpoint: &Checkpoint) -> Exit {
        let k = checkpoint.k.filter(|_| !self.is_refused);
        let mut links: Vec<&Link> = std::iter::successors(k, |&k| self.links[k].rest).map(|k| &self.links[k]).collect();
        links.reverse();
        let entries: Box<[Entry]> = links.iter().map(|link| link.entry).collect();
        let values: Vec<Operand> =
            links.iter().flat_map(|link| link.values.iter().copied()).chain(checkpoint.value).collect();
        self.write_values(&values);
        let words = self.variables.len() + values.len();
        if let Control::Result(_) = checkpoint.control {
            // With room for the callee's η, which its own frame has, this is what the call is charged.
            let charge = size_of::<Caller>() + (entries.len() + 1) * size_of::<Entry>() + words * size_of::<Word>();
            self.frame_words = self.frame_words.max(charge.div_ceil(CHARGE_PER_FRAME_BYTE * size_of::<Word>()));
        }
        Exit { function: self.unit.function, entries, control: checkpoint.control, words }
    }
}

/// Steps, K and checkpoints.
impl Emitter<'_> {
    pub fn is_reachable(&self) -> bool {
        self.path.is_some()
    }

    fn path(&mut self) -> &mut Path {
        self.path.as_mut().expect("only code that can be reached is translated")
    }

    pub fn step(&mut self) {
        let path = self.path();
        path.unpaid += 1;
        path.unchecked += 1;
        self.is_refused |= self.path().unchecked > FUEL_MARGIN;
    }

    /// A step that puts a frame with these values on K.
    pub fn push(&mut self, frame: Frame, origin: TermId, values: &[Operand]) {
        self.is_refused |= values.len() > MAX_ARGUMENTS;
        let values = if self.is_refused { Vec::new() } else { values.to_vec() };
        let length = self.length(self.k) + 1;
        let size = self.size_of_exit(self.k) + 1 + values.len() * SIZE_OF_WRITE;
        self.links.push(Link { entry: Entry { frame, origin }, values, rest: self.k, length, size });
        self.k = Some(self.links.len() - 1);
        self.step();
    }

    /// A step that replaces the top frame.
    pub fn replace(&mut self, frame: Frame, values: &[Operand]) {
        let top = self.drop_frame().expect("the unit has put a frame on K");
        self.push(frame, top.origin, values);
    }

    /// A step that takes the top frame off K.
    pub fn pop(&mut self) {
        self.drop_frame();
        self.step();
    }

    /// Takes the top frame off K, within a step that is counted elsewhere.
    pub fn drop_frame(&mut self) -> Option<Entry> {
        let link = &self.links[self.k?];
        self.k = link.rest;
        Some(link.entry)
    }

    pub fn length(&self, k: Continuation) -> usize {
        k.map_or(0, |k| self.links[k].length)
    }

    fn size_of_exit(&self, k: Continuation) -> usize {
        k.map_or(SIZE_OF_WRITE, |k| self.links[k].size)
    }

    /// Makes the present state the checkpoint.
    pub fn checkpoint(&mut self, control: Control, value: Option<Operand>) {
        let fuel = self.builder.use_var(self.fuel);
        let unpaid = self.path().unpaid;
        self.path().checkpoint = Some(self.checkpoints.len());
        self.checkpoints.push(Checkpoint { control, value, k: self.k, fuel, unpaid, block: None });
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
        let fuel = self.builder.use_var(self.fuel);
        let unpaid = self.path().unpaid;
        let is_left = self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, unpaid);
        self.require(is_left);
        self.path().unchecked = 0;
    }

    /// The fuel after the steps so far.
    pub fn fuel(&mut self) -> Value {
        let fuel = self.builder.use_var(self.fuel);
        let unpaid = self.path().unpaid;
        self.ins().iadd_imm_s(fuel, -unpaid)
    }

    /// Goes on with the fuel that a callee has left.
    pub fn set_fuel(&mut self, fuel: Value) {
        self.builder.def_var(self.fuel, fuel);
        self.path = Some(Path { unpaid: 0, unchecked: 0, checkpoint: None });
    }

    /// The exit to the checkpoint.
    pub fn exit_block(&mut self) -> Block {
        let index = self.path().checkpoint.expect("a term begins and ends with a checkpoint");
        if let Some(block) = self.checkpoints[index].block {
            return block;
        }
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        self.checkpoints[index].block = Some(block);
        self.size_of_exits += self.size_of_exit(self.checkpoints[index].k);
        block
    }

    /// Takes the exit if a value is 0.
    pub fn require(&mut self, condition: Value) {
        let exit = self.exit_block();
        let next = self.builder.create_block();
        self.ins().brif(condition, next, &[], exit, &[]);
        self.start(next);
    }

    pub fn exit(&mut self) {
        let exit = self.exit_block();
        self.ins().jump(exit, &[]);
        self.path = None;
    }

    pub fn return_from_function(&mut self, v: Operand) {
        let results = [self.fuel(), self.cell(v)];
        self.ins().return_(&results);
        self.path = None;
    }
}

/// Jumps.
impl Emitter<'_> {
    pub fn label(&mut self) -> Label {
        self.labels.push((self.builder.create_block(), None));
        Label { index: self.labels.len() - 1, steps: 0 }
    }

    /// Notes that this path leads to a label. Gives its block, and the steps that must be paid for on the way.
    fn join(&mut self, label: Label) -> (Block, i64) {
        let here = *self.path();
        let unpaid = here.unpaid + label.steps as i64;
        let unchecked = here.unchecked + label.steps;
        self.is_refused |= unchecked > FUEL_MARGIN;
        let (block, there) = &mut self.labels[label.index];
        let there = there.get_or_insert(Path { unpaid, ..here });
        there.unchecked = there.unchecked.max(unchecked);
        if there.checkpoint != here.checkpoint {
            there.checkpoint = None;
        }
        (*block, unpaid - there.unpaid)
    }

    fn pay_and_jump(&mut self, (block, steps): (Block, i64)) {
        if steps != 0 {
            let fuel = self.builder.use_var(self.fuel);
            let fuel = self.ins().iadd_imm_s(fuel, -steps);
            self.builder.def_var(self.fuel, fuel);
        }
        self.ins().jump(block, &[]);
    }

    /// Ends this path, if there is one, at a label.
    pub fn jump(&mut self, label: Label) {
        if self.is_reachable() {
            let edge = self.join(label);
            self.pay_and_jump(edge);
            self.path = None;
        }
    }

    pub fn jump_if(&mut self, condition: Value, if_true: Label, if_false: Label) {
        let edges = [self.join(if_true), self.join(if_false)];
        let blocks = edges.map(|(block, steps)| if steps == 0 { block } else { self.builder.create_block() });
        self.ins().brif(condition, blocks[0], &[], blocks[1], &[]);
        for (edge, block) in edges.into_iter().zip(blocks) {
            if block != edge.0 {
                self.start(block);
                self.pay_and_jump(edge);
            }
        }
        self.path = None;
    }

    /// Goes on at a label after all jumps to it, and says whether there was one.
    pub fn arrive(&mut self, label: Label) -> bool {
        let (block, path) = self.labels[label.index];
        self.path = path;
        if self.is_reachable() {
            self.start(block);
        }
        self.is_reachable()
    }

    /// Goes on at a label that `body` may jump back to.
    pub fn repeat(&mut self, body: impl FnOnce(&mut Self, Label)) {
        let head = self.label();
        self.jump(head);
        let (block, path) = self.labels[head.index];
        self.path = path.map(|path| Path { unchecked: 0, checkpoint: None, ..path });
        self.builder.switch_to_block(block);
        body(self, head);
        self.builder.seal_block(block);
    }

    /// Goes on in a block after all jumps to it.
    pub fn start(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }
}
