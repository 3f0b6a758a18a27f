//! Values in native code: how they are held, and how they pass to and from η, the context and `runtime`'s functions.

use std::mem::offset_of;
use std::ptr;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::FuncInstBuilder;
use cranelift_module::Module;

use super::Emitter;
use crate::lang::c0::ast::Slot;
use crate::lang::c0::ast::value::{Address, Sort, Word};
use crate::lang::c0::native::runtime::Context;

/// A value at run time.
#[derive(Clone, Copy)]
pub enum Operand {
    /// What a cell would hold.
    Small(Value, Sort),
    Nothing,
    Address(Place),
}

#[derive(Clone, Copy)]
pub struct Place {
    pub block: Value,
    pub element: Option<Element>,
    /// The cells from the start of the contents, or of the element.
    pub offset: u32,
}

#[derive(Clone, Copy)]
pub struct Element {
    pub index: Value,
    pub size: u32,
    pub of: Option<KnownArray>,
}

/// An array in a variable, whose first cells have been read before a loop.
#[derive(Clone, Copy)]
pub struct KnownArray {
    pub variable: Slot,
    /// That of an element.
    pub size: u32,
    pub elements: Value,
    /// How many elements lie there, within the heap. It is 0 for an array in pages.
    pub length: Value,
}

impl<'a> Emitter<'a> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn int(&mut self, c: u32) -> Value {
        self.ins().iconst(I32, i64::from(c))
    }

    /// A value as a cell would hold it.
    pub fn cell(&mut self, v: Operand) -> Value {
        if let Operand::Small(c, _) = v { c } else { self.int(0) }
    }

    /// η(x).
    pub fn lookup(&mut self, x: Slot) -> Operand {
        let (sort, copy) = self.variables[x as usize];
        let c = match copy {
            Some(copy) => self.builder.use_var(copy),
            None => self.read_cell(x),
        };
        self.is_refused |= sort.is_none();
        Operand::Small(c, sort.unwrap_or(Sort::Int))
    }

    pub fn sort_of(&self, x: Slot) -> Option<Sort> {
        self.variables[x as usize].0
    }

    /// η[x ↦ v].
    pub fn bind(&mut self, x: Slot, v: Operand) {
        self.write(x as usize, v);
        if let Operand::Small(c, sort) = v {
            self.variables[x as usize].0 = Some(sort);
            if let Some(copy) = self.variables[x as usize].1 {
                self.builder.def_var(copy, c);
            }
        }
    }

    /// Writes values after η, and gives their address.
    pub fn write_values(&mut self, values: &[Operand]) -> Value {
        let first = self.variables.len();
        for (index, &v) in values.iter().enumerate() {
            self.write(first + index, v);
        }
        self.frame_words = self.frame_words.max(first + values.len());
        self.address_to_pass(first)
    }

    /// Writes a value to the frame as a [`Word`].
    fn write(&mut self, index: usize, v: Operand) {
        let (lower, upper) = match v {
            Operand::Nothing => return self.write_constant(index, Word::NOTHING),
            Operand::Small(c, sort) => (c, self.ins().iconst(I64, Word::new(sort, 0).bits())),
            Operand::Address(Place { block, element, offset }) => {
                let mut offset = self.int(offset);
                if let Some(Element { index, size, .. }) = element {
                    let start = self.ins().imul_imm_u(index, i64::from(size));
                    offset = self.ins().iadd(start, offset);
                }
                let block = self.ins().uextend(I64, block);
                let upper = self.ins().ishl_imm_u(block, 32);
                (offset, self.ins().bor_imm_s(upper, Word::address(Address::of(0)).bits()))
            }
        };
        let lower = self.ins().uextend(I64, lower);
        let word = self.ins().bor(lower, upper);
        self.write_word(index, word);
    }

    pub(super) fn write_constant(&mut self, index: usize, v: Word) {
        let word = self.ins().iconst(I64, v.bits());
        self.write_word(index, word);
    }

    fn write_word(&mut self, index: usize, word: Value) {
        let address = self.frame_address(index);
        self.builder.ins().store(self.in_frame, word, address, 0);
    }

    pub(super) fn read_cell(&mut self, x: Slot) -> Value {
        let address = self.frame_address(x as usize);
        self.builder.ins().load(I32, self.in_frame, address, 0)
    }

    fn frame_address(&mut self, index: usize) -> Value {
        self.builder.ins().stack_addr(I64, self.frame, (index * size_of::<Word>()) as i32)
    }

    /// The same, for an argument. Cranelift would compute equal addresses once, and keep them in a register through
    /// the whole unit, so each is reached from another byte.
    pub(super) fn address_to_pass(&mut self, index: usize) -> Value {
        self.addresses_passed += 1;
        let skew = self.addresses_passed % 7 + 1;
        let skewed = self.builder.ins().stack_addr(I64, self.frame, (index * size_of::<Word>() + skew) as i32);
        self.ins().iadd_imm_s(skewed, -(skew as i64))
    }

    pub fn address<T>(&mut self, of: *const T) -> Value {
        self.ins().iconst(I64, of.expose_provenance() as i64)
    }

    pub fn context(&mut self) -> Value {
        self.address(ptr::from_ref(&*self.runtime.context))
    }

    pub fn read_context(&mut self, offset: usize) -> Value {
        let context = self.context();
        self.ins().load(I64, MemFlagsData::trusted(), context, offset as i32)
    }

    /// Comes after each call, since the cells may have moved or grown.
    pub fn reload_heap(&mut self) {
        if self.unit.uses_heap {
            let cells = self.read_context(offset_of!(Context, cells));
            let count = self.read_context(offset_of!(Context, cell_count));
            self.builder.def_var(self.cells, cells);
            self.builder.def_var(self.cell_count, count);
        }
    }

    /// Calls a function of `runtime`.
    pub fn call_helper(&mut self, helper: *const (), arguments: &[Value], result: Option<Type>) -> Option<Value> {
        let mut signature = self.runtime.module.make_signature();
        signature.params.extend(arguments.iter().map(|&v| AbiParam::new(self.builder.func.dfg.value_type(v))));
        signature.returns.extend(result.map(AbiParam::new));
        let signature = self.builder.import_signature(signature);
        let helper = self.address(helper);
        let call = self.ins().call_indirect(signature, helper, arguments);
        self.builder.inst_results(call).first().copied()
    }
}
