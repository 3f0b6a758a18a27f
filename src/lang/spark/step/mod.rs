//! Spark's rules. `move_focus` has the congruence rules and the definitions, and `rewrite` has the rules that do a
//! step's work. Each keeps the document's order, and then has the rules that the document leaves out.
//!
//! An arm's pattern is a rule's left side: the term in focus, and the frame around it. `l` is ℓ, `rho0` is ρ₀, `vs` are
//! the operands that are values so far, and `i` with `m` is a `match` from its case i on.

mod builtins;
mod moves;
mod operators;
mod premises;

pub use moves::Fault;
pub use operators::on_words;

use super::ast::Form::{Expression, Statement as AsStatement};
use super::ast::Term::*;
use super::ast::Test::{Guard, Pattern};
use super::ast::{Keyword, Term, Type, UnaryOp};
use super::rules::Rule;
use super::state::Control::{AssignWith, CallWith, Error, ListOf, Skip, Source, Thrown, Value};
use super::state::Frame::*;
use super::state::Mutability::{Const, Var};
use super::state::Value::{Big, Builtin, Closure, False, Int, Nil, Ref, True, Variable as Location};
use super::state::{self, SMALL_OBJECT, Saved, State};
use crate::machine::Halt::{self, Stuck};
use crate::machine::Io;

impl State<'_> {
    /// Takes one step, from one redex to the next.
    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        self.trim_environment()?;
        self.rebind()?;
        let rule = self.rewrite(io)?;
        if let Value(v) = self.focus {
            self.result = v;
        }
        self.refocus();
        Ok(rule)
    }

    /// Moves the focus to the next redex.
    pub fn refocus(&mut self) {
        while self.move_focus() {}
    }

    /// A congruence rule enters a hole, and the frame that it pushes has the rule's name. Gives false at the redex.
    #[rustfmt::skip]
    fn move_focus(&mut self) -> bool {
        match (self.focus, self.context.top().frame) {
            (Source(&Unary(op, e)), _) => self.enter(EUnaryOpStep(op), e),
            (Source(&AddressOf(_, x)), _) if self.is_as_printed(Rule::EUnaryOpStep) => {
                self.enter(EUnaryOpStep(UnaryOp::Address), x)
            }
            (Source(&Binary(op, e1, e2)), _) => self.enter(EBinaryOpLeft(op, e2), e1),
            (Value(v1), EBinaryOpLeft(op, e2)) => self.pop().enter(EBinaryOpRight(op, v1), e2),

            (Source(Call(e, _)), _) => self.enter(ECallStep, *e),
            (CallWith(vs), _) if let [ei, es @ ..] = self.operands_left(vs) => self.enter(ECallArgs(vs, es), *ei),

            (Source(&Declare(Keyword::Let, x, e)), _) => self.enter(StLetStep(x.symbol), e),
            (Source(&Declare(Keyword::Const, x, e)), _) => self.enter(StConstStep(x.symbol), e),
            (Source(&Assign(x, e)), _) => self.enter(StAssignStep(x.symbol), e),
            (Source(&Scope(s)), _) => self.enter(StScope(self.rho_to_restore(&[Rule::StScopeExit])), s),
            (Source(&Declare(Keyword::Fn, f, e)), _) => self.enter(StFnDefStep(f.symbol), e),

            (Source(&If(AsStatement, e, s1, s2)), _) => self.enter(StIf(s1, s2), e),
            (Source(&If(Expression, e, e1, e2)), _) => self.enter(EIf(e1, e2), e),

            (Source(Match(Expression, m)), _) => self.enter(EMatchStep(0, m), m.subject),
            (Value(v), EMatchStep(i, m)) if let Some((Guard(g), _)) = m.case(i) => {
                match self.rho_to_restore(&[Rule::EMatchIfStep]) {
                    Saved::NOTHING => self.pop().enter(EMatchIfStep(i, Saved::NOTHING, m, v), g).bind_at_each_step(m.name, v),
                    rho0 => self.pop().enter(EMatchIfStep(i, rho0, m, v), g).bind_value(m.name, v),
                }
            }
            (Source(Match(AsStatement, m)), _) => self.enter(StMatchStep(0, m), m.subject),
            (Value(v), StMatchStep(i, m)) if let Some((Guard(g), _)) = m.case(i) => {
                match self.rho_to_restore(&[Rule::StMatchIfStep]) {
                    Saved::NOTHING => self.pop().enter(StMatchIfStep(i, Saved::NOTHING, m, v), g).bind_at_each_step(m.name, v),
                    rho0 => self.pop().enter(StMatchIfStep(i, rho0, m, v), g).bind_value(m.name, v),
                }
            }

            (Source(&Throw(e)), _) => self.enter(StThrowStep, e),
            (Source(&TryElse(e, d)), _) => self.enter(ETryElse(d), e),
            (Source(TryCatch(s, catches)), _) => {
                let exits = [Rule::StTryCatchNoThrow, Rule::StTryCatchThrow, Rule::StTryCatchNotCaught];
                self.enter(StTryCatch(self.rho_to_restore(&exits), catches), *s)
            }
            (Source(Block(statements)), _) => self.seq_step(statements),

            (ListOf(vs), _) if let [ei, es @ ..] = self.operands_left(vs) => self.enter(EListStep(vs, es), *ei),
            (Source(&Return(e)), _) => self.enter(StReturnStep, e),
            (AssignWith(vs), _) if let [ei, es @ ..] = self.operands_left(vs) => self.enter(StAssignElementStep(vs, es), *ei),

            // Def-Subscript, Def-While and Def-For, which the lowering has unfolded.
            (Source(&(Subscript { unfolded, .. } | While { unfolded, .. } | For { unfolded, .. })), _) => self.go_to(unfolded),
            // Def-Round
            (Source(Round(s_then_while)), Scoped(rho0)) => self.drop_braces().seq_step(s_then_while).push(Scoped(rho0)),
            (Source(Round(s_then_while)), _) => self.seq_step(s_then_while),
            // Def-Braces
            (Value(_) | Skip | Thrown(_), Scoped(rho0)) => self.pop().restore(rho0),

            // The rest is the same term, seen from elsewhere.
            (Source(List(_)), _) => self.focus_on(ListOf(self.context.new_row())),
            (Source(AssignElement(_)), _) => self.focus_on(AssignWith(self.context.new_row())),
            (Value(f), ECallStep) => self.fill_hole(CallWith(self.context.new_row()), f),
            (Value(v), ECallArgs(vs, _)) => self.fill_hole(CallWith(vs), v),
            (Value(v), EListStep(vs, _)) => self.fill_hole(ListOf(vs), v),
            (Value(v), StAssignElementStep(vs, _)) => self.fill_hole(AssignWith(vs), v),
            (Value(v), StThrowStep) => self.pop().throw(v),
            (Source(Term::Skip), _) => self.focus_on(Skip),
            (Source(&Discard(e)), _) => self.enter(Statement, e),
            (Skip | Thrown(_), Statement) => self.pop(),
            _ => return false,
        };
        true
    }

    /// Fires the rule for the redex in focus. `go_on` gives the S of a rule `…; S → S`.
    #[rustfmt::skip]
    fn rewrite(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        match (self.focus, self.context.top().frame) {
            (Value(v1), EUnaryOpStep(op)) => {
                let v2 = self.unary(op, v1)?;
                self.pop().give(v2).by(Rule::EUnaryOp)
            }
            (Value(v2), EBinaryOpRight(op, v1)) => match self.binary(op, v1, v2) {
                Ok(v3) => self.pop().give(v3).by(Rule::EBinaryOp),
                Err(Fault::DivisionByZero) => self.throw_by(Rule::EDivisionByZero, Type::DivisionByZero),
                Err(fault) => Err(fault.into()),
            },

            (CallWith(vs), _) if let Closure(f) = self.context.row(vs)[0] => {
                let function = &self.program.tree.functions[self.store[f].function];
                if function.parameters.len() != self.context.row(vs).len() - 1 {
                    return Err(Stuck);
                }
                self.make_room_for_call()?;
                let rho = self.rho.current();
                let closure_rho = self.take_rho_of(f);
                for (x, &v) in function.parameters.iter().zip(&self.context.row(vs)[1..]) {
                    self.rho.bind(x.symbol, v);
                }
                if !self.is_as_printed(Rule::ECall) {
                    self.push(ECallBody(state::Call { rho, closure_rho, closure: f }));
                }
                self.drop_row(vs).go_to(function.body).by(Rule::ECall)
            }

            (Value(v), StLetStep(x)) => {
                let l = self.fresh_location(v, Var)?;
                self.pop().bind(x, Location(l)).go_on().by(Rule::StLet)
            }
            (Value(v), StConstStep(x)) => {
                let l = self.fresh_location(v, Const)?;
                self.pop().bind(x, Location(l)).go_on().by(Rule::StConst)
            }
            (Value(v), StAssignStep(x)) if let Location(l) = self.rho.get(x) && self.store[l].mu == Var => {
                self.store[l].value = v;
                self.pop().go_on().by(Rule::StAssign)
            }
            (Skip, StScope(rho0)) => self.pop().restore(rho0).go_on().by(Rule::StScopeExit),

            (Source(&FnDef(f, function)), _) => {
                self.make_room_for_closure(function)?;
                let reserved = self.reserved_for(f.symbol);
                let l = reserved.unwrap_or_else(|| self.store.reserve());
                self.bind_function(f.symbol, l);
                // The repair: functions that are defined next to each other see each other.
                if reserved.is_none() {
                    self.reserve_for_functions(self.program.tree.functions[function].neighbour);
                }
                let v = self.closure(function)?;
                self.store.define(l, v, Const, self.source);
                self.go_on().by(Rule::StFnDef)
            }

            (Value(True), StIf(s1, _)) => self.pop().braces_unless_printed(Rule::StIfTrue, s1).go_to(s1).by(Rule::StIfTrue),
            (Value(False), StIf(_, s2)) => self.pop().braces_unless_printed(Rule::StIfFalse, s2).go_to(s2).by(Rule::StIfFalse),
            (Value(True), EIf(e1, _)) => self.pop().go_to(e1).by(Rule::EIfTrue),
            (Value(False), EIf(_, e2)) => self.pop().go_to(e2).by(Rule::EIfFalse),

            (Value(v), EMatchStep(i, m)) if let Some((Pattern(p, _), e)) = m.case(i) && self.matches(v, p) => {
                self.pop().braces_unless_printed(Rule::EMatchCase, e);
                self.bind_value(m.name, v).go_to(e).by(Rule::EMatchCase)
            }
            (Value(True), EMatchIfStep(i, rho0, m, v)) if let Some((_, e)) = m.case(i) => {
                self.pop().restore(rho0).braces_unless_printed(Rule::EMatchIfTrue, e);
                self.bind_value(m.name, v).go_to(e).by(Rule::EMatchIfTrue)
            }
            (Value(False), EMatchIfStep(i, rho0, m, v)) => {
                self.pop().restore(rho0).push(EMatchStep(i + 1, m)).give(v).by(Rule::EMatchIfFalse)
            }
            (Value(v), EMatchStep(i, m)) if let Some((Pattern(p, _), _)) = m.case(i) && !self.matches(v, p) => {
                self.pop().push(EMatchStep(i + 1, m)).by(Rule::EMatchNext)
            }
            (Value(_), EMatchStep(i, m)) if m.case(i).is_none() => {
                self.throw_from_redex(Type::MatchFailure);
                if self.is_as_printed(Rule::EMatchExhausted) {
                    self.become_error();
                }
                self.by(Rule::EMatchExhausted)
            }

            (Value(v), StMatchStep(i, m)) if let Some((Pattern(p, _), s)) = m.case(i) && self.matches(v, p) => {
                self.pop().braces_unless_printed(Rule::StMatchCase, s);
                self.bind_value(m.name, v).go_to(s).by(Rule::StMatchCase)
            }
            (Value(True), StMatchIfStep(i, rho0, m, v)) if let Some((_, s)) = m.case(i) => {
                self.pop().restore(rho0).braces_unless_printed(Rule::StMatchIfTrue, s);
                self.bind_value(m.name, v).go_to(s).by(Rule::StMatchIfTrue)
            }
            (Value(False), StMatchIfStep(i, rho0, m, v)) => {
                self.pop().restore(rho0).push(StMatchStep(i + 1, m)).give(v).by(Rule::StMatchIfFalse)
            }
            (Value(v), StMatchStep(i, m)) if let Some((Pattern(p, _), _)) = m.case(i) && !self.matches(v, p) => {
                self.pop().push(StMatchStep(i + 1, m)).by(Rule::StMatchNext)
            }
            (Value(_), StMatchStep(i, m)) if m.case(i).is_none() => self.pop().go_on().by(Rule::StMatchExhausted),

            (Thrown(_), Top | ETryElse(_)) => self.become_error().by(Rule::StThrow),
            (Value(v), ETryElse(_)) => self.pop().give(v).by(Rule::ETryElseNoThrow),
            (Error(_), _) if let Some((try_else, d)) = self.context.innermost_try_else() => {
                self.unwind(try_else).go_to(d).by(Rule::ETryElseThrow)
            }

            (Skip, StTryCatch(rho0, _)) => {
                self.pop().restore_unless_printed(Rule::StTryCatchNoThrow, rho0).go_on().by(Rule::StTryCatchNoThrow)
            }
            (Thrown(v), StTryCatch(rho0, [catch, ..])) if self.matches(v, catch.pattern) => {
                self.pop().restore_unless_printed(Rule::StTryCatchThrow, rho0);
                self.braces_unless_printed(Rule::StTryCatchThrow, catch.body);
                self.bind_value(catch.name, v).go_to(catch.body).by(Rule::StTryCatchThrow)
            }
            (Thrown(v), StTryCatch(rho0, [catch, catches @ ..])) if !self.matches(v, catch.pattern) => {
                self.pop().push(StTryCatch(rho0, catches)).by(Rule::StTryCatchNext)
            }
            (Thrown(_), StTryCatch(rho0, [])) => {
                self.pop().restore_unless_printed(Rule::StTryCatchNotCaught, rho0).by(Rule::StTryCatchNotCaught)
            }
            (Skip, StSeqStep(s)) => self.pop().seq_step(s).by(Rule::StSeqSkip),

            // The implied rules.

            (Source(&Variable(x)), _) if let Some(v) = self.store.read(self.rho.get(x)) => self.give(v).by(Rule::EVar),
            (Source(&AddressOf(x, _)), _) if let Some(v) = self.store.read(self.rho.get(x)) => {
                let l = if let Location(l) = self.rho.get(x) { l } else { self.fresh_location(v, Const)? };
                self.give(Ref(l)).by(Rule::EAddressOf)
            }
            (Source(&Function(function)), _) => {
                self.make_room_for_closure(function)?;
                self.reserve_for_functions(Some(function));
                let v = self.closure(function)?;
                self.give(v).by(Rule::EClosure)
            }
            (Value(v), StFnDefStep(f)) if v.type_of() == Type::Fn => {
                self.make_room(SMALL_OBJECT)?;
                let l = self.reserved_for(f).unwrap_or_else(|| self.store.reserve());
                self.pop().bind_function(f, l);
                self.store.define(l, v, Const, self.source);
                self.go_on().by(Rule::StFnDefValue)
            }
            (Value(_) | Skip, ECallBody(call)) => {
                let v = if let Value(v) = self.focus { v } else { Nil };
                self.pop().restore(call.rho).give(v).by(Rule::ECallExit)
            }
            (CallWith(vs), _) if let Builtin(f) = self.context.row(vs)[0] => match self.builtin(f, vs, io) {
                Ok(v) => self.drop_row(vs).give(v).by(Rule::ECallBuiltin),
                Err(Fault::IndexOutOfRange) => self.throw_by(Rule::EIndexOutOfRange, Type::IndexOutOfRange),
                Err(fault) => Err(fault.into()),
            },
            (ListOf(vs), _) => {
                self.make_room(SMALL_OBJECT + size_of_val(self.context.row(vs)))?;
                let a = self.store.list(self.context.row(vs).to_vec());
                self.drop_row(vs).give(a).by(Rule::EList)
            }
            (Value(_), Statement) => self.pop().go_on().by(Rule::StDiscard),
            (Thrown(_), _) => self.unwind(self.context.levels.len() - 1).by(Rule::StThrowOut),

            // The extensions. The two that throw stand beside the rules whose left sides they share.

            (Value(v), StReturnStep) if let Some(&call) = self.context.calls.last() => {
                self.unwind(call as usize).give(v).by(Rule::StReturn)
            }
            (Source(Break), _) if let Some(round) = self.innermost_round() => {
                self.unwind(round).focus_on(Skip).by(Rule::StBreak)
            }
            (Source(Continue), _) if let Some(round) = self.innermost_round() => {
                self.unwind(round + 1).go_on().by(Rule::StContinue)
            }
            (AssignWith(vs), _) if let [state::Value::List(_), Int(_) | Big(_), v] = *self.context.row(vs) => {
                let Some((a, i)) = self.element_to_assign(vs) else {
                    return self.throw_by(Rule::EIndexOutOfRange, Type::IndexOutOfRange);
                };
                self.store[a].items[i] = v;
                self.drop_row(vs).go_on().by(Rule::StAssignElement)
            }

            (Value(v), Top) => self.check_text_fits(v, io).and(Err(Halt::Final)),
            (Skip, Top) | (Error(_), _) => Err(Halt::Final),
            _ => Err(Stuck),
        }
    }
}
