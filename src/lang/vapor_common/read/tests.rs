//! Reads written states of Vapor and Vapor-M, and those of generated runs.

use crate::machine::written::{Normalised, Renaming};
use crate::machine::{Detail, Limits, RuleId, Run, Silent, View, rule};
use crate::runner::{self, Input, LanguageOptions, Loaded};
use crate::tools::r#gen::vapor::{VAPOR, VAPOR_M};
use crate::tools::r#gen::{Generator, Parameters};

fn load(language: &str, text: &str) -> Option<Loaded> {
    let options = LanguageOptions { lang: Some(language.to_owned()), ..LanguageOptions::default() };
    runner::load(Input::Text { name: "program", text }, &options, false).ok()
}

/// The error says what is so instead, or why the text cannot be read.
fn check(run: &dyn Run<'_>, text: &str, renaming: &mut Renaming) -> Result<(), String> {
    let written = run.read_state(Normalised::new(text, 0).typed()).map_err(|error| error.message)?;
    renaming.attempt(|renaming| run.compare(&written, renaming)).map_err(|difference| difference.instead)
}

fn after(steps: u64, language: &str, program: &str, test: impl FnOnce(&dyn Run<'_>)) {
    let loaded = load(language, program).unwrap();
    let mut run = loaded.program.start(&Limits::default());
    run.advance(steps, &mut Silent).unwrap();
    test(run.as_ref());
}

#[test]
fn a_printed_state_reads_back_and_tells_itself_from_the_next() {
    for generator in [&VAPOR as &dyn Generator, &VAPOR_M] {
        for seed in 1..=4 {
            let program = Parameters { size: 6, ..Parameters::usual(generator, seed) }.program();
            let loaded = load(generator.name(), &program.text).unwrap();
            let mut run = loaded.program.start(&Limits::default());
            let renaming = &mut Renaming::default();
            loop {
                let texts = [Detail::Line, Detail::Screen, Detail::Full]
                    .map(|detail| View::text_of(detail, |view| run.view(view)));
                for text in &texts {
                    // A line may cut an instruction short between its brackets.
                    if Normalised::new(text, 0).typed().check_brackets().is_ok() {
                        assert_eq!(check(run.as_ref(), text, renaming), Ok(()), "{text}");
                    }
                }
                if run.steps() == 150 || run.step(&mut Silent).is_err() {
                    break;
                }
                if !run.is_final() {
                    assert!(check(run.as_ref(), &texts[2], renaming).is_err(), "{}", texts[2]);
                }
                let rules = (0..run.rules().len() as u16).map(RuleId);
                let applying: Vec<RuleId> = rules.filter(|&rule| run.why_not(rule).is_none()).collect();
                assert_eq!(applying, Vec::from_iter(run.snapshot().step(&mut Silent).map(|(rule, _)| rule)));
            }
        }
    }
}

const OBJECT: &str =
    "const vmt\n:F\nfunc Main()\np = HeapAllocZ(8)\n[p] = :vmt\nn = -3\nf = :F\nm = Add(n 1)\nret\nfunc F()\nret\n";

#[test]
fn only_the_bindings_that_are_written_are_compared() {
    after(4, "vapor", OBJECT, |run| {
        for right in [
            "[n |-> -3]",
            "n ↦ −3, m -> 0",
            "[f |-> :F, p |-> (l1, 0), l1 |-> <vmt, 0>]",
            r"[p \mapsto (\ell_1, 0), [p+4] \mapsto 0]",
            "(G, H, E·[n ↦ 7]·[n ↦ -3], m = Add(n 1) b′)",
            "<[vmt |-> <F>], [h0 |-> <(vmt, 0), ...>], ..., m=Add(n, 1); ret>",
        ] {
            assert_eq!(check(run, right, &mut Renaming::default()), Ok(()), "{right}");
        }
        for (wrong, why) in [
            ("[n |-> 3]", "should be `-3`"),
            ("[m |-> 0, m |-> 0]", "bound twice"),
            ("[k |-> 0]", "has no variable `k`"),
            ("[p |-> 0]", "should be `(h0, 0)`"),
            ("[p |-> (h0, 4)]", "should be `(h0, 0)`"),
            ("[p |-> (vmt, 0)]", "should be `h0`"),
            ("[p |-> (a, 0), b |-> <vmt, 0>]", "was called a before"),
            ("[h0 |-> <vmt>]", "should be `⟨vmt, 0⟩`"),
            ("[]", "lacks `p ↦ (h0, 0)`"),
            ("(G, [], E, b)", "lacks `h0`"),
            ("(G, H, E, m = Sub(n 1))", "should be `m = Add(n 1)`"),
            ("(G, H, E)", "the four parts"),
            ("[n = 3]", "a binding such as"),
        ] {
            let error = check(run, wrong, &mut Renaming::default()).expect_err(wrong);
            assert!(error.contains(why), "{wrong}: {error}");
        }
    });
}

#[test]
fn the_stack_is_written_by_its_slots_or_as_the_papers_tuples() {
    let program = "func Main [in 0, out 2, local 0]\nout[0] = 5\nout[1] = 6\ncall :F\nret\nfunc F [in 2, out 0, local 1]\n$t0 = in[1]\nret\n";
    after(4, "vapor-m", program, |run| {
        let holds = |text| check(run, text, &mut Renaming::default()).is_ok();
        assert!(holds("[t0 |-> 6]") && holds("[$t0 |-> 6, in[0] |-> 5, local[0] |-> 0]"));
        assert!(!holds("[t0 |-> 6, $t0 |-> 6]"));
        assert!(holds("(G, H, R, S ⊙ <6, 5> ⊙ <0> ⊙ <>, ret)"));
        assert!(!holds("(G, H, R, S ⊙ <5, 6> ⊙ <0> ⊙ <>, ret)"));
        assert!(!holds("(G, H, R, empty ⊙ <6, 5> ⊙ <0> ⊙ <>, ret)"));
        assert!(!holds("[out[0] |-> 5]"));
    });
}

#[test]
fn a_rule_that_does_not_apply_says_why() {
    for (instruction, name, why) in [
        ("x = Add(1 2)", "4", "it is for `id = Sub(o₁ o₂)`, but the next instruction is `x = Add(1 2)`"),
        ("x = Add(1 2)", "18", "it is for `goto l`"),
        ("x = Add(1 2)", "17", "it is for `Error(s)`"),
        ("x = Add(1 2)", "3", "to be an address, but here the operand is the integer 1"),
        ("x = LtS(2 1)", "8", "it needs c₁ < c₂, but here c₁ is 2 and c₂ is 1"),
        ("if0 3 goto :l\nl:", "12", "it needs E*(o) = 0, but here it is 3"),
        ("x = HeapAllocZ(6)", "15", "divisible by 4, but here it is 6"),
        ("x = 1", "19", "never a step"),
    ] {
        after(0, "vapor", &format!("func Main()\n{instruction}\nret\n"), |run| {
            let reason = run.why_not(rule::find(run.rules(), name).unwrap()).unwrap();
            assert!(reason.contains(why), "{reason}");
        });
    }
}
