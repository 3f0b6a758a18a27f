//! Terms in Figure 1's spelling. `Arg` goes without its type, and a term that `let` has named goes by its name.
//!
//! A term that is too wide loses its deepest parts first, so that its shape can still be seen.

use crate::lang::tree::ast::{Ast, Callee, Expr, ExprId};
use crate::lang::tree::state::{Program, Width};
use crate::machine::{Detail, View};
use crate::source::arena::index_of;
use crate::source::nesting::ensure_stack;

/// Enough for two or three levels of a term, and narrow enough for a column of a trace.
const ROOM_IN_A_LINE: usize = 50;
/// Even `--full` stops here: shared lists let a short file spell a term of 2⁶⁰ nodes.
const WIDEST: usize = crate::source::MAX_SOURCE_BYTES;

pub fn term(program: &Program, e: ExprId, view: &mut View) {
    let printer = Printer { ast: &program.ast, widths: program.widths.get_or_init(|| widths(&program.ast)) };
    let room =
        if matches!(view.detail(), Detail::Brief | Detail::Line) { ROOM_IN_A_LINE } else { view.detail().width() };
    view.bounded(room.saturating_mul(2).min(WIDEST), |view| printer.term(e, room, view));
}

/// What stands before the operands.
fn head(ast: &Ast, e: ExprId, view: &mut View) {
    view.put(ast[e].constructor());
    match ast[e] {
        Expr::Int(n) => {
            view.put(" ");
            view.number(n);
        }
        Expr::Bool(b) => view.put(if b { " True" } else { " False" }),
        Expr::ScopedArg(scope, _) => [" ", scope.name()].into_iter().for_each(|text| view.put(text)),
        Expr::Concat(order, _) => [" ", order.name()].into_iter().for_each(|text| view.put(text)),
        Expr::Assume(assumption, _) => [" (", assumption.name(), " …)"].into_iter().for_each(|text| view.put(text)),
        Expr::Call(callee, _) => {
            view.put(" ");
            view.name(ast.function(callee).and_then(|function| function.name.as_deref()).unwrap_or("(Function …)"));
        }
        _ => {}
    }
}

/// What stands after them.
fn tail(ast: &Ast, e: ExprId, view: &mut View) {
    match ast[e] {
        Expr::Get(_, i) => {
            view.put(" ");
            view.number(i);
        }
        Expr::Alloc(_, t) => {
            view.put(" ");
            view.bounded(Detail::Screen.width(), |view| ast.types.write(t, view));
        }
        _ => {}
    }
}

fn widths(ast: &Ast) -> Vec<Width> {
    let mut widths: Vec<Width> = Vec::with_capacity(ast.exprs.nodes().len());
    let mut view = View::new(Detail::Line);
    for e in ast.ids() {
        view.clear();
        head(ast, e, &mut view);
        tail(ast, e, &mut view);
        let (own, name) = (view.text().len(), ast.names.get(&e));
        let operands = ast.operands(e).iter().map(|operand| 1 + usize::from(widths[index_of(*operand)].whole));
        let parentheses = if is_word(ast[e]) { 0 } else { 2 };
        let whole = name.map_or_else(|| own + operands.sum::<usize>() + parentheses, |name| name.len());
        let [own, whole] = [own, whole].map(|width| width.try_into().unwrap_or(u16::MAX));
        widths.push(Width { own, whole, is_named: name.is_some() });
    }
    widths
}

fn is_word(expr: Expr) -> bool {
    matches!(expr, Expr::Arg(_) | Expr::Empty)
}

struct Printer<'a> {
    ast: &'a Ast,
    widths: &'a [Width],
}

impl Printer<'_> {
    fn term(&self, e: ExprId, room: usize, view: &mut View) {
        match self.ast[e] {
            // The body of a function without a name is part of the term.
            Expr::Call(Callee::Function(f), _)
                if view.detail() == Detail::Full && self.ast.functions[f].name.is_none() =>
            {
                view.put("Call (Function ");
                self.ast.types.write(self.ast.functions[f].input, view);
                view.put(" ");
                self.operand(self.ast.functions[f].body, usize::MAX, view);
                view.put(")");
            }
            _ => head(self.ast, e, view),
        }
        let operands = self.ast.operands(e);
        let end = view.text().len().saturating_add(room.saturating_sub(self.widths[index_of(e)].own.into()));
        for (index, &operand) in operands.iter().enumerate() {
            view.put(" ");
            let (room, later) = (end.saturating_sub(view.text().len()), &operands[index + 1..]);
            if view.is_cut() || room == 0 && later.len() > 1 {
                view.put("…");
                break;
            }
            // Later operands keep what they need, up to an equal share.
            let share = room / (later.len() + 1);
            let kept = later.iter().take(2).map(|e| share.min(1 + usize::from(self.widths[index_of(*e)].whole)));
            self.operand(operand, room - kept.sum::<usize>(), view);
        }
        tail(self.ast, e, view);
    }

    fn operand(&self, e: ExprId, room: usize, view: &mut View) {
        let Width { own, whole, is_named } = self.widths[index_of(e)];
        let least = usize::from(own) + 2 + 2 * self.ast.operands(e).len().min(3);
        match self.ast[e] {
            _ if is_named => view.name(&self.ast.names[&e]),
            expr if is_word(expr) => view.put(expr.constructor()),
            _ if room < least.min(whole.into()) => view.put("…"),
            _ => {
                view.put("(");
                // What fits needs no sharing out.
                let room = if room >= whole.into() && whole < u16::MAX { usize::MAX } else { room - 2 };
                ensure_stack(|| self.term(e, room, view));
                view.put(")");
            }
        }
    }
}
