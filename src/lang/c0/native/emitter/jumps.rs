//! Jumps. Where paths meet, each first does what makes it look like the others.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Emitter, Path};
use crate::lang::c0::ast::TermId;
use crate::lang::c0::native::exit::Control;

/// A place further on.
#[derive(Clone, Copy)]
pub struct Label(usize);

/// The start of a loop, and the steps that are owed there.
#[derive(Clone, Copy)]
pub struct Head {
    block: Block,
    unpaid: i64,
    uncounted: Option<usize>,
}

impl Emitter<'_> {
    pub fn label(&mut self) -> Label {
        self.labels.push(Vec::new());
        Label(self.labels.len() - 1)
    }

    /// A block in which this path will go on to a label.
    fn edge(&mut self, label: Label) -> Block {
        let (block, path) = (self.builder.create_block(), self.path().clone());
        self.labels[label.0].push((block, path));
        block
    }

    /// Ends this path, if there is one, at a label.
    pub fn jump(&mut self, label: Label) {
        if self.is_reachable() {
            let block = self.edge(label);
            self.ins().jump(block, &[]);
            self.path = None;
        }
    }

    pub fn jump_if(&mut self, condition: Value, if_true: Label, if_false: Label) {
        let [if_true, if_false] = [if_true, if_false].map(|label| self.edge(label));
        // Cranelift puts a branch's second block next, and the body of a loop should follow its test.
        let is_false = self.ins().icmp_imm_u(IntCC::Equal, condition, 0);
        self.ins().brif(is_false, if_false, &[], if_true, &[]);
        self.path = None;
    }

    /// Goes on at a label after all jumps to it, and says whether there was one.
    pub fn arrive(&mut self, label: Label) -> bool {
        let mut edges = std::mem::take(&mut self.labels[label.0]);
        if edges.len() > 1 {
            edges = vec![self.join(edges)];
        }
        self.path = edges.pop().map(|(block, path)| {
            self.start(block);
            path
        });
        self.is_reachable()
    }

    /// The same where a path must go on, even if nothing can take it.
    pub fn arrive_anyway(&mut self, label: Label) {
        if !self.arrive(label) {
            let block = self.builder.create_block();
            self.start(block);
            self.path = Some(Path::default());
        }
    }

    fn join(&mut self, edges: Vec<(Block, Path)>) -> (Block, Path) {
        let mut joined = edges[0].1.clone();
        for (_, path) in &edges {
            joined.has_room &= path.has_room;
            joined.unchecked = joined.unchecked.max(path.unchecked);
            joined.unwritten.retain(|assignment| path.unwritten.contains(assignment));
            joined.pointers.retain(|pointer| path.pointers.contains(pointer));
            // An exit cannot take back what has been counted since its checkpoint.
            if joined.checkpoint != path.checkpoint || self.counters.is_some() {
                joined.checkpoint = None;
            }
        }
        let head = Head { block: self.builder.create_block(), unpaid: joined.unpaid, uncounted: joined.uncounted };
        joined.sorted = u64::MAX;
        for (block, path) in edges {
            self.start(block);
            self.path = Some(path);
            self.write_variables_but(&joined.unwritten);
            joined.sorted &= self.path().sorted;
            self.go_to(head);
        }
        (head.block, joined)
    }

    fn go_to(&mut self, head: Head) {
        self.settle_for(head);
        self.ins().jump(head.block, &[]);
        self.path = None;
    }

    /// Pays for steps and counts them, until just those are owed that are at the head.
    fn settle_for(&mut self, head: Head) {
        let Path { unpaid, uncounted, .. } = *self.path();
        if unpaid != head.unpaid {
            let fuel = self.builder.use_var(self.fuel);
            let fuel = self.ins().iadd_imm_s(fuel, head.unpaid - unpaid);
            self.builder.def_var(self.fuel, fuel);
        }
        self.count(uncounted, head.uncounted);
        (self.path().unpaid, self.path().uncounted) = (head.unpaid, head.uncounted);
    }

    /// Goes on at a head that `body` may jump back to.
    pub fn repeat(&mut self, body: impl FnOnce(&mut Self, Head)) {
        self.write_variables_but(&[]);
        let path = Path { checkpoint: None, ..self.path().clone() };
        let head = Head { block: self.builder.create_block(), unpaid: path.unpaid, uncounted: path.uncounted };
        self.go_to(head);
        self.path = Some(path);
        self.builder.switch_to_block(head.block);
        self.open_loops += 1;
        body(self, head);
        self.open_loops -= 1;
        self.builder.seal_block(head.block);
    }

    /// Goes round again if there is fuel. The control is the loop's unfolding.
    pub fn jump_back(&mut self, head: Head, unfolded: TermId) {
        self.write_variables_but(&[]);
        self.settle_for(head);
        self.checkpoint(Control::Term(unfolded), None);
        let (is_left, exit) = (self.has_fuel(), self.exit_block());
        self.ins().brif(is_left, head.block, &[], exit, &[]);
        self.path = None;
    }

    /// Goes on in a block after all jumps to it.
    pub fn start(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }
}
