//! Vapor and Vapor-M, where the examples do not reach: each way to be rejected, warned or stuck.

use crate::support::{Folder, Ran, run, semrun};

fn vapor(body: &str, options: &[&str]) -> Ran {
    run("a.vapor", &format!("func Main()\n{body}\nret\nfunc F(a)\nret a\nconst C\n:F\nconst Empty\n"), options)
}

fn vaporm(body: &str, options: &[&str]) -> Ran {
    run("a.vaporm", &format!("func Main [in 0, out 1, local 1]\n{body}\nret\n"), options)
}

/// The page marks the premise that the message quotes.
#[track_caller]
fn assert_quotes_one_premise(ran: &Ran, language: &str) {
    let (name, reason) = ran.stderr.split_once("stuck: rule ").unwrap().1.split_once(" needs ").unwrap();
    let needs = reason.split_once(", but ").unwrap().0;
    let rules: serde_json::Value =
        serde_json::from_str(&semrun(&["rules", "--lang", language, name, "--format", "json"]).stdout).unwrap();
    let premises = rules[0]["premises"].as_array().unwrap().iter().map(|premise| premise.as_str().unwrap());
    assert_eq!(premises.filter(|premise| needs.contains(premise) || premise.contains(needs)).count(), 1, "{needs}");
}

#[test]
fn a_stuck_state_names_the_rule_the_premise_and_the_values() {
    for (body, message) in [
        (
            "p = HeapAllocZ(8)\nx = [p+8]",
            "rule (10) needs c′+c ≤ n, but here c′+c is 8 and n is 4, the offset of the last word of h0",
        ),
        ("p = HeapAllocZ(8)\nx = [p+2]", "rule (10) needs c ≥ 0 and c is divisible by 4, but here c is 2"),
        ("p = HeapAllocZ(8)\n[p - 4] = 1", "writes at byte -4 of h0"),
        ("p = Add(:C -8)\nx = [p+4]", "here c′ is -8"),
        ("p = 0\nx = [p]", "reads through a null pointer"),
        ("x = [:Empty]", "here c′+c is 0 and Empty is empty"),
        ("[:C] = 1", "here l is C, a `const` of G"),
        ("x = Add(:F 1)", "rule (2) needs E*(o₁) = c₁ to be an integer, but here the operand is the function F"),
        ("x = Add(:C :C)", "rule (3) needs E*(o₂) = c₂ to be an integer"),
        ("x = Lt(:C :Empty)", "two addresses in one block"),
        ("x = Sub(:C :Empty)", "rule sub-address"),
        ("x = MulS(2 :C)", "E*(o₂) is the value of the second operand"),
        ("x = call :F(1 2)", "one argument for each parameter, but here `F` has 1 parameter"),
        ("f = 3\nx = call f(1)", "to be the label of a function, but here `f` is the integer 3"),
        ("x = HeapAllocZ(6)", "E*(o) is a positive integer that is divisible by 4, but here it is 6"),
        ("x = HeapAllocZ(:F)", "rule (15)"),
        ("PrintIntS(:C)", "rule (16)"),
        ("l = :F\ngoto l", "rule goto-computed"),
    ] {
        let ran = vapor(&format!("PrintIntS(1)\n{body}"), &[]);
        assert_quotes_one_premise(ran.exits(4).prints("1\n").says(&[message, "Main at a.vapor:", "help: "]), "vapor");
    }
    vapor("Error(1)", &[]).exits(4).says(&["rule (17) needs E*(s) to be a string"]);
    let ran = vaporm("call :G\nret\nfunc G [in 2, out 0, local 0]\n$t0 = in[1]", &[]);
    assert_quotes_one_premise(
        ran.exits(4).says(&["vapor.jar", "rule (30)", "here c is 1 and the tuple has 1 word"]),
        "vapor-m",
    );
}

/// The states of a trace under `--full`.
fn full_states(ran: &Ran) -> Vec<String> {
    ran.json_lines().iter().filter_map(|line| Some(line.get("state")?.to_string())).collect()
}

const FULL_JSON: &[&str] = &["--trace", "--full", "--format", "json"];

#[test]
fn no_two_states_of_a_run_that_ends_print_alike() {
    for ran in [
        vapor("call :F(4)\ncall :F(4)", FULL_JSON),
        vaporm("call :G\ncall :G\nret\nfunc G", FULL_JSON),
        run("a.vapor", "func Main()\n[:A] = 1\n[:B] = 1\nret\nvar A\n0\nvar B\n0\n", FULL_JSON),
    ] {
        let states = full_states(ran.exits(0));
        assert_eq!(states.iter().collect::<std::collections::BTreeSet<_>>().len(), states.len(), "{states:#?}");
        assert!(!ran.stdout.contains("omitted"), "{}", ran.stdout);
    }
}

#[test]
fn a_full_trace_has_the_code_of_g_once_and_the_rest_of_a_block_after_error() {
    let ran = vapor("top: x = 1\nError(\"no\")\nx = 2\nend:", &["--trace", "--full"]);
    ran.exits(1).shows(&["F ↦ func F(a) ret a", "top ↦ x = 1; Error(\"no\"); x = 2; G(end), end ↦ ret]"]);
    ran.shows(&["[x ↦ 1], Error(\"no\"); x = 2; ret) stopped"]);
    assert_eq!(ran.stdout.matches("func Main").count(), 1);
}

#[test]
fn under_strict_a_name_that_is_never_assigned_is_its_own_value() {
    vapor("x = y", &["--strict", "--trace", "--full"]).exits(0).shows(&["[x ↦ 0],", "[x ↦ y],"]);
}

#[test]
fn a_calls_derivation_has_its_premise_and_its_side_conditions() {
    let ran = vapor("x = 4\nx = call :F(x)\nf = :G\nf = call f()\nret\nfunc G()\nb = 1\nret b", &["--derivation"]);
    ran.shows(&["E*(F) = F,  G(F) = func F(a) …,  E^init = [a ↦ 4]·initmap(a),  a = {}", "E*(f) = G,", "a = {b}"]);
    ran.shows(&["no-steps  (G, [], [a ↦ 4], ret a) ↦ (G, [], [a ↦ 4], ret a)"]);
    let overwriting = "func Main()\nx = 4\nx = call :G(x)\nret\nfunc G(a)\nret 5\n";
    run("a.vapor", overwriting, &["--derivation"]).shows(&["E^init = [a ↦ 4]"]);
    vaporm("call :G\nret\nfunc G", &["--derivation"]).shows(&[
        "no-steps",
        "R*(G) = G",
        "G(G) = func G [in 0, out 0, local 0] …",
    ]);
    vapor("p = HeapAllocZ(8)\n[p+4] = 7", &["--derivation"]).shows(&["h0 ∉ dom(G, H)", "H(h0) = ⟨0, 0⟩,  t′ = ⟨0, 7⟩"]);
}

#[test]
fn only_a_named_rule_runs_as_printed() {
    let body = "p = HeapAllocZ(8)\nq = Add(p 4)\nx = 7\n[q] = x\nx = [p]\nPrintIntS(x)";
    vapor(body, &["--as-printed=11"]).prints("7\n").says_nothing();
    vapor(body, &["--as-printed=15"]).prints("0\n").says(&["rule (15) cannot run as printed"]);
}

#[test]
fn a_beginners_mistake_gets_what_to_write() {
    for (line, help) in [
        ("return x", "write `ret x`"),
        ("x = 1 + 2", "write `x = Add(1 2)`"),
        ("x = a > b", "write `x = LtS(b a)`"),
        ("l: x++", "write `x = Add(x 1)`"),
        ("x = [p+i]", "write `t = Add(p i)`, then use `[t]`"),
        ("a[2] = 1", "write `[a+8]`"),
        ("[p] = [q+4]", "write `t = [q+4]`, then `[p] = t`"),
        ("x = Add(1 2);", "delete the `;`"),
        ("x = 1 # one", "a comment starts with `//`"),
        ("int x = 1", "nothing is declared"),
        ("if x < 3 goto :l", "a branch tests one operand"),
        ("while x:", "made of labels"),
        ("System.out.println(x);", "`PrintIntS(x)` prints an integer"),
        ("x = malloc(8)", "write `HeapAllocZ(bytes)`"),
        ("x = 0x10", "write `16`"),
        ("$t0 = 1", "only Vapor-M has registers"),
    ] {
        vapor(line, &[]).exits(3).says(&["a.vapor:2:", help]);
    }
    for (line, help) in [
        ("local[0] = HeapAllocZ(8)", "write `$v0 = …`, then `local[0] = $v0`"),
        ("out[0] = local[0]", "write `$v0 = local[0]`, then `out[0] = $v0`"),
        ("$t0 = Add(local[0] 1)", "must go through a register: write `$v0 = local[0]` first"),
        ("$t0 = [local[0]+4]", "write `$v0 = local[0]` first"),
        ("$v0 = call :Main", "a call has no destination"),
        ("addi $t0, $t1, 1", "write `$t0 = Add($t1 1)`"),
        ("$t0 = 4($t1)", "write `$t0 = [$t1+4]`"),
        ("$t0 = $zero", "write the integer 0"),
    ] {
        vaporm(line, &[]).exits(3).says(&["a.vaporm:2:", help]);
    }
    run("a.vapor", "func Main() {\n  ret\n}\n", &[]).exits(3).says(&["has no braces"]);
    run("a.vapor", "x = 1\n", &[]).exits(3).says(&["start with `func Main()`"]);
    vapor("// one, two…", &[]).exits(0).says(&["vapor.jar does not take `…` in a comment", "a.vapor:2:12"]);
}

#[test]
fn a_duplicate_label_causes_no_other_error() {
    let ran = vapor("goto :l\nl: ret\nfunc G()\ngoto :l\nl:", &[]);
    assert_eq!(ran.exits(3).says(&["duplicate label `l`"]).stderr.matches('×').count(), 1);
}

#[test]
fn integers_wrap_and_lt_is_unsigned() {
    let body = "x = Add(2147483647 1)\nPrintIntS(x)\nx = MulS(65536 65537)\nPrintIntS(x)\nx = Lt(1 -1)\nPrintIntS(x)";
    vapor(body, &[]).exits(0).prints("-2147483648\n65536\n1\n").says_nothing();
}

#[test]
fn no_word_is_reserved() {
    let body = "ret = 1\ncall = ret\nif = call\ngoto = if\nfunc = goto\nif goto goto :in\nin: PrintIntS(func)";
    vapor(body, &[]).exits(0).prints("1\n").says_nothing();
}

#[test]
fn syntax_errors_point_at_the_token_and_say_what_was_expected() {
    vapor("x = Add(1, 2)", &[]).exits(3).says(&["a.vapor:2:10", "expected an operand or `)`, found `,`", "no commas"]);
    vapor("x = [p-4]", &[]).exits(3).says(&["a.vapor:2:7", "`[p - 4]`"]);
    vapor("x =", &[]).exits(3).says(&["a.vapor:2:4", "found the end of the line"]);
    vapor("x = 2147483648", &[]).exits(3).says(&["does not fit in 32 bits"]);
    vapor("Error(\"it’s\")", &[]).exits(3).says(&["a.vapor:2:10", "curly quote (U+2019)"]);
}

#[test]
fn static_errors_are_all_reported_at_once() {
    let text = "func Main()\nl: goto :nowhere\nl: x = PrintInt(1)\nm: call :m()\nfunc G()\ngoto :m\nx = Add(1)\n";
    run("a.vapor", text, &[]).exits(3).says(&[
        "undefined label `nowhere`",
        "duplicate label `l`",
        "unknown built-in `PrintInt`",
        "is not a function's",
        "a label in another function",
        "`Add` takes 2 arguments, but has 1",
        "`G` can fall off its end",
    ]);
    vaporm("$t9 = local[1]", &[]).exits(3).says(&["no register `$t9`", "`local[1]` is out of range"]);
}

#[test]
fn what_vapor_jar_would_refuse_runs_with_one_warning_for_each_place() {
    let warnings =
        |ran: Ran| ran.exits(0).stderr.matches("warning: ").count().min(ran.stderr.matches("vapor.jar").count());
    assert_eq!(warnings(vapor("top: x = Add(never 1)\ni = Add(i 1)\nc = LtS(i 9)\nif c goto :top", &[])), 2);
    assert_eq!(warnings(vapor("copy = never\nx = call :F(copy)", &[])), 0);
    assert_eq!(warnings(vapor("goto l\nl: x = call F(-2147483648)", &[])), 3);
    assert_eq!(warnings(vapor("p = HeapAllocZ(1048576)", &[])), 1);
    assert_eq!(warnings(vapor("p = HeapAllocZ(1048572)", &[])), 0);
    assert_eq!(warnings(vaporm("t0 = 1\nlocal[0] = $s0\n$t1 = local[0]\nPrintIntS($t1)", &[])), 2);
    assert_eq!(warnings(vaporm("local[-0] = -0\n$t0 = HeapAllocZ(4)\n[$t0+-0] = -0", &[])), 2);
    for text in ["func Main()\nret", "\u{FEFF}func Main()\nret\n", "func Main()\rret\r", "func Start()\nret\n"] {
        assert_eq!(warnings(run("a.vapor", text, &[])), 1, "{text:?}");
    }
}

#[test]
fn a_lone_cr_ends_a_comment_as_it_ends_any_line() {
    vapor("// one\rPrintIntS(1)", &[]).exits(0).prints("1\n").says(&["vapor.jar", "lone CR"]);
}

fn countdown(from: u32) -> String {
    format!(
        "func Main()\nx = call :D({from})\nPrintIntS(x)\nret\nfunc D(n)\nif0 n goto :end\nn = Sub(n 1)\nn = call :D(n)\nn = Add(n 1)\nend: ret n\n"
    )
}

#[test]
fn deep_recursion_works_and_is_warned_of_from_the_129th_activation() {
    run("a.vapor", &countdown(126), &[]).prints("126\n").says_nothing();
    run("a.vapor", &countdown(127), &[]).prints("127\n").says(&["more than 128 activations"]);
    run("a.vapor", &countdown(500_000), &[]).exits(0).prints("500000\n");
}

#[test]
fn strict_allows_no_extension() {
    for body in ["x = Lt(1 2)", "if 1 goto :l\nl:", "p = :C\n[p] = 1", "call :F(1)", "x = [:C]", "s = \"a\""] {
        vapor(body, &["--strict"]).exits(3).says(&["--strict"]);
    }
    for (body, rule) in [
        ("if0 :C goto :l\nl:", "(13)"),
        ("x = Add(4 :C)", "(2)"),
        ("x = Add(:C -4)", "(3)"),
        ("x = HeapAllocZ(0)", "(15)"),
    ] {
        vapor(body, &["--strict"]).exits(4).says(&[rule, "without --strict"]);
        vapor(body, &[]).exits(0);
    }
    vapor("x = Add(never 1)", &["--strict"]).exits(4).says(&["never assigned"]);
    let two = "func First()\nPrintIntS(1)\nret\nfunc Main()\nPrintIntS(2)\nret\n";
    run("a.vapor", two, &["--strict"]).prints("1\n");
    run("a.vapor", two, &[]).prints("2\n");
}

#[test]
fn garbage_does_not_count_toward_the_memory_limit() {
    let churn = "i = 0\ntop: p = HeapAllocZ(4000)\ni = Add(i 1)\nc = LtS(i 5000)\nif c goto :top";
    vapor(churn, &["--max-memory", "1M"]).exits(0);
    let hoard = "list = 0\ntop: p = HeapAllocZ(4000)\n[p] = list\nlist = p\ngoto :top";
    vapor(hoard, &["--max-memory", "1M"]).exits(5).says(&["1 MiB", "--max-memory"]);
    vapor("p = HeapAllocZ(2147483644)", &[]).exits(5);
    run("a.vaporm", "func Main [in 0, out 2147483647, local 0]\nret\n", &[]).exits(5);
}

#[test]
fn only_live_blocks_count_against_the_limit() {
    let churn = |live: u32| {
        let body = format!("p = HeapAllocZ({live})\ni = 1000\nl: q = HeapAllocZ(400)\ni = Sub(i 1)\nif i goto :l");
        vapor(&body, &["--max-memory", "1M", "--trace", "--last", "1"])
    };
    churn(520_000).exits(0);
    churn(524_000).exits(5).says(&["--max-memory", "Main at a.vapor:4:"]);
}

#[test]
fn the_papers_rules_are_all_there_under_their_numbers() {
    let numbered = |language: &str| -> Vec<u32> {
        let rules: Vec<serde_json::Value> =
            serde_json::from_str(&semrun(&["rules", "--lang", language, "--format", "json"]).stdout).unwrap();
        rules.iter().filter_map(|rule| rule["name"].as_str()?.parse().ok()).collect()
    };
    assert_eq!(numbered("vapor"), (1..=19).collect::<Vec<_>>());
    assert_eq!(numbered("vapor-m"), (20..=44).collect::<Vec<_>>());
}

#[test]
fn a_program_in_the_other_language_is_recognised() {
    let folder = Folder::with(&[("a.txt", "func Main [in 0, out 0, local 0]\n$t0 = 1\nret\n")]);
    folder.semrun(&["--lang", "vapor", "a.txt"]).exits(3).says(&["looks like Vapor-M", "--lang vapor-m"]);
    folder.semrun(&["a.txt"]).exits(2).says(&["unknown extension .txt", "--lang vapor-m"]);
}

#[test]
fn a_plain_run_stops_after_any_step_of_a_long_run() {
    // Step 1 sets the counter, and round i prints i at step 3i. The first round adds to a word that nobody wrote.
    let body = |i: &str, j: &str| format!("{j} = 1\nagain:\n{i} = Add({i} {j})\nPrintIntS({i})\ngoto :again");
    for most in [510, 511, 512, 513, 514, 515, 1024, 1025, 1026] {
        let options = ["--max-steps", &most.to_string()];
        let printed: String = (1..=most / 3).map(|i| format!("{i}\n")).collect();
        let place = format!(":{}:1", [6, 4, 5][most % 3]);
        for ran in [vapor(&body("i", "j"), &options), vaporm(&body("$t0", "$t1"), &options)] {
            ran.exits(5).prints(&printed).says(&[&format!("after {} steps", grouped(most)), &place]);
        }
    }
}

fn grouped(n: usize) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", n / 1000, n % 1000) }
}

#[test]
fn a_frame_of_any_size_starts_afresh_where_another_call_has_been() {
    for size in 1..20 {
        let lines = |line: &dyn Fn(usize) -> String| (0..size).map(line).collect::<String>();
        let zeros = "0\n".repeat(2 * size);
        let body = lines(&|i| format!("PrintIntS(x{i})\nx{i} = 7\n"));
        let calls = format!("call :Wide()\ncall :G()\ncall :G()\nret\nfunc G()\n{body}ret\nfunc Wide()\n");
        vapor(&(calls + &(0..40).map(|i| format!("y{i} = 9\n")).collect::<String>()), &[]).exits(0).prints(&zeros);
        let body = lines(&|i| format!("$t0 = local[{i}]\nPrintIntS($t0)\nlocal[{i}] = 7\n"));
        let calls = format!("call :Wide\ncall :G\ncall :G\nret\nfunc G [in 0, out 0, local {size}]\n{body}ret\n");
        vaporm(&(calls + "func Wide [in 0, out 0, local 40]\nlocal[0] = 9"), &[]).exits(0).prints(&zeros);
    }
}
