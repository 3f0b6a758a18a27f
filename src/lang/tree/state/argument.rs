//! `--arg`: the first α, written as values are printed.

use super::tuples::Tuples;
use super::value::Value;
use crate::source::Diagnostic;
use crate::source::text::clipped;

#[derive(Clone, Debug)]
pub struct Argument {
    pub value: Value,
    pub tuples: Tuples,
    pub is_given: bool,
}

impl Argument {
    pub fn new(given: &[String]) -> Result<Self, Diagnostic> {
        let message = match given {
            [] => return Ok(Self { value: Value::EMPTY, tuples: Tuples::default(), is_given: false }),
            [text] => match Self::parse(text) {
                Some(argument) => return Ok(argument),
                None => format!("--arg '{}' is not a value", clipped(text, 80)),
            },
            _ => format!("a tree program has one argument, but --arg is given {} times", given.len()),
        };
        Err(Diagnostic::error(message)
            .help("write a 64-bit integer, true, false, or a tuple such as --arg '[1, true]'"))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut tuples = Tuples::default();
        let mut values: Vec<Value> = Vec::new();
        // Where the elements of each open tuple start in `values`.
        let mut open = Vec::new();
        let mut rest = text.trim();
        loop {
            while let Some(after) = rest.strip_prefix('[') {
                open.push(values.len());
                rest = after.trim_start();
            }
            let (word, after) = rest.split_at(rest.find([',', ']']).unwrap_or(rest.len()));
            match word.trim_end() {
                "" if after.starts_with(']') && open.last() == Some(&values.len()) => {}
                "true" | "True" | "⊤" => values.push(true.into()),
                "false" | "False" | "⊥" => values.push(false.into()),
                number => values.push(number.parse::<i64>().ok()?.into()),
            }
            rest = after;
            while let Some(after) = rest.strip_prefix(']') {
                let elements = values.split_off(open.pop()?);
                values.push(tuples.literal(&elements).into());
                rest = after.trim_start();
            }
            if open.is_empty() {
                return rest.is_empty().then_some(Self { value: values[0], tuples, is_given: true });
            }
            rest = rest.strip_prefix(',')?.trim_start();
        }
    }
}
