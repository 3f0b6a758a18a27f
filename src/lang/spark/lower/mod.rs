//! Lays a parsed program out as instructions and holes, resolves its names, and applies the few static rules.

mod expressions;
mod names;
mod statements;

use super::ast::{Ast, Kind, TermId};
use super::code::*;
use super::rules::Rule;
use super::table::{Id, Table};
use super::value::{Value, first_environment};
use crate::machine::Options;
use crate::source::{Diagnostic, Rejection};
use names::{Meaning, Open};

pub fn lower(ast: Ast, options: &Options) -> Result<Program, Rejection> {
    let mut lowering = Lowering::new(&ast, options);
    lowering.emit(Op::Throwing, ast.root, 0, 0);
    lowering.begin_routine(ast.root);
    let result = lowering.body(ast.root);
    lowering.emit(Op::End(result), ast.root, 1, 0);
    lowering.end_routine();
    let Lowering { program, errors, limit, .. } = lowering;
    match limit {
        Some(limit) => Err(limit),
        None if errors.is_empty() => Ok(Program { ast, ..program }),
        None => Err(Rejection::Invalid(errors)),
    }
}

/// A jump whose destination is not yet known.
#[derive(Clone, Copy)]
enum Exit {
    Next(Address),
    Otherwise(Address),
    Landing(usize),
    Entry(RoutineId),
}

struct Loop {
    start: Address,
    /// The level of the loop's own context.
    level: u32,
    breaks: Vec<Exit>,
}

struct Lowering<'a> {
    ast: &'a Ast,
    program: Program,
    errors: Vec<Diagnostic>,
    limit: Option<Rejection>,
    /// How deep operators nest here. The lexer has counted the brackets and blocks.
    nesting: usize,

    /// The jumps to the instruction that comes next.
    exits: Vec<Exit>,
    /// The jumps of statements that have taken their `; S` with them, which wait for that S.
    exits_to_rest: Vec<Exit>,
    context: Option<HoleId>,
    /// The lowest level that the context has had since the last instruction.
    lowest: u32,
    /// The first slot that is not in use.
    height: Slot,

    scope: Scope,
    /// The binding that each symbol has here.
    latest: Vec<Scope>,
    /// For each binding.
    meanings: Vec<Meaning>,
    /// The routines that are being laid out, outermost first.
    open: Vec<Open>,
    loops: Vec<Loop>,
}

impl<'a> Lowering<'a> {
    fn new(ast: &'a Ast, options: &Options) -> Self {
        let mut program = Program {
            ast: Ast::default(),
            code: Table::default(),
            sites: Vec::new(),
            holes: Table::default(),
            bindings: Table::default(),
            routines: Table::default(),
            literals: Table::default(),
            fillings: Table::default(),
            outer_names: Table::default(),
            landings: Vec::new(),
            is_strict: options.strict,
            is_as_printed: options.as_printed.is_any(),
        };
        for value in first_environment().map(|(_, value)| value).chain([Value::Unbound]) {
            program.literals.add(value);
        }
        program.fillings.add(Box::default());
        Self {
            ast,
            program,
            errors: Vec::new(),
            limit: None,
            nesting: 0,
            exits: Vec::new(),
            exits_to_rest: Vec::new(),
            context: None,
            lowest: 0,
            height: 0,
            scope: None,
            latest: vec![None; ast.symbols.len()],
            meanings: Vec::new(),
            open: Vec::new(),
            loops: Vec::new(),
        }
    }

    fn here(&self) -> Address {
        Id::new(self.program.sites.len())
    }

    fn level(&self) -> u32 {
        self.context.map_or(0, |hole| self.program.holes[hole].level)
    }

    fn spot(&self, term: TermId, part: usize) -> Spot {
        Spot { term, part: part as u32, slot: self.height, context: self.context, scope: self.scope }
    }

    /// Adds the step whose redex is `term`, with so many parts done.
    fn emit(&mut self, op: Op, term: TermId, part: usize, target: Slot) -> Address {
        let (address, level) = (self.here(), self.level());
        self.link(address);
        self.program.code.add(Instruction { op, target, next: THROWING, otherwise: THROWING });
        self.program.sites.push(Site { spot: self.spot(term, part), level, kept: self.lowest });
        self.lowest = level;
        self.exits.push(Exit::Next(address));
        self.use_slots(self.height.max(target) + 1);
        address
    }

    /// Makes the redex of the last instruction reach out to a level of its context.
    fn widen(&mut self, level: u32) {
        if let Some(site) = self.program.sites.last_mut() {
            site.level = level;
        }
    }

    /// Adds a step whose redex is the innermost hole with what it has become.
    fn emit_around(&mut self, op: Op, term: TermId, target: Slot) -> Address {
        let address = self.emit(op, term, 0, target);
        self.widen(self.level() - 1);
        address
    }

    fn link(&mut self, address: Address) {
        for exit in self.exits.drain(..) {
            match exit {
                Exit::Next(from) => self.program.code[from].next = address,
                Exit::Otherwise(from) => self.program.code[from].otherwise = address,
                Exit::Entry(routine) => self.program.routines[routine].entry = address,
                Exit::Landing(index) => self.program.landings[index] = address,
            }
        }
    }

    /// Moves the smaller of two sets of jumps, so that nested branches take no quadratic time.
    fn join(&mut self, mut others: Vec<Exit>) {
        if others.len() > self.exits.len() {
            std::mem::swap(&mut others, &mut self.exits);
        }
        self.exits.append(&mut others);
    }

    /// Lays out one more branch, which begins at `entry` and ends where those before it do.
    fn branch(&mut self, entry: Exit, lay_out: impl FnOnce(&mut Self)) {
        let others = std::mem::replace(&mut self.exits, vec![entry]);
        lay_out(self);
        self.join(others);
    }

    /// Lays out what stands in a part of `term`, where `rule` lets it step.
    fn in_hole<T>(&mut self, rule: Rule, term: TermId, part: usize, lay_out: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, level) = (self.context, self.level());
        self.context = Some(self.program.holes.add(Hole { spot: self.spot(term, part), rule, level: level + 1 }));
        let result = lay_out(self);
        self.context = outer;
        self.lowest = self.lowest.min(level);
        result
    }

    fn add_landings(&mut self, count: usize) -> usize {
        let first = self.program.landings.len();
        self.program.landings.resize(first + count, THROWING);
        first
    }

    fn as_literal(&self, term: TermId) -> Option<Value> {
        if let Kind::Literal(value) = *self.ast.kind(term) { Some(value) } else { None }
    }

    fn literal(&mut self, value: Value) -> Operand {
        Operand::literal(self.program.literals.add(value))
    }

    fn use_extension(&mut self, term: TermId, what: &str) {
        if self.program.is_strict {
            let message = format!("{what} is an extension, which --strict excludes");
            self.errors.push(Diagnostic::error(message).at(self.ast.span(term), "the document has no rule for this"));
        }
    }
}
