//! Types with their typedefs expanded, and the layout of structs.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::value::Sort;
use crate::lang::c0::syntax::{Names, Symbol};
use crate::source::Span;

/// A type's number. Equal types have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(pub u32);

impl Ty {
    /// The type of an expression that has an error already. It fits everywhere, so that one error is reported once.
    pub const UNKNOWN: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const CHAR: Self = Self(3);
    pub const STRING: Self = Self(4);
    pub const VOID: Self = Self(5);
    /// The type of `NULL`, which fits every pointer type.
    pub const NULL: Self = Self(6);
    pub const VOID_POINTER: Self = Self(7);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Unknown,
    Int,
    Bool,
    Char,
    String,
    Void,
    Null,
    Pointer(Ty),
    Array(Ty),
    Struct(Symbol),
    /// A function type, which goes by its name.
    Function(Symbol),
    /// The nameless type of `&f`, by the number of its signature.
    FunctionAddress(u32),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Box<[Ty]>,
    pub result: Ty,
}

#[derive(Debug)]
pub struct Struct {
    pub fields: IndexMap<Symbol, Field, FxBuildHasher>,
    /// In cells. It stops at the largest number, which no heap can hold.
    pub size: u32,
    /// The parts that lead to blocks or strings, with their offsets. A struct among them has at least two such parts
    /// itself, so walking them all takes time in proportion to the references that are found.
    pub referring_parts: Vec<(u32, Ty)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub ty: Ty,
    pub offset: u32,
    pub span: Span,
}

#[derive(Debug)]
pub struct Types {
    shapes: IndexSet<Shape, FxBuildHasher>,
    signatures: IndexSet<Signature, FxBuildHasher>,
    /// The structs that are defined.
    pub structs: FxHashMap<Symbol, Struct>,
}

impl Default for Types {
    fn default() -> Self {
        let basic = [Shape::Unknown, Shape::Int, Shape::Bool, Shape::Char, Shape::String, Shape::Void, Shape::Null];
        let shapes = basic.into_iter().chain([Shape::Pointer(Ty::VOID)]).collect();
        Self { shapes, signatures: IndexSet::default(), structs: FxHashMap::default() }
    }
}

impl Types {
    pub fn intern(&mut self, shape: Shape) -> Ty {
        Ty(self.shapes.insert_full(shape).0 as u32)
    }

    /// The type of `&f`, for an f with this signature.
    pub fn function_address(&mut self, signature: Signature) -> Ty {
        let number = self.signatures.insert_full(signature).0;
        self.intern(Shape::FunctionAddress(number as u32))
    }

    /// A type that the program has mentioned.
    pub fn find(&self, shape: Shape) -> Option<Ty> {
        self.shapes.get_index_of(&shape).map(|index| Ty(index as u32))
    }

    pub fn shape(&self, ty: Ty) -> Shape {
        self.shapes[ty.0 as usize]
    }

    /// What a pointer type points to, or an array type holds.
    pub fn content(&self, ty: Ty) -> Ty {
        match self.shape(ty) {
            Shape::Pointer(content) | Shape::Array(content) => content,
            _ => Ty::UNKNOWN,
        }
    }

    pub fn is_large(&self, ty: Ty) -> bool {
        matches!(self.shape(ty), Shape::Struct(_) | Shape::Function(_))
    }

    pub fn is_function_address(&self, ty: Ty) -> bool {
        matches!(self.shape(ty), Shape::FunctionAddress(_))
    }

    /// The definition of a struct type, if it has one.
    pub fn definition(&self, ty: Ty) -> Option<&Struct> {
        match self.shape(ty) {
            Shape::Struct(tag) => self.structs.get(&tag),
            _ => None,
        }
    }

    /// The cells that a value takes.
    pub fn size(&self, ty: Ty) -> u32 {
        if self.is_large(ty) { self.definition(ty).map_or(0, |definition| definition.size) } else { 1 }
    }

    /// The sort of the cell that holds a value of a small type.
    pub fn sort(&self, ty: Ty) -> Option<Sort> {
        match self.shape(ty) {
            Shape::Int => Some(Sort::Int),
            Shape::Bool => Some(Sort::Bool),
            Shape::Char => Some(Sort::Char),
            Shape::String => Some(Sort::String),
            Shape::Null | Shape::Pointer(_) | Shape::FunctionAddress(_) => Some(Sort::Pointer),
            Shape::Array(_) => Some(Sort::Array),
            Shape::Unknown | Shape::Void | Shape::Struct(_) | Shape::Function(_) => None,
        }
    }

    /// What stands for a field among its struct's `referring_parts`, if it leads to a block or a string.
    pub fn referring_part(&self, field: Field) -> Option<(u32, Ty)> {
        if self.sort(field.ty).is_some_and(Sort::is_reference) {
            return Some((field.offset, field.ty));
        }
        match self.definition(field.ty)?.referring_parts[..] {
            [] => None,
            [(offset, only)] => Some((field.offset.saturating_add(offset), only)),
            _ => Some((field.offset, field.ty)),
        }
    }

    /// Whether a value of type `found` may stand where `expected` is wanted.
    pub fn fits(&self, found: Ty, expected: Ty) -> bool {
        found == expected
            || found == Ty::UNKNOWN
            || expected == Ty::UNKNOWN
            || found == Ty::NULL && matches!(self.shape(expected), Shape::Pointer(_) | Shape::FunctionAddress(_))
    }

    /// Spells a type, piece by piece. Past a few levels of `*` and `[]` the inside is left out.
    pub fn spell(&self, ty: Ty, names: &Names, put: &mut dyn FnMut(&str)) {
        const MAX_LEVELS: usize = 24;
        self.spell_levels(ty, MAX_LEVELS, names, put);
    }

    fn spell_levels(&self, ty: Ty, levels: usize, names: &Names, put: &mut dyn FnMut(&str)) {
        match self.shape(ty) {
            _ if levels == 0 => put("…"),
            Shape::Unknown => put("?"),
            Shape::Int => put("int"),
            Shape::Bool => put("bool"),
            Shape::Char => put("char"),
            Shape::String => put("string"),
            Shape::Void => put("void"),
            Shape::Null => put("NULL"),
            Shape::Struct(tag) => {
                put("struct ");
                put(&names.short(tag));
            }
            Shape::Function(name) => put(&names.short(name)),
            Shape::FunctionAddress(number) => {
                let Signature { parameters, result } = &self.signatures[number as usize];
                self.spell_levels(*result, levels - 1, names, put);
                put("(*)(");
                for (index, &parameter) in parameters.iter().enumerate().take(levels + 1) {
                    put(if index == 0 { "" } else { ", " });
                    self.spell_levels(parameter, if index == levels { 0 } else { levels - 1 }, names, put);
                }
                put(")");
            }
            shape @ (Shape::Pointer(content) | Shape::Array(content)) => {
                self.spell_levels(content, levels - 1, names, put);
                put(if shape == Shape::Pointer(content) { "*" } else { "[]" });
            }
        }
    }
}
