//! semrun runs programs by the rules of their published operational semantics. See `docs/architecture.md`.

mod cli;
mod lang;
mod machine;
mod render;
mod runner;
mod source;
mod tools;

fn main() -> std::process::ExitCode {
    cli::main()
}
