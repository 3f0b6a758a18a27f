//! The extension rules that both languages have, in the order of their catalogue.

use super::{Fired, Step, Stepper, as_jar};
use crate::lang::vapor_common::ast::Value::{self, Address, Code, Function, Int, Text, Unbound, Unwritten};
use crate::lang::vapor_common::ast::Word;
use crate::lang::vapor_common::ast::instr::Instr;
use crate::lang::vapor_common::rules::Extension::*;
use crate::machine::Halt::Stuck;

impl<'p, S: Stepper<'p>> Step<'_, S> {
    /// Fires a rule for an instruction that none of the paper's rules takes.
    #[inline(always)]
    pub fn extension(&mut self, instr: &Instr) -> Fired<S::Rule> {
        match *instr {
            Instr::If0 { o, .. } => match self.used(o) {
                Address(..) | Function(_) | Code(_) | Text(_) => self.next(If0Address),
                _ => Err(Stuck),
            },
            Instr::If { o, l } => match self.used(o) {
                Unwritten | Unbound(_) => Err(Stuck),
                Int(0) => self.next(IfFalse),
                _ => self.jump(IfTrue, l),
            },
            Instr::Lt { id, o1, o2 } => match self.operands(o1, o2) {
                (Int(c1), Int(c2)) => self.assign(Lt, id, is_below(c1, c2)),
                (Address(l1, c1), Address(l2, c2)) if l1 == l2 => self.assign(Lt, id, is_below(c1, c2)),
                _ => Err(Stuck),
            },
            Instr::Add { id, o1, o2 } => match self.operands(o1, o2) {
                (Address(l, c1), Int(c2)) | (Int(c2), Address(l, c1)) => {
                    self.assign(AddAddress, id, Address(l, c1.wrapping_add(c2)))
                }
                _ => Err(Stuck),
            },
            Instr::Sub { id, o1, o2 } => match self.operands(o1, o2) {
                (Address(l, c1), Int(c2)) => self.assign(SubAddress, id, Address(l, c1.wrapping_sub(c2))),
                (Address(l, c1), Address(l2, c2)) if l == l2 => {
                    self.assign(SubAddress, id, Address(l, c1.wrapping_sub(c2)))
                }
                _ => Err(Stuck),
            },
            Instr::Eq { id, o1, o2 } => match self.operands(o1, o2) {
                (v1 @ Address(..), v2 @ (Address(..) | Int(0)))
                | (v1 @ Function(_), v2 @ (Function(_) | Int(0)))
                | (v1 @ Code(_), v2 @ (Code(_) | Int(0)))
                | (v1 @ Int(0), v2) => self.assign(EqAddress, id, Int((v1 == v2).into())),
                _ => Err(Stuck),
            },
            Instr::Load { id, base, c } if let Address(l, c1) = self.base(base) => {
                self.assign(LoadAny, id, self.word_at(l, c1.wrapping_add(c))?)
            }
            Instr::Store { base, c, o } if let Address(l, c1) = self.base(base) => {
                self.store(StoreAny, l, c1.wrapping_add(c), self.value(o))
            }
            Instr::HeapAllocZ { id, o } if self.used(o) == Int(0) => self.assign(AllocZero, id, Int(0)),
            Instr::GotoComputed { o } => match (self.used(o), self.state.core()) {
                (Code(l), core) if core.program.function_at(core.pc).statements.contains(&l) => {
                    self.jump(GotoComputed, l)
                }
                _ => Err(Stuck),
            },
            Instr::DebugPrint { id } => {
                let core = self.state.core();
                let line = as_jar(core, core.program.operands(core.statement()), |id| self.state.word(id));
                let fired = self.assign(DebugPrint, id, Word::UNWRITTEN)?;
                self.io.print(format!("{line}\n").as_bytes());
                Ok(fired)
            }
            Instr::PrintResult { id, o } if let Int(c) = self.used(o) => {
                self.display(PrintResult, c)?;
                self.assign(PrintResult, id, Word::UNWRITTEN)
            }
            _ => Err(Stuck),
        }
    }
}

fn is_below(c1: i32, c2: i32) -> Value {
    Int((c1.cast_unsigned() < c2.cast_unsigned()).into())
}
