//! Warnings about rules that cannot do what they seem to.

use super::compile::{Action, Compiled, builtin, sides, slot_of};
use super::definition::{Definition, Rule};
use super::grammar::{Builtin, Grammar};
use super::terms::{Kind, Term};
use crate::machine::Detail;
use crate::source::Diagnostic;

/// If rules `are_missing` because they had errors, it is not known which judgments have none.
pub fn warnings(definition: &Definition, are_missing: bool) -> Vec<Diagnostic> {
    let rules = definition.rules.iter().enumerate().filter(|(_, rule)| rule.runs);
    let warning = |(at, rule): (usize, &Rule)| {
        lacking(definition, rule).or_else(|| never_applies(definition, at, are_missing).filter(|_| !rule.is_built_in))
    };
    rules.filter_map(warning).chain(unbound(definition)).collect()
}

/// Where rules substitute, `λx. e` without `binds` gives wrong results and no error.
fn unbound(definition: &Definition) -> Option<Diagnostic> {
    let grammar = &definition.grammar;
    let terms =
        definition.rules.iter().flat_map(|rule| rule.inference.premises.iter().chain([&rule.inference.conclusion]));
    let substitution = terms.flat_map(Term::subterms).find(|it| builtin(grammar, it) == Some(Builtin::Substitute))?;
    let warning = Diagnostic::warning("this substitutes, but no alternative binds a name").at(substitution.span, "");
    let warning = warning.help("write `binds x in e` after an alternative such as `λx. e`");
    grammar.constructors.iter().all(|it| it.binds.is_empty()).then_some(warning)
}

fn lacking(definition: &Definition, rule: &Rule) -> Option<Diagnostic> {
    let operations = &rule.compiled.operations;
    let lacking =
        operations.iter().find_map(|it| if let Action::Lacks(lacking) = &it.action { Some(lacking) } else { None })?;
    let name = lacking.text(&definition.grammar, Detail::Line);
    let warning = Diagnostic::warning(format!(
        "rule {} cannot run: it needs {name} before anything gives it a value",
        rule.name.text
    ));
    let gives_it = |premise: &Term| match sides(&definition.grammar, premise) {
        Some((_, _, outputs)) => outputs.iter().flat_map(Term::subterms).any(|it| it == lacking),
        None => premise.subterms().any(|it| it == lacking),
    };
    let is_later = |premise: &&Term| premise.span.start > lacking.span.start && gives_it(premise);
    let help = match rule.inference.premises.iter().find(is_later) {
        Some(_) => "premises are taken in order: move the one that gives the value up",
        None => {
            "values come from the conclusion's inputs, a premise's outputs and `where`; is a subscript or a prime mistyped?"
        }
    };
    Some(warning.at(lacking.span, "needed here").help(help))
}

fn never_applies(definition: &Definition, at: usize, are_missing: bool) -> Option<Diagnostic> {
    let (grammar, rule) = (&definition.grammar, &definition.rules[at]);
    let never = |why: String| Diagnostic::warning(format!("rule {} {why}", rule.name.text)).at(rule.name.span, "");
    for operation in &rule.compiled.operations {
        if let Action::Derive { judgment, .. } = operation.action
            && !are_missing
            && definition.rules.iter().all(|other| other.judgment != Some(judgment))
        {
            let why = format!("can never apply: no rule concludes `{}`", grammar.judgments[judgment].text);
            return Some(never(why).at(operation.source.span, "needed here").help("add a rule for that judgment"));
        }
    }
    if let Some(Action::Derive { judgment, inputs, .. }) = rule.compiled.operations.first().map(|it| &it.action)
        && Some(*judgment) == rule.judgment
        && *inputs == rule.compiled.inputs
    {
        let why = "never ends: its first premise has the inputs of its conclusion".to_owned();
        return Some(never(why).help("let the premise be about a part of the conclusion"));
    }
    let is_step = rule.judgment.is_some() && rule.judgment == grammar.steps;
    if let Some(state) = definition.finals.iter().find(|state| is_step && covers(grammar, state, &rule.compiled)) {
        let why = "can never apply in a run: each state that it fits is final".to_owned();
        return Some(
            never(why).at(state.inputs[0].span, "by this").help("narrow the `final` state, or remove the rule"),
        );
    }
    // A search comes back for another output only if a later premise can refuse the first.
    let has_choices = definition.rules.iter().flat_map(|it| &it.compiled.operations).any(|it| match &it.action {
        Action::Derive { judgment, outputs, .. } => {
            Some(*judgment) == rule.judgment && outputs.iter().any(|output| slot_of(output).is_none())
        }
        _ => false,
    });
    let is_before = |earlier: &&Rule| {
        let is_no_choice = is_step || !has_choices;
        earlier.judgment == rule.judgment
            && earlier.runs
            && is_no_choice
            && covers(grammar, &earlier.compiled, &rule.compiled)
    };
    let earlier = definition.rules[..at].iter().filter(|_| rule.judgment.is_some()).find(is_before)?;
    let why =
        format!("can never apply in a plain run: {} comes before it, and applies wherever it does", earlier.name.text);
    Some(
        never(why).at(earlier.name.span, "").help("move it up; if both are meant to apply, `--all` shows the outcomes"),
    )
}

/// Whether `wide` applies, whatever the values, to all inputs that `narrow` fits.
fn covers(grammar: &Grammar, wide: &Compiled, narrow: &Compiled) -> bool {
    let is_total = |output: &Term| output.subterms().all(|it| builtin(grammar, it).is_none());
    let slots = &mut vec![None; wide.slots];
    wide.operations.is_empty()
        && wide.outputs.iter().all(is_total)
        && wide.inputs.iter().zip(&narrow.inputs).all(|(wide, narrow)| generalises(grammar, wide, narrow, slots))
}

fn generalises<'t>(grammar: &Grammar, wide: &Term, narrow: &'t Term, slots: &mut [Option<&'t Term>]) -> bool {
    match wide.kind {
        Kind::Metavariable { sort, slot, .. } => {
            *slots[slot].get_or_insert(narrow) == narrow && is_always(grammar, narrow, sort)
        }
        Kind::Node(..) if wide.constructor() == narrow.constructor() => wide
            .children()
            .iter()
            .zip(narrow.children())
            .all(|(wide, narrow)| generalises(grammar, wide, narrow, slots)),
        _ => wide == narrow,
    }
}

/// Whether each term that a pattern fits is of this sort.
fn is_always(grammar: &Grammar, pattern: &Term, wanted: usize) -> bool {
    match (&pattern.kind, pattern.constructor()) {
        (&Kind::Metavariable { sort, .. }, _) => grammar.is_subset(sort, wanted),
        (_, Some(constructor)) if pattern.is_pattern() && pattern.height < 6 => {
            let mut signatures =
                grammar.constructors[constructor].signatures.iter().filter(|it| it.sorts >> wanted & 1 == 1);
            signatures.any(|it| {
                pattern.children().iter().zip(&it.children).all(|(child, &sort)| is_always(grammar, child, sort))
            })
        }
        _ => pattern.is(wanted),
    }
}
