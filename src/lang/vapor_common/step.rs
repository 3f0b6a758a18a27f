//! What both steppers call: the extension rules for operators, access to H, and the warnings about vapor.jar.

use super::ast::Value::{self, Address, Code, Function, Int};
use super::ast::{Action, Operand, Operator, Pair, Word, operand};
use super::rules::OperatorRule;
use super::state::{Core, Hazard, JAR_DEPTH, Roots};
use crate::machine::{Halt, Io};
use crate::source::Diagnostic;

/// `op(v1 v2)` where none of the paper's rules applies.
#[inline(always)]
pub fn operate(op: Operator, operands: Pair) -> Option<(OperatorRule, Value)> {
    let below = |c1: i32, c2: i32| Int((c1.cast_unsigned() < c2.cast_unsigned()).into());
    let (v1, v2) = match operands {
        Pair::Integers(c1, c2) if op == Operator::Lt => return Some((OperatorRule::Lt, below(c1, c2))),
        Pair::Integers(..) => return None,
        Pair::Others(v1, v2) => (v1, v2),
    };
    let sub = |l: u32, c1: i32, c2: i32| (OperatorRule::SubAddress, Address(l, c1.wrapping_sub(c2)));
    Some(match op {
        Operator::Lt => match (v1.address()?, v2.address()?) {
            ((l1, c1), (l2, c2)) if l1 == l2 => (OperatorRule::Lt, below(c1, c2)),
            _ => return None,
        },
        Operator::Add => {
            let ((l, c1), c2) = v1.address().zip(v2.integer()).or(v2.address().zip(v1.integer()))?;
            (OperatorRule::AddAddress, Address(l, c1.wrapping_add(c2)))
        }
        Operator::Sub => match (v1.address()?, v2.value()) {
            ((l, c1), Int(c2)) => sub(l, c1, c2),
            ((l1, c1), Address(l2, c2)) if l1 == l2 => sub(l1, c1, c2),
            _ => return None,
        },
        Operator::Eq => match (v1.value(), v2.value()) {
            (Address(..), Address(..) | Int(0))
            | (Function(_), Function(_) | Int(0))
            | (Code(_), Code(_) | Int(0))
            | (Int(0), _) => (OperatorRule::EqAddress, Int((v1 == v2).into())),
            _ => return None,
        },
        Operator::MulS | Operator::LtS => return None,
    })
}

/// Whether a branch takes the value for zero. Anything that is not an integer counts as non-zero.
#[inline(always)]
pub fn is_zero(v: Word) -> Option<bool> {
    if v.is_undefined() { None } else { Some(v == Word::ZERO) }
}

impl Core<'_> {
    /// The guard of an extension rule that `--strict` cannot exclude before the run.
    #[inline(always)]
    pub fn allow_extension(&self) -> Result<(), Halt> {
        if self.program.standard.is_strict() { Err(Halt::Stuck) } else { Ok(()) }
    }

    /// The value `v` of an operand that a rule is about to compute with, rather than just copy.
    #[inline(always)]
    pub fn used(&mut self, o: operand::Operand, v: Word, io: &mut dyn Io) -> Word {
        if v != Word::UNWRITTEN || self.program.standard.is_jar() { v } else { self.read_unwritten(o.index, io) }
    }

    #[cold]
    fn read_unwritten(&mut self, id: u32, io: &mut dyn Io) -> Word {
        self.warn(Hazard::Unwritten(id), io, |core| {
            let name = core.program.id_name(core.pc, id);
            Diagnostic::warning(format!(
                "warning: `{name}` holds a value that nobody wrote: 0 here, but undefined in vapor.jar"
            ))
            .help(match name.to_ascii_lowercase().as_str() {
                "true" | "false" | "null" | "none" | "nil" => {
                    "this is a variable's name: write 1 for true, and 0 for false and null"
                }
                _ if matches!(core.statement().action, Action::Call | Action::GotoComputed) => {
                    "if this is meant as a label, define it, and write it with a `:` before it"
                }
                _ => "the paper starts every variable, register and stack slot at 0, and so does a bare `ret`'s result",
            })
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
        if depth < self.checked_depth { Ok(()) } else { self.check_deep_call(depth, io) }
    }

    #[inline(never)]
    fn check_deep_call(&mut self, depth: usize, io: &mut dyn Io) -> Result<(), Halt> {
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
        let words = c as usize / 4;
        if !self.heap.fits_quota(words, roots, self.program.standard) {
            if self.program.standard.is_jar() {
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
    pub fn operate<R: From<OperatorRule>>(&self, op: Operator, operands: Pair) -> Result<(R, Value), Halt> {
        self.allow_extension()?;
        // The threaded dispatch passes an unwritten value as it is. `step` tries again, with 0 and a warning.
        if matches!(operands, Pair::Others(_, Word::UNWRITTEN)) && !self.program.standard.is_jar() {
            return Err(Halt::Stuck);
        }
        operate(op, operands).map(|(rule, v)| (rule.into(), v)).ok_or(Halt::Stuck)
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
        self.stop(Halt::Final);
    }

    #[cold]
    pub fn debug_print(&self, variables: &[Word], io: &mut dyn Io) {
        let operands = self.program.operands(self.statement());
        io.print(format!("{}\n", as_jar(self, operands, variables)).as_bytes());
    }
}

/// Operands as vapor.jar writes them, with blanks between.
pub fn as_jar(core: &Core<'_>, operands: &[Operand], variables: &[Word]) -> String {
    let program = core.program;
    let one = |operand: &Operand| match operand.value_in(variables) {
        Int(c @ ..0) => format!("{}{{{c}}}", c as u32),
        Int(c) => c.to_string(),
        Address(l, c) if core.heap.is_segment(l) => format!("<{}>{c:+}", program.segments[l as usize].name),
        Address(l, c) => format!("<Heap.{}>{c:+}", core.heap.number(l)),
        Value::Function(function) => format!("@{}", program.functions[function as usize].name),
        Value::Code(pc) => format!("@{}/{}", program.function_at(pc).name, program.label_at(pc)),
        Value::Text(text) => format!("\"{}\"", program.texts[text as usize].replace('\\', "\\\\").replace('"', "\\\"")),
        Value::Unwritten | Value::Unbound(_) => "?".to_owned(),
    };
    operands.iter().map(one).collect::<Vec<_>>().join(" ")
}
