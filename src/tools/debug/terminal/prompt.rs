//! Where commands come from: a person at a line editor, or a pipe.

use std::io::{BufRead, Read};

use super::DebuggerIo;
use super::command::COMMANDS;
use crate::machine::Rule;
use crate::runner::line_editor::{Line, LineEditor};
use crate::source::text::{clipped, printable};

const PROMPT: &str = "(semrun) ";
const MAX_COMMAND: u64 = 64 << 10;

pub enum Prompt {
    Editing(LineEditor, &'static [Rule]),
    /// Each command is echoed, so that the output reads like a session at the terminal.
    Piped(Box<dyn BufRead>),
}

impl Prompt {
    /// The next line, or `None` at the end of the commands.
    pub(super) fn read(&mut self, debugger_io: &mut DebuggerIo<'_, '_>) -> Option<String> {
        match self {
            &mut Self::Editing(ref mut editor, rules) => loop {
                match editor.read(PROMPT, |typed| names(typed, rules)) {
                    Line::Text(line) => return Some(line),
                    Line::NotUtf8 => debugger_io.say("That line is not UTF-8."),
                    Line::Interrupted => {}
                    Line::End => return None,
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

/// Where the last word starts, and the commands or rules that it may name.
fn names(typed: &str, rules: &[Rule]) -> (usize, Vec<String>) {
    let start = typed.rfind(' ').map_or(0, |blank| blank + 1);
    match typed[..start].split_whitespace().last() {
        None | Some("help") => (start, COMMANDS.iter().map(|command| command.name.to_owned()).collect()),
        Some("rule") => (start, rules.iter().map(|rule| rule.name.to_owned()).collect()),
        Some(_) => (start, Vec::new()),
    }
}
