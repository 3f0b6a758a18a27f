//! Hands units to Cranelift.

use std::mem::offset_of;
use std::ptr;

use cranelift_codegen::Context as Compilation;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::emitter::{Emitted, Emitter, function_signature};
use super::runtime::{Code, Context, MAX_FRAME, Runtime};
use super::unit::{Kind, Unit};
use crate::lang::c0::ast::{Program, TermId};
use crate::source::arena::index_of;

pub struct Compiler {
    pub runtime: Runtime,
    /// How many instructions Cranelift has been given.
    pub instructions: usize,
    compilation: Compilation,
    scratch: FunctionBuilderContext,
    /// The code through which Rust calls the functions with so many parameters.
    adapters: FxHashMap<usize, usize>,
}

impl Compiler {
    /// Gives nothing on a processor that Cranelift lacks.
    pub fn new(program: &Program, counts: bool) -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = if cfg!(test) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            // Otherwise a loop's speed would depend on what was compiled before it.
            ("log2_min_function_alignment", "6"),
            // Windows grows a stack only a page at a time.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        // Native code reads a word's lower half at the word's address.
        if isa.pointer_type() != I64 || cfg!(target_endian = "big") {
            return None;
        }
        let module = JITModule::new(JITBuilder::with_isa(isa, cranelift_module::default_libcall_names()));
        Some(Self {
            compilation: module.make_context(),
            runtime: Runtime::new(module, program, counts),
            instructions: 0,
            scratch: FunctionBuilderContext::new(),
            adapters: FxHashMap::default(),
        })
    }

    /// Compiles a unit up to about `full_size` instructions. Gives its code, and the statements that it leaves to other
    /// units. Gives nothing if it must be left to the stepper, or the system refuses executable memory.
    pub fn compile(&mut self, program: &Program, unit: &Unit, full_size: usize) -> Option<(Code, Vec<TermId>)> {
        let parameters = program.functions[unit.function].parameters.len();
        let id = match unit.kind {
            Kind::Function => self.begin(function_signature(parameters, self.runtime.counts))?,
            Kind::Loop | Kind::Part => self.begin(self.entry_signature())?,
        };
        let itself = self.runtime.module.declare_func_in_func(id, &mut self.compilation.func);
        let builder = FunctionBuilder::new(&mut self.compilation.func, &mut self.scratch);
        let mut emitter = Emitter::new(program, unit, &self.runtime, builder, itself, full_size);
        emitter.unit();
        let Emitted { exits, layout, parts, margin, has_inlined_calls } = emitter.finish()?;
        let address = self.define(id)?;
        self.runtime.exits.extend(exits);
        self.runtime.margin = self.runtime.margin.max(margin);
        let code = Code { entry: address, function: 0, layout: self.runtime.layouts.len(), has_inlined_calls };
        self.runtime.layouts.push(layout);
        if unit.kind != Kind::Function {
            return Some((code, parts));
        }
        self.runtime.layouts_of_functions[index_of(unit.function)] = code.layout;
        self.runtime.entries[index_of(unit.function)].set(address);
        for (entry, &(f, _)) in self.runtime.pointer_entries.iter().zip(&program.function_pointers) {
            if f == unit.function {
                entry.set(address);
            }
        }
        Some((Code { entry: self.adapter(parameters)?, function: address, ..code }, parts))
    }

    /// That of `runtime::Entry`.
    fn entry_signature(&self) -> Signature {
        let mut signature = self.runtime.module.make_signature();
        signature.params = vec![AbiParam::new(I64); 3];
        signature.returns = vec![AbiParam::new(I64)];
        signature
    }

    fn begin(&mut self, signature: Signature) -> Option<FuncId> {
        self.runtime.module.clear_context(&mut self.compilation);
        let id = self.runtime.module.declare_anonymous_function(&signature).ok()?;
        self.compilation.func.signature = signature;
        Some(id)
    }

    /// Compiles the function that has been built, and gives its address.
    fn define(&mut self, id: FuncId) -> Option<usize> {
        self.instructions += self.compilation.func.dfg.num_insts();
        let defined = self.runtime.module.define_function(id, &mut self.compilation);
        #[cfg(test)]
        defined.as_ref().unwrap();
        defined.ok()?;
        let frame = self.compilation.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset as usize;
        self.runtime.module.finalize_definitions().ok()?;
        // The return address and the frame pointer come on top.
        (frame + 16 <= MAX_FRAME).then(|| self.runtime.module.get_finalized_function(id).expose_provenance())
    }

    /// An entry that calls a function with the first words of η, and puts its result in the context.
    fn adapter(&mut self, parameters: usize) -> Option<usize> {
        if let Some(&address) = self.adapters.get(&parameters) {
            return Some(address);
        }
        let id = self.begin(self.entry_signature())?;
        let mut builder = FunctionBuilder::new(&mut self.compilation.func, &mut self.scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        builder.seal_block(block);
        let [function, fuel, eta] = builder.block_params(block).try_into().ok()?;

        let context = builder.ins().iconst(I64, ptr::from_ref(&*self.runtime.context).expose_provenance() as i64);
        let mut arguments = vec![fuel];
        if self.runtime.counts {
            arguments.push(builder.ins().load(
                I64,
                MemFlagsData::trusted(),
                context,
                offset_of!(Context, counters) as i32,
            ));
        }
        for x in 0..parameters {
            arguments.push(builder.ins().load(I32, MemFlagsData::trusted(), eta, 8 * x as i32));
        }
        let signature = builder.import_signature(function_signature(parameters, self.runtime.counts));
        let call = builder.ins().call_indirect(signature, function, &arguments);
        let [fuel, result] = builder.inst_results(call).try_into().ok()?;
        builder.ins().store(MemFlagsData::trusted(), result, context, offset_of!(Context, result) as i32);
        builder.ins().return_(&[fuel]);
        builder.finalize(self.runtime.module.target_config());

        let address = self.define(id)?;
        self.adapters.insert(parameters, address);
        Some(address)
    }
}
