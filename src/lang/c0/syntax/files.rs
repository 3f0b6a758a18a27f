//! Finds and parses the files of a program: its libraries, its header, its sources and what they `#use`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::headers::{self, Library};
use super::lexer::leading_directives;
use super::tree::{Item, Tree};
use super::{Level, Names};
use crate::lang::c0::options::Options;
use crate::source::text::{clipped, with_slashes};
use crate::source::{Diagnostic, Rejection, SourceFile, Sources, Span, nesting};

/// A parsed file of the program.
pub struct Unit {
    pub tree: Tree,
    pub role: Role,
    /// Its place among the sources.
    pub file: usize,
}

#[derive(Clone, Copy)]
pub enum Role {
    Source,
    /// A source that came by `#use`. cc0 neither warns about it nor checks its purity.
    Used,
    /// The text of `-e`.
    Fragment,
    /// It has no bodies, and its functions count as defined.
    Header,
    Library(&'static Library),
}

/// What a program can see of the world outside, besides its input.
#[derive(Debug, Default)]
pub struct Host {
    pub arguments: Vec<String>,
    /// What relative paths start from.
    pub folder: PathBuf,
    /// The real path of `--root`.
    pub root: Option<PathBuf>,
    pub may_write: bool,
    /// The folders of `-L`.
    pub library_folders: Vec<PathBuf>,
    /// Every file has the level of `--standard`.
    pub ignores_extensions: bool,
}

impl Host {
    pub fn new(options: &Options, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let real_folder = |root: &PathBuf| {
            let real = sources.find_folder(root);
            real.ok_or_else(|| Diagnostic::error(format!("--root {} is not a folder", root.display())))
        };
        let root = options.root.as_ref().map(real_folder).transpose()?;
        Ok(Self {
            arguments: options.arguments.clone(),
            folder: options.folder.clone(),
            root,
            may_write: options.may_write,
            library_folders: options.library_folders.clone(),
            ignores_extensions: options.ignores_extensions,
        })
    }
}

/// The files of a program, each after all that it uses.
pub struct Files<'a> {
    sources: &'a mut Sources,
    host: &'a Host,
    level: Level,
    /// The real paths of the files that have been begun. A second use of one is ignored, which also ends a cycle.
    begun: FxHashSet<PathBuf>,
    /// The pieces of libraries that have been added. Two libraries may share one.
    libraries: FxHashSet<&'static str>,
    pub units: Vec<Unit>,
    pub names: Names,
    pub warnings: Vec<Diagnostic>,
}

/// What a `#use` asks for.
enum Use {
    Library(String),
    File(PathBuf),
}

impl<'a> Files<'a> {
    pub fn new(sources: &'a mut Sources, host: &'a Host, level: Level) -> Self {
        let (begun, libraries, units, names, warnings) = Default::default();
        Self { sources, host, level, begun, libraries, units, names, warnings }
    }

    /// Adds what `-l` names, or else the header of an L3 or L4 program.
    pub fn add_headers(&mut self, given: &[PathBuf]) -> Result<(), Rejection> {
        let is_header = |path: &PathBuf| {
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case("h0") || it.eq_ignore_ascii_case("h1"))
        };
        for path in given {
            if is_header(path) {
                let name = path.display().to_string();
                let real = self.reach(&self.host.folder.join(path), &name).map_err(Rejection::Usage)?;
                self.add_file(&real, name, Role::Header)?;
            } else {
                self.add_named_library(&path.to_string_lossy(), Rejection::Usage)?;
            }
        }
        if given.iter().any(is_header) || !matches!(self.level, Level::L3 | Level::L4) {
            return Ok(());
        }
        let Some(SourceFile { path, name, .. }) = self.sources.files().first() else { return Ok(()) };
        let (program, name) = (path.clone(), PathBuf::from(name));
        for extension in ["h0", "H0"] {
            let path = program.as_ref().map(|program| program.with_extension(extension));
            if let Some(path) = path.filter(|path| self.sources.find_file(path, None).is_some()) {
                let name = name.with_extension(extension).display().to_string();
                self.reach(&path, &name)?;
                return self.add_file(&path, name, Role::Header);
            }
        }
        self.add_library(if self.level == Level::L3 { &headers::COURSE_L3 } else { &headers::COURSE })
    }

    /// Adds a file that is among the sources already.
    pub fn add_source(&mut self, index: usize, role: Role) -> Result<(), Rejection> {
        let real = self.sources.files()[index].path.clone().and_then(|path| self.sources.find_file(&path, None));
        if real.is_some_and(|real| !self.begun.insert(real)) {
            return Ok(());
        }
        let level_of = |file: &SourceFile| match self.host.ignores_extensions {
            true => self.level,
            false => self.level.of_file(file.member.as_ref().unwrap_or(&file.name)),
        };
        let level = match role {
            Role::Library(_) => Level::C0,
            Role::Fragment => self.sources.files().iter().map(level_of).fold(self.level, Level::max),
            Role::Source | Role::Used | Role::Header => level_of(&self.sources.files()[index]),
        };
        let directives = leading_directives(&self.sources.files()[index], level);
        for &span in &directives {
            nesting::ensure_stack(|| self.obey(span, index))?;
        }
        let tree = super::parse(&self.sources.files()[index], level, &mut self.names)?;
        for &(ref item, span) in &tree.items[directives.len()..] {
            if matches!(item, Item::Directive) && self.directive(span)?.is_some() {
                return Err(Diagnostic::error("`#use` must come before all declarations").at(span, "too late").into());
            }
        }
        self.units.push(Unit { tree, role, file: index });
        Ok(())
    }

    fn add_file(&mut self, path: &Path, name: String, role: Role) -> Result<(), Rejection> {
        self.sources.read(path, name)?;
        self.add_source(self.sources.files().len() - 1, role)
    }

    /// Adds a built-in library, or else a header and its source from the folders of `-L`.
    fn add_named_library(&mut self, name: &str, refusal: impl Fn(Diagnostic) -> Rejection) -> Result<(), Rejection> {
        let unknown = match headers::named(name) {
            Ok(library) => return self.add_library(library),
            Err(unknown) => unknown,
        };
        let header = self.find_in_library_folders(name, ["h0", "h1"]).ok_or_else(|| refusal(unknown))?;
        let Some(source) = self.find_in_library_folders(name, ["c0", "c1"]) else {
            let error =
                Diagnostic::error(format!("the library <{name}> has the header {} but no source", header.display()));
            return Err(refusal(error.help("semrun cannot load a library that is written in C")));
        };
        for path in [header, source] {
            self.add_used_file(&path, path.display().to_string(), &refusal)?;
        }
        Ok(())
    }

    fn find_in_library_folders(&mut self, name: &str, extensions: [&str; 2]) -> Option<PathBuf> {
        let folders = self.host.library_folders.iter();
        let mut paths = folders.flat_map(|folder| extensions.map(|it| folder.join(format!("{name}.{it}"))));
        paths.find(|path| self.sources.find_file(path, self.host.root.as_deref()).is_some())
    }

    /// Adds a file that the program has asked for, unless it has been begun.
    fn add_used_file(
        &mut self,
        path: &Path,
        name: String,
        refusal: &dyn Fn(Diagnostic) -> Rejection,
    ) -> Result<(), Rejection> {
        let real = self.reach(path, &name).map_err(refusal)?;
        if self.begun.contains(&real) {
            return Ok(());
        }
        self.add_file(path, name, Role::Used).map_err(|rejection| match rejection {
            Rejection::Usage(unreadable) => refusal(unreadable),
            other => other,
        })
    }

    fn add_library(&mut self, library: &'static Library) -> Result<(), Rejection> {
        let text: String = library.text.iter().copied().filter(|piece| self.libraries.insert(piece)).collect();
        if text.is_empty() {
            return Ok(());
        }
        self.sources.add_text(&format!("<{}>", library.name), &text);
        self.add_source(self.sources.files().len() - 1, Role::Library(library))
    }

    /// Follows a `#` line of the file with this index.
    fn obey(&mut self, span: Span, user: usize) -> Result<(), Rejection> {
        let here = |error: Diagnostic| error.at(span, "used here");
        match self.directive(span)? {
            Some(Use::Library(name)) => self.add_named_library(&name, |error| here(error).into()),
            Some(Use::File(relative)) => {
                let (path, name) = self.beside(&self.sources.files()[user], &relative);
                self.add_used_file(&path, name, &|error| here(error).into())
            }
            None => Ok(()),
        }
    }

    /// The path and the name of a file that another refers to.
    fn beside(&self, user: &SourceFile, relative: &Path) -> (PathBuf, String) {
        // cc0 unpacks all object files into one folder, where they can use each other by their sources' names.
        let holds_it = |file: &&SourceFile| user.is_hidden() && file.member.as_deref() == relative.to_str();
        if let Some(SourceFile { path: Some(path), name, .. }) = self.sources.files().iter().find(holds_it) {
            return (path.clone(), name.clone());
        }
        let sibling = |file: &Path| file.parent().unwrap_or(Path::new("")).join(relative);
        let path = user.path.as_deref().map_or_else(|| self.host.folder.join(relative), sibling);
        (path, with_slashes(sibling(Path::new(&user.name))).display().to_string())
    }

    /// The real path of a file that the program may read.
    fn reach(&mut self, path: &Path, name: &str) -> Result<PathBuf, Diagnostic> {
        // One message for both, so that a program cannot learn what exists outside the root.
        let place = if self.host.root.is_some() { " inside the folder of --root" } else { "" };
        self.sources
            .find_file(path, self.host.root.as_deref())
            .ok_or_else(|| Diagnostic::error(format!("there is no file {name}{place}")))
    }

    /// Reads a `#` line. One that is no `#use` only gets a warning.
    fn directive(&mut self, span: Span) -> Result<Option<Use>, Diagnostic> {
        let line = self.sources.text(span);
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let Some(operand) = line.strip_prefix("#use").filter(|rest| !rest.starts_with(is_word)).map(str::trim) else {
            let word = line.split_whitespace().next().unwrap_or(line);
            let warning = Diagnostic::warning(format!("the line `{}` is ignored", clipped(word, 40)));
            let warning = warning.at(span, "C0 knows only `#use`");
            self.warnings.push(match word {
                "#define" => warning.help("use a function for a constant: `int size() { return 10; }`"),
                "#" => warning.help("a comment begins with `//`"),
                _ if word.starts_with("#include") => warning.help("write `#use <conio>` or `#use \"file.c0\"`"),
                _ => warning,
            });
            return Ok(None);
        };
        let between = |open, close| {
            let (inside, after) = operand.strip_prefix(open)?.split_once(close)?;
            let after = after.trim_start();
            (after.is_empty() || after.starts_with("//") || after.starts_with("/*")).then_some(inside)
        };
        let library = between('<', '>').map(|name| Use::Library(name.to_owned()));
        let used = library.or_else(|| between('"', '"').map(|path| Use::File(path.into())));
        used.map(Some).ok_or_else(|| match operand.char_indices().find(|(_, c)| !c.is_ascii()) {
            Some((at, c)) => {
                let operand_start = span.start as usize + line.trim_end().len() - operand.len();
                crate::source::syntax::stray_character(c, operand_start + at)
            }
            None => Diagnostic::error("syntax error: expected `#use <library>` or `#use \"file\"`").at(span, ""),
        })
    }
}
