//! Enters native code, and has the functions that it calls. All of semrun's `unsafe` is here.
//!
//! Machine code is trusted to do what its Cranelift IR says. That IR touches no memory but these:
//! - its own frame, at offsets that are fixed when compiling;
//! - the [`Context`] and the η that it is started with, likewise, and the tables in that and of entries, within their lengths;
//! - its counters, within the length that its own layout gives them. They are dropped only while no native code runs;
//! - the heap's cells, at indices that it has compared with their number. It relies on the program's types for its
//!   results but not for this, and reads the cells' address again after each call.
//!
//! It makes a call only while the stack pointer is above `stack_limit`, and no frame is larger than [`MAX_FRAME`].

#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;

use cranelift_jit::JITModule;

use super::counters::{Counters, Layout};
use super::exit::{Exit, Saved};
use super::recent::RecentDoubles;
use super::unit::MAX_INLINED_DEPTH;
use crate::lang::c0::ast::Program;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Block, NULL, Sort, Word};
use crate::lang::c0::library::{self, Refusal};
use crate::lang::c0::state::State;
use crate::machine::{Counts, Halt, Io};
use crate::source::arena::{id_at, index_of};

/// The most bytes of the host's stack that one native call takes.
pub const MAX_FRAME: usize = 32 << 10;
/// The fewest: a return address and a frame pointer.
pub const MIN_FRAME: usize = 16;
/// A call is charged at most so many times the bytes of the frames of it and its caller. `emitter` sees to that.
pub const CHARGE_PER_FRAME_BYTE: usize = 8;
/// The most bytes of the host's stack that native calls take together.
const MAX_STACK: usize = 4 << 20;
/// What is left of the stack for two frames past the limit, and for the functions that they call here.
const STACK_RESERVE: usize = 2 * MAX_FRAME + (48 << 10);

/// What native code finds at a fixed address.
#[repr(C)]
#[derive(Default)]
pub struct Context {
    /// The address of the heap's cells, and their number.
    pub cells: Cell<usize>,
    pub cell_count: Cell<usize>,
    pub stack_limit: Cell<usize>,
    /// The address of the counters of the unit that is entered.
    pub counters: Cell<usize>,
    /// What the function that was entered has returned.
    pub result: Cell<u32>,
    pub doubles: RecentDoubles,
    /// The address of the [`Running`], while there is one.
    running: Cell<usize>,
}

/// A compiled unit. Only the runtime that it was defined in may enter it.
#[derive(Clone, Copy)]
pub struct Code {
    /// An `Entry`: the loop or the part itself, or one that calls a function with the first words of η.
    pub entry: usize,
    /// That function.
    pub function: usize,
    /// Its place in `Runtime::layouts`.
    pub layout: usize,
    pub has_inlined_calls: bool,
}

/// Takes `Code::function`, the fuel and η. Gives the fuel that is left, unless it takes an exit.
type Entry = unsafe extern "C" fn(usize, i64, *const Word) -> i64;

pub struct Runtime {
    pub module: ManuallyDrop<JITModule>,
    pub context: Box<Context>,
    /// The address of the code of each function, and of each function pointer's target, or 0.
    pub entries: Box<[Cell<usize>]>,
    pub pointer_entries: Box<[Cell<usize>]>,
    pub exits: Vec<Exit>,
    /// The most steps that any unit takes between two looks at its fuel.
    pub margin: u64,
    /// Whether its code counts steps.
    pub counts: bool,
    pub layouts: Vec<Layout>,
    /// The layout of each function that has been compiled.
    pub layouts_of_functions: Box<[usize]>,
}

/// Where the steps of a run go.
pub struct Counting<'c> {
    pub counters: &'c mut Counters,
    pub counts: &'c mut Counts,
}

/// How native code stopped.
pub struct Ended {
    pub fuel: i64,
    /// What the function returned, as a cell would hold it. Without one, the calls have been saved.
    pub result: Option<u32>,
    pub halt: Option<Halt>,
}

/// What the functions that native code calls work on.
struct Running<'r, 'p> {
    state: &'r mut State<'p>,
    io: &'r mut dyn Io,
    runtime: &'r Runtime,
    counting: Option<Counting<'r>>,
    saved: &'r mut Saved,
    /// The fuel at the innermost exit.
    fuel: i64,
    halt: Option<Halt>,
}

impl Runtime {
    pub fn new(module: JITModule, program: &Program, counts: bool) -> Self {
        Self {
            module: ManuallyDrop::new(module),
            context: Box::default(),
            entries: vec![Cell::new(0); program.functions.nodes().len()].into(),
            pointer_entries: vec![Cell::new(0); program.function_pointers.len()].into(),
            exits: Vec::new(),
            margin: 0,
            counts,
            layouts: Vec::new(),
            layouts_of_functions: vec![0; program.functions.nodes().len()].into(),
        }
    }

    /// Runs a unit from the state that begins it, unless that is too near a limit.
    pub fn enter<'r>(
        &'r self,
        code: Code,
        state: &'r mut State<'_>,
        fuel: i64,
        saved: &'r mut Saved,
        io: &'r mut dyn Io,
        mut counting: Option<Counting<'r>>,
    ) -> Option<Ended> {
        assert_eq!(self.counts, counting.is_some(), "code that counts needs counters");
        if let Some(Counting { counters, counts }) = &mut counting {
            let stack = counts.profile.as_ref().map_or(0, |profile| profile.calls.current());
            self.context.counters.set(counters.address(&self.layouts, code.layout, stack));
        }
        // Native calls are neither counted nor charged. They get only so much stack that they cannot pass a limit.
        let by_depth =
            (state.max_depth - state.stack.len()).saturating_sub(MAX_INLINED_DEPTH).saturating_mul(MIN_FRAME);
        let by_memory = (state.memory.available() / 2 / CHARGE_PER_FRAME_BYTE).saturating_sub(MAX_FRAME);
        let by_host = stacker::remaining_stack().unwrap_or(0).saturating_sub(STACK_RESERVE);
        let stack = MAX_STACK.min(by_depth).min(by_memory).min(by_host);
        if stack == 0 && code.has_inlined_calls {
            return None;
        }
        let set_aside = if stack == 0 { 0 } else { (stack + MAX_FRAME) * CHARGE_PER_FRAME_BYTE };
        state.memory.charge(set_aside).expect("it is at most half of what is available");
        state.next_collection += set_aside;
        state.heap.is_memory_set_aside = true;

        let eta = state.variables[state.eta..].as_ptr();
        let mut running = Running { state, io, runtime: self, counting, saved, fuel, halt: None };
        self.context.doubles.forget();
        self.context.note_heap(running.state);
        let address = ptr::from_mut(&mut running).expose_provenance();
        self.context.running.set(address);
        self.context.stack_limit.set(address - stack);
        // SAFETY: `compiler` made `code.entry` with this signature, in `self.module`, which is alive. The state begins
        // the unit, so η has all the words that it reads, and it reads them before it calls anything that could move
        // them. For the rest, see the top of this file.
        let left = unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(ptr::with_exposed_provenance(code.entry));
            entry(code.function, fuel, eta)
        };
        self.context.running.set(0);

        running.state.heap.is_memory_set_aside = false;
        running.state.next_collection -= set_aside;
        running.state.memory.release(set_aside);
        Some(if running.saved.exits.is_empty() {
            Ended { fuel: left, result: Some(self.context.result.get()), halt: None }
        } else {
            Ended { fuel: running.fuel, result: None, halt: running.halt }
        })
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        // SAFETY: native code runs only within `enter`, which borrows `self`. The module is not used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

impl Context {
    fn note_heap(&self, state: &mut State<'_>) {
        self.cells.set(state.heap.cells.as_mut_ptr().expose_provenance());
        self.cell_count.set(state.heap.cells.len());
        if self.doubles.is_used.get() && state.is_collection_due() {
            self.doubles.forget();
        }
    }

    /// Lets a function that native code has called work on the state.
    ///
    /// # Safety
    /// Only native code that `enter` has started with this context may be the caller.
    #[inline]
    unsafe fn with<T>(&self, work: impl FnOnce(&mut Running<'_, '_>) -> T) -> T {
        // SAFETY: `enter` has stored the address of its `Running`, and leaves that alone until native code returns.
        // No `work` runs native code, so this is the only reference.
        let running = unsafe { &mut *ptr::with_exposed_provenance_mut::<Running<'_, '_>>(self.running.get()) };
        let result = work(running);
        self.note_heap(running.state);
        result
    }
}

// The functions that native code calls. Each that gives NULL or `Word::UNBOUND` has changed nothing, and leaves its
// step to the stepper.

pub unsafe extern "C" fn alloc(context: &Context, pointer: u32, size: u32) -> Block {
    let work = |Running { state, .. }: &mut Running<'_, '_>| {
        if state.is_collection_due() {
            return NULL;
        }
        state.heap.alloc(Ty(pointer), size, &mut state.memory).unwrap_or(NULL)
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}

pub unsafe extern "C" fn alloc_array(context: &Context, array: u32, size: u32, length: i32) -> Block {
    let work = |Running { state, .. }: &mut Running<'_, '_>| {
        if length < 0 || state.is_collection_due() {
            return NULL;
        }
        state.heap.alloc_array(Ty(array), length.cast_unsigned(), size, &mut state.memory).unwrap_or(NULL)
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}

pub unsafe extern "C" fn call_builtin(context: &Context, f: u32, arguments: *const Word, count: u32) -> Word {
    // SAFETY: native code has just written so many words there, in its frame.
    let arguments = unsafe { std::slice::from_raw_parts(arguments, count as usize) };
    let work = |running: &mut Running<'_, '_>| {
        if running.state.is_collection_due() {
            return Word::UNBOUND;
        }
        let result = library::invoke(running.state, id_at(f as usize), arguments, running.io);
        if let Err(Refusal::Halt(Halt::CheckClock)) = result {
            running.halt = Some(Halt::CheckClock);
        }
        result.unwrap_or(Word::UNBOUND)
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}

/// The same for the arithmetic of `<dub>`. It notes the numbers for the next time.
pub unsafe extern "C" fn call_dub(context: &Context, f: u32, arguments: *const Word, count: u32) -> Word {
    // SAFETY: native code is the caller, as it is of `call_builtin`.
    let (result, arguments) =
        unsafe { (call_builtin(context, f, arguments, count), std::slice::from_raw_parts(arguments, count as usize)) };
    let work = |Running { state, .. }: &mut Running<'_, '_>| {
        let f = &state.program.functions[id_at(f as usize)];
        for (v, &ty) in arguments.iter().zip(&f.parameters).chain([(&result, &f.result)]) {
            if let Some(block) = v.of(Sort::Pointer).filter(|_| result != Word::UNBOUND) {
                context.doubles.note(block, ty, state);
            }
        }
        result
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}

/// The address of the counters for a call, or 0 if there is no room for more.
pub unsafe extern "C" fn counters_of_callee(context: &Context, set: usize, counter: usize) -> usize {
    let work = |Running { state, runtime, counting, .. }: &mut Running<'_, '_>| {
        let Some(Counting { counters, counts }) = counting.as_mut().filter(|it| !it.counters.is_full()) else {
            return 0;
        };
        let (f, stack) = counters.callee((set, counter), &runtime.layouts, state.program, counts);
        counters.address(&runtime.layouts, runtime.layouts_of_functions[index_of(f)], stack)
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}

/// Copies η into a frame.
pub unsafe extern "C" fn copy_words(frame: *mut Word, eta: *const Word, count: u32) {
    // SAFETY: both have a word for each variable of the function, and only one is on the stack.
    unsafe { ptr::copy_nonoverlapping(eta, frame, count as usize) }
}

pub unsafe extern "C" fn save(context: &Context, exit: u32, frame: *const Word, fuel: i64) {
    let work = |running: &mut Running<'_, '_>| {
        if running.saved.exits.is_empty() {
            running.fuel = fuel;
        }
        // SAFETY: the frame begins with the exit's words, and any bits are a word. The exit knows those not written.
        let words = unsafe { std::slice::from_raw_parts(frame, running.runtime.exits[exit as usize].words) };
        running.saved.exits.push(exit as usize);
        running.saved.words.extend_from_slice(words);
    };
    // SAFETY: native code is the caller.
    unsafe { context.with(work) }
}
