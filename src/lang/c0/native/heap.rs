//! Translates the uses of the heap. `state::heap` has the layout of its blocks.
//!
//! While native code runs, no block moves and no array gains a page. So the index of a cell stays right across calls,
//! and the first cells of an array never change, so they can be read once for a whole loop.
//!
//! Every index is kept below the number of cells, even where the program's types already see to that.

use cranelift_codegen::ir::condcodes::IntCC::{Equal, UnsignedLessThan, UnsignedLessThanOrEqual};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::{Element, Emitter, KnownArray, Operand, Place};
use super::exit::Control;
use super::runtime;
use super::terms::LATER;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{NULL, Sort};
use crate::lang::c0::ast::{AccessId, Slot, Term, TermId};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame;
use crate::lang::c0::state::heap::{CONTENTS, ELEMENTS, FLAT_LENGTH, LENGTH, PAGE, PAGE_TABLE};
use crate::lang::c0::syntax::operator::BinOp;
use crate::source::nesting::ensure_stack;

/// The cell that comes so many after the one with this index.
#[derive(Clone, Copy)]
struct Cell {
    index: Value,
    after: i32,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    Write,
}

impl Emitter<'_> {
    pub fn alloc(&mut self, tau: AccessId, id: TermId) -> Operand {
        self.step(Rule::Alloc, id);
        self.allocate(runtime::alloc as *const (), tau, None, Sort::Pointer)
    }

    pub fn alloc_array(&mut self, origin: TermId, tau: AccessId, e: TermId) -> Operand {
        let n = self.operand(Frame::Count(tau), origin, e);
        let n = self.cell(n);
        self.pop(Rule::AllocArray);
        self.allocate(runtime::alloc_array as *const (), tau, Some(n), Sort::Array)
    }

    fn allocate(&mut self, helper: *const (), tau: AccessId, length: Option<Value>, sort: Sort) -> Operand {
        let tau = self.program.accesses[tau];
        let mut arguments = vec![self.context(), self.int(tau.container.0), self.int(tau.size)];
        arguments.extend(length);
        let block = self.call_helper(helper, &arguments, Some(I32)).expect("it has a result");
        self.require(block);
        self.reload_heap();
        let a = Operand::Small(block, sort);
        self.checkpoint(Control::Value, Some(a));
        a
    }

    /// `*e`, `e->f`, `e.f` or `e₁[e₂]`, of a small type.
    pub fn load(&mut self, id: TermId, tau: AccessId) -> Operand {
        let Some(sort) = self.program.accesses[tau].sort else { return self.refuse() };
        let a = self.place(id);
        let cell = self.locate(a, Use::Read);
        Operand::Small(self.read(cell), sort)
    }

    pub fn store(&mut self, origin: TermId, op: Option<BinOp>, d: TermId, e: TermId, tau: AccessId) {
        self.push(Frame::StoreLeft(op, e, tau), origin, &[]);
        // A field or an element is found before e is evaluated. A pointer is found to be NULL only afterwards.
        let (a, found) = if self.gives_address(d) {
            let a = self.place(d);
            (a, Some(self.locate(a, Use::Write)))
        } else {
            (self.expression(d), None)
        };
        self.replace(Frame::StoreRight(LATER, op, tau), &[a]);
        let mut v = self.expression(e);
        let cell = found.unwrap_or_else(|| self.locate(a, Use::Write));
        if let Some(op) = op {
            let old = Operand::Small(self.read(cell), Sort::Int);
            self.step(Rule::StoreOp, origin);
            v = self.binop(old, op, v, e);
            self.step(Rule::Binop, origin);
        }
        let v = self.cell(v);
        let (address, offset) = self.address_of(cell);
        self.builder.ins().store(self.in_heap, v, address, offset);
        self.pop(Rule::Store);
    }

    pub fn length_of(&mut self, origin: TermId, e: TermId) -> Operand {
        let array = self.operand(Frame::LengthOf, origin, e);
        let array = self.cell(array);
        self.pop(Rule::Length);
        Operand::Small(self.read_in_block(array, LENGTH), Sort::Int)
    }

    /// `(τ*)e`.
    pub fn cast(&mut self, origin: TermId, tau: Ty, e: TermId) -> Operand {
        let a = self.operand(Frame::CastTo(tau), origin, e);
        if tau != Ty::VOID_POINTER {
            let has_tag = self.has_tag(a, tau);
            self.require(has_tag);
        }
        self.pop(if tau == Ty::VOID_POINTER { Rule::Tag } else { Rule::Untag });
        a
    }

    /// Whether a = NULL or tag(a) = τ*.
    pub fn has_tag(&mut self, a: Operand, tau: Ty) -> Value {
        let block = self.cell(a);
        let tag = self.read_in_block(block, 0);
        let is_null = self.ins().icmp_imm_u(Equal, block, i64::from(NULL));
        let is_tau = self.ins().icmp_imm_u(Equal, tag, i64::from(tau.0));
        let either = self.ins().bor(is_null, is_tau);
        self.ins().uextend(I32, either)
    }

    fn gives_address(&self, e: TermId) -> bool {
        matches!(self.program.terms[e], Term::Field(_, tau) | Term::Index(_, _, tau) if self.program.accesses[tau].sort.is_none())
    }

    /// Takes the steps of an access, and gives where it leads. The premises are left for `locate`, so no checkpoint
    /// may come between the two.
    fn place(&mut self, id: TermId) -> Operand {
        self.checkpoint_if_needed(Control::Term(id), None);
        let a = match self.program.terms[id] {
            Term::Deref(e, tau) => self.operand(Frame::Pointee(tau), id, e),
            Term::Field(e, f) => {
                self.push(Frame::FieldOf(f), id, &[]);
                let whole = if self.gives_address(e) { ensure_stack(|| self.place(e)) } else { self.expression(e) };
                let whole = self.place_of(whole);
                let (field, types) = (self.program.accesses[f], &self.program.types);
                let size = if self.gives_address(e) { whole.size } else { types.size(types.content(field.container)) };
                Operand::Address(Place { offset: whole.offset.saturating_add(field.offset), size, ..whole })
            }
            Term::Index(e1, e2, tau) => {
                let a = self.operand(Frame::IndexLeft(e2, tau), id, e1);
                self.replace(Frame::IndexRight(LATER, tau), &[a]);
                let i = self.expression(e2);
                let size = self.program.accesses[tau].size;
                let of = if let Term::Var(x) = self.program.terms[e1] { self.known_array(x, size) } else { None };
                let element = Some(Element { index: self.cell(i), size, of });
                Operand::Address(Place { block: self.cell(a), element, offset: 0, size: 0 })
            }
            _ => unreachable!("only these terms name places"),
        };
        self.pop(match (self.program.terms[id], self.gives_address(id)) {
            (Term::Field(..), false) => Rule::Field,
            (Term::Field(..), true) => Rule::FieldAddress,
            (Term::Index(..), false) => Rule::Index,
            (Term::Index(..), true) => Rule::IndexAddress,
            _ => Rule::Deref,
        });
        a
    }

    /// An address, or where a pointer leads.
    fn place_of(&mut self, a: Operand) -> Place {
        match a {
            Operand::Address(place) => place,
            _ => Place { block: self.cell(a), element: None, offset: 0, size: 0 },
        }
    }

    /// The cell at an address. It takes the exit for NULL and for an index that is out of bounds.
    fn locate(&mut self, a: Operand, purpose: Use) -> Cell {
        let Place { block, element, offset, size } = self.place_of(a);
        if let Some(element) = element {
            return Cell { index: self.locate_element(block, element, offset, purpose), after: 0 };
        }
        let after = CONTENTS as i64 + i64::from(offset);
        self.is_refused |= i32::try_from(after * 4).is_err();
        // The whole of a struct is looked at, which does for its other fields.
        let extent = after.max(i64::from(size));
        if !self.is_checked(block, extent) {
            // NULL wraps around, so one comparison does for both.
            let before = self.ins().iadd_imm_s(block, -1);
            let before = self.ins().uextend(I64, before);
            let last = self.ins().iadd_imm_u(before, 1 + extent);
            self.require_cell(last);
        }
        Cell { index: self.ins().uextend(I64, block), after: after as i32 }
    }

    fn require_cell(&mut self, index: Value) {
        let count = self.builder.use_var(self.cell_count);
        let exists = self.ins().icmp(UnsignedLessThan, index, count);
        self.require(exists);
    }

    fn locate_element(&mut self, array: Value, element: Element, offset: u32, purpose: Use) -> Value {
        // Only an empty array can have such elements.
        self.is_refused |= element.size > i32::MAX as u32 || offset >= element.size;
        let index = self.ins().uextend(I64, element.index);
        let offset = self.scaled(index, element.size, offset);
        let (elements, length) = match element.of {
            Some(known) => (known.elements, known.length),
            None => {
                let array = self.ins().uextend(I64, array);
                let last = self.ins().iadd_imm_u(array, ELEMENTS as i64);
                self.require_cell(last);
                self.flat_part(array)
            }
        };

        let found = self.builder.create_block();
        let paged = self.builder.create_block();
        let cell = self.builder.append_block_param(found, I64);
        let flat_cell = self.ins().iadd(elements, offset);
        let is_flat = self.ins().icmp(UnsignedLessThan, element.index, length);
        self.ins().brif(is_flat, found, &[flat_cell.into()], paged, &[]);

        self.builder.set_cold_block(paged);
        self.start(paged);
        let (paged_cell, exists) = self.locate_in_pages(array, element.index, offset, purpose);
        let exit = self.exit_block();
        self.ins().brif(exists, found, &[paged_cell.into()], exit, &[]);
        self.start(found);
        if element.of.is_none() {
            self.require_cell(cell);
        }
        cell
    }

    /// Where the elements of an array begin, and how many lie there. The heap must have its first four cells.
    fn flat_part(&mut self, array: Value) -> (Value, Value) {
        let elements = self.read(Cell { index: array, after: ELEMENTS as i32 });
        let length = self.read(Cell { index: array, after: FLAT_LENGTH as i32 });
        (self.ins().uextend(I64, elements), length)
    }

    fn known_array(&self, x: Slot, size: u32) -> Option<KnownArray> {
        self.arrays.iter().copied().find(|known| (known.variable, known.size) == (self.index_of(x), size))
    }

    /// Reads the first cells of an array that is the same throughout a loop.
    pub fn read_array_before_loop(&mut self, variable: Slot, size: u32) {
        if self.sort_of(variable) != Some(Sort::Array) || self.known_array(variable, size).is_some() {
            return;
        }
        let array = self.lookup(variable);
        let array = self.cell(array);
        let array = self.ins().uextend(I64, array);
        let array = self.clamped(array, ELEMENTS + 1);
        let (elements, length) = self.flat_part(array);

        let wide_length = self.ins().uextend(I64, length);
        let extent = self.scaled(wide_length, size, 0);
        let end = self.ins().iadd(elements, extent);
        let count = self.builder.use_var(self.cell_count);
        let is_inside = self.ins().icmp(UnsignedLessThanOrEqual, end, count);
        let none = self.int(0);
        let length = self.ins().select(is_inside, length, none);
        self.keep_before_loop(length);
        self.arrays.push(KnownArray { variable: self.index_of(variable), size, elements, length });
    }

    /// The cell at an offset in an array that is in pages, and whether element i exists and can be used.
    fn locate_in_pages(&mut self, array: Value, i: Value, offset: Value, purpose: Use) -> (Value, Value) {
        let length = self.read_in_block(array, LENGTH);
        let mut exists = self.ins().icmp(UnsignedLessThan, i, length);

        let block = self.ins().uextend(I64, array);
        let table = self.ins().iadd_imm_u(block, PAGE_TABLE as i64);
        let index = self.ins().ushr_imm_u(offset, i64::from(PAGE.ilog2()));
        let entry = self.ins().iadd(table, index);
        let page = self.read_within(entry);
        let page = self.ins().uextend(I64, page);
        if purpose == Use::Write {
            let zero = self.ins().iconst(I64, 0);
            let is_own = self.ins().icmp(UnsignedLessThan, zero, page);
            exists = self.ins().band(exists, is_own);
        }
        let within = self.ins().band_imm_u(offset, PAGE as i64 - 1);
        let cell = self.ins().iadd(page, within);
        (self.clamped(cell, 1), exists)
    }

    fn scaled(&mut self, index: Value, size: u32, offset: u32) -> Value {
        let start = self.ins().imul_imm_u(index, i64::from(size));
        self.ins().iadd_imm_u(start, i64::from(offset))
    }

    /// The index itself if the heap has so many cells from there on, or else one for which it has.
    fn clamped(&mut self, cell: Value, room: usize) -> Value {
        let count = self.builder.use_var(self.cell_count);
        let last = self.ins().iadd_imm_s(count, -(room as i64));
        self.ins().umin(cell, last)
    }

    fn read_in_block(&mut self, block: Value, part: usize) -> Value {
        let block = self.ins().uextend(I64, block);
        let cell = self.ins().iadd_imm_u(block, part as i64);
        self.read_within(cell)
    }

    fn read_within(&mut self, index: Value) -> Value {
        let index = self.clamped(index, 1);
        self.read(Cell { index, after: 0 })
    }

    fn read(&mut self, cell: Cell) -> Value {
        let (address, offset) = self.address_of(cell);
        self.builder.ins().load(I32, self.in_heap, address, offset)
    }

    fn address_of(&mut self, cell: Cell) -> (Value, i32) {
        let cells = self.builder.use_var(self.cells);
        let bytes = self.ins().ishl_imm_u(cell.index, 2);
        (self.ins().iadd(cells, bytes), cell.after.wrapping_mul(4))
    }
}
