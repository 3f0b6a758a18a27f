//! Spark's rules, in the document's order, and then those that it leaves out.
//!
//! An arm matches the term in focus and the frame around it. The arm of a congruence rule enters a hole, and the frame
//! that it pushes has the rule's name. The arm of any other rule is a `redex!`, and rewrites the term. `l` is ℓ, `rho0`
//! is ρ₀, and `m` with `i` is a `match` from its case i on.

mod builtins;
mod definitions;
mod moves;
mod operators;
mod premises;

pub use definitions::unfold_all;
use moves::{Fault, STUCK, Step};
pub use operators::on_words;

use super::ast::Form::{Expression, Statement as AsStatement};
use super::ast::Term::*;
use super::ast::{Case, Keyword, Term, Test, Type, UnaryOp};
use super::rules::Rule;
use super::state::Control::{AssignWith, CallWith, Error, ListOf, Skip, Source, Thrown, Value};
use super::state::Frame::*;
use super::state::Value::{False, Nil, True};
use super::state::{self, Guard, Mutability, SMALL_OBJECT, State};
use crate::machine::{Halt, Io};

impl<'p> State<'p> {
    /// Moves the focus by one frame, or, if it is at the redex and `REWRITES` is set, fires the rule that applies.
    #[inline(always)]
    pub fn transition<const REWRITES: bool>(&mut self, io: &mut dyn Io) -> Step {
        macro_rules! redex {
            ($($rewrite:tt)*) => { if REWRITES { $($rewrite)* } else { Err(STUCK) } };
        }
        match (self.focus, &self.context.top().frame) {
            // Unary operations
            (Source(&Unary(op, e)), _) => self.enter(EUnaryOpStep(op), e),
            (Source(&AddressOf(_, x)), _) if self.is_as_printed(Rule::EUnaryOpStep) => {
                self.enter(EUnaryOpStep(UnaryOp::Address), x)
            }
            (Value(v1), &EUnaryOpStep(op)) => redex! {
                let v2 = self.unary(op, v1)?;
                self.pop().give(v2).by(Rule::EUnaryOp)
            },

            // Binary operations
            (Source(&Binary(op, e1, e2)), _) => self.enter(EBinaryOpLeft(op, e2), e1),
            (Value(v1), &EBinaryOpLeft(op, e2)) => self.shift(EBinaryOpRight(op, v1), e2),
            (Value(v2), &EBinaryOpRight(op, v1)) => redex! {
                let v3 = self.binary(op, v1, v2)?;
                self.pop().give(v3).by(Rule::EBinaryOp)
            },

            // Call
            (Source(Call(e, es)), _) => self.enter(ECallStep(es), *e),
            (Value(f), &ECallStep(es)) => self.next_in_row(self.context.new_row(), f, es, ECallArgs, CallWith),
            (Value(v), &ECallArgs(vs, es)) => self.next_in_row(vs, v, es, ECallArgs, CallWith),
            (CallWith(vs), _) if let state::Value::Closure(f) = self.context.row(vs)[0] => redex! {
                let function = &self.program.tree.functions[self.store[f].function];
                if function.parameters.len() != self.context.row(vs).len() - 1 {
                    return Err(STUCK);
                }
                self.make_room_for_call()?;
                let rho0 = self.save_unless_printed(Rule::ECall);
                let closure_rho = self.take_rho_of(f);
                for (x, &v) in function.parameters.iter().zip(&self.context.row(vs)[1..]) {
                    self.rho.bind(x.symbol, v);
                }
                let call = state::Call { rho: rho0, closure_rho, closure: f };
                self.drop_row(vs).push(ECallBody(call)).go_to_body(function.body).by(Rule::ECall)
            },

            // Subscript, while and for are in definitions.rs.
            (Source(&(Subscript { unfolded, .. } | While { unfolded, .. } | For { unfolded, .. })), _) => {
                self.go_to(unfolded).no_step()
            }

            // Variable definitions
            (Source(&Declare(Keyword::Let, x, e)), _) => self.enter(StLetStep(x.symbol), e),
            (Value(v), &StLetStep(x)) => redex! {
                let l = self.fresh_location(v, Mutability::Var)?;
                self.rho.bind(x, state::Value::Variable(l));
                self.pop().go_to_rest().by(Rule::StLet)
            },
            (Source(&Declare(Keyword::Const, x, e)), _) => self.enter(StConstStep(x.symbol), e),
            (Value(v), &StConstStep(x)) => redex! {
                let l = self.fresh_location(v, Mutability::Const)?;
                self.rho.bind(x, state::Value::Variable(l));
                self.pop().go_to_rest().by(Rule::StConst)
            },

            // Assignment
            (Source(&Assign(x, e)), _) => self.enter(StAssignStep(x.symbol), e),
            (Value(v), &StAssignStep(x)) => redex! {
                let state::Value::Variable(l) = self.rho.get(x) else { return Err(STUCK) };
                if self.store[l].mu != Mutability::Var {
                    return Err(STUCK);
                }
                self.store[l].value = v;
                self.pop().go_to_rest().by(Rule::StAssign)
            },

            // Scope
            (Source(&Scope(s)), _) => {
                let rho0 = self.save_unless_printed(Rule::StScopeExit);
                self.enter(StScope(rho0), s)
            }
            (Skip, &StScope(rho0)) => redex!(self.pop().restore(rho0).go_to_rest().by(Rule::StScopeExit)),

            // Function definition
            (Source(&Declare(Keyword::Fn, f, e)), _) => self.enter(StFnDefStep(f.symbol), e),
            (Source(&FnDef(f, function)), _) => redex! {
                let v = self.closure(function)?;
                let l = self.location_of_function(f.symbol);
                self.store.define(l, v, Mutability::Const, self.source);
                self.go_to_rest().by(Rule::StFnDef)
            },

            // If
            (Source(&If(AsStatement, e, s1, s2)), _) => self.enter(StIf(s1, s2), e),
            (Value(True), &StIf(s1, _)) => redex!(self.pop().go_to_branch(s1, Rule::StIfTrue)),
            (Value(False), &StIf(_, s2)) => redex!(self.pop().go_to_branch(s2, Rule::StIfFalse)),
            (Source(&If(Expression, e, e1, e2)), _) => self.enter(EIf(e1, e2), e),
            (Value(True), &EIf(e1, _)) => redex!(self.pop().go_to(e1).by(Rule::EIfTrue)),
            (Value(False), &EIf(_, e2)) => redex!(self.pop().go_to(e2).by(Rule::EIfFalse)),

            // Match expression
            (Source(Match(Expression, m)), _) => self.enter(EMatchStep(0, m), m.subject),
            (Value(v), &EMatchStep(i, m)) => match m.cases.get(i as usize) {
                Some(&Case { test: Test::Pattern(p, _), body: e }) => redex! {
                    match self.matches(v, p)? {
                        true => self.pop().go_to_arm(m.name, v, e, Rule::EMatchCase),
                        false => self.replace(EMatchStep(i + 1, m)).by(Rule::EMatchNext),
                    }
                },
                Some(&Case { test: Test::Guard(g), .. }) => {
                    let guard = self.begin_guard(i, m.name, v, Rule::EMatchIfStep);
                    self.shift(EMatchIfStep(guard, m), g)
                }
                None if self.is_as_printed(Rule::EMatchExhausted) => redex! {
                    self.pop_and_throw(Type::MatchFailure);
                    self.become_error().by(Rule::EMatchExhausted)
                },
                None => redex!(self.pop_and_throw(Type::MatchFailure).by(Rule::EMatchExhausted)),
            },
            (Value(True), &EMatchIfStep(guard @ Guard { case: i, .. }, m)) => redex! {
                let v = self.end_guard(guard);
                self.pop().go_to_arm(m.name, v, m.cases[i as usize].body, Rule::EMatchIfTrue)
            },
            (Value(False), &EMatchIfStep(guard @ Guard { case: i, .. }, m)) => redex! {
                let v = self.end_guard(guard);
                self.replace(EMatchStep(i + 1, m)).give(v).by(Rule::EMatchIfFalse)
            },

            // Match statement
            (Source(Match(AsStatement, m)), _) => self.enter(StMatchStep(0, m), m.subject),
            (Value(v), &StMatchStep(i, m)) => match m.cases.get(i as usize) {
                Some(&Case { test: Test::Pattern(p, _), body: s }) => redex! {
                    match self.matches(v, p)? {
                        true => self.pop().go_to_arm(m.name, v, s, Rule::StMatchCase),
                        false => self.replace(StMatchStep(i + 1, m)).by(Rule::StMatchNext),
                    }
                },
                Some(&Case { test: Test::Guard(g), .. }) => {
                    let guard = self.begin_guard(i, m.name, v, Rule::StMatchIfStep);
                    self.shift(StMatchIfStep(guard, m), g)
                }
                None => redex!(self.pop().go_to_rest().by(Rule::StMatchExhausted)),
            },
            (Value(True), &StMatchIfStep(guard @ Guard { case: i, .. }, m)) => redex! {
                let v = self.end_guard(guard);
                self.pop().go_to_arm(m.name, v, m.cases[i as usize].body, Rule::StMatchIfTrue)
            },
            (Value(False), &StMatchIfStep(guard @ Guard { case: i, .. }, m)) => redex! {
                let v = self.end_guard(guard);
                self.replace(StMatchStep(i + 1, m)).give(v).by(Rule::StMatchIfFalse)
            },

            // Throw
            (Source(&Throw(e)), _) => self.enter(StThrowStep, e),
            (Value(v), StThrowStep) => self.pop().throw(v).no_step(),
            (Thrown(_), Top | ETryElse(_)) => redex!(self.become_error().by(Rule::StThrow)),

            // Try else
            (Source(&TryElse(e, d)), _) => self.enter(ETryElse(d), e),
            (Value(v), ETryElse(_)) => redex!(self.pop().give(v).by(Rule::ETryElseNoThrow)),
            (Error(_), _) => redex! {
                let index = self.context.innermost_fallback().ok_or(Halt::Final)?;
                let ETryElse(d) = self.context.levels[index].frame else { return Err(STUCK) };
                self.unwind(index).go_to(d).by(Rule::ETryElseThrow)
            },

            // Try catch
            (Source(TryCatch(s, catches)), _) => {
                let rho0 = self.rho.save();
                self.enter(StTryCatch(rho0, catches), *s)
            }
            (Skip, &StTryCatch(rho0, _)) => redex! {
                self.pop().restore_unless_printed(rho0, Rule::StTryCatchNoThrow);
                self.go_to_rest().by(Rule::StTryCatchNoThrow)
            },
            (Thrown(v), &StTryCatch(rho0, [catch, catches @ ..])) => redex! {
                if self.matches(v, catch.pattern)? {
                    self.pop().restore_unless_printed(rho0, Rule::StTryCatchThrow);
                    self.go_to_arm(catch.name, v, catch.body, Rule::StTryCatchThrow)
                } else {
                    self.replace(StTryCatch(rho0, catches)).by(Rule::StTryCatchNext)
                }
            },
            (Thrown(_), &StTryCatch(rho0, [])) => redex! {
                self.pop().restore_unless_printed(rho0, Rule::StTryCatchThrow);
                self.by(Rule::StTryCatchNotCaught)
            },

            // Misc
            (Source(Block(statements)), _) => match **statements {
                [] => self.skip().no_step(),
                [s] => self.go_to(s).no_step(),
                [s1, ref s2 @ ..] => self.enter(StSeqStep(s2), s1),
            },
            (Source(Term::Skip), _) => self.skip().no_step(),
            (Skip, StSeqStep(_)) => redex!(self.go_to_rest().by(Rule::StSeqSkip)),

            // The repair of scope: `{S}ρ₀` is dropped once S is done, as part of the step that did it.
            (Value(_) | Skip | Thrown(_), &Scoped(rho0)) => self.pop_without_rule().restore(rho0).no_step(),

            // The implied rules
            (Source(&Variable(x)), _) => redex! {
                let v = self.store.read(self.rho.get(x)).ok_or(STUCK)?;
                self.give(v).by(Rule::EVar)
            },
            (Source(&AddressOf(x, _)), _) => redex! {
                let v = self.store.read(self.rho.get(x)).ok_or(STUCK)?;
                let l = match self.rho.get(x) {
                    state::Value::Variable(l) => l,
                    _ => self.fresh_location(v, Mutability::Const)?,
                };
                self.give(state::Value::Ref(l)).by(Rule::EAddressOf)
            },
            (Source(&Function(function)), _) => redex! {
                let v = self.closure(function)?;
                self.give(v).by(Rule::EClosure)
            },
            (Value(v), &StFnDefStep(f)) if v.type_of() == Type::Fn => redex! {
                self.make_room(SMALL_OBJECT)?;
                let l = self.pop().location_of_function(f);
                self.store.define(l, v, Mutability::Const, self.source);
                self.go_to_rest().by(Rule::StFnDefValue)
            },
            (Value(v), &ECallBody(call)) => redex!(self.pop_call().restore(call.rho).give(v).by(Rule::ECallExit)),
            (Skip, &ECallBody(call)) => redex!(self.pop_call().restore(call.rho).give(Nil).by(Rule::ECallExit)),
            (CallWith(vs), _) if let state::Value::Builtin(f) = self.context.row(vs)[0] => redex! {
                let v = self.builtin(f, vs, io)?;
                self.drop_row(vs).give(v).by(Rule::ECallBuiltin)
            },
            (Source(List(es)), _) => match es.split_first() {
                Some((&e, es)) => self.enter(EListStep(self.context.new_row(), es), e),
                None => self.focus_on(ListOf(self.context.new_row())).no_step(),
            },
            (Value(v), &EListStep(vs, es)) => self.next_in_row(vs, v, es, EListStep, ListOf),
            (ListOf(vs), _) => redex! {
                self.make_room(SMALL_OBJECT + size_of_val(self.context.row(vs)))?;
                let a = self.store.list(self.context.row(vs).to_vec());
                self.drop_row(vs).give(a).by(Rule::EList)
            },
            (Source(&Discard(e)), _) => self.enter(Statement, e),
            (Value(_), Statement) => redex!(self.pop_without_rule().go_to_rest().by(Rule::StDiscard)),
            (Thrown(_), Statement) => self.pop_without_rule().no_step(),
            (Thrown(_), _) => redex!(self.unwind(self.context.levels.len() - 1).by(Rule::StThrowOut)),

            // The extensions. The two that throw are `throw_fault`, below.
            (Source(&Return(e)), _) => self.enter(StReturnStep, e),
            (Value(v), StReturnStep) => redex! {
                let &call = self.context.calls.last().ok_or(STUCK)?;
                self.unwind(call as usize).give(v).by(Rule::StReturn)
            },
            (Source(Break), _) => redex! {
                let round = self.innermost_round().ok_or(STUCK)?;
                self.unwind(round).skip().by(Rule::StBreak)
            },
            (Source(Continue), _) => redex! {
                let round = self.innermost_round().ok_or(STUCK)?;
                self.unwind(round + 1).go_to_rest().by(Rule::StContinue)
            },
            (Source(AssignElement([e, es @ ..])), _) => self.enter(StAssignElementStep(self.context.new_row(), es), *e),
            (Value(v), &StAssignElementStep(vs, es)) => self.next_in_row(vs, v, es, StAssignElementStep, AssignWith),
            (AssignWith(vs), _) => redex! {
                let [state::Value::List(a), i, v] = *self.context.row(vs) else { return Err(STUCK) };
                *self.store[a].items.get_mut(builtins::index(i)?).ok_or(Fault::IndexOutOfRange)? = v;
                self.drop_row(vs).go_to_rest().by(Rule::StAssignElement)
            },

            // The limits hold for the text of the result too. A list that shares its parts is far smaller than its text.
            (Value(v @ (state::Value::List(_) | state::Value::Big(_) | state::Value::Range(_))), Top) => redex! {
                self.text_of(&[v], io)?;
                Err(Halt::Final.into())
            },
            (Value(_) | Skip, Top) => Err(Halt::Final.into()),
            _ => Err(STUCK),
        }
    }

    /// The rules for a redex whose operator or built-in has no value.
    #[cold]
    pub fn throw_fault(&mut self, fault: Fault) -> Result<Rule, Halt> {
        let (error, rule) = match fault {
            Fault::Halt(halt) => return Err(halt),
            _ if self.program.is_strict => return Err(Halt::Stuck),
            Fault::DivisionByZero => (Type::DivisionByZero, Rule::EDivisionByZero),
            Fault::IndexOutOfRange => (Type::IndexOutOfRange, Rule::EIndexOutOfRange),
        };
        self.pop_and_throw(error);
        Ok(rule)
    }

    /// Moves the focus to the next redex.
    #[inline(never)]
    pub fn refocus(&mut self) {
        while self.transition::<false>(&mut crate::machine::Silent).is_ok() {}
    }

    /// Takes one step, from one redex to the next.
    #[inline(never)]
    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        if self.program.as_printed != 0 {
            self.pace(self.rho.first_len())?;
            self.bind_guards_as_printed();
        }
        let rule = match self.transition::<true>(io) {
            Ok(rule) => rule.expect("between two steps the focus is at a redex"),
            Err(fault) => self.throw_fault(fault)?,
        };
        if let Value(v) = self.focus {
            self.result = v;
        }
        self.refocus();
        Ok(rule)
    }
}
