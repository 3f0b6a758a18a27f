//! Lowers a program, applies the few static rules, and finds the free names of each function.

mod lower;

use std::rc::Rc;

use indexmap::IndexSet;
pub use lower::Lowering;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ast::*;
use crate::machine::Switches;
use crate::source::arena::index_of;
use crate::source::text::{clipped, grouped};
use crate::source::{Diagnostic, Rejection, Span, max_free_names, nesting};

/// With `keeps_all_names`, a closure keeps all of ρ.
pub fn check(mut tree: Tree, root: TermId, switches: Switches, keeps_all_names: bool) -> Result<Program, Rejection> {
    let mut checker = Checker {
        tree: &tree,
        is_strict: switches.is_strict(),
        scoping: Scoping::default(),
        free: Vec::new(),
        errors: Vec::new(),
        warnings: Vec::new(),
        loops: 0,
        scope_end: tree.span(root).end,
        latest: vec![None; tree.symbols.all().len()],
        shadowed: Vec::new(),
        open: Vec::new(),
        free_names: 0,
    };
    checker.term(root)?;
    let Checker { scoping, free, errors, warnings, .. } = checker;
    if !errors.is_empty() {
        return Err(Rejection::Invalid(errors));
    }
    let all: Rc<[Symbol]> = tree.symbols.all().collect();
    for (function, free) in free {
        tree.functions[function].kept = if keeps_all_names { all.clone() } else { free };
    }
    Ok(Program { tree, root, scoping, environment: Vec::new(), warnings, switches })
}

/// A binding that is in scope.
#[derive(Clone, Copy)]
struct Bound {
    span: Span,
    /// How many functions are around it.
    depth: usize,
}

struct Checker<'t> {
    tree: &'t Tree,
    is_strict: bool,
    scoping: Scoping,
    /// The names that each function uses and does not bind, in its own body or in the functions inside it.
    free: Vec<(FunctionId, Rc<[Symbol]>)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// How many loops of the innermost function are around this place.
    loops: usize,
    scope_end: u32,
    /// The binding that each symbol has here.
    latest: Vec<Option<Bound>>,
    /// What `latest` had before each binding that is in scope.
    shadowed: Vec<(Symbol, Option<Bound>)>,
    /// The free names of each function around this place, outermost first.
    open: Vec<IndexSet<Symbol, FxBuildHasher>>,
    free_names: usize,
}

/// The error is a limit. Other errors are collected.
type Checked = Result<(), Rejection>;

impl Checker<'_> {
    fn term(&mut self, term: TermId) -> Checked {
        nesting::ensure_stack(|| self.parts(term))
    }

    fn all(&mut self, terms: &[TermId]) -> Checked {
        terms.iter().try_for_each(|&term| self.term(term))
    }

    fn parts(&mut self, term: TermId) -> Checked {
        let span = self.tree.span(term);
        match self.tree[term] {
            Term::Int(_) | Term::Literal(_) | Term::Skip => {}
            Term::Variable(x) | Term::AddressOf(x, _) => self.use_name(x, span)?,
            Term::Unary(_, e) | Term::Throw(e) | Term::Discard(e) => self.term(e)?,
            Term::Binary(_, e1, e2) | Term::TryElse(e1, e2) => self.all(&[e1, e2])?,
            Term::Call(f, ref arguments) => {
                self.term(f)?;
                self.all(arguments)?;
            }
            Term::Subscript { unfolded, .. } | Term::For { unfolded, .. } => self.term(unfolded)?,
            Term::List(ref elements) => self.all(elements)?,
            Term::Function(function) | Term::FnDef(_, function) => self.function(function)?,
            Term::If(_, condition, then, otherwise) => {
                self.term(condition)?;
                self.scoped(None, then)?;
                self.scoped(None, otherwise)?;
            }
            Term::Match(_, ref matching) => {
                self.term(matching.subject)?;
                for case in &matching.cases {
                    if let Test::Guard(guard) = case.test {
                        self.scoped(matching.name, guard)?;
                    }
                    self.scoped(matching.name, case.body)?;
                }
            }
            Term::Declare(keyword, x, e) => {
                self.term(e)?;
                match keyword {
                    Keyword::Let | Keyword::Const => self.bind(x, span.end),
                    Keyword::Fn if self.tree.as_definition(term).is_none() => self.bind_function(x, span.end),
                    Keyword::Fn => {}
                }
            }
            Term::Assign(x, e) => {
                self.term(e)?;
                self.use_name(x.symbol, x.span)?;
            }
            Term::AssignElement(ref operands) => {
                self.use_extension(span, "assigning an element");
                self.all(operands)?;
            }
            Term::Scope(body) => self.scoped(None, body)?,
            Term::While { condition, body, .. } => {
                self.term(condition)?;
                self.round(body)?;
            }
            Term::Round([body, again]) => {
                self.round(body)?;
                self.term(again)?;
            }
            Term::TryCatch(body, ref handlers) => {
                self.scoped(None, body)?;
                for handler in handlers {
                    self.handler(handler);
                    self.scoped(handler.name, handler.body)?;
                }
            }
            Term::Return(e) => {
                self.use_extension(span, "`return`");
                if self.open.is_empty() {
                    let error = Diagnostic::error("`return` is outside any function").at(span, "");
                    self.errors.push(error.help("a program's value is that of its last expression"));
                }
                self.term(e)?;
            }
            Term::Break => self.leave_round(span, "`break`"),
            Term::Continue => self.leave_round(span, "`continue`"),
            Term::Block(ref statements) => self.block(statements)?,
            Term::Typed(ref typed) => match typed.function {
                Some(function) => self.function(function)?,
                None => self.scoped(None, typed.body)?,
            },
        }
        Ok(())
    }

    /// Functions that stand next to each other are in scope together, up to one whose name comes a second time.
    fn block(&mut self, statements: &[TermId]) -> Checked {
        let mut first_unbound = 0;
        for (index, &statement) in statements.iter().enumerate() {
            if index >= first_unbound {
                let mut seen = FxHashSet::default();
                for &neighbour in &statements[index..] {
                    match self.tree.as_definition(neighbour) {
                        Some((f, _)) if seen.insert(f.symbol) => self.bind_function(f, self.tree.span(statement).start),
                        _ => break,
                    }
                }
                first_unbound = index + seen.len();
            }
            self.term(statement)?;
        }
        Ok(())
    }

    fn handler(&mut self, handler: &Handler) {
        match handler.pattern {
            Pattern::Wildcard => self.use_extension(handler.span, "`catch _`"),
            Pattern::Type(Type::Any) => self.use_extension(handler.span, "`catch Any`"),
            Pattern::OtherType(name) => {
                let name = clipped(self.tree.spelling(name), 40);
                let warning = Diagnostic::warning(format!("no value has the type `{name}`, so this catches nothing"));
                self.warnings.push(warning.at(handler.span, "").help(lower::all_types()));
            }
            _ => {}
        }
    }

    fn round(&mut self, body: TermId) -> Checked {
        self.loops += 1;
        self.scoped(None, body)?;
        self.loops -= 1;
        Ok(())
    }

    fn function(&mut self, id: FunctionId) -> Checked {
        let function = &self.tree.functions[id];
        for capture in &function.captures {
            self.use_name(capture.symbol, capture.span)?;
        }
        let loops = std::mem::take(&mut self.loops);
        self.open.push(IndexSet::default());
        self.within(function.span, |this| {
            for &name in function.captures.iter().chain(&function.parameters) {
                this.refuse_repeat(name);
                this.bind(name, function.span.start);
            }
            this.term(function.body)
        })?;
        self.free.push((id, self.open.pop().into_iter().flatten().collect()));
        self.loops = loops;
        Ok(())
    }

    /// Checks a term whose bindings end with it, as does that of `x`.
    fn scoped(&mut self, x: Option<Name>, term: TermId) -> Checked {
        let span = self.tree.span(term);
        self.within(span, |this| {
            if let Some(x) = x {
                this.bind(x, span.start);
            }
            this.term(term)
        })
    }

    fn within(&mut self, scope: Span, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let outer_end = std::mem::replace(&mut self.scope_end, scope.end);
        let outer_bindings = self.shadowed.len();
        check(self)?;
        for (x, bound) in self.shadowed.drain(outer_bindings..).rev() {
            self.latest[index_of(x)] = bound;
        }
        self.scope_end = outer_end;
        Ok(())
    }

    /// Binds a name from the offset `start` to the end of the innermost scope.
    fn bind(&mut self, name: Name, start: u32) {
        let bound = Bound { span: name.span, depth: self.open.len() };
        self.shadowed.push((name.symbol, self.latest[index_of(name.symbol)].replace(bound)));
        let scope = Span { start, end: self.scope_end };
        self.scoping.binders.push(Binder { name, scope, is_in_function: bound.depth > 0 });
        if let Some(hidden) = hidden_name(name.symbol)
            && !self.scoping.distinct_hidden.contains(&hidden)
        {
            self.scoping.distinct_hidden.push(hidden);
        }
    }

    fn bind_function(&mut self, f: Name, start: u32) {
        self.bind(f, start);
        if let Some(symbol) = hidden_name(f.symbol) {
            self.bind(Name { symbol, ..f }, start);
        }
    }

    fn use_name(&mut self, x: Symbol, span: Span) -> Checked {
        let depth = self.latest[index_of(x)].map_or(0, |bound| bound.depth);
        for free in self.open[depth..].iter_mut().rev() {
            if !free.insert(x) {
                break;
            }
            self.free_names += 1;
        }
        if self.free_names > max_free_names() {
            let most = grouped(max_free_names() as u64);
            let message = format!("limit reached: the functions have more than {most} free names in all");
            return Err(Rejection::Limit(Diagnostic::error(message).at(span, "functions nest too deep here")));
        }
        Ok(())
    }

    fn refuse_repeat(&mut self, name: Name) {
        let spelling = self.tree.spelling(name.symbol);
        if let Some(first) = self.latest[index_of(name.symbol)]
            && first.depth == self.open.len()
            && spelling != "_"
        {
            let error = Diagnostic::error(format!("a function names `{spelling}` twice")).at(name.span, "again here");
            self.errors.push(error.at(first.span, "first here"));
        }
    }

    fn leave_round(&mut self, span: Span, keyword: &str) {
        self.use_extension(span, keyword);
        if self.loops == 0 {
            let error = Diagnostic::error(format!("{keyword} is outside any loop"));
            self.errors.push(error.at(span, "no loop of this function is around it"));
        }
    }

    fn use_extension(&mut self, span: Span, what: &str) {
        if self.is_strict {
            let message = format!("{what} is an extension, which --strict excludes");
            self.errors.push(Diagnostic::error(message).at(span, "the document has no rule for this"));
        }
    }
}
