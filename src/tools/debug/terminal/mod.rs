//! The debugger's prompt.

mod breakpoints;
mod command;
mod error;
mod inspect;
mod io;
mod printer;
mod prompt;
mod travel;
mod variables;

pub use self::io::DebuggerIo;
pub use prompt::Prompt;

use super::engine::{Debugger, Line, Move, Variable};
use crate::machine::Limits;
use crate::render::Screen;
use crate::render::derivation::step_arrow;
use crate::runner::{Loaded, is_terminating};
use command::{Command, Verb, count, number};
use error::CommandError;
use printer::Printer;

struct Session<'p, 'a, 's> {
    debugger: Debugger<'p, DebuggerIo<'a, 's>>,
    printer: Printer<'p>,
    /// What stands between a state and the next, unless the rules are big-step.
    arrow: Option<&'static str>,
    /// The name that `last-write` has just followed here. Asked again, it looks for the write before.
    followed: Option<(String, Variable)>,
    /// The last line that `list` has shown since the run moved.
    listed: Option<Line>,
    /// How many calls lie between the innermost and the one that is looked at.
    frame: usize,
    /// The breakpoint that the run stands at.
    last_hit: Option<u64>,
    /// What is shown at every stop, by its number less one.
    displays: Vec<Option<String>>,
}

/// Executes commands until `quit` or their end. The error is that of a stream.
pub fn debug(
    loaded: &Loaded,
    limits: Limits,
    debugger_io: DebuggerIo<'_, '_>,
    mut prompt: Prompt,
    screen: Screen,
) -> std::io::Result<()> {
    let debugger = Debugger::new(loaded, limits, debugger_io);
    let mut session = Session {
        arrow: step_arrow(debugger.run()),
        debugger,
        printer: Printer { sources: &loaded.sources, screen },
        followed: None,
        listed: None,
        frame: 0,
        last_hit: None,
        displays: Vec::new(),
    };
    if let Prompt::Editing(..) = prompt {
        session.say(&format!("Debugging a {} program. `help` lists the commands.", loaded.language.title));
    }
    session.go(&Move::Steps(0), 0);
    let mut repeated = String::new();
    loop {
        session.debugger.timeline.io().flush_checked()?;
        if is_terminating() {
            return Ok(());
        }
        let Some(typed) = prompt.read(session.debugger.timeline.io()) else { return Ok(()) };
        let earlier = std::mem::take(&mut repeated);
        let line = if typed.trim().is_empty() { &earlier } else { typed.trim() };
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let result = match Command::parse(line) {
            Ok((command, _)) if command.verb == Verb::Quit => return session.debugger.timeline.io().flush_checked(),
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
            session.debugger.timeline.io().say_error(&error.to_string());
        }
    }
}

impl Session<'_, '_, '_> {
    fn execute(&mut self, command: &Command, argument: &str) -> Result<(), CommandError> {
        self.debugger.timeline.begin_command();
        match (command.verb, argument) {
            (Verb::Step, _) => self.step(Move::Steps, count(argument)?),
            (Verb::Back, _) => self.step(Move::Back, count(argument)?),
            (Verb::Next, _) => self.go(&Move::Next, count(argument)?),
            (Verb::ReverseNext, _) => self.go(&Move::ReverseNext, count(argument)?),
            (Verb::Until, _) => self.until(argument)?,
            (Verb::Finish, _) => self.go(&Move::Finish(self.depth()), 1),
            (Verb::ReverseFinish, _) => self.go(&Move::ReverseFinish(self.depth()), 1),
            (Verb::Continue, _) => self.resume(&Move::Steps(u64::MAX), count(argument)?),
            (Verb::ReverseContinue, _) => self.resume(&Move::Back(u64::MAX), count(argument)?),
            (Verb::Goto, "start") => self.go(&Move::To(0), 1),
            (Verb::Goto, "end") => self.go(&Move::To(u64::MAX), 1),
            (Verb::Goto, _) => self.go(&Move::To(number(argument)?), 1),
            (Verb::Run, _) => self.go(&Move::Restart, 1),
            (Verb::LastWrite, _) => self.last_write(argument)?,
            (Verb::Break, _) => self.add_breakpoint(argument)?,
            (Verb::Watch, _) => self.add_watch(argument)?,
            (Verb::Condition, _) => self.set_condition(argument)?,
            (Verb::Ignore, _) => self.ignore(argument.split_once(' ').ok_or_else(|| command.misused())?)?,
            (Verb::Contracts, "skip" | "stop") => self.debugger.skips_contracts = argument == "skip",
            (Verb::Delete, _) => self.delete(argument)?,
            (Verb::Info, _) if "breakpoints".starts_with(argument) || "watchpoints".starts_with(argument) => {
                self.list_points();
            }
            (Verb::Print, _) => self.print(argument)?,
            (Verb::Display, _) => self.display(argument),
            (Verb::Undisplay, _) => self.undisplay(argument)?,
            (Verb::Up, _) => self.select((self.frame as u64).checked_add(count(argument)?), "above")?,
            (Verb::Down, _) => self.select((self.frame as u64).checked_sub(count(argument)?), "below")?,
            (Verb::Frame, "") => self.select(Some(self.frame as u64), "here")?,
            (Verb::Frame, _) => self.select(Some(number(argument)?), argument)?,
            (Verb::Info, "locals" | "args") => self.list_variables(),
            (Verb::State, "") | (Verb::Info, "registers") => self.state(false),
            (Verb::State, "full") => self.state(true),
            (Verb::Rule, _) => self.rule(argument)?,
            (Verb::Why, _) => self.why(argument)?,
            (Verb::Backtrace, _) => self.backtrace(),
            (Verb::List, _) => self.list(argument)?,
            (Verb::Help, "") => self.say(&command::help()),
            (Verb::Help, _) => self.say(&Command::find(argument)?.help_line()),
            (Verb::Info | Verb::State | Verb::Contracts | Verb::Quit, _) => return Err(command.misused()),
        }
        Ok(())
    }

    fn say(&mut self, text: &str) {
        self.debugger.timeline.io().say(text);
    }
}
