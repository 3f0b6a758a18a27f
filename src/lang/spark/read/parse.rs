//! Parses a typed state. What a program cannot contain is read here, and goes to Spark's own grammar as one token.

use logos::Logos;
use rustc_hash::FxHashSet;

use super::{Configuration, Kind, Pieces, Table, TypedValue, ValueId};
use crate::lang::spark::syntax::names::*;
use crate::lang::spark::syntax::tree::*;
use crate::lang::spark::syntax::{self, Builder, Token};
use crate::machine::written::Typed;
use crate::source::arena::{id_at, index_of};
use crate::source::nesting::ensure_stack;
use crate::source::syntax::lex_error;
use crate::source::{Diagnostic, SourceFile, Span};

type Parsed<T> = Result<T, Diagnostic>;
type Tokens<'s> = Vec<(usize, Token<'s>, usize)>;

const TABLE_LETTERS: [&str; 6] = ["ρ", "σ", "μ", "rho", "sigma", "mu"];

/// Adds the terms of a state to those in `builder`. `program` has the names that are no notation, such as `l1`.
pub fn parse(text: Typed<'_>, builder: &mut Builder, program: Option<&Symbols>) -> Parsed<Configuration> {
    let file = SourceFile::part(text.text, text.span().start as usize);
    let first_term = builder.tree.terms.nodes().len();
    let numbers = text.text.split("it#").skip(1).filter_map(|rest| leading(rest, |c| c.is_ascii_digit()).parse().ok());
    let loops = numbers.fold(0, u32::max).min(u32::MAX / 2);
    let symbols = &builder.tree.symbols;
    let declared = symbols.all().skip(FIRST_NAMES.len()).map(|x| symbols.spelling(x).to_owned()).collect();
    let mut reader = Reader { file: &file, at: 0, end: 0, builder, program, declared, pieces: Pieces::default() };

    let error = text.strip_prefix(&["error"]).and_then(|rest| rest.inside("(", ")")).filter(|&inner| has_table(inner));
    let is_value = |inner: Typed<'_>| !has_table(inner) && text.text.starts_with('<') && is_one_value(text, program);
    let mut rest = error.or(text.inside_angles().filter(|&inner| !is_value(inner))).unwrap_or(text);
    let mut tables = Vec::new();
    while tables.len() < 3
        && has_table(rest)
        && let Some((table, after)) = rest.split_once(&[","])
    {
        tables.push(reader.all_of(table, Reader::table)?);
        rest = after;
    }
    let term = match error {
        Some(_) => reader.all_of(rest, |reader| reader.error(rest.span().start as usize - file.base))?,
        None if rest.is_empty() => return Err(rest.expected("a term")),
        None => reader.all_of(rest, |reader| reader.block(None))?,
    };
    let spelling = |x| FIRST_NAMES[index_of(x)].0;
    let is_distinct = |&x: &Symbol| {
        text.text.contains(spelling(x)) || plain_name(x).is_some_and(|plain| reader.declared.contains(spelling(plain)))
    };
    let distinct_hidden = [SUBSCRIPT, ITERATOR, HAS_NEXT, NEXT].into_iter().filter(is_distinct).collect();
    let pieces = reader.pieces;
    settle(&mut builder.tree, first_term);
    Ok(Configuration { tables, term, loops, lowered: Default::default(), pieces, distinct_hidden })
}

/// Whether the text begins with a table and a comma.
fn has_table(text: Typed<'_>) -> bool {
    text.split_once(&[","]).is_some_and(|(first, _)| {
        first.inside("{", "}").or(first.inside("[", "]")).is_some()
            || first.is_ellipsis()
            || first.is_one_of(&["∅", "·", "."])
            || table_letter(first.text).is_some()
    })
}

/// Whether text in `< >` is a term such as `<print>`, and no configuration.
fn is_one_value(text: Typed<'_>, program: Option<&Symbols>) -> bool {
    let file = SourceFile::part(text.text, text.span().start as usize);
    let builder = &mut Builder::default();
    let declared = FxHashSet::default();
    let mut reader = Reader { file: &file, at: 0, end: 0, builder, program, declared, pieces: Pieces::default() };
    reader.all_of(text, |reader| reader.block(None)).is_ok()
}

/// The `ρ`, `ρ0` or `σ′` that a text begins with.
fn table_letter(text: &str) -> Option<&str> {
    let word = leading(text, |c| c.is_alphanumeric() || "_′″'".contains(c));
    let marks = TABLE_LETTERS.iter().find_map(|letter| word.strip_prefix(letter))?;
    if marks.chars().all(|c| c.is_ascii_digit() || "c_′″'".contains(c)) { Some(word) } else { None }
}

fn leading(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

struct Reader<'s, 'b> {
    file: &'s SourceFile,
    /// What is left to read of the file's text.
    at: usize,
    end: usize,
    builder: &'b mut Builder,
    program: Option<&'b Symbols>,
    /// The names that the text has bound so far.
    declared: FxHashSet<String>,
    pieces: Pieces,
}

/// A bracket or a block that is open.
struct Open<'s> {
    token: Token<'s>,
    begins_statement: bool,
    has_case: bool,
}

/// Characters and tokens.
impl<'s> Reader<'s, '_> {
    fn all_of<T>(&mut self, part: Typed<'_>, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.at = part.span().start as usize - self.file.base;
        self.end = self.at + part.text.len();
        let result = read(self)?;
        if self.rest().is_empty() { Ok(result) } else { Err(self.expected("the end of this part")) }
    }

    /// The text from the next token on.
    fn rest(&mut self) -> &'s str {
        let rest = self.file.text[self.at..self.end].trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
        self.at = self.end - rest.len();
        rest
    }

    fn start(&mut self) -> usize {
        self.at = self.end - self.rest().trim_start().len();
        self.at
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file.base + start, self.file.base + start + self.file.text[start..self.at].trim_end().len())
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest().trim_start();
        let found = spellings.iter().find(|spelling| rest.starts_with(**spelling));
        if let Some(spelling) = found {
            self.at = self.end - rest.len() + spelling.len();
        }
        found.is_some()
    }

    fn expect(&mut self, spellings: &[&str]) -> Parsed<()> {
        if self.eat(spellings) { Ok(()) } else { Err(self.expected(&format!("`{}`", spellings[0]))) }
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let start = self.start();
        let rest = self.rest();
        let word = leading(rest, |c| c.is_alphanumeric());
        let found = if word.is_empty() { &rest[..rest.ceil_char_boundary(1)] } else { word };
        Typed::new(found, self.file.base + start).expected(what)
    }

    /// Spark's next token. A name may end in `#` and a number, as the names that unfolding makes do.
    fn token(&mut self) -> Parsed<Token<'s>> {
        let rest = self.rest();
        let start = self.at;
        let mut lexer = Token::lexer(rest);
        let token = lexer.next().unwrap_or(Ok(Token::Newline));
        self.at += lexer.span().end;
        match token.map_err(|error| lex_error(self.file, error, self.since(start + lexer.span().start)))? {
            Token::Name(_) if let Some(after) = lexer.remainder().strip_prefix('#') => {
                self.at += 1 + leading(after, |c| c.is_ascii_digit()).len();
                Ok(Token::Name(&self.file.text[start + lexer.span().start..self.at]))
            }
            token => Ok(token),
        }
    }

    fn is_name(&self, word: &str) -> bool {
        self.declared.contains(word) || self.program.is_some_and(|tree| tree.find(word).is_some())
    }

    /// The number of `#1`.
    fn identity(&mut self) -> Parsed<Option<u32>> {
        if self.eat(&["#"]) { self.number().map(Some) } else { Ok(None) }
    }

    fn number(&mut self) -> Parsed<u32> {
        let digits = leading(self.rest(), |c| c.is_ascii_digit());
        let number = digits.parse().map_err(|_| self.expected("a number"))?;
        self.at += digits.len();
        Ok(number)
    }
}

/// Tables and values.
impl<'s> Reader<'s, '_> {
    fn table(&mut self) -> Parsed<Table> {
        let start = self.start();
        let mut table = Table::default();
        if let Some(letter) = table_letter(self.rest()) {
            self.at += letter.len();
            table.is_partial = true;
            while self.eat(&["["]) {
                self.entries("]", &mut table)?;
            }
        } else if self.eat(&["...", "…"]) {
            table.is_partial = true;
        } else if self.eat(&["{"]) {
            self.entries("}", &mut table)?;
        } else if self.eat(&["["]) {
            self.entries("]", &mut table)?;
        } else if !self.eat(&["∅", "·", "."]) {
            return Err(self.expected("a table such as `{x ↦ ℓ1}`"));
        }
        Ok(Table { span: self.since(start), ..table })
    }

    fn entries(&mut self, closer: &str, table: &mut Table) -> Parsed<()> {
        while !self.eat(&[closer]) {
            if self.eat(&["...", "…"]) {
                table.is_partial = true;
            } else {
                let key = self.value()?;
                if let Kind::Word(x) = self.pieces.values[key].kind {
                    self.declared.insert(self.builder.tree.symbols.spelling(x).to_owned());
                }
                self.expect(&["↦", "|->"])?;
                table.entries.push((key, self.value()?));
            }
            if !self.eat(&[","]) {
                return self.expect(&[closer]);
            }
        }
        Ok(())
    }

    fn value(&mut self) -> Parsed<ValueId> {
        let start = self.start();
        let kind = ensure_stack(|| self.kind(start))?;
        let first = self.pieces.values.alloc(TypedValue { kind, span: self.since(start) });
        let includes_bound = self.rest().starts_with("...");
        if !matches!(self.pieces.values[first].kind, Kind::Literal(_)) || !self.eat(&["..<", "..."]) {
            return Ok(first);
        }
        let kind = Kind::Range { first, bound: ensure_stack(|| self.value())?, includes_bound };
        Ok(self.pieces.values.alloc(TypedValue { kind, span: self.since(start) }))
    }

    /// The length of the location or list that the text goes on with.
    fn address_length(&mut self) -> Option<usize> {
        let rest = self.rest();
        let sigil = ["ℓ", "@", "l"].into_iter().find(|sigil| rest.starts_with(sigil))?;
        let name = leading(&rest[sigil.len()..], |c| c.is_ascii_alphanumeric() || "_′'".contains(c));
        let word = &rest[..sigil.len() + name.len()];
        let is_location = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()) && !self.is_name(word);
        if sigil != "l" || is_location { Some(word.len()) } else { None }
    }

    fn kind(&mut self, start: usize) -> Parsed<Kind> {
        if let Some(length) = self.address_length() {
            let word = &self.rest()[..length];
            self.at += length;
            return Ok(Kind::Address(word.strip_prefix('l').map_or(word.to_owned(), |number| format!("ℓ{number}"))));
        }
        if self.eat(&["...", "…"]) {
            return Ok(Kind::Any);
        }
        if self.eat(&["<"]) {
            let kind = self.in_angles(start)?;
            self.expect(&[">"])?;
            return Ok(kind);
        }
        if self.eat(&["["]) {
            let mut elements = Vec::new();
            while !self.eat(&["]"]) {
                if !elements.is_empty() {
                    self.expect(&[","])?;
                }
                elements.push(self.value()?);
            }
            return Ok(Kind::Elements(elements));
        }
        let is_negative = self.eat(&["-"]);
        let before = self.start();
        let mut term = match self.token()? {
            Token::Integer(digits) => self.builder.integer(digits, self.since(start)),
            Token::Real(real) => self.builder.literal(Literal::Real(real)),
            Token::String(text) if !is_negative => self.builder.string(text, self.file.base + before + 1)?,
            token @ (Token::True | Token::False) if !is_negative => {
                self.builder.literal(Literal::Bool(token == Token::True))
            }
            Token::Nil if !is_negative => self.builder.literal(Literal::Nil),
            Token::Name(word) if !is_negative => return Ok(Kind::Word(self.builder.tree.symbols.add(word))),
            Token::Const if !is_negative => return Ok(Kind::Word(self.builder.tree.symbols.add("const"))),
            _ => {
                self.at = before;
                return Err(self.expected("a value"));
            }
        };
        if is_negative {
            term = self.builder.negative(&term);
        }
        Ok(Kind::Literal(self.builder.term(term, self.since(start))))
    }

    /// A value that no literal spells, after its `<`.
    fn in_angles(&mut self, start: usize) -> Parsed<Kind> {
        let word = leading(self.rest(), |c| c.is_ascii_alphabetic() || c == '-');
        if let ("inf" | "-inf" | "nan", Ok(real)) = (word, word.parse()) {
            self.at += word.len();
            let literal = self.builder.literal(Literal::Real(real));
            return Ok(Kind::Literal(self.builder.term(literal, self.since(start))));
        }
        if word == "fn" {
            self.at += word.len();
            return self.closure();
        }
        let number = self.identity()?;
        if self.eat(&["at "]) {
            let position = self.number()? as usize;
            self.expect(&["of"])?;
            return Ok(Kind::Iterator { number, position, source: self.value()? });
        }
        let before = self.start();
        let inner = self.value()?;
        match self.pieces.values[inner].kind {
            Kind::Range { first, bound, includes_bound } => Ok(Kind::Range { first, bound, includes_bound }),
            Kind::Address(_) => Ok(Kind::Ref(inner)),
            Kind::Word(x) if index_of(x) < FIRST_NAMES.len() => Ok(Kind::Word(x)),
            _ => {
                self.at = before;
                Err(self.expected("a closure, an iterator, a range, a built-in or an error"))
            }
        }
    }

    /// `<fn f#1(params)[captures] do S end, ρc>` after its `fn`. Any of these parts may be missing.
    fn closure(&mut self) -> Parsed<Kind> {
        let start = self.at;
        let word = leading(self.rest(), |c| c.is_ascii_alphanumeric() || c == '_');
        self.at += word.len();
        let name = if word.is_empty() { None } else { Some(self.builder.tree.symbols.add(word)) };
        let number = self.identity()?;
        let mut function = None;
        if self.rest().starts_with('(') {
            let mut tokens = vec![(self.file.base + start - 2, Token::Fn, self.file.base + start)];
            self.scan(&mut tokens, Some(Token::End))?;
            let block = syntax::parse_tokens(self.file, self.builder, tokens)?;
            let tree = &mut self.builder.tree;
            let term = only_statement(tree, block);
            let Term::Function(written) = &mut tree.terms[term] else { return Err(self.expected("`>`")) };
            written.name = name;
            function = Some(term);
        }
        let rho = if self.eat(&[","]) { Some(self.table()?) } else { None };
        Ok(Kind::Closure { name, number, function, rho })
    }
}

/// Terms.
impl<'s> Reader<'s, '_> {
    /// Statements, up to `closer`. A last expression is their value, unless `;` follows it.
    fn block(&mut self, closer: Option<Token<'s>>) -> Parsed<TermId> {
        let mut tokens = Vec::new();
        self.scan(&mut tokens, closer)?;
        self.parse_block(tokens)
    }

    fn parse_block(&mut self, mut tokens: Tokens<'s>) -> Parsed<TermId> {
        let Some(&(_, Token::Semicolon, end)) = tokens.last() else {
            return syntax::parse_tokens(self.file, self.builder, tokens);
        };
        // A `skip` after it makes the parser take the last expression as a statement.
        tokens.push((end, Token::Skip, end));
        let block = syntax::parse_tokens(self.file, self.builder, tokens)?;
        if let Term::Block(statements) = &mut self.builder.tree.terms[block] {
            *statements = statements[..statements.len() - 1].into();
        }
        Ok(block)
    }

    /// Adds the tokens before a `}`, before `closer` if that is `)`, or through `closer` if that is `end`. Says whether
    /// they are several statements.
    fn scan(&mut self, tokens: &mut Tokens<'s>, closer: Option<Token<'s>>) -> Parsed<bool> {
        use Token::*;
        let mut open: Vec<Open<'s>> = Vec::new();
        let mut is_sequence = false;
        let mut is_in_heading = closer == Some(End);
        loop {
            let rest = self.rest();
            if rest.is_empty()
                || rest.starts_with('}')
                || closer == Some(CloseParen) && open.is_empty() && rest.starts_with(')')
            {
                return Ok(is_sequence);
            }
            let start = self.at;
            let previous = tokens.last().map(|&(_, token, _)| token);
            let is_operand = !previous.is_some_and(|token| token.ends_operand() || token == Case) && !is_in_heading;
            if is_operand && rest.starts_with('(') {
                ensure_stack(|| self.parenthesized(tokens))?;
                continue;
            }
            let is_binder = is_in_heading || matches!(previous, Some(Let | Const | As | For));
            let piece = if is_operand && !is_binder { ensure_stack(|| self.piece())? } else { None };
            let token = match piece {
                Some(term) => Token::Typed(term),
                None => self.token()?,
            };
            let at = self.file.base + start;
            match token {
                Name(word) if is_binder => _ = self.declared.insert(word.to_owned()),
                Fn => is_in_heading = true,
                Do | Assign => is_in_heading = false,
                Semicolon => is_sequence |= open.is_empty(),
                Case if let Some(innermost) = open.last_mut() => innermost.has_case = true,
                // The grammar wants a case. One that takes up no text is dropped again.
                End if let Some(&Open { token: Match, has_case: false, begins_statement }) = open.last() => {
                    let body = if begins_statement { [Do, End] } else { [Yields, Nil] };
                    tokens.extend([Case, Name("_")].into_iter().chain(body).map(|token| (at, token, at)));
                }
                _ => {}
            }
            tokens.push((at, token, self.since(start).end as usize));
            if token.closer().is_some() {
                let begins_statement = matches!(previous, None | Some(Semicolon | Newline | Do));
                open.push(Open { token, begins_statement, has_case: false });
            } else if token.is_closer() {
                open.pop();
                if open.is_empty() && token == End && closer == Some(End) {
                    return Ok(false);
                }
            }
        }
    }

    /// `(e)`, or the round `(S; while e do S end)`.
    fn parenthesized(&mut self, tokens: &mut Tokens<'s>) -> Parsed<()> {
        let start = self.at;
        let first = tokens.len();
        self.at += 1;
        tokens.push((self.file.base + start, Token::OpenParen, self.file.base + self.at));
        let is_sequence = self.scan(tokens, Some(Token::CloseParen))?;
        self.expect(&[")"])?;
        let span = self.since(start);
        if !is_sequence {
            tokens.push((span.end as usize - 1, Token::CloseParen, span.end as usize));
            return Ok(());
        }
        let inner = tokens.drain(first..).skip(1).collect();
        let block = self.parse_block(inner)?;
        let term = match &self.builder.tree.terms[block] {
            Term::Block(statements)
                if let [body @ .., again] = &**statements
                    && matches!(self.builder.tree.terms[*again], Term::While(..)) =>
            {
                let again = *again;
                let body = self.builder.term(Term::Block(body.into()), span);
                self.builder.term(Term::Round([body, again]), span)
            }
            _ => block,
        };
        tokens.push((span.start as usize, Token::Typed(term), span.end as usize));
        Ok(())
    }

    /// The operand that comes next, if it is one that no program has.
    fn piece(&mut self) -> Parsed<Option<TermId>> {
        let start = self.at;
        let rest = self.rest();
        let word = leading(rest, |c| c.is_ascii_alphanumeric() || c == '_');
        let after = rest[word.len()..].trim_start();
        let is_negative =
            rest.strip_prefix('-').is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()));
        if is_negative || ["<", "...", "…"].iter().any(|sign| rest.starts_with(sign)) || self.address_length().is_some()
        {
            let kind = self.kind(start)?;
            return Ok(Some(self.literal(kind, start)));
        }
        // `f{S}` is a call too, as a line of a trace has it.
        let is_function = matches!(Token::lexer(word).next(), Some(Ok(Token::Name(_) | Token::Fn)));
        if after.starts_with('{') && (word.is_empty() || is_function) {
            self.at += word.len();
            self.expect(&["{"])?;
            let body = self.block(None)?;
            self.expect(&["}"])?;
            if is_function {
                return Ok(Some(self.running(Running::Call, None, body, start)));
            }
            let rest = self.rest();
            if !rest.starts_with(['{', '[']) && table_letter(rest).is_none() {
                return Ok(Some(body));
            }
            let rho = self.table()?;
            let body = match only_statement(&self.builder.tree, body) {
                round if matches!(self.builder.tree.terms[round], Term::Round(_)) => {
                    self.running(Running::Round, None, round, start)
                }
                _ => body,
            };
            return Ok(Some(self.running(Running::Braces, Some(rho), body, start)));
        }
        let Some(arguments) = after.strip_prefix('(').filter(|_| matches!(word, "call" | "error")) else {
            return Ok(None);
        };
        let has_rho = word == "call" && has_table(Typed::new(arguments, 0));
        if self.is_name(word) && !has_rho {
            return Ok(None);
        }
        self.at = self.end - arguments.len();
        let term = if word == "error" {
            self.error(start)?
        } else {
            let rho = if has_rho { Some(self.table()?) } else { None };
            self.eat(&[","]);
            let body = self.block(Some(Token::CloseParen))?;
            self.running(Running::Call, rho, body, start)
        };
        self.expect(&[")"])?;
        Ok(Some(term))
    }

    fn literal(&mut self, kind: Kind, start: usize) -> TermId {
        if let Kind::Literal(term) = kind {
            return term;
        }
        let value = self.pieces.values.alloc(TypedValue { kind, span: self.since(start) });
        let literal = self.builder.literal(Literal::Typed(index_of(value)));
        self.builder.term(literal, self.since(start))
    }

    /// The v of `error(v)`, as that whole term.
    fn error(&mut self, start: usize) -> Parsed<TermId> {
        let before = self.start();
        let kind = self.kind(before)?;
        let v = self.literal(kind, before);
        Ok(self.running(Running::Error, None, v, start))
    }

    fn running(&mut self, running: Running, rho: Option<Table>, body: TermId, start: usize) -> TermId {
        let rho = rho.map(|table| {
            self.pieces.tables.push(table);
            self.pieces.tables.len() as u32 - 1
        });
        self.builder.term(Term::Typed(running, rho, body), self.since(start))
    }
}

/// The one statement of a block, or else the block.
fn only_statement(tree: &Tree, block: TermId) -> TermId {
    match tree.terms[block] {
        Term::Block(ref statements) if let [only] = **statements => match tree.terms[only] {
            Term::Discard(e) => e,
            _ => only,
        },
        _ => block,
    }
}

/// Reads what the grammar cannot see in the terms from `first` on: which braces are a block's or a guard's own,
/// and the parentheses that matter.
fn settle(tree: &mut Tree, first: usize) {
    for term in (first..tree.terms.nodes().len()).map(id_at) {
        let terms = &tree.terms;
        let is_parenthesized = |e| terms.span(e).end != terms.span(term).end;
        match terms[term] {
            Term::Unary(UnaryOp::Address, e) | Term::Declare(Keyword::Fn, _, e) if is_parenthesized(e) => {
                let parenthesized = tree.terms.alloc(Term::Parenthesized(e), tree.terms.span(e));
                if let Term::Unary(_, e) | Term::Declare(.., e) = &mut tree.terms[term] {
                    *e = parenthesized;
                }
            }
            Term::Scope(block) | Term::TryCatch(block, _) => {
                let braces = only_statement(tree, block);
                if let Term::Typed(Running::Braces, rho, mut body) = terms[braces] {
                    if !tree.is_statement(body) {
                        body = tree.terms.alloc(Term::Discard(body), tree.terms.span(body));
                    }
                    tree.terms[braces] = Term::Typed(Running::Own, rho, body);
                    tree.terms[block] = Term::Block([braces].into());
                }
            }
            Term::Match(_, _, ref cases) if let Some(&Clause { test, is_guard: true, .. }) = cases.first() => {
                if let Term::Typed(running @ Running::Braces, ..) = &mut tree.terms[test] {
                    *running = Running::Own;
                }
            }
            _ => {}
        }
    }
}
