//! Prints a program in the layout of the course's samples.

use crate::lang::vapor_common::syntax::{Action, Declaration, Line, Operand, Statement};

pub fn program(declarations: &[Declaration<'_>]) -> String {
    declarations.iter().map(declaration).collect::<Vec<_>>().join("\n")
}

fn declaration(declaration: &Declaration<'_>) -> String {
    match declaration {
        Declaration::Segment(segment) => {
            let values: String = segment.values.iter().map(|value| format!("  {}\n", operand(value))).collect();
            format!("{} {}\n{values}", if segment.is_writable { "var" } else { "const" }, segment.name.text)
        }
        Declaration::Function(function) => {
            let parameters: Vec<&str> = function.parameters.iter().map(|name| name.text).collect();
            let body: String = function.body.iter().map(line).collect();
            format!("func {}({})\n{body}", function.name.text, parameters.join(" "))
        }
    }
}

fn line(line: &Line<'_>) -> String {
    let label = line.label.iter().map(|label| format!("{}:\n", label.text));
    label.chain(line.statement.iter().map(|it| format!("  {}\n", statement(it)))).collect()
}

fn statement(statement: &Statement<'_>) -> String {
    let operands: Vec<String> = statement.operands.iter().map(operand).collect();
    let memory = |offset: i32| match offset {
        0 => format!("[{}]", operands[0]),
        1.. => format!("[{}+{offset}]", operands[0]),
        _ => format!("[{} - {}]", operands[0], offset.unsigned_abs()),
    };
    let action = match statement.action {
        Action::Copy => operands[0].clone(),
        Action::BuiltIn(name) => format!("{}({})", name.text, operands.join(" ")),
        Action::Load(offset) => memory(offset),
        Action::Store(offset) => format!("{} = {}", memory(offset), operands[1]),
        Action::Branch { if_zero } => format!("{} {}", if if_zero { "if0" } else { "if" }, operands.join(" goto ")),
        Action::Goto => format!("goto {}", operands[0]),
        Action::Call => format!("call {}({})", operands[0], operands[1..].join(" ")),
        Action::Return => operands.first().map_or("ret".to_owned(), |result| format!("ret {result}")),
        Action::LoadSlot(..) | Action::StoreSlot(..) => unreachable!("Vapor's grammar has no stack slots"),
    };
    statement.target.map_or(String::new(), |target| format!("{} = ", target.text)) + &action
}

pub fn operand(operand: &Operand<'_>) -> String {
    match operand {
        Operand::Name(name) => name.text.to_owned(),
        Operand::Label(label) => format!(":{}", label.text),
        Operand::Integer(number, _) => number.to_string(),
        Operand::Text(text, _) => format!("\"{text}\""),
    }
}
