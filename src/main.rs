//! semrun runs programs by the rules of their published operational semantics. See `docs/architecture.md`.

mod cli;
mod compare;
mod debugger;
mod generate;
mod golden;
mod hunt;
mod lang;
mod machine;
mod runner;
mod source;
mod vapor_jar;
mod view;

fn main() -> std::process::ExitCode {
    cli::main()
}
