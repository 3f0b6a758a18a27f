//! Picks the bindings of ρ to show, latest first. The built-ins are left out, and of a closure's ρc what its body does
//! not use.

use rustc_hash::FxHashSet;

use super::redex::{LastStep, used_name};
use crate::lang::spark::ast::{Symbol, plain_name};
use crate::lang::spark::rules::Rule;
use crate::lang::spark::state::{Closure, Entry, Frame, Handle, Saved, State, Value, first_binding};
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
    let call = depth.checked_sub(1).map(|call| state.context.call(call).0);
    let first = call.map_or(state.rho.first_len(), |call| call.closure_rho.0 as usize);
    (&state.rho.entries[first..rho.0 as usize], call.into_iter().flat_map(|call| of_closure(state, call.closure)))
}

/// The bindings of such a ρ, with those that are shadowed.
pub fn bindings<'a>(state: &'a State<'_>, rho: Saved, depth: usize) -> impl Iterator<Item = (Symbol, Value)> + use<'a> {
    let (own, inherited) = own_and_inherited(state, rho, depth);
    own.iter().rev().map(|entry| (entry.symbol, entry.binding)).chain(inherited)
}

/// The bindings of a closure's ρc, with those that are shadowed.
pub fn of_closure<'a>(state: &'a State<'_>, f: Handle<Closure>) -> impl Iterator<Item = (Symbol, Value)> + use<'a> {
    let closure = &state.store[f];
    let captures = state.program.tree.functions[closure.function].captures.iter().map(|x| x.symbol);
    let names = state.program.kept_names(closure.function).iter().copied().chain(captures);
    names.rev().zip(closure.bindings.iter().rev().copied())
}

/// Whether a trace tells `next#` from `next`, and so on.
pub fn is_distinct(state: &State<'_>, x: Symbol, detail: Detail) -> bool {
    plain_name(x).is_none() || detail == Detail::Full && state.program.scoping.distinct_hidden.contains(&x)
}

fn is_shown(state: &State<'_>, (x, binding): (Symbol, Value), detail: Detail) -> bool {
    binding != first_binding(x) && is_distinct(state, x, detail)
}

/// Adds those of `bindings` that are not shadowed, as far as the detail allows. Says whether that was all of them.
pub fn add_visible(
    state: &State<'_>,
    bindings: impl Iterator<Item = (Symbol, Value)>,
    detail: Detail,
    names: &mut Vec<Named>,
) -> bool {
    let mut seen: FxHashSet<_> = names.iter().map(|name| name.symbol).collect();
    let mut shadowed = 0;
    for (symbol, binding) in bindings {
        if !seen.insert(symbol) {
            shadowed += 1;
            if shadowed > detail.entries().saturating_mul(SEARCHED) {
                return false;
            }
        } else if is_shown(state, (symbol, binding), detail) {
            if names.len() >= detail.entries() {
                return false;
            }
            names.push(Named { symbol, binding, is_new: false });
        }
    }
    true
}

/// How many names a ρ of the innermost call has.
pub fn count(state: &State<'_>, rho: Saved) -> usize {
    let (own, inherited) = own_and_inherited(state, rho, state.context.calls.len());
    let first_own = rho.0 - own.len() as u32;
    let is_repeat = |entry: &&Entry| {
        let is_unbound = state.rho.entries[state.rho.find(rho, entry.symbol)].binding == Value::Unbound;
        entry.shadowed >= first_own || plain_name(entry.symbol).is_some() || is_unbound
    };
    let is_overridden = |x| !own.is_empty() && state.rho.find(rho, x) >= first_own as usize;
    let inherited = inherited.filter(|&each| is_shown(state, each, Detail::Line) && !is_overridden(each.0));
    own.len() - own.iter().rev().take(COUNTED).filter(is_repeat).count() + inherited.count()
}

/// What the last step bound, if it is still in scope.
pub fn added(state: &State<'_>, last: Option<&LastStep<'_>>, rho: Saved, detail: Detail) -> Vec<Named> {
    let Some(LastStep { rule, redex, .. }) = last else { return Vec::new() };
    let new = |symbol| Named { symbol, binding: state.rho.entries[state.rho.find(rho, symbol)].binding, is_new: true };
    if let (Rule::ECall, [Value::Closure(f), ..]) = (rule, redex.operands.first) {
        let parameters = &state.program.tree.functions[state.store[f].function].parameters;
        return parameters.iter().rev().take(detail.entries()).map(|x| new(x.symbol)).collect();
    }
    let mut names = Vec::new();
    if matches!(rule, Rule::StFnDef | Rule::EClosure) {
        let later = state.rho.entries.get(redex.rho.0 as usize..rho.0 as usize).unwrap_or_default();
        let reserved = later.iter().rev().take(detail.entries() - 1).filter(|entry| {
            matches!(entry.binding, Value::Variable(l) if state.store[l].value == Value::Unbound)
                && plain_name(entry.symbol).is_none()
        });
        names.extend(reserved.map(|entry| new(entry.symbol)));
    }
    let Some(x) = redex.binder(*rule) else { return names };
    let is_in_scope = match (rule, redex.top.frame) {
        (Rule::StLet | Rule::StConst | Rule::StFnDef | Rule::StFnDefValue, _) => {
            new(x).binding == Value::Variable(state.store.latest_location())
        }
        _ if state.is_as_printed(*rule) => true,
        (_, Frame::StTryCatch(rho0, _)) => state.rho.find(rho, x) >= rho0.0 as usize,
        _ => state.rho.find(rho, x) >= redex.rho.0 as usize,
    };
    if is_in_scope {
        names.push(new(x));
    }
    names
}

/// Adds the name that the next step looks up, if `rho` has the binding that the step sees.
pub fn add_used(state: &State<'_>, rho: Saved, names: &mut Vec<Named>) {
    if let Some(symbol) = used_name(state.focus, state.context.top().frame)
        && state.rho.find(state.rho.current(), symbol) < rho.0 as usize
        && is_shown(state, (symbol, state.rho.get(symbol)), Detail::Line)
        && names.iter().all(|name| name.symbol != symbol)
    {
        names.push(Named { symbol, binding: state.rho.get(symbol), is_new: false });
    }
}
