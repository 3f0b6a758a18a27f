//! What to write instead, for the stuck states that habits from other languages lead to.

use crate::lang::spark::ast::{BinaryOp, Builtin, Type};
use crate::lang::spark::state::Value;

const WHERE_NIL_COMES_FROM: &str = "a function gives `nil` unless it ends in an expression or a `return`\n\
    `if … do` and `match … do` are statements; `if … then … else` and `match … =>` are expressions";

pub fn for_unbound(name: &str) -> Option<&'static str> {
    Some(match name {
        "True" | "False" | "TRUE" | "FALSE" => "the Bools are `true` and `false`",
        "None" | "null" | "NULL" | "nullptr" | "undefined" => "the empty value is `nil`",
        "printf" | "println" | "puts" | "echo" | "cout" => "`print(a, b)` prints its values on one line",
        "range" => "a range is `a ..< b`, which leaves b out, or `a ... b`",
        "length" | "size" | "strlen" | "sizeof" => "`len(xs)` is the length of a list, a string or a range",
        "append" => "`push(xs, v)` appends to a list",
        "String" | "toString" => "`str(v)` makes a String of any value",
        "type" => "`typeof(v)` is the name of the type of v",
        "pass" => "the empty statement is `skip`",
        "not" => "negation is `!`",
        "input" | "scanf" | "readline" => "a Spark program has no input; `--env x=1` gives it a variable",
        "Error" | "Exception" | "ValueError" | "RuntimeError" => "any value can be thrown: `throw \"message\"`",
        "abs" | "min" | "max" | "pow" | "sum" | "sqrt" | "int" | "float" | "map" | "filter" | "assert" => {
            "that is not built in; the built-ins are print, str, typeof, len, push, subscript, iterator, hasNext, next, \
            deref and store"
        }
        _ => return None,
    })
}

pub fn for_condition(v: Value) -> &'static str {
    match v.type_of() {
        Type::Int | Type::Real => "no number counts as true or false; write `n != 0`",
        Type::List | Type::String | Type::Range => "write `len(xs) > 0` to ask whether it has elements",
        Type::Fn => "a function is called with parentheses: `f()`",
        _ => "write a comparison, such as `x != nil`",
    }
}

pub fn for_operands(left: Type, op: BinaryOp, right: Type) -> Option<&'static str> {
    use BinaryOp::*;
    Some(match (left, op, right) {
        (Type::Nil, ..) | (.., Type::Nil) => WHERE_NIL_COMES_FROM,
        (Type::Fn, ..) | (.., Type::Fn) => "a function is called with parentheses: `f()`",
        (Type::List, Add, _) => "`push(xs, v)` appends to a list, and `xs + [v]` makes a longer one",
        (Type::String, Add, _) | (_, Add, Type::String) | (Type::String, Remainder, _) => {
            "`str(v)` makes a String of any value, and `+` joins two"
        }
        (Type::String | Type::List, Multiply, _) | (_, Multiply, Type::String | Type::List) => {
            "`*` repeats nothing; use a loop with `+`"
        }
        (Type::Bool, Less | AtMost | Greater | AtLeast, _) => "comparisons do not chain: write `a < b && b < c`",
        (_, And | Or, _) => "`&&` and `||` take Bools, so each side is a whole comparison: `x == 1 || x == 2`",
        (Type::Int, BitAnd | BitOr | BitXor, Type::Bool) => "`==` binds tighter than this: write `(x & 1) == 0`",
        _ => return None,
    })
}

pub fn for_builtin(builtin: Builtin, first: Type) -> Option<&'static str> {
    match (builtin, first) {
        (Builtin::Iterator, Type::Int) => Some("to count, write `for i in 0 ..< n do … end`"),
        (_, Type::Nil) => Some(WHERE_NIL_COMES_FROM),
        _ => None,
    }
}

pub fn for_callee(f: Type) -> Option<&'static str> {
    match f {
        Type::List | Type::String => Some("an element is written `xs[i]`"),
        Type::Int | Type::Real => Some("a product needs its `*`: `2 * (x + 1)`"),
        _ => None,
    }
}
