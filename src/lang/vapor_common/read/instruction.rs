//! Instructions in one spelling, so that a written one can be compared with the program's as text.

use logos::Logos;

use crate::lang::vapor_common::syntax::lexer::Token;

/// The tokens of some code, each followed by a blank. Comments, commas and the marks `:` and `$` are left out, `[p+0]`
/// is `[p]`, and `call f()` is `call f`.
pub fn canonical(code: &str) -> String {
    let mut words: Vec<String> = Vec::new();
    for (token, range) in Token::lexer(code).spanned() {
        let last = words.last().map_or("", String::as_str);
        let word = match token {
            Ok(Token::Comma | Token::Newline) => continue,
            Ok(Token::CloseParen) if last == "(" => {
                words.pop();
                continue;
            }
            Ok(Token::Integer(c)) if last == "+" || last == "-" => {
                let c = if last == "-" { c.wrapping_neg() } else { c };
                words.pop();
                if c == 0 {
                    continue;
                }
                c.to_string()
            }
            Ok(Token::Integer(c)) => c.to_string(),
            Ok(Token::LabelUse(name) | Token::LabelDefinition(name)) => name.to_owned(),
            Ok(Token::Register(name)) => name[1..].to_owned(),
            _ => code.get(range).unwrap_or_default().to_owned(),
        };
        words.push(word);
    }
    words.into_iter().map(|word| word + " ").collect()
}

#[cfg(test)]
mod tests {
    use super::canonical;

    #[test]
    fn only_spelling_is_evened_out() {
        for (one, other) in [("$t0{x} = [$t1+0]", "t0=[t1]"), ("x = [p - 4]", "x=[p-4]"), ("call :F()", "call F")] {
            assert_eq!(canonical(one), canonical(other));
        }
        for (one, other) in
            [("Add(1 23)", "Add(12 3)"), ("x = [p+4]", "x = [p - 4]"), ("Error(\"a b\")", "Error(\"ab\")")]
        {
            assert_ne!(canonical(one), canonical(other));
        }
    }
}
