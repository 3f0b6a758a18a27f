//! `<conio>`.

use super::{Functions, Invocation, Outcome};
use crate::lang::c0::ast::value::Value;
use crate::machine::Halt;

pub const FUNCTIONS: Functions = &[
    ("print", |call| print_string(call, b"")),
    ("println", |call| print_string(call, b"\n")),
    ("printint", |call| print(call, itoa::Buffer::new().format(call.int(0)).as_bytes())),
    ("printbool", |call| print(call, if call.word(0) == 0 { b"false" } else { b"true" })),
    ("printchar", |call| print(call, &[call.word(0) as u8])),
    ("flush", |call| {
        call.io.flush();
        Ok(Value::Nothing)
    }),
    ("eof", |call| Ok(call.state.libraries.has_met_end_of_input.into())),
    ("readline", readline),
];

fn print(call: &mut Invocation<'_, '_>, bytes: &[u8]) -> Outcome {
    call.io.print(bytes);
    Ok(Value::Nothing)
}

fn print_string(call: &mut Invocation<'_, '_>, end: &[u8]) -> Outcome {
    call.io.print(call.state.strings.get(call.word(0)));
    print(call, end)
}

fn readline(call: &mut Invocation<'_, '_>) -> Outcome {
    let room = call.room_to_read();
    let begun = &mut call.state.libraries.unused_input;
    if !begun.ends_with(b"\n") {
        begun.extend(call.io.read_line(room.saturating_sub(begun.len()))?);
    }
    let line = begun.clone();
    if line.len() >= room {
        return Err(Halt::OutOfMemory.into());
    }
    call.state.libraries.has_met_end_of_input |= !line.ends_with(b"\n");
    call.line(line)
}
