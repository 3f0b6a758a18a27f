//! The derivation that a run's steps make up.

use super::{Chain, RuleId, View};

/// Says which judgments a step opens and concludes.
pub trait Derive {
    /// Whether the whole run is one derivation, of which each step concludes a judgment.
    fn is_one_derivation(&self) -> bool {
        false
    }

    /// Brings `chain` up to the congruence rules of the next step. It is empty, or as this left it one step ago.
    fn via(&self, _chain: &mut Chain) {}

    /// Opens the judgments that the next step belongs to.
    fn derive_before(&self, deriver: &mut dyn Deriver);

    /// Concludes the judgments that the last step completed.
    fn derive_after(&self, deriver: &mut dyn Deriver);

    /// Concludes what is still open in a final state.
    fn derive_final(&self, _deriver: &mut dyn Deriver) {}
}

/// Receives a derivation while the run builds it. A judgment opened inside another is a premise of that one.
///
/// The closures are called only for judgments that will be shown.
pub trait Deriver {
    /// Begins the judgment `left relation …`.
    fn open(&mut self, relation: &'static str, left: &dyn Fn(&mut View));

    /// Names the rule that the innermost open judgment is going to hold by, for a run that ends before it does.
    fn expect(&mut self, _rule: RuleId) {}

    /// Concludes the innermost open judgment by `rule`, with its right side and side conditions.
    ///
    /// A rule that is never a step, such as Vapor's (19), joins any number of premises into one run, and is left out
    /// where there is only one.
    fn close(&mut self, rule: RuleId, right: &dyn Fn(&mut View), conditions: &dyn Fn() -> Vec<String>);

    /// Says that the innermost open judgment holds by `rule`, with the result of the premise that is opened next.
    /// It no longer counts as open. This is how a loop goes on without keeping its past rounds.
    fn continue_as(&mut self, rule: RuleId);

    /// How many judgments are open.
    fn open_judgments(&self) -> usize;
}
