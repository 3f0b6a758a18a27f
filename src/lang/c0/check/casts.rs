//! C1's `void*`: casts to it and from it, and `\hastag`.

use super::Checker;
use super::expressions::Wanted;
use crate::lang::c0::ast::Term;
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::syntax::Level;
use crate::lang::c0::syntax::tree::{ExprId, TypeId};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn cast(&mut self, ty: TypeId, e: ExprId, span: Span) -> (Term, Ty) {
        let to = self.ty(ty);
        let (term, from) = self.value(e);
        let types = &self.program.types;
        match (types.shape(from), types.shape(to)) {
            (Shape::Unknown, _) | (_, Shape::Unknown) => {}
            (Shape::Pointer(Ty::VOID), Shape::Pointer(Ty::VOID)) => self.needless_cast(from, to, span),
            (Shape::Pointer(_), Shape::Pointer(Ty::VOID)) => _ = self.program.tags.insert(from),
            (Shape::Null, Shape::Pointer(Ty::VOID)) | (Shape::Pointer(Ty::VOID), Shape::Pointer(_)) => {}
            (Shape::FunctionAddress(_), Shape::Pointer(_)) => self.nameless(self.tree.exprs.span(e), "cast"),
            _ if types.fits(from, to) => self.needless_cast(from, to, span),
            _ => self.impossible_cast(from, to, span),
        }
        (Term::Cast(to, term), to)
    }

    fn cast_error(&self, from: Ty, to: Ty) -> Diagnostic {
        let from = self.program.type_name(from);
        Diagnostic::error(format!("type error: `{from}` cannot be cast to `{}`", self.program.type_name(to)))
    }

    fn needless_cast(&mut self, from: Ty, to: Ty, span: Span) {
        self.error(self.cast_error(from, to).at(span, "it has that type already").help("leave the cast out"));
    }

    fn impossible_cast(&mut self, from: Ty, to: Ty, span: Span) {
        let rule = match self.tree.level {
            Level::C1 => "a cast only turns a pointer into a `void*`, or back".to_owned(),
            level => format!("{level:?} has no casts"),
        };
        let error = self.cast_error(from, to).at(span, rule);
        self.error(match (from, to) {
            (Ty::CHAR, Ty::INT) => error.help("`#use <string>` has char_ord(c)"),
            (Ty::INT, Ty::CHAR) => error.help("`#use <string>` has char_chr(n)"),
            (Ty::BOOL, Ty::INT) => error.help("write `b ? 1 : 0`"),
            (Ty::INT, Ty::BOOL) => error.help("write `n != 0`"),
            (_, Ty::VOID_POINTER) => error.help("put the value in a cell from `alloc`, and cast the pointer to that"),
            (Ty::VOID_POINTER, _) => error.help("cast it to a pointer and follow that, as in `*(int*)p`"),
            _ => error,
        });
    }

    pub(super) fn has_tag(&mut self, ty: TypeId, e: ExprId, span: Span) -> (Term, Ty) {
        if self.contract.is_none() {
            self.error_at(span, "`\\hastag` can only stand in a contract", "code cannot test a tag");
        }
        let tag = self.ty(ty);
        if tag == Ty::VOID_POINTER || !matches!(self.program.types.shape(tag), Shape::Pointer(_) | Shape::Unknown) {
            let message = format!("type error: `{}` is not a tag", self.program.type_name(tag));
            self.error_at(self.tree.types.span(ty), message, "a tag is a pointer type other than `void*`");
        }
        let (term, found) = self.value(e);
        let role = "what `\\hastag` tests";
        match found {
            Ty::NULL => self.type_error(self.mismatch(found, self.tree.exprs.span(e), "`void*`", role)),
            _ => self.require(found, self.tree.exprs.span(e), Wanted::new(Ty::VOID_POINTER, role)),
        }
        (Term::HasTag(tag, term), Ty::BOOL)
    }
}
