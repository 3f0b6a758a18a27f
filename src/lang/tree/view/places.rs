//! What a user of the debugger can name: the calls, α and its elements, the cells of M, and L.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::sigma::{self, Effect};
use crate::lang::tree::ast::{Expr, Root};
use crate::lang::tree::state::{Concluded, Judgment, Pointer, State, text};
use crate::machine::{Detail, Frame, Place, View};

/// α has this slot, and its element i has slot i + 1.
const WHOLE_ALPHA: usize = 0;
/// A block of M is the region of its number plus one.
const LOG: Place = Place::Global { region: 0, slot: 0 };
const WHOLE_BLOCK: u64 = u64::MAX;

/// The innermost open judgment of the call that made `depth` calls active.
fn judgment_of<'s>(state: &'s State<'_>, depth: usize) -> &'s Judgment {
    &state.open[state.open.partition_point(|judgment| judgment.depth as usize <= depth) - 1]
}

pub fn frame<'p>(state: &State<'p>, index: usize) -> Frame<'p> {
    let ast = &state.program.ast;
    let function = match (&state.program.root, ast[judgment_of(state, index).e]) {
        (Root::Program(functions), _) if index == 0 => Some(&ast.functions[functions[0]]),
        (_, Expr::Call(callee, _)) => ast.function(callee),
        _ => None,
    };
    Frame { function: function.map_or("", |f| f.name()), span: ast.span(judgment_of(state, index + 1).e) }
}

/// `Arg`, `Arg[1]`, `ℓ0`, `ℓ0+3` or `L`. `α` is `Arg`, and `l` is `ℓ`.
pub fn find(state: &State<'_>, name: &str, depth: usize) -> Option<Place> {
    let name = name.replace(' ', "");
    if let Some(rest) = ["Arg", "arg", "α"].iter().find_map(|alpha| name.strip_prefix(alpha)) {
        let element = || rest.strip_prefix('[')?.strip_suffix(']')?.parse::<usize>().ok()?.checked_add(1);
        return Some(Place::Local { depth, slot: if rest.is_empty() { WHOLE_ALPHA } else { element()? } });
    }
    let Some(pointer) = name.strip_prefix(['ℓ', 'l']) else { return (name == "L").then_some(LOG) };
    let (block, slot) = match pointer.split_once('+') {
        Some((block, offset)) => (block, offset.parse::<u32>().ok()?.into()),
        None => (pointer, WHOLE_BLOCK),
    };
    let place = Place::Global { region: u64::from(block.parse::<u32>().ok()?) + 1, slot };
    read(state, place).and(Some(place))
}

/// An element of α, or a cell of the block that a place is or points into.
pub fn member(state: &State<'_>, place: Place, index: usize) -> Option<Place> {
    let (m, tuples) = (&state.sigma.m, &state.sigma.tuples);
    let v = match place {
        LOG => return None,
        Place::Global { region, slot: WHOLE_BLOCK } => return Some(Place::Global { region, slot: index as u64 }),
        Place::Global { region, slot } => {
            m.load(m.address(Pointer { block: region as u32 - 1, offset: slot as i64 })?)?
        }
        Place::Local { depth, slot } => match (judgment_of(state, depth).alpha, slot) {
            (alpha, WHOLE_ALPHA) if alpha.tuple().is_some() => return Some(Place::Local { depth, slot: index + 1 }),
            (alpha, WHOLE_ALPHA) => alpha,
            (alpha, _) => *tuples.elements(alpha.tuple()?).get(slot - 1)?,
        },
    };
    Some(Place::Global { region: u64::from(v.pointer()?.block) + 1, slot: index as u64 })
}

pub fn read(state: &State<'_>, place: Place) -> Option<String> {
    let mut view = View::new(Detail::Screen);
    let sigma = &state.sigma;
    match place {
        LOG => {
            let entries: Vec<&str> = sigma.l.latest(Detail::Screen.entries()).map(|i| sigma.l.entry(i)).collect();
            let earlier = if entries.len() < sigma.l.entries() { "…, " } else { "" };
            return Some(format!("[{earlier}{}]", entries.join(", ")));
        }
        Place::Local { depth, .. } if depth > state.top().depth as usize => return None,
        Place::Local { depth, slot: WHOLE_ALPHA } => text::write(sigma, judgment_of(state, depth).alpha, &mut view),
        Place::Local { depth, slot } => {
            let elements = sigma.tuples.elements(judgment_of(state, depth).alpha.tuple()?);
            text::write(sigma, *elements.get(slot - 1)?, &mut view);
        }
        Place::Global { region, .. } if region > sigma.m.blocks() as u64 => return None,
        Place::Global { region, slot: WHOLE_BLOCK } => sigma::block(state, region as u32 - 1, Effect::None, &mut view),
        Place::Global { region, slot } => {
            let p = Pointer { block: region as u32 - 1, offset: slot as i64 };
            sigma.m.address(p)?;
            sigma::cell(state, p, &mut view);
        }
    }
    Some(view.text().to_owned())
}

/// The blocks that the program's value leads to.
pub fn pointed_to(state: &State<'_>) -> Vec<String> {
    let (m, tuples) = (&state.sigma.m, &state.sigma.tuples);
    let (mut blocks, mut seen_tuples) = (IndexSet::new(), FxHashSet::default());
    let mut pending = Vec::from_iter(state.result());
    while let Some(v) = pending.pop() {
        if let Some(tuple) = v.tuple().filter(|tuple| seen_tuples.insert(tuple.cells())) {
            pending.extend(tuples.elements(tuple).iter().rev());
        } else if let Some(Pointer { block, .. }) = v.pointer().filter(|p| blocks.insert(p.block)) {
            let cells =
                (0..m.size(block) as i64).rev().filter_map(|offset| m.load(m.address(Pointer { block, offset })?));
            pending.extend(cells.filter(|v| v.pointer().is_some() || v.tuple().is_some()));
        }
    }
    let text = |block| View::text_of(Detail::Full, |view| sigma::block(state, block, Effect::None, view));
    blocks.into_iter().map(text).collect()
}

pub fn wrote(state: &State<'_>, place: Place) -> bool {
    let is_in = |block: u32, region: u64| u64::from(block) + 1 == region;
    let effect = state.concluded.map_or(Effect::None, |concluded| Effect::of(state, &concluded));
    match (place, effect) {
        // A step that concludes nothing has begun a loop's next round.
        (Place::Local { depth, .. }, _) if depth == state.top().depth as usize => {
            state.concluded.is_none_or(|concluded| gave_alpha(state, &concluded))
        }
        (LOG, effect) => effect == Effect::Printed,
        (Place::Global { region, slot }, Effect::Stored(Pointer { block, offset })) => {
            is_in(block, region) && (slot == WHOLE_BLOCK || slot == offset as u64)
        }
        (Place::Global { region, .. }, Effect::Allocated(block)) => is_in(block, region),
        _ => false,
    }
}

/// Whether its value has become the α′ of a `Let`, a call or a loop.
fn gave_alpha(state: &State<'_>, concluded: &Concluded) -> bool {
    let parent = &state.open[concluded.parent];
    match state.program.ast[parent.e] {
        _ if concluded.parent == 0 || parent.premises[1].is_some() => false,
        Expr::Let(_) | Expr::Call(..) => true,
        // The `Arg` of a later round only passes α on.
        Expr::DoWhile([input, _]) => input != state.program.ast.arg_in_place_of(parent.e),
        _ => false,
    }
}
