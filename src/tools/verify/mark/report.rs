//! Marks as text, CSV, JSON and Gradescope's `results.json`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Mark, Marked};
use crate::render::layout::width;
use crate::source::text::printable;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// A table of scores.
    Table,
    /// A verdict for each line.
    Lines,
    Csv,
    Json,
    Gradescope,
}

pub fn write(answers: &[Marked], format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Table => table(answers, out),
        Format::Lines => answers.iter().try_for_each(|marked| lines(marked, out)),
        Format::Csv => {
            writeln!(out, "answer,score,max_score,problem")?;
            answers.iter().try_for_each(|it| {
                let problem = it.problem.as_deref().unwrap_or_default();
                writeln!(out, "{},{},{},{}", cell(&it.answer), it.score(), it.lines.len(), cell(problem))
            })
        }
        Format::Json => answers.iter().try_for_each(|it| {
            let line = |mark: &Mark| json!({ "line": mark.line, "right": mark.is_right, "message": mark.message });
            let lines: Vec<Value> = it.lines.iter().map(line).collect();
            let (score, most) = (it.score(), lines.len());
            writeln!(
                out,
                "{}",
                json!({ "answer": it.answer, "score": score, "max_score": most, "problem": it.problem, "lines": lines })
            )
        }),
        Format::Gradescope => writeln!(out, "{:#}", gradescope(answers)),
    }
}

fn in_one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

fn table(answers: &[Marked], out: &mut dyn Write) -> io::Result<()> {
    let names: Vec<String> = answers.iter().map(|it| in_one_line(&it.answer)).collect();
    let widest = names.iter().map(|name| width(name)).fold("answer".len(), usize::max).min(60);
    writeln!(out, "{:widest$}  score", "answer")?;
    for (name, marked) in names.iter().zip(answers) {
        let (gap, most) = (" ".repeat(widest.saturating_sub(width(name))), marked.lines.len().to_string());
        let problem = marked.problem.as_ref().map(|problem| format!("  {}", in_one_line(problem))).unwrap_or_default();
        writeln!(out, "{name}{gap}  {:>1$}/{most}{problem}", marked.score(), most.len())?;
    }
    Ok(())
}

fn lines(marked: &Marked, out: &mut dyn Write) -> io::Result<()> {
    for (index, mark) in marked.lines.iter().enumerate().filter(|_| marked.problem.is_none()) {
        let message = mark.message.as_ref().map(|message| format!(": {}", in_one_line(message))).unwrap_or_default();
        writeln!(out, "{}: {}{message}", title(index, mark), if mark.is_right { "right" } else { "wrong" })?;
    }
    let problem = marked.problem.as_ref().map(|problem| format!(": {}", in_one_line(problem))).unwrap_or_default();
    writeln!(out, "{}: {}/{}{problem}", in_one_line(&marked.answer), marked.score(), marked.lines.len())
}

fn title(index: usize, mark: &Mark) -> String {
    format!("blank {}{}", index + 1, mark.line.map(|line| format!(", line {line}")).unwrap_or_default())
}

/// A spreadsheet would take a cell that begins with one of these signs for a formula.
fn cell(text: &str) -> String {
    let text = in_one_line(text);
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text };
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// A submission may hold other files too, so its best one counts.
fn gradescope(answers: &[Marked]) -> Value {
    let Some(best) = answers.iter().rev().max_by_key(|it| (it.score(), it.problem.is_none())) else {
        return json!({ "score": 0, "output": "No file was handed in." });
    };
    let test = |(index, mark): (usize, &Mark)| {
        let status = if mark.is_right { "passed" } else { "failed" };
        let (score, output) = (u8::from(mark.is_right), mark.message.as_deref().unwrap_or_default());
        json!({ "name": title(index, mark), "score": score, "max_score": 1, "status": status, "output": output })
    };
    let tests: Vec<Value> = best.lines.iter().enumerate().map(test).collect();
    json!({ "score": best.score(), "output": format!("Marked {}.", best.answer), "tests": tests })
}
