//! The tree IR, rule by rule. Expected values follow from the document's rules and from eggcc's interpreter.

use crate::support::{Folder, Ran, run, semrun};

fn eval(text: &str, options: &[&str]) -> Ran {
    semrun(&[&["--lang", "tree", "-e", text], options].concat())
}

#[track_caller]
fn gives(text: &str, stdout: &str) {
    eval(text, &[]).exits(0).prints(&format!("{stdout}\n"));
}

fn check(text: &str) -> Ran {
    semrun(&["check", "--lang", "tree", "-e", text])
}

/// The tuple of these expressions.
fn tuple(elements: &[&str]) -> String {
    elements.iter().rfold("Empty".to_owned(), |rest, e| format!("(Concat Parallel (Single {e}) {rest})"))
}

/// The `let`s that name the elements `a`, `b` and `c` of α.
const ELEMENTS: &str =
    "(let arg (Arg (TupleT IntT IntT IntT))) (let a (Get arg 0)) (let b (Get arg 1)) (let c (Get arg 2))";

#[test]
fn integers_have_64_bits_and_wrap() {
    gives("Add (Int 9223372036854775807) (Int 1)", "-9223372036854775808");
    gives("Mul (Int 4294967296) (Int 4294967297)", "4294967296");
    gives("Div (Int -7) (Int 2)", "-3");
    gives("Div (Int -9223372036854775808) (Int -1)", "-9223372036854775808");
    eval("Int 9223372036854775808", &[]).exits(3).says(&["does not fit in 64 bits"]);
}

#[test]
fn operands_run_from_left_to_right_and_none_is_skipped() {
    let logged = |n: u8, v: &str| format!("(Let (Print (Int {n})) {v})");
    gives(&format!("Sub {} {}", logged(1, "(Int 5)"), logged(2, "(Int 3)")), "1\n2\n2");
    gives(&format!("And {} {}", logged(1, "(Bool False)"), logged(2, "(Bool True)")), "1\n2\nfalse");
    gives(&format!("Or {} {}", logged(1, "(Bool True)"), logged(2, "(Bool False)")), "1\n2\ntrue");
    // A store checks its bounds only after both operands have run.
    eval(&format!("Store (Alloc (Int 0) IntT) {}", logged(1, "(Int 5)")), &[]).exits(4).prints("1\n");
}

#[test]
fn only_the_chosen_branch_runs_and_no_assumption() {
    gives("If (Bool False) (Print (Int 1)) (Print (Int 2))", "2\n[]");
    gives("Switch (Int 2) (Print (Int 0)) (Print (Int 1)) (Int 7)", "7");
    gives("(Switch (Int 0) (Cons (Int 5) (Cons (Print (Int 1)) (Nil))))", "5");
    gives("Assume (InLet (Print (Call \"absent\" Empty))) (Int 1)", "1");
    gives("Assume (Int 1) (InLoop Empty (Load Empty))", "1");
}

#[test]
fn an_argument_ends_with_its_let_its_call_and_its_loop() {
    let text = "(let x (Arg IntT)) (let stop (Concat par (Single (Bool False)) (Single x)))";
    let parts = ["(Let (Int 2) x)", "x", "(Call (Function IntT x) (Int 3))", "x", "(DoWhile (Int 4) stop)", "x"];
    eval(&format!("{text} {}", tuple(&parts)), &["--arg", "1"]).prints("[2, 1, 3, 1, 4, 1]\n");
}

#[test]
fn a_shared_term_runs_at_each_use_under_the_argument_there() {
    let sum = "(let x (Arg IntT)) (let sum (Let (Concat par (Print x) (Single (Add x (Add x (Add x x))))) (Get x 0)))";
    eval(&format!("{sum} Add sum (Let (Int 10) (Let sum sum))"), &["--arg", "1"]).prints("1\n10\n40\n164\n");
}

#[test]
fn a_loop_takes_the_printed_form_and_eggccs_flat_one() {
    let stop = "(Bool False)";
    gives(&format!("DoWhile (Int 1) {}", tuple(&[stop, "(Int 2)"])), "2");
    gives(&format!("DoWhile (Single (Int 1)) {}", tuple(&[stop, "(Int 2)"])), "[2]");
    gives(&format!("DoWhile (Single (Int 1)) {}", tuple(&[stop, "(Single (Int 2))"])), "[2]");
    gives(&format!("DoWhile Empty {}", tuple(&[stop, "Empty", "(Int 2)"])), "[[], 2]");
    gives(&format!("DoWhile Empty {}", tuple(&[stop])), "[]");
}

#[test]
fn each_repair_runs_as_printed_by_itself() {
    let flat =
        "DoWhile (Single (Int 0)) (Concat Sequential (Single (Bool False)) (Single (Switch (Int 1) (Int 7) (Int 8))))";
    eval(flat, &[]).prints("[8]\n");
    eval(flat, &["--as-printed=E-Switch"]).prints("[7]\n");
    eval(flat, &["--as-printed=E-DoWhileFalse"]).prints("8\n");
    eval(flat, &["--as-printed"]).prints("[7]\n");
    eval(flat, &["--as-printed", "--strict"]).prints("7\n");
    eval(flat, &["--as-printed=E-IfTrue"]).prints("[8]\n").says(&["cannot run"]);
}

#[test]
fn a_full_state_has_the_body_of_a_function_without_a_name() {
    eval("Call (Function IntT (Int 7)) Empty", &["--full"]).shows(&["⟨Call (Function IntT (Int 7)) Empty, []"]);
}

#[test]
fn a_missing_argument_is_pointed_out() {
    eval("Get (Arg (TupleT IntT)) 0", &[]).exits(4).says(&["--arg"]);
    assert!(!eval("Get (Arg (TupleT IntT)) 0", &["--arg", "[]"]).stderr.contains("--arg"));
}

#[test]
fn each_concluded_judgment_is_one_step() {
    // 1 for the input, 2 rounds of 9 and a rule each, and the `Arg` that begins the second.
    let text = "(let n (Arg IntT)) DoWhile (Int 0) (Concat par (Single (LessThan n (Int 1))) (Single (Add n (Int 1))))";
    eval(text, &["--max-steps", "22"]).exits(0).prints("2\n");
    eval(text, &["--max-steps", "21"]).exits(5);
    let lines = eval(text, &["--trace", "--format", "json"]).json_lines();
    let rules: Vec<_> = [11, 12, 22].map(|step| lines[step]["rule"].clone()).into();
    assert_eq!(rules, ["E-DoWhileTrue", "E-Arg", "E-DoWhileFalse"]);
}

#[test]
fn blocks_are_apart_and_a_pointer_may_leave_its_block_and_return() {
    let far = "(PtrAdd (PtrAdd a (Int 9000000000000)) (Int -8999999999999))";
    let writes = format!("(Concat sequ (Write {far} (Int 5)) (Write b (Int 6)))");
    let body = format!("(Concat sequ {writes} {})", tuple(&["(Load (PtrAdd a (Int 1)))", "(Load b)", "b"]));
    gives(&format!("{ELEMENTS} Let {} {body}", tuple(&["(Alloc (Int 2) IntT)"; 2])), "[5, 6, ℓ1]");
}

#[test]
fn stuck_names_the_rule_the_premise_and_the_values() {
    for (text, message) in [
        ("Add (Int 1) (Bool True)", "E-Add needs v₂ to be an integer, but it is true"),
        ("If (Int 1) Empty Empty", "E-IfTrue needs the value of c to be true or false, but it is the integer 1"),
        ("Switch (Int 2) Empty Empty", "E-Switch needs 0 ≤ i ≤ 1, but here i is 2"),
        ("Switch (Int -1) Empty", "E-Switch needs 0 ≤ i ≤ 0, but here i is -1"),
        ("Switch (Int 0)", "E-Switch needs a branch eᵢ"),
        ("Load (Int 4)", "E-Load needs v to be a pointer"),
        ("Load (PtrAdd (Alloc (Int 2) IntT) (Int -1))", "it is ℓ0-1, and ℓ0 has 2 cells"),
        ("Write (PtrAdd (Alloc (Int 2) IntT) (Int 2)) Empty", "E-Store needs vₚ to be a cell of M"),
        ("Alloc (Int -1) IntT", "E-Alloc needs n ≥ 0"),
        ("Get (Single Empty) 1", "here i is 1 and the tuple [[]] has 1 element"),
        ("Get (Single Empty) -1", "here i is -1"),
        ("Concat rev (Int 1) Empty", "E-ConcatRev needs v₁ to be a tuple"),
        ("Div (Int 1) (Int 0)", "E-Div needs v₂ ≠ 0"),
        ("Div Empty (Int 0)", "E-Div needs v₁ to be an integer"),
        ("Eq (Bool True) (Bool True)", "E-Eq needs v₁ to be an integer"),
        ("DoWhile Empty (Single (Int 0))", "E-DoWhileFalse needs the body to give [⊥, v], but it gives the tuple [0]"),
        ("DoWhile (Int 0) (Single (Bool True))", "E-DoWhileTrue needs the body to give [⊤, α″]"),
    ] {
        eval(text, &[]).exits(4).says(&[message, "-e:1:"]);
    }
    eval("Switch (Int 0) Empty", &["--as-printed"]).exits(4).says(&["needs 1 ≤ i ≤ 1"]);
}

#[test]
fn a_stuck_call_shows_who_called() {
    let text = "(Program (Function \"main\" IntT IntT\n(Call \"f\" Empty))\n(Cons (Function \"f\" IntT IntT\n(Not Empty)) Nil))";
    run("a.tree", text, &[]).exits(4).says(&["f at a.tree:4:1\n", "main at a.tree:2:1\n"]);
}

#[test]
fn an_argument_is_written_as_values_are_printed() {
    for value in ["-3", "true", "[]", "[[], [1, [false]], 2]"] {
        eval("Arg IntT", &["--arg", value]).prints(&format!("{value}\n"));
    }
    for value in ["", "[1", "1]", "[1,]", "[,]", "1 2", "[1] 2", "[[]1]", "x"] {
        eval("Empty", &["--arg", value]).exits(2).says(&["is not a value"]);
    }
}

#[test]
fn let_names_a_term_of_any_sort_and_the_last_one_runs() {
    let text = "(let t (Base (IntT))) (let op (Add)) (let one (Const (Int 1) t)) (let cases (Cons one (Nil)))
        (let a (InFunc \"f\")) (let f (Function \"f\" t t (InContext a (Bop op (Arg (FuncScope) t) (Switch (Int 0) cases)))))
        (let PROG (Program f (Nil)))";
    eval(text, &["--arg", "4"]).prints("5\n");
}

#[test]
fn a_malformed_term_is_told_how_it_is_written() {
    for (text, message) in [
        ("(Add (Int 1))", "expected `(Add expr expr)`"),
        ("(Not 1)", "as an expression, 1 is `(Int 1)`"),
        ("(dowhile Empty Empty)", "it is spelled `DoWhile`"),
        ("(Single x)", "`x` is not defined"),
        ("(Single (Int 1)", "this is never closed"),
        ("(Int 1) (Int 2)", "expected the end of the file"),
        ("(let x Empty) (let x Empty) x", "`x` is defined twice"),
        ("(Call \"f\" Empty)", "there is no function \"f\""),
        ("(let f (Function \"f\" IntT IntT Empty)) (Program f (Cons f Nil))", "\"f\" is defined twice"),
        ("(Switch (Int 0) IntT)", "expected an expression, found a type"),
        ("IntT", "expected an expression or a Program"),
        ("; nothing", "only comments"),
        ("Add(1, 2)", "there are no commas"),
        ("(+ (Int 1) (Int 2))", "`+` is written `(Add a b)`"),
        ("(Int 1) // one", "a comment starts with `;`"),
        ("42", "42 is `(Int 42)`"),
        ("(While Empty Empty)", "the only loop is"),
        ("(Ad Empty Empty)", "did you mean `Add`?"),
        ("(Arg int)", "it is spelled `IntT`"),
        ("(Arg 0)", "`(Get (Arg type) 0)`"),
        ("(Concat Empty Empty)", "the order comes first"),
        ("(Let x (Int 1) x)", "there are no variables"),
        ("Function \"main\" IntT IntT (Call \"mian\" Empty)", "did you mean \"main\"?"),
        ("(Int −1)", "Unicode minus sign (U+2212)"),
        ("(Call “f” Empty)", "curly quote"),
    ] {
        eval(text, &[]).exits(3).says(&[message]);
    }
}

#[test]
fn strict_takes_only_figure_1() {
    for text in ["Div (Int 1) (Int 1)", "Bop (Eq) (Int 1) (Int 1)", "Concat rev Empty Empty", "Int -1"] {
        eval(text, &[]).exits(0);
        eval(text, &["--strict"]).exits(3).says(&["is not in Figure 1"]);
    }
}

#[test]
fn check_applies_the_typing_rules() {
    semrun(&["check", "examples/tree/figure-1.tree", "examples/tree/gcd.tree", "examples/tree/squares.tree"]).exits(0);
    for (text, message) in [
        ("Let (Int 1) (Arg BoolT)", "must be IntT, but is BoolT"),
        ("(let x (Arg IntT)) Add (Let (Int 1) x) (Let Empty x)", "must be (TupleT), but is IntT"),
        ("If (Arg BoolT) (Arg IntT) (Int 1)", "must be BoolT, but is IntT"),
        ("Single Empty", "the operand of Single must be"),
        ("Print Empty", "the operand of Print must be"),
        ("Get (Concat par (Single (Int 1)) Empty) 1", "out of range for a tuple of 1 element"),
        ("Concat par Empty (Int 1)", "must be a tuple"),
        ("Write (Alloc (Int 1) BoolT) (Int 1)", "must be BoolT, but is IntT"),
        ("Alloc (Int 1) (TupleT)", "must be IntT or BoolT"),
        ("Switch (Int 0)", "at least one branch"),
        ("Switch (Int 0) Empty Empty (Int 1)", "this branch"),
        ("DoWhile (Int 1) Empty", "the input of DoWhile must be a tuple"),
        ("DoWhile (Single (Int 1)) (Single (Bool True))", "must be (TupleT BoolT IntT), but is (TupleT BoolT)"),
        ("Call (Function IntT Empty) Empty", "the argument of Function must be IntT"),
        ("Not (Call (Function IntT (Arg IntT)) (Int 1))", "must be BoolT, but is IntT"),
        ("Function \"f\" IntT IntT Empty", "the body of f must be IntT"),
    ] {
        check(text).exits(3).says(&[message]);
    }
    check("Assume (InLet (Not Empty)) Empty").exits(0);
}

#[test]
fn tuples_survive_collection_in_a_long_loop_in_flat_memory() {
    // b is a nested tuple that is only passed on, and c points to a cell that holds a tuple.
    let input = tuple(&["(Int 0)", "(Single (Single (Int 7)))", "(Alloc (Int 1) IntT)"]);
    let store = "(If (Eq a (Int 5)) (Write c (Single a)) Empty)";
    let body = tuple(&["(LessThan a (Int 200000))", "(Add a (Int 1))", "b", "c"]);
    let text =
        format!("{ELEMENTS} Let (DoWhile {input} (Concat sequ {store} {body})) {}", tuple(&["a", "b", "(Load c)"]));
    eval(&text, &["--max-memory", "64K"]).exits(0).prints("[200001, [[7]], [5]]\n");
}

#[test]
fn calls_nest_half_a_million_deep_and_no_deeper_than_allowed() {
    let text = "(let n (Arg IntT))
        Function \"f\" IntT IntT (If (Eq n (Int 0)) n (Add (Int 1) (Call \"f\" (Sub n (Int 1)))))";
    eval(text, &["--arg", "500000"]).prints("500000\n");
    eval(text, &["--arg", "9", "--max-depth", "10"]).prints("9\n");
    eval(text, &["--arg", "10", "--max-depth", "10"]).exits(5).says(&["--max-depth"]);
    eval(text, &["--arg", "500000", "--max-memory", "1M"]).exits(5).says(&["--max-memory"]);
}

#[test]
fn memory_bounds_one_huge_block_and_a_doubling_tuple() {
    eval("Alloc (Int 9223372036854775807) IntT", &[]).exits(5).says(&["--max-memory"]);
    let text = "(let t (Arg IntT)) DoWhile (Single (Int 1)) (Concat par (Single (Bool True)) (Concat par t t))";
    eval(text, &["--max-memory", "8M"]).exits(5).says(&["--max-memory"]);
}

#[test]
fn a_watched_run_meets_the_memory_limit_where_a_plain_one_does() {
    eval("Print (Alloc (Int 61000) IntT)", &["--max-memory", "1M", "--last", "2"]).exits(0).shows(&["after 3 steps"]);
    let nests = "DoWhile (Int 0) (Concat Sequential (Single (Bool True)) (Single (Single (Single (Arg IntT)))))";
    for size in ["1K", "20K", "33K", "47K", "100K"] {
        let plain = eval(nests, &["--max-memory", size]);
        let traced = eval(nests, &["--max-memory", size, "--format", "json"]).exits(5).json_lines();
        let steps = &traced.last().unwrap()["steps"];
        assert!(plain.exits(5).stderr.replace(',', "").contains(&format!("after {steps} step")), "{}", plain.stderr);
    }
}

#[test]
fn a_tuple_that_shares_its_parts_is_printed_whole_or_meets_a_limit() {
    let doubled = |times| {
        let pair = "(let pair (Concat Sequential (Single (Arg IntT)) (Single (Arg IntT))))";
        format!("{pair} {}", (0..times).fold("(Int 1)".to_owned(), |e, _| format!("(Let {e} pair)")))
    };
    gives(&doubled(19), &(0..19).fold("1".to_owned(), |v, _| format!("[{v}, {v}]")));
    eval(&doubled(60), &["--max-memory", "8M"]).exits(5).prints("").says(&["--max-memory"]);
    eval(&doubled(60), &["--timeout", "0.05"]).exits(5).prints("").says(&["--timeout"]);
}

#[test]
fn a_truth_value_frees_the_tuple_that_it_is_stored_over() {
    let large = (0..9).fold("(Single b)".to_owned(), |e, _| format!("(Let {e} (Concat Sequential arg arg))"));
    let next = tuple(&["(LessThan b (Int 999))", "a", "(Add b (Int 1))"]);
    let text = format!(
        "{ELEMENTS} (let cell (Bop (PtrAdd) a b)) (Get (DoWhile {}
            (Concat Sequential (Concat Sequential (Write cell {large}) (Write cell (Bool True))) {next})) 1)",
        tuple(&["(Alloc (Int 1000) IntT)", "(Int 0)"])
    );
    eval(&text, &["--max-memory", "1M"]).exits(0).prints("1000\n");
}

#[test]
fn shared_terms_load_and_check_once() {
    let doubling = |first: &str, join: &str| -> String {
        let lets: String = (0..100).map(|n| format!("(let t{} ({join} t{n} t{n}))\n", n + 1)).collect();
        format!("(let t0 {first})\n{lets}(If (Bool True) t0 t100)")
    };
    let sums = doubling("(Int 1)", "Add");
    eval(&sums, &["--trace", "--full"]).exits(0).shows(&["value 1"]);
    check(&sums).exits(0);
    gives(&doubling("(Single (Int 1))", "Concat par"), "[1]");
    check(&doubling("(Single (Int 1))", "Concat par")).exits(5).says(&["too long to check"]);
    check(&doubling("Empty", "Concat par")).exits(0);
}

#[test]
fn deep_nesting_works_and_is_refused_beyond_the_limit() {
    let nest = |depth: usize| format!("{}Empty{}", "(Concat par ".repeat(depth), " (Single (Int 1)))".repeat(depth));
    let folder =
        Folder::with(&[("deep.tree", &format!("Get {} 99999", nest(100_000))), ("deeper.tree", &nest(1_001_000))]);
    folder.semrun(&["deep.tree"]).prints("1\n");
    folder.semrun(&["check", "deep.tree"]).exits(0);
    folder.semrun(&["--last", "1", "--full", "deep.tree"]).shows(&["value 1"]);
    folder.semrun(&["deeper.tree"]).exits(5).says(&["nests more than 1,000,000"]);
}

#[test]
fn the_debugger_reads_the_argument_and_memory() {
    let folder = Folder::with(&[("a.tree", "(let p (Arg IntT))\n(Let (Alloc (Int 2) IntT)\n(Write p (Int 5)))")]);
    let ran = folder.semrun_with_input(&["debug", "a.tree"], "step 2\nprint Arg\nwatch l0+0\ncontinue\nprint l0\n");
    ran.shows(&["Arg = ℓ0", "E-Store", "⟨5, ?⟩"]);
}

fn random(seed: usize, size: &str) -> String {
    semrun(&["gen", "--lang", "tree", "--seed", &seed.to_string(), "--size", size]).stdout
}

/// Steps that nobody watches take another path, which must leave the same state wherever it stops.
#[test]
fn a_late_trace_is_the_end_of_the_whole_one() {
    for seed in 0..40 {
        let folder = Folder::with(&[("a.tree", &random(seed, "6"))]);
        let options = ["--max-steps", "1500", "--full", "--format", "json", "a.tree"];
        let trace = folder.semrun(&options).json_lines();
        let from = 2 + seed * 37 % (trace.len() - 2);
        let mut late = folder.semrun(&[&options[..], &["--from", &from.to_string()]].concat()).json_lines();
        // The first line that is shown also has what the earlier steps printed.
        late[1].as_object_mut().unwrap().shift_remove("unshown_output");
        assert!(late[1..] == trace[from..], "seed {seed}, from step {from}");
    }
}

#[test]
fn a_printed_judgment_reads_back() {
    for seed in 0..12 {
        let folder = Folder::with(&[("a.tree", &random(seed, "2"))]);
        let sheet = folder.semrun(&["--blank", "rules", "--full", "--max-steps", "100", "a.tree"]).stdout;
        // In ASCII it is not the text that a trace prints, so it has to be read.
        let typed = sheet.replace("[____________]", "").replace('⟨', "<").replace('⟩', ">").replace('⇓', "=>");
        folder.write("answer", typed);
        folder.semrun(&["verify", "answer", "a.tree", "--partial"]).exits(0);
    }
}

#[test]
fn a_plain_random_program_has_types_and_one_ending() {
    for seed in ["1", "2", "3", "4"] {
        let program = semrun(&["gen", "--lang", "tree", "--plain", "--size", "5", "--seed", seed]).stdout;
        let folder = Folder::with(&[("a.tree", &program)]);
        folder.semrun(&["check", "a.tree"]).exits(0);
        assert_eq!(folder.semrun(&["--all", "a.tree"]).stdout.lines().count(), 1, "{program}");
    }
}

#[test]
fn all_gives_both_orders_of_a_parallel_concat_and_says_if_they_differ() {
    let all = |program: &str| semrun(&["--lang", "tree", "--all", "-e", program]);
    let race = "(let p (Arg (PointerT IntT)))
        (Let (Alloc (Int 1) IntT)
          (Concat Sequential (Concat Parallel (Write p (Int 1)) (Write p (Int 2))) (Single (Load p))))";
    all(race).exits(0).prints("[2]\n[1]\n").says(&["E-ConcatPar leaves open differ"]);
    let logs = "⟨[], ([], [1, 2])⟩\n⟨[], ([], [2, 1])⟩\n";
    all("Concat Parallel (Print (Int 1)) (Print (Int 2))").exits(0).prints(logs).says(&["2 endings"]);

    let wide = (0..60).fold("Empty".to_owned(), |rest, _| format!("(Concat Parallel Empty {rest})"));
    let alike = all(&format!("Concat Reversed (Single (Div (Int -7) (Int 2))) {wide}"));
    assert_eq!((alike.exit, &*alike.stdout, &*alike.stderr), (0, "[-3]\n", ""));
}

#[test]
fn an_answer_spells_pointers_and_cells() {
    for (answer, exit) in [
        ("<PtrAdd (Alloc (Int 1) IntT) (Int -2),[],s0>=><l0-2,s1>", 0),
        ("<PtrAdd (Alloc (Int 1) IntT) (Int -2)> => ℓ0-2", 0),
        ("<Alloc (Int 2) IntT> => <la, ([la |-> <?, ?>], [])>", 0),
        ("<Let (Alloc (Int 1) IntT) (Store Arg (Int 5))> => <[], ([l0 |-> 5], [])>", 0),
        ("<Let (Alloc (Int 1) IntT) (Store Arg (Int 5))> => <[], ([l0 |-> <?>], [])>", 1),
        ("<Let (Alloc (Int 1) IntT) (Print (Single Arg))> => <[], (M, [[l0+0]])>", 0),
    ] {
        Folder::with(&[]).semrun_with_input(&["verify", "-", "--lang", "tree", "--partial"], answer).exits(exit);
    }
}

#[test]
fn an_answer_may_use_either_spelling_and_the_names_of_the_program() {
    let program = "(let int IntT) (let one (Int 1)) (let f (Function int (Arg int)))
        (Switch (Int 0) (Assume (InLet one) (Print (Call f (Add one (Int 1))))) Empty)";
    let verify = |answer: &str| {
        let options = ["verify", "-", "--lang", "tree", "--partial", "-e", program];
        Folder::with(&[]).semrun_with_input(&options, answer)
    };
    for right in [
        "<Switch ...> => <[], ([], [2])>",
        "<Switch (Const (Int 0)) (Cons (InContext (InLet one) ...) (Cons (empty) (Nil))), [], sigma0> => <[], s1>",
        "<Switch ... (Assume (Uop (Print) (Call f (Bop (Add) (Int 1) one))) (InLet ...)) ..., α, (M, L)>",
        "<Switch (Int 0) (Assume ... (Print (Call (Function int (Arg IntT)) ...))) Empty> => <[], (M, [..., 2])>",
        "<Switch ..., [], (M, L)> => <[], (M, L ++ 2)>",
    ] {
        verify(right).exits(0);
    }
    let same_log = "<Switch ..., [], (M, L)> => <[], (M, L)>";
    for wrong in
        [same_log, "<Switch one ...> => []", "<Switch ... Empty Empty> => []", "<Switch ...> => <[], ([], [3])>"]
    {
        verify(wrong).exits(1);
    }
}

#[test]
fn an_answer_may_take_the_right_operand_of_a_parallel_concat_first() {
    let answer = "\
<Concat Parallel (Print (Int 1)) (Print (Int 2)), [], s0> => <[], (M, [2, 1])>
  <Print (Int 2), [], s0> => <[], s1>
    <Int 2> => 2
  <Print (Int 1), [], s1> => <[], s2>
    <Int 1> => 1";
    let verify = |answer: &str| Folder::with(&[]).semrun_with_input(&["verify", "-", "--lang", "tree"], answer);
    verify(answer).exits(0);
    verify(&answer.replace("[2, 1]", "[1, 2]")).exits(1);
    verify(&answer.replace("Parallel", "Sequential")).exits(1);
}
