//! Writes a random program that is valid and ends, by construction.
//!
//! Loops count to a small bound, a function calls only earlier ones or itself with a smaller first argument, and a
//! budget keeps the product of all that low. Whatever is computed is folded into the result.

mod expressions;
mod failures;
mod heap;
mod statements;

use rustc_hash::FxHashSet;

use crate::lang::c0::syntax::Level;
use crate::tools::r#gen::generator::Draft;
use crate::tools::r#gen::random::Random;
use heap::{BOOL, INT, Shape, Ty};

/// How many statements one call of a function may execute, roughly.
const FUNCTION_BUDGET: usize = 150;

struct Writer<'r> {
    random: &'r mut Random,
    level: Level,
    /// The weights of the integer operators. Each program has its own, so that some lean hard on a few.
    operators: Vec<(usize, &'static str)>,
    uses_header: bool,
    /// How many more operations may go unguarded, though they could fail.
    dares: usize,
    /// What each [`Ty`] is, and how it is written.
    types: Vec<(Shape, String)>,
    /// The finished declarations.
    items: Vec<String>,
    /// The names of the small fixed functions that have been written.
    helpers: FxHashSet<String>,
    functions: Vec<Function>,
    body: Body,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Ty>,
    result: Option<Ty>,
    /// Whether its first parameter is how deep it recurses.
    is_recursive: bool,
    cost: usize,
    is_called: bool,
}

/// The function that is being written.
#[derive(Default)]
struct Body {
    is_main: bool,
    result: Option<Ty>,
    variables: Vec<Variable>,
    names_taken: usize,
    /// How many blocks are open, and how often the innermost one runs.
    nesting: usize,
    repeats: usize,
    cost: usize,
    budget: usize,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Ty,
    /// A loop or a recursion ends only if nothing else assigns its counter.
    is_counter: bool,
    /// Whether its value has been used since it was assigned.
    is_read: bool,
}

pub fn program(random: &mut Random, level: Level, size: usize) -> Draft {
    let mut writer = Writer::new(random, level);
    let mut left = size;
    if level >= Level::L3 {
        writer.declare_types();
        for _ in 0..writer.random.within(size / 15..=size / 7 + 1) {
            let length = writer.random.within(1..=5);
            writer.function(length);
            left = left.saturating_sub(length + 1);
        }
    }
    let may_fail = writer.random.percent(if level >= Level::L3 { 18 } else { 10 });
    writer.main(left.max(size.div_ceil(4)), may_fail);
    Draft { text: writer.items.join("\n"), may_fail, is_unusual: writer.uses_header }
}

impl<'r> Writer<'r> {
    fn new(random: &'r mut Random, level: Level) -> Self {
        let all =
            [(6, "+"), (6, "-"), (4, "*"), (2, "/"), (2, "%"), (4, "^"), (1, "&"), (1, "|"), (2, "<<"), (2, ">>")];
        let known = if level == Level::L1 { &all[..5] } else { &all };
        let mut operators: Vec<_> =
            known.iter().map(|&(weight, op)| (weight * random.pick(&[0, 1, 1, 2]), op)).collect();
        operators.push((2, "+"));
        let uses_header = level >= Level::L3 && random.percent(3);
        let types = vec![(Shape::Scalar, "int".to_owned()), (Shape::Scalar, "bool".to_owned())];
        let (items, helpers, functions, body) = Default::default();
        Self { random, level, operators, uses_header, dares: 2, types, items, helpers, functions, body }
    }

    /// `weight` from `level` on, and 0 before it.
    fn from(&self, level: Level, weight: usize) -> usize {
        if self.level >= level { weight } else { 0 }
    }

    fn main(&mut self, length: usize, may_fail: bool) {
        self.body = Body { is_main: true, result: Some(INT), repeats: 1, budget: 60 * length, ..Body::default() };
        let crowd = if self.random.percent(30) { self.random.within(14..=24) } else { self.random.within(2..=6) };
        let mut text = self.declarations(crowd.min(length + 1));
        for ty in self.reference_types() {
            text += &self.declaration(ty);
        }
        let before = self.random.within(0..=length);
        text += &self.statements(before);
        if may_fail {
            text += &self.failure();
        }
        text += &self.statements(length - before);
        for index in (0..self.functions.len()).rev() {
            if !self.functions[index].is_called {
                text += &self.call_statement(index);
            }
        }
        text += &self.ending();
        self.items.push(format!("int main() {{ {text} }}"));
    }

    fn function(&mut self, length: usize) {
        let name = format!("f{}", self.functions.len() + 1);
        let reference = self.random.pick_any(&self.reference_types()).unwrap_or(INT);
        let result = self.random.weighted(&[(12, Some(INT)), (2, Some(BOOL)), (2, Some(reference)), (2, None)]);
        let is_recursive = result == Some(INT) && self.random.percent(25);
        let count = self.random.weighted(&[(2, 0), (3, 1), (5, 2), (3, 3), (2, 4), (2, 7), (1, 9), (1, 13)]);
        self.body = Body { result, repeats: 1, budget: FUNCTION_BUDGET, ..Body::default() };
        if is_recursive {
            self.add_variable("depth".to_owned(), INT, true);
        }
        for _ in 0..count {
            let ty = self.any_type();
            let name = self.new_name();
            self.add_variable(name, ty, false);
        }
        let parameters = self.body.variables.clone();
        let declared: Vec<_> = parameters.iter().map(|it| format!("{} {}", self.type_name(it.ty), it.name)).collect();
        let signature = format!("{} {name}({})", result.map_or("void", |ty| self.type_name(ty)), declared.join(", "));
        if self.random.percent(15) {
            self.items.push(format!("{signature};"));
        }
        let locals = if self.random.percent(8) { 12 } else { 1 };
        let mut text = self.declarations(locals) + &self.statements(length);
        if is_recursive {
            text += &self.recursion(&name, &parameters[1..]);
        }
        text += &self.ending();
        self.items.push(format!("{signature} {{ {text} }}"));
        let parameters = parameters.iter().map(|parameter| parameter.ty).collect();
        let cost = self.body.cost * if is_recursive { 4 } else { 1 };
        self.functions.push(Function { name, parameters, result, is_recursive, cost, is_called: false });
    }

    /// A call of the function by itself with its integers in another order, which tests moves between registers.
    fn recursion(&mut self, name: &str, parameters: &[Variable]) -> String {
        let mut integers: Vec<&str> = parameters.iter().filter(|it| it.ty == INT).map(|it| it.name.as_str()).collect();
        self.random.shuffle(&mut integers);
        let arguments = parameters.iter().filter_map(|it| if it.ty == INT { integers.pop() } else { Some(&it.name) });
        let call = format!("{name}({})", ["depth - 1"].into_iter().chain(arguments).collect::<Vec<_>>().join(", "));
        if self.random.percent(30) {
            format!("if (depth > 0) return {call};")
        } else {
            format!("if (depth > 0) {} += {call};", self.assignable())
        }
    }

    /// Writes a fixed function the first time that it is needed, and gives its name.
    fn helper(&mut self, name: &str, definition: impl FnOnce(&mut Self) -> String) -> String {
        if self.helpers.insert(name.to_owned()) {
            let definition = definition(self);
            self.items.push(definition);
        }
        name.to_owned()
    }

    /// `a` to `z`, then `a1` and so on. The letters of counters and functions are left out.
    fn new_name(&mut self) -> String {
        const LETTERS: &[u8] = b"abcdeghkmnpqrstuvwxyz";
        let round = self.body.names_taken / LETTERS.len();
        let letter = LETTERS[self.body.names_taken % LETTERS.len()];
        self.body.names_taken += 1;
        if round == 0 { char::from(letter).to_string() } else { format!("{}{round}", char::from(letter)) }
    }

    fn add_variable(&mut self, name: String, ty: Ty, is_counter: bool) {
        self.body.variables.push(Variable { name, ty, is_counter, is_read: false });
    }

    /// The places among the variables in scope of those that suit.
    fn variables(&self, suits: impl Fn(&Variable) -> bool) -> Vec<usize> {
        (0..self.body.variables.len()).filter(|&index| suits(&self.body.variables[index])).collect()
    }

    /// A variable to read, by preference one whose value has had no effect yet.
    fn variable(&mut self, ty: Ty) -> Option<String> {
        let unread = self.variables(|it| it.ty == ty && !it.is_read);
        let among =
            if !unread.is_empty() && self.random.percent(50) { unread } else { self.variables(|it| it.ty == ty) };
        let variable = &mut self.body.variables[self.random.pick_any(&among)?];
        variable.is_read = true;
        Some(variable.name.clone())
    }

    /// An integer variable to update. Every function begins by declaring one.
    fn assignable(&mut self) -> String {
        let index = self.random.pick(&self.variables(|it| it.ty == INT && !it.is_counter));
        self.body.variables[index].is_read = false;
        self.body.variables[index].name.clone()
    }

    fn can_afford(&self, cost: usize) -> bool {
        self.body.cost + cost * self.body.repeats <= self.body.budget
    }

    fn spend(&mut self, cost: usize) {
        self.body.cost += cost * self.body.repeats;
    }
}
