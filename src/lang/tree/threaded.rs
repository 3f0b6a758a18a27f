//! Exists only for speed: steps that nobody watches derive their premises by calls, on the host's stack.
//!
//! Each constructor has a handler, which is its arm of `step` compiled by itself. Whenever a rule cannot conclude here,
//! because the fuel, the depth or a store has run out or because it is stuck, the handlers write their judgments into
//! the state as they return. The stepper goes on from there, and cannot tell that it did not take those steps itself.

use super::ast::{Ast, Expr, ExprId, Order, Scope};
use super::rules::Rule;
use super::state::{Full, Judgment, Program, Sigma, State, Value};
use super::step::{Binder, Derivation, Premise, Unmet, derive};
use crate::machine::{Halt, Io};
use crate::source::arena::index_of;

/// Without optimisation a handler takes many kilobytes of the stack.
const MAX_RECURSION: usize = if cfg!(debug_assertions) { 16 } else { 256 };

/// A term with the handler of its constructor.
pub struct Node {
    handler: Handler,
    e: ExprId,
    expr: Expr,
}

/// Gives the value of ⟨e, α, σ⟩, whose step the caller counts. Or else it adds the judgments that are still open to the
/// state, innermost first. The last argument is how many of them there is room for above its own.
type Handler = fn(&mut Context<'_, '_>, &Node, Value, usize) -> Option<Value>;

/// The compiler keeps only the arm of `derive` that the pattern leads to.
macro_rules! handler {
    ($constructor:pat, $premises_are_args:literal) => {
        |context: &mut Context<'_, '_>, node: &Node, alpha, room| {
            let expr @ $constructor = node.expr else { unreachable!() };
            context.judgment::<$premises_are_args>(node.e, expr, alpha, room)
        }
    };
}

pub fn nodes(ast: &Ast) -> Vec<Node> {
    use Expr::*;
    macro_rules! handler_of {
        ($e:ident: $($constructor:pat),*) => {
            match ast[$e] {
                // This is how a program reads a variable, which is about half of all its steps.
                Get(tuple, _) if matches!(ast[tuple], Arg(_)) => handler!(Get(..), true),
                DoWhile(..) => rounds,
                $($constructor => handler!($constructor, false),)*
            }
        };
    }
    let node = |e| {
        let handler: Handler = handler_of!(e:
            Arg(_), Int(_), Bool(_), Empty, Add(_), Sub(_), Mul(_), LessThan(_), And(_), Or(_), Write(_), Not(_), Print(_),
            Load(_), Get(..), Alloc(..), Call(..), Single(_), Concat(Order::Sequential, _), Concat(Order::Parallel, _),
            Concat(Order::Reversed, _), Switch(..), If(_), Let(_), Assume(..), PtrAdd(_), Div(_), Eq(_), GreaterThan(_),
            ScopedArg(..)
        );
        Node { handler, e, expr: ast[e] }
    };
    ast.ids().map(node).collect()
}

/// The handler of a loop, which goes on with its last premise.
fn rounds(context: &mut Context<'_, '_>, node: &Node, mut alpha: Value, room: usize) -> Option<Value> {
    let program = context.program;
    let mut e = node.e;
    let mut is_later_round = false;
    let premises = loop {
        let expr @ Expr::DoWhile(..) = program.ast[e] else { unreachable!() };
        let mut level = Level::<false>::new(context, room);
        if let Ok(v) = derive(program, e, expr, alpha, &mut level) {
            return Some(v);
        }
        let Some(last_premise) = level.last_premise else { break level.premises };
        (e, alpha) = last_premise;
        is_later_round = true;
        context.fuel -= 1;
        if context.fuel == 0 {
            break [None; 2];
        }
    };
    context.leave_open(e, alpha, premises[0], premises[1]);
    context.state.top_mut().is_later_round = is_later_round;
    None
}

/// Takes up to `steps` steps, and says how many.
pub fn advance(nodes: &[Node], state: &mut State<'_>, steps: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
    let mut fuel = steps;
    while fuel > 0 {
        if let Err(halt) = state.fire(io) {
            return (steps - fuel, Err(halt));
        }
        fuel -= 1;
        while fuel > 0
            && let Some(judgment) = take_unbegun(state)
        {
            state.concluded = None;
            let height = state.open.len();
            // The stepper alone makes the stack grow, so that a run meets its limit of memory at the same step.
            let room = (state.open.capacity() - height - 1).min(MAX_RECURSION);
            let node = &nodes[index_of(judgment.e)];
            let mut context = Context { program: state.program, nodes, state, io, fuel, depth: judgment.depth };
            let v = (node.handler)(&mut context, node, judgment.alpha, room);
            fuel = context.fuel;
            let Some(v) = v else {
                state.open[height..].reverse();
                state.open[height].is_later_round |= judgment.is_later_round;
                break;
            };
            state.top_mut().add_premise(v);
            fuel -= 1;
        }
    }
    state.open_premises();
    (steps, Ok(()))
}

/// The next judgment that has no premises yet, if the limits allow it. It is not left among the open ones.
fn take_unbegun(state: &mut State<'_>) -> Option<Judgment> {
    if !state.top().has_premises() {
        return state.open.pop();
    }
    let has_room = state.open.len() < state.open.capacity();
    state.next_premise().filter(|premise| has_room && premise.depth <= state.max_depth)
}

struct Context<'c, 'p> {
    program: &'p Program,
    nodes: &'c [Node],
    state: &'c mut State<'p>,
    io: &'c mut dyn Io,
    /// It is not 0 while a rule runs.
    fuel: u64,
    depth: u32,
}

impl Context<'_, '_> {
    #[inline(always)]
    fn judgment<const ARGS: bool>(&mut self, e: ExprId, expr: Expr, alpha: Value, room: usize) -> Option<Value> {
        let program = self.program;
        let mut level = Level::<ARGS>::new(self, room);
        let v = derive(program, e, expr, alpha, &mut level).ok();
        if v.is_none() {
            let [first, second] = level.premises;
            self.leave_open(e, alpha, first, second);
        }
        v
    }

    #[cold]
    #[inline(never)]
    fn leave_open(&mut self, e: ExprId, alpha: Value, first: Option<Value>, second: Option<Value>) {
        self.state.open.push(Judgment { premises: [first, second], ..Judgment::new(e, alpha, self.depth) });
    }
}

/// The derivation of a handler's judgment. With `ARGS`, its premises are known to be of `Arg`.
struct Level<'l, 'c, 'p, const ARGS: bool> {
    context: &'l mut Context<'c, 'p>,
    room: usize,
    premises: [Option<Value>; 2],
    last_premise: Option<(ExprId, Value)>,
}

impl<'l, 'c, 'p, const ARGS: bool> Level<'l, 'c, 'p, ARGS> {
    fn new(context: &'l mut Context<'c, 'p>, room: usize) -> Self {
        Self { context, room, premises: [None; 2], last_premise: None }
    }
}

/// The rule does not conclude here. The stepper will find out why.
struct Stop;

macro_rules! stops {
    ($($reason:ty),*) => {$(
        impl From<$reason> for Stop {
            fn from(_: $reason) -> Self {
                Self
            }
        }
    )*};
}
stops!(Unmet, Full, Halt);

impl<const ARGS: bool> Derivation for Level<'_, '_, '_, ARGS> {
    type Pending = Stop;

    fn by(&mut self, _: Rule) {}

    #[inline(always)]
    fn premise(&mut self, e: ExprId, alpha: Value) -> Result<Premise, Stop> {
        let context = &mut *self.context;
        let node = context.nodes.get(index_of(e)).ok_or(Stop)?;
        let room = self.room.checked_sub(1).ok_or(Stop)?;
        let handler: Handler = if ARGS { handler!(Expr::Arg(_), false) } else { node.handler };
        let v = handler(context, node, alpha, room).ok_or(Stop)?;
        match self.premises[0] {
            None => self.premises[0] = Some(v),
            Some(_) => self.premises[1] = Some(v),
        }
        context.fuel -= 1;
        if context.fuel == 0 { Err(Stop) } else { Ok(Premise { e, v }) }
    }

    fn call(&mut self, body: ExprId, alpha: Value) -> Result<Premise, Stop> {
        if self.context.depth == self.context.state.max_depth {
            return Err(Stop);
        }
        self.context.depth += 1;
        let premise = self.premise(body, alpha);
        self.context.depth -= 1;
        premise
    }

    fn continue_as(&mut self, e: ExprId, alpha: Value) -> Result<Value, Stop> {
        self.last_premise = Some((e, alpha));
        Err(Stop)
    }

    /// The judgments around this one are on the host's stack, so the stepper must find it.
    fn binder(&self, _: Scope) -> Result<Binder, Stop> {
        Err(Stop)
    }

    fn sigma(&self) -> &Sigma {
        &self.context.state.sigma
    }

    fn sigma_mut(&mut self) -> Result<&mut Sigma, Stop> {
        Ok(&mut self.context.state.sigma)
    }

    fn print(&mut self, v: Value) -> Result<(), Stop> {
        Ok(self.context.state.sigma.print(v, self.context.io)?)
    }
}
