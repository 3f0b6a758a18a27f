//! semrun runs programs by the rules of their published operational semantics. See `docs/architecture.md`.

// The playground leaves out most commands, and so much that only they use.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

#[cfg_attr(target_family = "wasm", path = "cli/web/mod.rs")]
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
