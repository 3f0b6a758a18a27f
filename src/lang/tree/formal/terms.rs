//! Expressions and types. An answer may also write a term by a name that `let` has given it.

use rustc_hash::FxHashMap;

use super::truth;
use crate::lang::tree::ast::types::{NIL, Type, TypeId};
use crate::lang::tree::ast::{Aliases, Ast, Callee, Expr, ExprId, Function};
use crate::lang::tree::state::Program;
use crate::machine::Tree;
use crate::machine::tree::Literal;

/// P: the functions that are called by name.
pub fn functions(program: &Program) -> Tree<'_> {
    let named = program.ast.ids().filter_map(|e| match program.ast[e] {
        Expr::Call(callee @ Callee::Named(_), _) => program.ast.function(callee),
        _ => None,
    });
    let named: FxHashMap<&str, &Function> = named.map(|it| (it.name(), it)).collect();
    Tree::Map(named.into_iter().map(|(name, it)| (Tree::Name(name), function(program, it))).collect())
}

pub fn expression(program: &Program, e: ExprId) -> Tree<'_> {
    Tree::later(move || {
        let aliases = program.aliases.get_or_init(|| Aliases::new(&program.ast));
        let term = spelled_out(program, e).at(program.ast.span(e));
        Tree::Either([term].into_iter().chain(aliases.of(e).iter().map(|name| Tree::Name(name))).collect())
    })
}

fn spelled_out(program: &Program, e: ExprId) -> Tree<'_> {
    let (ast, part) = (&program.ast, move |e| expression(program, e));
    let (head, operands) = (Tree::constant(ast[e].constructor()), ast.operands(e).iter().copied().map(part));
    // That of a loop's later rounds has no type.
    let typed = |t| Tree::node("Arg□", [if t == NIL { Tree::Unknown } else { ty(ast, t) }]);
    match ast[e] {
        Expr::Arg(t) => Tree::Either([head.at(ast.span(e)), typed(t)].into()),
        // It stands as a name, so that no rule takes it for the innermost argument.
        Expr::ScopedArg(scope, t) => Tree::Either([Tree::Name(scope.name()), head, typed(t)].into()),
        Expr::Empty => head,
        Expr::Int(n) => Tree::node("Int□", [Tree::integer(n)]),
        Expr::Bool(b) => Tree::node("Bool□", [truth(b)]),
        Expr::Get(e, i) => Tree::node("Get□□", [part(e), Tree::integer(i)]),
        Expr::Alloc(e, t) => Tree::node("Alloc□□", [part(e), ty(ast, t)]),
        Expr::Call(f, e) => Tree::node("Call□□", [callee(program, f), part(e)]),
        Expr::Concat(order, [e1, e2]) => Tree::node("Concat□□□", [Tree::constant(order.name()), part(e1), part(e2)]),
        Expr::Switch(k, es) => {
            Tree::node("Switch□(□)", [part(k), Tree::list(ast[es].len(), move |at| part(ast[es][at]), "")])
        }
        Expr::If(_) => Tree::node("If□□□", operands),
        Expr::Assume(a, e) => Tree::node("Assume□□", [part(e), Tree::constant(a.name())]),
        _ => Tree::node(if operands.len() == 1 { "□□" } else { "□□□" }, [head].into_iter().chain(operands)),
    }
}

fn callee(program: &Program, callee: Callee) -> Tree<'_> {
    let Some(called) = program.ast.function(callee) else { return Tree::Unknown };
    let whole = function(program, called);
    let Some(name) = called.name.as_deref() else { return whole };
    let (quoted, name) = (Tree::Literal(Literal::String, name.into()), Tree::Name(name));
    // Only a call by name can be recursive.
    Tree::Either(if matches!(callee, Callee::Named(_)) { [name, quoted, whole] } else { [whole, name, quoted] }.into())
}

fn function<'a>(program: &'a Program, function: &Function) -> Tree<'a> {
    Tree::node("Function□□", [ty(&program.ast, function.input), expression(program, function.body)])
}

fn ty(ast: &Ast, t: TypeId) -> Tree<'_> {
    Tree::later(move || match ast.types.get(t) {
        Type::Int => Tree::constant("IntT"),
        Type::Bool => Tree::constant("BoolT"),
        Type::Pointer(target) => Tree::node("PointerT□", [ty(ast, target)]),
        Type::Nil | Type::Cons(..) => {
            let elements: Vec<TypeId> = ast.types.elements(t).collect();
            Tree::node("TupleT(□)", [Tree::list(elements.len(), move |at| ty(ast, elements[at]), "")])
        }
    })
}
