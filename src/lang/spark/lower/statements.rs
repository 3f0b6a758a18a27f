//! Lays out statements. The jumps that a statement leaves behind are those on which it has become `skip`.

use rustc_hash::FxHashSet;

use super::{Exit, Loop, Lowering};
use crate::lang::spark::ast::*;
use crate::lang::spark::code::*;
use crate::lang::spark::rules::Rule;
use crate::source::{Diagnostic, nesting};

impl Lowering<'_> {
    pub(super) fn statement(&mut self, term: TermId) {
        nesting::ensure_stack(|| self.statement_kind(term));
    }

    fn statement_kind(&mut self, term: TermId) {
        match *self.ast.kind(term) {
            Kind::Skip => {}
            Kind::Declare(keyword, x, e) => self.declaration(term, keyword, x, e),
            Kind::Assign(x, e) => {
                let value = self.operand(Rule::StAssignStep, term, 0, e);
                let op = match (self.resolve(x.symbol), value.source()) {
                    (Source::Slot(x), Source::Slot(value)) => Op::AssignLocal(x, value),
                    (x, _) => Op::Assign(x, value),
                };
                self.emit(op, term, 1, 0);
                self.take_rest();
            }
            Kind::AssignElement(operands) => {
                self.use_extension(term, "assigning an element");
                let row = self.row(term, operands.into_iter().map(|e| (Rule::StAssignElementStep, e)));
                self.emit(Op::AssignElement(row), term, operands.len(), 0);
                self.take_rest();
            }
            Kind::Scope(body) => self.enclosed(Rule::StScope, term, 0, body, Op::ScopeExit),
            Kind::If(ref conditional) if conditional.form == Form::Statement => self.conditional(term, conditional, 0),
            Kind::Match(ref matching) if matching.form == Form::Statement => self.matching(term, matching, 0),
            Kind::While { condition, body } => self.while_loop(term, condition, body),
            Kind::For { unfolded, .. } => self.statement(unfolded),
            Kind::TryCatch { body, ref handlers } => self.try_catch(term, body, handlers),
            Kind::Return(e) => self.return_statement(term, e),
            Kind::Break => self.leave_round(term, Op::Break, "`break`"),
            Kind::Continue => self.leave_round(term, Op::Continue, "`continue`"),
            Kind::Block { .. } => _ = self.body(term),
            _ => {
                let value = self.value(term, 0);
                self.emit(Op::Discard(value), term, 0, 0);
                self.take_rest();
            }
        }
    }

    /// The last instruction is a rule of the form `… ; S → S`. Where no S follows it gives `skip`.
    pub(super) fn take_rest(&mut self) {
        if self.context.is_some_and(|hole| self.program.holes[hole].rule == Rule::StSeqStep) {
            self.widen(self.level() - 1);
            self.exits_to_rest.append(&mut self.exits);
        }
    }

    /// Lays out the S₁ of `S₁ ; S₂`, which is `first` and a part of `term`.
    fn before_rest(&mut self, term: TermId, part: usize, first: TermId, lay_out: impl FnOnce(&mut Self)) {
        let waiting = self.exits_to_rest.len();
        self.in_hole(Rule::StSeqStep, term, part, |this| {
            lay_out(this);
            if !this.exits.is_empty() {
                this.emit_around(Op::SeqSkip, first, 0);
            }
        });
        self.exits.extend(self.exits_to_rest.drain(waiting..));
    }

    /// Lays out a block, whose bindings stay in scope. Gives its value, if it has one.
    pub(super) fn body(&mut self, block: TermId) -> Option<Operand> {
        let Kind::Block { statements, has_value } = self.ast.kind(block) else { return None };
        // The slots of the functions that stand next to each other here and are still to be defined.
        let mut reserved = 0..0;
        for (part, &statement) in statements.iter().enumerate() {
            let mut lay_out = |this: &mut Self| match this.ast.as_definition(statement) {
                Some((_, function)) => {
                    let neighbours =
                        if reserved.is_empty() { this.neighbours(&statements[part..]) } else { Vec::new() };
                    if let Some(&(_, first)) = neighbours.first() {
                        reserved = first..this.height;
                    }
                    let routine = this.next_routine();
                    this.definition(statement, function, reserved.next().unwrap_or_default());
                    this.program.routines[routine].neighbours = neighbours;
                }
                None => this.statement(statement),
            };
            match part + 1 == statements.len() {
                true if *has_value => return Some(self.value(statement, 0)),
                true => lay_out(self),
                false => self.before_rest(block, part, statement, lay_out),
            }
        }
        None
    }

    /// Binds the functions that the statements begin with, up to one whose name comes a second time.
    fn neighbours(&mut self, statements: &[TermId]) -> Vec<(Symbol, Slot)> {
        let (ast, mut seen) = (self.ast, FxHashSet::default());
        let definitions = statements.iter().map_while(|&statement| ast.as_definition(statement));
        let names = definitions.map(|(f, _)| f).take_while(|f| seen.insert(f.symbol));
        names
            .map(|f| {
                self.bind_slot(f, true);
                (f.symbol, self.height - 1)
            })
            .collect()
    }

    /// `fn f(…) do … end` or `fn f = fn(…) do … end`, whose location is reserved in `slot`.
    fn definition(&mut self, term: TermId, e: TermId, slot: Slot) {
        match (self.ast.kind(term), self.ast.kind(e)) {
            (Kind::FnDef(..), Kind::Function(function)) => {
                self.emit(Op::FnDef(self.next_routine()), term, 0, slot);
                self.take_rest();
                self.function(e, function);
            }
            _ => {
                let closure = self.operand(Rule::StFnDefStep, term, 0, e);
                self.emit(Op::FnValue(true, closure), term, 1, slot);
                self.take_rest();
            }
        }
    }

    fn declaration(&mut self, term: TermId, keyword: Keyword, x: Name, e: TermId) {
        let op = match keyword {
            Keyword::Let => Op::Let(self.operand(Rule::StLetStep, term, 0, e)),
            Keyword::Const => Op::Const(self.operand(Rule::StConstStep, term, 0, e)),
            Keyword::Fn => Op::FnValue(false, self.operand(Rule::StFnDefStep, term, 0, e)),
        };
        self.emit(op, term, 1, self.height);
        self.take_rest();
        self.bind_slot(x, keyword == Keyword::Fn);
    }

    /// The body of `do … end` or of `try do … end`, and the step that leaves it.
    fn enclosed(&mut self, rule: Rule, term: TermId, part: usize, body: TermId, exit: Op) {
        self.in_hole(rule, term, part, |this| {
            this.scoped(|this| {
                this.statement(body);
                this.emit_around(exit, term, 0);
            });
        });
        self.take_rest();
    }

    /// `while e do S end ≝ if e do (S ; while e do S end) else skip`
    fn while_loop(&mut self, term: TermId, e: TermId, body: TermId) {
        let start = self.here();
        let condition = self.operand(Rule::StIf, term, 0, e);
        let test = self.emit(Op::If(Form::Statement, condition), term, 1, 0);
        self.loops.push(Loop { start, level: self.level(), breaks: vec![Exit::Otherwise(test)] });
        self.before_rest(term, 1, term, |this| this.scoped(|this| this.statement(body)));
        self.link(start);
        self.exits = self.loops.pop().map(|ended| ended.breaks).unwrap_or_default();
    }

    fn try_catch(&mut self, term: TermId, body: TermId, handlers: &[Handler]) {
        let first = self.add_landings(handlers.len());
        self.enclosed(Rule::StTryCatch, term, first, body, Op::TrySkip);
        for (landing, handler) in (first..).zip(handlers) {
            self.branch(Exit::Landing(landing), |this| {
                this.scoped(|this| {
                    handler.name.into_iter().for_each(|x| this.bind_slot(x, false));
                    this.statement(handler.body);
                });
            });
        }
    }

    fn return_statement(&mut self, term: TermId, e: TermId) {
        self.use_extension(term, "`return`");
        if !self.is_in_function() {
            let error = Diagnostic::error("`return` is outside any function").at(self.ast.span(term), "");
            self.errors.push(error.help("a program's value is that of its last expression"));
        }
        let value = self.operand(Rule::StReturnStep, term, 0, e);
        self.emit(Op::Return(value), term, 1, 0);
        self.widen(0);
        self.exits.clear();
    }

    fn leave_round(&mut self, term: TermId, op: Op, keyword: &str) {
        self.use_extension(term, keyword);
        let Some(&Loop { start, level, .. }) = self.loops.last() else {
            let error = Diagnostic::error(format!("{keyword} is outside any loop"));
            return self.errors.push(error.at(self.ast.span(term), "no loop of this function is around it"));
        };
        self.emit(op, term, 0, 0);
        self.widen(level);
        match (op, self.loops.last_mut()) {
            (Op::Break, Some(innermost)) => innermost.breaks.append(&mut self.exits),
            _ => self.link(start),
        }
    }
}
