//! Runs a Vapor program and its translation in step, to the first value in which they differ.
//!
//! Copies and jumps are skipped, since an allocator adds and drops them. Every other statement should have a partner that does
//! the same with the same values. In a function that was optimised only effects are sure to have one, so there a
//! difference counts once the next effect differs too.

use rustc_hash::FxHashMap;

use super::provenance::{Timestamp, Tracker};
use crate::lang::vapor_common::ast::{Action, Function, Linked, Operand, Operator, Region, Statement, Value};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::step::Stepper;
use crate::lang::vapor_common::view::VaporMachine;
use crate::lang::vaporm::Cell;
use crate::lang::{vapor, vaporm};
use crate::machine::{Limits, Silent};
use crate::runner::Supervisor;

/// The course's convention: these hold the first arguments, and `out` the others.
const ARGUMENT_REGISTERS: [&str; 4] = ["$a0", "$a1", "$a2", "$a3"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Move,
    Pure,
    Effect,
}

fn kind(action: Action) -> Kind {
    use Action::*;
    match action {
        Copy | LoadSlot(..) | StoreSlot(..) | Goto(_) | GotoComputed => Kind::Move,
        Operate(_) | Load(_) | Branch { .. } => Kind::Pure,
        Store(_) | Call | Return | Allocate | Print | Error | DebugPrint => Kind::Effect,
    }
}

/// What partners have in common.
fn shape(statement: &Statement) -> Action {
    match statement.action {
        Action::Branch { if_zero, .. } => Action::Branch { if_zero, to: 0 },
        action => action,
    }
}

fn statements<'p>(program: &'p Linked, function: &Function) -> impl Iterator<Item = &'p Statement> {
    function.statements.clone().map(|pc| program.statement(pc))
}

/// A value that the translation should have, and where it looks for it.
#[derive(Clone, Copy)]
pub struct Mismatch {
    /// What the statement does with it: `another value is …`.
    pub verb: &'static str,
    pub operand: Operand,
    pub expected: Value,
    pub timestamp: Timestamp,
    pub holder: Holder,
}

#[derive(Clone, Copy)]
pub enum Holder {
    Operand(Operand),
    Out(u32),
}

/// Where the two part: after so many rounds, at a wrong value or else at statements that do different things.
#[derive(Clone, Copy)]
pub struct Divergence {
    pub rounds: u64,
    pub mismatch: Option<Mismatch>,
}

enum Round {
    Agrees,
    Diverges(Divergence),
}

/// What is known of a function of the Vapor program before the run.
struct FunctionInfo {
    is_statement_for_statement: bool,
    /// The parameters that it reads, if its translation takes them by the course's convention.
    passed: Vec<usize>,
}

pub struct Lockstep<'p> {
    pub source: vapor::State<'p>,
    pub target: vaporm::State<'p>,
    pub tracker: Tracker,
    /// The value whose locations the tracker keep, as the source has it.
    pub sought: Option<(Timestamp, Value)>,
    infos: Vec<FunctionInfo>,
    /// For each active call of the source, when its variables' values were made.
    timestamps: Vec<Vec<Timestamp>>,
    fuel: [u64; 2],
    deadline: Supervisor,
    clock: Timestamp,
    rounds: u64,
    /// The programs have left each other's path, until the next effect.
    is_out_of_step: bool,
    /// A wrong value in an optimised function. It counts if the next effect differs too.
    suspected: Option<Divergence>,
}

impl<'p> Lockstep<'p> {
    /// `fuel` is how many steps each may take.
    pub fn new(
        source: &'p vapor::Program,
        target: &'p vaporm::Program,
        limits: &Limits,
        fuel: [u64; 2],
        deadline: Supervisor,
    ) -> Self {
        let from = &source.linked;
        let to = &target.linked;
        let translations: FxHashMap<&str, &Function> = to.functions.iter().map(|it| (it.name.as_str(), it)).collect();
        let infos = from.functions.iter().map(|function| {
            let translation = translations.get(function.name.as_str());
            let shapes =
                |program, function| statements(program, function).filter(|it| kind(it.action) != Kind::Move).map(shape);
            let on_stack = function.parameters.saturating_sub(ARGUMENT_REGISTERS.len());
            let read = statements(from, function).flat_map(|it| from.operands(it)).filter_map(|it| it.id());
            let mut passed: Vec<usize> = read.map(|id| id as usize).filter(|&id| id < function.parameters).collect();
            if translation.is_none_or(|it| it.size(Region::In) != on_stack) {
                passed.clear();
            }
            passed.sort_unstable();
            passed.dedup();
            FunctionInfo {
                is_statement_for_statement: translation.is_some_and(|it| shapes(from, function).eq(shapes(to, it))),
                passed,
            }
        });
        let source = vapor::State::new(source, limits);
        Self {
            timestamps: vec![vec![0; source.variables().len()]],
            source,
            target: vaporm::State::new(target, limits),
            tracker: Tracker::default(),
            sought: None,
            infos: infos.collect(),
            fuel,
            deadline,
            clock: 0,
            rounds: 0,
            is_out_of_step: false,
            suspected: None,
        }
    }

    pub fn find_divergence(&mut self) -> Option<Divergence> {
        loop {
            match self.round() {
                Some(Round::Agrees) => {}
                Some(Round::Diverges(divergence)) => return self.suspected.or(Some(divergence)),
                None => return self.suspected,
            }
        }
    }

    /// Goes to the statements at which a divergence was found.
    pub fn go_to(&mut self, divergence: Divergence) {
        while self.rounds < divergence.rounds && self.round().is_some() {}
        self.skip_moves();
    }

    fn skip_moves(&mut self) -> Option<()> {
        while kind(self.source.core().statement().action) == Kind::Move {
            self.step_source()?;
        }
        while kind(self.target.core().statement().action) == Kind::Move {
            self.step_target()?;
        }
        Some(())
    }

    /// Compares the next two statements and runs them, unless they part. `None` if one of the programs has ended.
    fn round(&mut self) -> Option<Round> {
        self.skip_moves()?;
        let source = self.source.core().statement();
        let target = self.target.core().statement();
        let are_effects = [source, target].iter().all(|statement| kind(statement.action) == Kind::Effect);
        let is_sure =
            are_effects || self.infos[source.function as usize].is_statement_for_statement && !self.is_out_of_step;
        let are_partners = shape(source) == shape(target) && (are_effects || !self.is_out_of_step);
        let mismatch = if are_partners { self.mismatch(source, target) } else { None };
        let divergence = Divergence { rounds: self.rounds, mismatch };
        self.rounds += 1;
        if are_partners && mismatch.is_none() {
            if are_effects {
                self.suspected = None;
            }
            self.is_out_of_step = false;
            // A result gets a new timestamp. A constant that is passed or returned keeps the one of the copy before.
            self.clock += Timestamp::from(!matches!(source.action, Action::Call | Action::Return));
            self.step_source().and(self.step_target())?;
            self.clock += 1;
        } else if is_sure {
            return Some(Round::Diverges(divergence));
        } else {
            if mismatch.is_some() {
                self.suspected.get_or_insert(divergence);
            }
            self.is_out_of_step = true;
            if kind(source.action) == Kind::Pure { self.step_source() } else { self.step_target() }?;
        }
        Some(Round::Agrees)
    }

    fn mismatch(&self, source: &Statement, target: &Statement) -> Option<Mismatch> {
        let from = self.source.core().program;
        let to = self.target.core().program;
        let check = |verb, operand: Operand, holder| {
            let expected = operand.value_in(self.source.variables());
            // A translation need not pass on what nobody wrote.
            let is_exempt = expected == Value::Unwritten && matches!(verb, "passed" | "returned" | "stored");
            let agrees = self.held(holder).is_none_or(|v| same(self.source.core(), expected, self.target.core(), v));
            (!is_exempt && !agrees).then(|| Mismatch {
                verb,
                operand,
                expected,
                timestamp: self.timestamp(operand),
                holder,
            })
        };
        let operand = |verb, i, j| check(verb, from.operand(source, i), Holder::Operand(to.operand(target, j)));
        let register = |name| Holder::Operand(Operand::Id(Cell::named(name).index() as u32));
        match source.action {
            Action::Operate(op) => {
                let in_order = |i, j| operand("computed with", 0, i).or_else(|| operand("computed with", 1, j));
                let commutes = matches!(op, Operator::Add | Operator::MulS | Operator::Eq);
                if commutes && in_order(1, 0).is_none() { None } else { in_order(0, 1) }
            }
            Action::Load(_) => operand("loaded from", 0, 0),
            Action::Store(_) => operand("stored to", 0, 0).or_else(|| operand("stored", 1, 1)),
            Action::Branch { .. } => operand("branched on", 0, 0),
            Action::Call => operand("called", 0, 0).or_else(|| {
                let Value::Function(callee) = self.source.operand_values()[0] else { return None };
                self.infos[callee as usize].passed.iter().find_map(|&index| {
                    let on_stack = || Holder::Out((index - ARGUMENT_REGISTERS.len()) as u32);
                    let holder = ARGUMENT_REGISTERS.get(index).map_or_else(on_stack, |name| register(name));
                    check("passed", from.operand(source, 1 + index), holder)
                })
            }),
            Action::Return => {
                let call = from.statement(self.source.pc_of(self.source.depth().checked_sub(2)?));
                if call.target.is_some() { check("returned", from.operand(source, 0), register("$v0")) } else { None }
            }
            Action::Allocate => operand("allocated with", 0, 0),
            _ => operand("printed", 0, 0),
        }
    }

    pub fn cell(&self, holder: Holder) -> Option<Cell> {
        match holder {
            Holder::Operand(operand) => Cell::of(operand),
            Holder::Out(c) => self.target.slot_cell(Region::Out, c),
        }
    }

    pub fn held(&self, holder: Holder) -> Option<Value> {
        match holder {
            Holder::Operand(Operand::Constant(v)) => Some(v.value()),
            _ => self.cell(holder).map(|cell| self.target.value_of(cell)),
        }
    }

    fn timestamp(&self, operand: Operand) -> Timestamp {
        operand.id().and_then(|id| Some(self.timestamps.last()?[id as usize])).unwrap_or(self.clock)
    }

    fn step_source(&mut self) -> Option<()> {
        let program = self.source.core().program;
        let statement = self.source.core().statement();
        let first = self.timestamp(program.operand(statement, 0));
        let arguments = if statement.action == Action::Call { &program.operands(statement)[1..] } else { &[] };
        let mut arguments: Vec<Timestamp> = arguments.iter().map(|&operand| self.timestamp(operand)).collect();
        step(&mut self.source, &mut self.fuel[0], self.deadline)?;
        let (target, timestamp) = match statement.action {
            Action::Call => {
                arguments.resize(self.source.variables().len(), 0);
                self.timestamps.push(arguments);
                return Some(());
            }
            Action::Return => {
                self.timestamps.pop();
                (program.statement(self.source.core().at() - 1).target, first)
            }
            Action::Copy => (statement.target, first),
            _ => (statement.target, self.clock),
        };
        if let Some(id) = target {
            self.timestamps.last_mut()?[id as usize] = timestamp;
        }
        Some(())
    }

    fn step_target(&mut self) -> Option<()> {
        let sought = self.sought;
        let source = self.source.core();
        let fuel = &mut self.fuel[1];
        let is_sought = |target: &vaporm::State<'_>, timestamp: Timestamp, v: Value| match (sought, v) {
            // A block's index in the source means nothing at another time, but two addresses are seldom made together.
            (Some((made, Value::Address(..))), Value::Address(..)) => made == timestamp,
            (Some((_, Value::Address(..))) | None, _) => false,
            (Some((made, expected)), _) => made == timestamp && same(source, expected, target.core(), v),
        };
        self.tracker.follow(&mut self.target, self.clock, is_sought, |target| step(target, fuel, self.deadline))
    }
}

fn step<'p>(machine: &mut impl Stepper<'p>, fuel: &mut u64, deadline: Supervisor) -> Option<()> {
    if fuel.is_multiple_of(4096) && deadline.interruption().is_some() {
        return None;
    }
    *fuel = fuel.checked_sub(1)?;
    machine.step(&mut Silent).ok().map(drop)
}

/// Whether two programs' values mean the same. Blocks go by their order of allocation, and labels by their names.
fn same(source: &Core<'_>, v1: Value, target: &Core<'_>, v2: Value) -> bool {
    let from = source.program;
    let to = target.program;
    match (v1, v2) {
        (Value::Unwritten | Value::Int(0), Value::Unwritten | Value::Int(0)) | (Value::Code(_), Value::Code(_)) => true,
        (Value::Int(c1), Value::Int(c2)) => c1 == c2,
        (Value::Address(l1, c1), Value::Address(l2, c2)) => {
            c1 == c2
                && match (from.segments.get(l1 as usize), to.segments.get(l2 as usize)) {
                    (Some(a), Some(b)) => a.name == b.name || to.segments.iter().all(|it| it.name != a.name),
                    (None, None) => source.heap.number(l1) == target.heap.number(l2),
                    _ => false,
                }
        }
        (Value::Function(f1), Value::Function(f2)) => {
            let name = &from.functions[f1 as usize].name;
            // If the translation has no function of that name, any function will do.
            *name == to.functions[f2 as usize].name || to.functions.iter().all(|it| it.name != *name)
        }
        (Value::Text(t1), Value::Text(t2)) => from.texts[t1 as usize] == to.texts[t2 as usize],
        _ => false,
    }
}
