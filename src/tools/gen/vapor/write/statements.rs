//! Arithmetic, branches, loops and calls.

use super::{Kind, MAX_CALL_DEPTH, Variable, Writer};

const MAX_NESTING: usize = 3;
const MAX_VARIABLES: usize = 40;

/// One way to write a statement.
type Form<'r> = fn(&mut Writer<'r>);

impl<'r> Writer<'r> {
    /// About `length` statements of a source language, counting those inside others. Each is a few instructions.
    pub(super) fn statements(&mut self, mut length: usize) {
        while length > 0 {
            let nests = length > 1 && self.body.nesting < MAX_NESTING && self.random.percent(30);
            let inner = if nests { self.random.within(1..=(length - 1).min(5)) } else { 0 };
            let rounds = self.random.within(1..=4);
            self.body.cost += self.body.repeats;
            match inner {
                0 => self.simple(),
                _ if self.random.percent(45) && self.can_afford(rounds * inner) => self.repetition(rounds, inner),
                _ => self.choice(inner),
            }
            length -= inner + 1;
        }
    }

    fn simple(&mut self) {
        let has_room = usize::from(self.body.variables.len() < MAX_VARIABLES);
        let unusual = usize::from(self.is_unusual);
        let forms: [(usize, Form<'r>); 11] = [
            (25, |this| {
                let value = this.integer(2);
                this.absorb(&value);
            }),
            (8 * has_room, |this| _ = this.declare_integer()),
            (4, Self::exchange),
            (8, |this| {
                let value = this.integer(1);
                this.emit(format!("PrintIntS({value})"));
            }),
            // Nothing reads this result, but it must not land on a register that is in use.
            (2, |this| _ = this.integer(1)),
            (18, Self::any_call),
            (10, Self::use_field),
            (10, Self::use_element),
            (5 * has_room, Self::new_reference),
            (15 * unusual, Self::unusual_memory),
            (5 * unusual, Self::computed_jump),
        ];
        self.random.weighted(&forms)(self);
    }

    /// Emits what computes an integer, and gives the operand that holds it.
    pub(super) fn integer(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.operand();
        }
        let op = self.random.weighted(&[(5, "Add"), (5, "Sub"), (4, "MulS"), (1, "Eq"), (1, "LtS"), (1, "Lt")]);
        let depths = [self.random.below(depth), self.random.below(depth)];
        let [left, right] = depths.map(|depth| self.integer(depth));
        self.compute(format!("{op}({left} {right})"))
    }

    pub(super) fn declare_integer(&mut self) -> String {
        let value = if self.random.percent(60) {
            self.literal()
        } else {
            format!("{}({} {})", self.random.pick(&["Add", "Sub", "MulS"]), self.operand(), self.operand())
        };
        let x = self.declare(Kind::Integer);
        self.emit(format!("{x} = {value}"));
        x
    }

    /// Makes some variable depend on a value.
    pub(super) fn absorb(&mut self, value: &str) {
        let x = self.assignable();
        let op = self.random.pick(&["Add", "Sub"]);
        let (left, right) = if self.random.percent(50) { (x.as_str(), value) } else { (value, x.as_str()) };
        self.emit(format!("{x} = {op}({left} {right})"));
    }

    /// Makes `sum` depend on all of these variables.
    pub(super) fn fold_into(&mut self, sum: &str, variables: &[Variable]) {
        for variable in variables.iter().filter(|variable| variable.name != sum) {
            let value = self.digest(variable);
            self.emit(format!("{sum} = MulS({sum} 31)\n{sum} = Add({sum} {value})"));
        }
    }

    fn exchange(&mut self) {
        let x = self.assignable();
        let y = self.assignable();
        let t = self.compute(x.clone());
        self.emit(format!("{x} = {y}\n{y} = {t}"));
    }

    fn condition(&mut self) -> String {
        let op = self.random.pick(&["LtS", "LtS", "Lt", "Eq"]);
        let left = self.operand();
        let right = if self.random.percent(15) { left.clone() } else { self.operand() };
        self.compute(format!("{op}({left} {right})"))
    }

    fn choice(&mut self, length: usize) {
        let condition = self.condition();
        let branch = self.random.pick(&["if0", "if0", "if"]);
        let name = self.label("if");
        self.emit(format!("{branch} {condition} goto :{name}_else"));
        self.block(length.div_ceil(2));
        self.emit(format!("goto :{name}_end\n{name}_else:"));
        self.block(length / 2);
        self.emit(format!("{name}_end:"));
    }

    fn repetition(&mut self, rounds: usize, length: usize) {
        let outer = self.body.variables.len();
        let name = self.label("while");
        // No later statement reads this, so only the jump back keeps it alive.
        let step = self.integer(1);
        let i = self.declare(Kind::Counter);
        self.body.repeats *= rounds;
        if self.random.percent(70) {
            self.emit(format!("{i} = 0\n{name}_top:"));
            let goes_on = self.compute(format!("LtS({i} {rounds})"));
            self.emit(format!("if0 {goes_on} goto :{name}_end"));
            self.absorb(&step);
            self.block(length);
            self.emit(format!("{i} = Add({i} 1)\ngoto :{name}_top\n{name}_end:"));
        } else {
            self.emit(format!("{i} = {rounds}\n{name}_top:"));
            self.absorb(&step);
            self.block(length);
            self.emit(format!("{i} = Sub({i} 1)\nif {i} goto :{name}_top"));
        }
        self.body.repeats /= rounds;
        self.body.variables.truncate(outer);
    }

    fn block(&mut self, length: usize) {
        let outer = self.body.variables.len();
        self.body.nesting += 1;
        self.statements(length);
        self.body.nesting -= 1;
        let own = self.body.variables.split_off(outer);
        let sum = self.assignable();
        self.fold_into(&sum, &own);
    }

    fn computed_jump(&mut self) {
        let condition = self.condition();
        let name = self.label("jump");
        let target = self.compute(format!(":{name}_a"));
        let x = self.assignable();
        self.emit(format!("if0 {condition} goto :{name}\n{target} = :{name}_b\n{name}:\ngoto {target}"));
        self.emit(format!("{name}_a:\n{x} = Add({x} 1)\n{name}_b:"));
    }

    fn any_call(&mut self) {
        let fits = |&index: &usize| {
            self.can_afford(self.functions[index].cost) && self.functions[index].call_depth < MAX_CALL_DEPTH
        };
        let callable: Vec<usize> = (0..self.functions.len()).filter(fits).collect();
        let uncalled = callable.iter().copied().find(|&index| !self.functions[index].is_called);
        match uncalled.or_else(|| self.random.pick_any(&callable)) {
            Some(index) => self.call(index),
            None => self.use_field(),
        }
    }

    pub(super) fn call(&mut self, index: usize) {
        let function = self.functions[index].clone();
        self.functions[index].is_called = true;
        self.body.cost += function.cost * self.body.repeats;
        self.body.call_depth = self.body.call_depth.max(function.call_depth);
        let callee = if self.random.percent(50) {
            format!(":{}", function.name)
        } else {
            let object = self.checked(Kind::Object);
            let t = self.compute(format!("[{object}]"));
            self.emit(format!("{t} = [{t}+{}]", 4 * index));
            t
        };
        let arguments = function.parameters.iter().map(|&kind| match kind {
            Kind::Counter => self.random.within(1..=3).to_string(),
            Kind::Integer => self.operand(),
            _ => self.reference(kind),
        });
        let arguments = arguments.collect::<Vec<_>>().join(" ");
        self.invoke(&callee, &arguments, function.has_result);
    }

    pub(super) fn invoke(&mut self, callee: &str, arguments: &str, has_result: bool) {
        let call = format!("call {callee}({arguments})");
        if has_result {
            let result = self.compute(call);
            self.absorb(&result);
        } else {
            self.emit(call);
        }
    }
}
