//! Vapor and Vapor-M, where the examples do not reach: each way to be rejected, warned or stuck.

mod support;

use support::{Folder, Ran, run, semrun};

fn vapor(body: &str, options: &[&str]) -> Ran {
    run("a.vapor", &format!("func Main()\n{body}\nret\nfunc F(a)\nret a\nconst C\n:F\nconst Empty\n"), options)
}

fn vaporm(body: &str, options: &[&str]) -> Ran {
    run("a.vaporm", &format!("func Main [in 0, out 1, local 1]\n{body}\nret\n"), options)
}

#[test]
fn a_stuck_state_names_the_rule_the_premise_and_the_values() {
    for (body, message) in [
        ("p = HeapAllocZ(8)\nx = [p+8]", "rule (10) needs c′+c ≤ n, but here c′+c is 8 and n is 4"),
        ("p = HeapAllocZ(8)\nx = [p+2]", "rule (10) needs c to be divisible by 4, but here c is 2"),
        ("p = HeapAllocZ(8)\n[p - 4] = 1", "rule (11) needs c′+c ≥ 0, but here c′+c is -4"),
        ("p = 0\nx = [p]", "reads through a null pointer"),
        ("x = [:Empty]", "here c′+c is 0 and Empty is empty"),
        ("[:C] = 1", "rule (11) needs l to be in H, but here l is C, a `const` of G"),
        ("x = Add(:F 1)", "rule (2) needs E*(o₁) to be an integer, but here the operand is the function F"),
        ("x = Add(:C :C)", "rule (3) needs E*(o₂) to be an integer"),
        ("x = Lt(:C :Empty)", "rule lt needs both addresses to be in one block"),
        ("x = MulS(2 :C)", "rule (5) needs E*(o₂) to be an integer"),
        ("x = call :F(1 2)", "rule (14) needs one argument for each parameter, but here `F` has 1 parameter"),
        ("f = 3\nx = call f(1)", "rule (14) needs E*(o) to be the label of a function, but here `f` is the integer 3"),
        (
            "x = HeapAllocZ(6)",
            "rule (15) needs E*(o) to be a positive integer that is divisible by 4, but here it is 6",
        ),
        ("PrintIntS(:C)", "rule (16)"),
        ("Error(1)", "rule (17)"),
        ("l = :F\ngoto l", "rule goto-computed"),
    ] {
        vapor(&format!("PrintIntS(1)\n{body}"), &[]).exits(4).prints("1\n").says(&[message, "Main at a.vapor:"]);
    }
    let short_in = "call :G\nret\nfunc G [in 2, out 0, local 0]\n$t0 = in[1]";
    vaporm(short_in, &[]).exits(4).says(&["vapor.jar", "rule (30) needs t_in to have a word c, but here c is 1"]);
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
    let text = "func Main()\nl: goto :nowhere\nl: x = PrintInt(1)\ncall :l()\nfunc G()\ngoto :l\nx = Add(1)\n";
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
fn a_heap_that_is_all_but_full_is_a_limit_rather_than_a_collection_for_every_few_blocks() {
    let churn = |live: u32| {
        let body = format!("p = HeapAllocZ({live})\ni = 1000\nl: q = HeapAllocZ(400)\ni = Sub(i 1)\nif i goto :l");
        vapor(&body, &["--max-memory", "1M", "--trace", "--last", "1"])
    };
    churn(480_000).exits(0);
    churn(520_000).exits(5).says(&["--max-memory", "Main at a.vapor:4:"]);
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
