//! Styling text for a terminal.

use anstyle::{AnsiColor, Style};

pub use crate::source::layout::{rows, width, wrapped};

/// Styles only repeat what the text already says.
pub const RULE: Style = AnsiColor::Cyan.on_default();
pub const CHANGED: Style = AnsiColor::Yellow.on_default().bold();
pub const QUIET: Style = Style::new().dimmed();
pub const STRONG: Style = Style::new().bold();

pub fn styled(text: &str, style: Style, color: bool) -> String {
    if color { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// An inference rule: its premises centred over a bar, the label beside the bar, and the conclusion below.
pub fn inference(premises: &[&str], conclusion: &str, label: &str, max: usize) -> String {
    let above = rows(premises.iter().copied(), "    ", max.max(width(conclusion)));
    let bar = above.iter().map(|row| width(row)).fold(width(conclusion), usize::max);
    let centred = |row: &str| format!("{}{row}\n", " ".repeat((bar - width(row)) / 2));
    let above: String = above.iter().map(|row| centred(row)).collect();
    format!("{above}{} {label}\n{}", "─".repeat(bar), centred(conclusion))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn premises_stand_centred_over_the_bar() {
        assert_eq!(inference(&["a", "b"], "c ↦ d ↦ ee", "R", 80), "  a    b\n────────── R\nc ↦ d ↦ ee\n");
        assert_eq!(inference(&["aaa", "bbb"], "c", "R", 5), "aaa\nbbb\n─── R\n c\n");
    }
}
