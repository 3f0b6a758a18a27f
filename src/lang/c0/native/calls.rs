//! Translates calls.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emitter::{Emitter, Operand, function_signature};
use super::exit::Control;
use super::runtime::{self, Context};
use super::unit::Kind;
use crate::lang::c0::ast::value::{FIRST_STATIC, NULL, Word};
use crate::lang::c0::ast::{Body, CallId, FunctionId, TermId};
use crate::lang::c0::state::Frame;
use crate::source::arena::index_of;

/// Whether a built-in function leaves no mark when it fails, so that the stepper can call it again. The others, such
/// as those that read input, are always left to the stepper.
fn is_repeatable(name: &str) -> bool {
    #[rustfmt::skip]
    const OTHERS: &[&str] = &[
        "flush", "eof", "int2hex", "parse_bool", "parse_int", "abs", "rand", "srand", "putchar", "puts", "strlen",
        "fadd", "fsub", "fmul", "fdiv", "fless", "itof", "ftoi", "dadd", "dsub", "dmul", "ddiv", "dless", "itod", "dtoi",
        "image_width", "image_height", "image_data",
    ];
    ["print", "string_", "char_"].iter().any(|prefix| name.starts_with(prefix)) || OTHERS.contains(&name)
}

impl Emitter<'_> {
    pub fn call(&mut self, origin: TermId, call: CallId) -> Operand {
        let mut arguments = Vec::new();
        for (kept, &e) in self.program.calls[call].arguments.iter().enumerate() {
            match kept {
                0 => self.push(Frame::Argument(call, 0), origin, &[]),
                _ => self.replace(Frame::Argument(call, kept as u32), &arguments),
            }
            arguments.push(self.expression(e));
        }
        if arguments.is_empty() {
            self.step()
        } else {
            self.pop()
        }

        let f = self.program.calls[call].function;
        if !matches!(self.program.functions[f].body, Body::Defined(_)) {
            return self.call_builtin(f, &arguments);
        }
        let entry = &self.runtime.entries[index_of(f)];
        let address = if self.unit.kind == Kind::Function && f == self.unit.function {
            None
        } else if entry.get() != 0 {
            Some(self.ins().iconst(I64, entry.get() as i64))
        } else {
            let entry = self.address(entry.as_ptr());
            Some(self.code_at(entry))
        };
        self.call_compiled(call, address, &arguments)
    }

    pub fn call_pointer(&mut self, origin: TermId, e: TermId, call: CallId) -> Operand {
        let mut values = vec![self.operand(Frame::Callee(call), origin, e)];
        for (kept, &e) in self.program.calls[call].arguments.iter().enumerate() {
            self.replace(Frame::PointerArgument(NULL, call, kept as u32), &values);
            values.push(self.expression(e));
        }
        self.pop();

        // NULL wraps around, and so is not in the table.
        let table = &self.runtime.pointer_entries;
        let a = self.cell(values[0]);
        let index = self.ins().iadd_imm_s(a, -i64::from(FIRST_STATIC));
        let index = self.ins().uextend(I64, index);
        let is_function = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, index, table.len() as i64);
        self.require(is_function);
        let offset = self.ins().imul_imm_u(index, size_of::<usize>() as i64);
        let table = self.address(table.as_ptr());
        let entry = self.ins().iadd(table, offset);
        let address = self.code_at(entry);
        self.call_compiled(call, Some(address), &values[1..])
    }

    /// The address in an entry of a table. The stepper makes the call until the function has been compiled.
    fn code_at(&mut self, entry: Value) -> Value {
        let address = self.ins().load(I64, MemFlagsData::trusted(), entry, 0);
        self.require(address);
        address
    }

    /// Calls the code at an address, or else this unit itself.
    fn call_compiled(&mut self, call: CallId, address: Option<Value>, arguments: &[Operand]) -> Operand {
        let stack_pointer = self.ins().get_stack_pointer(I64);
        let limit = self.read_context(offset_of!(Context, stack_limit));
        let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, stack_pointer, limit);
        self.require(has_room);

        let mut values = vec![self.fuel()];
        values.extend(arguments.iter().map(|&v| self.cell(v)));
        let instruction = match address {
            None => self.builder.ins().call(self.itself, &values),
            Some(address) => {
                let signature = self.builder.import_signature(function_signature(arguments.len()));
                self.ins().call_indirect(signature, address, &values)
            }
        };
        let &[fuel, result] = self.builder.inst_results(instruction) else { unreachable!("see the signature") };
        let v = self.result_of(self.program.calls[call].function, result);
        self.set_fuel(fuel);
        self.checkpoint(Control::Result(call), Some(v));
        self.check_fuel();
        self.reload_heap();
        v
    }

    fn call_builtin(&mut self, f: FunctionId, arguments: &[Operand]) -> Operand {
        if !is_repeatable(self.program.names.text(self.program.functions[f].name)) {
            let never = self.ins().iconst(I8, 0);
            self.require(never);
        }
        let helper_arguments = [
            self.context(),
            self.int(index_of(f) as u32),
            self.write_values(arguments),
            self.int(arguments.len() as u32),
        ];
        let word = self.call_helper(runtime::call_builtin as *const (), &helper_arguments, Some(I64));
        let word = word.expect("it has a result");
        let has_run = self.ins().icmp_imm_s(IntCC::NotEqual, word, Word::UNBOUND.bits());
        self.require(has_run);
        let result = self.ins().ireduce(I32, word);
        let v = self.result_of(f, result);
        self.reload_heap();
        self.checkpoint(Control::Value, Some(v));
        v
    }

    fn result_of(&self, f: FunctionId, result: Value) -> Operand {
        let sort = self.program.types.sort(self.program.functions[f].result);
        sort.map_or(Operand::Nothing, |sort| Operand::Small(result, sort))
    }
}
