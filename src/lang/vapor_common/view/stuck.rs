//! Says how a run has ended, and why no rule applies, in the paper's terms and in the program's.

use super::inspect::VaporMachine;
use super::values;
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Dialect, Operand, Operator, Pair, Region, Statement, Word};
use crate::lang::vapor_common::state::Core;
use crate::lang::vapor_common::step;
use crate::machine::{Ending, ErrorKind, Rule, RuleId, Stuck, rule};
use crate::source::Diagnostic;
use crate::source::text::counted;

pub fn ending<'p>(machine: &impl VaporMachine<'p>, rules: &[Rule]) -> Ending {
    let core = machine.core();
    match core.error_text(machine.variables()) {
        Some(text) => {
            let diagnostic = Diagnostic::error(format!("error: the program stopped with Error(\"{text}\")"));
            Ending::Error { kind: ErrorKind::VaporError, diagnostic: diagnostic.at(core.statement().span, "") }
        }
        None if machine.is_final() => Ending::Value(None),
        None => Ending::Stuck(explain(machine, rules)),
    }
}

fn explain<'p>(machine: &impl VaporMachine<'p>, rules: &[Rule]) -> Stuck {
    let core = machine.core();
    let statement = core.statement();
    let is_jar = core.program.standard.is_jar();
    let as_used = |v: Value| if v == Value::Unwritten && !is_jar { Int(0) } else { v };
    let at = At { core, statement, values: core.redex(machine.variables()).values.map(as_used) };
    let reason = match statement.action {
        Action::Operate(op) => at.operator(op),
        Action::Load(c) => at.memory(at.rule("10", "29"), c),
        Action::Store(c) => at.memory(at.rule("11", "33"), c),
        Action::LoadSlot(_, c) => at.short_in("30", c, machine),
        Action::StoreSlot(_, c) => at.short_in("34", c, machine),
        Action::Branch { if_zero: true, .. } => at
            .wrong_kind(at.rule("13", "38"), "o", 0, "an integer")
            .if_extension(step::is_zero(Word::of(at.values[0])).is_some()),
        Action::Branch { .. } => at.wrong_kind("if-true", "o", 0, "a value"),
        Action::Call => at.call(),
        Action::Return => {
            Reason::new("14", "the callee to end in `ret o′`", "this `ret` has no operand", "returns nothing")
                .if_extension(true)
        }
        Action::Allocate => at.allocation(),
        Action::Print => at.wrong_kind(at.rule("16", "41"), "o", 0, "an integer"),
        Action::Error => at.wrong_kind(at.rule("17", "42"), "s", 0, "a string"),
        // The remaining actions always have a rule.
        _ => at.wrong_kind("goto-computed", "id", 0, "a label in this function"),
    };
    Stuck {
        rule: rule::find(rules, reason.rule).unwrap_or(RuleId(0)),
        needs: reason.needs,
        found: reason.found,
        labels: vec![(statement.span, reason.label)],
        help: reason.has_extension.then(|| "without --strict an extension rule takes this step".to_owned()),
    }
}

struct Reason {
    rule: &'static str,
    needs: String,
    found: String,
    label: String,
    has_extension: bool,
}

impl Reason {
    fn new(rule: &'static str, needs: impl Into<String>, found: impl Into<String>, label: impl Into<String>) -> Self {
        Self { rule, needs: needs.into(), found: found.into(), label: label.into(), has_extension: false }
    }

    fn if_extension(self, has_extension: bool) -> Self {
        Self { has_extension, ..self }
    }
}

/// The statement that is stuck, with the values of its first operands.
struct At<'a, 'p> {
    core: &'a Core<'p>,
    statement: &'p Statement,
    values: [Value; 2],
}

impl At<'_, '_> {
    fn rule(&self, vapor: &'static str, vaporm: &'static str) -> &'static str {
        self.core.program.dialect.pick(vapor, vaporm)
    }

    /// `E*(o)` or `R*(o)`.
    fn lookup(&self, metavariable: &str) -> String {
        format!("{}*({metavariable})", self.core.program.dialect.pick("E", "R"))
    }

    /// The operand at `index`, which the rule calls `metavariable`, is not `wanted`.
    fn wrong_kind(&self, rule: &'static str, metavariable: &str, index: usize, wanted: &str) -> Reason {
        let value = values::described(self.core, self.values[index]);
        let subject = match self.core.program.operand(self.statement, index) {
            Operand::Id(id) => format!("`{}`", self.core.program.id_name(self.core.at(), id)),
            Operand::Constant(_) => "the operand".to_owned(),
        };
        let needs = format!("{} to be {wanted}", self.lookup(metavariable));
        Reason::new(rule, needs, format!("here {subject} is {value}"), format!("{subject} is not {wanted}"))
    }

    fn operator(&self, op: Operator) -> Reason {
        let rule = match op {
            Operator::Add => self.rule("2", "21"),
            Operator::Sub => self.rule("4", "23"),
            Operator::MulS => self.rule("5", "24"),
            Operator::Eq => self.rule("6", "25"),
            Operator::LtS => self.rule("8", "27"),
            Operator::Lt => "lt",
        };
        let reason = match (op, self.values) {
            (Operator::Add, [Address(..), Int(c2)]) => {
                let needs = "c₂ ≥ 0 and c₂ divisible by 4";
                Reason::new(
                    self.rule("3", "22"),
                    needs,
                    format!("here c₂ is {c2}"),
                    "moves an address by no whole words",
                )
            }
            (Operator::Add, [Address(..), _]) => self.wrong_kind(self.rule("3", "22"), "o₂", 1, "an integer"),
            (Operator::Sub | Operator::Lt, [v1 @ Address(l1, _), v2 @ Address(l2, _)]) if l1 != l2 => {
                let found =
                    format!("here they are {} and {}", values::text(self.core, v1), values::text(self.core, v2));
                let rule = if op == Operator::Lt { "lt" } else { "sub-address" };
                Reason::new(rule, "both addresses to be in one block", found, "addresses in two blocks")
            }
            (_, [Int(_), _]) => self.wrong_kind(rule, "o₂", 1, "an integer"),
            _ => self.wrong_kind(rule, "o₁", 0, "an integer"),
        };
        reason.if_extension(step::operate(op, Pair::of(Word::of(self.values[0]), Word::of(self.values[1]))).is_some())
    }

    fn memory(&self, rule: &'static str, c: i32) -> Reason {
        let is_load = matches!(self.statement.action, Action::Load(_));
        let (verb, base) = if is_load { ("reads", "id′") } else { ("writes", "id") };
        let Address(l, c1) = self.values[0] else {
            let reason = self.wrong_kind(rule, base, 0, "an address (l, c′)");
            let is_null = self.values[0] == Int(0);
            return if is_null { Reason { label: format!("{verb} through a null pointer"), ..reason } } else { reason };
        };
        let block = self.core.heap.words(l);
        let name = values::block_name(self.core, l);
        let sum = c1.wrapping_add(c);
        let outside = format!("{verb} at byte {sum} of {name}, which has {}", counted(block.len() as u64 * 4, "byte"));
        let n = block.len() as i64 * 4 - 4;
        match i64::from(sum) {
            _ if sum % 4 != 0 => {
                let (term, value) = if c1 % 4 == 0 { ("c", c) } else { ("c′+c", sum) };
                let label = format!("{verb} at byte {sum} of {name}, where no word starts");
                Reason::new(rule, format!("{term} to be divisible by 4"), format!("here {term} is {value}"), label)
            }
            ..0 => Reason::new(rule, "c′+c ≥ 0", format!("here c′+c is {sum}"), outside),
            _ if block.is_empty() => {
                Reason::new(rule, "c′+c ≤ n", format!("here c′+c is {sum} and {name} is empty"), outside)
            }
            sum if sum > n => Reason::new(rule, "c′+c ≤ n", format!("here c′+c is {sum} and n is {n}"), outside),
            _ => Reason::new(
                rule,
                "l to be in H",
                format!("here l is {name}, a `const` of G"),
                "writes to read-only memory",
            ),
        }
    }

    fn short_in<'p>(&self, rule: &'static str, c: u32, machine: &impl VaporMachine<'p>) -> Reason {
        let words = (0..c).take_while(|&each| machine.slot(Region::In, each).is_some()).count();
        let found = format!("here c is {c} and t_in has {}", counted(words as u64, "word"));
        Reason::new(rule, "t_in to have a word c", found, "beyond the caller's `out`")
    }

    fn call(&self) -> Reason {
        let program = self.core.program;
        let rule = self.rule("14", "39");
        let Value::Function(callee) = self.values[0] else {
            return self.wrong_kind(rule, "o", 0, "the label of a function");
        };
        let callee = &program.functions[callee as usize];
        let given = self.statement.operands.len() - 1;
        let name = &callee.name;
        let has_in = callee.size(Region::In);
        let has_out = program.function_at(self.core.at()).size(Region::Out);
        if program.dialect == Dialect::VaporM && given == 0 {
            let found = format!("here `{name}` has `in {has_in}` and its caller `out {has_out}`");
            return Reason::new(rule, "the callee's `in` to fit the caller's `out`", found, "too few words of `out`");
        }
        let takes = counted(callee.parameters as u64, "parameter");
        let found = format!("here `{name}` has {takes} and the call has {}", counted(given as u64, "argument"));
        Reason::new(rule, "one argument for each parameter", found, "wrong number of arguments")
    }

    fn allocation(&self) -> Reason {
        let rule = self.rule("15", "40");
        let Int(bytes) = self.values[0] else { return self.wrong_kind(rule, "o", 0, "an integer") };
        let needs = format!("{} to be a positive integer that is divisible by 4", self.lookup("o"));
        Reason::new(rule, needs, format!("here it is {bytes}"), format!("asks for {bytes} bytes"))
            .if_extension(bytes == 0)
    }
}
