//! The text of statements that have been shown. A trace shows the same few in K on line after line.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::lang::c0::ast::TermId;
use crate::machine::View;

/// With so many texts it starts again.
const MAX_TEXTS: usize = 4096;

/// The text for each statement and the room that it had.
#[derive(Debug, Default)]
pub struct Memo(RefCell<FxHashMap<(TermId, usize), String>>);

impl Memo {
    /// Adds what `print` would, which must be plain text that depends on nothing but the statement and the room.
    pub fn put(&self, view: &mut View, statement: TermId, room: usize, print: impl FnOnce(&mut View)) {
        let key = (statement, room);
        if let Some(text) = self.0.borrow().get(&key) {
            return view.put(text);
        }
        let start = view.text().len();
        print(view);
        let mut texts = self.0.borrow_mut();
        if texts.len() >= MAX_TEXTS {
            texts.clear();
        }
        texts.insert(key, view.text()[start..].to_owned());
    }
}
