//! The rules, in the document's order. The premises of a rule have been derived when its arm runs, in the order in
//! which the rule lists them; `code` has laid them out so.

use super::code::{LOOP_SLOTS, Op};
use super::rules::Rule;
use super::state::State;
use super::value::{Pointer, Tuple, Value};
use super::view;
use crate::machine::{Halt, Io};

impl State<'_> {
    /// Concludes one judgment.
    #[inline(always)]
    pub fn fire(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        let mut next = self.pc + 1;
        let rule = match *self.op {
            Op::Add => self.on_integers(Rule::Add, |v1, v2| v1.wrapping_add(v2))?,
            Op::IfTrue { end } => {
                next = end as usize;
                self.as_second_premise(Rule::IfTrue)?
            }
            Op::IfFalse => self.as_second_premise(Rule::IfFalse)?,
            Op::Switch { end } => {
                next = end as usize;
                self.as_second_premise(Rule::Switch)?
            }
            // The value of its one premise is its own.
            Op::Assume => Rule::Assume,
            Op::Let => self.as_second_premise(Rule::Let)?,
            Op::Print => {
                let [v] = self.premises()?;
                self.print(v, io);
                self.conclude(1, Value::EMPTY);
                Rule::Print
            }
            Op::Load => {
                let [v] = self.premises()?;
                self.conclude(1, self.m.load(v.pointer()?)?);
                Rule::Load
            }
            Op::Store => {
                let [v_p, v_e] = self.premises()?;
                self.m.store(v_p.pointer()?, v_e)?;
                self.effects += 1;
                self.conclude(2, Value::EMPTY);
                Rule::Store
            }
            Op::Single => {
                let [v] = self.premises()?;
                let single = self.tuples.single(v).map_err(|full| self.make_room(full))?;
                self.conclude(1, single);
                Rule::Single
            }
            Op::ConcatSeq => {
                let [v1, v2] = self.premises()?;
                self.concat(Rule::ConcatSeq, v1, v2)?
            }
            Op::DoWhile { again } => match self.pred_and_out()? {
                (false, v) => {
                    self.conclude(LOOP_SLOTS as usize + 2, v);
                    Rule::DoWhileFalse
                }
                // The last premise takes the place of the judgment itself, so a loop keeps nothing of its past rounds.
                (true, alpha) => {
                    let [is_again, own_alpha, _, _] = self.values.last_chunk_mut().ok_or(Halt::NoRule)?;
                    (*is_again, *own_alpha) = (true.into(), alpha);
                    self.values.truncate(self.values.len() - 2);
                    next = again as usize;
                    Rule::DoWhileTrue
                }
            },

            // The rest of Figure 1, for which the document prints no rules.
            Op::Arg { below } => self.axiom(Rule::Arg, self.values[self.values.len() - below as usize]),
            Op::UnitArg => self.axiom(Rule::Arg, self.values[self.unit.alpha as usize]),
            Op::Int(n) => self.axiom(Rule::Int, n),
            Op::Bool(b) => self.axiom(Rule::Bool, b),
            Op::Empty => self.axiom(Rule::Empty, Value::EMPTY),
            Op::Sub => self.on_integers(Rule::Sub, |v1, v2| v1.wrapping_sub(v2))?,
            Op::Mul => self.on_integers(Rule::Mul, |v1, v2| v1.wrapping_mul(v2))?,
            Op::LessThan => self.on_integers(Rule::LessThan, |v1, v2| v1 < v2)?,
            Op::And => self.on_truths(Rule::And, |v1, v2| v1 & v2)?,
            Op::Or => self.on_truths(Rule::Or, |v1, v2| v1 | v2)?,
            Op::Not => {
                let [v] = self.premises()?;
                self.conclude(1, !v.bool()?);
                Rule::Not
            }
            Op::Get(i) => {
                let [v] = self.premises()?;
                self.conclude(1, self.tuples.get(v.tuple()?, usize::try_from(i).unwrap_or(usize::MAX))?);
                Rule::Get
            }
            Op::Alloc => {
                let [n] = self.premises()?;
                let p = self.m.allocate(n.int()?.try_into().or(Err(Halt::NoRule))?, &mut self.memory)?;
                self.effects += 1;
                self.conclude(1, p);
                Rule::Alloc
            }
            Op::Call => self.as_second_premise(Rule::Call)?,
            Op::ConcatPar => {
                let [v1, v2] = self.premises()?;
                self.concat(Rule::ConcatPar, v1, v2)?
            }

            // Extensions.
            Op::PtrAdd => {
                let [p, n] = self.premises()?;
                let (Pointer { block, offset }, n) = (p.pointer()?, n.int()?);
                self.conclude(2, Pointer { block, offset: offset.wrapping_add(n) });
                Rule::PtrAdd
            }
            Op::Div if self.premises()? == [0.into()] => return Err(Halt::NoRule),
            Op::Div => self.on_integers(Rule::Div, |v1, v2| v1.wrapping_div(v2))?,
            Op::Eq => self.on_integers(Rule::Eq, |v1, v2| v1 == v2)?,
            Op::GreaterThan => self.on_integers(Rule::GreaterThan, |v1, v2| v1 > v2)?,
            Op::ConcatRev => {
                let [v2, v1] = self.premises()?;
                self.concat(Rule::ConcatRev, v1, v2)?
            }

            Op::End => return Err(Halt::NoRule),
            Op::ChooseBranch { .. }
            | Op::ChooseCase { .. }
            | Op::Jump(_)
            | Op::BeginLoop(_)
            | Op::EnterFunction { .. }
            | Op::EnterShared { .. }
            | Op::Leave => return Err(self.obstacle()),
        };
        self.go_to(next);
        // If a premise cannot begin, this step still counts; the next one meets the obstacle.
        let _ = self.begin_premises();
        Ok(rule)
    }

    #[inline(always)]
    fn axiom(&mut self, rule: Rule, v: impl Into<Value>) -> Rule {
        self.conclude(0, v);
        rule
    }

    #[inline(always)]
    fn on_integers<V: Into<Value>>(&mut self, rule: Rule, op: impl FnOnce(i64, i64) -> V) -> Result<Rule, Halt> {
        let [v1, v2] = self.premises()?;
        self.conclude(2, op(v1.int()?, v2.int()?));
        Ok(rule)
    }

    #[inline(always)]
    fn on_truths(&mut self, rule: Rule, op: impl FnOnce(bool, bool) -> bool) -> Result<Rule, Halt> {
        let [v1, v2] = self.premises()?;
        self.conclude(2, op(v1.bool()?, v2.bool()?));
        Ok(rule)
    }

    /// A rule whose first premise chose the second or gave it its α′, and whose value is the second's.
    #[inline(always)]
    fn as_second_premise(&mut self, rule: Rule) -> Result<Rule, Halt> {
        let [_, v] = self.premises()?;
        self.conclude(2, v);
        Ok(rule)
    }

    #[inline(always)]
    fn concat(&mut self, rule: Rule, v1: Value, v2: Value) -> Result<Rule, Halt> {
        let both = self.tuples.concat(v1.tuple()?, v2.tuple()?).map_err(|full| self.make_room(full))?;
        self.conclude(2, both);
        Ok(rule)
    }

    /// Reads the result of a loop's body as `[pred, v]`. Where α′ is a tuple, eggcc's flat `[pred, o₁, …, oₙ]` means
    /// v = `[o₁, …, oₙ]`, unless o₁ is itself the one tuple left.
    #[inline(always)]
    fn pred_and_out(&self) -> Result<(bool, Value), Halt> {
        let [alpha, result] = self.premises()?;
        let (result, is_flat) = (result.tuple()?, alpha.tuple().is_ok());
        let pred = self.tuples.get(result, 0)?.bool()?;
        match self.tuples.get(result, 1) {
            Ok(v) if result.len == 2 && (!is_flat || v.tuple().is_ok()) => Ok((pred, v)),
            _ if is_flat => Ok((pred, Tuple { start: result.start + 1, len: result.len - 1 }.into())),
            _ => Err(Halt::NoRule),
        }
    }

    /// `L ++ v`.
    #[inline(never)]
    fn print(&mut self, v: Value, io: &mut dyn Io) {
        let mut add = |l: &mut super::store::Log, text: &str| {
            l.append(text);
            io.print(text.as_bytes());
            io.print(b"\n");
        };
        match v.int() {
            Ok(n) => add(&mut self.l, itoa::Buffer::new().format(n)),
            Err(_) => {
                let text = view::printed(self, v);
                add(&mut self.l, &text);
            }
        }
        self.effects += 1;
    }

    /// Why the next premise did not begin.
    #[cold]
    #[inline(never)]
    fn obstacle(&mut self) -> Halt {
        self.begin_premises().err().unwrap_or(Halt::Pause)
    }
}
