//! The rules that do a step's work, in the document's order. The congruence rules above them are the holes of `lower`.

mod as_printed;
mod builtins;
mod operators;
mod throwing;

use super::ast::{BinaryOp, Form};
use super::code::*;
use super::rules::Rule;
use super::state::{Call, SMALL_OBJECT, State};
use super::store::{Closure, Handle};
use super::value::{Type, Value};
use crate::machine::{Halt, Io};

/// The rule that fired, and the index of the redex that comes next. An `Address` would be packed into one word with the
/// rule, and unpacking it costs a tenth of a step.
type Stepped = Result<(Rule, usize), Halt>;

#[inline(always)]
fn then(rule: Rule, next: Address) -> Stepped {
    Ok((rule, next.index()))
}

/// Why an operator or a built-in has no value.
pub enum Fault {
    Halt(Halt),
    DivisionByZero,
    IndexOutOfRange,
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

const STUCK: Fault = Fault::Halt(Halt::Stuck);

impl State<'_> {
    /// Rewrites `at`, the redex at `pc`. The caller moves `pc`.
    #[inline(always)]
    pub fn fire(&mut self, at: &Instruction, io: &mut dyn Io) -> Stepped {
        match at.op {
            Op::Unary(op, v1) => {
                let v2 = self.unary(op, self.operand(v1));
                self.give_or_throw(at, v2, Rule::EUnaryOp)
            }
            Op::Binary(op, v1, v2) => self.e_binary_op(at, op, self.operand(v1), self.operand(v2)),
            Op::BinaryOfSlots(op, v1) => self.e_binary_op(at, op, self.slot(v1), self.slot(v1 + 1)),
            Op::BinaryWithInt(op, v1, v2) => self.e_binary_op(at, op, self.slot(v1), Value::Int(v2.into())),
            Op::Call(row) => {
                let row = self.fill(row);
                match self.stack[row.start] {
                    Value::Closure(f) => self.e_call(f, row.start + 1, row.len() - 1),
                    Value::Builtin(f) => {
                        let v = self.builtin(f, row.start + 1..row.end, io);
                        self.give_or_throw(at, v, Rule::ECallBuiltin)
                    }
                    _ => Err(Halt::Stuck),
                }
            }
            Op::Let(v) => self.declare(at, v, true, Rule::StLet),
            Op::Const(v) => self.declare(at, v, false, Rule::StConst),
            Op::Assign(x, v) => self.st_assign(at, self.binding(x), self.operand(v)),
            Op::AssignLocal(x, v) => self.st_assign(at, self.slot(x), self.slot(v)),
            Op::ScopeExit => then(Rule::StScopeExit, at.next),
            Op::FnDef(routine) => {
                let v = self.closure(routine)?;
                self.define_reserved(at, v, Rule::StFnDef)
            }
            Op::If(form, condition) => match (form, self.operand(condition)) {
                (Form::Statement, Value::True) => then(Rule::StIfTrue, at.next),
                (Form::Statement, Value::False) => then(Rule::StIfFalse, at.otherwise),
                (Form::Expression, Value::True) => self.take_arm(at.next, Rule::EIfTrue),
                (Form::Expression, Value::False) => self.take_arm(at.otherwise, Rule::EIfFalse),
                _ => Err(Halt::Stuck),
            },
            Op::Case(form, v, p) => match (form, self.matches(self.operand(v), p)?) {
                (Form::Expression, true) => self.take_arm(at.next, Rule::EMatchCase),
                (Form::Expression, false) => then(Rule::EMatchNext, at.otherwise),
                (Form::Statement, true) => then(Rule::StMatchCase, at.next),
                (Form::Statement, false) => then(Rule::StMatchNext, at.otherwise),
            },
            Op::Guard(form, guard) => match (form, self.operand(guard)) {
                (Form::Expression, Value::True) => self.take_arm(at.next, Rule::EMatchIfTrue),
                (Form::Expression, Value::False) => then(Rule::EMatchIfFalse, at.otherwise),
                (Form::Statement, Value::True) => then(Rule::StMatchIfTrue, at.next),
                (Form::Statement, Value::False) => then(Rule::StMatchIfFalse, at.otherwise),
                _ => Err(Halt::Stuck),
            },
            Op::Exhausted(Form::Expression) => self.throw(Type::MatchFailure, Rule::EMatchExhausted),
            Op::Exhausted(Form::Statement) => then(Rule::StMatchExhausted, at.next),
            Op::Throw(_) | Op::Throwing => self.pass_throw(),
            Op::TryValue(v) => self.give(at, self.operand(v), Rule::ETryElseNoThrow),
            Op::TrySkip => then(Rule::StTryCatchNoThrow, at.next),
            Op::SeqSkip => then(Rule::StSeqSkip, at.next),

            Op::Variable(x) => self.e_var(at, self.binding(x)),
            Op::Local(x) => self.e_var(at, self.slot(x)),
            Op::Captured(x) => self.e_var(at, self.binding(Source::Closure(x))),
            Op::First(x) => self.e_var(at, self.binding(Source::Literal(x))),
            Op::AddressOf(x) => self.e_address_of(at, self.binding(x)),
            Op::Closure(routine) => {
                let v = self.closure(routine)?;
                self.give(at, v, Rule::EClosure)
            }
            Op::FnValue(_, v) if self.operand(v).type_of() != Type::Fn => Err(Halt::Stuck),
            Op::FnValue(true, v) => self.define_reserved(at, self.operand(v), Rule::StFnDefValue),
            Op::FnValue(false, v) => self.declare(at, v, false, Rule::StFnDefValue),
            Op::CallExit(Some(v)) => self.leave_call(self.operand(v), Rule::ECallExit),
            Op::CallExit(None) => self.leave_call(Value::Nil, Rule::ECallExit),
            Op::List(row) => self.e_list(at, row),
            Op::Discard(_) => then(Rule::StDiscard, at.next),

            Op::Return(v) => self.leave_call(self.operand(v), Rule::StReturn),
            Op::Break => then(Rule::StBreak, at.next),
            Op::Continue => then(Rule::StContinue, at.next),
            Op::AssignElement(row) => match self.assign_element(row) {
                Ok(()) => then(Rule::StAssignElement, at.next),
                Err(fault) => self.fault(fault),
            },
            // The limits hold for the text of the result too. A list that shares its parts is far smaller than its text.
            Op::End(Some(v)) if matches!(self.operand(v), Value::List(_) | Value::Big(_) | Value::Range(_)) => {
                Err(self.text_of(&[self.operand(v)], io).err().unwrap_or(Halt::Stuck))
            }
            Op::End(_) | Op::Literal(_) => Err(Halt::Stuck),
        }
    }

    /// The redex becomes `v`.
    #[inline(always)]
    fn give(&mut self, at: &Instruction, v: Value, rule: Rule) -> Stepped {
        self.set(at.target, v);
        then(rule, at.next)
    }

    #[inline(always)]
    fn give_or_throw(&mut self, at: &Instruction, v: Result<Value, Fault>, rule: Rule) -> Stepped {
        match v {
            Ok(v) => self.give(at, v, rule),
            Err(fault) => self.fault(fault),
        }
    }

    #[cold]
    fn fault(&mut self, fault: Fault) -> Stepped {
        match fault {
            Fault::Halt(halt) => Err(halt),
            _ if self.program.is_strict => Err(Halt::Stuck),
            Fault::DivisionByZero => self.throw(Type::DivisionByZero, Rule::EDivisionByZero),
            Fault::IndexOutOfRange => self.throw(Type::IndexOutOfRange, Rule::EIndexOutOfRange),
        }
    }

    /// The redex becomes the expression at `arm`, which may be a value already.
    #[inline(always)]
    fn take_arm(&mut self, arm: Address, rule: Rule) -> Stepped {
        let at = &self.code[arm.index()];
        if let Op::Literal(v) = at.op { self.give(at, self.operand(v), rule) } else { then(rule, arm) }
    }

    #[inline(always)]
    fn e_binary_op(&mut self, at: &Instruction, op: BinaryOp, v1: Value, v2: Value) -> Stepped {
        if let (Value::Int(a), Value::Int(b)) = (v1, v2)
            && let Some(v3) = operators::on_words(op, a, b)
        {
            return self.give(at, v3, Rule::EBinaryOp);
        }
        std::hint::cold_path();
        let v3 = self.binary(op, v1, v2);
        self.give_or_throw(at, v3, Rule::EBinaryOp)
    }

    /// The `n` arguments, which lie from `base` on, become the first slots of the call.
    #[inline(always)]
    fn e_call(&mut self, f: Handle<Closure>, base: usize, n: usize) -> Stepped {
        let routine = &self.program.routines[self.store[f].routine];
        if routine.parameters as usize != n {
            return Err(Halt::Stuck);
        }
        if self.calls.len() >= self.limits.max_depth {
            return Err(Halt::TooDeep);
        }
        let height = base + routine.slots as usize;
        if height > self.stack.len() || self.calls.len() == self.calls.capacity() {
            self.grow_stacks(height)?;
        }
        let level = self.calls.last().map_or(0, |call| call.level) + self.program.site(self.pc).level as usize;
        self.calls.push(Call { site: self.pc, base: self.base, level });
        self.base = base;
        then(Rule::ECall, routine.entry)
    }

    #[inline(always)]
    fn leave_call(&mut self, v: Value, rule: Rule) -> Stepped {
        let call = self.calls.pop().ok_or(Halt::Stuck)?;
        self.base = call.base;
        self.give(&self.code[call.site.index()], v, rule)
    }

    /// ρ[x ↦ ℓ], σ[ℓ ↦ v] and μ[ℓ ↦ var or const], for a fresh ℓ.
    #[inline(always)]
    fn declare(&mut self, at: &Instruction, v: Operand, is_var: bool, rule: Rule) -> Stepped {
        self.make_room(SMALL_OBJECT)?;
        let l = self.store.allocate(self.operand(v), is_var, self.pc);
        self.give(at, Value::Variable(l), rule)
    }

    #[inline(always)]
    fn st_assign(&mut self, at: &Instruction, binding: Value, v: Value) -> Stepped {
        match binding {
            Value::Variable(l) if self.store[l].is_var => self.store[l].value = v,
            _ => return Err(Halt::Stuck),
        }
        then(Rule::StAssign, at.next)
    }

    /// `declare` for a function, whose ℓ was chosen before its closure was made.
    fn define_reserved(&mut self, at: &Instruction, v: Value, rule: Rule) -> Stepped {
        let Value::Variable(l) = self.slot(at.target) else { return Err(Halt::Stuck) };
        self.store.define(l, v, false, self.pc);
        then(rule, at.next)
    }

    /// `closure(params, captures, T, S, ρc)`
    #[inline(never)]
    fn closure(&mut self, id: RoutineId) -> Result<Value, Halt> {
        let routine = &self.program.routines[id];
        let size = routine.captures.len() + routine.shared.len();
        let objects = 1 + routine.neighbours.len() + routine.captures.len();
        self.make_room(objects * SMALL_OBJECT + (size + self.leaked.len()) * size_of::<Value>())?;
        for &(f, slot) in &routine.neighbours {
            let l = Value::Variable(self.store.reserve());
            self.set(slot, l);
            self.leak(f, l, true);
        }
        if routine.captures.iter().any(|&x| self.store.read(self.binding(x)).is_none()) {
            return Err(Halt::Stuck);
        }
        let mut bindings = Vec::with_capacity(size);
        for &x in &routine.captures {
            bindings.push(match self.binding(x) {
                Value::Variable(l) => Value::Variable(self.store.copy(l)),
                v => v,
            });
        }
        bindings.extend(routine.shared.iter().map(|&slot| self.slot(slot)));
        if self.program.is_as_printed {
            bindings = self.leaked_with(routine, bindings);
        }
        let outer = self.closure_at(self.base).filter(|_| routine.needs_outer);
        Ok(Value::Closure(self.store.add(Closure { routine: id, bindings: bindings.into(), outer })))
    }

    #[inline(always)]
    fn matches(&mut self, v: Value, p: Matcher) -> Result<bool, Halt> {
        match p {
            Matcher::Equal(literal) => self.equal(v, self.operand(literal)),
            Matcher::Type(index) => Ok(Type::ALL[usize::from(index)].admits(v)),
        }
    }

    #[inline(always)]
    fn e_var(&mut self, at: &Instruction, binding: Value) -> Stepped {
        let v = self.store.read(binding).ok_or(Halt::Stuck)?;
        self.give(at, v, Rule::EVar)
    }

    fn e_address_of(&mut self, at: &Instruction, binding: Value) -> Stepped {
        let l = match (binding, self.store.read(binding).ok_or(Halt::Stuck)?) {
            (Value::Variable(l), _) => Value::Ref(l),
            (_, v) => self.fresh_constant(v)?,
        };
        self.give(at, l, Rule::EAddressOf)
    }

    fn fresh_constant(&mut self, v: Value) -> Result<Value, Halt> {
        self.make_room(SMALL_OBJECT)?;
        Ok(Value::Ref(self.store.allocate(v, false, self.pc)))
    }

    #[inline(never)]
    fn e_list(&mut self, at: &Instruction, row: Row) -> Stepped {
        let row = self.fill(row);
        self.make_room(SMALL_OBJECT + row.len() * size_of::<Value>())?;
        let list = self.store.list(self.stack[row].to_vec());
        self.give(at, list, Rule::EList)
    }

    #[inline(always)]
    fn assign_element(&mut self, row: Row) -> Result<(), Fault> {
        let row = self.fill(row);
        let [Value::List(list), index, v] = self.stack[row] else { return Err(STUCK) };
        *self.store[list].items.get_mut(builtins::index(index)?).ok_or(Fault::IndexOutOfRange)? = v;
        Ok(())
    }
}
