//! Expressions for `print` and for conditions. A language without an evaluator of its own has those over its places.

use std::cmp::Ordering;

use crate::machine::{NoValue, Run, Shown};

/// Loosest first. A longer operator comes before its prefix.
const OPERATORS: [&[&str]; 5] = [&["||"], &["&&"], &["==", "!=", "<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
/// It bounds the recursion too.
const MAX_LENGTH: usize = 1000;

pub fn evaluate(run: &dyn Run<'_>, text: &str, depth: usize) -> Result<Shown, NoValue> {
    let text = text.trim();
    if text.len() > MAX_LENGTH {
        return Err(NoValue::Unsupported(format!("an expression may have {MAX_LENGTH} characters")));
    }
    if let Some(shown) = run.place_in(text, depth).and_then(|place| run.show(place)) {
        return Ok(shown);
    }
    run.evaluate(text, depth).unwrap_or_else(|| compute(run, text, depth))
}

pub fn holds(run: &dyn Run<'_>, condition: &str, depth: usize) -> Result<bool, NoValue> {
    let value = evaluate(run, condition, depth)?.text;
    value.to_lowercase().parse().map_err(|_| NoValue::part(condition.trim(), format!("is {value}, not true or false")))
}

fn compute(run: &dyn Run<'_>, text: &str, depth: usize) -> Result<Shown, NoValue> {
    let plain = |text: String| Ok(Shown { text, place: None });
    let value = |text: &str| evaluate(run, text, depth).map(|shown| shown.text);
    if let Some((left, operator, right)) = OPERATORS.iter().find_map(|level| split(text, level)) {
        return plain(match operator {
            "||" => (holds(run, left, depth)? || holds(run, right, depth)?).to_string(),
            "&&" => (holds(run, left, depth)? && holds(run, right, depth)?).to_string(),
            _ => apply(&value(left)?, operator, &value(right)?)?,
        });
    }
    if let Some(inner) = text.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
        return evaluate(run, inner, depth);
    } else if let Some(inner) = text.strip_prefix('!') {
        return plain((!holds(run, inner, depth)?).to_string());
    } else if let Some((whole, index)) = text.strip_suffix(']').and_then(|it| it.rsplit_once('['))
        && let Some(place) = evaluate(run, whole, depth).ok().and_then(|it| it.place)
    {
        let index = value(index)?;
        let member =
            index.parse().ok().and_then(|index: usize| run.members(place, index..index.saturating_add(1)).pop());
        return member.map(|it| it.1).ok_or_else(|| NoValue::part(whole, format!("has no element {index}")));
    }
    let is_word = ["true", "false", "nil"].contains(&&*text.to_lowercase());
    if is_word
        || text.parse::<i128>().is_ok()
        || text.contains('.') && text.parse::<f64>().is_ok()
        || text.starts_with(['"', ':'])
    {
        return plain(text.to_owned());
    }
    Err(match run.place_in(text, depth) {
        Some(_) => NoValue::Unassigned(text.to_owned()),
        None => NoValue::unknown(text, depth.checked_sub(1).map(|call| run.frame(call).function)),
    })
}

/// At the last of these operators that stands between two operands, outside brackets and quotes.
fn split<'t>(text: &'t str, operators: &[&'static str]) -> Option<(&'t str, &'static str, &'t str)> {
    let (mut open, mut is_quoted, mut found) = (0, false, None);
    for (at, c) in text.char_indices() {
        is_quoted ^= c == '"';
        open += i32::from(!is_quoted) * (i32::from("([".contains(c)) - i32::from(")]".contains(c)));
        let follows_operand = text[..at].trim_end().ends_with(|c: char| c.is_alphanumeric() || "_)]\"".contains(c));
        if let Some(&operator) =
            operators.iter().find(|it| open == 0 && !is_quoted && follows_operand && text[at..].starts_with(**it))
        {
            found = Some((&text[..at], operator, &text[at + operator.len()..]));
        }
    }
    found
}

fn apply(left: &str, operator: &str, right: &str) -> Result<String, NoValue> {
    let integers = left.parse::<i128>().ok().zip(right.parse::<i128>().ok());
    let decimals = || left.parse::<f64>().ok()?.partial_cmp(&right.parse().ok()?);
    let order = integers.map(|(a, b)| a.cmp(&b)).or_else(decimals);
    let is_word = |text: &str| text.chars().all(char::is_alphabetic);
    let is_same = order.map_or(left == right || is_word(left) && left.eq_ignore_ascii_case(right), Ordering::is_eq);
    let compared = |holds: fn(Ordering) -> bool| order.map(|order| holds(order).to_string());
    let computed =
        |compute: fn(i128, i128) -> Option<i128>| integers.and_then(|(a, b)| compute(a, b)).map(|c| c.to_string());
    let result = match operator {
        "==" => Some(is_same.to_string()),
        "!=" => Some((!is_same).to_string()),
        "<" => compared(Ordering::is_lt),
        "<=" => compared(Ordering::is_le),
        ">" => compared(Ordering::is_gt),
        ">=" => compared(Ordering::is_ge),
        "+" => computed(i128::checked_add),
        "-" => computed(i128::checked_sub),
        "*" => computed(i128::checked_mul),
        "/" => computed(i128::checked_div),
        _ => computed(i128::checked_rem),
    };
    result.ok_or_else(|| NoValue::Unsupported(format!("the debugger cannot compute {left} {operator} {right}")))
}
