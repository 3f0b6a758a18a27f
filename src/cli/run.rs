//! `semrun run`.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::program::{self, ProgramArgs};
use super::show::ShowArgs;
use super::terminal::{self, BUFFER_BYTES, Terminal};
use super::{Exit, Failure};
use crate::render::{self, Format};
use crate::runner::{self, Plan, TraceTo};
use crate::source::Sources;

const EXAMPLES: &str = "\
Examples:
  semrun run prog.vapor
  semrun run --trace --from 100 prog.vaporm
  semrun run --trace --format json -o trace.jsonl prog.vapor";

/// Run a program (the default command)
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,

    #[command(flatten)]
    show: ShowArgs,

    /// Write the trace to FILE and leave stdout to the program
    #[arg(short = 'o', long = "output", value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let show = args.show.options();
    let loaded = match args.program.load() {
        Ok(loaded) => loaded,
        Err(refused) => {
            if show.shows_steps() && show.format == Format::Json && args.output.is_none() {
                render::json::write_rejection(&refused.rejection, &refused.sources, &mut std::io::stdout())?;
            }
            return Ok(program::report(&refused, terminal)?);
        }
    };
    let mut file = args.output.as_deref().map(|path| create(path, &loaded.sources)).transpose()?;
    let trace_to = match &mut file {
        Some(file) => TraceTo::Writer(file),
        None if show.shows_steps() => TraceTo::Stdout(terminal.screen()),
        None => TraceTo::Nowhere,
    };
    let limits = args.program.options.limits.limits();
    let plan = Plan { limits, show: &show, trace_to, counts_rules: false };
    terminal::catch_interrupts();
    let report = runner::execute(&loaded, plan, &mut terminal.streams(limits.timeout))?;
    // The process is about to end, which frees a large program faster than dropping it.
    std::mem::forget(loaded);
    Ok(report.exit)
}

/// Opens the file of `-o`. This comes after loading, so a rejected program destroys nothing.
fn create(path: &Path, sources: &Sources) -> Result<BufWriter<File>, Failure> {
    let mut read = sources.files().iter().filter_map(|file| file.path.as_ref());
    if path.is_file() && read.any(|source| source.is_file() && same_file::is_same_file(source, path).unwrap_or(false)) {
        return Err(Failure::Usage(format!("-o {} would overwrite the program", path.display())));
    }
    Ok(BufWriter::with_capacity(BUFFER_BYTES, File::create(path).map_err(Failure::writing(path))?))
}
