//! A folder for each command that does more than run one program.

pub mod compare;
pub mod debug;
pub mod r#gen;
pub mod hunt;
pub mod test;
pub mod vapor_jar;
