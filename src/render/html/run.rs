//! Gathers a run, and at its end writes the page.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::data::{Terms, to_json};
use super::source::Spans;
use super::{RUN_MODULES, rules, write_head, write_script};
use crate::machine::{CallTree, Detail, Ending, Outcome, RuleId, Run, View};
use crate::render::End;
use crate::render::derivation::{IndexedJudgment, Indexer, step_arrow};
use crate::render::layout::width;
use crate::render::text::last_line;
use crate::render::{Options, Recorder, Step, Subject, left_out};
use crate::source::text::{clipped, counted, grouped, printable};
use crate::source::{BoundedBuffer, Diagnostic};

/// What a page holds: so many steps, or as many as have so many bytes of states.
const MAX_STEPS: usize = 100_000;
/// Of a longer run that fails, it holds so many before the end.
const STEPS_BEFORE_FAILURE: u64 = 20_000;
const MAX_TERM_BYTES: usize = 32 << 20;
const MAX_OUTPUT_BYTES: usize = 1 << 20;
const WIDEST_LINE: usize = 125;
/// How many of the active calls, and of the congruence rules above a step, are named.
const INNERMOST_CALLS: usize = 5;
const INNERMOST_VIA: usize = 12;
const MAX_NAME: usize = 40;

/// A state with the step that led to it; see `Row` in `page/data.js`.
type Row = [i64; 9];
const NONE: i64 = -1;

pub struct Page<'a> {
    subject: Subject<'a>,
    /// `--full`: nothing is abbreviated.
    shows_all: bool,
    screen: View,
    line: View,
    arrow: Option<&'static str>,
    terms: Terms,
    spans: Spans,
    /// The number of the step that led to the first row.
    first: u64,
    rows: Vec<Row>,
    /// The state before the first row, if that is not step 0.
    before_first: Option<usize>,
    indexer: Indexer,
    /// Whether the page opens with the derivation.
    is_for_derivation: bool,
    /// What was printed by the time of each row, beyond the row before. Later output belongs to no row.
    output: Vec<(usize, String)>,
    printed: BoundedBuffer,
    /// It tells which states are within a contract.
    calls: CallTree,
    /// The first error that has not stopped the run.
    breach: Option<Diagnostic>,
}

impl<'a> Page<'a> {
    pub fn new(subject: Subject<'a>, options: &Options) -> Self {
        let max_levels = options.depth.map_or(usize::MAX, |depth| depth as usize);
        Self {
            subject,
            shows_all: options.full,
            screen: View::new(options.detail(Detail::Screen)),
            line: View::new(options.detail(Detail::Line)),
            arrow: None,
            terms: Terms::default(),
            spans: Spans::default(),
            first: 0,
            rows: Vec::new(),
            before_first: None,
            indexer: Indexer::new(subject.language.rules, options.detail(Detail::Brief), max_levels),
            is_for_derivation: options.shows_derivations(),
            output: Vec::new(),
            printed: BoundedBuffer::new(MAX_OUTPUT_BYTES),
            calls: CallTree::default(),
            breach: None,
        }
    }

    fn unless_full(&self, max: usize) -> usize {
        if self.shows_all { usize::MAX } else { max }
    }

    fn line_of(&mut self, run: &dyn Run<'_>) -> usize {
        run.view(&mut self.line);
        // Once states are too long to stand below a bar, they stay brief, so that neighbours can be compared.
        if self.line.detail() == Detail::Line && width(self.line.text()) > WIDEST_LINE {
            self.line = View::new(Detail::Brief);
            run.view(&mut self.line);
        }
        self.terms.node(&self.line.root())
    }

    fn add_row(&mut self, run: &dyn Run<'_>, step: Option<&Step<'_, '_>>) {
        if self.rows.is_empty() {
            self.first = run.steps();
        }
        let (depth, rules) = (run.depth(), run.rules());
        let outer = depth.saturating_sub(self.unless_full(INNERMOST_CALLS));
        let max_name = self.unless_full(MAX_NAME);
        let max_via = self.unless_full(INNERMOST_VIA);
        let calls = (outer..depth).map(|call| clipped(run.frame(call).function, max_name).into_owned());
        let calls = (outer > 0).then(|| counted(outer as u64, "more call")).into_iter().chain(calls);
        let via = step.into_iter().flat_map(|step| step.via.rules().rev().take(max_via));
        run.view(&mut self.screen);
        run.follow_calls(&mut self.calls);
        let CallTree { routines, .. } = &self.calls;
        let is_in_contract = self.calls.routines_of(self.calls.current()).any(|it| routines[it].contract.is_some());
        let row = [
            run.last_step().map_or(NONE, |(rule, _)| rule.0.into()),
            run.last_step().map_or(NONE, |(_, span)| self.spans.add(span) as i64),
            if run.is_final() { NONE } else { self.spans.add(run.span()) as i64 },
            self.terms.node(&self.screen.root()) as i64,
            self.line_of(run) as i64,
            self.terms.texts(run.conditions()) as i64,
            self.terms.texts(calls) as i64,
            self.terms.texts(via.map(|rule| rules[rule.index()].label())) as i64,
            is_in_contract.into(),
        ];
        self.rows.push(row);
    }

    /// Adds to what the next row has printed.
    fn add_output(&mut self, output: &[u8]) {
        let kept = self.printed.push(output);
        let text = printable(&String::from_utf8_lossy(kept)).into_owned();
        match self.output.last_mut() {
            _ if text.is_empty() => {}
            Some((row, earlier)) if *row == self.rows.len() => earlier.push_str(&text),
            _ => self.output.push((self.rows.len(), text)),
        }
    }

    /// Which steps are left out.
    fn bounds(&self, run: &dyn Run<'_>) -> Vec<String> {
        let last = self.first + self.rows.len() as u64 - 1;
        let late_start = format!("The steps before {} are left out: `--from N` starts at step N.", grouped(self.first));
        (self.first > 0).then_some(late_start).into_iter().chain(left_out(last, run.steps())).collect()
    }

    fn notices(&self) -> Vec<String> {
        let dropped = self.printed.dropped();
        let notices = [
            (dropped > 0).then(|| format!("The last {} of output are left out.", counted(dropped, "byte"))),
            self.indexer.first_abbreviated_step().filter(|_| self.shows_all).map(|step| {
                let shown = grouped(step);
                format!(
                    "From step {shown} on, judgments are abbreviated in spite of `--full`, to keep this small: \
                     `--from {step}` shows them whole."
                )
            }),
        ];
        notices.into_iter().flatten().collect()
    }

    fn ending(&mut self, run: &dyn Run<'_>, outcome: &Outcome, why: Option<&Diagnostic>) -> Value {
        let breach = self.breach.take().filter(|_| why.is_none());
        let (name, why) = (if breach.is_some() { "error" } else { outcome.name() }, why.or(breach.as_ref()));
        let labels = why.iter().flat_map(|why| &why.labels);
        let labels: Vec<_> = labels.map(|(span, label)| (self.spans.add(*span), printable(label))).collect();
        let stuck = match outcome {
            Outcome::Ended(Ending::Stuck(stuck)) => json!({ "rule": stuck.rule.0, "needs": stuck.needs }),
            _ => Value::Null,
        };
        json!({
            "outcome": name,
            "steps": run.steps(),
            "summary": last_line(run, outcome, why, self.screen.detail()),
            "labels": labels,
            "help": why.and_then(|why| why.help.as_deref()).map(printable),
            "notes": why.iter().flat_map(|why| &why.notes).map(|note| printable(note)).collect::<Vec<_>>(),
            "stuck": stuck,
        })
    }

    /// Nothing, where each step is an axiom: the rule already shows that.
    fn derivation(&mut self, run: &dyn Run<'_>) -> Value {
        let all = self.indexer.finish(run);
        if !self.is_for_derivation && all.judgments.iter().all(|judgment| judgment.premises.is_empty()) {
            return Value::Null;
        }
        let one = |judgment: IndexedJudgment| {
            let sides = self.terms.texts(judgment.sides());
            let IndexedJudgment { rule, conditions, premises, is_pruned, steps: [first, last], .. } = judgment;
            let rule = rule.map_or(NONE, |rule| rule.0.into());
            (rule, sides, self.terms.texts(conditions), first, last, premises, u8::from(is_pruned))
        };
        let judgments: Vec<_> = all.judgments.into_iter().map(one).collect();
        json!({ "judgments": judgments, "roots": all.roots, "isAsked": self.is_for_derivation })
    }
}

impl Recorder<Step<'_, '_>> for Page<'_> {
    fn start(&mut self, run: &dyn Run<'_>, first_shown: u64, _: &mut dyn Write) -> io::Result<()> {
        self.arrow = step_arrow(run);
        if first_shown == 0 {
            self.add_row(run, None);
        }
        Ok(())
    }

    fn before_step(&mut self, run: &dyn Run<'_>) {
        if self.rows.is_empty() {
            self.before_first = Some(self.line_of(run));
        }
        self.indexer.before_step(run);
    }

    fn step(&mut self, step: &Step<'_, '_>, output: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.add_output(output);
        self.add_row(step.run, Some(step));
        self.indexer.after_step(step.run);
        Ok(self.screen.check()?)
    }

    fn unshown_output(&mut self, output: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.add_output(output);
        Ok(())
    }

    fn end(&mut self, End { run, outcome, why, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        // `--from` lay beyond the end.
        if self.rows.is_empty() {
            self.before_first = None;
            self.add_row(run, None);
        }
        let Subject { language, sources, printed } = self.subject;
        let name = printable(self.subject.file_name());
        let (ending, derivation) = (self.ending(run, outcome, why), self.derivation(run));
        let data = json!({
            "name": name,
            "language": language.title,
            "isFull": self.shows_all,
            "arrow": self.arrow,
            "first": self.first,
            "beforeFirst": self.before_first,
            "output": self.output,
            "bounds": self.bounds(run),
            "notices": self.notices(),
            "ending": ending,
            "derivation": derivation,
            "spans": self.spans.positions(sources),
            "files": self.spans.files(sources, self.screen.detail()),
        });

        write_head(&format!("{name} · semrun"), out)?;
        writeln!(out, "<body class=\"run\">\n{}<template id=\"catalogue\">", include_str!("page/body.html"))?;
        for (index, rule) in (0..).zip(language.rules) {
            writeln!(out, "{}", rules::article(rule, printed.contains(&RuleId(index))))?;
        }
        write!(out, "</template>\n<script type=\"application/json\" id=\"data\">")?;
        write!(out, "{{\"run\":{},\"rows\":{},\"terms\":", to_json(&data), to_json(&self.rows))?;
        self.terms.write(out)?;
        writeln!(out, "}}</script>")?;
        write_script(&RUN_MODULES, out)?;
        writeln!(out, "</body>\n</html>")
    }

    fn breach(&mut self, error: &Diagnostic) {
        self.breach.get_or_insert_with(|| error.clone());
    }

    fn start_before_failure(&self) -> Option<fn(u64) -> u64> {
        Some(|steps| if steps > MAX_STEPS as u64 { steps - STEPS_BEFORE_FAILURE } else { 0 })
    }

    fn is_full(&self) -> bool {
        self.rows.len() > MAX_STEPS || self.terms.bytes() > MAX_TERM_BYTES
    }
}
