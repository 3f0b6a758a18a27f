//! One step, found by walking down from the root and rewriting the whole term.

use std::mem::{replace, take};

use super::tables::{NoValue, Tables};
use super::term::{Bound, Environment, Function, S, Test, V};
use crate::lang::spark::ast::{Form, Keyword};
use crate::lang::spark::rules::Rule::{self, *};

/// What a step of a subterm comes to.
pub enum Stepped {
    To(S),
    /// `skip`, by a rule that takes the `; S` after it along, if there is one.
    WithRest,
    Return(V),
    Break,
    Continue,
    /// The focus is `error(…)`, which only a `try … else` takes.
    Failed(V),
    Stuck,
}

pub struct Stepper {
    pub tables: Tables,
    pub is_as_printed: bool,
    /// The derivation of the step, outermost rule first.
    pub rules: Vec<Rule>,
    /// As printed: the `x ↦ v` of the guards that the walk has entered.
    guards: Vec<(String, V)>,
}

impl Stepper {
    pub fn new(is_as_printed: bool) -> Self {
        Self { tables: Tables::default(), is_as_printed, rules: Vec::new(), guards: Vec::new() }
    }

    /// Notes the rule that does the work. Its ρ is the one that the guards around it have extended.
    fn axiom(&mut self, rule: Rule, rho: &mut Environment) {
        self.rules.push(rule);
        rho.extend(take(&mut self.guards).into_iter().map(|(x, v)| (x, Bound::Value(v))));
    }

    fn to(&mut self, rule: Rule, rho: &mut Environment, s: S) -> Stepped {
        self.axiom(rule, rho);
        Stepped::To(s)
    }

    fn with_rest(&mut self, rule: Rule, rho: &mut Environment) -> Stepped {
        self.axiom(rule, rho);
        Stepped::WithRest
    }

    /// A congruence rule, or ST-ThrowOut if the hole has a throw in it.
    fn inside(&mut self, rule: Rule, rho: &mut Environment, s: S, around: impl FnOnce(S) -> S) -> Stepped {
        if s.thrown().is_some() && rule != ETryElse {
            return self.to(StThrowOut, rho, s);
        }
        self.rules.push(rule);
        match self.step(rho, s) {
            Stepped::To(s) => Stepped::To(around(s)),
            Stepped::WithRest => Stepped::To(around(S::Skip)),
            other => other,
        }
    }

    /// Steps the first of some operands that is no value.
    fn leftmost(
        &mut self,
        rules: [Rule; 2],
        rho: &mut Environment,
        mut es: Vec<S>,
        around: impl FnOnce(Vec<S>) -> S,
    ) -> Stepped {
        let i = es.iter().position(|e| e.value().is_none()).unwrap();
        self.inside(rules[i.min(1)], rho, replace(&mut es[i], S::Skip), |e| {
            es[i] = e;
            around(es)
        })
    }

    /// `⟨ρ[bindings], σ, μ, S⟩` as printed, and otherwise S in that ρ alone.
    fn extended(&self, rho: &mut Environment, mut inner: Environment, bindings: Vec<(String, V)>, s: S) -> S {
        inner.extend(bindings.into_iter().map(|(x, v)| (x, Bound::Value(v))));
        if self.is_as_printed {
            *rho = inner;
            return s;
        }
        S::Scoped(Some(inner), Box::new(s)).settled()
    }

    fn enter(&mut self, rule: Rule, rho: &mut Environment, x: Option<String>, v: V, s: S) -> Stepped {
        self.axiom(rule, rho);
        Stepped::To(self.extended(rho, rho.clone(), x.map(|x| (x, v)).into_iter().collect(), s))
    }

    /// A rule whose side condition computes a value, or finds an error to throw.
    fn computed(&mut self, rule: Rule, rho: &mut Environment, result: Result<V, NoValue>) -> Stepped {
        let throw = |error| S::Throw(Box::new(S::Value(V::Error(error))));
        match result {
            Ok(v) => self.to(rule, rho, S::Value(v)),
            Err(NoValue::DivisionByZero) => self.to(EDivisionByZero, rho, throw("DivisionByZero")),
            Err(NoValue::IndexOutOfRange) => self.to(EIndexOutOfRange, rho, throw("IndexOutOfRange")),
            Err(NoValue::Stuck) => Stepped::Stuck,
        }
    }

    fn closure(&mut self, rho: &mut Environment, function: std::rc::Rc<Function>) -> Option<V> {
        for f in &function.neighbours {
            bind(rho, Keyword::Fn, f, self.tables.allocate(None, false));
        }
        let mut captured = rho.clone();
        for x in &function.captures {
            let v = self.tables.read(rho.get(x))?;
            if let Bound::Location(l) = rho[x] {
                captured.insert(x.clone(), Bound::Location(self.tables.allocate(Some(v), self.tables.is_var[l])));
            }
        }
        self.tables.closures.push((function, captured));
        Some(V::Closure(self.tables.closures.len() - 1))
    }

    fn define(&mut self, rho: &Environment, f: &str, v: V) -> Stepped {
        let Bound::Location(l) = rho[f] else { panic!("{f} has no location") };
        self.tables.sigma[l] = Some(v);
        Stepped::WithRest
    }

    pub fn step(&mut self, rho: &mut Environment, s: S) -> Stepped {
        let values = |es: &[S]| es.iter().map(|e| e.value().cloned()).collect::<Option<Vec<V>>>();
        match s {
            S::AddressOf(x) => {
                self.axiom(EAddressOf, rho);
                match (rho.get(&x), self.tables.read(rho.get(&x))) {
                    (_, None) => Stepped::Stuck,
                    (Some(&Bound::Location(l)), _) => Stepped::To(S::Value(V::Ref(l))),
                    (_, v) => Stepped::To(S::Value(V::Ref(self.tables.allocate(v, false)))),
                }
            }
            S::Unary(op, e) => match *e {
                S::Value(v1) => {
                    let v2 = self.tables.unary(op, v1);
                    self.computed(EUnaryOp, rho, v2)
                }
                e => self.inside(EUnaryOpStep, rho, e, |e| S::Unary(op, Box::new(e))),
            },
            S::Binary(op, es) => match values(&es) {
                Some(vs) => {
                    let v3 = self.tables.binary(op, &vs[0], &vs[1]);
                    self.computed(EBinaryOp, rho, v3)
                }
                None => self.leftmost([EBinaryOpLeft, EBinaryOpRight], rho, es, |es| S::Binary(op, es)),
            },
            S::Call(es) => match values(&es).as_deref() {
                Some([V::Closure(f), vs @ ..]) if self.tables.closures[*f].0.parameters.len() == vs.len() => {
                    let (function, captured) = self.tables.closures[*f].clone();
                    self.axiom(ECall, rho);
                    let bindings = function.parameters.iter().cloned().zip(vs.iter().cloned()).collect();
                    let body = self.extended(rho, captured, bindings, function.body.clone());
                    Stepped::To(if self.is_as_printed { body } else { S::Running(Box::new(body)) })
                }
                Some([V::Builtin(f), vs @ ..]) => {
                    let v = self.tables.builtin(f, vs);
                    self.computed(ECallBuiltin, rho, v)
                }
                Some(_) => Stepped::Stuck,
                None => self.leftmost([ECallStep, ECallArgs], rho, es, S::Call),
            },
            S::Declare(keyword, x, e) => {
                let (congruence, rule) = match keyword {
                    Keyword::Let => (StLetStep, StLet),
                    Keyword::Const => (StConstStep, StConst),
                    Keyword::Fn => (StFnDefStep, StFnDefValue),
                };
                match *e {
                    S::Value(v) if keyword == Keyword::Fn && v.type_name() != "Fn" => Stepped::Stuck,
                    S::Value(v) => {
                        bind(rho, keyword, &x, self.tables.allocate(Some(v), keyword == Keyword::Let));
                        self.with_rest(rule, rho)
                    }
                    e => self.inside(congruence, rho, e, |e| S::Declare(keyword, x, Box::new(e))),
                }
            }
            S::Assign(x, e) => match (*e, rho.get(&x)) {
                (S::Value(v), Some(&Bound::Location(l))) if self.tables.is_var[l] => {
                    self.tables.sigma[l] = Some(v);
                    self.with_rest(StAssign, rho)
                }
                (S::Value(_), _) => Stepped::Stuck,
                (e, _) => self.inside(StAssignStep, rho, e, |e| S::Assign(x, Box::new(e))),
            },
            S::Do(s) => match *s {
                S::Skip => self.with_rest(StScopeExit, rho),
                s => self.inside(StScope, rho, s, |s| S::Do(Box::new(s))),
            },
            S::Recursive(f, e) => match *e {
                S::Value(v) => {
                    self.axiom(StFnDefValue, rho);
                    self.define(rho, &f, v)
                }
                e => self.inside(StFnDefStep, rho, e, |e| S::Recursive(f, Box::new(e))),
            },
            S::FnDef(f, function) => {
                self.axiom(StFnDef, rho);
                self.closure(rho, function).map_or(Stepped::Stuck, |v| self.define(rho, &f, v))
            }
            S::If(form, parts) => match *parts {
                [S::Value(V::Bool(true)), s1, _] => self.to(form.pick(EIfTrue, StIfTrue), rho, s1),
                [S::Value(V::Bool(false)), _, s2] => self.to(form.pick(EIfFalse, StIfFalse), rho, s2),
                [S::Value(_), ..] => Stepped::Stuck,
                [e, s1, s2] => self.inside(form.pick(EIf, StIf), rho, e, |e| S::If(form, Box::new([e, s1, s2]))),
            },
            S::Match(form, e, x, cases) => match *e {
                S::Value(v) => self.cases(rho, form, v, x, cases),
                e => self.inside(form.pick(EMatchStep, StMatchStep), rho, e, |e| S::Match(form, Box::new(e), x, cases)),
            },
            S::While(e, s) => {
                let round = S::Round(s.clone(), Box::new(S::While(e.clone(), s)));
                self.step(rho, S::If(Form::Statement, Box::new([*e, round, S::Skip])))
            }
            S::Throw(e) => match *e {
                S::Value(v) => self.to(StThrow, rho, S::Error(v)),
                e => self.inside(StThrowStep, rho, e, |e| S::Throw(Box::new(e))),
            },
            S::TryElse(e, fallback) => match *e {
                S::Value(v) => self.to(ETryElseNoThrow, rho, S::Value(v)),
                e => self.tried(rho, e, *fallback),
            },
            S::TryCatch(s, mut handlers) => match (s.thrown().cloned(), *s) {
                (_, S::Skip) => self.with_rest(StTryCatchNoThrow, rho),
                (Some(_), s) if handlers.is_empty() => self.to(StTryCatchNotCaught, rho, s),
                (Some(v), s) => match handlers.remove(0) {
                    (t, x, handler) if t == "Any" || t == v.type_name() => {
                        self.enter(StTryCatchThrow, rho, x, v, handler)
                    }
                    _ => self.to(StTryCatchNext, rho, S::TryCatch(Box::new(s), handlers)),
                },
                (None, s) => self.inside(StTryCatch, rho, s, |s| S::TryCatch(Box::new(s), handlers)),
            },
            S::Seq(s1, s2) => self.sequence(rho, *s1, *s2, false),
            S::Round(s1, s2) => self.sequence(rho, *s1, *s2, true),

            S::Name(x) => {
                self.axiom(EVar, rho);
                self.tables.read(rho.get(&x)).map_or(Stepped::Stuck, |v| Stepped::To(S::Value(v)))
            }
            S::Function(function) => {
                self.axiom(EClosure, rho);
                self.closure(rho, function).map_or(Stepped::Stuck, |v| Stepped::To(S::Value(v)))
            }
            S::Running(s) => self.running(rho, *s),
            S::List(es) => match values(&es) {
                Some(vs) => {
                    let list = self.tables.list(vs);
                    self.to(EList, rho, S::Value(list))
                }
                None => self.leftmost([EListStep; 2], rho, es, S::List),
            },
            S::Statement(e) if e.value().is_some() => self.with_rest(StDiscard, rho),
            S::Statement(e) => match self.step(rho, *e) {
                Stepped::To(e) => Stepped::To(S::Statement(Box::new(e)).settled()),
                other => other,
            },
            S::Scoped(own, s) => {
                let mut own = own.unwrap_or_else(|| rho.clone());
                match self.step(&mut own, *s) {
                    Stepped::To(s) => Stepped::To(S::Scoped(Some(own), Box::new(s)).settled()),
                    other => other,
                }
            }
            S::Return(e) => match *e {
                S::Value(v) => Stepped::Return(v),
                e => self.inside(StReturnStep, rho, e, |e| S::Return(Box::new(e))),
            },
            S::Break => Stepped::Break,
            S::Continue => Stepped::Continue,
            S::AssignElement(es) => match values(&es).map(|vs| self.tables.assign_element(&vs)) {
                Some(Ok(_)) => self.with_rest(StAssignElement, rho),
                Some(failure) => self.computed(StAssignElement, rho, failure),
                None => self.leftmost([StAssignElementStep; 2], rho, es, S::AssignElement),
            },
            S::Error(v) => Stepped::Failed(v),
            S::Value(_) | S::Skip => Stepped::Stuck,
        }
    }

    fn cases(
        &mut self,
        rho: &mut Environment,
        form: Form,
        v: V,
        x: Option<String>,
        mut cases: Vec<(Test, S)>,
    ) -> Stepped {
        let failure = V::Error("MatchFailure");
        let (test, arm) = match form {
            _ if !cases.is_empty() => cases.remove(0),
            Form::Statement => return self.with_rest(StMatchExhausted, rho),
            Form::Expression if self.is_as_printed => return self.to(EMatchExhausted, rho, S::Error(failure)),
            Form::Expression => return self.to(EMatchExhausted, rho, S::Throw(Box::new(S::Value(failure)))),
        };
        let of_pattern = [form.pick(EMatchCase, StMatchCase), form.pick(EMatchNext, StMatchNext)];
        let of_guard = [form.pick(EMatchIfTrue, StMatchIfTrue), form.pick(EMatchIfFalse, StMatchIfFalse)];
        let with_cases = |cases| S::Match(form, Box::new(S::Value(v.clone())), x.clone(), cases);
        let (holds, [taken, dropped]) = match test {
            Test::Equal(literal) => (literal == v, of_pattern),
            Test::Type(t) => (t == "Any" || t == v.type_name(), of_pattern),
            Test::Guard(S::Value(V::Bool(holds))) => (holds, of_guard),
            Test::Guard(S::Value(_)) => return Stepped::Stuck,
            Test::Guard(guard) => {
                let mut own = rho.clone();
                if let Some(x) = &x {
                    own.insert(x.clone(), Bound::Value(v.clone()));
                    self.guards
                        .extend((self.is_as_printed && guard.thrown().is_none()).then(|| (x.clone(), v.clone())));
                }
                let rho = if self.is_as_printed { rho } else { &mut own };
                return self.inside(form.pick(EMatchIfStep, StMatchIfStep), rho, guard, |guard| {
                    cases.insert(0, (Test::Guard(guard), arm));
                    with_cases(cases)
                });
            }
        };
        if holds { self.enter(taken, rho, x.clone(), v.clone(), arm) } else { self.to(dropped, rho, with_cases(cases)) }
    }

    /// Replaces the rules from the one at `level` on by a single one.
    fn instead(&mut self, level: usize, rule: Rule, rho: &mut Environment, s: S) -> Stepped {
        self.rules.truncate(level);
        self.to(rule, rho, s)
    }

    fn sequence(&mut self, rho: &mut Environment, s1: S, s2: S, is_round: bool) -> Stepped {
        match s1 {
            S::Skip => return self.to(StSeqSkip, rho, s2),
            _ if s1.thrown().is_some() => return self.to(StThrowOut, rho, s1),
            _ => {}
        }
        let level = self.rules.len();
        self.rules.push(StSeqStep);
        match self.step(rho, s1) {
            Stepped::To(s1) => Stepped::To(if is_round { S::Round } else { S::Seq }(Box::new(s1), Box::new(s2))),
            Stepped::WithRest => {
                self.rules.remove(level);
                Stepped::To(s2)
            }
            Stepped::Break if is_round => self.instead(level, StBreak, rho, S::Skip),
            Stepped::Continue if is_round => self.instead(level, StContinue, rho, s2),
            other => other,
        }
    }

    fn tried(&mut self, rho: &mut Environment, e: S, fallback: S) -> Stepped {
        let (level, guards) = (self.rules.len(), self.guards.clone());
        match self.inside(ETryElse, rho, e, |e| S::TryElse(Box::new(e), Box::new(fallback.clone()))) {
            Stepped::Failed(_) => {
                self.guards = guards;
                self.instead(level, ETryElseThrow, rho, fallback)
            }
            other => other,
        }
    }

    fn running(&mut self, rho: &mut Environment, s: S) -> Stepped {
        match s {
            S::Value(v) => return self.to(ECallExit, rho, S::Value(v)),
            S::Skip => return self.to(ECallExit, rho, S::Value(V::Nil)),
            _ if s.thrown().is_some() => return self.to(StThrowOut, rho, s),
            _ => {}
        }
        let (level, guards) = (self.rules.len(), take(&mut self.guards));
        match self.inside(ECallBody, rho, s, |s| S::Running(Box::new(s))) {
            Stepped::Return(v) => {
                self.guards = guards;
                self.instead(level, StReturn, rho, S::Value(v))
            }
            other => other,
        }
    }
}

fn bind(rho: &mut Environment, keyword: Keyword, x: &str, l: usize) {
    rho.insert(x.to_owned(), Bound::Location(l));
    if keyword == Keyword::Fn {
        rho.insert(format!("{x}#"), Bound::Location(l));
    }
}
