//! The options with which `test` and `hunt` name somebody's compiler.

use std::ffi::OsString;
use std::time::Duration;

use signal_hook::consts::signal;

use super::Failure;
use super::options::{LanguageArgs, LimitArgs};
use crate::lang;
use crate::runner;
use crate::tools::compiler::{Command, Compiler, Conventions, Role};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Your compiler")]
pub struct CompilerArgs {
    /// What compiles {} under the header {header}, and fails if the program is invalid
    #[arg(long, value_name = "COMMAND", value_parser = Words::parse)]
    compile: Option<Words>,

    /// What runs the compiled program or, without --compile, the program {}
    #[arg(long, value_name = "COMMAND", value_parser = Words::parse, conflicts_with = "translates_to")]
    run: Option<Words>,

    /// The compiler reads {}, or else stdin, and prints a program of this language, which semrun runs
    #[arg(long, value_name = "L", ignore_case = true, value_parser = LanguageArgs::name_parser())]
    pub translates_to: Option<String>,

    /// End the compiler after this long [default: as --timeout]
    #[arg(long, value_name = "SECONDS", value_parser = LimitArgs::parse_seconds, requires = "compile")]
    compile_timeout: Option<Duration>,

    /// How a memory error must show
    #[arg(long, value_enum, value_name = "SIGNAL", default_value = "any", ignore_case = true)]
    mem_signal: MemorySignal,

    /// Where the result of main goes
    #[arg(long, value_enum, value_name = "PLACE", default_value = "stdout")]
    result: ResultPlace,
}

#[derive(Clone, Debug)]
struct Words(Vec<OsString>);

impl Words {
    fn parse(text: &str) -> Result<Self, &'static str> {
        // A backslash is part of a path there.
        let text = if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() };
        let words = shlex::split(&text).ok_or("a quote is not closed")?;
        if words.iter().any(|word| ["&&", "||", "|", ";", "<", ">", "2>&1"].contains(&word.as_str())) {
            return Err("no shell is used; to have one, write \"sh -c '…'\"");
        }
        if words.is_empty() {
            Err("the command is empty")
        } else {
            Ok(Self(words.into_iter().map(Into::into).collect()))
        }
    }
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum MemorySignal {
    #[cfg(unix)]
    Usr2,
    Segv,
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum ResultPlace {
    Stdout,
    ExitCode,
}

impl CompilerArgs {
    /// Nothing if no command is named. `last` is what follows `--` in a hunt: a translator, or else what `--run` takes.
    pub fn compiler(&self, last: &[OsString], timeout: Duration) -> Result<Option<Compiler>, Failure> {
        let target = self.translates_to.as_deref().and_then(lang::by_name);
        let [mut compile, mut run] = [&self.compile, &self.run].map(|words| words.as_ref().map(|words| &words.0[..]));
        if !last.is_empty() {
            *(if target.is_some() { &mut compile } else { &mut run }) = Some(last);
        }
        if target.is_some() && compile.is_none() {
            return Err(Failure::Usage("--translates-to needs the translator: --compile COMMAND".to_owned()));
        }
        let command = |words: Option<&[OsString]>, role, timeout| {
            let command = words.map(|words| Command::new(words, role, timeout)).transpose();
            command.map_err(|cause| Failure::Usage(format!("cannot find the present folder: {cause}")))
        };
        let memory_signal = match self.mem_signal {
            #[cfg(unix)]
            MemorySignal::Usr2 => Some(signal::SIGUSR2),
            MemorySignal::Segv => Some(signal::SIGSEGV),
            MemorySignal::Any => None,
        };
        let is_compiled = compile.is_some();
        let first_role = if target.is_some() { Role::Translates } else { Role::TakesProgram };
        let compiler = Compiler {
            compile: command(compile, first_role, self.compile_timeout.unwrap_or(timeout))?,
            run: command(run, if is_compiled { Role::RunsCompiled } else { Role::TakesProgram }, timeout)?,
            target,
            conventions: Conventions {
                memory_signal,
                result_is_exit_code: self.result == ResultPlace::ExitCode,
                is_compiled,
                timeout,
            },
        };
        Ok((is_compiled || run.is_some()).then_some(compiler))
    }
}

/// A command is in a process group of its own, where no signal for semrun reaches it, so semrun must end it.
pub fn catch_signals() {
    runner::catch_signals();
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal::SIGQUIT, runner::interrupt_flag().clone());
}
