//! The warnings of cc0's `-w`: tabs, long lines and indentation. Graders run cc0, so each is on the line that it names.
//!
//! cc0 counts bytes, and a tab as one.

use logos::Logos;

use super::lexer::{Token, comment_length};
use super::tree::{Clause, Expr, ExprId, Function, Item, Stmt, StmtId, Tree};
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, SourceFile, Span};

const MAX_WIDTH: usize = 80;
const INDENT: usize = 2;

/// Tabs outside comments and literals, and long lines.
pub fn characters(file: &SourceFile, tree: &Tree) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut warn = |at: usize, message: String| {
        warnings.push(Diagnostic::brief_warning(message, Span::new(file.base + at, file.base + at + 1)));
    };
    let tokens = Token::lexer_with_extras(&file.text, tree.level).spanned().map(|(_, range)| range);
    let (mut at, mut warned_line) = (0, 0);
    for token in tokens.chain(std::iter::once(file.text.len()..file.text.len())) {
        while let Some(rest) = file.text.get(at..token.start).filter(|rest| !rest.is_empty()) {
            if rest.starts_with('\t') && warned_line != file.line_of((file.base + at) as u32) {
                warned_line = file.line_of((file.base + at) as u32);
                warn(at, "use spaces in place of tabs".to_owned());
            }
            at += match rest.split_at_checked(2) {
                Some(("//", comment)) => 2 + comment.find('\n').unwrap_or(comment.len()),
                Some(("/*", comment)) => 2 + comment_length(comment).unwrap_or(comment.len()),
                _ => 1,
            };
        }
        at = token.end;
    }
    let mut start = 0;
    for line in file.text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
        // cc0 takes a file's first line to be two longer than it is.
        let max = if start == 0 { MAX_WIDTH - 2 } else { MAX_WIDTH };
        if line.len() > max {
            warn(start, format!("this line has {} characters, and cc0 allows it {max}", line.len()));
        }
        start += line.len() + 1;
    }
    warnings
}

/// What is not indented, or not aligned with what comes before it.
pub fn indentation(file: &SourceFile, tree: &Tree) -> Vec<Diagnostic> {
    let mut checker = Checker { file, tree, warnings: Vec::new() };
    for (item, span) in &tree.items {
        if !matches!(item, Item::Statement(_)) {
            let column = checker.expect(*span, Column::Exactly(1), "a declaration at the top level");
            checker.item(item, Column::AtLeast(column + INDENT));
        }
    }
    checker.warnings
}

/// Where something may begin.
#[derive(Clone, Copy)]
enum Column {
    AtLeast(usize),
    Exactly(usize),
}

impl Column {
    fn least(self) -> usize {
        let (Self::AtLeast(column) | Self::Exactly(column)) = self;
        column
    }
}

/// Things that stand below each other. Of several on one line, only the first is aligned.
struct Row {
    wanted: Column,
    last_line: Option<usize>,
}

struct Checker<'a> {
    file: &'a SourceFile,
    tree: &'a Tree,
    warnings: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn column(&self, span: Span) -> usize {
        let line = self.file.line_span(self.file.line_of(span.start)).unwrap_or(span);
        (span.start - line.start) as usize + 1
    }

    /// Warns unless the span begins where it should, and gives its column.
    fn expect(&mut self, span: Span, wanted: Column, what: &str) -> usize {
        let column = self.column(span);
        let should = match wanted {
            _ if column.max(wanted.least()) > MAX_WIDTH => return column,
            Column::AtLeast(least) if column < least => format!("{least} or later"),
            Column::Exactly(exact) if column != exact => exact.to_string(),
            _ => return column,
        };
        let message = format!("{what} begins at column {column}, but should begin at column {should}");
        self.warnings.push(Diagnostic::brief_warning(message, span));
        column
    }

    /// The same for the next of a row.
    fn align(&mut self, row: &mut Row, span: Span, what: &str) -> usize {
        let line = Some(self.file.line_of(span.start));
        if std::mem::replace(&mut row.last_line, line) != line {
            row.wanted = Column::Exactly(self.expect(span, row.wanted, what));
        }
        self.column(span)
    }

    fn item(&mut self, item: &Item, mut inside: Column) {
        match item {
            Item::Struct(_, fields) => {
                for field in fields {
                    inside = Column::Exactly(self.expect(self.tree.types.span(field.ty), inside, "this field"));
                }
            }
            Item::Function(function) | Item::FunctionType(function) => {
                let Function { contracts, body, .. } = &**function;
                self.clauses(contracts, inside);
                body.iter().for_each(|&body| self.body(body, inside));
            }
            _ => {}
        }
    }

    /// Gives where a further clause may begin.
    fn clauses(&mut self, clauses: &[Clause], mut wanted: Column) -> Column {
        for clause in clauses {
            let column = self.expect(clause.span, wanted, "this contract");
            self.expression(clause.condition, column + INDENT);
            wanted = Column::Exactly(column);
        }
        wanted
    }

    /// A branch, or the body of a loop or a function. Its braces may stand anywhere.
    fn body(&mut self, s: StmtId, wanted: Column) {
        match &self.tree.stmts[s] {
            Stmt::Block(statements) => self.block(statements, wanted),
            // cc0 has lost the place of such a branch, and takes it for the margin.
            Stmt::Annotated(clauses, s) => {
                self.clauses(clauses, Column::AtLeast(INDENT + "//@".len()));
                self.block(&[*s], Column::AtLeast(INDENT));
            }
            _ => {
                let column = self.expect(self.tree.stmts.span(s), wanted, "this statement");
                self.statement(s, column);
            }
        }
    }

    fn loop_body(&mut self, s: StmtId, wanted: Column) {
        match &self.tree.stmts[s] {
            Stmt::Annotated(invariants, s) => {
                self.clauses(invariants, wanted);
                self.body(*s, wanted);
            }
            _ => self.body(s, wanted),
        }
    }

    fn block(&mut self, statements: &[StmtId], wanted: Column) {
        let mut row = Row { wanted, last_line: None };
        let mut next_clause = None;
        for &s in statements {
            let (span, least) = (self.tree.stmts.span(s), row.wanted.least());
            match &self.tree.stmts[s] {
                Stmt::Annotation(clauses) => {
                    let wanted = next_clause.unwrap_or(Column::AtLeast(least + "//@".len()));
                    next_clause = Some(self.clauses(clauses, wanted));
                    continue;
                }
                // What follows is aligned with a declaration even in the middle of a line.
                Stmt::Declare(..) => {
                    row.wanted = Column::Exactly(self.align(&mut row, span, "this declaration"));
                    self.statement(s, least);
                }
                _ => {
                    let column = self.align(&mut row, span, "this statement");
                    self.statement(s, column);
                }
            }
            next_clause = None;
        }
    }

    /// The parts of a statement that begins at a column.
    fn statement(&mut self, s: StmtId, column: usize) {
        let inside = Column::AtLeast(column + INDENT);
        ensure_stack(|| match self.tree.stmts[s] {
            Stmt::Declare(_, Some(e)) | Stmt::Assign(_, _, e) => self.expression(e, inside.least()),
            Stmt::Return(Some(e)) | Stmt::Assert(e) | Stmt::Error(e) => self.expression(e, inside.least()),
            Stmt::Expr(e) => self.operands(e, column),
            Stmt::Block(ref statements) => self.block(statements, inside),
            Stmt::If(e, s1, s2) => {
                self.expression(e, inside.least());
                self.body(s1, inside);
                match s2 {
                    Some(s2) if matches!(self.tree.stmts[s2], Stmt::If(..)) => self.statement(s2, column),
                    Some(s2) => self.body(s2, inside),
                    None => {}
                }
            }
            Stmt::While(e, body) => {
                self.expression(e, inside.least());
                self.loop_body(body, inside);
            }
            Stmt::For { init, condition, step, body } => {
                let mut row = Row { wanted: inside, last_line: None };
                self.part_of_for(&mut row, init);
                let column = self.align(&mut row, self.span_of(condition), "this condition");
                self.operands(condition, column);
                self.part_of_for(&mut row, step);
                self.loop_body(body, inside);
            }
            _ => {}
        });
    }

    fn part_of_for(&mut self, row: &mut Row, s: Option<StmtId>) {
        if let Some(s) = s {
            let column = self.align(row, self.tree.stmts.span(s), "this statement");
            self.statement(s, column);
        }
    }

    /// Parentheses around a whole expression do not count.
    fn span_of(&self, e: ExprId) -> Span {
        self.tree.exprs.span(self.tree.bare(e))
    }

    fn expression(&mut self, e: ExprId, least: usize) {
        self.expect(self.span_of(e), Column::AtLeast(least), "this expression");
        self.operands(e, least);
    }

    /// The parts of an expression, which may not begin left of `least`.
    fn operands(&mut self, e: ExprId, least: usize) {
        ensure_stack(|| match self.tree.exprs[e] {
            Expr::Paren(e) | Expr::Field(e, _) | Expr::Arrow(e, _) => self.operands(e, least),
            Expr::Unary(_, e) | Expr::Deref(e) => self.expression(e, least),
            Expr::Binary(_, e1, e2) | Expr::And(e1, e2) | Expr::Or(e1, e2) | Expr::Index(e1, e2) => {
                self.operands(e1, least);
                self.expression(e2, least);
            }
            Expr::Conditional(e, e1, e2) => {
                self.operands(e, least);
                let [first, second] = [e1, e2].map(|e| self.file.line_of(self.span_of(e).start));
                if first == second {
                    self.expression(e1, least);
                    self.expression(e2, least);
                } else {
                    self.list(&[e1, e2], Row { wanted: Column::AtLeast(least), last_line: Some(first) });
                }
            }
            Expr::Call(_, ref arguments) => self.arguments(arguments, least),
            Expr::CallPointer(e, ref arguments) => {
                self.operands(e, least);
                self.arguments(arguments, least);
            }
            Expr::AllocArray(_, e) | Expr::Cast(_, e) | Expr::Length(e) | Expr::HasTag(_, e) => {
                self.expression(e, least + INDENT);
            }
            _ => {}
        });
    }

    fn arguments(&mut self, arguments: &[ExprId], least: usize) {
        self.list(arguments, Row { wanted: Column::AtLeast(least + INDENT), last_line: None });
    }

    fn list(&mut self, expressions: &[ExprId], mut row: Row) {
        for &e in expressions {
            let column = self.align(&mut row, self.span_of(e), "this expression");
            self.operands(e, column);
        }
    }
}
