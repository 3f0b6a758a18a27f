//! `<string>`, and the one function of `<util>` that is not written in C0.

use super::{Failure, Invocation, Natives, Outcome, needs};
use crate::lang::c0::program::Exception;
use crate::lang::c0::value::Value;

pub const NATIVES: Natives = &[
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

pub const UTIL_NATIVES: Natives = &[("int2hex", |call| call.string(format!("{:08X}", call.word(0))))];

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

const UNTERMINATED: Failure = Failure::Raise(Exception::Mem, "a '\\0' before the end of the array");

fn terminated(call: &mut Invocation<'_, '_>) -> Outcome {
    let (chars, n) = (call.state.heap.elements(call.word(0)), call.int(1).max(0) as usize);
    let found = chars.iter().take(n).any(|&c| c == 0);
    if found || n <= chars.len() { Ok(found.into()) } else { Err(UNTERMINATED) }
}

fn to_chararray(call: &mut Invocation<'_, '_>) -> Outcome {
    let char_at =
        |call: &mut Invocation<'_, '_>, index| Ok(Value::Char(call.text(0).get(index).map_or(0, |&c: &u8| c.into())));
    call.array(call.result, call.text(0).len() + 1, char_at)
}

fn from_chararray(call: &mut Invocation<'_, '_>) -> Outcome {
    let chars = call.state.heap.elements(call.word(0));
    let length = chars.iter().position(|&c| c == 0).ok_or(UNTERMINATED)?;
    let text: Vec<u8> = chars[..length].iter().map(|&c| c as u8).collect();
    call.string(text)
}
