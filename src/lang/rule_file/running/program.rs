//! What a run by a rule file starts from.

use std::rc::Rc;

use super::{Question, State, explore};
use crate::lang::rule_file::RuleFile;
use crate::lang::rule_file::compile::{Action, sides};
use crate::lang::rule_file::definition::Definition;
use crate::lang::rule_file::grammar::Judgment;
use crate::lang::rule_file::terms::Term;
use crate::machine::{self, Graph, Io, Limits, Run, Running};
use crate::source::{Diagnostic, Span};

pub struct Program {
    file: Rc<RuleFile>,
    pub question: Question,
    pub is_small_step: bool,
    /// Whether any rule prints.
    pub prints: bool,
    /// The text of the program, and that of `--state`.
    pub spans: [Span; 2],
    /// What stands between the inputs and the outputs of each judgment.
    pub relations: Vec<&'static str>,
    warnings: Vec<Diagnostic>,
}

impl Program {
    pub fn new(
        file: Rc<RuleFile>,
        first: Term,
        spans: [Span; 2],
        warnings: Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (definition, span) = (&file.definition, first.span);
        let grammar = &definition.grammar;
        let (question, is_small_step) = match (sides(grammar, &first), grammar.steps) {
            (Some((judgment, inputs, outputs)), _) => (Question { judgment, inputs, outputs }, false),
            (None, steps) => {
                let first = definition.unfolded(first.clone(), Limits::default(), &machine::Silent).unwrap_or(first);
                (Question { judgment: steps.unwrap_or(0), inputs: vec![first], outputs: Vec::new() }, true)
            }
        };
        if question.inputs.iter().any(Term::is_pattern)
            || question.outputs.iter().any(|it| it.is_pattern() && it.height > 60)
        {
            let error = Diagnostic::error("`?` can stand only for an output of a judgment").at(span, "");
            return Err(error.help("an output is a part that the judgment's line lists after `gives`"));
        }
        let relation = |it: &Judgment| it.relation.and_then(|at| grammar.constructors[it.constructor].shape[at]);
        let relation = |it: &Judgment| &*relation(it).map_or("", |it| grammar.terminal(it)).to_owned().leak();
        let relations = grammar.judgments.iter().map(relation).collect();
        let mut operations = definition.rules.iter().flat_map(|rule| &rule.compiled.operations);
        let prints = operations.any(|it| matches!(it.action, Action::Print(_)));
        Ok(Self { file, question, is_small_step, prints, spans, relations, warnings })
    }

    pub fn definition(&self) -> &Definition {
        &self.file.definition
    }

    /// Whether a place is in the program's text, and not in a rule.
    pub fn holds(&self, span: Span) -> bool {
        span.start < span.end && self.spans.iter().any(|own| own.start <= span.start && span.end <= own.end)
    }
}

impl machine::Program for Program {
    fn start(&self, limits: &Limits) -> Box<dyn Run<'_> + '_> {
        Box::new(Running::new(State::new(self, *limits), self.definition().catalogue))
    }

    fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn explore(&self, limits: &Limits, labels_states: bool, io: &dyn Io) -> Option<Graph> {
        Some(explore(self, *limits, labels_states, io))
    }
}
