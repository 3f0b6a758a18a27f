//! `semrun coin`: coin's prompt. As there, all that it says goes to stdout.

mod lines;

use std::cell::Cell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use lines::LineWatcher;
pub use lines::Lines;

use crate::lang::c0::LANGUAGE;
use crate::lang::c0::prompt::{self, Progress, Refusal, Session};
use crate::machine::{Ending, ErrorKind, Limits, Outcome, Request, Run};
use crate::render::{Screen, Subject};
use crate::runner::line_editor::Line;
use crate::runner::{self, Console, Exit, LanguageOptions, Stop, Streams, Supervisor, interrupt_flag};
use crate::source::text::{clipped, printable};
use crate::source::{Diagnostic, Rejection, Sources};

const HELP: &str = "\
The prompt is like the body of a C0 function: type statements, each with its `;`.
  int x = 5;       declares a variable, which lasts
  x * 2;           shows a value

Commands:
  #functions       list the functions
  #locals          show the variables
  #structs         list the structs
  #reload          read the files again, and forget the variables
  #trace           show the rules that the next input fires
  #help            show this
  #quit            leave";

const COMMANDS: [&str; 8] = ["#exit", "#functions", "#help", "#locals", "#quit", "#reload", "#structs", "#trace"];

/// One input may have so many bytes. It is read again after each of its lines.
const MAX_INPUT: usize = 64 << 10;

pub struct Settings<'a> {
    pub files: &'a [PathBuf],
    pub options: LanguageOptions,
    /// For each statement by itself.
    pub limits: Limits,
    pub screen: Screen,
    /// Every input is traced.
    pub always_traces: bool,
    /// Each file that is read is named.
    pub is_verbose: bool,
}

struct Coin<'a, 's> {
    settings: &'a Settings<'a>,
    streams: &'a mut Streams<'s>,
    sources: Sources,
    session: Session,
    traces_next: bool,
}

/// Loads the files, and takes inputs until they end. The error is that of a stream.
pub fn main(settings: &Settings<'_>, mut lines: Lines, streams: Streams<'_>) -> io::Result<Exit> {
    let is_mid_line = Rc::new(Cell::new(false));
    let stdout = Box::new(LineWatcher { out: streams.stdout, is_mid_line: is_mid_line.clone() });
    let streams = &mut Streams { stdout, ..streams };
    let Some((sources, session)) = load(settings, &mut streams.stdout)? else {
        writeln!(streams.stdout, "Unable to load files, exiting...")?;
        return streams.stdout.flush().map(|()| Exit::Error);
    };
    let mut coin = Coin { settings, streams, sources, session, traces_next: false };
    coin.say(concat!("C0 interpreter (semrun coin) ", env!("CARGO_PKG_VERSION")))?;
    coin.say("Type `#help' for help or `#quit' to exit.")?;
    let (mut input, mut progress) = (String::new(), Progress::default());
    while !runner::is_terminating() {
        interrupt_flag().store(false, Ordering::Relaxed);
        if is_mid_line.get() {
            coin.say("")?;
        }
        if input.is_empty() {
            progress = Progress::default();
        }
        let prompt = if input.is_empty() { "--> " } else { "... " };
        let names = || COMMANDS.map(str::to_owned).into_iter().chain(coin.session.names()).collect();
        match lines.read(prompt, names, coin.streams)? {
            Line::Text(line) => {
                let command = line.split_whitespace().next().filter(|word| word.starts_with('#'));
                // The lines before a command are complete, as if an empty line had come, unless it is in a comment.
                if let Some(command) = command.filter(|_| !prompt::is_in_comment(&input)) {
                    coin.evaluate(&std::mem::take(&mut input))?;
                    if matches!(command, "#quit" | "#exit") {
                        break;
                    }
                    coin.obey(command)?;
                    continue;
                }
                input += &line;
                input.push('\n');
                if input.len() > MAX_INPUT {
                    input.clear();
                    coin.report(
                        &[Diagnostic::error("this input is too long for the prompt").help("put it in a file")],
                    )?;
                } else if progress.is_complete(&input) {
                    coin.evaluate(&std::mem::take(&mut input))?;
                }
            }
            Line::NotUtf8 => coin.say("That line is not UTF-8.")?,
            Line::Interrupted => {
                input.clear();
                coin.say("KeyboardInterrupt")?;
            }
            Line::End => {
                coin.evaluate(&input)?;
                break;
            }
        }
    }
    coin.say("Goodbye!")?;
    coin.streams.stdout.flush().map(|()| Exit::Success)
}

/// Says what is wrong with the files, and gives them if they can be used.
fn load(settings: &Settings<'_>, out: &mut dyn Write) -> io::Result<Option<(Sources, Session)>> {
    let LanguageOptions { lang, semantics } = &settings.options;
    let request = Request { named: lang.as_deref(), is_fragment: false, is_check: false, options: semantics };
    let mut sources = Sources::default();
    let read = settings.files.iter().try_for_each(|path| sources.read(path, path.display().to_string()).map(drop));
    let loaded = read.map_err(Rejection::from).and_then(|()| Session::load(&mut sources, &request, settings.limits));
    sources.hide_objects();
    for file in sources.files().iter().filter(|_| settings.is_verbose) {
        writeln!(out, "Read {}", printable(&file.name))?;
    }
    let diagnostics = loaded.as_ref().map_or_else(Rejection::diagnostics, |session| &session.warnings);
    out.write_all(Diagnostic::render_all(diagnostics, &sources, settings.screen.color).as_bytes())?;
    Ok(loaded.ok().map(|session| (sources, session)))
}

impl Coin<'_, '_> {
    fn say(&mut self, line: &str) -> io::Result<()> {
        writeln!(self.streams.stdout, "{line}")
    }

    fn say_all(&mut self, lines: Vec<String>) -> io::Result<()> {
        lines.iter().try_for_each(|line| self.say(line))
    }

    fn report(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        let text = Diagnostic::render_all(diagnostics, &self.sources, self.settings.screen.color);
        self.streams.stdout.write_all(text.as_bytes())
    }

    fn obey(&mut self, command: &str) -> io::Result<()> {
        match command {
            "#help" => self.say(HELP),
            "#functions" => self.say_all(self.session.functions().to_vec()),
            "#locals" => self.say_all(self.session.locals()),
            "#structs" => self.say_all(self.session.structs()),
            "#trace" => {
                self.traces_next = true;
                Ok(())
            }
            "#reload" => match load(self.settings, &mut self.streams.stdout)? {
                Some(loaded) => {
                    (self.sources, self.session) = loaded;
                    Ok(())
                }
                None => self.say("Unable to load files; those from before stay loaded."),
            },
            "#use" => {
                self.say("Unrecognized pragma #use; name files and libraries on coin's command line, as in -lconio")
            }
            _ => self.say(&format!("Unrecognized pragma {}", printable(&clipped(command, 80)))),
        }
    }

    /// Runs the statements of an input, up to the first that fails.
    fn evaluate(&mut self, text: &str) -> io::Result<()> {
        if text.trim().is_empty() {
            return Ok(());
        }
        let input = match self.session.parse(self.sources.add_text("<stdio>", text)) {
            Ok(input) => input,
            Err(error) => return self.report(&[error]),
        };
        if input.statements.is_empty() {
            return Ok(());
        }
        let traces = std::mem::take(&mut self.traces_next) || self.settings.always_traces;
        for &statement in &input.statements {
            let Self { settings, streams, sources, session, .. } = self;
            let drive = |run: &mut dyn Run<'_>| {
                let console = &mut Console::new(streams, sources);
                let outcome =
                    if traces { trace(run, settings, sources, console)? } else { finish(run, settings, console)? };
                let details = outcome.diagnostic(run, sources).filter(|_| needs_details(&outcome, run));
                io::Result::Ok((outcome, details))
            };
            let (driven, line) = match session.run(&input, statement, sources, drive) {
                Ok(ran) => ran,
                Err(Refusal::Unassigned) => return self.say("Error: uninitialized value used"),
                Err(Refusal::Rejected(rejection)) => return self.report(rejection.diagnostics()),
            };
            let (outcome, details) = driven?;
            if outcome == Outcome::Interrupted {
                self.say("\nKeyboardInterrupt")?;
            }
            self.say_all(line.into_iter().collect())?;
            self.report(details.as_slice())?;
            if !matches!(outcome, Outcome::Ended(Ending::Value(_))) {
                break;
            }
        }
        Ok(())
    }
}

fn finish(run: &mut dyn Run<'_>, settings: &Settings<'_>, console: &mut Console<'_, '_>) -> io::Result<Outcome> {
    match Supervisor::new(settings.limits).finish(run, console, None) {
        Stop::Over(outcome) => Ok(outcome),
        Stop::BrokenOutput => Err(console.take_failure()),
    }
}

fn trace(
    run: &mut dyn Run<'_>,
    settings: &Settings<'_>,
    sources: &Sources,
    console: &mut Console<'_, '_>,
) -> io::Result<Outcome> {
    runner::trace(
        run,
        Subject { language: &LANGUAGE, sources, printed: &[] },
        settings.limits,
        settings.screen,
        console,
    )
}

/// coin's one line says all about a failure in the input itself, and about `error(s)`.
fn needs_details(outcome: &Outcome, run: &dyn Run<'_>) -> bool {
    match outcome {
        Outcome::Ended(Ending::Error { kind: ErrorKind::ErrorCall, .. }) => false,
        Outcome::Ended(Ending::Error { .. }) | Outcome::Interrupted => run.depth() > 0,
        _ => true,
    }
}
