//! `--all`: prints every ending of a program, or the graph of its states.

use std::io::{self, Write};

use super::{Exit, Loaded, Report, Stop, Streams, Supervisor, TraceTo};
use crate::machine::{Ending, Graph, Halt, Limit, Limits, Outcome, Rule, Silent};
use crate::source::Diagnostic;
use crate::source::text::{counted, printable};

/// How many steps are shown at each end of a long path.
const STEPS_AT_EACH_END: usize = 20;

pub fn explore(
    loaded: &Loaded,
    limits: Limits,
    is_dot: bool,
    to: TraceTo<'_>,
    streams: &mut Streams<'_>,
) -> io::Result<Report> {
    let (supervisor, rules) = (Supervisor::new(limits), loaded.language.rules);
    let Some(graph) = loaded.program.explore(&limits, is_dot, &supervisor.watching(&mut Silent)) else {
        let error = Diagnostic::error("--all needs a rule file");
        streams.report(std::slice::from_ref(&error), &loaded.sources)?;
        return Ok(Report {
            steps: 0,
            outcome: Outcome::Ended(Ending::Value(None)),
            exit: Exit::Usage,
            errors: vec![error],
            counts: None,
        });
    };
    let out: &mut dyn Write = if let TraceTo::Writer(file) = to { file } else { &mut streams.stdout };
    if is_dot {
        write_dot(&graph, rules, out)?;
    } else {
        graph.endings.iter().try_for_each(|(_, ending)| writeln!(out, "{}", printable(ending)))?;
    }
    out.flush()?;
    if let Some(rule) = graph.open_order.filter(|_| graph.endings.len() > 1) {
        let (name, count) = (rules[rule.index()].name, graph.endings.len());
        let remark = format!("the orders that {name} leaves open differ: they give {count} endings");
        streams.report(&[Diagnostic::warning(remark)], &loaded.sources)?;
    }
    let (mut errors, mut outcome) = (Vec::new(), Outcome::Ended(Ending::Value(None)));
    if let Some(halt) = graph.halt {
        outcome = match (halt, supervisor.stop(halt, loaded.program.start(&limits).as_ref())) {
            (Halt::CheckClock, _) => Outcome::Limit(Limit::Steps(graph.transitions.len() as u64)),
            (_, Stop::Over(outcome)) => outcome,
            (_, Stop::BrokenOutput) => Outcome::Interrupted,
        };
        let cause = if let Outcome::Limit(limit) = outcome {
            format!("limit reached: {limit}")
        } else {
            "interrupted".to_owned()
        };
        errors.push(
            Diagnostic::error(cause)
                .note(format!("there may be more endings beyond the first {}", counted(graph.states as u64, "state"))),
        );
    }
    if let Some(stuck) = &graph.stuck {
        errors.push(stuck.diagnostic(rules).note(path_to_stuck(&graph, rules)));
        outcome = Outcome::Ended(Ending::Stuck(stuck.clone()));
    }
    streams.report(&errors, &loaded.sources)?;
    Ok(Report { exit: Exit::from(&outcome), outcome, errors, steps: 0, counts: None })
}

fn path_to_stuck(graph: &Graph, rules: &[Rule]) -> String {
    let steps = graph.path_to_stuck();
    let mut lines: Vec<String> =
        steps.iter().map(|it| format!("  -> [{}] {}", rules[it.rule.index()].name, graph.labels[&it.to])).collect();
    if lines.len() > 2 * STEPS_AT_EACH_END + 1 {
        let left_out = counted((steps.len() - 2 * STEPS_AT_EACH_END) as u64, "step");
        lines.splice(STEPS_AT_EACH_END..steps.len() - STEPS_AT_EACH_END, [format!("  … {left_out} …")]);
    }
    format!("a shortest path to a stuck state:\n  {}\n{}", graph.labels[&0], lines.join("\n"))
}

fn write_dot(graph: &Graph, rules: &[Rule], out: &mut dyn Write) -> io::Result<()> {
    let quoted =
        |text: &str| format!("\"{}\"", printable(text).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;"));
    writeln!(out, "digraph states {{\n  node [shape=box];")?;
    (0..graph.states).try_for_each(|state| writeln!(out, "  {state} [label={}];", quoted(&graph.labels[&state])))?;
    graph.endings.iter().try_for_each(|(state, _)| writeln!(out, "  {state} [peripheries=2];"))?;
    graph.stuck_states.iter().try_for_each(|state| writeln!(out, "  {state} [color=red];"))?;
    for it in &graph.transitions {
        writeln!(out, "  {} -> {} [label={}];", it.from, it.to, quoted(rules[it.rule.index()].name))?;
    }
    writeln!(out, "}}")
}
