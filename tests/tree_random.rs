//! Seeded random tree programs, against an evaluator that follows the big-step rules word for word.
//!
//! The programs pass tuples of all sizes through branches, loops, calls and shared terms,
//! and now and then give a value of the wrong shape.

use std::fmt;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use crate::support::Folder;

const PROGRAMS: u64 = 300;
const MAX_STEPS: usize = 1500;

/// It also stands for the shape of a value.
#[derive(Clone, PartialEq)]
enum Value {
    Int(i64),
    Bool(bool),
    Tuple(Vec<Value>),
}

use Value::{Bool, Int, Tuple};

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Int(n) => write!(f, "{n}"),
            Bool(b) => write!(f, "{b}"),
            Tuple(vs) => write!(f, "[{}]", vs.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// A constructor as its rule is named, its number if it has one, and its operands.
#[derive(Clone)]
struct Term(&'static str, i64, Vec<Term>);

fn term<const N: usize>(name: &'static str, operands: [Term; N]) -> Term {
    Term(name, 0, operands.into())
}

fn int(n: i64) -> Term {
    Term("Int", n, Vec::new())
}

fn get(i: usize) -> Term {
    Term("Get", i as i64, vec![term("Arg", [])])
}

impl Term {
    /// Adds the `let`s that it needs to `lets`.
    fn text(&self, lets: &mut String) -> String {
        let Term(name, n, operands) = self;
        let operands = operands.iter().map(|e| e.text(lets)).collect::<Vec<_>>().join(" ");
        match *name {
            "Arg" => "(Arg IntT)".to_owned(),
            "Int" => format!("(Int {n})"),
            "Bool" => format!("(Bool {})", *n != 0),
            "Get" => format!("(Get {operands} {n})"),
            "Call" => format!("(Call (Function IntT {}) {})", self.2[1].text(lets), self.2[0].text(lets)),
            "ConcatPar" => format!("(Concat Parallel {operands})"),
            "ConcatRev" => format!("(Concat Reversed {operands})"),
            "Shared" => {
                let name = format!("t{}", lets.len());
                *lets += &format!("(let {name} {operands})\n");
                format!("(If (Bool true) {name} {name})")
            }
            _ => format!("({name} {operands})"),
        }
    }
}

struct Writer(ChaCha8Rng);

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    fn shape(&mut self, depth: usize) -> Value {
        match self.below(if depth == 0 { 2 } else { 6 }) {
            0 => Int(0),
            1 => Bool(false),
            _ => Tuple((0..[0, 1, 2, 2, 3, 3, 4, 17][self.below(8)]).map(|_| self.shape(depth / 4)).collect()),
        }
    }

    /// A term that nearly always gives a value of the shape `v`, under an argument of the shape `alpha`.
    fn term(&mut self, v: &Value, alpha: &Value, depth: usize) -> Term {
        let (less, other) = (depth.saturating_sub(1), self.shape(depth));
        let elements = if let Tuple(vs) = alpha { &vs[..] } else { &[] };
        let fitting: Vec<usize> = (0..elements.len()).filter(|&i| elements[i] == *v).collect();
        match (self.below(16) + if depth == 0 { 8 } else { 0 }, v) {
            _ if self.below(400) == 0 => self.term(&other, alpha, less),
            (0, _) => term("If", [&Bool(false), v, v].map(|v| self.term(v, alpha, less))),
            (1, _) => term("Switch", [int(self.below(2) as i64), self.term(v, alpha, less), self.term(v, alpha, 0)]),
            (2, _) => term("Let", [self.term(&other, alpha, less), self.term(v, &other, less)]),
            (3, _) => term("Call", [self.term(&other, alpha, less), self.term(v, &other, less)]),
            (4, _) => term("Shared", [self.term(v, alpha, depth)]),
            (5 | 6, Tuple(vs)) if vs.first() == Some(&Int(0)) => self.counting_loop(vs, alpha, less),
            (5 | 6, _) => {
                let carried = [Int(0), v.clone(), other.clone(), other, v.clone()];
                Term("Get", 1, vec![self.counting_loop(&carried, alpha, less / 2)])
            }
            _ if v == alpha && self.below(2) == 0 => term("Arg", []),
            _ if !fitting.is_empty() && self.below(4) > 0 => get(fitting[self.below(fitting.len())]),
            (_, Int(_)) if depth == 0 => int(self.below(100) as i64),
            (_, Int(_)) => term(["Add", "Sub"][self.below(2)], [v, v].map(|v| self.term(v, alpha, less))),
            (_, Bool(_)) if depth == 0 => Term("Bool", self.below(2) as i64, Vec::new()),
            (_, Bool(_)) => term("LessThan", [(); 2].map(|()| self.term(&Int(0), alpha, less))),
            (_, Tuple(vs)) => match &vs[..] {
                [] if depth > 0 => term("Print", [self.term(&other, alpha, 0)]),
                [] => term("Empty", []),
                [v] => term("Single", [self.term(v, alpha, less)]),
                _ => {
                    let halves = <[_; 2]>::from(vs.split_at(1 + self.below(vs.len() - 1)));
                    let halves = halves.map(|half| self.term(&Tuple(half.to_vec()), alpha, less));
                    term(["ConcatPar", "ConcatPar", "ConcatRev"][self.below(3)], halves)
                }
            },
        }
    }

    /// A loop whose first element counts its rounds.
    fn counting_loop(&mut self, carried: &[Value], alpha: &Value, depth: usize) -> Term {
        let (rest, carried) = (Tuple(carried[1..].to_vec()), Tuple(carried.to_vec()));
        let before = |first, rest| term("ConcatPar", [term("Single", [first]), rest]);
        let out = before(term("Add", [get(0), int(1)]), self.term(&rest, &carried, depth));
        let pred = term("LessThan", [get(0), int(self.below(4) as i64)]);
        term("DoWhile", [before(int(0), self.term(&rest, alpha, depth)), before(pred, out)])
    }
}

#[derive(Default)]
struct Evaluator {
    /// Each step's rule, with its α and its value.
    steps: Vec<String>,
    log: String,
}

impl Evaluator {
    /// Nothing if it is stuck, or has taken too many steps.
    fn eval(&mut self, Term(name, n, es): &Term, alpha: &Value) -> Option<Value> {
        let (rule, v) = match (*name, &es[..]) {
            ("Arg", _) => (*name, alpha.clone()),
            ("Int", _) => (*name, Int(*n)),
            ("Bool", _) => (*name, Bool(*n != 0)),
            ("Empty", _) => (*name, Tuple(Vec::new())),
            ("Shared", [e]) => {
                return self.eval(&term("If", [Term("Bool", 1, Vec::new()), e.clone(), e.clone()]), alpha);
            }
            ("If", [c, t, e]) => match self.eval(c, alpha)? {
                Bool(true) => ("IfTrue", self.eval(t, alpha)?),
                Bool(false) => ("IfFalse", self.eval(e, alpha)?),
                _ => return None,
            },
            ("Switch", [k, es @ ..]) => {
                let Int(i) = self.eval(k, alpha)? else { return None };
                (*name, self.eval(&es[i as usize], alpha)?)
            }
            ("Let" | "Call", [i, o]) => (*name, self.eval(i, alpha).and_then(|alpha1| self.eval(o, &alpha1))?),
            ("DoWhile", [e_in, e_pred_out]) => {
                let alpha1 = self.eval(e_in, alpha)?;
                let Tuple(result) = self.eval(e_pred_out, &alpha1)? else { return None };
                let (pred, v) = match (&result[..], alpha1) {
                    ([Bool(pred), v @ Tuple(_)], _) | ([Bool(pred), v], Int(_) | Bool(_)) => (*pred, v.clone()),
                    ([Bool(pred), flat @ ..], Tuple(_)) => (*pred, Tuple(flat.to_vec())),
                    _ => return None,
                };
                if pred {
                    self.step("E-DoWhileTrue".to_owned())?;
                    return self.eval(&term("DoWhile", [term("Arg", []), e_pred_out.clone()]), &v);
                }
                ("DoWhileFalse", v)
            }
            (_, [e]) => match (*name, self.eval(e, alpha)?) {
                ("Single", v) => (*name, Tuple(vec![v])),
                ("Get", Tuple(vs)) => (*name, vs.get(*n as usize)?.clone()),
                ("Print", v) if self.steps.len() < MAX_STEPS => {
                    self.log += &format!("{v}\n");
                    (*name, Tuple(Vec::new()))
                }
                _ => return None,
            },
            _ => {
                let first = usize::from(*name == "ConcatRev");
                match (*name, self.eval(&es[first], alpha)?, self.eval(&es[1 - first], alpha)?) {
                    ("Add", Int(v1), Int(v2)) => (*name, Int(v1.wrapping_add(v2))),
                    ("Sub", Int(v1), Int(v2)) => (*name, Int(v1.wrapping_sub(v2))),
                    ("LessThan", Int(v1), Int(v2)) => (*name, Bool(v1 < v2)),
                    ("ConcatPar", Tuple(v1), Tuple(v2)) | ("ConcatRev", Tuple(v2), Tuple(v1)) => {
                        (*name, Tuple([v1, v2].concat()))
                    }
                    _ => return None,
                }
            }
        };
        self.step(format!("E-{rule} {alpha} {v}")).map(|()| v)
    }

    fn step(&mut self, step: String) -> Option<()> {
        (self.steps.len() < MAX_STEPS).then(|| self.steps.push(step))
    }
}

fn random(seed: u64) -> Term {
    let mut writer = Writer(ChaCha8Rng::seed_from_u64(seed));
    let v = writer.shape(4);
    writer.term(&v, &Tuple(Vec::new()), 6)
}

pub fn program(seed: u64) -> String {
    let mut lets = String::new();
    let text = random(seed).text(&mut lets);
    lets + &text
}

#[test]
fn each_step_and_each_result_is_that_of_the_rules() {
    let (folder, most) = (Folder::with(&[]), MAX_STEPS.to_string());
    let mut endings = [0; 6];
    for seed in 0..PROGRAMS {
        folder.write("a.tree", program(seed));
        let mut expected = Evaluator::default();
        let value = expected.eval(&random(seed), &Tuple(Vec::new()));
        let plain = folder.semrun(&["--max-steps", &most, "a.tree"]);
        let exit = match &value {
            Some(_) => 0,
            None if expected.steps.len() == MAX_STEPS => 5,
            None => 4,
        };
        let stdout = expected.log + &value.map_or(String::new(), |v| format!("{v}\n"));
        assert_eq!((plain.exit, plain.stdout), (exit, stdout), "seed {seed}: {}", plain.stderr);
        endings[exit as usize] += 1;

        let trace = folder.semrun(&["--max-steps", &most, "--full", "--format", "json", "a.tree"]).json_lines();
        assert_eq!(trace.len(), expected.steps.len() + 2, "seed {seed}");
        for (line, step) in trace[1..].iter().zip(&expected.steps) {
            let [rule, alpha, v] =
                [&line["rule"], &line["state"]["arg"], &line["state"]["value"]].map(|text| text.as_str());
            let shown = v.map_or(rule.unwrap().to_owned(), |v| format!("{} {} {v}", rule.unwrap(), alpha.unwrap()));
            assert_eq!(&shown, step, "seed {seed}: {line}");
        }

        // Steps that nobody watches take another path, which must leave the same state wherever it stops.
        let from = 2 + seed as usize % (expected.steps.len() + 1);
        let options = ["--max-steps", &most, "--full", "--format", "json", "--from", &from.to_string(), "a.tree"];
        let mut late = folder.semrun(&options).json_lines();
        // The first line that is shown also has what the earlier steps printed.
        late[1].as_object_mut().unwrap().shift_remove("unshown_output");
        assert!(late[1..] == trace[from.min(trace.len() - 1)..], "seed {seed}, from step {from}");
    }
    assert!(endings[0] > 100 && endings[4] > 10, "values, stuck and limits are too unevenly mixed: {endings:?}");
}

#[test]
fn a_printed_judgment_reads_back_and_goes_on_alike() {
    let folder = Folder::with(&[]);
    let mut resumed = 0;
    for seed in 0..20 {
        let mut writer = Writer(ChaCha8Rng::seed_from_u64(seed));
        let v = writer.shape(2);
        let mut lets = String::new();
        let text = writer.term(&v, &Tuple(Vec::new()), 3).text(&mut lets);
        folder.write("a.tree", lets.clone() + &text);
        let sheet = folder.semrun(&["--blank", "rules", "--full", "--max-steps", "100", "a.tree"]).stdout;
        // In ASCII it is not the text that a trace prints, so it has to be read.
        folder.write(
            "answer",
            sheet.replace("[____________]", "").replace('⟨', "<").replace('⟩', ">").replace('⇓', "=>"),
        );
        folder.semrun(&["verify", "answer", "a.tree", "--partial"]).exits(0);
        if lets.is_empty() {
            folder.semrun(&["verify", "answer", "--lang", "tree", "--partial"]).exits(0);
            resumed += 1;
        }
    }
    assert!(resumed > 5, "{resumed}");
}
