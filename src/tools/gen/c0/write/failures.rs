//! Code that raises an exception: where it must, where it must not be reached, and two at once.

use super::Writer;
use super::heap::{INT, Shape};
use crate::lang::c0::syntax::Level::{L1, L2, L3, L4};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exception {
    Arith,
    Abort,
    Mem,
}

/// One way to write a failure.
type Form<'r> = fn(&mut Writer<'r>) -> String;

impl<'r> Writer<'r> {
    /// Statements that end the program.
    pub(super) fn failure(&mut self) -> String {
        let forms: [(usize, Form<'r>); 7] = [
            (4, |this| format!("{} += {};", this.assignable(), this.any_failing())),
            // An optimiser may drop the value of these, but not the failure.
            (2, |this| format!("int unused = {};", this.any_failing())),
            (1, |this| format!("{} += 0 * {};", this.assignable(), this.any_failing())),
            (self.from(L2, 1), |this| format!("{};", this.any_failing())),
            (self.from(L3, 2), |this| format!("assert({});", this.certainly(false))),
            (self.from(L3, 8), Self::race),
            (self.from(L4, 6), Self::bad_store),
        ];
        self.random.weighted(&forms)(self)
    }

    /// A failure that is never evaluated, unless a compiler hoists it or does not short-circuit.
    pub(super) fn skipped_failure(&mut self) -> String {
        let failing = self.any_failing();
        let x = self.assignable();
        match self.random.below(4) {
            0 => format!("if ({} && {failing} > 0) {x}++;", self.certainly(false)),
            1 => format!("if ({} || {failing} > 0) {x}++;", self.certainly(true)),
            2 => format!("{x} += {} ? 1 : {failing};", self.certainly(true)),
            _ => format!("while ({}) {x} += {failing};", self.certainly(false)),
        }
    }

    /// Two failures in one expression. Which exception is raised shows the order of evaluation.
    fn race(&mut self) -> String {
        let mut exceptions = self.exceptions();
        self.random.shuffle(&mut exceptions);
        let first = self.failing(exceptions[0]);
        let second = self.failing(exceptions[1]);
        let e = match self.random.below(5) {
            0 => format!("{first} {} {second}", self.random.weighted(&self.operators)),
            1 => format!("{first} {} {second} ? 1 : 2", self.random.pick(&["<", "<=", ">", ">=", "=="])),
            _ => {
                let pair = self.helper("pair", |_| "int pair(int a, int b) { return a - b; }".to_owned());
                format!("{pair}({first}, {second})")
            }
        };
        format!("{} += {e};", self.assignable())
    }

    /// An assignment to no place, whose right side may fail too.
    fn bad_store(&mut self) -> String {
        let (ty, place) = match self.random.below(4) {
            0 | 1 => ("int* none = NULL;".to_owned(), "*none".to_owned()),
            2 => (format!("{} none = NULL;", self.null_struct()), "none->key".to_owned()),
            _ => {
                let (length, index) = self.bad_index();
                (format!("int[] few = alloc_array(int, {length});"), format!("few[{index}]"))
            }
        };
        let e = if self.random.percent(50) { self.failing(Exception::Arith) } else { self.integer(1) };
        format!("{ty} {place} {} {e};", self.random.pick(&["=", "=", "+=", "/="]))
    }

    fn exceptions(&self) -> Vec<Exception> {
        let all = [(L1, Exception::Arith), (L3, Exception::Abort), (L4, Exception::Mem)];
        all.into_iter().filter(|&(level, _)| self.level >= level).map(|(_, exception)| exception).collect()
    }

    fn any_failing(&mut self) -> String {
        let exception =
            if self.random.percent(self.from(L4, 40)) { Exception::Mem } else { self.random.pick(&self.exceptions()) };
        self.failing(exception)
    }

    /// An integer expression that raises the exception.
    fn failing(&mut self, exception: Exception) -> String {
        match exception {
            Exception::Arith => self.undefined(),
            Exception::Abort => {
                let definition = "int checked(bool ok) { assert(ok); return 1; }";
                format!("{}({})", self.helper("checked", |_| definition.to_owned()), self.certainly(false))
            }
            Exception::Mem => self.bad_load(),
        }
    }

    fn undefined(&mut self) -> String {
        let e = self.integer(0);
        let x = self.integer_variable();
        let division = self.random.pick(&["/", "%"]);
        let shift = self.random.pick(&["<<", ">>"]);
        match self.random.below(if self.level == L1 { 4 } else { 7 }) {
            0 => format!("({e} {division} 0)"),
            1 => format!("({e} {division} ({x} - {x}))"),
            2 => format!("(-2147483648 {division} -1)"),
            3 => format!("((2147483647 + 1) {division} ({x} - {x} - 1))"),
            4 | 5 => format!("({e} {shift} {})", self.random.pick(&["32", "32", "33", "-1", "256", "-2147483648"])),
            _ => format!("({e} {shift} ({x} | 32))"),
        }
    }

    fn bad_load(&mut self) -> String {
        match self.random.below(7) {
            0 => "(**alloc(int*))".to_owned(),
            1 => format!("(*alloc({}))->key", self.null_struct()),
            2 => "(*alloc(int[]))[0]".to_owned(),
            3 => format!("alloc_array(int, {})[0]", self.random.pick(&["-1", "-2147483648", "-1073741824"])),
            _ => {
                let arrays = self.variables(|it| matches!(self.shape(it.ty), Shape::Array(INT, _)));
                let known = self.random.pick_any(&arrays).map(|index| self.body.variables[index].clone());
                match known.map(|array| (array.name, self.shape(array.ty))) {
                    Some((array, Shape::Array(_, length))) => format!("{array}[{length}]"),
                    _ => {
                        let (length, index) = self.bad_index();
                        format!("alloc_array(int, {length})[{index}]")
                    }
                }
            }
        }
    }

    /// A length, and an index outside it. Some of these wrap to 0 when they are scaled to bytes.
    fn bad_index(&mut self) -> (i32, i32) {
        let length = self.random.within(0..=4) as i32;
        (length, self.random.pick(&[length, length, -1, 1 << 30, i32::MAX, i32::MIN]))
    }

    /// A pointer type whose field `key` is not at offset 0.
    fn null_struct(&mut self) -> String {
        self.helper("struct cell*", |_| "struct cell { int first; int key; };".to_owned())
    }
}
