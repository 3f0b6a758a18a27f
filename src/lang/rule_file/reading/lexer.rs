//! Cuts a text into tokens. A token may belong to several classes: `<` may be less-than or `⟨`.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::table::{END, INTEGER, LOCATION, METAVARIABLE, NAME, TERMINAL};
use crate::lang::rule_file::grammar::Grammar;
use crate::lang::rule_file::grammar::spelling::{Spelled, is_in_word, word};
use crate::lang::rule_file::terms::{Factory, Kind, Term};
use crate::machine::Limits;
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Span, syntax};

/// Reading a longer integer would take seconds.
const MAX_DIGITS: usize = 100_000;

/// The metavariables of a rule. The place of each is its slot.
pub type Metavariables = IndexSet<String>;

/// What a word means that is no terminal.
pub enum Mode<'m> {
    /// A name.
    Program,
    /// The same, but `l1` is the location ℓ1.
    State,
    Rule(&'m mut Metavariables),
}

pub struct Token {
    pub classes: SmallVec<[u16; 4]>,
    /// What it stands for, if it is no terminal.
    pub leaf: Option<Term>,
    pub span: Span,
}

pub struct Lexer {
    longest_spelling: usize,
    /// The terminals after which a minus is an operator.
    operand_ends: FxHashSet<usize>,
}

impl Lexer {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            longest_spelling: grammar.spellings.keys().map(String::len).max().unwrap_or(0).min(80),
            operand_ends: (0..grammar.terminals.len()).filter(|&it| grammar.ends_operand(it)).collect(),
        }
    }

    /// The last token is the end.
    pub fn tokens(&self, grammar: &Grammar, spelled: &Spelled, mut mode: Mode<'_>) -> Result<Vec<Token>, Diagnostic> {
        let (mut tokens, mut factory) = (Vec::new(), Factory::new(grammar, Limits::default()));
        let (mut end, mut follows_operand) = (0, false);
        let is_rule = matches!(mode, Mode::Rule(_));
        loop {
            let mut rest = spelled.text[end..].trim_start();
            while rest.starts_with("//") && !grammar.spellings.contains_key("//") {
                rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
            }
            if rest.is_empty() {
                let last =
                    tokens.last().map_or(spelled.span(0, 0), |last: &Token| Span { start: last.span.end, ..last.span });
                tokens.push(Token { classes: smallvec![END as u16], leaf: None, span: last });
                return Ok(tokens);
            }
            let start = spelled.text.len() - rest.len();
            let (terminal_length, terminals) = self.terminals(grammar, rest, is_rule);
            let is_terminal = |length: usize| terminal_length >= length;
            let leaf = leaf(grammar, rest, follows_operand, &mut mode, is_terminal);
            end = start + leaf.as_ref().map_or(terminal_length, |it| it.0);
            if end == start {
                let length = word(rest).len();
                let first = rest.chars().next().unwrap_or_default();
                return Err(match length {
                    0 => syntax::stray_character(first, spelled.span(start, start).start as usize),
                    _ => no_metavariable(grammar, &rest[..length], spelled.span(start, start + length)),
                });
            }
            let span = spelled.span(start, end);
            let terminals = terminals.into_iter().filter(|_| terminal_length == end - start);
            let mut classes: SmallVec<_> = terminals.clone().map(|it| (TERMINAL + it) as u16).collect();
            follows_operand = leaf.is_some() || terminals.clone().any(|it| self.operand_ends.contains(&it));
            classes.extend(leaf.as_ref().map(|it| it.1 as u16));
            tokens.push(Token { classes, leaf: leaf.map(|it| factory.leaf(it.2, span)), span });
        }
    }

    /// The length of the longest terminal at the start of a text, and what it may mean.
    fn terminals(&self, grammar: &Grammar, text: &str, is_rule: bool) -> (usize, SmallVec<[usize; 4]>) {
        for length in (1..=self.longest_spelling.min(text.len())).rev() {
            let Some((spelling, rest)) = text.split_at_checked(length) else { continue };
            let Some(terminals) = grammar.spellings.get(spelling) else { continue };
            let is_word = spelling.ends_with(is_in_word);
            // `print` and `mod` are names like any other in a program.
            let is_reserved =
                |id: &usize| is_rule || !is_word || grammar.terminal(*id) == spelling && grammar.terminals[*id];
            let terminals: SmallVec<_> = terminals.iter().copied().filter(is_reserved).collect();
            if !terminals.is_empty() && !(is_word && rest.starts_with(is_in_word)) {
                return (length, terminals);
            }
        }
        (0, smallvec![])
    }
}

/// The integer, name, location or metavariable at the start of a text: its length, its class and itself.
fn leaf(
    grammar: &Grammar,
    text: &str,
    follows_operand: bool,
    mode: &mut Mode<'_>,
    is_terminal: impl Fn(usize) -> bool,
) -> Option<(usize, usize, Kind)> {
    let sign = usize::from(text.starts_with('-') && !follows_operand);
    let digits = text[sign..].bytes().take(MAX_DIGITS).take_while(u8::is_ascii_digit).count();
    if digits > 0 && !is_terminal(sign + digits + 1) {
        return Some((sign + digits, INTEGER, Kind::Int(text[..sign + digits].parse().ok()?)));
    }
    let word = word(text);
    if let Mode::Rule(slots) = mode {
        if let Some((name, _)) = text.strip_prefix('"').and_then(|quoted| quoted.split_once('"')) {
            return Some((name.len() + 2, NAME, Kind::Name(name.into())));
        }
        let (length, sort, name) = grammar.metavariable(text).filter(|it| !is_terminal(it.0))?;
        let slot = slots.insert_full(name.clone()).0;
        return Some((length, METAVARIABLE + sort, Kind::Metavariable { name: name.into(), sort, slot }));
    }
    let number = word.strip_prefix('ℓ').or(word.strip_prefix('l').filter(|_| matches!(mode, Mode::State)));
    match number.filter(|_| grammar.locations != 0).and_then(|digits| digits.parse::<u32>().ok()) {
        Some(number) => Some((word.len(), LOCATION, Kind::Location(number.into()))),
        None if is_terminal(word.len()) => None,
        None => Some((word.len(), NAME, Kind::Name(word.replace('\'', "′").into()))),
    }
}

fn no_metavariable(grammar: &Grammar, word: &str, span: Span) -> Diagnostic {
    let mut known: Vec<&str> = grammar.metavariables.keys().map(String::as_str).collect();
    known.sort_unstable();
    let word = clipped(word, 40);
    let help =
        format!("a metavariable is {}, with any digits and primes; declare others under `syntax`", one_of(&known));
    let error = Diagnostic::error(format!("`{word}` is neither a metavariable nor a terminal")).at(span, "");
    error.help(format!("{help}\nfor the name {word} itself, write \"{word}\""))
}
