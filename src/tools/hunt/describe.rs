//! The two results of a difference, in words.

use super::difference::{Difference, Program};
use crate::source::text::{clipped, counted};
use crate::tools::r#gen::{self, Generator};

/// Output up to this long is quoted whole.
const MAX_QUOTED: usize = 60;

/// How the first of the two results starts. A saved program is known by it.
pub const SEMANTICS_LABEL: &str = "semantics: ";

/// The program as a test, with both results in comments.
pub fn annotated(generator: &dyn Generator, difference: &Difference) -> String {
    let comments = comments(generator, generator, difference);
    let Program { text, expected, .. } = &difference.program;
    let text = text.trim_start_matches('\u{FEFF}');
    match generator.with_expectation(text, expected).as_ref().and_then(|test| test.split_once('\n')) {
        Some((expectation, program)) => format!("{expectation}\n{comments}{program}"),
        None => comments + text,
    }
}

pub fn annotated_translation(generator: &dyn Generator, difference: &Difference) -> Option<String> {
    let (text, language) = difference.fault.translation.as_ref()?;
    Some(
        r#gen::of_language(language.name).map(|target| comments(generator, target, difference)).unwrap_or_default()
            + text,
    )
}

/// They are ASCII, since the courses' parsers refuse other characters even in a comment.
fn comments(generator: &dyn Generator, written_in: &dyn Generator, difference: &Difference) -> String {
    let ascii = |c: char| if c.is_ascii() && !c.is_ascii_control() { c } else { '?' };
    let comment =
        |result: String| written_in.comment(&result.replace('…', "...").chars().map(ascii).collect::<String>());
    results(generator, difference).map(comment).concat()
}

/// What the semantics says and what the command did, a line each.
pub fn results(generator: &dyn Generator, Difference { program, fault }: &Difference) -> [String; 2] {
    let expected = &program.expected;
    let actual_lines = fault.stdout.iter().flat_map(|stdout| stdout.lines());
    let shared = expected.stdout.lines().zip(actual_lines).take_while(|(one, other)| one == other).count();
    let ending = match expected.error {
        Some(kind) => format!("ends in {}", generator.error_name(kind)),
        None => "ends normally".to_owned(),
    };
    let label = format!("{:11}", format!("{}: ", fault.translation.as_ref().map_or("command", |it| it.1.title)));
    [
        match expected.rejection.as_ref().and_then(|errors| errors.first()) {
            Some(error) => format!("{SEMANTICS_LABEL}rejects it: {error}"),
            None => format!("{SEMANTICS_LABEL}{} and {ending}", printed(&expected.stdout, shared)),
        },
        match &fault.stdout {
            Some(stdout) => format!("{label}{} and {}", printed(stdout, shared), fault.ending),
            None => format!("{label}{}", fault.ending),
        },
    ]
}

/// Long output is quoted from its first line that differs.
fn printed(stdout: &str, shared_lines: usize) -> String {
    let quoted = |text: &str| format!("{:?}", clipped(text.strip_suffix('\n').unwrap_or(text), MAX_QUOTED));
    let rest: String = stdout.split_inclusive('\n').skip(shared_lines).take(MAX_QUOTED).collect();
    match counted(shared_lines as u64, "line") {
        _ if stdout.is_empty() => "prints nothing".to_owned(),
        _ if stdout.len() <= MAX_QUOTED || shared_lines == 0 => format!("prints {}", quoted(stdout)),
        lines if rest.is_empty() => format!("prints the same {lines}"),
        lines => format!("prints the same {lines}, then {}", quoted(&rest)),
    }
}
