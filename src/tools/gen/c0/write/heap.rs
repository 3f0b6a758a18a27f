//! Types, pointers, arrays and structs.
//!
//! Every pointer that a program can reach is not NULL, and every array has the length of its [`Ty`]. The one
//! exception is the field `next`, which is tested before each use.

use super::Writer;
use crate::lang::c0::syntax::Level::{L2, L4};

/// A place in the writer's list of types.
pub type Ty = usize;
pub const INT: Ty = 0;
pub const BOOL: Ty = 1;

const FIELD_NAMES: [&str; 5] = ["key", "x", "y", "z", "w"];

#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Pointer(Ty),
    Array(Ty, usize),
    /// Its first field is an integer. A linked one also has `next`.
    Struct {
        fields: Vec<Ty>,
        is_linked: bool,
    },
}

impl Writer<'_> {
    pub(super) fn declare_types(&mut self) {
        for (ty, alias) in [(INT, "word"), (BOOL, "flag")] {
            if self.random.percent(12) {
                self.rename(ty, alias);
            }
        }
        if self.level < L4 {
            return;
        }
        for _ in 0..self.random.within(2..=4) {
            let mut target = match self.random.below(10) {
                0..4 => self.new_struct(),
                4..7 => INT,
                _ => self.random.below(self.types.len()),
            };
            if self.random.percent(10) {
                target = self.add_type(Shape::Pointer(target), "*");
            }
            let length = self.random.pick(&[1, 2, 3, 4, 4, 5, 8]);
            if self.random.percent(55) {
                self.add_type(Shape::Pointer(target), "*")
            } else {
                self.add_type(Shape::Array(target, length), "[]")
            };
        }
    }

    fn rename(&mut self, ty: Ty, alias: &str) {
        self.items.push(format!("typedef {} {alias};", self.type_name(ty)));
        self.types[ty].1 = alias.to_owned();
    }

    fn add_type(&mut self, shape: Shape, suffix: &str) -> Ty {
        self.types.iter().position(|(known, _)| *known == shape).unwrap_or_else(|| {
            let name = format!("{}{suffix}", self.type_name(parts(&shape)[0]));
            self.types.push((shape, name));
            self.types.len() - 1
        })
    }

    fn new_struct(&mut self) -> Ty {
        let ty = self.types.len();
        let is_linked = self.random.percent(40);
        let more = self.random.within(1..=FIELD_NAMES.len() - 1);
        let mut fields = vec![INT];
        fields.extend((0..more).map(|_| if self.random.percent(30) { INT } else { self.random.below(ty) }));
        let name = format!("struct s{}", ty - 1);
        let declare = |(&ty, field)| format!("{} {field};", self.type_name(ty));
        let mut declared: Vec<String> = fields.iter().zip(FIELD_NAMES).map(declare).collect();
        declared.extend(is_linked.then(|| format!("{name}* next;")));
        self.items.push(format!("{name} {{ {} }};", declared.concat()));
        self.types.push((Shape::Struct { fields, is_linked }, name));
        if self.random.percent(25) {
            self.rename(ty, &format!("record{}", ty - 1));
        }
        ty
    }

    pub(super) fn type_name(&self, ty: Ty) -> &str {
        &self.types[ty].1
    }

    pub(super) fn shape(&self, ty: Ty) -> Shape {
        self.types[ty].0.clone()
    }

    fn is_reference(&self, ty: Ty) -> bool {
        matches!(self.types[ty].0, Shape::Pointer(_) | Shape::Array(..))
    }

    pub(super) fn reference_types(&self) -> Vec<Ty> {
        (0..self.types.len()).filter(|&ty| self.is_reference(ty)).collect()
    }

    /// A type for a variable.
    pub(super) fn any_type(&mut self) -> Ty {
        let reference = self.random.pick_any(&self.reference_types()).unwrap_or(INT);
        self.random.weighted(&[(7, INT), (self.from(L2, 1), BOOL), (self.from(L4, 4), reference)])
    }

    /// Whether a value of type `whole` leads to a `part`.
    fn holds(&self, whole: Ty, part: Ty) -> bool {
        parts(&self.types[whole].0).into_iter().any(|ty| ty == part || self.holds(ty, part))
    }

    /// A place in the heap that has this type, if a variable leads to one.
    pub(super) fn place(&mut self, wanted: Ty) -> Option<String> {
        let root = self.random.pick_any(&self.variables(|it| self.holds(it.ty, wanted)))?;
        let mut text = self.body.variables[root].name.clone();
        let mut ty = self.body.variables[root].ty;
        while ty != wanted {
            (text, ty) = match self.shape(ty) {
                Shape::Array(element, length) => (format!("{text}[{}]", self.index(length)), element),
                Shape::Pointer(target) => (format!("(*{text})"), target),
                shape => {
                    let mut fields: Vec<_> = parts(&shape).into_iter().zip(FIELD_NAMES).collect();
                    fields.retain(|&(ty, _)| ty == wanted || self.holds(ty, wanted));
                    let (ty, name) = self.random.pick(&fields);
                    (if self.random.percent(15) { format!("{text}.{name}") } else { field(&text, name) }, ty)
                }
            };
        }
        Some(text)
    }

    fn index(&mut self, length: usize) -> String {
        if length == 1 || self.random.percent(50) {
            return self.random.below(length).to_string();
        }
        let effect = if self.random.percent(15) { self.effect() } else { None };
        let i = effect.unwrap_or_else(|| self.integer_variable());
        if length.is_power_of_two() { format!("{i} & {}", length - 1) } else { format!("({i} & 255) % {length}") }
    }

    /// A pointer or an array, most often one that is also known by another name.
    pub(super) fn reference(&mut self, ty: Ty, depth: usize) -> String {
        let known = match self.random.below(10) {
            0 if depth > 0 => self.variable(ty).map(|_| self.conditional(ty, 0)),
            1 if depth > 0 => self.call(ty, depth - 1),
            2 if depth > 0 => return self.fresh(ty),
            3..6 => self.place(ty),
            _ => None,
        };
        known.or_else(|| self.variable(ty)).unwrap_or_else(|| self.fresh(ty))
    }

    /// A new block, with new blocks in all its pointers and arrays, and something other than 0 in its integers.
    pub(super) fn fresh(&mut self, ty: Ty) -> String {
        let (target, allocation) = match self.shape(ty) {
            Shape::Array(element, length) => (element, format!("alloc_array({}, {length})", self.type_name(element))),
            shape => (parts(&shape)[0], format!("alloc({})", self.type_name(parts(&shape)[0]))),
        };
        let has_references = (0..self.types.len()).any(|it| self.is_reference(it) && self.holds(ty, it));
        if !has_references && self.random.percent(40) {
            return allocation;
        }
        self.spend(4);
        let name = format!("new{}", ty - 1);
        self.helper(&name, |this| {
            let filling = match this.shape(ty) {
                Shape::Array(_, length) => {
                    format!("for (int i = 0; i < {length}; i++) {{ {} }}", this.filling("p[i]", target, "i + "))
                }
                _ => this.filling("(*p)", target, ""),
            };
            format!("{0} {name}() {{ {0} p = {allocation}; {filling} return p; }}", this.type_name(ty))
        }) + "()"
    }

    fn filling(&mut self, place: &str, ty: Ty, offset: &str) -> String {
        match self.shape(ty) {
            Shape::Scalar if ty == INT => format!("{place} = {offset}{};", self.literal()),
            Shape::Scalar if self.random.percent(50) => format!("{place} = true;"),
            Shape::Scalar => String::new(),
            Shape::Struct { fields, .. } => {
                let fill = |(ty, name)| self.filling(&field(place, name), ty, offset);
                fields.into_iter().zip(FIELD_NAMES).map(fill).collect()
            }
            _ => format!("{place} = {};", self.fresh(ty)),
        }
    }

    /// An integer that depends on all that `e` holds. `e` is evaluated once, unless it is a struct.
    pub(super) fn digest(&mut self, e: &str, ty: Ty) -> String {
        match self.shape(ty) {
            Shape::Scalar if ty == INT => e.to_owned(),
            Shape::Scalar => format!("({e} ? 1 : 2)"),
            Shape::Pointer(target @ (INT | BOOL)) => self.digest(&format!("(*{e})"), target),
            Shape::Struct { fields, is_linked } => {
                let digest = |(ty, name)| self.digest(&field(e, name), ty);
                let mut terms: Vec<String> = fields.into_iter().zip(FIELD_NAMES).map(digest).collect();
                terms.extend(is_linked.then(|| format!("({0} == NULL ? 0 : {0}->key)", field(e, "next"))));
                format!("({})", weighted_sum(&terms))
            }
            shape => {
                self.spend(4);
                let name = format!("sum{}", ty - 1);
                self.helper(&name, |this| {
                    let body = match shape {
                        Shape::Array(element, length) => format!(
                            "int s = 0; for (int i = 0; i < {length}; i++) s = 31 * s + {}; return s;",
                            this.digest("p[i]", element)
                        ),
                        _ => format!("return {};", this.digest("(*p)", parts(&shape)[0])),
                    };
                    format!("int {name}({} p) {{ {body} }}", this.type_name(ty))
                });
                format!("{name}({e})")
            }
        }
    }

    /// A call that changes an integer in the heap and gives it, so that the order of evaluation shows.
    pub(super) fn effect(&mut self) -> Option<String> {
        let index = self.random.pick_any(&self.variables(|it| self.is_reference(it.ty) && self.holds(it.ty, INT)))?;
        let variable = self.body.variables[index].clone();
        let name = format!("bump{}", variable.ty - 1);
        self.helper(&name, |this| {
            let place = this.first_integer("p", variable.ty);
            format!("int {name}({} p) {{ {place} = 3 * {place} + 1; return {place}; }}", this.type_name(variable.ty))
        });
        Some(format!("{name}({})", variable.name))
    }

    fn first_integer(&self, e: &str, ty: Ty) -> String {
        match self.types[ty].0 {
            Shape::Scalar => e.to_owned(),
            Shape::Pointer(target) => self.first_integer(&format!("(*{e})"), target),
            Shape::Array(element, _) => self.first_integer(&format!("{e}[0]"), element),
            Shape::Struct { .. } => field(e, FIELD_NAMES[0]),
        }
    }

    pub(super) fn store(&mut self) -> Option<String> {
        let ty = self.any_type();
        let place = self.place(ty)?;
        Some(match self.random.below(10) {
            0 if ty == INT => format!("{place}{};", self.random.pick(&["++", "--"])),
            1..3 if ty == INT => format!("{place} += {};", self.effect()?),
            3..8 if ty == INT => format!("{place} {};", self.change()),
            _ => format!("{place} = {};", self.expression(ty, 2)),
        })
    }

    pub(super) fn same_reference(&mut self) -> Option<String> {
        let ty = self.random.pick_any(&self.reference_types())?;
        Some(format!("({} {} {})", self.variable(ty)?, self.random.pick(&["==", "!="]), self.reference(ty, 0)))
    }

    /// Sets, reads or follows a field `next`.
    pub(super) fn follow_link(&mut self) -> Option<String> {
        let is_linked = |ty| matches!(self.shape(ty), Shape::Struct { is_linked: true, .. });
        let nodes = self.variables(|it| matches!(self.shape(it.ty), Shape::Pointer(target) if is_linked(target)));
        let node = self.body.variables[self.random.pick_any(&nodes)?].clone();
        let p = node.name;
        Some(match self.random.below(6) {
            0 => format!("if ({p}->next != NULL) {p} = {p}->next;"),
            1 => format!("if ({p}->next != NULL && {p}->next->key > 0) {p}->next->key {};", self.change()),
            2 => format!("{p}->next = {} ? NULL : {p};", self.boolean(0)),
            _ => format!("{p}->next = {};", self.reference(node.ty, 1)),
        })
    }
}

/// The types that are one step from a value of this shape.
fn parts(shape: &Shape) -> Vec<Ty> {
    match *shape {
        Shape::Scalar => Vec::new(),
        Shape::Pointer(ty) | Shape::Array(ty, _) => vec![ty],
        Shape::Struct { ref fields, .. } => fields.clone(),
    }
}

/// A field of a struct. One of `(*p)` is written with an arrow.
fn field(place: &str, name: &str) -> String {
    match place.strip_prefix("(*").and_then(|rest| rest.strip_suffix(')')) {
        Some(pointer) => format!("{pointer}->{name}"),
        None => format!("{place}.{name}"),
    }
}

/// Odd weights lose no bit of a term, and different ones tell the terms apart.
pub fn weighted_sum(terms: &[String]) -> String {
    let weighted = terms.iter().zip((1..).step_by(2)).map(|(term, weight)| match weight {
        1 => term.clone(),
        _ => format!("{weight} * {term}"),
    });
    weighted.collect::<Vec<_>>().join(" + ")
}
