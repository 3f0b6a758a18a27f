//! Why a rule does or does not apply to a state, for `verify` and for the debugger.

use crate::machine::written::Typed;
use crate::machine::{Chain, Detail, Ending, Halt, Rule, RuleId, Run, Silent, View};

/// Says in one or two sentences whether `rule` is that of the next step.
pub fn why(run: &dyn Run<'_>, rule: RuleId) -> String {
    let rules = run.rules();
    let label = |rule: RuleId| rules[rule.index()].label();
    let name = label(rule);
    if !rules[rule.index()].is_step {
        return format!("rule {name} only joins steps, and never fires");
    }
    let mut chain = Chain::default();
    run.via(&mut chain);
    let mut next = run.snapshot();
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
            let reason = run.why_not(rule).unwrap_or_else(|| {
                let mut view = View::new(Detail::Line);
                run.view(&mut view);
                contrast(&rules[rule.index()], &rules[fired.index()], view.text(), &next.conditions())
            });
            format!("rule {name} does not apply: {reason}. The rule that applies is {}", label(fired))
        }
        Err(Halt::Final | Halt::Stuck) => match run.ending() {
            Ending::Stuck(stuck) if stuck.rule == rule => format!("the state is stuck: {}", stuck.reason(rules)),
            Ending::Stuck(stuck) => {
                let reason = run.why_not(rule).map_or(String::new(), |reason| format!(": {reason}"));
                format!("rule {name} does not apply{reason}. The state is stuck: {}", stuck.reason(rules))
            }
            _ => format!("rule {name} does not apply: the state is final"),
        },
        Err(_) => "the next step would pass a limit".to_owned(),
    }
}

/// Why `rule` does not apply where `applying` does, from the catalogue alone. `conditions` are those that hold.
pub fn contrast(rule: &Rule, applying: &Rule, state: &str, conditions: &[String]) -> String {
    let missing =
        |a: &Rule, b: &Rule| a.form.premises.iter().copied().find(|premise| !b.form.premises.contains(premise));
    match missing(rule, applying) {
        Some(premise) if left_side(rule) == left_side(applying) => {
            let holding = Some(conditions.join(", ")).filter(|all| !all.is_empty());
            match holding.as_deref().or(missing(applying, rule)) {
                Some(holding) => format!("it needs `{premise}`, but here `{holding}`"),
                None => format!("it needs `{premise}`"),
            }
        }
        _ => format!("its left side is `{}`, but here is `{state}`", left_side(rule)),
    }
}

fn left_side(rule: &Rule) -> &'static str {
    let conclusion = Typed::new(rule.form.conclusion, 0);
    conclusion.split_once(&["→", "⟶", "↦", "⟼", "⇓"]).map_or(conclusion, |(left, _)| left).text
}
