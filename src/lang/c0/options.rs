//! C0's own options.

use std::path::PathBuf;

use crate::machine::Binding;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Those of the library `args`.
    pub arguments: Vec<String>,
    /// The variables of `--env`.
    pub environment: Vec<Binding>,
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

/// The warnings that `-W` and `-w` ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    pub unreachable_code: bool,
    pub unused_variable: bool,
    pub unused_expression: bool,
    pub style: bool,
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
