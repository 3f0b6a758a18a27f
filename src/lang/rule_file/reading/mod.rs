//! Reads text by a user's grammar.

mod earley;
mod lexer;
mod table;

use earley::{Chart, Failure};
use lexer::{Lexer, Token};
pub use lexer::{Metavariables, Mode};
use table::{Classes, Table};

use super::grammar::spelling::Spelled;
use super::grammar::{Grammar, SortId, bit};
use super::terms::{Kind, Term};
use crate::machine::Detail;
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Rejection, Span};

pub struct Reader {
    table: Table,
    lexer: Lexer,
}

/// Why a text was not read.
pub enum Unread {
    /// It fits no form. The error is at the first token that cannot stand there.
    NoForm(Diagnostic),
    Other(Rejection),
}

impl From<Unread> for Rejection {
    fn from(unread: Unread) -> Self {
        match unread {
            Unread::NoForm(error) => error.into(),
            Unread::Other(rejection) => rejection,
        }
    }
}

impl Reader {
    /// It reads texts of these sorts.
    pub fn new(grammar: &Grammar, sorts: &[SortId], is_for_rules: bool) -> Result<Self, Diagnostic> {
        Ok(Self { table: Table::new(grammar, sorts, is_for_rules)?, lexer: Lexer::new(grammar) })
    }

    /// Reads a text, which starts at this offset, as the first of the sorts that it fits. Gives that sort too.
    pub fn read(
        &self,
        grammar: &Grammar,
        (text, start): (&str, u32),
        sorts: &[SortId],
        mode: Mode<'_>,
    ) -> Result<(SortId, Term), Unread> {
        let spelled = Spelled::new(text, start);
        let tokens = self.lexer.tokens(grammar, &spelled, mode).map_err(|error| Unread::Other(error.into()))?;
        let mut farthest = 0;
        for &sort in sorts {
            match Chart::new(&self.table, &tokens).parse(grammar, sort) {
                Ok(term) => return Ok((sort, term)),
                Err(Failure::At(token)) => farthest = farthest.max(token),
                Err(Failure::TwoReadings(a, b)) => return Err(Unread::Other(two_readings(grammar, &a, &b).into())),
                Err(Failure::Limit(limit)) => return Err(Unread::Other(limit)),
            }
        }
        let mut expected = Classes::default();
        sorts.iter().for_each(|&sort| _ = expected.add(&Chart::new(&self.table, &tokens).expected_at(sort, farthest)));
        let span = tokens[farthest].span;
        let found = &text[(span.start - start) as usize..(span.end - start) as usize];
        Err(Unread::NoForm(no_form(grammar, &tokens[farthest], found, &expected)))
    }
}

fn no_form(grammar: &Grammar, token: &Token, found: &str, expected: &Classes) -> Diagnostic {
    let found = if found.is_empty() { "end of the text".to_owned() } else { format!("`{}`", clipped(found, 40)) };
    let mut error = Diagnostic::error(format!("syntax error: unexpected {found}"));
    let sorts = (0..grammar.sorts.len()).filter(|&sort| expected.has(table::METAVARIABLE + sort));
    let sorts: Vec<SortId> = sorts.filter(|&sort| !grammar.sorts[sort].name.is_empty()).collect();
    if let Some(&Kind::Metavariable { sort, .. }) = token.leaf.as_ref().map(|leaf| &leaf.kind)
        && !sorts.is_empty()
    {
        let is_widest =
            |&&small: &&SortId| !sorts.iter().any(|&it| grammar.is_subset(small, it) && !grammar.is_subset(it, small));
        let names: Vec<&str> = sorts.iter().filter(is_widest).map(|&it| grammar.sorts[it].name.as_str()).collect();
        let label = format!("this stands for any {}, but here only {} fits", grammar.sorts[sort].name, one_of(&names));
        return error.at(token.span, label);
    }
    let kinds = [(table::INTEGER, "an integer"), (table::NAME, "a name"), (table::LOCATION, "a location")];
    let mut words: Vec<String> = kinds.iter().filter(|it| expected.has(it.0)).map(|it| it.1.to_owned()).collect();
    if sorts.iter().map(|&sort| bit(sort)).sum::<u64>() != 0 {
        words = vec!["a metavariable".to_owned()];
    }
    let terminals = grammar
        .terminals
        .keys()
        .enumerate()
        .filter(|(id, text)| expected.has(table::TERMINAL + id) && !["?", "…"].contains(&text.as_str()));
    words.extend(terminals.map(|(_, text)| format!("`{text}`")));
    words.extend(expected.has(table::END).then(|| "the end".to_owned()));
    if words.len() > 12 {
        words.splice(11.., ["others".to_owned()]);
    }
    error = error.at(token.span, if words.is_empty() { String::new() } else { format!("expected {}", one_of(&words)) });
    error
}

/// Shows the smallest part in which the readings differ.
fn two_readings(grammar: &Grammar, mut a: &Term, mut b: &Term) -> Diagnostic {
    while a.constructor() == b.constructor() {
        let mut differing = a.children().iter().zip(b.children()).filter(|(a, b)| a != b);
        match (differing.next(), differing.next()) {
            (Some(pair), None) if pair.0.span != Span::default() => (a, b) = pair,
            _ => break,
        }
    }
    let [first, second] = [a, b].map(|it| it.text(grammar, Detail::Screen));
    let help = match first == second {
        true => "two alternatives or judgments fit it: change the terminals of one",
        false => "add parentheses, or give the operators a level under `precedence`",
    };
    Diagnostic::error(format!("this has two readings: `{first}` and `{second}`")).at(a.span, "").help(help)
}
