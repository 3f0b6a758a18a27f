//! `semrun cc0`, and the executables that it makes.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::cc0_options::{self, SharedArgs};
use super::profile::ProfileArgs;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::machine::Counts;
use crate::runner::{self, Content, Input, Loaded, OutputFile, Refused, ignore_closed_pipe};
use crate::source::{Diagnostic, Sources};
use crate::tools::cc0::executable::Compiled;
use crate::tools::cc0::{self, End, Signal, objects};

const EXAMPLES: &str = "\
Examples:
  semrun cc0 -d -x lib.c0 test.c0      run a program with its contracts
  semrun cc0 -o prog lib.o0 main.c0    make the executable prog
  semrun cc0 -i lib.o0                 show an object file's interface

A link to semrun that is named cc0 is this command.

Exit codes:
  0 success   1 an error, also of the program under -x   2 the executable cannot be written";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, disable_help_flag = true)]
pub struct Args {
    /// What cc0 would be given
    #[arg(value_name = "ARGS", trailing_var_arg = true, allow_hyphen_values = true)]
    pub words: Vec<OsString>,
}

/// Makes an executable of a C0 or C1 program, as cc0 does
#[derive(Debug, clap::Parser)]
#[command(name = "semrun cc0", version, no_binary_name = true, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_override_self = true, infer_long_args = true, arg_required_else_help = true)]
struct Cc0Args {
    /// Where the executable goes [default: a.out]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Run the executable too
    #[arg(short = 'x', long)]
    exec: bool,

    /// Only check the program
    #[arg(long)]
    only_typecheck: bool,

    /// Make an object file of a .c0 or .c1 file
    #[arg(short = 'g', long, value_name = "FILE")]
    genobj: Option<PathBuf>,

    /// Show the interface of an object file
    #[arg(short, long, value_name = "FILE")]
    interface: Option<PathBuf>,

    #[command(flatten)]
    shared: SharedArgs,

    #[command(flatten)]
    profile: ProfileArgs,

    #[command(flatten)]
    compiler: CompilerArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Accepted, with no effect")]
struct CompilerArgs {
    /// The runtime; every run is checked
    #[arg(short, long, value_name = "NAME", value_parser = ["c0rt", "bare", "alt", "unsafe"])]
    runtime: Option<String>,

    /// An argument for the C compiler
    #[arg(short = 'c', value_name = "ARG", allow_hyphen_values = true)]
    c_arguments: Vec<String>,

    /// The word size of bytecode
    #[arg(short = 'm', long, value_name = "BITS", value_parser = ["32", "64"])]
    bc_arch: Option<String>,

    /// Keep the C files; there are none
    #[arg(short, long)]
    save_files: bool,

    #[arg(short, long, hide = true)]
    bytecode: bool,

    #[arg(long, hide = true)]
    bytecode_ext: bool,

    #[arg(long, hide = true)]
    dump_ast: bool,
}

impl CompilerArgs {
    /// Says which of the flags that were given have no effect.
    fn warning(&self) -> Option<Diagnostic> {
        let runtime = self.runtime.as_ref().filter(|runtime| *runtime == "unsafe");
        let given = [
            (self.save_files, "-s"),
            (!self.c_arguments.is_empty(), "-c"),
            (runtime.is_some(), "-r unsafe"),
            (self.bc_arch.is_some(), "-m"),
        ];
        let flags: Vec<&str> = given.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        let verb = if flags.len() == 1 { "has" } else { "have" };
        let message = format!("{} {verb} no effect: semrun makes no C files", flags.join(", "));
        let profiles = self.c_arguments.iter().any(|argument| argument.contains("-pg"));
        let hint = if profiles { "; with --profile the executable prints its profile" } else { "" };
        (!flags.is_empty()).then(|| Diagnostic::warning(message + hint))
    }
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let parsed: Cc0Args = cc0_options::parse(&args.words)?;
    let refuse = |errors: &[Diagnostic], sources: &Sources| {
        terminal.warn(errors, sources);
        Ok(Exit::Error)
    };
    if let Some(path) = &parsed.interface {
        return match objects::interface(path) {
            Ok(text) => Ok(ignore_closed_pipe(std::io::stdout().write_all(text.as_bytes())).map(|()| Exit::Success)?),
            Err(rejection) => refuse(rejection.diagnostics(), &Sources::default()),
        };
    }
    if let Some(source) = &parsed.genobj {
        let made = objects::generate(source, parsed.output.as_deref());
        return made.map_or_else(|error| refuse(&[error], &Sources::default()), |()| Ok(Exit::Success));
    }
    if let Err(error) = parsed.check() {
        return refuse(&[error], &Sources::default());
    }
    let mut loaded = match load(&parsed, Sources::recording()) {
        Ok(loaded) => loaded,
        Err(refused) => return refuse(refused.rejection.diagnostics(), &refused.sources),
    };
    terminal.warn(&loaded.warnings, &loaded.sources);
    if parsed.shared.verbose {
        cc0_options::name_files(&loaded.sources);
    }
    if parsed.only_typecheck {
        return Ok(Exit::Success);
    }
    let output = &parsed.executable();
    let file = match OutputFile::create(output, Content::Compiled, &loaded.sources.paths()) {
        Err(cause) if runner::is_refusal(&cause) => {
            let error = Diagnostic::error(Failure::writing(output)(cause).to_string());
            return refuse(&[error.help("the word after -o names the executable")], &loaded.sources);
        }
        file => file.map_err(Failure::writing(output))?,
    };
    terminal.warn(parsed.compiler.warning().as_slice(), &loaded.sources);
    let words = args.words.iter().map(|word| word.display().to_string()).collect();
    let compiled = Compiled { words, files: loaded.sources.take_recording() };
    compiled.write(file, output).map_err(Failure::writing(output))?;
    if !parsed.exec {
        return Ok(Exit::Success);
    }
    Ok(match run(loaded, &parsed, terminal)? {
        End::Exit(Exit::Success) => Exit::Success,
        End::Signal(Signal::Interrupt) => Exit::Interrupted,
        _ => Exit::Error,
    })
}

/// What an executable does, with its own arguments.
pub fn run_compiled(compiled: Compiled, arguments: &[OsString], terminal: Terminal) -> Result<Exit, Failure> {
    let words: Vec<OsString> = compiled.words.into_iter().map(OsString::from).collect();
    let mut parsed: Cc0Args = cc0_options::parse(&words)?;
    parsed.shared.flags.arguments = arguments.iter().map(|word| word.display().to_string()).collect();
    let loaded = load(&parsed, Sources::replaying(compiled.files))?;
    match run(loaded, &parsed, terminal)? {
        End::Exit(exit) => Ok(exit),
        End::Signal(signal) => {
            runner::end_if_terminating();
            signal.raise()
        }
    }
}

fn load(args: &Cc0Args, sources: Sources) -> Result<Loaded, Box<Refused>> {
    runner::load_into(sources, Input::Files(&args.shared.files), false, |_| Ok(args.shared.options()))
}

fn run(loaded: Loaded, args: &Cc0Args, terminal: Terminal) -> Result<End, Failure> {
    let limits = args.shared.limits.limits();
    let result_file = std::env::var_os("C0_RESULT_FILE").map(PathBuf::from);
    let profiler = args.profile.prepare(&loaded, result_file.as_deref())?;
    let mut counts = Counts::new(loaded.language.rules, args.profile.counting());
    runner::catch_signals();
    let streams = &mut terminal.streams(limits.timeout);
    let end = cc0::run(&loaded, limits, result_file.as_deref(), counts.as_mut(), streams)?;
    profiler.write(counts, &loaded, false)?;
    Ok(end)
}

impl Cc0Args {
    /// Windows runs only a file whose name says that it is an executable.
    fn executable(&self) -> PathBuf {
        match self.output.clone() {
            Some(path) if cfg!(windows) && path.extension().is_none() => path.with_extension("exe"),
            Some(path) => path,
            None => PathBuf::from(if cfg!(windows) { "a.exe" } else { "a.out" }),
        }
    }

    /// Refuses what cc0 refuses, and what only a compiler can do.
    fn check(&self) -> Result<(), Diagnostic> {
        let compiler = &self.compiler;
        let message = if compiler.bytecode {
            "-b (--bytecode) is not supported: semrun makes no bytecode"
        } else if compiler.bytecode_ext {
            "--bytecode-ext is not supported: semrun makes no bytecode"
        } else if compiler.dump_ast {
            "--dump-ast is not supported; `semrun --trace --full` shows the elaborated program as it runs"
        } else if self.shared.files.is_empty() {
            "no source file was given"
        } else if self.shared.files.iter().any(|path| path == Path::new("-")) {
            "cc0 reads no program from stdin: name a file"
        } else if !self.shared.flags.arguments.is_empty() && !self.exec {
            "-a needs -x; an executable takes its arguments when it is run"
        } else if self.shared.flags.runs_contracts && compiler.runtime.as_deref() == Some("unsafe") {
            "-r unsafe cannot be combined with -d"
        } else {
            return self.shared.check_extensions();
        };
        Err(Diagnostic::error(message))
    }
}
