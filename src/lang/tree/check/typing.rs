//! The typing rules. The document has none, so they are eggcc's.
//!
//! Every `Arg` carries its type, so a term has one type wherever it is used. One pass from the leaves up types each
//! term once, and each binder then compares its own type with what the `Arg`s below it claim.

use crate::lang::tree::ast::types::{BOOL, INT, NIL, Type, TypeId, Types};
use crate::lang::tree::ast::{Ast, Expr, ExprId, Function, Root, Scope};
use crate::machine::{Detail, View};
use crate::source::arena::index_of;
use crate::source::text::{clipped, counted};
use crate::source::{Diagnostic, Rejection};

/// Gives the type errors of the terms that `is_reachable` marks.
pub fn errors(
    ast: &Ast,
    root: &Root,
    is_reachable: &[bool],
    max_source_bytes: usize,
) -> Result<Vec<Diagnostic>, Rejection> {
    let fuel = FUEL_PER_BYTE * max_source_bytes;
    let mut checker = Checker { ast, types: ast.types.clone(), typings: Vec::new(), fuel, errors: Vec::new() };
    for e in ast.ids() {
        let typing = if is_reachable[index_of(e)] { checker.typing(e) } else { Typing::default() };
        checker.typings.push(typing);
        checker.has_fuel(e)?;
    }
    for function in ast.functions.values().filter(|function| is_reachable[index_of(function.body)]) {
        checker.function(function);
        checker.has_fuel(function.body)?;
    }
    // Any `--arg` may be given to a bare expression, so its `Arg`s only have to agree.
    if let &Root::Expr(e) = root {
        let claims = checker.typings[index_of(e)].claims;
        let first = claims[INNERMOST][0].or(claims[Scope::Func as usize][0]);
        checker.bind(e, Scope::Func, first.map(|(t, _)| t));
    }
    Ok(checker.errors)
}

/// How many elements of tuple types may be looked at, for each byte that a program may have. Sharing lets a short file
/// spell a type of 2⁶⁰ of them.
const FUEL_PER_BYTE: usize = 3;
/// What it costs to make an element rather than look at one.
const FUEL_TO_MAKE: usize = 40;

#[derive(Clone, Copy, Default)]
struct Typing {
    shape: Shape,
    /// For each `Scope`, and for α itself, up to two different types that `Arg`s in the term claim for that argument,
    /// each with one such `Arg`.
    claims: [[Option<(TypeId, ExprId)>; 2]; 4],
}

const INNERMOST: usize = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Shape {
    /// An error has been reported, so nothing more is said about this term.
    #[default]
    Unknown,
    Known(TypeId),
    /// A `Concat` whose type is not spelled out yet. Doing that at each level of a nest would take quadratic time.
    /// It is made of so many tuples that are not empty.
    Joined(u32),
}

struct Checker<'a> {
    ast: &'a Ast,
    types: Types,
    typings: Vec<Typing>,
    fuel: usize,
    errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn has_fuel(&self, e: ExprId) -> Result<(), Rejection> {
        let error = || Diagnostic::error("limit reached: the program's tuples are too long to check");
        if self.fuel > 0 { Ok(()) } else { Err(Rejection::Limit(error().at(self.ast.span(e), ""))) }
    }

    fn typing(&mut self, e: ExprId) -> Typing {
        let expr = self.ast[e];
        let mut claims = [[None; 2]; 4];
        for (index, operand) in self.ast.operands(e).iter().enumerate() {
            let mut inner = self.typings[index_of(*operand)].claims;
            if let Some(scope) = expr.binds().filter(|_| index == 1) {
                (inner[INNERMOST], inner[scope as usize]) = ([None; 2], [None; 2]);
            }
            for (claims, inner) in claims.iter_mut().zip(inner) {
                for claim in inner.into_iter().flatten() {
                    match *claims {
                        [None, _] => claims[0] = Some(claim),
                        [Some((first, _)), None] if first != claim.0 => claims[1] = Some(claim),
                        _ => {}
                    }
                }
            }
        }
        match expr {
            Expr::Arg(t) => claims[INNERMOST][0] = Some((t, e)),
            Expr::ScopedArg(scope, t) => claims[scope as usize][0] = Some((t, e)),
            _ => {}
        }
        let shape = match expr {
            Expr::Concat(_, both) => self.concat(both),
            _ => self.rule(e).map_or(Shape::Unknown, Shape::Known),
        };
        Typing { shape, claims }
    }

    /// The typing rules.
    fn rule(&mut self, whole: ExprId) -> Option<TypeId> {
        let ast = self.ast;
        let mut operator = |operands: TypeId, result: TypeId| {
            let role = || format!("an operand of {}", ast[whole].constructor());
            ast.operands(whole).iter().for_each(|&e| self.expect(e, Some(operands), role));
            Some(result)
        };
        match ast[whole] {
            Expr::Arg(t) | Expr::ScopedArg(_, t) => Some(t),
            Expr::Int(_) => Some(INT),
            Expr::Bool(_) => Some(BOOL),
            Expr::Empty => Some(NIL),
            Expr::Add(_) | Expr::Sub(_) | Expr::Mul(_) | Expr::Div(_) => operator(INT, INT),
            Expr::LessThan(_) | Expr::GreaterThan(_) | Expr::Eq(_) => operator(INT, BOOL),
            Expr::And(_) | Expr::Or(_) | Expr::Not(_) => operator(BOOL, BOOL),
            Expr::Write([p, e]) => {
                let target = self.target(p, "the first operand of Write");
                self.expect(e, target, || "the value that this pointer takes".into());
                Some(NIL)
            }
            Expr::PtrAdd([p, n]) => {
                self.expect(n, Some(INT), || "the second operand of PtrAdd".into());
                self.target(p, "the first operand of PtrAdd").and(self.type_of(p))
            }
            Expr::Print(e) => self.element(e, "the operand of Print").and(Some(NIL)),
            Expr::Load(e) => self.target(e, "the operand of Load"),
            Expr::Get(e, i) => self.get(whole, e, i),
            Expr::Alloc(n, t) => {
                self.expect(n, Some(INT), || "the size of Alloc".into());
                if t != INT && t != BOOL {
                    self.report(whole, "the cells of Alloc", "IntT or BoolT", t);
                }
                Some(self.types.id(Type::Pointer(t)))
            }
            Expr::Call(callee, e) => {
                let function = ast.function(callee)?;
                self.expect(e, Some(function.input), || format!("the argument of {}", clipped(function.name(), 80)));
                function.output.or_else(|| self.type_of(function.body))
            }
            Expr::Single(e) => self.element(e, "the operand of Single").map(|t| self.types.id(Type::Cons(t, NIL))),
            // See `concat`.
            Expr::Concat(..) => None,
            Expr::Switch(k, branches) => {
                self.expect(k, Some(INT), || "the index of Switch".into());
                self.branches(whole, &ast[branches])
            }
            Expr::If([c, t, e]) => {
                self.expect(c, Some(BOOL), || "the condition of If".into());
                self.branches(whole, &[t, e])
            }
            Expr::Let([i, o]) => {
                let input = self.type_of(i);
                self.bind(o, Scope::Let, input);
                self.type_of(o)
            }
            Expr::DoWhile([e_in, e_pred_out]) => {
                let input = self.is_tuple(e_in, "the input of DoWhile").then(|| self.type_of(e_in))??;
                self.bind(e_pred_out, Scope::Loop, Some(input));
                let body = self.types.id(Type::Cons(BOOL, input));
                self.expect(e_pred_out, Some(body), || "the body of DoWhile, a BoolT followed by its input,".into());
                Some(input)
            }
            Expr::Assume(_, e) => self.type_of(e),
        }
    }

    fn concat(&mut self, both: [ExprId; 2]) -> Shape {
        if both.map(|e| self.is_tuple(e, "an operand of Concat")) != [true; 2] {
            return Shape::Unknown;
        }
        let [left, right] = both.map(|e| match self.typings[index_of(e)].shape {
            Shape::Joined(count) => count,
            shape => u32::from(shape != Shape::Known(NIL)),
        });
        Some(left.saturating_add(right)).filter(|&count| count > 0).map_or(Shape::Known(NIL), Shape::Joined)
    }

    fn function(&mut self, function: &Function) {
        self.bind(function.body, Scope::Func, Some(function.input));
        self.expect(function.body, function.output, || format!("the body of {}", clipped(function.name(), 80)));
    }

    /// `body` runs with an α of type `alpha`.
    fn bind(&mut self, body: ExprId, scope: Scope, alpha: Option<TypeId>) {
        let Some(alpha) = alpha else { return };
        let claims = self.typings[index_of(body)].claims;
        let own = [claims[INNERMOST], claims[scope as usize]].into_iter().flatten().flatten();
        for (claimed, arg) in own.filter(|&(t, _)| t != alpha) {
            self.report(arg, "this Arg, like the argument in force,", &self.text(alpha), claimed);
        }
        for outer in [Scope::Loop, Scope::Let].into_iter().filter(|_| scope == Scope::Func) {
            if let Some((_, arg)) = claims[outer as usize][0] {
                let error = Diagnostic::error(format!("type error: no {} is around this Arg", outer.name()));
                self.errors.push(error.at(self.ast.span(arg), ""));
            }
        }
    }

    fn get(&mut self, whole: ExprId, e: ExprId, i: i64) -> Option<TypeId> {
        let tuple = self.is_tuple(e, "the operand of Get").then(|| self.type_of(e))??;
        let mut len = 0;
        let element = self.types.elements(tuple).inspect(|_| len += 1).nth(i.try_into().unwrap_or(usize::MAX));
        self.fuel = self.fuel.saturating_sub(len);
        if element.is_none() {
            let message =
                format!("type error: Get {i} is out of range for a tuple of {}", counted(len as u64, "element"));
            self.errors.push(Diagnostic::error(message).at(self.ast.span(whole), "elements count from 0"));
        }
        element
    }

    fn branches(&mut self, whole: ExprId, branches: &[ExprId]) -> Option<TypeId> {
        let Some((&first, others)) = branches.split_first() else {
            let error = Diagnostic::error("type error: a Switch must have at least one branch");
            self.errors.push(error.at(self.ast.span(whole), "this has none"));
            return None;
        };
        let t = self.type_of(first);
        others.iter().for_each(|&e| self.expect(e, t, || "this branch, like the first,".into()));
        t
    }

    fn expect(&mut self, e: ExprId, expected: Option<TypeId>, role: impl FnOnce() -> String) {
        if let Some(expected) = expected
            && let Some(found) = self.type_of(e).filter(|&found| found != expected)
        {
            self.report(e, &role(), &self.text(expected), found);
        }
    }

    /// What the pointer `e` points to.
    fn target(&mut self, e: ExprId, role: &str) -> Option<TypeId> {
        let found = self.type_of(e)?;
        let Type::Pointer(target) = self.types.get(found) else {
            self.report(e, role, "a pointer", found);
            return None;
        };
        Some(target)
    }

    /// The type of `e`, which is no tuple.
    fn element(&mut self, e: ExprId, role: &str) -> Option<TypeId> {
        let found = self.type_of(e)?;
        if self.types.is_tuple(found) {
            self.report(e, role, "IntT, BoolT or a pointer", found);
            return None;
        }
        Some(found)
    }

    fn is_tuple(&mut self, e: ExprId, role: &str) -> bool {
        match self.typings[index_of(e)].shape {
            Shape::Known(found) if !self.types.is_tuple(found) => {
                self.report(e, role, "a tuple", found);
                false
            }
            shape => shape != Shape::Unknown,
        }
    }

    /// Spells out the type of `e`, from its last element to its first.
    fn type_of(&mut self, e: ExprId) -> Option<TypeId> {
        if let Shape::Known(t) = self.typings[index_of(e)].shape {
            return Some(t);
        }
        let mut tuple = NIL;
        let mut pieces = vec![e];
        while let Some(piece) = pieces.pop() {
            self.fuel = self.fuel.saturating_sub(1);
            match self.typings[index_of(piece)].shape {
                _ if self.fuel == 0 => return None,
                Shape::Unknown => return None,
                Shape::Joined(count) if count as usize > self.fuel / FUEL_TO_MAKE => self.fuel = 0,
                Shape::Joined(_) => pieces.extend(self.ast.operands(piece)),
                Shape::Known(last) if tuple == NIL => tuple = last,
                Shape::Known(t) => {
                    let elements: Vec<TypeId> = self.types.elements(t).collect();
                    self.fuel = self.fuel.saturating_sub(elements.len() * FUEL_TO_MAKE);
                    tuple = self.types.prepend(elements.into_iter(), tuple);
                }
            }
        }
        self.typings[index_of(e)].shape = Shape::Known(tuple);
        Some(tuple)
    }

    fn report(&mut self, e: ExprId, role: &str, expected: &str, found: TypeId) {
        let found = self.text(found);
        let message = format!("type error: {role} must be {expected}, but is {found}");
        self.errors.push(Diagnostic::error(message).at(self.ast.span(e), found));
    }

    fn text(&self, t: TypeId) -> String {
        View::text_of(Detail::Line, |view| view.bounded(120, |view| self.types.write(t, view)))
    }
}
