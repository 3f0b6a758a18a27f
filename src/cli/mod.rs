//! The command line: arguments, exit codes, and one file for each command.

mod cc0;
mod cc0_options;
mod check;
mod claims;
mod coin;
mod comment;
mod compare;
#[cfg(not(target_family = "wasm"))]
mod compiler;
mod completions;
mod dap;
mod debug;
mod failure;
mod r#gen;
mod hunt;
mod mark;
mod options;
mod profile;
mod program;
mod progress;
mod rules;
mod run;
mod show;
mod terminal;
mod test;
mod vapor_jar;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

pub use crate::runner::Exit;
use crate::tools::cc0::executable::Compiled;
pub use failure::Failure;
use options::Cc0Flags;
use terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  semrun prog.vapor                    run a program
  semrun --trace prog.l3               show each step's rule and state
  semrun --last 20 prog.vaporm         show the 20 steps before the end
  semrun -d lib.c0 main.c0             run C0 with its contracts
  semrun --derivation prog.tree        draw the derivation tree
  semrun --lang spark -e '6 * 7'       run a text
  semrun --rules imp.rules prog.imp    run a language of your own
  semrun rules --lang vapor 14         show a rule

Exit codes:
  0 value   1 error or difference   2 usage   3 rejected   4 stuck   5 limit";

/// Runs programs by the rules of their published operational semantics, one rule for one rule.
#[derive(Parser)]
#[command(name = "semrun", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
#[command(args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// When to use colour; `auto` honours NO_COLOR, CLICOLOR and CLICOLOR_FORCE
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,

    #[command(flatten)]
    run: run::Args,
}

// Only the options of the command that is called are built, which keeps start-up short.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a program (the default command)
    Run(run::Args),
    /// Parse programs and apply the static rules, without running them
    Check(check::Args),
    /// Run programs and compare them with their golden files or `//test` lines
    Test(test::Args),
    /// Show a language's rules, as inference rules, with their origin
    Rules(rules::Args),
    /// Step through a run, forwards and backwards
    Debug(debug::Args),
    /// Serve the debugger to an editor
    Dap(dap::Args),
    /// Check a written run or derivation against the rules
    Verify(verify::Args),
    /// Score filled-in worksheets
    Mark(mark::Args),
    /// Make random valid programs, with their expected results
    #[command(name = "gen")]
    Generate(r#gen::Args),
    /// Test a compiler on random programs, and shrink the first that it gets wrong
    Hunt(hunt::Args),
    /// Run two programs and show where their behaviour parts
    Compare(compare::Args),
    /// Take the place of `java -jar vapor.jar` in a grading script
    VaporJar(vapor_jar::Args),
    /// Take the place of cc0, the C0 compiler
    Cc0(cc0::Args),
    /// Take the place of coin: run C0 statements at a prompt
    Coin(coin::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    /// What loads the programs of a command that takes `--file-options`.
    fn loader(&mut self) -> Option<&mut program::LoaderArgs> {
        match self {
            Self::Run(args) => Some(&mut args.program.loader),
            Self::Debug(args) => Some(&mut args.program.loader),
            Self::Verify(args) => Some(&mut args.program.loader),
            Self::Mark(args) => Some(&mut args.program.loader),
            Self::Check(args) => Some(&mut args.loader),
            Self::Compare(args) => Some(&mut args.loader),
            _ => None,
        }
    }
}

pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    if let Some(compiled) = Compiled::own() {
        let terminal = Terminal::new(ColorChoice::Auto);
        let compiled = compiled.map_err(|lost| Failure::Usage(lost.to_string()));
        let result = compiled.and_then(|it| cc0::run_compiled(it, words.get(1..).unwrap_or_default(), terminal));
        return result.unwrap_or_else(|failure| failure.report(terminal)).into();
    }
    let words = command_first(Cc0Flags::add_equals(with_command_of_link(words)));
    let matches = Cli::command().color(asked_color(&words).unwrap_or_default()).get_matches_from(words);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let terminal = Terminal::new(cli.color);
    let mut command = cli.command.unwrap_or(Command::Run(cli.run));
    if let Some(loader) = command.loader() {
        loader.note_typed(&matches);
    }
    // A hunt takes any signal as Ctrl-C, and its exit code says what it has found.
    let ends_by_signal = !matches!(command, Command::Hunt(_));
    let result = match command {
        Command::Run(args) => run::main(&args, terminal),
        Command::Test(args) => test::main(&args, terminal),
        Command::Check(args) => check::main(&args, terminal),
        Command::Debug(args) => debug::main(&args, terminal),
        Command::Dap(_) => dap::main(),
        Command::Verify(args) => verify::main(&args, terminal),
        Command::Mark(args) => mark::main(&args, terminal),
        Command::Rules(args) => rules::main(&args, terminal),
        Command::Generate(args) => r#gen::main(&args, terminal),
        Command::Hunt(args) => hunt::main(&args, terminal),
        Command::Compare(args) => compare::main(&args, terminal),
        Command::VaporJar(args) => vapor_jar::main(&args, terminal),
        Command::Cc0(args) => cc0::main(&args, terminal),
        Command::Coin(args) => coin::main(&args, terminal),
        Command::Completions(args) => completions::main(&args, terminal),
    };
    let exit = result.unwrap_or_else(|failure| failure.report(terminal));
    if ends_by_signal {
        crate::runner::end_if_terminating();
        if exit == Exit::Interrupted {
            crate::runner::end_by_interrupt();
        }
    }
    exit.into()
}

/// A link to semrun that is named after one of C0's tools is that command.
fn with_command_of_link(mut words: Vec<OsString>) -> Vec<OsString> {
    let name = words.first().and_then(|path| Path::new(path).file_stem()).unwrap_or_default().to_owned();
    if name == "cc0" || name == "coin" {
        words.splice(..1, ["semrun".into(), name]);
    }
    words
}

/// clap prints help and usage errors before it has read all the options.
fn asked_color(words: &[OsString]) -> Option<ColorChoice> {
    let words: Vec<&str> = words.iter().filter_map(|word| word.to_str()).take_while(|&word| word != "--").collect();
    let when = words.windows(2).rev().find_map(|pair| match pair {
        ["--color", when] => Some(*when),
        _ => pair[1].strip_prefix("--color="),
    });
    ColorChoice::from_str(when?, false).ok()
}

/// Moves `--color` from before a command to behind it. clap would take the command for a file to run.
fn command_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let length = match words.get(1).and_then(|word| word.to_str()) {
        Some("--color") => 2,
        Some(word) if word.starts_with("--color=") => 1,
        _ => return words,
    };
    if words.get(1 + length).and_then(|word| word.to_str()).is_some_and(Command::has_subcommand) {
        words[1..=1 + length].rotate_right(1);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_well_formed_and_has_examples() {
        Cli::command().debug_assert();
        let mut semrun = Cli::command().disable_help_subcommand(true);
        semrun.build();
        for (command, listed) in semrun.get_subcommands().zip(Cli::command().get_subcommands()) {
            // The doc comment of a flattened struct would replace it.
            assert_eq!(command.get_about(), listed.get_about());
            let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(examples.contains(&format!("semrun {}", command.get_name())), "{}", command.get_name());
        }
    }
}
