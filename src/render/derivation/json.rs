//! Derivations as JSON Lines: the start, a line for each tree, the end. `docs/derivations.md` describes the format.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{Conclusion, Derivation, Derived, Heading};
use crate::machine::{Detail, Run};
use crate::render::End;
use crate::render::{Recorder, Subject, json};
use crate::source::Position;

/// Output waits for the next line, until there is this much of it. Then it gets a line of its own.
const MAX_WAITING: usize = 1 << 20;

pub struct Json<'a> {
    subject: Subject<'a>,
    detail: Detail,
    waiting: Vec<u8>,
}

impl<'a> Json<'a> {
    pub fn new(subject: Subject<'a>, detail: Detail) -> Self {
        Self { subject, detail, waiting: Vec::new() }
    }

    /// Writes a line, with the output that waits.
    fn write(&mut self, mut line: Map<String, Value>, out: &mut dyn Write) -> io::Result<()> {
        if !self.waiting.is_empty() {
            line.insert("output".into(), String::from_utf8_lossy(&std::mem::take(&mut self.waiting)).into());
        }
        writeln!(out, "{}", Value::Object(line))
    }
}

fn node(tree: &Derivation) -> Value {
    let mut node = match &tree.conclusion {
        Conclusion::Omitted(omitted) => json!({ "omitted": omitted.count, "unit": omitted.unit.name() }),
        Conclusion::Judgment(judgment) => {
            let mut node = json!({
                "rule": judgment.rule.map(|rule| rule.name),
                "conclusion": judgment.text(),
                "left": judgment.left,
                "relation": judgment.relation,
                "right": judgment.right,
                "conditions": judgment.conditions,
            });
            if let Some(failure) = &judgment.failure {
                node["failed"] = json!({ "needs": failure.needs, "found": failure.found });
            }
            node
        }
    };
    node["premises"] = tree.premises.iter().map(self::node).collect();
    node
}

impl Recorder<Derived> for Json<'_> {
    fn start(&mut self, run: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        json::Lines::new(self.subject.language, self.detail).start(run, 0, out)
    }

    fn step(&mut self, Derived { heading, tree }: &Derived, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let mut line = Map::new();
        if let Some(Heading { step, span }) = *heading {
            let file = self.subject.sources.file_of(span);
            let Position { line: row, column } = file.position(span.start);
            line.extend(
                [("step", step), ("line", row as u64), ("column", column as u64)].map(|(k, v)| (k.into(), v.into())),
            );
            line.extend((file.is_further()).then(|| ("file".into(), file.name.as_str().into())));
        }
        line.insert("derivation".into(), node(tree));
        self.waiting.extend_from_slice(output);
        self.write(line, out)
    }

    fn unshown_output(&mut self, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.waiting.extend_from_slice(output);
        if self.waiting.len() < MAX_WAITING { Ok(()) } else { self.write(Map::new(), out) }
    }

    fn end(&mut self, end: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.write(json::end(end), out)
    }
}
