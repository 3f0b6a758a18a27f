//! The table of `-stats`.

use crate::lang::vapor_common::ast::{Action, Linked, Operand, Operator, Statement};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::view::{VaporMachine, Watcher};
use crate::machine::Io;

/// How often each statement has run.
#[derive(Clone)]
pub struct Visits {
    counts: Vec<u64>,
    pc: u32,
}

impl<'p, M: VaporMachine<'p>> Watcher<M> for Visits {
    fn before(&mut self, machine: &M, _: &mut dyn Io) {
        self.pc = machine.core().at();
    }

    fn after(&mut self) {
        self.counts[self.pc as usize] += 1;
    }
}

enum Row {
    Count(u64),
    /// The sum of the rows that are indented under it.
    Total,
    Heading,
}

impl Visits {
    pub fn new(program: &Linked) -> Self {
        Self { counts: vec![0; program.statements.len()], pc: 0 }
    }

    pub fn table(&self, core: &Core<'_>) -> String {
        use Action::*;
        let program = core.program;
        let weighed = |weight: &dyn Fn(&Statement) -> usize| {
            Row::Count(program.statements.iter().zip(&self.counts).map(|(it, count)| weight(it) as u64 * count).sum())
        };
        let count = |is_counted: fn(Action) -> bool| weighed(&|statement| is_counted(statement.action).into());
        let calls = |is_direct: bool| {
            weighed(&|it| {
                (it.action == Call && matches!(program.operand(it, 0), Operand::Constant(_)) == is_direct).into()
            })
        };
        let arguments = weighed(&|statement| match statement.action {
            Call => statement.operands.len() - 1,
            Allocate | Print | DebugPrint => statement.operands.len(),
            _ => 0,
        });
        let instructions = [
            ("Instructions", Row::Total),
            ("  Assign", count(|it| it == Copy)),
            ("  Pass Arg", arguments),
            ("  Memory", Row::Total),
            ("    Load", count(|it| matches!(it, Load(_) | LoadSlot(..)))),
            ("    Store", count(|it| matches!(it, Store(_) | StoreSlot(..)))),
            ("  ALU", Row::Total),
            ("    Add/Sub", count(|it| matches!(it, Operate(Operator::Add | Operator::Sub)))),
            ("    Bool/Shift", Row::Count(0)),
            ("    Mul", count(|it| it == Operate(Operator::MulS))),
            ("    Div/Rem", Row::Count(0)),
            ("    Eq/Ne", count(|it| it == Operate(Operator::Eq))),
            ("    Lt/Le/LtS/LeS", count(|it| matches!(it, Operate(Operator::Lt | Operator::LtS)))),
            ("  Control Flow", Row::Total),
            ("    Branch", count(|it| matches!(it, Branch { .. }))),
            ("    Goto", Row::Total),
            ("      Direct", count(|it| matches!(it, Goto(_)))),
            ("      Indirect", count(|it| it == GotoComputed)),
            ("    Call", Row::Total),
            ("      Direct", calls(true)),
            ("      Indirect", calls(false)),
            ("      Return", count(|it| it == Return)),
            ("      System", count(|it| matches!(it, Allocate | Print | DebugPrint))),
        ];
        let quota = core.heap.quota.unwrap_or_default();
        let heap = [
            ("Heap", Row::Heading),
            ("  Allocated Bytes", Row::Count(quota.allocated_bytes)),
            ("  Allocation Count", Row::Count(quota.allocations)),
            ("  Garbage Collection", Row::Heading),
            ("    Runs", Row::Count(quota.recounts)),
            ("    Object Marks", Row::Count(quota.marks)),
        ];
        format!("--- Execution Statistics ---\n{}{}", aligned(&instructions), aligned(&heap))
    }
}

fn aligned(rows: &[(&str, Row)]) -> String {
    let indent = |label: &str| label.len() - label.trim_start().len();
    let cell = |(index, (label, row)): (usize, &(&str, Row))| match row {
        Row::Count(count) => Some(format!("  {count} ")),
        Row::Total => {
            let below = rows[index + 1..].iter().take_while(|(below, _)| indent(below) > indent(label));
            Some(format!(
                " ({})",
                below.map(|(_, row)| if let Row::Count(count) = row { *count } else { 0 }).sum::<u64>()
            ))
        }
        Row::Heading => None,
    };
    let lines: Vec<_> = rows.iter().map(|(label, _)| *label).zip(rows.iter().enumerate().map(cell)).collect();
    let width = lines.iter().filter_map(|(label, cell)| Some(label.len() + cell.as_ref()?.len())).max().unwrap_or(0);
    let line = |(label, cell): &(&str, Option<String>)| match cell {
        Some(cell) => format!("{label}{cell:>0$}\n", width - label.len()),
        None => format!("{label}\n"),
    };
    lines.iter().map(line).collect()
}
