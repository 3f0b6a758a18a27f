//! Styling text for a terminal.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthChar;

pub use crate::source::layout::{rows, width, wrapped};

/// Styles only repeat what the text already says.
pub const RULE: Style = AnsiColor::Cyan.on_default();
pub const CHANGED: Style = AnsiColor::Yellow.on_default().bold();
pub const QUIET: Style = Style::new().dimmed();
pub const STRONG: Style = Style::new().bold();

pub fn styled(text: &str, style: Style, color: bool) -> String {
    if color { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// Breaks text that may hold styles into lines of at most `max` columns: after a blank, or else within a word.
pub fn broken_lines(text: &str, max: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    let (mut start, mut columns) = (0, 0);
    // The place after the line's last blank, and the columns up to there.
    let mut after_blank = None;
    let mut is_in_style = false;
    for (at, c) in text.char_indices() {
        if c == '\x1b' || is_in_style {
            is_in_style = c != 'm';
            continue;
        }
        let wide = c.width().unwrap_or(1);
        // A blank at the end of a line is dropped, so it need not fit.
        while c != ' ' && columns + wide > max && columns > 0 {
            let (end, used) = after_blank.take().unwrap_or((at, columns));
            lines.push(text[start..end].trim_end());
            start = end;
            columns -= used;
        }
        columns += wide;
        if c == ' ' {
            after_blank = Some((at + 1, columns));
        }
    }
    lines.push(text[start..].trim_end());
    lines
}

/// An inference rule: its premises centred over a bar, the label beside the bar, and the conclusion's lines below.
pub fn inference(premises: &[impl AsRef<str>], conclusion: &str, label: &str, max: usize) -> String {
    let below = conclusion.split('\n').map(width).max().unwrap_or(0);
    let above = rows(premises.iter().map(AsRef::as_ref), "    ", max.max(below));
    let bar = above.iter().map(|row| width(row)).fold(below, usize::max);
    let centred = |row: &str| format!("{}{row}\n", " ".repeat((bar - width(row)) / 2));
    let above: String = above.iter().map(|row| centred(row)).collect();
    format!("{above}{} {label}\n{}", "─".repeat(bar), conclusion.split('\n').map(centred).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_after_a_blank_and_styles_take_no_room() {
        assert_eq!(broken_lines("ab \x1b[1mcd\x1b[0m efghijkl", 6), ["ab \x1b[1mcd\x1b[0m", "efghij", "kl"]);
        assert_eq!(broken_lines("漢字漢", 5), ["漢字", "漢"]);
    }

    #[test]
    fn premises_stand_centred_over_the_bar() {
        assert_eq!(inference(&["a", "b"], "c ↦ d ↦ ee", "R", 80), "  a    b\n────────── R\nc ↦ d ↦ ee\n");
        assert_eq!(inference(&["aaa", "bbb"], "c", "R", 5), "aaa\nbbb\n─── R\n c\n");
    }
}
