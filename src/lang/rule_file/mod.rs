//! Rule files: a language that a user defines, and the rules of the five that are built in.
//!
//! `outline` finds a file's parts, `grammar` builds its grammar, and `reading` parses text by that into `terms`.
//! `definition` has the rules, as `compile` leaves them, and `running` searches for derivations. `answers` reads the
//! states that people write, and sets them beside real ones.

mod answers;
mod compile;
mod definition;
mod grammar;
mod hints;
mod index;
mod lint;
mod load;
mod outline;
mod paragraphs;
mod reading;
mod running;
mod terms;
#[cfg(test)]
pub mod tests;

use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use answers::{Bindings, Defined, Derived, Difference, Follows, Notation, Written};
use definition::Definition;
pub use grammar::Grammar;
pub use grammar::spelling::{Edit, subscripts};
pub use load::load;
use outline::Outline;
pub use running::claims::Tested;
pub use terms::{Factory, Kind, Term, map};

use crate::machine::{self, Ending, Halt, Io, Language};
use crate::source::{Diagnostic, Rejection, Sources};

pub const EXTENSION: &str = "rules";

/// `--rules`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub file: Option<PathBuf>,
    /// What the file's path starts from. Diagnostics leave it out, so that they are the same from any folder.
    pub folder: PathBuf,
    /// The folder outside which no rule file may lie.
    pub root: Option<PathBuf>,
    /// Without a file, run by that of the program's language.
    pub uses_built_in: bool,
    /// The cases that are marked `[choice]` run too, as for `--all` and for answers.
    pub explores: bool,
}

/// Gives the outputs of the `primitive` with this key, if it is defined for these inputs.
pub type Compute = fn(&str, &[Term], &mut Factory<'_>) -> Result<Option<Vec<Term>>, Halt>;

/// What one of the five languages gives to a run by its rule file.
pub struct Base {
    pub language: &'static Language,
    pub text: &'static str,
    pub compute: Compute,
    /// What a final state means, or in big steps the outputs.
    pub ending: fn(&Grammar, &[Term]) -> Ending,
    /// Whether its extensions are formal, so that its own file can run programs that `--strict` rejects.
    pub runs_extensions: bool,
    /// Takes out of a written state what the language's programs may have and no grammar can say, such as layout.
    pub respell: fn(&str) -> Vec<Edit>,
}

impl Base {
    pub fn of(language: &str) -> Option<&'static Self> {
        let language = super::by_name(language)?;
        super::BASES.iter().copied().find(|base| base.language.name == language.name)
    }

    fn add_to(&self, sources: &mut Sources) {
        sources.add_text(&format!("{}.{EXTENSION}", self.language.name), self.text);
    }
}

/// A rule file, with all that it extends.
pub struct RuleFile {
    definition: Definition,
    name: String,
}

/// A rule file whose rules have not been parsed yet.
struct Unparsed {
    outline: Outline,
    name: String,
}

impl Unparsed {
    fn read(sources: &mut Sources, file: &Path, options: &Options) -> Result<Self, Rejection> {
        let path = options.folder.join(file);
        let root = options.root.as_deref().map(|root| sources.find_folder(root).unwrap_or_else(|| root.to_owned()));
        if root.is_some() && sources.find_file(&path, root.as_deref()).is_none() {
            let error = Diagnostic::error(format!("there is no file {} within --root", file.display()));
            return Err(Rejection::Usage(error));
        }
        sources.read(&path, file.display().to_string())?;
        Self::of_latest(sources, root.as_deref())
    }

    fn built_in(base: &Base, sources: &mut Sources) -> Result<Self, Rejection> {
        base.add_to(sources);
        Self::of_latest(sources, None)
    }

    fn of_latest(sources: &mut Sources, root: Option<&Path>) -> Result<Self, Rejection> {
        let name = sources.files().last().and_then(|file| Path::new(&file.name).file_name()).unwrap_or_default();
        Ok(Self { name: name.display().to_string(), outline: Outline::read(sources, root)? })
    }

    fn parse(self, options: &machine::Options, allows_extensions: bool) -> Result<RuleFile, Rejection> {
        Ok(RuleFile { definition: Definition::new(self.outline, options, allows_extensions)?, name: self.name })
    }
}

impl RuleFile {
    /// Reads a file by itself, for no program.
    pub fn read(sources: &mut Sources, file: &Path) -> Result<Self, Rejection> {
        Unparsed::read(sources, file, &Options::default())?.parse(&machine::Options::default(), true)
    }

    /// The file of one of the five languages, to read and check answers by.
    pub fn built_in(base: &Base, options: &machine::Options, program: Option<&dyn machine::Program>) -> Rc<Self> {
        let options = options.clone().with(Options { explores: true, ..Options::default() });
        let file = Unparsed::built_in(base, &mut Sources::default()).and_then(|it| it.parse(&options, true));
        let mut file = file.unwrap_or_else(|errors| panic!("the built-in rule file is wrong: {errors}"));
        file.take_given(program);
        Rc::new(file)
    }

    fn take_given(&mut self, program: Option<&dyn machine::Program>) {
        let mut factory = Factory::new(&self.definition.grammar, machine::Limits::default());
        let given = program.and_then(|program| program.given()).map(|tree| factory.term_of(&tree, &|_| None));
        self.definition.given = Some(given.unwrap_or_else(|| factory.empty_map()));
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.definition.warnings
    }

    /// The tools take a language that lives as long as the process, so this one is leaked.
    pub fn language(&self, is_small_step: bool) -> &'static Language {
        let Definition { grammar, catalogue, base, .. } = &self.definition;
        let title = &*self.name.clone().leak();
        Box::leak(Box::new(Language {
            name: title.strip_suffix(".rules").unwrap_or(title),
            title,
            aliases: base.map_or(&[], |base| std::slice::from_ref(&base.language.name)),
            extensions: &[],
            grammar: grammar.lines.iter().map(|line| &*line.clone().leak()).collect::<Vec<_>>().leak(),
            rules: catalogue,
            has_congruence_rules: is_small_step,
            joins_files: false,
            starts_from_states: true,
            fragment: None,
            load: |_, _| Err(Diagnostic::error("a rule file loads its own programs").into()),
        }))
    }

    /// The names of its claims.
    pub fn claims(&self) -> impl Iterator<Item = &str> {
        self.definition.rules.iter().filter(|rule| rule.judgment.is_none()).map(|rule| rule.name.text.as_str())
    }

    pub fn test_claim(&self, name: &str, cases: u64, seed: u64, io: &dyn Io) -> Tested {
        let claim = self.definition.rules.iter().find(|rule| rule.name.text == name);
        claim.map_or_else(Tested::default, |claim| running::claims::test(&self.definition, claim, cases, seed, io))
    }
}
