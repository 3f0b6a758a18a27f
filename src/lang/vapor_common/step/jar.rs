//! Where a run must heed vapor.jar: the warnings about what that refuses, and its way of writing values.

use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Operand, Word};
use crate::lang::vapor_common::state::{Core, Hazard, JAR_DEPTH, Roots};
use crate::machine::{Halt, Io};
use crate::source::Diagnostic;

impl Core<'_> {
    /// What a rule sees in a variable that nobody wrote.
    #[cold]
    pub(super) fn read_unwritten(&mut self, id: u32, io: &mut dyn Io) -> Value {
        if self.program.standard.is_jar() {
            return Value::Unwritten;
        }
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
        Int(0)
    }

    fn warn(&mut self, hazard: Hazard, io: &mut dyn Io, warning: impl FnOnce(&Self) -> Diagnostic) {
        if self.warned.insert((self.pc, hazard)) {
            io.warn(warning(self).at(self.statement().span, ""));
        }
    }

    /// Checks a call that is made while `depth` calls are active.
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

    /// The label of a new block of c bytes.
    #[inline]
    pub fn allocate(&mut self, c: i32, roots: Roots<'_>, io: &mut dyn Io) -> Result<u32, Halt> {
        /// Clearing a larger block takes so long that a slice of such steps would pass the time-out.
        const QUICK_WORDS: usize = 1 << 14;
        let words = c as usize / 4;
        if words > QUICK_WORDS && io.should_stop() {
            return Err(Halt::Interrupted);
        }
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
}

/// Operands as vapor.jar writes them, with blanks between.
pub fn as_jar(core: &Core<'_>, operands: &[Operand], variable: impl Fn(u32) -> Word) -> String {
    let program = core.program;
    let one = |operand: &Operand| match operand.value_with(&variable) {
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
