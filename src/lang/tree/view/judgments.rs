//! The judgments of a state, for traces and derivations.

use super::sigma::{Effect, conditions, sigma};
use super::term::term;
use crate::lang::tree::ast::Expr;
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::{Concluded, Judgment, State, text};
use crate::lang::tree::step::Pending;
use crate::machine::{Deriver, Part, Role, Shape, View};

static EXPR: Part = Part { key: "expr", symbol: "e", shape: Shape::Term };
static ARG: Part = Part { key: "arg", symbol: "α", shape: Shape::Term };
static VALUE: Part = Part { key: "value", symbol: "v", shape: Shape::Term };

/// How many of the judgments that began before `--from` are shown.
const MAX_EARLIER: usize = 1 << 16;

/// `⟨e, α, `
fn write_start(state: &State<'_>, judgment: &Judgment, view: &mut View) {
    view.put("⟨");
    view.part(&EXPR, |view| term(state.program, judgment.e, view));
    view.put(", ");
    view.column();
    view.part(&ARG, |view| text::write(&state.sigma, judgment.alpha, view));
    view.put(", ");
}

/// `⟨e, α, σ⟩`, for a judgment that begins in this state.
fn write_left(state: &State<'_>, judgment: &Judgment, view: &mut View) {
    write_start(state, judgment, view);
    sigma(state, Effect::None, &[judgment.alpha], view);
    view.put("⟩");
}

/// `⟨v, σ′⟩`
fn write_right(state: &State<'_>, concluded: &Concluded, effect: Effect, view: &mut View) {
    view.put("⟨");
    view.part(&VALUE, |view| text::write(&state.sigma, concluded.v, view));
    view.put(", ");
    sigma(state, effect, &[concluded.v, concluded.judgment.alpha], view);
    view.put("⟩");
}

/// Where in `state.open` the judgments start that begin with the next step: an axiom, and those that wait for it first
/// of all. If the next step is no axiom, there are none.
fn first_beginning(state: &State<'_>) -> usize {
    let mut first = state.open.len();
    if first == 1 || !state.program.ast.operands(state.top().e).is_empty() {
        return first;
    }
    while first > 1 && !state.open[first - 1].has_premises() {
        first -= 1;
        if state.open[first].is_later_round {
            break;
        }
    }
    first
}

/// The outermost judgment that begins with the next step, or else the one that it works on.
pub fn next<'s>(state: &'s State<'_>) -> &'s Judgment {
    state.open.get(first_beginning(state)).unwrap_or(state.top())
}

/// The judgment that the last step concluded, or else the one that is worked on next. The σ that a judgment began in
/// is not kept, so once it has premises that stands as a letter.
pub fn state(state: &State<'_>, concluded: Option<Concluded>, view: &mut View) {
    let (concluded, effect) = match (concluded, state.result()) {
        (Some(concluded), _) => (concluded, Effect::of(state, &concluded)),
        (None, Some(v)) => (Concluded { judgment: state.open[0], v, parent: 0 }, Effect::None),
        (None, None) => {
            view.mark(Role::Redex, |view| write_left(state, next(state), view));
            view.column();
            return view.put(" ⇓ ?");
        }
    };
    write_start(state, &concluded.judgment, view);
    view.put("σ⟩");
    view.column();
    view.put(" ⇓ ");
    write_right(state, &concluded, effect, view);
}

pub fn derive_before(state: &State<'_>, deriver: &mut dyn Deriver) {
    let first = first_beginning(state);
    if deriver.open_judgments() == 0 {
        // The derivation starts in the middle of a run.
        for index in 1..first {
            let judgment = &state.open[index];
            if first - index > MAX_EARLIER {
                deriver.open("⇓", &|view| view.put("…"));
                continue;
            }
            open(state, judgment, deriver, &|view| {
                write_start(state, judgment, view);
                view.put("σ⟩");
            });
        }
    }
    for judgment in &state.open[first..] {
        open(state, judgment, deriver, &|view| write_left(state, judgment, view));
    }
}

/// The rule of an `If` or a loop depends on its premises, so it is not known yet.
fn open(state: &State<'_>, judgment: &Judgment, deriver: &mut dyn Deriver, left: &dyn Fn(&mut View)) {
    deriver.open("⇓", left);
    if let (Some(rule), _) = state.look_at(&Judgment { premises: [None; 2], ..*judgment }) {
        deriver.expect(rule.into());
    }
}

pub fn derive_after(state: &State<'_>, rule: Rule, deriver: &mut dyn Deriver) {
    let Some(concluded) = &state.concluded else { return deriver.continue_as(rule.into()) };
    let right = |view: &mut View| write_right(state, concluded, Effect::of(state, concluded), view);
    deriver.close(rule.into(), &right, &|| conditions(state));
    // A condition that has been derived decides the rule of its `If`.
    let parent = &state.open[concluded.parent];
    if concluded.parent > 0
        && let Expr::If(_) = state.program.ast[parent.e]
        && let (Some(rule), Err(Pending::Premise(_))) = state.look_at(parent)
    {
        deriver.expect(rule.into());
    }
}
