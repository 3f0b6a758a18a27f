//! Why a rule does or does not apply to a state, for `verify` and for the debugger.

use crate::machine::{Chain, Detail, Ending, Halt, Rule, RuleId, Run, Side, Silent, Tree, View};
use crate::runner::Loaded;

/// Says in one or two sentences whether `rule` is that of the next step.
pub fn why(loaded: &Loaded, run: &dyn Run<'_>, rule: RuleId) -> String {
    let rules = run.rules();
    let label = |rule: RuleId| rules[rule.index()].label();
    let name = label(rule);
    if !rules[rule.index()].is_step {
        return format!("rule {name} only joins steps, and never fires");
    }
    let mut chain = Chain::default();
    run.via(&mut chain);
    let mut next = run.snapshot();
    let reason =
        || why_not(loaded, &run.tree_of_side(Side::Next), View::of(Detail::Line, run).text(), &rules[rule.index()]);
    match next.step(&mut Silent) {
        Ok((fired, _)) if fired == rule => {
            let conditions = next.conditions();
            let since = if conditions.is_empty() { String::new() } else { format!(", with {}", conditions.join(", ")) };
            format!("rule {name} applies{since}")
        }
        Ok((fired, _)) if chain.rules().any(|above| above == rule) => {
            format!(
                "rule {name} applies, but only to reach the part that steps, which does so by rule {}",
                label(fired)
            )
        }
        Ok((fired, _)) => {
            format!("rule {name} does not apply: {}. The rule that applies is {}", reason(), label(fired))
        }
        Err(Halt::Final | Halt::Stuck) => match run.ending() {
            Ending::Stuck(stuck) if stuck.rule == rule => format!("the state is stuck: {}", stuck.reason(rules)),
            Ending::Stuck(stuck) => {
                format!("rule {name} does not apply: {}. The state is stuck: {}", reason(), stuck.reason(rules))
            }
            _ => format!("rule {name} does not apply: the state is final"),
        },
        Err(_) => "the next step would pass a limit".to_owned(),
    }
}

/// Why a rule does not apply to a state or a judgment, as a clause. `text` shows that.
pub fn why_not(loaded: &Loaded, subject: &Tree<'_>, text: &str, rule: &Rule) -> String {
    let reason = loaded.notation().ok().and_then(|notation| notation.why_not(subject, rule.name));
    reason.unwrap_or_else(|| {
        let premises: String = rule.form.premises.iter().map(|premise| format!(", with `{premise}`")).collect();
        format!("it is for `{}`{premises}, but here is `{text}`", rule.form.conclusion)
    })
}
