//! eggcc's tree IR, by its big-step rules ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩. A step concludes one judgment.
//!
//! `syntax` makes an `ast`, and `check` types it. `step` has the rules, which `layout` follows through the program to
//! make its `code`. `stepper` does the actions of that code to the values of a `state`.
//! `view` describes states and says why a run is stuck.

mod argument;
mod ast;
mod check;
mod code;
mod layout;
mod machine;
mod rules;
mod state;
mod step;
mod stepper;
mod store;
mod syntax;
mod tuples;
mod types;
mod value;
mod view;

use std::cell::OnceCell;

use crate::machine::{Language, Limits, Request, Run};
use crate::source::{Rejection, Sources};
use argument::Argument;
use ast::{Ast, Root};

pub static LANGUAGE: Language = Language {
    name: "tree",
    title: "tree IR",
    aliases: &[],
    extensions: &["tree"],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: false,
    load,
};

struct Program {
    ast: Ast,
    root: Root,
    code: code::Code,
    argument: Argument,
    is_as_printed: bool,
    /// How wide each term is when written out. Only a run that is shown needs this.
    widths: OnceCell<Vec<view::Width>>,
}

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Box<dyn crate::machine::Program>, Rejection> {
    let options = request.options;
    let argument = Argument::new(&options.arguments).map_err(Rejection::Usage)?;
    let (ast, root) = syntax::parse(&sources.files()[0], options.strict)?;
    let uses = ast.uses(&root);
    check::calls(&ast, &uses)?;
    if request.is_check {
        check::types(&ast, &root, &uses)?;
    }
    let code = layout::lay_out(&ast, &root, &uses, options.as_printed.is_any())?;
    Ok(Box::new(Program {
        ast,
        root,
        code,
        argument,
        is_as_printed: options.as_printed.is_any(),
        widths: OnceCell::new(),
    }))
}

impl crate::machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        crate::machine::start(state::State::new(self, limits), rules::RULES)
    }
}
