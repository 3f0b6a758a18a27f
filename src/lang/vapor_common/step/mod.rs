//! The words in which both steppers say what a rule reads and what state it leads to.

mod extensions;
mod jar;

pub use jar::as_jar;

use super::ast::instr::{Callee, Instr, Operand};
use super::ast::{Value, Word};
use super::rules::Extension;
use super::state::{Core, Roots, STOPPED};
use crate::machine::rule::Listed;
use crate::machine::{Halt, Io};

/// The rule that fired, and the label that it goes to unless it goes on to b′.
pub type Fired<Rule> = Result<(Rule, Option<u32>), Halt>;

/// The state of either language.
pub trait Stepper<'p>: Clone {
    type Rule: Listed + From<Extension>;

    fn core(&self) -> &Core<'p>;
    fn core_mut(&mut self) -> &mut Core<'p>;

    /// The word at an index of E or R, after which the constants lie.
    fn word(&self, index: u32) -> Word;
    fn set_word(&mut self, index: u32, v: Word);

    fn core_and_roots(&mut self) -> (&mut Core<'p>, Roots<'_>);

    /// The label of a new block of c bytes. Inlined, its roots would keep a handler from ending in a jump.
    #[inline(never)]
    fn allocate(&mut self, c: i32, io: &mut dyn Io) -> Result<u32, Halt> {
        let (core, roots) = self.core_and_roots();
        core.allocate(c, roots, io)
    }

    /// Garbage never counts against the limit: if there is any, a step that lacked memory is tried again without it.
    fn retry_without_garbage(&mut self, halt: Halt) -> Halt {
        let (core, roots) = self.core_and_roots();
        let may_retry = halt == Halt::OutOfMemory && !core.program.standard.is_jar();
        if may_retry && core.heap.shrink(roots, &mut core.memory) { Halt::CheckClock } else { halt }
    }

    /// Fires the rule for `instr`, which is the first instruction of b.
    fn fire(step: &mut Step<'_, Self>, instr: &Instr) -> Fired<Self::Rule>;

    #[inline(never)]
    fn step(&mut self, io: &mut dyn Io) -> Result<Self::Rule, Halt> {
        let Core { instrs, pc, .. } = *self.core();
        let instr = instrs.get(pc as usize).ok_or_else(|| self.core().why_stopped())?;
        let (rule, l) = Self::fire(&mut Step { state: self, io, is_threaded: false }, instr)?;
        self.core_mut().pc = l.unwrap_or(pc + 1);
        Ok(rule)
    }
}

/// A step that is being taken. Each move that ends it names its rule, and `--strict` refuses an extension there.
pub struct Step<'a, S> {
    pub state: &'a mut S,
    pub io: &'a mut dyn Io,
    /// A handler of `threaded` sees only the usual values, and no printed form. Where that leaves it stuck, the step is
    /// tried again without this.
    pub is_threaded: bool,
}

impl<'p, S: Stepper<'p>> Step<'_, S> {
    /// E*(o), for a rule that only copies it.
    pub fn value(&self, o: Operand) -> Word {
        self.state.word(o.index)
    }

    /// E*(o), for a rule that computes with it. A zero that nobody wrote gets a warning.
    #[inline(always)]
    pub fn used(&mut self, o: Operand) -> Value {
        match self.value(o).value() {
            Value::Unwritten if !self.is_threaded => self.state.core_mut().read_unwritten(o.index, self.io),
            v => v,
        }
    }

    /// The same for two operands. Each usual pair has a branch, which the compiler joins to the pattern that it meets.
    #[inline(always)]
    pub fn operands(&mut self, o1: Operand, o2: Operand) -> (Value, Value) {
        use Value::{Address, Int, Unwritten};
        let (v1, v2) = (self.value(o1), self.value(o2));
        if let Some((c1, c2)) = Word::ints(v1, v2) {
            return (Int(c1), Int(c2));
        }
        std::hint::cold_path();
        if let (Some((l, c1)), Some(c2)) = (v1.address(), v2.integer()) {
            (Address(l, c1), Int(c2))
        } else if let (Some(c1), Some((l, c2))) = (v1.integer(), v2.address()) {
            (Int(c1), Address(l, c2))
        } else if let (Some((l1, c1)), Some((l2, c2))) = (v1.address(), v2.address()) {
            (Address(l1, c1), Address(l2, c2))
        } else if self.is_threaded {
            (Unwritten, Unwritten)
        } else {
            (self.used(o1), self.used(o2))
        }
    }

    /// The same for the base of a memory reference.
    #[inline(always)]
    pub fn base(&mut self, o: Operand) -> Value {
        match self.value(o).address() {
            Some((l, c)) => Value::Address(l, c),
            None if self.is_threaded => Value::Unwritten,
            None => self.used(o),
        }
    }

    /// The same for what is called.
    pub fn called(&mut self, o: Callee) -> Value {
        match o {
            Callee::Label(l) => Value::Function(l),
            Callee::Other(o) => self.used(o),
        }
    }

    /// The word at a byte offset of H(l), or else of G(l).
    pub fn word_at(&self, l: u32, offset: i32) -> Result<Word, Halt> {
        self.state.core().heap.word(l, offset).ok_or(Halt::Stuck)
    }

    #[inline]
    pub fn is_in_heap(&self, l: u32) -> bool {
        !self.state.core().heap.is_segment(l)
    }

    #[inline]
    pub fn is_printed(&self, rule: S::Rule) -> bool {
        !self.is_threaded && self.state.core().switches.is_printed(rule)
    }

    /// Steps to (G, H, E, b′).
    #[inline(always)]
    pub fn next(&self, rule: impl Into<S::Rule>) -> Fired<S::Rule> {
        let rule = rule.into();
        self.state.core().switches.allow(rule).map(|()| (rule, None))
    }

    /// Steps to (G, H, E, G(l)).
    #[inline(always)]
    pub fn jump(&self, rule: impl Into<S::Rule>, l: u32) -> Fired<S::Rule> {
        self.next(rule).map(|(rule, _)| (rule, Some(l)))
    }

    /// Steps to (G, H, E·[id ↦ v], b′).
    #[inline(always)]
    pub fn assign(&mut self, rule: impl Into<S::Rule>, id: u32, v: impl Into<Word>) -> Fired<S::Rule> {
        let fired = self.next(rule)?;
        self.state.set_word(id, v.into());
        Ok(fired)
    }

    /// Steps to (G, H[l ↦ t′], E, b′), where t′ is H(l) with v at a byte offset.
    #[inline(always)]
    pub fn store(&mut self, rule: impl Into<S::Rule>, l: u32, offset: i32, v: Word) -> Fired<S::Rule> {
        let fired = self.next(rule)?;
        *self.state.core_mut().heap.word_mut(l, offset).ok_or(Halt::Stuck)? = v;
        Ok(fired)
    }

    /// Displays c, and steps to (G, H, E, b′).
    pub fn display(&mut self, rule: impl Into<S::Rule>, c: i32) -> Fired<S::Rule> {
        let fired = self.next(rule)?;
        self.io.print(itoa::Buffer::new().format(c).as_bytes());
        self.io.print(b"\n");
        Ok(fired)
    }

    /// Displays the string s and stops. vapor.jar writes it to stderr instead, under a heading.
    pub fn display_and_stop(&mut self, rule: S::Rule, s: u32) -> Fired<S::Rule> {
        let core = self.state.core_mut();
        if !core.program.standard.is_jar() {
            self.io.print(format!("{}\n", core.program.texts[s as usize]).as_bytes());
        }
        core.stop(Halt::Final);
        self.jump(rule, STOPPED)
    }
}
