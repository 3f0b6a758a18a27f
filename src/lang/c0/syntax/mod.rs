//! From the text of one file to its syntax tree.

mod comments;
pub mod files;
pub mod foreign;
pub mod headers;
mod level;
pub mod lexer;
mod mistakes;
mod names;
pub mod operator;
pub mod style;
pub mod tree;

pub use level::{FUNCTION_POINTERS, Level};
pub use names::{Names, Symbol};

use crate::source::syntax::Phrase;
use crate::source::text::clipped;
use crate::source::{Diagnostic, SourceFile, Span};
use lexer::Tokens;
use tree::{Item, Stmt, Tree, Type};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/c0.rs"
);

#[rustfmt::skip]
const PHRASES: &[Phrase] = &[
    ("a declaration", &["typedef", "#"]),
    ("a statement", &[
        "if", "while", "for", "return", "assert", "error", "{", "/*@", "int", "bool", "char", "string", "void",
        "struct", "type name", "name", "integer", "character", "string literal", "true", "false", "NULL", "(", "-",
        "!", "~", "*", "&", "alloc", "alloc_array", "result", "length", "hastag", "break", "continue",
    ]),
    ("an expression", &[
        "name", "integer", "character", "string literal", "true", "false", "NULL", "(", "-", "!", "~", "*", "&",
        "alloc", "alloc_array", "result", "length", "hastag",
    ]),
    ("a type", &["int", "bool", "char", "string", "void", "struct", "type name", "name"]),
    ("a type", &["int", "bool", "char", "string", "void", "struct", "type name"]),
    ("an operator", &[
        "+", "-", "*", "/", "%", "<<", ">>", "&", "^", "|", "&&", "||", "<", "<=", ">", ">=", "==", "!=", "?", "[",
        ".", "->",
    ]),
    ("an assignment", &["=", "op=", "++", "--"]),
    ("a name", &["name", "type name"]),
    ("a name", &["name"]),
    ("a string", &["string literal"]),
    ("an annotation", &["/*@"]),
    ("the end of the annotation", &["@*/"]),
];

/// Parses a file and holds it to a level. `names` has the typedefs of the files before it, and gains this one's.
pub fn parse(file: &SourceFile, level: Level, names: &mut Names) -> Result<Tree, Diagnostic> {
    let mut tree = Tree { level, ..Tree::default() };
    let mut warnings = Vec::new();
    let mut last_end = file.base;
    let tokens = Tokens::new(file, level, names).inspect(|lexed| {
        if let &Ok((start, _, end)) = lexed
            && level >= Level::C0
        {
            comments::spaced_contracts(file, Span::new(last_end, start), &mut warnings);
            last_end = end;
        }
    });
    let parsed = grammar::FileParser::new().parse(&mut tree, file, tokens);
    parsed.map_err(|failure| mistakes::explain(file, level, names, failure))?;
    tree.warnings = warnings;
    level.admit(&tree)?;
    file.note_code(code(&tree));
    Ok(tree)
}

/// Where steps can begin: at statements, at expressions, and at the `}` where a void function returns.
fn code(tree: &Tree) -> impl Iterator<Item = u32> {
    let statements = tree.stmts.iter().filter(|(s, _)| !matches!(s, Stmt::Block(_))).map(|(_, span)| span.start);
    let returns = tree.items.iter().filter_map(|(item, _)| match item {
        Item::Function(f) if matches!(tree.types[f.result], Type::Void) => Some(tree.stmts.span(f.body?).end - 1),
        _ => None,
    });
    statements.chain(tree.exprs.iter().map(|(_, span)| span.start)).chain(returns)
}

/// The error for the first of two names in a row, which can only have been meant as a type.
fn not_a_type(file: &SourceFile, span: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("`{}` is not a type", clipped(file.text_of(span), 80)));
    error.at(span, "no typedef before this declares it")
}
