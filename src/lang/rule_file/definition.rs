//! A rule file that has been read and checked.

use super::compile::{Compiled, Compiler, Inference, builtin, sides};
use super::grammar::{self, ANY, Builtin, CONDITION, Grammar, JUDGMENT, Line, STATE};
use super::index::RuleIndex;
use super::lint;
use super::outline::{Outline, WrittenRule};
use super::reading::{Metavariables, Mode, Reader, Unread};
use super::terms::{Kind, Term};
use crate::machine::Detail;
use crate::machine::rule::{Form, Origin};
use crate::machine::{self};
use crate::source::text::one_of;
use crate::source::{Diagnostic, Rejection, Severity, Span};

/// Matching a pattern recurses as deep as it nests.
const MAX_PATTERN_HEIGHT: u32 = 60;
const MAX_PREMISES: usize = 100;

pub struct Definition {
    pub grammar: Grammar,
    /// The rules and the claims, in the order of the catalogue.
    pub rules: Vec<Rule>,
    /// For each judgment, its rules.
    pub indices: Vec<RuleIndex>,
    /// A state or a judgment, with one metavariable for the program.
    pub starts: Vec<Term>,
    /// Rules without a name, whose only input is a final state.
    pub finals: Vec<Compiled>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Rule {
    pub name: Line,
    pub note: String,
    pub inference: Inference,
    pub compiled: Compiled,
    /// What it concludes. A claim concludes nothing.
    pub judgment: Option<usize>,
}

impl Definition {
    /// All mistakes are reported together.
    pub fn new(outline: Outline) -> Result<Self, Rejection> {
        let Outline { declarations, starts, finals, rules, mut found } = outline;
        let Some(grammar) = grammar::declare(&declarations, &mut found) else { return Err(Rejection::Invalid(found)) };
        let mut parser = Parser {
            reader: Reader::new(&grammar, &[JUDGMENT, CONDITION, STATE, ANY], true)?,
            grammar: &grammar,
            found,
        };
        if grammar.judgments.is_empty() || rules.is_empty() {
            let what = if rules.is_empty() { "no rule" } else { "no judgment" };
            let help = "declare a judgment with `steps e → e′` or `judgment e ⇓ v  gives v`, and write its rules below";
            parser.found.push(Diagnostic::error(format!("the rule file has {what}")).help(help));
            return Err(Rejection::Invalid(parser.found));
        }
        let rules: Vec<Rule> = rules.into_iter().filter_map(|rule| parser.rule(rule)).collect();
        let starts = starts.iter().filter_map(|line| parser.start(line)).collect();
        let finals = finals.iter().filter_map(|line| parser.final_state(line)).collect();
        let mut warnings = parser.found;
        let index = |judgment| {
            let own = rules.iter().enumerate().filter(|it| it.1.judgment == Some(judgment));
            RuleIndex::new(&grammar, &own.map(|(number, rule)| (number, &rule.compiled.inputs[..])).collect::<Vec<_>>())
        };
        let indices = (0..grammar.judgments.len()).map(index).collect();
        let mut definition = Self { grammar, rules, indices, starts, finals, warnings: Vec::new() };
        let has_errors = warnings.iter().any(|it| it.severity == Severity::Error);
        warnings.extend(lint::warnings(&definition, has_errors));
        warnings.sort_by_key(|it| (it.severity != Severity::Error, it.span()));
        if has_errors {
            return Err(Rejection::Invalid(warnings));
        }
        definition.warnings = warnings;
        Ok(definition)
    }

    /// The tools take a catalogue that lives as long as the process, so this one is leaked.
    pub fn catalogue(&self) -> &'static [machine::Rule] {
        let text = |term: &Term| &*term.text(&self.grammar, Detail::Full).leak();
        let entry = |rule: &Rule| machine::Rule {
            name: rule.name.text.clone().leak(),
            origin: if rule.judgment.is_some() { Origin::Document } else { Origin::Claim },
            form: Form {
                premises: rule.inference.premises.iter().map(text).collect::<Vec<_>>().leak(),
                conclusion: text(&rule.inference.conclusion),
            },
            printed: None,
            runs_as_printed: false,
            note: rule.note.clone().leak(),
            is_step: rule.judgment.is_some(),
        };
        self.rules.iter().map(entry).collect::<Vec<_>>().leak()
    }
}

struct Parser<'g> {
    grammar: &'g Grammar,
    reader: Reader,
    found: Vec<Diagnostic>,
}

impl Parser<'_> {
    fn rule(&mut self, written: WrittenRule) -> Option<Rule> {
        let WrittenRule { name, note, premises, conclusion, is_claim } = written;
        if premises.len() > MAX_PREMISES {
            self.found.push(Diagnostic::error(format!("a rule may have {MAX_PREMISES} premises")).at(name.span, ""));
            return None;
        }
        let slots = &mut Metavariables::new();
        let premises: Vec<Option<Term>> = premises.iter().map(|premise| self.premise(premise, slots)).collect();
        let conclusion =
            if is_claim { self.premise(&conclusion, slots) } else { self.read(&conclusion, &[JUDGMENT], slots) }?;
        let inference =
            Inference { premises: premises.into_iter().collect::<Option<_>>()?, conclusion, slots: slots.len() };
        let (judgment, inputs, outputs) = match sides(self.grammar, &inference.conclusion) {
            Some((judgment, inputs, outputs)) if !is_claim => (Some(judgment), inputs, outputs),
            _ => (None, Vec::new(), Vec::new()),
        };
        let compiler = Compiler::new(self.grammar, inference.slots, is_claim);
        let compiled = compiler.compile(&inputs, &inference.premises, outputs, &inference.conclusion);
        Some(Rule { name, note, inference, compiled, judgment })
    }

    /// A side condition may go without its `where`, as on paper.
    fn premise(&mut self, line: &Line, slots: &mut Metavariables) -> Option<Term> {
        match line.text.split_whitespace().next() {
            Some("where") => self.read(&line.after("where".len()), &[CONDITION, JUDGMENT], slots),
            _ => self.read(line, &[JUDGMENT, CONDITION], slots),
        }
    }

    fn start(&mut self, line: &Line) -> Option<Term> {
        let slots = &mut Metavariables::new();
        let start = self.read(line, &[STATE, JUDGMENT], slots)?;
        if slots.len() != 1 {
            let error = Diagnostic::error("`start` needs exactly one metavariable, which stands for the program");
            self.found.push(error.at(line.span, "").help("write `[]` for an empty map, and `?` for an output"));
            return None;
        }
        Some(start)
    }

    fn final_state(&mut self, line: &Line) -> Option<Compiled> {
        if self.grammar.steps.is_none() {
            self.found.push(Diagnostic::error("`final` needs a line such as `steps e → e′`").at(line.span, ""));
            return None;
        }
        let slots = &mut Metavariables::new();
        let state = self.read(line, &[STATE], slots)?;
        Some(Compiler::new(self.grammar, slots.len(), false).compile(
            std::slice::from_ref(&state),
            &[],
            Vec::new(),
            &state,
        ))
    }

    fn read(&mut self, line: &Line, sorts: &[usize], slots: &mut Metavariables) -> Option<Term> {
        let error = match self.reader.read(self.grammar, (&line.text, line.span.start), sorts, Mode::Rule(slots)) {
            Ok((_, term)) => match self.refusal(&term, sorts[0] == STATE) {
                Some((message, span)) => Diagnostic::error(message).at(span, ""),
                None => return Some(term),
            },
            Err(Unread::NoForm(error)) => self.no_form(error, sorts[0]),
            Err(Unread::Other(rejection)) => rejection.diagnostics()[0].clone(),
        };
        self.found.push(error);
        None
    }

    fn refusal(&self, term: &Term, may_ask: bool) -> Option<(&'static str, Span)> {
        let has_truths = self.grammar.constant("true").and(self.grammar.constant("false")).is_some();
        term.subterms().find_map(|part| match builtin(self.grammar, part) {
            _ if part.height > MAX_PATTERN_HEIGHT => Some(("this nests too deep for a rule", part.span)),
            Some(Builtin::Truth) if !has_truths => {
                Some(("this gives `true` or `false`, which the grammar lacks", part.span))
            }
            _ if matches!(part.kind, Kind::Wildcard) && !may_ask => {
                Some(("a rule needs a metavariable for `?`", term.span))
            }
            _ => None,
        })
    }

    fn no_form(&self, mut error: Diagnostic, sort: usize) -> Diagnostic {
        let forms: Vec<String> = self.grammar.judgments.iter().map(|it| format!("`{}`", it.text)).collect();
        let (what, help) = match sort {
            CONDITION => {
                ("side condition", "a side condition has =, ≠, <, ≤, >, ≥, ∈ dom(…), ∉ dom(…) or `print`".to_owned())
            }
            _ => (
                "judgment",
                format!("a judgment has the form {}\narithmetic goes in a line `where n = n₁ + n₂`", one_of(&forms)),
            ),
        };
        error.message = error
            .message
            .replace("syntax error", &format!("this fits no {}", if sort == STATE { "state" } else { what }));
        error.help(help)
    }
}
