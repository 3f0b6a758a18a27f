//! The blocks of H. They are named `@1`, `@2` and so on, in the order in which they were made.

use super::Change;
use super::term::value;
use crate::lang::c0::ast::types::{Field, Shape, Struct, Ty};
use crate::lang::c0::ast::value::{Address, Block, NULL, Value};
use crate::lang::c0::state::State;
use crate::machine::{Detail, Role, View};
use crate::source::nesting;

/// How many structs within structs are spelled out, unless the state is shown in full.
const MAX_LEVELS: usize = 3;

fn name(view: &mut View, number: usize) {
    view.put("@");
    view.number(number + 1);
}

pub fn pointer(state: &State<'_>, view: &mut View, block: Block) {
    if let Some(f) = state.program.function_at(block) {
        view.put("&");
        view.name(state.program.names.text(state.program.functions[f].name));
        return tag(state, view, block);
    }
    let number = state.heap.number(block);
    view.mark(Role::Pointer(number as u64), |view| name(view, number));
}

/// `:τ*`, if a `void*` can lead to this block. The next step may then depend on its type.
pub fn tag(state: &State<'_>, view: &mut View, block: Block) {
    let program = state.program;
    let ty = state.heap.type_of(block);
    if program.tags.contains(&ty) {
        view.put(":");
        program.types.spell(ty, &program.names, &mut |piece| view.put(piece));
    }
}

/// A value outside a state, where H does not show its tag.
pub fn tagged_value(state: &State<'_>, view: &mut View, v: Value) {
    value(state, view, v);
    if let Value::Pointer(block) = v
        && state.program.function_at(block).is_none()
    {
        tag(state, view, block);
    }
}

/// The index of the field of a struct that has the cell at this offset.
fn field_at(definition: &Struct, offset: u32) -> Option<usize> {
    definition.fields.partition_point(|_, field| field.offset <= offset).checked_sub(1)
}

/// The place at `a` that holds a `ty`: `@2`, `@2[5]`, `@2[5].next`.
pub fn place(state: &State<'_>, view: &mut View, a: Address, ty: Ty) {
    let program = state.program;
    pointer(state, view, a.block);
    let mut here = program.types.content(state.heap.type_of(a.block));
    let mut offset = a.offset;
    if let Shape::Array(_) = program.types.shape(state.heap.type_of(a.block)) {
        let size = program.types.size(here).max(1);
        view.put("[");
        view.number(offset / size);
        view.put("]");
        offset %= size;
    }
    view.bounded(view.detail().width(), |view| {
        while let Some(definition) = program.types.definition(here).filter(|_| here != ty && !view.is_cut())
            && let Some((&name, field)) = field_at(definition, offset).and_then(|at| definition.fields.get_index(at))
        {
            view.put(".");
            view.name(program.names.text(name));
            (here, offset) = (field.ty, offset - field.offset);
        }
    });
}

/// Where a pointer or an address leads.
pub fn target(v: Value) -> Option<Address> {
    match v {
        Value::Pointer(block) if block != NULL => Some(Address::of(block)),
        Value::Address(a) => Some(a),
        _ => None,
    }
}

/// The blocks that some values lead to, nearest first, as far as a view could show them.
pub fn reachable(state: &State<'_>, roots: impl Iterator<Item = Value>) -> Vec<Block> {
    const MAX_BLOCKS: usize = 16;
    const MAX_CELLS: usize = 64;
    let (heap, types) = (&state.heap, &state.program.types);
    let mut blocks = Vec::new();
    let add = |blocks: &mut Vec<Block>, v: Value| {
        let block = v.block().filter(|block| state.program.function_at(*block).is_none() && !blocks.contains(block));
        blocks.extend(block);
    };
    roots.for_each(|v| add(&mut blocks, v));
    for next in 0..MAX_BLOCKS {
        let Some(&block) = blocks.get(next).filter(|_| blocks.len() < MAX_BLOCKS) else { break };
        let content = types.content(heap.type_of(block));
        let length = if let Shape::Array(_) = types.shape(heap.type_of(block)) { heap.length(block) } else { 1 };
        let elements = (0..length.min(MAX_BLOCKS as u32)).rev();
        let mut parts: Vec<_> =
            elements.map(|at| (Address::of(block).plus(at * types.size(content)), content)).collect();
        for _ in 0..MAX_CELLS {
            let Some((a, ty)) = parts.pop() else { break };
            if let Some(sort) = types.sort(ty) {
                add(&mut blocks, heap.load(a, sort).value());
            } else if let Some(definition) = types.definition(ty) {
                parts.extend(
                    definition.referring_parts.iter().take(MAX_CELLS).map(|&(offset, ty)| (a.plus(offset), ty)),
                );
            }
        }
    }
    blocks
}

/// The destination of a store of a `ty`.
pub fn destination(state: &State<'_>, view: &mut View, d: Value, ty: Ty) {
    if let Value::Address(a) = d { place(state, view, a, ty) } else { value(state, view, d) }
}

/// Prints what the heap holds.
#[derive(Clone, Copy)]
pub struct Contents<'a> {
    state: &'a State<'a>,
    change: Change,
    /// A cell to keep in sight.
    wanted: Option<Address>,
}

impl<'a> Contents<'a> {
    pub fn new(state: &'a State<'a>) -> Self {
        Self { state, change: Change::Nothing, wanted: None }
    }

    pub(super) fn around(self, wanted: Option<Address>, change: Change) -> Self {
        Self { wanted, change, ..self }
    }

    /// `@n ↦ …` for the block with this number.
    pub fn entry(self, view: &mut View, number: usize) {
        let Some(block) = self.state.heap.numbered(number) else { return };
        view.changed_if(self.change == Change::Block(block), |view| {
            let key = |view: &mut View| {
                name(view, number);
                tag(self.state, view, block);
            };
            view.entry(Some(number as u64), key, |view| self.block(view, block));
        });
    }

    pub fn block(self, view: &mut View, block: Block) {
        if let Some(x) = self.state.libraries.doubles.numbers.get(&block) {
            return view.put(&format!("{x:?}"));
        }
        if let Some(file) = self.state.libraries.files.get(&block) {
            return view.put(&format!("open file at byte {} of {}", file.position, file.bytes.len()));
        }
        if let Some(image) = self.state.libraries.images.get(&block) {
            view.put(&format!("image of {} × {} in ", image.width, image.height));
            return pointer(self.state, view, image.pixels);
        }
        let (heap, types) = (&self.state.heap, &self.state.program.types);
        let content = types.content(heap.type_of(block));
        let Shape::Array(_) = types.shape(heap.type_of(block)) else {
            return self.cells(view, Address::of(block), content, 0);
        };
        let first = Address::of(block);
        let size = types.size(content);
        let length = heap.length(block) as usize;
        let wanted = self.wanted.and_then(|wanted| wanted.cells_after(first)?.checked_div(size)).map(|at| at as usize);
        let wanted = wanted.filter(|&at| at < length).unwrap_or(0);
        let is_crowded = size > 1 && is_terse(view) && length > 0;
        let shown = if is_crowded { wanted..wanted + 1 } else { view.window(length, wanted) };
        view.put("[");
        view.some_of(length, shown, ", ", |view, at| {
            view.mark(Role::Item, |view| self.cells(view, first.plus(at as u32 * size), content, 1));
        });
        view.put("]");
    }

    /// The value of type `ty` that starts at `a`, inside so many levels of brackets.
    pub fn cells(self, view: &mut View, a: Address, ty: Ty, level: usize) {
        let program = self.state.program;
        if let Some(sort) = program.types.sort(ty) {
            let v = self.state.heap.load(a, sort).value();
            return view.changed_if(self.change == Change::Cell(a), |view| value(self.state, view, v));
        }
        let Some(definition) = program.types.definition(ty) else { return view.put("{…}") };
        let wanted = self.wanted.and_then(|wanted| wanted.cells_after(a)).filter(|&offset| offset < definition.size);
        let most_levels = if wanted.is_some() { MAX_LEVELS } else { 2 };
        if definition.size == 0 || level >= most_levels && view.detail() != Detail::Full {
            return view.put(if definition.size == 0 { "{}" } else { "{…}" });
        }
        let total = definition.fields.len();
        let shown = view.window(total, wanted.and_then(|offset| field_at(definition, offset)).unwrap_or(0));
        view.put("{");
        view.some_of(total, shown, ", ", |view, at| {
            let Some((&name, &Field { ty, offset, .. })) = definition.fields.get_index(at) else { return };
            let contents = |view: &mut View| nesting::ensure_stack(|| self.cells(view, a.plus(offset), ty, level + 1));
            view.entry(None, |view| view.name(program.names.text(name)), contents);
        });
        view.put("}");
    }
}

/// Whether the state must fit on a line.
pub fn is_terse(view: &View) -> bool {
    matches!(view.detail(), Detail::Brief | Detail::Line)
}
