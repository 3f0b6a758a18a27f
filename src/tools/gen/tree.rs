//! Random programs of the tree IR, in Figure 1's spelling, and the ways to make one smaller.
//!
//! They pass tuples of all sizes through branches, loops, calls, memory and shared terms.

use super::edit::{Edit, chunks};
use super::generator::{Draft, ExpectedExit, Generator};
use super::random::Random;
use crate::machine::ErrorKind;
use crate::source::Span;

pub struct TreeGenerator;

impl Generator for TreeGenerator {
    fn name(&self) -> &'static str {
        "tree"
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        let nests_tuples = random.percent(25);
        let mut writer = Writer { random, nests_tuples, lets: Vec::new(), prints: 0 };
        let (nothing, v) = (Tuple(Vec::new()), writer.tuple(2));
        let mut parts = Vec::new();
        for _ in 0..size {
            let printed = writer.element(2);
            let statement = format!("(Print {})", writer.term(&printed, &nothing, 3));
            parts.push(writer.named(&statement));
        }
        parts.push(writer.term(&Tuple(v), &nothing, 3));
        while parts.len() > 1 {
            let join = |pair: &[String]| pair.iter().cloned().reduce(|a, b| format!("(Concat Sequential {a} {b})"));
            parts = parts.chunks(2).filter_map(join).collect();
        }
        Draft { text: writer.lets.concat() + &parts[0], may_fail: false, is_unusual: nests_tuples }
    }

    fn reformat(&self, text: &str) -> Option<String> {
        let code: Vec<&str> = text.lines().filter_map(|line| line.split(';').next()).collect();
        let text = code.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" ");
        Some(forms(&text)?.last()?.1.iter().map(|&form| format!("{}\n", slice(&text, form))).collect())
    }

    fn comment(&self, words: &str) -> String {
        format!("; {words}\n")
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[]
    }

    fn expected_exits(&self, _: ErrorKind, _: &str) -> Vec<ExpectedExit> {
        Vec::new()
    }

    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>> {
        let mut forms = forms(text)?;
        let (_, outermost) = forms.pop()?;
        let (lets, terms): (Vec<_>, Vec<_>) = forms.iter().rev().partition(|it| slice(text, it.1[0]) == "let");
        let hoisted = |(whole, parts): &(Span, Vec<Span>)| -> Vec<Edit> {
            parts[1..].iter().map(|&part| Edit::keep(*whole, "", part, "")).collect()
        };
        let inlined = |(whole, parts): &(Span, Vec<Span>)| {
            let [_, name, term] = parts[..] else { return None };
            let later = forms.iter().flat_map(|it| &it.1).chain(&outermost).filter(|it| it.start >= whole.end);
            let uses = later.filter(|&&it| slice(text, it) == slice(text, name));
            Some(uses.map(|&it| Edit::replace(it, slice(text, term))).collect::<Edit>().and(Edit::delete(*whole)))
        };
        let constants = ["Empty", "(Int 0)", "(Bool False)"];
        Some(match pass {
            0 => chunks(&outermost).map(Edit::delete).collect(),
            1 => terms.into_iter().flat_map(hoisted).collect(),
            2 => lets.into_iter().filter_map(inlined).collect(),
            3 => terms.iter().flat_map(|it| constants.map(|constant| Edit::replace(it.0, constant))).collect(),
            _ => return None,
        })
    }

    fn weight(&self, text: &str) -> Option<usize> {
        Some(self.reformat(text)?.len())
    }
}

fn slice(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

/// Each form in parentheses with its parts, the inner ones first. The last is the whole text.
fn forms(text: &str) -> Option<Vec<(Span, Vec<Span>)>> {
    let (mut forms, mut open, mut at) = (Vec::new(), vec![(0, Vec::new())], 0);
    while let Some(first) = text[at..].chars().next() {
        let until = |is_end: fn(char) -> bool| text[at..].find(is_end).map_or(text.len(), |length| at + length);
        let mut end = at + first.len_utf8();
        match first {
            ';' => end = until(|c| c == '\n'),
            '(' => open.push((at, Vec::new())),
            ')' => {
                let (start, parts) = open.pop().filter(|it| !it.1.is_empty())?;
                open.last_mut()?.1.push(Span::new(start, end));
                forms.push((Span::new(start, end), parts));
            }
            _ if first.is_whitespace() => {}
            _ => {
                end = until(|c| c.is_whitespace() || "();".contains(c));
                open.last_mut()?.1.push(Span::new(at, end));
            }
        }
        at = end;
    }
    forms.push((Span::new(0, text.len()), open.pop().filter(|_| open.is_empty())?.1));
    Some(forms)
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Pointer(Box<Type>),
    Tuple(Vec<Type>),
}

use Type::{Bool, Int, Pointer, Tuple};

impl Type {
    fn text(&self) -> String {
        match self {
            Int => "IntT".to_owned(),
            Bool => "BoolT".to_owned(),
            Pointer(target) => format!("(PointerT {})", target.text()),
            Tuple(types) => format!("(TupleT{})", types.iter().map(|it| format!(" {}", it.text())).collect::<String>()),
        }
    }
}

struct Writer<'r> {
    random: &'r mut Random,
    /// The rules allow a tuple in a tuple, but eggcc's types do not.
    nests_tuples: bool,
    lets: Vec<String>,
    /// How many `Print`s have been written.
    prints: usize,
}

impl Writer<'_> {
    fn element(&mut self, depth: usize) -> Type {
        match self.nests_tuples && depth > 0 && self.random.percent(30) {
            true => Tuple(self.tuple(depth - 1)),
            false => self.random.pick(&[Int, Int, Bool]),
        }
    }

    fn tuple(&mut self, depth: usize) -> Vec<Type> {
        let length = self.random.pick(&[0, 1, 2, 2, 3, 3, 4, 17][..if depth > 1 { 8 } else { 7 }]);
        (0..length).map(|_| self.element(depth)).collect()
    }

    fn named(&mut self, term: &str) -> String {
        let name = format!("t{}", self.lets.len());
        self.lets.push(format!("(let {name} {term})\n"));
        name
    }

    fn terms(&mut self, types: &[&Type], alpha: &Type, depth: usize) -> String {
        types.iter().map(|v| self.term(v, alpha, depth)).collect::<Vec<_>>().join(" ")
    }

    /// A term of the type `v`, under an argument of the type `alpha`.
    fn term(&mut self, v: &Type, alpha: &Type, depth: usize) -> String {
        let (less, arg) = (depth.saturating_sub(1), format!("(Arg {})", alpha.text()));
        let other = if self.random.percent(60) { Tuple(self.tuple(depth)) } else { self.element(0) };
        let elements = if let Tuple(types) = alpha { &types[..] } else { &[] };
        let fitting: Vec<usize> = (0..elements.len()).filter(|&at| elements[at] == *v).collect();
        match (if depth == 0 { 9 } else { self.random.below(20) }, v) {
            (0, _) => format!("(If {})", self.terms(&[&Bool, v, v], alpha, less)),
            (1, _) => format!("(Switch (Int {}) {})", self.random.below(3), self.terms(&[v, v, v], alpha, less / 2)),
            (2, _) => format!("(Let {} {})", self.term(&other, alpha, less), self.term(v, &other, less)),
            (3, _) => {
                let function = format!("(Function {} {})", other.text(), self.term(v, &other, less));
                format!("(Call {function} {})", self.term(&other, alpha, less))
            }
            (4, _) => {
                let shared = self.term(v, alpha, less);
                format!("(If {} {name} {name})", self.term(&Bool, alpha, 0), name = self.named(&shared))
            }
            (5, _) => format!("(Assume (InLet {arg}) {})", self.term(v, alpha, less)),
            (6, Int | Bool) => {
                let pointer = Pointer(v.clone().into());
                let (p, stored) = (format!("(Arg {})", pointer.text()), self.term(v, &pointer, less));
                let block = format!("(Alloc (Int {}) {})", self.random.within(1..=3), v.text());
                format!("(Let {block} (Get (Concat Sequential (Write {p} {stored}) (Single (Load {p}))) 0))")
            }
            (7 | 8, Tuple(types)) if types.first() == Some(&Int) => self.counting_loop(types, alpha, less),
            (7 | 8, Int | Bool) => {
                let carried = [vec![Int, v.clone()], self.tuple(less)].concat();
                format!("(Get {} 1)", self.counting_loop(&carried, alpha, less / 2))
            }
            _ if v == alpha && self.random.percent(50) => arg,
            _ if !fitting.is_empty() && self.random.percent(75) => {
                format!("(Get {arg} {})", self.random.pick(&fitting))
            }
            (_, Int) if depth == 0 && self.random.percent(5) => format!("(Int {})", i64::MAX),
            (_, Int) if depth == 0 => format!("(Int {})", self.random.below(100)),
            (_, Int) => format!("({} {})", self.random.pick(&["Add", "Sub", "Mul"]), self.terms(&[v, v], alpha, less)),
            (_, Tuple(types)) => self.joined(types, alpha, depth),
            _ if depth == 0 => format!("(Bool {})", self.random.pick(&["True", "False"])),
            _ => {
                let operations = [("LessThan", &[&Int, &Int][..]), ("And", &[v, v]), ("Or", &[v, v]), ("Not", &[v])];
                let (operator, operands) = self.random.pick(&operations);
                format!("({operator} {})", self.terms(operands, alpha, less))
            }
        }
    }

    /// A tuple, from its parts.
    fn joined(&mut self, types: &[Type], alpha: &Type, depth: usize) -> String {
        let less = depth.saturating_sub(1);
        match types {
            [] if depth == 0 => "Empty".to_owned(),
            [] => {
                self.prints += 1;
                format!("(Print {})", self.term(&Int, alpha, 0))
            }
            [v] => format!("(Single {})", self.term(v, alpha, less)),
            _ => {
                let (halves, prints) = (types.split_at(self.random.within(1..=types.len() - 1)), self.prints);
                let halves = self.terms(&[&Tuple(halves.0.to_vec()), &Tuple(halves.1.to_vec())], alpha, less);
                // An implementation may take either order, so that must not show.
                format!("(Concat {} {halves})", if self.prints == prints { "Parallel" } else { "Sequential" })
            }
        }
    }

    /// A loop whose first element counts its rounds.
    fn counting_loop(&mut self, carried: &[Type], alpha: &Type, depth: usize) -> String {
        let (rest, carried) = (Tuple(carried[1..].to_vec()), Tuple(carried.to_vec()));
        let before = |first: &str, rest: &str| format!("(Concat Parallel (Single {first}) {rest})");
        let count = format!("(Get (Arg {}) 0)", carried.text());
        let out = before(&format!("(Add {count} (Int 1))"), &self.term(&rest, &carried, depth));
        let out = if self.nests_tuples && self.random.percent(50) { format!("(Single {out})") } else { out };
        let body = before(&format!("(LessThan {count} (Int {}))", self.random.below(4)), &out);
        format!("(DoWhile {} {body})", before("(Int 0)", &self.term(&rest, alpha, depth)))
    }
}
