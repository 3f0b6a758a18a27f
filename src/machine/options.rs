//! The options that decide what a program means. A language ignores those of the others.

use std::path::PathBuf;

use super::Rule;
use super::written::StartState;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Allow no extension.
    pub strict: bool,
    pub as_printed: AsPrinted,
    /// Vapor-M: report each breach of the calling convention.
    pub conventions: bool,
    /// C0: the arguments of the library `args`. Tree IR: the value of α.
    pub arguments: Vec<String>,
    /// The variables of `--env`.
    pub environment: Vec<Binding>,
    /// C0, Spark and the tree IR: the state to start from.
    pub state: Option<StartState>,

    // The rest is C0's.
    pub runs_contracts: bool,
    pub libraries: Vec<PathBuf>,
    /// Where libraries that are not built in are looked for.
    pub library_folders: Vec<PathBuf>,
    pub no_purity_check: bool,
    pub warnings: Warnings,
    /// `--lang` is the level of every file.
    pub ignores_extensions: bool,
    /// Skip the type, initialisation and return checks.
    pub unchecked: bool,
    #[cfg_attr(not(feature = "native"), allow(dead_code))]
    pub engine: Engine,
    /// The file may hold statements or an expression.
    pub snippet: bool,
    /// The program may write files.
    pub may_write: bool,
    /// The folder outside which the program may read and write nothing.
    pub root: Option<PathBuf>,
    /// What relative paths start from, if not the working directory.
    pub folder: PathBuf,
}

/// The warnings that `-W` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    pub unreachable_code: bool,
    pub unused_variable: bool,
    pub unused_expression: bool,
}

/// What takes the steps that nobody watches. Only the clock can tell them apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Native code for what has run often, and the stepper for the rest.
    #[default]
    Auto,
    /// Only the stepper.
    Rules,
    /// Native code for all that runs.
    Native,
}

/// Which repaired rules run in their printed form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum AsPrinted {
    #[default]
    None,
    All,
    /// The rules with these names, in any letter case.
    Only(Vec<String>),
}

impl AsPrinted {
    pub fn includes(&self, rule: &Rule) -> bool {
        match self {
            Self::None => false,
            Self::All => true,
            Self::Only(names) => names.iter().any(|name| rule.is_called(name)),
        }
    }
}

/// One `x=v` of `--env`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: String,
    pub value: Constant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    Int(i32),
    Bool(bool),
}
