//! Source text: decoding, spans, and diagnostics that point into it.

pub mod arena;
mod buffer;
mod decode;
mod diagnostic;
mod disk;
mod excerpt;
pub mod host;
pub mod layout;
pub mod nesting;
pub mod object;
pub mod syntax;
pub mod text;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use buffer::BoundedBuffer;
pub use decode::{Saved, decode};
pub use diagnostic::{Diagnostic, Rejection, Severity};
use disk::Disk;
pub use disk::Recording;
pub use host::{ADDRESS_SPACE_LIMIT, MAX_SOURCE_BYTES};
pub use host::{max_free_names, max_parser_items, max_view_bytes};

/// A range of bytes. Offsets run on from one file of a program to the next, so a span also names its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        // MAX_SOURCE_BYTES keeps every offset far below 2³².
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// A line and a column, both from 1. A column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read {name}: {cause}")]
    Unreadable { name: String, cause: io::Error },
    #[error("{name} is a folder, not a program")]
    Folder { name: String },
    #[error("{name} is not a valid object file: {cause}")]
    Object { name: String, cause: object::Invalid },
    #[error(
        "limit reached: with {name} the program has more than {} of source{}",
        text::size(*.max),
        host::clamp_note(*.max < MAX_SOURCE_BYTES)
    )]
    TooLarge { name: String, max: usize },
}

/// One decoded file. Its text is UTF-8 and its lines end in LF, however it was saved.
#[derive(Debug)]
pub struct SourceFile {
    /// What diagnostics call the file.
    pub name: String,
    /// Where it was read from; `None` for `-e`, stdin and built-in text.
    pub path: Option<PathBuf>,
    pub text: String,
    /// The offset of its first byte.
    pub base: usize,
    pub saved: Saved,
    /// For an object file, the name of the source file in it.
    pub member: Option<String>,
    index: OnceLock<LineIndex>,
    /// The offsets at which its parser has found code, in any order.
    code: OnceLock<Vec<u32>>,
}

/// Built when a position is first asked for, which a run that ends well never does.
#[derive(Debug)]
struct LineIndex {
    line_starts: Vec<u32>,
    /// How many characters precede each stretch of `STRETCH` bytes, so that a column in a huge line is cheap.
    /// It is empty for ASCII.
    chars_before: Vec<u32>,
}

const STRETCH: usize = 64;

fn count_chars(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl SourceFile {
    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| {
            let after_newlines = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            let totals = self.text.as_bytes().chunks(STRETCH).scan(0, |total, stretch| {
                *total += count_chars(stretch) as u32;
                Some(*total)
            });
            LineIndex {
                line_starts: std::iter::once(0).chain(after_newlines).collect(),
                chars_before: if self.text.is_ascii() {
                    Vec::new()
                } else {
                    std::iter::once(0).chain(totals).collect()
                },
            }
        })
    }

    /// An offset of the program as an index into `text`.
    fn local(&self, offset: u32) -> usize {
        self.text.floor_char_boundary((offset as usize).saturating_sub(self.base))
    }

    /// Whether its text is not for users to see.
    pub fn is_hidden(&self) -> bool {
        self.member.is_some()
    }

    /// Whether it comes after the program's first file, so that a line number needs its name.
    pub fn is_further(&self) -> bool {
        self.base > 0
    }

    pub fn line_of(&self, offset: u32) -> usize {
        let at = self.local(offset);
        self.index().line_starts.partition_point(|&start| start as usize <= at)
    }

    pub fn position(&self, offset: u32) -> Position {
        let index = self.index();
        let chars_before = |at: usize| match index.chars_before.get(at / STRETCH) {
            Some(&before) => before as usize + count_chars(&self.text.as_bytes()[at - at % STRETCH..at]),
            None => at,
        };
        let at = self.local(offset);
        let line = self.line_of(offset);
        let column = chars_before(at) - chars_before(index.line_starts[line - 1] as usize) + 1;
        Position { line, column }
    }

    /// A line, counted from 1, without its newline.
    pub fn line_span(&self, line: usize) -> Option<Span> {
        let starts = &self.index().line_starts;
        let start = *starts.get(line.checked_sub(1)?)? as usize;
        let end = starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        Some(Span::new(self.base + start, self.base + end))
    }

    pub fn line(&self, line: usize) -> Option<&str> {
        self.line_span(line).map(|span| self.text_of(span))
    }

    pub fn text_of(&self, span: Span) -> &str {
        &self.text[self.local(span.start)..self.local(span.end.max(span.start))]
    }

    /// A parser says where steps can begin. One offset on each such line is enough.
    pub fn note_code(&self, offsets: impl IntoIterator<Item = u32>) {
        self.code.get_or_init(|| offsets.into_iter().collect());
    }

    /// The first line with code, from this offset on.
    pub fn next_line_of_code(&self, from: u32) -> Option<usize> {
        self.code.get()?.iter().filter(|&&offset| offset >= from).min().map(|&offset| self.line_of(offset))
    }

    /// The offset just after its last byte.
    pub fn end(&self) -> usize {
        self.base + self.text.len()
    }
}

/// The files of one program.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    bytes_read: usize,
    disk: Disk,
}

impl Sources {
    /// Sources that read nothing from disk, for trying text out.
    pub fn sealed() -> Self {
        Self::replaying(Recording::default())
    }

    /// Sources that remember what they read, for `take_recording`.
    pub fn recording() -> Self {
        Self { disk: Disk::Recording(Recording::default()), ..Self::default() }
    }

    /// Sources that find the files of an earlier load, and no others.
    pub fn replaying(recording: Recording) -> Self {
        Self { disk: Disk::Replaying(recording), ..Self::default() }
    }

    pub fn take_recording(&mut self) -> Recording {
        match &mut self.disk {
            Disk::Real => Recording::default(),
            Disk::Recording(recording) | Disk::Replaying(recording) => std::mem::take(recording),
        }
    }

    /// Adds a file from disk under the name that diagnostics will use. An object file is unpacked.
    pub fn read(&mut self, path: &Path, name: String) -> Result<&SourceFile, ReadError> {
        let is_object = object::is_object(path);
        let max = if is_object { 2 * object::MAX_UNPACKED_BYTES } else { self.room() + 1 };
        let bytes = match self.disk.read(path, max) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::IsADirectory => return Err(ReadError::Folder { name }),
            Err(cause) => return Err(ReadError::Unreadable { name, cause }),
        };
        if !is_object {
            return Ok(self.add_bytes(name, Some(path.to_owned()), bytes)?);
        }
        let member = object::unpack(&bytes).map_err(|cause| ReadError::Object { name: name.clone(), cause })?;
        let file = self.add_bytes(name, Some(path.to_owned()), member.bytes)?;
        file.member = Some(member.name);
        Ok(file)
    }

    /// Forgets all but the first files.
    pub fn truncate(&mut self, files: usize) {
        self.files.truncate(files);
    }

    /// The whole of each object file.
    pub fn hidden_spans(&self) -> Vec<Span> {
        self.files.iter().filter(|file| file.is_hidden()).map(|file| Span::new(file.base, file.end())).collect()
    }

    /// Once a program is loaded, blanks the text of its object files, so that nothing can quote it. Places stay.
    pub fn hide_objects(&mut self) {
        for file in self.files.iter_mut().filter(|file| file.is_hidden()) {
            file.index = OnceLock::new();
            file.text = file.text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
        }
    }

    /// How much source a program may have here. Under `ulimit -v` it is less than usual, and so must be any other
    /// bound on what loading builds.
    pub fn max_bytes(&self) -> usize {
        host::max_source_bytes()
    }

    /// The real path of a regular file, unless that lies outside `root`, which is a real path itself.
    pub fn find_file(&mut self, path: &Path, root: Option<&Path>) -> Option<PathBuf> {
        self.disk.real_path(path, || host::find_file(path, root))
    }

    /// The real path of a folder.
    pub fn find_folder(&mut self, path: &Path) -> Option<PathBuf> {
        self.disk.real_path(path, || path.canonicalize().ok().filter(|real| real.is_dir()))
    }

    pub fn read_from(
        &mut self,
        reader: impl Read,
        name: String,
        path: Option<PathBuf>,
    ) -> Result<&SourceFile, ReadError> {
        let mut bytes = Vec::new();
        if let Err(cause) = reader.take(self.room() as u64 + 1).read_to_end(&mut bytes) {
            return Err(ReadError::Unreadable { name, cause });
        }
        Ok(self.add_bytes(name, path, bytes)?)
    }

    /// How many more bytes may be read.
    fn room(&self) -> usize {
        self.max_bytes() - self.bytes_read
    }

    fn add_bytes(&mut self, name: String, path: Option<PathBuf>, bytes: Vec<u8>) -> Result<&mut SourceFile, ReadError> {
        if bytes.len() > self.room() {
            return Err(ReadError::TooLarge { name, max: self.max_bytes() });
        }
        self.bytes_read += bytes.len();
        Ok(self.push(name, path, bytes))
    }

    /// Adds text that is in no file: `-e`, a built-in header, a generated program.
    pub fn add_text(&mut self, name: &str, text: &str) -> &SourceFile {
        self.push(name.to_owned(), None, text.into())
    }

    fn push(&mut self, name: String, path: Option<PathBuf>, bytes: Vec<u8>) -> &mut SourceFile {
        let (text, saved) = decode(bytes);
        // One unused offset between files keeps the end of one apart from the start of the next.
        let base = self.files.last().map_or(0, |last| last.end() + 1);
        let (index, code) = Default::default();
        self.files.push_mut(SourceFile { name, path, text, base, saved, member: None, index, code })
    }

    /// The files in the order in which they were added: those that the user named come first.
    /// The files on disk that have been read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.files().iter().filter_map(|file| file.path.clone()).collect()
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file_of(&self, span: Span) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.base <= span.start as usize) - 1]
    }

    pub fn position(&self, span: Span) -> Position {
        self.file_of(span).position(span.start)
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self.file_of(span).name)
    }

    pub fn text(&self, span: Span) -> &str {
        self.file_of(span).text_of(span)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_across_stretches() {
        let mut sources = Sources::default();
        let text = format!("first\n{}x", "é".repeat(100));
        let position = sources.add_text("a", &text).position(206);
        assert_eq!(position, Position { line: 2, column: 101 });
    }

    #[test]
    fn a_span_names_its_file() {
        let mut sources = Sources::default();
        sources.add_text("a", "one\n");
        let base = sources.add_text("b", "two\nthree").base;
        assert_eq!(sources.place(Span::new(4, 4)), "a:2:1");
        assert_eq!(sources.place(Span::new(base + 5, base + 7)), "b:2:2");
        assert_eq!(sources.text(Span::new(base + 5, base + 7)), "hr");
    }

    #[test]
    fn endless_input_is_refused() {
        let error = Sources::default().read_from(io::repeat(b' '), "a".into(), None).unwrap_err();
        assert!(matches!(error, ReadError::TooLarge { .. }));
    }
}
