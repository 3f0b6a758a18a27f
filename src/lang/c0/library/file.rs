//! `<file>`, which only reads.

use super::{Functions, Invocation, Outcome, Refusal, abort, needs};
use crate::lang::c0::ast::value::{NULL, Value};
use crate::lang::c0::state::libraries::OpenFile;

pub const FUNCTIONS: Functions = &[
    ("file_read", read),
    ("file_closed", |call| Ok(unread(call)?.is_none().into())),
    ("file_close", close),
    ("file_eof", |call| Ok(unread(call)?.is_none_or(<[u8]>::is_empty).into())),
    ("file_readline", readline),
];

fn read(call: &mut Invocation<'_, '_>) -> Outcome {
    let Some(bytes) = call.read_file(0)? else { return Ok(Value::Pointer(NULL)) };
    let (file, handle) = (OpenFile { bytes, position: 0 }, call.block()?);
    call.state.memory.charge(file.size())?;
    call.state.libraries.files.insert(handle, file);
    Ok(Value::Pointer(handle))
}

/// What is left of the file in the first argument, unless it is closed.
fn unread<'c>(call: &'c Invocation<'_, '_>) -> Result<Option<&'c [u8]>, Refusal> {
    needs(call.word(0) != NULL, "f != NULL")?;
    Ok(call.state.libraries.files.get(&call.word(0)).map(|file| &file.bytes[file.position..]))
}

fn open<'c>(call: &'c mut Invocation<'_, '_>) -> Result<&'c mut OpenFile, Refusal> {
    let handle = call.word(0);
    call.state.libraries.files.get_mut(&handle).ok_or(abort("an open file"))
}

fn close(call: &mut Invocation<'_, '_>) -> Outcome {
    let (size, handle) = (open(call)?.size(), call.word(0));
    call.state.memory.release(size);
    call.state.libraries.files.remove(&handle);
    Ok(Value::Nothing)
}

fn readline(call: &mut Invocation<'_, '_>) -> Outcome {
    let file = open(call)?;
    let line = file.bytes[file.position..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default().to_vec();
    needs(!line.is_empty(), "!file_eof(f)")?;
    let length = line.len();
    let string = call.line(line)?;
    open(call)?.position += length;
    Ok(string)
}
