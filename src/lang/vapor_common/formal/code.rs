//! A program's code as terms. Beside each term stand the other spellings that an answer may use.

use super::{either, value};
use crate::lang::vapor_common::ast::{Action, Dialect, Function, Linked, Operand, Operator, Value};
use crate::lang::vapor_common::view::code::ends_block;
use crate::machine::Tree;

/// P: the value of each label.
pub fn labels(program: &Linked) -> Tree<'_> {
    let segments = (0..).zip(&program.segments).map(|(l, segment)| (&segment.name, Value::Address(l, 0)));
    let functions = (0..).zip(&program.functions).map(|(l, function)| (&function.name, Value::Function(l)));
    let blocks = program.labels.iter().map(|(pc, label)| (label, Value::Code(*pc)));
    Tree::Map(segments.chain(functions).chain(blocks).map(|(l, v)| (Tree::Name(l), value(program, v))).collect())
}

/// The entries of G for the functions and the blocks whose labels are wanted.
pub fn entries<'a>(program: &'a Linked, is_wanted: impl Fn(&str) -> bool) -> Vec<(Tree<'a>, Tree<'a>)> {
    let functions = program.functions.iter().filter(|it| is_wanted(&it.name));
    let blocks = program.labels.iter().filter(|(_, label)| is_wanted(label));
    let functions = functions.map(|it| (Tree::Name(&it.name), function(program, it)));
    functions.chain(blocks.map(|(pc, label)| (Tree::Name(label), block(program, *pc)))).collect()
}

/// b, in a state. Its first instruction alone may stand for it.
pub fn control(program: &Linked, pc: u32) -> Tree<'_> {
    either([block(program, pc), Tree::later(move || instruction(program, pc))])
}

fn block(program: &Linked, pc: u32) -> Tree<'_> {
    Tree::later(move || {
        let (first, span) = (instruction(program, pc), program.statement(pc).span);
        if ends_block(program, pc) || pc + 1 == program.function_at(pc).statements.end {
            // The dots in `goto l …` may stand for nothing.
            return either([first.clone().at(span), Tree::node("□;□", [first, Tree::constant("")])]);
        }
        Tree::node("□;□", [first, block(program, pc + 1)]).at(span)
    })
}

fn function<'a>(program: &'a Linked, function: &'a Function) -> Tree<'a> {
    let (l, start) = (Tree::Name(&function.name), function.statements.start);
    let (first, whole) = (block(program, start), body(program, start));
    if program.dialect == Dialect::VaporM {
        let [c1, c2, c3] = function.sizes.map(Tree::integer);
        return Tree::node("func□[in□,out□,local□]□", [l, c1, c2, c3, either([first, whole])]);
    }
    let variable = move |id: usize| Tree::Name(program.id_name(start, id as u32));
    let ids = Tree::list(function.parameters, variable, "");
    let zeros = (function.parameters..function.bound_variables).map(|id| (variable(id), Tree::integer(0)));
    either([
        Tree::node("func□(□)□□", [l.clone(), ids.clone(), Tree::Map(zeros.collect()), first]),
        Tree::node("func□(□)□", [l, ids, whole]),
    ])
}

/// The rest of a function, with its labels.
fn body(program: &Linked, pc: u32) -> Tree<'_> {
    Tree::later(move || {
        let mut rest = instruction(program, pc);
        if pc + 1 < program.function_at(pc).statements.end {
            rest = Tree::node("□;□", [rest, body(program, pc + 1)]);
        }
        let labels: Vec<&str> = program.labels_at(pc).collect();
        labels.into_iter().rfold(rest, |rest, l| Tree::node("□:□", [Tree::Name(l), rest]))
    })
}

fn instruction(program: &Linked, pc: u32) -> Tree<'_> {
    let statement = program.statement(pc);
    let operands = program.operands(statement);
    let o = move |index: usize| operand(program, pc, program.operand(statement, index));
    let from = |first: usize| Tree::list(operands.len() - first, move |index| o(first + index), "");
    let unary = |op| Tree::node("□(□)", [Tree::constant(op), o(0)]);
    let slot = |area: &'static str, c: u32| Tree::node("□[□]", [Tree::constant(area), Tree::integer(c)]);
    let memory = |c: i32| {
        let plus = Tree::node("[□+□]", [o(0), Tree::integer(c)]);
        let minus = Tree::node("[□-□]", [o(0), Tree::integer(-i64::from(c))]);
        either(if c < 0 { [minus, plus] } else { [plus, minus] })
    };
    let action = match statement.action {
        Action::Copy => o(0),
        Action::Operate(op) => Tree::node("□(□□)", [Tree::constant(operator(op)), o(0), o(1)]),
        Action::Load(c) => memory(c),
        Action::Store(c) => Tree::node("□=□", [memory(c), o(1)]),
        Action::LoadSlot(region, c) => slot(region.name(), c),
        Action::StoreSlot(region, c) => Tree::node("□=□", [slot(region.name(), c), o(0)]),
        Action::Branch { if_zero, to } => {
            Tree::node(if if_zero { "if0□goto□" } else { "if□goto□" }, [o(0), target(program, pc, to, Tree::Name)])
        }
        Action::Goto(to) => Tree::node("goto□", [target(program, pc, to, Tree::Name)]),
        Action::GotoComputed => Tree::node("goto□", [o(0)]),
        Action::Call => {
            let (bare, full) = (Tree::node("call□", [o(0)]), Tree::node("call□(□)", [o(0), from(1)]));
            match program.dialect {
                _ if operands.len() > 1 => full,
                Dialect::Vapor => either([full, bare]),
                Dialect::VaporM => either([bare, full]),
            }
        }
        Action::Return if operands.is_empty() => Tree::constant("ret"),
        Action::Return => Tree::node("ret□", [o(0)]),
        Action::Allocate => unary("HeapAllocZ"),
        Action::Print => unary("PrintIntS"),
        Action::Error => unary("Error"),
        Action::DebugPrint => Tree::node("DebugPrint(□)", [from(0)]),
    };
    match statement.target {
        Some(id) => Tree::node("□=□", [operand(program, pc, Operand::Id(id)), action]),
        None => action,
    }
}

fn operator(op: Operator) -> &'static str {
    match op {
        Operator::Add => "Add",
        Operator::Sub => "Sub",
        Operator::MulS => "MulS",
        Operator::Eq => "Eq",
        Operator::LtS => "LtS",
        Operator::Lt => "Lt",
    }
}

/// The labels of the block `to`. The one that the statement at `pc` ends in comes first.
fn target<'a>(program: &'a Linked, pc: u32, to: u32, spelled: fn(&'a str) -> Tree<'a>) -> Tree<'a> {
    let mut labels: Vec<&str> = program.labels_at(to).collect();
    labels.sort_by_key(|l| !program.text_of(program.statement(pc)).ends_with(l));
    Tree::Either(labels.into_iter().map(spelled).collect())
}

fn operand(program: &Linked, pc: u32, o: Operand) -> Tree<'_> {
    let label = |l| either([Tree::node(":□", [Tree::Name(l)]), Tree::Name(l)]);
    match o {
        Operand::Id(id) => {
            let name = program.id_name(pc, id);
            either([Tree::Name(name), Tree::Name(name.trim_start_matches('$'))])
        }
        Operand::Constant(word) => match word.value() {
            // After another operand, a minus is read as a sign of its own.
            Value::Int(c @ ..0) => either([Tree::integer(c), Tree::node("-□", [Tree::integer(c.unsigned_abs())])]),
            Value::Address(l, _) => label(&program.segments[l as usize].name),
            Value::Function(l) => label(&program.functions[l as usize].name),
            Value::Code(to) => target(program, pc, to, label),
            v => value(program, v),
        },
    }
}
