//! Runs a program, and ends as one that cc0 has compiled.

use std::io::{self, Write};
use std::path::Path;

use crate::machine::{Counts, Ending, ErrorKind, Io, Limit, Limits, Outcome};
use crate::runner::{self, Console, Content, Exit, Loaded, OutputFile, Stop, Streams};
use crate::source::Diagnostic;
use crate::source::text::printable;

/// How the process is to end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Exit(Exit),
    Signal(Signal),
}

/// These have the same numbers on Linux and macOS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Interrupt = 2,
    Abort = 6,
    Arithmetic = 8,
    Segmentation = 11,
    BrokenPipe = 13,
}

impl Signal {
    pub fn raise(self) -> ! {
        #[cfg(unix)]
        {
            use rustix::process::{Resource, Rlimit, setrlimit};
            // A core file would show semrun, not the program.
            let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
            let _ = signal_hook::low_level::emulate_default_handler(self as i32);
        }
        // Without signals, this is the code by which a shell reports one.
        std::process::exit(128 + self as i32)
    }
}

/// With a `result_file`, the value is not printed: that file gets a zero byte now, and the value's bytes at the end.
pub fn run(
    loaded: &Loaded,
    limits: Limits,
    result_file: Option<&Path>,
    counts: Option<&mut Counts>,
    streams: &mut Streams<'_>,
) -> io::Result<End> {
    let mut result_file = result_file
        .map(|path| OutputFile::create(path, Content::Report, &loaded.sources.paths())?.growing())
        .transpose()?;
    if let Some(file) = &mut result_file {
        file.write_all(&[0])?;
    }
    let (run, stop, mut console) = runner::finish(loaded, limits, true, Console::new(streams, &loaded.sources), counts);
    if let Stop::Over(outcome) = &stop
        && let Some(value) = outcome.value()
    {
        match (&mut result_file, value.parse::<i32>()) {
            (Some(file), Ok(value)) => file.write_all(&value.to_ne_bytes())?,
            _ => console.print(format!("{value}\n").as_bytes()),
        }
    }
    console.flush();
    let outcome = match stop {
        Stop::Over(outcome) if !console.is_broken() => outcome,
        _ => {
            let failure = console.take_failure();
            let is_closed = failure.kind() == io::ErrorKind::BrokenPipe;
            return if is_closed { Ok(End::Signal(Signal::BrokenPipe)) } else { Err(failure) };
        }
    };
    // If stderr fails, the way in which the process ends still tells.
    let _ = match &outcome {
        Outcome::Ended(Ending::Error { kind: ErrorKind::ErrorCall, diagnostic }) => {
            streams.write_error(format!("Error: {}\n", cause(diagnostic)).as_bytes())
        }
        _ => {
            let why = outcome.diagnostic(run.as_ref(), &loaded.sources);
            let line = why
                .as_ref()
                .and_then(words_of_cc0)
                .map(|words| format!("{}: {words}\n", loaded.sources.place(run.span())));
            let reported = streams.report(why.as_slice(), &loaded.sources);
            reported.and(streams.write_error(printable(&line.unwrap_or_default()).as_bytes()))
        }
    };
    Ok(end(&outcome))
}

/// How cc0 says that this check has failed. Grading scripts look for its words.
fn words_of_cc0(exception: &Diagnostic) -> Option<String> {
    let cause = exception.message.strip_prefix("exception(abort): ")?;
    match cause.split(' ').find(|word| word.starts_with('@')) {
        Some(contract) => Some(format!("{contract} annotation failed")),
        None => (cause == "assertion failed").then(|| "assert failed".to_owned()),
    }
}

/// The message of an exception without its name. For `error(s)` that is s.
fn cause(exception: &Diagnostic) -> &str {
    exception.message.split_once("): ").map_or(&exception.message, |(_, cause)| cause)
}

fn end(outcome: &Outcome) -> End {
    End::Signal(match outcome {
        Outcome::Ended(Ending::Error { kind: ErrorKind::Arith, .. }) => Signal::Arithmetic,
        Outcome::Ended(Ending::Error { kind: ErrorKind::Abort, .. }) => Signal::Abort,
        Outcome::Ended(Ending::Error { kind: ErrorKind::Mem, .. }) => Signal::Segmentation,
        Outcome::Limit(Limit::Depth(_) | Limit::Memory(_)) => Signal::Segmentation,
        Outcome::Interrupted => Signal::Interrupt,
        _ => return End::Exit(Exit::from(outcome)),
    })
}
