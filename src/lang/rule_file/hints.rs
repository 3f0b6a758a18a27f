//! What to write instead of a line of a rule that cannot be read.

use super::grammar::{CONDITION, Grammar, JUDGMENT, STATE, SortId};
use crate::source::Diagnostic;
use crate::source::text::one_of;

/// The line fits none of these sorts.
pub fn no_form(grammar: &Grammar, mut error: Diagnostic, sorts: &[SortId], line: &str) -> Diagnostic {
    let what = match sorts {
        [CONDITION, ..] => "side condition",
        [JUDGMENT, ..] => "judgment",
        [STATE, JUDGMENT] => "state and no judgment",
        [STATE] => "state",
        _ => "term",
    };
    error.message = error.message.replace("syntax error", &format!("this fits no {what}"));
    let derived = grammar.judgments.iter().filter(|it| !it.is_function());
    let forms: Vec<String> = derived.take(8).map(|it| format!("`{}`", it.text)).collect();
    let help = match habit(line) {
        _ if line.ends_with('?') && grammar.judgments.iter().all(|it| it.outputs.is_empty()) => {
            "`?` stands for an output: name those on the judgment's line, as in `gives v`".to_owned()
        }
        Some(help) => help.to_owned(),
        None if error.message.ends_with("`,`") && sorts.contains(&CONDITION) => {
            "put three spaces between two premises, or give each a line".to_owned()
        }
        None if sorts[0] == CONDITION => {
            "a side condition has =, ≠, <, ≤, >, ≥, ∈ dom(…), ∉ dom(…) or `print`".to_owned()
        }
        None if ["`+`", "`-`", "`*`", "`/`"].iter().any(|sign| error.message.ends_with(sign)) => {
            "arithmetic goes in a line such as `where n = n₁ + n₂`".to_owned()
        }
        None => format!("a judgment has the form {}", one_of(&forms)),
    };
    error.help(help)
}

/// The line has something that is no token, or has two readings.
pub fn unread(error: Diagnostic, line: &str) -> Diagnostic {
    match habit(line).filter(|_| !error.message.contains("two readings")) {
        Some(help) if error.help.is_none() || line.contains(" where ") => error.help(help),
        _ => error,
    }
}

/// A notation of other authors.
fn habit(line: &str) -> Option<&'static str> {
    let has_slash = |inner: &str| inner.split(']').next().is_some_and(|inner| inner.contains('/'));
    if line.contains(" where ") {
        Some("a side condition goes above the bar")
    } else if line.starts_with('#') {
        Some("a comment begins with `//`")
    } else if line.split('[').skip(1).any(has_slash) {
        Some("write `e[v/x]` for a substitution, and `σ[x ↦ v]` for a changed map")
    } else if line.contains("  ") && !line.contains("   ") {
        Some("two premises on a line need three spaces between them")
    } else {
        None
    }
}
