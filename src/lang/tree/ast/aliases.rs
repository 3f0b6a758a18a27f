//! The names by which an answer may call a term.

use rustc_hash::FxHashMap;

use super::{Ast, Expr, ExprId};
use crate::source::arena::index_of;

/// Terms that are the same but for their types, which no rule reads, share their names.
pub struct Aliases {
    class_of: Vec<usize>,
    names: FxHashMap<usize, Vec<String>>,
}

impl Aliases {
    pub fn new(ast: &Ast) -> Self {
        let (mut classes, mut class_of) = (FxHashMap::default(), Vec::new());
        for e in ast.ids() {
            let detail = match ast[e] {
                Expr::Int(n) | Expr::Get(_, n) => n,
                Expr::Bool(b) => b.into(),
                Expr::Concat(order, _) => order as i64,
                Expr::Call(callee, _) => ast.function(callee).map_or(-1, |it| index_of(it.body) as i64),
                _ => 0,
            };
            let operands: Vec<usize> = ast.operands(e).iter().map(|&it| class_of[index_of(it)]).collect();
            class_of.push(*classes.entry((ast[e].constructor(), detail, operands)).or_insert(index_of(e)));
        }
        let mut names: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (name, &e) in &ast.definitions {
            names.entry(class_of[index_of(e)]).or_default().push(name.replace('\'', "′"));
        }
        Self { class_of, names }
    }

    pub fn of(&self, e: ExprId) -> &[String] {
        self.names.get(&self.class_of[index_of(e)]).map_or(&[], Vec::as_slice)
    }
}
