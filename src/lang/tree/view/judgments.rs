//! The judgments that are open in a state, for traces and derivations.

use super::term::term;
use super::values::{Held, sigma};
use super::{Effect, Focus, conditions};
use crate::lang::tree::ast::{Binary, Expr, Order, Unary};
use crate::lang::tree::code::{Loop, Op, Position, Site};
use crate::lang::tree::rules::Rule;
use crate::lang::tree::state::{Activation, State};
use crate::machine::{Deriver, Fired, Part, Role, Shape, View};

static EXPR: Part = Part { key: "expr", symbol: "e", shape: Shape::Term };
static ARG: Part = Part { key: "arg", symbol: "α", shape: Shape::Term };
static VALUE: Part = Part { key: "value", symbol: "v", shape: Shape::Term };

/// An open judgment.
#[derive(Clone, Copy)]
pub struct Judgment {
    pub site: Site,
    /// How many units wait for its own.
    level: usize,
    /// Where the slots of that unit start.
    pub base: u32,
    pub of_loop: Option<Loop>,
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
        Self::new(state, state.origin().site, state.waiting.len())
    }

    /// The one that waits for the unit of this level.
    pub fn entering(state: &State<'_>, level: usize) -> Self {
        Self::new(state, state.program.code.origins[state.activation(level).entered_at as usize].site, level - 1)
    }

    fn new(state: &State<'_>, id: u32, level: usize) -> Self {
        let (code, base) = (&state.program.code, state.activation(level).base);
        let site = code.sites[id as usize];
        let is_loop = level > 0 && matches!(state.program.ast[site.e], Expr::DoWhile(_));
        let of_loop = is_loop.then(|| code.loops.get(&id).copied()).flatten();
        let is_again = of_loop.is_some() && state.stack[(base + site.height) as usize] == true.into();
        Self { site, level, base, of_loop, is_again }
    }

    pub fn alpha(&self, state: &State<'_>) -> Held {
        let carried = self.of_loop.filter(|_| self.is_again).map(|values| values.carried);
        Held::at(state, self.base, carried.unwrap_or(self.site.alpha))
    }

    /// The judgment that this is a premise of, and whether the two began together.
    fn parent(&self, state: &State<'_>) -> Option<(Self, bool)> {
        let mut judgment = *self;
        while judgment.site.position == Position::Body {
            let entered_at = state.activation(judgment.level).entered_at as usize;
            judgment = (judgment.level > 1).then(|| Self::entering(state, judgment.level))?;
            if let Op::Enter { is_call: true, .. } = state.program.code.actions[entered_at].op {
                return Some((judgment, false));
            }
        }
        let together = judgment.site.position != Position::Later && !self.is_again;
        Some((Self::new(state, judgment.site.parent, judgment.level), together))
    }

    /// Whether its value is the α′ of a `Let`, a call or a loop.
    fn gives_alpha(&self, state: &State<'_>) -> bool {
        let parent = state.program.code.sites[self.site.parent as usize].e;
        self.site.position == Position::First
            && matches!(state.program.ast[parent], Expr::Let(_) | Expr::Call(..) | Expr::DoWhile(_))
    }

    /// The same, also through the use of a shared term.
    pub fn binds(&self, state: &State<'_>) -> bool {
        let is_shared = self.site.position == Position::Body && self.level > 1;
        let entered_at = state.activation(self.level).entered_at as usize;
        match state.program.code.actions[entered_at].op {
            Op::Enter { is_call: false, .. } if is_shared => Self::entering(state, self.level).gives_alpha(state),
            _ => self.gives_alpha(state),
        }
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
    fn write_start(&self, state: &State<'_>, alpha: &Held, view: &mut View) {
        view.put("⟨");
        view.part(&EXPR, |view| match self.site.position {
            Position::LoopInput => view.put("Arg"),
            _ => term(state.program, self.site.e, self.is_again && !state.program.is_as_printed, view),
        });
        view.put(", ");
        view.column();
        view.part(&ARG, |view| alpha.write(state, view));
        view.put(", ");
    }

    /// `⟨e, α, σ⟩`, if it begins in this state.
    fn write_left(&self, state: &State<'_>, view: &mut View) {
        let alpha = self.alpha(state);
        self.write_start(state, &alpha, view);
        sigma(state, Effect::None, &[&alpha], view);
        view.put("⟩");
    }
}

/// The judgments that begin with the next step, innermost first: an axiom, and those that wait for it first of all.
fn beginning(state: &State<'_>) -> impl Iterator<Item = Judgment> {
    let is_axiom = matches!(state.next_rule(), Some(Rule::Arg | Rule::Int | Rule::Bool | Rule::Empty));
    std::iter::successors(is_axiom.then(|| Judgment::next(state)), |judgment| {
        judgment.parent(state).filter(|&(_, together)| together).map(|(parent, _)| parent)
    })
}

/// `⟨v, σ′⟩`
fn write_right(state: &State<'_>, v: &Held, fired: Option<&Fired<State<'_>>>, view: &mut View) {
    view.put("⟨");
    view.part(&VALUE, |view| v.write(state, view));
    view.put(", ");
    let alpha = fired.map_or(v, |fired| &fired.redex.alpha);
    sigma(state, Effect::of(state, fired), &[v, alpha], view);
    view.put("⟩");
}

/// The judgment that the last step concluded, or else the one that is worked on next. The σ that a judgment began in
/// is not kept, so once it has premises that stands as a letter.
pub fn state(state: &State<'_>, fired: Option<&Fired<State<'_>>>, view: &mut View) {
    let (focus, v) = match (fired, state.result()) {
        (Some(Fired { rule, redex: focus }), _) if *rule != Rule::DoWhileTrue => (focus, focus.value(state)),
        (_, Some(v)) => (&Focus::of(state), Held::Whole(v)),
        _ => {
            let judgment = beginning(state).last().unwrap_or_else(|| Judgment::next(state));
            view.mark(Role::Redex, |view| judgment.write_left(state, view));
            view.column();
            return view.put(" ⇓ ?");
        }
    };
    focus.judgment.write_start(state, &focus.alpha, view);
    view.put("σ⟩");
    view.column();
    view.put(" ⇓ ");
    write_right(state, &v, fired, view);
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
const MAX_EARLIER: usize = 1 << 16;

/// Opens the judgments around `new`, for a derivation that starts in the middle of a run.
fn open_earlier(state: &State<'_>, new: Option<Judgment>, deriver: &mut dyn Deriver) {
    let parent = |judgment: &Judgment| judgment.parent(state).map(|(parent, _)| parent);
    let earlier = std::iter::successors(new.map_or(Some(Judgment::next(state)), |new| parent(&new)), parent);
    let innermost: Vec<Judgment> = earlier.clone().take(MAX_EARLIER).collect();
    earlier.skip(MAX_EARLIER).for_each(|_| deriver.open("⇓", &|view| view.put("…")));
    for judgment in innermost.iter().rev() {
        judgment.open(state, deriver, &|view| {
            judgment.write_start(state, &judgment.alpha(state), view);
            view.put("σ⟩");
        });
    }
}

pub fn derive_after(state: &State<'_>, fired: &Fired<State<'_>>, deriver: &mut dyn Deriver) {
    let site = fired.redex.judgment.site;
    match fired.rule {
        Rule::DoWhileTrue => deriver.continue_as(fired.rule.into()),
        rule => {
            let right = |view: &mut View| write_right(state, &fired.redex.value(state), Some(fired), view);
            deriver.close(rule.into(), &right, &|| conditions(state, fired));
            // A condition that has been derived decides the rule of its `If`.
            if let Position::First = site.position
                && let Expr::If(_) = state.program.ast[state.program.code.sites[site.parent as usize].e]
                && let Some(Ok(c)) = fired.redex.value(state).whole().map(|c| c.bool())
            {
                deriver.expect(if c { Rule::IfTrue } else { Rule::IfFalse }.into());
            }
        }
    }
}
