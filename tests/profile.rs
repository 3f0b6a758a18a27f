//! `--profile`, `--folded`, `--lcov` and `-w`.

use serde_json::Value;

use crate::support::{Folder, semrun};

const TWICE: &str = "int twice(int n)
//@requires n >= 0;
{
  if (n > 1000000) {
    return 0;
  }
  return n + n;
}
int main() {
  int sum = 0;
  for (int i = 0; i < 100000; i++) {
    sum = twice(i);
  }
  return sum;
}
";

fn profile(folder: &Folder, args: &[&str]) -> Value {
    let ran = folder.semrun(&[args, &["--profile", "--format", "json"]].concat());
    assert!(!ran.stdout.contains("state"), "a profile in JSON asks for no trace");
    serde_json::from_str(ran.stderr.lines().last().unwrap()).unwrap()
}

fn function(profile: &Value, name: &str) -> [u64; 4] {
    let function = profile["functions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    ["calls", "own_steps", "total_steps", "contract_steps"].map(|key| function[key].as_u64().unwrap())
}

/// A call of `twice` takes seq, if-eval, 4 steps for `n > 1000000`, if-false and nop, and then 7 for `return n + n`.
/// Its contract adds seq, contract-eval and nop around 5 steps of its own.
#[test]
fn each_engine_counts_the_same_steps() {
    let folder = Folder::with(&[("a.c0", TWICE)]);
    let plain = profile(&folder, &["a.c0", "--engine", "rules"]);
    assert_eq!(function(&plain, "twice"), [100_000, 1_500_000, 1_500_000, 0]);
    assert_eq!(function(&plain, "main")[2] + 2, plain["steps"]);
    assert_eq!(plain["never_ran"], serde_json::json!([{ "file": "a.c0", "line": 5 }]));
    let checked = profile(&folder, &["a.c0", "-d", "--engine", "rules"]);
    assert_eq!(function(&checked, "twice"), [100_000, 2_300_000, 2_300_000, 500_000]);
    for engine in ["auto", "native"] {
        assert_eq!(profile(&folder, &["a.c0", "--engine", engine]), plain);
        assert_eq!(profile(&folder, &["a.c0", "-d", "--engine", engine]), checked);
    }
    assert_eq!(profile(&folder, &["a.c0", "--max-steps", "100000"])["steps"], 100_000);
}

#[test]
fn recursion_counts_each_step_once() {
    let program = "fn even(n) do if n == 0 then leaf() else odd(n - 1) end\nfn odd(n) do even(n - 1) end
        fn leaf() do 1 + 2 end\neven(5000)";
    let folder = Folder::with(&[("a.spark", program)]);
    let profile = profile(&folder, &["a.spark", "--folded", "stacks"]);
    let [even, odd, leaf] = ["even", "odd", "leaf"].map(|name| function(&profile, name));
    assert_eq!([even[0], odd[0], leaf[0]], [2501, 2500, 1]);
    assert_eq!(even[2], even[1] + odd[1] + leaf[1]);
    let folded = folder.read("stacks");
    let stacks: Vec<_> = folded.lines().map(|line| line.rsplit_once(' ').unwrap()).collect();
    let names: Vec<_> = stacks.iter().map(|it| it.0).collect();
    assert_eq!(names, ["(top level)", "even", "even;odd", "even;odd;even", "even;odd;even;leaf"]);
    assert_eq!(stacks.iter().map(|it| it.1.parse::<u64>().unwrap()).sum::<u64>(), profile["steps"]);
}

#[test]
fn every_language_has_a_profile() {
    for (example, function) in [("vapor/factorial.vapor", "Fact"), ("vaporm/factorial.vaporm", "Fact")] {
        semrun(&["--profile", &format!("examples/{example}")]).exits(0).says(&[function, "hottest lines"]);
    }
    semrun(&["--profile", "examples/tree/figure-1.tree"]).says(&["square", "never ran:\n  10\n"]);
}

#[test]
fn a_suite_adds_up_its_coverage() {
    let library = "int sign(int n) {\n  if (n < 0) return -1;\n  if (n > 0)\n    return 1;\n  return 0;\n}\n";
    let test = |n: i32| format!("//test return {n}\n#use \"../sign.c0\"\nint main() {{ return sign({n}); }}\n");
    let folder = Folder::with(&[("sign.c0", library), ("tests/a.c0", &test(-1)), ("tests/b.c0", &test(0))]);
    folder.semrun(&["test", "tests", "--lcov", "lcov.info"]).exits(0);
    let record = "sign.c0\nBRDA:2,0,0,1\nBRDA:2,0,1,1\nBRDA:3,1,0,0\nBRDA:3,1,1,1\nBRF:4\nBRH:3\n\
        DA:2,2\nDA:3,1\nDA:4,0\nDA:5,1\nLF:4\nLH:3\nend_of_record\n";
    assert!(folder.read("lcov.info").contains(record), "{}", folder.read("lcov.info"));
    folder.semrun(&["test", "tests", "--lcov", "tests/a.c0"]).exits(2);
    folder.semrun(&["tests/a.c0", "--lcov", "out", "--folded", "out"]).exits(2).says(&["two options"]);
}

#[test]
fn an_executable_profiles_a_run_that_fails() {
    let folder = Folder::with(&[("a.c0", "int f(int n) {\n  return 1 / n;\n}\nint main() { return f(0); }\n")]);
    folder.semrun(&["cc0", "-x", "--profile", "--lcov", "a.info", "a.c0"]).exits(1).says(&["profile of", "  f\n"]);
    assert!(folder.read("a.info").contains("DA:2,1\n"));
}

#[test]
fn style_warnings_are_on_the_lines_that_cc0_names() {
    let long = format!("// {}", "x".repeat(78));
    let program = format!(
        "struct s {{ int a; int b; }};\n int f(int a, int b)\n//@requires a > 0;\n //@requires b > 0;\n{{\n\
         {long}\n  int x = f(a,\n      b);\n   x++; x++; // a\ttab\n   if (x > 0)\n   x--;\n   else if (x < 0) {{\n\
         \x20    x\t= 1;\n   }}\n   return x +\n x;\n}}\nint main() {{ return 0; }}\n"
    );
    let folder = Folder::with(&[("a.c0", &program)]);
    let ran = folder.semrun(&["cc0", "-w", "--only-typecheck", "a.c0"]);
    let lines: Vec<_> = ran.exits(0).stderr.lines().map(|line| line.split(':').nth(1).unwrap()).collect();
    assert_eq!(lines, ["1", "2", "4", "6", "7", "8", "9", "11", "13", "16"]);
    assert_eq!(folder.semrun(&["cc0", "--only-typecheck", "a.c0"]).stderr, "");
}
