//! The comment `semrun: OPTIONS`, with which a program says how it runs.

use std::path::Path;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use super::options::{Cc0Flags, LimitArgs, RunArgs};
use super::show::ShowArgs;
use crate::machine::Limits;
use crate::render;
use crate::source::text::clipped;
use crate::source::{Diagnostic, SourceFile};
#[cfg(not(target_family = "wasm"))]
use crate::tools::test::TestOptions;

pub const DEFAULT_TEST_TIMEOUT: Duration = Duration::from_secs(10);
/// How many of a program's lines are searched.
const FIRST_LINES: usize = 20;
/// What opens a comment in one of the languages, or goes on with one.
const OPENERS: [&str; 6] = ["//", "*", "{", ";", "#", "--"];

#[derive(Debug, thiserror::Error)]
pub enum WrongComment {
    #[error("the comment `semrun: {0}` is wrong: a quote is not closed, or it ends in a backslash")]
    Quote(String),
    #[error("the comment `semrun: {comment}` is wrong: `{option}` is no option that a test may set")]
    NoSuchOption { comment: String, option: String },
    #[error("the comment `semrun: {comment}` is wrong: {cause}")]
    Value { comment: String, cause: String },
}

/// All that a comment may set, but for `--allow-write`: a comment never writes a file or starts a command.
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
pub fn test_options(text: &str, folder: &Path, given: &RunArgs) -> Result<TestOptions, WrongComment> {
    let mut args = CommentArgs { run: given.clone(), ..CommentArgs::default() };
    for comment in text.lines().take(FIRST_LINES).filter_map(comment) {
        args.apply(comment, &[])?;
    }
    if args.run.language.rules != given.language.rules {
        args.run.language.rules_folder = folder.to_owned();
    }
    let c0 = &mut args.run.language.c0;
    c0.folder = folder.to_owned();
    // No test may leave the root that its grader has set.
    c0.cc0.root = given.language.c0.cc0.root.clone().or(c0.cc0.root.take().map(|root| folder.join(root)));
    let language = args.run.language.options();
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
            self.apply(comment, typed).map_err(|wrong| Diagnostic::error(wrong.to_string()).at(span, ""))?;
            self.run.language.c0.cc0.rebase_new_paths(&before.language.c0.cc0, folder);
            if self.run.language.rules != before.language.rules {
                self.run.language.rules_folder = folder.to_owned();
            }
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
    fn apply(&mut self, comment: &str, kept: &[clap::Id]) -> Result<(), WrongComment> {
        let no_such = |option: String| WrongComment::NoSuchOption { comment: comment.to_owned(), option };
        let refused = |error: clap::Error| match error.get(clap::error::ContextKind::InvalidArg) {
            Some(option) if error.kind() == clap::error::ErrorKind::UnknownArgument => no_such(option.to_string()),
            _ => {
                let cause = error.to_string().lines().next().unwrap_or_default().replacen("error: ", "", 1);
                WrongComment::Value { comment: comment.to_owned(), cause }
            }
        };
        let words = shlex::split(comment).ok_or_else(|| WrongComment::Quote(comment.to_owned()))?;
        let mut matches = Self::command().try_get_matches_from(Cc0Flags::add_equals(words)).map_err(refused)?;
        if matches.get_flag("allow_write") {
            return Err(no_such("--allow-write".to_owned()));
        }
        for id in matches.ids().cloned().collect::<Vec<_>>() {
            // A default would undo what the command line has set.
            let is_default = matches.value_source(id.as_str()) == Some(ValueSource::DefaultValue);
            if is_default || kept.contains(&id) && id != "libraries" {
                let _ = matches.try_clear_id(id.as_str());
            }
        }
        // clap replaces a list, but each `-l` adds a library.
        let earlier = std::mem::take(&mut self.run.language.c0.cc0.libraries);
        self.update_from_arg_matches_mut(&mut matches).map_err(refused)?;
        let libraries = &mut self.run.language.c0.cc0.libraries;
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
