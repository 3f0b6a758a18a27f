//! Translates the uses of the heap. `state::heap` has the layout of its blocks.
//!
//! While native code runs, no block moves and no array gains a page. So the index of a cell stays right across calls,
//! and the first cells of an array never change, which lets Cranelift read them once for a whole loop.
//!
//! Every index is kept below the number of cells, even where the program's types already see to that.

use cranelift_codegen::ir::condcodes::IntCC::{Equal, UnsignedLessThan, UnsignedLessThanOrEqual};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emitter::{Emitter, Operand};
use super::exit::Control;
use super::runtime;
use super::terms::LATER;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::{NULL, Sort};
use crate::lang::c0::ast::{AccessId, Term, TermId};
use crate::lang::c0::state::Frame;
use crate::lang::c0::state::heap::{CONTENTS, ELEMENTS, FLAT_LENGTH, LENGTH, PAGE, PAGE_TABLE};
use crate::lang::c0::syntax::operator::BinOp;
use crate::source::nesting::ensure_stack;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    Write,
}

impl Emitter<'_> {
    pub fn alloc(&mut self, tau: AccessId) -> Operand {
        self.step();
        self.allocate(runtime::alloc as *const (), tau, None, Sort::Pointer)
    }

    pub fn alloc_array(&mut self, origin: TermId, tau: AccessId, e: TermId) -> Operand {
        let n = self.operand(Frame::Count(tau), origin, e);
        let n = self.cell(n);
        self.pop();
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
            self.step();
            v = self.binop(old, op, v, e);
            self.step();
        }
        let v = self.cell(v);
        let address = self.address_of(cell);
        self.builder.ins().store(self.in_heap, v, address, 0);
        self.pop();
    }

    pub fn length_of(&mut self, origin: TermId, e: TermId) -> Operand {
        let array = self.operand(Frame::LengthOf, origin, e);
        let array = self.cell(array);
        self.pop();
        Operand::Small(self.read_in_block(array, LENGTH), Sort::Int)
    }

    /// `(τ*)e`.
    pub fn cast(&mut self, origin: TermId, tau: Ty, e: TermId) -> Operand {
        let a = self.operand(Frame::CastTo(tau), origin, e);
        if tau != Ty::VOID_POINTER {
            let has_tag = self.has_tag(a, tau);
            self.require(has_tag);
        }
        self.pop();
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
                let (block, element, offset) = self.parts(whole);
                Operand::Address { block, element, offset: offset.saturating_add(self.program.accesses[f].offset) }
            }
            Term::Index(e1, e2, tau) => {
                let a = self.operand(Frame::IndexLeft(e2, tau), id, e1);
                self.replace(Frame::IndexRight(LATER, tau), &[a]);
                let i = self.expression(e2);
                let element = Some((self.cell(i), self.program.accesses[tau].size));
                Operand::Address { block: self.cell(a), element, offset: 0 }
            }
            _ => unreachable!("only these terms name places"),
        };
        self.pop();
        a
    }

    /// The parts of an address, or of where a pointer leads.
    fn parts(&mut self, a: Operand) -> (Value, Option<(Value, u32)>, u32) {
        match a {
            Operand::Address { block, element, offset } => (block, element, offset),
            _ => (self.cell(a), None, 0),
        }
    }

    /// The index of the cell at an address. It takes the exit for NULL and for an index that is out of bounds.
    fn locate(&mut self, a: Operand, purpose: Use) -> Value {
        let (block, element, offset) = self.parts(a);
        if let Some((i, size)) = element {
            return self.locate_element(block, i, size, offset, purpose);
        }
        // NULL wraps around, so one comparison does for both.
        let before = self.ins().iadd_imm_s(block, -1);
        let before = self.ins().uextend(I64, before);
        let cell = self.ins().iadd_imm_u(before, 1 + CONTENTS as i64 + i64::from(offset));
        let count = self.builder.use_var(self.cell_count);
        let exists = self.ins().icmp(UnsignedLessThan, cell, count);
        self.require(exists);
        cell
    }

    fn locate_element(&mut self, array: Value, i: Value, size: u32, offset: u32, purpose: Use) -> Value {
        // Only an empty array can have such elements.
        self.is_refused |= size > i32::MAX as u32 || offset >= size;
        let count = self.builder.use_var(self.cell_count);
        let index = self.ins().uextend(I64, i);
        let offset = self.scaled(index, size, offset);

        let length = self.header(array, FLAT_LENGTH);
        let elements = self.header(array, ELEMENTS);
        let elements = self.ins().uextend(I64, elements);
        let wide_length = self.ins().uextend(I64, length);
        let extent = self.scaled(wide_length, size, 0);
        let end = self.ins().iadd(elements, extent);
        let is_inside = self.ins().icmp(UnsignedLessThanOrEqual, end, count);
        let none = self.int(0);
        let length = self.ins().select(is_inside, length, none);

        let found = self.builder.create_block();
        let paged = self.builder.create_block();
        let cell = self.builder.append_block_param(found, I64);
        let flat_cell = self.ins().iadd(elements, offset);
        let is_flat = self.ins().icmp(UnsignedLessThan, i, length);
        self.ins().brif(is_flat, found, &[flat_cell.into()], paged, &[]);

        self.builder.set_cold_block(paged);
        self.start(paged);
        let (paged_cell, exists) = self.locate_in_pages(array, i, offset, purpose);
        let exit = self.exit_block();
        self.ins().brif(exists, found, &[paged_cell.into()], exit, &[]);
        self.start(found);
        cell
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

    /// One of the first four cells of an array, which never change. Cranelift may put the read off until its value is
    /// used, so that must be before the next call.
    fn header(&mut self, block: Value, part: usize) -> Value {
        let block = self.ins().uextend(I64, block);
        let block = self.clamped(block, ELEMENTS + 1);
        let address = self.address_of(block);
        let constant = MemFlagsData::trusted().with_readonly().with_can_move();
        self.ins().load(I32, constant, address, (part * size_of::<u32>()) as i32)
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

    fn read_within(&mut self, cell: Value) -> Value {
        let cell = self.clamped(cell, 1);
        self.read(cell)
    }

    fn read(&mut self, cell: Value) -> Value {
        let address = self.address_of(cell);
        self.builder.ins().load(I32, self.in_heap, address, 0)
    }

    fn address_of(&mut self, cell: Value) -> Value {
        let cells = self.builder.use_var(self.cells);
        let bytes = self.ins().ishl_imm_u(cell, 2);
        self.ins().iadd(cells, bytes)
    }
}
