//! The rules, in the document's order. `Rule::EAdd` is its E-Add.
//!
//! An arm is one rule: its pattern is the left side, `d.by` names it, each `d.premise` is a premise, and its result is
//! the v of the right side. σ passes from one premise to the next by itself. `alpha1` stands for α′.
//!
//! A premise that has no value yet ends the arm at its `?`. The stepper derives that premise, and runs the arm again.

mod derivation;
mod stepper;

pub use derivation::{Binder, Derivation, Premise, Unmet};
pub use stepper::Pending;

use super::ast::{Expr, ExprId, Order};
use super::rules::Rule;
use super::state::{Pointer, PrintedForms, Program, Tuple, Tuples, Value};

/// ⊤ and ⊥.
const TRUE: Value = Value::TRUE;
const FALSE: Value = Value::FALSE;

/// Derives ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩, and gives v. `expr` is the term that `e` stands for.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn derive<D: Derivation>(
    program: &Program,
    e: ExprId,
    expr: Expr,
    alpha: Value,
    d: &mut D,
) -> Result<Value, D::Pending> {
    let ast = &program.ast;
    Ok(match expr {
        Expr::Add([e1, e2]) => {
            d.by(Rule::EAdd);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")?.wrapping_add(v2.int("v₂")?))
        }
        Expr::If([c, t, e]) => match d.premise(c, alpha)? {
            Premise { v: TRUE, .. } => {
                d.by(Rule::EIfTrue);
                d.premise(t, alpha)?.v
            }
            Premise { v: FALSE, .. } => {
                d.by(Rule::EIfFalse);
                d.premise(e, alpha)?.v
            }
            premise => {
                d.stuck(Rule::EIfTrue, Unmet::WrongKind { name: "the value of c", wanted: "true or false", premise })?
            }
        },
        Expr::Switch(k, branches) => {
            d.by(Rule::ESwitch);
            let i = d.premise(k, alpha)?.int("i")?;
            let first = if program.as_printed.switch { 1 } else { 0 };
            match ast[branches].get(usize::try_from(i.wrapping_sub(first)).unwrap_or(usize::MAX)) {
                Some(&e_i) => d.premise(e_i, alpha)?.v,
                None => Err(Unmet::NoBranch { i, first, count: ast[branches].len() })?,
            }
        }
        Expr::Assume(_, e) => {
            d.by(Rule::EAssume);
            d.premise(e, alpha)?.v
        }
        Expr::Let([i, o]) => {
            d.by(Rule::ELet);
            let alpha1 = d.premise(i, alpha)?.v;
            d.premise(o, alpha1)?.v
        }
        Expr::Print(e) => {
            d.by(Rule::EPrint);
            let v = d.premise(e, alpha)?.v;
            d.print(v)?;
            Value::EMPTY
        }
        Expr::Load(e) => {
            d.by(Rule::ELoad);
            let v = d.premise(e, alpha)?.pointer("v")?;
            let m = &d.sigma().m;
            let cell = m.address(v).ok_or(Unmet::OutOfBounds { name: "v", p: v })?;
            m.load(cell).ok_or(Unmet::Unwritten(v))?
        }
        Expr::Write([p, e]) => {
            d.by(Rule::EStore);
            let v_p = d.premise(p, alpha)?;
            let v_e = d.premise(e, alpha)?.v;
            let v_p = v_p.pointer("vₚ")?;
            let cell = d.sigma().m.address(v_p).ok_or(Unmet::OutOfBounds { name: "vₚ", p: v_p })?;
            d.sigma_mut()?.store(cell, v_e);
            Value::EMPTY
        }
        Expr::Single(e) => {
            d.by(Rule::ESingle);
            let v = d.premise(e, alpha)?.v;
            Value::from(d.sigma_mut()?.tuples.single(v)?)
        }
        Expr::Concat(Order::Sequential, [e1, e2]) => {
            d.by(Rule::EConcatSeq);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            concat(v1.tuple("v₁")?, v2.tuple("v₂")?, d)?
        }
        Expr::DoWhile([e_in, e_pred_out]) => {
            let alpha1 = d.premise(e_in, alpha)?.v;
            let result = d.premise(e_pred_out, alpha1)?.v;
            let tuples = &d.sigma().tuples;
            let goes_on = || result.tuple().and_then(|result| tuples.get(result, 0)) == Some(TRUE);
            let PrintedForms { do_while_false, do_while_true, .. } = program.as_printed;
            let is_flat = alpha1.tuple().is_some() && !(do_while_false && (do_while_true || !goes_on()));
            match if is_flat { unflattened(tuples, result) } else { pair(tuples, result) } {
                Some([FALSE, v]) => {
                    d.by(Rule::EDoWhileFalse);
                    v
                }
                Some([TRUE, alpha2]) => {
                    d.by(Rule::EDoWhileTrue);
                    let input = if do_while_true { e_in } else { ast.arg_in_place_of(e) };
                    d.continue_as(ast.do_while(e, [input, e_pred_out]), alpha2)?
                }
                _ if goes_on() => d.stuck(Rule::EDoWhileTrue, Unmet::LoopResult { alpha1, result })?,
                _ => d.stuck(Rule::EDoWhileFalse, Unmet::LoopResult { alpha1, result })?,
            }
        }

        // The rest of Figure 1, for which the document prints no rules.
        Expr::Arg(_) => {
            d.by(Rule::EArg);
            alpha
        }
        Expr::Int(n) => {
            d.by(Rule::EInt);
            Value::from(n)
        }
        Expr::Bool(b) => {
            d.by(Rule::EBool);
            Value::from(b)
        }
        Expr::Empty => {
            d.by(Rule::EEmpty);
            Value::EMPTY
        }
        Expr::Sub([e1, e2]) => {
            d.by(Rule::ESub);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")?.wrapping_sub(v2.int("v₂")?))
        }
        Expr::Mul([e1, e2]) => {
            d.by(Rule::EMul);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")?.wrapping_mul(v2.int("v₂")?))
        }
        Expr::LessThan([e1, e2]) => {
            d.by(Rule::ELessThan);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")? < v2.int("v₂")?)
        }
        Expr::And([e1, e2]) => {
            d.by(Rule::EAnd);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.bool("v₁")? & v2.bool("v₂")?)
        }
        Expr::Or([e1, e2]) => {
            d.by(Rule::EOr);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.bool("v₁")? | v2.bool("v₂")?)
        }
        Expr::Not(e) => {
            d.by(Rule::ENot);
            Value::from(!d.premise(e, alpha)?.bool("v")?)
        }
        Expr::Get(e, i) => {
            d.by(Rule::EGet);
            let tuple = d.premise(e, alpha)?.tuple("the value of e")?;
            d.sigma().tuples.get(tuple, i).ok_or(Unmet::NoElement { i, tuple })?
        }
        Expr::Alloc(e, _) => {
            d.by(Rule::EAlloc);
            let n = d.premise(e, alpha)?.int("n")?;
            if n < 0 {
                return Err(Unmet::NegativeSize(n).into());
            }
            Value::from(d.sigma_mut()?.allocate(n.try_into().unwrap_or(usize::MAX))?)
        }
        Expr::Call(callee, e) => {
            d.by(Rule::ECall);
            let b = ast.function(callee).expect("`check` rejects a call of an undefined function").body;
            let alpha1 = d.premise(e, alpha)?.v;
            d.call(b, alpha1)?.v
        }
        Expr::Concat(Order::Parallel, [e1, e2]) => {
            d.by(Rule::EConcatPar);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            concat(v1.tuple("v₁")?, v2.tuple("v₂")?, d)?
        }

        // Extensions.
        Expr::PtrAdd([e1, e2]) => {
            d.by(Rule::EPtrAdd);
            let v1 = d.premise(e1, alpha)?;
            let n = d.premise(e2, alpha)?;
            let Pointer { block: l, offset: i } = v1.pointer("the value of e₁")?;
            Value::from(Pointer { block: l, offset: i.wrapping_add(n.int("n")?) })
        }
        Expr::Div([e1, e2]) => {
            d.by(Rule::EDiv);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            match (v1.int("v₁")?, v2.int("v₂")?) {
                (v1, 0) => return Err(Unmet::ZeroDivisor { v1 }.into()),
                (v1, v2) => Value::from(v1.wrapping_div(v2)),
            }
        }
        Expr::Eq([e1, e2]) => {
            d.by(Rule::EEq);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")? == v2.int("v₂")?)
        }
        Expr::GreaterThan([e1, e2]) => {
            d.by(Rule::EGreaterThan);
            let v1 = d.premise(e1, alpha)?;
            let v2 = d.premise(e2, alpha)?;
            Value::from(v1.int("v₁")? > v2.int("v₂")?)
        }
        Expr::Concat(Order::Reversed, [e1, e2]) => {
            d.by(Rule::EConcatRev);
            let v2 = d.premise(e2, alpha)?;
            let v1 = d.premise(e1, alpha)?;
            let v2 = v2.tuple("v₂")?;
            concat(v1.tuple("v₁")?, v2, d)?
        }
        Expr::ScopedArg(s, _) => match d.binder(s)? {
            Binder::Innermost => {
                d.by(Rule::EArg);
                alpha
            }
            Binder::Outer(alpha_s) => {
                d.by(Rule::EOuterArg);
                alpha_s
            }
            Binder::Missing => d.stuck(Rule::EOuterArg, Unmet::NoScope(s))?,
        },
    })
}

/// `v₁ ++ v₂`.
#[inline(always)]
fn concat<D: Derivation>(v1: Tuple, v2: Tuple, d: &mut D) -> Result<Value, D::Pending> {
    Ok(d.sigma_mut()?.tuples.concat(v1, v2)?.into())
}

/// `[pred, v]`.
#[inline(always)]
fn pair(tuples: &Tuples, result: Value) -> Option<[Value; 2]> {
    tuples.elements(result.tuple()?).try_into().ok()
}

/// eggcc's flat `[pred, o₁, …, oₙ]` as `[pred, [o₁, …, oₙ]]`, unless o₁ is itself the one tuple left.
#[inline(always)]
fn unflattened(tuples: &Tuples, result: Value) -> Option<[Value; 2]> {
    let result = result.tuple()?;
    match *tuples.elements(result) {
        [pred, v] if v.tuple().is_some() => Some([pred, v]),
        [pred, ..] => Some([pred, Tuple { start: result.start + 1, len: result.len - 1 }.into()]),
        [] => None,
    }
}
