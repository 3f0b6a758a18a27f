//! Parses a written state into terms.
//!
//! A value is a node without children for an integer, a name or a string, or with two for an address. A tuple is a
//! list. An instruction is a node with its canonical text.

use rustc_hash::FxHashSet;

use super::instruction::canonical;
use crate::lang::vapor_common::ast::Dialect;
use crate::machine::written::{Form, TermId, Typed, Written};
use crate::source::Diagnostic;
use crate::source::nesting::ensure_stack;

pub const BINDINGS: &str = "the state";
pub const GLOBALS: &str = "the global table G";
pub const HEAP: &str = "the heap H";
pub const ENVIRONMENT: &str = "the environment E";
pub const REGISTERS: &str = "the register file R";
pub const STACK: &str = "the stack S";
pub const BLOCK: &str = "the block b";
pub const CALLERS: &str = "the calls that wait";
pub const STOPPED: &str = "the end of the run";

const MAPS_TO: &[&str] = &["↦", "|->", "->", "→"];
const ELLIPSES: &[&str] = &["…", "..."];

/// A map that has more entries cannot be updated further, which keeps `E·[…]·[…]·…` from taking quadratic time.
const MAX_UPDATED_ENTRIES: usize = 200;

type Parsed = Result<TermId, Diagnostic>;

pub fn read_state(text: Typed<'_>, dialect: Dialect) -> Result<Written, Diagnostic> {
    let mut parser = Parser { written: Written::default(), dialect };
    parser.state(text)?;
    Ok(parser.written)
}

struct Parser {
    written: Written,
    dialect: Dialect,
}

impl Parser {
    fn state(&mut self, mut text: Typed<'_>) -> Result<(), Diagnostic> {
        if let Some(before) = text.text.strip_suffix("stopped").or(text.text.strip_suffix("stop"))
            && (before.is_empty() || before.trim_end().ends_with(')'))
        {
            let stopped = self.written.node("stopped", Vec::new(), text.after(before.len()).span());
            self.written.parts.push((STOPPED, stopped));
            self.written.is_final = true;
            text = text.before(before.len());
            if text.is_empty() {
                return Ok(());
            }
        }
        let (text, callers) =
            text.split_once(&["called from"]).map_or((text, None), |(text, callers)| (text, Some(callers)));
        if let Some(inner) = text.inside("(", ")").or_else(|| text.inside_angles()) {
            self.configuration(inner)?;
        } else {
            // The brackets around the bindings may be left out.
            let is_bare = text.split_once(MAPS_TO).is_some();
            let bindings = if is_bare { self.entries(items(text), text, BINDINGS)? } else { self.map(text, BINDINGS)? };
            self.written.parts.push((BINDINGS, bindings));
        }
        if let Some(callers) = callers {
            let each = callers.split(&[","]).into_iter().map(|caller| self.caller(caller)).collect::<Result<_, _>>()?;
            let list = self.written.add(Form::List, each, callers.span());
            self.written.parts.push((CALLERS, list));
        }
        Ok(())
    }

    fn configuration(&mut self, text: Typed<'_>) -> Result<(), Diagnostic> {
        let names: &[&str] = match self.dialect {
            Dialect::Vapor => &[GLOBALS, HEAP, ENVIRONMENT, BLOCK],
            Dialect::VaporM => &[GLOBALS, HEAP, REGISTERS, STACK, BLOCK],
        };
        let pieces = items(text);
        if pieces.len() != names.len() {
            let shape = self.dialect.pick("the four parts `G, H, E, b`", "the five parts `G, H, R, S, b`");
            return Err(text.expected(shape).help("or give only the bindings that matter, as in `[n |-> 3, m |-> 2]`"));
        }
        for (&name, piece) in names.iter().zip(pieces) {
            let term = match name {
                BLOCK => self.block(piece),
                STACK => self.stack(piece)?,
                _ => self.map(piece, name)?,
            };
            self.written.parts.push((name, term));
        }
        // The variables tell which location a name in H stands for, so they are compared first.
        self.written.parts.sort_by_key(|&(name, _)| name == GLOBALS || name == HEAP);
        Ok(())
    }

    /// `(E, b)`, or `(b)` in Vapor-M.
    fn caller(&mut self, text: Typed<'_>) -> Parsed {
        if text.is_ellipsis() {
            return Ok(self.written.any(text.span()));
        }
        let children = match (self.dialect, &text.inside("(", ")").map(items).unwrap_or_default()[..]) {
            (Dialect::Vapor, &[e, b]) => vec![self.block(b), self.map(e, ENVIRONMENT)?],
            (Dialect::VaporM, &[b]) => vec![self.block(b)],
            _ => return Err(text.expected(self.dialect.pick("a caller's `(E, b)`", "a caller's `(b)`"))),
        };
        Ok(self.written.node("caller", children, text.span()))
    }

    /// `[…]`, a letter, or a letter with updates: `E·[x ↦ 1]·[y ↦ 2]`, `H[l ↦ t]`, `H ∪ [l ↦ t]`.
    fn map(&mut self, text: Typed<'_>, part: &str) -> Parsed {
        if is_placeholder(text) {
            return Ok(self.written.any(text.span()));
        }
        let mut entries: Vec<Typed<'_>> = Vec::new();
        let mut end = 0;
        for (open, close) in text.find_all(&["["]).zip(text.find_all(&["]"])) {
            let between = text.slice(end..open.start).text.trim_end_matches(['·', '.', '∪', 'U', '+', ' ']);
            if !(between.is_empty() || end == 0 && is_placeholder(text.before(between.len()))) {
                break;
            }
            let update = items(text.slice(open.end..close.start));
            // A later map takes precedence.
            let key = |entry: &Typed<'_>| entry.split_once(MAPS_TO).map(|(key, _)| canonical(key.text));
            let updated: FxHashSet<String> = update.iter().filter_map(key).collect();
            entries.retain(|entry| key(entry).is_none_or(|key| !updated.contains(&key)));
            entries.extend(update);
            end = close.end;
            if entries.len() > MAX_UPDATED_ENTRIES {
                break;
            }
        }
        if end == 0 || end < text.text.len() {
            return Err(text.expected("bindings such as `[n |-> 3, m |-> 2]`"));
        }
        self.entries(entries, text, part)
    }

    fn entries(&mut self, entries: Vec<Typed<'_>>, whole: Typed<'_>, part: &str) -> Parsed {
        let mut children = Vec::new();
        for entry in entries {
            if entry.is_ellipsis() {
                children.push(self.written.any(entry.span()));
                continue;
            }
            let (key, value) =
                entry.split_once(MAPS_TO).ok_or_else(|| entry.expected("a binding such as `n |-> 3`"))?;
            if key.is_empty() {
                return Err(entry.expected("a name before the arrow"));
            }
            let name: String = key.text.trim_start_matches(':').split_whitespace().collect();
            let key = self.written.node(name, Vec::new(), key.span());
            let value = match value.inside_angles() {
                Some(inner) => self.tuple(inner, value)?,
                None if part == GLOBALS && !value.is_ellipsis() => {
                    self.written.node(canonical(value.text), Vec::new(), value.span())
                }
                None => self.value(value)?,
            };
            children.push(self.written.entry(key, value));
        }
        Ok(self.written.add(Form::Map, children, whole.span()))
    }

    fn tuple(&mut self, inner: Typed<'_>, whole: Typed<'_>) -> Parsed {
        let values = items(inner).into_iter().map(|item| self.value(item)).collect::<Result<_, _>>()?;
        Ok(self.written.add(Form::List, values, whole.span()))
    }

    fn value(&mut self, text: Typed<'_>) -> Parsed {
        let Some(inner) = text.inside("(", ")") else { return self.atom(text) };
        match inner.split(&[","])[..] {
            [l, c] => {
                let children = vec![self.atom(l)?, self.atom(c)?];
                Ok(self.written.node("address", children, text.span()))
            }
            _ => ensure_stack(|| self.value(inner)),
        }
    }

    fn atom(&mut self, text: Typed<'_>) -> Parsed {
        // A trace cuts a long name or string short.
        if ELLIPSES.iter().any(|dots| text.text.ends_with(dots)) || text.text.ends_with("…\"") {
            return Ok(self.written.any(text.span()));
        }
        let unspaced = text.strip_prefix(&["-"]).map_or(text.text.to_owned(), |digits| format!("-{}", digits.text));
        let name = text.text.trim_start_matches(':');
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.'′".contains(c));
        let label = match unspaced.parse::<i64>() {
            Ok(c) => c.to_string(),
            Err(_) if is_name || text.text.len() > 1 && text.text.starts_with('"') => name.to_owned(),
            Err(_) => return Err(text.expected("a value: an integer, a label, or an address such as `(h0, 4)`")),
        };
        Ok(self.written.node(label, Vec::new(), text.span()))
    }

    /// `empty ⊙ t ⊙ … ⊙ t`, as a list. Without `empty`, more may lie below. A tuple is a map if its words are named.
    fn stack(&mut self, text: Typed<'_>) -> Parsed {
        let mut tuples = Vec::new();
        let pieces = text.split(&["⊙", "\\odot", " . ", " o ", "·", "*"]);
        for (index, &piece) in pieces.iter().enumerate() {
            if index == 0 && piece.text == "empty" {
                continue;
            } else if index == 0 {
                tuples.push(self.written.any(piece.span()));
            }
            tuples.push(match piece.inside_angles().or_else(|| piece.inside("[", "]")) {
                Some(inner) if inner.split_once(MAPS_TO).is_some() => self.entries(items(inner), piece, STACK)?,
                Some(inner) => self.tuple(inner, piece)?,
                None if index == 0 && is_placeholder(piece) => continue,
                None if is_placeholder(piece) => self.written.node("tuple", Vec::new(), piece.span()),
                None => return Err(piece.expected("a tuple of the stack, such as `<local[0] |-> 3>`")),
            });
        }
        Ok(self.written.add(Form::List, tuples, text.span()))
    }

    /// Instructions with `;` between them, as a list. One instruction alone stands for the start of the block.
    fn block(&mut self, text: Typed<'_>) -> TermId {
        let mut instructions = Vec::new();
        let pieces = text.split(&[";"]);
        let mut is_start = pieces.len() == 1;
        for piece in pieces {
            let rest = ["…", "...", " b′", " b'"].iter().find_map(|rest| piece.text.strip_suffix(rest));
            let piece = rest.map_or(piece, |instruction| piece.before(instruction.len()));
            // What is left of an instruction that a trace has cut short cannot be compared.
            if piece.is_empty() || is_placeholder(piece) || piece.text.ends_with('…') {
                is_start |= !piece.is_empty() || rest.is_some();
                break;
            }
            is_start |= rest.is_some();
            instructions.push(self.written.node(canonical(piece.text), Vec::new(), piece.span()));
        }
        if is_start {
            instructions.push(self.written.any(text.span()));
        }
        self.written.add(Form::List, instructions, text.span())
    }
}

/// `...`, or a metavariable such as `H`, `S′` or `E1`.
fn is_placeholder(text: Typed<'_>) -> bool {
    let letter = text.text.trim_end_matches(|c: char| c.is_ascii_digit() || "'′″".contains(c));
    text.is_ellipsis() || ["G", "H", "E", "R", "S", "b", "t", "_"].contains(&letter)
}

/// The items between commas. Those in `< >` stay together, which `Typed::split` cannot know.
fn items(text: Typed<'_>) -> Vec<Typed<'_>> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for mark in text.find_all(&["->", "<", ">", ","]) {
        match &text.text[mark.clone()] {
            "<" => depth += 1,
            ">" => depth -= 1,
            "," if depth == 0 => {
                items.push(text.slice(start..mark.start));
                start = mark.end;
            }
            _ => {}
        }
    }
    if !text.is_empty() {
        items.push(text.after(start));
    }
    items
}
