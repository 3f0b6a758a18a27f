//! Finds the tests under some paths, and picks among them.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::files::read_start;
use crate::lang::{self, rule_file};
use crate::machine::Language;
use crate::runner::GOLDEN_EXTENSIONS;
use crate::source::text::with_slashes;
use crate::source::{decode, object};

/// A program to test, or a path that fails because it gave none.
#[derive(Debug)]
pub struct Entry {
    pub path: PathBuf,
    pub problem: Option<String>,
}

/// Which of the tests to run.
pub struct Selection<'a> {
    /// Patterns, of which a test's path must contain one. `*` stands for any text.
    pub filters: &'a [String],
    pub shard: Option<Shard>,
    /// `--rules` is given, so a program may have any extension.
    pub has_rules: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected K/N with K from 1 to N, such as 2/4"),
        }
    }
}

impl Shard {
    /// Goes by a test's name alone, so that neither the machine nor a new test moves it to another shard.
    fn holds(self, name: &Path) -> bool {
        // FNV-1a, spelled out because no version of any crate may change it.
        let name = name.to_string_lossy().replace('\\', "/");
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        (name.bytes().fold(0xCBF2_9CE4_8422_2325, mix) >> 32) % self.count == self.index - 1
    }
}

/// The chosen tests, each once: path by path, and by name within a folder. A folder gives only programs of `only`.
pub fn find(paths: &[PathBuf], only: Option<&Language>, selection: &Selection<'_>) -> Vec<Entry> {
    let (mut suite, mut seen, mut has_match) = (Vec::new(), FxHashSet::default(), false);
    for root in paths {
        let real_root = root.canonicalize().unwrap_or_else(|_| root.clone());
        for entry in entries(root, only, selection.has_rules) {
            let within = entry.path.strip_prefix(root).unwrap_or(&entry.path);
            let is_root = within.as_os_str().is_empty();
            let is_new = seen.insert(real_root.join(within));
            // A path without tests is a mistake in the command, which no choice of tests may hide.
            let is_mistake = is_root && entry.problem.is_some();
            let matches = selection.filters.is_empty() || selection.filters.iter().any(|it| matches(it, &entry.path));
            has_match |= matches;
            let name = if is_root { root.file_name().map_or(within, Path::new) } else { within };
            if is_new && (is_mistake || matches && selection.shard.is_none_or(|shard| shard.holds(name))) {
                suite.push(entry);
            }
        }
    }
    if !has_match {
        let path = format!("--filter {}", selection.filters.join(" --filter ")).into();
        suite.push(Entry { path, problem: Some("no test matches".to_owned()) });
    }
    suite
}

/// The programs under a path, by name within a folder, and the paths there that cannot be read.
pub fn programs(root: &Path, only: Option<&Language>, has_rules: bool) -> Vec<Entry> {
    let is_program = |path: &Path| match lang::by_extension(path) {
        Some(language) => only.is_none_or(|only| only.name == language.name),
        None => only.is_none() && is_run_by_rules(path, has_rules),
    };
    let mut entries = Vec::new();
    for found in walk(root) {
        match found {
            Ok(found) if found.file_type().is_dir() => {}
            // An object file is there for tests to use, and cannot say `--skip`.
            Ok(found) if found.depth() > 0 && object::is_object(found.path()) => {}
            Ok(found) if is_program(found.path()) || found.depth() == 0 && (only.is_some() || has_rules) => {
                entries.push(Entry { path: with_slashes(found.into_path()), problem: None });
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root);
                // A link that leads back up, or a broken one that is no program, hides no test.
                if let Some(cause) = error.io_error().filter(|_| path == root || path.is_dir() || is_program(path)) {
                    entries.push(Entry { path: path.to_owned(), problem: Some(format!("cannot read it: {cause}")) });
                }
            }
        }
    }
    entries
}

/// A program of a rule file's language names that file in its comment, or has a golden file where `--rules` names it.
fn is_run_by_rules(path: &Path, has_rules: bool) -> bool {
    let is_other = |extension: &str| path.extension().is_some_and(|it| it == extension);
    if GOLDEN_EXTENSIONS.into_iter().chain([rule_file::EXTENSION, "md"]).any(is_other) {
        return false;
    }
    let names_rules = |line: &str| line.split_once("semrun:").is_some_and(|(_, options)| options.contains("--rules"));
    has_rules && [path.with_added_extension("out"), path.with_extension("out")].iter().any(|it| it.is_file())
        || read_start(path, 4096).is_ok_and(|start| decode(start).0.lines().take(20).any(names_rules))
}

/// A path without programs is a test that fails.
fn entries(root: &Path, only: Option<&Language>, has_rules: bool) -> Vec<Entry> {
    let mut entries = programs(root, only, has_rules);
    if entries.is_empty() {
        let languages = lang::LANGUAGES.iter().filter(|it| only.is_none_or(|only| only.name == it.name));
        let extensions: Vec<String> = languages
            .flat_map(|it| it.extensions)
            .filter(|it| !object::EXTENSIONS.contains(it))
            .map(|it| format!(".{it}"))
            .collect();
        let extensions = crate::source::text::one_of(&extensions);
        let problem = format!("no tests: there is no program here that ends in {extensions}");
        entries.push(Entry { path: root.to_owned(), problem: Some(problem) });
    }
    entries
}

fn matches(pattern: &str, path: &Path) -> bool {
    let path = path.to_string_lossy();
    let pattern = if cfg!(windows) { &pattern.replace('\\', "/") } else { pattern };
    pattern.split('*').try_fold(&*path, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}

/// The golden files under these paths whose program is missing: `a.spark.out` without `a.spark`.
pub fn orphans(paths: &[PathBuf]) -> Vec<PathBuf> {
    let is_orphan = |path: &Path| {
        let program = path.with_extension("");
        path.extension().is_some_and(|it| it == "out") && lang::by_extension(&program).is_some() && !program.exists()
    };
    let found = paths.iter().flat_map(|root| walk(root)).flatten();
    found.map(walkdir::DirEntry::into_path).filter(|path| is_orphan(path)).map(with_slashes).collect()
}

/// By name within a folder, and without what is hidden.
fn walk(root: &Path) -> impl Iterator<Item = Result<walkdir::DirEntry, walkdir::Error>> + use<> {
    let is_hidden = |found: &walkdir::DirEntry| found.file_name().as_encoded_bytes().starts_with(b".");
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
    walk.filter_entry(move |found| found.depth() == 0 || !is_hidden(found))
}
