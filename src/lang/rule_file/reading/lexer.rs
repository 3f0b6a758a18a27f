//! Cuts a text into tokens. A token may belong to several classes: `<` may be less-than or `⟨`.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::table::{END, METAVARIABLE, TERMINAL};
use crate::lang::rule_file::grammar::spelling::{Spelled, is_in_word, word};
use crate::lang::rule_file::grammar::{Grammar, INTEGER, LITERAL, LOCATION, NAME, Usage};
use crate::lang::rule_file::terms::{Factory, Kind, Term};
use crate::machine::tree::Literal;
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Span, syntax};

/// Reading a longer integer would take seconds.
const MAX_DIGITS: usize = 100_000;

/// The metavariables of a rule or an answer. The place of each is its slot.
pub type Metavariables = IndexSet<String>;

pub struct Token {
    pub classes: SmallVec<[u16; 4]>,
    /// What it may stand for, other than terminals.
    pub leaves: SmallVec<[Leaf; 1]>,
    pub span: Span,
}

pub struct Leaf {
    pub class: usize,
    pub term: Term,
    pub weight: i32,
}

/// A leaf that a text may begin with: its length, its class, itself and its weight.
type Candidate = (usize, usize, Kind, i32);

pub struct Lexer {
    usage: Usage,
    longest_spelling: usize,
    /// The terminals after which a minus is an operator.
    operand_ends: FxHashSet<usize>,
}

impl Lexer {
    pub fn new(grammar: &Grammar, usage: Usage) -> Self {
        Self {
            usage,
            longest_spelling: grammar.spellings.keys().map(String::len).max().unwrap_or(0).min(80),
            operand_ends: (0..grammar.terminals.len()).filter(|&it| grammar.ends_operand(it)).collect(),
        }
    }

    /// The last token is the end.
    pub fn tokens(
        &self,
        spelled: &Spelled,
        slots: &mut Metavariables,
        factory: &mut Factory<'_>,
    ) -> Result<Vec<Token>, Diagnostic> {
        let (grammar, mut tokens) = (factory.grammar, Vec::new());
        let (mut end, mut follows_operand) = (0, false);
        loop {
            let mut rest = spelled.text[end..].trim_start();
            while let Some(after) = self.after_comment(grammar, rest) {
                rest = after.trim_start();
            }
            if rest.is_empty() {
                let span =
                    tokens.last().map_or(spelled.span(0, 0), |last: &Token| Span { start: last.span.end, ..last.span });
                tokens.push(Token { classes: smallvec![END as u16], leaves: smallvec![], span });
                return Ok(tokens);
            }
            let start = spelled.text.len() - rest.len();
            // `<at 0 of <0..<2>>` ends in two brackets, where `a >> 1` and `a>>1` are shifts.
            let closes_twice = start == end
                && rest
                    .strip_prefix(">>")
                    .is_some_and(|after| !after.starts_with(|c| is_in_word(c) || c == '(' || c == '='))
                && grammar.keys.contains_key("<□>");
            let (terminal_length, mut terminals) = self.terminals(grammar, if closes_twice { ">" } else { rest });
            let mut leaves = self.leaves(grammar, rest, follows_operand, terminal_length, slots);
            let length = leaves.iter().map(|it| it.0).fold(terminal_length, usize::max);
            if length == 0 {
                return Err(match word(rest).len() {
                    0 => syntax::stray_character(
                        rest.chars().next().unwrap_or_default(),
                        spelled.span(start, start).start as usize,
                    ),
                    length => no_metavariable(grammar, &rest[..length], spelled.span(start, start + length)),
                });
            }
            leaves.retain(|it| it.0 == length);
            terminals.retain(|_| terminal_length == length);
            end = start + length;
            let span = spelled.span(start, end);
            follows_operand = terminals.is_empty() || terminals.iter().any(|it| self.operand_ends.contains(it));
            let classes = terminals.iter().map(|it| TERMINAL + it).chain(leaves.iter().map(|it| it.1));
            let classes = classes.map(|class| class as u16).collect();
            let leaves = leaves.into_iter().map(|(_, class, kind, weight)| Leaf {
                class,
                term: factory.leaf(kind, span),
                weight,
            });
            tokens.push(Token { classes, leaves: leaves.collect(), span });
        }
    }

    /// What follows the comment that a text begins with.
    fn after_comment<'t>(&self, grammar: &Grammar, text: &'t str) -> Option<&'t str> {
        match text.split_at_checked(2)? {
            (opening, _) if grammar.spellings.contains_key(opening) => None,
            ("//", rest) => Some(rest.split_once('\n').map_or("", |(_, after)| after)),
            ("/*", rest) if self.usage == Usage::ANSWERS => Some(rest.split_once("*/")?.1),
            _ => None,
        }
    }

    /// The length of the longest terminal at the start of a text, and what it may mean.
    fn terminals(&self, grammar: &Grammar, text: &str) -> (usize, SmallVec<[usize; 4]>) {
        for length in (1..=self.longest_spelling.min(text.len())).rev() {
            let Some((spelling, rest)) = text.split_at_checked(length) else { continue };
            let Some(terminals) = grammar.spellings.get(spelling) else { continue };
            if spelling == ">=" && rest.starts_with('>') {
                // It is `⟩⇓`.
                continue;
            }
            let is_word = spelling.ends_with(is_in_word);
            // `print` and `mod` are names like any other in a program.
            let is_own = |id: usize| grammar.terminal(id) == spelling && grammar.terminals[id];
            let is_reserved = |id: &usize| self.usage != Usage::PROGRAMS || !is_word || is_own(*id);
            let mut terminals: SmallVec<_> = terminals.iter().copied().filter(is_reserved).collect();
            // LaTeX prints a grammar's `->` as an arrow too.
            if spelling == "→" && self.usage == Usage::ANSWERS {
                let typed = grammar.spellings.get("->").into_iter().flatten();
                terminals.extend(typed.filter(|&&id| grammar.terminal(id) == "->").copied());
                terminals.dedup();
            }
            let splits_a_word = is_word && rest.starts_with(is_in_word);
            if !terminals.is_empty() && !splits_a_word {
                return (length, terminals);
            }
        }
        (0, smallvec![])
    }

    /// What a text may begin with, other than terminals. The longest of those has `terminal` bytes.
    fn leaves(
        &self,
        grammar: &Grammar,
        text: &str,
        follows_operand: bool,
        terminal: usize,
        slots: &mut Metavariables,
    ) -> SmallVec<[Candidate; 2]> {
        if let Some(leaf) = number(grammar, text, follows_operand).or_else(|| quoted(grammar, text, self.usage)) {
            return smallvec![leaf];
        }
        let mut leaves = SmallVec::new();
        let name = name(grammar, text);
        if self.usage != Usage::PROGRAMS
            && let Some((length, sort, name)) = grammar.metavariable(text)
            && (length > terminal || self.usage == Usage::ANSWERS)
        {
            let is_letter = grammar.letters.iter().any(|letter| name.starts_with(letter));
            let weight = if self.usage == Usage::RULES {
                0
            } else if is_letter {
                1
            } else {
                -2
            };
            let slot = slots.insert_full(name.clone()).0;
            leaves.push((length, METAVARIABLE + sort, Kind::Metavariable { name: name.into(), sort, slot }, weight));
        }
        if self.usage == Usage::RULES || name.is_empty() {
            return leaves;
        }
        let prefix = grammar.location_prefix();
        let typed = name.strip_prefix('l').filter(|_| self.usage == Usage::ANSWERS && prefix == "ℓ");
        let digits = name.strip_prefix(prefix).or(typed).filter(|_| grammar.leaves[LOCATION] != 0);
        let location = digits.and_then(|digits| digits.parse::<u32>().ok());
        leaves.extend(location.map(|number| (name.len(), LOCATION, Kind::Location(number.into()), 2)));
        // `la` may name a location too, where nothing else fits.
        if let Some(&sort) = grammar.metavariables.get(prefix).filter(|_| typed.is_some() && leaves.is_empty()) {
            let kind = Kind::Metavariable { name: name.into(), sort, slot: slots.insert_full(name.to_owned()).0 };
            leaves.push((name.len(), METAVARIABLE + sort, kind, -9));
        }
        // A program's own names may be words of the notation.
        let is_taken = name.len() <= terminal || location.is_some();
        if !is_taken || self.usage == Usage::ANSWERS && name != "_" {
            leaves.push((name.len(), NAME, Kind::Name(name.replace('\'', "′").into()), if is_taken { -2 } else { 0 }));
        }
        leaves
    }
}

/// The name at the start of a text. It ends in a letter or a digit, whatever else it may hold.
fn name<'t>(grammar: &Grammar, text: &'t str) -> &'t str {
    let is_location = word(text).strip_prefix('l').is_some_and(|digits| digits.parse::<u32>().is_ok());
    let is_pointer = is_location && text[word(text).len()..].starts_with('-');
    if grammar.name_characters.is_empty()
        || is_pointer
        || text.starts_with(|c: char| ".-".contains(c) || c.is_ascii_digit())
    {
        return word(text);
    }
    let end = text.find(|c| !is_in_word(c) && !grammar.name_characters.contains(c)).unwrap_or(text.len());
    let name = text[..end].trim_end_matches(|c| !is_in_word(c));
    if name.len() > word(text).len() { name } else { word(text) }
}

fn number(grammar: &Grammar, text: &str, follows_operand: bool) -> Option<Candidate> {
    let sign = usize::from(text.starts_with('-') && !follows_operand);
    let digits = |from: usize, radix| text[from..].chars().take(MAX_DIGITS).take_while(|c| c.is_digit(radix)).count();
    let mut end = Some(sign + digits(sign, 10)).filter(|&end| end > sign)?;
    let radix = match text.get(sign..sign + 2) {
        Some("0x" | "0X") => 16,
        Some("0b" | "0B") => 2,
        _ => 10,
    };
    if radix != 10 && digits(sign + 2, radix) > 0 {
        end = sign + 2 + digits(sign + 2, radix);
        let n = num_bigint::BigInt::parse_bytes(&text.as_bytes()[sign + 2..end], radix)?;
        return Some((end, INTEGER, Kind::Int(if sign == 1 { -n } else { n }), 0));
    }
    let (whole, class) = (end, LITERAL + Literal::Decimal as usize);
    for mark in [".", "e", "e-", "e+", "E", "E-", "E+"].into_iter().filter(|_| grammar.leaves[class] != 0) {
        if text[end..].starts_with(mark) && digits(end + mark.len(), 10) > 0 {
            end += mark.len() + digits(end + mark.len(), 10);
        }
    }
    Some(match end > whole {
        true => {
            (end, class, Kind::Literal(Literal::Decimal, format!("{:?}", text[..end].parse::<f64>().ok()?).into()), 0)
        }
        false => (end, INTEGER, Kind::Int(text[..end].parse().ok()?), 0),
    })
}

/// A string or a character. In a rule, a name stands in backquotes, or in quotes if the grammar has no strings.
fn quoted(grammar: &Grammar, text: &str, usage: Usage) -> Option<Candidate> {
    let quote = text.chars().next()?;
    let literal =
        [('"', Literal::String), ('\'', Literal::Character)].into_iter().find(|it| it.0 == quote).map(|it| it.1);
    let literal = literal.filter(|&it| grammar.leaves[LITERAL + it as usize] != 0);
    if literal.is_none() && !(usage == Usage::RULES && matches!(quote, '"' | '`')) {
        return None;
    }
    let (mut content, mut characters) = (String::new(), text.char_indices().skip(1));
    let end = loop {
        content.push(match characters.next()? {
            (at, c) if c == quote => break at + 1,
            (_, '\n') => return None,
            (_, '\\') => match characters.next()?.1 {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                '0' => '\0',
                'u' => {
                    let digits: String = characters.by_ref().map(|it| it.1).take_while(|&c| c != '}').take(7).collect();
                    char::from_u32(u32::from_str_radix(digits.strip_prefix('{')?, 16).ok()?)?
                }
                c => c,
            },
            (_, c) => c,
        });
    };
    Some(match literal {
        Some(literal) => (end, LITERAL + literal as usize, Kind::Literal(literal, content.into()), 0),
        None => (end, NAME, Kind::Name(content.into()), 0),
    })
}

fn no_metavariable(grammar: &Grammar, word: &str, span: Span) -> Diagnostic {
    let mut known: Vec<&str> = grammar.metavariables.keys().map(String::as_str).collect();
    known.sort_unstable();
    let word = clipped(word, 40);
    let help =
        format!("a metavariable is {}, with any digits and primes; declare others under `syntax`", one_of(&known));
    let error = Diagnostic::error(format!("`{word}` is neither a metavariable nor a terminal")).at(span, "");
    error.help(format!("{help}\nfor the name {word} itself, write `{word}` in backquotes"))
}
