//! What a written state may have because programs have it: layout, empty blocks and type annotations.

use std::ops::Range;

use logos::Logos;
use rustc_hash::FxHashSet;

use super::lexer::{Layout, Token};
use super::names::FIRST_NAMES;
use super::tree::BinaryOp;
use crate::lang::rule_file::{self, Edit};

type Located<'s> = (Token<'s>, Range<usize>);

/// The edits after which the rule file's grammar reads a text as Spark's own would.
pub fn respell(text: &str) -> Vec<Edit> {
    let mut tokens = Vec::new();
    for (token, range) in Token::lexer(text).spanned() {
        let token = token.unwrap_or(match &text[range.clone()] {
            "{" | "⟨" | "⦅" => Token::OpenParen,
            "}" | "⟩" | "⦆" => Token::CloseParen,
            notation => Token::Name(notation),
        });
        tokens.push((token, range));
    }
    let mut edits = rule_file::subscripts(text, &['ℓ', 'ρ']);
    separators(text, &tokens, &mut edits);
    tokens.retain(|(token, _)| !matches!(token, Token::Newline | Token::Semicolon));
    omissions(text, &tokens, &mut edits);
    bare_values(text, &tokens, &mut edits);
    edits
}

/// Leaves a `;` between two statements, and no other.
fn separators(text: &str, tokens: &[Located<'_>], edits: &mut Vec<Edit>) {
    // The statements of a state have lines, though its angles are brackets.
    let tokens = &tokens[usize::from(text.trim_start().starts_with('⟨')).min(tokens.len())..];
    let layout = Layout::new(tokens.iter().map(|(token, range)| Ok((range.start, *token, range.end))));
    let kept: FxHashSet<usize> = layout.flatten().filter(|it| it.1 == Token::Semicolon).map(|it| it.0).collect();
    for (token, range) in tokens {
        let follows_table = || text[..range.start].trim_end().ends_with(',');
        match (token, kept.contains(&range.start) && !follows_table()) {
            (Token::Newline, true) => edits.push((range.end..range.end, ";")),
            (Token::Semicolon, false) => edits.push((range.clone(), " ")),
            _ => {}
        }
    }
}

/// Fills empty blocks, and drops what has no meaning.
fn omissions(text: &str, tokens: &[Located<'_>], edits: &mut Vec<Edit>) {
    use Token::*;
    for at in 0..tokens.len() {
        match &tokens[at..] {
            [(Do | Else, block), (End | Else, _), ..] => edits.push((block.end..block.end, " skip ")),
            [(Comma, comma), (_, next), ..] if &text[next.clone()] == "}" => edits.push((comma.clone(), " ")),
            [(CloseParen, _), (OpenBracket, open), (CloseBracket, close), (Do | Arrow, _), ..] => {
                edits.push((open.start..close.end, " "));
            }
            [(Colon, colon), rest @ ..] if let [.., last] = type_at(rest) => edits.push((colon.start..last.1.end, " ")),
            [(CloseParen | CloseBracket, _), (Arrow, arrow), rest @ ..]
                if let Some((Do, body)) = rest.get(type_at(rest).len()) =>
            {
                edits.push((arrow.start..body.start, " "));
            }
            _ => {}
        }
    }
}

/// The tokens of the type that comes first, such as `List<Int>`.
fn type_at<'t, 's>(tokens: &'t [Located<'s>]) -> &'t [Located<'s>] {
    let mut depth = 0;
    for (at, (token, _)) in tokens.iter().enumerate() {
        depth += match token {
            Token::Operator(BinaryOp::Less) => 1,
            Token::Operator(BinaryOp::Greater) if depth > 0 => -1,
            Token::Operator(BinaryOp::ShiftRight) if depth > 1 => -2,
            Token::Name(_) if depth > 0 || at == 0 => 0,
            Token::Comma if depth > 0 => 0,
            _ => return &tokens[..at],
        };
    }
    tokens
}

/// In a table, `print` is `<print>`, `0..<2` is `<0..<2>`, and `@xs` names a list.
fn bare_values(text: &str, tokens: &[Located<'_>], edits: &mut Vec<Edit>) {
    use Token::*;
    let mut is_in_list = false;
    for (at, (token, range)) in tokens.iter().enumerate() {
        let before = text[..range.start].trim_end();
        let follows_key = before.ends_with('↦') || before.ends_with("|->");
        let is_value = follows_key || is_in_list && before.ends_with(['[', ',']);
        let value = match &tokens[at..] {
            [(Name(x), _), ..] if is_value && FIRST_NAMES.iter().any(|(name, _)| name == x) => range.clone(),
            [(Integer(_), _), (Operator(BinaryOp::Until | BinaryOp::Through), _), (Integer(_), bound), ..]
                if is_value && is_in_list =>
            {
                range.start..bound.end
            }
            [(Name("@"), _), (Name(_), _), ..] => {
                edits.push((range.clone(), "a_"));
                continue;
            }
            _ => {
                is_in_list = if *token == OpenBracket { follows_key } else { is_in_list && *token != CloseBracket };
                continue;
            }
        };
        edits.extend([(value.start..value.start, "<"), (value.end..value.end, "> ")]);
    }
}
