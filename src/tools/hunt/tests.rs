//! Hunts for compilers that are wrong in one way. Each is semrun itself, on a program rewritten to have the fault.

use std::io;
use std::time::Duration;

use super::describe::annotated;
use super::difference::{Difference, Implementation, Program};
use super::shrink::shrink;
use crate::lang::c0::syntax::Level;
use crate::lang::c0::syntax::operator::BinOp;
use crate::lang::c0::syntax::tree::{Expr, ExprId, Stmt};
use crate::machine::Limits;
use crate::source::Span;
use crate::tools::compiler::{self, Conventions, Expected, ProcessEnd, ProcessOutput};
use crate::tools::r#gen::c0::tree::{Tree, operands};
use crate::tools::r#gen::c0::{C0Generator, L3, L4, signals};
use crate::tools::r#gen::{Behaviour, Edit, Generator, Parameters, SkipReason, Status, observe};

#[derive(Clone, Copy)]
enum Fault {
    /// The operator is computed by this function of `a` and `b`.
    Operator(BinOp, &'static str),
    ArgumentsFromTheRight,
}

impl Fault {
    fn rewrite(self, tree: &Tree) -> String {
        let mut edits = Vec::new();
        for (s, span) in tree.statements() {
            if let (&Stmt::Assign(d, Some(op), e), Self::Operator(faulty, _)) = (s, self)
                && op == faulty
                && is_variable(tree, d)
            {
                let d = self.expression(tree, d);
                let e = self.expression(tree, e);
                edits.push(Edit::replace(span, format!("{d} = faulty({d}, {e});")));
            }
        }
        let all = (0..tree.ast.exprs.nodes().len()).rev().map(crate::source::arena::id_at);
        edits.extend(all.map(|e| Edit::replace(tree.ast.exprs.span(e), self.expression(tree, e))));
        let mut prelude = String::new();
        match self {
            Self::Operator(_, result) => prelude = format!("int faulty(int a, int b) {{ return {result}; }}\n"),
            Self::ArgumentsFromTheRight => {
                for (function, _) in tree.functions() {
                    let spans = function.parameters.iter().map(|it| tree.ast.types.span(it.ty).to(it.name.span));
                    edits.extend(spans.clone().zip(spans.rev()).map(|(to, from)| Edit::replace(to, tree.text(from))));
                }
            }
        }
        prelude + &edits.into_iter().collect::<Edit>().apply(tree.whole_text())
    }

    fn expression(self, tree: &Tree, e: ExprId) -> String {
        let whole = tree.ast.exprs.span(e);
        let parts = operands(&tree.ast.exprs[e]);
        let mut texts: Vec<String> = parts.iter().map(|&part| self.expression(tree, part)).collect();
        let is_own = |name: Span| tree.functions().any(|(it, _)| tree.text(it.name.span) == tree.text(name));
        match (&tree.ast.exprs[e], self) {
            (&Expr::Binary(op, ..), Self::Operator(faulty, _)) if op == faulty => {
                return format!("faulty({})", texts.join(", "));
            }
            (Expr::Call(f, _), Self::ArgumentsFromTheRight) if is_own(f.span) => texts.reverse(),
            _ => {}
        }
        let edits = parts.iter().zip(texts).map(|(&part, text)| Edit::replace(tree.ast.exprs.span(part), text));
        edits.collect::<Edit>().apply_within(tree.whole_text(), whole)
    }
}

/// In `d op= e` a place in the heap is left alone, since it would be evaluated twice.
fn is_variable(tree: &Tree, d: ExprId) -> bool {
    matches!(tree.ast.exprs[d], Expr::Var(_))
}

impl Implementation for Fault {
    fn test(&self, _: &dyn Generator, program: &Program) -> io::Result<Option<compiler::Fault>> {
        let rewritten = self.rewrite(&Tree::parse(&program.text, Level::L4).unwrap());
        let (stdout, end) = match observe("l4", &rewritten, Limits { max_steps: Some(1_000_000), ..Limits::default() })
        {
            // The fault can make a loop endless.
            Err(SkipReason::Limit(_)) => (String::new(), ProcessEnd::TimedOut(Duration::ZERO)),
            behaviour => {
                let Behaviour { stdout, error, .. } = behaviour.expect(&rewritten);
                (stdout, ProcessEnd::By(error.map_or(Status::Exit(0), |kind| Status::Signal(signals(kind)[0]))))
            }
        };
        let output = ProcessOutput { stdout, stderr: String::new(), end };
        Ok(Conventions::default().judge(Some(&L4), &Expected::of(&program.expected), &output))
    }
}

/// What `hunt -o` would save.
fn hunted(generator: &C0Generator, fault: Fault) -> String {
    let programs = (1..=1000).map(|seed| Parameters::usual(generator, seed).program());
    let mut programs = programs.map(|it| Program { text: it.text, header: None, expected: it.behaviour });
    let differs = |program| Some(Difference { fault: fault.test(generator, &program).unwrap()?, program });
    let mut difference = programs.find_map(differs).unwrap();
    shrink(generator, &fault, &mut difference, &mut |_| true).unwrap();
    let saved = annotated(generator, &difference);
    assert!(saved.lines().count() <= 10, "{saved}");
    saved
}

#[test]
fn a_logical_shift_is_found() {
    let saved = hunted(&L3, Fault::Operator(BinOp::Shr, "a >> b & ~(-2147483648 >> b << 1)"));
    assert!(saved.contains(">>"), "{saved}");
}

#[test]
fn a_remainder_that_rounds_down_is_found() {
    let saved = hunted(&L3, Fault::Operator(BinOp::Rem, "a % b != 0 && (a ^ b) < 0 ? a % b + b : a % b"));
    assert!(saved.contains('%'), "{saved}");
}

#[test]
fn arguments_from_right_to_left_are_found() {
    let saved = hunted(&L3, Fault::ArgumentsFromTheRight);
    assert!(saved.contains("assert(false)") && saved.contains("dies of SIG"), "{saved}");
}

#[test]
fn a_fault_that_shows_in_the_heap_is_shrunk_as_far() {
    let saved = hunted(&L4, Fault::ArgumentsFromTheRight);
    assert!(saved.contains("alloc"), "{saved}");
}

#[test]
fn printing_keeps_the_parentheses_that_matter() {
    let tidied = L4.reformat("int main(){ (*p)++; return (a-(b-c))+((a*b)<<(-(-c))) /* no */ +(*(q[0])).f; }").unwrap();
    assert_eq!(tidied, "int main() { (*p)++; return a - (b - c) + (a * b << -(-c)) + (*q[0]).f; }\n");
}
