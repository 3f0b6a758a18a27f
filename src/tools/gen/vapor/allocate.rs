//! A linear-scan register allocator, which turns a generated Vapor program into Vapor-M.
//!
//! It keeps the course's calling convention. `$v0` and `$v1` carry spilled values for a moment, and nothing stays in
//! them or in `$a0` to `$a3` across a built-in, since MIPS code needs those registers for system calls.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::print;
use crate::lang::vapor_common::syntax::{Action, Declaration, Dialect, Function, Operand, Statement};
use crate::tools::r#gen::generator::Draft;

const ARGUMENT_REGISTERS: usize = 4;
const CALLER_SAVED: usize = 9;
const CALLEE_SAVED: usize = 8;

pub fn translate(program: &[Declaration<'_>], draft: &Draft) -> String {
    let mut text = String::new();
    for declaration in program {
        text += &match declaration {
            Declaration::Segment(segment) => print::segment(segment),
            Declaration::Function(function) => Translator::new(function, draft).function(function),
        };
    }
    text
}

/// The first and the last line at which a variable may be live. The header is line 0.
#[derive(Clone, Copy)]
struct Interval {
    start: usize,
    end: usize,
}

/// In the order of their starts.
fn intervals<'s>(function: &Function<'s>) -> IndexMap<&'s str, Interval> {
    let mut intervals: IndexMap<&str, Interval> =
        function.parameters.iter().map(|name| (name.text, Interval { start: 0, end: 0 })).collect();
    let mut earlier_labels = FxHashMap::default();
    for (line, at) in function.body.iter().zip(1..) {
        earlier_labels.extend(line.label.map(|label| (label.text, at)));
        let Some(statement) = &line.statement else { continue };
        for name in statement.variables_read().chain(statement.target) {
            intervals.entry(name.text).or_insert(Interval { start: at, end: at }).end = at;
        }
        // What is live at the top of a loop stays live up to the jump back.
        if let Some(Operand::Label(label)) = statement.operands.last()
            && let Some(&top) = earlier_labels.get(label.text)
        {
            for interval in intervals.values_mut().filter(|it| it.start < top && it.end >= top) {
                interval.end = at;
            }
        }
    }
    intervals
}

#[derive(Clone, Copy)]
enum Location {
    CallerSaved(usize),
    CalleeSaved(usize),
    Local(usize),
    In(usize),
}

impl Location {
    fn is_register(self) -> bool {
        matches!(self, Self::CallerSaved(_) | Self::CalleeSaved(_))
    }

    fn text(self) -> String {
        match self {
            Self::CallerSaved(index) => format!("$t{index}"),
            Self::CalleeSaved(index) => format!("$s{index}"),
            Self::Local(index) => format!("local[{index}]"),
            Self::In(index) => format!("in[{index}]"),
        }
    }
}

struct Translator<'s> {
    locations: FxHashMap<&'s str, Location>,
    /// How many words of `local` hold variables. The `$s` registers that are used are saved after them.
    spills: usize,
    saves: usize,
    out_words: usize,
    /// Whether it also writes `in` and reads `out`, which few allocators do.
    is_unusual: bool,
    body: String,
}

impl<'s> Translator<'s> {
    fn new(function: &Function<'s>, draft: &Draft) -> Self {
        let mut this = Self {
            locations: FxHashMap::default(),
            spills: 0,
            saves: 0,
            out_words: 0,
            is_unusual: draft.is_unusual,
            body: String::new(),
        };
        this.allocate(function);
        this
    }

    fn allocate(&mut self, function: &Function<'s>) {
        let is_call =
            |at: &usize| matches!(function.body[at - 1].statement, Some(Statement { action: Action::Call, .. }));
        let calls: Vec<usize> = (1..=function.body.len()).filter(is_call).collect();
        // A queue, so that even a small program uses every `$t` register.
        let mut free_caller_saved: VecDeque<usize> = (0..CALLER_SAVED).collect();
        let mut free_callee_saved: Vec<usize> = (0..CALLEE_SAVED).rev().collect();
        let mut free_locals = Vec::new();
        let mut active: Vec<(usize, Location)> = Vec::new();
        for (index, (name, Interval { start, end })) in intervals(function).into_iter().enumerate() {
            for (_, location) in active.extract_if(.., |(end, _)| start > 0 && *end <= start) {
                match location {
                    Location::CallerSaved(index) => free_caller_saved.push_back(index),
                    Location::CalleeSaved(index) => free_callee_saved.push(index),
                    Location::Local(index) => free_locals.push(index),
                    Location::In(_) => {}
                }
            }
            let spans_a_call = calls.get(calls.partition_point(|&call| call <= start)).is_some_and(|&call| call < end);
            let location = if self.is_unusual && start == 0 && index >= ARGUMENT_REGISTERS {
                Location::In(index - ARGUMENT_REGISTERS)
            } else if !spans_a_call && let Some(index) = free_caller_saved.pop_front() {
                Location::CallerSaved(index)
            } else if let Some(index) = free_callee_saved.pop() {
                self.saves = self.saves.max(index + 1);
                Location::CalleeSaved(index)
            } else {
                let index = free_locals.pop().unwrap_or(self.spills);
                self.spills = self.spills.max(index + 1);
                Location::Local(index)
            };
            active.push((end, location));
            self.locations.insert(name, location);
        }
    }

    fn function(mut self, function: &Function<'s>) -> String {
        for index in 0..self.saves {
            self.emit(format!("local[{}] = $s{index}", self.spills + index));
        }
        for (index, parameter) in function.parameters.iter().enumerate() {
            let location = self.locations[parameter.text];
            if index < ARGUMENT_REGISTERS {
                self.emit(format!("{} = $a{index}", location.text()));
            } else if !matches!(location, Location::In(_)) {
                self.assign(parameter.text, &format!("in[{}]", index - ARGUMENT_REGISTERS));
            }
        }
        for line in &function.body {
            if let Some(label) = line.label {
                self.emit(format!("{}:", label.text));
            }
            if let Some(statement) = &line.statement {
                self.statement(statement);
            }
        }
        let in_words = function.parameters.len().saturating_sub(ARGUMENT_REGISTERS);
        let sizes = [in_words, self.out_words, self.spills + self.saves].map(|size| size as u32);
        format!("{}\n{}", print::vaporm_header(function.name.text, sizes), self.body)
    }

    fn statement(&mut self, statement: &Statement<'s>) {
        match statement.action {
            Action::Call => self.call(statement),
            Action::Return => {
                if let Some(result) = statement.operands.first() {
                    self.emit(format!("$v0 = {}", self.source(result)));
                }
                for index in 0..self.saves {
                    self.emit(format!("$s{index} = local[{}]", self.spills + index));
                }
                self.emit("ret".to_owned());
            }
            action => {
                let operands = statement.operands.iter().zip(["$v0", "$v1"]);
                let operands: Vec<String> = operands.map(|(operand, scratch)| self.operand(operand, scratch)).collect();
                let instruction = print::instruction(None, action, &operands, Dialect::VaporM);
                match statement.target {
                    Some(x) if matches!(action, Action::Copy) => self.copy(x.text, &instruction),
                    Some(x) => self.assign(x.text, &instruction),
                    None => self.emit(instruction),
                }
            }
        }
    }

    fn call(&mut self, statement: &Statement<'s>) {
        let arguments = &statement.operands[1..];
        let (in_registers, on_stack) = arguments.split_at(arguments.len().min(ARGUMENT_REGISTERS));
        self.out_words = self.out_words.max(on_stack.len());
        for (index, argument) in in_registers.iter().enumerate() {
            self.emit(format!("$a{index} = {}", self.source(argument)));
        }
        if self.is_unusual && !on_stack.is_empty() {
            self.emit("out[0] = $a0\n$a0 = 0\n$a0 = out[0]".to_owned());
        }
        for (index, argument) in on_stack.iter().enumerate() {
            let value = self.operand(argument, "$v0");
            self.emit(format!("out[{index}] = {value}"));
        }
        let callee = self.operand(&statement.operands[0], "$v1");
        self.emit(format!("call {callee}"));
        if let Some(x) = statement.target {
            self.copy(x.text, "$v0");
        }
    }

    /// What can be copied into a register to give the operand's value.
    fn source(&self, operand: &Operand<'s>) -> String {
        match operand {
            Operand::Name(name) => self.locations[name.text].text(),
            constant => print::operand(constant),
        }
    }

    /// A register or a constant with the operand's value. A spilled one is loaded into `scratch`.
    fn operand(&mut self, operand: &Operand<'s>, scratch: &str) -> String {
        if let Operand::Name(name) = operand
            && !self.locations[name.text].is_register()
        {
            self.emit(format!("{scratch} = {}", self.source(operand)));
            return scratch.to_owned();
        }
        self.source(operand)
    }

    /// Gives a variable the value of a register or a constant.
    fn copy(&mut self, variable: &str, operand: &str) {
        self.emit(format!("{} = {operand}", self.locations[variable].text()));
    }

    /// Gives a variable a value that only a register can take.
    fn assign(&mut self, variable: &str, value: &str) {
        if self.locations[variable].is_register() {
            self.copy(variable, value);
        } else {
            self.emit(format!("$v0 = {value}"));
            self.copy(variable, "$v0");
        }
    }

    fn emit(&mut self, lines: String) {
        self.body.extend([&lines, "\n"]);
    }
}
