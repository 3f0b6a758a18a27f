//! States of L3 as people write them: `S ; η ⊢ e ▷ K`, with any part left out.
//!
//! `state` cuts a text into its parts, and `terms` parses each with C0's grammar. `start` makes a first state of them.

mod start;
mod state;
mod terms;
mod why;

pub use start::Start;
pub use why::why_not;

use crate::machine::written::{Difference, Form, Normalised, Renaming, TermId, Typed, Written};
use crate::machine::{Detail, View};
use crate::source::Diagnostic;
use state::{CONTINUATION, CONTROL, ENVIRONMENT, FINAL, HEAP, MODE, Reader, STACK};
use terms::Negation;

pub fn state(text: Typed<'_>) -> Result<Written, Diagnostic> {
    Reader::new(Negation::Folded).state(text)
}

/// Compares a written state with the one that `describe` prints, part by part.
///
/// A part is read from the shortest description that has all of it, so a deep S costs nothing unless it is written.
pub fn compare(describe: impl Fn(&mut View), written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
    let mut views = [Detail::Line, Detail::Screen, Detail::Full].map(View::new);
    'parts: for &(name, term) in &written.parts {
        if written[term].form == Form::Any {
            continue;
        }
        for view in &mut views {
            if view.text().is_empty() {
                describe(view);
            }
            if view.check().is_err() {
                break;
            }
            let Some(text) = printed_part(view, name) else { break };
            if text.contains('…') && view.detail() != Detail::Full {
                continue;
            }
            let text = Normalised::new(text, 0);
            let mut reader = Reader::new(Negation::Folded);
            let is_statement = printed_part(view, MODE) == Some("▶");
            let real = match reader.part(name, text.typed(), is_statement) {
                Ok(real) => real,
                Err(_) if view.detail() != Detail::Full => continue,
                Err(_) => return Err(Difference::should_be(name, written[term].span, text.typed().text)),
            };
            if name != CONTROL || !is_same_negation(written, term, &reader.written, real) {
                written.compare_term(name, term, (&reader.written, real), text.typed(), renaming)?;
            }
            continue 'parts;
        }
        return Err(Difference::should_be("the state", written[term].span, views[0].text()));
    }
    Ok(())
}

fn printed_part<'v>(view: &'v View, name: &str) -> Option<&'v str> {
    let find = |key: &str| view.root().parts().find(|(part, _)| part.key == key).map(|(_, node)| node.text());
    match name {
        MODE => find("expression").map(|_| "▷").or(find("statement").map(|_| "▶")),
        CONTROL => find("expression").or(find("statement")),
        CONTINUATION => find("continuation"),
        ENVIRONMENT => find("environment"),
        STACK => find("stack"),
        HEAP => find("heap").or(Some("·")),
        _ => find("final").filter(|_| name == FINAL),
    }
}

/// `-3` may mean the expression that a trace prints as `-(3)`.
fn is_same_negation(written: &Written, term: TermId, real: &Written, real_term: TermId) -> bool {
    let digits = written[term].label().and_then(|label| label.strip_prefix('-')).filter(|digits| !digits.is_empty());
    let is_negation = real[real_term].label() == Some("-");
    is_negation
        && digits.is_some()
        && matches!(real[real_term].children[..], [operand] if real[operand].label() == digits)
}
