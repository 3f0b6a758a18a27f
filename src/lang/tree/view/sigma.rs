//! The state σ = (M, L), and what the last step did to it.

use crate::lang::tree::ast::Expr;
use crate::lang::tree::state::{Concluded, Pointer, State, Value, text};
use crate::machine::{Detail, Part, Role, Shape, View};
use crate::source::text::counted;

static MEMORY: Part = Part { key: "memory", symbol: "M", shape: Shape::Map };
static LOG: Part = Part { key: "log", symbol: "L", shape: Shape::List };

/// What a step did to σ, or read from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    None,
    Loaded(Pointer),
    Stored(Pointer),
    Allocated(u32),
    Printed,
}

impl Effect {
    pub fn of(state: &State<'_>, Concluded { judgment, v, .. }: &Concluded) -> Self {
        match (state.program.ast[judgment.e], judgment.premises[0].and_then(Value::pointer), v.pointer()) {
            (Expr::Load(_), Some(p), _) => Self::Loaded(p),
            (Expr::Write(_), Some(p), _) => Self::Stored(p),
            (Expr::Alloc(..), _, Some(l)) => Self::Allocated(l.block),
            (Expr::Print(_), ..) => Self::Printed,
            _ => Self::None,
        }
    }
}

/// What the judgment of the last step does not show by itself: how σ changed, and what was read from it.
pub fn conditions(state: &State<'_>) -> Vec<String> {
    let Some(Concluded { judgment, v, .. }) = state.concluded else { return Vec::new() };
    let text = |v| text::short(&state.sigma, v);
    let sigma = || View::text_of(Detail::Line, |view| numbered_sigma(state, view));
    vec![match (state.program.ast[judgment.e], judgment.premises) {
        (Expr::Print(_), [Some(v), _]) => format!("{} = (M, L ++ {})", sigma(), text(v)),
        (Expr::Load(_), [Some(p), _]) => format!("M[{}] = {}", text(p), text(v)),
        (Expr::Write(_), [Some(p), Some(v)]) => format!("{} = (M[{} → {}], L)", sigma(), text(p), text(v)),
        (Expr::Alloc(..), [Some(n), _]) => {
            format!("{} = (M[{} → {}], L)", sigma(), text(v), counted(n.int().unwrap_or(0) as u64, "cell"))
        }
        (Expr::Div(_), [_, Some(v2)]) => format!("{} ≠ 0", text(v2)),
        _ => return Vec::new(),
    }]
}

/// `σ₃`: the state after three effects.
pub fn numbered_sigma(state: &State<'_>, view: &mut View) {
    view.put("σ");
    for digit in itoa::Buffer::new().format(state.sigma.changes).bytes() {
        view.put(["₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"][usize::from(digit - b'0')]);
    }
}

/// `(M, L)`. `near` are the values whose blocks are worth showing if there is room.
pub fn sigma(state: &State<'_>, effect: Effect, near: &[Value], view: &mut View) {
    if view.detail() == Detail::Brief {
        return numbered_sigma(state, view);
    }
    let is_roomy = matches!(view.detail(), Detail::Screen | Detail::Full);
    view.put("(");
    view.part(&MEMORY, |view| memory(state, effect, is_roomy.then_some(near), view));
    view.put(", ");
    view.part(&LOG, |view| {
        let l = &state.sigma.l;
        let is_new = effect == Effect::Printed;
        if l.entries() > 0 && !is_roomy && !is_new {
            return view.mark(Role::Elided(l.entries()), |view| view.put("L"));
        }
        view.put("[");
        view.some_of(l.entries(), l.latest(view.detail().entries()), ", ", |view, index| {
            view.mark(Role::Item, |view| {
                view.changed_if(is_new && index + 1 == l.entries(), |view| view.name(l.entry(index)))
            });
        });
        view.put("]");
    });
    view.put(")");
}

/// A line shows only the block that its step touched.
fn memory(state: &State<'_>, effect: Effect, near: Option<&[Value]>, view: &mut View) {
    let total = state.sigma.m.blocks();
    let touched = match effect {
        Effect::Loaded(p) | Effect::Stored(p) => Some(p.block as usize),
        Effect::Allocated(block) => Some(block as usize),
        Effect::None | Effect::Printed => None,
    };
    if total > 0 && near.is_none() && touched.is_none() {
        return view.mark(Role::Elided(total), |view| view.put("M"));
    }
    let entry = |view: &mut View, index: usize| block(state, index as u32, effect, view);
    view.put("[");
    match near {
        None => view.only(total, touched, ", ", entry),
        Some(near) => {
            let inside = near.iter().filter_map(|v| Some(state.sigma.tuples.elements(v.tuple()?)));
            let inside = inside.flat_map(|elements| elements.iter().copied().take(Detail::Screen.width()));
            let near = near.iter().copied().chain(inside);
            let wanted = touched.into_iter().chain(near.filter_map(|v| Some(v.pointer()?.block as usize)));
            view.some_of(total, view.pick(total, wanted), ", ", entry);
        }
    }
    view.put("]");
}

/// `ℓ0 ↦ ⟨1, 2, ?⟩`, where `?` is a cell that has not been written.
pub fn block(state: &State<'_>, block: u32, effect: Effect, view: &mut View) {
    let cells = state.sigma.m.size(block);
    let around = match effect {
        Effect::Loaded(p) | Effect::Stored(p) if p.block == block => p.offset as usize,
        _ => 0,
    };
    let contents = |view: &mut View| {
        view.put("⟨");
        view.some_of(cells, view.window(cells, around), ", ", |view, index| {
            let p = Pointer { block, offset: index as i64 };
            view.mark(Role::Item, |view| view.changed_if(effect == Effect::Stored(p), |view| cell(state, p, view)));
        });
        view.put("⟩");
    };
    view.changed_if(effect == Effect::Allocated(block), |view| {
        view.entry(Some(block.into()), |view| text::write_pointer(Pointer { block, offset: 0 }, view), contents);
    });
}

pub fn cell(state: &State<'_>, p: Pointer, view: &mut View) {
    let m = &state.sigma.m;
    match m.address(p).and_then(|address| m.load(address)) {
        Some(v) => text::write(&state.sigma, v, view),
        None => view.put("?"),
    }
}
