//! The command line of the playground. In WebAssembly this module takes the place of `cli`, and shares its options.
//!
//! There is no file system: a request brings the program, its input and any rule files. Each request gets a fresh instance of semrun.

#[path = "../comment.rs"]
mod comment;
#[path = "../failure.rs"]
mod failure;
#[path = "../options.rs"]
mod options;
#[path = "../program.rs"]
mod program;
#[path = "../rules.rs"]
mod rules;
#[path = "../show.rs"]
mod show;
mod terminal;
#[path = "../verify.rs"]
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use crate::machine::Counting;
use crate::render::{self, Format};
use crate::runner::browser::{self, Stream};
use crate::runner::{self, Exit, Input, Loaded, Plan, Refused, TraceTo};
use crate::source::{Diagnostic, Recording, Sources};
use crate::tools::verify::Options;
use crate::tools::verify::mark::{self as marking, Sheet};
use comment::CommentArgs;
use failure::Failure;
use options::{Cc0Flags, RunArgs};
use program::LoaderArgs;
use show::{ShowArgs, unused_fragment};
use terminal::{Terminal, mark, summarise};

/// The limits of a run whose options set none.
const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_MEMORY: usize = 256 << 20;
/// The size of the main stack is not known here, so every pass that recurses would otherwise allocate one of its own.
const STACK_BYTES: usize = 8 << 20;

/// What the playground asks for, as a JSON object with these keys.
struct Request<'a> {
    command: &'a str,
    /// As they would be typed in a shell.
    options: &'a str,
    /// The name of the program's file, whose extension gives the language.
    name: &'a str,
    program: &'a str,
    stdin: &'a str,
    /// What `verify` checks and `mark` scores.
    answer: &'a str,
    /// It has the key `files`: the text of each rule file by its name.
    terminal: Terminal,
}

#[derive(Parser)]
#[command(name = "semrun", version, args_override_self = true, term_width = 90)]
enum Command {
    Run(Args),
    /// Load a program as `run` would, for its diagnostics
    Check(Args),
    Rules(rules::Args),
    /// Check a written run or derivation of the program in the editor
    Verify {
        #[command(flatten)]
        flags: verify::Flags,
        #[command(flatten)]
        loader: LoaderArgs,
        #[command(flatten)]
        run: RunArgs,
    },
    /// Score the worksheet that --blank has made
    Mark(Args),
}

/// Run the program in the editor
#[derive(clap::Args)]
#[command(after_help = "In the playground, --timeout is 5 and --max-memory is 256M unless you set them.")]
struct Args {
    #[command(flatten)]
    loader: LoaderArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    show: ShowArgs,
}

pub fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| _ = writeln!(Stream::Stderr, "This is a bug in semrun: it {panic}")));
    let json: serde_json::Value = serde_json::from_slice(&browser::request()).unwrap_or_default();
    let text = |key: &str| json[key].as_str().unwrap_or_default();
    let mut files = Recording::default();
    for (name, text) in json["files"].as_object().into_iter().flatten() {
        files.real_paths.insert(name.clone(), name.clone());
        files.contents.insert(name.clone(), text.as_str().unwrap_or_default().into());
    }
    let terminal = Terminal { files: Box::leak(Box::new(files)) };
    let request = Request {
        terminal,
        command: text("command"),
        options: text("options"),
        name: text("name"),
        program: text("program"),
        stdin: text("stdin"),
        answer: text("answer"),
    };
    stacker::grow(STACK_BYTES, || serve(&request)).unwrap_or_else(|failure| failure.report(terminal)).into()
}

fn serve(request: &Request<'_>) -> Result<Exit, Failure> {
    let Some(options) = shlex::split(request.options) else {
        return Err(Failure::Usage("a quote in the options is not closed, or they end in a backslash".into()));
    };
    let words = ["semrun", request.command].into_iter().chain(options.iter().map(String::as_str));
    let parsed = Command::command().try_get_matches_from(Cc0Flags::add_equals(words));
    let (command, matches) = match parsed.and_then(|matches| Ok((Command::from_arg_matches(&matches)?, matches))) {
        Ok(parsed) => parsed,
        Err(error) if error.use_stderr() => return Ok(write!(Stream::Stderr, "{error}").map(|()| Exit::Usage)?),
        Err(help) => return Ok(write!(Stream::Stdout, "{help}").map(|()| Exit::Success)?),
    };
    match command {
        Command::Run(args) => run(args, request, &matches),
        Command::Check(args) => match load(args, request, &matches) {
            Ok(_) => Ok(Exit::Success),
            Err(refused) => Ok(Exit::from(&refused.rejection)),
        },
        Command::Mark(args) => score(args, request, &matches),
        Command::Rules(args) => rules::main(&args, request.terminal),
        Command::Verify { flags, loader, run } => {
            verify(&flags, Args { loader, run, show: ShowArgs::default() }, request, &matches)
        }
    }
}

/// Gives the program and the options that hold for it, and marks what loading has found.
fn load(mut args: Args, request: &Request<'_>, matches: &ArgMatches) -> Result<(Loaded, CommentArgs), Box<Refused>> {
    args.loader.note_typed(matches);
    args.run.limits.timeout.get_or_insert(TIMEOUT);
    args.run.limits.max_memory.get_or_insert(MAX_MEMORY);
    let mut effective = CommentArgs { run: args.run, show: args.show, skip: false };
    let input = Input::Text { name: request.name, text: request.program };
    let loaded = args.loader.load(input, &mut effective, false, request.terminal);
    let loaded = loaded.inspect_err(|refused| mark(refused.rejection.diagnostics(), &refused.sources))?;
    request.terminal.warn(&effective.run.language.unused(&[loaded.language]), &loaded.sources);
    mark(&loaded.warnings, &loaded.sources);
    Ok((loaded, effective))
}

fn run(args: Args, request: &Request<'_>, matches: &ArgMatches) -> Result<Exit, Failure> {
    let asked = args.show.options();
    let (loaded, effective) = match load(args, request, matches) {
        Ok(loaded) => loaded,
        Err(refused) => {
            if asked.shows_steps() && asked.format == Format::Json {
                render::json::write_rejection(&refused.rejection, &refused.sources, &mut Stream::Stdout)?;
            }
            return Err(refused.into());
        }
    };
    let show = &effective.show.options();
    show::check_format(show)?;
    request.terminal.warn(unused_fragment(show.fragment, show.format).as_slice(), &loaded.sources);
    let mut streams = request.terminal.streams(None);
    streams.stdin = Box::new(io::Cursor::new(request.stdin.to_owned()));
    // A page is written in very many small pieces, and each call of the worker has its cost.
    if show.format == Format::Html {
        streams.stdout = Box::new(io::BufWriter::new(streams.stdout));
    }
    let trace_to = if show.shows_steps() { TraceTo::Stdout(request.terminal.screen()) } else { TraceTo::Nowhere };
    let plan =
        Plan { limits: effective.run.limits.limits(), show, trace_to, counting: Counting::Nothing, explains: true };
    let report = runner::execute(&loaded, plan, &mut streams)?;
    mark(&report.errors, &loaded.sources);
    summarise(&report);
    Ok(report.exit)
}

fn verify(flags: &verify::Flags, args: Args, request: &Request<'_>, matches: &ArgMatches) -> Result<Exit, Failure> {
    let (loaded, effective) = load(args, request, matches)?;
    let mut answer = Sources::default();
    answer.add_text("answer.txt", request.answer);
    crate::tools::verify::add_plain_text(&mut answer).map_err(|error| Failure::Usage(error.message))?;
    let verdict = verify::check(&loaded, &answer, flags, effective.run.limits.limits(), request.terminal)?;
    if let Some(fault) = &verdict.fault {
        mark(std::slice::from_ref(&fault.diagnostic), &answer);
    }
    Ok(verdict.exit())
}

fn score(args: Args, request: &Request<'_>, matches: &ArgMatches) -> Result<Exit, Failure> {
    let (loaded, CommentArgs { run, show, .. }) = load(args, request, matches)?;
    let blank = show.blank.ok_or_else(|| Failure::Usage("mark needs --blank".to_owned()))?;
    let options = Options { limits: run.limits.limits(), input: request.stdin.into(), partial: false, no_hints: false };
    let sheet =
        Sheet::new(&loaded, &options, blank, show.derivation).map_err(|error| Failure::Usage(error.to_string()))?;
    let marked = sheet.mark_bytes("answer.txt".to_owned(), Ok(request.answer.into()));
    let mut answer = Sources::default();
    let file = answer.add_text("answer.txt", request.answer);
    let wrong = marked.lines.iter().filter(|it| !it.is_right);
    let errors = wrong.filter_map(|it| Some(Diagnostic::error(it.message.clone()?).at(file.line_span(it.line?)?, "")));
    mark(&errors.collect::<Vec<_>>(), &answer);
    let (score, blanks) = (marked.score(), marked.lines.len());
    writeln!(Stream::Marks, "{}", serde_json::json!({ "score": [score, blanks] }))?;
    marking::write(&[marked], marking::Format::Lines, &mut Stream::Stdout)?;
    Ok(if score == blanks { Exit::Success } else { Exit::Error })
}
