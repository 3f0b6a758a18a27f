//! Where inputs come from: a person at a line editor, or a pipe.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;

use super::MAX_INPUT;
use crate::runner::Streams;
use crate::runner::line_editor::{Line, LineEditor};
use crate::source::text::printable;

pub enum Lines {
    Editing(LineEditor),
    /// They come from the stdin that `readline()` reads too. Each is echoed, so that the output reads like a terminal's.
    Piped,
}

impl Lines {
    /// `names` gives those that Tab completes.
    pub(super) fn read(
        &mut self,
        prompt: &str,
        names: impl FnOnce() -> Vec<String>,
        streams: &mut Streams<'_>,
    ) -> io::Result<Line> {
        let Self::Editing(editor) = self else { return read_piped(prompt, streams) };
        streams.stdout.flush()?;
        let (names, is_in_name) = (names(), |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '#');
        Ok(editor.read(prompt, move |typed| (typed.trim_end_matches(is_in_name).len(), names.clone())))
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
