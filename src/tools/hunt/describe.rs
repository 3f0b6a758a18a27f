//! The two results of a difference, in words.

use super::{Difference, ProcessEnd};
use crate::source::text::{clipped, counted};
use crate::tools::r#gen::{Generator, Status};

/// Output up to this long is quoted whole.
const MAX_QUOTED: usize = 60;
/// How much of the command's stderr is shown.
const STDERR_LINES: usize = 12;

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
pub fn results(generator: &dyn Generator, Difference { expected, seen, .. }: &Difference) -> [String; 2] {
    let shared = expected.stdout.lines().zip(seen.stdout.lines()).take_while(|(one, other)| one == other).count();
    let ending =
        expected.error.map_or("ends normally".to_owned(), |kind| format!("ends in {}", generator.error_name(kind)));
    let mut errors = generator.error_kinds().iter().map(|&kind| generator.error_name(kind));
    let named = errors.find(|name| seen.stderr.contains(name)).map(|name| format!(", with {name} on stderr"));
    [
        format!("semantics: {} and {ending}", printed(&expected.stdout, shared)),
        format!("command:   {} and {}{}", printed(&seen.stdout, shared), end(seen.end), named.unwrap_or_default()),
    ]
}

/// The first lines of the command's stderr, indented.
pub fn stderr_start(difference: &Difference) -> String {
    let stderr = &difference.seen.stderr;
    let more = stderr.lines().nth(STDERR_LINES).map(|_| "…");
    stderr.lines().take(STDERR_LINES).chain(more).map(|line| format!("  {}\n", clipped(line, 200))).collect()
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

fn end(end: ProcessEnd) -> String {
    let name = signal_hook::low_level::signal_name;
    match end {
        ProcessEnd::By(Status::Exit(code)) => match code.checked_sub(128).and_then(name) {
            Some(signal) => format!("exits with {code}, as a shell does for {signal}"),
            None => format!("exits with {code}"),
        },
        ProcessEnd::By(Status::Signal(signal)) => {
            format!("dies of {}", name(signal).map_or_else(|| format!("signal {signal}"), str::to_owned))
        }
        ProcessEnd::TimedOut(timeout) => format!("is still running after {} s (--timeout)", timeout.as_secs_f64()),
        ProcessEnd::Flooded => "is stopped for printing too much".to_owned(),
    }
}
