//! The two results of a difference, in words.

use super::difference::Difference;
use crate::source::text::{clipped, counted};
use crate::tools::r#gen::Generator;

/// Output up to this long is quoted whole.
const MAX_QUOTED: usize = 60;
/// How much of the command's stderr is shown.
const MAX_STDERR_LINES: usize = 12;

/// The program as a test, with both results in comments.
pub fn annotated(generator: &dyn Generator, difference: &Difference) -> String {
    let comments = results(generator, difference).map(|result| generator.comment(&result)).concat();
    let Difference { text, expected, .. } = difference;
    let text = text.trim_start_matches('\u{FEFF}');
    match generator.with_expectation(text, expected).as_ref().and_then(|test| test.split_once('\n')) {
        Some((expectation, program)) => format!("{expectation}\n{comments}{program}"),
        None => comments + text,
    }
}

/// What the semantics says and what the command did, a line each.
pub fn results(generator: &dyn Generator, Difference { expected, fault, .. }: &Difference) -> [String; 2] {
    let shared = expected.stdout.lines().zip(fault.stdout.lines()).take_while(|(one, other)| one == other).count();
    let ending = match expected.error {
        Some(kind) => format!("ends in {}", generator.error_name(kind)),
        None => "ends normally".to_owned(),
    };
    [
        format!("semantics: {} and {ending}", printed(&expected.stdout, shared)),
        format!("command:   {} and {}", printed(&fault.stdout, shared), fault.ending),
    ]
}

/// The first lines of the command's stderr, indented.
pub fn stderr_start(difference: &Difference) -> String {
    let stderr = &difference.fault.stderr;
    let more = stderr.lines().nth(MAX_STDERR_LINES).map(|_| "…");
    stderr.lines().take(MAX_STDERR_LINES).chain(more).map(|line| format!("  {}\n", clipped(line, 200))).collect()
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
