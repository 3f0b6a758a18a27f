//! The types of expressions.

use super::advice::with_help;
use super::locals::Local;
use super::{Checker, Global, also_at};
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::value::{Value, Word};
use crate::lang::c0::ast::{Body, FunctionId, Term, TermId};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::{BinOp, UnOp};
use crate::lang::c0::syntax::tree::{Contract, Expr, ExprId, Name};
use crate::source::text::counted;
use crate::source::{Diagnostic, Span};

/// An elaborated expression and its type.
pub type Checked = (TermId, Ty);

/// The type that an expression must have where it stands.
#[derive(Clone, Copy)]
pub struct Wanted {
    ty: Ty,
    /// What the expression is there.
    role: &'static str,
    /// What decided the type.
    origin: Option<Span>,
}

impl Wanted {
    pub fn new(ty: Ty, role: &'static str) -> Self {
        Self { ty, role, origin: None }
    }

    pub fn because(self, origin: Option<Span>) -> Self {
        Self { origin, ..self }
    }
}

impl Checker<'_> {
    pub(super) fn expect(&mut self, e: ExprId, wanted: Wanted) -> TermId {
        let (term, found) = self.value(e);
        let found = self.convert((term, found), wanted.ty);
        self.require(found, self.tree.exprs.span(e), wanted);
        term
    }

    pub(super) fn condition(&mut self, e: ExprId) -> TermId {
        self.expect(e, Wanted::new(Ty::BOOL, "a condition"))
    }

    pub(super) fn require(&mut self, found: Ty, span: Span, wanted: Wanted) {
        if !self.program.types.fits(found, wanted.ty) {
            let error = self.mismatch(found, span, &format!("`{}`", self.program.type_name(wanted.ty)), wanted.role);
            let error = also_at(error, wanted.origin, "expected because of this");
            self.type_error(with_help(error, self.conversion_help(found, wanted.ty)));
        }
    }

    /// The error for an expression in the given role that is not what was `expected`.
    pub(super) fn mismatch(&self, found: Ty, span: Span, expected: &str, role: &str) -> Diagnostic {
        let message = format!("type error: expected {expected}, found `{}`", self.program.type_name(found));
        Diagnostic::error(message).at(span, format!("{role} must be {expected}"))
    }

    /// An expression that must give a value.
    pub(super) fn value(&mut self, e: ExprId) -> Checked {
        match self.value_or_void(e) {
            (term, Ty::VOID) => {
                let error = Diagnostic::error("type error: expected a value, found `void`");
                self.type_error(error.at(self.tree.exprs.span(e), "this call can only be a statement"));
                (term, Ty::UNKNOWN)
            }
            checked => checked,
        }
    }

    pub(super) fn value_or_void(&mut self, e: ExprId) -> Checked {
        let (term, ty) = self.expression(e);
        (term, self.small(ty, self.tree.exprs.span(e)))
    }

    /// An expression of any type. One that is a struct gives its address.
    pub(super) fn expression(&mut self, e: ExprId) -> Checked {
        let span = self.tree.exprs.span(e);
        let levels = match self.tree.exprs[e] {
            // An operator and the parentheses around it are one level.
            Expr::Paren(inner) => matches!(self.tree.exprs[inner], Expr::Paren(_)).into(),
            _ => 1,
        };
        self.nested(levels, span, |this| this.by_form(e, span)).unwrap_or_else(|| self.unknown(span))
    }

    /// Stands in for an expression that has been refused.
    pub(super) fn unknown(&mut self, span: Span) -> Checked {
        (self.term(Term::Value(Word::NOTHING), span), Ty::UNKNOWN)
    }

    fn by_form(&mut self, e: ExprId, span: Span) -> Checked {
        let logical = Wanted::new(Ty::BOOL, "an operand of `!`, `&&` or `||`");
        let (term, ty) = match self.tree.exprs[e] {
            Expr::Int(c) => (Term::Value(Word::from(c)), Ty::INT),
            Expr::Bool(truth) => (Term::Value(truth.into()), Ty::BOOL),
            Expr::Char(c) => (Term::Value(Value::Char(c.into()).into()), Ty::CHAR),
            Expr::String(ref parts) => {
                let text = self.joined(parts);
                (Term::Value(self.program.add_string(&text)), Ty::STRING)
            }
            Expr::Null => (Term::Value(Word::NULL), Ty::NULL),
            Expr::Var(name) => return self.read(name, span),
            Expr::Paren(inner) => return self.expression(inner),
            Expr::Unary(UnOp::Not, e) => (Term::Unop(UnOp::Not, self.expect(e, logical)), Ty::BOOL),
            Expr::Unary(op, e) => (Term::Unop(op, self.integer_operand(e)), Ty::INT),
            Expr::Binary(op, e1, e2) if self.regroups(op, e1, e2, span) => return self.unknown(span),
            Expr::Binary(op, e1, e2) if op.is_order() || op.is_equality() => (self.comparison(op, e1, e2), Ty::BOOL),
            Expr::Binary(op, e1, e2) => (Term::Binop(op, self.integer_operand(e1), self.integer_operand(e2)), Ty::INT),
            Expr::And(e1, e2) => (Term::And(self.expect(e1, logical), self.expect(e2, logical)), Ty::BOOL),
            Expr::Or(e1, e2) => (Term::Or(self.expect(e1, logical), self.expect(e2, logical)), Ty::BOOL),
            Expr::Conditional(e, e1, e2) => {
                let e = self.condition(e);
                let (term1, ty1) = self.value(e1);
                let (term2, ty2) = self.value(e2);
                let ty1 = self.convert((term1, ty1), ty2);
                let ty2 = self.convert((term2, ty2), ty1);
                (Term::Cond(e, term1, term2), self.common_type((e1, ty1), (e2, ty2), "the other branch"))
            }
            Expr::Call(name, ref arguments) => return self.call(name, arguments, span),
            Expr::Alloc(ty) => self.alloc(ty, span),
            Expr::AllocArray(ty, length) => self.alloc_array(ty, length, span),
            Expr::Deref(_) | Expr::Index(..) | Expr::Field(..) | Expr::Arrow(..) => self.load(e),
            Expr::Result => self.result_variable(span),
            Expr::Length(array) => self.length(array, span),
            Expr::Cast(ty, e) => self.cast(ty, e, span),
            Expr::HasTag(ty, e) => self.has_tag(ty, e, span),
            Expr::Address(f) => return self.address(f, span),
            Expr::CallPointer(callee, ref arguments) => return self.call_pointer(callee, arguments, span),
        };
        (self.term(term, span), ty)
    }

    pub(super) fn joined(&self, literals: &[Symbol]) -> String {
        literals.iter().map(|&literal| self.program.names.text(literal)).collect()
    }

    fn integer_operand(&mut self, e: ExprId) -> TermId {
        self.expect(e, Wanted::new(Ty::INT, "an operand of arithmetic"))
    }

    /// The type that two expressions share, which they must.
    fn common_type(&mut self, (e1, ty1): (ExprId, Ty), (e2, ty2): (ExprId, Ty), second_role: &'static str) -> Ty {
        if self.program.types.fits(ty1, ty2) {
            return ty2;
        }
        let wanted = Wanted::new(ty1, second_role).because(Some(self.tree.exprs.span(e1)));
        self.require(ty2, self.tree.exprs.span(e2), wanted);
        if self.program.types.fits(ty2, ty1) { ty1 } else { Ty::UNKNOWN }
    }

    fn comparison(&mut self, op: BinOp, e1: ExprId, e2: ExprId) -> Term {
        let (term1, ty1) = self.value(e1);
        let (term2, ty2) = self.value(e2);
        for (e, ty, other) in [(e1, ty1, ty2), (e2, ty2, ty1)] {
            if self.program.types.is_function_address(ty) && other != Ty::NULL {
                self.nameless(self.tree.exprs.span(e), "compared with anything but `NULL`");
                return Term::Binop(op, term1, term2);
            }
        }
        let ty = self.common_type((e1, ty1), (e2, ty2), "the other side of the comparison");
        let span = self.tree.exprs.span(e1).to(self.tree.exprs.span(e2));
        if ty == Ty::STRING {
            let error = Diagnostic::error(format!("type error: strings cannot be compared with `{}`", op.symbol()));
            self.type_error(error.at(span, "").help("`#use <string>` has string_equal and string_compare"));
        } else if op.is_order() && !matches!(ty, Ty::INT | Ty::CHAR | Ty::UNKNOWN) {
            self.type_error(self.mismatch(ty, span, "`int` or `char`", &format!("the operands of `{}`", op.symbol())));
        }
        Term::Binop(op, term1, term2)
    }

    /// A variable in scope, and whether it is assigned.
    pub(super) fn variable(&mut self, name: Symbol, span: Span) -> Option<(Local, bool)> {
        if let Some((local, is_assigned)) = self.locals.find(name) {
            if self.contract == Some(Contract::Ensures) {
                local.ensured_at = Some(span);
            }
            return Some((*local, is_assigned));
        }
        self.undeclared_variable(name, span);
        None
    }

    fn read(&mut self, name: Symbol, span: Span) -> Checked {
        let Some((x, is_assigned)) = self.variable(name, span) else { return self.unknown(span) };
        if !is_assigned && x.ty != Ty::UNKNOWN {
            let message = format!("the variable `{}` may be read before it is assigned", self.name(name));
            let (cause, remark) = x.missed_by.unwrap_or((x.name.span, "declared without a value here"));
            self.type_error(Diagnostic::error(message).at(span, "read here").at(cause, remark));
            self.locals.assign(name);
        }
        (self.term(Term::Var(x.slot), span), x.ty)
    }

    fn call(&mut self, name: Name, arguments: &[ExprId], span: Span) -> Checked {
        if let Some((&mut variable, _)) = self.locals.find(name.symbol) {
            let error = Diagnostic::error(format!("`{}` is a variable here, not a function", self.name(name.symbol)));
            let mut error = error.at(name.span, "called here").at(variable.name.span, "declared here");
            if let Shape::Function(_) = self.program.types.shape(self.program.types.content(variable.ty)) {
                error = error.help(format!("a call through a pointer is written `(*{})(…)`", self.name(name.symbol)));
            }
            self.error(error);
            return self.unknown(span);
        }
        let declared = match self.globals.get_mut(&name.symbol) {
            Some(Global::Function(declared)) => {
                declared.first_use.get_or_insert((name.span, "called"));
                *declared
            }
            Some(&mut Global::Formatter(formatter)) => return self.format(formatter, arguments, span),
            _ => {
                self.undeclared_function(name);
                return self.unknown(span);
            }
        };
        if self.settings.is_strict && declared.is_external {
            self.error_at(
                span,
                "--strict allows no call of a header's function",
                "this takes the extension rule library",
            );
        }
        if self.contract.is_some() && self.has_pure_contracts {
            self.purity.contract_calls.push((name.symbol, span));
        }

        let f = &self.program.functions[declared.own];
        let result = f.result;
        self.program.has_heap |=
            matches!(f.body, Body::Builtin(_)) && self.program.types.content(result) != Ty::UNKNOWN;
        let arguments = self.arguments(declared.own, declared.declaration, arguments, span);
        (self.call_of(declared.wrapped, arguments, span), result)
    }

    /// The arguments of a call, which must fit the parameters of `function`.
    pub(super) fn arguments(
        &mut self,
        function: FunctionId,
        declaration: Option<Span>,
        arguments: &[ExprId],
        span: Span,
    ) -> Box<[TermId]> {
        let f = &self.program.functions[function];
        if f.parameters.len() != arguments.len() {
            let signature = self.signature(f.name, &f.parameters, f.result);
            let wanted = counted(f.parameters.len() as u64, "argument");
            let error = Diagnostic::error(format!("`{signature}` takes {wanted}, but is given {}", arguments.len()));
            self.type_error(also_at(error.at(span, "called here"), declaration, "declared here"));
        }
        let argument = |(index, &e)| {
            let ty = self.program.functions[function].parameters.get(index).copied().unwrap_or(Ty::UNKNOWN);
            self.expect(e, Wanted::new(ty, "this argument").because(declaration))
        };
        arguments.iter().enumerate().map(argument).collect()
    }
}
