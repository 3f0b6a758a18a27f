//! What to write instead, for the lines that someone used to C, Java, Python or MIPS writes, and for the slips of
//! register allocators.

use super::tree::Dialect;

/// Only so many words of a line are looked at.
const MAX_WORDS: usize = 40;

/// Advice on a line that does not parse.
pub fn for_line(line: &str, dialect: Dialect) -> Option<String> {
    let mut words = &words(line)[..];
    if let [label, rest @ ..] = words
        && label.ends_with(':')
        && !rest.is_empty()
    {
        words = rest;
    }
    let (statement, has_semicolon) = match words {
        [statement @ .., ";"] => (statement, true),
        _ => (words, false),
    };
    let hint = mips(statement)
        .or_else(|| other_statement(statement, dialect))
        .or_else(|| memory(statement, dialect))
        .or_else(|| arithmetic(statement, dialect))
        .or_else(|| literal(statement));
    match hint {
        None if has_semicolon || words.contains(&";") => {
            Some("a line break ends an instruction: delete the `;`".into())
        }
        None if words.contains(&"#") => Some("a comment starts with `//`".into()),
        None if words.contains(&"}") => Some("there are no braces around code: `{ … }` is a comment".into()),
        None if words.contains(&",") => Some("a list has blanks between its items, and no commas".into()),
        hint => hint,
    }
}

/// What to write for a name that is called like a built-in, but is none.
pub fn for_built_in(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().as_str() {
        "add" | "plus" => "write `Add`",
        "sub" | "minus" => "write `Sub`",
        "mul" | "muls" | "mult" | "times" => "write `MulS`",
        "eq" | "equal" | "equals" => "write `Eq`",
        "lt" | "lts" | "less" => "write `LtS`, or `Lt` to compare without signs",
        "gt" | "gts" => "for a > b, write `LtS(b a)`",
        "le" | "les" | "ge" | "ges" | "ne" | "neq" | "not" => {
            "compute the opposite with `LtS` or `Eq`, then `Sub(1 t)`"
        }
        "and" | "or" => "branch on each operand with `if0`",
        "div" | "divs" | "rem" | "rems" | "mod" => NO_DIVISION,
        "heapalloc" | "heapallocz" | "alloc" | "malloc" | "calloc" | "new" => "write `HeapAllocZ(bytes)`",
        "error" | "exit" | "abort" | "assert" => "`Error(\"text\")` prints a text and stops",
        "ret" | "return" => "write `ret x`, without parentheses",
        "if" | "if0" | "while" => BRANCHES,
        name if name.contains("print") || name == "puts" => {
            "`PrintIntS(x)` prints an integer; only `Error` prints a text"
        }
        _ => return None,
    })
}

/// What to write for a name that is none of Vapor-M's registers.
pub fn for_register(name: &str) -> &'static str {
    match name {
        "$zero" => "write the integer 0",
        "$sp" | "$fp" => "there is no stack pointer: the stack is `local[…]`, `in[…]` and `out[…]`",
        "$ra" => "`call` and `ret` keep the return address themselves",
        _ if name.starts_with('$') => "the registers are $s0 to $s7, $t0 to $t8, $a0 to $a3, $v0 and $v1",
        _ => "Vapor-M has no variables, only $s0 to $s7, $t0 to $t8, $a0 to $a3, $v0 and $v1",
    }
}

const NO_DIVISION: &str = "there is no division: subtract in a loop";
const BRANCHES: &str = "loops and branches are made of labels, `goto :l` and `if0 x goto :l`, which jumps if x is 0";

/// Splits a line into names, numbers, strings, operators and single marks. Comments are left out.
fn words(line: &str) -> Vec<&str> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || "_.$:".contains(c);
    let is_operator = |c: char| "=<>!&|+-*/%^".contains(c);
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next()
        && !rest.starts_with("//")
        && words.len() < MAX_WORDS
    {
        let after = &rest[first.len_utf8()..];
        let end_of = |is_part: &dyn Fn(char) -> bool| 1 + after.find(|c| !is_part(c)).unwrap_or(after.len());
        let length = match first {
            '"' => after.find('"').map_or(rest.len(), |at| at + 2),
            '{' => after.find('}').map_or(1, |at| at + 2),
            '-' if after.starts_with(|c: char| c.is_ascii_digit()) => end_of(&is_name),
            '=' if !after.starts_with('=') => 1,
            _ if is_name(first) => end_of(&is_name),
            _ if is_operator(first) => end_of(&|c| c == first || c == '='),
            _ => first.len_utf8(),
        };
        if first != '{' {
            words.push(&rest[..length]);
        }
        rest = rest[length..].trim_start();
    }
    words
}

fn is_operand(word: &str) -> bool {
    word.ends_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
}

fn is_number(word: &str) -> bool {
    word.parse::<i64>().is_ok()
}

fn is_region(word: &str) -> bool {
    matches!(word, "in" | "out" | "local")
}

/// A name to hold a value for a moment.
fn temporary(dialect: Dialect) -> &'static str {
    dialect.pick("t", "$v0")
}

fn mips(words: &[&str]) -> Option<String> {
    let operands: Vec<&str> =
        words.iter().copied().filter(|&word| word != ",").take_while(|&word| word != "#").collect();
    let instruction = match operands[..] {
        [x, "=", c, "(", p, ")"] if is_number(c) => format!("{x} = [{p}+{c}]"),
        [_, "=" | "(", ..] => return None,
        ["li" | "move", x, o] => format!("{x} = {o}"),
        ["la", x, l] => format!("{x} = :{l}"),
        ["add" | "addu" | "addi" | "addiu", x, a, b] => format!("{x} = Add({a} {b})"),
        ["sub" | "subu", x, a, b] => format!("{x} = Sub({a} {b})"),
        ["mul", x, a, b] => format!("{x} = MulS({a} {b})"),
        ["slt" | "slti", x, a, b] => format!("{x} = LtS({a} {b})"),
        ["sltu" | "sltiu", x, a, b] => format!("{x} = Lt({a} {b})"),
        ["lw", x, _, "(", "$sp" | "$fp", ")"] => format!("{x} = local[0]"),
        ["sw", x, _, "(", "$sp" | "$fp", ")"] => format!("local[0] = {x}"),
        ["lw", x, c, "(", p, ")"] => format!("{x} = [{p}+{c}]"),
        ["sw", x, c, "(", p, ")"] => format!("[{p}+{c}] = {x}"),
        ["j" | "b" | "jmp" | "jump", l] => format!("goto :{}", l.trim_start_matches(':')),
        ["jal", l] => format!("call :{}", l.trim_start_matches(':')),
        ["jalr", x] => format!("call {x}"),
        ["jr", "$ra"] => "ret".to_owned(),
        ["beqz", x, l] => format!("if0 {x} goto :{}", l.trim_start_matches(':')),
        ["bnez", x, l] => format!("if {x} goto :{}", l.trim_start_matches(':')),
        ["beq" | "bne" | "blt" | "bgt" | "ble" | "bge", _, _, _] => {
            return Some("this is MIPS: compare with `Eq` or `LtS`, then branch on the result with `if0`".into());
        }
        ["syscall"] => {
            return Some("this is MIPS: use `PrintIntS(x)`, `HeapAllocZ(bytes)` or `Error(\"text\")`".into());
        }
        [".data" | ".text" | ".globl" | ".word" | ".asciiz", ..] => {
            return Some("this is MIPS: data follows a line `const Name`, and code a line `func Name`".into());
        }
        _ => return None,
    };
    Some(format!("this is MIPS: write `{instruction}`"))
}

/// Headers, declarations, calls and control flow.
fn other_statement(words: &[&str], dialect: Dialect) -> Option<String> {
    let header = dialect.pick("func Name(a b)", "func Name [in 0, out 0, local 0]");
    let is_vaporm = dialect == Dialect::VaporM;
    let t = temporary(dialect);
    Some(match *words {
        ["return"] => "write `ret`".into(),
        ["return" | "ret", _, ..] if is_vaporm => "put the result in `$v0`, then write `ret`".into(),
        ["return", o] => format!("write `ret {o}`"),
        ["return" | "ret", _, _, ..] => format!("`ret` takes one operand: compute it into `{t}`, then write `ret {t}`"),
        ["func", .., ":"] | ["func", .., "{"] => format!("nothing follows a header: write `{header}`"),
        ["func", ..] if is_vaporm => format!("write `{header}`; arguments come in `$a0` to `$a3` and in `in[…]`"),
        ["func", _, "[", ..] => "that is a header of Vapor-M; in Vapor write `func Name(a b)`".into(),
        ["def" | "function" | "fn" | "public" | "static" | "class", ..] | ["void" | "int", _, "(", ..] => {
            format!("a function starts with `{header}`, and a run starts in `Main`")
        }
        ["int" | "long" | "boolean" | "bool" | "let" | "var", x, "=", ..]
        | ["int" | "long" | "boolean" | "bool", x] => {
            format!("nothing is declared: just write `{x} = …`")
        }
        ["if" | "if0", region, "[", ..] if is_region(region) => return None,
        ["if" | "if0", _, "goto", l] if !is_operand(l) => "write `goto :label`".into(),
        [branch @ ("if" | "if0"), "(", x, ")", "goto", l] | [branch @ ("if" | "if0"), x, l] if l.starts_with(':') => {
            format!("write `{branch} {x} goto {l}`")
        }
        ["if" | "if0", ..] if words.contains(&"goto") => {
            format!("a branch tests one operand: write `{t} = LtS(a b)` or `{t} = Eq(a b)`, then `if {t} goto :l`")
        }
        ["if" | "if0" | "else" | "elif" | "while" | "for" | "do" | "break" | "continue", ref rest @ ..]
            if rest.first() != Some(&"=") =>
        {
            BRANCHES.into()
        }
        [label] if label.starts_with(':') => format!("a label is defined as `{}:`, and used as `{label}`", &label[1..]),
        [label, ":"] => format!("write `{label}:`, without the blank"),
        [_, "=", "new", ..] => "write `HeapAllocZ(bytes)`, with 4 bytes for each field".into(),
        [_, "=", "call", ..] if is_vaporm => {
            "a call has no destination: write `call :F`, and read `$v0` after it".into()
        }
        [.., "call", ":", l] | ["goto", ":", l] => format!("write `:{l}`, without the blank"),
        [op @ ("PrintIntS" | "Error"), o] | [_, "=", op @ "HeapAllocZ", o] => format!("write `{op}({o})`"),
        [_, "=", op @ ("Add" | "Sub" | "MulS" | "Eq" | "Lt" | "LtS"), a, b] if is_operand(b) => {
            format!("write `{op}({a} {b})`")
        }
        ["print", o] => format!("write `PrintIntS({o})`"),
        [name, "(", ..] | [_, "=", name, "(", ..] if !name.starts_with(char::is_uppercase) || name.contains('.') => {
            for_built_in(name)?.into()
        }
        _ if !is_vaporm && words.iter().any(|word| word.starts_with('$')) => {
            "only Vapor-M has registers: name a variable without `$`".into()
        }
        _ => return None,
    })
}

fn memory(words: &[&str], dialect: Dialect) -> Option<String> {
    let t = temporary(dialect);
    let holder = dialect.pick("a variable", "a register");
    for at in 0..words.len() {
        return Some(match words[at..] {
            [region, "[", ..] if is_region(region) && dialect == Dialect::Vapor => {
                "only Vapor-M has stack slots: use a variable".into()
            }
            [region, "[", c, "]", ..] if is_region(region) && !is_number(c) => {
                format!("the index of a stack slot is a number, such as `{region}[0]`")
            }
            ["[", p, c, "]", ..] if c.starts_with('-') => {
                format!("a minus in a memory reference needs a blank after it: `[{p} - {}]`", &c[1..])
            }
            ["[", p, "+", c, "]", ..] if c.starts_with('-') => format!("write `[{p} - {}]`", &c[1..]),
            ["[", c, "+", p, "]", ..] if is_number(c) && !is_number(p) => {
                format!("the address comes first: `[{p}+{c}]`")
            }
            ["[", p, "+", i, "]", ..] if !is_number(i) => {
                format!("an offset is a number: write `{t} = Add({p} {i})`, then use `[{t}]`")
            }
            ["[", _, "+", _, "*" | "+", ..] => {
                format!("an offset is a number: compute the address into `{t}`, then use `[{t}]`")
            }
            [p, "[", i, "]", ..] if is_operand(p) && !is_region(p) && !matches!(p, "if" | "if0" | "ret" | "call") => {
                match i.parse::<u32>() {
                    Ok(i) => format!("an offset counts bytes, 4 for each word: write `[{p}+{}]`", u64::from(i) * 4),
                    Err(_) => format!("write `{t} = MulS({i} 4)` and `{t} = Add({p} {t})`, then use `[{t}]`"),
                }
            }
            ["*", p, ..] if at == 0 || !is_operand(words[at - 1]) => format!("memory is read and written as `[{p}]`"),
            _ => continue,
        });
    }

    // The two sides of `=` may not both be more than a name, and no operand may be memory.
    let place = |words: &[&str]| {
        let open = words.iter().position(|&word| word == "[")?;
        let close = open + words[open..].iter().position(|&word| word == "]")?;
        let start = open + words[open..close].iter().rposition(|&word| word == "[")?;
        let start = start - usize::from(start > 0 && is_region(words[start - 1]));
        Some((start, close + 1, words[start..=close].concat()))
    };
    let (start, end, first) = place(words)?;
    if start == 0 && words.get(end) == Some(&"=") {
        let right = &words[end + 1..];
        return match place(right) {
            Some((0, end, source)) if end == right.len() => {
                Some(format!("memory is copied through {holder}: write `{t} = {source}`, then `{first} = {t}`"))
            }
            _ if right.len() > 1 && !right.contains(&"#") => {
                Some(format!("a result must go through {holder}: write `{t} = …`, then `{first} = {t}`"))
            }
            _ => None,
        };
    }
    let is_plain_load = start == 2 && words[1] == "=" && matches!(words.get(end), None | Some(&"#"));
    if is_plain_load {
        return None;
    }
    Some(format!("an operand must go through {holder}: write `{t} = {first}` first, then use `{t}`"))
}

fn arithmetic(words: &[&str], dialect: Dialect) -> Option<String> {
    let (x, a, op, b) = match *words {
        [x, "++"] | ["++", x] => (x, x, "+", "1"),
        [x, "--"] | ["--", x] => (x, x, "-", "1"),
        [x, op @ ("+=" | "-=" | "*=" | "/="), b] => (x, x, &op[..1], b),
        [x, "=", "-", b] => (x, "0", "-", b),
        [x, "=", "!" | "not", b] => (x, b, "==", "0"),
        [x, "=", a, b] if b.starts_with('-') && is_number(b) => (x, a, "-", &b[1..]),
        [x, "=", a, op, b] if is_operand(a) && is_operand(b) => (x, a, op, b),
        [x, ":", "=", o] => return Some(format!("write `{x} = {o}`")),
        _ => {
            let has_operator = words.iter().any(|word| matches!(*word, "+" | "-" | "*" | "<" | ">" | "=="));
            let nests = words.iter().filter(|&&word| word == "(").count() > 1;
            let holder = dialect.pick("a variable", "a register");
            return match (nests, has_operator && !words.contains(&"[")) {
                (true, _) => Some(format!("operands do not nest: give the inner one {holder} of its own first")),
                (_, true) => {
                    Some("an instruction does one operation, such as `x = Add(a b)`, on names and numbers".into())
                }
                _ => None,
            };
        }
    };
    let negated = |test: String| format!("write `{x} = {test}`, then `{x} = Sub(1 {x})`");
    Some(match op {
        "+" => format!("write `{x} = Add({a} {b})`"),
        "-" => format!("write `{x} = Sub({a} {b})`"),
        "*" => format!("write `{x} = MulS({a} {b})`"),
        "==" => format!("write `{x} = Eq({a} {b})`"),
        "<" => format!("write `{x} = LtS({a} {b})`"),
        ">" => format!("write `{x} = LtS({b} {a})`"),
        "!=" => negated(format!("Eq({a} {b})")),
        "<=" => negated(format!("LtS({b} {a})")),
        ">=" => negated(format!("LtS({a} {b})")),
        "/" | "%" => NO_DIVISION.into(),
        "&&" | "||" | "and" | "or" => "branch on each operand with `if0`".into(),
        "&" | "|" | "^" | "<<" | ">>" => "there are no operators on bits; `MulS(x 2)` shifts left by one".into(),
        _ => return None,
    })
}

fn literal(words: &[&str]) -> Option<String> {
    for &word in words {
        if let Some(Ok(number)) = word.strip_prefix("0x").map(|digits| u32::from_str_radix(digits, 16)) {
            return Some(format!("integers are decimal: write `{}`", number.cast_signed()));
        } else if word.contains('.') && word.parse::<f64>().is_ok() {
            return Some("there are only integers".into());
        } else if word == "'" {
            return Some("a string has double quotes, and there are no characters".into());
        } else if word.starts_with('$') && is_number(&word[1..]) {
            return Some("registers go by their names, such as `$t0`".into());
        }
    }
    None
}
