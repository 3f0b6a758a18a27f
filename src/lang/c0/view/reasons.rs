//! Why an assertion or a contract is false. The run is repeated, and its last steps are watched.

use std::fmt::Write;

use super::ending::{failed_check, falsehood};
use super::term::value_text;
use crate::lang::c0::ast::value::{Sort, Word};
use crate::lang::c0::ast::{FunctionId, Term, TermId};
use crate::lang::c0::state::{Frame, State};
use crate::lang::c0::syntax::Symbol;
use crate::lang::c0::syntax::operator::UnOp;
use crate::machine::{Diagnosis, Halt, Io};
use crate::source::text::{clipped, counted};
use crate::source::{Sources, Span};

/// How many steps before the failure are watched. Of an operand that ended earlier nothing is said.
pub const WATCHED_STEPS: u64 = 1 << 20;
/// How many returns are kept at each end of a chain of calls.
const RETURNS_AT_EACH_END: usize = 3;
const MAX_VALUES: usize = 8;
/// Deeper parts of an expression are not recorded, so that no pass over it needs much of the stack.
const MAX_HEIGHT: usize = 64;

/// A value with the number of collections before it. A later one may have moved what it leads to.
type Held = (Word, u64);

/// An expression with its value.
type Fact = (TermId, Held);

/// An expression whose evaluation has ended.
struct Evaluated {
    term: TermId,
    value: Held,
    parts: Vec<Evaluated>,
    height: usize,
    /// For a call that gave a bool, the returns that this came from.
    returns: Returns,
}

/// Innermost first.
#[derive(Default)]
struct Returns {
    kept: Vec<Return>,
    left_out: u64,
}

struct Return {
    function: FunctionId,
    span: Span,
    value: Word,
    variables: Vec<(Symbol, Held)>,
    /// The part of the returned expression, or of the condition around the `return`, that decided.
    cause: Option<(Fact, Vec<Fact>)>,
}

/// An expression whose value is still to come, when K is this long again.
struct Open {
    term: TermId,
    level: usize,
    parts: Vec<Evaluated>,
    returns: Returns,
}

/// What an active call has evaluated.
#[derive(Default)]
struct Call {
    open: Vec<Open>,
    /// The condition of the last `if` or loop while its branch runs, and the length of K around that.
    guard: Option<(Evaluated, usize)>,
    /// What it is about to return. The postconditions run in between.
    result: Option<(Evaluated, Span)>,
}

/// Takes the `steps` steps that lead from `state` to a failed check, and explains that.
pub fn explain(state: &mut State<'_>, mut steps: u64, io: &mut dyn Io, sources: &Sources) -> Option<Diagnosis> {
    let mut calls: Vec<Call> = (0..=state.stack.len()).map(|depth| Call::in_progress(state, depth)).collect();
    let mut checked = None;
    while steps > 0 {
        let level = state.k.entries.len();
        if is_operation(state.control) {
            let (term, parts, returns) = (state.origin, Vec::new(), Returns::default());
            calls.last_mut()?.open.push(Open { term, level, parts, returns });
        }
        let returns = match (state.control, state.top()) {
            (Term::Value(v), Frame::Returning) => calls.last_mut()?.returning(state, v),
            _ => Returns::default(),
        };
        match state.step_once(io).map_err(|halt| state.retry_without_garbage(halt)) {
            Ok(_) => steps -= 1,
            Err(Halt::CheckClock) => {
                calls.last_mut()?.open.pop_if(|open| is_operation(state.control) && open.level == level);
                continue;
            }
            Err(_) => return None,
        }
        let has_returned = calls.len() > state.stack.len() + 1;
        calls.resize_with(state.stack.len() + 1, Call::default);
        let call = calls.last_mut()?;
        if let Some(open) = call.open.last_mut().filter(|_| has_returned) {
            open.returns = returns;
        }
        call.guard.take_if(|guard| state.control == Term::Nop && state.k.entries.len() <= guard.1);
        if let Some(whole) = call.conclude(state) {
            let statement = state.program.terms.span(state.k.top().origin);
            let is_result = |x: u32| state.function().variables[x as usize] == Symbol::RESULT;
            match state.top() {
                Frame::Branch(..) => call.guard = Some((whole, state.k.entries.len() - 1)),
                Frame::AssignTo(x) if is_result(x) => call.result = Some((whole, statement)),
                Frame::Returning if call.result.is_none() => call.result = Some((whole, statement)),
                Frame::Asserting | Frame::Checking(_) => checked = Some(whole),
                _ => {}
            }
        }
    }
    let mut checked = checked.filter(|it| failed_check(state) && it.value.0 == Word::FALSE)?;
    let is_own = state.program.subterms(state.program.terms[state.k.top().origin]).any(|e| e == checked.term);
    let writer = Writer { state, sources };
    (is_own && !state.program.is_hidden(state.function())).then(|| writer.diagnosis(&mut checked))
}

/// Whether it is an expression that takes steps.
fn is_operation(term: Term) -> bool {
    !super::is_statement(term) && !matches!(term, Term::Value(_) | Term::Finished(_) | Term::Raised(..))
}

impl Call {
    /// What K shows of a call that began before the watched steps.
    fn in_progress(state: &State<'_>, depth: usize) -> Self {
        let first = depth.checked_sub(1).map_or(0, |below| state.stack[below].entries) + 1;
        let mut terms: Vec<_> = state.k_at(depth).0.iter().map(|entry| entry.origin).zip(first..).collect();
        if let Some(caller) = state.stack.get(depth) {
            let is_the_call = |&e: &TermId| matches!(state.program.terms[e], Term::Call(call) if call == caller.call);
            let around = terms.last().map(|&(e, _)| state.program.terms[e]);
            let call = around.and_then(|around| state.program.subterms(around).find(is_the_call));
            terms.extend(call.map(|call| (call, caller.entries)));
        }
        terms.retain(|&(term, _)| is_operation(state.program.terms[term]));
        let open = |(term, level)| Open { term, level, parts: Vec::new(), returns: Returns::default() };
        Self { open: terms.into_iter().map(open).collect(), ..Self::default() }
    }

    /// Closes the expressions whose value is now in control. Gives the outermost, if it is among them.
    fn conclude(&mut self, state: &State<'_>) -> Option<Evaluated> {
        let Term::Value(v) = state.control else { return None };
        let (level, value) = (state.k.entries.len(), (v, state.collections));
        let literal =
            || Evaluated { term: state.origin, value, parts: Vec::new(), height: 0, returns: Returns::default() };
        // A literal has taken no step of its own.
        if self.open.is_empty() {
            return Some(literal());
        }
        while let Some(Open { term, mut parts, returns, .. }) = self.open.pop_if(|open| open.level >= level) {
            parts.retain(|part| part.height < MAX_HEIGHT);
            let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
            let evaluated = Evaluated { term, value, parts, height, returns };
            match self.open.last_mut() {
                Some(outer) => outer.parts.push(evaluated),
                None => return Some(evaluated),
            }
        }
        None
    }

    /// How the innermost call has come to return `v`, if that is a bool.
    fn returning(&mut self, state: &State<'_>, v: Word) -> Returns {
        let function = state.function();
        let is_shown = v.sort() == Some(Sort::Bool) && !function.is_in_library && !state.program.is_hidden(function);
        let Some((result, span)) = self.result.take().filter(|_| is_shown) else { return Returns::default() };
        let mut whole = if result.height > 0 { Some(result) } else { self.guard.take().map(|guard| guard.0) };
        let cause = whole.as_mut().map(|whole| whole.decisive(state, false));
        let told = cause.as_ref().map(|cause| ((cause.term, cause.value), cause.values(state)));
        let mut returns = cause.map(Evaluated::take_returns).unwrap_or_default();
        if function.wrapped.is_some() {
            return returns;
        }
        let is_in_scope = |&(slot, _): &(usize, _)| super::places::is_in_scope_at(function, slot, span);
        let bound = function.variables.iter().zip(state.eta_at(state.stack.len())).enumerate().filter(is_in_scope);
        let bound = bound.map(|(_, (&x, &v))| (x, (v, state.collections)));
        let variables =
            bound.filter(|&(x, (v, _))| x != Symbol::RESULT && v.sort().is_some()).take(MAX_VALUES).collect();
        if returns.kept.len() == 2 * RETURNS_AT_EACH_END {
            returns.kept.remove(RETURNS_AT_EACH_END);
            returns.left_out += 1;
        }
        let function = state.function_id_at(state.stack.len());
        returns.kept.push(Return { function, span, value: v, variables, cause: told });
        returns
    }
}

impl Evaluated {
    /// The smallest part that accounts for its truth value. With `is_false`, only a part that is false will do.
    fn decisive(&mut self, state: &State<'_>, is_false: bool) -> &mut Self {
        let is_handed_on = self.parts.last().is_some_and(|last| last.value.0 == self.value.0);
        let goes_on = match state.program.terms[self.term] {
            Term::And(..) => is_handed_on && self.value.0 == Word::FALSE,
            Term::Or(..) => is_handed_on && self.value.0 == Word::TRUE,
            Term::Cond(..) => is_handed_on,
            Term::Unop(UnOp::Not, _) => !is_false && !self.parts.is_empty(),
            _ => false,
        };
        let last = self.parts.len().wrapping_sub(1);
        if goes_on { self.parts[last].decisive(state, is_false) } else { self }
    }

    /// The values of its operands, and of the calls and the reads of the heap further inside.
    fn values(&self, state: &State<'_>) -> Vec<Fact> {
        let (mut values, mut next): (_, Vec<_>) = (Vec::new(), self.parts.iter().rev().map(|it| (it, true)).collect());
        while let Some((part, is_operand)) = next.pop().filter(|_| values.len() < MAX_VALUES) {
            let term = state.program.terms[part.term];
            let is_read = matches!(term, Term::Deref(..) | Term::Field(..) | Term::Index(..) | Term::Length(_));
            let is_of_interest = is_operand || is_read || matches!(term, Term::Call(_) | Term::CallPointer(..));
            let is_constant = matches!(term, Term::Unop(..)) && part.parts.is_empty();
            if is_of_interest && !is_constant && !matches!(term, Term::Var(_)) && part.value.0.sort().is_some() {
                values.push((part.term, part.value));
            }
            // What a read starts from is only the way there.
            let inner = part.parts.iter().skip(usize::from(is_read));
            next.extend(inner.rev().map(|it| (it, false)));
        }
        values
    }

    /// Those of the last call in it that gave a bool.
    fn take_returns(&mut self) -> Returns {
        if !self.returns.kept.is_empty() {
            return std::mem::take(&mut self.returns);
        }
        self.parts.iter_mut().rev().map(Self::take_returns).find(|it| !it.kept.is_empty()).unwrap_or_default()
    }
}

struct Writer<'a> {
    /// The final state.
    state: &'a State<'a>,
    sources: &'a Sources,
}

impl Writer<'_> {
    fn diagnosis(&self, condition: &mut Evaluated) -> Diagnosis {
        let whole = condition.term;
        let conjunct = condition.decisive(self.state, true);
        let is_part = conjunct.term != whole;
        let label =
            is_part.then(|| (self.state.program.terms.span(conjunct.term), falsehood(self.state, conjunct.term)));
        let mut note = String::new();
        conjunct.values(self.state).into_iter().for_each(|(e, v)| _ = writeln!(note, "{}", self.fact(e, v)));
        let Returns { kept, left_out } = conjunct.take_returns();
        for (index, each) in kept.iter().enumerate().rev() {
            self.write_return(each, &mut note);
            if index == RETURNS_AT_EACH_END && left_out > 0 {
                let _ = writeln!(note, "… {} …", counted(left_out, "more return"));
            }
        }
        Diagnosis { label, note }
    }

    fn write_return(&self, Return { function, span, value, variables, cause }: &Return, note: &mut String) {
        let names = &self.state.program.names;
        let (name, value) = (names.short(self.state.program.functions[*function].name), self.value((*value, 0)));
        let variables: Vec<_> =
            variables.iter().map(|&(x, v)| format!("{} = {}", names.short(x), self.value(v))).collect();
        let with = if variables.is_empty() { String::new() } else { format!(", with {}", variables.join(", ")) };
        let _ = writeln!(note, "`{name}` returned {value} at {}{with}", self.sources.place(*span));
        if let Some(((e, v), values)) = cause {
            let values: String = values.iter().map(|&(e, v)| format!(", and {}", self.fact(e, v))).collect();
            let _ = writeln!(note, "  since {}{values}", self.fact(*e, *v));
        }
    }

    fn fact(&self, e: TermId, v: Held) -> String {
        let words: Vec<&str> = self.sources.text(self.state.program.terms.span(e)).split_whitespace().collect();
        format!("`{}` is {}", clipped(&words.join(" "), 60), self.value(v))
    }

    fn value(&self, (v, collections): Held) -> String {
        let has_moved = collections != self.state.collections && v.sort().is_some_and(Sort::is_reference);
        if has_moved && v.cell() != 0 { "…".to_owned() } else { value_text(self.state, v.value()) }
    }
}
