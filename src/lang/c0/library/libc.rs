//! The functions of libc that a header may declare. The course links every test with libc, and some tests use that.

use super::{Functions, Invocation, Outcome, Refusal};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{NULL, Sort, Value};
use crate::lang::c0::state::libraries::Random;
use crate::machine::Halt;

pub const FUNCTIONS: Functions = &[
    ("abs", |call| int(call, call.int(0).wrapping_abs())),
    ("rand", |call| {
        let number = next(call.state.libraries.random.get_or_insert_with(|| seeded(1)));
        int(call, number)
    }),
    ("srand", |call| {
        call.state.libraries.random = Some(seeded(call.int(0)));
        int(call, 0)
    }),
    ("putchar", |call| {
        let byte = call.word(0) as u8;
        call.io.print(&[byte]);
        int(call, byte.into())
    }),
    ("strlen", |call| int(call, c_string(call)?.len() as i32)),
    ("puts", |call| {
        let mut line = c_string(call)?;
        line.push(b'\n');
        call.io.print(&line);
        int(call, line.len() as i32)
    }),
];

/// The result, unless the header has declared the function `void`.
fn int(call: &Invocation<'_, '_>, result: i32) -> Outcome {
    Ok(if call.result == Ty::VOID { Value::Nothing } else { Value::Int(result) })
}

/// The bytes of the `int[]` in the first argument, lowest first, up to a zero byte or the end of the array.
fn c_string(call: &Invocation<'_, '_>) -> Result<Vec<u8>, Refusal> {
    let heap = &call.state.heap;
    let array = call.arguments.first().and_then(|v| v.of(Sort::Array)).ok_or(Halt::Stuck)?;
    if array != NULL && call.state.program.types.content(heap.type_of(array)) != Ty::INT {
        return Err(Halt::Stuck.into());
    }
    Ok(heap.elements(array).flat_map(u32::to_le_bytes).take_while(|&byte| byte != 0).collect())
}

/// glibc's generator after `srand(seed)`: a multiplicative generator fills it, and ten rounds are thrown away.
fn seeded(seed: i32) -> Random {
    const MODULUS: i64 = i32::MAX as i64;
    let mut random = Random { words: [0; Random::WORDS], oldest: 0 };
    let mut word = if seed == 0 { 1 } else { i64::from(seed) };
    for slot in &mut random.words {
        *slot = word as u32;
        word = (word * 16807).rem_euclid(MODULUS);
    }
    random.oldest = LAG;
    for _ in 0..10 * Random::WORDS {
        next(&mut random);
    }
    random
}

const LAG: usize = 3;

/// Each word is the sum of those 31 and 3 places before it.
fn next(random: &mut Random) -> i32 {
    let recent = random.words[(random.oldest + Random::WORDS - LAG) % Random::WORDS];
    let sum = random.words[random.oldest].wrapping_add(recent);
    random.words[random.oldest] = sum;
    random.oldest = (random.oldest + 1) % Random::WORDS;
    (sum >> 1).cast_signed()
}
