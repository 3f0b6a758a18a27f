//! Removes what an edit has left dead, and assigns what it has left unassigned.
//!
//! Either can make a register allocator go wrong in a way that no compiler's output would, so a shrunk program that
//! had them would point at the wrong bug.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::vapor_common::syntax::{Action, Declaration, Dialect, Function, Line, Name, Operand, Statement};

pub fn clean(mut program: Vec<Declaration<'_>>, dialect: Dialect) -> Vec<Declaration<'_>> {
    loop {
        let size = count_parts(&program);
        for function in functions(&mut program) {
            let is_reachable = reachable_lines(function);
            let mut is_reachable = is_reachable.iter();
            function.body.retain(|_| is_reachable.next() == Some(&true));
        }
        drop_unused(&mut program);
        if count_parts(&program) == size {
            break;
        }
    }
    if dialect == Dialect::Vapor {
        let labels: FxHashSet<&str> = program.iter().flat_map(defined_labels).collect();
        for function in functions(&mut program) {
            let zeros: Vec<Line<'_>> =
                unassigned(function).into_iter().filter(|x| !labels.contains(x.text)).map(assignment_of_zero).collect();
            function.body.splice(..0, zeros);
        }
    }
    program
}

fn functions<'a, 's>(program: &'a mut [Declaration<'s>]) -> impl Iterator<Item = &'a mut Function<'s>> {
    program.iter_mut().filter_map(|declaration| match declaration {
        Declaration::Function(function) => Some(function),
        Declaration::Segment(_) => None,
    })
}

fn count_parts(program: &[Declaration<'_>]) -> usize {
    let lines = |declaration: &Declaration<'_>| match declaration {
        Declaration::Function(function) => function.body.len(),
        Declaration::Segment(_) => 0,
    };
    program.iter().map(|declaration| lines(declaration) + defined_labels(declaration).len()).sum()
}

/// The declaration's own name, then the labels in it.
fn defined_labels<'s>(declaration: &Declaration<'s>) -> Vec<&'s str> {
    match declaration {
        Declaration::Segment(segment) => vec![segment.name.text],
        Declaration::Function(function) => {
            let labels = function.body.iter().filter_map(|line| line.label);
            [function.name].into_iter().chain(labels).map(|name| name.text).collect()
        }
    }
}

/// The name in an operand. A bare one may be a label too, in the paper's spelling.
fn name_in<'s>(operand: &Operand<'s>) -> Option<&'s str> {
    match operand {
        Operand::Label(name) | Operand::Name(name) => Some(name.text),
        _ => None,
    }
}

/// Drops the declarations and labels that `Main` does not lead to.
fn drop_unused(program: &mut Vec<Declaration<'_>>) {
    let mut owners = FxHashMap::default();
    for declaration in program.iter() {
        owners.extend(defined_labels(declaration).into_iter().map(|label| (label, declaration)));
    }
    if !owners.contains_key("Main") {
        return;
    }
    let mut used = FxHashSet::from_iter(["Main"]);
    let mut kept = FxHashSet::default();
    let mut waiting = vec!["Main"];
    while let Some(label) = waiting.pop() {
        let (name, operands): (_, Vec<_>) = match owners.get(label) {
            Some(Declaration::Segment(segment)) if !kept.contains(segment.name.text) => {
                (segment.name, segment.values.iter().collect())
            }
            Some(Declaration::Function(function)) if !kept.contains(function.name.text) => {
                (function.name, function.statements().flat_map(|statement| &statement.operands).collect())
            }
            _ => continue,
        };
        kept.insert(name.text);
        waiting.extend(operands.into_iter().filter_map(name_in).filter(|&name| used.insert(name)));
    }
    program.retain(|declaration| kept.contains(defined_labels(declaration)[0]));
    for function in functions(program) {
        for line in &mut function.body {
            line.label.take_if(|label| !used.contains(label.text));
        }
        function.body.retain(|line| line.label.is_some() || line.statement.is_some());
    }
}

/// For each line, those that can come next.
fn successors(function: &Function<'_>) -> Vec<Vec<usize>> {
    let lines = function.body.iter().enumerate();
    let labels: IndexMap<&str, usize> = lines.clone().filter_map(|(at, line)| Some((line.label?.text, at))).collect();
    let mut all = Vec::new();
    for (at, line) in lines {
        let target = line.statement.as_ref().and_then(|it| labels.get(name_in(it.operands.last()?)?).copied());
        let mut next = match line.statement.as_ref().map(|statement| statement.action) {
            Some(Action::Return | Action::BuiltIn(Name { text: "Error", .. })) => Vec::new(),
            Some(Action::Goto) => target.map_or_else(|| labels.values().copied().collect(), |target| vec![target]),
            Some(Action::Branch { .. }) => target.into_iter().chain([at + 1]).collect(),
            _ => vec![at + 1],
        };
        next.retain(|&next| next < function.body.len());
        all.push(next);
    }
    all
}

fn reachable_lines(function: &Function<'_>) -> Vec<bool> {
    let successors = successors(function);
    let mut is_reachable = vec![false; successors.len()];
    let mut waiting = vec![0];
    while let Some(at) = waiting.pop() {
        if is_reachable.get(at) == Some(&false) {
            is_reachable[at] = true;
            waiting.extend(&successors[at]);
        }
    }
    is_reachable
}

/// The variables that some path reads before it assigns them.
fn unassigned<'s>(function: &Function<'s>) -> Vec<Name<'s>> {
    let mut predecessors = vec![Vec::new(); function.body.len()];
    let mut reads: IndexMap<&str, (Name<'s>, Vec<usize>)> = IndexMap::new();
    for (at, next) in successors(function).into_iter().enumerate() {
        for next in next {
            predecessors[next].push(at);
        }
        for name in function.body[at].statement.iter().flat_map(Statement::variables_read) {
            reads.entry(name.text).or_insert((name, Vec::new())).1.push(at);
        }
    }
    let assigned_at = |at: usize| Some(function.body[at].statement.as_ref()?.target?.text);
    // For each line, the last variable that was found live before it.
    let mut live = vec![""; function.body.len()];
    let mut unassigned = Vec::new();
    for (name, mut waiting) in reads.into_values() {
        while let Some(at) = waiting.pop() {
            if live[at] != name.text {
                live[at] = name.text;
                waiting.extend(predecessors[at].iter().filter(|&&before| assigned_at(before) != Some(name.text)));
            }
        }
        if live[0] == name.text && function.parameters.iter().all(|parameter| parameter.text != name.text) {
            unassigned.push(name);
        }
    }
    unassigned
}

fn assignment_of_zero(x: Name<'_>) -> Line<'_> {
    let operands = vec![Operand::Integer(0, x.span)];
    Line { label: None, statement: Some(Statement { span: x.span, target: Some(x), action: Action::Copy, operands }) }
}
