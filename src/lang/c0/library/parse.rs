//! `<parse>`.

use std::ops::Range;

use super::{Functions, Invocation, Outcome, Refusal, needs};
use crate::lang::c0::ast::value::Value;

pub const FUNCTIONS: Functions = &[
    ("parse_bool", |call| call.boxed(str::from_utf8(call.text(0)).ok().and_then(boolean))),
    ("parse_int", |call| call.boxed(integer(call.text(0), base(call)?).map(Value::Int))),
    ("num_tokens", |call| Ok(Value::Int(tokens(call.text(0)).count() as i32))),
    ("int_tokens", |call| Ok(are_integers(call.text(0), base(call)?).into())),
    ("parse_tokens", |call| {
        array_of_tokens(call, |call, token| Ok(call.state.strings.part(call.word(0), token, &mut call.state.memory)?))
    }),
    ("parse_ints", |call| {
        let base = base(call)?;
        needs(are_integers(call.text(0), base), "int_tokens(s, base)")?;
        array_of_tokens(call, |call, token| Ok(Value::Int(integer(&call.text(0)[token], base).unwrap_or_default())))
    }),
];

fn base(call: &Invocation<'_, '_>) -> Result<u32, Refusal> {
    needs((2..=36).contains(&call.int(1)), "2 <= base <= 36").map(|()| call.word(1))
}

fn boolean(text: &str) -> Option<Value> {
    text.parse::<bool>().ok().map(Value::from)
}

/// The whole text as an integer. One from 2³¹ to 2³² − 1 wraps around.
fn integer(text: &[u8], base: u32) -> Option<i32> {
    let text = str::from_utf8(text).ok()?;
    let (is_negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
    let digits = digits.strip_prefix("0x").or(digits.strip_prefix("0X")).filter(|_| base == 16).unwrap_or(digits);
    let magnitude = u32::from_str_radix(digits, base).ok().filter(|_| !digits.starts_with('+'))?;
    if is_negative { 0i32.checked_sub_unsigned(magnitude) } else { Some(magnitude.cast_signed()) }
}

/// The first token that starts at `from` or later.
fn next_token(text: &[u8], from: usize) -> Option<Range<usize>> {
    let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
    let start = from + text[from..].iter().position(|byte| !is_blank(byte))?;
    Some(start..text[start..].iter().position(is_blank).map_or(text.len(), |length| start + length))
}

fn tokens(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(next_token(text, 0), |token| next_token(text, token.end))
}

fn are_integers(text: &[u8], base: u32) -> bool {
    tokens(text).all(|token| integer(&text[token], base).is_some())
}

fn array_of_tokens(
    call: &mut Invocation<'_, '_>,
    element: impl Fn(&mut Invocation<'_, '_>, Range<usize>) -> Outcome,
) -> Outcome {
    let mut from = 0;
    call.array(call.result, tokens(call.text(0)).count(), |call, _| {
        let token = next_token(call.text(0), from).unwrap_or_default();
        from = token.end;
        element(call, token)
    })
}
