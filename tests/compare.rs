//! `semrun compare` and `--conventions`.

use crate::support::{Folder, Ran, project, run, semrun};

fn compare(first: (&str, &str), second: (&str, &str), options: &[&str]) -> Ran {
    Folder::with(&[first, second]).semrun(&[&["compare", first.0, second.0], options].concat())
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project().join("examples").join(name)).unwrap()
}

/// The factorial examples, with a change in the Vapor-M one.
fn factorial_with(old: &str, new: &str) -> Ran {
    let translation = example("vaporm/factorial.vaporm");
    assert!(translation.contains(old));
    compare(("a.vapor", &example("vapor/factorial.vapor")), ("a.vaporm", &translation.replacen(old, new, 1)), &[])
}

#[track_caller]
fn has_row(ran: &Ran, place: &str, remark: &str) {
    let is_it = |line: &str| line.starts_with(&format!("  {place}:")) && line.contains(remark);
    assert!(ran.stdout.lines().any(is_it), "no row for {place} with {remark:?} in\n{}", ran.stdout);
}

#[test]
fn only_output_and_ending_decide() {
    semrun(&["compare", "examples/vapor/shapes.vapor", "examples/vaporm/shapes.vaporm"]).exits(0);
    let folded = "func Main [in 0, out 0, local 0]\n  PrintIntS(6)\n  ret\n";
    let factorial = example("vapor/factorial.vapor");
    compare(("a.vapor", &factorial), ("a.vaporm", folded), &[]).exits(0).shows(&["They agree"]);
    compare(("a.vapor", &factorial), ("b.l1", "int main() { return 6; }"), &[]).exits(0);
    let ran = compare(("a.vapor", &factorial), ("b.l1", "int main() { return 60; }"), &[]);
    has_row(ran.exits(1), "a.vapor:4", "prints \"6\"");
    has_row(&ran, "b.l1:1", "prints \"60\"");
}

#[test]
fn endings_must_be_of_one_kind() {
    let (arith, abort) = ("int main() { return 1 / 0; }", "int main() { assert(false); return 0; }");
    compare(("a.l3", arith), ("b.l3", "int main() { return 2 % 0; }"), &[]).exits(0);
    compare(("a.l3", arith), ("b.l3", abort), &[]).exits(1).shows(&["endings differ", "arith", "abort"]);
    compare(("a.l3", arith), ("b.l3", "int main("), &[]).exits(3);
}

#[test]
fn a_run_without_end_is_stopped_by_a_difference_or_a_limit() {
    let prints = |n: u32, idle: &str| format!("func Main()\nl: PrintIntS({n})\n{idle}  goto :l\n");
    compare(("a.vapor", &prints(1, "")), ("b.vapor", &prints(2, "")), &[]).exits(1).shows(&["differ in line 1."]);
    compare(("a.vapor", &prints(1, "")), ("b.vapor", &prints(1, "x = 1\n")), &["--max-steps", "99999"]).exits(5);
    let ends = "func Main()\n  PrintIntS(1)\n  ret\n";
    compare(("a.vapor", ends), ("b.vapor", &prints(1, "")), &[])
        .exits(1)
        .shows(&["differ in line 2.", "ends normally"]);
}

#[test]
fn both_programs_read_the_same_input() {
    let echo = "#use <conio>\nint main() { while (!eof()) println(readline()); return 0; }";
    let folder = Folder::with(&[("a.c0", echo), ("b.c0", &echo.replace("while", "if"))]);
    folder.semrun_with_input(&["compare", "a.c0", "a.c0"], "x\ny\n").exits(0);
    folder.semrun_with_input(&["compare", "a.c0", "b.c0"], "x\ny\n").exits(1).shows(&["line 2.", "prints \"y\""]);
}

#[test]
fn a_clobbered_register_is_named_with_the_write_that_did_it() {
    let ran = factorial_with("  $s0 = local[0]\n", "\n");
    ran.exits(1).shows(&["They first part in Fact, where another value is computed with."]);
    has_row(&ran, "a.vapor:11", "n is 1");
    has_row(&ran, "a.vaporm:14", "$s0 holds 0");
    has_row(&ran, "a.vaporm:10", "last wrote $s0, during a call of Fact, over the right value");
}

#[test]
fn a_wrong_save_is_found_through_the_slot() {
    let ran = factorial_with("local[0] = $s0", "local[0] = $s1");
    has_row(&ran, "a.vaporm:19", "last wrote $s0");
    has_row(&ran, "a.vaporm:9", "wrote local[0]");
}

#[test]
fn a_value_put_in_the_wrong_register_is_found_where_it_went() {
    let ran = factorial_with("$a0 = 3", "$a1 = 3");
    ran.shows(&["another value is passed", "Nothing has written $a0."]);
    has_row(&ran, "a.vaporm:3", "put it in $a1, and nothing read it there");
    has_row(factorial_with("$v0 = 1", "$v1 = 1").shows(&["another value is returned"]), "a.vaporm:17", "put it in $v1");
}

#[test]
fn an_optimised_stretch_is_not_taken_for_the_fault() {
    let source = "func Main()\n  a = Add(1 2)\n  b = Add(5 5)\n  PrintIntS(b)\n  PrintIntS(a)\n  ret\n";
    let target =
        "func Main [in 0, out 0, local 0]\n  $t1 = Add(5 5)\n  PrintIntS($t1)\n  $t0 = 3\n  PrintIntS($t1)\n  ret\n";
    has_row(&compare(("a.vapor", source), ("a.vaporm", target), &[]), "a.vaporm:5", "$t1 holds 10");
}

fn conventions(main: &str, callee: &str) -> Ran {
    let text = format!("func Main [in 0, out 0, local 1]\n{main}\nret\nfunc F [in 0, out 0, local 1]\n{callee}\nret\n");
    run("a.vaporm", &text, &["--conventions"])
}

#[test]
fn a_changed_s_register_is_reported_once_and_the_run_goes_on() {
    let ran = conventions("call :F\n$s3 = 0\ncall :F\nPrintIntS(1)", "$s3 = 7");
    ran.exits(1).prints("1\n").says(&["`F` returns with `$s3` changed", "a.vaporm:8:1", "9 │ ret"]);
    assert_eq!(ran.stderr.matches("calling convention").count(), 1);
    conventions("call :F", "local[0] = $s3\n$s3 = 7\n$s3 = local[0]").exits(0).says_nothing();
}

#[test]
fn a_use_after_a_call_is_reported_even_if_the_callee_left_the_register_alone() {
    for register in ["$t8", "$a0", "$v1"] {
        let ran = conventions(&format!("{register} = 1\ncall :F\nPrintIntS({register})"), "");
        ran.exits(1).says(&[&format!("`{register}` is used after a call"), "a.vaporm:4:1", "3 │ call :F"]);
    }
    conventions("$t0 = 1\ncall :F\n$t1 = $t0", "").exits(1);
    conventions("$a0 = 1\ncall :F\ncall :F", "$t0 = $a0\nPrintIntS($t0)")
        .exits(1)
        .says(&["`$a0` is used after a call"]);
    conventions("$v0 = 1\ncall :F\nPrintIntS($v0)", "").exits(0);
}

#[test]
fn saving_and_restoring_is_no_use() {
    let around_a_call = "local[0] = $t0\ncall :F\n$t0 = local[0]";
    conventions(&format!("$t0 = 1\n{around_a_call}\nPrintIntS($t0)"), "").exits(0);
    conventions(&format!("call :F\n{around_a_call}"), "").exits(0);
    conventions(&format!("$t0 = 1\ncall :F\n{around_a_call}\nPrintIntS($t0)"), "").exits(1);
}

#[test]
fn two_stuck_runs_and_two_pointers_do_not_simply_agree() {
    let holds =
        |n| format!("(Let (Alloc (Int 1) IntT) (Concat Sequential (Write (Arg IntT) (Int {n})) (Single (Arg IntT))))");
    let folder =
        Folder::with(&[("twice.tree", "(Mul (Arg IntT) (Int 2))"), ("1.tree", &holds(1)), ("9.tree", &holds(9))]);
    folder.semrun(&["compare", "twice.tree", "twice.tree"]).exits(4).shows(&["Nothing was compared"]);
    folder.semrun(&["compare", "1.tree", "9.tree"]).exits(1);
    folder.semrun(&["compare", "9.tree", "9.tree"]).exits(0);
}
