//! Writes a random program of the kind that a MiniJava compiler makes: objects, tables of methods, checked arrays.
//!
//! It is structured, though Vapor is not. A variable is used only in the block that assigned it first, so none is
//! ever undefined. Loops count to a small bound, and a function calls only earlier ones, or itself a few times.

mod memory;
mod statements;

use crate::tools::r#gen::generator::Draft;
use crate::tools::r#gen::random::Random;

/// How many statements one call of a function may execute, roughly.
const FUNCTION_BUDGET: usize = 100;

/// With this, and four activations for a recursion, calls stay below vapor.jar's 128.
const MAX_CALL_DEPTH: usize = 100;

struct Writer<'r> {
    random: &'r mut Random,
    /// Whether it uses forms that vapor.jar runs but compilers seldom make, such as a computed `goto`.
    is_unusual: bool,
    /// How many fields each object has, and how many elements each array.
    fields: usize,
    elements: usize,
    labels_taken: usize,
    functions: Vec<Function>,
    body: Body,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Kind>,
    has_result: bool,
    cost: usize,
    call_depth: usize,
    is_called: bool,
}

/// The function that is being written.
#[derive(Default)]
struct Body {
    text: String,
    variables: Vec<Variable>,
    names_taken: usize,
    temporaries_taken: usize,
    /// How many blocks are open, and how often the innermost one runs.
    nesting: usize,
    repeats: usize,
    cost: usize,
    budget: usize,
    call_depth: usize,
}

#[derive(Clone)]
struct Variable {
    name: String,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Integer,
    /// An integer that only its loop or recursion assigns.
    Counter,
    /// The table of methods, then the fields.
    Object,
    /// The length, then the elements.
    Array,
}

pub fn program(random: &mut Random, size: usize) -> Draft {
    let is_unusual = random.percent(25);
    let fields = random.within(1..=4);
    let elements = random.within(1..=6);
    let (labels_taken, functions, body) = Default::default();
    let mut writer = Writer { random, is_unusual, fields, elements, labels_taken, functions, body };
    let mut left = size;
    let mut functions = String::new();
    for _ in 0..writer.random.within(size / 15..=size / 7 + 1) {
        let length = writer.random.within(1..=5);
        functions += &writer.function(length);
        left = left.saturating_sub(length + 1);
    }
    let may_fail = writer.random.percent(10);
    let main = writer.main(left.max(size.div_ceil(4)), may_fail);
    let methods: String = writer.functions.iter().map(|function| format!(":{}\n", function.name)).collect();
    let globals = if is_unusual { "var globals\n7\n-1\n" } else { "" };
    Draft { text: format!("const vmt\n{methods}{globals}{main}{functions}"), may_fail, is_unusual }
}

impl Writer<'_> {
    fn main(&mut self, length: usize, may_fail: bool) -> String {
        self.body = Body { repeats: 1, budget: 40 * length, ..Body::default() };
        // Vapor-M has 23 registers.
        let crowd = if self.random.percent(30) { self.random.within(16..=28) } else { self.random.within(2..=6) };
        for _ in 0..crowd.min(2 * length) {
            self.declare_integer();
        }
        self.allocate(Kind::Object);
        self.allocate(Kind::Array);
        let before = self.random.within(0..=length);
        self.statements(before);
        if may_fail {
            self.failure();
        }
        self.statements(length - before);
        for index in (0..self.functions.len()).rev() {
            if !self.functions[index].is_called {
                self.call(index);
            }
        }
        for variable in self.body.variables.clone() {
            let value = self.digest(&variable);
            self.emit(format!("PrintIntS({value})"));
        }
        format!("func Main()\n{}ret\n", self.body.text)
    }

    fn function(&mut self, length: usize) -> String {
        let name = format!("f{}", self.functions.len() + 1);
        let has_result = !self.is_unusual || self.random.percent(70);
        let is_recursive = self.random.percent(20);
        self.body = Body { repeats: 1, budget: FUNCTION_BUDGET, ..Body::default() };
        if is_recursive {
            self.body.variables.push(Variable { name: "depth".to_owned(), kind: Kind::Counter });
        }
        // Vapor-M passes four arguments in registers.
        for _ in 0..self.random.weighted(&[(1, 0), (2, 1), (3, 2), (3, 3), (2, 4), (3, 5), (2, 7), (1, 11)]) {
            let kind = self.random.weighted(&[(6, Kind::Integer), (2, Kind::Object), (1, Kind::Array)]);
            self.declare(kind);
        }
        let parameters = self.body.variables.clone();
        for _ in 0..if self.random.percent(10) { 12 } else { 1 } {
            self.declare_integer();
        }
        self.statements(length);
        if is_recursive {
            self.recursion(&name, &parameters[1..], has_result);
        }
        let sum = self.assignable();
        self.fold_into(&sum, &self.body.variables.clone());
        self.emit(if has_result { format!("ret {sum}") } else { format!("PrintIntS({sum})\nret") });

        let (names, parameters): (Vec<_>, _) = parameters.into_iter().map(|it| (it.name, it.kind)).unzip();
        let text = format!("func {name}({})\n{}", names.join(" "), self.body.text);
        let activations = if is_recursive { 4 } else { 1 };
        let cost = self.body.cost * activations;
        let call_depth = self.body.call_depth + activations;
        self.functions.push(Function { name, parameters, has_result, cost, call_depth, is_called: false });
        text
    }

    /// A call of the function by itself with its integers in another order, which tests moves between registers.
    fn recursion(&mut self, name: &str, parameters: &[Variable], has_result: bool) {
        let end = self.label("base");
        let less = self.temporary();
        let mut integers: Vec<&Variable> = parameters.iter().filter(|it| it.kind == Kind::Integer).collect();
        self.random.shuffle(&mut integers);
        let others =
            parameters.iter().filter_map(|it| if it.kind == Kind::Integer { integers.pop() } else { Some(it) });
        let arguments: Vec<&str> = [less.as_str()].into_iter().chain(others.map(|it| it.name.as_str())).collect();
        self.emit(format!("if0 depth goto :{end}\n{less} = Sub(depth 1)"));
        self.invoke(&format!(":{name}"), &arguments.join(" "), has_result);
        self.emit(format!("{end}:"));
    }

    fn emit(&mut self, lines: String) {
        self.body.text.extend([&lines, "\n"]);
    }

    /// Gives the value of `action` a new temporary.
    fn compute(&mut self, action: String) -> String {
        let t = self.temporary();
        self.emit(format!("{t} = {action}"));
        t
    }

    fn temporary(&mut self) -> String {
        self.body.temporaries_taken += 1;
        format!("t.{}", self.body.temporaries_taken - 1)
    }

    fn label(&mut self, stem: &str) -> String {
        self.labels_taken += 1;
        format!("{stem}{}", self.labels_taken)
    }

    /// Brings a new variable into scope. The caller assigns it.
    fn declare(&mut self, kind: Kind) -> String {
        self.body.names_taken += 1;
        let stem = match kind {
            Kind::Integer => "x",
            Kind::Counter => "i",
            Kind::Object => "obj",
            Kind::Array => "arr",
        };
        let name = format!("{stem}{}", self.body.names_taken);
        self.body.variables.push(Variable { name: name.clone(), kind });
        name
    }

    fn variable(&mut self, kinds: &[Kind]) -> Option<String> {
        let all: Vec<&Variable> = self.body.variables.iter().filter(|it| kinds.contains(&it.kind)).collect();
        self.random.pick_any(&all).map(|variable| variable.name.clone())
    }

    /// An integer variable to update.
    fn assignable(&mut self) -> String {
        self.variable(&[Kind::Integer]).unwrap_or_else(|| self.declare_integer())
    }

    /// vapor.jar refuses the least integer as a literal.
    fn literal(&mut self) -> String {
        self.random.integer().max(-i32::MAX).to_string()
    }

    fn operand(&mut self) -> String {
        let known = self.random.percent(75).then(|| self.variable(&[Kind::Integer, Kind::Counter]));
        known.flatten().unwrap_or_else(|| self.literal())
    }

    fn can_afford(&self, cost: usize) -> bool {
        self.body.cost + cost * self.body.repeats <= self.body.budget
    }
}
