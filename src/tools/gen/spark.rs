//! Random Spark programs. They reuse a few names everywhere, and are mostly well typed.

use super::behaviour::observe;
use super::edit::{Edit, chunks};
use super::generator::{Draft, ExpectedExit, ExpectedStderr, Generator, Status};
use super::random::Random;
use crate::lang::spark;
use crate::machine::{ErrorKind, Limits};

/// Each statement is tried after those before it, so a long program is blocks of so many that share nothing.
const STATEMENTS_PER_BLOCK: usize = 30;
const MAX_STEPS_PER_BLOCK: u64 = 5000;

const PRELUDE: &str =
    "let a = 1; let b = 2; let x = 3; let xs = [4, 5, 6]; fn f(x) do x + a end; fn g(x) do x - 1 end\n";

/// In a form, `$I` is an Int, `$B` a Bool, `$L` a list, `$V` any value, `$S` statements, `$R` the statements of a
/// loop, `$F` a function's, and `$n`, `$f` and `$t` are names and types.
#[rustfmt::skip]
const FORMS: &[(char, &[&str], &[&str])] = &[
    ('n', &["a", "b", "a", "b", "x"], &[]),
    ('f', &["f", "g"], &[]),
    ('t', &["Int", "Int", "String", "MatchFailure", "DivisionByZero", "IndexOutOfRange"], &[]),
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
    ('F', &["$I"], &["$S; $I", "$S; $I", "$I"]),
    ('S', &["skip", "$n = $I", "let $n = $I", "print($n)"], &[
        "$S; $S", "$S; $S", "$S; $S", "$S; $S; $S", "let $n = $I", "let $n = $I", "a += $I", "b = $I", "const x = $I",
        "print($V, $I)", "$I", "push(xs, $I)", "store(&a, $I)", "do $S end", "do end",
        "if $B do $S end", "if $B do $S else $S end", "if $B do throw $V end",
        "let i = 0; while i < 2 do i += 1; $R end", "for x in $L do $R end", "for b in $I ..< 2 do $R end",
        "for x in 1 ... 2 do $R end", "for c in \"aé\" do print(c) end",
        "fn $f(x) do $F end", "fn f(b) do $F end; fn g(x)[a] do $F end", "fn $f = fn(x) do $F end", "fn f = g",
        "fn g(x) do if x % 4 == 0 then $I else f(x + 1) end; fn f = fn(x) do g(x) end", "fn h() do $S end; print(h())",
        "do fn subscript(s, i) do $I end; $S end", "do let next = $I; $S end",
        "match $I as x case 2 do $S end case if $B do $S end end", "match $V case Int do $S end case _ do $S end end",
        "try do $S end catch $t as e do print(e); $S end", "try do $S; throw $V end catch $t as e do $S end catch Int do end",
        "try do $S end",
    ]),
    ('R', &["$S"], &[]),
];

/// What `--strict` rejects.
#[rustfmt::skip]
const EXTENSIONS: &[(char, &[&str])] = &[
    ('t', &["Any"]),
    ('F', &["$S; return $I", "if $B do $S; return $I end; $I"]),
    ('S', &["xs[$I % 4] = $I", "try do $S end catch _ do $S end"]),
    ('R', &["if $B do break end; $S", "if $B do $S; continue end; $S", "try do $S; break end catch _ do continue end"]),
];

pub struct Spark;

impl Generator for Spark {
    fn name(&self) -> &'static str {
        spark::LANGUAGE.name
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        let (is_unusual, may_fail) = (random.percent(25), random.percent(15));
        let mut writer = Writer { random, has_extensions: is_unusual };
        let mut text = String::new();
        for _ in 0..size.saturating_sub(1) / STATEMENTS_PER_BLOCK {
            text += &format!("do\n{}end\n", writer.block(STATEMENTS_PER_BLOCK));
        }
        text += &writer.block(size.saturating_sub(1) % STATEMENTS_PER_BLOCK + 1);
        writer.add_line(if may_fail { "if $B do throw $V end; $V" } else { "$V" }, may_fail, &mut text);
        Draft { text, may_fail, is_unusual }
    }

    fn reformat(&self, text: &str) -> Option<String> {
        spark::outline(text)?;
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
        Some(text.lines().map(|line| line.trim_matches([' ', ';'])).filter(is_code).flat_map(|it| [it, "\n"]).collect())
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[ErrorKind::Throw]
    }

    fn expected_exits(&self, _kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit> {
        vec![ExpectedExit { stdout: stdout.to_owned(), status: Status::Exit(1), stderr: ExpectedStderr::Anything }]
    }

    /// Drops statements, then puts a part in place of the term around it, and then a constant.
    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>> {
        let outline = spark::outline(text)?;
        let terms: Vec<_> = outline.iter().filter(|spans| spans.len() == 1).map(|spans| spans[0]).collect();
        let outermost_first = terms.iter().enumerate().rev();
        Some(match pass {
            0 => outline.iter().rev().flat_map(|spans| chunks(spans)).map(Edit::delete).collect(),
            1 => {
                let hoisted = outermost_first.flat_map(|(index, &outer)| {
                    let inner = terms[..index].iter().rev().take_while(move |inner| inner.start >= outer.start);
                    inner
                        .take(12)
                        .filter(move |inner| inner.end <= outer.end)
                        .map(move |&it| Edit::keep(outer, "", it, ""))
                });
                hoisted.collect()
            }
            2 => outermost_first.flat_map(|(_, &span)| ["1", "true"].map(|it| Edit::replace(span, it))).collect(),
            _ => return None,
        })
    }

    fn weight(&self, text: &str) -> Option<usize> {
        spark::outline(text).map(|outline| outline.len())
    }
}

struct Writer<'r> {
    random: &'r mut Random,
    has_extensions: bool,
}

impl Writer<'_> {
    fn block(&mut self, statements: usize) -> String {
        let mut text = PRELUDE.to_owned();
        (0..statements).for_each(|_| self.add_line("$S", false, &mut text));
        text + "print(a, b, x, xs)\n"
    }

    /// Adds a line of this form with which the program still ends, and is not stuck.
    fn add_line(&mut self, form: &str, may_fail: bool, text: &mut String) {
        let (before, start) = (text.len(), text.rfind(PRELUDE).unwrap_or(0));
        let limits = Limits { max_steps: Some(MAX_STEPS_PER_BLOCK), ..Limits::default() };
        for _ in 0..20 {
            self.expand(form, 3, text);
            text.push('\n');
            if observe(Spark.name(), &text[start..], limits)
                .is_ok_and(|it| !it.has_warnings && (may_fail || it.error.is_none()))
            {
                return;
            }
            text.truncate(before);
        }
        text.push_str("skip\n");
    }

    fn expand(&mut self, form: &str, depth: u32, text: &mut String) {
        let mut pieces = form.split('$');
        text.extend(pieces.next());
        for piece in pieces {
            let &(sort, leaves, nodes) =
                FORMS.iter().find(|(sort, ..)| piece.starts_with(*sort)).expect("a known sort");
            let forms = match EXTENSIONS.iter().find(|it| it.0 == sort && self.has_extensions && depth > 0) {
                Some(&(_, forms)) if self.random.percent(if sort == 'S' { 10 } else { 50 }) => forms,
                _ if depth == 0 || nodes.is_empty() || sort == 'I' && self.random.percent(40) => leaves,
                _ => nodes,
            };
            let form = self.random.pick(forms);
            self.expand(form, depth.saturating_sub(1), text);
            text.push_str(&piece[1..]);
        }
    }
}
