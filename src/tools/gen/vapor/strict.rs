//! Random programs in the paper's own language, to test its rules with. Those of `write` need the extensions.

use crate::lang::vapor_common::syntax::Dialect;
use crate::tools::r#gen::Random;

const FUNCTIONS: usize = 3;
const BLOCKS: usize = 4;

/// It ends, since jumps and calls only go forward. Now and then it gets stuck.
pub fn program(dialect: Dialect, seed: u64) -> String {
    let random = &mut Random::new(seed);
    let mut text = format!("const table\n  :f{}\n  :table\n", FUNCTIONS - 1);
    let names = dialect.pick(["x", "y", "z", "p", "q"], ["$a0", "$s0", "$t0", "$s1", "$t1"]);
    let [x, y, z, p, q] = names;
    for function in 0..FUNCTIONS {
        let header = if function == 0 { ("()", 0) } else { ("(x y)", 2) };
        let header = dialect.pick(header.0.to_owned(), format!(" [in {}, out 2, local 3]", header.1));
        text += &format!("\nfunc f{function}{header}\n  {p} = HeapAllocZ(16)\n  {q} = Add({p} 4)\n");
        text += &format!("  {x} = Add({x} {})\n  {y} = Sub({y} 1)\n  {z} = {x}\n", random.integer());
        for block in 0..BLOCKS {
            for _ in 0..4 {
                text += &format!("  {}\n", statement(random, dialect, names, function, block));
            }
            text += &format!("f{function}_{block}:\n");
        }
        text += dialect.pick("  ret z\n", "  ret\n");
    }
    text
}

fn statement(random: &mut Random, dialect: Dialect, names: [&str; 5], function: usize, block: usize) -> String {
    let (id, other, pointer) = (random.pick(&names[..3]), random.pick(&names[..3]), random.pick(&names[3..]));
    let [o1, o2] = [(); 2].map(|()| match random.below(150) {
        0 => random.pick(&[pointer, ":table", ":f0"]).to_owned(),
        1..30 => random.integer().to_string(),
        30..50 => random.below(2).to_string(),
        _ => random.pick(&names[..3]).to_owned(),
    });
    let offset = if random.percent(4) { random.pick(&[-4, 2, 12, 16]) } else { random.pick(&[0, 4, 8]) };
    let label = format!(":f{function}_{}", random.within(block..=BLOCKS - 1));
    let slot = format!("{}[{}]", random.pick(&["out", "local", "in"][..2 + function.min(1)]), random.below(2));
    let call = |callee: &str| dialect.pick(format!("{id} = call {callee}({o1} {o2})"), format!("call {callee}"));
    let has_callees = function + 1 < FUNCTIONS;
    match random.below(20) {
        0 => format!("{id} = {o1}"),
        1 | 2 => format!("{id} = [{pointer}+{offset}]"),
        3 | 4 => format!("[{pointer}+{offset}] = {other}"),
        5 => format!("if0 {o1} goto {label}"),
        6 if random.percent(30) => format!("goto {label}"),
        7 if random.percent(10) => "Error(\"the end\")".to_owned(),
        8 | 9 => format!("PrintIntS({o1})"),
        10 if has_callees => call(&format!(":f{}", function + 1)),
        11 if has_callees => {
            let q = names[4];
            format!("{q} = :table\n  {q} = [{q}+4]\n  {q} = [{q}]\n  {}\n  {q} = {}", call(q), names[3])
        }
        12 | 13 if dialect == Dialect::VaporM => format!("{id} = {slot}"),
        14 | 15 if dialect == Dialect::VaporM => format!("{slot} = {other}"),
        _ => format!("{id} = {}({o1} {o2})", random.pick(&["Add", "Sub", "MulS", "Eq", "LtS"])),
    }
}
