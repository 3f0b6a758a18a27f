//! A folder for each command that does more than run one program.

#[cfg(not(target_family = "wasm"))]
pub mod cc0;
#[cfg(not(target_family = "wasm"))]
pub mod coin;
#[cfg(not(target_family = "wasm"))]
pub mod compare;
#[cfg(not(target_family = "wasm"))]
pub mod compiler;
#[cfg(not(target_family = "wasm"))]
pub mod dap;
#[cfg(not(target_family = "wasm"))]
pub mod debug;
#[cfg(not(target_family = "wasm"))]
pub mod r#gen;
#[cfg(not(target_family = "wasm"))]
pub mod hunt;
#[cfg(not(target_family = "wasm"))]
pub mod test;
#[cfg(not(target_family = "wasm"))]
pub mod vapor_jar;
pub mod verify;
