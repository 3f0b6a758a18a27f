//! `semrun hunt`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::builder::PossibleValue;

use super::r#gen::Programs;
use super::options::LimitArgs;
use super::progress::Progress;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::lang::vapor;
use crate::machine::Limits;
use crate::runner::{ignore_closed_pipe, interrupt_flag, is_terminating};
use crate::source::text::printable;
use crate::tools::hunt::{
    self, Command, Destination, Folder, HuntError, Implementation, Interpreter, Search, SearchEnd, Source, Translator,
};

const EXAMPLES: &str = "\
Examples:
  semrun hunt --lang l3 -- ./compile-and-run {}
  semrun hunt --lang l4 --count 5000 -o bug.l4 -- ./compile-and-run {}
  semrun hunt --lang l2 --from tests -- python3 interpreter.py {}
  semrun hunt --lang vapor -- java -jar vapor.jar run {}
  semrun hunt --lang vapor --plain --translates-to vapor-m -- java V2VM
  semrun hunt --lang vapor-m --plain -- ./run-as-mips {}
  semrun hunt --rules lambda.rules

Unless it is a translator, the command must print what the program prints, then a C0 program's result, and exit with 0. It shows an exception \
by its signal (SIGFPE, SIGABRT, and SIGUSR2 or SIGSEGV), by exiting with 128 plus that, or as semrun does.";

const DEFAULT_COUNT: u64 = 1000;
const SEARCH_BAR: &str = "{bar:30} {human_pos}/{human_len} programs, {eta} left";
const SHRINK_BAR: &str = "{spinner} {msg} (Ctrl-C keeps this one)";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("language", |it| it.required(false).required_unless_present("rules")))]
pub struct Args {
    #[command(flatten)]
    programs: Programs,

    /// Test the claims of a rule file instead, on --count cases each [default: 1000000]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["language", "command", "from", "translates_to", "output"])]
    rules: Option<PathBuf>,

    /// The command is a translator: it reads Vapor on stdin, or from {}, and prints this language
    #[arg(long, value_name = "L", ignore_case = true, value_parser = [PossibleValue::new("vapor-m").alias("vaporm")])]
    translates_to: Option<String>,

    /// Take the programs in DIR, or one file, instead of generating them
    #[arg(long, value_name = "DIR", conflicts_with_all = ["seed", "size", "plain"])]
    from: Option<PathBuf>,

    /// Stop after N programs [default: 1000, or all of --from]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    /// End the command, and all that it started, after this long on one program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = LimitArgs::parse_seconds)]
    timeout: Duration,

    /// Run the command at most N times while shrinking; 0 keeps the program as it is
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_shrinks: u64,

    /// Save the shrunk program in FILE, with both results [default with --translates-to: bug.vapor and bug.vaporm]
    #[arg(short = 'o', long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// What compiles and runs one program; {} stands for the program's file, which otherwise comes last
    #[arg(last = true, required_unless_present = "rules", value_name = "COMMAND")]
    command: Vec<OsString>,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    if let Some(rules) = &args.rules {
        return super::claims::main(rules, args.count, args.programs.seed, terminal);
    }
    let generator = args.programs.generator();
    let (source, count) = args.source()?;
    let destination = args.destination(&source)?;
    let implementation = &mut *args.implementation()?;
    let mut search = Search { generator, implementation, command_name: &args.command[0], agreed: 0, skipped: 0 };
    catch_signals();

    let mut stdout = terminal.stdout();
    let end = search.run(&source, count, &mut Progress::new(count, SEARCH_BAR))?;
    let (origin, mut difference) = match end {
        SearchEnd::Found(origin, difference) => (origin, difference),
        SearchEnd::Exhausted => {
            show(&mut stdout, &format!("{}\n", search.summary()))?;
            return Ok(Exit::Success);
        }
        SearchEnd::Interrupted => {
            show(&mut stdout, &format!("interrupted: {}\n", search.summary()))?;
            return Ok(Exit::Interrupted);
        }
    };
    show(&mut stdout, &hunt::announce(&search, &origin, &difference))?;
    // The program is saved before shrinking too, in case that is cut off.
    if let Some(destination) = &destination {
        destination.save(generator, &difference)?;
    }
    let max_runs = args.max_shrinks;
    let heading =
        hunt::shrink_with_progress(&mut search, &mut difference, max_runs, &mut Progress::new(max_runs, SHRINK_BAR));
    show(&mut stdout, &format!("\n{heading}:\n\n{}", hunt::report(&search, &difference)))?;
    if let Some(destination) = &destination {
        show(&mut stdout, &format!("\nsaved as {}\n", destination.save(generator, &difference)?))?;
    }
    // A Ctrl-C so far was meant for the shrinking.
    interrupt_flag().store(is_terminating(), Ordering::Relaxed);
    if let Some(explanation) = hunt::explain(&search, &difference, destination.as_ref()) {
        show(&mut stdout, &format!("\n{explanation}"))?;
    }
    Ok(Exit::Error)
}

impl Args {
    fn implementation(&self) -> Result<Box<dyn Implementation>, HuntError> {
        let generator = self.programs.generator();
        let command = |folder| {
            Command::new(&self.command, folder, generator.extension(), self.timeout)
                .map_err(|cause| HuntError::Usage(hunt::why_not_run(&self.command[0], &cause)))
        };
        if self.translates_to.is_none() {
            Ok(Box::new(Interpreter { generator, command: command(Folder::Scratch)? }))
        } else if generator.name() == vapor::LANGUAGE.name {
            Ok(Box::new(Translator { command: command(Folder::Current)? }))
        } else {
            Err(HuntError::Usage("--translates-to vapor-m needs --lang vapor".to_owned()))
        }
    }

    fn destination(&self, source: &Source) -> Result<Option<Destination>, HuntError> {
        let destination = match (&self.output, &self.translates_to) {
            (None, None) => return Ok(None),
            // A hunt in a folder that cannot be written still shows what it finds.
            (None, Some(_)) => return Ok(Some(Destination::unused_pair()).filter(|it| it.check(source).is_ok())),
            (Some(path), None) => Destination::program(path),
            (Some(path), Some(_)) => Destination::both(path),
        };
        destination.check(source)?;
        Ok(Some(destination))
    }

    /// Where the programs come from, and how many are tried.
    fn source(&self) -> Result<(Source, u64), HuntError> {
        let Some(folder) = &self.from else {
            return Ok((Source::Generated(self.programs.first()), self.count.unwrap_or(DEFAULT_COUNT)));
        };
        let files = hunt::programs_in(folder, self.programs.generator())?;
        let count = self.count.unwrap_or(u64::MAX).min(files.len() as u64);
        let limits = Limits { timeout: Some(self.timeout), ..LimitArgs::default().limits() };
        Ok((Source::Files(files, limits), count))
    }
}

impl From<HuntError> for Failure {
    fn from(error: HuntError) -> Self {
        Self::Usage(error.to_string())
    }
}

impl hunt::Progress for Progress {
    fn advance(&mut self, message: String) {
        self.advance(message);
    }

    fn say(&self, line: &str) {
        self.say(line);
    }
}

/// The command is in a process group of its own, where no signal for semrun reaches it, so semrun must end it.
fn catch_signals() {
    crate::runner::catch_signals();
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGQUIT, interrupt_flag().clone());
}

/// A difference has been found even if nobody reads of it, so a closed pipe changes no exit code.
fn show(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let text = text.replace("\r\n", "\n");
    ignore_closed_pipe(out.write_all(printable(&text).as_bytes()).and_then(|()| out.flush()))
}
