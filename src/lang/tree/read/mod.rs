//! Judgments as people write them, and whether one is the real one.

mod expression;
mod values;

use super::state::{Argument, Concluded, Judgment, State, Value, text};
use super::view::{self, Effect, judgments};
use crate::machine::written::{Difference, Form, Normalised, Renaming, Side, TermId, Typed, Written};
use crate::machine::{Detail, View};
use crate::source::{Diagnostic, SourceFile};

const EXPRESSION: &str = "the expression";
const ARGUMENT: &str = "the argument α";
const FIRST_STATE: &str = "the state σ on the left";
const VALUE: &str = "the value";
const LAST_STATE: &str = "the state σ on the right";

/// What `...` is to the lexer.
const ANY: &str = "$$$";

/// The parts of `⟨e, α, σ⟩` and of `⟨v, σ′⟩`, as far as they are written.
fn sides(text: Typed<'_>) -> Result<[Vec<Typed<'_>>; 2], Diagnostic> {
    let (left, right) = text.split_once(&["⇓", "=>"]).unwrap_or((text, text.before(0)));
    let left = match left.inside_angles() {
        Some(inside) => inside.split(&[","]),
        None if left.is_ellipsis() => Vec::new(),
        None => return Err(left.expected("`<e, α, σ>`")),
    };
    let right = match right.inside_angles() {
        Some(inside) => inside.split(&[","]),
        None if right.is_empty() || right.is_one_of(&["?"]) => Vec::new(),
        None => vec![right],
    };
    match left.get(3).or(right.get(2)) {
        Some(extra) => Err(extra.expected("the end of `<e, α, σ>` or `<v, σ>`")),
        None => Ok([left, right]),
    }
}

pub fn judgment(text: Typed<'_>) -> Result<Written, Diagnostic> {
    let mut written = Written::default();
    let [left, right] = sides(text)?;
    let names = [EXPRESSION, ARGUMENT, FIRST_STATE].into_iter().zip(left);
    for (name, text) in names.chain([VALUE, LAST_STATE].into_iter().zip(right)) {
        let term = part(name, text, &mut written)?;
        written.parts.push((name, term));
    }
    Ok(written)
}

fn part(name: &str, text: Typed<'_>, written: &mut Written) -> Result<TermId, Diagnostic> {
    match name {
        EXPRESSION => expression::read(text, written),
        ARGUMENT | VALUE => values::value(text, written),
        _ => values::sigma(text, written),
    }
}

/// The expression and the argument of a judgment that a run starts from.
pub fn start(text: Typed<'_>) -> Result<(SourceFile, Argument), Diagnostic> {
    let [left, _] = sides(text)?;
    let e = *left.first().ok_or_else(|| text.expected("an expression to start from"))?;
    if let Some(sigma) = left.get(2).filter(|sigma| !values::is_first_sigma(**sigma)) {
        return Err(
            Diagnostic::error("a run of the tree IR starts from σ₀ = ([], [])").at(sigma.span(), "this is another σ")
        );
    }
    let argument = match left.get(1) {
        Some(alpha) => Argument::parse(alpha.text).ok_or_else(|| alpha.expected("a value without pointers"))?,
        None => Argument::new(&[])?,
    };
    Ok((SourceFile::part(e.text, e.span().start as usize), argument))
}

/// Compares with the judgment that a trace shows: the one that has been concluded, or else the next.
pub fn compare(
    state: &State<'_>,
    concluded: Option<Concluded>,
    written: &Written,
    renaming: &mut Renaming,
) -> Result<(), Difference> {
    let mut comparison = Comparison { state, written, renaming };
    let at_end = state.result().map(|v| Concluded { judgment: state.open[0], v, parent: 0 });
    let Some(concluded) = concluded.or(at_end) else {
        comparison.left(judgments::next(state))?;
        comparison.sigma(FIRST_STATE)?;
        return match written.part(VALUE).filter(|&v| written[v].form != Form::Any) {
            Some(v) => Err(Difference::should_be(VALUE, written[v].span, "?")),
            None => Ok(()),
        };
    };
    comparison.left(&concluded.judgment)?;
    // The σ that a judgment began in is not kept. Without premises it is the one that it ends in.
    if state.program.ast.operands(concluded.judgment.e).is_empty() {
        comparison.sigma(FIRST_STATE)?;
    }
    comparison.right(concluded.v)
}

pub fn compare_side(
    state: &State<'_>,
    side: Side,
    written: &Written,
    renaming: &mut Renaming,
) -> Result<(), Difference> {
    let mut comparison = Comparison { state, written, renaming };
    match (side, state.concluded) {
        (Side::Left(outer), _) => {
            comparison.left(&state.open[outer + 1])?;
            comparison.sigma(FIRST_STATE)
        }
        (Side::Right, Some(concluded)) => comparison.right(concluded.v),
        (Side::Right, None) => Ok(()),
    }
}

struct Comparison<'a, 'p> {
    state: &'a State<'p>,
    written: &'a Written,
    renaming: &'a mut Renaming,
}

impl Comparison<'_, '_> {
    fn left(&mut self, judgment: &Judgment) -> Result<(), Difference> {
        if let Some(e) = self.written.part(EXPRESSION) {
            expression::compare(self.state.program, self.written, e, judgment.e)?;
        }
        self.value(ARGUMENT, judgment.alpha)
    }

    fn right(&mut self, v: Value) -> Result<(), Difference> {
        self.value(VALUE, v)?;
        self.sigma(LAST_STATE)
    }

    fn value(&mut self, name: &'static str, v: Value) -> Result<(), Difference> {
        let state = self.state;
        self.printed(name, |view| text::write(&state.sigma, v, view))
    }

    fn sigma(&mut self, name: &'static str) -> Result<(), Difference> {
        let state = self.state;
        match self.written.part(name).and_then(|sigma| self.written[sigma].label()) {
            Some(values::PAIR) => self.printed(name, |view| view::sigma(state, Effect::None, &[], view)),
            _ => self.printed(name, |view| view::numbered_sigma(state, view)),
        }
    }

    /// Compares a part, if it is written, with what `describe` prints.
    fn printed(&mut self, name: &'static str, describe: impl FnOnce(&mut View)) -> Result<(), Difference> {
        let Some(term) = self.written.part(name).filter(|&term| self.written[term].form != Form::Any) else {
            return Ok(());
        };
        let text = Normalised::new(&View::text_of(Detail::Full, describe), 0);
        let mut real = Written::default();
        match part(name, text.typed(), &mut real) {
            Ok(real_term) => self.written.compare_term(name, term, (&real, real_term), text.typed(), self.renaming),
            Err(_) => Err(Difference::should_be(name, self.written[term].span, text.typed().text)),
        }
    }
}
