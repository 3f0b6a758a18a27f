//! Short unified diffs, however long the texts.

use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::source::text::clipped;

const CONTEXT: usize = 3;
/// How many lines are compared, from the first that differs. This bounds the time.
const WINDOW: usize = 1000;
const MAX_LINES: usize = 60;
const MAX_LINE: usize = 300;

/// What counts of a line.
type Key = fn(&str) -> String;

/// A trace's columns are as wide as their widest cell, so one changed step can move every other.
fn without_padding(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive('\n')
}

/// The index of the first line that differs.
fn first_difference(expected: &str, actual: &str, key: Key) -> Option<usize> {
    let same = lines(expected).zip(lines(actual)).take_while(|(a, b)| a == b || key(a) == key(b)).count();
    (lines(expected).nth(same).or(lines(actual).nth(same))).map(|_| same)
}

pub fn of_text(name: &str, expected: &str, actual: &str) -> String {
    unified(name, expected, actual, str::to_owned)
}

/// The first step at which two traces differ, if it can be told, and their diff.
pub fn of_trace(name: &str, expected: &str, actual: &str) -> (Option<u64>, String) {
    let Some(first) = first_difference(expected, actual, without_padding) else {
        return (None, of_text(name, expected, actual));
    };
    let number = |line: &str| line.split_whitespace().next()?.parse().ok();
    let here = [actual, expected].into_iter().find_map(|text| number(lines(text).nth(first)?));
    // A line of output or the ending belongs to the step above it.
    let step = here.or_else(|| lines(actual).take(first).filter_map(number).last());
    (step, unified(name, expected, actual, without_padding))
}

fn unified(name: &str, expected: &str, actual: &str, key: Key) -> String {
    let skipped = first_difference(expected, actual, key).unwrap_or(0).saturating_sub(CONTEXT);
    let [old, new] = [expected, actual].map(|text| lines(text).skip(skipped).take(WINDOW).collect::<Vec<_>>());
    let [old_keys, new_keys] = [&old, &new].map(|lines| lines.iter().copied().map(key).collect::<Vec<_>>());
    let hunks = group_diff_ops(capture_diff_slices(Algorithm::Myers, &old_keys, &new_keys), CONTEXT);
    // Where the window cuts the texts, a later hunk may be no more than the cut.
    let is_cut = old.len().max(new.len()) == WINDOW;
    let mut shown = Vec::new();
    for hunk in hunks.iter().take(if is_cut { 1 } else { usize::MAX }) {
        let (first, last) = (hunk[0], hunk[hunk.len() - 1]);
        let range =
            |start: usize, end: usize| format!("{},{}", skipped + start + usize::from(end > start), end - start);
        let from = range(first.old_range().start, last.old_range().end);
        shown.push(format!("@@ -{from} +{} @@", range(first.new_range().start, last.new_range().end)));
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            let line: &str = change.value();
            shown.push(format!("{}{}", change.tag(), clipped(line.trim_end_matches('\n'), MAX_LINE)));
            if !line.ends_with('\n') && change.tag() != ChangeTag::Equal {
                shown.push("\\ No newline at end of file".to_owned());
            }
        }
    }
    let mut text = format!("--- {name}\n+++ this run\n");
    for line in shown.iter().take(MAX_LINES) {
        let _ = writeln!(text, "{line}");
    }
    if is_cut || shown.len() > MAX_LINES {
        text.push_str("… the rest is left out\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_difference_keeps_its_line_number() {
        let same = "same\n".repeat(5000);
        let diff = of_text("a.out", &format!("{same}old\n"), &format!("{same}new"));
        let hunk = "@@ -4998,4 +4998,4 @@\n same\n same\n same\n-old\n+new\n\\ No newline at end of file\n";
        assert_eq!(diff, format!("--- a.out\n+++ this run\n{hunk}"));
    }

    #[test]
    fn a_wider_column_does_not_hide_the_step_that_differs() {
        let (step, diff) = of_trace("t", "1  a  x\n2  b  y\n", "1  a    x\n2  bbb  y\n");
        assert_eq!(step, Some(2));
        assert!(diff.ends_with(" 1  a  x\n-2  b  y\n+2  bbb  y\n"), "{diff}");
    }
}
