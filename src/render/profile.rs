//! Where a run has spent its steps: as text, as JSON, and as folded stacks.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::coverage::LineCoverage;
use crate::machine::{CallTree, Profile};
use crate::source::text::{clipped, counted, grouped, printable};
use crate::source::{Sources, layout};

const HOTTEST_LINES: usize = 10;

#[derive(Default)]
struct Function {
    calls: u64,
    own_steps: u64,
    /// With those of its callees.
    total_steps: u64,
    /// Those of the total that belong to some contract.
    contract_steps: u64,
}

struct Line<'s> {
    file: &'s str,
    number: usize,
    text: &'s str,
    steps: u64,
}

pub struct Summary<'s> {
    steps: u64,
    contract_steps: u64,
    is_cut: bool,
    /// The most own steps first.
    functions: Vec<(&'s str, Function)>,
    hottest: Vec<Line<'s>>,
    coverage: &'s LineCoverage,
}

impl<'s> Summary<'s> {
    pub fn new(profile: &'s Profile, coverage: &'s LineCoverage, sources: &'s Sources) -> Self {
        let CallTree { routines, stacks, is_cut, .. } = &profile.calls;
        let mut is_in_contract = vec![false; stacks.len()];
        for (index, stack) in stacks.iter().enumerate() {
            is_in_contract[index] = is_in_contract[stack.below] || routines[stack.routine].contract.is_some();
        }
        let mut functions: BTreeMap<&str, Function> = BTreeMap::new();
        // The steps with each stack or one above it, and those of them in contracts.
        let mut totals = vec![(0, 0); stacks.len()];
        for (index, stack) in stacks.iter().enumerate().rev() {
            let total = totals[index].0 + stack.steps;
            let in_contracts = if is_in_contract[index] { total } else { totals[index].1 };
            totals[stack.below] = match index {
                0 => (total, in_contracts),
                _ => (totals[stack.below].0 + total, totals[stack.below].1 + in_contracts),
            };
            let routine = &routines[stack.routine];
            let function = functions.entry(&routine.function).or_default();
            function.own_steps += stack.steps;
            if routine.contract.is_none() && !stack.is_repeat {
                function.calls = routine.calls;
                function.total_steps += total;
                function.contract_steps += in_contracts;
            }
        }
        if stacks[0].steps == 0 {
            functions.remove(&*routines[0].function);
        }
        let mut functions = Vec::from_iter(functions);
        functions.sort_by_key(|(_, function)| Reverse(function.own_steps));
        let (steps, contract_steps) = totals[0];
        Self { steps, contract_steps, is_cut: *is_cut, functions, hottest: hottest_lines(profile, sources), coverage }
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let share = |steps: u64| format!("{:.1}%", 100.0 * steps as f64 / self.steps.max(1) as f64);
        let has_contracts = self.contract_steps > 0;
        write!(out, "profile of {}", counted(self.steps, "step"))?;
        if has_contracts {
            write!(out, ", {} ({}) of them in contracts", grouped(self.contract_steps), share(self.contract_steps))?;
        }
        writeln!(out, "\n")?;

        let mut rows =
            vec![["calls", "own steps", "", "total steps", "", "in contracts", "function"].map(String::from)];
        for (name, Function { calls, own_steps, total_steps, contract_steps }) in &self.functions {
            let [own, total] = [own_steps, total_steps].map(|&steps| share(steps));
            let [calls, own_steps, total_steps, contract_steps] =
                [calls, own_steps, total_steps, contract_steps].map(|&count| grouped(count));
            rows.push([calls, own_steps, own, total_steps, total, contract_steps, frame_name(name)]);
        }
        if !has_contracts {
            rows.iter_mut().for_each(|row| row[5].clear());
        }
        write_table(&rows, out)?;
        if self.is_cut {
            writeln!(out, "The run has too many different call stacks, so some totals are not exact.")?;
        }

        let mut rows = vec![["steps", "", "hottest lines"].map(String::from)];
        for Line { file, number, text, steps } in &self.hottest {
            let line = format!("{file}:{number}  {}", clipped(text.trim(), 70));
            rows.push([grouped(*steps), share(*steps), printable(&line).into_owned()]);
        }
        writeln!(out)?;
        write_table(&rows, out)?;
        self.write_never_ran(out)
    }

    fn write_never_ran(&self, out: &mut dyn Write) -> io::Result<()> {
        for (name, file) in &self.coverage.files {
            let stretch = |[first, last]: [usize; 2]| match first == last {
                true => format!("{first},"),
                false => format!("{first}-{last},"),
            };
            let stretches: Vec<String> = file.never_ran().into_iter().map(stretch).collect();
            if !stretches.is_empty() {
                let lines = layout::rows(stretches.iter().map(String::as_str), " ", 100).join("\n  ");
                writeln!(out, "\nlines of {} that never ran:\n  {}", printable(name), lines.trim_end_matches(','))?;
            }
        }
        Ok(())
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let functions = self.functions.iter().map(|(name, it)| {
            json!({
                "name": name, "calls": it.calls, "own_steps": it.own_steps, "total_steps": it.total_steps,
                "contract_steps": it.contract_steps,
            })
        });
        let lines = self.hottest.iter().map(|it| json!({ "file": it.file, "line": it.number, "steps": it.steps }));
        let never_ran = self.coverage.files.iter().flat_map(|(name, file)| {
            file.lines
                .iter()
                .filter(|(_, runs)| **runs == 0)
                .map(move |(line, _)| json!({ "file": name, "line": line }))
        });
        let profile = json!({
            "steps": self.steps, "contract_steps": self.contract_steps, "totals_are_exact": !self.is_cut,
            "functions": Value::from_iter(functions), "lines": Value::from_iter(lines),
            "never_ran": Value::from_iter(never_ran),
        });
        writeln!(out, "{profile}")
    }
}

fn hottest_lines<'s>(profile: &Profile, sources: &'s Sources) -> Vec<Line<'s>> {
    let mut lines = BTreeMap::new();
    for ((site, _), steps) in &profile.steps {
        let file = sources.file_of(site.span);
        if !file.is_hidden() {
            let number = file.line_of(site.span.start);
            let line = Line { file: &file.name, number, text: file.line(number).unwrap_or_default(), steps: 0 };
            lines.entry((file.base, number)).or_insert(line).steps += steps;
        }
    }
    let mut lines: Vec<Line<'_>> = lines.into_values().collect();
    lines.sort_by_key(|line| Reverse(line.steps));
    lines.truncate(HOTTEST_LINES);
    lines
}

/// Aligns all but the last column to the right, and leaves out those that are empty.
fn write_table<const N: usize>(rows: &[[String; N]], out: &mut dyn Write) -> io::Result<()> {
    let widths: [usize; N] = std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    for row in rows {
        for (cell, width) in row[..N - 1].iter().zip(widths).filter(|&(_, width)| width > 0) {
            write!(out, "{cell:>width$}  ")?;
        }
        writeln!(out, "{}", row[N - 1])?;
    }
    Ok(())
}

/// A function of the tree IR may have any name.
fn frame_name(function: &str) -> String {
    printable(function).replace([';', '\n'], " ")
}

/// A line for each stack: its routines, outermost first, and its steps.
pub fn write_folded(calls: &CallTree, out: &mut dyn Write) -> io::Result<()> {
    let name = |routine: usize| match &calls.routines[routine] {
        it if let Some(contract) = it.contract => format!("{contract} of {}", frame_name(&it.function)),
        it => frame_name(&it.function),
    };
    for (index, stack) in calls.stacks.iter().enumerate().filter(|(_, stack)| stack.steps > 0) {
        let mut frames: Vec<String> = calls.routines_of(index).map(name).collect();
        frames.reverse();
        writeln!(out, "{} {}", if index == 0 { name(0) } else { frames.join(";") }, stack.steps)?;
    }
    Ok(())
}
