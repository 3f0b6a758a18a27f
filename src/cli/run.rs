//! `semrun run`.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::profile::ProfileArgs;
use super::program::ProgramArgs;
use super::show::{ShowArgs, check_format, unused_fragment};
use super::terminal::{BUFFER_BYTES, Terminal};
use super::{Exit, Failure};
use crate::machine::Counting;
use crate::render::{self, Format};
use crate::runner::{self, Content, IgnoreClosedPipe, OutputFile, Plan, TraceTo};
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  semrun run prog.vapor
  semrun run --trace --from 100 prog.vaporm
  semrun run --trace --format json -o trace.jsonl prog.vapor";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub program: ProgramArgs,

    #[command(flatten)]
    show: ShowArgs,

    /// Write the trace to FILE and leave stdout to the program
    #[arg(short = 'o', long = "output", value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    profile: ProfileArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let shown = |show: &ShowArgs| render::Options { profile: args.profile.profile, ..show.options() };
    let (loaded, effective) = match args.program.load(&args.show, terminal) {
        Ok(loaded) => loaded,
        Err(refused) => {
            let show = shown(&args.show);
            if show.shows_steps() && show.format == Format::Json && args.output.is_none() {
                render::json::write_rejection(&refused.rejection, &refused.sources, &mut std::io::stdout())?;
            }
            return Err(refused.into());
        }
    };
    let show = &shown(&effective.show);
    check_format(show)?;
    let limits = effective.run.limits.limits();
    terminal.warn(unused_fragment(show.fragment, show.format).as_slice(), &loaded.sources);
    let mut streams = terminal.streams(limits.timeout);
    let counting = args.profile.counting();
    if show.all && counting != Counting::Nothing {
        return Err(Failure::Usage("--all explores many runs, and a profile is of one".to_owned()));
    }
    let profiler = args.profile.prepare(&loaded, args.output.as_deref())?;
    let mut output = None;
    if let Some(path) = &args.output {
        // This comes after loading, so a rejected program destroys nothing.
        let file =
            OutputFile::create(path, Content::Report, &loaded.sources.paths()).map_err(Failure::writing(path))?;
        output = Some((path, file));
        terminal.warn(surprise_in_output(path, show).as_slice(), &loaded.sources);
        streams.stdout = Box::new(IgnoreClosedPipe(streams.stdout));
    }
    let mut execute = |trace_to: TraceTo<'_>| {
        runner::catch_signals();
        let plan = Plan { limits, show, trace_to, counting, explains: true };
        runner::execute(&loaded, plan, &mut streams)
    };
    let report = match output {
        None if show.shows_steps() => execute(TraceTo::Stdout(terminal.screen()))?,
        None => execute(TraceTo::Nowhere)?,
        // Half a trace can be read, even while it grows. Half a document cannot.
        Some((path, file)) if matches!(show.format, Format::Text | Format::Json) => {
            let file = file.growing().map_err(Failure::writing(path))?;
            execute(TraceTo::Writer(&mut BufWriter::with_capacity(BUFFER_BYTES, file)))?
        }
        Some((path, mut file)) => {
            let report = execute(TraceTo::Writer(&mut file))?;
            file.commit().map_err(Failure::writing(path))?;
            report
        }
    };
    profiler.write(report.counts, &loaded, show.format == Format::Json)?;
    // The process is about to end, which frees a large program faster than dropping it.
    std::mem::forget(loaded);
    Ok(report.exit)
}

/// A warning if the name after `-o` suggests that the user expects something else in that file.
fn surprise_in_output(path: &Path, show: &render::Options) -> Option<Diagnostic> {
    let extension = path.extension().map(|it| it.to_string_lossy().to_ascii_lowercase());
    let expected = match extension.as_deref() {
        Some("html" | "htm") => "html",
        Some("tex") => "latex",
        Some("json" | "jsonl") => "json",
        _ => "",
    };
    let warning = Diagnostic::warning(format!("-o writes a text trace to {}", path.display()));
    if show.format != Format::Text || show.all {
        None
    } else if !expected.is_empty() {
        Some(warning.help(format!("for what its name suggests, add --format {expected}")))
    } else if !show.shows_steps() {
        Some(warning.help("add --trace if you want that; `semrun cc0 -o` makes an executable of a C0 program"))
    } else {
        None
    }
}
