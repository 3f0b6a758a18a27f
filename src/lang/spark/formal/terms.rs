//! Values, tables and the program's terms as trees. The first of an `either` is the term of the rule file, and the
//! others are what a trace prints or an answer may write.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::lang::spark::ast::*;
use crate::lang::spark::state::{self, Handle, State, Value, first_binding};
use crate::lang::spark::view::{environment, places};
use crate::machine::Tree;
use crate::machine::tree::Literal as Token;

/// The statements that follow, if any do.
pub type Rest<'a> = Option<Tree<'a>>;

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub program: &'a Program,
    /// Only a value needs it.
    pub state: Option<&'a State<'a>>,
}

pub fn either<'a>(trees: impl IntoIterator<Item = Tree<'a>>) -> Tree<'a> {
    Tree::Either(trees.into_iter().collect())
}

pub fn followed<'a>(first: Tree<'a>, rest: Rest<'a>) -> Tree<'a> {
    rest.into_iter().fold(first, |first, rest| Tree::node("□;□", [first, rest]))
}

/// `S; rest`, where `with` makes S of several statements. An answer need not group those.
pub fn grouped<'a>(with: impl Fn(Rest<'a>) -> Tree<'a>, rest: Rest<'a>) -> Tree<'a> {
    if rest.is_none() { with(None) } else { either([followed(with(None), rest.clone()), with(rest)]) }
}

/// The same for an expression whose value is dropped. That goes without saying before a `;`.
pub fn discarded<'a>(with: impl Fn(Rest<'a>) -> Tree<'a>, rest: Rest<'a>) -> Tree<'a> {
    if rest.is_none() { either([Tree::node("discard(□)", [with(None)]), with(None)]) } else { with(rest) }
}

pub fn list<'a>(items: Vec<Tree<'a>>) -> Tree<'a> {
    Tree::list(items.len(), move |index| items[index].clone(), "")
}

pub fn real<'a>(real: f64) -> Tree<'a> {
    let token = Tree::Literal(Token::Decimal, format!("{real:?}").into());
    let word = if real.is_nan() { "nan" } else { ["inf", "-inf"][usize::from(real < 0.0)] };
    if real.is_finite() { token } else { either([token, Tree::node("<□>", [Tree::Name(word)])]) }
}

fn optional(tree: Tree<'_>) -> Tree<'_> {
    Tree::Optional(Rc::new(tree))
}

fn identity<'a>(number: u64) -> Tree<'a> {
    either([Tree::integer(number), Tree::Unknown].map(|number| Tree::node("#□", [number])))
}

/// P: the names that the closures of each function keep.
pub fn kept_names(program: &Program) -> Tree<'_> {
    let terms = Terms { program, state: None };
    let entry = |(id, function): (FunctionId, &Function)| {
        let names = function.kept.iter().copied().chain(function.captures.iter().map(|x| x.symbol));
        // `fn f(…) do … end` names f itself, and `fn f = fn(…) do … end` leaves that to the function.
        let kept = list(names.map(|x| terms.name(x)).collect());
        [Some(id), function.neighbour]
            .map(|first| (Tree::node("fn(□)□do□end", terms.function(id, first)), kept.clone()))
    };
    Tree::Map(program.tree.functions.iter().flat_map(entry).collect())
}

impl<'a> Terms<'a> {
    pub fn name(self, x: Symbol) -> Tree<'a> {
        let spelling = self.program.tree.spelling(x);
        match spelling.split_once('#').map(|(word, number)| (Tree::Name(word), number.parse::<u64>())) {
            Some((word, Ok(number))) => {
                let numbered = |number| Tree::node("□#□", [word.clone(), number]);
                either([numbered(Tree::integer(number)), numbered(Tree::Unknown), word])
            }
            Some((word, Err(_))) => either([Tree::node("□#", [word.clone()]), word]),
            None if spelling == "_" => either([Tree::Name(spelling), Tree::constant("_")]),
            None => Tree::Name(spelling),
        }
    }

    pub fn alias(self, x: Option<Name>) -> Tree<'a> {
        x.map_or(Tree::constant("_"), |x| self.name(x.symbol))
    }

    pub fn part(self, term: TermId) -> Tree<'a> {
        self.source(term, None)
    }

    pub fn parts(self, terms: &'a [TermId]) -> Tree<'a> {
        Tree::list(terms.len(), move |index| self.part(terms[index]), "")
    }

    pub fn statements(self, statements: &'a [TermId], rest: Rest<'a>) -> Tree<'a> {
        Tree::later(move || match statements {
            [] => followed(Tree::constant("skip"), rest.clone()),
            [last] => self.source(*last, rest.clone()),
            [first, others @ ..] => self.source(*first, Some(self.statements(others, rest.clone()))),
        })
    }

    /// A term that has not begun.
    pub fn source(self, term: TermId, rest: Rest<'a>) -> Tree<'a> {
        Tree::later(move || match &self.program.tree[term] {
            Term::Block(statements) if statements.len() < 2 => self.statements(statements, rest.clone()),
            Term::Block(statements) => grouped(|rest| self.statements(statements, rest), rest.clone()),
            Term::Discard(e) => discarded(|rest| self.source(*e, rest), rest.clone()),
            _ => followed(self.form(term, None), rest.clone()),
        })
    }

    /// A term, with `first` in place of the part that it evaluates first.
    pub fn form(self, term: TermId, first: Option<Tree<'a>>) -> Tree<'a> {
        let (tree, part) = (&self.program.tree, |e| self.part(e));
        let node = |shape, parts: Vec<Tree<'a>>| Tree::node(shape, parts).at(tree.span(term));
        let first = |e| first.clone().unwrap_or_else(|| part(e));
        match tree[term] {
            Term::Int(n) => Tree::integer(n),
            Term::Literal(literal) => match self.state {
                Some(state) => self.value(state.as_value(&tree[term]).unwrap_or_default()),
                None => constant(&tree.literals[literal]),
            },
            // The grammar takes `l1` for a location, and `error(1)` and `call(1)` for terms that are under way.
            Term::Variable(x) if tree.spelling(x).strip_prefix('l').is_some_and(|it| it.parse::<u32>().is_ok()) => {
                either([self.name(x), Tree::node("<□>", [Tree::Unknown])])
            }
            Term::Call(f, ref es)
                if let (&Term::Variable(x), &[e]) = (&tree[f], &**es)
                    && matches!(tree.spelling(x), "error" | "call") =>
            {
                let others = [node("error(□)", vec![part(e)]), node("call(□,□)", vec![Tree::Unknown, part(e)])];
                either([node("□(□)", vec![first(f), self.parts(es)])].into_iter().chain(others))
            }
            Term::Variable(x) => self.name(x),
            Term::AddressOf(x, _) => node("&□", vec![self.name(x)]),
            Term::Unary(op, e) => unary(op, first(e)).at(tree.span(term)),
            Term::Binary(op, e1, e2) => node("□□□", vec![first(e1), Tree::constant(op.text()), part(e2)]),
            Term::Call(f, ref arguments) => node("□(□)", vec![first(f), self.parts(arguments)]),
            Term::Subscript { operands: [e1, e2], unfolded } => {
                either([node("□[□]", vec![part(e1), part(e2)]), part(unfolded)])
            }
            Term::List(ref elements) => node("[□]", vec![self.parts(elements)]),
            Term::Function(id) => node("fn(□)□do□end", self.function(id, Some(id))),
            Term::If(form, e, s1, s2) => {
                node(form.pick("if□then□else□", "if□do□else□end"), vec![first(e), part(s1), part(s2)])
            }
            Term::Match(form, ref m) => self.matching(form, m, first(m.subject), 0, None).at(tree.span(term)),
            Term::Throw(e) => node("throw□", vec![first(e)]),
            Term::TryElse(e, d) => node("try□else□", vec![first(e), part(d)]),
            Term::Skip => node("skip", vec![]),
            Term::Declare(keyword, x, e) => {
                node(["let□=□", "const□=□", "fn□=□"][keyword as usize], vec![self.name(x.symbol), first(e)])
            }
            Term::FnDef(f, id) => {
                let function = self.function(id, tree.functions[id].neighbour);
                node("fn□(□)□do□end", [vec![self.name(f.symbol)], function].concat())
            }
            Term::Assign(x, e) => {
                let plain = node("□=□", vec![self.name(x.symbol), first(e)]);
                match tree[e] {
                    Term::Binary(op, e1, e2) if self.is_ahead(e1) && tree.span(e1) == x.span => {
                        either([plain, node("□□=□", vec![part(e1), Tree::constant(op.text()), part(e2)])])
                    }
                    _ => plain,
                }
            }
            Term::AssignElement([a, i, e]) => element_assignment(&[part(a), part(i), part(e)]),
            Term::Scope(s) => node("do□end", vec![first(s)]),
            Term::While { condition, body, .. } => node("while□do□end", vec![part(condition), part(body)]),
            Term::Round(ref round) => {
                either([node("⦅□;□⦆", vec![part(round[0]), part(round[1])]), self.statements(round, None)])
            }
            Term::For { unfolded, .. } => self.for_loop(unfolded).unwrap_or(Tree::Unknown),
            Term::TryCatch(s, ref handlers) => node("trydo□end□", vec![first(s), self.catches(handlers)]),
            Term::Return(e) => node("return□", vec![first(e)]),
            Term::Break => node("break", vec![]),
            Term::Continue => node("continue", vec![]),
            Term::Discard(_) | Term::Block(_) => part(term),
            Term::Typed(ref typed) => part(typed.body),
        }
    }

    /// Whether the x of `x op= e` is still to be read. It is not while the rest of that assignment runs.
    fn is_ahead(self, x: TermId) -> bool {
        let tree = &self.program.tree;
        let is_assignment =
            |level: &state::Level<'_>| matches!(tree[level.source], Term::Assign(y, _) if y.span == tree.span(x));
        self.state
            .is_none_or(|state| state.source == x || !state.context.levels.iter().rev().take(64).any(is_assignment))
    }

    /// The `for` that Def-For has unfolded to this block, if one has.
    pub fn for_loop(self, unfolded: TermId) -> Option<Tree<'a>> {
        let tree = &self.program.tree;
        let pair = |block| if let Term::Block(both) = &tree[block] { <[_; 2]>::try_from(&**both).ok() } else { None };
        let declared = |term| if let Term::Declare(_, x, e) = tree[term] { Some((x.symbol, e)) } else { None };
        let Term::Scope(block) = tree[unfolded] else { return None };
        let [const_it, rounds] = pair(block)?;
        let (it, iterator) = declared(const_it).filter(|(it, _)| tree.spelling(*it).contains('#'))?;
        let (Term::Call(_, source), &Term::While { body, .. }) = (&tree[iterator], &tree[rounds]) else { return None };
        let [const_x, s] = pair(body)?;
        let (x, e, s) = (self.name(declared(const_x)?.0), self.part(*source.first()?), self.part(s));
        let exact = Tree::node("for□in□by□do□end", [x.clone(), e.clone(), self.name(it), s.clone()]);
        Some(either([exact.at(tree.span(unfolded)), Tree::node("for□in□do□end", [x, e, s])]))
    }

    /// The parameters, the captures and the body. The functions from `defined` on stand in a row with it.
    fn function(self, id: FunctionId, defined: Option<FunctionId>) -> Vec<Tree<'a>> {
        let functions = &self.program.tree.functions;
        let names = |names: &[Name]| list(names.iter().map(|x| self.name(x.symbol)).collect());
        let function = &functions[id];
        let captures = match &function.captures[..] {
            [] => Tree::constant(""),
            captures => Tree::node("[□]", [names(captures)]),
        };
        let row = std::iter::successors(defined, |&id| functions[id].neighbour).map_while(|id| functions[id].defines);
        let captures = match &row.collect::<Vec<_>>()[..] {
            [] => captures,
            row => either([Tree::node("□with(□)", [captures.clone(), names(row)]), captures]),
        };
        vec![names(&function.parameters), captures, self.part(function.body)]
    }

    /// A `match` from case `i` on. That has this `guard` by now, if one is given.
    pub fn matching(self, form: Form, m: &'a Match, subject: Tree<'a>, i: u32, guard: Option<Tree<'a>>) -> Tree<'a> {
        let parts = [subject, self.alias(m.name), self.cases(form, m, i, guard)];
        Tree::node(form.pick("match□as□□end", "match□as□□"), parts)
    }

    fn cases(self, form: Form, m: &'a Match, i: u32, guard: Option<Tree<'a>>) -> Tree<'a> {
        let (shape, test, body) = match m.case(i) {
            None => return Tree::constant(form.pick("", "end")),
            Some((Test::Pattern(p, _), body)) => (form.pick("case□=>□□", "case□do□end□"), self.pattern(p), body),
            Some((Test::Guard(g), body)) => {
                (form.pick("caseif□=>□□", "caseif□do□end□"), guard.unwrap_or_else(|| self.part(g)), body)
            }
        };
        Tree::node(shape, [test, self.part(body), Tree::later(move || self.cases(form, m, i + 1, None))])
    }

    pub fn catches(self, handlers: &'a [Handler]) -> Tree<'a> {
        let [first, others @ ..] = handlers else { return Tree::constant("") };
        let others = Tree::later(move || self.catches(others));
        Tree::node(
            "catch□as□do□end□",
            [self.pattern(first.pattern), self.alias(first.name), self.part(first.body), others],
        )
    }

    fn pattern(self, pattern: Pattern) -> Tree<'a> {
        match pattern {
            Pattern::Wildcard => Tree::constant("_"),
            Pattern::Literal(literal) => self.part(literal),
            Pattern::Type(named) => Tree::Name(named.name()),
            Pattern::OtherType(name) => self.name(name),
        }
    }

    pub fn value(self, v: Value) -> Tree<'a> {
        let Some(State { store, .. }) = self.state else { return Tree::Unknown };
        let angles = |inner| Tree::node("<□>", [inner]);
        match v {
            Value::Nil | Value::Unbound => Tree::constant("nil"),
            Value::True => Tree::constant("true"),
            Value::False => Tree::constant("false"),
            Value::Int(_) | Value::Big(_) => Tree::integer(store.as_integer(v).into_owned()),
            Value::Real(number) => real(number.get()),
            Value::String(text) => Tree::Literal(Token::String, Rc::from(&*store[text].text)),
            Value::List(list) => Tree::node("@□", [Tree::integer(store[list].number)]),
            Value::Ref(l) => angles(Tree::Location(store[l].number)),
            Value::Variable(l) => Tree::Location(store[l].number),
            Value::Builtin(builtin) => angles(Tree::Name(builtin.name())),
            Value::Error(error) => angles(Tree::Name(error.name())),
            Value::Range(range) => {
                let ends = [store[range].first, store[range].bound].map(|end| self.value(end));
                Tree::node(if store[range].includes_bound { "<□...□>" } else { "<□..<□>" }, ends)
            }
            Value::Iterator(cursor) => {
                let state::Cursor { source, position, number } = store[cursor];
                let (id, at, source) = (identity(number), Tree::integer(position), self.value(source));
                either([
                    Tree::node("<□of□>", [id.clone(), source.clone()]),
                    Tree::node("<□at□of□>", [id, at.clone(), source.clone()]),
                    Tree::node("<at□of□>", [at, source]),
                ])
            }
            Value::Closure(closure) => Tree::later(move || self.closure(closure)),
        }
    }

    fn closure(self, closure: Handle<state::Closure>) -> Tree<'a> {
        let Some(state) = self.state else { return Tree::Unknown };
        let state::Closure { function: id, number, .. } = state.store[closure];
        let function = &self.program.tree.functions[id];
        let named = function.name.map(|f| [self.name(f), Tree::node("□#□", [self.name(f), Tree::Unknown])]);
        let label = either([identity(number), Tree::constant("")].into_iter().chain(named.into_iter().flatten()));
        // Only `fn f(…) do … end` has its f within it.
        let is_statement = function.defines.is_some_and(|f| f.span.start > function.span.start);
        let parts =
            [vec![label.clone()], self.function(id, if is_statement { function.neighbour } else { Some(id) })].concat();
        let rho = self.rho(environment::of_closure(state, closure), 0);
        either([
            Tree::node("<fn□(□)□do□end,□>", parts.iter().cloned().chain([rho])),
            Tree::node("<fn□(□)□do□end>", parts),
            Tree::node("<fn□>", [label]),
        ])
    }

    /// A ρ from its bindings, latest first. So many calls are active in it.
    pub fn rho(self, bindings: impl Iterator<Item = (Symbol, Value)>, depth: usize) -> Tree<'a> {
        let visible = visible(bindings);
        let exact = Tree::Map(visible.iter().map(|&(x, binding)| (self.name(x), self.value(binding))).collect());
        either([exact, Tree::later(move || self.written_rho(&visible, depth))])
    }

    /// An answer cannot know the names with a `#`. And the document's ρc is all of ρ, so in a call it may have more.
    fn written_rho(self, visible: &[(Symbol, Value)], depth: usize) -> Tree<'a> {
        let (tree, mut entries) = (&self.program.tree, Vec::new());
        let mut lacks_it = visible.iter().all(|&(x, _)| tree.spelling(x) != "it");
        for &(x, binding) in visible {
            let value = self.value(binding);
            if tree.spelling(x).starts_with("it#") && std::mem::take(&mut lacks_it) {
                entries.push((Tree::Name("it"), optional(value.clone())));
            }
            entries.push((self.name(x), if tree.spelling(x).contains('#') { optional(value) } else { value }));
        }
        if let Some(state) = self.state.filter(|_| depth > 0) {
            let own: FxHashSet<Symbol> = visible.iter().map(|it| it.0).collect();
            let others = tree.symbols.all().filter(|x| !own.contains(x));
            let outer = others.filter_map(|x| Some((x, places::global_binding(state, depth, x)?)));
            entries.extend(outer.map(|(x, binding)| (self.name(x), optional(self.value(binding)))));
        }
        Tree::Map(entries.into())
    }

    /// The rule file keeps more in σ than a trace shows: reserved locations, and what has an identity.
    pub fn sigma(self, state: &'a State<'a>) -> Tree<'a> {
        let store = &state.store;
        let cells =
            store.cells.handles().map(|l| store[l]).filter(|cell| cell.number > 0).map(|cell| match cell.value {
                Value::Unbound => (Tree::Location(cell.number), optional(Tree::constant("undefined"))),
                v => (Tree::Location(cell.number), self.value(v)),
            });
        let lists = store.lists.handles().filter(|&list| store[list].number > 0).map(|list| {
            let items = &store[list].items;
            let elements = Tree::later(move || Tree::list(items.len(), move |index| self.value(items[index]), ""));
            (self.value(Value::List(list)), Tree::node("[□]", [elements]))
        });
        let closures = store.closures.handles().map(|closure| (store[closure].number, Tree::constant("nil")));
        let cursors = store.cursors.handles().map(|cursor| store[cursor]).map(|it| match it.source {
            Value::String(text) => (it.number, Tree::integer(store[text].text[..it.position].chars().count())),
            _ => (it.number, Tree::integer(it.position)),
        });
        let identities = closures.chain(cursors).filter(|it| it.0 > 0).map(|it| (identity(it.0), optional(it.1)));
        Tree::Map(cells.chain(lists).chain(identities).collect())
    }
}

/// The bindings that are not shadowed, without those of the first ρ.
pub fn visible(bindings: impl Iterator<Item = (Symbol, Value)>) -> Vec<(Symbol, Value)> {
    let mut seen = FxHashSet::default();
    bindings.filter(|&(x, binding)| seen.insert(x) && binding != first_binding(x)).collect()
}

fn constant<'a>(literal: &Literal) -> Tree<'a> {
    match literal {
        Literal::Nil | Literal::Typed(_) => Tree::constant("nil"),
        Literal::Bool(holds) => Tree::constant(if *holds { "true" } else { "false" }),
        Literal::Int(n) => Tree::integer(n.clone()),
        Literal::Real(number) => real(*number),
        Literal::String(text) => Tree::Literal(Token::String, text.as_str().into()),
    }
}

/// People write `-3` for the expression too.
pub fn unary(op: UnaryOp, operand: Tree<'_>) -> Tree<'_> {
    let mut operand = operand;
    while let (Tree::Later(make), UnaryOp::Minus) = (&operand, op) {
        operand = make();
    }
    let negative = match &operand {
        Tree::Integer(n) if op == UnaryOp::Minus => Some(Tree::integer(-n)),
        Tree::Literal(Token::Decimal, text) if op == UnaryOp::Minus => text.parse().ok().map(|it: f64| real(-it)),
        _ => None,
    };
    let sign = Tree::constant(if op == UnaryOp::Address { "&·" } else { op.text() });
    let operation = Tree::node("□□", [sign, operand]);
    negative.into_iter().fold(operation, |operation, negative| either([operation, negative]))
}

pub fn element_assignment<'a>(parts: &[Tree<'a>]) -> Tree<'a> {
    Tree::node("□=□", [Tree::node("□[□]", parts[..2].iter().cloned()), parts[2].clone()])
}
