//! `<args>`. The arguments are those of `-a`.

use super::{Invocation, Natives, Outcome, needs, parse};
use crate::lang::c0::heap::Heap;
use crate::lang::c0::types::Ty;
use crate::lang::c0::value::{Address, NULL, Value};
use crate::machine::Halt;

pub const NATIVES: Natives = &[
    ("args_flag", |call| register(call, Ty::BOOL)),
    ("args_int", |call| register(call, Ty::INT)),
    ("args_string", |call| register(call, Ty::STRING)),
    ("args_parse", parse_arguments),
];

/// An option that the program has asked for.
#[derive(Clone, Copy)]
pub struct Registered {
    name: u32,
    ty: Ty,
    cell: Address,
}

fn register(call: &mut Invocation<'_, '_>, ty: Ty) -> Outcome {
    needs(call.word(1) != NULL, "ptr != NULL")?;
    let option = Registered { name: call.word(0), ty, cell: Heap::target(call.word(1)) };
    call.state.memory.reserve(&mut call.state.libraries.options, 1)?;
    call.state.libraries.options.push(option);
    Ok(Value::Nothing)
}

fn parse_arguments(call: &mut Invocation<'_, '_>) -> Outcome {
    let program = call.state.program;
    let (mut arguments, mut others) = (program.host.arguments.iter(), Vec::new());
    while let Some(argument) = arguments.next() {
        let is_named = |option: &&Registered| call.state.strings.get(option.name) == argument.as_bytes();
        let Some(&Registered { ty, cell, .. }) = call.state.libraries.options.iter().rfind(is_named) else {
            others.push(argument);
            continue;
        };
        let value = match ty {
            Ty::BOOL => Some(Value::True),
            Ty::INT => arguments.next().and_then(|text| integer(text)),
            _ => arguments.next().map(|text| call.string(text)).transpose()?,
        };
        let Some(value) = value else { return Ok(Value::Pointer(NULL)) };
        call.write(cell, ty, value)?;
    }

    let definition = program.types.definition(program.types.content(call.result)).ok_or(Halt::Stuck)?;
    let (argc, argv) = (definition.fields[0], definition.fields[1]);
    let array = call.array(argv.ty, others.len(), |call, index| call.string(others[index]))?;
    let block = call.block()?;
    call.write(Heap::target(block) + argc.offset, argc.ty, Value::Int(others.len() as i32))?;
    call.write(Heap::target(block) + argv.offset, argv.ty, array)?;
    Ok(Value::Pointer(block))
}

fn integer(text: &str) -> Option<Value> {
    let base = if text.contains(['x', 'X']) { 16 } else { 10 };
    parse::integer(text.as_bytes(), base).map(Value::Int)
}
