//! Languages that a user defines in a rule file.

use serde_json::json;

use crate::support::{Folder, Ran};

const IMP: &str = include_str!("../examples/rules/imp.rules");
const LAMBDA: &str = include_str!("../examples/rules/lambda.rules");
const LET: &str = include_str!("../examples/rules/let.rules");

/// Big steps with a store, and most kinds of side condition.
const CELLS: &str = r"syntax
  n : integer
  l : location
  v ::= n | l | true | false
  σ : map from l to v
  e ::= v | e - e | e / e | e ^ e | e < e | ref e | !e | say e

precedence
  none <
  left -
  left /
  right ^
  right ref ! say

judgment σ \vdash e \Downarrow v, σ'    gives v, σ'
start [] |- e => ?

--- Value
σ ⊢ v ⇓ v, σ

σ ⊢ e₁ ⇓ n₁, σ₁    σ₁ ⊢ e₂ ⇓ n₂, σ₂
where n = n₁ - n₂
--- Sub
σ ⊢ e₁ - e₂ ⇓ n, σ₂

σ ⊢ e₁ ⇓ n₁, σ₁    σ₁ ⊢ e₂ ⇓ n₂, σ₂
where n₂ ≠ 0
where n = n₁ / n₂
--- Div
σ ⊢ e₁ / e₂ ⇓ n, σ₂

σ ⊢ e₁ ⇓ n₁, σ₁    σ₁ ⊢ e₂ ⇓ n₂, σ₂
where n = n₁ * 10 + n₂ mod 10
--- Digit
σ ⊢ e₁ ^ e₂ ⇓ n, σ₂

σ ⊢ e₁ ⇓ n₁, σ₁    σ₁ ⊢ e₂ ⇓ n₂, σ₂
where v = (n₁ < n₂)
--- Less
σ ⊢ e₁ < e₂ ⇓ v, σ₂

σ ⊢ e ⇓ v, σ′
where l ∉ dom(σ′)
--- Ref
σ ⊢ ref e ⇓ l, σ′[l ↦ v]

σ ⊢ e ⇓ l, σ′
--- Read
σ ⊢ !e ⇓ σ′(l), σ′

σ ⊢ e ⇓ v, σ′
where print v
--- Say
σ ⊢ say e ⇓ v, σ′
";

const CHOICE: &str = r#"extends "imp.rules"

syntax
  c ::= ... | either { c } { c }

--- Left
<either {c1} {c2}, σ> -> <c1, σ>

--- Right
<either {c1} {c2}, σ> -> <c2, σ>
"#;

/// A folder in which `rules` is my.rules, beside the imp.rules that it may extend.
fn folder(rules: &str) -> Folder {
    Folder::with(&[("my.rules", rules), ("imp.rules", IMP)])
}

fn by(rules: &str, options: &[&str], text: &str) -> Ran {
    folder(rules).semrun(&[&["--rules", "my.rules"], options, &["-e", text]].concat())
}

fn check(rules: &str) -> Ran {
    folder(rules).semrun(&["check", "my.rules"])
}

#[track_caller]
fn changed(rules: &str, from: &str, to: &str) -> String {
    assert_eq!(rules.matches(from).count(), 1, "{from}");
    rules.replace(from, to)
}

#[test]
fn the_notation_runs() {
    for (rules, text, result) in [
        (CELLS, "10 - 3 - 2", "5, []"),
        (CELLS, "10 - (3 - 2)", "9, []"),
        (CELLS, "10 - 6 / 2", "7, []"),
        (CELLS, "1 ^ 2 ^ 3", "13, []"),
        (CELLS, "(1 ^ 2) ^ 3", "123, []"),
        (CELLS, "(-7) / 2 -1", "-4, []"),
        (CELLS, "100000000000000000000 - 1", "99999999999999999999, []"),
        (CELLS, "3 - 1 < 2", "false, []"),
        (CELLS, "ref ref 7", "ℓ2, [ℓ1 ↦ 7, ℓ2 ↦ ℓ1]"),
        (CELLS, "!ref 7 - !ref 2", "5, [ℓ1 ↦ 7, ℓ2 ↦ 2]"),
        (CELLS, "say 5 - say 2", "5\n2\n3, []"),
        (LET, "let a = 1 in (let a = 10 in a) + a", "11"),
        (LET, "[a |-> 4] |- a + a => ?", "8"),
        (LET, r"[a \mapsto 4] \vdash a ⇓ ?", "4"),
        (IMP, "i := 0; s := 0; while i <= 3 do (s := s + i; i := i + 1)", "⟨skip, [i ↦ 4, s ↦ 6]⟩"),
        (IMP, "a := 0; while a <= 2 do a := a + 1; a := a + 10", "⟨skip, [a ↦ 13]⟩"),
        (LAMBDA, r"(\f:int -> int. f (f 1)) (\a:int. a + a)", "4"),
        (LAMBDA, "(λa:int. λa:int. a) 1", "λa:int. a"),
        (LAMBDA, "(λa:int. λb:int. a) (λc:int. b)", "λb′:int. λc:int. b"),
        (LAMBDA, "[] |- λf:int → int. f 1 : ?", "(int → int) → int"),
    ] {
        by(rules, &[], text).exits(0).prints(&format!("{result}\n"));
    }
    by(CELLS, &[], "1 < 2 < 3").exits(3);
}

#[test]
fn a_context_steps_from_the_left_and_not_under_a_binder() {
    let lines = by(LAMBDA, &["--trace", "--format", "json"], "(λa:int. 1 + 1) (2 + 3) + (4 + 5)").json_lines();
    let states: Vec<_> = lines.iter().filter_map(|line| line["state"]["term"].as_str()).collect();
    assert_eq!(states[1..], ["(λa:int. 1 + 1) 5 + (4 + 5)", "1 + 1 + (4 + 5)", "2 + (4 + 5)", "2 + 9", "11"]);
}

#[test]
fn a_grammar_may_spell_the_hole_in_ascii() {
    for hole in ["[.]", "[·]", r"[\cdot]", r"\Box"] {
        let rules = LAMBDA.replace('□', hole);
        assert_ne!(rules, LAMBDA);
        by(&rules, &[], "(1 + 2) + (3 + 4)").prints("10\n");
    }
}

#[test]
fn a_file_builds_on_another() {
    let on_imp = |rest: &str| format!("extends \"imp.rules\"\n\n{rest}\n");
    let add = "where n = n1 * n2\n--- Add\n<n1 + n2, σ> -> <n, σ>";
    by(&on_imp(add), &[], "a := 2 + 5").prints("⟨skip, [a ↦ 10]⟩\n");
    by(&on_imp("--- Zero\n<x := 0, σ> -> <skip, σ>"), &[], "a := 0; b := 1").prints("⟨skip, [b ↦ 1]⟩\n");
    by(&on_imp("remove Add"), &[], "a := 2 + 5").exits(4);
    by(CHOICE, &[], "either {a := 1} {a := 2}").prints("⟨skip, [a ↦ 1]⟩\n");
}

#[test]
fn files_run_as_editors_save_them() {
    for rules in [LET.replace('\n', "\r\n"), format!("\u{feff}{LET}"), LET.replace('\n', " \n"), LET.trim().into()] {
        by(&rules, &[], "let a = 2 in a + 1").exits(0).prints("3\n");
    }
}

#[test]
fn every_view_shows_the_run() {
    let views: [(&[&str], &[&str]); 6] = [
        (&["--trace"], &["Add", "⟨a := 3, []⟩", "Assign", "after 2 steps"]),
        (&["--derivation"], &["3 = 1 + 2", "⟨1 + 2, []⟩ → ⟨3, []⟩", "─ AssignStep"]),
        (&["--derivation", "--format", "latex"], &[r"\begin{document}", r"\mapsto", "AssignStep"]),
        (&["--trace", "--format", "html"], &["<html", "Assign"]),
        (&["--blank", "rules"], &["_] ⟨a := 3, []⟩"]),
        (&["--blank", "states"], &["[Add] _", "[Assign] _"]),
    ];
    for (options, parts) in views {
        by(IMP, options, "a := 1 + 2").exits(0).shows(parts);
    }
    let step = &by(IMP, &["--trace", "--format", "json"], "a := 1 + 2").json_lines()[1];
    assert_eq!((&step["rule"], &step["via"]), (&json!("Add"), &json!(["AssignStep"])));
    by(LET, &["--stats", "--format", "json"], "1 + 2 + 3").says(&[r#""steps":5"#, r#""Int":3"#, r#""Add":2"#]);
}

#[test]
fn the_rules_are_typeset() {
    for (format, parts) in [
        ("text", ["c ::= skip | x := e", "Unfolds a loop once."]),
        ("json", [r#""name": "While""#, "Unfolds a loop once."]),
        ("latex", [r"\begin{document}", "SeqSkip"]),
        ("html", ["<html", "SeqSkip"]),
    ] {
        folder(IMP).semrun(&["rules", "--rules", "my.rules", "--format", format]).exits(0).shows(&parts);
    }
}

#[test]
fn the_tools_take_a_rule_file() {
    let folder = folder(IMP);
    for (name, text) in [("a.imp", "a := 1 + 2"), ("same.imp", "a := 3"), ("other.imp", "a := 4")] {
        folder.write(name, text);
    }
    let tool = |args: &[&str], input| folder.semrun_with_input(&[args, &["--rules", "imp.rules"]].concat(), input);
    tool(&["debug", "a.imp"], "why Assign\nstep\nwhy Assign\n").shows(&[
        "rule Assign does not apply",
        "`1 + 2`",
        "rule Assign applies",
    ]);
    tool(&["compare", "a.imp", "same.imp"], "").exits(0);
    tool(&["compare", "a.imp", "other.imp"], "").exits(1).shows(&["[a ↦ 3]", "[a ↦ 4]"]);
    let answer = "<a := 1 + 2, []>\n-> [Add] <a := 3, []>\n-> [Assign] <skip, [a |-> 3]>\n";
    let (wrong_rule, wrong_state) = (answer.replace("Add", "Var"), answer.replace("|-> 3", "|-> 4"));
    for (answer, exit) in [(answer, 0), (&wrong_rule, 1), (&wrong_state, 1)] {
        tool(&["verify", "-", "a.imp"], answer).exits(exit);
    }
}

#[test]
fn a_test_names_its_rules_within_the_root() {
    let folder = folder(IMP);
    folder.write("suite/a.imp", "// semrun: --rules ../imp.rules\na := 1 + 2\n");
    folder.write("suite/a.imp.out", "⟨skip, [a ↦ 3]⟩\n");
    folder.semrun(&["test", "--coverage", "suite"]).exits(0).shows(&["3 of 16 rules fired", "never fired: Var"]);
    folder.semrun(&["test", "--root", ".", "suite"]).exits(0);
    folder.semrun(&["test", "--root", "suite", "suite"]).exits(1).shows(&["../imp.rules within --root"]);
    folder.write("suite/a.imp", "// semrun: --rules near.rules\na := 1 + 2\n");
    folder.write("suite/near.rules", "extends \"../imp.rules\"\n");
    folder.semrun(&["test", "suite"]).exits(0);
    folder.semrun(&["test", "--root", "suite", "suite"]).exits(1);
}

#[test]
fn stuck_names_the_rule_the_premise_and_the_values() {
    for (rules, text, parts) in [
        (IMP, "a := 1; a := b + 1", ["rule Var", "x ∈ dom(σ)", "`[a ↦ 1]`"]),
        (LAMBDA, "[] |- 1 2 : ?", ["rule T-App", "Γ ⊢ e₁ : τ₁ → τ₂", "[] ⊢ 1 : int"]),
        (CELLS, "1 - 6 / 0", ["rule Div", "n₂ ≠ 0", "6 / 0"]),
        (LET, "[] |- 1 + 1 => 3", ["rule Add", "=> 3", "=> 2"]),
    ] {
        by(rules, &[], text).exits(4).prints("").says(&["stuck"]).says(&parts);
    }
}

/// A paragraph to add to let.rules, the exit code of `check`, and what it says.
const MISTAKES: [(&str, i32, [&str; 2]); 5] = [
    ("--- Word\nρ |- e + foo => 0", 3, ["`foo` is neither a metavariable", "declare others under `syntax`"]),
    ("--- Form\nρ |- e", 3, ["fits no judgment", "`ρ |- e => n`"]),
    ("--- Int\nρ |- x => 0", 3, ["two rules are called Int", "rename this one"]),
    ("--- Early\nρ |- x + x => n9", 0, ["rule Early cannot run", "needs n₉"]),
    ("--- Late\nρ |- 3 => 4", 0, ["rule Late can never apply", "move it up"]),
];

#[test]
fn a_mistake_gets_its_place_and_a_remedy() {
    check(LET).exits(0).says_nothing();
    for (paragraph, exit, parts) in MISTAKES {
        check(&format!("{LET}\n{paragraph}\n")).exits(exit).says(&["my.rules:"]).says(&parts);
    }
    let loose = changed(LET, "precedence\n  left +\n", "");
    check(&loose).exits(0).says(&["my.rules:5:", "`+` has no precedence", "`left +`"]);
    by(&loose, &[], "1 + 2 + 3").exits(3).says(&["two readings", "`(1 + 2) + 3`", "`1 + (2 + 3)`"]);
    check(&format!("{loose}\n--- Three\nρ |- e + e + e => 0\n")).exits(3).says(&["two readings", "add parentheses"]);
    check(&changed(LET, "x : name", "x, n : name")).exits(3).says(&["my.rules:3:", "`n` is declared twice"]);
    let circle = Folder::with(&[("a.rules", "extends \"b.rules\"\n"), ("b.rules", "extends \"a.rules\"\n")]);
    circle.semrun(&["check", "a.rules"]).exits(3).says(&["b.rules:1:", "extend each other"]);
}

#[test]
fn all_mistakes_come_in_one_go() {
    let ran = check(&[LET, &MISTAKES.map(|(paragraph, ..)| paragraph).join("\n\n")].join("\n"));
    for (_, _, parts) in MISTAKES {
        ran.exits(3).says(&parts);
    }
}

#[test]
fn all_gives_every_ending_and_the_graph() {
    let ran = by(CHOICE, &["--all"], "either {a := 1} {either {a := 2} {a := 0 + 1}}");
    let mut endings: Vec<_> = ran.exits(0).stdout.lines().collect();
    endings.sort_unstable();
    assert_eq!(endings, ["⟨skip, [a ↦ 1]⟩", "⟨skip, [a ↦ 2]⟩"]);
    by(CHOICE, &["--all"], "either {a := 1} {a := b}").exits(4).shows(&["[a ↦ 1]"]).says(&["Right", "rule Var"]);
    by(CHOICE, &["--all"], "either {skip} {while true do skip}").exits(0).prints("⟨skip, []⟩\n");
    // Both branches meet in `a := 1`, so four states have four edges.
    let graph = by(CHOICE, &["--all", "--format", "dot"], "either {a := 1} {a := 0 + 1}");
    graph.exits(0).shows(&["digraph", r#"[label="Left"]"#, r#"[label="Right"]"#, r#"[label="Add"]"#]);
    assert_eq!((graph.stdout.matches("label=\"⟨").count(), graph.stdout.matches(" -> ").count()), (4, 4));
}

#[test]
fn hunt_finds_each_unsound_change() {
    let hunt = |rules: &str, count| folder(rules).semrun(&["hunt", "--rules", "my.rules", "--count", count]);
    hunt(LAMBDA, "500").exits(0).shows(&["Progress: no counterexample", "Preservation: no counterexample"]);
    for (from, to, claim) in [
        ("Γ ⊢ e₁ : int    Γ ⊢ e₂ : int", "Γ ⊢ e₁ : int    Γ ⊢ e₂ : τ", "Progress"),
        ("    Γ ⊢ e₂ : τ₁", "    Γ ⊢ e₂ : τ₃", "Preservation"),
        ("Γ ⊢ e₁ e₂ : τ₂", "Γ ⊢ e₁ e₂ : τ₁", "Preservation"),
        ("E[e[v/x]]", "E[e]", "Preservation"),
        (" | v + E", "", "Progress"),
    ] {
        let ran = hunt(&changed(LAMBDA, from, to), "20000");
        ran.exits(1).shows(&[&format!("{claim} is false")]);
        let term = ran.stdout.lines().find_map(|line| line.strip_prefix("  e = ")).unwrap();
        assert!(term.chars().count() <= 40, "{term} is not small");
    }
}

#[test]
fn hostile_rules_end_at_a_limit_or_are_refused() {
    let endless = "syntax\n  t ::= z | s t\njudgment t ok\n\ns t ok\n--- Up\nt ok\n";
    by(endless, &["--max-depth", "100"], "z ok").exits(5).says(&["--max-depth"]);
    by(endless, &["--max-memory", "1M"], "z ok").exits(5).says(&["--max-memory"]);

    let doubling = "syntax\n  t ::= z | (t, t)\nsteps t -> t\nstart t\n\n--- Double\nt -> (t, t)\n";
    by(doubling, &["--max-memory", "1M"], "z").exits(5).says(&["--max-memory"]);
    for view in [&[][..], &["--last", "1"], &["--all"], &["--all", "--format", "dot"]] {
        by(doubling, &[view, &["--max-steps", "60"]].concat(), "z").exits(5).says(&["--max-steps"]);
    }

    let cyclic = |sort| format!("syntax\n  a ::= b | z\n  b ::= {sort}\njudgment a ok\n\n--- Any\na ok\n");
    by(&cyclic("a"), &[], "z ok").exits(0);
    by(&cyclic("a | a b | \"\""), &[], "z z ok").exits(3).says(&["two readings"]);
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let folder = folder(LET);
    folder.write("long", format!("0{}", " + 1".repeat(20_000)));
    folder.write("nested", format!("{}1{}", "(".repeat(20_000), ")".repeat(20_000)));
    folder.semrun(&["--rules", "my.rules", "long"]).exits(0).prints("20000\n");
    folder.semrun(&["--rules", "my.rules", "nested"]).exits(0).prints("1\n");
}
