//! Lays a program out in the order in which its judgments conclude: each rule after its premises.
//!
//! So the machine never searches a term for the next thing to do. It keeps the values of the finished premises on a
//! stack, where a rule finds its own on top. `Let`, `Call` and `DoWhile` leave α′ there too, and `Arg` reads it.

use rustc_hash::FxHashMap;

use super::ast::{Ast, Binary, Expr, ExprId, Order, Root, Unary};

/// Up to `End`, an operation concludes a judgment, which is a step. The others only begin a premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Op {
    Add,
    IfTrue {
        end: u32,
    },
    IfFalse,
    Switch {
        end: u32,
    },
    Assume,
    Let,
    Print,
    Load,
    Store,
    Single,
    ConcatSeq,
    /// Both rules. `again` is where the last premise of E-DoWhileTrue begins.
    DoWhile {
        again: u32,
    },
    /// α is so far below the top of the stack.
    Arg {
        below: u32,
    },
    /// α is the one that the running unit was entered with.
    UnitArg,
    Int(i64),
    Bool(bool),
    Empty,
    Sub,
    Mul,
    LessThan,
    And,
    Or,
    Not,
    Get(i64),
    Alloc,
    Call,
    ConcatPar,
    PtrAdd,
    Div,
    Eq,
    GreaterThan,
    ConcatRev,
    End,

    /// Goes on with `t`, or with `e` at `otherwise`.
    ChooseBranch {
        otherwise: u32,
    },
    /// Goes on at one of the `count` jumps that follow. `first` is the index of the first.
    ChooseCase {
        first: u8,
        count: u32,
    },
    Jump(u32),
    /// Makes room for a loop's [`LOOP_SLOTS`].
    BeginLoop(Alpha),
    /// Enters the unit of a function's body, with the value on top as α.
    EnterFunction {
        unit: u32,
    },
    /// Enters the unit of a shared term.
    EnterShared {
        unit: u32,
        alpha: Alpha,
    },
    Leave,
}

impl Op {
    #[inline(always)]
    pub fn begins_premise(&self) -> bool {
        use Op::*;
        matches!(
            self,
            ChooseBranch { .. }
                | ChooseCase { .. }
                | Jump(_)
                | BeginLoop(_)
                | EnterFunction { .. }
                | EnterShared { .. }
                | Leave
        )
    }
}

/// Below its premises a loop keeps whether it is past its first round, and the α of the round's own judgment.
pub const LOOP_SLOTS: u32 = 2;

/// Where α is: a slot of the stack, counted from the start of the unit, or else the α that the unit was entered with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alpha(u32);

impl Alpha {
    pub const OF_UNIT: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn slot(self) -> Option<usize> {
        (self != Self::OF_UNIT).then_some(self.0 as usize)
    }
}

/// Code that is laid out once and entered from many places: a function's body, or a term that `let` shares.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub body: ExprId,
    pub start: u32,
    /// The most values that it has on the stack at once.
    pub height: u32,
}

/// A judgment ⟨e, α, σ⟩ ⇓ …, as far as the program's text decides it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub e: ExprId,
    pub alpha: Alpha,
    /// How many values its unit has on the stack when it begins.
    pub height: u32,
    /// The site that it is a premise of. Of a unit's body, nothing.
    pub parent: u32,
    pub position: Position,
}

/// Which premise a judgment is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Body,
    First,
    Later,
    /// The `Arg` that takes the place of `e`, a loop's input, from the second round on.
    LoopInput,
}

#[derive(Debug, Default)]
pub struct Code {
    pub ops: Vec<Op>,
    /// The site that each operation works for.
    pub site_of: Vec<u32>,
    pub sites: Vec<Site>,
    pub units: Vec<Unit>,
}

impl Code {
    pub fn site(&self, pc: usize) -> &Site {
        &self.sites[self.site_of[pc] as usize]
    }
}

/// A shared term of at most this many nodes is laid out again at each use.
const LARGEST_COPIED: u8 = 8;
/// A term that nests deeper becomes a unit, so that laying out never recurses far.
const DEEPEST: u32 = 200;

struct Layout<'a> {
    ast: &'a Ast,
    is_as_printed: bool,
    is_shared: Vec<bool>,
    code: Code,
    unit_of: FxHashMap<ExprId, u32>,
    /// The height of the unit so far, and how deep in it the current term is.
    height: u32,
    depth: u32,
}

/// `uses` is [`Ast::uses`]. Every function that is called exists.
pub fn lay_out(ast: &Ast, root: &Root, uses: &[u32], is_as_printed: bool) -> Code {
    let mut sizes: Vec<u8> = Vec::with_capacity(uses.len());
    for e in ast.ids() {
        sizes.push(ast.operands(e).iter().fold(1, |size, operand| size.saturating_add(sizes[operand.index()])));
    }
    let is_shared = uses.iter().zip(sizes).map(|(&uses, size)| uses > 1 && size > LARGEST_COPIED).collect();
    let (code, unit_of) = Default::default();
    let mut layout = Layout { ast, is_as_printed, is_shared, code, unit_of, height: 0, depth: 0 };

    // Site 0 is the body of unit 0: the whole program.
    let enter = match root {
        Root::Expr(e) => Op::EnterShared { unit: layout.unit(*e), alpha: Alpha::OF_UNIT },
        Root::Program(all) => Op::EnterFunction { unit: layout.unit(ast.functions[all[0] as usize].body) },
    };
    layout.emit(enter, 0);
    layout.emit(Op::End, 0);
    let mut next = 0;
    while let Some(&Unit { body, .. }) = layout.code.units.get(next) {
        let (start, site) = (layout.pc(), layout.code.sites.len() as u32);
        layout.height = 0;
        layout.judgment(Site { e: body, alpha: Alpha::OF_UNIT, height: 0, parent: site, position: Position::Body });
        layout.emit(Op::Leave, site);
        layout.code.units[next] = Unit { body, start, height: layout.height };
        next += 1;
    }
    layout.code
}

impl Layout<'_> {
    fn pc(&self) -> u32 {
        self.code.ops.len() as u32
    }

    /// Returns where the operation is, so that it can be replaced once its target is known.
    fn emit(&mut self, op: Op, site: u32) -> usize {
        self.code.ops.push(op);
        self.code.site_of.push(site);
        self.code.ops.len() - 1
    }

    fn unit(&mut self, body: ExprId) -> u32 {
        *self.unit_of.entry(body).or_insert_with(|| {
            self.code.units.push(Unit { body, start: 0, height: 0 });
            self.code.units.len() as u32 - 1
        })
    }

    fn judgment(&mut self, site: Site) {
        let id = self.code.sites.len() as u32;
        self.code.sites.push(site);
        self.height = self.height.max(site.height + 1);
        self.depth += 1;
        let is_unit = self.is_shared[site.e.index()] || self.depth > DEEPEST;
        let last = match site.position {
            Position::LoopInput => argument(site),
            Position::First | Position::Later if is_unit => {
                Op::EnterShared { unit: self.unit(site.e), alpha: site.alpha }
            }
            _ => self.premises(site, id),
        };
        self.emit(last, id);
        self.depth -= 1;
    }

    /// Lays out the premises of a judgment, and returns the operation that concludes it.
    fn premises(&mut self, site: Site, id: u32) -> Op {
        let (ast, Site { alpha, height, .. }) = (self.ast, site);
        let first = |e| Site { e, alpha, height, parent: id, position: Position::First };
        let second = |e| Site { height: height + 1, position: Position::Later, ..first(e) };
        let mut in_order = |operands: &[ExprId], op: Op| {
            self.judgment(first(operands[0]));
            operands[1..].iter().for_each(|&e| self.judgment(second(e)));
            op
        };
        match ast[site.e] {
            Expr::Arg(_) => argument(site),
            Expr::Int(n) => Op::Int(n),
            Expr::Bool(b) => Op::Bool(b),
            Expr::Empty => Op::Empty,
            Expr::Binary(op, both) => in_order(&both, binary(op)),
            Expr::Unary(Unary::Not, e) => in_order(&[e], Op::Not),
            Expr::Unary(Unary::Print, e) => in_order(&[e], Op::Print),
            Expr::Unary(Unary::Load, e) => in_order(&[e], Op::Load),
            Expr::Get(e, i) => in_order(&[e], Op::Get(i)),
            Expr::Alloc(e, _) => in_order(&[e], Op::Alloc),
            Expr::Single(e) => in_order(&[e], Op::Single),
            Expr::Assume(_, e) => in_order(&[e], Op::Assume),
            Expr::Concat(Order::Sequential, both) => in_order(&both, Op::ConcatSeq),
            Expr::Concat(Order::Parallel, both) => in_order(&both, Op::ConcatPar),
            Expr::Concat(Order::Reversed, [e1, e2]) => in_order(&[e2, e1], Op::ConcatRev),
            Expr::Let([i, o]) => {
                self.judgment(first(i));
                self.judgment(Site { alpha: Alpha(height), ..second(o) });
                Op::Let
            }
            Expr::Call(callee, e) => {
                self.judgment(first(e));
                self.height = self.height.max(height + 2);
                if let Some(unit) = ast.function(callee).map(|function| self.unit(function.body)) {
                    self.emit(Op::EnterFunction { unit }, id);
                }
                Op::Call
            }
            Expr::If([c, t, e]) => {
                self.judgment(first(c));
                let choice = self.emit(Op::End, id);
                self.judgment(second(t));
                let if_true = self.emit(Op::End, id);
                self.code.ops[choice] = Op::ChooseBranch { otherwise: self.pc() };
                self.judgment(second(e));
                self.code.ops[if_true] = Op::IfTrue { end: self.pc() + 1 };
                Op::IfFalse
            }
            Expr::Switch { .. } => {
                let operands = ast.operands(site.e);
                self.judgment(first(operands[0]));
                self.cases(operands[1..].iter().map(|&e| second(e)), id)
            }
            Expr::DoWhile([e_in, e_pred_out]) => {
                self.emit(Op::BeginLoop(alpha), id);
                let own = Alpha(height + LOOP_SLOTS - 1);
                self.code.sites[id as usize].alpha = own;
                let input = Site { alpha: own, height: height + LOOP_SLOTS, ..first(e_in) };
                let mut again = self.pc();
                self.judgment(input);
                if !self.is_as_printed {
                    self.emit(Op::Jump(self.pc() + 2), id);
                    again = self.pc();
                    self.judgment(Site { position: Position::LoopInput, ..input });
                }
                self.judgment(Site { alpha: Alpha(input.height), height: input.height + 1, ..second(e_pred_out) });
                Op::DoWhile { again }
            }
        }
    }

    fn cases(&mut self, branches: impl ExactSizeIterator<Item = Site>, id: u32) -> Op {
        let count = branches.len();
        let table = self.emit(Op::ChooseCase { first: self.is_as_printed.into(), count: count as u32 }, id) + 1;
        (0..count).for_each(|_| _ = self.emit(Op::End, id));
        let mut exits = Vec::new();
        for (index, branch) in branches.enumerate() {
            self.code.ops[table + index] = Op::Jump(self.pc());
            self.judgment(branch);
            if index + 1 < count {
                exits.push(self.emit(Op::End, id));
            }
        }
        let conclusion = Op::Switch { end: self.pc() + 1 };
        exits.into_iter().for_each(|exit| self.code.ops[exit] = conclusion);
        conclusion
    }
}

fn argument(site: Site) -> Op {
    site.alpha.slot().map_or(Op::UnitArg, |slot| Op::Arg { below: site.height - slot as u32 })
}

fn binary(op: Binary) -> Op {
    match op {
        Binary::Add => Op::Add,
        Binary::Sub => Op::Sub,
        Binary::Mul => Op::Mul,
        Binary::LessThan => Op::LessThan,
        Binary::And => Op::And,
        Binary::Or => Op::Or,
        Binary::Write => Op::Store,
        Binary::PtrAdd => Op::PtrAdd,
        Binary::Div => Op::Div,
        Binary::Eq => Op::Eq,
        Binary::GreaterThan => Op::GreaterThan,
    }
}
