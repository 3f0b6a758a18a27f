//! `semrun hunt`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::r#gen::{Programs, fault};
use super::options::LimitArgs;
use super::progress::Progress;
use super::terminal::{self, Terminal};
use super::{Exit, Failure};
use crate::lang;
use crate::machine::Limits;
use crate::runner::{ignore_closed_pipe, interrupt_flag};
use crate::source::Sources;
use crate::source::text::{counted, grouped, printable};
use crate::tools::r#gen::{self, Behaviour, SkipReason};
use crate::tools::hunt::{self, Command, Difference};
use crate::tools::test::{self, Entry};

const EXAMPLES: &str = "\
Examples:
  semrun hunt --lang l3 -- ./compile-and-run {}
  semrun hunt --lang l4 --count 5000 -o bug.l4 -- ./compile-and-run {}
  semrun hunt --lang l2 --from tests -- python3 interpreter.py {}
  semrun hunt --lang vapor -- java -jar vapor.jar run {}

The command must print what the program prints, then a C0 program's result, and exit with 0. It shows an exception \
by its signal (SIGFPE, SIGABRT, and SIGUSR2 or SIGSEGV), by exiting with 128 plus that, or as semrun does.";

const USUAL_COUNT: u64 = 1000;

/// Test a compiler on random programs, and shrink the first that it gets wrong
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    programs: Programs,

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

    /// Save the shrunk program in FILE, with both results
    #[arg(short = 'o', long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// What compiles and runs one program; {} stands for the program's file, which otherwise comes last
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let generator = args.programs.generator();
    let files = args.from.as_deref().map(|folder| programs_in(folder, generator.name())).transpose()?;
    if let Some(output) = &args.output {
        check_output(output, files.as_deref().unwrap_or_default())?;
    }
    let command = Command::new(&args.command[0], &args.command[1..], generator.name(), args.timeout);
    let mut hunt = Hunt { args, command: command.map_err(|cause| args.cannot_run(&cause))?, agreed: 0, skipped: 0 };
    catch_signals();
    let mut stdout = terminal.stdout();
    let exit = match hunt.search(files.as_deref())? {
        Searched::Found(origin, difference) => return hunt.report(&origin, difference, &mut stdout),
        Searched::Interrupted => Exit::Interrupted,
        Searched::Exhausted if hunt.agreed == 0 => return Err(Failure::Usage("no program could be compared".into())),
        Searched::Exhausted => Exit::Success,
    };
    let skipped = if hunt.skipped > 0 { format!("; {} skipped", grouped(hunt.skipped)) } else { String::new() };
    let interrupted = if exit == Exit::Interrupted { "interrupted: " } else { "" };
    writeln!(stdout, "{interrupted}no difference in {}{skipped}", counted(hunt.agreed, "program"))?;
    stdout.flush()?;
    Ok(exit)
}

struct Hunt<'a> {
    args: &'a Args,
    command: Command,
    agreed: u64,
    skipped: u64,
}

enum Searched {
    /// With where the program came from.
    Found(String, Difference),
    Exhausted,
    Interrupted,
}

/// Where a program comes from, and its text and behaviour if it has one.
type Case = (String, Result<(String, Behaviour), SkipReason>);

impl Hunt<'_> {
    fn search(&mut self, files: Option<&[PathBuf]>) -> Result<Searched, Failure> {
        let args = self.args;
        let count = files
            .map_or(args.count.unwrap_or(USUAL_COUNT), |files| args.count.unwrap_or(u64::MAX).min(files.len() as u64));
        let mut progress = Progress::new(count, "{bar:30} {human_pos}/{human_len} programs, {eta} left");
        for index in 0..count {
            let (origin, case) =
                files.map_or_else(|| args.generated(index), |files| args.read(&files[index as usize]))?;
            match case {
                Ok((text, expected)) => {
                    match hunt::compare(args.programs.generator(), &mut self.command, text, expected) {
                        Ok(None) => self.agreed += 1,
                        Ok(Some(difference)) => return Ok(Searched::Found(origin, difference)),
                        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return Ok(Searched::Interrupted),
                        Err(cause) => return Err(args.cannot_run(&cause)),
                    }
                }
                Err(SkipReason::Interrupted) => return Ok(Searched::Interrupted),
                Err(reason) => {
                    self.skipped += 1;
                    progress.say(&format!("skipped {origin}, since {reason}"));
                }
            }
            progress.advance(format!("{} of {}, no difference", grouped(index + 1), counted(count, "program")));
        }
        Ok(Searched::Exhausted)
    }

    /// Shrinks, saves and shows a difference. It has been found even if nobody reads of it, so the exit code is 1.
    fn report(&mut self, origin: &str, mut difference: Difference, out: &mut dyn Write) -> Result<Exit, Failure> {
        let generator = self.args.programs.generator();
        let lines =
            |difference: &Difference| counted(hunt::annotated(generator, difference).lines().count() as u64, "line");
        let [expected, seen] = hunt::results(generator, &difference);
        let number = grouped(self.agreed + self.skipped + 1);
        show(out, &format!("program {number} differs: {origin}\n  {expected}\n  {seen}\n"))?;
        // Should shrinking be cut off, this much is safe.
        self.save(&difference)?;

        let (before, most, mut runs) = (lines(&difference), self.args.max_shrinks, 0);
        let mut progress = Progress::new(most, "{spinner} {msg} (Ctrl-C keeps this one)");
        let shrunk = hunt::shrink(generator, &mut self.command, &mut difference, &mut |smallest| {
            progress.advance(format!("shrinking: {} after {}", lines(smallest), counted(runs, "run")));
            runs += 1;
            runs <= most
        });
        drop(progress);
        let why_no_further = match shrunk {
            Ok(()) if runs > most => " (stopped by --max-shrinks)".to_owned(),
            Ok(()) => String::new(),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => " (interrupted)".to_owned(),
            Err(cause) => format!(" ({})", self.args.cannot_run(&cause)),
        };
        let saved = self.save(&difference);
        let (after, program) = (lines(&difference), hunt::annotated(generator, &difference));
        show(out, &format!("\nshrunk from {before} to {after}{why_no_further}:\n\n{program}"))?;
        if !difference.seen.stderr.trim().is_empty() {
            show(out, &format!("\nthe command's stderr:\n{}", hunt::stderr_start(&difference)))?;
        }
        if let Some(path) = saved? {
            show(out, &format!("\nsaved as {}\n", path.display()))?;
        }
        Ok(Exit::Error)
    }

    fn save(&self, difference: &Difference) -> Result<Option<&Path>, Failure> {
        let Some(path) = &self.args.output else { return Ok(None) };
        let program = hunt::annotated(self.args.programs.generator(), difference);
        std::fs::write(path, program).map_err(Failure::writing(path))?;
        Ok(Some(path))
    }
}

impl Args {
    fn generated(&self, index: u64) -> Result<Case, Failure> {
        let parameters = self.programs.parameters(index);
        match parameters.generate() {
            Err(reason) if !matches!(reason, SkipReason::Interrupted) => Err(fault(parameters, &reason)),
            program => Ok((parameters.to_string(), program.map(|it| (it.text, it.behaviour)))),
        }
    }

    /// The command gets the file's own bytes, unless they are not UTF-8.
    fn read(&self, path: &Path) -> Result<Case, Failure> {
        let (name, mut sources) = (path.display().to_string(), Sources::default());
        let decoded = sources.read(path, name.clone()).map_err(|error| Failure::Usage(error.to_string()))?;
        let text = std::fs::read_to_string(path).unwrap_or_else(|_| decoded.text.clone());
        let limits = Limits { timeout: Some(self.timeout), ..LimitArgs::default().limits() };
        Ok((name, r#gen::observe(self.programs.generator().name(), &text, limits).map(|behaviour| (text, behaviour))))
    }

    fn cannot_run(&self, cause: &io::Error) -> Failure {
        Failure::Usage(hunt::why_not_run(&self.command[0], cause))
    }
}

/// The files under `folder` that are in the language, in order.
fn programs_in(folder: &Path, name: &str) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    for Entry { path, problem } in test::programs(folder, lang::by_name(name)) {
        if let Some(problem) = problem {
            return Err(Failure::Usage(format!("--from {}: {problem}", path.display())));
        }
        // Opening a pipe or a device could block for ever.
        files.extend(path.is_file().then_some(path));
    }
    match files.is_empty() {
        true => Err(Failure::Usage(format!("{} has no .{name} file", folder.display()))),
        false => Ok(files),
    }
}

/// Finds out now, not after an hour's hunt, that `-o` cannot be written or is one of the programs.
fn check_output(output: &Path, programs: &[PathBuf]) -> Result<(), Failure> {
    if output.is_file() && programs.iter().any(|program| same_file::is_same_file(program, output).unwrap_or(false)) {
        return Err(Failure::Usage(format!("-o {} would overwrite a program of --from", output.display())));
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let opened = match output.is_file() || output.is_dir() {
        true => std::fs::OpenOptions::new().append(true).open(output),
        false if output.exists() => return Ok(()),
        false => tempfile::tempfile_in(folder),
    };
    opened.map(drop).map_err(Failure::writing(output))
}

/// The command is in a process group of its own, where no signal for semrun reaches it, so semrun must end it.
fn catch_signals() {
    terminal::catch_interrupts();
    #[cfg(unix)]
    {
        use std::io::IsTerminal;

        use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM};
        // A handler would undo nohup, which leaves no output on the terminal.
        let hangup = (io::stdout().is_terminal() || io::stderr().is_terminal()).then_some(SIGHUP);
        for signal in [SIGTERM, SIGQUIT].into_iter().chain(hangup) {
            let _ = signal_hook::flag::register(signal, Arc::clone(interrupt_flag()));
        }
    }
}

fn show(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let text = text.replace("\r\n", "\n");
    ignore_closed_pipe(out.write_all(printable(&text).as_bytes()).and_then(|()| out.flush()))
}
