//! Where inputs come from: a person at a line editor, or a pipe.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

use super::MAX_INPUT;
use crate::runner::Streams;
use crate::source::text::printable;

pub enum Lines {
    Editing(Box<Editor<Names, DefaultHistory>>),
    /// They come from the stdin that `readline()` reads too. Each is echoed, so that the output reads like a terminal's.
    Piped,
}

pub(super) enum Line {
    Text(String),
    Interrupted,
    End,
}

impl Lines {
    pub fn editing() -> io::Result<Self> {
        crate::runner::keep_terminal();
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
        // Pasted lines come one by one, and the editing stays on the terminal when stdout is a file.
        let config = config.bracketed_paste(false).behavior(Behavior::PreferTerm).build();
        Ok(Self::Editing(Box::new(Editor::with_config(config).map_err(io::Error::other)?)))
    }

    /// `names` gives those that Tab completes.
    pub(super) fn read(
        &mut self,
        prompt: &str,
        names: impl FnOnce() -> Vec<String>,
        streams: &mut Streams<'_>,
    ) -> io::Result<Line> {
        let Self::Editing(editor) = self else { return read_piped(prompt, streams) };
        streams.stdout.flush()?;
        editor.set_helper(Some(Names(names())));
        Ok(match editor.readline(prompt) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                writeln!(streams.stdout, "That line is not UTF-8.")?;
                Line::Text(String::new())
            }
            Err(_) => Line::End,
        })
    }
}

fn read_piped(prompt: &str, streams: &mut Streams<'_>) -> io::Result<Line> {
    write!(streams.stdout, "{prompt}")?;
    streams.stdout.flush()?;
    let mut bytes = Vec::new();
    let read = streams.stdin.by_ref().take(MAX_INPUT as u64).read_until(b'\n', &mut bytes);
    if bytes.len() == MAX_INPUT && !bytes.ends_with(b"\n") {
        let _ = streams.stdin.skip_until(b'\n');
    }
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\n', '\r']);
    writeln!(streams.stdout, "{}", printable(text))?;
    Ok(match read {
        Ok(1..) => Line::Text(text.to_owned()),
        Err(error) if error.kind() == io::ErrorKind::TimedOut => Line::Interrupted,
        Ok(0) | Err(_) => Line::End,
    })
}

/// Notes whether the output has ended within a line, which the editor would erase to draw its prompt.
pub(super) struct LineWatcher<'a> {
    pub out: Box<dyn Write + 'a>,
    pub is_mid_line: Rc<Cell<bool>>,
}

impl Write for LineWatcher<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.is_mid_line.set(last != b'\n');
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Completes the names of commands, functions, types and variables.
pub struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..at].trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '#').len();
        Ok((start, self.0.iter().filter(|name| name.starts_with(&line[start..at])).cloned().collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
