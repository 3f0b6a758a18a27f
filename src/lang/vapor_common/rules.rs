//! The rules beyond the paper that both languages have. Each does what vapor.jar does.

/// In the order of both rule files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    If0Address,
    IfTrue,
    IfFalse,
    Lt,
    AddAddress,
    SubAddress,
    EqAddress,
    LoadAny,
    StoreAny,
    AllocZero,
    GotoComputed,
    DebugPrint,
    PrintResult,
}
