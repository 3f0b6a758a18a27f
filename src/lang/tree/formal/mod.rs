//! Judgments as terms of `rules/tree.rules`, and the start of a run from such a term.

mod terms;

pub use terms::functions;

use super::ast::Expr;
use super::state::{Argument, Concluded, Judgment, Kind, Pointer, Sigma, State, Value};
use super::view::{self, judgments};
use crate::lang::rule_file::{self, Edit, Grammar, Notation, Written};
use crate::machine::{Detail, Ending, Side, Tree, View};
use crate::source::{Diagnostic, SourceFile, Sources};

/// The judgment that a trace shows: the one that has been concluded, or else the next.
pub fn judgment<'a>(state: &'a State<'a>, concluded: Option<Concluded>) -> Tree<'a> {
    let at_end = state.result().map(|v| Concluded { judgment: state.open[0], v, parent: 0 });
    let Some(Concluded { judgment, v, .. }) = concluded.or(at_end) else {
        return to_derive(state, judgments::next(state), sigma(state));
    };
    // The σ that a judgment began in is not kept. Without premises it is the one that it ends in.
    let first = if state.program.ast.operands(judgment.e).is_empty() { sigma(state) } else { Tree::Unknown };
    Tree::node("□⇓□", [input(state, &judgment, first), output(state, v)])
}

pub fn side<'a>(state: &'a State<'a>, side: Side) -> Tree<'a> {
    match side {
        Side::Left { open, .. } => to_derive(state, &state.open[open + 1], sigma(state)),
        // The earlier rounds of a loop end with it, and have other inputs.
        Side::Right => {
            Tree::node("□⇓□", [Tree::Unknown, state.concluded.map_or(Tree::Unknown, |it| output(state, it.v))])
        }
        Side::Next => {
            // Their premises choose the rule, and might give other values in a σ that has changed since.
            let chooses = matches!(state.program.ast[state.top().e], Expr::If(_) | Expr::DoWhile(_));
            to_derive(state, state.top(), if chooses && state.sigma.changes > 0 { Tree::Unknown } else { sigma(state) })
        }
    }
}

/// What the output of a run by the rule file means.
pub fn ending(grammar: &Grammar, outputs: &[rule_file::Term]) -> Ending {
    Ending::Value(outputs[0].children().first().map(|v| v.text(grammar, Detail::Full)))
}

/// A whole program, with its `let`s and functions, may stand as the expression. It is read as one name, so that `start`
/// finds its text.
pub fn respell(text: &str) -> Vec<Edit> {
    let mut edits = rule_file::subscripts(text, &['ℓ']);
    let whole = text.trim();
    let inner = whole.strip_prefix(['<', '⟨']).map_or(whole, |inner| inner.trim_end_matches(['>', '⟩']));
    let e = inner.split(',').next().unwrap_or_default().trim();
    let head = e.trim_start_matches(['(', ' ']).split_whitespace().next();
    if matches!(head, Some("let" | "Program" | "Function"))
        && let Some(start) = text.find(e)
    {
        edits.push((start..start + e.len(), "program"));
    }
    edits
}

/// `--state`: the text of the expression, which is checked as any program is, and the argument.
pub fn start(notation: &Notation, written: &Written, sources: &Sources) -> Result<(SourceFile, Argument), Diagnostic> {
    let (grammar, whole) = (notation.grammar(), &written.readings[0]);
    let text = |term: &rule_file::Term| term.text(grammar, Detail::Full);
    let is_left_out = |term: &rule_file::Term| matches!(term.kind, rule_file::Kind::Wildcard);
    let parts = whole.children().first().map_or(&[][..], |input| input.children());
    let Some([e, alpha, sigma]) = parts.first_chunk::<3>().filter(|[e, ..]| !is_left_out(e)) else {
        return Err(Diagnostic::error("expected an expression to start from").at(whole.span, ""));
    };
    let is_numbered = |name: &str| name.ends_with(char::is_numeric) && !name.ends_with('₀');
    let is_first = if sigma.constructor().is_some() { text(sigma) == "([], [])" } else { !is_numbered(&text(sigma)) };
    if !is_first {
        let error = Diagnostic::error("a run of the tree IR starts from σ₀ = ([], [])");
        return Err(error.at(sigma.span, "this is another σ"));
    }
    let argument = match is_left_out(alpha) && alpha.span == Default::default() || text(alpha) == "[]" {
        true => Argument::new(&[])?,
        false => Argument::parse(&text(alpha))
            .ok_or_else(|| Diagnostic::error("expected a value without pointers").at(alpha.span, ""))?,
    };
    let (file, start) = (sources.file_of(e.span), e.span.start as usize);
    Ok((SourceFile::part(&file.text[start - file.base..e.span.end as usize - file.base], start), argument))
}

fn to_derive<'a>(state: &'a State<'a>, judgment: &Judgment, sigma: Tree<'a>) -> Tree<'a> {
    Tree::node("□⇓□", [input(state, judgment, sigma), Tree::Unknown])
}

fn input<'a>(state: &'a State<'a>, judgment: &Judgment, sigma: Tree<'a>) -> Tree<'a> {
    Tree::node("⟨□,□,□⟩", [terms::expression(state.program, judgment.e), value(&state.sigma, judgment.alpha), sigma])
}

fn output<'a>(state: &'a State<'a>, v: Value) -> Tree<'a> {
    Tree::node("⟨□,□⟩", [value(&state.sigma, v), sigma(state)])
}

/// `(M, L)`, which is called σ₂ after two changes.
fn sigma<'a>(state: &'a State<'a>) -> Tree<'a> {
    let Sigma { m, l, .. } = &state.sigma;
    let block = move |block: u32| {
        let cell = move |offset| match m.address(Pointer { block, offset: offset as i64 }).and_then(|at| m.load(at)) {
            Some(v) => value(&state.sigma, v),
            None => Tree::constant("?"),
        };
        (Tree::Location(block.into()), Tree::node("⟨□⟩", [Tree::list(m.size(block), cell, "")]))
    };
    let memory = Tree::later(move || Tree::Map((0..m.blocks() as u32).map(block).collect()));
    let entry = move |index| match l.latest(usize::MAX).contains(&index) && !l.entry(index).contains('…') {
        true => logged(&mut l.entry(index)),
        false => Tree::Unknown,
    };
    let pair = Tree::node("(□,□)", [memory, Tree::node("[□]", [Tree::stack("", l.entries(), entry)])]);
    let name = View::text_of(Detail::Line, |view| view::numbered_sigma(state, view));
    let spelled_out = Tree::Called(name.replace('σ', "sigma").into(), pair.into());
    Tree::Called(name.into(), spelled_out.into())
}

fn value(sigma: &Sigma, v: Value) -> Tree<'_> {
    match v.kind() {
        Kind::Int(n) => Tree::integer(n),
        Kind::Bool(b) => truth(b),
        Kind::Pointer(Pointer { block, offset }) => pointer(block, offset),
        Kind::Tuple(tuple) => Tree::later(move || {
            Tree::node("[□]", [Tree::list(tuple.len, move |at| value(sigma, sigma.tuples.elements(tuple)[at]), "")])
        }),
    }
}

/// L keeps only the text of its values. This takes one from the start of such a text.
fn logged<'a>(text: &mut &'a str) -> Tree<'a> {
    if let Some(inside) = text.strip_prefix('[') {
        let mut elements = Vec::new();
        *text = inside;
        while !text.is_empty() && !text.starts_with(']') {
            elements.push(crate::source::nesting::ensure_stack(|| logged(text)));
            *text = text.trim_start_matches([',', ' ']);
        }
        *text = text.get(1..).unwrap_or_default();
        return Tree::node("[□]", [Tree::list(elements.len(), move |at| elements[at].clone(), "")]);
    }
    let word;
    (word, *text) = text.split_at(text.find([',', ']']).unwrap_or(text.len()));
    match word.strip_prefix('ℓ').map(|rest| rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()))) {
        Some((block, offset)) => pointer(block.parse().unwrap_or(0), offset.parse().unwrap_or(0)),
        None => word.parse::<i64>().map_or_else(|_| Tree::constant(word), Tree::integer),
    }
}

fn truth<'a>(b: bool) -> Tree<'a> {
    Tree::constant(if b { "true" } else { "false" })
}

fn pointer<'a>(block: u32, offset: i64) -> Tree<'a> {
    let location = Tree::Location(block.into());
    let moved =
        Tree::node(if offset < 0 { "□-□" } else { "□+□" }, [location.clone(), Tree::integer(offset.unsigned_abs())]);
    if offset == 0 { Tree::Either([location, moved].into()) } else { moved }
}
