//! The comment `semrun: OPTIONS`, with which a program says how it runs.

use std::path::Path;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use super::options::{LimitArgs, RunArgs, WarningArgs};
use super::show::ShowArgs;
use crate::machine::Limits;
use crate::render;
use crate::source::text::clipped;
use crate::source::{Diagnostic, SourceFile};
#[cfg(not(target_family = "wasm"))]
use crate::tools::test::TestOptions;

const DEFAULT_TEST_TIMEOUT: Duration = Duration::from_secs(10);
/// How many of a program's lines are searched.
const FIRST_LINES: usize = 20;
/// What opens a comment in one of the languages, or goes on with one.
const OPENERS: [&str; 6] = ["//", "*", "{", ";", "#", "--"];

/// All that a comment may set. Nothing here writes a file or starts a command.
#[derive(Clone, Debug, Default, PartialEq, clap::Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
pub struct CommentArgs {
    #[command(flatten)]
    pub run: RunArgs,

    #[command(flatten)]
    pub show: ShowArgs,

    /// The file is no test: another program uses it, say
    #[arg(long)]
    pub skip: bool,
}

/// Under `semrun test`: the options of the command line, with those of the comments in `text`, a program in `folder`.
#[cfg(not(target_family = "wasm"))]
pub fn test_options(text: &str, folder: &Path, given: &RunArgs) -> Result<TestOptions, String> {
    let mut args = CommentArgs { run: given.clone(), ..CommentArgs::default() };
    for comment in text.lines().take(FIRST_LINES).filter_map(comment) {
        args.apply(comment, &[])?;
    }
    let mut language = args.run.language.options();
    language.semantics.folder = folder.to_owned();
    // No test may leave the root that its grader has set.
    if given.language.c0.root.is_none() {
        language.semantics.root = language.semantics.root.map(|root| folder.join(root));
    } else {
        language.semantics.root.clone_from(&given.language.c0.root);
    }
    // The time in the statistics is never the same twice.
    let show = render::Options { stats: false, ..args.show.options() };
    let mut limits = tighter(&args.run.limits, &given.limits).limits();
    // A limit on steps gives the same verdict on every machine, which a clock beside it would spoil.
    if limits.timeout.is_none() && given.limits.max_steps.is_none() {
        limits.timeout = Some(DEFAULT_TEST_TIMEOUT);
    }
    Ok(TestOptions { language, limits, show, skip: args.skip })
}

impl CommentArgs {
    /// Under `--file-options`: applies a file's comments to all but the options that were `typed`. Returns warnings.
    pub fn apply_file(&mut self, file: &SourceFile, typed: &[clap::Id]) -> Result<Vec<Diagnostic>, Diagnostic> {
        let folder = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let mut warnings = Vec::new();
        for (number, comment) in comments(file) {
            let span = file.line_span(number).unwrap_or_default();
            let before = self.run.clone();
            self.apply(comment, typed).map_err(|message| Diagnostic::error(message).at(span, ""))?;
            self.run.language.c0.rebase_new_paths(&before.language.c0, folder);
            let (asked, allowed) = (self.run.limits.limits(), before.limits.limits());
            if is_looser(&asked, &allowed) {
                let warning = Diagnostic::warning("a comment cannot raise a limit, so the limit stays as it is");
                warnings.push(warning.at(span, "").help("give the higher limit on the command line"));
                let mut ceiling = before.limits;
                ceiling.max_depth = Some(allowed.max_depth as u32);
                ceiling.max_memory = Some(allowed.max_memory);
                self.run.limits = tighter(&self.run.limits, &ceiling);
            }
        }
        Ok(warnings)
    }

    /// Without `--file-options`: a warning for each of a file's comments that would change something.
    pub fn unapplied(&self, file: &SourceFile, typed: &[clap::Id]) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (number, comment) in comments(file) {
            let mut applied = self.clone();
            if applied.apply(comment, typed).is_err() || applied.run != self.run || applied.show != self.show {
                let message = format!("the comment `semrun: {}` is not applied", clipped(comment, 80));
                let warning = Diagnostic::warning(message).at(file.line_span(number).unwrap_or_default(), "");
                warnings.push(warning.help("add --file-options to run the program with these options"));
            }
        }
        warnings
    }

    /// Sets the options of a comment, except those in `kept`.
    fn apply(&mut self, comment: &str, kept: &[clap::Id]) -> Result<(), String> {
        let wrong = |cause: &str| format!("the comment `semrun: {comment}` is wrong: {cause}");
        let refused = |error: clap::Error| match error.kind() {
            clap::error::ErrorKind::UnknownArgument => {
                let word = error.get(clap::error::ContextKind::InvalidArg).map(ToString::to_string);
                wrong(&format!("`{}` is no option that a test may set", word.unwrap_or_default()))
            }
            _ => wrong(error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ")),
        };
        let words = shlex::split(comment).ok_or_else(|| wrong("a quote is not closed, or it ends in a backslash"))?;
        let mut matches = Self::command().try_get_matches_from(WarningArgs::add_equals(words)).map_err(refused)?;
        for id in matches.ids().cloned().collect::<Vec<_>>() {
            // A default would undo what the command line has set.
            let is_default = matches.value_source(id.as_str()) == Some(ValueSource::DefaultValue);
            if is_default || kept.contains(&id) && id != "libraries" {
                let _ = matches.try_clear_id(id.as_str());
            }
        }
        // clap replaces a list, but each `-l` adds a library.
        let earlier = std::mem::take(&mut self.run.language.c0.libraries);
        self.update_from_arg_matches_mut(&mut matches).map_err(refused)?;
        let libraries = &mut self.run.language.c0.libraries;
        libraries.retain(|library| !earlier.contains(library));
        libraries.splice(..0, earlier);
        Ok(())
    }
}

/// A file's comments, each with the number of its line.
fn comments(file: &SourceFile) -> impl Iterator<Item = (usize, &str)> {
    (1..=FIRST_LINES).zip(file.text.lines()).filter_map(|(number, line)| Some((number, comment(line)?)))
}

fn comment(line: &str) -> Option<&str> {
    let (before, options) = line.split_once("semrun:")?;
    if !OPENERS.iter().any(|opener| before.trim_end().ends_with(opener)) || before.contains('"') {
        return None;
    }
    let closer = if before.trim_end().ends_with('{') { "}" } else { "*/" };
    Some(options.split(closer).next().unwrap_or(options).trim())
}

fn is_looser(asked: &Limits, allowed: &Limits) -> bool {
    asked.max_depth > allowed.max_depth
        || asked.max_memory > allowed.max_memory
        || allowed.max_steps.is_some() && asked.max_steps > allowed.max_steps
        || allowed.timeout.is_some() && asked.timeout > allowed.timeout
}

/// The lower of each limit.
pub fn tighter(one: &LimitArgs, other: &LimitArgs) -> LimitArgs {
    fn least<T: Ord>(one: Option<T>, other: Option<T>) -> Option<T> {
        one.into_iter().chain(other).min()
    }
    LimitArgs {
        max_steps: least(one.max_steps, other.max_steps),
        timeout: least(one.timeout, other.timeout),
        max_depth: least(one.max_depth, other.max_depth),
        max_memory: least(one.max_memory, other.max_memory),
    }
}
