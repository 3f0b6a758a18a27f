//! Prints a program in the layout of the course's samples.

use crate::lang::vapor_common::syntax::{Action, Declaration, Dialect, Operand, Segment, Sizes};

pub fn program(declarations: &[Declaration<'_>], dialect: Dialect) -> String {
    declarations.iter().map(|each| declaration(each, dialect)).collect::<Vec<_>>().join("\n")
}

fn declaration(declaration: &Declaration<'_>, dialect: Dialect) -> String {
    let function = match declaration {
        Declaration::Segment(it) => return segment(it),
        Declaration::Function(function) => function,
    };
    let mut text = if dialect == Dialect::Vapor {
        let parameters: Vec<&str> = function.parameters.iter().map(|name| name.text).collect();
        format!("func {}({})\n", function.name.text, parameters.join(" "))
    } else {
        vaporm_header(function.name.text, function.sizes) + "\n"
    };
    for line in &function.body {
        if let Some(label) = line.label {
            text += &format!("{}:\n", label.text);
        }
        if let Some(statement) = &line.statement {
            let operands: Vec<String> = statement.operands.iter().map(operand).collect();
            let target = statement.target.map(|target| target.text);
            text += &format!("  {}\n", instruction(target, statement.action, &operands, dialect));
        }
    }
    text
}

pub fn segment(segment: &Segment<'_>) -> String {
    let values: String = segment.values.iter().map(|value| format!("  {}\n", operand(value))).collect();
    format!("{} {}\n{values}", if segment.is_writable { "var" } else { "const" }, segment.name.text)
}

pub fn vaporm_header(name: &str, [c1, c2, c3]: Sizes) -> String {
    format!("func {name} [in {c1}, out {c2}, local {c3}]")
}

pub fn instruction(target: Option<&str>, action: Action<'_>, operands: &[String], dialect: Dialect) -> String {
    let memory = |offset: i32| match offset {
        0 => format!("[{}]", operands[0]),
        1.. => format!("[{}+{offset}]", operands[0]),
        _ => format!("[{} - {}]", operands[0], offset.unsigned_abs()),
    };
    let action = match action {
        Action::Copy => operands[0].clone(),
        Action::BuiltIn(name) => format!("{}({})", name.text, operands.join(" ")),
        Action::Load(offset) => memory(offset),
        Action::Store(offset) => format!("{} = {}", memory(offset), operands[1]),
        Action::LoadSlot(region, c) => format!("{}[{c}]", region.name()),
        Action::StoreSlot(region, c) => format!("{}[{c}] = {}", region.name(), operands[0]),
        Action::Branch { if_zero } => format!("{} {}", if if_zero { "if0" } else { "if" }, operands.join(" goto ")),
        Action::Goto => format!("goto {}", operands[0]),
        Action::Call if dialect == Dialect::VaporM && operands.len() == 1 => format!("call {}", operands[0]),
        Action::Call => format!("call {}({})", operands[0], operands[1..].join(" ")),
        Action::Return => operands.first().map_or("ret".to_owned(), |result| format!("ret {result}")),
    };
    target.map_or(String::new(), |target| format!("{target} = ")) + &action
}

pub fn operand(operand: &Operand<'_>) -> String {
    match operand {
        Operand::Name(name) => name.text.to_owned(),
        Operand::Label(label) => format!(":{}", label.text),
        Operand::Integer(number, _) => number.to_string(),
        Operand::Text(text, _) => format!("\"{text}\""),
    }
}
