//! Picks the bindings of ρ to show, latest first. The built-ins are left out, and of a closure's ρc what its body does
//! not use.

use rustc_hash::FxHashSet;

use super::redex::{LastStep, current_rho, used_name};
use crate::lang::spark::ast::{Symbol, plain_name};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Entry, Frame, Saved, State, Value, first_binding};
use crate::machine::Detail;

/// How many bindings are looked through for each that is shown, since many may be shadowed.
const SEARCHED: usize = 8;
/// How many bindings are looked through to count the names. Any further ones count as names of their own.
const COUNTED: usize = 256;

#[derive(Clone, Copy)]
pub struct Named {
    pub symbol: Symbol,
    pub binding: Value,
    pub is_new: bool,
}

/// A ρ of the call that made `depth` calls active: what that call has bound, and what it has from elsewhere.
fn own_and_inherited<'a>(
    state: &'a State<'_>,
    rho: Saved,
    depth: usize,
) -> (&'a [Entry], impl Iterator<Item = (Symbol, Value)> + use<'a>) {
    let program = state.program;
    let entries = &state.rho.entries[..rho.0 as usize];
    let (mut own, mut captures, mut kept, mut bindings, mut all) = (&[][..], &[][..], &[][..], &[][..], &[][..]);
    if program.as_printed != 0 {
        all = &program.scoping.all;
    } else if depth == 0 {
        own = &entries[state.rho.first_len()..];
    } else {
        let (call, _) = state.context.call(depth - 1);
        let closure = &state.store[call.closure];
        own = &entries[call.closure_rho.0 as usize..];
        captures = &program.tree.functions[closure.function].captures;
        kept = program.kept_names(closure.function);
        bindings = &closure.bindings;
    }
    let copies = captures.iter().map(|x| x.symbol).zip(bindings[kept.len()..].iter().copied()).rev();
    let shared = kept.iter().copied().zip(bindings.iter().copied());
    let all = all.iter().rev().map(move |&x| (x, entries[state.rho.find(rho, x)].binding));
    (own, copies.chain(shared).chain(all).filter(|&(x, binding)| binding != first_binding(x)))
}

/// The bindings of such a ρ, with those that are shadowed or not yet defined.
pub fn bindings<'a>(state: &'a State<'_>, rho: Saved, depth: usize) -> impl Iterator<Item = (Symbol, Value)> + use<'a> {
    let (own, inherited) = own_and_inherited(state, rho, depth);
    let all = own.iter().rev().map(|entry| (entry.symbol, entry.binding)).chain(inherited);
    all.filter(|&(x, _)| plain_name(x).is_none())
}

fn count(state: &State<'_>) -> usize {
    let rho = current_rho(state);
    let (own, inherited) = own_and_inherited(state, rho, state.context.calls.len());
    let first_own = rho.0 - own.len() as u32;
    let is_repeat = |entry: &&Entry| entry.shadowed >= first_own || plain_name(entry.symbol).is_some();
    let inherited = inherited.filter(|&(x, _)| plain_name(x).is_none());
    own.len() - own.iter().rev().take(COUNTED).filter(is_repeat).count() + inherited.count()
}

/// What the last step bound, if it is still in scope.
pub fn added(state: &State<'_>, last: Option<&LastStep<'_>>, detail: Detail) -> Vec<Named> {
    let Some(LastStep { rule, redex }) = last else { return Vec::new() };
    let rho = current_rho(state);
    let new = |symbol| Named { symbol, binding: state.rho.entries[state.rho.find(rho, symbol)].binding, is_new: true };
    if let (Rule::ECall, [Value::Closure(f), ..]) = (rule, redex.operands.first) {
        let parameters = &state.program.tree.functions[state.store[f].function].parameters;
        return parameters.iter().rev().take(detail.entries()).map(|x| new(x.symbol)).collect();
    }
    let Some(x) = redex.binder(*rule) else { return Vec::new() };
    let is_in_scope = match (rule, redex.top.frame) {
        (Rule::StLet | Rule::StConst | Rule::StFnDef | Rule::StFnDefValue, _) => {
            matches!(new(x).binding, Value::Variable(l) if state.store[l].number == state.store.locations_made)
        }
        _ if state.is_as_printed(*rule) => true,
        (_, Frame::StTryCatch(rho0, _)) => state.rho.find(rho, x) >= rho0.0 as usize,
        _ => state.rho.find(rho, x) >= redex.rho.0 as usize,
    };
    if is_in_scope { vec![new(x)] } else { Vec::new() }
}

/// Adds the name that the next step looks up. Says how many names there are in all.
pub fn add_used(state: &State<'_>, names: &mut Vec<Named>) -> usize {
    if let Some(symbol) = used_name(state.focus, state.context.top().frame)
        && plain_name(symbol).is_none()
        && state.rho.get(symbol) != first_binding(symbol)
        && names.iter().all(|name| name.symbol != symbol)
    {
        names.push(Named { symbol, binding: state.rho.get(symbol), is_new: false });
    }
    count(state).max(names.len())
}

/// Adds as many names as the detail allows. Says how many there are in all.
pub fn add_all(state: &State<'_>, detail: Detail, names: &mut Vec<Named>) -> usize {
    let mut seen: FxHashSet<_> = names.iter().map(|name| name.symbol).collect();
    let mut all = bindings(state, current_rho(state), state.context.calls.len()).peekable();
    let searched = all.by_ref().take(detail.entries().saturating_mul(SEARCHED));
    let visible = searched.filter(|&(x, binding)| seen.insert(x) && state.store.read(binding).is_some());
    let room = detail.entries() - names.len();
    names.extend(visible.take(room).map(|(symbol, binding)| Named { symbol, binding, is_new: false }));
    if all.peek().is_some() { count(state).max(names.len()) } else { names.len() }
}
