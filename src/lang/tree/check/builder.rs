//! What the parser keeps while it builds a tree from the leaves up: the names of `let`, and lists in the making.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::lang::tree::ast::types::TypeId;
use crate::lang::tree::ast::{Assumption, Ast, Expr, ExprId, FunctionId, NameId, Order, Root, Scope};
use crate::lang::tree::syntax::{Build, Word};
use crate::machine::Options;
use crate::source::arena::{Arena, Id, id_at};
use crate::source::text::clipped;
use crate::source::{Diagnostic, SourceFile, Span};

/// A term of any sort.
#[derive(Clone, Copy, Debug)]
pub enum Item<'s> {
    Number(i64),
    Text(&'s str),
    Truth(bool),
    Expr(ExprId),
    Type(TypeId),
    /// eggcc's `TCons` and `TNil`, as the tuple type of their elements.
    TypeList(TypeId),
    Binary(fn([ExprId; 2]) -> Expr),
    Unary(fn(ExprId) -> Expr),
    Order(Order),
    Assumption(Assumption),
    /// The scope that some versions of eggcc give `Arg`.
    Scope(Scope),
    Function(FunctionId),
    /// eggcc's `Cons` and `Nil`.
    List(Option<Id<Cons<'s>>>),
    /// The same, for the list that starts with the entry.
    Program(Id<Cons<'s>>),
}

#[derive(Clone, Copy, Debug)]
pub struct Operand<'s> {
    pub item: Item<'s>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Cons<'s> {
    first: Operand<'s>,
    rest: Option<Id<Cons<'s>>>,
}

/// A term that is at most this long, on one line, is underlined whole.
const MAX_UNDERLINED: usize = 72;

pub struct Builder<'s> {
    pub(super) ast: Ast,
    pub(super) is_strict: bool,
    /// The text is that of a judgment, where `Arg` needs no type.
    pub(super) is_state: bool,
    lists: Arena<Cons<'s>>,
    file: &'s SourceFile,
    max_source_bytes: usize,
    definitions: FxHashMap<&'s str, Operand<'s>>,
    last_defined: Option<Operand<'s>>,
}

impl<'s> Build<'s> for Builder<'s> {
    type Term = Operand<'s>;

    fn number(&mut self, n: i64, span: Span) -> Operand<'s> {
        Operand { item: Item::Number(n), span }
    }

    fn text(&mut self, text: &'s str, span: Span) -> Operand<'s> {
        Operand { item: Item::Text(text), span }
    }

    fn define(&mut self, name: Word<'s>, term: Operand<'s>) -> Result<(), Diagnostic> {
        if let Some(first) = self.definitions.insert(name.text, Operand { span: name.span, ..term }) {
            let error = Diagnostic::error(format!("`{}` is defined twice", clipped(name.text, 80)));
            return Err(error.at(name.span, "again here").at(first.span, "first here"));
        }
        match term.item {
            Item::Expr(e) => {
                self.ast.names.entry(e).or_insert_with(|| name.text.into());
                self.ast.definitions.insert(name.text.into(), e);
            }
            Item::Function(f) => _ = self.ast.functions[f].name.get_or_insert_with(|| name.text.into()),
            _ => {}
        }
        self.last_defined = Some(term);
        Ok(())
    }

    fn word(&mut self, word: Word<'s>) -> Result<Operand<'s>, Diagnostic> {
        let item = match self.definitions.get(word.text) {
            Some(defined) => defined.item,
            None => self.construct(word, &[], word.span)?,
        };
        Ok(Operand { item, span: word.span })
    }

    fn form(&mut self, head: Word<'s>, all: &[Operand<'s>], bytes: Range<usize>) -> Result<Operand<'s>, Diagnostic> {
        let text = &self.file.text.as_bytes()[bytes.start - self.file.base..bytes.end - self.file.base];
        let is_short = text.len() <= MAX_UNDERLINED && !text.contains(&b'\n');
        let span = Span::new(bytes.start, if is_short { bytes.end } else { head.span.end as usize });
        Ok(Operand { item: self.construct(head, all, span)?, span })
    }

    /// Whether switches have more branches than a file could spell out, which takes a long list that many share.
    fn is_too_large(&self) -> bool {
        self.ast.switches.len() > self.max_source_bytes / 2
    }
}

impl<'s> Builder<'s> {
    pub fn new(file: &'s SourceFile, max_source_bytes: usize, options: &Options) -> Self {
        Self {
            ast: Ast::default(),
            is_strict: options.strict,
            is_state: options.state.is_some(),
            lists: Arena::new(),
            file,
            max_source_bytes,
            definitions: FxHashMap::default(),
            last_defined: None,
        }
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    pub(super) fn cons(&mut self, first: Operand<'s>, rest: Option<Id<Cons<'s>>>) -> Id<Cons<'s>> {
        self.lists.alloc(Cons { first, rest })
    }

    pub(super) fn elements(&self, list: Option<Id<Cons<'s>>>) -> impl Iterator<Item = Operand<'s>> {
        std::iter::successors(list, |&cons| self.lists[cons].rest).map(|cons| self.lists[cons].first)
    }

    pub(super) fn function_name(&mut self, name: &str) -> NameId {
        let names = &mut self.ast.function_names;
        id_at(names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0))
    }

    /// Without a last expression, the file runs what it defined last, as eggcc's `(let PROG …)` expects.
    pub fn finish(mut self, root: Option<Operand<'s>>) -> Result<(Ast, Root), Diagnostic> {
        let Some(root) = root.or(self.last_defined) else {
            return Err(Diagnostic::error(format!("{} has only comments: there is no program in it", self.file.name)));
        };
        self.file.note_code(self.ast.ids().map(|e| self.ast.span(e).start));
        let functions: Vec<Operand<'s>> = match root.item {
            Item::Expr(e) => return Ok((self.ast, Root::Expr(e))),
            Item::Function(_) => vec![root],
            Item::Program(list) => self.elements(Some(list)).collect(),
            other => return Err(other.misplaced("an expression or a Program", root.span)),
        };
        let mut program = Vec::new();
        let mut seen = FxHashMap::default();
        for Operand { item, span } in functions {
            let Item::Function(f) = item else { return Err(item.misplaced("a function", span)) };
            program.push(f);
            let function = &self.ast.functions[f];
            let Some(name) = function.name.clone().filter(|_| function.output.is_some()) else { continue };
            let id = self.function_name(&name);
            if let Some(first) = seen.insert(id, span) {
                let error = Diagnostic::error(format!("the function \"{}\" is defined twice", clipped(&name, 80)));
                return Err(error.at(span, "again here").at(first, "first here"));
            }
            self.ast.named_functions.insert(id, f);
        }
        Ok((self.ast, Root::Program(program)))
    }
}

impl Item<'_> {
    /// Its sort, in a sentence.
    pub(super) fn sort(self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::Truth(_) => "a truth value",
            Self::Expr(_) => "an expression",
            Self::Type(_) => "a type",
            Self::TypeList(_) => "a list of types",
            Self::Binary(_) => "a binary operator",
            Self::Unary(_) => "a unary operator",
            Self::Order(_) => "an order",
            Self::Assumption(_) => "an assumption",
            Self::Scope(_) => "a scope",
            Self::Function(_) => "a function",
            Self::List(_) => "a list",
            Self::Program(_) => "a Program",
        }
    }

    pub(super) fn misplaced(self, expected: &str, span: Span) -> Diagnostic {
        Diagnostic::error(format!("syntax error: expected {expected}, found {}", self.sort()))
            .at(span, format!("expected {expected}"))
    }
}
