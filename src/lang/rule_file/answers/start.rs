//! Makes a first state of a written one.

use super::{Notation, Written};
use crate::lang::rule_file::compile::builtin;
use crate::lang::rule_file::grammar::{ANY, Builtin, EMPTY, Sorts, bit};
use crate::lang::rule_file::terms::{Children, Factory, Kind, Term, map};
use crate::lang::rule_file::{Base, RuleFile};
use crate::machine::Request;
use crate::source::{Diagnostic, Sources, Span};

impl Notation {
    /// Reads `--state` for a stepper. Nothing if there is none, or if a rule file will read it.
    pub fn start(
        base: &Base,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<Option<(Self, Written)>, Diagnostic> {
        let Some(state) = request.options.state.as_ref().filter(|state| !state.text.is_empty()) else {
            return Ok(None);
        };
        let notation = Self::new(RuleFile::built_in(base, request.options, None))?;
        let written = notation.read(state.add_to(sources)?.typed())?;
        Ok(Some((notation, written)))
    }

    /// The first reading that is a whole state. A list or a map that it does not mention, or only by a letter, is empty.
    pub fn complete(&self, written: &Written) -> Result<Term, Diagnostic> {
        let complete = |term| complete(term, bit(ANY), term.span, &mut self.factory(usize::MAX));
        complete(&written.readings[0])
            .or_else(|error| written.readings.get(1).and_then(|it| complete(it).ok()).ok_or(error))
    }
}

/// The term stands in a hole of these sorts, within the text `outer`.
fn complete(term: &Term, sorts: Sorts, outer: Span, factory: &mut Factory<'_>) -> Result<Term, Diagnostic> {
    let (grammar, span) = (factory.grammar, if term.span == Span::default() { outer } else { term.span });
    let left_out =
        || Diagnostic::error("a run cannot start from a state with parts left out").at(span, "write this out");
    let constructor = match &term.kind {
        Kind::Wildcard if term.span == Span::default() && sorts != bit(ANY) => {
            return empty(sorts, 2, factory).ok_or_else(left_out);
        }
        Kind::Wildcard => return Err(left_out()),
        Kind::Metavariable { name, sort, .. } => {
            let help = format!("or define it after the state: `where {name} = …`");
            return empty(bit(*sort), 2, factory).ok_or_else(|| left_out().help(help));
        }
        Kind::Node(constructor, _) if term.is_pattern() => &grammar.constructors[*constructor as usize],
        _ => return Ok(term.clone()),
    };
    let mut children = Children::new();
    for (hole, child) in term.children().iter().enumerate() {
        children.push(match constructor.builtin {
            Some(Builtin::Judgment(judgment)) if grammar.judgments[judgment].outputs.contains(&hole) => {
                factory.wildcard()
            }
            _ => term.descend(|| complete(child, constructor.sorts_of_hole(hole), span, factory))?,
        });
    }
    let whole = factory.like(term, children);
    if !matches!(
        constructor.builtin,
        Some(Builtin::Literal | Builtin::Update | Builtin::LookUp | Builtin::Call(_) | Builtin::AtLeast)
    ) {
        return Ok(whole);
    }
    let built = factory.build(&whole, &[]).ok().flatten().filter(|it| !it.is_pattern()).ok_or_else(left_out)?;
    let pairs = whole.subterms().filter(|it| builtin(grammar, it) == Some(Builtin::Pair)).count();
    if constructor.builtin == Some(Builtin::Literal) && map::entries(&built).count() < pairs {
        return Err(Diagnostic::error("this has a key twice").at(span, ""));
    }
    Ok(built)
}

/// The empty list or map of these sorts, or a tuple of such that nests so many levels at most.
fn empty(sorts: Sorts, levels: usize, factory: &mut Factory<'_>) -> Option<Term> {
    let constructors = factory.grammar.constructors.iter().enumerate();
    let signatures = constructors.flat_map(|(id, it)| it.signatures.iter().map(move |signature| (id, it, signature)));
    let own: Vec<_> = signatures.filter(|it| it.2.sorts & sorts != 0).collect();
    if let Some(&(id, ..)) = own.iter().find(|it| it.0 == EMPTY || it.1.ends_list) {
        return Some(factory.node(id, Children::new(), Span::default()));
    }
    let [(id, _, signature)] = own[..] else { return None };
    let children = signature.children.iter().map(|&sort| empty(bit(sort), levels.checked_sub(1)?, factory));
    let children = children.collect::<Option<_>>()?;
    Some(factory.node(id, children, Span::default()))
}
