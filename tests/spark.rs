//! Spark, as a user runs it. Each expected result is worked out from the rules and docs/spark.md.

use serde_json::json;

use crate::support::{Ran, run};

fn spark(text: &str, options: &[&str]) -> Ran {
    run("a.spark", text, options)
}

#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    for (text, value) in cases {
        let ran = spark(text, &[]);
        assert_eq!((ran.exit, ran.stdout.trim_end()), (0, *value), "{text}\n{}", ran.stderr);
    }
}

/// The rules of each step, outermost first.
fn derivations(text: &str) -> Vec<String> {
    let lines = spark(text, &["--trace", "--format", "json"]).json_lines();
    let steps = lines.iter().filter(|line| line["rule"].is_string());
    let rules = steps.map(|step| step["via"].as_array().unwrap().iter().chain([&step["rule"]]));
    rules.map(|rules| rules.map(|rule| rule.as_str().unwrap()).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn operators_have_the_precedence_of_c() {
    gives(&[
        ("[1 + 2 * 3, 7 - 2 - 1, 1 << 2 + 1, 1 | 6 ^ 3 & 2, -2 * -3, ~5, +4]", "[7, 4, 8, 5, 6, -6, 4]"),
        ("[1 < 2 == true, true || false && false, !true == false]", "[true, true, true]"),
        ("[len(0 ..< 1 + 2), len(1 ... 3), len(3 ..< 1), (5 ... 9)[1], 0 ..< 3 == 0 ... 2]", "[3, 3, 0, 6, true]"),
        ("let x = 6; x -= 1; x *= 4; x /= 3; x %= 4; x <<= 3; x |= 1; x", "17"),
    ]);
}

#[test]
fn integers_are_unbounded_and_division_rounds_toward_zero() {
    gives(&[
        ("[7 / 2, -7 / 2, 7 % -2, -7 % 2, -1 >> 100, 0x1F, 0b101]", "[3, -3, 1, -1, -1, 31, 5]"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        (
            "const least = -9223372036854775808; print(least / -1, least % -1, -least)",
            "9223372036854775808 0 9223372036854775808",
        ),
        (
            "[1 << 63, (1 << 64) >> 63, (1 << 64) - (1 << 64) == 0, -(1 << 64) / 3 % 10]",
            "[9223372036854775808, 2, true, -5]",
        ),
        ("for i in 1 << 64 ... (1 << 64) + 1 do print(i) end", "18446744073709551616\n18446744073709551617"),
    ]);
}

#[test]
fn reals_print_with_a_point() {
    gives(&[
        ("[4.0 / 2, 1 + 0.5, 7.5 % 2, 1e30, -0.25]", "[2.0, 1.5, 1.5, 1.0e30, -0.25]"),
        ("[1 == 1.0, 2 > 1.5, try 1.0 / 0 else nil]", "[true, true, nil]"),
    ]);
}

#[test]
fn strings_count_characters_and_lists_are_shared() {
    gives(&[
        (
            r#"print("né" + "e", len("née"), "née"[2], "a" < "b", ["a\n\"", str([1])])"#,
            r#"née 3 e true ["a\n\"", "[1]"]"#,
        ),
        ("let a = [1]; let b = a; let c = a + a; b[0] = 2; push(b, 3); [a, c, a == [2, 3]]", "[[2, 3], [1, 1], true]"),
        ("let a = [1]; push(a, a); let b = [1]; push(b, [1, b]); print(a, a == b)", "[1, [...]] true"),
        ("[try [1][-1] else 0, try \"\"[0] else 1, try next(iterator([])) else 2]", "[0, 1, 2]"),
    ]);
}

#[test]
fn surprises_of_the_document_are_kept() {
    gives(&[
        ("fn loud() do print(1); true end; false && loud()", "1\nfalse"),
        ("match 1 case 2 do print(2) end end; 3", "3"),
        ("try do throw 1.0 end catch Int as e do print(1) end catch Any as e do print(2) end", "2"),
        ("fn f() do if true do 1 end end; [f()]", "[nil]"),
    ]);
}

#[test]
fn newlines_end_statements_only_where_they_can() {
    gives(&[
        ("let x =\n1 +\n2\nlet y = [x,\n(x\n* 2)\n]\ny", "[3, 6]"),
        ("let x = if false\nthen\n1\nelse\n2\n-x", "-2"),
        ("let n = 0\nwhile n < 2\ndo\nn += 1\nend\ndo print(n) end", "2"),
        ("print(fn(x: List<List<Int>>) -> Int do\nlet y = x /* é */\ny // last\nend(1))\r\n", "1"),
    ]);
}

#[test]
fn a_step_is_a_chain_of_congruence_rules_and_one_rule_that_works() {
    assert_eq!(
        derivations("let x = 1 + 2 * 3; skip"),
        ["ST-SeqStep ST-LetStep E-BinaryOpRight E-BinaryOp", "ST-SeqStep ST-LetStep E-BinaryOp", "ST-Let",]
    );
    assert_eq!(
        derivations("let b = true; while b do b = false end; 1"),
        [
            "ST-Let",
            "ST-SeqStep ST-If E-Var",
            "ST-SeqStep ST-IfTrue",
            "ST-SeqStep ST-Assign",
            "ST-SeqStep ST-If E-Var",
            "ST-SeqStep ST-IfFalse",
            "ST-SeqSkip",
        ]
    );
    assert_eq!(derivations("skip; 1"), ["ST-SeqSkip"]);
    assert_eq!(derivations("try -(throw 1) else 2"), ["E-TryElse ST-ThrowOut", "E-TryElse ST-Throw", "E-TryElseThrow"]);
    assert_eq!(
        derivations("try do throw 1 end catch Bool as b do end"),
        ["ST-TryCatchNext", "ST-TryCatchNotCaught", "ST-Throw",]
    );
}

#[test]
fn as_printed_a_failed_match_goes_past_calls_and_handlers_to_the_nearest_fallback() {
    let text = "fn f() do try do match 1 case 2 => 3 end end catch _ do print(0) end end; 1 + (try -f() else 4)";
    let lines = spark(text, &["--as-printed", "--trace", "--full", "--format", "json"]).json_lines();
    let [.., failed, caught, _, end] = &lines[..] else { panic!("{lines:?}") };
    assert_eq!(
        failed["state"]["term"],
        "1 + ⟦(try -{try do error(<MatchFailure>) end catch _ do print(0) end} else 4)⟧"
    );
    assert_eq!((&caught["rule"], &caught["via"]), (&json!("E-TryElseThrow"), &json!(["E-BinaryOpRight"])));
    assert_eq!(end["value"], "5");
}

#[test]
fn an_annotation_may_touch_its_equals_sign() {
    gives(&[
        ("let a: List<Int>=[1]; const b: List<List<Int>>=\n[a]; b", "[[1]]"),
        ("let n: Int = 8; n >>= 1; fn f(x: Int) do x >= n end; f(4)", "true"),
    ]);
}

#[test]
fn a_trace_marks_the_redex_and_what_changed() {
    let lines = spark("let xs = [1]; xs[0] = 2 + 3; xs", &["--trace", "--format", "json"]).json_lines();
    assert_eq!(lines[2]["changed"], json!(["xs ↦ ℓ1", "ℓ1 ↦ @1", "ℓ1 ↦ var"]));
    assert_eq!(lines[3]["state"]["term"], "@1[0] = ⟦2 + 3⟧; xs");
    assert_eq!(lines[5]["changed"], json!(["@1 ↦ [5]"]));
}

/// The terms of a run under `--full`, from the first state on.
fn terms(text: &str) -> Vec<String> {
    let lines = spark(text, &["--trace", "--full", "--format", "json"]).json_lines();
    lines.iter().filter_map(|line| Some(line["state"]["term"].as_str()?.replace(['⟦', '⟧'], ""))).collect()
}

#[test]
fn a_full_state_has_each_environment_that_the_run_goes_back_to() {
    assert_eq!(terms("let x = 1; if true do let x = 2 end; x")[2], "{let x = 2}{x ↦ ℓ1}; x");
    assert_eq!(terms("let x = 1; skip; let x = 2; x")[2], "let x = 2; x");
    assert_eq!(terms("do let x = 1; x end")[1], "do {x}{} end");
    assert_eq!(terms("let y = 1; (fn(n) do n end)(2)")[3], "call({y ↦ ℓ1}, n)");
    assert_eq!(terms("while true do break end")[1], "({break}{}; while true do break end)");
    assert_eq!(terms("if true do 1 end")[1], "{1;}{}");
}

#[test]
fn a_full_state_tells_closures_apart_and_values_from_expressions() {
    let closures = "fn mk(n) do fn() do n end end; const a = mk(1); const b = mk(2); 0";
    let shown = ["ℓ2 ↦ <fn#2() do n end, {n ↦ 1}>", "ℓ3 ↦ <fn#3() do n end, {n ↦ 2}>"];
    spark(closures, &["--trace", "--full"]).shows(&shown);
    spark("let x = 1; (fn(r) do r end)(&x)", &["--trace", "--full"]).shows(&["{r ↦ <ℓ1>}"]);
    assert_eq!(terms("-3"), ["-(3)", "-3"]);
    assert_eq!(terms("0 ..< 3"), ["0 ..< 3", "<0..<3>"]);
    assert_eq!(terms("MatchFailure"), ["MatchFailure", "<MatchFailure>"]);
    assert_eq!(terms("let x = 1; &(if true then x else x)")[2], "&(x)");
}

#[test]
fn a_guard_sees_x_only_in_the_premise() {
    spark("match 2 as x case 1 => 0 case if x > 1 => x end", &["--derivation", "--full"]).shows(&[
        "→ ⟨{}, {}, {}, match 2 as x case if x > 1 => x end⟩",
        "⟨{x ↦ 2}, {}, {}, ⟦2 > 1⟧⟩ → ⟨{x ↦ 2}, {}, {}, true⟩",
    ]);
}

#[test]
fn the_derivation_of_a_deep_step_leaves_out_its_middle() {
    let ran = spark("fn f(n) do if n == 0 then 0 else 1 + f(n - 1) end; f(30)", &["--derivation"]);
    ran.exits(0).shows(&["levels left out"]);
    assert!(ran.stdout.split("\n\n").all(|tree| tree.lines().count() < 50));
}

#[test]
fn each_repair_runs_as_printed_by_itself() {
    let cases = [
        ("ST-ScopeExit", "do let x = 2 end"),
        ("ST-IfTrue", "if true do let x = 2 end"),
        ("ST-IfFalse", "if false do else let x = 2 end"),
        ("E-Call", "(fn(x) do end)(2)"),
        ("E-MatchCase", "match 2 as x case 2 => 0 end"),
        ("E-MatchIfStep", "try match 2 as x case if x < 0 => 0 end else 0"),
        ("E-MatchIfTrue", "match 2 as x case if true => 0 end"),
        ("ST-MatchCase", "match 2 as x case 2 do end end"),
        ("ST-MatchIfStep", "match 2 as x case if x < 0 do end end"),
        ("ST-MatchIfTrue", "match 2 as x case if true do end end"),
        ("ST-TryCatchNoThrow", "try do let x = 2 end"),
        ("ST-TryCatchThrow", "try do throw 2 end catch Int as x do end"),
    ];
    for (printed, _) in cases {
        // Each case binds a name of its own, which outlives it only if its rule runs as printed.
        let bodies = cases.iter().enumerate().map(|(index, (_, text))| text.replace('x', &format!("x{index}")));
        let names: Vec<_> = (0..cases.len()).map(|index| format!("x{index}")).collect();
        let declarations = names.iter().map(|name| format!("let {name} = 1"));
        let text = declarations.chain(bodies).chain([format!("print({})", names.join(", "))]).collect::<Vec<_>>();
        let expected = cases.map(|(rule, _)| if rule == printed { "2" } else { "1" }).join(" ");
        spark(&text.join("\n"), &[&format!("--as-printed={printed}")]).prints(&(expected + "\n")).says_nothing();
    }
    spark("1", &["--as-printed=ST-SeqSkip"]).exits(0).says(&["ST-SeqSkip cannot run as printed"]);
}

#[test]
fn as_printed_a_guard_binds_its_name_within_a_call_too() {
    let text = "fn f() do 1 + 1 end; match 3 as x case if f() == 2 do end end";
    let lines = spark(text, &["--as-printed=ST-MatchIfStep", "--trace", "--full", "--format", "json"]).json_lines();
    let addition = lines.iter().find(|line| line["rule"] == "E-BinaryOp").unwrap();
    assert_eq!(addition["state"]["environment"], json!({"x": "3"}));
}

#[test]
fn as_printed_a_long_loop_takes_no_more_memory() {
    let text = "fn f() do end; let i = 0; while i < 20000 do let j = i; try do let k = j end; i += 1 end; f(); 1";
    for option in ["--as-printed", "--as-printed=ST-IfTrue,ST-TryCatchNoThrow"] {
        spark(text, &[option, "--max-memory", "256K"]).exits(0);
    }
}

#[test]
fn the_rules_have_every_printed_premise_and_definition() {
    let ran = crate::support::semrun(&["rules", "--lang", "spark", "--format", "json"]);
    let rules: Vec<serde_json::Value> = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(rules.iter().filter(|rule| rule.to_string().contains("v ∈ 𝒱")).count(), 11);
    ran.shows(&["e₁[e₂] ≝ subscript(e₁, e₂)", "while e do S end ≝", "for x in e do S end ≝"]);
}

#[test]
fn env_binds_variables() {
    spark("x += 1; if b then x else 0", &["--env", "x=4,b=true"]).exits(0).prints("5\n").says_nothing();
}

#[test]
fn a_habit_from_another_language_gets_its_place_and_what_to_write() {
    for (text, exit, place, advice) in [
        ("def f(x):\n  return x", 3, "1:1", "`fn name(a, b) do … end`"),
        ("int x = 1;", 3, "1:1", "`let x = 0`"),
        ("let x\nx = 1", 3, "1:5", "`let x = nil`"),
        ("if true:\n  1", 3, "1:8", "`do … end`"),
        ("while true\n  print(1)\nend", 3, "1:7", "`do` is missing"),
        ("if true do\n  1\nelif false do\n  2\nend", 3, "3:1", "`else if c do … end end`"),
        ("true and false", 3, "1:6", "`&&`"),
        ("for (let i = 0; i < 3; i++) do end", 3, "1:5", "`for i in 0 ..< n do … end`"),
        ("for i in 0..3 do end", 3, "1:11", "`a ..< b`"),
        ("let i = 0\ni++\nlet j = 1", 3, "2:2", "`x += 1`"),
        ("let f = x => x", 3, "1:11", "`fn name(a, b) do … end`"),
        ("let end = 1", 3, "1:5", "`end` is a keyword"),
        ("print(7 // 2)", 3, "1:", "`//` begins a comment"),
        ("x = 1", 4, "1:1", "`let x = …`"),
        ("print(True)", 4, "1:7", "`true` and `false`"),
        ("for i in 3 do end", 4, "1:10", "`for i in 0 ..< n do … end`"),
        ("1 < 2 < 3", 4, "1:1", "`a < b && b < c`"),
        ("fn f() do if true do 1 end end; f() + 1", 4, "1:33", "gives `nil` unless"),
        ("[1][-1]", 1, "1:1", "`xs[len(xs) - 1]`"),
    ] {
        spark(text, &[]).exits(exit).says(&[&format!("a.spark:{place}"), advice]);
    }
}

#[test]
fn two_signs_that_look_like_an_increment_get_a_warning() {
    spark("let i = 5\ni++\ni", &[]).prints("10\n").says(&["`++` changes no variable", "a.spark:2:2"]);
    spark("let i = 5; --i; i", &[]).prints("5\n").says(&["`--` changes no variable", "`x -= 1`"]);
    spark("let i = 5; i--1", &[]).prints("6\n").says_nothing();
}

#[test]
fn an_uncaught_throw_says_what_and_where() {
    let ran = spark("fn f() do\n  throw [1, \"a\"]\nend\nprint(0)\nf()", &[]);
    ran.exits(1).prints("0\n").says(&["uncaught throw: [1, \"a\"]", "a.spark:2:3", "f at a.spark:2:3"]);
    spark("[1, 2][2]", &[]).exits(1).says(&["IndexOutOfRange", "the index is 2 and the length is 2"]);
}

#[test]
fn a_stuck_state_names_its_premise_and_no_try_catches_it() {
    for (text, parts) in [
        ("const c = 1; c = 2", &["ST-Assign needs μ(ℓ) = var", "declared `const` here"][..]),
        ("fn f(n) do n = 2 end; f(1)", &["ST-Assign needs μ(ℓ) = var", "`let n = n`"]),
        ("const c = 1; store(&c, 2)", &["needs μ(ℓ) = var", "declared `const` here"]),
        ("do let x = 1 end; x", &["E-Var needs x ∈ dom(ρ)", "not in scope"]),
        ("fn f() do g() end; skip; fn g() do end; f()", &["`g` is unbound", "bound only later"]),
        ("fn f()[y] do end", &["ST-FnDef needs y ∈ dom(ρ)"]),
        ("fn f(a) do end; f()", &["E-Call needs |params| = n", "1 parameter and n is 0"]),
        ("try 1 + true else 0", &["E-BinaryOp needs", "an Int and a Bool"]),
        ("while 0 do end", &["ST-IfTrue needs a Bool"]),
        ("match 1 case if nil => 2 end", &["E-MatchIfTrue needs a Bool"]),
        ("for x in 5 do end", &["iterator(5) has no value"]),
        ("3(4)", &["an Int cannot be called"]),
    ] {
        spark(text, &[]).exits(4).says(parts);
    }
}

#[test]
fn a_rejection_says_how_to_mend_the_program() {
    for (text, parts) in [
        (
            "fn f() do\n  while true do\n    skip\nend\n",
            &["`do` is never closed", "it is this one that lacks an `end`"][..],
        ),
        ("if true do\n  1\nend else\n  2\nend", &["a.spark:3:5", "`if c do … else … end`"]),
        ("1 + if true then 1 else 2", &["need parentheses"]),
        ("while true { }", &["`do … end`"]),
        ("while true do fn() do break end end", &["`break` is outside any loop"]),
        ("return 1", &["outside any function"]),
        ("fn f(a, a) do end", &["names `a` twice"]),
    ] {
        spark(text, &[]).exits(3).says(parts);
    }
}

#[test]
fn strict_allows_no_extension() {
    for text in ["fn f() do return end", "while true do break end", "while false do continue end", "[1][0] = 2"] {
        spark(text, &["--strict"]).exits(3).says(&["--strict"]);
    }
    for text in ["try 1 / 0 else 2", "try [][0] else 2"] {
        spark(text, &["--strict"]).exits(4);
    }
    spark("for x in [1] do print(x) end", &["--strict"]).exits(0).prints("1\n");
}

#[test]
fn recursion_and_a_throw_go_half_a_million_calls_deep() {
    gives(&[
        ("fn sum(n) do if n == 0 then 0 else n + sum(n - 1) end; sum(500000)", "125000250000"),
        ("fn dive(n) do if n == 0 then throw 1 else n + dive(n - 1) end; try dive(500000) else 7", "7"),
    ]);
    let countdown = "fn f(n) do if n == 0 then 0 else f(n - 1) end; f(9)";
    spark(countdown, &["--max-depth", "10"]).exits(0);
    spark(countdown, &["--max-depth", "9"]).exits(5).says(&["--max-depth"]);
}

#[test]
fn garbage_is_reclaimed_with_its_cycles() {
    let text = "let sum = 0
        for i in 0 ..< 100000 do
            let own = [str(i)]; push(own, own)
            fn count(n) do if n == 0 then len(own) else count(n - 1) end
            sum += count(1)
        end
        sum";
    spark(text, &["--max-memory", "256K"]).exits(0).prints("200000\n");
}

#[test]
fn whatever_grows_meets_the_memory_limit() {
    for text in [
        "let s = \"x\"; while true do s += s end",
        "let xs = [1]; while true do xs += xs end",
        "let xs = []; while true do push(xs, 1) end",
        "let f = nil; while true do const g = f; f = fn() do g end end",
        "let n = 3; while true do n *= n end",
        "1 << (1 << 70)",
        "fn f() do f() end; f()",
        "let xs = [1]; for i in 0 ..< 60 do xs = [xs, xs] end; xs",
    ] {
        spark(text, &["--max-memory", "4M"]).exits(5).says(&["--max-memory"]);
    }
}

#[test]
fn the_time_out_holds_within_a_step_that_prints() {
    let long_list = "let xs = [1 << 100000]; for i in 0 ..< 14 do xs += xs end; len(str(xs))";
    for text in ["print(1 << 16000000)", "1 << 16000000", "0 ..< (1 << 16000000)", long_list] {
        spark(text, &["--timeout", "0.05"]).exits(5).prints("").says(&["--timeout"]);
    }
    spark("let x = 1 << 16000000; [1, x] + 1", &[]).exits(4).says(&["[1, …"]);
}

#[test]
fn an_integer_beyond_the_reals_counts_as_infinite() {
    gives(&[("[(1 << 1024) * 1.0, -(1 << 5000) * 1.0, (1 << 1023) / 1e308 < 1]", "[inf, -inf, true]")]);
}

#[test]
fn deep_values_are_compared_printed_and_dropped() {
    let text = "fn nest(n) do let xs = []; for i in 1 ..< n do xs = [xs] end; xs end
        print(nest(200000) == nest(200000), nest(200000) == nest(200001))
        let wide = [1]; let other = [1]
        for i in 0 ..< 60 do wide = [wide, wide]; other = [other, other] end
        print(wide == other)
        nest(200000)";
    spark(text, &[]).exits(0).prints(&format!("true false\ntrue\n{}{}\n", "[".repeat(200_000), "]".repeat(200_000)));
}

#[test]
fn programs_nest_deeply_but_not_beyond_the_limit() {
    let nested = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("- ", ""), ("", " + 1"), ("if true do ", " end"), ("fn() do ", " end")] {
        spark(&nested(open, close, 100_000), &["--last", "1"]).exits(0);
    }
    for (open, close) in [("- ", ""), ("", " + 1")] {
        spark(&nested(open, close, 1_001_000), &[]).exits(5).says(&["1,000,000"]);
    }
}

#[test]
fn the_forms_of_sparks_own_guide_are_read() {
    for (program, printed) in [
        ("fn first(xs: List<Int>^) -> Int do xs[0] end\nfirst([4])", "4\n"),
        ("let f: fn (Int) -> Int = fn (n: Int) -> Int do n + 1 end\nf(3)", "4\n"),
        ("if 1 > 2 do\nprint(1)\nend else if 2 > 3 do\nprint(2)\nend else do\nprint(3)\nend", "3\n"),
        ("if true do\nif false do\nprint(1)\nend else do\nprint(2)\nend\nend", "2\n"),
        ("if false do if true do print(1) end else do print(2) end end", "2\n"),
        ("try do throw 1 end catch Oops as e do print(1) end catch _ do print(2) end", "2\n"),
    ] {
        run("a.spark", program, &[]).exits(0).prints(printed);
    }
}

#[test]
fn closures_of_one_name_are_told_apart() {
    let ran = run("a.spark", "fn h() do fn h() do 1 end; h end\n[h, h()]\n1", &["--trace"]);
    assert!(ran.stdout.contains("[<fn h") && !ran.stdout.contains("[<fn h>, <fn h>]"), "{}", ran.stdout);
}
