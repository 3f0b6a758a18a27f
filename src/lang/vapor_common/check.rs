//! Resolves a program's names, and applies the static rules of the paper and of vapor.jar.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::ast::{
    Action, Dialect, Function, Linked, Operand, Operator, Segment, Standard, Statement, Value, Word, register,
};
use super::syntax::{self, Declaration, Name, Parsed, hints, lexer};
use crate::source::text::counted;
use crate::source::{Diagnostic, Rejection, Severity, SourceFile, Span};

/// Each built-in with its number of arguments, if that is fixed.
const BUILT_INS: [(&str, Action, Option<usize>); 10] = [
    ("Add", Action::Operate(Operator::Add), Some(2)),
    ("Sub", Action::Operate(Operator::Sub), Some(2)),
    ("MulS", Action::Operate(Operator::MulS), Some(2)),
    ("Eq", Action::Operate(Operator::Eq), Some(2)),
    ("LtS", Action::Operate(Operator::LtS), Some(2)),
    ("Lt", Action::Operate(Operator::Lt), Some(2)),
    ("HeapAllocZ", Action::Allocate, Some(1)),
    ("PrintIntS", Action::Print, Some(1)),
    ("Error", Action::Error, Some(1)),
    ("DebugPrint", Action::DebugPrint, None),
];

/// Every error is reported at once.
pub fn link(file: &SourceFile, parsed: &Parsed<'_>, dialect: Dialect, standard: Standard) -> Result<Linked, Rejection> {
    let program = Linked {
        dialect,
        standard,
        statements: Vec::new(),
        operands: Vec::new(),
        functions: Vec::new(),
        segments: Vec::new(),
        texts: Vec::new(),
        labels: Vec::new(),
        entry: None,
        warnings: Vec::new(),
        source: file.text.clone(),
    };
    let mut linker =
        Linker { program, labels: FxHashMap::default(), variables: IndexMap::default(), reports: Vec::new() };
    for &(span, what) in &parsed.refused_by_jar {
        linker.beyond_jar(span, what, None);
    }
    if !matches!(standard, Standard::Jar { reads_utf8: false, .. }) {
        for &span in &parsed.refused_in_comments {
            let what = format!("`{}` in a comment", file.text_of(span));
            linker.beyond_jar(span, &what, Some("keep comments to ASCII".to_owned()));
        }
    }
    linker.define_labels(&parsed.declarations);
    for declaration in &parsed.declarations {
        match declaration {
            Declaration::Segment(segment) => linker.segment(segment),
            Declaration::Function(function) => linker.function(function),
        }
    }
    file.note_code(linker.program.statements.iter().map(|statement| statement.span.start));
    linker.choose_entry(Span::new(file.base, file.base));
    linker.reports.sort_by_key(Diagnostic::span);
    let (errors, warnings): (Vec<_>, _) = linker.reports.into_iter().partition(|each| each.severity == Severity::Error);
    if errors.is_empty() { Ok(Linked { warnings, ..linker.program }) } else { Err(Rejection::Invalid(errors)) }
}

#[derive(Clone, Copy)]
struct Label {
    value: Value,
    span: Span,
    /// The function that a block's label lies in.
    function: u32,
    is_duplicate: bool,
}

struct Linker<'s> {
    program: Linked,
    /// Functions, segments and blocks share one name space.
    labels: FxHashMap<&'s str, Label>,
    /// The current function's variables, and whether it ever assigns them.
    variables: IndexMap<&'s str, bool, rustc_hash::FxBuildHasher>,
    reports: Vec<Diagnostic>,
}

impl<'s> Linker<'s> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.reports.push(Diagnostic::error(message).at(span, ""));
    }

    /// Something that semrun takes and vapor.jar does not.
    fn beyond_jar(&mut self, span: Span, what: &str, help: Option<String>) {
        let report = match self.program.standard {
            Standard::Jar { .. } => Diagnostic::error(format!("{what} is not allowed")),
            _ => Diagnostic::warning(format!("warning: vapor.jar does not take {what}")),
        };
        self.reports.push(Diagnostic { help: help.map(Box::from), ..report.at(span, "") });
    }

    /// Something that real files have and the paper's grammar does not.
    fn beyond_paper(&mut self, span: Span, what: &str) {
        if self.program.standard.is_strict() {
            self.error(span, format!("{what} is not in the paper's language, so --strict excludes it"));
        }
    }

    fn define_labels(&mut self, declarations: &[Declaration<'s>]) {
        let mut segments = 0;
        let mut functions = 0;
        let mut statements = 0;
        for declaration in declarations {
            match declaration {
                Declaration::Segment(segment) => {
                    self.define(segment.name, Value::Address(segments, 0), functions);
                    segments += 1;
                }
                Declaration::Function(function) => {
                    self.define(function.name, Value::Function(functions), functions);
                    for line in &function.body {
                        if let Some(label) = line.label {
                            self.define(label, Value::Code(statements), functions);
                            self.program.labels.push((statements, label.text.to_owned()));
                        }
                        statements += u32::from(line.statement.is_some());
                    }
                    functions += 1;
                }
            }
        }
    }

    fn define(&mut self, name: Name<'s>, value: Value, function: u32) {
        let label =
            self.labels.entry(name.text).or_insert(Label { value, span: name.span, function, is_duplicate: false });
        let first = label.span;
        if first != name.span {
            label.is_duplicate = true;
            let error = Diagnostic::error(format!("duplicate label `{}`", name.text));
            let error = error.at(name.span, "defined again here").at(first, "first defined here");
            self.reports.push(error.help("functions, segments and the labels of all functions share one name space"));
        }
    }

    fn segment(&mut self, segment: &syntax::Segment<'s>) {
        if segment.is_writable {
            self.beyond_paper(segment.name.span, "a `var` segment");
        }
        if segment.on_first_line > 0 {
            self.beyond_jar(segment.values[0].span(), "a value on the line of its segment's name", None);
        }
        let words = segment.values.iter().map(|value| match *value {
            syntax::Operand::Integer(c, span) => {
                self.beyond_paper(span, "an integer in a segment");
                self.integer(c, span)
            }
            _ => self.label(value).map_or(Value::Unwritten, |label| label.value),
        });
        let words = words.collect();
        self.program.segments.push(Segment {
            name: segment.name.text.to_owned(),
            is_writable: segment.is_writable,
            words,
        });
    }

    fn function(&mut self, function: &syntax::Function<'s>) {
        self.variables.clear();
        for parameter in &function.parameters {
            if self.variables.insert(parameter.text, true).is_some() {
                self.error(parameter.span, format!("duplicate parameter `{}`", parameter.text));
            }
        }
        if self.program.dialect == Dialect::Vapor {
            self.variables.extend(function.statements().filter_map(|statement| Some((statement.target?.text, true))));
        }
        let start = self.program.statements.len() as u32;
        for statement in function.statements() {
            self.statement(statement, function);
        }
        self.check_end(function);
        let mut variables = IndexMap::new();
        let mut bound_variables = 0;
        for (&name, &is_assigned) in &self.variables {
            if is_assigned || !self.program.standard.is_strict() {
                variables.insert(name.to_owned(), Value::Unwritten);
                bound_variables += 1;
            } else {
                variables.insert(name.to_owned(), Value::Unbound(self.program.texts.len() as u32));
                self.program.texts.push(name.to_owned());
            }
        }
        self.program.functions.push(Function {
            name: function.name.text.to_owned(),
            span: function.name.span,
            statements: start..self.program.statements.len() as u32,
            parameters: function.parameters.len(),
            variables,
            bound_variables,
            sizes: function.sizes,
        });
    }

    /// No run may fall off the end of a function.
    fn check_end(&mut self, function: &syntax::Function<'s>) {
        let name = function.name.text;
        match (function.body.last(), self.program.statements.last()) {
            (Some(syntax::Line { statement: Some(last), .. }), Some(linked)) if !linked.action.is_jump_or_error() => {
                let error = Diagnostic::error(format!("function `{name}` can fall off its end"))
                    .at(last.span, "its last instruction");
                self.reports.push(error.help("end it with `ret`, `goto` or `Error`"));
            }
            (Some(syntax::Line { statement: None, label: Some(label) }), _) => {
                self.error(label.span, format!("label `{}` comes after the last instruction of `{name}`", label.text));
            }
            (None, _) => {
                let mut error = Diagnostic::error(format!("function `{name}` is empty")).at(function.name.span, "");
                let after_name = &self.program.source[function.name.span.end as usize..];
                if after_name.lines().take(2).any(|line| line.contains('{')) {
                    error = error.help("`{ … }` is a comment: a function's body has no braces");
                }
                self.reports.push(error);
            }
            _ => {}
        }
    }

    fn statement(&mut self, statement: &syntax::Statement<'s>, function: &syntax::Function<'s>) {
        let (action, operands) = self.action(statement, function);
        let start = self.program.operands.len() as u32;
        for (index, operand) in operands.iter().enumerate() {
            let linked = self.operand(operand);
            self.check_operand(action, index, operand, linked);
            self.program.operands.push(linked);
        }
        self.check_form(statement, action);
        let target = statement.target.map(|target| self.id(target));
        let span = statement.span;
        let function = self.program.functions.len() as u32;
        let operands = start..self.program.operands.len() as u32;
        self.program.statements.push(Statement { span, function, action, target, operands });
    }

    /// The action, and the operands that are not part of it.
    fn action<'a>(
        &mut self,
        statement: &'a syntax::Statement<'s>,
        function: &syntax::Function<'s>,
    ) -> (Action, &'a [syntax::Operand<'s>]) {
        let operands = &statement.operands[..];
        if let syntax::Action::LoadSlot(region, c) | syntax::Action::StoreSlot(region, c) = statement.action
            && c >= function.sizes[region as usize]
        {
            let size = function.sizes[region as usize];
            let region = region.name();
            let error = Diagnostic::error(format!("`{region}[{c}]` is out of range")).at(statement.span, "");
            self.reports.push(error.at(function.name.span, format!("declared with `{region} {size}`")));
        }
        let action = match statement.action {
            syntax::Action::Copy => Action::Copy,
            syntax::Action::BuiltIn(name) => self.built_in(name, operands.len()),
            syntax::Action::Load(c) => Action::Load(c),
            syntax::Action::Store(c) => Action::Store(c),
            syntax::Action::LoadSlot(region, c) => Action::LoadSlot(region, c),
            syntax::Action::StoreSlot(region, c) => Action::StoreSlot(region, c),
            syntax::Action::Branch { if_zero } => {
                return (Action::Branch { if_zero, to: self.block(&operands[1]) }, &operands[..1]);
            }
            syntax::Action::Goto if self.is_label(&operands[0]) => {
                return (Action::Goto(self.block(&operands[0])), &[]);
            }
            syntax::Action::Goto => Action::GotoComputed,
            syntax::Action::Call => Action::Call,
            syntax::Action::Return => Action::Return,
        };
        (action, operands)
    }

    fn built_in(&mut self, name: Name<'s>, given: usize) -> Action {
        let Some(&(_, action, takes)) = BUILT_INS.iter().find(|(each, ..)| *each == name.text) else {
            let help = match self.labels.get(name.text) {
                Some(Label { value: Value::Function(_), .. }) => {
                    format!("a function is called with `call :{}`", name.text)
                }
                _ => match hints::for_built_in(name.text) {
                    Some(hint) => hint.to_owned(),
                    None => format!("the built-ins are {}", BUILT_INS.map(|(each, ..)| each).join(", ")),
                },
            };
            self.reports
                .push(Diagnostic::error(format!("unknown built-in `{}`", name.text)).at(name.span, "").help(help));
            return Action::Error;
        };
        if let Some(takes) = takes
            && takes != given
        {
            self.error(
                name.span,
                format!("`{}` takes {}, but has {given}", name.text, counted(takes as u64, "argument")),
            );
        }
        if action == Action::DebugPrint
            && !matches!(self.program.standard, Standard::Jar { allows_debug_print: true, .. })
        {
            self.beyond_jar(name.span, "`DebugPrint` without -allow-debug-print", None);
        }
        action
    }

    /// The forms of a statement that only vapor.jar has.
    fn check_form(&mut self, statement: &syntax::Statement<'s>, action: Action) {
        let has_target = statement.target.is_some();
        let is_vapor = self.program.dialect == Dialect::Vapor;
        let what = match action {
            Action::Operate(Operator::Lt) => "`Lt`",
            Action::DebugPrint => "`DebugPrint`",
            Action::Branch { if_zero: false, .. } => "`if`",
            Action::GotoComputed => "a computed `goto`",
            Action::Load(..0) | Action::Store(..0) => "a negative offset",
            Action::Operate(_) | Action::Allocate if !has_target => "a result without a destination",
            Action::Call if is_vapor && !has_target => "a call without a destination",
            Action::Print | Action::Error if has_target => "a destination for this built-in",
            _ => return,
        };
        self.beyond_paper(statement.span, what);
    }

    /// The static rules for the operand at `index` of an action.
    fn check_operand(&mut self, action: Action, index: usize, operand: &syntax::Operand<'s>, linked: Operand) {
        let span = operand.span();
        let is_vaporm = self.program.dialect == Dialect::VaporM;
        let constant = if let Operand::Constant(word) = linked { Some(word.value()) } else { None };
        match (action, index, constant) {
            (Action::Call, 0, Some(Value::Address(..) | Value::Code(_))) => {
                self.error(span, "this label is called, but is not a function's");
            }
            (Action::Load(_) | Action::Store(_), 0, Some(Value::Function(_) | Value::Code(_))) => {
                self.error(span, "this label is the base of a memory reference, but is not a segment's");
            }
            (Action::Call, 1.., None) if is_vaporm => {
                self.error(span, "a Vapor-M call takes no arguments: they go in $a0 to $a3 and in out[…]");
            }
            (Action::Return, _, None) if is_vaporm => {
                self.error(span, "a Vapor-M `ret` takes no value: it goes in $v0")
            }
            (Action::Call, 1.., _) | (Action::Return, ..) if is_vaporm => self.beyond_paper(span, "an operand here"),
            (Action::Load(_) | Action::Store(_), 0, Some(_)) => self.beyond_paper(span, "a label as a base"),
            (Action::Store(_) | Action::StoreSlot(..), _, Some(_)) => self.beyond_paper(span, "storing a constant"),
            (Action::Error, _, Some(Value::Text(_))) => {}
            (Action::Error, ..) => self.beyond_paper(span, "`Error` of anything but a string literal"),
            (_, _, Some(Value::Text(_))) => self.beyond_paper(span, "a string as a value"),
            _ => {}
        }
    }

    fn operand(&mut self, operand: &syntax::Operand<'s>) -> Operand {
        Operand::Constant(Word::of(match *operand {
            syntax::Operand::Name(name) if !self.is_label(operand) => return Operand::Id(self.id(name)),
            syntax::Operand::Integer(c, span) => self.integer(c, span),
            syntax::Operand::Text(text, _) => {
                self.program.texts.push(lexer::unescape(text));
                Value::Text(self.program.texts.len() as u32 - 1)
            }
            _ => self.label(operand).map_or(Value::Unwritten, |label| label.value),
        }))
    }

    fn integer(&mut self, c: i32, span: Span) -> Value {
        if c == i32::MIN {
            self.beyond_jar(span, "the literal -2147483648", Some("write `Sub(-2147483647 1)`".to_owned()));
        }
        Value::Int(c)
    }

    /// A bare name is a label, as the paper writes them, if there is such a label and no variable or register hides it.
    fn is_label(&self, operand: &syntax::Operand<'s>) -> bool {
        let syntax::Operand::Name(Name { text, .. }) = *operand else {
            return matches!(operand, syntax::Operand::Label(_));
        };
        let is_hidden = || match self.program.dialect {
            Dialect::Vapor => self.variables.get(text) == Some(&true),
            Dialect::VaporM => text.starts_with('$') || register(text).is_some(),
        };
        !self.program.standard.is_jar() && !is_hidden() && self.labels.contains_key(text)
    }

    fn label(&mut self, operand: &syntax::Operand<'s>) -> Option<Label> {
        let (syntax::Operand::Name(name) | syntax::Operand::Label(name)) = *operand else { return None };
        let label = self.labels.get(name.text).copied();
        if label.is_none() {
            self.reports
                .push(Diagnostic::error(format!("undefined label `{}`", name.text)).at(name.span, "defined nowhere"));
        } else if matches!(operand, syntax::Operand::Name(_)) {
            self.beyond_jar(name.span, "a label without its `:`", Some(format!("write `:{}`", name.text)));
        }
        // It is not known which definition is meant, so any further error about it could be false.
        label.filter(|label| !label.is_duplicate)
    }

    /// The statement that a jump leads to.
    fn block(&mut self, operand: &syntax::Operand<'s>) -> u32 {
        let problem = match self.label(operand) {
            Some(Label { value: Value::Code(to), function, .. })
                if function as usize == self.program.functions.len() =>
            {
                return to;
            }
            Some(Label { value: Value::Code(_), span, .. }) => Some((span, "a label in another function")),
            Some(Label { span, .. }) => Some((span, "a function or a segment")),
            None => None,
        };
        if let Some((definition, what)) = problem {
            let error = Diagnostic::error(format!("a jump cannot lead to {what}"));
            self.reports.push(error.at(operand.span(), "").at(definition, "defined here"));
        }
        0
    }

    fn id(&mut self, name: Name<'s>) -> u32 {
        if self.program.dialect == Dialect::Vapor {
            let variable = self.variables.entry(name.text);
            let id = variable.index() as u32;
            variable.or_insert(false);
            return id;
        }
        let id = register(name.text);
        if id.is_none() {
            let error = Diagnostic::error(format!("there is no register `{}`", name.text)).at(name.span, "");
            self.reports.push(error.help(hints::for_register(name.text)));
        } else if !name.text.starts_with('$') {
            self.beyond_jar(name.span, "a register without its `$`", Some(format!("write `${}`", name.text)));
        }
        id.unwrap_or(0)
    }

    fn choose_entry(&mut self, start: Span) {
        let functions = &self.program.functions;
        let standard = self.program.standard;
        let main = functions.iter().position(|function| function.name == "Main");
        if standard.is_jar() {
            self.program.entry = main.map(|main| main as u32);
            return;
        }
        let entry = if standard.is_strict() { 0 } else { main.unwrap_or(0) };
        let Some(function) = functions.get(entry) else {
            return self.error(start, "the program has no function to start in");
        };
        let span = function.span;
        if function.parameters > 0 || function.sizes[0] > 0 {
            self.error(span, format!("the run starts in `{}`, so it cannot take arguments", function.name));
        }
        if main.is_none() {
            self.beyond_jar(
                span,
                "a program without a function `Main`",
                Some("name it `Main`, with a capital".to_owned()),
            );
        }
        self.program.entry = Some(entry as u32);
    }
}
