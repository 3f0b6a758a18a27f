//! Expressions in the debugger. Whatever could change the state is done on a copy.

use std::borrow::Cow;

use super::{ending, places};
use crate::lang::spark::ast::{BinaryOp, Builtin, Literal, UnaryOp};
use crate::lang::spark::state::{Control, Frame, State, Value};
use crate::lang::spark::step::{Fault, on_words};
use crate::lang::spark::syntax::tree::{Term, TermId, Tree};
use crate::lang::spark::syntax::{self, Builder};
use crate::machine::{Halt, NoValue, Shown, Silent};
use crate::source::Sources;
use crate::source::text::grouped;

const MAX_STEPS: u64 = 50_000_000;
const SUPPORTED: &str = "the debugger takes names, literals, operators, subscripts and calls";

struct Evaluator<'a, 'p> {
    run: &'a State<'p>,
    state: Cow<'a, State<'p>>,
    depth: usize,
    tree: &'a Tree,
    sources: &'a Sources,
    fuel: u64,
}

/// `depth` names the call whose variables the text may use. Nothing if the text is not Spark, as `@2[0]` is not.
pub fn evaluate(run: &State<'_>, text: &str, depth: usize) -> Option<Result<Shown, NoValue>> {
    let (mut sources, mut builder) = (Sources::sealed(), Builder::default());
    let e = syntax::parse(sources.add_text("", text), &mut builder).ok()?;
    let (state, tree) = (Cow::Borrowed(run), &builder.tree);
    let mut evaluator = Evaluator { run, state, depth, tree, sources: &sources, fuel: MAX_STEPS };
    Some(evaluator.value(e).map(|v| {
        let shown = places::shown(&evaluator.state, v);
        // A place in the copy means nothing to the run.
        if matches!(evaluator.state, Cow::Borrowed(_)) { shown } else { Shown { place: None, ..shown } }
    }))
}

impl<'p> Evaluator<'_, 'p> {
    fn value(&mut self, e: TermId) -> Result<Value, NoValue> {
        let result = match self.tree.terms[e] {
            Term::Block(ref statements) if let [only] = **statements => return self.value(only),
            Term::Int(i) => Ok(Value::Int(i)),
            Term::Literal(literal) => Ok(match self.tree.literals[literal] {
                Literal::Nil => Value::Nil,
                Literal::Bool(holds) => holds.into(),
                ref other => self.copy().store.literal(other),
            }),
            Term::Variable(x) => return self.variable(self.tree.symbols.spelling(x)),
            Term::Unary(op, e1) if op != UnaryOp::Address => {
                let v = self.value(e1)?;
                self.copy().unary(op, v)
            }
            Term::Binary(op, e1, e2) => match (op, self.value(e1)?) {
                // Unlike a program's, these stop early, so that a condition can guard a subscript.
                (BinaryOp::And, v1 @ Value::False) | (BinaryOp::Or, v1 @ Value::True) => Ok(v1),
                (BinaryOp::And, Value::True) | (BinaryOp::Or, Value::False) => return self.value(e2),
                (_, v1) => match (v1, self.value(e2)?) {
                    (Value::Int(a), Value::Int(b)) if let Some(v) = on_words(op, a, b) => Ok(v),
                    (_, v2) => self.copy().binary(op, v1, v2),
                },
            },
            Term::Subscript(e1, e2) => match (self.value(e1)?, self.value(e2)?) {
                (Value::List(list), Value::Int(i)) => {
                    let element = usize::try_from(i).ok().and_then(|i| self.state.store[list].items.get(i));
                    element.copied().ok_or(Fault::IndexOutOfRange)
                }
                (v1, v2) => Ok(self.call(e, &[Value::Builtin(Builtin::Subscript), v1, v2])?),
            },
            Term::List(ref es) => {
                let items = es.iter().map(|&e| self.value(e)).collect::<Result<_, _>>()?;
                Ok(self.copy().store.list(items))
            }
            Term::Call(f, ref es) => {
                let row = [f].iter().chain(es).map(|&e| self.value(e)).collect::<Result<Vec<_>, _>>()?;
                Ok(self.call(e, &row)?)
            }
            _ => return Err(NoValue::Unsupported(SUPPORTED.to_owned())),
        };
        let v = result.map_err(|fault| self.failure(e, fault))?;
        if let Cow::Owned(copy) = &mut self.state {
            // Among the context's values it outlives a collection.
            copy.context.values.push(v);
        }
        Ok(v)
    }

    fn variable(&self, name: &str) -> Result<Value, NoValue> {
        let binding = places::binding_named(self.run, name, self.depth);
        binding.and_then(|binding| self.state.store.read(binding)).ok_or_else(|| {
            let within = self.depth.checked_sub(1).map(|call| places::frame(self.run, call).function);
            NoValue::unknown(name, within)
        })
    }

    /// Runs the call whose function and arguments are `row`.
    fn call(&mut self, e: TermId, row: &[Value]) -> Result<Value, NoValue> {
        let state = self.copy();
        // The frame of a `try` keeps a value or a throw from going on into the program's own context.
        let levels = state.push(Frame::ETryElse(state.source)).context.levels.len();
        state.focus = Control::CallWith(state.context.new_row());
        state.context.values.extend(row);
        while let Some(fuel) = self.fuel.checked_sub(1) {
            self.fuel = fuel;
            match self.copy().take_step(&mut Silent) {
                Ok(_) | Err(Halt::CheckClock) => {}
                Err(halt) => return Err(self.failure(e, halt.into())),
            }
            match self.state.focus {
                _ if self.state.context.levels.len() > levels => {}
                Control::Value(v) => return Ok(v),
                Control::Thrown(v) => {
                    return Err(self.wrong(e, format!("throws {}", ending::quoted(&self.state, v))));
                }
                _ => {}
            }
        }
        Err(self.wrong(e, format!("has not returned after {} steps", grouped(MAX_STEPS))))
    }

    fn copy(&mut self) -> &mut State<'p> {
        if let Cow::Borrowed(run) = self.state {
            // What an uncaught throw has left can still be named, so it must outlive a collection too.
            self.state.to_mut().context.values.extend(places::left_by_throw(run));
        }
        self.state.to_mut()
    }

    fn failure(&self, e: TermId, fault: Fault) -> NoValue {
        let what = match fault {
            Fault::DivisionByZero => "divides by zero",
            Fault::IndexOutOfRange => "is out of range",
            Fault::Halt(Halt::Stuck | Halt::Final) => "gets stuck",
            Fault::Halt(_) => "reaches a limit",
        };
        self.wrong(e, what)
    }

    fn wrong(&self, e: TermId, fault: impl Into<String>) -> NoValue {
        NoValue::part(self.sources.text(self.tree.terms.span(e)), fault)
    }
}
