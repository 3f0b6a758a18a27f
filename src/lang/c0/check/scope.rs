//! Checks statements one at a time in the scope of some files, for a prompt.

use super::statements::Piece;
use super::{Checker, Settings};
use crate::lang::c0::ast::types::Ty;
use crate::lang::c0::ast::value::Word;
use crate::lang::c0::ast::{FunctionId, Program, TermId};
use crate::lang::c0::syntax::files::{Role, Unit};
use crate::lang::c0::syntax::tree::{Expr, ExprId, Name, Stmt, StmtId, Tree};
use crate::lang::c0::syntax::{Names, Symbol};
use crate::source::{Rejection, Span};

/// A checker that has seen the files. Each statement adds to its program, and renumbers nothing in it.
pub struct Scope {
    /// It is taken out only while a statement is checked.
    checker: Option<Checker<'static>>,
}

/// A variable that outlives its statement.
#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Name,
    pub ty: Ty,
    pub value: Word,
}

/// A statement that has become the start of the program.
pub struct Statement {
    /// The variable that it declares for later statements. Its slot comes after those of the others.
    pub declared: Option<Variable>,
    pub report: Report,
}

/// What is of interest once a statement has run.
#[derive(Clone, Copy)]
pub enum Report {
    Nothing,
    /// The value of an expression.
    Value(Ty),
    /// The variable that it has assigned.
    Variable(Symbol),
    /// What it has stored at this destination in the heap.
    Stored(Span),
}

impl Scope {
    pub fn new(units: &[Unit], names: Names, settings: Settings<'static>) -> Result<Self, Rejection> {
        // Between statements the checker still needs some tree.
        let no_file: &'static Tree = Box::leak(Box::default());
        let mut checker = Checker::new(no_file, names, settings);
        checker.files(units);
        checker.conclude()?;
        Ok(Self { checker: Some(Checker { tree: no_file, settings, ..checker }) })
    }

    fn checker(&self) -> &Checker<'static> {
        self.checker.as_ref().expect("no statement is being checked")
    }

    pub fn program(&self) -> &Program {
        &self.checker().program
    }

    pub fn program_mut(&mut self) -> &mut Program {
        &mut self.checker.as_mut().expect("no statement is being checked").program
    }

    /// The functions, types and formatters, in the order of their declarations.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.checker().globals.keys().copied()
    }

    /// The function of this name, if it is defined.
    pub fn function(&self, name: Symbol) -> Option<FunctionId> {
        self.checker().declared(name).filter(|declared| declared.definition.is_some()).map(|declared| declared.own)
    }

    /// Makes a statement of `tree` the start of the program. Those variables that have a value count as assigned.
    pub fn start_with(&mut self, tree: &Tree, s: StmtId, variables: &[Variable]) -> Result<Statement, Rejection> {
        let idle = self.checker.take().expect("no statement is being checked");
        let (no_file, settings, globals) = (idle.tree, idle.settings, idle.globals.clone());
        let mut checker = Checker { tree, role: Role::Fragment, ..idle };
        let statement = checker.start_with_statement(s, variables);
        let concluded = checker.conclude();
        // The globals are as they were, or a refused call of an undefined function would be refused ever after.
        self.checker = Some(Checker { tree: no_file, settings, globals, ..checker });
        concluded.map(|()| statement)
    }
}

impl Checker<'_> {
    fn start_with_statement(&mut self, s: StmtId, variables: &[Variable]) -> Statement {
        self.begin_function(Ty::UNKNOWN, None);
        self.has_pure_contracts = true;
        self.purity.contract_calls.clear();
        for variable in variables {
            self.locals.declare(variable.name, variable.ty, variable.value != Word::NOTHING);
        }
        self.program.environment = variables.iter().map(|variable| variable.value).collect();
        let mut pieces = Vec::new();
        let (body, report) = match self.tree.stmts[s] {
            Stmt::Expr(e) => self.reported_expression(e),
            _ => {
                let _ = self.add_item(s, &mut pieces);
                (self.sequence(&pieces, self.tree.stmts.span(s)), self.report(s))
            }
        };
        let declared = match (&self.tree.stmts[s], pieces.first()) {
            (Stmt::Declare(typed, _), Some(&Piece::Decl(_, ty, _))) => {
                Some(Variable { name: typed.name, ty, value: Word::NOTHING })
            }
            _ => None,
        };
        self.program.functions[Program::START].result = if let Report::Value(ty) = report { ty } else { Ty::UNKNOWN };
        self.end_function(Program::START, body);
        Statement { declared, report }
    }

    fn reported_expression(&mut self, e: ExprId) -> (TermId, Report) {
        let (term, ty) = match self.printf(e) {
            Some(statement) => (statement, Ty::VOID),
            None => self.value_or_void(e),
        };
        (term, Report::Value(ty))
    }

    fn report(&self, s: StmtId) -> Report {
        match self.tree.stmts[s] {
            Stmt::Declare(typed, Some(_)) => Report::Variable(typed.name.symbol),
            Stmt::Assign(d, ..) | Stmt::Increment(d, _) => match self.tree.exprs[self.tree.bare(d)] {
                Expr::Var(name) => Report::Variable(name),
                _ => Report::Stored(self.tree.exprs.span(self.tree.bare(d))),
            },
            _ => Report::Nothing,
        }
    }
}
