//! Edits that may simplify a program. One that leaves a label or a variable undefined is thrown out later.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::print;
use crate::lang::vapor_common::syntax::{Action, Declaration, Function, Line, Operand, Statement};
use crate::source::Span;
use crate::tools::r#gen::behaviour::visit_states;
use crate::tools::r#gen::edit::{Edit, chunks};

type Program<'a, 's> = &'a [Declaration<'s>];

pub const PASSES: [fn(Program<'_, '_>, &str) -> Vec<Edit>; 8] = [
    drop_declarations,
    return_sooner,
    drop_lines,
    simplify_statements,
    use_values,
    drop_parameters,
    propagate_copies,
    make_main,
];

/// How many of a variable's values are tried in its place.
const VALUES_TRIED: usize = 4;

/// A constant is lighter than a variable, and a direct call lighter than one through a table.
pub fn weight(program: Program<'_, '_>) -> usize {
    let of_operand = |operand: &Operand<'_>| if matches!(operand, Operand::Name(_)) { 2 } else { 1 };
    let of_statement = |it: &Statement<'_>| {
        let action = if matches!(it.action, Action::Copy | Action::Goto) { 3 } else { 5 };
        action + it.operands.iter().map(of_operand).sum::<usize>()
    };
    let of_line = |line: &Line<'_>| usize::from(line.label.is_some()) + line.statement.as_ref().map_or(0, of_statement);
    let of_declaration = |declaration: &Declaration<'_>| match declaration {
        Declaration::Segment(segment) => segment.values.len(),
        Declaration::Function(function) => {
            4 * function.parameters.len() + function.body.iter().map(of_line).sum::<usize>()
        }
    };
    program.iter().map(|declaration| 8 + of_declaration(declaration)).sum()
}

fn drop_declarations(program: Program<'_, '_>, text: &str) -> Vec<Edit> {
    let all: Vec<Span> = program.iter().map(|declaration| extent(declaration, text)).collect();
    let mut edits: Vec<Edit> = chunks(&all).map(Edit::delete).collect();
    for declaration in program {
        let Declaration::Segment(segment) = declaration else { continue };
        let values: Vec<Span> = segment.values.iter().map(Operand::span).collect();
        edits.extend(chunks(&values).map(Edit::delete));
        edits.extend(values.iter().map(|&value| Edit::replace(value, "0")));
    }
    edits
}

/// Cuts off the end of a function.
fn return_sooner(program: Program<'_, '_>, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for lines in functions(program).map(lines_of) {
        let Some(&last) = lines.last() else { continue };
        let kept = (0..16).map(|sixteenths| lines.len() * sixteenths / 16);
        edits.extend(kept.map(|kept| Edit::replace(lines[kept].to(last), "ret 0")));
    }
    edits
}

fn drop_lines(program: Program<'_, '_>, _: &str) -> Vec<Edit> {
    functions(program).flat_map(|function| chunks(&lines_of(function)).map(Edit::delete).collect::<Vec<_>>()).collect()
}

/// Replaces a branch by a jump, and a computation by one of its operands or a constant.
fn simplify_statements(program: Program<'_, '_>, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for statement in statements(program) {
        let operands = statement.operands.iter().map(print::operand);
        let simpler: Vec<String> = match (statement.action, statement.target) {
            (Action::Branch { .. }, _) => operands.skip(1).map(|label| format!("goto {label}")).collect(),
            (_, Some(x)) => {
                ["0".into(), "1".into()].into_iter().chain(operands).map(|o| format!("{} = {o}", x.text)).collect()
            }
            _ => continue,
        };
        edits.extend(simpler.into_iter().map(|simpler| Edit::replace(statement.span, simpler)));
    }
    edits
}

/// Replaces a variable by a value that it has there, and an integer by a smaller one.
fn use_values(program: Program<'_, '_>, text: &str) -> Vec<Edit> {
    let by_span: FxHashMap<Span, &Statement<'_>> = statements(program).map(|it| (it.span, it)).collect();
    let mut values: FxHashMap<Span, IndexSet<String>> = FxHashMap::default();
    visit_states(crate::lang::vapor::LANGUAGE.name, text, |run| {
        for operand in by_span.get(&run.span()).into_iter().flat_map(|statement| &statement.operands) {
            let Operand::Name(x) = operand else { continue };
            let seen = values.entry(x.span).or_default();
            if seen.len() < VALUES_TRIED {
                seen.extend(run.place(x.text).and_then(|place| run.read(place)));
            }
        }
    });
    let mut edits = Vec::new();
    for operand in statements(program).flat_map(|statement| &statement.operands) {
        let others: Vec<String> = match *operand {
            Operand::Name(x) => values.remove(&x.span).into_iter().flatten().map(as_operand).collect(),
            Operand::Integer(n, _) => [0, 1, 4, n / 2].map(|n| n.to_string()).to_vec(),
            _ => continue,
        };
        edits.extend(others.into_iter().map(|other| Edit::replace(operand.span(), other)));
    }
    edits
}

/// A value as a state shows it, where a label has no colon.
fn as_operand(value: String) -> String {
    if value.starts_with(|c: char| c.is_alphabetic() || c == '_') { format!(":{value}") } else { value }
}

/// Takes a parameter from a function, and its argument from every direct call.
fn drop_parameters(program: Program<'_, '_>, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        for (index, parameter) in function.parameters.iter().enumerate().rev() {
            let arguments = calls_of(function, program).filter_map(|call| call.operands.get(index + 1));
            edits.push(arguments.map(Operand::span).chain([parameter.span]).map(Edit::delete).collect());
        }
    }
    edits
}

/// Drops `x = o`, and puts `o` in the place of `x` from there on.
fn propagate_copies(program: Program<'_, '_>, _: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        let all = || function.body.iter().filter_map(|line| line.statement.as_ref());
        for (index, copy) in all().enumerate().filter(|(_, it)| matches!(it.action, Action::Copy)) {
            let is_use =
                |o: &&Operand<'_>| matches!((o, copy.target), (Operand::Name(it), Some(x)) if it.text == x.text);
            let uses = all().skip(index + 1).flat_map(|statement| &statement.operands).filter(is_use);
            let replacing = |o: &Operand<'_>| Edit::replace(o.span(), print::operand(&copy.operands[0]));
            edits.push(uses.map(replacing).collect::<Edit>().and(Edit::delete(copy.span)));
        }
    }
    edits
}

/// Makes a function `Main`, with the arguments of a call as its variables, and prints what it returns.
fn make_main(program: Program<'_, '_>, text: &str) -> Vec<Edit> {
    let is_main = |it: &&Declaration<'_>| matches!(it, Declaration::Function(function) if function.name.text == "Main");
    let Some(main) = program.iter().find(is_main) else { return Vec::new() };
    let mut edits = Vec::new();
    for function in functions(program) {
        for call in calls_of(function, program).take(VALUES_TRIED) {
            let bound = function.parameters.iter().zip(&call.operands[1..]);
            let copies: String = bound.map(|(x, o)| format!("{} = {}\n", x.text, print::operand(o))).collect();
            let header = Edit::replace(whole_lines(function.name.span, text), format!("func Main()\n{copies}"));
            let printing = function.body.iter().filter_map(|line| {
                let statement = line.statement.as_ref().filter(|it| matches!(it.action, Action::Return))?;
                Some(Edit::keep(statement.span, "PrintIntS(", statement.operands.first()?.span(), ")\nret"))
            });
            let edit = header.and(Edit::delete(extent(main, text)));
            edits.extend([edit.clone(), edit.and(printing.collect())]);
        }
    }
    edits
}

fn functions<'a, 's>(program: Program<'a, 's>) -> impl Iterator<Item = &'a Function<'s>> {
    program.iter().filter_map(|declaration| match declaration {
        Declaration::Function(function) => Some(function),
        Declaration::Segment(_) => None,
    })
}

/// The last first, since they use what earlier ones define.
fn statements<'a, 's>(program: Program<'a, 's>) -> impl Iterator<Item = &'a Statement<'s>> {
    functions(program).flat_map(|function| function.body.iter().rev()).filter_map(|line| line.statement.as_ref())
}

fn calls_of<'a, 's>(function: &Function<'_>, program: Program<'a, 's>) -> impl Iterator<Item = &'a Statement<'s>> {
    let calls = statements(program).filter(|statement| matches!(statement.action, Action::Call));
    calls.filter(|call| matches!(call.operands[0], Operand::Label(label) if label.text == function.name.text))
}

/// Each label and each statement.
fn lines_of(function: &Function<'_>) -> Vec<Span> {
    let parts = |line: &Line<'_>| [line.label.map(|label| label.span), line.statement.as_ref().map(|it| it.span)];
    function.body.iter().flat_map(parts).flatten().collect()
}

fn extent(declaration: &Declaration<'_>, text: &str) -> Span {
    let (name, last) = match declaration {
        Declaration::Segment(segment) => (segment.name, segment.values.last().map(Operand::span)),
        Declaration::Function(function) => (function.name, lines_of(function).pop()),
    };
    whole_lines(name.span.to(last.unwrap_or(name.span)), text)
}

fn whole_lines(span: Span, text: &str) -> Span {
    let start = span.start as usize;
    let end = span.end as usize;
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    Span::new(line_start, text[end..].find('\n').map_or(text.len(), |at| end + at))
}
