//! Reads a program, picks its language, and says why a file is not what it was taken for.

use std::cell::OnceCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::lang::rule_file::{self, Base, Notation, RuleFile};
use crate::lang::{self, LANGUAGES};
use crate::machine::{Language, Options, Program, Request, Rule, RuleId, Switches};
use crate::render::Subject;
use crate::source::text::one_of;
use crate::source::{Diagnostic, Rejection, SourceFile, Sources};

/// Where a program's text comes from.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    /// Files that make one program; `-` is stdin.
    Files(&'a [PathBuf]),
    /// One file, which diagnostics call by its last component so that they are the same from any folder.
    Portable(&'a Path),
    /// The text of `-e`, after any files whose declarations it uses.
    Fragment { files: &'a [PathBuf], text: &'a str },
    /// A whole program that is in no file.
    Text { name: &'a str, text: &'a str },
}

/// Which language a program is in, and what it means there.
#[derive(Clone, Debug, Default)]
pub struct LanguageOptions {
    /// The name given to `--lang`, in lower case.
    pub lang: Option<String>,
    pub semantics: Options,
}

pub struct Loaded {
    pub language: &'static Language,
    pub sources: Sources,
    pub program: Box<dyn Program>,
    pub warnings: Vec<Diagnostic>,
    /// The rule file that it runs by, unless a stepper runs it.
    file: Option<Rc<RuleFile>>,
    options: Options,
    printed: Vec<RuleId>,
    notation: OnceCell<Result<Notation, Diagnostic>>,
}

impl Loaded {
    /// What reads the states that people write about this program. Only this parses a built-in rule file.
    pub fn notation(&self) -> Result<&Notation, Diagnostic> {
        let built_in =
            || Base::of(self.language.name).map(|base| RuleFile::built_in(base, &self.options, Some(&*self.program)));
        let file =
            || self.file.clone().or_else(built_in).ok_or_else(|| Diagnostic::error("this language has no rule file"));
        self.notation.get_or_init(|| Notation::new(file()?)).as_ref().map_err(Diagnostic::clone)
    }

    pub fn runs_by_file(&self) -> bool {
        self.file.is_some()
    }

    /// The name of its language, or of the one that its rule file builds on.
    pub fn base_name(&self) -> &'static str {
        self.language.aliases.first().filter(|_| self.runs_by_file()).unwrap_or(&self.language.name)
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject { language: self.language, sources: &self.sources, printed: &self.printed }
    }
}

/// A rejection, with the sources that it points into.
#[derive(Debug)]
pub struct Refused {
    pub rejection: Rejection,
    pub sources: Sources,
}

/// Loads a program to run it or, with `is_check`, only to apply every static rule.
pub fn load(input: Input<'_>, options: &LanguageOptions, is_check: bool) -> Result<Loaded, Box<Refused>> {
    load_into(Sources::default(), input, is_check, |_| Ok(options.clone()))
}

/// The same, into these sources, with options that depend on the program's text.
pub fn load_into(
    mut sources: Sources,
    input: Input<'_>,
    is_check: bool,
    options_for: impl FnOnce(&Sources) -> Result<LanguageOptions, Rejection>,
) -> Result<Loaded, Box<Refused>> {
    let is_fragment = matches!(input, Input::Fragment { .. });
    let loaded = read(input, &mut sources).and_then(|()| {
        let options = options_for(&sources)?;
        let request = Request { named: options.lang.as_deref(), is_fragment, is_check, options: &options.semantics };
        let (language, program, file) = load_sources(&mut sources, &request)?;
        let mut warnings = Switches::warnings(language.rules, language.name, &options.semantics.as_printed);
        warnings.extend_from_slice(program.warnings());
        Ok((language, program, warnings, file, options.semantics))
    });
    sources.hide_objects();
    match loaded {
        Ok((language, program, warnings, file, options)) => {
            let is_printed = |rule: &Rule| rule.runs_as_printed && options.as_printed.includes(rule);
            let printed = (0..).zip(language.rules).filter(|it| is_printed(it.1)).map(|it| RuleId(it.0));
            let printed = printed.filter(|&rule| !program.keeps_repair(rule)).collect();
            Ok(Loaded { language, sources, program, warnings, file, options, printed, notation: OnceCell::new() })
        }
        Err(rejection) => Err(Box::new(Refused { rejection, sources })),
    }
}

/// Loads a rule file by itself.
pub fn load_rules(mut sources: Sources, path: &Path) -> Result<(RuleFile, Sources), Box<Refused>> {
    match RuleFile::read(&mut sources, path) {
        Ok(file) => Ok((file, sources)),
        Err(rejection) => Err(Box::new(Refused { rejection, sources })),
    }
}

fn read(input: Input<'_>, sources: &mut Sources) -> Result<(), Rejection> {
    match input {
        Input::Files(paths) => {
            for path in paths {
                match path.to_str() {
                    Some("-") => sources.read_from(io::stdin().lock(), "<stdin>".into(), None)?,
                    _ => sources.read(path, path.display().to_string())?,
                };
            }
        }
        Input::Portable(path) => _ = sources.read(path, path.file_name().unwrap_or_default().display().to_string())?,
        Input::Fragment { files, text } => {
            read(Input::Files(files), sources)?;
            sources.add_text("-e", text);
        }
        Input::Text { name, text } => _ = sources.add_text(name, text),
    }
    Ok(())
}

/// The language, the program, and the rule file if the program runs by one.
type Parts = (&'static Language, Box<dyn Program>, Option<Rc<RuleFile>>);

fn load_sources(sources: &mut Sources, request: &Request<'_>) -> Result<Parts, Rejection> {
    let Some(first) = sources.files().first() else {
        return Err(Rejection::Usage(Diagnostic::error("no program was given")));
    };
    let rules: rule_file::Options = request.options.own();
    let by_extension = sources.files().iter().find_map(|file| lang::by_extension(Path::new(&file.name)));
    match request.named.and_then(lang::by_name).or(by_extension) {
        None if rules.file.is_none() => Err(Rejection::Usage(unknown_language(first, request))),
        Some(language) if rules.file.is_none() && !rules.uses_built_in => {
            Ok((language, front_end(language, sources, request)?, None))
        }
        language => rule_file::load(sources, request, language, &front_end).map(|it| (it.0, it.1, Some(it.2))),
    }
}

fn front_end(
    language: &'static Language,
    sources: &mut Sources,
    request: &Request<'_>,
) -> Result<Box<dyn Program>, Rejection> {
    let (given, first) = (sources.files().len(), &sources.files()[0]);
    if given > 1 && !language.joins_files && request.is_fragment {
        let message = format!("-e cannot be used with a {} file", language.title);
        return Err(Rejection::Usage(Diagnostic::error(message).help("only a C0 text can use what files declare")));
    }
    if given > 1 && !language.joins_files {
        let message = format!("a {} program is one file, but {given} were given", language.title);
        return Err(Rejection::Usage(
            Diagnostic::error(message).help("`semrun test` and `semrun check` take many programs"),
        ));
    }
    if request.options.state.is_some() && !language.starts_from_states {
        let error = Diagnostic::error(format!("a {} run cannot start from a typed state", language.title));
        return Err(Rejection::Usage(error.help("give the program instead")));
    }
    if request.options.state.is_none() && sources.files().iter().all(|file| file.text.trim().is_empty()) {
        let name = if request.is_fragment { "the text after -e" } else { &first.name };
        return Err(Diagnostic::error(format!("{name} is empty: there is no program in it")).into());
    }
    match (language.load)(sources, request) {
        Ok(program) => Ok(program),
        Err(Rejection::Invalid(errors)) if given == 1 && !request.is_fragment && request.options.state.is_none() => {
            Err(Rejection::Invalid(explain(errors, &sources.files()[0], language)))
        }
        Err(rejection) => Err(rejection),
    }
}

/// Adds the real cause to the errors of a file that is no text, or is in another language.
fn explain(mut errors: Vec<Diagnostic>, file: &SourceFile, language: &Language) -> Vec<Diagnostic> {
    if is_binary(file) {
        return vec![binary_file(file)];
    }
    let by_extension = lang::by_extension(Path::new(&file.name)).filter(|other| other.name != language.name);
    if let Some(other) = by_extension.or_else(|| likely_language(file, Some(language))) {
        let message = format!("{} was read as {}, but looks like {}", file.name, language.title, other.title);
        errors.truncate(3);
        errors.push(Diagnostic::error(message).help(format!("try --lang {}", other.name)));
    }
    errors
}

fn unknown_language(file: &SourceFile, request: &Request<'_>) -> Diagnostic {
    if is_binary(file) {
        return binary_file(file);
    }
    if Path::new(&file.name).extension().is_some_and(|it| it == rule_file::EXTENSION) {
        let error = Diagnostic::error(format!("{} is a rule file, not a program", file.name));
        return error.help(format!("run a program by it with `semrun --rules {} PROGRAM`", file.name));
    }
    let message = match (&file.path, Path::new(&file.name).extension()) {
        (None, _) => format!("the language of {} is not known: it needs --lang", file.name),
        (_, None) => format!("{} has no extension, so its language is not known", file.name),
        (_, Some(extension)) => format!("{} has the unknown extension .{}", file.name, extension.display()),
    };
    let names: Vec<&str> = LANGUAGES.iter().map(|language| language.name).collect();
    Diagnostic::error(message).help(match likely_language(file, None).filter(|_| !request.is_fragment) {
        Some(likely) => format!("it looks like {}: try --lang {}", likely.title, likely.name),
        None => format!("name the language with --lang {}", one_of(&names)),
    })
}

/// Comments may hold any byte, so this is asked only of a file that could not be loaded.
pub fn is_binary(file: &SourceFile) -> bool {
    let start = &file.text.as_bytes()[..file.text.len().min(4096)];
    let controls = start.iter().filter(|&&byte| byte < 9 || (14..32).contains(&byte)).count();
    start.starts_with(b"%PDF-") || controls * 20 > start.len()
}

fn binary_file(file: &SourceFile) -> Diagnostic {
    Diagnostic::error(format!("{} is a binary file, not the text of a program", file.name))
}

/// A language that takes the file, if the file is small enough to try them all.
fn likely_language(file: &SourceFile, except: Option<&Language>) -> Option<&'static Language> {
    const MAX_TRIED: usize = 1 << 20;
    let options = Options::default();
    let request = Request { named: None, is_fragment: false, is_check: false, options: &options };
    let takes_it = |language: &&Language| {
        let mut sources = Sources::sealed();
        sources.add_text("", &file.text);
        (language.load)(&mut sources, &request).is_ok()
    };
    let others = LANGUAGES.iter().copied().filter(|other| except.is_none_or(|except| except.name != other.name));
    others.filter(|_| file.text.len() <= MAX_TRIED && !file.text.trim().is_empty()).find(takes_it)
}
