//! The static rules, and elaboration.
//!
//! One pass does both, since the elaboration of a heap access depends on its types. It goes on after an error: what
//! is wrong gets [`Ty::UNKNOWN`], and the program that results is thrown away.

mod advice;
mod casts;
mod contracts;
mod declarations;
mod expressions;
mod format;
mod function_pointers;
mod heap;
mod locals;
mod loops;
mod purity;
pub mod scope;
mod statements;
mod warnings;

pub use warnings::warnings;

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ast::types::Ty;
use super::ast::value::Word;
use super::ast::{Body, Builtin, Call, Function, FunctionId, Program, Term, TermId};
use super::syntax::files::{Role, Unit};
use super::syntax::headers::{Formatter, Library};
use super::syntax::tree::{Contract, Item, Name, Tree};
use super::syntax::{Names, Symbol};
use crate::machine::{Binding, Constant};
use crate::source::{Diagnostic, Rejection, Span, nesting};
use function_pointers::FunctionPointers;
use locals::Locals;
use loops::Loop;

/// More errors than this are not even counted, so that they cannot fill the memory.
const MAX_ERRORS: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// Off, the type, initialisation and return checks are skipped.
    pub checks_types: bool,
    pub checks_purity: bool,
    pub runs_contracts: bool,
    /// A function of a header may not be called, since that takes an extension rule.
    pub is_strict: bool,
    pub environment: &'a [Binding],
    /// The built-in body of a library's function.
    pub find_builtin: fn(&Library, &str) -> Option<Builtin>,
}

/// Checks the files of a program in their order, and elaborates them.
pub fn program(units: &[Unit], names: Names, settings: Settings<'_>) -> Result<Program, Rejection> {
    let no_file = Tree::default();
    let mut checker = Checker::new(&no_file, names, settings);
    checker.files(units);
    // The text of -e is the last unit, since it comes after all that it uses.
    let has_statements = checker.tree.items.iter().any(|(item, _)| matches!(item, Item::Statement(_)));
    match checker.role {
        Role::Fragment if has_statements || checker.tree.result.is_some() => checker.start_with_fragment(),
        _ if !settings.environment.is_empty() => {
            let error = Diagnostic::error("--env gives variables to statements or an expression after -e");
            return Err(Rejection::Usage(error.help("a whole program starts as main(), with no variables")));
        }
        _ => checker.start_with_main(),
    }
    checker.conclude()?;
    Ok(checker.program)
}

/// What a name means outside functions.
#[derive(Clone, Copy)]
enum Global {
    Type(Ty, Span),
    Function(Declared),
    Formatter(Formatter),
}

#[derive(Clone, Copy)]
struct Declared {
    own: FunctionId,
    /// What a call from here on reaches: the function inside the contracts of its prototypes so far.
    wrapped: FunctionId,
    /// Its first declaration; `main` has none.
    declaration: Option<Span>,
    definition: Option<Span>,
    /// It is defined by a header or a library.
    is_external: bool,
    /// Where it is first "called", or "used" by `&`.
    first_use: Option<(Span, &'static str)>,
}

struct Checker<'a> {
    settings: Settings<'a>,
    tree: &'a Tree,
    role: Role,
    program: Program,
    globals: IndexMap<Symbol, Global, FxBuildHasher>,
    purity: purity::Subjects,
    function_pointers: FunctionPointers,
    errors: Vec<Diagnostic>,
    depth: usize,
    too_deep: Option<Rejection>,

    // The function that is being checked.
    locals: Locals,
    result: (Ty, Option<Span>),
    /// Its `@ensures` clauses as one statement, if they are to run.
    postcondition: Option<TermId>,
    /// The clause that is being checked.
    contract: Option<Contract>,
    /// Whether the purity check looks at its contracts.
    has_pure_contracts: bool,
    /// The loops whose bodies are being checked, outermost first.
    loops: Vec<Loop>,
}

impl<'a> Checker<'a> {
    fn new(tree: &'a Tree, names: Names, settings: Settings<'a>) -> Self {
        let mut checker = Self {
            settings,
            tree,
            role: Role::Source,
            program: Program { names, ..Program::default() },
            globals: IndexMap::default(),
            purity: purity::Subjects::default(),
            function_pointers: FunctionPointers::default(),
            errors: Vec::new(),
            depth: 0,
            too_deep: None,
            locals: Locals::default(),
            result: (Ty::UNKNOWN, None),
            postcondition: None,
            contract: None,
            has_pure_contracts: false,
            loops: Vec::new(),
        };
        // First the start, then `int main()`, which every program declares without a word.
        checker.add_function(Symbol::MAIN, Box::default(), Ty::INT, Span::default());
        let main = checker.add_function(Symbol::MAIN, Box::default(), Ty::INT, Span::default());
        checker.globals.insert(Symbol::MAIN, Global::Function(Declared::new(main, None)));
        checker
    }

    fn files(&mut self, units: &'a [Unit]) {
        for unit in units {
            (self.tree, self.role) = (&unit.tree, unit.role);
            self.declarations();
        }
    }

    fn start_with_main(&mut self) {
        let Some(Declared { wrapped, definition: Some(span), is_external: false, .. }) = self.declared(Symbol::MAIN)
        else {
            let help = "a program starts at `int main()`; if another file has it, name both files";
            return self.error(Diagnostic::error("the program does not define `main`").help(help));
        };
        self.begin_function(Ty::INT, None);
        let call = self.call_of(wrapped, [], span);
        self.end_function(Program::START, call);
    }

    fn start_with_fragment(&mut self) {
        self.begin_function(Ty::UNKNOWN, None);
        self.has_pure_contracts = true;
        for Binding { name, value } in self.settings.environment {
            let name = Name { symbol: self.program.names.intern(name), span: Span::default() };
            let (ty, value) = match *value {
                Constant::Int(c) => (Ty::INT, Word::from(c)),
                Constant::Bool(truth) => (Ty::BOOL, truth.into()),
            };
            // Of two values for one name, the last counts.
            let slot = self.locals.declare(name, ty, true) as usize;
            match self.program.environment.get_mut(slot) {
                Some(earlier) => *earlier = value,
                None => self.program.environment.push(value),
            }
        }
        let (body, result) = self.fragment();
        self.program.functions[Program::START].result = result;
        self.end_function(Program::START, body);
    }

    /// Makes the checks that need the whole program, and gives all that has been found since the last time.
    fn conclude(&mut self) -> Result<(), Rejection> {
        if let Some(rejection) = self.too_deep.take() {
            self.errors.clear();
            return Err(rejection);
        }
        self.check_that_called_functions_are_defined();
        if self.errors.is_empty() && self.settings.checks_purity {
            self.errors = purity::check(&self.program, &self.purity);
        }
        self.program.has_heap |= !self.program.accesses.nodes().is_empty();
        if self.errors.is_empty() { Ok(()) } else { Err(Rejection::Invalid(std::mem::take(&mut self.errors))) }
    }
}

/// Building the program.
impl Checker<'_> {
    fn term(&mut self, term: Term, span: Span) -> TermId {
        self.program.terms.alloc(term, span)
    }

    fn call_of(&mut self, function: FunctionId, arguments: impl Into<Box<[TermId]>>, span: Span) -> TermId {
        let call = self.program.calls.alloc(Call { function, arguments: arguments.into() }, span);
        self.term(Term::Call(call), span)
    }

    fn add_function(&mut self, name: Symbol, parameters: Box<[Ty]>, result: Ty, span: Span) -> FunctionId {
        let function = Function {
            name,
            parameters,
            result,
            variables: Box::default(),
            scopes: Box::default(),
            body: Body::Missing,
            wrapped: None,
            function_type: None,
            is_in_library: false,
        };
        self.program.functions.alloc(function, span)
    }

    fn begin_function(&mut self, result: Ty, span: Option<Span>) {
        (self.locals, self.result, self.postcondition) = (Locals::default(), (result, span), None);
        self.has_pure_contracts = false;
    }

    fn end_function(&mut self, function: FunctionId, body: TermId) {
        let function = &mut self.program.functions[function];
        function.body = Body::Defined(body);
        function.variables = self.locals.slot_names();
        function.scopes = self.locals.scopes.as_slice().into();
        function.is_in_library = matches!(self.role, Role::Library(_));
    }
}

/// Names and errors.
impl Checker<'_> {
    fn declared(&self, name: Symbol) -> Option<Declared> {
        match self.globals.get(&name) {
            Some(Global::Function(declared)) => Some(*declared),
            _ => None,
        }
    }

    fn name(&self, symbol: Symbol) -> Cow<'_, str> {
        self.program.names.short(symbol)
    }

    fn error(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    fn error_at(&mut self, span: Span, message: impl Into<String>, label: impl Into<String>) {
        self.error(Diagnostic::error(message).at(span, label));
    }

    /// An error that `--unchecked` leaves for the machine to meet.
    fn type_error(&mut self, error: Diagnostic) {
        if self.settings.checks_types {
            self.error(error);
        }
    }

    /// Runs a pass `levels` deeper in the tree, unless that is too deep.
    fn nested<T>(&mut self, levels: usize, span: Span, pass: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if let Err(rejection) = nesting::check(self.depth + levels, span) {
            self.too_deep.get_or_insert(rejection);
            return None;
        }
        self.depth += levels;
        let result = nesting::ensure_stack_at(self.depth, || pass(self));
        self.depth -= levels;
        Some(result)
    }
}

impl Declared {
    fn new(function: FunctionId, declaration: Option<Span>) -> Self {
        Self { own: function, wrapped: function, declaration, definition: None, is_external: false, first_use: None }
    }
}

/// Adds a label, if there is a place for it.
fn also_at(error: Diagnostic, span: Option<Span>, label: &str) -> Diagnostic {
    match span {
        Some(span) => error.at(span, label),
        None => error,
    }
}
