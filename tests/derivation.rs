//! `--derivation`, for every language.

use serde_json::{Value, json};

use crate::support::{Folder, command, finish, semrun};

/// Counts α up to the given bound, and then runs `last` in the last round.
fn counting(bound: u32, last: &str) -> String {
    format!(
        "(let n (Arg IntT)) (let more (LessThan n (Int {bound})))
         DoWhile (Int 1) (Concat sequ (Single more) (Single (If more (Add n (Int 1)) {last})))"
    )
}

/// Recurses `--arg` deep, with `bottom` as the base case and `back` around each call.
fn recursion(bottom: &str, back: &str) -> String {
    format!(
        "(let n (Arg IntT)) (let call (Call \"f\" (Sub n (Int 1))))
         Function \"f\" IntT IntT (If (Eq n (Int 0)) {bottom} {back})"
    )
}

fn lines(args: &[&str]) -> Vec<Value> {
    let stdout = semrun(&[&["--derivation", "--format", "json"], args].concat()).stdout;
    stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

fn trees(args: &[&str]) -> Vec<Value> {
    lines(args).into_iter().filter_map(|line| line.get("derivation").cloned()).collect()
}

fn tree(text: &str, options: &[&str]) -> Value {
    let [tree] = trees(&[&["--lang", "tree", "-e", text], options].concat()).try_into().unwrap();
    tree
}

fn premises(node: &Value) -> &[Value] {
    node["premises"].as_array().unwrap()
}

/// Premises first.
fn nodes(node: &Value) -> Vec<&Value> {
    premises(node).iter().flat_map(nodes).chain([node]).collect()
}

/// The rules, as `E-Add(E-Int E-Int)`, with `5 round` for a gap.
fn shape(node: &Value) -> String {
    let name = match node["unit"].as_str() {
        Some(unit) => format!("{} {unit}", node["omitted"]),
        None => node["rule"].as_str().unwrap_or("?").to_owned(),
    };
    let inside: Vec<String> = premises(node).iter().map(shape).collect();
    if inside.is_empty() { name } else { format!("{name}({})", inside.join(" ")) }
}

#[test]
fn a_small_tree_is_drawn_as_on_paper_and_a_wide_one_as_an_outline() {
    let drawn =
        |columns| finish(command().env("COLUMNS", columns).args(["--derivation", "examples/tree/add.tree"]), b"");
    drawn("65").prints(
        "\
───────────────────────── E-Int   ───────────────────────── E-Int
⟨Int 1, [], σ₀⟩ ⇓ ⟨1, σ₀⟩         ⟨Int 2, [], σ₀⟩ ⇓ ⟨2, σ₀⟩
─────────────────────────────────────────────────────────── E-Add
          ⟨Add (Int 1) (Int 2), [], σ₀⟩ ⇓ ⟨3, σ₀⟩

after 3 steps: value 3
",
    );
    drawn("64").prints(
        "\
E-Add  ⟨Add (Int 1) (Int 2), [], σ₀⟩ ⇓ ⟨3, σ₀⟩
├ E-Int  ⟨Int 1, [], σ₀⟩ ⇓ ⟨1, σ₀⟩
└ E-Int  ⟨Int 2, [], σ₀⟩ ⇓ ⟨2, σ₀⟩

after 3 steps: value 3
",
    );
}

#[test]
fn a_tree_has_the_steps_of_the_trace_and_threads_the_state() {
    let program = ["--arg", "[84, 36]", "examples/tree/gcd.tree"];
    let trace = semrun(&[&["--trace", "--format", "json"], &program[..]].concat()).json_lines();
    let [tree] = trees(&program).try_into().unwrap();
    let concluded: Vec<&Value> = nodes(&tree).into_iter().map(|node| &node["rule"]).collect();
    assert_eq!(concluded, trace.iter().filter_map(|line| line.get("rule")).collect::<Vec<_>>());
    assert_eq!(premises(&tree)[0]["conditions"], json!(["σ₁ = (M, L ++ 12)"]));
    assert_eq!(premises(&tree)[1]["conclusion"], "⟨Empty, [84, 36], σ₁⟩ ⇓ ⟨[], σ₁⟩");
}

#[test]
fn a_round_is_the_last_premise_of_the_round_before() {
    let text = counting(2, "n");
    let first = tree(&text, &["--depth", "3"]);
    let last = &premises(&first)[2];
    assert_eq!((&first["rule"], &first["right"]), (&json!("E-DoWhileTrue"), &json!("⟨2, σ₀⟩")));
    assert_eq!(shape(last), "E-DoWhileFalse(E-Arg E-ConcatSeq(10 judgment))");
    assert!(last["left"].as_str().unwrap().starts_with("⟨DoWhile Arg ("), "{last}");
}

#[test]
fn a_long_loop_is_folded_with_its_count() {
    let tree = tree(&counting(20_000, "n"), &[]);
    let rounds = std::iter::successors(Some(&tree), |node| premises(node).last());
    let rounds: Vec<&Value> = rounds.take(6).collect();
    assert_eq!((&rounds[3]["omitted"], &rounds[3]["unit"]), (&json!(19_995), &json!("round")));
    assert_eq!(premises(rounds[5])[0]["conclusion"], "⟨Arg, 20000, σ₀⟩ ⇓ ⟨20000, σ₀⟩");
}

#[test]
fn what_is_shown_and_what_is_left_out_add_up() {
    let text = recursion("(Int 1)", "(Add call call)");
    let lines = lines(&["--lang", "tree", "-e", &text, "--arg", "13"]);
    let nodes = nodes(&lines[1]["derivation"]);
    assert!(nodes.iter().filter(|node| node.get("rule").is_some()).count() <= 5_000);
    assert_eq!(json!(nodes.iter().map(|node| node["omitted"].as_u64().unwrap_or(1)).sum::<u64>()), lines[2]["steps"]);
}

#[test]
fn a_stuck_run_shows_the_premise_that_failed() {
    let failure = json!({ "needs": "v to be true or false", "found": "it is the integer 500" });
    for options in [&[][..], &["--depth", "1"], &["--last", "1"]] {
        let tree = tree(&counting(500, "(Not n)"), options);
        let failed: Vec<&Value> = nodes(&tree).into_iter().filter(|node| node.get("failed").is_some()).collect();
        assert_eq!(failed.len(), 1, "{options:?}");
        assert_eq!(
            [&failed[0]["rule"], &failed[0]["failed"], &tree["right"]],
            [&json!("E-Not"), &failure, &Value::Null]
        );
    }
}

#[test]
fn a_failure_is_shown_at_the_bottom_of_a_deep_recursion_and_on_the_way_back() {
    for (bottom, back, innermost) in [
        ("(Not n)", "call", "⟨Not n, 0, σ₀⟩ ⇓ ?"),
        ("n", "(Add call (If (Eq n (Int 9000)) Empty n))", ", 9000, σ₀⟩ ⇓ ?"),
    ] {
        let ran = semrun(&["--derivation", "--lang", "tree", "-e", &recursion(bottom, back), "--arg", "20000"]);
        ran.exits(4).shows(&["levels left out", innermost, "✗  stuck: needs"]);
        assert!(ran.stdout.lines().all(|line| line.chars().count() <= 120 || line.starts_with("after")));
        assert!(ran.stdout.lines().count() < 2_000);
    }
}

#[test]
fn a_limit_gives_the_tree_so_far() {
    assert_eq!(shape(&tree("Add (Int 1) (Not (Bool True))", &["--max-steps", "2"])), "E-Add(E-Int E-Not(E-Bool))");
}

#[test]
fn output_is_kept_whatever_is_left_out() {
    let program = ["--depth", "1", "--arg", "[300]", "examples/tree/countdown.tree"];
    let printed: String = (1..=300).rev().map(|n| format!("{n}\n")).collect();
    assert_eq!(lines(&program).iter().filter_map(|line| line["output"].as_str()).collect::<String>(), printed);
    let text = semrun(&program).stdout;
    assert_eq!(
        text.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix("output: ")?))).collect::<String>(),
        printed
    );

    let folder = Folder::with(&[]);
    semrun(&[&program[..], &["-o", folder.path("out").to_str().unwrap()]].concat()).prints(&format!("{printed}[0]\n"));
    assert_eq!(folder.read("out"), text);
}

#[test]
fn vapor_calls_nest_and_steps_are_joined() {
    let vapor = "func Main()\n  x = call :F(1)\n  PrintIntS(x)\n  ret 0\nfunc F(a)\n  b = Add(a a)\n  c = b\n  ret c\n";
    assert_eq!(shape(&trees(&["--lang", "vapor", "-e", vapor])[0]), "19(14(19(2 1)) 16)");
    let vaporm = "func Main [in 0, out 0, local 0]\n  call :F\n  PrintIntS($v0)\n  ret\nfunc F [in 0, out 0, local 0]\n  $v0 = 1\n  ret\n";
    assert_eq!(shape(&trees(&["--lang", "vapor-m", "-e", vaporm])[0]), "44(39(20) 41)");
}

#[test]
fn a_long_vapor_run_is_folded_with_its_count() {
    let text = "func Main()\n  i = 500\ntop:\n  i = Sub(i 1)\n  if i goto :top\n  ret 0\n";
    let [run] = trees(&["--lang", "vapor", "-e", text]).try_into().unwrap();
    assert_eq!(premises(&run).len(), 121);
    assert_eq!([100, 120].map(|index| shape(&premises(&run)[index])), ["881 step", "if-false"]);
}

#[test]
fn each_c0_step_is_an_axiom_with_its_side_conditions() {
    let steps = trees(&["--lang", "c0", "-e", "4 + 5"]);
    assert_eq!(steps.iter().map(shape).collect::<Vec<_>>(), ["binop-left", "binop-right", "binop", "final"]);
    assert_eq!(steps[2]["conditions"], json!(["9 = 4 + 5"]));
}

#[test]
fn a_spark_step_has_its_congruence_rules_below_the_rule_that_does_the_work() {
    let program = ["--lang", "spark", "-e", "(1 + 2) * 3 - 4"];
    let step = &semrun(&[&["--trace", "--format", "json"], &program[..]].concat()).json_lines()[1];
    let first = &trees(&program)[0];
    let chain: Vec<&Value> = nodes(first).into_iter().rev().map(|node| &node["rule"]).collect();
    assert!(chain.len() > 2);
    assert_eq!(chain, step["via"].as_array().unwrap().iter().chain([&step["rule"]]).collect::<Vec<_>>());
}
