//! The layouts of answers, derivations in any language, and `semrun mark`. Expected values are derived from the rules.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::support::{Folder, Ran, project, semrun};

const NAT: &str = "
syntax
  n ::= Z | S(n)

judgment n1 plus n2 is n3  gives n3
judgment n1 is less than n2

--- P-Zero
Z plus n is n

n1 plus n2 is n
--- P-Succ
S(n1) plus n2 is S(n)

--- L-Succ
n is less than S(n)

n1 is less than n2    n2 is less than n3
--- L-Trans
n1 is less than n3
";

fn verify(answer: &str, options: &[&str]) -> Ran {
    Folder::with(&[("answer", answer), ("nat.rules", NAT)]).semrun(&[&["verify", "answer"], options].concat())
}

fn example(name: &str) -> String {
    project().join("examples").join(name).display().to_string()
}

#[test]
fn a_run_may_be_laid_out_in_many_ways() {
    for answer in [
        "6 * 7 |> . ->*\n42 |> .",
        "6 * 7 |> . -> [binop-left]\n6 |> _ * 7 ->*\n42 |> .",
        "Ada Lovelace\nProblem 2 (a)\n1. 6 * 7 |> .\n2. ->^3 42 |> .",
        "(1) 6 * 7 ▷ ·\n(2) −→ 6 ▷ _ * 7   (binop-left)\n(3) −→∗ 42 ▷ ·",
        "6 * 7 |> K\n-> 6 |> _ * 7, K\n-> 7 |> 6 * _, K\n-> 42 |> K  [binop]  (42 = 6 * 7)",
        "\\newcommand{\\ev}[2]{#1 \\triangleright #2} % a state\n\\begin{align*}\n& \\ev{6 * 7}{\\cdot} \\\\\n\\to^* & \\ev{42}{\\cdot}\n\\end{align*}",
    ] {
        verify(answer, &["--lang", "c0"]).exits(0).prints("correct: 3 steps\n");
        verify(&answer.replace("42", "41"), &["--lang", "c0", "-e", "6 * 7"]).exits(1);
    }
    verify("6 * 7 |> .\n->^2 42 |> .", &["--lang", "c0"]).exits(1);
    verify("6 * 7 |> .\n->* 42 |> .  (42 = 7 * 7)", &["--lang", "c0"]).exits(1).says(&["side condition"]);
    verify("6 * 7 |> .\nHence\n->* 42 |> .", &["--lang", "c0"]).exits(3).says(&["answer:2:"]);
    verify("2147483647 + 1 |> .\n->* value(2147483648)", &["--lang", "c0"]).exits(1);
}

#[test]
fn a_letter_stands_for_one_thing() {
    let imp = ["--rules", &example("rules/imp.rules"), "--state", "<a := 1; a := 2, [b |-> 5]>"];
    let start = "<a := 1; a := 2, σ>\n-> <skip; a := 2, ";
    verify(&format!("{start}σ[a |-> 1]>\n->* <skip, σ[a |-> 1][a |-> 2]>"), &imp).exits(0);
    verify(&format!("{start}σ>"), &imp).exits(1).says(&["σ stands for `[b ↦ 5]`"]);
    verify(&format!("{start}σ[a |-> 1]>\n->* <skip, σ[a |-> 2][a |-> 1]>"), &imp).exits(1);
}

#[test]
fn any_step_that_the_rules_allow_is_right() {
    let options = ["--rules", &example("rules/parallel.rules"), "-e", "par { a := 1 } { a := 2 }"];
    let right_first = "-> <par {a := 1} {skip}, [a |-> 2]>\n-> <par {skip} {skip}, [a |-> 1]>\n-> <skip, [a |-> 1]>";
    verify(right_first, &options).exits(0);
    verify(&right_first.replace("<skip, [a |-> 1]>", "<skip, [a |-> 2]>"), &options).exits(1).says(&["answer:3:"]);
}

#[test]
fn a_derivation_is_read_in_four_layouts_and_need_not_run() {
    for (answer, line) in [
        ("[L-Trans] Z is less than S(S(Z))\n  [L-Succ] Z is less than S(Z)\n  [L-Succ] S(Z) is less than S(S(Z))", 2),
        (
            "Z is less than S(S(Z)) by L-Trans { // why\n  Z is less than S(Z) by L-Succ {};\n  S(Z) is less than S(S(Z)) by L-Succ {}\n}",
            2,
        ),
        (
            "------------------- L-Succ   ------------------------- L-Succ\n\
             Z is less than S(Z)          S(Z) is less than S(S(Z))\n\
             ------------------------------------------------------ L-Trans\n\
             Z is less than S(S(Z))",
            2,
        ),
        (
            "\\inferrule*[right=L-Trans]{\n\\inferrule*[right=L-Succ]{ }{Z is less than S(Z)} \\\\\n\
             \\inferrule*[right=L-Succ]{ }{S(Z)\\ \\text{is less than}\\ S(S(Z))}}{Z is less than S(S(Z))}",
            2,
        ),
    ] {
        verify(answer, &["--rules", "nat.rules"]).exits(0);
        let options = ["--rules", "nat.rules", "--format", "json"];
        let verdict =
            &verify(&answer.replace("Z is less than S(Z)", "Z is less than  (Z)"), &options).exits(1).json_lines()[0];
        assert_eq!(verdict["line"], line, "{verdict}");
        verify(answer, &["--rules", "nat.rules", "-e", "Z is less than S(Z)"]).exits(1);
    }
    let sum = "S(Z) plus Z is S(Z) by P-Succ { Z plus Z is Z by P-Zero {} }";
    verify(&sum.replace("by P-Zero", "by P-Succ"), &["--rules", "nat.rules"])
        .exits(1)
        .says(&["The rule that applies is P-Zero"]);
    verify("S(Z) plus Z is S(Z) by P-Succ {}", &["--rules", "nat.rules"]).exits(1).says(&["needs the premise"]);
    verify(&sum[..sum.len() - 1], &["--rules", "nat.rules"]).exits(3).says(&["is open"]);
}

#[test]
fn a_step_has_a_derivation_too() {
    let c0 = "5 = 2 + 3\n----------------------------- binop\n3 |> 2 + _ -> 5 |> ."
        .replace("3 |>", ". ; . |- 3 |>")
        .replace("5 |>", ". ; . |- 5 |>");
    verify(&c0, &["--lang", "c0", "--state", "3 |> 2 + _"]).exits(0);
    verify(&c0.replace("5 = 2", "6 = 2"), &["--lang", "c0", "--state", "3 |> 2 + _"]).exits(1).says(&["answer:1:"]);
    let imp = "[AssignStep] <a := 1 + 2, σ> -> <a := 3, σ>\n  [Add] <1 + 2, σ> -> <3, ...>";
    let options = ["--rules", &example("rules/imp.rules"), "-e", "a := 1 + 2"];
    verify(imp, &options).exits(0);
    verify(&imp.replace("<3,", "<4,"), &options).exits(1).says(&["answer:2:"]);
}

#[test]
fn all_that_is_printed_in_full_is_an_answer_and_no_changed_one() {
    let (folder, mut random, mut changed) = (Folder::with(&[]), ChaCha8Rng::seed_from_u64(3), 0);
    let views: [&[&str]; 3] = [&["--derivation"], &["--format", "latex"], &["--derivation", "--format", "latex"]];
    let paths = walkdir::WalkDir::new(project().join("examples")).sort_by_file_name().into_iter();
    for path in paths.map(|entry| entry.unwrap().into_path()).filter(|path| path.with_added_extension("out").is_file())
    {
        let program = [path.to_str().unwrap(), "--file-options", "--max-steps", "25"];
        for view in views {
            let printed = semrun(&[&program[..], view, &["--full"]].concat());
            let check = |text: &str| {
                folder.write("answer", text);
                folder.semrun(&[&["verify", "answer", "--partial"], &program[..]].concat())
            };
            if printed.exit == 3 {
                continue;
            }
            assert_eq!(check(&printed.stdout).exit, 0, "{path:?} {view:?}: {}", check(&printed.stdout).stderr);

            // A number in a state, but not in a location, which may have any name.
            let text = &printed.stdout[..printed.stdout.rfind("fter ").unwrap()];
            let is_number = |&(at, c): &(usize, char)| {
                let line = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
                c.is_ascii_digit()
                    && (line.ends_with("↦ ") || line.ends_with("{\\mapsto}\\;") || line.ends_with("Int "))
            };
            let numbers: Vec<usize> = text.char_indices().filter(is_number).map(|it| it.0).collect();
            if let Some(&at) = numbers.get(random.next_u32() as usize % numbers.len().max(1)) {
                let digit = if text[at..].starts_with('7') { "8" } else { "7" };
                let wrong = [&text[..at], digit, &printed.stdout[at + 1..]].concat();
                assert_eq!(check(&wrong).exit, 1, "{path:?} {view:?}, byte {at}");
                changed += 1;
            }
        }
    }
    assert!(changed > 80, "{changed}");
}

#[test]
fn a_program_gets_its_input() {
    let program = "#use <conio>\n#use <string>\nint main() { return string_length(readline()); }";
    let folder = Folder::with(&[("a.c0", program), ("in", "four\n"), ("answer", "->* value(4)")]);
    folder.semrun(&["verify", "answer", "a.c0", "--input", "in"]).exits(0);
    folder.semrun(&["verify", "answer", "a.c0"]).exits(1);
}

/// Whether each blank has scored.
fn marks(answer: &str, options: &[&str]) -> Vec<bool> {
    let folder = Folder::with(&[("answer", answer), ("nat.rules", NAT)]);
    let report =
        folder.semrun(&[&["mark", "answer", "--format", "json"], options].concat()).exits(0).json_lines().remove(0);
    let marks: Vec<bool> = report["lines"].as_array().unwrap().iter().map(|line| line["right"] == true).collect();
    assert_eq!(
        (&report["score"], &report["max_score"]),
        (&json!(marks.iter().filter(|it| **it).count()), &json!(marks.len()))
    );
    marks
}

const STATES: [&str; 6] = ["--lang", "c0", "-e", "6 - 2", "--blank", "states"];
const RIGHT: &str = "6 - 2 |> .\n-> 6 |> _ - 2\n-> 2 |> 6 - _\n-> 4 |> .\n-> value(4)\n";

#[test]
fn each_blank_is_a_point_and_a_slip_costs_one() {
    let (t, f) = (true, false);
    for (from, to, expected) in [
        ("", "", [t, t, t, t]),
        ("-> 2 |> 6 - _\n", "", [t, f, t, t]),
        ("2 |> 6 - _", "...", [t, f, t, t]),
        ("2 |> 6 - _", "2 |> ...", [t, f, t, t]),
        ("2 |> 6 - _", "(( 2 |>", [t, f, t, t]),
        ("-> 2 |> 6 - _\n-> 4", "->* 4", [t, f, f, t]),
        ("4", "8", [t, t, f, t]),
        ("2 |> 6 - _\n-> 4 |> .\n-> value(4)", "2 |> 6 + _\n-> 8 |> .\n-> value(9)", [t, f, t, f]),
    ] {
        assert_eq!(marks(&RIGHT.replace(from, to), &STATES), expected, "{from} as {to}");
    }
    let sheet = semrun(&STATES).stdout;
    for answer in [&sheet, &sheet.replace('_', ""), "->* value(...)", ""] {
        assert_eq!(marks(answer, &STATES), [f; 4], "{answer}");
    }
    let rules = [&STATES[..5], &["rules"]].concat();
    assert_eq!(marks("-> [binop]\n-> [binop-right]\n-> [binop]\n-> [final]", &rules), [f, t, t, t]);
    assert_eq!(marks(&semrun(&rules).stdout.replace("[____________]", ""), &rules), [f; 4]);
    let assignment = ["--lang", "c0", "--state", "[x |-> 0] |- 1 |> assign(x, _)", "--blank", "states"];
    assert_eq!(marks("-> nop |>> .", &assignment), [f]);
    assert_eq!(marks("-> η[x |-> 1] |- nop |>> .", &assignment), [t]);
}

#[test]
fn a_derivation_is_a_sheet_too() {
    let options = |blank| ["--rules", "nat.rules", "-e", "S(S(Z)) plus Z is ?", "--derivation", "--blank", blank];
    let folder = Folder::with(&[("nat.rules", NAT)]);
    let sheet = folder.semrun(&options("rules")).stdout;
    assert_eq!(
        sheet.replace("____________", ""),
        "[] S(S(Z)) plus Z is S(S(Z))\n  [] S(Z) plus Z is S(Z)\n    [] Z plus Z is Z\n"
    );
    assert_eq!(marks(&sheet, &options("rules")), [false; 3]);
    assert_eq!(marks(&sheet.replace("____________", "P-Succ"), &options("rules")), [true, true, false]);
    assert_eq!(marks(&folder.semrun(&options("states")).stdout, &options("states")), [false; 3]);
    let slip =
        "[P-Succ] S(S(Z)) plus Z is S(S(S(Z)))\n  [P-Succ] S(Z) plus Z is S(S(Z))\n    [P-Zero] Z plus Z is S(Z)";
    assert_eq!(marks(slip, &options("states")), [true, true, false]);
    let latex = |view: &[&str]| folder.semrun(&[view, &["--format", "latex"]].concat()).stdout;
    assert!(latex(&options("rules")).contains("mathpartir") && !latex(&options("rules")).contains("P-Zero"));
    assert!(!latex(&STATES).contains("mathpartir"));
}

#[test]
fn a_folder_is_marked_whatever_is_in_it() {
    let folder = Folder::with(&[("=all/=1+1,\"x.txt", RIGHT), ("=all/b.txt", &RIGHT.replace('4', "5"))]);
    folder.write("=all/binary", [0, 1, 2, 3]);
    folder.write("=all/huge", "->* 1 |> .\n".repeat(200_000));
    folder.write("=all/macros", "\\newcommand{\\a}{\\a\\a\\a\\a}\n\\a");
    (0..20).for_each(|n| folder.write(&format!("=all/more/{n}"), RIGHT));
    let mark = |format| folder.semrun(&[&["mark", "=all", "--format", format], &STATES[..]].concat());
    mark("text").exits(0).shows(&["b.txt", "3/4", "0/4  it is a binary file", "larger than 1 MiB", "macros of"]);
    mark("csv").shows(&["answer,score,max_score,problem\n\"'=all/=1+1,\"\"x.txt\",4,4,\n'=all/b.txt,3,4,\n"]);
    assert_eq!(mark("json").json_lines().iter().map(|it| it["score"].as_u64().unwrap()).sum::<u64>(), 4 * 21 + 3);
    let results: Value = serde_json::from_str(&mark("gradescope").stdout).unwrap();
    assert_eq!((&results["score"], &results["tests"][3]["status"]), (&json!(4), &json!("passed")));
    let hidden = folder.semrun(&[&["mark", "=all/b.txt", "--no-hints"], &STATES[..]].concat());
    assert!(hidden.shows(&["line 4: wrong: this line is wrong"]).stdout.lines().all(|line| !line.contains("`4`")));
}
