//! Values and exceptions in coin's words.

use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::value::{Block, NULL, Value, Word};
use crate::lang::c0::ast::{Exception, Program, Term};
use crate::lang::c0::check::scope::Variable;
use crate::lang::c0::state::{Frame, Heap, State, Strings};
use crate::lang::c0::syntax::lexer::ESCAPES;
use crate::lang::c0::syntax::operator::BinOp;
use crate::source::Sources;
use crate::source::text::printable;

pub struct Values<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap,
    pub strings: &'a Strings,
}

impl Values<'_> {
    pub fn variable(&self, variable: &Variable) -> String {
        format!("{} is {}", self.program.names.text(variable.name.symbol), self.value(variable.value, variable.ty))
    }

    pub fn value(&self, v: Word, ty: Ty) -> String {
        let type_name = self.program.type_name(ty);
        match v.value() {
            Value::Nothing if ty == Ty::VOID => "(void)".to_owned(),
            Value::Nothing | Value::Address(_) => "(uninitialized value)".to_owned(),
            Value::Int(c) => format!("{c} (int)"),
            Value::False => "false (bool)".to_owned(),
            Value::True => "true (bool)".to_owned(),
            Value::Char(c) => match escaped(c as u8) {
                Some(text) => format!("'{text}' (char)"),
                None => format!("(non-displayable char with ordinal value {c})"),
            },
            Value::String(string) => text(self.strings.get(string)),
            Value::Pointer(NULL) if ty == Ty::NULL => "NULL".to_owned(),
            Value::Pointer(NULL) => format!("NULL ({type_name})"),
            Value::Pointer(block) if self.program.types.shape(ty) == Shape::Pointer(Ty::VOID) => {
                format!("{}, tagged as a void*", self.pointer(block))
            }
            Value::Pointer(block) => self.pointer(block),
            Value::Array(NULL) => format!("(default empty {type_name} with 0 elements)"),
            Value::Array(array) => {
                let length = self.heap.length(array);
                let noun = if length == 1 { "element" } else { "elements" };
                format!("{} ({type_name} with {length} {noun})", self.address(array))
            }
        }
    }

    fn pointer(&self, block: Block) -> String {
        let program = self.program;
        let Some(f) = program.function_at(block).map(|f| &program.functions[f]) else {
            return format!("{} ({})", self.address(block), program.type_name(self.heap.type_of(block)));
        };
        let parameters: Vec<String> = f.parameters.iter().map(|&ty| program.type_name(ty)).collect();
        let (result, name) = (program.type_name(f.result), program.names.text(f.name));
        format!("(code pointer to function {result} {name}({}))", parameters.join(","))
    }

    /// Blocks move when they are collected, so this is made from the block's number, which stays.
    fn address(&self, block: Block) -> String {
        format!("0x{:X}", 0x1000 + 0x10 * self.heap.number(block) as u64)
    }
}

/// A character as it is written between quotes, if it can be.
fn escaped(c: u8) -> Option<String> {
    match ESCAPES.iter().find(|&&(_, each)| each == c) {
        Some(&(letter, _)) => Some(format!("\\{}", char::from(letter))),
        None => matches!(c, b' '..=b'~').then(|| char::from(c).to_string()),
    }
}

fn text(bytes: &[u8]) -> String {
    let mut text = String::new();
    for (position, &c) in bytes.iter().enumerate() {
        match escaped(c) {
            Some(written) => text += &written,
            None => return format!("(string with non-displayable char at position {position})"),
        }
    }
    format!("\"{text}\" (string)")
}

/// The line for a state that is an exception.
pub fn exception(state: &State<'_>, sources: &Sources) -> String {
    let Term::Raised(exception, v) = state.control else { unreachable!("the state is an exception") };
    let program = state.program;
    let place = sources.place(state.span());
    let line = match (state.top(), v.value()) {
        (Frame::BinopRight(_, BinOp::Div | BinOp::Rem), Value::Int(0)) => "Error: division by zero.".to_owned(),
        (Frame::BinopRight(_, BinOp::Div | BinOp::Rem), _) => "Error: integer overflow.".to_owned(),
        (Frame::BinopRight(..), _) => "Error: a shift must be by 0 to 31 bits.".to_owned(),
        (Frame::Count(_), _) => "Error: cannot allocate a negative-sized array.".to_owned(),
        (Frame::IndexRight(a, _), Value::Int(i)) => {
            let element = if i < 0 { "negative element".to_owned() } else { format!("element {i}") };
            format!("Error: accessing {element} in {}-element array", state.heap.length(a.cell()))
        }
        (Frame::Asserting, _) => format!("{place}: assert failed"),
        (Frame::Checking(contract), _) => format!("{place}: {} annotation failed", contract.keyword()),
        (Frame::Failing, _) => format!("Error: {}", String::from_utf8_lossy(state.strings.get(v.cell()))),
        (Frame::CastTo(wanted), _) => {
            let found = state.heap.type_of(v.cell());
            format!("Cast failed: expected {}, got {}", program.type_name(wanted), program.type_name(found))
        }
        (Frame::Argument(call, _), _) => {
            format!("Error: {} needs {}", program.names.text(program.callee(call).name), state.libraries.complaint)
        }
        _ => {
            debug_assert_eq!(exception, Exception::Mem);
            "Error: null pointer was accessed".to_owned()
        }
    };
    printable(&line).into_owned()
}
