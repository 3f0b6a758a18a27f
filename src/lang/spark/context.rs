//! Reads a state as a term: something in focus, and the levels of context around it.

use super::ast::{Kind, TermId};
use super::code::*;
use super::rules::Rule;
use super::state::{Call, State, Thrown};
use super::value::Value;
use crate::machine::Chain;

/// What stands in the innermost hole.
#[derive(Clone, Copy, Debug)]
pub enum Content {
    /// A term whose operands are values.
    Term(Spot),
    Skip,
    Value(Value),
    Thrown(Thrown),
}

/// Where in the term a state has come to.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub content: Content,
    pub context: Option<HoleId>,
    pub scope: Scope,
    /// How many calls are around it.
    pub depth: usize,
    /// The innermost of them.
    pub call: Option<Call>,
    pub base: usize,
    /// How many congruence rules the next step has.
    pub level: usize,
    /// How many of them the step before had too.
    kept: usize,
}

/// A hole of an active call.
#[derive(Clone, Copy)]
pub struct Level<'p> {
    pub id: HoleId,
    pub hole: &'p Hole,
    pub base: usize,
    /// From 1, for the outermost hole of the whole term.
    pub number: usize,
}

impl<'p> State<'p> {
    #[inline(always)]
    pub fn position(&self) -> Position {
        let site = self.program.site(self.pc);
        let value = |operand| Content::Value(self.operand(operand));
        let content = match self.instruction().op {
            Op::ScopeExit | Op::TrySkip | Op::SeqSkip | Op::CallExit(None) | Op::End(None) => Content::Skip,
            Op::Guard(_, v) | Op::TryValue(v) | Op::Discard(v) | Op::CallExit(Some(v)) | Op::End(Some(v)) => value(v),
            _ => self.thrown().map_or(Content::Term(site.spot), Content::Thrown),
        };
        let (context, scope, depth, level) = match content {
            Content::Thrown(Thrown { context, scope, depth, is_error, .. }) => {
                // A throw's redex takes in the hole around it, except where ST-Throw works inside `try … else`.
                let level = context.map(|hole| &self.program.holes[hole]);
                let level = level.map_or(0, |hole| hole.level - u32::from(is_error || hole.rule != Rule::ETryElse));
                (context, scope, depth, level)
            }
            // E-IndexOutOfRange leaves the `; S` that ST-AssignElement would take along.
            _ if let (Some(hole), true) = (site.spot.context, self.misses_element(site.spot)) => {
                (Some(hole), site.spot.scope, self.calls.len(), self.program.holes[hole].level)
            }
            _ => (site.spot.context, self.scope(), self.calls.len(), site.level),
        };
        let kept = if self.pc == THROWING { level } else { site.kept.min(level) };
        let call = self.calls[..depth].last().copied();
        let mut levels = [level, kept].map(|within| call.map_or(0, |call| call.level) + within as usize);
        // An error's redex is the `try … else` that takes it, which may be some calls further out.
        if let Content::Thrown(error @ Thrown { is_error: true, .. }) = content
            && let Some((hole, caught)) = self.nearest_fallback(error)
        {
            levels = [self.calls[..caught.depth].last().map_or(0, |call| call.level) + hole.level as usize - 1; 2];
        }
        let [level, kept] = levels;
        Position { content, context, scope, depth, call, base: self.base_at(depth), level, kept }
    }

    #[inline]
    fn misses_element(&self, spot: Spot) -> bool {
        let Op::AssignElement(_) = self.instruction().op else { return false };
        let Kind::AssignElement([list, index, _]) = *self.program.ast.kind(spot.term) else { return false };
        match (self.evaluated(self.base, spot, 0, list), self.evaluated(self.base, spot, 1, index)) {
            (Value::List(list), Value::Int(index)) => !(0..self.store[list].items.len() as i64).contains(&index),
            _ => true,
        }
    }

    /// Functions that stand next to each other are in scope together, from the step that makes the first closure.
    fn scope(&self) -> Scope {
        let scope = self.program.site(self.pc).spot.scope;
        let (Op::FnDef(routine) | Op::Closure(routine)) = self.instruction().op else { return scope };
        self.program.in_scope(scope).nth(self.program.routines[routine].neighbours.len()).map(|(id, _)| id)
    }

    /// The levels around a position, innermost first. The position may be that of one step ago.
    pub fn context(&self, position: &Position) -> impl Iterator<Item = Level<'p>> {
        let Position { mut context, mut depth, mut call, mut base, .. } = *position;
        std::iter::from_fn(move || {
            while context.is_none() {
                let left = call?;
                (context, base, depth) = (self.program.site(left.site).spot.context, left.base, depth - 1);
                call = self.calls[..depth].last().copied();
            }
            let (id, hole) = (context?, &self.program.holes[context?]);
            context = hole.spot.context;
            Some(Level { id, hole, base, number: call.map_or(0, |call| call.level) + hole.level as usize })
        })
    }

    /// The value that `e`, a part of a term, has become.
    pub fn evaluated(&self, base: usize, spot: Spot, part: usize, e: TermId) -> Value {
        match *self.program.ast.kind(e) {
            Kind::Literal(value) => value,
            _ => self.stack[base + spot.slot as usize + part],
        }
    }

    pub fn update_chain(&self, chain: &mut Chain) {
        let position = self.position();
        chain.truncate(position.kept);
        let kept = chain.levels();
        if kept == position.level {
            return;
        }
        let entered = self.context(&position).skip_while(|level| level.number > position.level);
        let mut rules = entered.take(position.level - kept).map(|level| level.hole.rule);
        let (innermost, others): (_, Vec<_>) = (rules.next(), rules.collect());
        others.into_iter().rev().chain(innermost).for_each(|rule| chain.push(rule.into()));
    }
}
