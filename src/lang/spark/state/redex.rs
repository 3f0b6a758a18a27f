//! How far the next redex reaches out from the focus. The frames outside it are the step's congruence rules.

use super::{Control, Frame, State, Value};
use crate::lang::spark::ast::Term;
use crate::machine::Chain;

impl State<'_> {
    /// How many levels are outside the redex.
    pub fn levels_outside_redex(&self) -> usize {
        use Frame::*;
        let all = self.context.levels.len();
        match (self.focus, self.context.top().frame) {
            (Control::Source(Term::FnDef(..)), _) => self.outside_rest(all),
            (Control::Source(Term::Break | Term::Continue), _) => self.innermost_round().unwrap_or(all),
            (Control::AssignWith(row), _)
                if let [Value::List(a), Value::Int(i), _] = *self.context.row(row)
                    && (0..self.store[a].items.len() as i64).contains(&i) =>
            {
                self.outside_rest(all)
            }
            (Control::Value(_), StLetStep(_) | StConstStep(_) | StAssignStep(_) | StFnDefStep(_) | Statement)
            | (Control::Skip, StScope(_) | StTryCatch(..)) => self.outside_rest(all - 1),
            (Control::Value(_), StMatchStep(i, m)) if i as usize == m.cases.len() => self.outside_rest(all - 1),
            (Control::Value(_), StReturnStep) => self.context.calls.last().map_or(all - 1, |&call| call as usize),
            (Control::Error(_), _) => self.context.innermost_fallback().unwrap_or(all),
            (_, Top) | (Control::Thrown(_), ETryElse(_)) => all,
            (Control::Value(_) | Control::Skip | Control::Thrown(_), _) => all - 1,
            _ => all,
        }
    }

    /// The same for a statement inside so many levels, whose rule takes the `; S` after it along.
    fn outside_rest(&self, levels: usize) -> usize {
        let levels = &self.context.levels[..levels];
        match levels.iter().rposition(|level| !matches!(level.frame, Frame::Scoped(_))) {
            Some(index) if matches!(levels[index].frame, Frame::StSeqStep(_)) => index,
            _ => levels.len(),
        }
    }

    /// The index of the innermost `□; while e do S end` of an unfolded loop.
    pub fn innermost_round(&self) -> Option<usize> {
        self.context.levels.iter().rposition(|level| matches!(self.program.tree[level.source], Term::Round(_)))
    }

    /// Brings `chain` up to the congruence rules of the next step.
    pub fn update_chain(&self, chain: &mut Chain) {
        let levels = &self.context.levels;
        let outside = self.levels_outside_redex();
        let within = levels[outside..].iter().filter(|level| level.frame.rule().is_some()).count();
        let count = levels.len() - self.context.without_rule - within;
        // Of the frames that were outside the last redex, only the innermost can have changed.
        chain.truncate(count.min(chain.levels().saturating_sub(1)));
        let mut first_new = outside;
        let mut missing = count - chain.levels();
        while missing > 0 {
            first_new -= 1;
            missing -= usize::from(levels[first_new].frame.rule().is_some());
        }
        for rule in levels[first_new..outside].iter().filter_map(|level| level.frame.rule()) {
            chain.push(rule.into());
        }
    }
}
