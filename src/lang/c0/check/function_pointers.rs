//! C1's function types, `&f`, and calls through pointers.
//!
//! `&f` is a literal with a nameless type. Where an `F*` is wanted, it is replaced by the literal for the pair of f and
//! F. With `-d`, that leads to a wrapper of f that checks F's contracts.

use rustc_hash::FxHashMap;

use super::expressions::Checked;
use super::locals::Locals;
use super::statements::Piece;
use super::{Checker, Global};
use crate::lang::c0::ast::types::{Shape, Signature, Ty};
use crate::lang::c0::ast::value::{FIRST_STATIC, Sort, Word};
use crate::lang::c0::ast::{Body, Call, FunctionId, Term, TermId};
use crate::lang::c0::syntax::tree::{self, Expr, ExprId, Name};
use crate::lang::c0::syntax::{FUNCTION_POINTERS, Level, Symbol, foreign};
use crate::source::{Diagnostic, Span};

#[derive(Default)]
pub struct FunctionPointers {
    /// Each function type F, under the type `F*`.
    types: FxHashMap<Ty, FunctionType>,
    /// The one pointer of each type to each function, so that `==` holds.
    literals: FxHashMap<(FunctionId, Ty), Word>,
}

struct FunctionType {
    /// Its name, parameters and result, as a function that has no body.
    prototype: FunctionId,
    /// The type of each `&f` that converts to it.
    address: Ty,
    contracts: Contracts,
}

/// What a wrapper checks, and the variables that this is about.
#[derive(Clone, Default)]
struct Contracts {
    locals: Locals,
    preconditions: Vec<Piece>,
    postcondition: Option<TermId>,
}

impl Checker<'_> {
    /// `typedef τ F(τ₁ x₁, …) contracts;`
    pub(super) fn function_type(&mut self, typedef: &tree::Function) {
        let name = typedef.name;
        let (parameters, result) = self.function_head(typedef);
        let preconditions = self.function_contracts(&typedef.contracts);
        let locals = std::mem::take(&mut self.locals);
        let contracts = Contracts { locals, preconditions, postcondition: self.postcondition };

        let prototype = self.add_function(name.symbol, parameters, result, name.span);
        let address = self.address_type(prototype);
        let ty = self.program.types.intern(Shape::Function(name.symbol));
        let pointer = self.program.types.intern(Shape::Pointer(ty));
        self.function_pointers.types.entry(pointer).or_insert(FunctionType { prototype, address, contracts });
        self.name_type(name, ty);
    }

    fn address_type(&mut self, f: FunctionId) -> Ty {
        let f = &self.program.functions[f];
        self.program.types.function_address(Signature { parameters: f.parameters.clone(), result: f.result })
    }

    /// `&e`, where e must be the name of a function.
    pub(super) fn address(&mut self, e: ExprId, span: Span) -> Checked {
        let is_variable = |this: &mut Self, symbol| this.locals.find(symbol).is_some();
        let f = match self.tree.exprs[self.tree.bare(e)] {
            Expr::Var(symbol) if !is_variable(self, symbol) => self.addressed(symbol, e, span),
            _ => {
                let error = Diagnostic::error(format!("{:?} has no `&` on variables", self.tree.level));
                let help = "make a cell with `int* p = alloc(int);`, pass p, and use `*p` in place of the variable";
                self.error(error.at(span, "only `alloc` makes a pointer to data").help(help));
                None
            }
        };
        let Some(f) = f else { return self.unknown(span) };
        let ty = self.address_type(f);
        let pointer = self.function_pointer(f, ty);
        (self.term(Term::Value(pointer), span), ty)
    }

    /// The function that `&e` leads to, where e is this name.
    fn addressed(&mut self, symbol: Symbol, e: ExprId, span: Span) -> Option<FunctionId> {
        let name = self.name(symbol).into_owned();
        let error = match self.globals.get_mut(&symbol) {
            None | Some(Global::Type(..)) => Diagnostic::error(format!("the function `{name}` is not declared"))
                .at(span, "`&` takes a function that is declared before this"),
            _ if self.tree.level < Level::C1 => self.tree.level.lacks(FUNCTION_POINTERS, span),
            _ if self.tree.bare(e) != e => {
                Diagnostic::error("`&` takes a name without parentheses").at(span, "").help(format!("write `&{name}`"))
            }
            Some(Global::Function(declared)) if symbol != Symbol::MAIN => {
                declared.first_use.get_or_insert((span, "used"));
                return Some(declared.wrapped);
            }
            _ => Diagnostic::error(format!("there is no pointer to `{name}`"))
                .at(span, "")
                .help("write a function that calls it, and take the address of that"),
        };
        self.error(error);
        None
    }

    /// The type of an expression where `wanted` is expected. Each `&f` that is its value becomes an `F*`, if it can.
    pub(super) fn convert(&mut self, (term, found): Checked, wanted: Ty) -> Ty {
        if self.function_pointers.types.get(&wanted).is_none_or(|function_type| function_type.address != found) {
            return found;
        }
        let mut branches = vec![term];
        while let Some(branch) = branches.pop() {
            match self.program.terms[branch] {
                Term::Cond(_, e1, e2) => branches.extend([e1, e2]),
                Term::Value(a) if let Some(f) = self.program.function_at(a.cell()) => {
                    self.program.terms[branch] = Term::Value(self.function_pointer(f, wanted));
                }
                _ => {}
            }
        }
        wanted
    }

    /// The pointer of this type to f.
    fn function_pointer(&mut self, f: FunctionId, ty: Ty) -> Word {
        if let Some(&pointer) = self.function_pointers.literals.get(&(f, ty)) {
            return pointer;
        }
        let target = self.target(f, ty);
        let pointer = Word::new(Sort::Pointer, FIRST_STATIC + self.program.function_pointers.len() as u32);
        self.program.function_pointers.push((target, ty));
        self.function_pointers.literals.insert((f, ty), pointer);
        pointer
    }

    /// What a call through that pointer enters: f, or a wrapper if the type has contracts or f is built in.
    fn target(&mut self, f: FunctionId, ty: Ty) -> FunctionId {
        let Some(FunctionType { prototype, contracts, .. }) = self.function_pointers.types.get(&ty) else { return f };
        let has_contracts = !contracts.preconditions.is_empty() || contracts.postcondition.is_some();
        let function = &self.program.functions[f];
        let is_external = self.declared(function.name).is_some_and(|declared| declared.is_external);
        if !has_contracts && (!is_external || matches!(function.body, Body::Defined(_))) {
            return f;
        }
        let prototype = *prototype;
        let Contracts { locals, preconditions, postcondition } = contracts.clone();

        // The wrapper is built in the middle of another function.
        let outer_locals = std::mem::replace(&mut self.locals, locals);
        let outer_postcondition = std::mem::replace(&mut self.postcondition, postcondition);
        let wrapper = self.wrapper(f, preconditions, self.program.functions.span(prototype));
        self.locals = outer_locals;
        self.postcondition = outer_postcondition;
        self.program.functions[wrapper].function_type = Some(self.program.functions[prototype].name);
        wrapper
    }

    /// `(*e)(e₁, …, eₙ)`.
    pub(super) fn call_pointer(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> Checked {
        let Expr::Deref(e) = self.tree.exprs[self.tree.bare(callee)] else { return self.not_callable(callee, span) };
        let (pointer, ty) = self.pointer(e);
        let Some(&FunctionType { prototype, .. }) = self.function_pointers.types.get(&ty) else {
            if ty != Ty::UNKNOWN {
                let message =
                    format!("type error: expected a function pointer, found `{}`", self.program.type_name(ty));
                self.error_at(self.tree.exprs.span(e), message, "this is called");
            } else if self.errors.is_empty() {
                // Even --unchecked needs the type of what is called.
                self.error_at(self.tree.exprs.span(e), "type error: expected a function pointer", "this is called");
            }
            return self.unknown(span);
        };
        let arguments = self.arguments(prototype, Some(self.program.functions.span(prototype)), arguments, span);
        let call = self.program.calls.alloc(Call { function: prototype, arguments }, span);
        (self.term(Term::CallPointer(pointer, call), span), self.program.functions[prototype].result)
    }

    /// Refuses a call of anything but a name or `(*e)`.
    fn not_callable(&mut self, callee: ExprId, span: Span) -> Checked {
        let error = Diagnostic::error("this cannot be called").at(self.tree.exprs.span(callee), "not a function");
        let help = match self.tree.exprs[callee] {
            Expr::Field(_, Name { symbol, .. }) => match &*self.name(symbol) {
                "length" => "`#use <string>` has string_length(s)".to_owned(),
                "print" | "println" | "printf" => "`#use <conio>` has print(s), println(s) and printint(n)".to_owned(),
                name if let Some(instead) = foreign::instead_of(name) => instead.to_owned(),
                name if self.tree.level < Level::C1 => format!("there are no methods: write `{name}(x, …)`"),
                name => format!("there are no methods: write `{name}(x, …)`, or `(*x.{name})(…)` through a pointer"),
            },
            _ if self.tree.level == Level::C1 => "a call is `f(…)`, or `(*p)(…)` through a pointer p".to_owned(),
            _ => "a call is `f(…)`, where f is the name of a function".to_owned(),
        };
        self.error(error.help(help));
        self.unknown(span)
    }

    /// Refuses something that is done to `&f` before it has a named type.
    pub(super) fn nameless(&mut self, span: Span, done: &str) {
        let error = Diagnostic::error(format!("type error: the address of a function cannot be {done}"));
        let help = "first give it a function type F from a typedef: `F* p = &f;`";
        self.error(error.at(span, "its type has no name").help(help));
    }
}
