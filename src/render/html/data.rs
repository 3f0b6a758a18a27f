//! The tables of a page's data. `page/data.js` describes them from the reader's side.

use std::io::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use crate::machine::{Node, Role, Shape};
use crate::source::text::printable;

/// Texts and marked stretches of views, each kept once. From step to step most of a state stays the same.
#[derive(Default)]
pub struct Terms {
    json: IndexSet<String, FxBuildHasher>,
    bytes: usize,
}

impl Terms {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    fn text(&mut self, text: &str) -> usize {
        self.add(to_json(text))
    }

    /// A group of texts, each made printable.
    pub fn texts(&mut self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> usize {
        let members: Vec<usize> = texts.into_iter().map(|text| self.text(&printable(text.as_ref()))).collect();
        self.group(members)
    }

    /// A term that only holds others.
    fn group(&mut self, members: impl IntoIterator<Item = usize>) -> usize {
        self.marked("\"group\",0", members)
    }

    pub fn node(&mut self, node: &Node<'_>) -> usize {
        let (mut children, mut next) = (Vec::new(), 0);
        for child in node.children() {
            let start = child.bytes.start - node.bytes.start;
            children.extend((start > next).then(|| self.text(&node.text()[next..start])));
            children.push(crate::source::nesting::ensure_stack(|| self.node(&child)));
            next = start + child.bytes.len();
        }
        children.extend((next < node.bytes.len()).then(|| self.text(&node.text()[next..])));
        // An id is a string, since JavaScript's numbers have only 53 bits.
        let head = match node.role {
            None => return self.group(children),
            Some(Role::Part(part)) => {
                let kind = if part.shape == Shape::Term { "term" } else { "part" };
                format!("\"{kind}\",{}", to_json(&format!("{} {}", part.symbol, part.key)))
            }
            Some(Role::Entry(Some(id))) => format!("\"box\",\"{id}\""),
            Some(Role::Entry(None)) => "\"entry\",0".to_owned(),
            Some(Role::Key) => "\"key\",0".to_owned(),
            Some(Role::Value) => "\"value\",0".to_owned(),
            Some(Role::Item) => "\"item\",0".to_owned(),
            Some(Role::Block(bytes)) => format!("\"block\",{bytes}"),
            Some(Role::Elided(count)) => format!("\"elided\",{count}"),
            Some(Role::Pointer(id)) => format!("\"pointer\",\"{id}\""),
            Some(Role::Changed) => "\"changed\",0".to_owned(),
            Some(Role::Redex) => "\"redex\",0".to_owned(),
        };
        self.marked(&head, children)
    }

    fn marked(&mut self, head: &str, children: impl IntoIterator<Item = usize>) -> usize {
        let mut json = format!("[{head}");
        for child in children {
            json.extend([",", itoa::Buffer::new().format(child)]);
        }
        self.add(json + "]")
    }

    fn add(&mut self, json: String) -> usize {
        let bytes = json.len();
        let (index, is_new) = self.json.insert_full(json);
        self.bytes += if is_new { bytes + 1 } else { 0 };
        index
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(b"[")?;
        for (index, json) in self.json.iter().enumerate() {
            write!(out, "{}{json}", if index > 0 { "," } else { "" })?;
        }
        out.write_all(b"]")
    }
}

/// JSON that can stand inside a `script` element: it has no `<` to end the element or to begin a comment.
pub fn to_json(value: &(impl Serialize + ?Sized)) -> String {
    // Nothing here has a map whose keys are no strings, which is all that can fail.
    serde_json::to_string(value).unwrap_or_default().replace('<', "\\u003c")
}
