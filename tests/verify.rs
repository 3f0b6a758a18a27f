//! Written runs and derivations, typed states, worksheets and `why`. Expected states are derived from the rules.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use serde_json::json;

use crate::support::{Folder, Ran, project, semrun};

fn verify(answer: &str, options: &[&str]) -> Ran {
    Folder::with(&[("answer", answer)]).semrun(&[&["verify", "answer"], options].concat())
}

fn c0(answer: &str) -> Ran {
    verify(answer, &["--lang", "c0"])
}

fn tree(answer: &str) -> Ran {
    verify(answer, &["--lang", "tree"])
}

fn from_state(state: &str, options: &[&str]) -> Ran {
    semrun(&[&["--lang", "c0", "--state", state], options].concat())
}

const SUM: &str = "\
((4 + 5) * 10) + 2 |> .
-> [binop-left] (4 + 5) * 10 |> _ + 2
-> 4 + 5 |> _ * 10, _ + 2
->* 90 |> _ + 2                     // any number of steps
-> [binop-right]
-> [binop] 92 |> .
";

const ADD: &str = "\
[E-Add] <Add (Int 1) (Int 2), [], s0> => <3, s0>
  [E-Int] <Int 1, [], s0> => <1, s0>
  [E-Int] <Int 2, [], s0> => <2, s0>
";

#[test]
fn a_run_starts_from_its_first_line_or_from_a_program() {
    c0(SUM).exits(0).prints("correct: 9 steps\n");
    verify(SUM, &["--lang", "c0", "-e", "((4 + 5) * 10) + 2"]).exits(0);
    verify(SUM, &["--lang", "c0", "--state", "(4+5)*10+2 ▷ ·"]).exits(0);
    verify(SUM, &["--lang", "c0", "-e", "((4 + 6) * 10) + 2"]).exits(1).says(&["answer:1:7", "should be `6`"]);
    c0(&format!("{SUM}-> [final] value(92)")).exits(0);
    c0(&format!("{SUM}-> value(92)\n-> value(92)")).exits(1).says(&["answer:8:1", "no further step"]);
}

#[test]
fn spelling_makes_no_difference() {
    let start = "[x |-> 1, y |-> -2] |- x + y |> assign(x, _)\n";
    for line in [
        "-> [x |-> 1, y |-> -2] |- x |> _ + y, assign(x, _)",
        "→ [BINOP-LEFT] · ; [y↦−2,x↦1]⊢⟦(x)⟧▷((_+(y)),(assign(x,_),·))",
        r"\longrightarrow & S ; \eta \vdash x \triangleright \_ + y; \text{assign}(x, \_) \\",
        "-> ., y |-> -2, x |-> 0x1 |- ... |> _ + ..., K",
        "-> [x |-> 1, ...] |- x |> ..., assign(x, _)",
        "-> x |>",
    ] {
        c0(&format!("{start}{line}\n->* [x |-> -1, y |-> -2] |- nop |>> .")).exits(0);
    }
}

#[test]
fn a_wrong_line_is_told_its_part_and_its_rule() {
    let start = "[x |-> 1] |- x + 2 |> .\n";
    for (line, messages) in [
        ("-> x |> _ + 3", &["answer:2:13", "the continuation K is wrong", "`2`", "binop-left"][..]),
        ("-> x |> .", &["the continuation K is wrong", "`_ + 2`"]),
        ("-> [x |-> 2] |- x |> _ + 2", &["the environment η is wrong", "`1`"]),
        ("-> . |- x |> _ + 2", &["lacks `x ↦ 1`"]),
        ("-> [x |-> 1, y |-> 1] |- x |> _ + 2", &["no such entry"]),
        ("-> x |>> _ + 2", &["should be `· ; [x ↦ 1] ⊢ x ▷ _ + 2`"]),
        ("-> <., .> ; [x |-> 1] |- x |> _ + 2", &["the stack S is wrong"]),
        ("-> 2 |> 1 + _", &["the term in control is wrong", "2 steps too early"]),
        ("->^2 2 |> 1 + _", &["The rule that applies is var", "1 step too early"]),
        ("->^2 [binop] 1 |> _ + 2", &["rule binop does not apply", "The rule that applies is var"]),
        ("-> [binop] x |> _ + 2", &["rule binop does not apply", "to be a value", "binop-left"]),
        ("-> [plus]", &["there is no rule `plus`"]),
        ("->* 4 |> .", &["never comes", "value 3"]),
        ("->* value(4)", &["never comes", "value 3"]),
        ("-> x |> _ + 2", &["stops early", "rule var"]),
    ] {
        c0(&format!("{start}{line}")).exits(1).says(messages);
    }
    c0("1 |> 4 / _\n-> [binop-arith]").exits(1).says(&["needs `c₁ ⊙ c₂ undefined`", "`4 / 1 undefined`"]);
    c0("true |> assert(_)\n-> [if-true]").exits(1).says(&["needs the top frame to be `if(_, s₁, s₂)`", "`assert(_)`"]);
    verify(&format!("{start}-> x |> _ + 2"), &["--lang", "c0", "--partial"]).exits(0);
}

#[test]
fn what_cannot_be_read_is_rejected_with_its_place() {
    for (answer, message) in [
        ("1 + 2 |> .\n-> 1 |> _ + + ", "answer:2:13"),
        ("1 + 2 |> .\n-> ... |> ...", "nothing in it"),
        ("1 + 2 |> .\n-> (1 |> _ + 2", "never closed"),
        ("1 + 2 |> .\n1 |> _ + 2", "starts with an arrow"),
        ("1 + 2 |> .\n->", "leads to nothing"),
        ("\n// nothing\n", "does not begin with a state"),
        ("\n1 + |> .", "answer:2:"),
    ] {
        c0(answer).exits(3).says(&[message]);
    }
    let deep = format!("1 + 2 |> .\n-> {}1{} |> _ + 2", "(".repeat(200_000), ")".repeat(200_000));
    c0(&deep).exits(3).says(&["brackets deep"]);
    c0(&format!("1 + 2 |> .\n-> 1{} |> _ + 2", " + 1".repeat(50_000))).exits(1);
}

#[test]
fn a_later_line_decides_which_state_a_search_meant() {
    let start = "[i |-> 0] |- while(i < 3, assign(i, i + 1)) |>> .\n";
    c0(&format!("{start}->* i |> _ < 3, ...\n-> 3 |> ...\n->* nop |>> .")).exits(0);
    c0(&format!("{start}->* i |> _ < 3, ...\n-> 4 |> ...\n->* nop |>> .")).exits(1).says(&["answer:3:4"]);
    c0(&format!("{start}->* nop |>> ...")).exits(0);
    c0(&format!("{start}->* [if-false] [i |-> 3] |- nop |>> .")).exits(0);
}

#[test]
fn a_grader_gets_one_object_and_may_withhold_hints() {
    let graded =
        |answer: &str, options: &[&str]| verify(answer, &[&["--lang", "c0", "--format", "json"], options].concat());
    assert_eq!(
        graded(SUM, &[]).json_lines(),
        [json!({"correct": true, "steps_right": 9, "line": null, "message": null})]
    );
    let wrong = SUM.replace("92", "93");
    let verdict = json!({"correct": false, "steps_right": 8, "line": 6, "message": "this line is wrong"});
    assert_eq!(graded(&wrong, &["--no-hints"]).exits(1).json_lines(), [verdict]);
    assert_eq!(graded("1 + |> .", &[]).exits(3).json_lines()[0]["line"], 1);
    let endless = "while(true, nop) |>> .\n->* 1 |> .";
    graded(endless, &["--max-steps", "500"]).exits(5).shows(&["\"line\":2", "--max-steps"]);
    graded("while(true, nop) |>> .\n->* value(1)", &["--timeout", "0.05"]).exits(5).shows(&["--timeout"]);
}

#[test]
fn the_examples_of_the_notes_can_be_typed_with_their_abbreviation() {
    let answer = "\
where s ≡ x = x + 1
⟶ [x ↦ 1] ⊢ while(x > 0, s) ▶ ·
⟶ [x ↦ 1] ⊢ if(x > 0, seq(s, while(x > 0, s)), nop) ▶ ·
⟶ [x ↦ 1] ⊢ x > 0 ▷ if(_, seq(s, while(x > 0, s)), nop)
⟶ [x ↦ 1] ⊢ x ▷ _ > 0; if(_, seq(s, while(x > 0, s)), nop)
⟶* [x ↦ 1] ⊢ assign(x, x + 1) ▶ while(x > 0, assign(x, x + 1))
⟶* [x ↦ 2] ⊢ while(x > 0, s) ▶ ·
…";
    verify(answer, &["--lang", "c0", "--partial"]).exits(0).prints("correct: 15 steps\n");
    from_state("[x ↦ 1] ⊢ while(x < 3, s) ▶ · where s ≡ x = x + 1", &[]).exits(0).prints("[x ↦ 3]\n");
}

#[test]
fn a_typed_state_runs_is_stuck_or_is_rejected() {
    from_state("<[y |-> 5], _ + y, return(_)> ; [x |-> 1] |- x |> 2 * _, return(_)", &[]).prints("7\n");
    from_state("exception(arith)", &[]).exits(1);
    for (state, message) in [
        ("42 |> if(_, nop, nop)", "true or false"),
        ("x |> .", "`x` to be in η"),
        ("nop |>> _ + 1", "waits for a value"),
        ("1 |> nop", "here is a value"),
    ] {
        from_state(state, &[]).exits(4).says(&[message]);
    }
    for (state, message) in [
        ("1 |> x + _", "--state:1:6"),
        ("nop |> .", "--state:1:1"),
        ("[x |-> y] |- 1 |> .", "--state:1:8"),
        ("[x |-> 1, x |-> 2] |- 1 |> .", "twice"),
        ("1 |> _ + _", "unexpected `_`"),
        ("1 |> ...", "left out"),
        ("f(1) |> .", "not defined"),
        ("while(true) |>> .", "all its parts"),
    ] {
        from_state(state, &[]).exits(3).says(&[message]);
    }
    let folder = Folder::with(&[("f.l3", "int f(int a, int b) { return a - b; }"), ("a.vapor", "")]);
    folder.semrun(&["--state", "2 |> f(7, _)", "f.l3"]).prints("5\n");
    folder.semrun(&["--state", "[]", "a.vapor"]).exits(2).says(&["cannot start from a typed state"]);
}

#[test]
fn a_printed_state_of_a_generated_run_reads_back_and_goes_on_alike() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for seed in 1..=12 {
        let folder = Folder::with(&[("a.l3", &semrun(&["gen", "--lang", "l3", "--seed", &seed.to_string()]).stdout)]);
        let states = |options: &[&str]| -> Vec<String> {
            let sheet = folder.semrun(&[&["--blank", "rules", "--full", "a.l3"], options].concat());
            assert!(!sheet.stdout.is_empty(), "seed {seed}: {}", sheet.stderr);
            let lines = sheet.stdout.lines().filter(|line| !line.starts_with("//"));
            lines.map(|line| line.strip_prefix("-> [____________] ").unwrap_or(line).to_owned()).collect()
        };
        let run = states(&["--max-steps", "300"]);
        for _ in 0..3 {
            let from = random.next_u32() as usize % (run.len() - 1);
            let steps = (run.len() - 1 - from).min(40);
            let resumed = states(&["--state", &run[from], "--max-steps", &steps.to_string()]);
            assert_eq!(resumed.len(), steps + 1, "seed {seed}, from step {from}");
            // The order of η's entries may differ, which `verify` allows. ASCII keeps it from comparing mere text.
            let ascii = resumed.join("\n-> ").replace('▷', "|>").replace('▶', "|>>").replace('↦', "|->");
            folder.write("answer", format!("->* {}", ascii.replace('⟨', "<").replace('⟩', ">").replace('⊢', "|-")));
            folder.semrun(&["verify", "answer", "a.l3", "--partial"]).exits(0);
        }
    }
}

#[test]
fn a_derivation_is_an_outline_of_judgments() {
    tree(ADD).exits(0).prints("correct: 3 steps\n");
    verify(ADD, &["--lang", "tree", "-e", "(let one (Const (Int 1))) (Bop (Add) one (Int 2))"]).exits(0);
    for (from, to, messages) in [
        ("<3,", "<4,", &["answer:1:43", "the value is wrong", "`3`"][..]),
        ("<2, s0>", "<2, s1>", &["answer:3:", "the state σ is wrong"]),
        ("<Int 2, []", "<Int 2, [1]", &["the argument α"]),
        ("<Int 1,", "<Int 2,", &["answer:2:", "the expression is wrong"]),
        ("[E-Add]", "[E-Sub]", &["rule E-Sub does not apply", "E-Add"]),
        ("  [E-Int] <Int 2, [], s0> => <2, s0>\n", "", &["a premise is missing"]),
        ("  [E-Int] <Int 2", "    [E-Int] <Int 2", &["no further premise"]),
    ] {
        tree(&ADD.replace(from, to)).exits(1).says(messages);
    }
    let branch = "[E-IfTrue] <If (Bool False) (Int 1) (Int 2)> => 1\n  <Bool False> => false\n  <Int 1> => 1";
    tree(branch).exits(1).says(&["needs `⟨c, α, σ⟩ ⇓ ⟨true, σ′⟩`", "E-IfFalse"]);
    tree("<Not (Int 1)> => false\n  <Int 1> => 1").exits(1).says(&["no derivation"]);
    verify(ADD.lines().next().unwrap(), &["--lang", "tree", "--partial"]).exits(0);
}

#[test]
fn a_loop_nests_its_rounds_and_locations_may_be_renamed() {
    let program = "(let body (Concat sequ (Single (Arg BoolT)) (Single (Bool False)))) (DoWhile (Bool True) body)";
    let answer = "\
[E-DoWhileTrue] ⟨DoWhile (Bool True) body, [], σ⟩ ⇓ ⟨⊥, σ⟩
  [E-Bool] ⟨Bool True, []⟩ ⇓ ⟨⊤, σ⟩
  ⟨body, ⊤, σ⟩ ⇓ ⟨[⊤, ⊥], σ′⟩
  [E-DoWhileFalse] ⟨DoWhile Arg (Concat Sequential (Single Arg) ...), ⊥, σ₀⟩ ⇓ ⟨⊥, σ₀⟩
    [E-Arg] ⟨Arg, ⊥⟩ ⇓ ⊥
    ⟨body, ⊥⟩ ⇓ [⊥, ⊥]";
    let options = ["--lang", "tree", "--partial", "-e", program];
    verify(answer, &options).exits(0);
    verify(&answer.replacen("⇓ ⟨⊥, σ⟩", "⇓ ⟨⊤, σ⟩", 1), &options).exits(1).says(&["answer:1:"]);

    let blocks = |second: &str| {
        format!(
            "<Let (Alloc (Int 1) IntT) (Alloc (Int 2) IntT)> => <{second}, ([{second} |-> <?, ?>, l7 |-> <?>], [])>
               <Alloc (Int 1) IntT> => <l7, ([l7 |-> <?>], [])>
               <Alloc (Int 2) IntT, l7> => <{second}, s2>"
        )
    };
    verify(&blocks("l0"), &["--lang", "tree", "--partial"]).exits(0);
    verify(&blocks("l7"), &["--lang", "tree", "--partial"]).exits(1).says(&["answer:3:", "new location"]);
}

/// The examples that need no options, by language.
fn examples() -> Vec<String> {
    let mut found = Vec::new();
    for entry in walkdir::WalkDir::new(project().join("examples")).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let extension = path.extension().unwrap_or_default();
        let is_program =
            ["vapor", "vaporm", "c0", "c1", "l1", "l2", "l3", "l4", "tree", "spark"].iter().any(|it| extension == *it);
        if is_program && !std::fs::read_to_string(&path).unwrap().contains("semrun:") {
            found.push(path.display().to_string());
        }
    }
    found
}

#[test]
fn each_example_has_its_own_trace_for_an_answer_and_no_changed_one() {
    let folder = Folder::with(&[]);
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut changed = 0;
    for (index, example) in examples().iter().enumerate() {
        let detail = if index % 2 == 0 { "--trace" } else { "--full" };
        let trace = semrun(&[detail, "--max-steps", "60", example]);
        if trace.exit == 3 {
            continue;
        }
        let check = |lines: &[String]| {
            folder.write("answer", lines.join("\n"));
            folder.semrun(&["verify", "answer", example, "--partial", "--format", "json"])
        };
        let lines: Vec<String> = trace.stdout.lines().map(str::to_owned).collect();
        assert_eq!(check(&lines).json_lines()[0]["message"], json!(null), "{example}");

        // A number in a state, but not in a location, which may have any name.
        let state = lines[0].find("state").unwrap();
        let mut numbers = Vec::new();
        for (row, line) in lines.iter().enumerate().filter(|(_, line)| line.trim().starts_with(char::is_numeric)) {
            let is_number = |&(at, c): &(usize, char)| c.is_ascii_digit() && line[..at].ends_with([' ', '(', '[']);
            numbers.extend(line.char_indices().skip(state).filter(is_number).map(|(at, _)| (row, at)));
        }
        if let Some(&(row, at)) = numbers.get(random.next_u32() as usize % numbers.len().max(1)) {
            let mut wrong = lines.clone();
            wrong[row].insert(at, '7');
            assert_eq!(check(&wrong).json_lines()[0]["line"], row + 1, "{example}: {}", wrong[row]);
            changed += 1;
        }
    }
    assert!(changed > 40, "{changed}");
}

#[test]
fn a_worksheet_is_right_once_it_is_filled_in() {
    for program in [["c0", "1 + 2"], ["spark", "1 + 2 * 3"], ["tree", "Not (Bool True)"]] {
        let options = ["--lang", program[0], "-e", program[1]];
        let [rules, states] =
            ["rules", "states"].map(|blank| semrun(&[&options[..], &["--blank", blank]].concat()).stdout);
        verify(&rules, &options).exits(1).says(&["not filled in"]);
        verify(&states, &options).exits(1).says(&["not filled in"]);
        let fill = |(rules, states): (&str, &str)| match (states.split_once("] _"), rules.split_once("_] ")) {
            (Some((rule, _)), Some((_, state))) => format!("{rule}] {state}\n"),
            _ => format!("{rules}\n"),
        };
        verify(&rules.lines().zip(states.lines()).map(fill).collect::<String>(), &options).exits(0);
    }
    let latex = |blank| semrun(&["--lang", "c0", "-e", "40 + 2", "--format", "latex", "--blank", blank]).stdout;
    assert!(latex("rules").contains("42") && !latex("rules").contains("binop"));
    assert!(latex("states").contains("binop") && !latex("states").contains("42"));
}

#[test]
fn spark_may_name_the_whole_chain() {
    let spark = |answer: &str| verify(answer, &["--lang", "spark", "--partial", "-e", "(1 + 2) * 3"]);
    spark("-> [E-BinaryOp]").exits(0);
    let via = &semrun(&["--lang", "spark", "-e", "(1 + 2) * 3", "--format", "json"]).json_lines()[1]["via"];
    let via: Vec<&str> = via.as_array().unwrap().iter().map(|rule| rule.as_str().unwrap()).collect();
    spark(&format!("-> [{}, E-BinaryOp]", via.join(", "))).exits(0);
    spark("-> [E-BinaryOpRight, E-BinaryOp]").exits(1).says(&["E-BinaryOpRight does not apply"]);
    spark("-> [E-BinaryOpLeft]").exits(0);
}

#[test]
fn the_debugger_says_why() {
    let commands = "why binop\nwhy binop-right\nwhy assign\n";
    let ran = Folder::with(&[]).semrun_with_input(&["debug", "--lang", "c0", "--state", "2 |> 1 + _"], commands);
    ran.shows(&["rule binop applies, with 3 = 1 + 2", "needs the top frame to be `_ ⊙ e₂`, but here is `1 + _`"]);
}

#[test]
fn why_speaks_of_the_judgment_that_is_concluded_next() {
    let ran = Folder::with(&[])
        .semrun_with_input(&["debug", "--lang", "tree", "-e", "Not (Bool True)"], "why E-Not\nwhy E-Add\n");
    ran.shows(&["to be `Not e`, but here is `Bool true`. The rule that applies is E-Bool", "`Add e₁ e₂`"]);
}

#[test]
fn a_trace_may_rename_a_location_everywhere_but_not_in_one_row() {
    let options = ["--lang", "tree", "-e", "Let (Alloc (Int 1) IntT) (Arg IntT)"];
    let trace = semrun(&[&options[..], &["--trace"]].concat()).stdout;
    let (rows, _) = trace.split_once("after").unwrap();
    let (before, last) = rows.trim_end().rsplit_once('\n').unwrap();
    verify(&format!("{before}\n{}", last.replace("ℓ0", "ℓ5")), &options)
        .exits(1)
        .says(&["answer:6:", "called ℓ0 before"]);
    let renamed = semrun(&[&options[..], &["--blank", "rules"]].concat()).stdout.replace("[____________]", "");
    verify(&renamed.replace("ℓ0", "ℓ5"), &options).exits(0);
}

/// Checks answers of one line each for a program, by their exit codes.
fn verify_lines(name: &str, program: &str, answers: &[(&str, i32)]) {
    let folder = Folder::with(&[(name, program)]);
    for &(answer, exit) in answers {
        folder.write("answer", answer);
        assert_eq!(folder.semrun(&["verify", "answer", name, "--partial"]).exit, exit, "{answer}");
    }
}

#[test]
fn a_vapor_state_is_given_by_what_matters() {
    let program = "const vmt\n  :F\nfunc Main()\n  p = HeapAllocZ(8)\n  q = HeapAllocZ(8)\n  [p+4] = 7\n  \
                   r = call :F(5 -1)\n  Error(\"bad\")\nfunc F(a b)\n  c = Add(a b)\n  ret c\n";
    let answers = [
        ("->* a |-> 5, c |-> 4", 0),
        ("->* [c |-> 4, c |-> 4]", 1),
        ("->* [first |-> <..., 7>, p |-> (first, 0), [p+4] |-> 7, vmt |-> <:F>]", 0),
        ("->* [p |-> (l, 0), q |-> (l, 0)]", 1),
        ("->* [p |-> (vmt, 0)]", 1),
        ("-> [15] (G, [], E, b)", 1),
        ("-> (G, H ∪ [l |-> <0, 0>], E·[p |-> (l, 0)], q = HeapAllocZ(8) [p+4] = 7 b')", 0),
        ("->* (G, H U [x |-> <0, 0>, y |-> <0, 0>], E + [p |-> (x, 0), q |-> (y, 0)], b)", 0),
        ("-> (G, H, E, q = HeapAllocZ(8); [p+4] = 7)", 1),
        ("->* (G, [x |-> <0, 0>, y |-> <0, 0>], [p |-> (x, 0), q |-> (y, 0)], b)", 0),
        ("->* (G, H, E, ret c) called from ([r |-> 0], r = call F(5 -1))", 0),
        ("->* (G, H, E, ret c) called from (E, b), (E, b)", 1),
        ("([F |-> func F(a b) c = Add(a b); ret c], H, E, b)", 0),
        ("->* stopped", 0),
        ("-> (G, H, E)", 3),
    ];
    verify_lines("a.vapor", program, &answers);
}

#[test]
fn a_vapor_m_stack_is_given_by_tuples_or_by_slots() {
    let program = "func Main [in 0, out 1, local 2]\n  $t0{x} = 5\n  local[1] = $t0\n  ret\n";
    let answers = [
        ("->* [t0 |-> 5, local[1] |-> 5]", 0),
        ("(G, H, [], empty ⊙ <0, 0> ⊙ <0>, $t0{x} = 5)", 0),
        ("->* (G, H, R, S' ⊙ <5, 0> ⊙ t, ret)", 0),
        ("->* (G, H, R, S' ⊙ <0, 5> ⊙ t, ret)", 1),
        ("->* (G, H, R, [local[1] |-> 5], b)", 0),
        ("->* (G, H, R, S ⊙ <out[0] |-> 0> ⊙ <local[1] |-> 5>, b)", 1),
    ];
    verify_lines("a.vaporm", program, &answers);
}

#[test]
fn a_tree_judgment_may_hold_a_whole_program_and_name_its_locations() {
    semrun(&["--lang", "tree", "--state", "<(let two (Int 2)) (Add two two), [], s0>"]).exits(0).prints("4\n");
    let answer = "<Alloc (Int 1) IntT, [], s0> => <ℓa, ([ℓa |-> <?>], [])>";
    verify_lines("a.tree", "(Alloc (Int 1) IntT)", &[(answer, 0)]);
}
