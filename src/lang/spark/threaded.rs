//! Takes steps that nobody watches. It exists only for speed, and leaves the state that so many single steps would.

use super::ast::{BinaryOp, Term, TermId};
use super::state::{Control, State, Value};
use super::step::{Transition, on_words};
use crate::machine::{Halt, Io};

/// How deep the arithmetic may nest that is worked out at once.
const MAX_DEPTH: u32 = 4;
/// How many arguments are worked out at once.
const MAX_ARGUMENTS: usize = 7;
/// More steps than any shortcut takes.
const MAX_STEPS: u64 = (1 + MAX_ARGUMENTS as u64) * (2 << MAX_DEPTH);

impl State<'_> {
    /// Takes up to `fuel` steps with every rule repaired. Gives the fuel that is left.
    #[inline(never)]
    pub fn take_steps(&mut self, mut fuel: u64, io: &mut dyn Io) -> (u64, Result<(), Halt>) {
        // Each use is a copy of the rules, of which the compiler keeps the arms for that kind of focus.
        macro_rules! transition {
            ($run:lifetime) => {
                match self.transition::<true>(io) {
                    Ok(Transition::Fired(_)) => {
                        fuel -= 1;
                        if fuel <= MAX_STEPS {
                            break $run;
                        }
                    }
                    Ok(_) => {}
                    Err(halt) => {
                        self.refocus();
                        return (fuel, Err(halt));
                    }
                }
            };
        }
        'run: while fuel > MAX_STEPS {
            while let Control::Source(mut term) = self.focus {
                if let Term::While { unfolded, .. } | Term::Subscript { unfolded, .. } = *term {
                    self.source = unfolded;
                    term = &self.program.tree[unfolded];
                }
                if let Some(steps) = self.take_shortcut(term) {
                    fuel -= steps;
                    if fuel <= MAX_STEPS {
                        break 'run;
                    }
                    break;
                }
                self.focus = Control::Source(term);
                transition!('run);
            }
            if let Control::CallWith(_) = self.focus {
                transition!('run);
            }
            while let Control::Value(_) = self.focus {
                transition!('run);
            }
            if !matches!(self.focus, Control::Source(_) | Control::Value(_) | Control::CallWith(_)) {
                transition!('run);
            }
        }
        self.refocus();
        while fuel > 0 {
            if let Err(halt) = self.take_step(io) {
                return (fuel, Err(halt));
            }
            fuel -= 1;
        }
        (0, Ok(()))
    }

    /// Works out the term in focus if it is an `operand`, or the parts of a call if they all are. Gives the steps.
    #[inline(always)]
    fn take_shortcut(&mut self, term: &Term) -> Option<u64> {
        let mut steps = 0;
        match term {
            Term::Variable(_) | Term::Binary(..) => self.focus = Control::Value(self.operand(term, &mut steps)?),
            Term::Call(f, arguments) if arguments.len() <= MAX_ARGUMENTS => {
                let tree = &self.program.tree;
                let row = self.context.new_row();
                let f = self.operand(&tree[*f], &mut steps)?;
                self.context.values.push(f);
                for &e in arguments {
                    let Some(v) = self.operand(&tree[e], &mut steps) else {
                        self.context.values.truncate(row.0 as usize);
                        return None;
                    };
                    self.context.values.push(v);
                }
                self.focus = Control::CallWith(row);
            }
            _ => return None,
        }
        Some(steps)
    }

    /// The value of a name, or of arithmetic on names and small integers, which changes nothing and needs no frames.
    /// Adds the steps that it takes.
    #[inline(always)]
    fn operand(&self, term: &Term, steps: &mut u64) -> Option<Value> {
        match *term {
            Term::Variable(x) => {
                *steps += 1;
                self.store.read(self.rho.get(x))
            }
            Term::Binary(op, e1, e2) => self.operation(op, e1, e2, MAX_DEPTH - 1, steps),
            Term::Int(i) => Some(Value::Int(i)),
            _ => None,
        }
    }

    #[inline(always)]
    fn operation(&self, op: BinaryOp, e1: TermId, e2: TermId, depth: u32, steps: &mut u64) -> Option<Value> {
        let a = self.integer(e1, depth, steps)?;
        let b = self.integer(e2, depth, steps)?;
        *steps += 1;
        on_words(op, a, b)
    }

    #[inline(always)]
    fn integer(&self, e: TermId, depth: u32, steps: &mut u64) -> Option<i64> {
        let (v, taken) = match self.program.tree[e] {
            Term::Int(i) => return Some(i),
            Term::Variable(x) => match self.rho.get(x) {
                Value::Variable(l) => (self.store[l].value, 1),
                v => (v, 1),
            },
            Term::Binary(op, e1, e2) if depth > 0 => {
                let (i, taken) = self.inner_operation(op, e1, e2, depth - 1);
                (if taken > 0 { Value::Int(i) } else { Value::Nil }, taken)
            }
            _ => return None,
        };
        *steps += taken;
        if let Value::Int(i) = v { Some(i) } else { None }
    }

    /// Its integer and its steps, or no steps if it has none. Two words come back in registers.
    #[inline(never)]
    fn inner_operation(&self, op: BinaryOp, e1: TermId, e2: TermId, depth: u32) -> (i64, u64) {
        let mut steps = 0;
        match self.operation(op, e1, e2, depth, &mut steps) {
            Some(Value::Int(i)) => (i, steps),
            _ => (0, 0),
        }
    }
}
