//! The judgments that are open in a state, for traces and derivations.

use super::term::term;
use super::values::{sigma, value};
use super::{Effect, conditions};
use crate::lang::tree::ast::{Binary, Expr, Order, Unary};
use crate::lang::tree::code::{Op, Position, Site};
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::{Activation, State};
use crate::lang::tree::value::Value;
use crate::machine::{Deriver, Fired, Machine};
use crate::view::{Part, Role, Shape, View};

static EXPR: Part = Part { key: "expr", symbol: "e", shape: Shape::Term };
static ARG: Part = Part { key: "arg", symbol: "α", shape: Shape::Term };
static VALUE: Part = Part { key: "value", symbol: "v", shape: Shape::Term };

/// An open judgment.
#[derive(Clone, Copy)]
pub struct Judgment {
    pub site: Site,
    /// How many units wait for its own.
    level: usize,
    /// Where its value will be on the stack.
    pub base: usize,
    /// Where its α is on the stack, and that α.
    pub alpha_slot: usize,
    pub alpha: Value,
    /// Whether it is a loop past its first round.
    is_again: bool,
}

impl State<'_> {
    pub fn activation(&self, level: usize) -> &Activation {
        self.waiting.get(level).unwrap_or(&self.unit)
    }
}

impl Judgment {
    /// The one that the next step concludes.
    pub fn next(state: &State<'_>) -> Self {
        Self::at(state, state.pc, state.waiting.len())
    }

    /// The one that the operation at `pc` works for.
    pub fn at(state: &State<'_>, pc: usize, level: usize) -> Self {
        // A term that has yet to be entered has put nothing on the stack.
        let has_begun = level > 0 && !matches!(state.program.code.ops[pc], Op::EnterShared { .. });
        Self::new(state, *state.program.code.site(pc), level, has_begun)
    }

    fn new(state: &State<'_>, site: Site, level: usize, has_begun: bool) -> Self {
        let unit = state.activation(level);
        let base = if level == 0 { 1 } else { (unit.base + site.height) as usize };
        let alpha_slot = if level == 0 { 0 } else { unit.slot_of(site.alpha) };
        let is_loop = site.position != Position::LoopInput && matches!(state.program.ast[site.e], Expr::DoWhile(_));
        let is_again = is_loop && has_begun && state.values()[base] == true.into();
        Self { site, level, base, alpha_slot, alpha: state.values()[alpha_slot], is_again }
    }

    /// The judgment that this is a premise of, and whether the two began together.
    fn parent(&self, state: &State<'_>) -> Option<(Self, bool)> {
        let (code, mut site, mut level) = (&state.program.code, self.site, self.level);
        while site.position == Position::Body {
            let entered_at = state.activation(level).entered_at as usize;
            level = level.checked_sub(1).filter(|&level| level > 0)?;
            if let Op::EnterFunction { .. } = code.ops[entered_at] {
                return Some((Self::at(state, entered_at, level), false));
            }
            site = *code.site(entered_at);
        }
        let together = site.position != Position::Later && !self.is_again;
        Some((Self::new(state, code.sites[site.parent as usize], level, true), together))
    }

    /// The rule that it holds by if it holds at all. That of an `If` or a loop depends on the premises.
    pub fn rule(&self, state: &State<'_>) -> Option<Rule> {
        Some(match state.program.ast[self.site.e] {
            _ if self.site.position == Position::LoopInput => Rule::Arg,
            Expr::If(_) | Expr::DoWhile(_) => return None,
            Expr::Arg(_) => Rule::Arg,
            Expr::Int(_) => Rule::Int,
            Expr::Bool(_) => Rule::Bool,
            Expr::Empty => Rule::Empty,
            Expr::Binary(Binary::Add, _) => Rule::Add,
            Expr::Binary(Binary::Sub, _) => Rule::Sub,
            Expr::Binary(Binary::Mul, _) => Rule::Mul,
            Expr::Binary(Binary::LessThan, _) => Rule::LessThan,
            Expr::Binary(Binary::And, _) => Rule::And,
            Expr::Binary(Binary::Or, _) => Rule::Or,
            Expr::Binary(Binary::Write, _) => Rule::Store,
            Expr::Binary(Binary::PtrAdd, _) => Rule::PtrAdd,
            Expr::Binary(Binary::Div, _) => Rule::Div,
            Expr::Binary(Binary::Eq, _) => Rule::Eq,
            Expr::Binary(Binary::GreaterThan, _) => Rule::GreaterThan,
            Expr::Unary(Unary::Not, _) => Rule::Not,
            Expr::Unary(Unary::Print, _) => Rule::Print,
            Expr::Unary(Unary::Load, _) => Rule::Load,
            Expr::Get(..) => Rule::Get,
            Expr::Alloc(..) => Rule::Alloc,
            Expr::Call(..) => Rule::Call,
            Expr::Single(_) => Rule::Single,
            Expr::Concat(Order::Sequential, _) => Rule::ConcatSeq,
            Expr::Concat(Order::Parallel, _) => Rule::ConcatPar,
            Expr::Concat(Order::Reversed, _) => Rule::ConcatRev,
            Expr::Switch { .. } => Rule::Switch,
            Expr::Let(_) => Rule::Let,
            Expr::Assume(..) => Rule::Assume,
        })
    }

    fn open(&self, state: &State<'_>, deriver: &mut dyn Deriver, left: &dyn Fn(&mut View)) {
        deriver.open("⇓", left);
        self.rule(state).into_iter().for_each(|rule| deriver.expect(rule.into()));
    }

    /// `⟨e, α, `
    fn write_start(&self, state: &State<'_>, view: &mut View) {
        view.put("⟨");
        view.part(&EXPR, |view| match self.site.position {
            Position::LoopInput => view.put("Arg"),
            _ => term(state.program, self.site.e, self.is_again && !state.program.is_as_printed, view),
        });
        view.put(", ");
        view.column();
        view.part(&ARG, |view| value(state, self.alpha, view));
        view.put(", ");
    }

    /// `⟨e, α, σ⟩`, if it begins in this state.
    fn write_left(&self, state: &State<'_>, view: &mut View) {
        self.write_start(state, view);
        sigma(state, Effect::None, &[self.alpha], view);
        view.put("⟩");
    }
}

/// The judgments that begin with the next step, innermost first: an axiom, and those that wait for it first of all.
fn beginning(state: &State<'_>) -> impl Iterator<Item = Judgment> {
    let is_axiom = matches!(state.op(), Op::Arg { .. } | Op::UnitArg | Op::Int(_) | Op::Bool(_) | Op::Empty);
    std::iter::successors(is_axiom.then(|| Judgment::next(state)), |judgment| {
        judgment.parent(state).filter(|&(_, together)| together).map(|(parent, _)| parent)
    })
}

/// `⟨v, σ′⟩`
fn write_right(state: &State<'_>, v: Value, fired: Option<&Fired<State<'_>>>, view: &mut View) {
    view.put("⟨");
    view.part(&VALUE, |view| value(state, v, view));
    view.put(", ");
    let alpha = fired.map_or(v, |fired| fired.focus.judgment.alpha);
    sigma(state, Effect::of(state, fired), &[v, alpha], view);
    view.put("⟩");
}

/// The judgment that the last step concluded, or else the one that is worked on next. The σ that a judgment began in
/// is not kept, so once it has premises that stands as a letter.
pub fn state(state: &State<'_>, fired: Option<&Fired<State<'_>>>, view: &mut View) {
    let (judgment, v) = match fired {
        Some(Fired { rule, focus }) if *rule != Rule::DoWhileTrue => (focus.judgment, focus.value(state)),
        _ if state.is_final() => (Judgment::next(state), state.values()[1]),
        _ => {
            let judgment = beginning(state).last().unwrap_or_else(|| Judgment::next(state));
            view.mark(Role::Redex, |view| judgment.write_left(state, view));
            view.column();
            return view.put(" ⇓ ?");
        }
    };
    judgment.write_start(state, view);
    view.put("σ⟩");
    view.column();
    view.put(" ⇓ ");
    write_right(state, v, fired, view);
}

pub fn derive_before(state: &State<'_>, deriver: &mut dyn Deriver) {
    let mut new = beginning(state);
    // The axiom is kept apart, since most steps begin no more than that and then need no list.
    let (axiom, outer): (_, Vec<Judgment>) = (new.next(), new.collect());
    if deriver.open_judgments() == 0 {
        open_earlier(state, outer.last().copied().or(axiom), deriver);
    }
    for judgment in outer.iter().rev().chain(&axiom) {
        judgment.open(state, deriver, &|view| judgment.write_left(state, view));
    }
}

/// How many of the judgments that began before `--from` are shown.
const MOST_EARLIER: usize = 1 << 16;

/// Opens the judgments around `new`, for a derivation that starts in the middle of a run.
fn open_earlier(state: &State<'_>, new: Option<Judgment>, deriver: &mut dyn Deriver) {
    let parent = |judgment: &Judgment| judgment.parent(state).map(|(parent, _)| parent);
    let earlier = std::iter::successors(new.map_or(Some(Judgment::next(state)), |new| parent(&new)), parent);
    let innermost: Vec<Judgment> = earlier.clone().take(MOST_EARLIER).collect();
    earlier.skip(MOST_EARLIER).for_each(|_| deriver.open("⇓", &|view| view.put("…")));
    for judgment in innermost.iter().rev() {
        judgment.open(state, deriver, &|view| {
            judgment.write_start(state, view);
            view.put("σ⟩");
        });
    }
}

pub fn derive_after(state: &State<'_>, fired: &Fired<State<'_>>, deriver: &mut dyn Deriver) {
    let site = fired.focus.judgment.site;
    match fired.rule {
        Rule::DoWhileTrue => deriver.continue_as(fired.rule.into()),
        rule => {
            let right = |view: &mut View| write_right(state, fired.focus.value(state), Some(fired), view);
            deriver.close(rule.into(), &right, &|| conditions(state, fired));
            // A condition that has been derived decides the rule of its `If`.
            if let Position::First = site.position
                && let Expr::If(_) = state.program.ast[state.program.code.sites[site.parent as usize].e]
                && let Ok(c) = fired.focus.value(state).bool()
            {
                deriver.expect(if c { Rule::IfTrue } else { Rule::IfFalse }.into());
            }
        }
    }
}
