//! `<args>`. The arguments are those of `-a`.

use super::{Functions, Invocation, Outcome, needs};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Address, NULL, Value};
use crate::lang::c0::state::libraries::RegisteredOption;
use crate::machine::Halt;

pub const FUNCTIONS: Functions = &[
    ("args_flag", |call| register(call, Ty::BOOL)),
    ("args_int", |call| register(call, Ty::INT)),
    ("args_string", |call| register(call, Ty::STRING)),
    ("args_parse", parse_arguments),
];

fn register(call: &mut Invocation<'_, '_>, ty: Ty) -> Outcome {
    needs(call.word(1) != NULL, "ptr != NULL")?;
    let option = RegisteredOption { name: call.word(0), ty, pointer: call.word(1) };
    call.state.memory.reserve(&mut call.state.libraries.options, 1)?;
    call.state.libraries.options.push(option);
    Ok(Value::Nothing)
}

fn parse_arguments(call: &mut Invocation<'_, '_>) -> Outcome {
    let program = call.state.program;
    let (mut arguments, mut others) = (call.state.host.arguments.iter(), Vec::new());
    while let Some(argument) = arguments.next() {
        let is_named = |option: &&RegisteredOption| call.state.strings.get(option.name) == argument.as_bytes();
        let Some(&RegisteredOption { ty, pointer, .. }) = call.state.libraries.options.iter().rfind(is_named) else {
            others.push(argument);
            continue;
        };
        let value = match ty {
            Ty::BOOL => Some(Value::True),
            Ty::INT => arguments.next().and_then(|text| integer(text)),
            _ => arguments.next().map(|text| call.string(text)).transpose()?,
        };
        let Some(value) = value else { return Ok(Value::Pointer(NULL)) };
        call.write(Address::of(pointer), ty, value)?;
    }

    let definition = program.types.definition(program.types.content(call.result)).ok_or(Halt::Stuck)?;
    let (argc, argv) = (definition.fields[0], definition.fields[1]);
    let array = call.array(argv.ty, others.len(), |call, index| call.string(others[index]))?;
    let block = call.block()?;
    call.write(Address::of(block).plus(argc.offset), argc.ty, Value::Int(others.len() as i32))?;
    call.write(Address::of(block).plus(argv.offset), argv.ty, array)?;
    Ok(Value::Pointer(block))
}

/// Unlike `parse_int`, this takes only decimal numbers, and none wraps around.
fn integer(text: &str) -> Option<Value> {
    text.parse().ok().filter(|_| !text.starts_with('+')).map(Value::Int)
}
