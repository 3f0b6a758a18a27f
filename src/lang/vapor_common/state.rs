//! The part of a state that both machines have: G, H and b.

use rustc_hash::FxHashSet;

use super::heap::{Heap, Roots};
use super::operand::Operand;
use super::program::{Action, Operator, Region, Statement};
use super::value::{Pair, Value, Word};
use super::{Linked, Standard, extension, show, stuck};
use crate::machine::{Ending, ErrorKind, Frame, Halt, Io, Limits, Machine, Memory, Rule};
use crate::source::Diagnostic;

/// The most activations that vapor.jar allows.
pub const JAR_DEPTH: usize = 128;
/// The most live heap that vapor.jar allows.
pub const JAR_HEAP_BYTES: usize = 1 << 20;
/// Where a machine is once it has stopped.
pub const STOPPED: u32 = u32::MAX;

/// What tools that know these two languages can ask of either machine.
pub trait VaporMachine<'p>: Machine<Redex = Redex> {
    fn core(&self) -> &Core<'p>;

    /// E or R, as an active call sees it. Calls count from the outermost.
    fn variables_of(&self, call: usize) -> &[Word];

    /// The statement that an active call is at.
    fn pc_of(&self, call: usize) -> u32;

    /// The index in Vapor-M's whole stack of a slot of the innermost call, and its value.
    fn slot(&self, _region: Region, _c: u32) -> Option<(usize, Value)> {
        None
    }

    fn variables(&self) -> &[Word] {
        self.variables_of(self.depth() - 1)
    }
}

/// The statement that a step works on, and the values of its first two operands.
#[derive(Clone, Copy, Debug)]
pub struct Redex {
    pub pc: u32,
    pub values: [Value; 2],
}

#[derive(Clone, Debug)]
pub struct Core<'p> {
    pub program: &'p Linked,
    pub heap: Heap,
    pub memory: Memory,
    /// b, as the index of its first statement.
    pub pc: u32,
    stopped: Option<(u32, Halt)>,
    max_depth: usize,
    /// The depth from which a call needs a closer look.
    notable_depth: usize,
    /// Each place that has had its warning.
    warned: FxHashSet<(u32, Hazard)>,
}

/// What a run may do that vapor.jar would not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Hazard {
    Unwritten(u32),
    Depth,
    ShortOut,
    Heap,
}

impl<'p> Core<'p> {
    /// The first state of a program that has an entry.
    pub fn new(program: &'p Linked, limits: &Limits) -> Self {
        let quota = if let Standard::Jar { heap_bytes, .. } = program.standard { heap_bytes } else { JAR_HEAP_BYTES };
        Self {
            program,
            heap: Heap::new(&program.segments, quota),
            memory: Memory::new(limits.max_memory),
            pc: program.functions[program.entry.unwrap_or(0) as usize].statements.start,
            stopped: None,
            max_depth: limits.max_depth,
            notable_depth: limits.max_depth.min(JAR_DEPTH),
            warned: FxHashSet::default(),
        }
    }

    /// The statement that the machine is at, or stopped at.
    pub fn at(&self) -> u32 {
        self.stopped.map_or(self.pc, |(pc, _)| pc)
    }

    pub fn statement(&self) -> &'p Statement {
        self.program.statement(self.at())
    }

    /// Makes every further step give `halt`. The steppers notice through their bounds check on `pc`.
    #[cold]
    pub fn stop(&mut self, halt: Halt) {
        self.stopped = Some((std::mem::replace(&mut self.pc, STOPPED), halt));
    }

    #[cold]
    pub fn why_stopped(&self) -> Halt {
        self.stopped.map_or(Halt::Stuck, |(_, halt)| halt)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.stopped, Some((_, Halt::Stuck)))
    }

    /// The guard of an extension rule that `--strict` cannot exclude before the run.
    #[inline(always)]
    pub fn allow_extension(&self) -> Result<(), Halt> {
        if self.program.standard.is_strict() { Err(Halt::Stuck) } else { Ok(()) }
    }

    /// The value `v` of an operand that a rule is about to compute with, rather than just copy.
    #[inline(always)]
    pub fn used(&mut self, o: Operand, v: Word, io: &mut dyn Io) -> Word {
        if v != Word::UNWRITTEN || self.program.standard.is_jar() { v } else { self.read_unwritten(o.index, io) }
    }

    #[cold]
    fn read_unwritten(&mut self, id: u32, io: &mut dyn Io) -> Word {
        self.warn(Hazard::Unwritten(id), io, |core| {
            let name = core.program.id_name(core.pc, id);
            Diagnostic::warning(format!(
                "warning: `{name}` holds a value that nobody wrote: 0 here, but undefined in vapor.jar"
            ))
            .help("the paper starts every variable, register and stack slot at 0, and so does a bare `ret`'s result")
        });
        Word::ZERO
    }

    fn warn(&mut self, hazard: Hazard, io: &mut dyn Io, warning: impl FnOnce(&Self) -> Diagnostic) {
        if self.warned.insert((self.pc, hazard)) {
            io.warn(warning(self).at(self.statement().span, ""));
        }
    }

    /// Checks a call that is made while `depth` calls are active.
    #[inline(always)]
    pub fn check_depth(&mut self, depth: usize, io: &mut dyn Io) -> Result<(), Halt> {
        if depth < self.notable_depth { Ok(()) } else { self.check_notable_depth(depth, io) }
    }

    #[inline(never)]
    fn check_notable_depth(&mut self, depth: usize, io: &mut dyn Io) -> Result<(), Halt> {
        if depth >= self.max_depth {
            return Err(Halt::TooDeep);
        }
        if depth == JAR_DEPTH && !self.program.standard.is_jar() {
            let message =
                || format!("warning: this call makes more than {JAR_DEPTH} activations, which vapor.jar cannot run");
            self.warn(Hazard::Depth, io, |_| Diagnostic::warning(message()));
        }
        Ok(())
    }

    /// A Vapor-M call whose callee declares more `in` than the caller has `out`. The paper does not look.
    #[cold]
    pub fn call_with_short_out(&mut self, io: &mut dyn Io) -> Result<(), Halt> {
        if self.program.standard.is_jar() {
            return Err(Halt::Stuck);
        }
        let message = "warning: the callee's `in` is larger than the caller's `out`, which is a fault in vapor.jar";
        self.warn(Hazard::ShortOut, io, |_| Diagnostic::warning(message));
        Ok(())
    }

    /// The address (l, 0) of a new block of c bytes.
    pub fn allocate(&mut self, c: i32, roots: Roots<'_>, io: &mut dyn Io) -> Result<Value, Halt> {
        let (words, is_jar) = (c as usize / 4, self.program.standard.is_jar());
        if !self.heap.fits_quota(words, roots, is_jar) {
            if is_jar {
                return Err(Halt::OutOfMemory);
            }
            self.heap.quota = None;
            let message = "warning: with this block more than 1 MiB of heap is live, which vapor.jar cannot hold";
            self.warn(Hazard::Heap, io, |_| Diagnostic::warning(message));
        }
        self.heap.allocate(words, roots, &mut self.memory)
    }

    /// An operator under one of the extension rules.
    #[inline(always)]
    pub fn operate<R: From<extension::OperatorRule>>(&self, op: Operator, operands: Pair) -> Result<(R, Value), Halt> {
        self.allow_extension()?;
        // Only vapor.jar compares with its undefined value; here that is still to be read as 0.
        if matches!(operands, Pair::Others(_, Word::UNWRITTEN)) && !self.program.standard.is_jar() {
            return Err(Halt::Stuck);
        }
        extension::operate(op, operands).map(|(rule, v)| (rule.into(), v)).ok_or(Halt::Stuck)
    }

    /// Stores v in the word at c′+c of block l. As printed, (11) and (33) test c′+c but store at c.
    #[inline(always)]
    pub fn store(&mut self, (l, c1): (u32, i32), c: i32, v: Word) -> Result<(), Halt> {
        let offset = self.stored_offset((l, c1), c);
        *self.heap.word_mut(l, offset).ok_or(Halt::Stuck)? = v;
        Ok(())
    }

    #[inline(always)]
    pub fn stored_offset(&self, (l, c1): (u32, i32), c: i32) -> i32 {
        let sum = c1.wrapping_add(c);
        let is_printed_case =
            || Value::is_word_offset(c1) && Value::is_word_offset(c) && self.heap.word(l, sum).is_some();
        if self.program.standard.is_as_printed() && is_printed_case() { c } else { sum }
    }

    /// The target of `goto id`.
    pub fn computed_target(&self, v: Word) -> Result<u32, Halt> {
        match v.value() {
            Value::Code(to) if self.program.function_at(self.pc).statements.contains(&to) => Ok(to),
            _ => Err(Halt::Stuck),
        }
    }

    pub fn print(c: i32, io: &mut dyn Io) {
        io.print(itoa::Buffer::new().format(c).as_bytes());
        io.print(b"\n");
    }

    /// Displays the string and stops. vapor.jar writes it to stderr instead, under a heading.
    #[cold]
    pub fn fail(&mut self, text: u32, io: &mut dyn Io) {
        if !self.program.standard.is_jar() {
            io.print(format!("{}\n", self.program.texts[text as usize]).as_bytes());
        }
        self.stop(Halt::Stuck);
    }

    #[cold]
    pub fn debug_print(&self, variables: &[Word], io: &mut dyn Io) {
        let operands = self.program.operands(self.statement());
        io.print(format!("{}\n", show::as_jar(self, operands, variables)).as_bytes());
    }

    pub fn redex(&self, variables: &[Word]) -> Redex {
        Redex {
            pc: self.at(),
            values: [0, 1].map(|index| self.program.operand(self.statement(), index).value_in(variables)),
        }
    }

    pub fn frame(&self, pc: u32) -> Frame<'p> {
        Frame { function: &self.program.function_at(pc).name, span: self.program.statement(pc).span }
    }

    /// The entry function's `ret` is a final state, not a step.
    pub fn is_final(&self, depth: usize) -> bool {
        self.has_failed() || self.stopped.is_none() && depth == 1 && self.statement().action == Action::Return
    }

    /// The text of the `Error` that stopped the machine.
    pub fn error_text(&self, variables: &[Word]) -> Option<&'p str> {
        match self.redex(variables).values {
            [Value::Text(text), _] if self.has_failed() => Some(&self.program.texts[text as usize]),
            _ => None,
        }
    }
}

pub fn ending<'p>(machine: &impl VaporMachine<'p>, rules: &[Rule]) -> Ending {
    let core = machine.core();
    match core.error_text(machine.variables()) {
        Some(text) => {
            let diagnostic = Diagnostic::error(format!("error: the program stopped with Error(\"{text}\")"));
            Ending::Error { kind: ErrorKind::VaporError, diagnostic: diagnostic.at(core.statement().span, "") }
        }
        None if machine.is_final() => Ending::Value(None),
        None => Ending::Stuck(stuck::explain(machine, rules)),
    }
}

/// The methods of `Machine` that are the same for both languages. The state has `legs`, a `core` and `callers`.
macro_rules! shared_machine_methods {
    (rules: $rules:expr, call: $call:expr, join: $join:expr) => {
        type Rule = Rule;
        type Redex = Redex;

        #[inline(always)]
        fn step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
            let Some(leg) = self.legs.get(self.core.pc as usize) else { return Err(self.core.why_stopped()) };
            let (rule, l) = self.fire(&leg.instr, io, |state, o, io| state.core.used(o, state.value(o), io))?;
            self.core.pc = l.unwrap_or_else(|| self.core.pc + 1);
            Ok(rule)
        }

        fn advance(&mut self, fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
            super::relay::advance(self, fuel, io)
        }

        fn is_final(&self) -> bool {
            self.core.is_final(self.depth())
        }

        fn ending(&self) -> $crate::machine::Ending {
            $crate::lang::vapor_common::state::ending(self, $rules)
        }

        fn memory_used(&self) -> usize {
            self.core.memory.used()
        }

        fn redex(&self) -> Redex {
            self.core.redex(self.variables())
        }

        fn span(&self) -> $crate::source::Span {
            self.core.statement().span
        }

        fn depth(&self) -> usize {
            self.callers.len() + 1
        }

        fn frame(&self, index: usize) -> $crate::machine::Frame<'_> {
            self.core.frame(self.pc_of(index))
        }

        fn conditions(&self, fired: &Fired<Self>) -> Vec<String> {
            show::conditions(self, &fired.redex)
        }

        fn derive_before(&self, deriver: &mut dyn $crate::machine::Deriver) {
            show::derive_before(self, $call.into(), $join.into(), deriver);
        }

        fn derive_after(&self, fired: &Fired<Self>, deriver: &mut dyn $crate::machine::Deriver) {
            show::derive_after(self, fired, deriver);
        }

        fn derive_final(&self, deriver: &mut dyn $crate::machine::Deriver) {
            show::derive_final(self, $join.into(), deriver);
        }
    };
}
pub(crate) use shared_machine_methods;
