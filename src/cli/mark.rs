//! `semrun mark`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::program::ProgramArgs;
use super::show::{ShowArgs, blank_parser};
use super::terminal::Terminal;
use super::test::JobsArgs;
use super::verify::CheckingArgs;
use super::{Exit, Failure};
use crate::render::Blank;
use crate::runner::{self, Loaded, interrupt_flag};
use crate::tools::verify::mark::{self, Format, Marked, Sheet};

const EXAMPLES: &str = "\
Give the program and the options that made the sheet. It exits with 0 if the marking was done, whatever the scores.

Examples:
  semrun --blank states prog.l3 > sheet.txt
  semrun mark answers/ prog.l3 --blank states
  semrun mark answers/ prog.tree --blank rules --derivation --format csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A filled-in sheet, or a folder of them
    #[arg(value_name = "ANSWERS")]
    answers: PathBuf,

    /// The column that the sheet left empty
    #[arg(long, value_name = "COLUMN", value_parser = blank_parser())]
    blank: Blank,

    /// The sheet is a derivation
    #[arg(long)]
    derivation: bool,

    /// The sheet had whole states. Either kind of state is right on either sheet
    #[arg(long)]
    full: bool,

    #[command(flatten)]
    checking: CheckingArgs,

    /// The format of the report
    #[arg(long, value_parser = ["text", "csv", "json", "gradescope"], default_value = "text")]
    format: String,

    #[command(flatten)]
    jobs: JobsArgs,

    #[command(flatten)]
    pub program: ProgramArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    args.answers.symlink_metadata().map_err(Failure::reading(&args.answers))?;
    let (loaded, effective) = args.program.load(&ShowArgs::default(), terminal)?;
    let options = args.checking.options(effective.run.limits.limits(), false)?;
    let (paths, next) = (mark::answers(&args.answers), AtomicUsize::new(0));
    runner::catch_signals();
    let mark_some = |loaded: &Loaded| {
        let sheet = Sheet::new(loaded, &options, args.blank, args.derivation)?;
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let places = places.take_while(|&at| at < paths.len() && !interrupt_flag().load(Ordering::Relaxed));
        Ok::<Vec<(usize, Marked)>, mark::TooLong>(places.map(|at| (at, sheet.mark(&paths[at]))).collect())
    };
    // A loaded program stays on its thread, so each of the others loads its own.
    let jobs = args.jobs.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let language = effective.run.language.options();
    let work =
        || args.program.again().and_then(|input| runner::load(input, &language, false).ok()).map(|it| mark_some(&it));
    let marked = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
        let threads: Vec<_> = (1..jobs.min(paths.len().div_ceil(8))).filter_map(spawn).collect();
        let own = mark_some(&loaded);
        let others =
            threads.into_iter().filter_map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        own.map(|own| own.into_iter().chain(others.flatten().flatten()).collect::<Vec<_>>())
    });
    let mut marked = marked.map_err(|too_long| Failure::Usage(too_long.to_string()))?;
    if interrupt_flag().load(Ordering::Relaxed) {
        return Ok(Exit::Interrupted);
    }
    marked.sort_by_key(|it| it.0);
    let format = match args.format.as_str() {
        "csv" => Format::Csv,
        "json" => Format::Json,
        "gradescope" => Format::Gradescope,
        _ if args.answers.is_dir() => Format::Table,
        _ => Format::Lines,
    };
    let mut stdout = terminal.stdout();
    mark::write(&marked.into_iter().map(|it| it.1).collect::<Vec<_>>(), format, &mut stdout)?;
    stdout.flush()?;
    Ok(Exit::Success)
}
