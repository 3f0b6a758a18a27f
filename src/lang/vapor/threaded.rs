//! Threaded dispatch. This room exists only for speed, and can be deleted: see `vapor_common::threaded`.

use super::ast::{Instr, Program};
use super::state::State;

crate::lang::vapor_common::threaded::threaded_dispatch! {
    Assign Add Sub MulS Eq LtS Load Store
    If0 Call Ret HeapAllocZ PrintIntS Error Goto If Lt GotoComputed DebugPrint
}
