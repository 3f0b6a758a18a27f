//! What a user of the debugger can name: the calls, α and its elements, the cells of M, and L.

use super::judgments::Judgment;
use super::{Effect, values};
use crate::lang::tree::ast::{Expr, Root};
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::State;
use crate::lang::tree::value::Pointer;
use crate::machine::{Detail, Fired, Frame, Machine, Place, View};

/// α has this slot, and its element i has slot i + 1.
const WHOLE_ALPHA: usize = 0;
/// A block of M is the region of its number plus one.
const LOG: Place = Place::Global { region: 0, slot: 0 };
const WHOLE_BLOCK: u64 = u64::MAX;

/// The level of the outermost unit in which more than `depth` calls are active, if there is one.
fn level_inside(state: &State<'_>, depth: usize) -> Option<usize> {
    (state.depth() > depth).then(|| state.waiting.partition_point(|unit| unit.depth as usize <= depth))
}

/// The innermost open judgment of the call that made `depth` calls active.
fn judgment_of(state: &State<'_>, depth: usize) -> Judgment {
    match level_inside(state, depth) {
        Some(level) => Judgment::entering(state, level),
        None => Judgment::next(state),
    }
}

pub fn frame<'p>(state: &State<'p>, index: usize) -> Frame<'p> {
    let ast = &state.program.ast;
    let caller = judgment_of(state, index);
    let function = match (&state.program.root, ast[caller.site.e]) {
        (Root::Program(functions), _) if index == 0 => Some(&ast.functions[functions[0] as usize]),
        (_, Expr::Call(callee, _)) => ast.function(callee),
        _ => None,
    };
    Frame { function: function.map_or("", |f| f.name()), span: ast.span(judgment_of(state, index + 1).site.e) }
}

/// `Arg`, `Arg[1]`, `ℓ0`, `ℓ0+3` or `L`. `α` is `Arg`, and `l` is `ℓ`.
pub fn find(state: &State<'_>, name: &str) -> Option<Place> {
    let name = name.replace(' ', "");
    if let Some(rest) = ["Arg", "arg", "α"].iter().find_map(|alpha| name.strip_prefix(alpha)) {
        let element = || rest.strip_prefix('[')?.strip_suffix(']')?.parse::<usize>().ok()?.checked_add(1);
        return Some(Place::Local {
            depth: state.depth(),
            slot: if rest.is_empty() { WHOLE_ALPHA } else { element()? },
        });
    }
    let Some(pointer) = name.strip_prefix(['ℓ', 'l']) else { return (name == "L").then_some(LOG) };
    let (block, slot) = match pointer.split_once('+') {
        Some((block, offset)) => (block, offset.parse::<u32>().ok()?.into()),
        None => (pointer, WHOLE_BLOCK),
    };
    let place = Place::Global { region: u64::from(block.parse::<u32>().ok()?) + 1, slot };
    read(state, place).and(Some(place))
}

pub fn read(state: &State<'_>, place: Place) -> Option<String> {
    let v = match place {
        LOG => {
            let entries: Vec<&str> =
                state.l.latest(Detail::Screen.entries()).map(|index| state.l.entry(index)).collect();
            return Some(format!(
                "[{}{}]",
                if entries.len() < state.l.entries() { "…, " } else { "" },
                entries.join(", ")
            ));
        }
        Place::Local { depth, .. } if depth > state.depth() => return None,
        Place::Local { depth, slot: WHOLE_ALPHA } => {
            return Some(View::text_of(Detail::Screen, |view| {
                judgment_of(state, depth).alpha(state).write(state, view)
            }));
        }
        Place::Local { depth, slot } => *judgment_of(state, depth).alpha(state).elements(state)?.get(slot - 1)?,
        Place::Global { region, .. } if region > state.m.blocks() as u64 => return None,
        Place::Global { region, slot: WHOLE_BLOCK } => {
            return Some(View::text_of(Detail::Screen, |view| {
                values::block(state, region as u32 - 1, Effect::None, view)
            }));
        }
        Place::Global { region, slot } => state.m.cell(Pointer { block: region as u32 - 1, offset: slot as i64 })?,
    };
    Some(View::text_of(Detail::Screen, |view| values::value(state, v, view)))
}

pub fn wrote(state: &State<'_>, fired: &Fired<State<'_>>, place: Place) -> bool {
    let is_in = |block: u32, region: u64| u64::from(block) + 1 == region;
    match (place, Effect::of(state, Some(fired))) {
        // A loop has gone round, or the value that the step gave has become the α of a `Let`, a call or a loop.
        (Place::Local { depth, .. }, _) if depth == state.depth() => {
            fired.rule == Rule::DoWhileTrue || fired.redex.binds
        }
        (LOG, effect) => effect == Effect::Printed,
        (Place::Global { region, slot }, Effect::Stored(Pointer { block, offset })) => {
            is_in(block, region) && (slot == WHOLE_BLOCK || slot == offset as u64)
        }
        (Place::Global { region, .. }, Effect::Allocated(block)) => is_in(block, region),
        _ => false,
    }
}
