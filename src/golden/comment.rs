//! The comment `semrun: OPTIONS`, with which a program says how it runs as a test.

use std::path::Path;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use crate::runner::{LimitOptions, RunOptions};
use crate::view;

/// How many of a program's lines are searched.
const FIRST_LINES: usize = 20;
/// What opens a comment in one of the languages, or goes on with one.
const OPENERS: [&str; 6] = ["//", "*", "{", ";", "#", "--"];

/// All that a comment may set. Nothing here writes a file or starts a command.
#[derive(Clone, Debug, Default, clap::Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
pub struct TestOptions {
    #[command(flatten)]
    pub run: RunOptions,

    #[command(flatten)]
    pub show: view::Options,

    /// The file is no test: another program uses it, say
    #[arg(long)]
    pub skip: bool,
}

impl TestOptions {
    /// The options of the command line, with those of the comments in `text`, a program in `folder`.
    pub fn of(text: &str, folder: &Path, given: &RunOptions) -> Result<Self, String> {
        let mut options = Self { run: given.clone(), ..Self::default() };
        for comment in text.lines().take(FIRST_LINES).filter_map(comment) {
            options.obey(comment).map_err(|cause| format!("the comment `semrun: {comment}` is wrong: {cause}"))?;
        }
        // The time in the statistics is never the same twice.
        options.show.stats = false;
        options.run.language.semantics.rebase(folder, &given.language.semantics);
        options.run.limits = tighter(&options.run.limits, &given.limits);
        Ok(options)
    }

    fn obey(&mut self, comment: &str) -> Result<(), String> {
        let words = shlex::split(comment).ok_or("a quote is not closed, or it ends in a backslash")?;
        let cause = |error: clap::Error| match error.kind() {
            clap::error::ErrorKind::UnknownArgument => {
                let word = error.get(clap::error::ContextKind::InvalidArg).map(ToString::to_string);
                format!("`{}` is no option that a test may set", word.unwrap_or_default())
            }
            _ => error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned(),
        };
        let mut matches = Self::command().try_get_matches_from(words).map_err(cause)?;
        // A default would undo what the command line has set.
        let is_default = |id: &&clap::Id| matches.value_source(id.as_str()) == Some(ValueSource::DefaultValue);
        for id in matches.ids().filter(is_default).cloned().collect::<Vec<_>>() {
            let _ = matches.try_clear_id(id.as_str());
        }
        // clap replaces a list, but each `-l` adds a library.
        let earlier = std::mem::take(&mut self.run.language.semantics.c0.libraries);
        self.update_from_arg_matches_mut(&mut matches).map_err(cause)?;
        let libraries = &mut self.run.language.semantics.c0.libraries;
        libraries.retain(|library| !earlier.contains(library));
        libraries.splice(..0, earlier);
        Ok(())
    }
}

fn comment(line: &str) -> Option<&str> {
    let (before, options) = line.split_once("semrun:")?;
    let is_comment = OPENERS.iter().any(|opener| before.trim_end().ends_with(opener)) && !before.contains('"');
    let closer = if before.trim_end().ends_with('{') { "}" } else { "*/" };
    is_comment.then(|| options.split(closer).next().unwrap_or(options).trim())
}

/// A grader's limits bind the programs of strangers, whatever their comments ask for.
fn tighter(own: &LimitOptions, given: &LimitOptions) -> LimitOptions {
    fn least<T: Ord>(own: Option<T>, given: Option<T>) -> Option<T> {
        own.into_iter().chain(given).min()
    }
    LimitOptions {
        max_steps: least(own.max_steps, given.max_steps),
        timeout: least(own.timeout, given.timeout),
        max_depth: least(own.max_depth, given.max_depth),
        max_memory: least(own.max_memory, given.max_memory),
    }
}
