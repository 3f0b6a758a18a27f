//! `<string>`, and the one function of `<util>` that is not written in C0.

use super::{Functions, Invocation, Outcome, Refusal, needs};
use crate::lang::c0::ast::Exception;
use crate::lang::c0::ast::value::Value;

pub const FUNCTIONS: Functions = &[
    ("string_length", |call| Ok(Value::Int(call.text(0).len() as i32))),
    ("string_charat", charat),
    ("string_join", |call| Ok(call.state.strings.join(call.word(0), call.word(1), &mut call.state.memory)?)),
    ("string_sub", sub),
    ("string_equal", |call| Ok((call.text(0) == call.text(1)).into())),
    ("string_compare", |call| Ok(Value::Int(call.text(0).cmp(call.text(1)) as i32))),
    ("string_fromint", |call| call.string(itoa::Buffer::new().format(call.int(0)))),
    ("string_frombool", |call| call.string(if call.word(0) == 0 { "false" } else { "true" })),
    ("string_fromchar", |call| call.string([call.word(0) as u8])),
    ("string_tolower", |call| {
        Ok(call.state.strings.map(call.word(0), u8::to_ascii_lowercase, &mut call.state.memory)?)
    }),
    ("string_terminated", terminated),
    ("string_to_chararray", to_chararray),
    ("string_from_chararray", from_chararray),
    ("char_ord", |call| Ok(Value::Int(call.int(0)))),
    ("char_chr", |call| needs(call.word(0) < 128, "0 <= n <= 127").map(|()| Value::Char(call.word(0)))),
];

pub const UTIL_FUNCTIONS: Functions = &[("int2hex", |call| call.string(format!("{:08X}", call.word(0))))];

fn charat(call: &mut Invocation<'_, '_>) -> Outcome {
    let (text, index) = (call.text(0), call.word(1) as usize);
    needs(index < text.len(), "0 <= index < string_length(s)")?;
    Ok(Value::Char(text[index].into()))
}

fn sub(call: &mut Invocation<'_, '_>) -> Outcome {
    let (start, end) = (call.word(1) as usize, call.word(2) as usize);
    needs(start <= end && end <= call.text(0).len(), "0 <= start <= end <= string_length(s)")?;
    Ok(call.state.strings.part(call.word(0), start..end, &mut call.state.memory)?)
}

const UNTERMINATED: Refusal = Refusal::Raise(Exception::Mem, "a '\\0' before the end of the array");

fn terminated(call: &mut Invocation<'_, '_>) -> Outcome {
    let n = call.int(1).max(0).cast_unsigned();
    let found = call.state.heap.elements(call.word(0)).take(n as usize).any(|c| c == 0);
    if found || n <= call.state.heap.length(call.word(0)) { Ok(found.into()) } else { Err(UNTERMINATED) }
}

fn to_chararray(call: &mut Invocation<'_, '_>) -> Outcome {
    let char_at =
        |call: &mut Invocation<'_, '_>, index| Ok(Value::Char(call.text(0).get(index).map_or(0, |&c: &u8| c.into())));
    call.array(call.result, call.text(0).len() + 1, char_at)
}

fn from_chararray(call: &mut Invocation<'_, '_>) -> Outcome {
    let text: Vec<u8> = call.state.heap.elements(call.word(0)).take_while(|&c| c != 0).map(|c| c as u8).collect();
    if text.len() == call.state.heap.length(call.word(0)) as usize {
        return Err(UNTERMINATED);
    }
    call.string(text)
}
