//! What L4 adds: allocation, and reading and writing the heap.

use super::Checker;
use super::advice::with_help;
use super::expressions::Wanted;
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::{Access, Term, TermId};
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Name, TypeId};
use crate::source::{Diagnostic, Span};

/// The operands of an expression that names a place in the heap.
#[derive(Clone, Copy)]
enum Path {
    Deref(TermId),
    Field(TermId),
    Index(TermId, TermId),
}

impl Checker<'_> {
    fn access(&self, container: Ty, content: Ty) -> Access {
        let types = &self.program.types;
        Access { container, content, sort: types.sort(content), size: types.size(content), offset: 0, field: None }
    }

    pub(super) fn alloc(&mut self, ty: TypeId, span: Span) -> (Term, Ty) {
        let content = self.sized_type(ty);
        let pointer = self.program.types.intern(Shape::Pointer(content));
        (Term::Alloc(self.program.accesses.alloc(self.access(pointer, content), span)), pointer)
    }

    pub(super) fn alloc_array(&mut self, ty: TypeId, length: ExprId, span: Span) -> (Term, Ty) {
        let content = self.sized_type(ty);
        let array = self.program.types.intern(Shape::Array(content));
        let length = self.expect(length, Wanted::new(Ty::INT, "the length of an array"));
        (Term::AllocArray(self.program.accesses.alloc(self.access(array, content), span), length), array)
    }

    /// `*e`, `e[i]`, `e.f` or `e->f` as a value.
    pub(super) fn load(&mut self, e: ExprId) -> (Term, Ty) {
        let (path, access) = self.place(e);
        (self.reaching(path, access, self.tree.exprs.span(e)), access.content)
    }

    /// An assignment to anything but a variable.
    pub(super) fn store(&mut self, d: ExprId, op: Option<BinOp>, e: Option<ExprId>, span: Span) -> TermId {
        let d_span = self.tree.exprs.span(d);
        if self.misdeclares(d) {
            return self.term(Term::Nop, span);
        }
        if !self.is_lvalue(d) {
            let help = "the left side is a variable, or is reached from one by `*`, `[]`, `.` and `->`";
            self.error(Diagnostic::error("this cannot be assigned to").at(d_span, "not an lvalue").help(help));
            return self.term(Term::Nop, span);
        }
        let (path, access) = self.place(d);
        let destination = match path {
            // The pointer is the address, and is checked only by the store itself.
            Path::Deref(pointer) => pointer,
            _ => {
                let address = self.reaching(path, Access { sort: None, ..access }, d_span);
                self.term(address, d_span)
            }
        };
        let ty = self.small(access.content, d_span);
        let e = self.right_side((ty, d_span), None, op, e, span);
        let access = self.program.accesses.alloc(access, d_span);
        self.term(Term::Store(op, destination, e, access), span)
    }

    fn is_lvalue(&self, mut d: ExprId) -> bool {
        if let Expr::Cast(..) = self.tree.exprs[d] {
            return false;
        }
        loop {
            match self.tree.exprs[d] {
                Expr::Var(_) => return true,
                Expr::Paren(e) | Expr::Deref(e) | Expr::Index(e, _) | Expr::Field(e, _) | Expr::Arrow(e, _) => d = e,
                Expr::Cast(_, e) => d = e,
                _ => return false,
            }
        }
    }

    fn reaching(&mut self, path: Path, access: Access, span: Span) -> Term {
        let access = self.program.accesses.alloc(access, span);
        match path {
            Path::Deref(e) => Term::Deref(e, access),
            Path::Field(e) => Term::Field(e, access),
            Path::Index(e1, e2) => Term::Index(e1, e2, access),
        }
    }

    fn place(&mut self, e: ExprId) -> (Path, Access) {
        match self.tree.exprs[e] {
            Expr::Deref(pointer) => {
                let (pointer, ty) = self.pointer(pointer);
                (Path::Deref(pointer), self.access(ty, self.program.types.content(ty)))
            }
            Expr::Index(array, index) => {
                let (array, ty) = self.array(array);
                let index = self.expect(index, Wanted::new(Ty::INT, "an index"));
                (Path::Index(array, index), self.access(ty, self.program.types.content(ty)))
            }
            Expr::Arrow(pointer, field) => self.field_through(pointer, field),
            Expr::Field(whole, field) => match self.tree.exprs[self.tree.bare(whole)] {
                Expr::Deref(pointer) => self.field_through(pointer, field),
                _ => {
                    let (term, ty) = self.expression(whole);
                    (Path::Field(term), self.field(ty, ty, self.tree.exprs.span(whole), field))
                }
            },
            _ => unreachable!("only `*e`, `e[i]`, `e.f` and `e->f` name places"),
        }
    }

    pub(super) fn pointer(&mut self, e: ExprId) -> (TermId, Ty) {
        let span = self.tree.exprs.span(e);
        let (term, ty) = self.expression(e);
        match self.program.types.shape(ty) {
            Shape::Pointer(Ty::VOID) => {
                let error = Diagnostic::error("type error: a `void*` cannot be dereferenced");
                let error = error.at(span, "its type does not say what this points to");
                self.type_error(error.help("cast it back to the type that it had, as in `*(int*)p`"));
            }
            Shape::Pointer(_) => return (term, ty),
            Shape::FunctionAddress(_) => self.nameless(span, "dereferenced"),
            Shape::Null => {
                let error = Diagnostic::error("type error: `NULL` cannot be dereferenced");
                self.type_error(error.at(span, "nothing says what this would point to"));
            }
            Shape::Unknown => {}
            Shape::Struct(_) => {
                let error = self.mismatch(ty, span, "a pointer", "what is dereferenced");
                self.error(error.help("after a struct, write `.` in place of `->`"));
            }
            _ => {
                let error = self.mismatch(ty, span, "a pointer", "what is dereferenced");
                self.type_error(with_help(error, self.pointer_help(ty, e)));
            }
        }
        (term, Ty::UNKNOWN)
    }

    pub(super) fn array(&mut self, e: ExprId) -> (TermId, Ty) {
        let (term, ty) = self.value(e);
        if let Shape::Array(_) = self.program.types.shape(ty) {
            return (term, ty);
        }
        if ty != Ty::UNKNOWN {
            let error = self.mismatch(ty, self.tree.exprs.span(e), "an array", "this");
            self.type_error(with_help(error, self.index_help(ty)));
        }
        (term, Ty::UNKNOWN)
    }

    /// `e->f`, which is also what `(*e).f` becomes.
    fn field_through(&mut self, pointer: ExprId, field: Name) -> (Path, Access) {
        let (term, ty) = self.pointer(pointer);
        (Path::Field(term), self.field(ty, self.program.types.content(ty), self.tree.exprs.span(pointer), field))
    }

    /// A field of the struct `whole`, which is the container or is what that points to.
    fn field(&mut self, container: Ty, whole: Ty, span: Span, name: Name) -> Access {
        let whole = self.defined(whole, span);
        let found = self.program.types.definition(whole).map(|it| (it.fields.get(&name.symbol).copied(), it.span));
        let access = match found {
            Some((Some(field), _)) => Access { offset: field.offset, ..self.access(container, field.ty) },
            Some((None, definition)) => {
                let message = format!("`{}` has no field `{}`", self.program.type_name(whole), self.name(name.symbol));
                let error = Diagnostic::error(message).at(name.span, "no such field").at(definition, "defined here");
                let fields = self.program.types.definition(whole).into_iter().flat_map(|it| it.fields.keys().copied());
                self.error(with_help(error, self.similar(name.symbol, fields)));
                self.access(Ty::UNKNOWN, Ty::UNKNOWN)
            }
            None if whole == Ty::UNKNOWN => self.access(Ty::UNKNOWN, Ty::UNKNOWN),
            None => {
                let role = if container == whole { "what stands before `.`" } else { "what this points to" };
                let error = self.mismatch(whole, span, "a struct", role);
                let help = match container == whole {
                    true => self.field_help(whole, name.symbol),
                    false => self
                        .program
                        .types
                        .is_large(self.program.types.content(whole))
                        .then(|| "follow the outer pointer first: `(*p)->f`".to_owned()),
                };
                self.type_error(with_help(error, help));
                self.access(Ty::UNKNOWN, Ty::UNKNOWN)
            }
        };
        Access { field: Some(name.symbol), ..access }
    }
}
