//! Edits that may simplify a program. One that leaves a label undefined is thrown out later.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::print;
use crate::lang::vapor_common::syntax::{Action, Declaration, Dialect, Function, Line, Operand, Region, Statement};
use crate::lang::{vapor, vaporm};
use crate::source::Span;
use crate::tools::r#gen::behaviour::visit_states;
use crate::tools::r#gen::edit::{Edit, chunks};

pub struct Program<'a, 's> {
    pub declarations: &'a [Declaration<'s>],
    pub text: &'a str,
    pub dialect: Dialect,
}

type Pass = fn(&Program<'_, '_>) -> Vec<Edit>;

pub const VAPOR_PASSES: &[Pass] = &[
    drop_declarations,
    return_sooner,
    drop_lines,
    simplify_statements,
    use_values,
    drop_parameters,
    propagate_copies,
    make_main,
];

pub const VAPOR_M_PASSES: &[Pass] = &[
    drop_declarations,
    return_sooner,
    drop_lines,
    drop_cells,
    simplify_statements,
    use_values,
    propagate_copies,
    make_main,
    shrink_frames,
];

/// How many of a variable's values are tried in its place.
const MAX_VALUES: usize = 4;

/// A constant is lighter than a variable, and a direct call lighter than one through a table.
pub fn weight(declarations: &[Declaration<'_>]) -> usize {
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
    declarations.iter().map(|declaration| 8 + of_declaration(declaration)).sum()
}

fn drop_declarations(program: &Program<'_, '_>) -> Vec<Edit> {
    let text = program.text;
    let all: Vec<Span> = program.declarations.iter().map(|declaration| extent(declaration, text)).collect();
    let mut edits: Vec<Edit> = chunks(&all).map(Edit::delete).collect();
    for declaration in program.declarations {
        let Declaration::Segment(segment) = declaration else { continue };
        let values: Vec<Span> = segment.values.iter().map(Operand::span).collect();
        edits.extend(chunks(&values).map(Edit::delete));
        edits.extend(values.iter().map(|&value| Edit::replace(value, "0")));
    }
    edits
}

/// Cuts off the end of a function.
fn return_sooner(program: &Program<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for lines in functions(program).map(lines_of) {
        let Some(&last) = lines.last() else { continue };
        let kept = (0..16).map(|sixteenths| lines.len() * sixteenths / 16);
        edits.extend(kept.map(|kept| Edit::replace(lines[kept].to(last), program.dialect.pick("ret 0", "ret"))));
    }
    edits
}

fn drop_lines(program: &Program<'_, '_>) -> Vec<Edit> {
    functions(program).flat_map(|function| chunks(&lines_of(function)).map(Edit::delete).collect::<Vec<_>>()).collect()
}

/// Replaces a branch by a jump, and a computation by one of its operands or a constant.
fn simplify_statements(program: &Program<'_, '_>) -> Vec<Edit> {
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
        // Where nothing reads the result, a print shows a wrong operand more plainly.
        let prints = statement.variables_read().map(|x| format!("PrintIntS({})", x.text));
        edits.extend(simpler.into_iter().chain(prints).map(|simpler| Edit::replace(statement.span, simpler)));
    }
    edits
}

/// Replaces a variable by a value that it has there, and an integer by a smaller one.
fn use_values(program: &Program<'_, '_>) -> Vec<Edit> {
    let text = program.text;
    let by_span: FxHashMap<Span, &Statement<'_>> = statements(program).map(|it| (it.span, it)).collect();
    let mut values: FxHashMap<Span, IndexSet<String>> = FxHashMap::default();
    visit_states(program.dialect.pick(&vapor::LANGUAGE, &vaporm::LANGUAGE).name, text, |run| {
        for operand in by_span.get(&run.span()).into_iter().flat_map(|statement| &statement.operands) {
            let Operand::Name(x) = operand else { continue };
            let seen = values.entry(x.span).or_default();
            if seen.len() < MAX_VALUES {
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
fn drop_parameters(program: &Program<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        for (index, parameter) in function.parameters.iter().enumerate().rev() {
            let arguments = calls_of(function, program).filter_map(|call| call.operands.get(index + 1));
            edits.push(arguments.map(Operand::span).chain([parameter.span]).map(Edit::delete).collect());
        }
    }
    edits
}

/// Drops `x = o`, and puts `o` in the place of `x`: up to the next assignment of `x`, or from there on.
fn propagate_copies(program: &Program<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        let statements: Vec<&Statement<'_>> = function.statements().collect();
        for (index, copy) in statements.iter().enumerate() {
            let (Action::Copy, Some(x)) = (copy.action, copy.target) else { continue };
            let later = &statements[index + 1..];
            let next_assignment = later.iter().position(|it| it.target.is_some_and(|target| target.text == x.text));
            for end in next_assignment.map(|at| at + 1).into_iter().chain([later.len()]) {
                let uses = later[..end].iter().flat_map(|it| it.variables_read()).filter(|it| it.text == x.text);
                let replacements = uses.map(|it| Edit::replace(it.span, print::operand(&copy.operands[0])));
                edits.push(replacements.collect::<Edit>().and(Edit::delete(copy.span)));
            }
        }
    }
    edits
}

/// Makes a function `Main`, with the arguments of a call as its variables, and prints what it returns.
fn make_main(program: &Program<'_, '_>) -> Vec<Edit> {
    let is_main = |it: &&Declaration<'_>| matches!(it, Declaration::Function(function) if function.name.text == "Main");
    let Some(main) = program.declarations.iter().find(is_main) else { return Vec::new() };
    let mut edits = Vec::new();
    for function in functions(program) {
        let mut printing = Edit::default();
        for statement in function.statements().filter(|it| matches!(it.action, Action::Return)) {
            let result = statement.operands.first().map_or(program.dialect.pick("0", "$v0").to_owned(), print::operand);
            printing = printing.and(Edit::replace(statement.span, format!("PrintIntS({result})\nret")));
        }
        for call in calls_of(function, program).take(MAX_VALUES) {
            let start = if program.dialect == Dialect::Vapor {
                let bound = function.parameters.iter().zip(&call.operands[1..]);
                let copies: String = bound.map(|(x, o)| format!("{} = {}\n", x.text, print::operand(o))).collect();
                format!("func Main()\n{copies}")
            } else {
                let before_call = program.text[..whole_lines(call.span, program.text).start as usize].lines().rev();
                let copies: Vec<&str> = before_call.take_while(|line| line.trim_start().starts_with("$a")).collect();
                format!("{}\n{}", print::vaporm_header("Main", function.sizes), copies.join("\n"))
            };
            let header = Edit::replace(whole_lines(function.name.span, program.text), start);
            let edit = header.and(Edit::delete(extent(main, program.text)));
            edits.extend([edit.clone(), edit.and(printing.clone())]);
        }
    }
    edits
}

fn slot_of(statement: &Statement<'_>) -> Option<(Region, u32)> {
    match statement.action {
        Action::LoadSlot(region, c) | Action::StoreSlot(region, c) => Some((region, c)),
        _ => None,
    }
}

/// Drops all of a function's statements that mention one register or stack slot, such as a save and its restores.
fn drop_cells(program: &Program<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        let mut mentions: IndexMap<String, Vec<Span>> = IndexMap::new();
        for statement in function.statements() {
            let registers = statement.variables_read().chain(statement.target).map(|name| name.text.to_owned());
            for cell in registers.chain(slot_of(statement).map(|(region, c)| format!("{}[{c}]", region.name()))) {
                mentions.entry(cell).or_default().push(statement.span);
            }
        }
        edits.extend(mentions.into_values().map(|spans| spans.into_iter().map(Edit::delete).collect()));
    }
    edits
}

/// Makes the sizes in a header smaller, and numbers the words of `local` that are used from 0.
fn shrink_frames(program: &Program<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for function in functions(program) {
        let resized = |region: Region, size: u32| {
            let mut sizes = function.sizes;
            sizes[region as usize] = size;
            Edit::replace(
                whole_lines(function.name.span, program.text),
                print::vaporm_header(function.name.text, sizes),
            )
        };
        for region in Region::ALL {
            let used = function.statements().filter_map(slot_of).filter(|&(each, _)| each == region);
            edits.push(resized(region, used.map(|(_, c)| c + 1).max().unwrap_or(0)));
        }
        let mut locals = IndexSet::new();
        let mut renumbered = Edit::default();
        for statement in function.statements() {
            if let Some((Region::Local, c)) = slot_of(statement) {
                let old = &program.text[statement.span.start as usize..statement.span.end as usize];
                let new = old.replace(&format!("local[{c}]"), &format!("local[{}]", locals.insert_full(c).0));
                renumbered = renumbered.and(Edit::replace(statement.span, new));
            }
        }
        edits.push(renumbered.and(resized(Region::Local, locals.len() as u32)));
    }
    edits
}

fn functions<'a, 's>(program: &Program<'a, 's>) -> impl Iterator<Item = &'a Function<'s>> {
    program.declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Function(function) => Some(function),
        Declaration::Segment(_) => None,
    })
}

/// The last first, since they use what earlier ones define.
fn statements<'a, 's>(program: &Program<'a, 's>) -> impl Iterator<Item = &'a Statement<'s>> {
    functions(program).flat_map(|function| function.body.iter().rev()).filter_map(|line| line.statement.as_ref())
}

fn calls_of<'a, 's>(function: &Function<'_>, program: &Program<'a, 's>) -> impl Iterator<Item = &'a Statement<'s>> {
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
