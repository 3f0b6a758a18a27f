//! The value of an expression that a user types in the debugger. Calls and allocations happen in a copy of the state.

use std::borrow::Cow;

use super::places;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{Address, NULL, Sort, Word};
use crate::lang::c0::ast::{Body, FunctionId, Term};
use crate::lang::c0::library::{self, Refusal};
use crate::lang::c0::state::{Frame, State};
use crate::lang::c0::step::operators::{binop, unop};
use crate::lang::c0::syntax::tree::{Expr, ExprId, Item, Stmt, Tree};
use crate::lang::c0::syntax::{self, Level, Names, Symbol};
use crate::machine::{Ending, Halt, NoValue, Shown, Silent};
use crate::source::arena::id_at;
use crate::source::text::{clipped, counted, grouped};
use crate::source::{Sources, nesting};

/// How many steps the calls of one expression may take.
const MAX_STEPS: u64 = 50_000_000;

/// A struct has no value, only a place.
#[derive(Clone, Copy)]
enum Found {
    Value(Word),
    Struct(Address, Ty),
}

struct Evaluator<'a, 'p> {
    state: Cow<'a, State<'p>>,
    depth: usize,
    tree: &'a Tree,
    names: &'a Names,
    sources: &'a Sources,
    fuel: u64,
}

/// `depth` names the call whose variables the text may use.
pub fn evaluate(state: &State<'_>, text: &str, depth: usize) -> Result<Shown, NoValue> {
    let (mut sources, mut names) = (Sources::sealed(), state.program.names.clone());
    let tree = syntax::parse(sources.add_text("", text), Level::C1, &mut names)?;
    let e = match (tree.result, &tree.items[..]) {
        (Some(e), []) => e,
        (None, &[(Item::Statement(s), _)]) if let Stmt::Expr(e) = tree.stmts[s] => e,
        _ => return Err(NoValue::Unsupported("this is no expression; the debugger cannot change the run".into())),
    };
    let mut evaluator = Evaluator {
        state: Cow::Borrowed(state),
        depth,
        tree: &tree,
        names: &names,
        sources: &sources,
        fuel: MAX_STEPS,
    };
    let shown = match evaluator.find(e)? {
        Found::Value(v) => places::shown_value(&evaluator.state, v.value()),
        Found::Struct(a, ty) => places::shown_cells(&evaluator.state, a, ty),
    };
    // A place in the copy means nothing to the run.
    Ok(if matches!(evaluator.state, Cow::Borrowed(_)) { shown } else { Shown { place: None, ..shown } })
}

impl Evaluator<'_, '_> {
    fn text(&self, e: ExprId) -> &str {
        self.sources.text(self.tree.exprs.span(e))
    }

    fn wrong(&self, e: ExprId, fault: impl Into<String>) -> NoValue {
        NoValue::part(self.text(e), fault)
    }

    fn value(&mut self, e: ExprId) -> Result<Word, NoValue> {
        match nesting::ensure_stack(|| self.find(e))? {
            Found::Value(v) => Ok(v),
            Found::Struct(..) => Err(self.wrong(e, "is a whole struct")),
        }
    }

    fn cell(&mut self, e: ExprId, sort: Sort, what: &str) -> Result<u32, NoValue> {
        self.value(e)?.of(sort).ok_or_else(|| self.wrong(e, format!("is not {what}")))
    }

    fn truth(&mut self, e: ExprId) -> Result<bool, NoValue> {
        Ok(self.cell(e, Sort::Bool, "a bool")? != 0)
    }

    fn find(&mut self, e: ExprId) -> Result<Found, NoValue> {
        let tree = self.tree;
        let ill_typed = |this: &Self| NoValue::Operands(this.text(e).to_owned());
        Ok(Found::Value(match tree.exprs[e] {
            Expr::Int(c) => c.into(),
            Expr::Bool(truth) => truth.into(),
            Expr::Char(c) => Word::new(Sort::Char, c.into()),
            Expr::Null => Word::NULL,
            Expr::String(ref pieces) => {
                let text: String = pieces.iter().map(|&piece| self.names.text(piece)).collect();
                let State { strings, memory, .. } = self.state.to_mut();
                strings.add(text.as_bytes(), memory).map_err(NoValue::Halted)?.into()
            }
            Expr::Var(x) => self.variable(x)?,
            Expr::Result => self.variable(Symbol::RESULT)?,
            Expr::Paren(e) => return nesting::ensure_stack(|| self.find(e)),
            Expr::Unary(op, e) => unop(op, self.value(e)?).ok_or_else(|| ill_typed(self))?,
            Expr::Binary(op, e1, e2) => {
                let c = binop(self.value(e1)?, op, self.value(e2)?).map_err(|_| ill_typed(self))?;
                c.ok_or_else(|| self.wrong(e, "raises exception(arith)"))?
            }
            Expr::And(e1, e2) => (self.truth(e1)? && self.truth(e2)?).into(),
            Expr::Or(e1, e2) => (self.truth(e1)? || self.truth(e2)?).into(),
            Expr::Conditional(e, e1, e2) => {
                let chosen = if self.truth(e)? { e1 } else { e2 };
                self.value(chosen)?
            }
            Expr::Length(e) => {
                let array = self.cell(e, Sort::Array, "an array")?;
                Word::new(Sort::Int, self.state.heap.length(array))
            }
            Expr::Deref(e) => return self.pointee(e),
            Expr::Index(e1, e2) => return self.element(e1, e2),
            Expr::Field(e, f) => {
                let whole = nesting::ensure_stack(|| self.find(e))?;
                return self.field(whole, e, f.symbol);
            }
            Expr::Arrow(e, f) => {
                let whole = self.pointee(e)?;
                return self.field(whole, e, f.symbol);
            }
            // Every block knows its type, so a cast has nothing to add.
            Expr::Cast(_, e) => self.value(e)?,
            Expr::Call(f, ref arguments) => {
                let unknown = || NoValue::NoFunction(self.names.short(f.symbol).into());
                self.call(function_named(&self.state, f.symbol).ok_or_else(unknown)?, arguments)?
            }
            Expr::CallPointer(callee, ref arguments) => {
                let pointer = if let Expr::Deref(pointer) = tree.exprs[tree.bare(callee)] { pointer } else { callee };
                let block = self.cell(pointer, Sort::Pointer, "a function pointer")?;
                let f = self.state.program.function_at(block);
                self.call(f.ok_or_else(|| self.wrong(pointer, "leads to no function"))?, arguments)?
            }
            Expr::Alloc(_) | Expr::AllocArray(..) | Expr::HasTag(..) | Expr::Address(_) => {
                return Err(NoValue::Unsupported(format!(
                    "the debugger cannot evaluate `{}`",
                    clipped(self.text(e), 80)
                )));
            }
        }))
    }

    fn variable(&self, x: Symbol) -> Result<Word, NoValue> {
        let (function, name) = (self.state.function_at(self.depth), self.names.short(x));
        let slot = function.variables.iter().position(|&each| each == x);
        let place =
            if self.depth == 0 { " here".to_owned() } else { format!(" in {}", self.names.short(function.name)) };
        let v =
            self.state.eta_at(self.depth)[slot.ok_or_else(|| NoValue::Unknown { name: name.to_string(), place })?];
        if [Word::UNBOUND, Word::NOTHING].contains(&v) { Err(NoValue::Unassigned(name.into())) } else { Ok(v) }
    }

    fn load(&self, a: Address, ty: Ty) -> Found {
        match self.state.program.types.sort(ty) {
            Some(sort) => Found::Value(self.state.heap.load(a, sort)),
            None => Found::Struct(a, ty),
        }
    }

    fn pointee(&mut self, e: ExprId) -> Result<Found, NoValue> {
        match self.cell(e, Sort::Pointer, "a pointer")? {
            NULL => Err(self.wrong(e, "is NULL")),
            block if !places::has_cells(&self.state, block) => Err(self.wrong(e, "leads to nothing to show")),
            block => {
                Ok(self.load(Address::of(block), self.state.program.types.content(self.state.heap.type_of(block))))
            }
        }
    }

    fn element(&mut self, e1: ExprId, e2: ExprId) -> Result<Found, NoValue> {
        let (array, i) = (self.cell(e1, Sort::Array, "an array")?, self.cell(e2, Sort::Int, "an int")?.cast_signed());
        let (heap, types) = (&self.state.heap, &self.state.program.types);
        let outside = || NoValue::OutOfBounds { index: i, length: heap.length(array) };
        if array == NULL {
            return Err(outside());
        }
        let ty = types.content(heap.type_of(array));
        Ok(self.load(heap.element(array, i, types.size(ty)).ok_or_else(outside)?, ty))
    }

    fn field(&self, whole: Found, e: ExprId, f: Symbol) -> Result<Found, NoValue> {
        let missing = || self.wrong(e, format!("has no field `{}`", self.names.short(f)));
        let Found::Struct(a, ty) = whole else { return Err(missing()) };
        let field = self.state.program.types.definition(ty).and_then(|it| it.fields.get(&f)).ok_or_else(missing)?;
        Ok(self.load(a.plus(field.offset), field.ty))
    }

    fn call(&mut self, f: FunctionId, arguments: &[ExprId]) -> Result<Word, NoValue> {
        let program = self.state.program;
        let (function, mut values) = (&program.functions[f], Vec::new());
        let wrong = |fault: String| NoValue::part(&program.names.short(function.name), fault);
        if function.parameters.len() != arguments.len() {
            return Err(wrong(format!("takes {}", counted(function.parameters.len() as u64, "argument"))));
        }
        for (&e, &ty) in arguments.iter().zip(&function.parameters) {
            let v = self.value(e)?;
            let is_block = |block| ty == Ty::VOID_POINTER || self.state.heap.leads_to(block, ty);
            if v.sort() != program.types.sort(ty) || !v.value().block().is_none_or(is_block) {
                return Err(self.wrong(e, format!("does not have the type `{}`", program.type_name(ty))));
            }
            values.push(v);
        }
        let state = self.state.to_mut();
        // A collection would move the blocks that values on the way here lead to.
        state.next_collection = usize::MAX;
        let Body::Defined(body) = function.body else {
            state.libraries.work = 0;
            return library::invoke(state, f, &values, &mut Silent).map_err(|refusal| match refusal {
                Refusal::Raise(_, complaint) => wrong(format!("needs {complaint}")),
                Refusal::Halt(halt) => NoValue::Halted(halt),
            });
        };
        // The frame of S must name some call of the program, though none made this one.
        if program.calls.nodes().is_empty() {
            return Err(NoValue::Unsupported(
                "the debugger can call functions only in a program that calls some".into(),
            ));
        }
        let (depth, caller) = (state.stack.len(), state.caller_here(id_at(0), f).map_err(NoValue::Halted)?);
        state.save(caller).go(body).push(Frame::Empty);
        (0..).zip(values).for_each(|(x, v)| _ = state.bind(x, v));
        while state.stack.len() > depth {
            let too_long = || wrong(format!("has not returned after {} steps", grouped(MAX_STEPS)));
            self.fuel = self.fuel.checked_sub(1).ok_or_else(too_long)?;
            match state.step_once(&mut Silent) {
                Ok(_) | Err(Halt::CheckClock) => {}
                Err(Halt::Final) if let Ending::Error { diagnostic, .. } = super::ending(state) => {
                    return Err(wrong(format!("ends in {diagnostic}")));
                }
                Err(halt) => return Err(NoValue::Halted(halt)),
            }
        }
        Ok(if let Term::Value(v) = state.control { v } else { Word::NOTHING })
    }
}

/// The function itself, without the wrappers that check the contracts of its prototypes.
pub fn function_named(state: &State<'_>, name: Symbol) -> Option<FunctionId> {
    let mut functions = state.program.functions.nodes().iter().skip(1);
    functions.find(|(_, f)| f.name == name && f.wrapped.is_none() && !matches!(f.body, Body::Missing)).map(|(id, _)| id)
}
