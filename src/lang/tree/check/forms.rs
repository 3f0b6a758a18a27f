//! Each constructor, in Figure 1's spelling and in eggcc's.

use super::builder::{Builder, Item, Operand};
use super::hints;
use crate::lang::tree::ast::types::{BOOL, INT, NIL, Type, TypeId};
use crate::lang::tree::ast::{Assumption, Branches, Callee, Expr, ExprId, Function, Order, Scope};
use crate::lang::tree::syntax::{Build, Word};
use crate::source::text::{clipped, one_of};
use crate::source::{Diagnostic, Span};

/// How each constructor is written, for messages. The operators are in [`OPERATORS`].
#[rustfmt::skip]
const USAGE: &[(&str, &[&str])] = &[
    ("IntT", &[""]), ("BoolT", &[""]), ("PointerT", &["type"]), ("TupleT", &["type …"]), ("Base", &["type"]),
    ("TCons", &["type types"]), ("TNil", &[""]), ("True", &[""]), ("False", &[""]),
    ("Parallel", &[""]), ("Sequential", &[""]), ("Reversed", &[""]),
    ("Function", &["type expr", "\"name\" type type expr"]), ("Program", &["function list"]),
    ("InLet", &["expr"]), ("InLoop", &["expr expr"]), ("InFunc", &["function", "\"name\""]),
    ("InSwitch", &["number expr"]), ("InIf", &["True expr", "False expr"]),
    ("Arg", &["type"]), ("Int", &["number"]), ("Bool", &["True", "False"]), ("Empty", &[""]),
    ("Const", &["(Int number)", "(Bool true)"]), ("Bop", &["(operator) expr expr"]), ("Uop", &["(operator) expr"]),
    ("Get", &["expr number"]), ("Alloc", &["expr type"]), ("Call", &["function expr", "\"name\" expr"]),
    ("Single", &["expr"]), ("Concat", &["order expr expr"]), ("Switch", &["expr expr …", "expr list"]),
    ("If", &["expr expr expr"]), ("Let", &["expr expr"]), ("DoWhile", &["expr expr"]),
    ("Assume", &["assumption expr"]), ("InContext", &["assumption expr"]),
    ("Cons", &["expr list", "function list"]), ("Nil", &[""]),
];

/// The constructors that eggcc writes as `(Bop (Add) …)` or `(Uop (Not) …)`. `Store` is the rules' name for `Write`.
#[rustfmt::skip]
const OPERATORS: &[(&str, Item<'static>)] = &[
    ("Add", Item::Binary(Expr::Add)), ("Sub", Item::Binary(Expr::Sub)), ("Mul", Item::Binary(Expr::Mul)),
    ("LessThan", Item::Binary(Expr::LessThan)), ("And", Item::Binary(Expr::And)), ("Or", Item::Binary(Expr::Or)),
    ("Write", Item::Binary(Expr::Write)), ("Store", Item::Binary(Expr::Write)), ("PtrAdd", Item::Binary(Expr::PtrAdd)),
    ("Div", Item::Binary(Expr::Div)), ("Eq", Item::Binary(Expr::Eq)), ("GreaterThan", Item::Binary(Expr::GreaterThan)),
    ("Not", Item::Unary(Expr::Not)), ("Print", Item::Unary(Expr::Print)), ("Load", Item::Unary(Expr::Load)),
];

/// The most operands of a constructor that takes a fixed number.
const MAX_OPERANDS: usize = 4;

impl<'s> Builder<'s> {
    /// The term `(head operands)`, which stands at `span`.
    pub(super) fn construct(
        &mut self,
        head: Word<'s>,
        all: &[Operand<'s>],
        span: Span,
    ) -> Result<Item<'s>, Diagnostic> {
        use Item::{Expr as E, Number, Text, Truth, Type as T};
        let mut items = [Number(0); MAX_OPERANDS + 1];
        items.iter_mut().zip(all).for_each(|(item, operand)| *item = operand.item);
        let expr = match (head.text, &items[..all.len().min(items.len())]) {
            ("IntT", []) => return Ok(T(INT)),
            ("BoolT", []) => return Ok(T(BOOL)),
            ("PointerT", &[T(t)]) => return Ok(T(self.ast.types.id(Type::Pointer(t)))),
            ("TupleT", &[Item::TypeList(t)]) | ("Base", &[T(t)]) => return Ok(T(t)),
            ("TupleT", _) => return self.tuple_type(all),
            ("TNil", []) => return Ok(Item::TypeList(NIL)),
            ("TCons", &[T(t), Item::TypeList(rest)]) => {
                return Ok(Item::TypeList(self.ast.types.id(Type::Cons(t, rest))));
            }

            ("True" | "true", []) => return Ok(Truth(true)),
            ("False" | "false", []) => return Ok(Truth(false)),
            ("Parallel" | "par", []) => return Ok(Item::Order(Order::Parallel)),
            ("Sequential" | "sequ", []) => return Ok(Item::Order(Order::Sequential)),
            ("Reversed" | "rev", []) => return Ok(Item::Order(Order::Reversed)),
            ("FuncScope", []) => return Ok(Item::Scope(Scope::Func)),
            ("LoopScope", []) => return Ok(Item::Scope(Scope::Loop)),
            ("LetScope", []) => return Ok(Item::Scope(Scope::Let)),

            ("Function", &[T(input), E(body)]) => return Ok(self.function(None, input, body)),
            ("Function", &[Text(name), T(input), T(output), E(body)]) => {
                return Ok(self.function(Some((name, output)), input, body));
            }
            ("Program", &[Item::Function(_), Item::List(rest)]) => return Ok(Item::Program(self.cons(all[0], rest))),
            ("Cons", &[E(_) | Item::Function(_), Item::List(rest)]) => {
                return Ok(Item::List(Some(self.cons(all[0], rest))));
            }
            ("Nil", []) => return Ok(Item::List(None)),

            ("InLet", [E(_)]) => return Ok(Item::Assumption(Assumption::Let)),
            ("InLoop", [E(_), E(_)]) => return Ok(Item::Assumption(Assumption::Loop)),
            ("InFunc", [Item::Function(_) | Text(_)]) => return Ok(Item::Assumption(Assumption::Func)),
            ("InSwitch", [Number(_), E(_)]) => return Ok(Item::Assumption(Assumption::Switch)),
            ("InIf", [Truth(_), E(_)]) => return Ok(Item::Assumption(Assumption::If)),

            ("Arg", &[T(t)]) => Expr::Arg(t),
            ("Arg", &[Item::Scope(scope), T(t)]) => Expr::ScopedArg(scope, t),
            ("Arg", &[Item::Scope(scope)]) if self.is_state => Expr::ScopedArg(scope, NIL),
            ("Arg", []) if self.is_state => Expr::Arg(NIL),
            ("Int", &[Number(n)]) => Expr::Int(n),
            ("Bool", &[Truth(b)]) => Expr::Bool(b),
            ("Const", &[E(e)] | &[E(e), T(_)]) if matches!(self.ast[e], Expr::Int(_) | Expr::Bool(_)) => {
                return Ok(E(self.constant(e, all[0].span, span)));
            }
            ("Empty" | "empty", [] | [T(_)]) => Expr::Empty,
            ("Bop", &[Item::Binary(op), E(e1), E(e2)]) => op([e1, e2]),
            ("Uop", &[Item::Unary(op), E(e)]) => op(e),
            ("Get", &[E(e), Number(i)]) => Expr::Get(e, i),
            ("Alloc", &[E(e), T(t)]) => Expr::Alloc(e, t),
            ("Call", &[Item::Function(f), E(e)]) => Expr::Call(Callee::Function(f), e),
            ("Call", &[Text(name), E(e)]) => Expr::Call(Callee::Named(self.function_name(name)), e),
            ("Single", &[E(e)]) => Expr::Single(e),
            ("Concat", &[Item::Order(order), E(e1), E(e2)]) => Expr::Concat(order, [e1, e2]),
            ("Switch", &[E(k), Item::List(list)]) => self.switch(k, &self.elements(list).collect::<Vec<_>>(), span)?,
            ("Switch", &[E(k), ..]) => self.switch(k, &all[1..], span)?,
            ("If", &[E(c), E(t), E(e)]) => Expr::If([c, t, e]),
            ("Let", &[E(i), E(o)]) => Expr::Let([i, o]),
            ("DoWhile", &[E(e_in), E(e_pred_out)]) => Expr::DoWhile([e_in, e_pred_out]),
            // The figure has the assumption first, and the rule has it last.
            ("Assume" | "InContext", &[Item::Assumption(a), E(e)] | &[E(e), Item::Assumption(a)]) => Expr::Assume(a, e),
            (name, items) => match (OPERATORS.iter().find(|(each, _)| *each == name), items) {
                (Some(&(_, Item::Binary(op))), &[E(e1), E(e2)]) => op([e1, e2]),
                (Some(&(_, Item::Unary(op))), &[E(e)]) => op(e),
                (Some(&(_, operator)), []) => return Ok(operator),
                _ => return Err(self.malformed(head, all, span)),
            },
        };
        match extension(expr).filter(|_| self.is_strict) {
            Some(what) => {
                Err(Diagnostic::error(format!("{what} is not in Figure 1, so --strict excludes it")).at(span, ""))
            }
            None => Ok(E(self.ast.add(expr, span))),
        }
    }

    /// `Const` adds nothing to a literal, which takes its place in the text if it was written inside.
    fn constant(&mut self, literal: ExprId, written: Span, span: Span) -> ExprId {
        if self.ast.span(literal) == written {
            self.ast.exprs.set_span(literal, span);
        }
        literal
    }

    fn tuple_type(&mut self, all: &[Operand<'s>]) -> Result<Item<'s>, Diagnostic> {
        let element = |operand: &Operand<'_>| match operand.item {
            Item::Type(t) => Ok(t),
            other => Err(other.misplaced("a type", operand.span)),
        };
        let elements = all.iter().map(element).collect::<Result<Vec<_>, _>>()?;
        Ok(Item::Type(self.ast.types.prepend(elements.into_iter(), NIL)))
    }

    fn function(&mut self, named: Option<(&str, TypeId)>, input: TypeId, body: ExprId) -> Item<'s> {
        let (name, output) = named.unzip();
        let id = self.ast.functions.alloc(Function { name: name.map(Box::from), input, output, body });
        if let Some(name) = name.map(|name| self.function_name(name)) {
            self.ast.named_functions.insert(name, id);
        }
        Item::Function(id)
    }

    fn switch(&mut self, k: ExprId, branches: &[Operand<'s>], span: Span) -> Result<Expr, Diagnostic> {
        self.ast.switches.push(k);
        let start = self.ast.switches.len() as u32;
        for branch in branches {
            let Item::Expr(e) = branch.item else { return Err(branch.item.misplaced("an expression", branch.span)) };
            self.ast.switches.push(e);
        }
        if self.is_too_large() {
            return Err(Diagnostic::error("limit reached: the program's switches have too many branches").at(span, ""));
        }
        Ok(Expr::Switch(k, Branches { start, end: self.ast.switches.len() as u32 }))
    }

    /// Says why no constructor fits.
    #[cold]
    fn malformed(&self, head: Word<'s>, all: &[Operand<'s>], span: Span) -> Diagnostic {
        let name = clipped(head.text, 80);
        let operators = OPERATORS.iter().map(|&(name, operator)| match operator {
            Item::Binary(_) => (name, &["expr expr"][..]),
            _ => (name, &["expr"][..]),
        });
        let known = USAGE.iter().copied().chain(operators);
        let Some((_, usages)) = known.clone().find(|(known, _)| *known == head.text) else {
            let is_alone = span == head.span;
            let hint = if self.is_defined(head.text) {
                Some("a name that `let` defines takes no parentheses; `(Call f e)` calls a function".to_owned())
            } else if matches!(head.text, "LessEq" | "GreaterEq" | "Free" | "StateT") {
                Some("it belongs to a later version of eggcc's IR than the one that the rules describe".to_owned())
            } else {
                hints::for_unknown(head.text, is_alone, known.map(|(name, _)| name))
            };
            let error = if is_alone {
                Diagnostic::error(format!("`{name}` is not defined")).at(span, "no `let` before this defines it")
            } else {
                Diagnostic::error(format!("syntax error: `{name}` is no constructor")).at(head.span, "")
            };
            return Diagnostic { help: hint.map(Box::from), ..error };
        };
        let spelled = |usage: &&str| format!("`({})`", format!("{name} {usage}").trim_end());
        let usages = one_of(&usages.iter().map(spelled).collect::<Vec<_>>());
        let sorts: Vec<&str> = all.iter().take(MAX_OPERANDS + 1).map(|operand| operand.item.sort()).collect();
        let found = if sorts.is_empty() { "no operands".to_owned() } else { sorts.join(", ") };
        let error = Diagnostic::error(format!("syntax error: expected {usages}")).at(span, format!("this has {found}"));
        Diagnostic { help: hints::for_operands(head.text, all).map(Box::from), ..error }
    }
}

/// What puts a term beyond Figure 1.
fn extension(expr: Expr) -> Option<&'static str> {
    match expr {
        Expr::PtrAdd(_) | Expr::Div(_) | Expr::Eq(_) | Expr::GreaterThan(_) => Some(expr.constructor()),
        Expr::Concat(Order::Reversed, _) => Some("Reversed"),
        Expr::Int(..0) => Some("a negative literal"),
        _ => None,
    }
}
