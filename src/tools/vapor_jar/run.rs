//! Runs a program, and reports its end as vapor.jar does.

use std::io::{self, Write};

use super::arguments::{self, Arguments, HELP, Request};
use super::stats::Visits;
use crate::lang::vapor_common::Vapor;
use crate::lang::vapor_common::ast::{Action, Linked, Region, Standard, Value};
use crate::lang::vapor_common::step::as_jar;
use crate::lang::vapor_common::view::VaporMachine;
use crate::lang::{vapor, vaporm};
use crate::machine::{Ending, Limit, Limits, Outcome, Running};
use crate::runner::{Console, Exit, Stop, Streams, Supervisor};
use crate::source::text::{clipped, counted, printable};
use crate::source::{Diagnostic, Rejection, Sources, host};

/// vapor.jar's exit codes: 0 for any run that it could take to an end, also a fault.
const RAN: Exit = Exit::Success;
const CANNOT_RUN: Exit = Exit::Error;
const REJECTED: Exit = Exit::Usage;

const MAX_ERRORS: usize = 100;

pub fn main(words: &[std::ffi::OsString], streams: &mut Streams<'_>) -> io::Result<Exit> {
    let arguments = match arguments::parse(words) {
        Ok(Request::Help) => return finish(streams, HELP, "", RAN),
        Ok(Request::Load(arguments)) => arguments,
        Err(error) => return finish(streams, "", &printable(&format!("{error}\n")), CANNOT_RUN),
    };
    let mut sources = Sources::default();
    let name = arguments.file.display().to_string();
    if let Err(error) = sources.read(&arguments.file, name.clone()) {
        return finish(streams, "", &printable(&format!("Error reading from file \"{name}\": {error}\n")), CANNOT_RUN);
    }
    let standard = Standard::Jar {
        allows_debug_print: arguments.allows_debug_print,
        heap_bytes: arguments.max_heap,
        reads_utf8: has_utf8_locale(),
    };
    // The heap is held to its quota of live bytes, which leaves only the host's memory to bound the process.
    let max_memory = host::max_state_bytes(Limits::default().max_memory.max(arguments.max_heap.saturating_mul(16)));
    let Arguments { max_stack: max_depth, max_steps, timeout, .. } = arguments;
    let limits = Limits { max_steps, timeout, max_depth, max_memory };
    let file = &sources.files()[0];
    let mut jar = Jar { arguments: &arguments, limits, sources: &sources, streams };
    let loaded = if arguments.is_mips {
        vaporm::load(file, standard)
            .map(|program| jar.carry_out(&program.linked, || vaporm::State::new(&program, &limits)))
    } else {
        vapor::load(file, standard)
            .map(|program| jar.carry_out(&program.linked, || vapor::State::new(&program, &limits)))
    };
    loaded.unwrap_or_else(|rejection| finish(streams, "", &problems(&rejection, &sources), REJECTED))
}

/// Whether Java would read a file as UTF-8 here.
fn has_utf8_locale() -> bool {
    let mut settings = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(|name| std::env::var(name).ok());
    let locale = settings.find(|setting| !setting.is_empty()).unwrap_or_default().to_ascii_lowercase();
    locale.contains("utf-8") || locale.contains("utf8")
}

/// Stdout is flushed first, since graders merge the two streams.
fn finish(streams: &mut Streams<'_>, stdout: &str, stderr: &str, exit: Exit) -> io::Result<Exit> {
    streams.stdout.write_all(stdout.as_bytes())?;
    streams.write_error(stderr.as_bytes()).map(|()| exit)
}

/// One `LINE.COL: message` for each problem.
fn problems(rejection: &Rejection, sources: &Sources) -> String {
    let line = |problem: &Diagnostic| {
        let position = problem.span().map(|span| sources.position(span));
        let (line, column) = position.map_or((1, 1), |position| (position.line, position.column));
        format!("{line}.{column}: {}\n", printable(&clipped(&problem.message, 400)))
    };
    let all = rejection.diagnostics();
    let more = all.get(MAX_ERRORS..).filter(|more| !more.is_empty()).map(|more| format!("… and {} more\n", more.len()));
    all.iter().take(MAX_ERRORS).map(line).chain(more).collect()
}

struct Jar<'a, 's> {
    arguments: &'a Arguments,
    limits: Limits,
    sources: &'a Sources,
    streams: &'a mut Streams<'s>,
}

impl Jar<'_, '_> {
    /// Does what the subcommand asks. `start` gives the first state.
    fn carry_out<'p, M: VaporMachine<'p>>(&mut self, program: &Linked, start: impl FnOnce() -> M) -> io::Result<Exit> {
        if !self.arguments.runs {
            return finish(self.streams, "Program parsed successfully\n", "", RAN);
        }
        let Some(main) = program.entry.map(|entry| &program.functions[entry as usize]) else {
            return finish(self.streams, "", "Program has no \"Main\" function.\n", CANNOT_RUN);
        };
        if main.parameters + main.size(Region::In) > 0 {
            return finish(self.streams, "", "The \"Main\" function cannot take arguments.\n", CANNOT_RUN);
        }
        let visits = self.arguments.shows_stats.then(|| Visits::new(program));
        let mut run = Running::new(Vapor::new(start(), visits), M::RULES);
        let mut console = Console::new(self.streams, self.sources);
        let Stop::Over(outcome) = Supervisor::new(self.limits).finish(&mut run, &mut console, None) else {
            return Err(console.take_failure());
        };
        let (stderr, exit) = self.ending(&run.machine.state, outcome, run.machine.watcher.as_ref());
        finish(self.streams, "", &stderr, exit)
    }

    fn ending<'p, M: VaporMachine<'p>>(
        &self,
        machine: &M,
        outcome: Outcome,
        visits: Option<&Visits>,
    ) -> (String, Exit) {
        let core = machine.core();
        let report = |kind: &str, message: &str| format!("--- Error ({kind}) ---\n{message}\n{}", self.trace(machine));
        let limit = |message: String| report("ResourceLimit", &message);
        let is_negative_size =
            core.statement().action == Action::Allocate && matches!(machine.operand_values()[0], Value::Int(..0));
        let ending = match outcome {
            Outcome::Interrupted => return (String::new(), Exit::Interrupted),
            Outcome::Limit(Limit::Steps(steps)) => {
                return (
                    limit(format!("the run needs more than {} (-max-steps=)", counted(steps, "step"))),
                    Exit::Limit,
                );
            }
            Outcome::Limit(Limit::Time(time)) => {
                return (limit(format!("the run took longer than {} s (-timeout=)", time.as_secs_f64())), Exit::Limit);
            }
            Outcome::Limit(Limit::Depth(_)) => {
                let message = format!("more than {} activations (-max-stack=)", machine.depth());
                return (limit(format!("function call stack overflow: {message}")), CANNOT_RUN);
            }
            Outcome::Ended(ending) if !is_negative_size => ending,
            _ => return (limit("out of memory".to_owned()), RAN),
        };
        let stderr = match (core.error_text(machine.variables()), ending) {
            (Some(text), _) if self.arguments.hides_trace => format!("--- Error (Explicit) ---\n{text}\n"),
            (Some(text), _) => report("Explicit", text),
            (None, Ending::Stuck(stuck)) => {
                let message = format!("{}: {}", stuck.labels[0].1, stuck.reason(M::RULES));
                report("ProgramFault", &printable(&message))
            }
            (None, _) => visits.map(|visits| visits.table(core)).unwrap_or_default(),
        };
        (stderr, RAN)
    }

    /// A line for each activation, outermost first.
    fn trace<'p>(&self, machine: &impl VaporMachine<'p>) -> String {
        let core = machine.core();
        let line = |call: usize| {
            // A caller's variables stay as they were at its call, so its operands still give the arguments.
            let arguments = call.checked_sub(1).map(|caller| {
                let operands = core.program.operands(core.program.statement(machine.pc_of(caller)));
                as_jar(core, &operands[1..], |id| machine.variables_of(caller)[id as usize])
            });
            let frame = machine.frame(call);
            let line = self.sources.position(frame.span).line;
            format!("  {}({}) line {line}\n", frame.function, arguments.unwrap_or_default())
        };
        (0..machine.depth()).map(line).collect()
    }
}
