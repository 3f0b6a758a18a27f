//! Tells one bug from another, by what is left of a program after shrinking.

use std::collections::BTreeSet;

use super::difference::Difference;
use crate::source::Diagnostic;

/// Longer ones first, so that `>>` is not taken for `>`.
const OPERATORS: [&str; 22] = [
    "->", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "<", ">", "+", "-", "*", "/", "%", "&", "|", "^", "~", "!",
    "[",
];
const KEYWORDS: [&str; 12] =
    ["while", "for", "assert", "alloc", "struct", "typedef", "call", "goto", "match", "try", "throw", "fn"];

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    stage: &'static str,
    /// The static errors, or else the operators, keywords and built-ins of the program.
    features: BTreeSet<String>,
}

impl Signature {
    pub fn of(difference: &Difference) -> Self {
        let features = match &difference.program.expected.rejection {
            Some(errors) => BTreeSet::from([kinds_of(errors)]),
            None => features(&difference.program.text),
        };
        Self { stage: difference.fault.stage(), features }
    }

    /// Shrinking does not always remove all that a bug can do without, so one program may have more than the other.
    pub fn is_like(&self, other: &Self) -> bool {
        let (one, another) = (&self.features, &other.features);
        self.stage == other.stage
            && one.is_empty() == another.is_empty()
            && (one.is_subset(another) || another.is_subset(one))
    }
}

/// What static errors say, without the names and types that they quote.
pub fn kinds_of(errors: &[Diagnostic]) -> String {
    let words = errors.iter().flat_map(|it| [&it.message].into_iter().chain(it.labels.first().map(|label| &label.1)));
    words.flat_map(|text| text.split('`').step_by(2)).collect()
}

fn features(text: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for line in text.lines().filter(|line| !line.starts_with("func ")) {
        let code = line.split("//").next().unwrap_or_default();
        // A minus directly before a digit is part of a constant.
        let mut rest = ('0'..='9').fold(code.to_owned(), |code, digit| code.replace(&format!("-{digit}"), "0"));
        for operator in OPERATORS {
            found.extend(rest.contains(operator).then(|| operator.to_owned()));
            rest = rest.replace(operator, " ");
        }
        let is_built_in = |word: &str| word.starts_with(char::is_uppercase) && !word.starts_with("Print");
        let words = rest.split(|c: char| !c.is_alphanumeric());
        found.extend(words.filter(|word| KEYWORDS.contains(word) || is_built_in(word)).map(str::to_owned));
    }
    found
}
