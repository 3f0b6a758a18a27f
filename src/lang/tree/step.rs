//! The rules, in the document's order. When a rule's arm runs, its premises have been derived in the order in which the
//! rule lists them, since `code` has laid them out so. `self.v` is the value of the last one.

use super::code::{LOOP_SLOTS, Op};
use super::cursor::Cursor;
use super::rules::Rule;
use super::state::{Shortage, State};
use super::value::{Pointer, Tuple, Value};
use super::view;
use crate::machine::{Halt, Io};

impl Cursor<'_, '_> {
    /// Concludes one judgment.
    #[inline(always)]
    pub fn fire(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        loop {
            let op = self.next_op()?;
            return match *op {
                Op::Add => self.on_integers(Rule::Add, |v1, v2| v1.wrapping_add(v2)),
                Op::IfTrue { end } => {
                    self.go_to(end);
                    self.as_second_premise(Rule::IfTrue)
                }
                Op::IfFalse => self.as_second_premise(Rule::IfFalse),
                Op::Switch { end } => {
                    self.go_to(end);
                    self.as_second_premise(Rule::Switch)
                }
                Op::Assume => self.by(Rule::Assume, 1, self.v),
                Op::Let => self.as_second_premise(Rule::Let),
                Op::Print => {
                    print(self.state, self.v, io);
                    self.by(Rule::Print, 1, Value::EMPTY)
                }
                Op::Load => self.by(Rule::Load, 1, self.state.m.load(self.v.pointer()?)?),
                Op::Store => {
                    let [v_p, v_e] = self.premises();
                    self.state.m.store(v_p.pointer()?, v_e)?;
                    self.state.effects += 1;
                    self.by(Rule::Store, 2, Value::EMPTY)
                }
                Op::Single => match self.state.tuples.single(self.v) {
                    Ok(single) => self.by(Rule::Single, 1, single),
                    Err(full) => Err(self.pause(Shortage::Tuples(full))),
                },
                Op::ConcatSeq => {
                    let [v1, v2] = self.premises();
                    self.concat(Rule::ConcatSeq, v1, v2)
                }
                Op::DoWhile { again } => match self.pred_and_out()? {
                    (false, v) => self.by(Rule::DoWhileFalse, LOOP_SLOTS as usize + 2, v),
                    // The last premise takes the place of the judgment itself, so a loop keeps nothing of its past.
                    (true, alpha) => {
                        *self.below(LOOP_SLOTS as usize + 1) = true.into();
                        self.go_to(again);
                        self.by(Rule::DoWhileTrue, LOOP_SLOTS as usize + 1, alpha)
                    }
                },

                // The rest of Figure 1, for which the document prints no rules.
                Op::Arg { below } => self.axiom(Rule::Arg, |cursor| *cursor.below(below as usize)),
                Op::UnitArg => self.axiom(Rule::Arg, |cursor| cursor.unit_alpha()),
                Op::Int(n) => self.axiom(Rule::Int, |_| n.into()),
                Op::Bool(b) => self.axiom(Rule::Bool, |_| b.into()),
                Op::Empty => self.axiom(Rule::Empty, |_| Value::EMPTY),
                Op::Sub => self.on_integers(Rule::Sub, |v1, v2| v1.wrapping_sub(v2)),
                Op::Mul => self.on_integers(Rule::Mul, |v1, v2| v1.wrapping_mul(v2)),
                Op::LessThan => self.on_integers(Rule::LessThan, |v1, v2| v1 < v2),
                Op::And => self.on_truths(Rule::And, |v1, v2| v1 & v2),
                Op::Or => self.on_truths(Rule::Or, |v1, v2| v1 | v2),
                Op::Not => self.by(Rule::Not, 1, !self.v.bool()?),
                Op::Get(i) => self.by(Rule::Get, 1, self.state.tuples.get(self.v.tuple()?, i as u64)?),
                Op::Alloc => {
                    let n = self.v.int()?.try_into().or(Err(Halt::NoRule))?;
                    let p = self.state.m.allocate(n, &mut self.state.memory)?;
                    self.state.effects += 1;
                    self.by(Rule::Alloc, 1, p)
                }
                Op::Call => self.as_second_premise(Rule::Call),
                Op::ConcatPar => {
                    let [v1, v2] = self.premises();
                    self.concat(Rule::ConcatPar, v1, v2)
                }

                // Extensions.
                Op::PtrAdd => {
                    let [p, n] = self.premises();
                    let (Pointer { block, offset }, n) = (p.pointer()?, n.int()?);
                    self.by(Rule::PtrAdd, 2, Pointer { block, offset: offset.wrapping_add(n) })
                }
                Op::Div if self.v.int()? == 0 => Err(Halt::NoRule),
                Op::Div => self.on_integers(Rule::Div, |v1, v2| v1.wrapping_div(v2)),
                Op::Eq => self.on_integers(Rule::Eq, |v1, v2| v1 == v2),
                Op::GreaterThan => self.on_integers(Rule::GreaterThan, |v1, v2| v1 > v2),
                Op::ConcatRev => {
                    let [v2, v1] = self.premises();
                    self.concat(Rule::ConcatRev, v1, v2)
                }

                Op::End => Err(Halt::NoRule),
                Op::ChooseBranch { .. }
                | Op::ChooseCase { .. }
                | Op::Jump(_)
                | Op::BeginLoop(_)
                | Op::EnterFunction { .. }
                | Op::EnterShared { .. }
                | Op::Leave => {
                    self.begin_premise(op)?;
                    continue;
                }
            };
        }
    }

    /// The judgment has the value `v` by `rule`, which has so many premises.
    #[inline(always)]
    fn by(&mut self, rule: Rule, premises: usize, v: impl Into<Value>) -> Result<Rule, Halt> {
        self.conclude(premises, v);
        Ok(rule)
    }

    #[inline(always)]
    fn axiom(&mut self, rule: Rule, v: impl FnOnce(&mut Self) -> Value) -> Result<Rule, Halt> {
        self.push();
        self.v = v(self);
        Ok(rule)
    }

    #[inline(always)]
    fn on_integers<V: Into<Value>>(&mut self, rule: Rule, op: impl FnOnce(i64, i64) -> V) -> Result<Rule, Halt> {
        let [v1, v2] = self.premises();
        self.by(rule, 2, op(v1.int()?, v2.int()?))
    }

    #[inline(always)]
    fn on_truths(&mut self, rule: Rule, op: impl FnOnce(bool, bool) -> bool) -> Result<Rule, Halt> {
        let [v1, v2] = self.premises();
        self.by(rule, 2, op(v1.bool()?, v2.bool()?))
    }

    /// A rule whose first premise chose the second or gave it its α′, and whose value is the second's.
    #[inline(always)]
    fn as_second_premise(&mut self, rule: Rule) -> Result<Rule, Halt> {
        self.by(rule, 2, self.v)
    }

    #[inline(always)]
    fn concat(&mut self, rule: Rule, v1: Value, v2: Value) -> Result<Rule, Halt> {
        match self.state.tuples.concat(v1.tuple()?, v2.tuple()?) {
            Ok(both) => self.by(rule, 2, both),
            Err(full) => Err(self.pause(Shortage::Tuples(full))),
        }
    }

    /// Reads the result of a loop's body as `[pred, v]`. Where α′ is a tuple, eggcc's flat `[pred, o₁, …, oₙ]` means
    /// v = `[o₁, …, oₙ]`, unless o₁ is itself the one tuple left.
    #[inline(always)]
    fn pred_and_out(&mut self) -> Result<(bool, Value), Halt> {
        let [alpha, result] = self.premises();
        let (result, is_flat) = (result.tuple()?, alpha.tuple().is_ok());
        match self.state.tuples.elements(result) {
            &[pred, v] if !is_flat || v.tuple().is_ok() => Ok((pred.bool()?, v)),
            [pred, rest @ ..] if is_flat => {
                Ok((pred.bool()?, Tuple { start: result.start + 1, len: rest.len() }.into()))
            }
            _ => Err(Halt::NoRule),
        }
    }
}

/// `L ++ v`.
#[cold]
#[inline(never)]
fn print(state: &mut State<'_>, v: Value, io: &mut dyn Io) {
    let (mut digits, other);
    let text = match v.int() {
        Ok(n) => {
            digits = itoa::Buffer::new();
            digits.format(n)
        }
        Err(_) => {
            other = view::printed(state, v);
            &other
        }
    };
    io.print(text.as_bytes());
    io.print(b"\n");
    state.l.append(text);
    state.effects += 1;
}
