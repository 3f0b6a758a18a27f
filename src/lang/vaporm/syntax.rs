//! The parser of Vapor-M. Its tokens and its syntax tree are those of `vapor_common`.

use crate::lang::vapor_common::syntax::{self, Dialect, Parsed};
use crate::source::{Diagnostic, SourceFile};

lalrpop_util::lalrpop_mod!(grammar, "/vaporm.rs");

pub fn parse(file: &SourceFile) -> Result<Parsed<'_>, Diagnostic> {
    syntax::parse(file, Dialect::VaporM, |tokens| grammar::ProgramParser::new().parse(tokens))
}
