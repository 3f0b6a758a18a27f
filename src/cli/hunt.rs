//! `semrun hunt`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::compiler::{CompilerArgs, catch_signals};
use super::r#gen::Programs;
use super::options::LimitArgs;
use super::progress::Progress;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::machine::Limits;
use crate::runner::{ignore_closed_pipe, interrupt_flag, is_terminating};
use crate::source::text::printable;
use crate::tools::compiler::Compiler;
use crate::tools::hunt::{self, Destination, Difference, HuntError, Search, SearchEnd, Signature, Source};

const EXAMPLES: &str = "\
Examples:
  semrun hunt --lang l3 -- ./compile-and-run {}
  semrun hunt --lang l4 --count 5000 -o bug.l4 -- ./compile-and-run {}
  semrun hunt --lang l4 --invalid --keep-going --compile './c0c -t -l {header} {}'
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
    #[arg(long, value_name = "FILE", conflicts_with_all = ["language", "command", "from", "translates_to", "output", "compile", "run"])]
    rules: Option<PathBuf>,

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

    /// Go on after a bug, and report each distinct one once
    #[arg(long)]
    keep_going: bool,

    /// Save the shrunk program in FILE, with both results [default with --translates-to: bug.vapor and bug.vaporm]
    #[arg(short = 'o', long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// What compiles and runs one program; {} stands for the program's file, which otherwise comes last
    #[arg(last = true, required_unless_present_any = ["rules", "compile", "run"], conflicts_with_all = ["compile", "run"], value_name = "COMMAND")]
    command: Vec<OsString>,

    #[command(flatten)]
    compiler: CompilerArgs,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    if let Some(rules) = &args.rules {
        return super::claims::main(rules, args.count, args.programs.seed, terminal);
    }
    let Some(compiler) = args.compiler.compiler(&args.command, args.timeout)? else {
        return Err(Failure::Usage("name the command to test after --".to_owned()));
    };
    let (source, count) = args.source(&compiler)?;
    // A file that cannot be written is found out now, and not after an hour's hunt.
    args.destination(&compiler, &source, 1)?;
    let mut search = Search::new(args.programs.generator(), &compiler);
    catch_signals();

    let mut stdout = terminal.stdout();
    let mut known: Vec<Signature> = Vec::new();
    let end = loop {
        let (origin, difference) =
            match search.run(&source, count, &mut Progress::new(count - search.tried, SEARCH_BAR))? {
                SearchEnd::Found(origin, difference) => (origin, *difference),
                end => break end,
            };
        let destination = args.destination(&compiler, &source, known.len() + 1)?;
        let finding = Finding { search: &search, origin, difference, destination };
        let is_stopped = finding.report(args, &mut known, &mut stdout)?;
        if !args.keep_going {
            return Ok(Exit::Error);
        } else if is_stopped {
            break SearchEnd::Interrupted;
        }
    };
    let is_interrupted = matches!(end, SearchEnd::Interrupted);
    let summary = search.summary(known.len() as u64);
    show(&mut stdout, &format!("{}{summary}\n", if is_interrupted { "interrupted: " } else { "" }))?;
    Ok(match (known.is_empty(), is_interrupted) {
        (false, _) => Exit::Error,
        (true, true) => Exit::Interrupted,
        (true, false) => Exit::Success,
    })
}

struct Finding<'a> {
    search: &'a Search<'a>,
    origin: String,
    difference: Difference,
    destination: Option<Destination>,
}

impl Finding<'_> {
    /// Shrinks the program and, if its bug is new, shows and saves it. Says whether Ctrl-C came meanwhile.
    fn report(self, args: &Args, known: &mut Vec<Signature>, stdout: &mut dyn Write) -> Result<bool, Failure> {
        let Self { search, origin, mut difference, destination } = self;
        let mut announcement = hunt::announce(search, &origin, &difference);
        // The first bug is new for sure, so it is shown and saved before shrinking too, in case that is cut off.
        if known.is_empty() {
            show(stdout, &std::mem::take(&mut announcement))?;
            destination.as_ref().map(|it| it.save(search.generator, &difference)).transpose()?;
        }
        let runs = args.max_shrinks;
        let heading = hunt::shrink_with_progress(search, &mut difference, runs, &mut Progress::new(runs, SHRINK_BAR));
        // A Ctrl-C so far was meant for the shrinking.
        let is_stopped = interrupt_flag().swap(is_terminating(), Ordering::Relaxed);
        let signature = Signature::of(&difference);
        if known.iter().any(|it| it.is_like(&signature)) || is_stopped && !known.is_empty() {
            return Ok(is_stopped);
        }
        known.push(signature);
        show(stdout, &format!("{announcement}\n{heading}:\n\n{}", hunt::report(search, &difference)))?;
        if let Some(destination) = &destination {
            show(stdout, &format!("\nsaved as {}\n", destination.save(search.generator, &difference)?))?;
        }
        if let Some(explanation) = hunt::explain(search, &difference, destination.as_ref()) {
            show(stdout, &format!("\n{explanation}"))?;
        }
        show(stdout, if args.keep_going { "\n" } else { "" })?;
        Ok(is_stopped)
    }
}

impl Args {
    /// Where the bug of this number is saved, counting from 1.
    fn destination(&self, compiler: &Compiler, source: &Source, bug: usize) -> Result<Option<Destination>, HuntError> {
        let translation = compiler.target.map(|language| language.extensions[0]);
        let Some(path) = &self.output else {
            let name = PathBuf::from("bug").with_extension(self.programs.generator().extension());
            let unused = translation.and_then(|_| Destination::new(&name, translation).unused());
            // A hunt in a folder that cannot be written still shows what it finds.
            return Ok(unused.filter(|it| it.check(source).is_ok()));
        };
        let destination = Destination::new(path, translation).numbered(bug);
        destination.check(source)?;
        Ok(Some(destination))
    }

    /// Where the programs come from, and how many are tried.
    fn source(&self, compiler: &Compiler) -> Result<(Source, u64), Failure> {
        let Some(folder) = &self.from else {
            return Ok((Source::Generated(self.programs.first()?), self.count.unwrap_or(DEFAULT_COUNT)));
        };
        let paths = hunt::programs_in(folder, self.programs.generator())?;
        let count = self.count.unwrap_or(u64::MAX).min(paths.len() as u64);
        let limits = Limits { timeout: Some(self.timeout), ..LimitArgs::default().limits() };
        let includes_invalid = self.programs.invalid || compiler.compile.is_some() && compiler.target.is_none();
        Ok((Source::Files { paths, limits, includes_invalid }, count))
    }
}

impl From<HuntError> for Failure {
    fn from(error: HuntError) -> Self {
        Self::Usage(error.to_string())
    }
}

/// A difference has been found even if nobody reads of it, so a closed pipe changes no exit code.
fn show(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let text = text.replace("\r\n", "\n");
    ignore_closed_pipe(out.write_all(printable(&text).as_bytes()).and_then(|()| out.flush()))
}
