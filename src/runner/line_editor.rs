//! Lines that a person types at a prompt, with a history and with names that Tab completes.

use std::io;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, CompletionType, Config, Context, Editor};

pub struct LineEditor(Box<Editor<Completion, DefaultHistory>>);

pub enum Line {
    Text(String),
    NotUtf8,
    Interrupted,
    End,
}

impl LineEditor {
    pub fn new() -> io::Result<Self> {
        super::signals::keep_terminal();
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
        // Pasted lines come one by one, and the editing stays on the terminal when stdout is a file.
        let config = config.bracketed_paste(false).behavior(Behavior::PreferTerm).build();
        Ok(Self(Box::new(Editor::with_config(config).map_err(io::Error::other)?)))
    }

    /// From the text before the cursor, `names` tells where its last word starts and what may stand there.
    pub fn read(&mut self, prompt: &str, names: impl Fn(&str) -> (usize, Vec<String>) + 'static) -> Line {
        self.0.set_helper(Some(Completion(Box::new(names))));
        match self.0.readline(prompt) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Line::NotUtf8,
            Err(_) => Line::End,
        }
    }
}

type Names = dyn Fn(&str) -> (usize, Vec<String>);

struct Completion(Box<Names>);

impl rustyline::completion::Completer for Completion {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let (start, mut names) = self.0(&line[..at]);
        names.retain(|name| name.starts_with(&line[start..at]));
        Ok((start, names))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}
