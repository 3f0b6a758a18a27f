//! The catalogue, which the build script makes from `rules/c0.rules`.

use super::syntax::Level;

include!(concat!(env!("OUT_DIR"), "/c0.rules.rs"));

/// The first level whose programs can fire a rule.
pub fn level(rule: Rule) -> Level {
    use Rule::*;
    let is_among = |first: Rule, last: Rule| (first as u8..=last as u8).contains(&(rule as u8));
    match rule {
        BinopLeft | BinopRight | Binop | BinopArith | Var | Seq | Nop | AssignEval | Assign | Decl | CallNullary
        | ReturnEval | Return | ReturnFinal | Final | UnopEval | Unop => Level::L1,
        AssertEval | AssertTrue | AssertFalse | CallFirst | CallNext | Call | Library | LibraryFail => Level::L3,
        _ if is_among(Alloc, StoreOp) => Level::L4,
        _ if is_among(ContractEval, Error) => Level::C0,
        _ if is_among(LoopEnter, CallPointerNull) => Level::C1,
        _ => Level::L2,
    }
}
