//! Comments that were probably meant as contracts.

use crate::source::{Diagnostic, SourceFile, Span};

const KEYWORDS: [&str; 4] = ["requires", "ensures", "loop_invariant", "assert"];

/// Warns of each `// @requires …;` in `gap`, which lies between two tokens and so holds only comments and blank space.
pub fn spaced_contracts(file: &SourceFile, gap: Span, warnings: &mut Vec<Diagnostic>) {
    if gap.end - gap.start < "//@assert;".len() as u32 {
        return;
    }
    let mut line_start = gap.start as usize;
    for line in file.text_of(gap).split_inclusive('\n') {
        let comment = line.trim_start();
        let start = line_start + line.len() - comment.len();
        line_start += line.len();

        let Some(opening @ ("//" | "/*")) = comment.get(..2) else { continue };
        let Some(clause) = comment[2..].trim_start().strip_prefix('@') else { continue };
        let keyword = clause.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default();
        if KEYWORDS.contains(&keyword) && clause.contains(';') {
            let span = Span::new(start, start + comment.len() - clause.len() + keyword.len());
            let warning = Diagnostic::warning("this is a comment, not a contract").at(span, "it is never checked");
            warnings.push(warning.help(format!("write `{opening}@{keyword}`, with no space before the `@`")));
        }
    }
}
