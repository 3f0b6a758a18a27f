//! What `semrun hunt` prints once it has found a difference.

use std::io;

use super::describe::{annotated, annotated_translation, results};
use super::difference::Difference;
use super::save::Destination;
use super::search::{Progress, Search};
use super::shrink::shrink;
use crate::source::text::{counted, grouped};
use crate::tools::compiler;

const MAX_TRANSLATION_LINES: usize = 200;

/// The difference as it was found.
pub fn announce(search: &Search<'_>, origin: &str, difference: &Difference) -> String {
    let [expected, actual] = results(search.generator, difference);
    let number = grouped(search.tried);
    format!("program {number} differs: {origin}\n  {expected}\n  {actual}\n")
}

/// Shrinks with at most `max_runs` runs of the command, and says how far that got.
pub fn shrink_with_progress(
    search: &Search<'_>,
    difference: &mut Difference,
    max_runs: u64,
    progress: &mut dyn Progress,
) -> String {
    let generator = search.generator;
    let lines = |difference: &Difference| counted(annotated(generator, difference).lines().count() as u64, "line");
    let before = lines(difference);
    let mut runs = 0;
    let shrunk = shrink(generator, search.implementation, difference, &mut |smallest| {
        progress.advance(format!("shrinking: {} after {}", lines(smallest), counted(runs, "run")));
        runs += 1;
        runs <= max_runs
    });
    let why_no_further = match shrunk {
        Ok(()) if runs > max_runs => " (stopped by --max-shrinks)".to_owned(),
        Ok(()) => String::new(),
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => " (interrupted)".to_owned(),
        Err(cause) => format!(" ({cause})"),
    };
    format!("shrunk from {before} to {}{why_no_further}", lines(difference))
}

/// The shrunk program, and what the command said about it.
pub fn report(search: &Search<'_>, difference: &Difference) -> String {
    let mut text = annotated(search.generator, difference);
    if let Some(translation) = annotated_translation(search.generator, difference) {
        let lines: Vec<&str> = translation.lines().collect();
        text += &format!(
            "\nits translation:\n\n{}\n",
            lines[..lines.len().min(MAX_TRANSLATION_LINES)].join("\n").trim_end()
        );
        if lines.len() > MAX_TRANSLATION_LINES {
            text += &format!("… and {}\n", counted((lines.len() - MAX_TRANSLATION_LINES) as u64, "more line"));
        }
    }
    if !difference.fault.stderr.trim().is_empty() {
        text += &format!("\nthe command's stderr:\n{}", difference.fault.stderr_start());
    }
    text
}

/// Where a translation goes wrong, by the lines of the saved files.
pub fn explain(search: &Search<'_>, difference: &Difference, destination: Option<&Destination>) -> Option<String> {
    let translation = annotated_translation(search.generator, difference)?;
    let (generator, (_, target)) = (search.generator, difference.fault.translation.as_ref()?);
    let [source_name, target_name] = match destination {
        Some(Destination { program, translation: Some(translation) }) => {
            [program, translation].map(|it| it.display().to_string())
        }
        _ => [generator.extension(), target.extensions[0]].map(|extension| format!("program.{extension}")),
    };
    let source = [&source_name, &annotated(generator, difference), generator.name()];
    let target = [&target_name, &translation, target.name];
    compiler::explain(difference.fault.symptom, &difference.program.expected, source, target).ok()
}
