//! The commands: their names, their help, and how a line is read.

use super::error::CommandError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Step,
    Back,
    Next,
    ReverseNext,
    Until,
    Finish,
    ReverseFinish,
    Continue,
    ReverseContinue,
    Goto,
    Run,
    LastWrite,
    Break,
    Watch,
    Condition,
    Ignore,
    Delete,
    Contracts,
    Info,
    Print,
    Display,
    Undisplay,
    Up,
    Down,
    Frame,
    State,
    Rule,
    Why,
    Backtrace,
    List,
    Help,
    Quit,
}

pub struct Command {
    pub verb: Verb,
    pub name: &'static str,
    short: &'static [&'static str],
    /// Empty if it takes none, and in brackets if it may be left out.
    argument: &'static str,
    help: &'static str,
}

const fn command(
    verb: Verb,
    name: &'static str,
    short: &'static [&'static str],
    argument: &'static str,
    help: &'static str,
) -> Command {
    Command { verb, name, short, argument, help }
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command(Verb::Step, "step", &["s", "si", "stepi"], "[N]", "fire one rule, or N"),
    command(Verb::Back, "back", &["rs", "reverse-step"], "[N]", "undo one step, or N"),
    command(Verb::Next, "next", &["n"], "[N]", "go on to another line, over any calls"),
    command(Verb::ReverseNext, "reverse-next", &["rn"], "[N]", "go back to the start of a line, over any calls"),
    command(Verb::Until, "until", &["u"], "[LINE]", "go on to that line in this call, or to any later one"),
    command(Verb::Finish, "finish", &["fin", "fi"], "", "go on until this call returns"),
    command(Verb::ReverseFinish, "reverse-finish", &["rf"], "", "go back to just before this call"),
    command(Verb::Continue, "continue", &["c", "co", "con"], "[N]", "go on to a breakpoint, a watch or the end; or to the Nth stop"),
    command(Verb::ReverseContinue, "reverse-continue", &["rc", "re", "rev", "reverse"], "[N]", "go back to a breakpoint, a watch or the start"),
    command(Verb::Goto, "goto", &["g"], "N|start|end", "go to step N, past any breakpoints"),
    command(Verb::Run, "run", &["r"], "", "go to the start, and continue"),
    command(Verb::LastWrite, "last-write", &["lw"], "X", "go back to the step that last wrote X"),
    command(Verb::Break, "break", &["b"], "[WHERE] [if C]", "stop at LINE, FILE:LINE, FUNCTION, `rule NAME` or this line"),
    command(Verb::Watch, "watch", &["w"], "X [if C]", "stop when X changes"),
    command(Verb::Condition, "condition", &[], "N [C]", "let breakpoint N stop only if C is true, or always"),
    command(Verb::Ignore, "ignore", &[], "N COUNT", "let breakpoint N pass COUNT times"),
    command(Verb::Contracts, "contracts", &[], "skip|stop", "say whether a move may end inside a contract"),
    command(Verb::Delete, "delete", &["d"], "[N...]", "remove these breakpoints and watches, or all"),
    command(Verb::Info, "info", &["i"], "[breakpoints|locals]", "list the breakpoints and watches, or the variables"),
    command(Verb::Print, "print", &["p"], "E", "show the value of an expression"),
    command(Verb::Display, "display", &[], "[E]", "show it at every stop"),
    command(Verb::Undisplay, "undisplay", &[], "[N...]", "no longer show these, or any"),
    command(Verb::Up, "up", &[], "[N]", "look at the caller"),
    command(Verb::Down, "down", &[], "[N]", "look at the call that it has made"),
    command(Verb::Frame, "frame", &["f"], "[N]", "look at the Nth call, counting from 0 at the innermost"),
    command(Verb::State, "state", &[], "[full]", "show each part of the state"),
    command(Verb::Rule, "rule", &[], "[NAME]", "show the rule that just fired with this step's values, or another"),
    command(Verb::Why, "why", &[], "RULE", "say why a rule does or does not apply to this state"),
    command(Verb::Backtrace, "backtrace", &["bt", "where"], "", "show the active calls"),
    command(Verb::List, "list", &["l"], "[LINE]", "show the source around here, or around LINE"),
    command(Verb::Help, "help", &["h", "?"], "[COMMAND]", "show this"),
    command(Verb::Quit, "quit", &["q", "exit"], "", "leave"),
];

impl Command {
    /// The command with this name or short form, or the only one whose name starts so.
    pub fn find(word: &str) -> Result<&'static Self, CommandError> {
        if let Some(exact) = COMMANDS.iter().find(|command| command.name == word || command.short.contains(&word)) {
            return Ok(exact);
        }
        let begun: Vec<&Self> = COMMANDS.iter().filter(|command| command.name.starts_with(word)).collect();
        match begun[..] {
            [only] => Ok(only),
            [] => Err(CommandError::Unknown(word.into())),
            _ => Err(CommandError::Ambiguous { word: word.into(), commands: begun.iter().map(|it| it.name).collect() }),
        }
    }

    /// A line's command and its argument.
    pub fn parse(line: &str) -> Result<(&'static Self, &str), CommandError> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (command, argument) = (Self::find(word)?, argument.trim());
        let is_optional = command.argument.starts_with('[');
        if !is_optional && argument.is_empty() != command.argument.is_empty() {
            return Err(command.misused());
        }
        Ok((command, argument))
    }

    pub fn misused(&self) -> CommandError {
        CommandError::Misused { usage: self.usage(), help: self.help }
    }

    /// Whether Enter does it again.
    pub fn repeats(&self) -> bool {
        !matches!(self.verb, Verb::Run | Verb::Break | Verb::Watch | Verb::Delete | Verb::Display | Verb::Undisplay)
    }

    fn usage(&self) -> String {
        format!("{} {}", self.name, self.argument).trim_end().to_owned()
    }

    pub fn help_line(&self) -> String {
        format!("{:<26} {:<4} {}", self.usage(), self.short.first().unwrap_or(&""), self.help)
    }
}

pub fn help() -> String {
    let lines: String = COMMANDS.iter().map(|command| command.help_line() + "\n").collect();
    lines + "Enter repeats a command, Tab completes one, and Ctrl-C interrupts a run."
}

/// A whole number, which may be grouped as semrun prints it.
pub fn number(text: &str) -> Result<u64, CommandError> {
    text.replace([',', '_'], "").parse().map_err(|_| CommandError::NoNumber(text.into()))
}

/// How often to do something: once, unless a number is given.
pub fn count(text: &str) -> Result<u64, CommandError> {
    if text.is_empty() { Ok(1) } else { number(text) }
}
