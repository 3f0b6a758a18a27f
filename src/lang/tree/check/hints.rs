//! What to write instead of a term that no constructor fits.

use super::builder::{Item, Operand};

/// Words of other languages, in lower case.
#[rustfmt::skip]
const FOREIGN: &[(&[&str], &str)] = &[
    (&["while", "for", "loop", "do"], "the only loop is `(DoWhile input body)`, whose body gives `[pred, v]`"),
    (&["seq", "begin", "block", "progn"], "`(Concat Sequential a b)` runs a and then b"),
    (&["return", "ret"], "a function's result is the value of its body, so write the expression alone"),
    (&["tuple", "list", "pair"], "a tuple is built as `(Concat Parallel (Single a) (Single b))`"),
    (&["mod", "rem"], "the remainder is `(Sub a (Mul (Div a b) b))`"),
    (&["neg", "minus"], "`(Sub a b)` subtracts, and `(Sub (Int 0) a)` negates"),
    (&["plus"], "it is `(Add a b)`"),
    (&["times", "mult"], "it is `(Mul a b)`"),
    (&["lt", "less"], "it is `(LessThan a b)`"),
    (&["gt", "greater"], "it is `(GreaterThan a b)`"),
    (&["equal", "equals"], "it is `(Eq a b)`"),
    (&["var", "assign", "set"], "there are no variables: `(Let i o)` makes the value of i the `Arg` of o"),
    (&["define", "def", "fn", "func", "lambda"], "a function is `(Function type body)`, and `(let name term)` names it"),
    (&["malloc", "new", "array"], "`(Alloc n type)` makes a block of n cells"),
    (&["println", "printf", "display"], "it is `(Print e)`"),
    (&["else", "then"], "`(If c t e)` takes its branches without keywords"),
];

/// For a word that is neither a constructor nor a name. `is_alone` if it has no parentheses.
pub fn for_unknown<'k>(word: &str, is_alone: bool, mut known: impl Iterator<Item = &'k str> + Clone) -> Option<String> {
    let lower = word.to_ascii_lowercase();
    let as_type = known.clone().find(|known| is_alone && known.to_ascii_lowercase() == format!("{lower}t"));
    if let Some(known) = as_type.or_else(|| known.clone().find(|known| known.eq_ignore_ascii_case(word))) {
        return Some(format!("it is spelled `{known}`"));
    }
    if let Some((_, hint)) = FOREIGN.iter().find(|(words, _)| words.contains(&lower.as_str())) {
        return Some((*hint).to_owned());
    }
    if is_alone {
        let hint = "there are no variables: `(Arg type)` is the argument, and a function's name stands in quotes";
        return Some(hint.to_owned());
    }
    known.find(|known| is_one_slip_from(word, known)).map(|known| format!("did you mean `{known}`?"))
}

/// Whether one letter is missing, added or wrong, or two are swapped.
pub fn is_one_slip_from(typed: &str, meant: &str) -> bool {
    let same = typed.bytes().zip(meant.bytes()).take_while(|(a, b)| a == b).count();
    match (&typed.as_bytes()[same..], &meant.as_bytes()[same..]) {
        ([a, b, typed @ ..], [c, d, meant @ ..]) if (a, b) == (d, c) && typed == meant => true,
        ([_, typed @ ..], [_, meant @ ..]) if typed == meant => true,
        ([_, longer @ ..], shorter) | (shorter, [_, longer @ ..]) if longer == shorter => true,
        _ => false,
    }
}

/// For a constructor with the wrong operands.
pub fn for_operands(constructor: &str, operands: &[Operand<'_>]) -> Option<String> {
    let items: Vec<Item<'_>> = operands.iter().take(4).map(|operand| operand.item).collect();
    let hint = match (constructor, &items[..]) {
        ("Arg", [Item::Number(n)]) => return Some(format!("element {n} of the argument is `(Get (Arg type) {n})`")),
        ("Arg", _) => "`Arg` carries the type of the argument, as in `(Arg IntT)`",
        ("Bool", _) => "a number is no truth value",
        ("Int", _) => "`Int` takes a number in digits, as in `(Int 3)`",
        ("If", [Item::Expr(_), Item::Expr(_)]) => "both branches are needed; `Empty` is one that does nothing",
        ("Concat", [Item::Expr(_), ..]) => "the order comes first: `Sequential` or `Parallel`",
        ("Get", [_, Item::Expr(_)]) => "the index is a bare number, as in `(Get e 0)`",
        ("Single", [_, _, ..]) => "a longer tuple is `(Concat Parallel (Single a) (Single b))`",
        ("Print", [Item::Text(_)]) => "there are no strings: a program prints integers and truth values",
        ("Call", [_, _, _, ..]) => "a function has one argument, so pass a tuple",
        ("Alloc", [Item::Expr(_)]) => "the type of the cells comes last, as in `(Alloc (Int 3) IntT)`",
        ("Add" | "Mul" | "And" | "Or", [Item::Expr(_), Item::Expr(_), Item::Expr(_), ..]) => {
            return Some(format!("nest them: `({constructor} a ({constructor} b c))`"));
        }
        _ => {
            let is_index = |index: usize| matches!((constructor, index), ("Get", 1) | ("InSwitch", 0));
            return items.iter().enumerate().find_map(|(index, item)| match item {
                Item::Number(n) if !is_index(index) => Some(format!("as an expression, {n} is `(Int {n})`")),
                Item::Truth(b) if constructor != "InIf" => Some(format!("as an expression, {b} is `(Bool {b})`")),
                _ => None,
            });
        }
    };
    Some(hint.to_owned())
}
