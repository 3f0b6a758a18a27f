//! One test: what it expects, and how it runs.

use std::path::Path;

use super::directive::Directive;
use super::error::TestError;
use super::files::Goldens;
use crate::machine::{Counting, Limits};
use crate::render;
use crate::runner::LanguageOptions;
use crate::tools::compiler::Compiler;

/// How one test runs.
pub struct TestOptions {
    pub language: LanguageOptions,
    pub limits: Limits,
    pub show: render::Options,
    /// The file is no test.
    pub skip: bool,
}

/// Gives a test's options from the start of its text and its folder, or says what is wrong with its comment.
type OptionsOf<'a> = dyn Fn(&str, &Path) -> Result<TestOptions, TestError> + Sync + 'a;

pub struct Settings<'a> {
    pub options_of: &'a OptionsOf<'a>,
    /// What is tested, if not semrun itself.
    pub compiler: Option<&'a Compiler>,
    pub blesses: bool,
    /// Whether blessing gives every program a trace, and not only those that have one.
    pub adds_traces: bool,
    pub counting: Counting,
}

pub struct Case<'a> {
    pub path: &'a Path,
    pub settings: &'a Settings<'a>,
    pub options: TestOptions,
    pub goldens: Goldens,
    pub directive: Option<Directive>,
    pub blesses: bool,
}
