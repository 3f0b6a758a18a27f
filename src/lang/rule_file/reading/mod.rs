//! Reads text by a user's grammar.

mod earley;
mod lexer;
mod table;

use earley::{Chart, Failure};
pub use lexer::Metavariables;
use lexer::{Lexer, Token};
use table::{Classes, Table};

use super::grammar::spelling::{Edit, Spelled};
use super::grammar::{Grammar, INTEGER, LOCATION, NAME, SortId, Usage};
use super::terms::{Factory, Kind, Term};
use crate::machine::{Detail, Limits};
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Rejection, Span};

/// A text, and its offset among the sources.
pub type Text<'t> = (&'t str, u32);

pub struct Reader {
    usage: Usage,
    table: Table,
    lexer: Lexer,
    /// What each abbreviation stands for.
    pub meanings: Vec<Term>,
    /// See `Base::respell`.
    pub respell: fn(&str) -> Vec<Edit>,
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

impl From<Unread> for Diagnostic {
    fn from(unread: Unread) -> Self {
        Rejection::from(unread).diagnostics()[0].clone()
    }
}

impl Reader {
    /// It reads texts of these sorts.
    pub fn new(grammar: &Grammar, sorts: &[SortId], usage: Usage, meanings: Vec<Term>) -> Result<Self, Diagnostic> {
        let (table, lexer) = (Table::new(grammar, sorts, usage)?, Lexer::new(grammar, usage));
        Ok(Self { usage, table, lexer, meanings, respell: |_| Vec::new() })
    }

    /// Reads a text as the first of the sorts that it fits, and gives that sort too.
    pub fn read(
        &self,
        grammar: &Grammar,
        text: Text<'_>,
        sorts: &[SortId],
        slots: &mut Metavariables,
    ) -> Result<(SortId, Term), Unread> {
        let (sort, terms) = self.readings(grammar, text, sorts, slots)?;
        match &terms[..] {
            [a, b] => Err(Unread::Other(two_readings(grammar, a, b).into())),
            _ => Ok((sort, terms[0].clone())),
        }
    }

    /// The same for a text that may have two readings.
    pub fn readings(
        &self,
        grammar: &Grammar,
        (text, start): Text<'_>,
        sorts: &[SortId],
        slots: &mut Metavariables,
    ) -> Result<(SortId, Vec<Term>), Unread> {
        let (spelled, factory) = (Spelled::new(text, start), &mut Factory::new(grammar, Limits::default()));
        let edits = (self.respell)(&spelled.text);
        let spelled = spelled.edited(edits);
        let tokens = self.lexer.tokens(&spelled, slots, factory).map_err(|error| Unread::Other(error.into()))?;
        let (chart, mut farthest) = (|| Chart::new(&self.table, &tokens, &self.meanings), 0);
        for &sort in sorts {
            match chart().parse(factory, sort) {
                Ok(terms) => return Ok((sort, terms)),
                Err(Failure::At(token)) => farthest = farthest.max(token),
                Err(Failure::Limit(limit)) => return Err(Unread::Other(limit)),
            }
        }
        let mut expected = Classes::default();
        sorts.iter().for_each(|&sort| _ = expected.add(&chart().expected_at(sort, farthest)));
        let span = tokens[farthest].span;
        let found = &text[(span.start - start) as usize..(span.end - start) as usize];
        Err(Unread::NoForm(no_form(grammar, &tokens[farthest], found, &expected, self.usage)))
    }
}

fn no_form(grammar: &Grammar, token: &Token, found: &str, expected: &Classes, usage: Usage) -> Diagnostic {
    let found = if found.is_empty() { "end of the text".to_owned() } else { format!("`{}`", clipped(found, 40)) };
    let mut error = Diagnostic::error(format!("syntax error: unexpected {found}"));
    let sorts =
        (0..grammar.sorts.len()).filter(|&sort| usage == Usage::RULES && expected.has(table::METAVARIABLE + sort));
    let sorts: Vec<SortId> = sorts.filter(|&sort| !grammar.sorts[sort].name.is_empty()).collect();
    if let Some(&Kind::Metavariable { sort, .. }) = token.leaves.first().map(|leaf| &leaf.term.kind)
        && !sorts.is_empty()
    {
        let is_widest =
            |&&small: &&SortId| !sorts.iter().any(|&it| grammar.is_subset(small, it) && !grammar.is_subset(it, small));
        let names: Vec<&str> = sorts.iter().filter(is_widest).map(|&it| grammar.sorts[it].name.as_str()).collect();
        let label = format!("this stands for any {}, but here only {} fits", grammar.sorts[sort].name, one_of(&names));
        return error.at(token.span, label);
    }
    let kinds = [(INTEGER, "an integer"), (NAME, "a name"), (LOCATION, "a location")];
    let mut words: Vec<String> = kinds.iter().filter(|it| expected.has(it.0)).map(|it| it.1.to_owned()).collect();
    if !sorts.is_empty() {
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
