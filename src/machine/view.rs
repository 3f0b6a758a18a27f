//! A language-neutral picture of one state.
//!
//! A view is the state in its document's notation, on one line, plus nested marks that say what each stretch of that
//! line is. Renderers build columns, JSON objects and diagrams from the marks. Its buffers are reused, so describing
//! a step allocates nothing.

use std::fmt;
use std::ops::Range;

use crate::source::max_view_bytes;
use crate::source::text::{self, visible};

/// How much of a state to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// For a judgment in a derivation: as little as identifies the state.
    Brief,
    /// For a line of a trace.
    Line,
    /// For a screen: the debugger's `state`, the page.
    Screen,
    /// `--full`.
    Full,
}

impl Detail {
    /// How many entries of one map, stack or block to show.
    pub fn entries(self) -> usize {
        match self {
            Self::Brief => 3,
            Self::Line => 4,
            Self::Screen => 16,
            Self::Full => usize::MAX,
        }
    }

    /// About how many characters to spend on one term.
    pub fn width(self) -> usize {
        match self {
            Self::Brief => 32,
            Self::Line => 60,
            Self::Screen => 240,
            Self::Full => usize::MAX,
        }
    }
}

/// A component of a configuration, such as Vapor's heap H.
#[derive(Debug, PartialEq, Eq)]
pub struct Part {
    /// Its key in JSON, in ASCII: `heap`.
    pub key: &'static str,
    /// Its metavariable in the document: `H`.
    pub symbol: &'static str,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One piece of text; a string in JSON.
    Term,
    /// Made of entries; an object in JSON.
    Map,
    /// Made of items; an array in JSON.
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Part(&'static Part),
    /// A `Key` and a `Value`. If pointers can lead to it, it has their id, and is drawn as a box.
    Entry(Option<u64>),
    Key,
    Value,
    /// An element of a list, or a cell of a block.
    Item,
    /// Holds items that lie so many bytes apart, and are known by their offsets rather than their indices.
    Block(u32),
    /// Stands for so many entries or items that are left out.
    Elided(usize),
    /// Leads to the entry with this id.
    Pointer(u64),
    /// What the last step changed.
    Changed,
    /// What the next step rewrites.
    Redex,
}

#[derive(Clone, Debug)]
struct Mark {
    role: Role,
    bytes: Range<usize>,
    /// The index after this mark's last descendant.
    next: usize,
}

#[derive(Clone, Debug)]
pub struct View {
    detail: Detail,
    text: String,
    marks: Vec<Mark>,
    /// Where the innermost `bounded` text must end.
    bound: usize,
    is_cut: bool,
    marks_scope: bool,
    /// Where a trace starts a new column.
    column_starts: Vec<usize>,
    /// The name and the number of each thing that `shares_name` has been asked about.
    named: Vec<(usize, u64)>,
}

#[derive(Debug, thiserror::Error)]
#[error("limit reached: a state is too large to show in full: it takes more than {}", text::size(max_view_bytes()))]
pub struct TooLarge;

impl From<TooLarge> for std::io::Error {
    fn from(error: TooLarge) -> Self {
        Self::new(std::io::ErrorKind::OutOfMemory, error)
    }
}

/// Describing a state.
impl View {
    pub fn new(detail: Detail) -> Self {
        Self {
            detail,
            text: String::new(),
            marks: Vec::new(),
            bound: if detail == Detail::Full { max_view_bytes() } else { usize::MAX },
            is_cut: false,
            marks_scope: false,
            column_starts: Vec::new(),
            named: Vec::new(),
        }
    }

    /// The same view, which also says which variables are out of scope. That is no part of the state itself.
    pub fn marking_scope(self) -> Self {
        Self { marks_scope: true, ..self }
    }

    /// The same view, which ends after so many bytes.
    pub fn within(self, bytes: usize) -> Self {
        Self { bound: self.bound.min(bytes), ..self }
    }

    pub fn marks_scope(&self) -> bool {
        self.marks_scope
    }

    /// The text that `describe` gives, for a message.
    pub fn text_of(detail: Detail, describe: impl FnOnce(&mut View)) -> String {
        let mut view = Self::new(detail);
        describe(&mut view);
        view.text
    }

    /// The same for text that `describe` itself keeps within the limits.
    pub fn unbounded_text(describe: impl FnOnce(&mut View)) -> String {
        let mut view = Self { bound: usize::MAX, ..Self::new(Detail::Full) };
        describe(&mut view);
        view.text
    }

    /// The state of a run.
    pub fn of(detail: Detail, run: &dyn super::Inspect) -> Self {
        let mut view = Self::new(detail);
        run.describe(&mut view);
        view
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.marks.clear();
        self.column_starts.clear();
        self.is_cut = false;
    }

    /// Fails if the state was too large to describe in full.
    pub fn check(&self) -> Result<(), TooLarge> {
        if self.is_cut { Err(TooLarge) } else { Ok(()) }
    }

    pub fn detail(&self) -> Detail {
        self.detail
    }

    /// Adds notation, or program text that the lexer has shown to be printable.
    #[inline]
    pub fn put(&mut self, text: &str) {
        if self.text.len() + text.len() <= self.bound {
            self.text.push_str(text);
        } else {
            self.cut(text);
        }
    }

    #[cold]
    fn cut(&mut self, text: &str) {
        if !self.is_cut {
            self.text.push_str(&text[..text.floor_char_boundary(self.room())]);
            self.text.push('…');
            self.is_cut = true;
        }
    }

    /// Adds a name, which may be of any length.
    #[inline]
    pub fn name(&mut self, name: &str) {
        if name.len() <= self.detail.width() {
            self.put(name)
        } else {
            self.bounded(self.detail.width(), |view| view.put(name))
        }
    }

    #[inline]
    pub fn number(&mut self, number: impl itoa::Integer) {
        self.put(itoa::Buffer::new().format(number));
    }

    /// Adds any text as a string literal.
    pub fn quoted(&mut self, text: impl IntoIterator<Item = char>) {
        self.put("\"");
        self.bounded(self.detail.width(), |view| {
            for c in text {
                match c {
                    _ if view.is_cut => break,
                    '"' => view.put("\\\""),
                    '\\' => view.put("\\\\"),
                    '\n' => view.put("\\n"),
                    '\t' => view.put("\\t"),
                    _ => view.put(visible(c).encode_utf8(&mut [0; 4])),
                }
            }
        });
        self.put("\"");
    }

    /// Lets `describe` add at most `bytes` bytes; the rest becomes `…`. A printer stops when `is_cut` says so.
    #[inline]
    pub fn bounded(&mut self, bytes: usize, describe: impl FnOnce(&mut View)) {
        let outer = self.bound;
        self.bound = outer.min(self.text.len().saturating_add(bytes));
        describe(self);
        self.is_cut &= self.text.len() > outer;
        self.bound = outer;
    }

    /// How many more bytes the innermost `bounded` takes.
    pub fn room(&self) -> usize {
        self.bound.saturating_sub(self.text.len())
    }

    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Whether the thing with this number must show it, because another in the same state goes by its name.
    pub fn shares_name(&mut self, name: usize, number: u64) -> bool {
        if !self.named.contains(&(name, number)) {
            self.named.push((name, number));
        }
        self.named.iter().any(|other| other.0 == name && other.1 != number)
    }

    /// Lets `describe` add a state, and add it again if it finds that names are shared.
    pub fn telling_namesakes_apart(&mut self, describe: impl Fn(&mut View)) {
        let (text, marks, columns) = (self.text.len(), self.marks.len(), self.column_starts.len());
        self.named.clear();
        describe(self);
        if self.named.iter().any(|a| self.named.iter().any(|b| a.0 == b.0 && a.1 != b.1)) {
            self.text.truncate(text);
            self.marks.truncate(marks);
            self.column_starts.truncate(columns);
            describe(self);
        }
    }

    /// Starts a column here, which a text trace aligns from step to step.
    #[inline]
    pub fn column(&mut self) {
        self.column_starts.push(self.text.len());
    }

    /// Says what the text that `describe` adds is.
    #[inline]
    pub fn mark(&mut self, role: Role, describe: impl FnOnce(&mut View)) {
        let (index, start) = (self.marks.len(), self.text.len());
        self.marks.push(Mark { role, bytes: start..start, next: index });
        describe(self);
        self.marks[index].bytes.end = self.text.len();
        self.marks[index].next = self.marks.len();
    }

    #[inline]
    pub fn part(&mut self, part: &'static Part, describe: impl FnOnce(&mut View)) {
        self.mark(Role::Part(part), describe);
    }

    #[inline]
    pub fn changed_if(&mut self, changed: bool, describe: impl FnOnce(&mut View)) {
        if changed { self.mark(Role::Changed, describe) } else { describe(self) }
    }

    /// Adds `key ↦ value`.
    #[inline]
    pub fn entry(&mut self, id: Option<u64>, key: impl FnOnce(&mut View), value: impl FnOnce(&mut View)) {
        self.mark(Role::Entry(id), |view| {
            view.mark(Role::Key, key);
            view.put(" ↦ ");
            view.mark(Role::Value, value);
        });
    }

    /// Adds those of `total` things whose ascending indices are `shown`, with `…` for each run of the others.
    #[inline]
    pub fn some_of(
        &mut self,
        total: usize,
        shown: impl IntoIterator<Item = usize>,
        separator: &str,
        mut describe: impl FnMut(&mut View, usize),
    ) {
        let mut next = 0;
        for index in shown.into_iter().chain([total]) {
            if index > next {
                self.put(if next > 0 { separator } else { "" });
                self.mark(Role::Elided(index - next), |view| view.put("…"));
            }
            if index == total || self.is_cut {
                break;
            }
            self.put(if index > 0 { separator } else { "" });
            describe(self, index);
            next = index + 1;
        }
    }

    /// Like `some_of`, for things whose order means nothing: one `…` at the end stands for all the others.
    #[inline]
    pub fn only(
        &mut self,
        total: usize,
        shown: impl IntoIterator<Item = usize>,
        separator: &str,
        mut describe: impl FnMut(&mut View, usize),
    ) {
        let mut count = 0;
        for index in shown {
            if self.check().is_err() && self.detail == Detail::Full {
                break;
            }
            self.put(if count > 0 { separator } else { "" });
            describe(self, index);
            count += 1;
        }
        if count < total {
            self.put(if count > 0 { separator } else { "" });
            self.mark(Role::Elided(total - count), |view| view.put("…"));
        }
    }

    /// As many consecutive indices below `total` as the detail allows, with `index` among them.
    pub fn window(&self, total: usize, index: usize) -> Range<usize> {
        let max = self.detail.entries().min(total);
        let start = index.saturating_sub(max / 2).min(total - max);
        start..start + max
    }

    /// As many ascending indices below `total` as the detail allows: those in `wanted` first, then the lowest.
    #[inline]
    pub fn pick(&self, total: usize, wanted: impl IntoIterator<Item = usize>) -> Picked {
        if total <= self.detail.entries() {
            Picked::all(total)
        } else {
            self.pick_only(total, wanted.into_iter().chain(0..total))
        }
    }

    /// The same, with none but those in `wanted`. It is not for `Detail::Full`.
    #[inline]
    pub fn pick_only(&self, total: usize, wanted: impl Iterator<Item = usize>) -> Picked {
        let (mut indices, mut count, max) = ([0; MAX_PICKED], 0, self.detail.entries().min(MAX_PICKED));
        let _ = wanted.filter(|&index| index < total).try_for_each(|index| {
            if indices[..count].iter().all(|&each| each != index) {
                indices[count] = index;
                count += 1;
            }
            (count < max).then_some(())
        });
        indices[..count].sort_unstable();
        Picked { indices: Some(indices), positions: 0..count }
    }
}

/// Ascending indices of the things to show.
#[derive(Clone)]
pub struct Picked {
    /// `None` if all are shown.
    indices: Option<[usize; MAX_PICKED]>,
    positions: Range<usize>,
}

impl Picked {
    pub fn all(total: usize) -> Self {
        Self { indices: None, positions: 0..total }
    }
}

impl Iterator for Picked {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.positions.next().map(|position| self.indices.as_ref().map_or(position, |indices| indices[position]))
    }
}

/// The most entries of any detail short of `Full`.
const MAX_PICKED: usize = 16;

impl fmt::Write for View {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        Ok(())
    }
}

/// Reading a described state.
impl View {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn column_starts(&self) -> &[usize] {
        &self.column_starts
    }

    /// The whole state.
    pub fn root(&self) -> Node<'_> {
        Node { view: self, role: None, bytes: 0..self.text.len(), marks: 0..self.marks.len() }
    }
}

/// A stretch of a view with the marks inside it.
#[derive(Clone)]
pub struct Node<'v> {
    view: &'v View,
    /// `None` for the whole state.
    pub role: Option<Role>,
    /// Where it lies in the view's text.
    pub bytes: Range<usize>,
    marks: Range<usize>,
}

impl<'v> Node<'v> {
    fn at(view: &'v View, index: usize) -> Self {
        let mark = &view.marks[index];
        Self { view, role: Some(mark.role), bytes: mark.bytes.clone(), marks: index + 1..mark.next }
    }

    pub fn text(&self) -> &'v str {
        &self.view.text[self.bytes.clone()]
    }

    pub fn children(&self) -> impl Iterator<Item = Node<'v>> + use<'v> {
        self.outermost(|_| true)
    }

    /// The marks inside this one that have a wanted role and lie in no other such mark.
    pub fn outermost<F: Fn(Role) -> bool>(&self, wanted: F) -> impl Iterator<Item = Node<'v>> + use<'v, F> {
        let (view, mut marks) = (self.view, self.marks.clone());
        std::iter::from_fn(move || {
            let index = marks.find(|&index| wanted(view.marks[index].role))?;
            marks.start = view.marks[index].next;
            Some(Node::at(view, index))
        })
    }

    pub fn parts(&self) -> impl Iterator<Item = (&'static Part, Node<'v>)> + use<'v> {
        self.outermost(|role| matches!(role, Role::Part(_))).filter_map(|node| match node.role {
            Some(Role::Part(part)) => Some((part, node)),
            _ => None,
        })
    }

    /// The entries or items of a part or a block, and the gaps between them.
    pub fn members(&self) -> impl Iterator<Item = Node<'v>> + use<'v> {
        self.outermost(|role| matches!(role, Role::Entry(_) | Role::Item | Role::Elided(_)))
    }

    /// The two sides of an entry.
    pub fn key_and_value(&self) -> Option<(Node<'v>, Node<'v>)> {
        let mut sides = matches!(self.role, Some(Role::Entry(_))).then(|| self.children())?;
        Some((sides.next()?, sides.next()?))
    }

    /// What the last step changed. Where only a cell of a block changed, the block's entry stands for it.
    pub fn changes(&self) -> impl Iterator<Item = Node<'v>> + use<'v> {
        let is_changed = |role| role == Role::Changed;
        self.outermost(move |role| is_changed(role) || matches!(role, Role::Entry(_)))
            .filter(move |node| node.role.is_some_and(is_changed) || node.outermost(is_changed).next().is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(total: usize, wanted: &[usize]) -> String {
        View::text_of(Detail::Line, |view| {
            view.some_of(total, view.pick(total, wanted.iter().copied()), ", ", |view, index| view.number(index));
        })
    }

    #[test]
    fn a_long_list_keeps_what_is_wanted() {
        assert_eq!(list(3, &[]), "0, 1, 2");
        assert_eq!(list(1000, &[500, 999]), "0, 1, …, 500, …, 999");
        assert_eq!(list(9, &[4, 3, 2, 1, 0]), "…, 1, 2, 3, 4, …");
    }

    #[test]
    fn bounded_text_is_cut_once_and_what_follows_stays() {
        let text = View::text_of(Detail::Line, |view| {
            view.bounded(4, |view| (0..9).for_each(|_| view.put("aé")));
            view.put("!");
        });
        assert_eq!(text, "aéa…!");
    }

    #[test]
    fn every_detail_can_be_picked_from() {
        let view = View::new(Detail::Screen);
        assert_eq!(view.pick(100, []).count(), Detail::Screen.entries());
    }
}
