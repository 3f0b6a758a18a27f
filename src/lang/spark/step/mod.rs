//! Spark's rules, in the document's order, and then those that it leaves out.
//!
//! An arm matches the term in focus and the frame around it. The arm of a congruence rule enters a hole, and the frame
//! that it pushes has the rule's name. The arm of any other rule is a `redex!`, and rewrites the term. `l` is ℓ, `rho0`
//! is ρ₀, and `i` with `m` is a `match` from its case i on.

mod builtins;
mod definitions;
mod moves;
mod operators;
mod premises;

pub use definitions::unfold_all;
pub use moves::Transition;
use moves::{Fault, Step};
pub use operators::on_words;

use super::ast::Form::{Expression, Statement as AsStatement};
use super::ast::Term::*;
use super::ast::Test::{Guard, Pattern};
use super::ast::{Keyword, Term, TermId, Type, UnaryOp};
use super::rules::Rule;
use super::state::Control::{AssignWith, CallWith, Error, ListOf, Skip, Source, Thrown, Value};
use super::state::Frame::*;
use super::state::Value::{Builtin, Closure, False, Int, Nil, Ref, True};
use super::state::{self, Mutability, SMALL_OBJECT, Saved, State};
use crate::machine::Halt::{self, Stuck};
use crate::machine::{Io, Silent};

impl<'p> State<'p> {
    /// Moves the focus by one frame. At the redex it fires the rule that applies, or without `REWRITES` stops.
    #[inline(always)]
    pub fn transition<const REWRITES: bool>(&mut self, io: &mut dyn Io) -> Step {
        let levels = self.context.levels.len();
        // Before the `=>` stands all that the rule's left side takes in: the focus, the frame too, or everything from
        // some level on. `; s` is the document's `; S`, which is none after the last statement.
        macro_rules! redex {
            (focus => $($rule:tt)*) => { redex!(from levels => $($rule)*) };
            (frame => $($rule:tt)*) => { redex!(from levels - 1 => $($rule)*) };
            (focus; $s:ident => $($rule:tt)*) => { redex!(from levels; $s => $($rule)*) };
            (frame; $s:ident => $($rule:tt)*) => { redex!(from levels - 1; $s => $($rule)*) };
            (from $level:expr; $s:ident => $($rule:tt)*) => {{
                let $s = self.context.sequence_around($level);
                redex!(from $s.unwrap_or($level) => $($rule)*)
            }};
            (from $level:expr => $($rule:tt)*) => { if REWRITES { $($rule)* } else { self.stop_at_redex($level) } };
        }
        match (self.focus, &self.context.top().frame) {
            // Unary operations
            (Source(&Unary(op, e)), _) => self.enter(EUnaryOpStep(op), e),
            (Source(&AddressOf(_, x)), _) if self.is_as_printed(Rule::EUnaryOpStep) => {
                self.enter(EUnaryOpStep(UnaryOp::Address), x)
            }
            (Value(v1), &EUnaryOpStep(op)) => redex! { frame =>
                let v2 = self.unary(op, v1)?;
                self.pop().give(v2).by(Rule::EUnaryOp)
            },

            // Binary operations
            (Source(&Binary(op, e1, e2)), _) => self.enter(EBinaryOpLeft(op, e2), e1),
            (Value(v1), &EBinaryOpLeft(op, e2)) => self.shift(EBinaryOpRight(op, v1), e2),
            (Value(v2), &EBinaryOpRight(op, v1)) => redex! { frame =>
                match self.binary(op, v1, v2) {
                    Ok(v3) => self.pop().give(v3).by(Rule::EBinaryOp),
                    Err(Fault::DivisionByZero) => self.throw_instead(Type::DivisionByZero)?.by(Rule::EDivisionByZero),
                    Err(fault) => Err(fault.into()),
                }
            },

            // Call
            (Source(Call(e, es)), _) => self.enter(ECallStep(es), *e),
            (Value(f), ECallStep([])) => self.end_row(self.context.new_row(), f, CallWith),
            (Value(f), &ECallStep([e1, es @ ..])) => {
                let vs = self.context.new_row();
                self.add_to_row(f).shift(ECallArgs(vs, es), *e1)
            }
            (Value(v), &ECallArgs(vs, [ei, es @ ..])) => self.add_to_row(v).shift(ECallArgs(vs, es), *ei),
            (Value(vn), &ECallArgs(vs, [])) => self.end_row(vs, vn, CallWith),
            (CallWith(vs), _) if let Closure(f) = self.context.row(vs)[0] => redex! { focus =>
                let function = &self.program.tree.functions[self.store[f].function];
                if function.parameters.len() != self.context.row(vs).len() - 1 {
                    return Err(Stuck);
                }
                self.make_room_for_call()?;
                let rho0 = self.save_unless_printed(&[Rule::ECall]);
                let closure_rho = self.take_rho_of(f);
                for (x, &v) in function.parameters.iter().zip(&self.context.row(vs)[1..]) {
                    self.rho.bind(x.symbol, v);
                }
                let call = state::Call { rho: rho0, closure_rho, closure: f };
                self.drop_row(vs).push(ECallBody(call)).go_to_body(function.body).by(Rule::ECall)
            },

            // Def-Subscript, as definitions.rs has it
            (Source(&Subscript { unfolded, .. }), _) => self.go_to(unfolded).no_step(),

            // Variable definitions
            (Source(&Declare(Keyword::Let, x, e)), _) => self.enter(StLetStep(x.symbol), e),
            (Value(v), &StLetStep(x)) => redex! { frame; s =>
                let l = self.fresh_location(v, Mutability::Var)?;
                self.rho.bind(x, state::Value::Variable(l));
                self.pop().go_on_with(s).by(Rule::StLet)
            },
            (Source(&Declare(Keyword::Const, x, e)), _) => self.enter(StConstStep(x.symbol), e),
            (Value(v), &StConstStep(x)) => redex! { frame; s =>
                let l = self.fresh_location(v, Mutability::Const)?;
                self.rho.bind(x, state::Value::Variable(l));
                self.pop().go_on_with(s).by(Rule::StConst)
            },

            // Assignment
            (Source(&Assign(x, e)), _) => self.enter(StAssignStep(x.symbol), e),
            (Value(v), &StAssignStep(x)) => redex! { frame; s =>
                let state::Value::Variable(l) = self.rho.get(x) else { return Err(Stuck) };
                if self.store[l].mu != Mutability::Var {
                    return Err(Stuck);
                }
                self.store[l].value = v;
                self.pop().go_on_with(s).by(Rule::StAssign)
            },

            // Scope
            (Source(&Scope(s)), _) => {
                let rho0 = self.save_unless_printed(&[Rule::StScopeExit]);
                self.enter(StScope(rho0), s)
            }
            (Skip, &StScope(rho0)) => redex!(frame; s => self.pop().restore(rho0).go_on_with(s).by(Rule::StScopeExit)),

            // Function definition
            (Source(&Declare(Keyword::Fn, f, e)), _) => self.enter(StFnDefStep(f.symbol), e),
            (Source(&FnDef(f, function)), _) => redex! { focus; s =>
                self.make_room_for_closure(function)?;
                let reserved = self.reserved_for(f.symbol);
                let l = reserved.unwrap_or_else(|| self.store.reserve());
                self.bind_function(f.symbol, l);
                // The repair: functions that are defined next to each other see each other.
                if reserved.is_none() {
                    self.reserve_for_functions(self.program.tree.functions[function].neighbour);
                }
                let v = self.closure(function)?;
                self.store.define(l, v, Mutability::Const, self.source);
                self.go_on_with(s).by(Rule::StFnDef)
            },

            // If
            (Source(&If(AsStatement, e, s1, s2)), _) => self.enter(StIf(s1, s2), e),
            (Value(True), &StIf(s1, _)) => redex!(frame => self.pop().go_in_braces(None, Nil, s1, Rule::StIfTrue)),
            (Value(False), &StIf(_, s2)) => redex!(frame => self.pop().go_in_braces(None, Nil, s2, Rule::StIfFalse)),
            (Source(&If(Expression, e, e1, e2)), _) => self.enter(EIf(e1, e2), e),
            (Value(True), &EIf(e1, _)) => redex!(frame => self.pop().go_to(e1).by(Rule::EIfTrue)),
            (Value(False), &EIf(_, e2)) => redex!(frame => self.pop().go_to(e2).by(Rule::EIfFalse)),

            // Match expression
            (Source(Match(Expression, m)), _) => self.enter(EMatchStep(0, m), m.subject),
            (Value(v), &EMatchStep(i, m))
                if let Some((Pattern(p, _), e)) = m.case(i)
                    && self.matches(v, p) =>
            {
                redex!(frame => self.pop().go_in_braces(m.name, v, e, Rule::EMatchCase))
            }
            // As printed there is no ρ₀, and `match_if_step_as_printed` binds x before each step of g.
            (Value(v), &EMatchStep(i, m)) if let Some((Guard(g), _)) = m.case(i) => {
                let rho0 = self.save_unless_printed(&[Rule::EMatchIfStep]);
                self.bind_unless_printed(m.name, v, Rule::EMatchIfStep).shift(EMatchIfStep(i, rho0, m, v), g)
            }
            (Value(True), &EMatchIfStep(i, rho0, m, v)) if let Some((_, e)) = m.case(i) => {
                redex!(frame => self.pop().restore(rho0).go_in_braces(m.name, v, e, Rule::EMatchIfTrue))
            }
            (Value(False), &EMatchIfStep(i, rho0, m, v)) => {
                redex!(frame => self.restore(rho0).replace(EMatchStep(i + 1, m)).give(v).by(Rule::EMatchIfFalse))
            }
            (Value(v), &EMatchStep(i, m))
                if let Some((Pattern(p, _), _)) = m.case(i)
                    && !self.matches(v, p) =>
            {
                redex!(frame => self.replace(EMatchStep(i + 1, m)).by(Rule::EMatchNext))
            }
            (Value(_), &EMatchStep(i, m)) if m.case(i).is_none() => redex! { frame =>
                self.throw_from_redex(Type::MatchFailure);
                if self.is_as_printed(Rule::EMatchExhausted) {
                    self.become_error();
                }
                self.by(Rule::EMatchExhausted)
            },

            // Match statement
            (Source(Match(AsStatement, m)), _) => self.enter(StMatchStep(0, m), m.subject),
            (Value(v), &StMatchStep(i, m))
                if let Some((Pattern(p, _), s)) = m.case(i)
                    && self.matches(v, p) =>
            {
                redex!(frame => self.pop().go_in_braces(m.name, v, s, Rule::StMatchCase))
            }
            (Value(v), &StMatchStep(i, m)) if let Some((Guard(g), _)) = m.case(i) => {
                let rho0 = self.save_unless_printed(&[Rule::StMatchIfStep]);
                self.bind_unless_printed(m.name, v, Rule::StMatchIfStep).shift(StMatchIfStep(i, rho0, m, v), g)
            }
            (Value(True), &StMatchIfStep(i, rho0, m, v)) if let Some((_, s)) = m.case(i) => {
                redex!(frame => self.pop().restore(rho0).go_in_braces(m.name, v, s, Rule::StMatchIfTrue))
            }
            (Value(False), &StMatchIfStep(i, rho0, m, v)) => {
                redex!(frame => self.restore(rho0).replace(StMatchStep(i + 1, m)).give(v).by(Rule::StMatchIfFalse))
            }
            (Value(v), &StMatchStep(i, m))
                if let Some((Pattern(p, _), _)) = m.case(i)
                    && !self.matches(v, p) =>
            {
                redex!(frame => self.replace(StMatchStep(i + 1, m)).by(Rule::StMatchNext))
            }
            (Value(_), &StMatchStep(i, m)) if m.case(i).is_none() => {
                redex!(frame; s => self.pop().go_on_with(s).by(Rule::StMatchExhausted))
            }

            // Def-While and Def-For, as definitions.rs has them
            (Source(&(While { unfolded, .. } | For { unfolded, .. })), _) => self.go_to(unfolded).no_step(),
            // Def-Round
            (Source(Round(s_then_while)), &Scoped(rho0)) => {
                self.drop_braces().seq_step(s_then_while).push(Scoped(rho0)).no_step()
            }
            (Source(Round(s_then_while)), _) => self.seq_step(s_then_while).no_step(),

            // Throw
            (Source(&Throw(e)), _) => self.enter(StThrowStep, e),
            (Value(v), StThrowStep) => self.pop().throw(v).no_step(),
            (Thrown(_), Top | ETryElse(_)) => redex!(focus => self.become_error().by(Rule::StThrow)),

            // Try else
            (Source(&TryElse(e, d)), _) => self.enter(ETryElse(d), e),
            (Value(v), ETryElse(_)) => redex!(frame => self.pop().give(v).by(Rule::ETryElseNoThrow)),
            (Error(_), _) if let Some((try_else, d)) = self.context.innermost_try_else() => {
                redex!(from try_else => self.unwind(try_else).go_to(d).by(Rule::ETryElseThrow))
            }

            // Try catch
            (Source(TryCatch(s, catches)), _) => {
                let exits = [Rule::StTryCatchNoThrow, Rule::StTryCatchThrow, Rule::StTryCatchNotCaught];
                let rho0 = self.save_unless_printed(&exits);
                self.enter(StTryCatch(rho0, catches), *s)
            }
            (Skip, &StTryCatch(rho0, _)) => redex! { frame; s =>
                self.pop().restore_unless_printed(rho0, Rule::StTryCatchNoThrow);
                self.go_on_with(s).by(Rule::StTryCatchNoThrow)
            },
            (Thrown(v), &StTryCatch(rho0, [catch, ..])) if self.matches(v, catch.pattern) => redex! { frame =>
                self.pop().restore_unless_printed(rho0, Rule::StTryCatchThrow);
                self.go_in_braces(catch.name, v, catch.body, Rule::StTryCatchThrow)
            },
            (Thrown(v), &StTryCatch(rho0, [catch, catches @ ..])) if !self.matches(v, catch.pattern) => {
                redex!(frame => self.replace(StTryCatch(rho0, catches)).by(Rule::StTryCatchNext))
            }
            (Thrown(_), &StTryCatch(rho0, [])) => redex! { frame =>
                self.pop().restore_unless_printed(rho0, Rule::StTryCatchNotCaught);
                self.by(Rule::StTryCatchNotCaught)
            },

            // Misc. ST-SeqStep is `seq_step`, just below this match.
            (Source(Block(statements)), _) => self.seq_step(statements).no_step(),
            (Source(Term::Skip), _) => self.skip().no_step(),
            (Skip, &StSeqStep(s)) => redex!(frame => self.pop().seq_step(s).by(Rule::StSeqSkip)),

            // Def-Braces
            (Value(_) | Skip, &Scoped(rho0)) => self.pop_without_rule().restore(rho0).no_step(),
            (Thrown(_), &Scoped(rho0)) => self.pop_without_rule().note_dropped(rho0).restore(rho0).no_step(),

            // The implied rules
            (Source(&Variable(x)), _) => redex! { focus =>
                let v = self.store.read(self.rho.get(x)).ok_or(Stuck)?;
                self.give(v).by(Rule::EVar)
            },
            (Source(&AddressOf(x, _)), _) => redex! { focus =>
                let v = self.store.read(self.rho.get(x)).ok_or(Stuck)?;
                let l = match self.rho.get(x) {
                    state::Value::Variable(l) => l,
                    _ => self.fresh_location(v, Mutability::Const)?,
                };
                self.give(Ref(l)).by(Rule::EAddressOf)
            },
            (Source(&Function(function)), _) => redex! { focus =>
                self.make_room_for_closure(function)?;
                self.reserve_for_functions(Some(function));
                let v = self.closure(function)?;
                self.give(v).by(Rule::EClosure)
            },
            (Value(v), &StFnDefStep(f)) if v.type_of() == Type::Fn => redex! { frame; s =>
                self.make_room(SMALL_OBJECT)?;
                let l = self.reserved_for(f).unwrap_or_else(|| self.store.reserve());
                self.pop().bind_function(f, l);
                self.store.define(l, v, Mutability::Const, self.source);
                self.go_on_with(s).by(Rule::StFnDefValue)
            },
            (Value(v), &ECallBody(call)) => {
                redex!(frame => self.pop_call().restore(call.rho).give(v).by(Rule::ECallExit))
            }
            (Skip, &ECallBody(call)) => {
                redex!(frame => self.pop_call().restore(call.rho).give(Nil).by(Rule::ECallExit))
            }
            (CallWith(vs), _) if let Builtin(f) = self.context.row(vs)[0] => redex! { focus =>
                match self.builtin(f, vs, io) {
                    Ok(v) => self.drop_row(vs).give(v).by(Rule::ECallBuiltin),
                    Err(Fault::IndexOutOfRange) => self.throw_instead(Type::IndexOutOfRange)?.by(Rule::EIndexOutOfRange),
                    Err(fault) => Err(fault.into()),
                }
            },
            (Source(List(es)), _) if let [e1, es @ ..] = &**es => {
                self.enter(EListStep(self.context.new_row(), es), *e1)
            }
            (Source(List(_)), _) => self.focus_on(ListOf(self.context.new_row())).no_step(),
            (Value(v), &EListStep(vs, [ei, es @ ..])) => self.add_to_row(v).shift(EListStep(vs, es), *ei),
            (Value(vn), &EListStep(vs, [])) => self.end_row(vs, vn, ListOf),
            (ListOf(vs), _) => redex! { focus =>
                self.make_room(SMALL_OBJECT + size_of_val(self.context.row(vs)))?;
                let a = self.store.list(self.context.row(vs).to_vec());
                self.drop_row(vs).give(a).by(Rule::EList)
            },
            (Source(&Discard(e)), _) => self.enter(Statement, e),
            (Value(_), Statement) => redex!(frame; s => self.pop_without_rule().go_on_with(s).by(Rule::StDiscard)),
            (Thrown(_), Statement) => self.pop_without_rule().no_step(),
            (Thrown(_), _) => redex!(frame => self.unwind(levels - 1).by(Rule::StThrowOut)),

            // The extensions. The two that throw stand beside the rules whose left sides they share.
            (Source(&Return(e)), _) => self.enter(StReturnStep, e),
            (Value(v), StReturnStep) if let Some(&call) = self.context.calls.last() => {
                redex!(from call as usize => self.unwind(call as usize).give(v).by(Rule::StReturn))
            }
            (Source(Break), _) if let Some(round) = self.innermost_round() => {
                redex!(from round => self.unwind(round).skip().by(Rule::StBreak))
            }
            (Source(Continue), _) if let Some(round) = self.innermost_round() => {
                redex!(from round => self.unwind(round + 1).go_on_with(Some(round)).by(Rule::StContinue))
            }
            (Source(AssignElement([e1, es @ ..])), _) => {
                self.enter(StAssignElementStep(self.context.new_row(), es), *e1)
            }
            (Value(v), &StAssignElementStep(vs, [ei, es @ ..])) => {
                self.add_to_row(v).shift(StAssignElementStep(vs, es), *ei)
            }
            (Value(v), &StAssignElementStep(vs, [])) => self.end_row(vs, v, AssignWith),
            (AssignWith(vs), _)
                if let [state::Value::List(a), i @ (Int(_) | state::Value::Big(_)), v] = *self.context.row(vs) =>
            {
                match builtins::index(i)? {
                    i if i < self.store[a].items.len() => redex! { focus; s =>
                        self.store[a].items[i] = v;
                        self.drop_row(vs).go_on_with(s).by(Rule::StAssignElement)
                    },
                    _ => redex!(focus => self.throw_instead(Type::IndexOutOfRange)?.by(Rule::EIndexOutOfRange)),
                }
            }

            // No rule applies.
            (Value(v), Top) => redex!(focus => self.check_text_fits(v, io).and(Err(Halt::Final))),
            (Skip, Top) | (Error(_), _) => redex!(focus => Err(Halt::Final)),
            (Value(_) | Skip, _) => redex!(frame => Err(Stuck)),
            _ => redex!(focus => Err(Stuck)),
        }
    }

    /// ST-SeqStep, for `S₁; S₂` where S₂ is all the other statements.
    #[inline(always)]
    pub fn seq_step(&mut self, statements: &'p [TermId]) -> &mut Self {
        match statements {
            [] => self.skip(),
            [s] => self.go_to(*s),
            [s1, s2 @ ..] => self.push(StSeqStep(s2)).go_to(*s1),
        }
    }

    /// As printed each step of a guard binds x anew, short of those in the calls that the guard makes.
    fn match_if_step_as_printed(&mut self) {
        let around = &self.context.levels[..self.levels_outside_redex];
        let call = around.iter().rposition(|level| matches!(level.frame, ECallBody(_)));
        for level in &around[call.unwrap_or(0)..] {
            if let EMatchIfStep(_, Saved::NOTHING, m, v) | StMatchIfStep(_, Saved::NOTHING, m, v) = level.frame
                && let Some(x) = m.name
            {
                self.rho.bind(x.symbol, v);
            }
        }
    }

    /// Moves the focus to the next redex.
    #[inline(never)]
    pub fn refocus(&mut self) {
        while let Ok(Transition::Moved) = self.transition::<false>(&mut Silent) {}
    }

    /// Takes one step, from one redex to the next.
    #[inline(never)]
    pub fn take_step(&mut self, io: &mut dyn Io) -> Result<Rule, Halt> {
        if self.program.as_printed != 0 {
            self.pace(self.rho.first_len())?;
            self.match_if_step_as_printed();
        }
        let Transition::Fired(rule) = self.transition::<true>(io)? else {
            unreachable!("between two steps the focus is at a redex")
        };
        if let Value(v) = self.focus {
            self.result = v;
        }
        self.refocus();
        Ok(rule)
    }
}
