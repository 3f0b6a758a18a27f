//! Translates the arithmetic of `<fpt>` and `<dub>`. Whatever is unusual is left to the library.
//!
//! A `dub` is the one block that stands for its number. Native code knows the numbers that the library has lately been
//! given or has made, and needs it only for another.

use std::cell::Cell;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::emitter::Emitter;
use super::recent::{HASH_FACTOR, HASH_SHIFT, RECENT, Recent, RecentDoubles};
use super::runtime::Context;
use crate::lang::c0::ast::Function;
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Sort;

impl Emitter<'_> {
    /// The result of a built-in function, if it is one of these. The code goes on at `unusual` where it has none.
    pub fn float_operation(&mut self, f: &Function, arguments: &[Value], unusual: Block) -> Option<Value> {
        let (name, types) = (self.program.names.text(f.name), &self.program.types);
        let sort = if name.starts_with('d') || name == "itod" { Sort::Pointer } else { Sort::Int };
        // A header may have declared it with other types.
        let (operand, result) = match name {
            "fadd" | "fsub" | "fmul" | "fdiv" | "dadd" | "dsub" | "dmul" | "ddiv" => ([sort; 2].to_vec(), sort),
            "fless" | "dless" => ([sort; 2].to_vec(), Sort::Bool),
            "itof" | "itod" => ([Sort::Int].to_vec(), sort),
            _ => return None,
        };
        let sorts = f.parameters.iter().map(|&ty| types.sort(ty));
        if !sorts.eq(operand.into_iter().map(Some)) || types.sort(f.result) != Some(result) {
            return None;
        }
        let x = if let [n] = *arguments {
            // The course's runtime goes through single precision.
            let x = self.ins().fcvt_from_sint(F32, n);
            if sort == Sort::Pointer { self.ins().fpromote(F64, x) } else { x }
        } else {
            let [x1, x2] = [0, 1].map(|index| match sort {
                Sort::Pointer => self.number_of(arguments[index], f.parameters[index], unusual),
                _ => self.ins().bitcast(F32, MemFlagsData::new(), arguments[index]),
            });
            match &name[1..] {
                "add" => self.ins().fadd(x1, x2),
                "sub" => self.ins().fsub(x1, x2),
                "mul" => self.ins().fmul(x1, x2),
                "div" => self.ins().fdiv(x1, x2),
                _ => {
                    let is_less = self.ins().fcmp(FloatCC::LessThan, x1, x2);
                    return Some(self.ins().uextend(I32, is_less));
                }
            }
        };
        // Which NaN comes out may depend on the order of the operands.
        let is_number = self.ins().fcmp(FloatCC::Ordered, x, x);
        self.go_on_if(is_number, unusual);
        Some(match sort {
            Sort::Pointer => self.block_of(x, f.result, unusual),
            _ => self.ins().bitcast(I32, MemFlagsData::new(), x),
        })
    }

    fn number_of(&mut self, block: Value, ty: Ty, unusual: Block) -> Value {
        let block = self.ins().uextend(I64, block);
        let [typed_block, bits] = self.recent(offset_of!(RecentDoubles, by_block), block);
        let wanted = self.ins().bor_imm_u(block, i64::from(ty.0) << 32);
        let is_known = self.ins().icmp(IntCC::Equal, typed_block, wanted);
        self.go_on_if(is_known, unusual);
        self.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    fn block_of(&mut self, x: Value, ty: Ty, unusual: Block) -> Value {
        let wanted = self.ins().bitcast(I64, MemFlagsData::new(), x);
        let product = self.ins().imul_imm_s(wanted, HASH_FACTOR.cast_signed());
        let hash = self.ins().ushr_imm_u(product, i64::from(HASH_SHIFT));
        let [typed_block, bits] = self.recent(offset_of!(RecentDoubles, by_number), hash);
        let is_known = self.ins().icmp(IntCC::Equal, bits, wanted);
        self.go_on_if(is_known, unusual);
        let its_type = self.ins().ushr_imm_u(typed_block, 32);
        let has_type = self.ins().icmp_imm_u(IntCC::Equal, its_type, i64::from(ty.0));
        self.go_on_if(has_type, unusual);
        self.ins().ireduce(I32, typed_block)
    }

    /// The entry for a key in one of the two tables.
    fn recent(&mut self, table: usize, key: Value) -> [Value; 2] {
        let index = self.ins().band_imm_u(key, RECENT as i64 - 1);
        let offset = self.ins().imul_imm_u(index, size_of::<Cell<Recent>>() as i64);
        let context = self.context();
        let entry = self.ins().iadd(context, offset);
        [offset_of!(Recent, typed_block), offset_of!(Recent, bits)].map(|field| {
            self.ins().load(I64, MemFlagsData::trusted(), entry, (offset_of!(Context, doubles) + table + field) as i32)
        })
    }
}
