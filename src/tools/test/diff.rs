//! Short unified diffs, however long the texts.

use std::borrow::Cow;
use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::source::syntax::look_alike;
use crate::source::text::{clipped, visible};

const CONTEXT: usize = 3;
/// How many lines are compared, from the first that differs. This bounds the time.
const WINDOW: usize = 1000;
const MAX_LINES: usize = 60;
const MAX_LINE: usize = 300;

/// What counts of a line.
type Key = fn(&str) -> Cow<'_, str>;

/// A trace's columns are as wide as their widest cell, so one changed step can move every other.
fn without_padding(line: &str) -> Cow<'_, str> {
    line.split_whitespace().collect::<Vec<_>>().join(" ").into()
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
    unified(name, expected, actual, |line| line.into())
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

/// Shows the spaces at the end of a line, tabs, and characters that look like a space or like nothing.
fn with_visible_spaces(line: &str) -> String {
    let trailing = line.trim_end().len();
    let mut text = String::new();
    for (at, c) in line.char_indices() {
        let is_blank = c.is_whitespace() || look_alike(c).is_some_and(|(_, ascii)| ascii.is_empty());
        match c {
            ' ' if at >= trailing => text.push('␣'),
            _ if c.is_ascii() => text.push(visible(c)),
            _ if is_blank => _ = write!(text, "<U+{:04X}>", u32::from(c)),
            _ => text.push(c),
        }
    }
    text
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
            let text = clipped(line.trim_end_matches('\n'), MAX_LINE);
            let text = if change.tag() == ChangeTag::Equal { text.into_owned() } else { with_visible_spaces(&text) };
            shown.push(format!("{}{text}", change.tag()));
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
    fn spaces_that_cannot_be_seen_are_shown() {
        let diff = of_text("a.out", "same \na b  \n", "same \na\u{A0}b\t\u{200B}\n");
        assert!(diff.ends_with(" same \n-a b␣␣\n+a<U+00A0>b␉<U+200B>\n"), "{diff}");
    }

    #[test]
    fn a_wider_column_does_not_hide_the_step_that_differs() {
        let (step, diff) = of_trace("t", "1  a  x\n2  b  y\n", "1  a    x\n2  bbb  y\n");
        assert_eq!(step, Some(2));
        assert!(diff.ends_with(" 1  a  x\n-2  b  y\n+2  bbb  y\n"), "{diff}");
    }
}
