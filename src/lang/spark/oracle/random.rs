//! Random programs. They reuse a few names everywhere, and are mostly well typed, so that they run for a while.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

const PRELUDE: &str =
    "let a = 1; let b = 2; let x = 3; let xs = [4, 5, 6]; fn f(x) do x + a end; fn g(x) do x - 1 end\n";

/// In a form, `$I` is an Int, `$B` a Bool, `$L` a list, `$V` any value, `$S` statements, `$R` the statements of a
/// loop, `$F` a function's, and `$n`, `$f` and `$t` are names and types.
#[rustfmt::skip]
const FORMS: &[(char, &[&str], &[&str])] = &[
    ('n', &["a", "b", "a", "b", "x"], &[]),
    ('f', &["f", "g"], &[]),
    ('t', &["Int", "Int", "String", "Any", "MatchFailure", "DivisionByZero", "IndexOutOfRange"], &[]),
    ('I', &["$n", "$n", "$n", "0", "1", "2", "9223372036854775807"], &[
        "($I + $I)", "($I - $I)", "($I * 3)", "($I / $I)", "($I % $I)", "($I & $I)", "($I | $I)", "($I ^ $I)",
        "($I << 31)", "($I >> 1)", "(-$I)", "(~$I)", "(+$I)", "$f($I)", "$f($I)", "$f($I)", "$L[$I % 3]", "len($L)",
        "deref(&$n)", "deref(&$I)", "(if $B then $I else $I)", "(try $I else $I)", "(try (throw $V) else $I)",
        "(if $B then throw $V else $I)", "(fn(x) do $F end)($I)", "(fn()[$n] do $F end)()",
        "(fn(a) do fn(x) do fn() do $F end end end)($I)($I)()",
        "match $I as x case 1 => $I case if $B => $I case _ => $I end",
        "match $I as x case if $B => $I case -1 => $I end", "(try match $V case String => $I end else $I)",
        "(try 1 + (fn() do $S; match $I case 1 => $I end end)() else $I)",
    ]),
    ('B', &["true", "false"], &[
        "($I < $I)", "($I > $I)", "($I <= $I)", "($I >= $I)", "($V == $V)", "($I != $I)", "($B && $B)", "($B || $B)",
        "(!$B)", "(if $B then throw $I else $B)", "match $I as x case _ => $B end",
    ]),
    ('L', &["xs", "xs", "[1, 2]"], &["[$I, 0, $I]", "($L + [$I])"]),
    ('V', &["$I", "$I", "\"é\"", "nil"], &["$I", "$I", "$B", "$L", "typeof($V)", "(str($I) + \"é\")", "$f"]),
    ('F', &["$I"], &["$S; $I", "$S; $I", "$S; return $I", "if $B do $S; return $I end; $I", "$I"]),
    ('S', &["skip", "$n = $I", "let $n = $I", "print($n)"], &[
        "$S; $S", "$S; $S", "$S; $S", "$S; $S; $S", "let $n = $I", "let $n = $I", "a += $I", "b = $I", "const x = $I",
        "print($V, $I)", "$I", "push(xs, $I)", "xs[$I % 4] = $I", "store(&a, $I)", "do $S end", "do end",
        "if $B do $S end", "if $B do $S else $S end", "if $B do throw $V end",
        "let i = 0; while i < 2 do i += 1; $R end", "for x in $L do $R end", "for b in $I ..< 2 do $R end",
        "for x in 1 ... 2 do $R end", "for c in \"aé\" do print(c) end",
        "fn $f(x) do $F end", "fn f(b) do $F end; fn g(x)[a] do $F end", "fn $f = fn(x) do $F end", "fn f = g",
        "fn g(x) do if x % 4 == 0 then $I else f(x + 1) end; fn f = fn(x) do g(x) end", "fn h() do $S end; print(h())",
        "do fn subscript(s, i) do $I end; $S end", "do let next = $I; $S end",
        "match $I as x case 2 do $S end case if $B do $S end end", "match $V case Int do $S end case _ do $S end end",
        "try do $S end catch $t as e do print(e); $S end", "try do $S; throw $V end catch $t as e do $S end catch _ do end",
        "try do $S end",
    ]),
    ('R', &["$S"], &[
        "$S", "$S", "if $B do break end; $S", "if $B do $S; continue end; $S", "try do $S; break end catch _ do continue end",
    ]),
];

/// These are stuck, or likely to be.
const SLIPS: &[&str] = &["unbound", "$V", "f()", "$I($I)", "(fn()[unbound] do end)"];

pub fn program(seed: u64) -> String {
    let mut text = PRELUDE.to_owned();
    expand("$S\n$S\n$S\nprint(a, b, x, xs); $V", 4, &mut ChaCha8Rng::seed_from_u64(seed), &mut text);
    text
}

fn expand(form: &str, depth: u32, random: &mut ChaCha8Rng, text: &mut String) {
    let mut pieces = form.split('$');
    text.extend(pieces.next());
    for piece in pieces {
        let &(sort, leaves, nodes) = FORMS.iter().find(|(sort, ..)| piece.starts_with(*sort)).unwrap();
        let forms = match random.next_u32() % 400 {
            0 if matches!(sort, 'I' | 'B' | 'L') => SLIPS,
            luck if depth == 0 || nodes.is_empty() || luck < 150 && sort == 'I' => leaves,
            _ => nodes,
        };
        expand(forms[random.next_u32() as usize % forms.len()], depth.saturating_sub(1), random, text);
        text.push_str(&piece[1..]);
    }
}
