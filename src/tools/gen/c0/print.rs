//! Prints a program of L1 to L4 in one layout, with only the parentheses that it needs.

use super::tree::Tree;
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Function, Item, Stmt, StmtId, Type, TypeId, Typed};
use crate::source::Span;
use crate::source::nesting::ensure_stack;

/// A struct, or a function of one or two plain statements, stands on one line if it is no wider than this.
const ONE_LINE: usize = 80;
const WIDTH: usize = 110;
/// Deeper blocks are indented no further, or the text would grow with the square of the depth.
const MAX_INDENTS: usize = 40;

// How tightly operators bind. The binary ones lie between `AND` and `PREFIX`.
const CONDITIONAL: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const PREFIX: u8 = 11;
const POSTFIX: u8 = 12;

pub fn program(tree: &Tree) -> String {
    let mut text = String::new();
    let mut was_tall = false;
    for (item, span) in &tree.ast.items {
        let mut printer = Printer { tree, out: String::new(), indents: 0 };
        printer.item(item, *span);
        let lines: String = printer.out.lines().map(wrapped).collect();
        let is_tall = lines.lines().count() > 1;
        let gap = if !text.is_empty() && (is_tall || was_tall) { "\n" } else { "" };
        text.extend([gap, &lines]);
        was_tall = is_tall;
    }
    text
}

/// A line with its newline. One that is too wide is broken outside as many brackets as can be.
fn wrapped(line: &str) -> String {
    let mut rest = line.trim_start();
    let mut indentation = line.len() - rest.len();
    let continued = indentation + 4;
    let mut lines = String::new();
    while let Some(at) = best_break(rest, WIDTH - indentation) {
        lines += &format!("{:indentation$}{}\n", "", &rest[..at]);
        (rest, indentation) = (&rest[at + 1..], continued);
    }
    lines + &format!("{:indentation$}{rest}\n", "")
}

/// A blank after a comma, or before an operator.
fn best_break(text: &str, room: usize) -> Option<usize> {
    let head = text.as_bytes().get(..=room)?;
    let mut depth = 0;
    let mut best = None;
    for (at, three) in head.windows(3).enumerate() {
        match three {
            [b'(' | b'[', ..] => depth += 1,
            [b')' | b']', ..] => depth -= 1,
            _ => {}
        }
        let is_break =
            matches!(three, [b',', b' ', _] | [_, b' ', b'+' | b'^' | b'|' | b'&' | b'?' | b':' | b'/' | b'%'])
                && at > room / 3;
        if is_break && best.is_none_or(|(least, _)| depth <= least) {
            best = Some((depth, at + 1));
        }
    }
    best.map(|(_, at)| at)
}

struct Printer<'t> {
    tree: &'t Tree,
    out: String,
    indents: usize,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn as_written(&mut self, span: Span) -> &mut Self {
        self.put(self.tree.text(span))
    }

    fn new_line(&mut self) -> &mut Self {
        let indentation = "  ".repeat(self.indents.min(MAX_INDENTS));
        self.put("\n").put(&indentation)
    }

    fn commas<T: Copy>(&mut self, all: &[T], each: impl Fn(&mut Self, T)) -> &mut Self {
        for (index, &one) in all.iter().enumerate() {
            each(self.put(if index == 0 { "" } else { ", " }), one);
        }
        self
    }

    fn braces<T: Copy>(&mut self, all: &[T], each: impl Fn(&mut Self, T)) -> &mut Self {
        self.put("{").indents += 1;
        for &one in all {
            each(self.new_line(), one);
        }
        self.indents -= 1;
        if all.is_empty() { self } else { self.new_line() }.put("}")
    }

    fn join_lines_if_short(&mut self) {
        let joined = self.out.lines().map(str::trim_start).collect::<Vec<_>>().join(" ");
        if joined.len() <= ONE_LINE {
            self.out = joined;
        }
    }

    fn item(&mut self, item: &Item, span: Span) {
        match item {
            Item::Typedef(typed) => _ = self.put("typedef ").typed(*typed).put(";"),
            Item::StructDeclaration(name) => _ = self.put("struct ").as_written(name.span).put(";"),
            Item::Struct(name, fields) => {
                self.put("struct ").as_written(name.span).put(" ");
                self.braces(fields, |this, field| _ = this.typed(field).put(";")).put(";").join_lines_if_short();
            }
            Item::Function(function) => self.function(function),
            Item::Directive | Item::FunctionType(_) | Item::Statement(_) => _ = self.as_written(span),
        }
    }

    fn function(&mut self, function: &Function) {
        self.typed(Typed { ty: function.result, name: function.name }).put("(");
        self.commas(&function.parameters, |this, parameter| _ = this.typed(parameter)).put(")");
        match function.body {
            Some(body) => self.put(" ").statement(body),
            None => self.put(";"),
        };
        if self.out.lines().count() <= 4 {
            self.join_lines_if_short();
        }
    }

    fn typed(&mut self, Typed { ty, name }: Typed) -> &mut Self {
        self.ty(ty).put(" ").as_written(name.span)
    }

    fn ty(&mut self, ty: TypeId) -> &mut Self {
        ensure_stack(|| match self.tree.ast.types[ty] {
            Type::Pointer(inner) => self.ty(inner).put("*"),
            Type::Array(inner) => self.ty(inner).put("[]"),
            _ => self.as_written(self.tree.ast.types.span(ty)),
        })
    }

    fn statement(&mut self, s: StmtId) -> &mut Self {
        ensure_stack(|| match self.tree.ast.stmts[s] {
            Stmt::Block(ref all) => self.braces(all, |this, s| _ = this.statement(s)),
            Stmt::If(e, s1, None) => self.put("if (").expression(e).put(") ").statement(s1),
            Stmt::If(e, s1, Some(s2)) => {
                self.put("if (").expression(e).put(") ").statement(s1);
                if self.out.ends_with('}') { self.put(" ") } else { self.new_line() }.put("else ").statement(s2)
            }
            Stmt::While(e, body) => self.put("while (").expression(e).put(") ").statement(body),
            Stmt::For { init, condition, step, body } => {
                self.put("for (").commas(init.as_slice(), |this, s| _ = this.simple(s));
                self.put("; ").expression(condition).put(if step.is_some() { "; " } else { ";" });
                self.commas(step.as_slice(), |this, s| _ = this.simple(s)).put(") ").statement(body)
            }
            Stmt::Return(None) => self.put("return;"),
            Stmt::Return(Some(e)) => self.put("return ").expression(e).put(";"),
            Stmt::Assert(e) => self.put("assert(").expression(e).put(");"),
            Stmt::Declare(..) | Stmt::Assign(..) | Stmt::Increment(..) | Stmt::Expr(_) => self.simple(s).put(";"),
            Stmt::Error(_) | Stmt::Jump(_) | Stmt::Annotation(_) | Stmt::Annotated(..) => self.simple(s),
        })
    }

    /// A statement that can stand in the head of a `for`.
    fn simple(&mut self, s: StmtId) -> &mut Self {
        match self.tree.ast.stmts[s] {
            Stmt::Declare(typed, None) => self.typed(typed),
            Stmt::Declare(typed, Some(e)) => self.typed(typed).put(" = ").expression(e),
            Stmt::Assign(d, op, e) => {
                self.expression(d).put(" ").put(op.map_or("", BinOp::symbol)).put("= ").expression(e)
            }
            Stmt::Increment(d, op) => self.operand(d, POSTFIX).put(&op.symbol().repeat(2)),
            Stmt::Expr(e) => self.expression(e),
            _ => self.as_written(self.tree.ast.stmts.span(s)),
        }
    }

    fn expression(&mut self, e: ExprId) -> &mut Self {
        let e = self.tree.ast.bare(e);
        ensure_stack(|| match self.tree.ast.exprs[e] {
            Expr::Conditional(e, e1, e2) => self.operand(e, OR).put(" ? ").operand(e1, OR).put(" : ").expression(e2),
            Expr::Or(e1, e2) => self.infix(e1, "||", e2, OR),
            Expr::And(e1, e2) => self.infix(e1, "&&", e2, AND),
            Expr::Binary(op, e1, e2) => self.infix(e1, op.symbol(), e2, tightness(op)),
            // Two minus signs in a row would be one token.
            Expr::Unary(op, e) if self.unary_symbol(e) == Some("-") => self.put(op.symbol()).operand(e, POSTFIX),
            Expr::Unary(op, e) => self.put(op.symbol()).operand(e, PREFIX),
            Expr::Deref(e) => self.put("*").operand(e, PREFIX),
            Expr::Index(e1, e2) => self.operand(e1, POSTFIX).put("[").expression(e2).put("]"),
            Expr::Field(e, field) => self.operand(e, POSTFIX).put(".").as_written(field.span),
            Expr::Arrow(e, field) => self.operand(e, POSTFIX).put("->").as_written(field.span),
            Expr::Call(f, ref arguments) => {
                self.as_written(f.span).put("(").commas(arguments, |this, e| _ = this.expression(e)).put(")")
            }
            Expr::Alloc(ty) => self.put("alloc(").ty(ty).put(")"),
            Expr::AllocArray(ty, e) => self.put("alloc_array(").ty(ty).put(", ").expression(e).put(")"),
            _ => self.as_written(self.tree.ast.exprs.span(e)),
        })
    }

    fn unary_symbol(&self, e: ExprId) -> Option<&'static str> {
        match self.tree.ast.exprs[self.tree.ast.bare(e)] {
            Expr::Unary(op, _) => Some(op.symbol()),
            _ => None,
        }
    }

    fn infix(&mut self, e1: ExprId, symbol: &str, e2: ExprId, tightness: u8) -> &mut Self {
        self.operand(e1, tightness).put(" ").put(symbol).put(" ").operand(e2, tightness + 1)
    }

    /// An expression, in parentheses if it binds less tightly than `least`.
    fn operand(&mut self, e: ExprId, least: u8) -> &mut Self {
        let own = match self.tree.ast.exprs[self.tree.ast.bare(e)] {
            Expr::Conditional(..) => CONDITIONAL,
            Expr::Or(..) => OR,
            Expr::And(..) => AND,
            Expr::Binary(op, ..) => tightness(op),
            Expr::Unary(..) | Expr::Deref(_) => PREFIX,
            _ => POSTFIX,
        };
        if own < least { self.put("(").expression(e).put(")") } else { self.expression(e) }
    }
}

fn tightness(op: BinOp) -> u8 {
    match op {
        BinOp::BitOr => 3,
        BinOp::BitXor => 4,
        BinOp::BitAnd => 5,
        BinOp::Eq | BinOp::Ne => 6,
        BinOp::Lt | BinOp::Le | BinOp::Gt | BinOp::Ge => 7,
        BinOp::Shl | BinOp::Shr => 8,
        BinOp::Add | BinOp::Sub => 9,
        BinOp::Mul | BinOp::Div | BinOp::Rem => 10,
    }
}
