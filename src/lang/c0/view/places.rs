//! The places that the debugger can print and watch: `x`, `*p`, `p->next->data`, `A[i].x`, `@3`.
//!
//! The region of a place in the heap is the number of its block. Its slot has its type above, and its offset below.

use super::heap::{Contents, tagged_value};
use super::{Change, Fired};
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::value::{Address, Block, Value};
use crate::lang::c0::state::State;
use crate::machine::{Detail, Place, View};

pub fn find(state: &State<'_>, text: &str) -> Option<Place> {
    let text: String = text.split_whitespace().collect();
    let path = text.trim_start_matches('*');
    let (root, mut rest) = word(path);
    let mut place = match root.strip_prefix('@') {
        Some(number) => whole_block(state, state.heap.numbered(number.parse::<usize>().ok()?.checked_sub(1)?)?),
        None => variable(state, root)?,
    };
    while !rest.is_empty() {
        (place, rest) = match (rest.strip_prefix('['), rest.strip_prefix("->")) {
            (Some(rest), _) => {
                let (index, rest) = rest.split_once(']')?;
                (element(state, place, index)?, rest)
            }
            (_, Some(rest)) => field(state, pointee(state, place)?, rest)?,
            _ => field(state, place, rest.strip_prefix('.')?)?,
        };
    }
    (path.len()..text.len()).try_fold(place, |place, _| pointee(state, place))
}

pub fn read(state: &State<'_>, place: Place) -> Option<String> {
    let contents = Contents::new(state);
    let text = |describe: &dyn Fn(&mut View)| View::text_of(Detail::Screen, describe);
    match (content(state, place), in_heap(state, place)) {
        (_, Some((a, Ty::VOID))) => Some(text(&|view| contents.block(view, a.block))),
        (Some(v), _) => Some(text(&|view| tagged_value(state, view, v))),
        (None, Some((a, ty))) => Some(text(&|view| contents.cells(view, a, ty, 0))),
        (None, None) => None,
    }
}

/// A variable stays in η after its scope has ended, since no rule takes it out.
pub fn is_in_scope(state: &State<'_>, place: Place) -> bool {
    let Place::Local { depth, slot } = place else { return true };
    let here = state.stack.get(depth).map_or_else(|| state.span(), |caller| state.program.calls.span(caller.call));
    let scopes = || state.function_at(depth).scopes.iter().filter(|&&(x, _)| x as usize == slot).map(|&(_, it)| it);
    scopes().all(|scope| scope.end == u32::MAX) || scopes().any(|scope| scope.start < here.end && here.end <= scope.end)
}

pub fn wrote(state: &State<'_>, fired: Fired, place: Place) -> bool {
    let local = |slot| Place::Local { depth: state.stack.len(), slot };
    match (Change::of(state, Some(fired)), in_heap(state, place)) {
        (Change::Variable(x), _) => place == local(x as usize),
        (Change::Parameters, _) => (0..state.function().parameters.len()).any(|x| place == local(x)),
        (Change::Cell(cell), Some((array, Ty::VOID))) => cell.block == array.block,
        (Change::Cell(cell), Some((a, ty))) => {
            cell.cells_after(a).is_some_and(|cells| cells < state.program.types.size(ty))
        }
        _ => false,
    }
}

/// Splits off the name that a text begins with.
fn word(text: &str) -> (&str, &str) {
    text.split_at(text.find(['[', '.', '-']).unwrap_or(text.len()))
}

fn at(state: &State<'_>, a: Address, ty: Ty) -> Place {
    Place::Global { region: state.heap.number(a.block) as u64, slot: u64::from(ty.0) << 32 | u64::from(a.offset) }
}

/// The contents of a block. Those of an array have no type of their own, so `void` marks them.
fn whole_block(state: &State<'_>, block: Block) -> Place {
    match state.program.types.shape(state.heap.type_of(block)) {
        Shape::Pointer(ty) => at(state, Address::of(block), ty),
        _ => at(state, Address::of(block), Ty::VOID),
    }
}

/// The address and the type of a place in the heap, if H has its block.
fn in_heap(state: &State<'_>, place: Place) -> Option<(Address, Ty)> {
    let Place::Global { region, slot } = place else { return None };
    let block = state.heap.numbered(region as usize)?;
    Some((Address { block, offset: slot as u32 }, Ty((slot >> 32) as u32)))
}

fn content(state: &State<'_>, place: Place) -> Option<Value> {
    match place {
        Place::Local { depth, slot } if depth <= state.stack.len() => state.eta_at(depth).get(slot)?.bound(),
        _ => match in_heap(state, place)? {
            (array, Ty::VOID) => Some(Value::Array(array.block)),
            (a, ty) => Some(state.heap.load(a, state.program.types.sort(ty)?).value()),
        },
    }
}

fn variable(state: &State<'_>, name: &str) -> Option<Place> {
    let name = state.program.names.find(name)?;
    let slot = state.function().variables.iter().position(|&each| each == name)?;
    Some(Place::Local { depth: state.stack.len(), slot })
}

fn pointee(state: &State<'_>, pointer: Place) -> Option<Place> {
    match content(state, pointer)? {
        Value::Pointer(block) if state.program.function_at(block).is_some() => None,
        Value::Pointer(block @ 1..) | Value::Array(block @ 1..) => Some(whole_block(state, block)),
        _ => None,
    }
}

/// The field whose name `text` begins with, and the rest of the text.
fn field<'t>(state: &State<'_>, whole: Place, text: &'t str) -> Option<(Place, &'t str)> {
    let ((a, ty), (name, rest)) = (in_heap(state, whole)?, word(text));
    let field = state.program.types.definition(ty)?.fields.get(&state.program.names.find(name)?)?;
    Some((at(state, a.plus(field.offset), field.ty), rest))
}

/// The element at an index that is a number or a variable.
fn element(state: &State<'_>, array: Place, index: &str) -> Option<Place> {
    let index = index.parse().ok().map(Value::Int).or_else(|| content(state, variable(state, index)?))?;
    let (Value::Array(array), Value::Int(index)) = (content(state, array)?, index) else { return None };
    let ty = state.program.types.content(state.heap.type_of(array));
    Some(at(state, state.heap.element(array, index, state.program.types.size(ty))?, ty))
}
