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
use crate::lang::c0::native::exit::Known;
use crate::lang::c0::native::runtime::Context;

/// More assignments than these do not wait, since each exit must write them all.
const MAX_UNWRITTEN: usize = 8;
const MAX_POINTERS: usize = 8;

/// A value at run time.
#[derive(Clone, Copy)]
pub enum Operand {
    /// What a cell would hold.
    Small(Value, Sort),
    Nothing,
    Address(Place),
}

/// What a variable can hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Small(Value, Sort),
    Constant(Word),
}

impl Operand {
    pub(super) fn content(self) -> Result<Content, Place> {
        match self {
            Self::Small(c, sort) => Ok(Content::Small(c, sort)),
            Self::Nothing => Ok(Content::Constant(Word::NOTHING)),
            Self::Address(place) => Err(place),
        }
    }
}

/// That of a variable in `Path::sorted`, if it has one.
pub(super) fn bit(index: usize) -> u64 {
    if index < 64 { 1 << index } else { 0 }
}

#[derive(Clone, Copy)]
pub struct Place {
    pub block: Value,
    pub element: Option<Element>,
    /// The cells from the start of the contents, or of the element.
    pub offset: u32,
    /// The cells of the struct that a pointer leads to, if it does.
    pub size: u32,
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
    pub variable: usize,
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

    /// Where a variable of the innermost call lies among all.
    pub fn index_of(&self, x: Slot) -> usize {
        self.calls[self.call].eta + x as usize
    }

    /// η(x).
    pub fn lookup(&mut self, x: Slot) -> Operand {
        let index = self.index_of(x);
        let (sort, copy) = self.variables[index];
        let c = match copy {
            Some(copy) => self.builder.use_var(copy),
            None => self.read_cell(index),
        };
        self.is_refused |= sort.is_none();
        Operand::Small(c, sort.unwrap_or(Sort::Int))
    }

    /// The program reads x, so the checks have shown that x has a value.
    pub fn note_read(&mut self, x: Slot) {
        let index = self.index_of(x);
        if self.path().unwritten.iter().all(|&(other, _)| other != index) {
            self.path().sorted |= bit(index);
        }
    }

    pub fn sort_of(&self, x: Slot) -> Option<Sort> {
        self.variables[self.index_of(x)].0
    }

    /// η[x ↦ v].
    pub fn bind(&mut self, x: Slot, v: Operand) {
        self.assign(self.index_of(x), v.content().unwrap_or(Content::Constant(Word::NOTHING)));
    }

    /// The first η of the innermost call.
    pub(super) fn bind_parameters(&mut self, arguments: &[Operand]) {
        for x in (0..self.program.functions[self.function()].variables.len()).rev() {
            match arguments.get(x) {
                Some(&v) => self.bind(x as Slot, v),
                None => self.assign(self.index_of(x as Slot), Content::Constant(Word::UNBOUND)),
            }
        }
    }

    fn assign(&mut self, index: usize, content: Content) {
        self.path().unwritten.retain(|&(other, _)| other != index);
        let copy = self.variables[index].1;
        match content {
            Content::Small(c, sort) => {
                self.variables[index].0 = Some(sort);
                copy.into_iter().for_each(|copy| self.builder.def_var(copy, c));
            }
            // The next variable of this name may have another sort.
            Content::Constant(_) => self.path().sorted &= !bit(index),
        }
        if copy.is_none() {
            return self.write_variable(index, content);
        }
        self.path().unwritten.push((index, content));
        if self.path().unwritten.len() > MAX_UNWRITTEN {
            let (index, content) = self.path().unwritten.remove(0);
            self.write_variable(index, content);
        }
    }

    /// Brings the frame up to date.
    pub fn write_variables_but(&mut self, kept: &[(usize, Content)]) {
        for (index, content) in std::mem::replace(&mut self.path().unwritten, kept.to_vec()) {
            if !kept.contains(&(index, content)) {
                self.write_variable(index, content);
            }
        }
    }

    fn write_variable(&mut self, index: usize, content: Content) {
        match content {
            Content::Small(c, _) if self.path().sorted & bit(index) != 0 => self.write_half(index, 0, c),
            Content::Small(..) => {
                self.write(index, content);
                self.path().sorted |= bit(index);
            }
            Content::Constant(_) => self.write(index, content),
        }
    }

    /// Writes values after the variables, and gives their address.
    pub fn write_values(&mut self, values: &[Operand]) -> Value {
        let first = self.variables.len();
        for (index, &v) in (first..).zip(values) {
            match v.content() {
                Ok(content) => self.write(index, content),
                Err(place) => self.write_address(index, place),
            }
        }
        self.frame_words = self.frame_words.max(first + values.len());
        self.address_to_pass(first)
    }

    /// Writes a [`Word`] to the frame.
    fn write(&mut self, index: usize, content: Content) {
        let (lower, word) = match content {
            Content::Small(c, sort) => (c, Word::new(sort, 0)),
            Content::Constant(word) => (self.int(word.cell()), word),
        };
        let upper = self.int((word.bits() >> 32) as u32);
        self.write_half(index, 0, lower);
        self.write_half(index, 1, upper);
    }

    /// Writes only what is not known when compiling, and gives the rest.
    pub(super) fn write_unknown(&mut self, index: usize, content: Content) -> Known {
        match content {
            Content::Small(c, sort) => {
                self.write_half(index, 0, c);
                Known::Sort(sort)
            }
            Content::Constant(word) => Known::Word(word),
        }
    }

    pub(super) fn write_address(&mut self, index: usize, Place { block, element, offset, .. }: Place) {
        let mut offset = self.int(offset);
        if let Some(Element { index, size, .. }) = element {
            let start = self.ins().imul_imm_u(index, i64::from(size));
            offset = self.ins().iadd(start, offset);
        }
        let mark = self.int((Word::address(Address::of(0)).bits() >> 32) as u32);
        let upper = self.ins().bor(block, mark);
        self.write_half(index, 0, offset);
        self.write_half(index, 1, upper);
    }

    fn write_half(&mut self, index: usize, half: i32, c: Value) {
        let address = self.frame_address(index);
        self.builder.ins().store(self.in_frame, c, address, 4 * half);
    }

    pub(super) fn read_cell(&mut self, index: usize) -> Value {
        let address = self.frame_address(index);
        self.builder.ins().load(I32, self.in_frame, address, 0)
    }

    /// Whether a pointer is known not to be NULL, with so many cells after its first. From now on it is.
    pub fn is_checked(&mut self, block: Value, cells: i64) -> bool {
        let pointers = &mut self.path().pointers;
        if pointers.iter().any(|&(checked, known)| checked == block && known >= cells) {
            return true;
        }
        pointers.truncate(MAX_POINTERS);
        pointers.insert(0, (block, cells));
        false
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
