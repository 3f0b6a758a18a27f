//! The comment `semrun: OPTIONS`, with which a program says how it runs as a test.

use std::path::Path;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use super::options::{LimitArgs, RunArgs};
use super::show::ShowArgs;
use crate::render;
use crate::tools::test::TestOptions;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// How many of a program's lines are searched.
const FIRST_LINES: usize = 20;
/// What opens a comment in one of the languages, or goes on with one.
const OPENERS: [&str; 6] = ["//", "*", "{", ";", "#", "--"];

/// All that a comment may set. Nothing here writes a file or starts a command.
#[derive(Clone, Debug, Default, clap::Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
struct CommentArgs {
    #[command(flatten)]
    run: RunArgs,

    #[command(flatten)]
    show: ShowArgs,

    /// The file is no test: another program uses it, say
    #[arg(long)]
    skip: bool,
}

/// The options of the command line, with those of the comments in `text`, a program in `folder`.
pub fn test_options(text: &str, folder: &Path, given: &RunArgs) -> Result<TestOptions, String> {
    let mut args = CommentArgs { run: given.clone(), ..CommentArgs::default() };
    for comment in text.lines().take(FIRST_LINES).filter_map(comment) {
        args.obey(comment).map_err(|cause| format!("the comment `semrun: {comment}` is wrong: {cause}"))?;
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
        limits.timeout = Some(DEFAULT_TIMEOUT);
    }
    Ok(TestOptions { language, limits, show, skip: args.skip })
}

impl CommentArgs {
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
        let earlier = std::mem::take(&mut self.run.language.c0.libraries);
        self.update_from_arg_matches_mut(&mut matches).map_err(cause)?;
        let libraries = &mut self.run.language.c0.libraries;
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
fn tighter(own: &LimitArgs, given: &LimitArgs) -> LimitArgs {
    fn least<T: Ord>(own: Option<T>, given: Option<T>) -> Option<T> {
        own.into_iter().chain(given).min()
    }
    LimitArgs {
        max_steps: least(own.max_steps, given.max_steps),
        timeout: least(own.timeout, given.timeout),
        max_depth: least(own.max_depth, given.max_depth),
        max_memory: least(own.max_memory, given.max_memory),
    }
}
