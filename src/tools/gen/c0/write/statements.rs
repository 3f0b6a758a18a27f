//! Statements, and the folding of every variable into a function's result.

use super::heap::{BOOL, INT, Ty, weighted_sum};
use super::{Variable, Writer};
use crate::lang::c0::syntax::Level::{L1, L2, L3, L4};

const MAX_NESTING: usize = 3;
const MAX_VARIABLES: usize = 40;
/// How many values are folded in one statement.
const TERMS_IN_A_SUM: usize = 5;

/// One way to write a statement, if what it needs is in scope.
type Form<'r> = fn(&mut Writer<'r>) -> Option<String>;

impl<'r> Writer<'r> {
    /// About `length` statements, counting those inside others.
    pub(super) fn statements(&mut self, mut length: usize) -> String {
        let mut text = String::new();
        while length > 0 {
            let can_nest = self.level >= L2 && length > 1 && self.body.nesting < MAX_NESTING;
            let inner =
                if can_nest && self.random.percent(35) { self.random.within(1..=(length - 1).min(5)) } else { 0 };
            self.spend(1);
            text += &if inner > 0 { self.compound(inner) } else { self.simple() };
            length -= inner + 1;
        }
        text
    }

    fn simple(&mut self) -> String {
        let has_room = usize::from(self.body.variables.len() < MAX_VARIABLES);
        let forms: [(usize, Form<'r>); 13] = [
            (30, |this| Some(this.update())),
            (12, Self::overwrite),
            (12 * has_room, |this| {
                let ty = this.any_type();
                Some(this.declaration(ty))
            }),
            (2 * has_room, |this| Some(this.late_definition())),
            (3 * has_room, Self::rotation),
            (self.from(L2, 3), |this| Some(format!("{}{};", this.assignable(), this.random.pick(&["++", "--"])))),
            (self.from(L2, 1), |this| Some(format!("{};", this.integer(1)))),
            (self.from(L2, 3), Self::early_return),
            (self.from(L2, 3), |this| Some(this.skipped_failure())),
            (self.from(L3, 2), |this| Some(format!("assert({});", this.certainly(true)))),
            (self.from(L3, 10), |this| this.callee(|_| true).map(|index| this.call_statement(index))),
            (self.from(L4, 35), Self::store),
            (self.from(L4, 8), Self::follow_link),
        ];
        self.random.weighted(&forms)(self).unwrap_or_else(|| self.update())
    }

    fn compound(&mut self, length: usize) -> String {
        let rounds = self.random.weighted(&[(1, 0), (1, 1), (6, 2), (6, 3), (3, 5), (2, 8)]);
        match self.random.below(20) {
            0..9 if self.can_afford(rounds * length) => self.repetition(rounds, length),
            9 => self.block(length),
            10..14 => format!("if ({}) {}", self.boolean(2), self.block(length)),
            14 => {
                // The `else` belongs to the inner `if`.
                let outer = self.boolean(0);
                let inner = self.boolean(0);
                format!("if ({outer}) if ({inner}) {} else {}", self.block(length), self.update())
            }
            _ => {
                let condition = self.boolean(2);
                let otherwise = (length / 2).max(1);
                format!("if ({condition}) {} else {}", self.block(length.div_ceil(2)), self.block(otherwise))
            }
        }
    }

    fn repetition(&mut self, rounds: usize, length: usize) -> String {
        let outer = self.body.variables.len();
        let repeats = self.body.repeats;
        let bound =
            if self.random.percent(20) { format!("({} & 3) + 1", self.integer_variable()) } else { rounds.to_string() };
        let is_while = self.random.percent(30);
        // The counter of a `while` stays in scope, so it needs a name of its own.
        let i = if is_while { self.new_name() } else { ["i", "j", "l"][self.body.nesting].to_owned() };
        self.add_variable(i.clone(), INT, true);
        self.body.repeats *= bound.parse().unwrap_or(4).max(1);
        let text = if is_while {
            let also = if self.random.percent(25) { format!("&& {}", self.boolean(0)) } else { String::new() };
            format!("int {i} = {bound}; while ({i} > 0 {also}) {{ {} {i}--; }}", self.scope(length))
        } else {
            let head = match self.random.below(6) {
                0 => format!("{i} = {bound}; {i} >= 1; {i} -= 1"),
                // This counter wraps around.
                1 => format!("{i} = {}; {i} > 0; {i}++", i32::MAX - rounds.saturating_sub(1) as i32),
                _ => format!("{i} = 0; {i} < ({bound}); {i}++"),
            };
            format!("for (int {head}) {}", self.block(length))
        };
        self.body.repeats = repeats;
        self.body.variables.truncate(outer);
        text
    }

    fn block(&mut self, length: usize) -> String {
        format!("{{ {} }}", self.scope(length))
    }

    /// The statements of a block. What its own variables still hold is added to an outer one.
    fn scope(&mut self, length: usize) -> String {
        let outer = self.body.variables.len();
        self.body.nesting += 1;
        let mut text = self.statements(length);
        self.body.nesting -= 1;
        let mut own = self.body.variables.split_off(outer);
        own.retain(|variable| !variable.is_read);
        for sum in self.sums(&own) {
            text += &format!("{} += {sum};", self.assignable());
        }
        text
    }

    pub(super) fn declarations(&mut self, count: usize) -> String {
        let declare = |_| {
            let e = if self.random.percent(50) { self.literal() } else { self.integer(1) };
            self.declare(INT, &e)
        };
        (0..count).map(declare).collect()
    }

    pub(super) fn declaration(&mut self, ty: Ty) -> String {
        let e = self.expression(ty, 2);
        self.declare(ty, &e)
    }

    fn declare(&mut self, ty: Ty, e: &str) -> String {
        let name = self.new_name();
        self.add_variable(name.clone(), ty, false);
        format!("{} {name} = {e};", self.type_name(ty))
    }

    fn late_definition(&mut self) -> String {
        let x = self.new_name();
        let definition = match self.level {
            L1 => format!("{x} = {};", self.integer(2)),
            _ => format!("if ({}) {x} = {}; else {x} = {};", self.boolean(1), self.integer(1), self.integer(1)),
        };
        self.add_variable(x.clone(), INT, false);
        format!("int {x}; {definition}")
    }

    fn update(&mut self) -> String {
        let change = self.change();
        format!("{} {change};", self.assignable())
    }

    /// `op= e`, mostly with an operator that loses nothing of the old value.
    pub(super) fn change(&mut self) -> String {
        let keeping = if self.level == L1 { &["+", "-"][..] } else { &["+", "-", "^"] };
        if self.random.percent(15) {
            let op = self.random.weighted(&self.operators);
            return format!("{op}= {}", self.right_operand(op, 1));
        }
        let depth = self.random.weighted(&[(4, 1), (10, 2), (4, 3), (1, 4)]);
        format!("{}= {}", self.random.pick(keeping), self.integer(depth))
    }

    /// Assigns a variable whose old value has had its effect.
    fn overwrite(&mut self) -> Option<String> {
        let index = self.random.pick_any(&self.variables(|it| it.is_read && !it.is_counter))?;
        let Variable { name, ty, .. } = self.body.variables[index].clone();
        let e = match ty {
            // A destination that is also the second operand trips up two-address code.
            INT if self.random.percent(70) => format!("{} - {name}", self.integer(2)),
            _ => self.expression(ty, 2),
        };
        self.body.variables[index].is_read = false;
        Some(format!("{name} = {e};"))
    }

    /// Moves values in a cycle, which copy propagation and SSA form get wrong.
    fn rotation(&mut self) -> Option<String> {
        let mut all = self.variables(|it| it.ty == INT && !it.is_counter);
        self.random.shuffle(&mut all);
        let cycle = all.get(..self.random.within(2..=3))?;
        let mut names: Vec<String> = cycle.iter().map(|&index| self.body.variables[index].name.clone()).collect();
        names.push(self.new_name());
        let moves: String = names.windows(2).map(|pair| format!("{} = {};", pair[0], pair[1])).collect();
        Some(format!("int {} = {}; {moves}", names[cycle.len()], names[0]))
    }

    /// In `main` it is never taken, since the rest of the program would be lost.
    fn early_return(&mut self) -> Option<String> {
        let is_dead = self.body.is_main || self.random.percent(40);
        let condition = if is_dead { self.certainly(false) } else { self.boolean(1) };
        let unread = self.variables(|it| !it.is_read);
        let result = self.body.result.map(|ty| self.expression(ty, 1)).unwrap_or_default();
        for index in unread {
            self.body.variables[index].is_read = false;
        }
        Some(if self.random.percent(20) {
            format!("if ({condition}) {{ return {result}; {} }}", self.update())
        } else {
            format!("if ({condition}) return {result};")
        })
    }

    pub(super) fn call_statement(&mut self, index: usize) -> String {
        let call = self.call_of(index, 1);
        match self.functions[index].result {
            None => format!("{call};"),
            Some(ty) => {
                let value = self.digest(&call, ty);
                format!("{} += {value};", self.assignable())
            }
        }
    }

    /// Integers that together depend on all of these variables.
    fn sums(&mut self, variables: &[Variable]) -> Vec<String> {
        let terms: Vec<String> = variables.iter().map(|it| self.digest(&it.name, it.ty)).collect();
        terms.chunks(TERMS_IN_A_SUM).map(weighted_sum).collect()
    }

    /// The end of a function. Every variable is used here, so all are live up to it.
    pub(super) fn ending(&mut self) -> String {
        let mut sums = self.sums(&self.body.variables.clone());
        let mut text = String::new();
        let mut sum = sums.remove(0);
        if !sums.is_empty() {
            text = format!("int sum = {sum};");
            text.extend(sums.iter().map(|more| format!("sum = 31 * sum + {more};")));
            sum = "sum".to_owned();
        }
        let kept = |this: &mut Self| this.place(INT).map(|place| format!("{place} += {sum};"));
        text + &match self.body.result {
            Some(INT) if self.random.percent(self.from(L2, 15)) => {
                format!("if ({}) return {sum}; else return ~({sum});", self.boolean(0))
            }
            Some(INT) => format!("return {sum};"),
            Some(BOOL) => format!("return ({sum}) % 3 > 0;"),
            Some(ty) => format!("{} return {};", kept(self).unwrap_or_default(), self.expression(ty, 1)),
            None => kept(self).unwrap_or_else(|| format!("assert({sum} != 123456789);")),
        }
    }
}
