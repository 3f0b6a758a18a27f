//! The command line: arguments, exit codes, and one file for each command.

mod check;
mod compare;
mod completions;
mod debug;
mod failure;
mod generate;
mod hunt;
mod program;
mod rules;
mod run;
pub mod terminal;
mod test;
mod vapor_jar;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use crate::runner::Exit;
pub use failure::Failure;
use terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  semrun prog.vapor                    run a program
  semrun --trace prog.vaporm           show each step's rule and state
  semrun --last 20 prog.vapor          show the 20 steps before the end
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

    #[command(flatten)]
    run: run::Args,

    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Options")]
    color: clap::ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Check(check::Args),
    Test(test::Args),
    Rules(rules::Args),
    Debug(debug::Args),
    #[command(name = "gen")]
    Generate(generate::Args),
    Hunt(hunt::Args),
    Compare(compare::Args),
    VaporJar(vapor_jar::Args),
    Completions(completions::Args),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let terminal = Terminal::new(cli.color);
    let result = match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(args) => run::main(&args, terminal),
        Command::Test(args) => test::main(&args, terminal),
        Command::Check(args) => check::main(&args, terminal),
        Command::Debug(args) => debug::main(&args, terminal),
        Command::Rules(args) => rules::main(&args, terminal),
        Command::Generate(args) => generate::main(&args, terminal),
        Command::Hunt(args) => hunt::main(&args, terminal),
        Command::Compare(args) => compare::main(&args, terminal),
        Command::VaporJar(args) => vapor_jar::main(&args, terminal),
        Command::Completions(args) => completions::main(&args, terminal),
    };
    result.unwrap_or_else(|failure| failure.report(terminal)).into()
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_well_formed_and_has_examples() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(examples.contains(&format!("semrun {}", command.get_name())), "{}", command.get_name());
        }
    }
}
