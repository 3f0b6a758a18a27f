//! Keeps the code of each unit, and decides when a unit is compiled.

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::emitter::FULL_SIZE;
use super::runtime::{Code, Runtime};
use super::unit::{Kind, Unit};
use crate::lang::c0::ast::{FunctionId, Program, Term, TermId};
use crate::lang::c0::options::Engine;
use crate::lang::c0::state::State;

/// Compiling a term costs about as much as stepping through it so many times.
const RUNS_PER_TERM: usize = 1500;
/// Compiling anything at all costs about as much as stepping through so many terms.
const TERMS_PER_UNIT: usize = 60_000;
/// A part belongs to a unit that is hot already, so it is compiled after fewer runs.
const RUNS_PER_PART: usize = 50;
/// Nothing more is compiled until the stepper has taken so many steps for each instruction so far. Otherwise the
/// innermost of n nested loops could be compiled n times in a row, as each loop around it turns hot.
pub const STEPS_PER_INSTRUCTION: u64 = 300;

pub struct Cache {
    engine: Engine,
    /// Whether its code counts steps.
    counts: bool,
    /// By where they begin. Several functions can share the statements that check a contract.
    units: FxHashMap<(Kind, FunctionId, TermId), Status>,
    /// It is started for the first hot unit, and is `Some(None)` if this system cannot run its code.
    compiler: Option<Option<Compiler>>,
    pub has_parts: bool,
    /// It is [`FULL_SIZE`], except in tests.
    pub full_size: usize,
    /// The steps that the stepper has taken.
    pub stepped: u64,
}

#[derive(Clone, Copy)]
enum Status {
    /// It is looked at again after so many more runs.
    Cold(usize),
    /// It may be compiled after so many more runs.
    Warm(usize),
    Compiled(Code),
    Refused,
}

impl Cache {
    pub fn new(engine: Engine, counts: bool) -> Self {
        Self {
            engine,
            counts,
            units: FxHashMap::default(),
            compiler: None,
            has_parts: false,
            full_size: FULL_SIZE,
            stepped: 0,
        }
    }

    pub fn runtime(&self) -> Option<&Runtime> {
        Some(&self.compiler.as_ref()?.as_ref()?.runtime)
    }

    /// How many instructions have been compiled.
    pub fn instructions(&self) -> usize {
        if let Some(Some(compiler)) = &self.compiler { compiler.instructions } else { 0 }
    }

    /// The code of the unit of this kind that a state begins, if there is one and it is hot.
    #[inline]
    pub fn code(&mut self, state: &State<'_>, kind: Kind) -> Option<Code> {
        let key = (kind, state.function_id_at(state.stack.len()), state.origin);
        let first = if self.engine == Engine::Native { Status::Warm(0) } else { Status::Cold(RUNS_PER_TERM) };
        let status = match kind {
            Kind::Function | Kind::Loop => self.units.entry(key).or_insert(first),
            Kind::Part => self.units.get_mut(&key)?,
        };
        match status {
            Status::Compiled(code) => Some(*code),
            Status::Refused => None,
            Status::Cold(runs @ 1..) | Status::Warm(runs @ 1..) => {
                *runs -= 1;
                None
            }
            Status::Cold(0) => {
                *status = Status::Warm(TERMS_PER_UNIT / Unit::at(state, kind).terms);
                None
            }
            Status::Warm(0) => {
                if !self.may_compile() {
                    return None;
                }
                let code = self.compile(state.program, &Unit::at(state, kind));
                self.units.insert(key, code.map_or(Status::Refused, Status::Compiled));
                code
            }
        }
    }

    fn may_compile(&self) -> bool {
        self.engine == Engine::Native || self.stepped >= self.instructions() as u64 * STEPS_PER_INSTRUCTION
    }

    #[cold]
    fn compile(&mut self, program: &Program, unit: &Unit) -> Option<Code> {
        // Cranelift's own frames are large.
        let (code, parts) = stacker::maybe_grow(1 << 20, 4 << 20, || {
            let compiler = self.compiler.get_or_insert_with(|| Compiler::new(program, self.counts)).as_mut()?;
            compiler.compile(program, unit, self.full_size)
        })?;
        let runs = if self.engine == Engine::Native { 0 } else { RUNS_PER_PART };
        // A loop is a unit anyway, and the control `nop` does not tell where it is from.
        for s in parts.into_iter().filter(|&s| !matches!(program.terms[s], Term::While(..) | Term::Nop)) {
            self.units.entry((Kind::Part, unit.function, s)).or_insert(Status::Warm(runs));
            self.has_parts = true;
        }
        Some(code)
    }
}
