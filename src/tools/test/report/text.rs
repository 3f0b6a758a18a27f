//! The report for a person.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use indicatif::ProgressBar;

use super::github::without_commands;
use super::{Coverage, Report, Tested, Totals, Verdict};
use crate::render::layout::{self, QUIET, STRONG, styled};
use crate::source::text::{grouped, printable, visible};

const BAD: Style = AnsiColor::Red.on_default();
const GOOD: Style = AnsiColor::Green.on_default();

pub struct Text {
    pub out: Box<dyn Write>,
    pub color: bool,
    pub lists_passes: bool,
    pub is_on_github: bool,
    /// The bar on the same screen, which must make way for each line.
    pub progress: ProgressBar,
    /// How often a compiler has failed in each way.
    pub kinds: BTreeMap<&'static str, u64>,
}

fn one_line(text: &str) -> String {
    text.chars().map(visible).collect()
}

impl Text {
    fn detail(&self, detail: &str) -> String {
        let style = |line: &str| match line.as_bytes().first() {
            Some(b'-') => BAD,
            Some(b'+') => GOOD,
            Some(b'@') => QUIET,
            _ => Style::new(),
        };
        printable(detail).lines().map(|line| format!("{}\n", styled(line, style(line), self.color))).collect()
    }

    fn coverage(&mut self, coverage: &Coverage) -> io::Result<()> {
        for (language, rules) in coverage.languages() {
            let never: Vec<String> =
                rules.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule.label()).collect();
            let heading = format!("{}: {} of {} rules fired", language.name, rules.len() - never.len(), rules.len());
            writeln!(self.out, "{}", styled(&heading, STRONG, self.color))?;
            let digits = rules.iter().map(|(_, count)| grouped(*count).len()).max().unwrap_or(0);
            for (rule, count) in rules.iter().filter(|(_, count)| *count > 0) {
                writeln!(self.out, "  {:>digits$}  {}", grouped(*count), rule.label())?;
            }
            for (index, row) in layout::rows(never.iter().map(String::as_str), "  ", 84).iter().enumerate() {
                writeln!(self.out, "  {:13}{row}", if index == 0 { "never fired:" } else { "" })?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }
}

impl Report for Text {
    fn test(&mut self, tested: &Tested) -> io::Result<()> {
        let line =
            |word: &str, style: Style, rest: &str| format!("{} {}\n", styled(word, style, self.color), one_line(rest));
        let path = tested.path.display();
        if let Some((_, kind)) = tested.fault {
            *self.kinds.entry(kind).or_default() += 1;
        }
        let mut text: String = tested
            .blessed
            .iter()
            .map(|it| line(it.verb, STRONG, &format!("{}{}", it.path.display(), it.remark)))
            .collect();
        text += &match &tested.verdict {
            Verdict::Passed if self.lists_passes => line("pass", GOOD, &path.to_string()),
            Verdict::Passed | Verdict::Unfinished => String::new(),
            Verdict::Skipped(why) => line("skip", QUIET, &format!("{path}: {why}")),
            Verdict::Failed { message, detail } => {
                let gap = if detail.is_empty() { "" } else { "\n" };
                line("FAIL", BAD.bold(), &format!("{path}: {message}")) + &self.detail(detail) + gap
            }
        };
        if text.is_empty() {
            return Ok(());
        }
        if self.is_on_github {
            text = without_commands(&text);
        }
        self.progress.suspend(|| self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()))
    }

    fn end(&mut self, totals: Totals, coverage: Option<&Coverage>) -> io::Result<()> {
        coverage.map_or(Ok(()), |coverage| self.coverage(coverage))?;
        let mut kinds = Vec::from_iter(std::mem::take(&mut self.kinds));
        kinds.sort_by_key(|(_, count)| Reverse(*count));
        kinds.iter().try_for_each(|(kind, count)| writeln!(self.out, "{:>6}  {kind}", grouped(*count)))?;
        let style = if totals.failed + totals.unfinished > 0 { BAD } else { GOOD };
        writeln!(self.out, "{}", styled(&totals.to_string(), style.bold(), self.color))?;
        self.out.flush()
    }
}
