//! Builds the Cranelift IR of a unit, while it follows the state that the stepper would be in.
//!
//! K and the steps along a path are known when compiling. So steps are only added up, and are taken off the fuel where
//! paths meet. Assignments wait likewise before they reach the frame. A *checkpoint* is a state since which nothing
//! has changed but the control and K: whatever goes wrong after it takes the exit to it, and the stepper repeats the
//! steps in between.

mod exits;
mod jumps;
mod steps;
mod values;

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, FuncRef, MemFlagsData, Signature, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, Variable};

use super::counters::Layout;
use super::exit::Control;
use super::runtime::{self, Context, Runtime};
use super::unit::{Kind, Unit};
use crate::lang::c0::ast::value::Sort;
use crate::lang::c0::ast::{CallId, FunctionId, Program, TermId};
use crate::lang::c0::state::Entry;
use crate::lang::c0::syntax::tree::Jump;
pub use exits::Emitted;
pub use jumps::{Head, Label};
use values::Content;
pub use values::{Element, KnownArray, Operand, Place};

/// Cranelift's time grows faster than its input, and nothing can interrupt it. So a unit of so many instructions ends
/// at the next statement.
pub const FULL_SIZE: usize = 25_000;

/// A compiled function takes the fuel, its counters if it counts, and its arguments. It gives the fuel and its result.
/// That fuel is negative if it has run out, or if the function has taken an exit.
pub fn function_signature(parameters: usize, counts: bool) -> Signature {
    let mut signature = Signature::new(CallConv::Fast);
    signature.params.extend(vec![AbiParam::new(I64); 1 + usize::from(counts)]);
    signature.params.extend(vec![AbiParam::new(I32); parameters]);
    signature.returns = vec![AbiParam::new(I64), AbiParam::new(I32)];
    signature
}

/// `φ, K`, where `None` is the K that the unit or the inlined call began with.
pub type Continuation = Option<usize>;

struct Link {
    entry: Entry,
    values: Vec<Operand>,
    rest: Continuation,
    length: usize,
    /// How many values it has with the rest.
    all_values: usize,
}

/// The unit's own call, or one that it has inlined.
#[derive(Clone, Copy)]
struct Call {
    function: FunctionId,
    /// Where its η begins among the variables.
    eta: usize,
    /// The call that waits for it, at which term and with which K.
    caller: Option<(usize, CallId, Continuation)>,
}

struct Checkpoint {
    control: Control,
    value: Option<Operand>,
    k: Continuation,
    call: usize,
    fuel: Value,
    path: Path,
    /// Its exit, once something takes that.
    block: Option<Block>,
}

/// What is known on the way to a place in the code.
#[derive(Clone, Default)]
struct Path {
    /// The steps that have not been taken off the fuel.
    unpaid: i64,
    /// The last of the steps that have not been counted.
    uncounted: Option<usize>,
    /// The most steps since the fuel was looked at.
    unchecked: u64,
    /// `None` where paths with different checkpoints have met.
    checkpoint: Option<usize>,
    /// The variables whose values are not in the frame yet.
    unwritten: Vec<(usize, Content)>,
    /// Those of the first 64 whose word in the frame has their sort already.
    sorted: u64,
    /// Recent pointers that are not NULL, and so many of whose cells are within the heap.
    pointers: Vec<(Value, i64)>,
    /// The stack has been found to have room for a call.
    has_room: bool,
}

/// What is known of the statements of the innermost call that are being translated.
#[derive(Default)]
pub struct Enclosing {
    /// The unfolding of each loop, its head, and how many more rounds are written out before the jump back.
    pub loops: Vec<(TermId, Head, usize)>,
    /// The end of each `loop(s)` and `round(s)`, and the length of K there.
    pub labelled: Vec<(Jump, Label, usize)>,
    /// The end of an inlined call, and its result.
    pub returns: Option<(Label, Variable)>,
    /// The operations that have been done before those loops, each with whether it is defined if it may not be.
    pub invariants: Vec<(TermId, Value, Option<Value>)>,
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
    /// The most steps between two looks at the fuel.
    margin: u64,
    /// How many terms of other functions it has taken in, and how many loops of all calls are open.
    pub inlined_terms: usize,
    pub open_loops: usize,

    /// `None` where no path leads.
    path: Option<Path>,
    pub k: Continuation,
    links: Vec<Link>,
    calls: Vec<Call>,
    /// The innermost of those.
    call: usize,
    checkpoints: Vec<Checkpoint>,
    /// The paths that lead to each label, each with a block in which it goes on.
    labels: Vec<Vec<(Block, Path)>>,
    pub enclosing: Enclosing,

    /// The address of the counters, if it counts.
    pub counters: Option<Value>,
    pub layout: Layout,
    pub scope: usize,

    fuel: Variable,
    /// The address of the heap's cells, and their number.
    pub cells: Variable,
    pub cell_count: Variable,
    /// The sort of each variable of the active calls, and a copy of its value that may stay in a register.
    variables: Vec<(Option<Sort>, Option<Variable>)>,
    /// The arrays that do not change in the loops that are being translated.
    pub arrays: Vec<KnownArray>,
    /// Each η, and then room for values.
    frame: StackSlot,
    frame_words: usize,
    addresses_passed: usize,
    in_frame: MemFlagsData,
    pub in_heap: MemFlagsData,
    pub in_counters: MemFlagsData,
}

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
        let [in_frame, in_heap, in_counters] = [(0, "frame"), (1, "heap"), (2, "counters")].map(|(user_id, name)| {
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
            margin: 0,
            inlined_terms: 0,
            open_loops: 0,
            path: Some(Path::default()),
            k: None,
            links: Vec::new(),
            calls: vec![Call { function: unit.function, eta: 0, caller: None }],
            call: 0,
            checkpoints: Vec::new(),
            labels: Vec::new(),
            enclosing: Enclosing::default(),
            counters: None,
            layout: Layout::new(unit.function),
            scope: 0,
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
            in_counters,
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
        let counts = self.runtime.counts;
        if self.unit.kind == Kind::Function {
            self.builder.def_var(self.fuel, parameters[0]);
            self.counters = counts.then(|| parameters[1]);
            let arguments = parameters[1 + usize::from(counts)..].iter().zip(&self.unit.sorts);
            let arguments = arguments.map(|(&c, sort)| sort.map_or(Operand::Nothing, |sort| Operand::Small(c, sort)));
            self.bind_parameters(&arguments.collect::<Vec<_>>());
        } else {
            self.builder.def_var(self.fuel, parameters[1]);
            self.counters = counts.then(|| self.read_context(offset_of!(Context, counters)));
            let frame = self.address_to_pass(0);
            let count = self.int(self.variables.len() as u32);
            self.call_helper(runtime::copy_words as *const (), &[frame, parameters[2], count], None);
            for &x in &self.unit.in_registers {
                let c = self.read_cell(x as usize);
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

    pub fn is_reachable(&self) -> bool {
        self.path.is_some()
    }

    fn path(&mut self) -> &mut Path {
        self.path.as_mut().expect("only code that can be reached is translated")
    }
}

/// Inlined calls.
impl Emitter<'_> {
    /// The function of the innermost call.
    pub fn function(&self) -> FunctionId {
        self.calls[self.call].function
    }

    /// The active calls, innermost first.
    fn calls_from(&self, innermost: usize) -> impl Iterator<Item = Call> {
        std::iter::successors(Some(self.calls[innermost]), |call| Some(self.calls[call.caller?.0]))
    }

    /// How many calls of f are active.
    pub fn calls_of(&self, f: FunctionId) -> usize {
        self.calls_from(self.call).filter(|call| call.function == f).count()
    }

    /// How many inlined calls are active.
    pub fn depth(&self) -> usize {
        self.calls_from(self.call).count() - 1
    }

    /// Goes on in a call of f, with an empty K, until `body` has ended each path.
    pub fn within_call(&mut self, call: CallId, f: FunctionId, arguments: &[Operand], body: impl FnOnce(&mut Self)) {
        let (caller, k, eta) = (self.call, self.k.take(), self.variables.len());
        self.calls.push(Call { function: f, eta, caller: Some((caller, call, k)) });
        self.call = self.calls.len() - 1;
        for _ in &self.program.functions[f].variables {
            self.variables.push((None, Some(self.builder.declare_var(I32))));
        }
        self.make_room_for_calls();
        self.bind_parameters(arguments);
        body(self);
        self.variables.truncate(eta);
        (self.call, self.k) = (caller, k);
    }

    /// Whether the stack has been found to have room for a call. From now on it has.
    pub fn has_room(&mut self) -> bool {
        std::mem::replace(&mut self.path().has_room, true)
    }

    /// Forgets the η of the innermost call, which is inlined and returns.
    pub fn drop_variables(&mut self) {
        let eta = self.calls[self.call].eta;
        self.path().unwritten.retain(|&(index, _)| index < eta);
        self.path().sorted &= values::bit(eta).wrapping_sub(1);
    }
}
