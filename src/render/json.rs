//! Traces as JSON Lines, and rules and statistics as JSON. `docs/cli.md` describes the format that scripts rely on.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::trace::Described;
use super::{End, Recorder};
use crate::machine::{Detail, Language, Node, Role, Rule, Run, Shape, View};
use crate::source::{BoundedBuffer, Diagnostic, Position, Rejection, Sources};

/// The version of the trace format.
pub const FORMAT: u32 = 1;

/// How much output of unshown steps is kept for the next line.
const MAX_UNSHOWN_OUTPUT: usize = 64 << 20;

/// A trace, with a line for each step.
pub struct Lines {
    language: &'static Language,
    detail: Detail,
    line: Line,
    /// Each rule's name as an element of an array, with its comma.
    quoted_rules: Vec<String>,
    /// What steps that are not shown have printed, until there is a place to put it.
    unshown: BoundedBuffer,
}

/// A line being written. A step's line is put together by hand, since building a `Value` would cost ten steps' time.
#[derive(Default)]
struct Line(Vec<u8>);

impl Line {
    #[inline]
    fn raw(&mut self, json: &str) -> &mut Self {
        self.0.extend_from_slice(json.as_bytes());
        self
    }

    fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.raw(itoa::Buffer::new().format(number))
    }

    fn string(&mut self, text: &str) -> &mut Self {
        // Writing to a Vec cannot fail.
        let _ = serde_json::to_writer(&mut self.0, text);
        self
    }

    /// `is_plain` says that the text needs no escape.
    #[inline]
    fn text(&mut self, text: &str, is_plain: bool) -> &mut Self {
        if is_plain { self.raw("\"").raw(text).raw("\"") } else { self.string(text) }
    }

    fn joined<T>(
        &mut self,
        open: &str,
        items: impl Iterator<Item = T>,
        close: &str,
        mut each: impl FnMut(&mut Self, T),
    ) {
        self.raw(open);
        for (index, item) in items.enumerate() {
            each(self.raw(if index > 0 { "," } else { "" }), item);
        }
        self.raw(close);
    }

    /// Adds `"state"`, and `"omitted"` and `"changed"` where they have something to say.
    fn state(&mut self, view: &View) {
        let root = view.root();
        // Few states need an escape, and one pass over the whole finds that out many bytes at a time.
        let is_plain =
            view.text().bytes().fold(true, |all, byte| all & (byte >= b' ') & (byte != b'"') & (byte != b'\\'));
        let mut is_abbreviated = false;
        self.joined(",\"state\":{", root.parts(), "}", |line, (part, node)| {
            line.raw("\"").raw(part.key).raw("\":");
            let members = node.members().filter(|member| {
                is_abbreviated |= elided(member) > 0;
                elided(member) == 0
            });
            match part.shape {
                Shape::Term => _ = line.text(node.text(), is_plain),
                Shape::List => line.joined("[", members, "]", |line, item| _ = line.text(item.text(), is_plain)),
                Shape::Map => {
                    line.joined("{", members.filter_map(|entry| entry.key_and_value()), "}", |line, (key, value)| {
                        line.text(&ascii(key.text()), is_plain).raw(":").text(value.text(), is_plain);
                    })
                }
            }
        });
        if is_abbreviated {
            let omitted = root.parts().map(|(part, node)| (part, node.members().map(|member| elided(&member)).sum()));
            let omitted = omitted.filter(|&(part, count): &(_, usize)| part.shape != Shape::Term && count > 0);
            self.joined(",\"omitted\":{", omitted, "}", |line, (part, count)| {
                _ = line.text(part.key, true).raw(":").number(count)
            });
        }
        let mut changes = root.changes().peekable();
        if changes.peek().is_some() {
            self.joined(",\"changed\":[", changes, "]", |line, change| _ = line.text(change.text(), is_plain));
        }
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let result = out.write_all(&self.raw("}\n").0);
        self.0.clear();
        result
    }
}

fn elided(member: &Node<'_>) -> usize {
    if let Some(Role::Elided(count)) = member.role { count } else { 0 }
}

/// Keys are ASCII, also those that name a location `ℓ3`.
fn ascii(key: &str) -> Cow<'_, str> {
    if key.is_ascii() {
        return Cow::Borrowed(key);
    }
    key.replace('ℓ', "l").replace(|c: char| !c.is_ascii(), "_").into()
}

impl Lines {
    pub fn new(language: &'static Language, detail: Detail) -> Self {
        let quoted_rules = language.rules.iter().map(|rule| format!("\"{}\",", rule.name)).collect();
        Self { language, detail, line: Line::default(), quoted_rules, unshown: BoundedBuffer::new(MAX_UNSHOWN_OUTPUT) }
    }

    fn take_unshown(&mut self) -> Option<String> {
        let unshown = std::mem::replace(&mut self.unshown, BoundedBuffer::new(MAX_UNSHOWN_OUTPUT));
        let rest =
            if unshown.dropped() > 0 { format!("… and {} more bytes\n", unshown.dropped()) } else { String::new() };
        (!unshown.bytes().is_empty()).then(|| String::from_utf8_lossy(unshown.bytes()).into_owned() + &rest)
    }

    fn add_via(&mut self, step: &Described) {
        self.line.raw(",\"via\":[");
        for rule in &step.via {
            self.line.raw(&self.quoted_rules[rule.index()]);
        }
        self.line.0.pop_if(|last| *last == b',');
        self.line.raw("]");
        if step.via_omitted > 0 {
            self.line.raw(",\"via_omitted\":").number(step.via_omitted);
        }
    }
}

impl Recorder<Described> for Lines {
    fn start(&mut self, run: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        let state = View::of(self.detail, run);
        state.check()?;
        self.line.raw("{\"format\":").number(FORMAT).raw(",\"lang\":").string(self.language.name);
        self.line.raw(",\"step\":0").state(&state);
        self.line.finish(out)
    }

    fn step(&mut self, step: &Described, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.line.raw("{\"step\":").number(step.number).raw(",\"rule\":\"").raw(step.rule.name);
        self.line.raw("\",\"line\":").number(step.position.line).raw(",\"column\":").number(step.position.column);
        if !step.file.is_empty() {
            self.line.raw(",\"file\":").string(&step.file);
        }
        if self.language.has_congruence_rules {
            self.add_via(step);
        }
        self.line.state(&step.state);
        if let Some(unshown) = self.take_unshown() {
            self.line.raw(",\"unshown_output\":").string(&unshown);
        }
        if !output.is_empty() {
            self.line.raw(",\"output\":").string(&String::from_utf8_lossy(output));
        }
        self.line.finish(out)
    }

    fn unshown_output(&mut self, output: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.unshown.push(output);
        Ok(())
    }

    fn end(&mut self, ended: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        let mut end = end(ended);
        end.extend(self.take_unshown().map(|output| ("unshown_output".into(), output.into())));
        writeln!(out, "{}", Value::Object(end))
    }
}

/// The keys of a trace's last line.
pub(super) fn end(End { run, outcome, why, sources }: End<'_, '_>) -> Map<String, Value> {
    let mut end = Map::from_iter([("outcome".into(), outcome.name().into())]);
    match why {
        Some(why) => add_message(&mut end, why, sources),
        None => _ = end.insert("value".into(), outcome.value().into()),
    }
    end.insert("steps".into(), run.steps().into());
    end
}

fn add_message(object: &mut Map<String, Value>, why: &Diagnostic, sources: &Sources) {
    object.insert("message".into(), why.message.as_str().into());
    if let Some(Position { line, column }) = why.stopped_at.or(why.span()).map(|span| sources.position(span)) {
        object.extend([("line".into(), line.into()), ("column".into(), column.into())]);
    }
}

/// The only line of the trace of a program that did not run.
pub fn write_rejection(rejection: &Rejection, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    let outcome = match rejection {
        Rejection::Invalid(_) => "rejected",
        Rejection::Limit(_) => "limit",
        Rejection::Usage(_) => return Ok(()),
    };
    let mut end = Map::from_iter([("format".into(), FORMAT.into()), ("outcome".into(), outcome.into())]);
    if let Some(first) = rejection.diagnostics().first() {
        add_message(&mut end, first, sources);
    }
    end.insert("steps".into(), 0.into());
    writeln!(out, "{}", Value::Object(end))
}

pub fn write_rules(rules: &[&Rule], out: &mut dyn Write) -> io::Result<()> {
    let describe = |rule: &&Rule| {
        let mut object = json!({
            "name": rule.name,
            "origin": rule.origin.name(),
            "premises": rule.form.premises,
            "conclusion": rule.form.conclusion,
            "note": rule.note,
            "step": rule.is_step,
        });
        let form =
            |form: &crate::machine::rule::Form| json!({ "premises": form.premises, "conclusion": form.conclusion });
        if let Some(printed) = &rule.printed {
            object["printed"] = form(printed);
        }
        if !rule.cases.is_empty() {
            object["cases"] = rule.cases.iter().map(form).collect();
        }
        object
    };
    writeln!(out, "{:#}", Value::Array(rules.iter().map(describe).collect()))
}

/// `--stats`. `counts` has a number for each of `rules`; those that never fired are left out.
pub fn write_stats(rules: &[Rule], counts: &[u64], steps: u64, time: Duration, out: &mut dyn Write) -> io::Result<()> {
    let fired = rules.iter().zip(counts).filter(|&(_, &count)| count > 0);
    let rules: Map<String, Value> = fired.map(|(rule, &count)| (rule.name.into(), count.into())).collect();
    writeln!(out, "{}", json!({ "steps": steps, "seconds": time.as_secs_f64(), "rules": rules }))
}
