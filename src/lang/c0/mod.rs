//! C0 and its fragments L1 to L4, on the abstract machine of the 15-411 lecture notes on dynamic semantics.
//!
//! `files` and `syntax` make syntax trees, and `check` elaborates them into a `program`. `step` has the rules.
//! `table` finds the one that applies at each point of the program, and `stepper` does that rule's `action` to the
//! values of a `state`. `view` describes states and says why a run ended.

mod action;
mod arena;
mod check;
mod continuation;
mod files;
mod heap;
mod library;
mod machine;
mod operand;
pub mod operator;
mod program;
mod rules;
mod state;
mod step;
mod stepper;
mod strings;
pub mod syntax;
mod table;
mod types;
mod value;
mod view;

use std::path::Path;

use crate::machine::{Language, Limits, Request, Run};
use crate::source::{Diagnostic, Rejection, Sources};
use check::{Role, Settings};
use files::Files;
use library::Host;
use program::Program;
use state::State;
use syntax::Level;
use table::Table;

pub static LANGUAGE: Language = Language {
    name: "c0",
    title: "C0",
    aliases: &["l1", "l2", "l3", "l4"],
    extensions: &["c0", "l1", "l2", "l3", "l4"],
    rules: rules::RULES,
    has_congruence_rules: false,
    joins_files: true,
    load,
};

fn load(sources: &mut Sources, request: &Request<'_>) -> Result<Box<dyn crate::machine::Program>, Rejection> {
    let options = request.options;
    let host = Host::new(options, sources).map_err(Rejection::Usage)?;
    let (given, level) = (sources.files().len(), level(sources, request));
    let mut files = Files::new(sources, &host, level);
    files.add_headers(&options.libraries)?;
    for index in 0..given {
        let is_fragment = (request.is_fragment || options.snippet) && index + 1 == given;
        files.add_source(index, if is_fragment { Role::Fragment } else { Role::Source })?;
    }
    let settings = Settings {
        checks_types: request.is_check || !options.unchecked,
        checks_purity: !options.no_purity_check,
        runs_contracts: options.runs_contracts,
        is_strict: request.options.strict,
        environment: &options.environment,
    };
    let Files { units, names, warnings, .. } = files;
    let program = check::program(&units, names, settings)?;
    drop(units);
    Ok(Box::new(Program { host, warnings, table: Table::new(&program)?, ..program }))
}

/// The level that `--lang` names, or else the extension; `--strict` allows L3 at most.
fn level(sources: &Sources, request: &Request<'_>) -> Level {
    let extensions = sources.files().iter().filter_map(|file| Path::new(&file.name).extension()?.to_str());
    let named = request.named.and_then(Level::named).filter(|&level| level != Level::C0);
    let level = named.or_else(|| extensions.filter_map(Level::named).max()).unwrap_or(Level::C0);
    if request.options.strict { level.min(Level::L3) } else { level }
}

impl crate::machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        crate::machine::start(State::new(self, limits), rules::RULES)
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
