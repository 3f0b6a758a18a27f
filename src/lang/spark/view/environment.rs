//! Picks the bindings of ρ to show, latest first. The built-ins are left out, and of a closure's ρc what its body does
//! not use.

use rustc_hash::FxHashSet;

use crate::lang::spark::ast::{Kind, Symbol};
use crate::lang::spark::code::Op;
use crate::lang::spark::context::{Content, Position};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::State;
use crate::lang::spark::table::Id;
use crate::lang::spark::value::{FIRST_NAMES, Value};
use crate::machine::{Detail, Fired};

/// How many bindings are looked through for each that is shown, since many may be shadowed.
const SEARCHED: usize = 8;

#[derive(Clone, Copy)]
pub struct Named {
    pub symbol: Symbol,
    pub binding: Value,
    pub is_new: bool,
}

/// The bindings, with those that are shadowed or not yet defined.
fn all<'a>(state: &'a State<'_>, position: &Position) -> impl Iterator<Item = (Symbol, Value)> + use<'a> {
    let (program, base, routine) = (state.program, position.base, state.routine_at(position.base));
    let own = program.in_scope(position.scope).map(|(_, binding)| (binding, binding.home));
    let own = own.take_while(move |(binding, _)| binding.routine == routine);
    let free = program.routines[routine].free.iter().map(|&(id, source)| (&program.bindings[id], source));
    let scoped = own.chain(free).map(move |(binding, source)| (binding.name.symbol, state.binding_at(base, source)));
    let leaked = state.leaked.iter().take(program.ast.symbols.len()).enumerate().rev().map(|(x, &v)| (Id::new(x), v));
    let leaked = leaked.filter(|&(x, v)| v != Value::Unbound && !is_built_in(state, x, v));
    scoped.take_while(|_| !program.is_as_printed).chain(leaked)
}

fn is_built_in(state: &State<'_>, x: Symbol, binding: Value) -> bool {
    x.index() < FIRST_NAMES && binding == state.program.literals.rows()[x.index()]
}

fn count(state: &State<'_>, position: &Position) -> usize {
    let (program, routine) = (state.program, state.routine_at(position.base));
    if program.is_as_printed {
        return all(state, position).count();
    }
    let latest = position.scope.map(|id| &program.bindings[id]).filter(|binding| binding.routine == routine);
    latest.map_or(0, |binding| binding.count as usize) + program.routines[routine].free.len()
}

/// What the last step bound, if it is still in scope.
pub fn added(state: &State<'_>, fired: Option<&Fired<State<'_>>>, position: &Position, detail: Detail) -> Vec<Named> {
    let Some(fired) = fired else { return Vec::new() };
    let (program, before) = (state.program, fired.redex.position);
    let name_of = |term| match program.ast.kind(term) {
        Kind::Match(matching) => matching.name,
        &Kind::Declare(_, x, _) | &Kind::FnDef(x, _) => Some(x),
        _ => None,
    };
    let x = match (fired.rule, before.content) {
        (Rule::ECall, _) => {
            let parameters = program.function(state.routine_at(state.base)).map(|function| &function.parameters);
            let latest = parameters.into_iter().flatten().rev().take(detail.entries());
            let slots = (0..parameters.map_or(0, Vec::len) as u32).rev();
            return latest.zip(slots).map(|(x, slot)| new(x.symbol, state.slot(slot))).collect();
        }
        (Rule::StLet | Rule::StConst | Rule::StFnDef | Rule::StFnDefValue, Content::Term(spot)) => name_of(spot.term),
        (Rule::EMatchCase | Rule::StMatchCase, Content::Term(spot)) => name_of(spot.term),
        (Rule::EMatchIfTrue | Rule::StMatchIfTrue, _) => {
            before.context.and_then(|hole| name_of(program.holes[hole].spot.term))
        }
        (Rule::StTryCatchThrow, Content::Thrown(thrown)) => state.handler(thrown).and_then(|handler| handler.name),
        _ => None,
    };
    let binding = x.and_then(|x| match program.is_as_printed {
        true => Some(state.leaked[x.symbol.index()]),
        false => {
            let later = program.in_scope(position.scope).map(|(_, each)| each);
            let mut later = later.take_while(|each| each.name.span.start >= x.span.start).enumerate();
            match later.find(|(index, each)| each.name.span == x.span || *index == SEARCHED)? {
                // So many can have been bound later only as the functions next to it.
                (SEARCHED, _) => matches!(fired.rule, Rule::StFnDef | Rule::StFnDefValue)
                    .then(|| state.slot(program.code[fired.redex.pc].target)),
                (_, own) => Some(state.binding_at(position.base, own.home)),
            }
        }
    });
    x.zip(binding).map(|(x, binding)| new(x.symbol, binding)).into_iter().collect()
}

fn new(symbol: Symbol, binding: Value) -> Named {
    Named { symbol, binding, is_new: true }
}

/// Adds the name that the next step looks up, which has `binding`. Says how many names there are in all.
pub fn add_used(state: &State<'_>, position: &Position, binding: Value, names: &mut Vec<Named>) -> usize {
    let ast = &state.program.ast;
    let used = match (position.content, state.instruction().op) {
        (Content::Term(spot), op) => match (ast.kind(spot.term), op) {
            (&Kind::Variable(x), _) => Some(x),
            (Kind::Assign(x, _), _) => Some(x.symbol),
            (&Kind::Unary(_, e), Op::AddressOf(_)) if let Kind::Variable(x) = *ast.kind(e) => Some(x),
            _ => None,
        },
        _ => None,
    };
    let is_shown = |&x: &Symbol| {
        binding != Value::Unbound && !is_built_in(state, x, binding) && names.iter().all(|name| name.symbol != x)
    };
    names.extend(used.filter(is_shown).map(|symbol| Named { symbol, binding, is_new: false }));
    count(state, position).max(names.len())
}

/// Adds as many names as the detail allows. Says how many there are in all.
pub fn add_all(state: &State<'_>, position: &Position, detail: Detail, names: &mut Vec<Named>) -> usize {
    let mut seen: FxHashSet<_> = names.iter().map(|name| name.symbol).collect();
    let mut all = all(state, position).peekable();
    let searched = all.by_ref().take(detail.entries().saturating_mul(SEARCHED));
    let visible = searched.filter(|&(x, binding)| seen.insert(x) && state.store.read(binding).is_some());
    let room = detail.entries() - names.len();
    names.extend(visible.take(room).map(|(symbol, binding)| Named { symbol, binding, is_new: false }));
    if all.peek().is_some() { count(state, position).max(names.len()) } else { names.len() }
}
