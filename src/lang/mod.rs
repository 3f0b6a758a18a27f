//! The one list of languages.

pub mod c0;
pub mod spark;
pub mod tree;
pub mod vapor;
pub mod vapor_common;
pub mod vaporm;

use std::path::Path;

use crate::generate::Generator;
use crate::machine::{Limits, Rule, Run};
use crate::source::{Diagnostic, Rejection, Sources};

pub static LANGUAGES: &[&Language] =
    &[&vapor::LANGUAGE, &vaporm::LANGUAGE, &c0::LANGUAGE, &tree::LANGUAGE, &spark::LANGUAGE];

/// What `semrun gen` and `semrun hunt` can write.
pub static GENERATORS: &[&dyn Generator] =
    &[&c0::generate::L1, &c0::generate::L2, &c0::generate::L3, &c0::generate::L4, &vapor::generate::Vapor];

/// The options that decide what a program means. A language ignores those of the others.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "semantics")]
pub struct Options {
    /// Allow no extension: only the document's own language
    #[arg(long)]
    pub strict: bool,

    /// Run each repaired rule in its printed form, where that form can run
    #[arg(long)]
    pub as_printed: bool,

    /// Vapor-M: report each breach of the calling convention, and exit 1
    #[arg(long)]
    pub conventions: bool,

    /// C0: an argument for the library args. Tree IR: the value of α, such as '[1, true]'
    #[arg(short = 'a', long = "arg", value_name = "ARG", allow_hyphen_values = true)]
    pub arguments: Vec<String>,

    #[command(flatten)]
    pub c0: c0::Options,
}

impl Options {
    /// Makes the paths that a test in `folder` has added to the options `given` relative to that folder.
    pub fn rebase(&mut self, folder: &Path, given: &Self) {
        self.c0.rebase(folder);
        // No test may leave the root that its grader has set.
        self.c0.root = given.c0.root.clone().or(self.c0.root.take());
    }
}

pub struct Language {
    /// Its name for `--lang` and in JSON.
    pub name: &'static str,
    /// Its name in a sentence.
    pub title: &'static str,
    /// Other names for `--lang`.
    pub aliases: &'static [&'static str],
    pub extensions: &'static [&'static str],
    pub rules: &'static [Rule],
    /// Whether a step has congruence rules above it.
    pub has_congruence_rules: bool,
    /// Whether several files can make one program.
    pub joins_files: bool,
    pub load: Load,
}

/// Parses and checks the files in `Sources`, and adds any that they refer to.
pub type Load = fn(&mut Sources, &Request<'_>) -> Result<Box<dyn Program>, Rejection>;

/// What a program is loaded for, and how.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The name given to `--lang`, in lower case.
    pub named: Option<&'a str>,
    /// The text is from `-e`, so it may be less than a whole program.
    pub is_fragment: bool,
    /// `semrun check`: nothing will run, and every static rule applies.
    pub is_check: bool,
    pub options: &'a Options,
}

/// A program that is ready to run.
pub trait Program {
    /// Its first state. The machine itself keeps to `max_depth` and `max_memory`.
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_>;

    fn warnings(&self) -> &[Diagnostic] {
        &[]
    }
}

/// Every name that `--lang` takes.
pub fn names() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().flat_map(|language| language.names())
}

pub fn by_name(name: &str) -> Option<&'static Language> {
    LANGUAGES.iter().copied().find(|language| language.names().any(|each| each.eq_ignore_ascii_case(name)))
}

pub fn by_extension(path: &Path) -> Option<&'static Language> {
    let extension = path.extension()?;
    LANGUAGES
        .iter()
        .copied()
        .find(|language| language.extensions.iter().any(|each| extension.eq_ignore_ascii_case(each)))
}

impl Language {
    fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }
}
