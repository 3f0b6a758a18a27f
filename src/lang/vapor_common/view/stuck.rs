//! Says how a run has ended, and why no rule applies, in the paper's terms and in the program's.

use super::inspect::VaporMachine;
use super::values;
use crate::lang::vapor_common::ast::Value::{self, Address, Int};
use crate::lang::vapor_common::ast::{Action, Dialect, Operand, Operator, Region, Statement};
use crate::lang::vapor_common::state::Core;
use crate::machine::{Ending, ErrorKind, Rule, RuleId, Silent, Stuck, Switches, rule};
use crate::source::Diagnostic;
use crate::source::text::counted;

pub fn ending<'p, S: VaporMachine<'p>>(machine: &S) -> Ending {
    let core = machine.core();
    match core.error_text(machine.variables()) {
        Some(text) => {
            let diagnostic = Diagnostic::error(format!("error: the program stopped with Error(\"{text}\")"));
            Ending::Error { kind: ErrorKind::VaporError, diagnostic: diagnostic.at(core.statement().span, "") }
        }
        None if machine.is_final() => Ending::Value(None),
        None => Ending::Stuck(explain(machine, S::RULES)),
    }
}

fn explain<'p>(machine: &impl VaporMachine<'p>, rules: &[Rule]) -> Stuck {
    let at = At::new(machine);
    let statement = at.statement;
    let reason = match statement.action {
        Action::Operate(op) => at.operator(op),
        Action::Load(c) => at.memory(at.rule("10", "29"), c),
        Action::Store(c) => at.memory(at.rule("11", "33"), c),
        Action::LoadSlot(_, c) => short_in("30", c, machine),
        Action::StoreSlot(_, c) => short_in("34", c, machine),
        Action::Branch { if_zero: true, .. } => at.wrong_kind(at.rule("13", "38"), "o", " = c", 0, "an integer"),
        Action::Branch { .. } => at.wrong_kind("if-true", "o", " ≠ 0", 0, "a value"),
        Action::Call => at.call(),
        Action::Return => Reason {
            legend: "its premise is the callee's whole run, which must end in a `ret` with an operand o′".to_owned(),
            ..Reason::new(
                "14",
                "(G, H, E^{init}, b₁) ↦ (G, H′, E′, ret o′)",
                "this `ret` has no operand",
                "returns nothing",
            )
        },
        Action::Allocate => at.allocation(),
        Action::Print => at.wrong_kind(at.rule("16", "41"), "o", " = c", 0, "an integer"),
        Action::Error => at.wrong_kind(at.rule("17", "42"), "s", "", 0, "a string"),
        // The remaining actions always have a rule.
        _ => at.wrong_kind("goto-computed", "id", " = l", 0, "a label in this function"),
    };
    let mut help = reason.legend;
    if machine.core().switches.is_strict() && extension_applies(machine) {
        help += "\nwithout --strict an extension rule takes this step";
    }
    Stuck {
        rule: rule::find(rules, reason.rule).unwrap_or(RuleId(0)),
        needs: reason.needs,
        found: reason.found,
        labels: vec![(statement.span, reason.label)],
        help: if help.is_empty() { None } else { Some(help.trim_start().to_owned()) },
    }
}

fn extension_applies<'p>(machine: &impl VaporMachine<'p>) -> bool {
    let mut lenient = machine.clone();
    lenient.core_mut().switches = Switches::default();
    lenient.step(&mut Silent).is_ok()
}

struct Reason {
    rule: &'static str,
    /// It quotes the premise as the catalogue has it, by which a page finds the one to mark.
    needs: String,
    found: String,
    label: String,
    /// What the metavariables of `needs` stand for.
    legend: String,
}

impl Reason {
    fn new(rule: &'static str, needs: impl Into<String>, found: impl Into<String>, label: impl Into<String>) -> Self {
        Self { rule, needs: needs.into(), found: found.into(), label: label.into(), legend: String::new() }
    }

    fn legend(self, legend: impl Into<String>) -> Self {
        Self { legend: legend.into(), ..self }
    }
}

/// The next statement, with the values of its first operands.
struct At<'a, 'p> {
    core: &'a Core<'p>,
    statement: &'p Statement,
    values: [Value; 2],
}

impl<'a, 'p> At<'a, 'p> {
    fn new(machine: &'a impl VaporMachine<'p>) -> Self {
        let core = machine.core();
        let as_used = |v: Value| if v == Value::Unwritten && !core.program.standard.is_jar() { Int(0) } else { v };
        Self { core, statement: core.statement(), values: machine.operand_values().map(as_used) }
    }

    fn rule(&self, vapor: &'static str, vaporm: &'static str) -> &'static str {
        self.core.program.dialect.pick(vapor, vaporm)
    }

    /// `E*(o)` or `R*(o)`.
    fn lookup(&self, metavariable: &str) -> String {
        format!("{}*({metavariable})", self.core.program.dialect.pick("E", "R"))
    }

    /// The operand at `index` is not `wanted`. The premise that says so is `E*(metavariable)` and then `equation`.
    fn wrong_kind(&self, rule: &'static str, metavariable: &str, equation: &str, index: usize, wanted: &str) -> Reason {
        let value = values::described(self.core, self.values[index]);
        let subject = match self.core.program.operand(self.statement, index) {
            Operand::Id(id) => format!("`{}`", self.core.program.id_name(self.core.at(), id)),
            Operand::Constant(_) => "the operand".to_owned(),
        };
        let role = match (self.statement.action, index) {
            (Action::Operate(_), 0) => "the first operand",
            (Action::Operate(_), _) => "the second operand",
            (Action::Load(_) | Action::Store(_), _) => "the name between the brackets",
            (Action::Call, _) => "what is called",
            _ => "the operand",
        };
        let lookup = self.lookup(metavariable);
        let needs = format!("{lookup}{equation} to be {wanted}");
        Reason::new(rule, needs, format!("here {subject} is {value}"), format!("{subject} is not {wanted}"))
            .legend(format!("{lookup} is the value of {role}"))
    }

    fn operator(&self, op: Operator) -> Reason {
        let rule = match op {
            Operator::Add if matches!(self.values[0], Address(..)) => self.rule("3", "22"),
            Operator::Add => self.rule("2", "21"),
            Operator::Sub => self.rule("4", "23"),
            Operator::MulS => self.rule("5", "24"),
            Operator::Eq => self.rule("6", "25"),
            Operator::LtS => self.rule("8", "27"),
            Operator::Lt => "lt",
        };
        let [v1, v2] = self.values;
        let both =
            || format!("here they are {} and {}", values::described(self.core, v1), values::described(self.core, v2));
        match (op, self.values) {
            (Operator::Add, [Address(..), Int(c2)]) => {
                let label = "moves an address by no whole words";
                Reason::new(rule, "c₂ ≥ 0 and c₂ is divisible by 4", format!("here c₂ is {c2}"), label)
                    .legend("c₂ is the number of bytes that is added to the address")
            }
            (Operator::Sub, [Address(l1, _), Address(l2, _)]) if l1 != l2 => {
                let needs = format!("{} = c₂ or (l, c₂), with both addresses in one block l", self.lookup("o₂"));
                Reason::new("sub-address", needs, both(), "addresses in two blocks")
                    .legend("(l, c₂) is the address of byte c₂ of block l")
            }
            (Operator::Lt, _) => {
                let needs = format!("{0} = cᵢ for both i, or {0} = (l, cᵢ) for both", self.lookup("oᵢ"));
                Reason::new(rule, needs, both(), "these cannot be compared")
                    .legend("`Lt` takes two integers, or two addresses in one block l")
            }
            (Operator::Add, [Address(..), _]) | (_, [Int(_), _]) => {
                self.wrong_kind(rule, "o₂", " = c₂", 1, "an integer")
            }
            _ => self.wrong_kind(rule, "o₁", " = c₁", 0, "an integer"),
        }
    }

    fn memory(&self, rule: &'static str, c: i32) -> Reason {
        let is_load = matches!(self.statement.action, Action::Load(_));
        let verb = if is_load { "reads" } else { "writes" };
        let base = if is_load { "id′" } else { "id" };
        let Address(l, c1) = self.values[0] else {
            let mut reason = self.wrong_kind(rule, base, " = (l, c′)", 0, "an address");
            reason.legend += ", and (l, c′) is the address of byte c′ of block l";
            if self.values[0] == Int(0) {
                reason.label = format!("{verb} through a null pointer");
            }
            return reason;
        };
        let bytes = self.core.heap.words(l).len() as i64 * 4;
        let name = values::block_name(self.core, l);
        let sum = c1.wrapping_add(c);
        let label = if sum % 4 == 0 {
            format!("{verb} at byte {sum} of {name}, which has {}", counted(bytes as u64, "byte"))
        } else {
            format!("{verb} at byte {sum} of {name}, where no word starts")
        };
        let offsets =
            format!("c′ is the offset in the address, here {c1}, and c is the one between the brackets, here {c}");
        // The paper wants c′ and c each to be an offset of a word, and an extension only their sum.
        let needs_extension = c1 < 0 && self.core.switches.is_strict();
        let is_no_word_offset = needs_extension || !Value::is_word_offset(sum);
        let reason = if is_no_word_offset && !Value::is_word_offset(c) {
            Reason::new(rule, "c ≥ 0 and c is divisible by 4", format!("here c is {c}"), label)
        } else if is_no_word_offset {
            let needs = format!("{} = (l, c′) with c′ ≥ 0 and divisible by 4", self.lookup(base));
            Reason::new(rule, needs, format!("here c′ is {c1}"), label)
        } else if bytes == 0 {
            Reason::new(
                rule,
                "c′+c ≤ n",
                format!("here c′+c is {sum} and {name} is empty, so it has no last word n"),
                label,
            )
        } else if i64::from(sum) >= bytes {
            let found = format!("here c′+c is {sum} and n is {}, the offset of the last word of {name}", bytes - 4);
            Reason::new(rule, "c′+c ≤ n", found, label)
        } else {
            let found = format!("here l is {name}, a `const` of G");
            return Reason::new(rule, "H(l) = ⟨v₀, v₄, …, vₙ⟩", found, "writes to read-only memory")
                .legend("l is the block that is written to, which must be in the heap H or be a `var` segment");
        };
        reason.legend(offsets)
    }

    fn call(&self) -> Reason {
        let program = self.core.program;
        let rule = self.rule("14", "39");
        let Value::Function(callee) = self.values[0] else {
            return self.wrong_kind(rule, "o", " = l", 0, "the label of a function");
        };
        let callee = &program.functions[callee as usize];
        let name = &callee.name;
        let given = self.statement.operands.len() - 1;
        if program.dialect == Dialect::VaporM && given == 0 {
            let has_in = callee.size(Region::In);
            let has_out = program.function_at(self.core.at()).size(Region::Out);
            let found = format!("here `{name}` has `in {has_in}` and its caller `out {has_out}`");
            return Reason::new(rule, "the callee's `in` to fit the caller's `out`", found, "too few words of `out`");
        }
        let needs = program.dialect.pick(
            "G(l) = func l (id₁ … id_f) l₁ b₁ … l_q b_q, with one argument for each parameter",
            "a call without arguments",
        );
        let takes = counted(callee.parameters as u64, "parameter");
        let found = format!("here `{name}` has {takes} and the call has {}", counted(given as u64, "argument"));
        let legend = program.dialect.pick("l is the function that is called, and id₁ … id_f are its parameters", "");
        Reason::new(rule, needs, found, "wrong number of arguments").legend(legend)
    }

    fn allocation(&self) -> Reason {
        let size = self.lookup("o");
        let needs = format!("that {size} is a positive integer that is divisible by 4");
        let (found, label) = match self.values[0] {
            Int(bytes) => (format!("here it is {bytes}"), format!("asks for {bytes} bytes")),
            v => (format!("here it is {}", values::described(self.core, v)), "the size is not an integer".to_owned()),
        };
        let reason = Reason::new(self.rule("15", "40"), needs, found, label);
        reason.legend(format!("{size} is the size of the new block, in bytes"))
    }
}

fn short_in<'p>(rule: &'static str, c: u32, machine: &impl VaporMachine<'p>) -> Reason {
    let words = (0..c).take_while(|&each| machine.slot(Region::In, each).is_some()).count();
    let found = format!("here c is {c} and the tuple has {}", counted(words as u64, "word"));
    Reason::new(rule, "t_{in} = ⟨vₘ … v_c … v₁, v₀⟩", found, "beyond the caller's `out`")
        .legend("that tuple is the caller's `out`, and c is the index between the brackets")
}
