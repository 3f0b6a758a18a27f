//! Many steps at once.

use super::State;
use super::ast::Instr;

crate::lang::vapor_common::relay::legs! {
    Assign Add Sub MulS Eq LtS Load Store
    If0 Call Ret HeapAllocZ PrintIntS Error Goto If Lt GotoComputed DebugPrint
}
