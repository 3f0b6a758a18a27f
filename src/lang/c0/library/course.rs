//! `<fpt>` and `<dub>`, which make up the 15411 header: floating point, and printing on stderr.

use super::{Functions, Invocation, Outcome};
use crate::lang::c0::ast::value::{NULL, Value};
use crate::lang::c0::state::libraries::Doubles;

pub const SINGLE_FUNCTIONS: Functions = &[
    ("fadd", |call| fpt(single(call, 0) + single(call, 1))),
    ("fsub", |call| fpt(single(call, 0) - single(call, 1))),
    ("fmul", |call| fpt(single(call, 0) * single(call, 1))),
    ("fdiv", |call| fpt(single(call, 0) / single(call, 1))),
    ("fless", |call| Ok((single(call, 0) < single(call, 1)).into())),
    ("itof", |call| fpt(call.int(0) as f32)),
    ("ftoi", |call| truncated(single(call, 0).into())),
    ("print_fpt", |call| print(call, general(single(call, 0).into()))),
    ("print_int", |call| print(call, call.int(0).to_string())),
    ("print_hex", |call| print(call, format!("0x{:08X}", call.word(0)))),
];

pub const DOUBLE_FUNCTIONS: Functions = &[
    ("dadd", |call| dub(call, double(call, 0) + double(call, 1))),
    ("dsub", |call| dub(call, double(call, 0) - double(call, 1))),
    ("dmul", |call| dub(call, double(call, 0) * double(call, 1))),
    ("ddiv", |call| dub(call, double(call, 0) / double(call, 1))),
    ("dless", |call| Ok((double(call, 0) < double(call, 1)).into())),
    // The course's runtime goes through single precision.
    ("itod", |call| dub(call, (call.int(0) as f32).into())),
    ("dtoi", |call| truncated(double(call, 0))),
    ("print_dub", |call| print(call, general(double(call, 0)))),
];

fn single(call: &Invocation<'_, '_>, index: usize) -> f32 {
    f32::from_bits(call.word(index))
}

fn fpt(x: f32) -> Outcome {
    Ok(Value::Int(x.to_bits().cast_signed()))
}

fn double(call: &Invocation<'_, '_>, index: usize) -> f64 {
    call.state.libraries.doubles.numbers.get(&call.word(index)).copied().unwrap_or(0.0)
}

fn dub(call: &mut Invocation<'_, '_>, x: f64) -> Outcome {
    let known = if x.to_bits() == 0 { Some(&NULL) } else { call.state.libraries.doubles.blocks.get(&x.to_bits()) };
    if let Some(&block) = known {
        return Ok(Value::Pointer(block));
    }
    call.state.memory.charge(Doubles::BYTES_EACH)?;
    let block = call.block()?;
    call.state.libraries.doubles.insert(block, x);
    Ok(Value::Pointer(block))
}

/// As x86 converts: what is no number, or is out of range, gives the least integer.
fn truncated(x: f64) -> Outcome {
    Ok(Value::Int(if x < 2_147_483_648.0 { x as i32 } else { i32::MIN }))
}

fn print(call: &mut Invocation<'_, '_>, text: String) -> Outcome {
    call.io.print_error((text + "\n").as_bytes());
    Ok(Value::Nothing)
}

/// C's `%g`: six significant digits without trailing zeros, and an exponent only for a very small or large number.
fn general(x: f64) -> String {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    let scientific = format!("{x:.5e}");
    match scientific.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((_, exponent @ -4..6)) => trimmed(&format!("{x:.*}", (5 - exponent) as usize)),
        Some((digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
        None => format!("{}{}", if x.is_sign_negative() { "-" } else { "" }, if x.is_nan() { "nan" } else { "inf" }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_in_c() {
        let numbers = [0.0, 100000.0, 999999.5, 0.0001, 0.00001234, -2.5, 1e100, f64::NEG_INFINITY];
        assert_eq!(numbers.map(general), ["0", "100000", "1e+06", "0.0001", "1.234e-05", "-2.5", "1e+100", "-inf"]);
    }
}
