//! Takes steps: runs the rule of the innermost open judgment on the premises that it has so far.

use super::{Binder, Derivation, Premise, Unmet, derive};
use crate::lang::tree::ast::{ExprId, Root, Scope};
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::{Concluded, Full, Judgment, Program, Sigma, State, Value, text};
use crate::machine::{Halt, Io};

/// Collecting a store of more tuple elements than this takes long enough to look at the clock.
const SLOW_COLLECTION: usize = 1 << 14;

/// Why the rule of an open judgment has given no value.
#[derive(Clone, Copy, Debug)]
pub enum Pending {
    /// This premise must be derived first.
    Premise(Judgment),
    /// The rule holds with the value of this premise, which takes the judgment's place.
    LastPremise(Judgment),
    /// The rule would now change σ, but it is only being looked at.
    Effect,
    Stuck(Unmet),
    Full(Full),
    Halt(Halt),
}

impl State<'_> {
    /// Fires one rule, and goes on to the judgment that concludes next, so that this can be shown.
    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let rule = self.fire(io)?;
        self.open_premises();
        Ok(rule)
    }

    /// Opens premises until the innermost judgment needs no more. If a limit stands in the way, `fire` meets it again.
    pub fn open_premises(&mut self) {
        while let Some(premise) = self.next_premise()
            && self.push(premise).is_ok()
        {}
    }

    pub fn fire(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        if let Some(v) = self.result() {
            // The limits hold for the text of the result too.
            text::printed(&self.sigma, v, io)?;
            return Err(Halt::Final);
        }
        if self.open.len() == 1 {
            self.push(self.whole_program())?;
        }
        loop {
            let judgment = *self.top();
            match apply(self.program, &self.open, &judgment, Access::Write(&mut self.sigma, io)) {
                (Some(rule), Ok(v)) => {
                    self.open.pop();
                    self.top_mut().add_premise(v);
                    self.concluded = Some(Concluded { judgment, v, parent: self.open.len() - 1 });
                    return Ok(rule);
                }
                (Some(rule), Err(Pending::LastPremise(premise))) => {
                    *self.top_mut() = premise;
                    self.concluded = None;
                    return Ok(rule);
                }
                (_, Err(Pending::Premise(premise))) => self.push(premise)?,
                (_, Err(Pending::Full(full))) => {
                    self.collect_tuples(full)?;
                    if self.sigma.tuples.size() > SLOW_COLLECTION {
                        return Err(Halt::CheckClock);
                    }
                }
                (_, Err(Pending::Halt(halt))) => return Err(halt),
                _ => return Err(Halt::Stuck),
            }
        }
    }

    /// The premise that the innermost judgment waits for.
    pub fn next_premise(&self) -> Option<Judgment> {
        match self.open.len() {
            1 if self.result().is_some() => None,
            1 => Some(self.whole_program()),
            _ if let (_, Err(Pending::Premise(premise))) = self.look_at(self.top()) => Some(premise),
            _ => None,
        }
    }

    /// What a judgment's rule would do with the premises so far, and which rule that is, if it is known yet.
    pub fn look_at(&self, judgment: &Judgment) -> (Option<Rule>, Result<Value, Pending>) {
        apply(self.program, &self.open, judgment, Access::Read(&self.sigma))
    }

    /// The body of a `Program`'s entry counts as a call.
    fn whole_program(&self) -> Judgment {
        let is_call = matches!(self.program.root, Root::Program(_));
        Judgment { depth: is_call.into(), ..self.open[0] }
    }

    fn push(&mut self, premise: Judgment) -> Result<(), Halt> {
        if premise.depth > self.max_depth {
            return Err(Halt::TooDeep);
        }
        self.sigma.memory.reserve(&mut self.open, 1)?;
        self.open.push(premise);
        Ok(())
    }
}

fn apply(
    program: &Program,
    open: &[Judgment],
    judgment: &Judgment,
    access: Access<'_>,
) -> (Option<Rule>, Result<Value, Pending>) {
    let mut so_far = SoFar { program, open, premises: judgment.premises, depth: judgment.depth, rule: None, access };
    let v = derive(program, judgment.e, program.ast[judgment.e], judgment.alpha, &mut so_far);
    (so_far.rule, v)
}

/// The derivation of an open judgment: it has the premises that are concluded, and asks for the next.
struct SoFar<'a, 's> {
    program: &'a Program,
    open: &'a [Judgment],
    /// The values that the rule has not taken yet.
    premises: [Option<Value>; 2],
    depth: u32,
    rule: Option<Rule>,
    access: Access<'s>,
}

enum Access<'a> {
    Read(&'a Sigma),
    Write(&'a mut Sigma, &'a mut dyn Io),
}

impl Derivation for SoFar<'_, '_> {
    type Pending = Pending;

    fn by(&mut self, rule: Rule) {
        self.rule = Some(rule);
    }

    fn premise(&mut self, e: ExprId, alpha: Value) -> Result<Premise, Pending> {
        let [next, later] = self.premises;
        self.premises = [later, None];
        match next {
            Some(v) => Ok(Premise { e, v }),
            None => Err(Pending::Premise(Judgment::new(e, alpha, self.depth))),
        }
    }

    fn call(&mut self, body: ExprId, alpha: Value) -> Result<Premise, Pending> {
        self.depth += 1;
        self.premise(body, alpha)
    }

    fn continue_as(&mut self, e: ExprId, alpha: Value) -> Result<Value, Pending> {
        Err(Pending::LastPremise(Judgment { is_later_round: true, ..Judgment::new(e, alpha, self.depth) }))
    }

    /// An `Arg` has no premises, so it is the innermost open judgment, and all the others are around it.
    fn binder(&self, scope: Scope) -> Result<Binder, Pending> {
        let binds = |judgment: &Judgment| Some((self.program.ast[judgment.e].binds()?, judgment.premises[0]?));
        let whole_program = (Scope::Func, self.open[0].alpha);
        let binders = self.open[1..].iter().rev().filter_map(binds).chain([whole_program]);
        let found = binders.enumerate().find(|&(_, (kind, _))| kind == scope || kind == Scope::Func);
        Ok(match found.filter(|&(_, (kind, _))| kind == scope) {
            Some((0, _)) => Binder::Innermost,
            Some((_, (_, alpha))) => Binder::Outer(alpha),
            None => Binder::Missing,
        })
    }

    fn sigma(&self) -> &Sigma {
        match &self.access {
            Access::Read(sigma) => sigma,
            Access::Write(sigma, _) => sigma,
        }
    }

    fn sigma_mut(&mut self) -> Result<&mut Sigma, Pending> {
        match &mut self.access {
            Access::Read(_) => Err(Pending::Effect),
            Access::Write(sigma, _) => Ok(sigma),
        }
    }

    fn print(&mut self, v: Value) -> Result<(), Pending> {
        match &mut self.access {
            Access::Read(_) => Err(Pending::Effect),
            Access::Write(sigma, io) => Ok(sigma.print(v, *io)?),
        }
    }
}

impl From<Unmet> for Pending {
    fn from(unmet: Unmet) -> Self {
        Self::Stuck(unmet)
    }
}

impl From<Full> for Pending {
    fn from(full: Full) -> Self {
        Self::Full(full)
    }
}

impl From<Halt> for Pending {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}
