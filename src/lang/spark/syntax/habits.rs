//! Recognises what people bring along from C, Java, Python and JavaScript, and says how Spark writes it.

use logos::Logos;

use super::lexer::Token::{self, *};
use super::tree::BinaryOp::{self, Add, Equal, Greater, Less, Multiply, NotEqual, Subtract};
use crate::source::syntax;
use crate::source::{Diagnostic, SourceFile, Span};

/// A token, or text that is none.
#[derive(Clone, Copy)]
struct Word<'s> {
    token: Option<Token<'s>>,
    text: &'s str,
    span: Span,
}

const FUNCTION: &str = "a function is written `fn name(a, b) do … end`, or without its name as a value";
const VARIABLE: &str = "a variable is declared as `let x = 0`, or with a type as `let x: Int = 0`";
const BLOCK: &str = "a block is written `do … end`: `if c do … else … end`, `while c do … end`";
const FOR: &str = "a loop is written `for i in 0 ..< n do … end`, or `for x in xs do … end`";
const ELSE_IF: &str = "write `else if c do … end end`: an `if` inside an `else` has its own `end`";
const MATCH: &str = "write `match e case 1 do … end case _ do … end end`";
const CATCH: &str = "write `try do … end catch Any as e do … end`";
const INCREMENT: &str = "write `x += 1` or `x -= 1`, as a statement";
/// How many warnings of one kind a program gets.
const MAX_WARNINGS: usize = 10;

/// The mistake that made the parser stop at `offset`, if it is a known one. It may lie before that place.
pub fn explain(file: &SourceFile, offset: usize) -> Option<Diagnostic> {
    let words = words_up_to(file, offset);
    let last = words.len().checked_sub(1)?;
    // The statement that the parser was in. A `++` at the end of a line takes the next line along.
    let is_boundary = |word: &Word<'_>| matches!(word.token, Some(Newline | Semicolon | Do));
    let start = words[..last].iter().rposition(is_boundary).map_or(0, |index| index + 1);
    let (span, what, help) = increment(&words)
        .or_else(|| missing_do(&words[..last], words[last]))
        .or_else(|| of_statement(&words[start..]))
        .or_else(|| of_last_words(file, &words[start..]))
        .or_else(|| keyword(words[last].text).filter(|_| start == last).map(|help| foreign(words[last], help)))?;
    Some(Diagnostic::error(format!("syntax error: {what}")).at(span, "").help(help))
}

type Habit = (Span, std::string::String, &'static str);

/// The words of the file, up to the one at `offset`.
fn words_up_to(file: &SourceFile, offset: usize) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    for (token, bytes) in Token::lexer(&file.text).spanned() {
        let span = Span::new(file.base + bytes.start, file.base + bytes.end);
        words.push(Word { token: token.ok(), text: file.text.get(bytes).unwrap_or_default(), span });
        if span.end as usize > offset {
            break;
        }
    }
    words
}

fn foreign(word: Word<'_>, help: &'static str) -> Habit {
    (word.span, format!("Spark has no `{}`", word.text), help)
}

/// Two operators with nothing between them, as one that Spark does not have.
fn joined(first: Word<'_>, second: Word<'_>, help: &'static str) -> Option<Habit> {
    let what = format!("Spark has no `{}{}`", first.text, second.text);
    if first.span.end == second.span.start { Some((first.span.to(second.span), what, help)) } else { None }
}

fn increment(words: &[Word<'_>]) -> Option<Habit> {
    let before = &words[..words.len() - 1];
    let end = before.iter().rposition(|word| word.token != Some(Newline))?;
    [&before[..=end], words].into_iter().find_map(|words| match *words {
        [.., first, second] if first.text == second.text && matches!(first.text, "+" | "-") => {
            joined(first, second, INCREMENT)
        }
        _ => None,
    })
}

/// A line that begins with `if`, `while`, `for` or `fn` and has no `do`, where the next line has none either.
fn missing_do(before: &[Word<'_>], found: Word<'_>) -> Option<Habit> {
    let end = before.iter().rposition(|word| word.token != Some(Newline))?;
    let is_boundary = |word: &Word<'_>| matches!(word.token, Some(Newline | Semicolon | Do | Else));
    let line = &before[before[..=end].iter().rposition(is_boundary).map_or(0, |index| index + 1)..=end];
    let is_heading = matches!(line.first()?.token, Some(If | While | For | Fn))
        && line.iter().all(|word| !matches!(word.token, Some(Then | Assign)))
        && is_operand_end(before[end]);
    let is_next_line = found.token.is_some() && before.last()?.token == Some(Newline);
    if is_heading && is_next_line {
        Some((before[end].span, "`do` is missing after this".to_owned(), BLOCK))
    } else {
        None
    }
}

fn is_keyword(word: Word<'_>) -> bool {
    !matches!(word.token, None | Some(Name(_))) && word.text.starts_with(|c: char| c.is_ascii_lowercase())
}

/// What to write for another language's keyword at the start of a statement.
fn keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "func" | "fun" | "void" | "lambda" => FUNCTION,
        "public" | "private" | "static" => FUNCTION,
        "var" | "val" | "auto" | "local" | "final" => {
            "a variable is declared as `let x = 0`, and a constant with `const`"
        }
        "elif" | "elsif" | "elseif" => ELSE_IF,
        "switch" | "default" => MATCH,
        "foreach" => FOR,
        "raise" => "write `throw e`",
        "except" | "finally" => CATCH,
        "class" | "struct" | "new" => {
            "there are no classes or records; a list `[a, b]` or a closure holds values together"
        }
        "import" | "from" | "using" | "package" => "a program is one file, and the built-ins need no import",
        "global" | "nonlocal" => "a function can assign any variable that is declared before it",
        _ => return None,
    })
}

/// A mistake that the first words of the statement show.
fn of_statement(words: &[Word<'_>]) -> Option<Habit> {
    let tokens: Vec<_> = words.iter().take(5).map(|word| word.token).collect();
    let first = words[0];
    let last = words[words.len() - 1];
    let at = |word: Word<'_>, what: &str, help| Some((word.span, what.to_owned(), help));
    match tokens[..] {
        [Some(Name(word)), next, ..]
            if !matches!(next, Some(Assign | Update(_) | OpenBracket))
                && let Some(help) = keyword(word) =>
        {
            Some(foreign(first, help))
        }
        [Some(Name("print")), Some(Name(_) | String(_) | Integer(_))] => {
            at(first, "a call needs parentheses", "write `print(…)`")
        }
        [Some(Name(kind)), Some(Name(_))] | [Some(Name(kind)), Some(OpenBracket), Some(CloseBracket)]
            if is_type(kind) =>
        {
            let help = "a variable is `let x = 0`, and a function is `fn name(a, b) do … end`";
            at(first, "a declaration does not begin with a type", help)
        }
        [Some(For), Some(OpenParen)] | [Some(For), Some(Name(_)), Some(Assign | Colon | Comma | Name("of"))] => {
            at(last, "a `for` is not written like this", FOR)
        }
        [.., Some(Catch), Some(OpenParen | Do)] => at(last, "a `catch` needs a type, with no parentheses", CATCH),
        [Some(Let | Const), Some(Name(_)), Some(Comma)] => {
            at(last, "a declaration has one name", "write a `let` for each")
        }
        [Some(Let | Const), Some(Name("mut")), Some(Name(_))] => Some(foreign(words[1], VARIABLE)),
        [Some(Let | Const), Some(Name(_)), Some(Newline | Semicolon)] | [Some(Let | Const), Some(Name(_))] => {
            at(words[1], "a declaration needs a value", "write `let x = nil` if there is none yet")
        }
        [Some(Fn), Some(Name(_)), Some(OpenParen), Some(Name(_)), Some(Name(_))] => {
            at(words[3], "a parameter does not begin with a type", "write `fn f(n)`, or `fn f(n: Int)`")
        }
        [Some(Throw), Some(Name("new")), ..] => Some(foreign(words[1], "any value can be thrown: `throw \"message\"`")),
        _ => None,
    }
}

fn is_type(word: &str) -> bool {
    const TYPES: [&str; 11] =
        ["int", "long", "float", "double", "char", "bool", "boolean", "string", "real", "list", "unsigned"];
    TYPES.iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// A mistake that the word at which the parser stopped shows, with the one before it.
fn of_last_words(file: &SourceFile, words: &[Word<'_>]) -> Option<Habit> {
    let last = words[words.len() - 1];
    let previous = words[words.len().saturating_sub(2)];
    let at = |what: &str, help| Some((last.span, what.to_owned(), help));
    let is_open = |opener, closer| {
        let count = |token| words.iter().filter(|word| word.token == Some(token)).count();
        count(opener) > count(closer)
    };
    let follows = &file.text[last.span.end as usize - file.base..];
    let operator = |op: BinaryOp| Some(Operator(op));
    match (previous.text, last.text) {
        ("not", _) => Some(foreign(previous, "negation is `!`")),
        ("lambda" | "function", _) => Some(foreign(previous, FUNCTION)),
        ("new", _) => Some(foreign(previous, "a list is written `[1, 2]`, and there are no classes")),
        (_, "and") => Some(foreign(last, "write `&&`, which evaluates both sides")),
        (_, "or") => Some(foreign(last, "write `||`, which evaluates both sides")),
        (_, "is") => Some(foreign(last, "write `==`")),
        (_, "mod") => Some(foreign(last, "write `%`")),
        (_, "instanceof") => Some(foreign(last, "write `typeof(v) == \"Int\"`")),
        (_, "?") => Some(foreign(last, "write `if c then a else b`")),
        (_, "'" | "`") => {
            at(&format!("a string does not begin with {}", last.text), "a string is written in double quotes")
        }
        (_, "#") => at("a comment does not begin with `#`", "a comment begins with `//`"),
        ("f", _) if last.text.starts_with('"') => {
            joined(previous, Word { text: "\"…\"", ..last }, "write `\"n is \" + str(n)`")
        }
        (_, "{") if matches!(previous.token, Some(Assign | OpenParen | Comma | Return)) => {
            Some(foreign(last, "a list is written `[1, 2]`, and there are no maps or records"))
        }
        (_, "{" | "}") => Some(foreign(last, BLOCK)),
        _ if file.text[last.span.start as usize - file.base..].starts_with("..") && last.token.is_none() => {
            Some(foreign(Word { text: "..", ..last }, "a range is `a ..< b`, which leaves b out, or `a ... b`"))
        }
        ("let" | "const" | "fn" | "for" | "as", _) if is_keyword(last) => {
            at(&format!("`{}` is a keyword", last.text), "choose another name")
        }
        (",", "end") if follows.trim_start().starts_with('=') => {
            at("an argument has no name", "`print` always ends its line; join the pieces with `+` first")
        }
        (_, "while") if words.len() > 1 => {
            at("a loop does not end in `while`", "write `while true do …; if c do break end end`")
        }
        (_, ".") if matches!(words[0].text, "console" | "System") => Some(foreign(words[0], "write `print(…)`")),
        (_, ".") if matches!(previous.token, Some(Integer(_))) || follows.starts_with(|c: char| c.is_ascii_digit()) => {
            at("a Real has digits on both sides of its point", "write `1.0` or `0.5`")
        }
        (_, ".") => at("Spark has no methods or fields", "write `len(xs)`, `push(xs, v)` or `str(v)`"),
        (_, ":") if follows.starts_with('=') => at("Spark has no `:=`", VARIABLE),
        (_, ":") if is_open(OpenBracket, CloseBracket) => at("Spark has no slices", "copy the elements with a loop"),
        (_, ":") if words.iter().any(|word| word.token == Some(Case)) => at("a case does not end in `:`", MATCH),
        (_, ":") if matches!(words[0].token, Some(If | Else | While | For | Fn | Try)) => {
            at("a block does not begin with `:`", BLOCK)
        }
        (_, "=>") if words.iter().all(|word| word.token != Some(Case)) => at("`=>` makes no function", FUNCTION),
        (_, "for") if is_open(OpenBracket, CloseBracket) => {
            at("Spark has no list comprehensions", "write `for x in xs do push(ys, …) end`")
        }
        (_, "if") if words.len() > 1 && is_operand_end(previous) => {
            at("`if` does not follow a value", "write `if c then a else b`")
        }
        (_, "in") if words.iter().all(|word| word.token != Some(For)) => {
            at("`in` belongs to `for`", "search the list with a loop")
        }
        _ if previous.token == operator(Multiply) && last.token == operator(Multiply) => {
            joined(previous, last, "multiply in a loop; `^` is exclusive or")
        }
        _ if previous.token == operator(Less) && last.token == operator(Greater) => {
            joined(previous, last, "write `!=`")
        }
        (_, "=") if previous.token == operator(Equal) || previous.token == operator(NotEqual) => {
            joined(previous, last, "`==` and `!=` compare any two values")
        }
        (_, "*") if !is_operand_end(previous) => {
            at("`*` does not read a location", "write `deref(r)` and `store(r, v)`")
        }
        _ => None,
    }
}

fn is_operand_end(word: Word<'_>) -> bool {
    word.token.is_some_and(Token::ends_operand)
}

/// Warns of `i++` at the end of a line and of `++i`, which Spark reads as two signs.
pub fn warnings(file: &SourceFile) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if !file.text.contains("++") && !file.text.contains("--") {
        return warnings;
    }
    let mut recent = [(0, Newline, 0); 4];
    for lexed in syntax::tokens::<Token<'_>>(file).map_while(Result::ok) {
        recent.rotate_left(1);
        recent[3] = lexed;
        let [(_, before, _), (start, Operator(op @ (Add | Subtract)), middle), (next, second, end), (_, after, _)] =
            recent
        else {
            continue;
        };
        if second != Operator(op) || middle != next || warnings.len() == MAX_WARNINGS {
            continue;
        }
        let sign = op.text();
        let label = match (before.ends_operand(), after) {
            (true, Newline) => format!("this goes on in the next line, as `a {sign} {sign}b`"),
            (false, Name(_)) => format!("this is read as `{sign}({sign}x)`"),
            _ => continue,
        };
        let warning =
            Diagnostic::warning(format!("`{sign}{sign}` changes no variable")).at(Span::new(start, end), label);
        warnings.push(warning.help(format!("write `x {sign}= 1`, as a statement")));
    }
    warnings
}
