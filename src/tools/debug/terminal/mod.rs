//! `semrun debug`: a prompt that moves through a run of any language, forwards and backwards.

mod command;
mod error;
mod inspect;
mod io;
mod points;
mod printer;
mod prompt;
mod snapshots;
mod stop_conditions;
mod timeline;
mod travel;

pub use self::io::DebuggerIo;
pub use prompt::Prompt;

use crate::machine::Limits;
use crate::render::Screen;
use crate::render::derivation::step_arrow;
use crate::runner::{Loaded, Stop, is_terminating};
use command::{Command, Verb};
use error::CommandError;
use points::{Line, Points, Variable};
use printer::Printer;
use timeline::Timeline;

struct Session<'p, 'a, 's> {
    loaded: &'p Loaded,
    timeline: Timeline<'p, 'a, 's>,
    points: Points,
    printer: Printer<'p>,
    /// What stands between a state and the next, unless the rules are big-step.
    arrow: Option<&'static str>,
    /// The name that `last-write` has just followed here. Asked again, it looks for the write before.
    followed: Option<(String, Variable)>,
    /// The last line that `list` has shown since the run moved.
    listed: Option<Line>,
}

/// Executes commands until `quit` or their end. The error is that of a stream.
pub fn debug(
    loaded: &Loaded,
    limits: Limits,
    debugger_io: DebuggerIo<'_, '_>,
    mut prompt: Prompt,
    screen: Screen,
) -> std::io::Result<()> {
    let timeline = Timeline::new(loaded.program.as_ref(), limits, debugger_io);
    let mut session = Session {
        loaded,
        arrow: step_arrow(timeline.run()),
        timeline,
        points: Points::default(),
        printer: Printer { sources: &loaded.sources, screen },
        followed: None,
        listed: None,
    };
    if let Prompt::Editing(_) = prompt {
        session.say(&format!("Debugging a {} program. `help` lists the commands.", loaded.language.title));
    }
    session.report_stop(Ok(Vec::new()));
    let mut repeated = String::new();
    loop {
        session.timeline.io().flush_checked()?;
        if is_terminating() {
            return Ok(());
        }
        let Some(typed) = prompt.read(session.timeline.io()) else { return Ok(()) };
        let earlier = std::mem::take(&mut repeated);
        let line = if typed.trim().is_empty() { &earlier } else { typed.trim() };
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let result = match Command::parse(line) {
            Ok((command, _)) if command.verb == Verb::Quit => return session.timeline.io().flush_checked(),
            Ok((command, argument)) => {
                if command.repeats() {
                    // A repeated `list` goes on from where it ended.
                    repeated = if command.verb == Verb::List { command.name } else { line }.to_owned();
                }
                session.execute(command, argument)
            }
            Err(error) => Err(error),
        };
        if let Err(error) = result {
            session.timeline.io().say_error(&error.to_string());
        }
    }
}

impl Session<'_, '_, '_> {
    fn execute(&mut self, command: &Command, argument: &str) -> Result<(), CommandError> {
        self.timeline.begin_command();
        match (command.verb, argument) {
            (Verb::Step, _) => self.forwards(command::count(argument)?),
            (Verb::Back, _) => self.backwards(command::count(argument)?),
            (Verb::Next, _) => self.next(command::count(argument)?),
            (Verb::Finish, _) => self.finish(),
            (Verb::Continue, _) => self.forwards(u64::MAX),
            (Verb::ReverseContinue, _) => self.backwards(u64::MAX),
            (Verb::Goto, "start") => self.go_to(0),
            (Verb::Goto, "end") => self.go_to(u64::MAX),
            (Verb::Goto, _) => self.go_to(command::number(argument)?),
            (Verb::Run, _) => self.run(),
            (Verb::LastWrite, _) => self.last_write(argument)?,
            (Verb::Break, _) => self.add_breakpoint(argument)?,
            (Verb::Watch, _) => self.add_watch(argument)?,
            (Verb::Delete, _) => self.delete(argument)?,
            (Verb::Info, _) if "breakpoints".starts_with(argument) || "watchpoints".starts_with(argument) => {
                self.list_points();
            }
            (Verb::Print, _) => self.print(argument)?,
            (Verb::State, "") | (Verb::Info, "locals" | "registers") => self.state(false),
            (Verb::State, "full") => self.state(true),
            (Verb::Rule, _) => self.rule(argument)?,
            (Verb::Why, _) => self.why(argument)?,
            (Verb::Backtrace, _) => self.backtrace(),
            (Verb::List, _) => self.list(argument)?,
            (Verb::Help, "") => self.say(&command::help()),
            (Verb::Help, _) => self.say(&Command::find(argument)?.help_line()),
            (Verb::Info | Verb::State | Verb::Quit, _) => return Err(command.misused()),
        }
        Ok(())
    }

    fn say(&mut self, text: &str) {
        self.timeline.io().say(text);
    }
}

/// How a move through the run came out.
type Moved = Result<Vec<stop_conditions::Hit>, Stop>;
