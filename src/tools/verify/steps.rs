//! Checks a written run, line by line.

use super::answer::{Kind, Line};
use super::latex;
use super::layouts::{loosely, squeezed, with_symbols};
use super::{Checker, Fault, FaultKind, Verdict, why};
use crate::lang::rule_file::{Bindings, Difference, Written};
use crate::machine::written::{Normalised, Typed};
use crate::machine::{Chain, Detail, Ending, Fed, Halt, Outcome, RuleId, Run, View};
use crate::render::text::{last_line, write_changes};
use crate::runner::Stop;
use crate::source::text::{clipped, counted, grouped};
use crate::source::{Diagnostic, Span};

/// How far one `->*` looks for its state, unless `--max-steps` is given.
const MAX_SEARCH: u64 = 1_000_000;
/// How many steps are spent on other readings of a `->*`, once a line after it has turned out wrong.
const MAX_RETRY: u64 = 100_000;
/// How far ahead a wrong line's state is looked for.
const LOOKAHEAD: u64 = 50;
/// How many of the steps that the rules allow from one state are tried.
const MAX_OTHER_STEPS: usize = 200;

pub fn check<'a>(checker: &'a Checker<'a>, lines: &[Line<'_>]) -> Verdict {
    let mut walk = Walk::new(checker);
    let mut last_search = None;
    let mut index = 0;
    loop {
        let Err(failed) = walk.follow(lines, index, &mut last_search) else {
            if walk.bindings.has_renamed() && !checker.reads_every_row.replace(true) {
                return check(checker, lines);
            }
            return Verdict { steps_right: walk.run.steps(), fault: None };
        };
        // A state with parts left out can come more than once, and a later line may tell which one was meant.
        match last_search.take().filter(|_| failed.may_be_retried()).and_then(|search| retry(checker, lines, search)) {
            Some((resumed, next)) => (walk, index) = (resumed, next),
            None => return Verdict { steps_right: failed.steps_right, fault: Some(explained(checker, lines, failed)) },
        }
    }
}

/// A `->*` that has found its state.
#[derive(Clone, Copy)]
struct Search {
    line: usize,
    found_at: u64,
    /// How many names had been bound before it.
    bound: usize,
}

/// Looks for a later state for a `->*`, from which all is right up to the next `->*` or the end.
fn retry<'a>(
    checker: &'a Checker<'a>,
    lines: &[Line<'_>],
    (search, mut bindings): (Search, Bindings),
) -> Option<(Walk<'a>, usize)> {
    bindings.truncate(search.bound);
    let mut walk = Walk { bindings, ..replayed(checker, search.found_at)? };
    let next = search.line + 1;
    let end = (next..lines.len()).find(|&index| matches!(lines[index].kind, Kind::Steps)).unwrap_or(lines.len());
    let line = &lines[search.line];
    let written = line.state.map(|text| walk.checker.read_state(text).ok());
    let mut spent = 0;
    while spent < MAX_RETRY {
        walk.step().ok()?;
        spent += 1;
        if !walk.is_at(line, written.as_ref()) {
            continue;
        }
        let mut attempt = Walk { bindings: std::mem::take(&mut walk.bindings), ..walk.fork() };
        let is_right = (next..end).all(|index| attempt.line(lines, index).is_ok());
        if is_right && (end < lines.len() || attempt.end(lines).is_ok()) {
            return Some((attempt, end));
        }
        spent += attempt.run.steps() - walk.run.steps();
        walk.bindings = attempt.bindings;
        walk.bindings.truncate(search.bound);
    }
    // A last line may mean the end of the run, however far that is.
    if next < lines.len() || line.rules.is_some() {
        return None;
    }
    let stop = checker.supervisor.finish(walk.run.as_mut(), &mut walk.input, None);
    let is_at_end = matches!(stop, Stop::Over(Outcome::Ended(_))) && walk.is_at(line, written.as_ref());
    if is_at_end { Some((walk, next)) } else { None }
}

/// The run after so many steps.
fn replayed<'a>(checker: &'a Checker<'a>, steps: u64) -> Option<Walk<'a>> {
    let mut walk = Walk::new(checker);
    checker.supervisor.advance_to(steps, walk.run.as_mut(), &mut walk.input, None).ok().map(|()| walk)
}

/// A line that is not right. Saying why takes the state before it, so that waits until the line is known to be wrong.
struct Failed {
    line: usize,
    steps_right: u64,
    bindings: Bindings,
    mistake: Mistake,
}

enum Mistake {
    Explained(Fault),
    Rule(RuleId, Span),
    State(Difference),
}

impl From<Fault> for Mistake {
    fn from(fault: Fault) -> Self {
        Self::Explained(fault)
    }
}

impl Failed {
    fn may_be_retried(&self) -> bool {
        match &self.mistake {
            Mistake::Explained(fault) => matches!(fault.kind, FaultKind::Wrong | FaultKind::Incomplete),
            Mistake::Rule(..) | Mistake::State(_) => true,
        }
    }
}

/// The real run, as far as the answer has come.
struct Walk<'a> {
    checker: &'a Checker<'a>,
    run: Box<dyn Run<'a> + 'a>,
    input: Fed<'a>,
    bindings: Bindings,
    /// The side conditions of the steps since the line before, if this line has one.
    conditions: Option<Vec<String>>,
    /// The congruence rules of the last step.
    chain: Chain,
    view: View,
}

impl<'a> Walk<'a> {
    fn new(checker: &'a Checker<'a>) -> Self {
        Self::at(checker, checker.start(), Fed(&checker.options.input))
    }

    fn at(checker: &'a Checker<'a>, run: Box<dyn Run<'a> + 'a>, input: Fed<'a>) -> Self {
        let (bindings, conditions, chain) = Default::default();
        Self { checker, run, input, bindings, conditions, chain, view: View::new(Detail::Line) }
    }

    /// The same state, with no bindings.
    fn fork(&self) -> Self {
        Self::at(self.checker, self.run.snapshot(), self.input)
    }

    /// Checks the lines from `first` on, and that they reach the end.
    fn follow(
        &mut self,
        lines: &[Line<'_>],
        first: usize,
        last_search: &mut Option<(Search, Bindings)>,
    ) -> Result<(), Box<Failed>> {
        let mut search = None;
        for line in first..=lines.len() {
            let steps_right = self.run.steps();
            let bound = self.bindings.names();
            let result =
                if line < lines.len() { self.line(lines, line) } else { self.end(lines).map_err(Mistake::from) };
            let is_search = lines.get(line).is_some_and(|line| matches!(line.kind, Kind::Steps));
            if let Err(mistake) = result {
                // What a search has not found after the first match of the one before, it finds after no later one.
                *last_search = search.filter(|_| !is_search).map(|search| (search, self.bindings.clone()));
                return Err(Box::new(Failed {
                    line,
                    steps_right,
                    bindings: std::mem::take(&mut self.bindings),
                    mistake,
                }));
            } else if is_search {
                search = Some(Search { line, found_at: self.run.steps(), bound });
            }
        }
        Ok(())
    }

    fn line(&mut self, lines: &[Line<'_>], index: usize) -> Result<(), Mistake> {
        self.conditions = lines[index].condition.map(|_| Vec::new());
        self.arrow_and_state(lines, index)?;
        let Some((written, real)) = lines[index].condition.zip(self.conditions.take()) else { return Ok(()) };
        // `2 + 3 = 5` says what `5 = 2 + 3` does.
        let sides =
            |text: &str| squeezed(text).split('=').map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        let is_real = |text: &str| real.iter().any(|real| sides(real) == sides(text));
        if is_real(written.text) || written.split(&[","]).iter().all(|it| is_real(it.text)) {
            return Ok(());
        }
        Err(Mistake::State(Difference::should_be("the side condition", written.span(), &real.join(", "))))
    }

    fn arrow_and_state(&mut self, lines: &[Line<'_>], index: usize) -> Result<(), Mistake> {
        let line = &lines[index];
        let wrong = |message: &str| Mistake::from(Fault::wrong(Diagnostic::error(message).at(line.span, "")));
        let unreadable =
            |message: &str, help: &str| Fault::unreadable(Diagnostic::error(message).at(line.span, "").help(help));
        if let Some(blank) = line.blank() {
            return Err(Fault::wrong(Diagnostic::error("this blank is not filled in").at(blank, "")).into());
        }
        match line.kind {
            Kind::Ellipsis if index + 1 == lines.len() && index > 0 => Ok(()),
            Kind::Plain | Kind::Row { number: 0, .. } if index == 0 && line.rules.is_none() => self.state(line),
            Kind::Plain | Kind::Ellipsis => {
                Err(unreadable("a line after the first starts with an arrow", "`->` is one step, and `->*` any number")
                    .into())
            }
            Kind::Step | Kind::Steps | Kind::Counted(_) if line.rules.is_none() && line.state.is_none() => {
                Err(unreadable("this arrow leads to nothing", "write a rule in brackets, a state, or both").into())
            }
            Kind::Step if index == 0 && self.is_first_state(line) => Ok(()),
            Kind::Row { number, .. } if number != self.run.steps() + 1 => {
                Err(wrong(&format!("the next step is number {}, not {number}", self.run.steps() + 1)))
            }
            Kind::Step | Kind::Row { .. } => self.one_step(line),
            Kind::Counted(count) => {
                (1..count).try_for_each(|_| self.step_for(line))?;
                if count == 0 { self.state(line) } else { self.one_step(line) }
            }
            Kind::Steps => Ok(self.search(line)?),
            Kind::Summary(text) => {
                match self.checker.supervisor.step(self.run.snapshot().as_mut(), &mut { self.input }) {
                    Err(stop @ Stop::Over(Outcome::Ended(_))) => {
                        let is_right = [Detail::Line, Detail::Full]
                            .iter()
                            .any(|&detail| loosely(&self.summary(&stop, detail)) == loosely(&latex::summary(text)));
                        if is_right {
                            Ok(())
                        } else {
                            Err(wrong(&format!("the run ends {}", self.summary(&stop, Detail::Line))))
                        }
                    }
                    // It tells of a limit, or else the answer stops early.
                    _ => Ok(()),
                }
            }
        }
    }

    fn step_for(&mut self, line: &Line<'_>) -> Result<(), Mistake> {
        let Err(stop) = self.step() else { return Ok(()) };
        let ending = || format!("there is no further step: the run is over {}", self.summary(&stop, Detail::Line));
        let fault = Fault::of_stop(&stop, line.span);
        Err(fault.unwrap_or_else(|| Fault::wrong(Diagnostic::error(ending()).at(line.span, ""))).into())
    }

    /// Any step that the rules allow is right, and not only the one that a run takes.
    fn one_step(&mut self, line: &Line<'_>) -> Result<(), Mistake> {
        let (before, depth) = (self.checker.loaded.runs_by_file().then(|| self.fork()), self.run.depth());
        self.step_for(line)?;
        let Err(mistake) = self.rules(line).and_then(|()| self.state(line)) else { return Ok(()) };
        let mut others = (1..MAX_OTHER_STEPS).map_while(|ways| {
            let mut other = before.as_ref()?.fork();
            (other.run.pass_over(ways) && other.step().is_ok()).then_some(other)
        });
        let mut call = self.returned_from_call(depth).into_iter();
        while let Some(mut other) = others.next().or_else(|| call.next()) {
            other.bindings.clone_from(&self.bindings);
            if other.rules(line).and_then(|()| other.state(line)).is_ok() {
                *self = Self { conditions: self.conditions.take(), ..other };
                return Ok(());
            }
        }
        Err(mistake)
    }

    /// Where one rule both enters a call and leaves it, the whole call is one step on paper.
    fn returned_from_call(&self, depth: usize) -> Option<Self> {
        let (rule, _) = self.run.last_step().filter(|_| self.run.depth() > depth)?;
        let mut later = self.fork();
        while later.run.depth() > depth && later.run.steps() < self.run.steps() + MAX_SEARCH {
            later.step().ok()?;
        }
        (later.run.depth() == depth && later.run.last_step()?.0 == rule).then_some(later)
    }

    /// The C0 notes put an arrow before a first state too.
    fn is_first_state(&mut self, line: &Line<'_>) -> bool {
        let mut next = self.fork();
        let is_next = next.step().is_ok() && next.state(line).is_ok();
        line.rules.is_none() && !is_next && self.state(line).is_ok()
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.run.via(&mut self.chain);
        self.checker.supervisor.step(self.run.as_mut(), &mut self.input)?;
        if let Some(conditions) = self.conditions.as_mut().filter(|it| it.len() < 10_000) {
            conditions.extend(self.run.conditions());
        }
        Ok(())
    }

    /// `after 10 steps: value 92`.
    fn summary(&self, stop: &Stop, detail: Detail) -> String {
        let Stop::Over(outcome) = stop else { return String::new() };
        let why = match outcome {
            Outcome::Ended(Ending::Error { diagnostic, .. }) => Some(diagnostic.clone()),
            Outcome::Ended(Ending::Stuck(stuck)) => Some(stuck.diagnostic(self.run.rules())),
            _ => None,
        };
        last_line(self.run.as_ref(), outcome, why.as_ref(), detail)
    }

    fn named_rules(&self, line: &Line<'_>) -> Result<Vec<(RuleId, Span)>, Fault> {
        let rules = self.run.rules();
        let mut named = Vec::new();
        for name in line.rule_names() {
            let Some(index) = rules.iter().position(|rule| rule.is_called(name.text)) else {
                let error =
                    Diagnostic::error(format!("there is no rule `{}`", clipped(name.text, 40))).at(name.span(), "");
                return Err(Fault::wrong(error.help("`semrun rules` lists the rules of a language")));
            };
            named.push((RuleId(index as u16), name.span()));
        }
        Ok(named)
    }

    /// Whether the line names the innermost or the outermost rule of the last step, or its whole chain in either order.
    fn rules(&self, line: &Line<'_>) -> Result<(), Mistake> {
        let rules = self.run.rules();
        let named = self.named_rules(line)?;
        let Some((fired, _)) = self.run.last_step() else { return Ok(()) };
        let ids = named.iter().map(|&(rule, _)| rule);
        let whole = || self.chain.rules().chain([fired]);
        if named.is_empty()
            || ids.clone().eq([fired])
            || ids.clone().eq(whole().take(1))
            || ids.clone().eq(whole())
            || ids.rev().eq(whole())
        {
            return Ok(());
        }
        match named.iter().find(|&&(rule, _)| named.len() == 1 || whole().all(|real| real != rule)) {
            Some(&(rule, span)) => Err(Mistake::Rule(rule, span)),
            None => {
                let chain: Vec<String> = whole().map(|rule| rules[rule.index()].label()).collect();
                let message = format!("the chain of rules is wrong: it is [{}]", clipped(&chain.join(", "), 400));
                Err(Fault::wrong(Diagnostic::error(message).at(line.rules.map_or(line.span, Typed::span), "")).into())
            }
        }
    }

    fn state(&mut self, line: &Line<'_>) -> Result<(), Mistake> {
        let Some(mut text) = line.state else { return Ok(()) };
        if let Kind::Row { rest, .. } = line.kind {
            text = self.state_of_row(rest, text)?;
        }
        let is_as_printed = self.prints_as(text);
        if is_as_printed && !self.checker.reads_every_row.get() {
            return Ok(());
        }
        let written = match self.checker.read_state(text) {
            Ok(written) => written,
            Err(_) if is_as_printed => return Ok(()),
            Err(_) if matches!(line.kind, Kind::Row { .. }) => {
                return Err(Mistake::State(Difference::should_be("the state", text.span(), self.view.text())));
            }
            Err(fault) => return Err(fault.into()),
        };
        let (notation, real) = (self.checker.notation()?, self.run.tree());
        match notation.compare(&written, &real, &mut self.bindings) {
            // What a trace prints is right even where its abbreviations do not read back, but not if its names are taken.
            Err(_) if is_as_printed && !notation.fits(&written, &real, &mut Bindings::default()) => Ok(()),
            compared => compared.map_err(Mistake::State),
        }
    }

    /// What follows a row's column `changed`, which is checked too. `rest` is as it was printed, and `text` normalised.
    fn state_of_row<'t>(&mut self, rest: Typed<'_>, text: Typed<'t>) -> Result<Typed<'t>, Mistake> {
        let from = |state: Typed<'_>| text.at(Span { start: state.span().start.min(text.span().end), ..text.span() });
        let mut changes = String::new();
        for detail in [Detail::Line, Detail::Full] {
            changes.clear();
            write_changes(&mut changes, &self.view_within(detail, text.text.len()));
            match rest.text.strip_prefix(&changes) {
                Some(state) if changes.is_empty() || state.starts_with("  ") => {
                    return Ok(from(rest.after(changes.len())));
                }
                _ => {}
            }
        }
        let cell = rest.before(rest.text.find("  ").unwrap_or(rest.text.len()));
        Err(Mistake::State(Difference::should_be("the column `changed`", cell.span(), &changes)))
    }

    /// Whether the state is written as a trace prints it, with or without `--full`.
    fn prints_as(&mut self, text: Typed<'_>) -> bool {
        let written = without_spacing(text.text);
        let is_written = |view: &View| without_spacing(Normalised::new(view.text(), 0).typed().text) == written;
        self.run.view(&mut self.view);
        if is_written(&self.view) {
            return true;
        }
        is_written(&self.view_within(Detail::Full, text.text.len()))
    }

    /// The state, or its beginning if it is much longer than so many bytes.
    fn view_within(&self, detail: Detail, bytes: usize) -> View {
        let mut view = View::new(detail).within(4 * bytes + 1000);
        self.run.view(&mut view);
        view
    }

    /// Whether a `->*` may end here. `written` is its state, if it has one, and is `None` inside if that cannot be read.
    fn is_at(&mut self, line: &Line<'_>, written: Option<&Option<Written>>) -> bool {
        if line.rules.is_some() && (self.run.last_step().is_none() || self.rules(line).is_err()) {
            return false;
        }
        match (written, line.state) {
            (Some(Some(written)), _) => self
                .checker
                .notation()
                .is_ok_and(|notation| notation.fits(written, &self.run.tree(), &mut self.bindings)),
            (_, Some(text)) => self.prints_as(text),
            _ => true,
        }
    }

    /// Goes on to the first state that the line may mean.
    fn search(&mut self, line: &Line<'_>) -> Result<(), Fault> {
        let first = self.run.steps();
        let read = line.state.map(|text| self.checker.read_state(text));
        let unreadable = read.as_ref().and_then(|read| read.as_ref().err().cloned());
        let written = read.map(Result::ok);
        self.named_rules(line)?;
        let is_final = written
            .as_ref()
            .and_then(Option::as_ref)
            .is_some_and(|it| self.checker.notation().is_ok_and(|notation| notation.is_final(it)));
        let most = match unreadable {
            Some(_) => LOOKAHEAD * 100,
            None if self.checker.options.limits.max_steps.is_some() => u64::MAX,
            None => MAX_SEARCH,
        };
        let stop = if is_final && line.rules.is_none() {
            let stop = self.checker.supervisor.finish(self.run.as_mut(), &mut self.input, None);
            if self.is_at(line, written.as_ref()) {
                return Ok(());
            }
            Some(stop)
        } else {
            loop {
                // A rule is that of a step of its own, not of the line before.
                if (line.rules.is_none() || self.run.steps() > first) && self.is_at(line, written.as_ref()) {
                    return Ok(());
                } else if self.run.steps() - first == most {
                    break None;
                } else if let Err(stop) = self.step() {
                    break Some(stop);
                }
            }
        };
        Err(match (unreadable, stop) {
            (Some(fault), _) => fault,
            (None, Some(stop)) => Fault::of_stop(&stop, line.span).unwrap_or_else(|| {
                let message = format!("the run never comes to this: it is over {}", self.summary(&stop, Detail::Line));
                Fault::wrong(Diagnostic::error(message).at(line.span, ""))
            }),
            (None, None) => {
                let message = format!("limit reached: this does not come within {} steps (--max-steps)", grouped(most));
                Fault {
                    kind: FaultKind::Limit,
                    ..Fault::wrong(Diagnostic::error(message).at(line.span, "the run has not come to this line"))
                }
            }
        })
    }

    /// The answer has reached the end of the run, or a value with nothing left to do.
    fn end(&self, lines: &[Line<'_>]) -> Result<(), Fault> {
        if self.checker.options.partial || self.run.is_finished() {
            return Ok(());
        }
        let mut next = self.run.snapshot();
        let last = lines
            .iter()
            .rfind(|line| line.state.is_some() || line.rules.is_some())
            .map_or(lines[0].span, |line| line.span);
        let label = match next.step(&mut { self.input }) {
            Err(Halt::Final | Halt::Stuck) => return Ok(()),
            Ok((rule, _)) => format!("rule {} applies after this", next.rules()[rule.index()].label()),
            Err(_) => "the run goes on after this".to_owned(),
        };
        let message = format!("the answer stops early, after {}", counted(self.run.steps(), "step"));
        Err(Fault::incomplete(Diagnostic::error(message).at(last, label)))
    }
}

/// Blanks matter only between two words and in strings.
pub fn without_spacing(text: &str) -> String {
    let text = with_symbols(text);
    let mut tight = String::with_capacity(text.len());
    for (index, stretch) in text.split('"').enumerate() {
        tight.push('"');
        if index % 2 == 1 {
            tight.push_str(stretch);
            continue;
        }
        for word in stretch.split_whitespace() {
            if tight.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric) {
                tight.push(' ');
            }
            tight.push_str(word);
        }
    }
    tight
}

fn explained<'a>(checker: &'a Checker<'a>, lines: &[Line<'_>], failed: Box<Failed>) -> Fault {
    let Failed { line, steps_right, bindings, mistake } = *failed;
    // A line's rule and state are those of its last step.
    let earlier_steps = match lines.get(line).map(|line| line.kind) {
        Some(Kind::Counted(count)) => count.saturating_sub(1),
        _ => 0,
    };
    let before = || replayed(checker, steps_right + earlier_steps);
    match mistake {
        Mistake::Explained(fault) => fault,
        Mistake::Rule(rule, span) => {
            let reason =
                before().map_or("the rule is wrong".to_owned(), |walk| why(checker.loaded, walk.run.as_ref(), rule));
            Fault::wrong(Diagnostic::error(reason).at(span, "wrong here"))
        }
        Mistake::State(difference) => {
            let mut fault = Fault::different(&difference);
            let is_step = matches!(lines[line].kind, Kind::Step | Kind::Counted(1..) | Kind::Row { number: 1.., .. });
            if is_step && let Some(walk) = before() {
                add_hints(&mut fault.diagnostic, Walk { bindings, ..walk }, &lines[line]);
            }
            fault
        }
    }
}

/// Names the rule of the step, and says so if the line's state comes a little later.
fn add_hints(diagnostic: &mut Diagnostic, mut walk: Walk<'_>, line: &Line<'_>) {
    let Some((rule, _)) = walk.step().ok().and(walk.run.last_step()) else { return };
    let conditions = walk.run.conditions();
    let with = if conditions.is_empty() { String::new() } else { format!(", with {}", conditions.join(", ")) };
    diagnostic.message += &format!(". The rule that applies is {}{with}", walk.run.rules()[rule.index()].label());
    let state = Line { rules: None, ..*line };
    let written = line.state.map(|text| walk.checker.read_state(text).ok());
    for early in 1..=LOOKAHEAD {
        if walk.step().is_err() {
            return;
        } else if walk.is_at(&state, written.as_ref()) {
            let help = format!("this state is right, but {} too early; `->*` takes any number", counted(early, "step"));
            diagnostic.help = Some(help.into());
            return;
        }
    }
}
