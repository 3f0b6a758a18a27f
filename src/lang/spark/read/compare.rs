//! Sets a written state beside the real one.
//!
//! The document has no braces, and a program writes `-(3)` as `-3`. So each of these is compared only in a state that
//! has some.

use rustc_hash::FxHashMap;

use super::{Configuration, Kind, Table, ValueId, parse};
use crate::lang::spark::ast::*;
use crate::lang::spark::check::Lowering;
use crate::lang::spark::state::State;
use crate::lang::spark::syntax::Builder;
use crate::lang::spark::view;
use crate::machine::written::{self, Difference, Form as Shape, Normalised, Renaming, Typed, Written};
use crate::source::arena::id_at;
use crate::source::nesting::ensure_stack;
use crate::source::{Diagnostic, Span};

type Node = written::TermId;

const TERM: &str = "the term S";
const TABLES: [&str; 3] = ["the environment ρ", "the storage σ", "the reassignability table μ"];

const BRACES: &str = "{}";
const OWN_BRACES: &str = "do {}";
const NEGATION: &str = "-()";
const OPTIONAL: [&str; 3] = [BRACES, OWN_BRACES, NEGATION];

/// Parses a state as someone has written it.
pub fn written(program: &Program, text: Typed<'_>) -> Result<Written, Diagnostic> {
    read(program, text, None)
}

/// `real` says that the text is the real state's, and which of the optional labels to keep in it.
fn read(program: &Program, text: Typed<'_>, real: Option<&[&str]>) -> Result<Written, Diagnostic> {
    let mut builder = Builder::default();
    let mut typed = parse(text, &mut builder, Some(&program.tree.symbols))?;
    let mut lowering = Lowering::new(&mut builder.tree);
    typed.lower(&mut lowering).map_err(|rejection| rejection.diagnostics()[0].clone())?;
    let mut converter = Converter {
        program,
        tree: &lowering.tree,
        typed: &typed,
        real,
        closures: FxHashMap::default(),
        out: Written::default(),
    };
    let tables: Vec<_> = typed.tables.iter().map(|table| converter.table(table)).collect();
    let term = converter.statements(typed.term(), Position::Next);
    let mut written = converter.out;
    written.parts = [(TERM, term)].into_iter().chain(TABLES.into_iter().zip(tables)).collect();
    written.is_final = matches!(lowering.tree[typed.term()], Term::Typed(_));
    Ok(written)
}

/// Each part of the real state is printed and read back only once those before it are right.
pub fn compare(state: &State<'_>, written: &Written, renaming: &mut Renaming) -> Result<(), Difference> {
    let mut labels = Vec::new();
    let mut pending: Vec<_> = written.parts.iter().map(|&(_, term)| term).collect();
    while let Some(term) = pending.pop() {
        labels.extend(OPTIONAL.iter().filter(|&&label| written[term].label() == Some(label)).copied());
        pending.extend(&written[term].children);
    }
    labels.sort_unstable();
    labels.dedup();

    for &(part, term) in written.parts.iter().filter(|&&(_, term)| written[term].form != Shape::Any) {
        let compare_with = |text: String, renaming: &mut Renaming| {
            // A table is read as the first one of a configuration.
            let text = Normalised::new(&if part == TERM { format!("⟨{text}⟩") } else { format!("{text}, skip") }, 0);
            let too_deep = |error: Diagnostic| Difference { part, span: written[term].span, instead: error.message };
            text.typed().check_brackets().map_err(too_deep)?;
            let real = read(state.program, text.typed(), Some(&labels)).map_err(too_deep)?;
            let real_term = real.parts[usize::from(part != TERM)].1;
            renaming.attempt(|renaming| written.compare_term(part, term, (&real, real_term), text.typed(), renaming))
        };
        let children = written[term].children.iter().map(|&entry| &written[entry]);
        let is_partial = children.clone().any(|entry| entry.form == Shape::Any);
        let keys = children.filter_map(|entry| match &written[*entry.children.first()?].form {
            Shape::Node(name) | Shape::Location(name) => Some(name.as_str()),
            _ => None,
        });
        match TABLES.iter().position(|&name| name == part) {
            None => compare_with(view::whole::term(state), renaming)?,
            Some(0) => compare_with(view::whole::rho(state, keys), renaming)?,
            Some(index) => {
                let print = if index == 1 { view::whole::sigma } else { view::whole::mu };
                // Of a large σ, the few entries that are written are mostly all that is needed.
                let keys: Vec<_> = keys.map(|key| renaming.real(key).unwrap_or(key).to_owned()).collect();
                if !is_partial || compare_with(print(state, Some(&keys)), renaming).is_err() {
                    compare_with(print(state, None), renaming)?;
                }
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Where the next step is. A loop counts as unfolded there, however it is written.
    Next,
    Later,
}

struct Converter<'a> {
    program: &'a Program,
    tree: &'a Tree,
    typed: &'a Configuration,
    real: Option<&'a [&'a str]>,
    /// The closures of the real state, which may print one only by its number.
    closures: FxHashMap<u32, Node>,
    out: Written,
}

impl Converter<'_> {
    fn keeps(&self, label: &str) -> bool {
        self.real.is_none_or(|labels| labels.contains(&label))
    }

    fn leaf(&mut self, label: impl Into<String>, span: Span) -> Node {
        self.out.node(label, Vec::new(), span)
    }

    /// The number of a loop's `it` and the `#` of `next#` make no difference.
    fn name(&mut self, x: Symbol, span: Span) -> Node {
        let spelling = self.tree.spelling(x);
        self.leaf(spelling.split('#').next().unwrap_or(spelling), span)
    }

    fn is_it(&self, x: Symbol) -> bool {
        let spelling = self.tree.spelling(x);
        spelling.starts_with("it#") || spelling == "it" && self.program.tree.symbols.find("it").is_none()
    }

    fn names(&mut self, names: &[Name], span: Span) -> Node {
        let names = names.iter().map(|x| self.name(x.symbol, x.span)).collect();
        self.out.add(Shape::List, names, span)
    }

    fn table(&mut self, table: &Table) -> Node {
        if table.is_partial && table.entries.is_empty() {
            return self.out.any(table.span);
        }
        let mut entries = Vec::new();
        for &(key, value) in &table.entries {
            let key = match self.typed.pieces.values[key].kind {
                Kind::Word(x) if plain_name(x).is_some() => continue,
                // Nested loops have an `it` each, whose numbers a writer cannot know.
                Kind::Word(x) if self.real.is_none() && self.is_it(x) => {
                    self.out.any(self.typed.pieces.values[key].span)
                }
                Kind::Word(x) => self.name(x, self.typed.pieces.values[key].span),
                _ => self.value(key),
            };
            let value = self.value(value);
            entries.push(self.out.entry(key, value));
        }
        if table.is_partial {
            entries.push(self.out.any(table.span));
        }
        self.out.add(Shape::Map, entries, table.span)
    }

    fn identity(&mut self, number: Option<u32>, span: Span) -> Node {
        self.out.add(number.map_or(Shape::Any, |number| Shape::Location(format!("#{number}"))), Vec::new(), span)
    }

    fn value(&mut self, id: ValueId) -> Node {
        let typed = self.typed;
        let span = typed.pieces.values[id].span;
        ensure_stack(|| match typed.pieces.values[id].kind {
            Kind::Any => self.out.any(span),
            Kind::Literal(term) => self.term(typed.lowered[&term], Position::Later),
            Kind::Address(ref name) => self.out.add(Shape::Location(name.clone()), Vec::new(), span),
            Kind::Ref(location) => {
                let location = self.value(location);
                self.out.node("<ℓ>", vec![location], span)
            }
            Kind::Elements(ref elements) => {
                let elements = elements.iter().map(|&v| self.value(v)).collect();
                self.out.add(Shape::List, elements, span)
            }
            Kind::Word(x) => self.leaf(format!("<{}>", self.tree.spelling(x)), span),
            Kind::Range { first, bound, includes_bound } => {
                let ends = vec![self.value(first), self.value(bound)];
                self.out.node(if includes_bound { "<...>" } else { "<..<>" }, ends, span)
            }
            Kind::Iterator { number, position, source } => {
                let parts =
                    vec![self.identity(number, span), self.leaf(position.to_string(), span), self.value(source)];
                self.out.node("<at>", parts, span)
            }
            Kind::Closure { number: Some(number), .. } if let Some(&known) = self.closures.get(&number) => known,
            Kind::Closure { name, number, function, ref rho } => {
                let name = match name {
                    Some(name) => self.name(name, span),
                    None => self.out.any(span),
                };
                let identity = self.identity(number, span);
                let function = match function {
                    Some(function) => self.function(self.typed.function(function, self.tree)),
                    None => self.out.any(span),
                };
                let rho = match rho {
                    Some(rho) => self.table(rho),
                    None => self.out.any(span),
                };
                let closure = self.out.node("<fn>", vec![name, identity, function, rho], span);
                if let (Some(number), Some(_)) = (number, self.real) {
                    self.closures.insert(number, closure);
                }
                closure
            }
        })
    }

    fn function(&mut self, id: FunctionId) -> Node {
        let Function { ref parameters, ref captures, body, span, .. } = self.tree.functions[id];
        let parts =
            vec![self.names(parameters, span), self.names(captures, span), self.statements(body, Position::Later)];
        self.out.node("fn", parts, span)
    }

    /// A list of statements, however they are grouped.
    fn statements(&mut self, term: TermId, position: Position) -> Node {
        let mut statements = Vec::new();
        self.add_statements(term, position, &mut statements);
        self.out.add(Shape::List, statements, self.tree.span(term))
    }

    fn add_statements(&mut self, term: TermId, mut position: Position, statements: &mut Vec<Node>) {
        let parts: &[TermId] = match &self.tree[term] {
            Term::Block(parts) if !parts.is_empty() => parts,
            Term::Round(parts) => parts,
            Term::Discard(e) => std::slice::from_ref(e),
            Term::Typed(typed) if self.is_only_grouping(typed) => std::slice::from_ref(&typed.body),
            _ => return statements.push(self.term(term, position)),
        };
        for &part in parts {
            ensure_stack(|| self.add_statements(part, position, statements));
            position = Position::Later;
        }
    }

    /// Statements that stand as an operand, which mostly are one expression.
    fn grouped(&mut self, term: TermId) -> Node {
        let statements = self.statements(term, Position::Next);
        if let [only] = self.out[statements].children[..] { only } else { statements }
    }

    fn is_only_grouping(&self, typed: &TypedTerm) -> bool {
        match typed.running {
            Running::Braces => !self.keeps(BRACES),
            Running::Own => !self.keeps(OWN_BRACES),
            Running::Round => true,
            Running::Call | Running::Error => false,
        }
    }

    fn all(&mut self, terms: &[TermId], span: Span) -> Node {
        let terms = terms.iter().map(|&e| self.term(e, Position::Later)).collect();
        self.out.add(Shape::List, terms, span)
    }

    fn pattern(&mut self, pattern: Pattern, span: Span) -> Node {
        match pattern {
            Pattern::Wildcard => self.leaf("_", span),
            Pattern::Literal(literal) => self.term(literal, Position::Later),
            Pattern::Type(named) => self.leaf(named.name(), span),
            Pattern::OtherType(name) => self.name(name, span),
        }
    }

    fn term(&mut self, term: TermId, position: Position) -> Node {
        ensure_stack(|| self.form(term, position))
    }

    fn form(&mut self, term: TermId, position: Position) -> Node {
        use Position::{Later, Next};
        let tree = self.tree;
        let span = tree.span(term);
        let (label, children): (String, Vec<Node>) = match tree[term] {
            Term::Int(i) => (i.to_string(), Vec::new()),
            Term::Literal(literal) => match &tree.literals[literal] {
                Literal::Typed(value) => return self.value(id_at(*value)),
                Literal::Int(i) => (format!("{i:#x}"), Vec::new()),
                other => (format!("{other:?}"), Vec::new()),
            },
            Term::Variable(x) => return self.name(x, span),
            Term::AddressOf(_, x) => ("&x".into(), vec![self.term(x, Later)]),
            Term::Unary(UnaryOp::Minus, e) if let Some(negative) = self.negative_label(e) => match self.keeps(NEGATION)
            {
                true => (NEGATION.into(), vec![self.term(e, Later)]),
                false => (negative, Vec::new()),
            },
            Term::Unary(op, e) => (op.text().into(), vec![self.term(e, Later)]),
            Term::Binary(op, e1, e2) => (op.text().into(), vec![self.term(e1, Later), self.term(e2, Later)]),
            Term::Call(f, ref arguments) => ("()".into(), vec![self.term(f, Later), self.all(arguments, span)]),
            Term::While { unfolded, .. } | Term::For { unfolded, .. } if position == Next => {
                return self.term(unfolded, Next);
            }
            Term::Subscript { unfolded, .. } => return self.term(unfolded, Later),
            Term::List(ref elements) => ("[]".into(), vec![self.all(elements, span)]),
            Term::Function(function) => return self.function(function),
            Term::If(form, e, s1, s2) => {
                let parts = vec![self.term(e, Later), self.statements(s1, Later), self.statements(s2, Later)];
                (form.pick("if then", "if do").into(), parts)
            }
            Term::Match(form, ref matching) => {
                let mut cases = Vec::new();
                for case in &matching.cases {
                    let (label, test) = match case.test {
                        Test::Pattern(pattern, span) => ("case", self.pattern(pattern, span)),
                        Test::Guard(guard) => ("case if", self.term(guard, Later)),
                    };
                    let parts = vec![test, self.statements(case.body, Later)];
                    let label = format!("{label} {}", form.pick("=>", "do"));
                    cases.push(self.out.node(label, parts, self.out[test].span.to(tree.span(case.body))));
                }
                let cases = self.out.add(Shape::List, cases, span);
                (
                    "match".into(),
                    vec![self.term(matching.subject, Later), self.names(matching.name.as_slice(), span), cases],
                )
            }
            Term::Throw(e) => ("throw".into(), vec![self.term(e, Later)]),
            Term::TryElse(e, d) => ("try else".into(), vec![self.term(e, Later), self.term(d, Later)]),
            Term::Declare(keyword, x, e) => {
                (keyword.text().into(), vec![self.name(x.symbol, x.span), self.term(e, Later)])
            }
            Term::FnDef(f, function) => ("fn f".into(), vec![self.name(f.symbol, f.span), self.function(function)]),
            Term::Assign(x, e) => ("=".into(), vec![self.name(x.symbol, x.span), self.term(e, Later)]),
            Term::AssignElement(ref parts) => ("[] =".into(), vec![self.all(parts, span)]),
            Term::Scope(s) => ("do".into(), vec![self.statements(s, position)]),
            Term::While { condition, body, .. } => {
                ("while".into(), vec![self.term(condition, Later), self.statements(body, Later)])
            }
            Term::For { name, source, body, .. } => {
                let x = self.name(name.symbol, name.span);
                ("for".into(), vec![x, self.term(source, Later), self.statements(body, Later)])
            }
            Term::TryCatch(s, ref handlers) => {
                let mut parts = vec![self.statements(s, position)];
                for Handler { pattern, name, body, span } in handlers {
                    parts.extend([
                        self.pattern(*pattern, *span),
                        self.names(name.as_slice(), *span),
                        self.statements(*body, Later),
                    ]);
                }
                ("try do".into(), parts)
            }
            Term::Return(e) => ("return".into(), vec![self.term(e, Later)]),
            Term::Break => ("break".into(), Vec::new()),
            Term::Continue => ("continue".into(), Vec::new()),
            Term::Skip => ("skip".into(), Vec::new()),
            Term::Block(ref statements) if statements.is_empty() => ("skip".into(), Vec::new()),
            Term::Block(_) | Term::Round(_) | Term::Discard(_) => return self.grouped(term),
            Term::Typed(ref typed) if self.is_only_grouping(typed) => return self.grouped(term),
            Term::Typed(ref typed) => {
                let body = self.statements(typed.body, Next);
                let rho = match typed.rho {
                    Some(table) => self.table(&self.typed.pieces.tables[table as usize]),
                    None => self.out.any(span),
                };
                let label = match typed.running {
                    Running::Call => "call",
                    Running::Error => "error",
                    Running::Own => OWN_BRACES,
                    Running::Braces | Running::Round => BRACES,
                };
                (label.into(), vec![body, rho])
            }
        };
        self.out.node(label, children, span)
    }

    /// The label of the value `-n`, if the term is a number n.
    fn negative_label(&self, term: TermId) -> Option<String> {
        match self.tree[term] {
            Term::Int(i) if i >= 0 => Some((-i).to_string()),
            Term::Literal(literal) => match &self.tree.literals[literal] {
                Literal::Int(i) => Some(format!("{:#x}", -i)),
                Literal::Real(real) => Some(format!("{:?}", Literal::Real(-real))),
                _ => None,
            },
            _ => None,
        }
    }
}
