//! A rule file that has been read and checked.

use super::Base;
use super::compile::{Compiled, Compiler, Inference, builtin, sides};
use super::grammar::spelling::Spelled;
use super::grammar::{self, ANY, Builtin, CONDITION, Grammar, JUDGMENT, STATE, SortId, Usage};
use super::index::RuleIndex;
use super::outline::Outline;
use super::paragraphs::{self, Entry, Line, WrittenRule};
use super::reading::{Metavariables, Reader, Unread};
use super::terms::{Kind, Term};
use super::{hints, lint};
use crate::machine::rule::{Form, Origin};
use crate::machine::{self, AsPrinted, Detail, Options, RuleId};
use crate::source::{Diagnostic, Rejection, Severity, Span};

/// Matching a pattern recurses as deep as it nests.
const MAX_PATTERN_HEIGHT: u32 = 60;
const MAX_PREMISES: usize = 100;

pub struct Definition {
    pub grammar: Grammar,
    /// What each of the grammar's abbreviations stands for.
    pub meanings: Vec<Term>,
    /// The cases of the rules and the claims, in order.
    pub rules: Vec<Rule>,
    /// The tools take a catalogue that lives as long as the process, so this one is leaked.
    pub catalogue: &'static [machine::Rule],
    /// For each judgment, the rules that a run tries.
    pub indices: Vec<RuleIndex>,
    /// A state or a judgment, with one metavariable for the program.
    pub starts: Vec<Term>,
    /// Rules without a name, whose only input is a final state.
    pub finals: Vec<Compiled>,
    pub base: Option<&'static Base>,
    /// What the front end has given, such as a program's functions.
    pub given: Option<Term>,
    pub warnings: Vec<Diagnostic>,
}

/// One case of a rule.
pub struct Rule {
    pub name: Line,
    /// Nothing if it is auxiliary.
    pub id: Option<RuleId>,
    pub inference: Inference,
    pub compiled: Compiled,
    /// What it concludes. A claim concludes nothing.
    pub judgment: Option<usize>,
    /// Whether a run tries it. Other rules can still be used in a written derivation.
    pub runs: bool,
    /// It is in the file of one of the five languages.
    pub is_built_in: bool,
    /// It is another order that the rule leaves open, which a plain run does not try.
    pub is_choice: bool,
    /// The slot of the metavariable that the front end gives.
    pub given: Option<usize>,
}

impl Definition {
    /// All mistakes are reported together. The options say which rules hold, and in which form.
    pub fn new(outline: Outline, options: &Options, allows_extensions: bool) -> Result<Self, Rejection> {
        let Outline { declarations, starts, finals, given, rules: written, base, mut found } = outline;
        let Some(grammar) = grammar::declare(&declarations, &mut found) else { return Err(Rejection::Invalid(found)) };
        if grammar.judgments.is_empty() || written.is_empty() {
            let what = if written.is_empty() { "no rule" } else { "no judgment" };
            let help = "declare a judgment with `steps e → e′` or `judgment e ⇓ v  gives v`, and write its rules below";
            found.push(Diagnostic::error(format!("the rule file has {what}")).help(help));
            return Err(Rejection::Invalid(found));
        }
        let mut parser = Parser::new(&grammar, given.map(|line| line.text), found)?;
        let entries = paragraphs::catalogue(&written);
        let is_built_in =
            |rule: &WrittenRule| base.is_some_and(|it| (it.1.start..it.1.end).contains(&rule.name.span.start));
        let mut rules = Vec::new();
        for rule in written.iter().filter(|rule| rule.is_formal()) {
            let at = entries.iter().position(|entry| entry.cases[0].is_called(&rule.name.text));
            let entry = at.map(|at| &entries[at]);
            let is_printed = entry.is_some_and(|it| it.runs_as_printed() && names(&options.as_printed, rule));
            let is_extension = entry.is_some_and(|it| it.origin() == "extension");
            let is_left_out = is_extension && (options.strict || is_built_in(rule) && !allows_extensions);
            if is_printed == rule.has("printed") && !is_left_out {
                let id = at.filter(|_| !rule.is_auxiliary).map(|at| RuleId(at as u16));
                // A plain run would go back into such a case wherever a later premise fails.
                let is_tried = !rule.has("choice") || options.own::<super::Options>().explores;
                rules.extend(
                    parser.rule(rule, id, is_built_in(rule)).map(|it| Rule { runs: it.runs && is_tried, ..it }),
                );
            }
        }
        let starts = starts.iter().filter_map(|line| parser.start(line)).collect();
        let finals = finals.iter().filter_map(|line| parser.final_state(line)).collect();
        let index = |judgment| {
            let own = rules.iter().enumerate().filter(|it| it.1.judgment == Some(judgment) && it.1.runs);
            RuleIndex::new(&grammar, &own.map(|(number, rule)| (number, &rule.compiled.inputs[..])).collect::<Vec<_>>())
        };
        let indices = (0..grammar.judgments.len()).map(index).collect();
        let catalogue = entries.iter().map(|entry| listed(entry, &rules, &grammar)).collect::<Vec<_>>().leak();
        let (meanings, mut warnings, base) = (parser.reader.meanings, parser.found, base.map(|it| it.0));
        let mut definition = Self {
            grammar,
            meanings,
            rules,
            catalogue,
            indices,
            starts,
            finals,
            base,
            given: None,
            warnings: Vec::new(),
        };
        let has_errors = warnings.iter().any(|it| it.severity == Severity::Error);
        warnings.extend(lint::warnings(&definition, has_errors));
        warnings.sort_by_key(|it| (it.severity != Severity::Error, it.span()));
        if has_errors {
            return Err(Rejection::Invalid(warnings));
        }
        definition.warnings = warnings;
        Ok(definition)
    }

    /// A reader of programs or of answers.
    pub fn reader(&self, sorts: &[SortId], usage: Usage) -> Result<Reader, Diagnostic> {
        Reader::new(&self.grammar, sorts, usage, self.meanings.clone())
    }
}

fn names(as_printed: &AsPrinted, rule: &WrittenRule) -> bool {
    match as_printed {
        AsPrinted::Only(names) => names.iter().any(|name| rule.is_called(name.trim_matches(['(', ')']))),
        all_or_none => *all_or_none == AsPrinted::All,
    }
}

/// A user's rule is shown as its terms print, so that ASCII becomes symbols.
fn listed(entry: &Entry<'_>, rules: &[Rule], grammar: &Grammar) -> machine::Rule {
    let form = |written: &&WrittenRule| {
        let parsed = rules.iter().find(|rule| rule.name.span == written.name.span && !rule.is_built_in);
        let mut texts: Vec<&'static str> = match parsed.map(|rule| &rule.inference) {
            Some(Inference { premises, conclusion, .. }) => {
                premises.iter().chain([conclusion]).map(|term| &*term.text(grammar, Detail::Full).leak()).collect()
            }
            None => written.premises.iter().chain([&written.conclusion]).map(|line| &*line.shown().leak()).collect(),
        };
        Form { conclusion: texts.pop().unwrap_or_default(), premises: texts.leak() }
    };
    let origins = [Origin::Repaired, Origin::Implied, Origin::Extension, Origin::Claim];
    machine::Rule {
        name: entry.cases[0].name.text.clone().leak(),
        origin: origins.into_iter().find(|origin| origin.name() == entry.origin()).unwrap_or(Origin::Document),
        form: form(&entry.cases[0]),
        cases: entry.cases[1..].iter().map(form).collect::<Vec<_>>().leak(),
        printed: entry.printed.first().map(form),
        runs_as_printed: entry.runs_as_printed(),
        note: entry.cases[0].note.clone().leak(),
        is_step: entry.is_step(),
    }
}

struct Parser<'g> {
    grammar: &'g Grammar,
    reader: Reader,
    /// The metavariable whose value the front end gives.
    given: Option<String>,
    found: Vec<Diagnostic>,
}

impl<'g> Parser<'g> {
    fn new(grammar: &'g Grammar, given: Option<String>, found: Vec<Diagnostic>) -> Result<Self, Diagnostic> {
        let sorts = grammar.abbreviations.iter().map(|it| it.sort).chain([JUDGMENT, CONDITION, STATE, ANY]);
        let reader = Reader::new(grammar, &sorts.collect::<Vec<_>>(), Usage::RULES, Vec::new())?;
        let mut parser = Self { grammar, reader, given, found };
        for abbreviation in &grammar.abbreviations {
            let slots = &mut abbreviation.metavariables.iter().cloned().collect();
            let Some(meaning) = parser.read(&abbreviation.meaning, &[abbreviation.sort], slots, true) else { break };
            parser.reader.meanings.push(meaning);
        }
        Ok(parser)
    }

    fn rule(&mut self, written: &WrittenRule, id: Option<RuleId>, is_built_in: bool) -> Option<Rule> {
        let &WrittenRule { ref name, ref premises, ref conclusion, is_claim, .. } = written;
        if premises.len() > MAX_PREMISES {
            self.found.push(Diagnostic::error(format!("a rule may have {MAX_PREMISES} premises")).at(name.span, ""));
            return None;
        }
        let slots = &mut Metavariables::new();
        let premises: Vec<Option<Term>> = premises.iter().map(|premise| self.premise(premise, slots)).collect();
        let conclusion =
            if is_claim { self.premise(conclusion, slots) } else { self.read(conclusion, &[JUDGMENT], slots, false) }?;
        let inference =
            Inference { premises: premises.into_iter().collect::<Option<_>>()?, conclusion, slots: slots.len() };
        let (judgment, inputs, outputs) = match sides(self.grammar, &inference.conclusion) {
            Some((judgment, inputs, outputs)) if !is_claim => (Some(judgment), inputs, outputs),
            _ => (None, Vec::new(), Vec::new()),
        };
        let given = self.given.as_ref().and_then(|name| slots.get_index_of(name));
        let compiler = Compiler::new(self.grammar, inference.slots, is_claim).with_given(given, &inference.conclusion);
        let compiled = compiler.compile(&inputs, &inference.premises, outputs, &inference.conclusion);
        let runs = !written.has("no-step") || judgment.is_some_and(|it| self.grammar.judgments[it].is_function());
        let is_choice = written.has("choice");
        Some(Rule { name: name.clone(), id, inference, compiled, judgment, runs, is_built_in, is_choice, given })
    }

    /// A side condition may go without its `where`, as on paper.
    fn premise(&mut self, line: &Line, slots: &mut Metavariables) -> Option<Term> {
        match line.text.split_whitespace().next() {
            Some("where") => self.read(&line.after("where".len()), &[CONDITION, JUDGMENT], slots, false),
            _ => self.read(line, &[JUDGMENT, CONDITION], slots, false),
        }
    }

    fn start(&mut self, line: &Line) -> Option<Term> {
        let slots = &mut Metavariables::new();
        let start = self.read(line, &[STATE, JUDGMENT], slots, true)?;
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
        let state = self.read(line, &[STATE], slots, false)?;
        Some(Compiler::new(self.grammar, slots.len(), false).compile(
            std::slice::from_ref(&state),
            &[],
            Vec::new(),
            &state,
        ))
    }

    fn read(&mut self, line: &Line, sorts: &[SortId], slots: &mut Metavariables, may_leave_out: bool) -> Option<Term> {
        let error = match self.reader.read(self.grammar, (&line.text, line.span.start), sorts, slots) {
            Ok((_, term)) => match self.refusal(&term, may_leave_out) {
                Some((message, span)) => Diagnostic::error(message).at(span, ""),
                None => return Some(term),
            },
            Err(Unread::NoForm(error)) => hints::no_form(self.grammar, error, sorts, &Spelled::new(&line.text, 0).text),
            Err(other) => hints::unread(other.into(), &line.text),
        };
        self.found.push(error);
        None
    }

    fn refusal(&self, term: &Term, may_leave_out: bool) -> Option<(&'static str, Span)> {
        term.subterms().find_map(|part| match builtin(self.grammar, part) {
            _ if part.height > MAX_PATTERN_HEIGHT => Some(("this nests too deep for a rule", part.span)),
            Some(Builtin::Truth) if self.grammar.truths.is_none() => {
                Some(("this gives `true` or `false`, which the grammar lacks", part.span))
            }
            _ if matches!(part.kind, Kind::Wildcard) && !may_leave_out => {
                Some(("a rule needs a metavariable in place of `?` or `…`", term.span))
            }
            _ => None,
        })
    }
}
