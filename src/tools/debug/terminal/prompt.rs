//! Where commands come from: a person at a line editor, or a pipe.

use std::io::{self, BufRead, Read};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

use super::DebuggerIo;
use super::command::COMMANDS;
use crate::machine::Rule;
use crate::source::text::{clipped, printable};

const PROMPT: &str = "(semrun) ";
const MAX_COMMAND: u64 = 64 << 10;

pub enum Prompt {
    Editing(Box<Editor<Names, DefaultHistory>>),
    /// Each command is echoed, so that the output reads like a session at the terminal.
    Piped(Box<dyn BufRead>),
}

impl Prompt {
    pub fn editing(rules: &'static [Rule]) -> io::Result<Self> {
        crate::runner::keep_terminal();
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
        // Pasted lines are a command each, and the editing stays on the terminal when stdout is a file.
        let config = config.bracketed_paste(false).behavior(Behavior::PreferTerm).build();
        let mut editor = Editor::with_config(config).map_err(io::Error::other)?;
        editor.set_helper(Some(Names { rules }));
        Ok(Self::Editing(Box::new(editor)))
    }

    /// The next line, or `None` at the end of the commands.
    pub(super) fn read(&mut self, debugger_io: &mut DebuggerIo<'_, '_>) -> Option<String> {
        match self {
            Self::Editing(editor) => loop {
                match editor.readline(PROMPT) {
                    Err(ReadlineError::Interrupted) => {}
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        debugger_io.say("That line is not UTF-8.");
                    }
                    line => return line.ok(),
                }
            },
            Self::Piped(pipe) => {
                let mut line = Vec::new();
                pipe.take(MAX_COMMAND).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
                let line = String::from_utf8_lossy(&line).trim_start_matches('\u{FEFF}').trim().to_owned();
                debugger_io.say(format!("{PROMPT}{}", printable(&clipped(&line, 200))).trim_end());
                Some(line)
            }
        }
    }
}

/// Completes the names of commands and rules.
pub struct Names {
    rules: &'static [Rule],
}

impl Completer for Names {
    type Candidate = &'static str;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<&'static str>)> {
        let start = line[..at].rfind(' ').map_or(0, |blank| blank + 1);
        let mut names: Vec<&str> = match line[..start].split_whitespace().last() {
            None | Some("help") => COMMANDS.iter().map(|command| command.name).collect(),
            Some("rule") => self.rules.iter().map(|rule| rule.name).collect(),
            Some(_) => Vec::new(),
        };
        names.retain(|name| name.starts_with(&line[start..at]));
        Ok((start, names))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
