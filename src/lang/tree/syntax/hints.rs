//! What to write instead, for those who come from a language with another syntax.

use crate::source::{Diagnostic, SourceFile};

/// Longer symbols come before their prefixes.
#[rustfmt::skip]
const OPERATORS: &[(&str, &str)] = &[
    ("==", "(Eq a b)"), ("!=", "(Not (Eq a b))"), ("<=", "(Not (GreaterThan a b))"), (">=", "(Not (LessThan a b))"),
    ("&&", "(And a b)"), ("||", "(Or a b)"), ("+", "(Add a b)"), ("-", "(Sub a b)"), ("*", "(Mul a b)"),
    ("/", "(Div a b)"), ("%", "(Sub a (Mul (Div a b) b))"), ("<", "(LessThan a b)"), (">", "(GreaterThan a b)"),
    ("!", "(Not a)"),
];

/// Adds a hint to an error of the lexer or the parser, by what stands at its place.
pub fn with_hint(error: Diagnostic, file: &SourceFile) -> Diagnostic {
    let Some(span) = error.span().filter(|_| error.help.is_none() && error.message.starts_with("syntax error")) else {
        return error;
    };
    let (before, rest) = file.text.split_at(span.start as usize - file.base);
    match hint(before, file.text_of(span), rest, &error.message) {
        Some(hint) => error.help(hint),
        None => error,
    }
}

fn hint(before: &str, token: &str, rest: &str, message: &str) -> Option<String> {
    let is_after_open = before.trim_end().ends_with('(');
    let is_call = before.strip_suffix('(').is_some_and(|it| it.ends_with(char::is_alphanumeric));
    let is_one_too_many = message.contains("expected the end of the file");
    let hint = if ["//", "/*", "#", "--"].iter().any(|comment| rest.starts_with(comment)) {
        "a comment starts with `;` and ends with its line"
    } else if let Some((symbol, form)) =
        OPERATORS.iter().find(|(symbol, _)| token.len() == 1 && rest.starts_with(symbol))
    {
        return Some(format!("there are no operator symbols: `{symbol}` is written `{form}`"));
    } else if is_call || token == "," {
        "the constructor stands inside the parentheses, and there are no commas: `(Add (Int 1) (Int 2))`"
    } else if token == "=" {
        "there is no assignment: `(let name term)` names a term, and `(Write p e)` changes a cell"
    } else if token == "[" {
        "a tuple is built as `(Concat Parallel (Single a) (Single b))`, and `(Get e 0)` takes an element"
    } else if token == "{" {
        "there are no blocks: `(Concat Sequential a b)` runs a and then b"
    } else if token == "let" {
        "`(let name term)` stands only at the top of the file; inside a term, `(Let i o)` makes the value of i the `Arg` of o"
    } else if token == "(" && is_after_open {
        "each pair of parentheses starts with a constructor, so drop one pair"
    } else if token == "(" && is_one_too_many {
        "a file is one expression: `(Concat Sequential a b)` runs a and then b"
    } else if token == ")" && is_one_too_many {
        "this `)` closes nothing"
    } else if token.parse::<i64>().is_ok() {
        return Some(format!("as an expression, {token} is `(Int {token})`, and a sum is `(Add a b)`"));
    } else if token.contains('.') && token.parse::<f64>().is_ok() {
        "the only numbers are integers"
    } else {
        return None;
    };
    Some(hint.to_owned())
}
