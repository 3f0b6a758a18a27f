//! What can be said of `--format latex` and `--format html` without TeX or a browser. `.ci/pages` has the rest.

use serde_json::{Value, json};

use crate::support::{Folder, run, semrun};

const FACTORIAL: &str = "examples/vapor/factorial.vapor";
const ENDLESS: &str = "func Main()\nagain:\n  goto :again\n";
const HOSTILE: &str =
    "#use <conio>\n// \x1b[2J\nint main() { println(\"</script><!-- \\\\input{x} 5%\"); return 0; }\n";

/// The data of a page.
fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_trace_is_set_as_the_notes_set_it() {
    let ran = semrun(&["--format", "latex", "--lang", "c0", "-e", "4 + 5"]);
    ran.exits(0).shows(&[r"\begin{document}", r"{\vdash}\;4\;{\triangleright}\;{\_}\;{+}\;5", r"\mathsf{value}(9)"]);
    assert_eq!(ran.stdout.matches(r"\longrightarrow").count(), 4);
    assert!(ran.stdout.ends_with("\\end{document}\n"));
}

#[test]
fn a_derivation_has_a_bar_for_each_judgment() {
    let ran = semrun(&["--format", "latex", "--derivation", "--lang", "tree", "-e", "(Add (Int 1) (Int 2))"]);
    ran.exits(0).shows(&["mathpartir", r"\inferrule*[right={E-Add}]{\inferrule*[right={E-Int}]{ }", r"\Downarrow"]);
    assert_eq!(ran.stdout.matches(r"\inferrule").count(), 3);
}

#[test]
fn a_fragment_is_no_document() {
    for args in [&[FACTORIAL][..], &["--derivation", FACTORIAL], &["rules", "--lang", "vapor", "14"]] {
        let ran = semrun(&[args, &["--format", "latex", "--fragment"]].concat());
        ran.exits(0).shows(&["% Needs \\usepackage", "(14)"]);
        assert!(!ran.stdout.contains("document"), "{}", ran.stdout);
        semrun(&[args, &["--fragment"]].concat()).prints(&ran.stdout);
    }
}

#[test]
fn rules_come_with_their_printed_forms() {
    semrun(&["rules", "--lang", "vapor", "11", "--format", "latex"]).shows(&["repaired", "As printed", r"v_{c{-}4}"]);
    semrun(&["rules", "--lang", "vapor", "11", "--format", "html"]).shows(&["repaired", "As printed", "<sub>4</sub>"]);
}

#[test]
fn a_document_says_what_it_leaves_out() {
    let ran = run("a.vapor", ENDLESS, &["--format", "latex", "--max-steps", "5000"]);
    ran.exits(5).shows(&["Steps 2,001 to 5,000 are left out", "from 2001", r"\end{document}"]);
    let ran = run("a.vapor", ENDLESS, &["--format", "latex", "--max-steps", "5000", "--last", "3000"]);
    assert_eq!(ran.stdout.matches(r"\mapsto").count(), 3000);
}

#[test]
fn a_page_goes_to_its_file_and_leaves_stdout_to_the_program() {
    let folder = Folder::with(&[]);
    semrun(&["--format", "html", "-o", folder.path("run.html").to_str().unwrap(), FACTORIAL]).exits(0).prints("6\n");
    let page = folder.read("run.html");
    let data = data(&page);
    assert_eq!(data["rows"].as_array().unwrap().len(), 20);
    assert_eq!(data["run"]["output"], json!([[19, "6\n"]]));
    assert!(["src=", "url(", "@import", "\nimport ", "<link"].iter().all(|load| !page.contains(load)));
}

#[test]
fn a_page_holds_the_window_that_is_asked_for() {
    for (window, first, rows) in [(["--from", "15"], 15, 5), (["--last", "2"], 18, 2), (["--from", "99"], 19, 1)] {
        let data = data(&semrun(&[&["--format", "html", FACTORIAL], &window[..]].concat()).stdout);
        assert_eq!((&data["run"]["first"], data["rows"].as_array().unwrap().len()), (&json!(first), rows));
        assert!(data["run"]["bounds"][0].as_str().unwrap().contains("left out"));
    }
}

#[test]
fn a_programs_text_stays_text() {
    let page = run("a.c0", HOSTILE, &["--format", "html"]).stdout;
    assert_eq!((page.matches("</script>").count(), page.contains("<!--"), page.contains('\x1b')), (2, false, false));
    assert_eq!(data(&page)["run"]["output"][0][1], "</script><!-- \\input{x} 5%\n");
    for shown in ["--trace", "--derivation"] {
        let ran = run("a.c0", HOSTILE, &["--format", "latex", shown]);
        ran.shows(&[r"\textbackslash{}input\{x\}\ 5\%"]);
        assert!(!ran.stdout.contains(r"\input") && !ran.stdout.contains("5%"));
    }
}
