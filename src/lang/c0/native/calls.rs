//! Translates calls.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::counters::Counter;
use super::emitter::{Emitter, Enclosing, Operand, function_signature};
use super::exit::Control;
use super::runtime::{self, Context};
use super::unit::{Inlinable, Kind, MAX_INLINED_DEPTH, inlinable};
use crate::lang::c0::ast::value::{FIRST_STATIC, NULL, Word};
use crate::lang::c0::ast::{Body, CallId, FunctionId, TermId};
use crate::lang::c0::rules::Rule;
use crate::lang::c0::state::Frame;
use crate::source::arena::index_of;

/// So many terms of other functions are inlined in a unit, and a third of that outside loops.
const MAX_INLINED_TERMS: usize = 900;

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
        let f = self.program.calls[call].function;
        let is_defined = matches!(self.program.functions[f].body, Body::Defined(_));
        match (is_defined, arguments.is_empty()) {
            (true, true) => self.step(Rule::CallNullary, origin),
            (true, false) => self.pop(Rule::Call),
            (false, true) => self.step(Rule::Library, origin),
            (false, false) => self.pop(Rule::Library),
        }
        if !is_defined {
            return self.call_builtin(f, &arguments);
        }
        if let Some(callee) = inlinable(self.program, f).filter(|callee| self.may_inline(f, callee)) {
            self.inlined_terms += callee.terms;
            return self.call_inline(call, callee.body, &arguments);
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
        let counters = self.counters_of_callee(&[f], None);
        self.call_compiled(call, address, counters, &arguments)
    }

    fn may_inline(&self, f: FunctionId, callee: &Inlinable) -> bool {
        let budget = if self.open_loops > 0 { MAX_INLINED_TERMS } else { MAX_INLINED_TERMS / 3 };
        // A recursion is inlined only as deep as all its branches can be.
        let whole_level = callee.terms * callee.calls.pow(self.calls_of(f) as u32);
        self.inlined_terms + callee.terms <= budget
            && whole_level <= MAX_INLINED_TERMS / 3
            && self.depth() < MAX_INLINED_DEPTH
            && !self.is_full()
    }

    fn call_inline(&mut self, call: CallId, body: TermId, arguments: &[Operand]) -> Operand {
        let f = self.program.calls[call].function;
        let (end, result) = (self.label(), self.builder.declare_var(I32));
        let outer =
            std::mem::replace(&mut self.enclosing, Enclosing { returns: Some((end, result)), ..Enclosing::default() });
        self.within_call(call, f, arguments, |this| {
            this.in_scope(f, None, |this| this.statement(body));
            if this.is_reachable() {
                this.checkpoint(Control::Nop, None);
                this.exit();
            }
        });
        self.enclosing = outer;
        self.arrive_anyway(end);
        let result = self.builder.use_var(result);
        let v = self.result_of(f, result);
        self.checkpoint(Control::Value, Some(v));
        v
    }

    pub fn return_value(&mut self, v: Operand) {
        let Some((end, result)) = self.enclosing.returns else { return self.return_from_unit(v) };
        let c = self.cell(v);
        self.builder.def_var(result, c);
        self.drop_variables();
        self.jump(end);
    }

    pub fn call_pointer(&mut self, origin: TermId, e: TermId, call: CallId) -> Operand {
        let mut values = vec![self.operand(Frame::Callee(call), origin, e)];
        for (kept, &e) in self.program.calls[call].arguments.iter().enumerate() {
            self.replace(Frame::PointerArgument(NULL, call, kept as u32), &values);
            values.push(self.expression(e));
        }
        self.pop(if values.len() == 1 { Rule::CallPointerNullary } else { Rule::CallPointer });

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
        let functions: Vec<FunctionId> = self.program.function_pointers.iter().map(|&(f, _)| f).collect();
        let counters = self.counters_of_callee(&functions, Some(index));
        self.call_compiled(call, Some(address), counters, &values[1..])
    }

    /// If steps are counted, the counters for a call of one of these functions: that with the index, or else the first.
    fn counters_of_callee(&mut self, functions: &[FunctionId], index: Option<Value>) -> Option<Value> {
        let (own, scope, first) = (self.counters?, self.scope, self.layout.counters.len());
        self.layout.counters.extend(functions.iter().map(|&function| Counter::Callee { scope, function }));
        let index = index.unwrap_or_else(|| self.ins().iconst(I64, 0));
        let counter = self.ins().iadd_imm_u(index, first as i64);
        let offset = self.ins().imul_imm_u(counter, size_of::<u64>() as i64);
        let address = self.ins().iadd(own, offset);
        let known = self.builder.ins().load(I64, self.in_counters, address, 0);
        let [found, unknown] = [self.builder.create_block(), self.builder.create_block()];
        let counters = self.builder.append_block_param(found, I64);
        self.ins().brif(known, found, &[known.into()], unknown, &[]);

        self.builder.set_cold_block(unknown);
        self.start(unknown);
        let arguments = [self.context(), self.builder.ins().load(I64, self.in_counters, own, 0), counter];
        let new = self.call_helper(runtime::counters_of_callee as *const (), &arguments, Some(I64))?;
        self.builder.ins().store(self.in_counters, new, address, 0);
        let exit = self.exit_block();
        self.ins().brif(new, found, &[new.into()], exit, &[]);
        self.start(found);
        Some(counters)
    }

    /// The address in an entry of a table. The stepper makes the call until the function has been compiled.
    fn code_at(&mut self, entry: Value) -> Value {
        let address = self.ins().load(I64, MemFlagsData::trusted(), entry, 0);
        self.require(address);
        address
    }

    /// Calls the code at an address, or else this unit itself.
    fn call_compiled(
        &mut self,
        call: CallId,
        address: Option<Value>,
        counters: Option<Value>,
        arguments: &[Operand],
    ) -> Operand {
        self.make_room_for_calls();
        // Otherwise values that only an exit needs would be kept in registers across the call.
        self.write_variables_but(&[]);
        if !self.has_room() {
            let stack_pointer = self.ins().get_stack_pointer(I64);
            let limit = self.read_context(offset_of!(Context, stack_limit));
            let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, stack_pointer, limit);
            self.require(has_room);
        }

        let mut values = vec![self.fuel()];
        values.extend(counters);
        values.extend(arguments.iter().map(|&v| self.cell(v)));
        let instruction = match address {
            None => self.builder.ins().call(self.itself, &values),
            Some(address) => {
                let signature = self.builder.import_signature(function_signature(arguments.len(), counters.is_some()));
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
        let function = &self.program.functions[f];
        let cells: Vec<Value> = arguments.iter().map(|&v| self.cell(v)).collect();
        let [unusual, done] = [self.builder.create_block(), self.builder.create_block()];
        let result = match self.float_operation(function, &cells, unusual) {
            None => self.call_library(f, arguments, runtime::call_builtin as *const ()),
            Some(usual) => {
                self.ins().jump(done, &[usual.into()]);
                self.builder.set_cold_block(unusual);
                self.start(unusual);
                let result = self.call_library(f, arguments, runtime::call_dub as *const ());
                self.ins().jump(done, &[result.into()]);
                let result = self.builder.append_block_param(done, I32);
                self.start(done);
                result
            }
        };
        let v = self.result_of(f, result);
        self.checkpoint(Control::Value, Some(v));
        v
    }

    fn call_library(&mut self, f: FunctionId, arguments: &[Operand], helper: *const ()) -> Value {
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
        let word = self.call_helper(helper, &helper_arguments, Some(I64)).expect("it has a result");
        let has_run = self.ins().icmp_imm_s(IntCC::NotEqual, word, Word::UNBOUND.bits());
        self.require(has_run);
        self.reload_heap();
        self.ins().ireduce(I32, word)
    }

    fn result_of(&self, f: FunctionId, result: Value) -> Operand {
        let sort = self.program.types.sort(self.program.functions[f].result);
        sort.map_or(Operand::Nothing, |sort| Operand::Small(result, sort))
    }
}
