//! The places that the debugger can print and watch: `x`, `*p`, `p->next->data`, `A[i].x`, `@3`.
//!
//! The region of a place in the heap is the number of its block. Its slot has its type above, and its offset below.

use std::ops::Range;

use super::heap::{Contents, tagged_value};
use super::{Change, Fired};
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::value::{Address, Block, Value};
use crate::lang::c0::ast::{Function, Term};
use crate::lang::c0::state::{Frame, State};
use crate::machine::{Detail, Place, Shown, View};
use crate::source::Span;

pub fn find(state: &State<'_>, text: &str, depth: usize) -> Option<Place> {
    let text: String = text.split_whitespace().collect();
    let path = text.trim_start_matches('*');
    let (root, mut rest) = word(path);
    let mut place = match root.strip_prefix('@') {
        Some(number) => whole_block(state, state.heap.numbered(number.parse::<usize>().ok()?.checked_sub(1)?)?),
        None => variable(state, root, depth)?,
    };
    while !rest.is_empty() {
        (place, rest) = match (rest.strip_prefix('['), rest.strip_prefix("->")) {
            (Some(rest), _) => {
                let (index, rest) = rest.split_once(']')?;
                (element(state, place, index, depth)?, rest)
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

/// The value in a place, and what it leads to.
pub fn show(state: &State<'_>, place: Place) -> Option<Shown> {
    let text = match (content(state, place), in_heap(state, place)) {
        (None, _) | (_, Some((_, Ty::VOID))) => read(state, place)?,
        (Some(v), _) => shown_value(state, v).text,
    };
    Some(Shown { text, place: Some(place) })
}

pub fn shown_value(state: &State<'_>, v: Value) -> Shown {
    let block = v.block().filter(|&block| state.program.function_at(block).is_none());
    let text = View::text_of(Detail::Screen, |view| {
        tagged_value(state, view, v);
        if let Some(block) = block {
            view.put(" ↦ ");
            Contents::new(state).block(view, block);
        }
    });
    Shown { text, place: block.filter(|&block| has_cells(state, block)).map(|block| whole_block(state, block)) }
}

pub fn shown_cells(state: &State<'_>, a: Address, ty: Ty) -> Shown {
    let text = View::text_of(Detail::Screen, |view| Contents::new(state).cells(view, a, ty, 0));
    Shown { text, place: Some(at(state, a, ty)) }
}

/// Whether a block holds values of the program, and is no function or thing of a library.
pub fn has_cells(state: &State<'_>, block: Block) -> bool {
    let (types, ty) = (&state.program.types, state.program.types.content(state.heap.type_of(block)));
    state.program.function_at(block).is_none() && (types.sort(ty).is_some() || types.definition(ty).is_some())
}

pub fn members(state: &State<'_>, place: Place, wanted: Range<usize>) -> Vec<(String, Shown)> {
    let types = &state.program.types;
    let block = content(state, place).and_then(Value::block).filter(|&block| has_cells(state, block));
    let whole = block.map(|block| whole_block(state, block));
    let places: Vec<(String, Place)> = match in_heap(state, whole.unwrap_or(place)) {
        Some((array, Ty::VOID)) => {
            let ty = types.content(state.heap.type_of(array.block));
            let element = |i: usize| {
                Some((
                    format!("[{i}]"),
                    at(state, state.heap.element(array.block, i.try_into().ok()?, types.size(ty))?, ty),
                ))
            };
            wanted.map_while(element).collect()
        }
        Some((a, ty)) if let Some(definition) = types.definition(ty) => {
            let fields = definition.fields.iter().skip(wanted.start).take(wanted.len());
            fields
                .map(|(&name, it)| (state.program.names.text(name).to_owned(), at(state, a.plus(it.offset), it.ty)))
                .collect()
        }
        _ => whole.filter(|_| wanted.contains(&0)).map(|whole| ("*".to_owned(), whole)).into_iter().collect(),
    };
    places.into_iter().filter_map(|(name, place)| Some((name, show(state, place)?))).collect()
}

/// Whether the next step belongs to a contract, or to a call that one has made.
pub fn is_in_contract(state: &State<'_>) -> bool {
    let mut next = match (state.control, state.top()) {
        (Term::Nop, Frame::Then(s)) => state.program.terms[s],
        (control, _) => control,
    };
    while let Term::Seq(first, _) = next {
        next = state.program.terms[first];
    }
    matches!(next, Term::Contract(..))
        || state.k.entries.iter().rev().any(|entry| matches!(entry.frame, Frame::Checking(_)))
}

/// A variable stays in η after its scope has ended, since no rule takes it out.
pub fn is_in_scope(state: &State<'_>, place: Place) -> bool {
    let Place::Local { depth, slot } = place else { return true };
    let here = state.stack.get(depth).map_or_else(|| state.span(), |caller| state.program.calls.span(caller.call));
    is_in_scope_at(state.function_at(depth), slot, here)
}

pub fn is_in_scope_at(function: &Function, slot: usize, here: Span) -> bool {
    let scopes = || function.scopes.iter().filter(|&&(x, _)| x as usize == slot).map(|&(_, it)| it);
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

fn variable(state: &State<'_>, name: &str, depth: usize) -> Option<Place> {
    let name = state.program.names.find(name)?;
    let slot = state.function_at(depth).variables.iter().position(|&each| each == name)?;
    Some(Place::Local { depth, slot })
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
fn element(state: &State<'_>, array: Place, index: &str, depth: usize) -> Option<Place> {
    let index = index.parse().ok().map(Value::Int).or_else(|| content(state, variable(state, index, depth)?))?;
    let (Value::Array(array), Value::Int(index)) = (content(state, array)?, index) else { return None };
    let ty = state.program.types.content(state.heap.type_of(array));
    Some(at(state, state.heap.element(array, index, state.program.types.size(ty))?, ty))
}
