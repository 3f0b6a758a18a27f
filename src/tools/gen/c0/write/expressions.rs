//! Expressions that do not fail, but for the few that a program dares.

use super::Writer;
use super::heap::{BOOL, INT, Ty};
use crate::lang::c0::syntax::Level::{L2, L3, L4};

const DIVISORS: [i32; 16] = [1, 2, 2, 3, 4, 5, 7, 8, 10, 16, 1000, 65536, -2, -3, -8, -7];

/// One way to write an expression whose operands have the given depth.
type Form<'r> = fn(&mut Writer<'r>, usize) -> String;

impl<'r> Writer<'r> {
    pub(super) fn expression(&mut self, ty: Ty, depth: usize) -> String {
        match ty {
            INT => self.integer(depth),
            BOOL => self.boolean(depth),
            _ => self.reference(ty, depth),
        }
    }

    pub(super) fn literal(&mut self) -> String {
        match self.random.integer() {
            n if n.unsigned_abs() > 1000 && self.random.percent(40) => format!("{n:#x}"),
            n => format!("({n})"),
        }
    }

    /// An expression at most `depth` operators deep, guards aside.
    pub(super) fn integer(&mut self, depth: usize) -> String {
        if depth == 0 {
            let stored = if self.random.percent(self.from(L4, 35)) { self.place(INT) } else { None };
            let known = stored.or_else(|| self.random.percent(80).then(|| self.variable(INT))?);
            return known.unwrap_or_else(|| self.literal());
        }
        let forms: [(usize, Form<'r>); 8] = [
            (60, Self::binary),
            (8, |this, _| this.integer(0)),
            (4, |this, depth| format!("(-{})", this.integer(depth))),
            (self.from(L2, 3), |this, depth| format!("(~{})", this.integer(depth))),
            (self.from(L2, 6), |this, depth| this.conditional(INT, depth)),
            (self.from(L3, 18), |this, depth| this.call(INT, depth).unwrap_or_else(|| this.binary(depth))),
            (self.from(L4, 4), |this, depth| this.effect().unwrap_or_else(|| this.binary(depth))),
            (if self.uses_header { 10 } else { 0 }, Self::through_floats),
        ];
        self.random.weighted(&forms)(self, depth - 1)
    }

    fn binary(&mut self, depth: usize) -> String {
        let op = self.random.weighted(&self.operators);
        let left = self.integer(depth);
        if matches!(op, "/" | "%") && self.random.percent(self.from(L2, 15)) {
            let divisor = self.integer_variable();
            return format!("({divisor} > 0 ? {left} {op} {divisor} : {})", self.integer(0));
        }
        let depth = self.random.within(0..=depth);
        format!("({left} {op} {})", self.right_operand(op, depth))
    }

    /// An operand with which `op` is defined.
    pub(super) fn right_operand(&mut self, op: &str, depth: usize) -> String {
        match op {
            "/" | "%" if self.dare() => self.integer(depth),
            "/" | "%" => match self.random.below(10) {
                0..5 => format!("({})", self.random.pick(&DIVISORS)),
                5 if self.dare() => self.random.pick(&["(-1)", "2147483647", "(-2147483648)"]).to_owned(),
                6 if self.level >= L2 => format!("(({} & 255) + 1)", self.integer(depth)),
                _ => format!("({} % 7 {})", self.integer(depth), self.random.pick(&["+ 7", "+ 8", "- 8"])),
            },
            "<<" | ">>" => match self.random.below(10) {
                0..4 => self.random.within(1..=8).to_string(),
                4..6 => self.random.pick(&["0", "1", "15", "16", "30", "31"]).to_owned(),
                _ => format!("({} & {})", self.integer(depth), self.random.pick(&[3, 7, 31])),
            },
            _ => self.integer(depth),
        }
    }

    /// Whether to leave a guard out. A draft that then fails is dropped, so a program dares only a few times.
    fn dare(&mut self) -> bool {
        let dares = self.dares > 0 && self.random.percent(30);
        self.dares -= usize::from(dares);
        dares
    }

    /// An integer that has the same value twice in one expression.
    pub(super) fn integer_variable(&mut self) -> String {
        self.variable(INT).unwrap_or_else(|| self.literal())
    }

    /// Calls of the course's header, on numbers so small that every float is exact.
    fn through_floats(&mut self, depth: usize) -> String {
        let x = self.integer(depth);
        let y = self.integer(0);
        format!("ftoi({}(itof({x} % 1000), itof({y} % 1000)))", self.random.pick(&["fadd", "fsub", "fmul"]))
    }

    pub(super) fn conditional(&mut self, ty: Ty, depth: usize) -> String {
        format!("({} ? {} : {})", self.boolean(depth.min(1)), self.expression(ty, depth), self.expression(ty, 0))
    }

    pub(super) fn boolean(&mut self, depth: usize) -> String {
        if depth == 0 {
            let known = match self.random.below(20) {
                0 => Some(self.random.percent(50).to_string()),
                1..6 => self.variable(BOOL),
                6..9 => self.place(BOOL),
                9 => self.same_reference(),
                _ => None,
            };
            return known.unwrap_or_else(|| self.comparison(0));
        }
        let forms: [(usize, Form<'r>); 8] = [
            (6, Self::boolean),
            (6, |this, depth| this.comparison(depth + 1)),
            (4, |this, depth| format!("({} && {})", this.boolean(depth), this.boolean(0))),
            (4, |this, depth| format!("({} || {})", this.boolean(0), this.boolean(depth))),
            (2, |this, depth| format!("(!{})", this.boolean(depth))),
            (1, |this, _| format!("({} {} {})", this.boolean(0), this.random.pick(&["==", "!="]), this.boolean(0))),
            (1, |this, _| this.conditional(BOOL, 0)),
            (self.from(L3, 4), |this, depth| this.call(BOOL, depth).unwrap_or_else(|| this.comparison(depth))),
        ];
        self.random.weighted(&forms)(self, depth - 1)
    }

    fn comparison(&mut self, depth: usize) -> String {
        let op = self.random.pick(&["<", "<", "<=", ">", ">", ">=", "==", "!="]);
        let left = self.integer(depth);
        // Two arbitrary integers are hardly ever equal, and equality is where comparisons go wrong.
        if matches!(op, "==" | "!=") || self.random.percent(25) {
            return format!("({left} % 3 {op} {})", self.random.pick(&["0", "0", "1", "-1"]));
        }
        format!("({left} {op} {})", self.integer(0))
    }

    /// A condition that has this value, for a reason that a compiler must work out.
    pub(super) fn certainly(&mut self, holds: bool) -> String {
        let x = self.integer_variable();
        let (truth, falsehood) = match self.random.below(5) {
            0 => (format!("{x} <= {x}"), format!("{x} < {x}")),
            1 => (format!("{x} + 1 != {x}"), format!("{x} + 1 == {x}")),
            2 => (format!("({x} & 7) >= 0"), format!("({x} & 7) > 7")),
            3 => (format!("{x} % 5 > -5"), format!("{x} % 5 >= 5")),
            _ => (format!("{x} >= -2147483648"), format!("{x} > 2147483647")),
        };
        format!("({})", if holds { truth } else { falsehood })
    }

    /// A call that gives a `ty`, if the budget allows one.
    pub(super) fn call(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let index = self.callee(|result| result == Some(ty))?;
        Some(self.call_of(index, depth))
    }

    pub(super) fn callee(&mut self, suits: impl Fn(Option<Ty>) -> bool) -> Option<usize> {
        let fits = |&index: &usize| suits(self.functions[index].result) && self.can_afford(self.functions[index].cost);
        let callable: Vec<usize> = (0..self.functions.len()).filter(fits).collect();
        let uncalled = callable.iter().copied().find(|&index| !self.functions[index].is_called);
        uncalled.or_else(|| self.random.pick_any(&callable))
    }

    pub(super) fn call_of(&mut self, index: usize, depth: usize) -> String {
        let function = self.functions[index].clone();
        self.functions[index].is_called = true;
        self.spend(function.cost);
        // One argument is deep, so that a call often stands among the arguments of another.
        let deep = self.random.below(function.parameters.len());
        let arguments = function.parameters.iter().enumerate().map(|(position, &ty)| match position {
            0 if function.is_recursive => self.random.within(1..=3).to_string(),
            _ if position == deep && self.random.percent(30) => {
                self.call(ty, 0).unwrap_or_else(|| self.expression(ty, depth))
            }
            _ if ty == INT && self.random.percent(self.from(L4, 15)) => self.effect().unwrap_or_else(|| self.literal()),
            _ => self.expression(ty, if position == deep { depth } else { 0 }),
        });
        format!("{}({})", function.name, arguments.collect::<Vec<_>>().join(", "))
    }
}
