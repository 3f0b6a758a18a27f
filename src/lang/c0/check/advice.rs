//! What to write instead, for the static errors that beginners make most.

use super::{Checker, Global};
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Item, Name};
use crate::lang::c0::syntax::{Level, Symbol, foreign, headers};
use crate::source::{Diagnostic, Span};

/// After so many errors no more names are searched for, since each search looks at the whole file.
const MAX_SEARCHES: usize = 50;

/// Adds help, if there is any.
pub fn with_help(error: Diagnostic, help: Option<impl Into<Box<str>>>) -> Diagnostic {
    match help {
        Some(help) => error.help(help),
        None => error,
    }
}

/// Types.
impl Checker<'_> {
    /// How to get a value of the wanted type from one that was found.
    pub(super) fn conversion_help(&self, found: Ty, wanted: Ty) -> Option<&'static str> {
        use Shape::*;
        Some(match (self.program.types.shape(found), self.program.types.shape(wanted)) {
            (Int, Bool) => "a number is no truth value: compare it, as in `n != 0`",
            (Pointer(_), Bool) => "a pointer is no truth value: compare it, as in `p != NULL`",
            (Bool, Int) => "a truth value is no number: write `b ? 1 : 0`",
            (Char, Int) => "a char is no number: `#use <string>` has char_ord(c)",
            (Int, Char) => "a number is no char: `#use <string>` has char_chr(n)",
            (String, Char) => "a char stands between single quotes, as in 'a'",
            (Char, String) => "a string stands between double quotes; `#use <string>` has string_fromchar(c)",
            (Int, String) => "`#use <conio>` has printint(n), and `#use <string>` has string_fromint(n)",
            (Bool, String) => "`#use <conio>` has printbool(b), and `#use <string>` has string_frombool(b)",
            (String, Int) => "`#use <string>` has string_join(a, b), and `#use <parse>` has parse_int(s, 10)",
            (String, Pointer(Ty::CHAR) | Array(Ty::CHAR)) => "text has the type `string`",
            (Null, Array(_)) => "an array is never NULL; an empty one is `alloc_array(int, 0)`",
            (Null, String) => "a string is never NULL; an empty one is \"\"",
            (Int, Pointer(_)) => "no number is a pointer: write `NULL`, or `*p` for the value that p points to",
            (Pointer(_), Pointer(Ty::VOID)) => "write the cast: `(void*)p`",
            (Pointer(Ty::VOID), Pointer(_)) => "write the cast, as in `(int*)p`",
            (Pointer(content), Pointer(_)) if content == wanted => {
                "`alloc(t)` gives a `t*`: leave out one `*`, or follow the pointer"
            }
            (Array(_), Pointer(_)) | (Pointer(_), Array(_)) => {
                "arrays are not pointers: `alloc_array(int, n)` gives an `int[]`, and `alloc(int)` an `int*`"
            }
            (Pointer(_), Int) => "there is no arithmetic on pointers; `*p` is the value that p points to",
            (Array(_), Int) => "there is no arithmetic on arrays; `A[i]` is an element",
            _ => return None,
        })
    }

    /// For `e[i]`, where e is no array.
    pub(super) fn index_help(&self, found: Ty) -> Option<&'static str> {
        match self.program.types.shape(found) {
            Shape::String => Some("`#use <string>` has string_charat(s, i) and string_length(s)"),
            Shape::Pointer(_) => Some("a pointer leads to one cell, `*p`; an `int[]` from `alloc_array` has many"),
            _ => None,
        }
    }

    /// For `*e` and `e->f`, where e is no pointer.
    pub(super) fn pointer_help(&self, found: Ty, e: ExprId) -> Option<&'static str> {
        match (self.program.types.shape(found), &self.tree.exprs[e]) {
            (Shape::Array(_), _) => Some("arrays are not pointers: write `A[0]`"),
            (Shape::Int, Expr::Int(_)) => Some("there is no `**` for powers: multiply, as in `x * x`"),
            _ => None,
        }
    }

    /// For `e.f`, where e is no struct.
    pub(super) fn field_help(&self, found: Ty, field: Symbol) -> Option<String> {
        let types = &self.program.types;
        let field = self.name(field);
        match types.shape(found) {
            Shape::Pointer(content) if types.is_large(content) => Some(format!("write `->{field}` after a pointer")),
            Shape::String if field == "length" => Some("`#use <string>` has string_length(s)".to_owned()),
            _ => foreign::instead_of(&field).map(str::to_owned),
        }
    }

    /// Reports `a < b < c` and `x & 1 == 0`, whose operators do not group as they seem to.
    pub(super) fn regroups(&mut self, op: BinOp, e1: ExprId, e2: ExprId, span: Span) -> bool {
        let operator_of = |e: ExprId| if let Expr::Binary(op, ..) = self.tree.exprs[e] { Some(op) } else { None };
        let compares = |e| operator_of(e).is_some_and(|op| op.is_order() || op.is_equality());
        let is_truth = |e| compares(self.tree.bare(e));
        let symbol = op.symbol();
        let help = match op {
            _ if op.is_order() && operator_of(e1).is_some_and(BinOp::is_order) => "write `a < b && b < c`".to_owned(),
            BinOp::BitAnd | BinOp::BitOr if is_truth(e1) && is_truth(e2) => format!("write `{symbol}{symbol}`"),
            BinOp::BitAnd | BinOp::BitOr | BinOp::BitXor if compares(e1) != compares(e2) => {
                format!("a comparison binds tighter than `{symbol}`: write `(x {symbol} y) == z`")
            }
            _ => return false,
        };
        let error = Diagnostic::error(format!("type error: expected `int`, found `bool` beside `{symbol}`"));
        self.type_error(error.at(span, "the result of a comparison is used as a number").help(help));
        self.settings.checks_types
    }
}

/// Names.
impl Checker<'_> {
    #[cold]
    pub(super) fn undeclared_variable(&mut self, symbol: Symbol, span: Span) {
        if !self.locals.undeclared.insert(symbol) {
            return;
        }
        let name = self.name(symbol);
        let label = match self.declared(symbol) {
            Some(_) if self.tree.level == Level::C1 => format!("a pointer to the function is `&{name}`"),
            Some(_) => format!("a function can only be called, as in `{name}(…)`"),
            None => "not in scope here".to_owned(),
        };
        let error = Diagnostic::error(format!("the variable `{name}` is not declared")).at(span, label);
        let error = if self.declared(symbol).is_some() {
            error
        } else if self.errors.len() < MAX_SEARCHES
            && let Some(declaration) = self.locals.last_declaration(symbol)
        {
            let declaration = Span { end: declaration.start + (span.end - span.start), ..declaration };
            error.at(declaration, "the scope of this one has ended").help("declare it before that block or loop")
        } else if self.contract.is_some() && name == "result" {
            error.help("write `\\result`")
        } else if let Some(instead) = foreign::instead_of(&name) {
            error.help(instead)
        } else if let Some(similar) = self.similar(symbol, self.locals.names_in_scope()) {
            error.help(similar)
        } else {
            error.help(format!("a variable is declared with its type before it is used, as in `int {name} = 0;`"))
        };
        self.error(error);
    }

    #[cold]
    pub(super) fn undeclared_function(&mut self, name: Name) {
        let text = self.name(name.symbol);
        let error = Diagnostic::error(format!("the function `{text}` is not declared"))
            .at(name.span, "it must be declared before this");
        let items = if self.errors.len() < MAX_SEARCHES { &self.tree.items[..] } else { &[] };
        let later = items.iter().find_map(|(item, _)| match item {
            Item::Function(function) if function.name.symbol == name.symbol => Some(function.name.span),
            _ => None,
        });
        let error = match later {
            Some(later) => error
                .at(later, "it comes only here")
                .help("move it up, or put its first line above with a `;` in place of the body"),
            None => {
                let functions = self.globals.iter().filter(|(_, global)| matches!(global, Global::Function(_)));
                let similar = self.similar(name.symbol, functions.map(|(&symbol, _)| symbol));
                headers::with_hint(with_help(error, similar), &text, self.tree.level)
            }
        };
        self.error(error);
    }

    /// Reports `t * x` at the start of a statement, if it was meant as a declaration with a type that does not exist.
    pub(super) fn misdeclares(&mut self, e: ExprId) -> bool {
        let Expr::Binary(BinOp::Mul, ty, mut variable) = self.tree.exprs[e] else { return false };
        while let Expr::Deref(inner) = self.tree.exprs[variable] {
            variable = inner;
        }
        let (&Expr::Var(word), &Expr::Var(symbol)) = (&self.tree.exprs[ty], &self.tree.exprs[variable]) else {
            return false;
        };
        if self.locals.find(word).is_some() || self.locals.find(symbol).is_some() {
            return false;
        }
        let name = self.name(word);
        let error = Diagnostic::error(format!("`{name}` is not a type"))
            .at(self.tree.exprs.span(ty), "no typedef before this declares it");
        self.error(match self.program.types.structs.contains_key(&word) {
            true => error.help(format!("write `struct {name}`, or first `typedef struct {name} {name};`")),
            false => headers::with_hint(error, &name, self.tree.level),
        });
        // Its uses are then no errors of their own.
        self.locals.declare(Name { symbol, span: self.tree.exprs.span(variable) }, Ty::UNKNOWN, true);
        true
    }

    /// Suggests one of the names that differs from `symbol` by little.
    pub(super) fn similar(&self, symbol: Symbol, mut names: impl Iterator<Item = Symbol>) -> Option<String> {
        if self.errors.len() >= MAX_SEARCHES {
            return None;
        }
        let word = self.program.names.text(symbol);
        let found = names.find(|&name| is_misspelling(word, self.program.names.text(name)))?;
        Some(format!("did you mean `{}`?", self.name(found)))
    }
}

/// Whether two names differ only in case, or by one letter or one swap. Short names differ that little by chance.
fn is_misspelling(word: &str, name: &str) -> bool {
    let same_start = word.bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count();
    let rests = [word, name].map(|text| &text.as_bytes()[same_start..]);
    let same_end = rests[0].iter().rev().zip(rests[1].iter().rev()).take_while(|(a, b)| a == b).count();
    let is_close = match rests.map(|rest| &rest[..rest.len() - same_end]) {
        [[] | [_], [] | [_]] => true,
        [[a, b], [c, d]] => a == d && b == c,
        _ => false,
    };
    word.eq_ignore_ascii_case(name) || is_close && word.len().max(name.len()) > 3
}
