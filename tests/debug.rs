//! `semrun debug`, with its commands in a pipe.

use crate::support::{Folder, Ran, command, finish};

const FACTORIAL: &str = "examples/vapor/factorial.vapor";

/// Counts to 400,000 in three steps a round, which is long enough for snapshots. It prints every 100,000th number.
const COUNTER: &str = "\
func Main()
  i = 0
outer:
  stop = Add(i 100000)
inner:
  i = Add(i 1)
  more = LtS(i stop)
  if more goto :inner
  PrintIntS(i)
  more = LtS(i 400000)
  if more goto :outer
  ret
";

const GCD: &str = "\
int gcd(int a, int b) {
  if (b == 0) return a;
  return gcd(b, a % b);
}

int main() {
  int g = gcd(12, 8);
  return g;
}
";

fn debug(file: &str, commands: &str) -> Ran {
    let ran = finish(command().args(["debug", file]), commands.replace("; ", "\n").as_bytes());
    ran.exits(0);
    ran
}

fn debug_text(name: &str, text: &str, commands: &str) -> Ran {
    debug(Folder::with(&[(name, text)]).path(name).to_str().unwrap(), commands)
}

/// The step of each stop after the first.
fn stops(ran: &Ran) -> Vec<u64> {
    let numbers = ran.stdout.lines().filter_map(|line| line.strip_prefix("step ")?.split(' ').next()?.parse().ok());
    numbers.skip(1).collect()
}

// The steps of FACTORIAL are those of its golden trace.

#[test]
fn a_stop_shows_the_step_what_changed_and_the_next_line() {
    debug(FACTORIAL, "step 3").shows(&["step 3  (4) at line 9  changed m ↦ 2\n", "→ 10 │   r = call :Fact(m)\n"]);
}

#[test]
fn steps_go_both_ways_and_enter_repeats() {
    let ran = debug(FACTORIAL, "s; ; step 5; back; ; back 3; goto 17; g start; back; goto 1,000; step");
    assert_eq!(stops(&ran), [1, 2, 7, 6, 5, 2, 17, 0, 0, 19, 19]);
    ran.shows(&["the run starts here", "after 19 steps: normal end"]).says_nothing();
}

#[test]
fn next_goes_over_calls_and_finish_out_of_them() {
    assert_eq!(
        stops(&debug(FACTORIAL, "next; goto 3; n; goto 7; finish; fin; g 1; next 2")),
        [18, 3, 16, 7, 14, 16, 1, 3]
    );
    let ran = debug_text("a.c0", GCD, "next; next; print g");
    ran.shows(&["→ 7 │", "→ 8 │", "g = 4\n"]);
    assert!(!ran.stdout.contains("→ 2 │"), "{}", ran.stdout);
}

#[test]
fn breakpoints_stop_at_the_same_steps_in_both_directions() {
    for (breakpoint, steps) in [("9", [2, 5, 8]), ("rule 4", [3, 6, 9]), ("rule (5)", [13, 15, 17])] {
        let ran = debug(FACTORIAL, &format!("break {breakpoint}; c; c; c; c; rc; rc; rc; rc"));
        assert_eq!(stops(&ran), [&steps[..], &[19], &[steps[2], steps[1], steps[0], 0]].concat(), "{breakpoint}");
    }
    assert_eq!(stops(&debug(FACTORIAL, "b Fact; c; ; step 100; back 100; delete 1; c")), [1, 4, 7, 4, 19]);
    assert_eq!(stops(&debug(FACTORIAL, "goto 5; b Main; run")), [5, 0]);
}

#[test]
fn a_line_is_met_once_however_many_steps_and_calls_it_takes() {
    let ran = debug_text("a.c0", GCD, "break 3; c; p a; c; p a; c");
    ran.shows(&["a = 12\n", "a = 8\n", "value 4"]);
    assert_eq!(ran.stdout.matches("breakpoint 1, line 3\nstep").count(), 2);
}

#[test]
fn a_breakpoint_on_a_line_without_code_moves_to_the_next_with_code() {
    let vapor = "func Main()\n  call :F()\n  ret\n\n{ a\n  b }\nfunc F()\nl: // c\n  x = 1\n  ret\n";
    let c0 = "/* a /* b */\n c */\n\nint main() {\n  // d\n  return 1;\n}\n";
    let spark = "let x = 1\n// a\n/* b\n c */\n\nx + 1\n";
    let tree = "(Add (Int 1)\n; a\n\n  (Int 2))\n";
    for (name, text, lines, code) in
        [("a.vapor", vapor, 4..9, 9), ("a.c0", c0, 1..6, 6), ("a.spark", spark, 2..6, 6), ("a.tree", tree, 2..4, 4)]
    {
        let stop = format!("breakpoint 1, line {code}\nstep ");
        for line in lines {
            debug_text(name, text, &format!("break {line}; continue"))
                .shows(&[&format!("line {line} has no code"), &stop]);
        }
        assert!(!debug_text(name, text, &format!("break {code}; continue")).shows(&[&stop]).stdout.contains("no code"));
    }
}

#[test]
fn a_breakpoint_stays_on_a_contract_and_on_the_end_of_a_body() {
    let c0 = "void f(int n)\n//@requires n > 0;\n{\n}\nint main() {\n  f(1);\n  return 0;\n}\n";
    let ran = Folder::with(&[("a.c0", c0)]).semrun_with_input(&["debug", "-d", "a.c0"], "b 2\nb 4\nc\nc\n");
    ran.shows(&["breakpoint 1, line 2\nstep ", "breakpoint 2, line 4\nstep "]);
    debug_text("a.spark", "do\n  let x = 1\nend\n2\n", "b 3; c").shows(&["breakpoint 1, line 3\nstep "]);
}

#[test]
fn a_breakpoint_that_was_never_met_is_pointed_out() {
    let ran = debug_text("a.vapor", "func Main()\n  x = 1\n  ret\n  ret\n// the end\n", "b 4; b 5; c");
    ran.shows(&["breakpoint 1, line 4, was not met", "breakpoint 2, line 5, was not met"]);
}

#[test]
fn a_watch_keeps_to_its_own_call() {
    let ran = debug(FACTORIAL, "goto 4; watch r; c; c; rc; c; c; info breakpoints");
    assert_eq!(stops(&ran), [4, 14, 15, 14, 15, 16]);
    ran.shows(&["r: 0 → 1\n", "r: 1 → 2\n", "its call has returned", "no breakpoints or watches"]);
}

#[test]
fn a_watch_waits_for_its_name() {
    debug_text("a.c0", GCD, "watch g; c; c").shows(&["watch 1, g: nothing → 4\n"]);
}

#[test]
fn last_write_follows_a_word_of_the_heap_into_another_call() {
    let program = "func Main()\n p = HeapAllocZ(8)\n call :Set(p 7)\n call :Set(p 9)\n x = [p+8]\n ret\n\
                   func Set(q v)\n [q+4] = v\n ret\n";
    let ran = debug_text("a.vapor", program, "continue; last-write [p+4]; ; ; ; print p");
    assert_eq!(stops(&ran), [7, 6, 3, 1]);
    ran.shows(&["stuck: rule (10)", "last write: [p+4] = 9\n", "[p+4] = 7\n", "no earlier step", "p = (h0, 0)\n"]);
}

#[test]
fn a_run_that_fails_stays_open() {
    let ran = debug("examples/vapor/out-of-bounds.vapor", "continue; step; back 2; print index; backtrace; quit; step");
    ran.shows(&["array index out of bounds", "index = -1\n", "  Element at ", "  Main at "]);
    assert_eq!(stops(&ran).len(), 3);
}

#[test]
fn a_limit_ends_the_run_and_not_the_session() {
    let ran = finish(command().args(["debug", "--max-steps", "5", FACTORIAL]), b"continue\nback\n");
    assert_eq!(stops(ran.exits(0).shows(&["--max-steps"])), [5, 4]);
}

#[test]
fn a_run_repeated_from_snapshots_meets_the_memory_limit_at_the_same_step() {
    let program = "struct s { struct s* next; };\nint main() {\n  struct s* list = NULL;\n  \
                   while (true) { struct s* p = alloc(struct s); p->next = list; list = p; }\n  return 0;\n}\n";
    let folder = Folder::with(&[("a.c0", program)]);
    let plain = folder.semrun(&["--max-memory", "2M", "--last", "1", "--format", "json", "a.c0"]).json_lines();
    let end = plain.last().unwrap()["steps"].as_u64().unwrap();
    let commands = format!("goto {}\nback\ncontinue\nback\ngoto {}\ncontinue\n", end / 2, end / 3);
    let ran = folder.semrun_with_input(&["debug", "--max-memory", "2M", "a.c0"], &commands);
    assert_eq!(stops(&ran), [end / 2, end / 2 - 1, end, end - 1, end / 3, end]);
}

#[test]
fn a_big_step_is_shown_below_its_premises() {
    let ran = debug_text("a.tree", "(Add (Int 1) (Mul (Int 2) (Int 3)))", "continue; rule; break rule E-Mul; rc");
    ran.shows(&["⟨Int 1, [], σ₀⟩ ⇓ ⟨1, σ₀⟩    ⟨Mul (Int 2) (Int 3), [], σ₀⟩ ⇓ ⟨6, σ₀⟩\n"]);
    assert_eq!(stops(&ran), [5, 4]);
}

#[test]
fn a_congruence_rule_is_met_above_a_step() {
    // 1 + 2 is reduced on the left of the product, and 3 + 4 on its right.
    let ran = debug_text("a.spark", "(1 + 2) * (3 + 4)", "break rule E-BinaryOpRight; continue; rule");
    assert_eq!(stops(ran.shows(&["7 = 3 + 4", "Inside E-BinaryOpRight"])), [2]);
}

#[test]
fn rule_shows_the_schema_and_this_instance() {
    debug(FACTORIAL, "step 3; rule; step").shows(&["E*(o₁) = c₁", "E*(n) = 3\n", "m = Sub(n 1) …) ↦ (G", "step 4 "]);
}

#[test]
fn state_and_list_show_where_the_run_is() {
    debug(FACTORIAL, "step 3; state; list; ").shows(&["env E = [n ↦ 3, m ↦ 2, r ↦ 0]\n", "→ 10 │", "  14 │   ret 1\n"]);
}

#[test]
fn a_long_run_is_repeated_exactly_and_prints_once() {
    // Each 100,000 rounds take 300,004 steps, and one step comes before them.
    let commands = "goto end; back; goto 600011; print i; last-write stop; goto 5; print i; continue; watch stop; rc";
    let ran = debug_text("a.vapor", COUNTER, commands);
    assert_eq!(stops(&ran), [1_200_017, 1_200_016, 600_011, 600_010, 5, 1_200_017, 900_014]);
    ran.shows(&["i = 200001\n", "stop = 300000\n", "i = 1\n", "stop: 300000 → 400000\n"]);
    let printed: Vec<&str> = ran.stdout.lines().filter(|line| line.parse::<u32>().is_ok()).collect();
    assert_eq!(printed, ["100000", "200000", "300000", "400000"]);
}

#[test]
fn input_is_read_once() {
    let program = "#use <conio>\nint main() {\n  string a = readline();\n  string b = readline();\n  return 0;\n}\n";
    let folder = Folder::with(&[("a.c0", program), ("in", "one\ntwo\nthree\n")]);
    let commands = "break 4\nrun\nrun\nbreak 5\nc\nrun\nc\nprint a\nprint b\n";
    folder.semrun_with_input(&["debug", "--input", "in", "a.c0"], commands).shows(&["a = \"one\"\n", "b = \"two\"\n"]);
    folder.semrun_with_input(&["debug", "a.c0"], "c\n").exits(0).says(&["--input FILE"]);
    folder.semrun(&["debug", "--input", "absent", "a.c0"]).exits(2).says(&["cannot read absent"]);
}

#[test]
fn a_wrong_command_is_explained_and_the_session_goes_on() {
    let ran = debug(FACTORIAL, "jump; step x; goto; b 99; b Nope; b rule 77; p zz; watch zz; delete 4; rule; ba; step");
    ran.says(&["no command `jump`", "`x` is not a whole number", "`goto N|start|end`", "has no line 99"]);
    ran.says(&["no function `Nope`", "no rule `77`", "`zz` means nothing in Main", "no breakpoint or watch 4"]);
    ran.says(&["no rule has fired yet", "could be back or backtrace"]);
    assert_eq!(stops(&ran), [1]);
}

#[test]
fn no_escape_character_reaches_the_terminal() {
    let program = "#use <conio>\n#use <string>\nint main() { /* \x1b[2J */ printchar(char_chr(27)); return 0; }\n";
    let ran = debug_text("a.c0", program, "step; list; continue; print \x1b; \x1b");
    assert!(!ran.stdout.contains('\x1b') && !ran.stderr.contains('\x1b'), "{ran:?}");
    ran.shows(&["␛[2J", "\n␛\n"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_interrupts_a_run_and_not_the_session() {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process};

    let folder = Folder::with(&[("a.vapor", "func Main()\nagain:\n  PrintIntS(1)\n  goto :again\n")]);
    let mut debugger = command();
    debugger.arg("debug").arg(folder.path("a.vapor")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = debugger.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"continue\ngoto 2\n").unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    stdout.by_ref().lines().map(Result::unwrap).find(|line| line == "1").unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let mut rest = String::new();
    stdout.read_to_string(&mut rest).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(rest.contains("\ninterrupted\nstep ") && rest.contains("goto 2\nstep 2 "));
}

const SUMS: &str = "examples/c0/sums.c0";

#[test]
fn c0_expressions_have_values_in_any_frame_and_change_nothing() {
    let commands =
        "b 5 if n == 3; c; p m / 2; up; p T->cells[i - 1]; p T; p square(i + 1); info locals; down; p i; goto end";
    let ran = debug(SUMS, commands);
    ran.shows(&["m / 2 = 4\n", "frame 1, in main\n", "T->cells[i - 1] = 4\n", "T = @1 ↦ {sum ↦ 5, cells ↦ @2}\n"]);
    ran.shows(&["square(i + 1) = 16\n", "\ni = 3\n", "value 30"]).says(&["`i` means nothing in square"]);

    let bump = "int bump(int* p) { *p += 1; return *p; }\nint main() {\n  int* p = alloc(int);\n  return bump(p);\n}";
    let ran = debug_text("a.c0", bump, "b 4; c; p bump(p) + bump(p); p *p; p bump(1); p 1 / *p; c");
    ran.shows(&["bump(p) + bump(p) = 3\n", "*p = 0\n", "value 1"]).says(&["the type `int*`", "exception(arith)"]);
}

#[test]
fn breakpoints_have_conditions_and_counts() {
    debug(SUMS, "b square; c; c 3; p n").shows(&["n = 3\n"]);
    debug(SUMS, "b 4; ignore 1 2; c; p n; condition 1 n == 0; rc; p n").shows(&["n = 2\n", "n = 0\n"]);
    debug(SUMS, "b 4 if n + 1; c").shows(&["`n + 1` is 1, not true or false"]);
    debug(SUMS, "b squares").says(&["no function `squares`"]);
    debug(FACTORIAL, "b 11 if n > 1 && r != 2; c; p n; up; p n").shows(&["n = 2\n", "n = 3\n"]);
}

#[test]
fn lines_and_calls_can_be_left_in_both_directions() {
    let lines = |commands: &str| -> Vec<u64> {
        let ran = debug(SUMS, commands);
        ran.stdout.lines().filter_map(|line| line.strip_prefix("→ ")?.split(' ').next()?.parse().ok()).skip(1).collect()
    };
    assert_eq!(lines("until 15; rn; rn; n 3; until; until 17"), [15, 14, 13, 13, 14, 17]);
    assert_eq!(lines("b 5; c; rn; rn; c; rf"), [5, 4, 14, 5, 14]);
    debug(SUMS, "until 14; display i; n 3; undisplay 1; n 3").shows(&["1: i = 0\n", "1: i = 1\n"]);
}

#[test]
fn contracts_can_be_skipped_and_a_failure_shows_its_variables() {
    let program = "bool ok(int x) {\n  return x < 2;\n}\nint f(int x)\n//@requires ok(x);\n{\n  return x;\n}
        int main() { return f(1) + f(2); }";
    let folder = Folder::with(&[("a.c0", program)]);
    let session = |commands: &str| folder.semrun_with_input(&["debug", "-d", "a.c0"], commands);
    session("b 2\nc\n").shows(&["→ 2 │"]);
    let ran = session("contracts skip\nb 2\nb f\nc\n");
    ran.shows(&["`ok` returned false at a.c0:2:3, with x = 2", "variables there:\n  x = 2\n"]);
    assert!(!ran.stdout.contains("→ 2 │") && !ran.stdout.contains("→ 5 │"), "{}", ran.stdout);
}

#[test]
fn spark_expressions_have_calls_and_change_nothing() {
    let program = "let xs = [1, 2]\nfn grow(v) do\n  push(xs, v)\n  10 / v\nend\nprint(len(xs))\n";
    let commands =
        "b 6; c; p grow(5) + len(xs); p xs[1] * 1.5; p \"a\" + str([len(xs)]); p grow(0); p xs[2]; p len(1); c";
    debug_text("a.spark", program, commands)
        .shows(&["grow(5) + len(xs) = 5\n", "xs[1] * 1.5 = 3.0\n", "= \"a[2]\"\n", "(semrun) c\n2\n"])
        .says(&["`grow(0)` throws DivisionByZero", "`xs[2]` is out of range", "`len(1)` gets stuck"]);
}

#[test]
fn an_uncaught_throw_keeps_the_variables_of_every_call() {
    let program = "fn f(n) do\n  let y = n * 2\n  if n == 0 then 1 / y else f(n - 1)\nend\nfn g() do for i in [2] do f(i) end end\ng()";
    debug_text("a.spark", program, "c; p y; up; p y + n; up; p y; up; p i; p y")
        .shows(&["y = 0", "y + n = 3", "y = 4", "i = 2"])
        .says(&["`y` means nothing in g"]);
}

#[test]
fn a_caller_has_its_own_slots() {
    let program = "func Main [in 0, out 1, local 1]\n  local[0] = 7\n  out[0] = 8\n  call :F\n  ret\n\
        func F [in 1, out 0, local 1]\n  local[0] = 9\n  ret\n";
    debug_text("a.vaporm", program, "b 8; c; p local[0] + in[0]; up; p local[0] * out[0]").shows(&["= 17", "= 56"]);
}
