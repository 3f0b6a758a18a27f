//! `semrun verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::program::{InputArgs, ProgramArgs};
use super::show::ShowArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::machine::Limits;
use crate::runner::{Loaded, Refused, ignore_closed_pipe};
use crate::source::text::counted;
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Rejection, Sources, host};
use crate::tools::verify::{self, Verdict};

const EXAMPLES: &str = "\
Examples:
  semrun verify answer.txt prog.l3
  semrun verify answer.txt --lang c0              the answer's first line is the start
  semrun verify answer.txt prog.tree --format json --no-hints

Exit codes:
  0 right   1 a line is wrong, or the answer stops early   3 it cannot be read   5 limit";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required_unless_present("answer")))]
pub struct Args {
    /// The written run or derivation; `-` reads it from stdin
    #[arg(value_name = "ANSWER")]
    answer: PathBuf,

    #[command(flatten)]
    flags: Flags,

    #[command(flatten)]
    pub program: ProgramArgs,
}

#[derive(Debug, clap::Args)]
pub struct Flags {
    /// Let the answer stop before the run does, and leave premises out
    #[arg(long)]
    partial: bool,

    #[command(flatten)]
    checking: CheckingArgs,

    /// `json` prints one object for a grader
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    format: String,
}

#[derive(Debug, clap::Args)]
pub struct CheckingArgs {
    /// Say only which lines are wrong
    #[arg(long)]
    no_hints: bool,

    #[command(flatten)]
    stdin: InputArgs,
}

impl CheckingArgs {
    pub fn options(&self, limits: Limits, partial: bool) -> Result<verify::Options, Failure> {
        let read = |path| host::read_start(path, MAX_SOURCE_BYTES).map_err(Failure::reading(path));
        let input = self.stdin.input.as_deref().map(read).transpose()?.unwrap_or_default();
        Ok(verify::Options { limits, input, partial, no_hints: self.no_hints })
    }
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let refuse = |refused: Refused| {
        if args.flags.format == "json" {
            let first = refused.rejection.diagnostics().first();
            let is_in_answer = |error: &&Diagnostic| {
                error.span().is_some_and(|span| refused.sources.file_of(span).name == args.answer.display().to_string())
            };
            let line =
                first.filter(is_in_answer).and_then(Diagnostic::span).map(|span| refused.sources.position(span).line);
            write_json(0, line, Some(&refused.rejection.to_string()), terminal)?;
        }
        Err(Box::new(refused).into())
    };
    let mut answer = Sources::default();
    let read = match args.answer.to_str() {
        Some("-") => answer.read_from(io::stdin().lock(), "<stdin>".into(), None),
        _ => answer.read(&args.answer, args.answer.display().to_string()),
    };
    if let Err(error) = read {
        return refuse(Refused { rejection: Rejection::from(error), sources: answer });
    }
    if let Err(error) = verify::add_plain_text(&mut answer) {
        return refuse(Refused { rejection: error.into(), sources: answer });
    }
    let start = answer.files().last().filter(|_| !args.program.is_given()).and_then(verify::start_state);
    if start.is_none() && !args.program.is_given() {
        let error = Diagnostic::error("the answer does not begin with a state, and no program is given");
        return refuse(Refused { rejection: error.into(), sources: answer });
    }
    match args.program.load_or_start(start, &ShowArgs::default(), terminal) {
        Ok((loaded, effective)) => {
            Ok(check(&loaded, &answer, &args.flags, effective.run.limits.limits(), terminal)?.exit())
        }
        Err(refused) => refuse(*refused),
    }
}

/// Checks the last file of `answer`, and prints the verdict.
pub fn check(
    loaded: &Loaded,
    answer: &Sources,
    flags: &Flags,
    limits: Limits,
    terminal: Terminal,
) -> Result<Verdict, Failure> {
    let options = flags.checking.options(limits, flags.partial)?;
    let verdict = verify::verify(loaded, &answer.files()[answer.files().len() - 1], &options);
    let error = verdict.fault.as_ref().map(|fault| &fault.diagnostic);
    let mut streams = terminal.streams(None);
    ignore_closed_pipe(match error {
        _ if flags.format == "json" => {
            let line = error.and_then(Diagnostic::span).map(|span| answer.position(span).line);
            write_json(verdict.steps_right, line, error.map(in_one_line).as_deref(), terminal)
        }
        Some(error) => streams.report(std::slice::from_ref(error), answer),
        None => {
            writeln!(streams.stdout, "correct: {}", counted(verdict.steps_right, "step")).and(streams.stdout.flush())
        }
    })?;
    Ok(verdict)
}

fn in_one_line(error: &Diagnostic) -> String {
    match &error.help {
        Some(help) => format!("{} ({help})", error.message),
        None => error.message.clone(),
    }
}

/// There is a message unless the answer is correct.
fn write_json(steps_right: u64, line: Option<usize>, message: Option<&str>, terminal: Terminal) -> io::Result<()> {
    let mut stdout = terminal.stdout();
    let object =
        serde_json::json!({"correct": message.is_none(), "steps_right": steps_right, "line": line, "message": message});
    writeln!(stdout, "{object}").and(stdout.flush())
}
