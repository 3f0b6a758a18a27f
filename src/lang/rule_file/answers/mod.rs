//! States and judgments as people write them. Such a text is a pattern: it may have letters, and leave parts out.

mod bindings;
mod derivation;
mod matcher;
mod start;
mod work;

use std::rc::Rc;

pub use bindings::Bindings;
pub use derivation::{Derived, Follows};
use matcher::Matcher;

use super::compile::builtin;
use super::definition::Definition;
use super::grammar::{ANY, Builtin, Grammar, JUDGMENT, STATE, SortId, Usage};
use super::reading::{Metavariables, Reader};
use super::terms::{Factory, Kind, Term};
use super::{RuleFile, running};
use crate::machine::written::Typed;
use crate::machine::{Limits, Tree};
use crate::source::text::clipped;
use crate::source::{Diagnostic, Span};

/// How long a state may become when the names of `where` are written out, and how many of those it may have.
const MAX_EXPANDED_BYTES: usize = 16 << 20;
const MAX_DEFINITIONS: usize = 100;
/// What a real state may take as a term, to say why a rule does not apply to it.
const MAX_STATE_BYTES: usize = 64 << 20;

/// Reads and compares what is written in the notation of a rule file.
pub struct Notation {
    file: Rc<RuleFile>,
    reader: Reader,
}

/// A state or a judgment that has been read. It is right if one of its readings is.
#[derive(Clone)]
pub struct Written {
    pub readings: Vec<Term>,
    /// Where it stands, if its terms' own places are not those of a file.
    pub place: Option<Span>,
}

/// `where s ≡ …`.
pub struct Defined {
    name: String,
    /// Whether the name is a metavariable.
    is_letter: bool,
    meaning: Term,
}

/// The first place where what is written is not so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The name of the part: "the continuation K".
    pub part: String,
    /// The written term that is wrong.
    pub span: Span,
    /// What is so instead, as a clause: "this should be `9`".
    pub instead: String,
    /// It has the wrong number, as σ₁ for σ₂. Only a stepper knows of such names.
    pub is_misnamed: bool,
}

impl Difference {
    pub fn should_be(part: &str, span: Span, real: &str) -> Self {
        Self {
            part: part.to_owned(),
            span,
            instead: format!("this should be `{}`", clipped(real, 120)),
            is_misnamed: false,
        }
    }
}

impl Notation {
    pub fn new(file: Rc<RuleFile>) -> Result<Self, Diagnostic> {
        let grammar = &file.definition.grammar;
        let sorts: Vec<SortId> = grammar.metavariables.values().copied().chain([STATE, JUDGMENT, ANY]).collect();
        let mut reader = file.definition.reader(&sorts, Usage::ANSWERS)?;
        if let Some(base) = file.definition.base {
            reader.respell = base.respell;
        }
        Ok(Self { reader, file })
    }

    fn definition(&self) -> &Definition {
        &self.file.definition
    }

    pub fn grammar(&self) -> &Grammar {
        &self.definition().grammar
    }

    fn factory(&self, max_memory: usize) -> Factory<'_> {
        Factory::new(self.grammar(), Limits { max_memory, ..Limits::default() })
    }

    /// Reads a state, or else a judgment. Each `where s ≡ …` in it goes to the end of its line.
    pub fn read(&self, text: Typed<'_>) -> Result<Written, Diagnostic> {
        self.read_with(text, &mut Vec::new())
    }

    /// The same with the definitions of earlier lines, to which it adds.
    pub fn read_with(&self, text: Typed<'_>, known: &mut Vec<Defined>) -> Result<Written, Diagnostic> {
        text.check_brackets()?;
        let (mut state, mut definitions, mut longest) = (text.before(0), Vec::new(), 0);
        for line in text.split(&["\n"]) {
            let is_word = |at: usize| !line.text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            let clause = line.find_all(&["where "]).find(|at| is_word(at.start));
            let clause = clause.and_then(|at| Some((at.start, line.after(at.end).split_once(&["≡", "==", "="])?)));
            let mut before = line;
            if let Some((at, (name, meaning))) = clause {
                before = line.before(line.text[..at].trim_end().trim_end_matches([',', ';']).len());
                definitions.push((name, meaning.before(meaning.text.trim_end_matches('.').len())));
                longest = longest.max(meaning.text.len());
            }
            if !before.is_empty() {
                state = if state.is_empty() { before } else { text.at(state.span().to(before.span())) };
            }
        }
        if longest.saturating_mul(state.text.len()) > MAX_EXPANDED_BYTES
            || known.len() + definitions.len() > MAX_DEFINITIONS
        {
            return Err(Diagnostic::error("this state is too large for `where`").at(state.span(), "write it out"));
        }
        let sorts = if self.grammar().steps.is_some() { &[STATE, JUDGMENT][..] } else { &[JUDGMENT] };
        for (name, meaning) in definitions {
            let letter = self.grammar().metavariable(name.text).filter(|it| it.0 == name.text.len());
            let meaning = self.readings(meaning, &[letter.as_ref().map_or(ANY, |it| it.1)])?.remove(0);
            let (is_letter, name) = (letter.is_some(), letter.map_or(name.text.to_owned(), |it| it.2));
            known.retain(|it| it.name != name);
            known.push(Defined { name, is_letter, meaning });
        }
        let mut readings = self.readings(state, sorts)?;
        if !known.is_empty() {
            readings = readings.iter().map(|it| written_out(it, known, &mut self.factory(usize::MAX))).collect();
        }
        Ok(Written { readings, place: None })
    }

    fn readings(&self, text: Typed<'_>, sorts: &[SortId]) -> Result<Vec<Term>, Diagnostic> {
        Ok(self.reader.readings(self.grammar(), (text.text, text.span().start), sorts, &mut Metavariables::new())?.1)
    }

    /// For [`Tree::Text`].
    fn read_text(&self, text: &str) -> Option<Term> {
        self.readings(Typed::new(text, 0), &[ANY]).ok()?.into_iter().next()
    }

    /// Whether it says nothing, so that every state would look like it.
    pub fn is_blank(&self, written: &Written) -> bool {
        let is_open = |term: &Term| match (&term.kind, builtin(self.grammar(), term)) {
            (Kind::Wildcard | Kind::Metavariable { .. }, _) => true,
            (_, Some(Builtin::Literal)) => matches!(term.children()[0].kind, Kind::Wildcard),
            _ => false,
        };
        // `value(…)` says that the run has a value.
        let is_tuple =
            |term: &Term| !term.children().is_empty() && !term.parts(self.grammar()).0.contains(char::is_alphabetic);
        let is_blank = |term: &Term| is_open(term) || is_tuple(term) && term.children().iter().all(is_open);
        written.readings.iter().all(|term| match builtin(self.grammar(), term) {
            Some(Builtin::Judgment(_)) => term.children().iter().all(is_blank),
            _ => is_blank(term),
        })
    }

    /// In big steps a plain letter may stand for another thing in each judgment, but `(M, L)` on both sides of one is the
    /// same. So the letters within the parts of its left side get its place as a number, which makes them keep their meaning.
    pub fn with_own_letters(&self, mut written: Written, place: Span) -> Written {
        let (factory, applies) =
            (&mut self.factory(usize::MAX), self.definition().base.is_some() && self.grammar().steps.is_none());
        for term in written.readings.iter_mut().filter(|_| applies) {
            let parts = term.children().first().map_or(&[][..], Term::children);
            let own = |letter: &Term| match letter.kind {
                Kind::Metavariable { ref name, sort, slot } if !name.contains(char::is_numeric) => {
                    let kind = Kind::Metavariable { name: format!("{name}#{}", place.start).into(), sort, slot };
                    Some(Defined { name: name.to_string(), is_letter: true, meaning: factory.leaf(kind, letter.span) })
                }
                _ => None,
            };
            let own: Vec<Defined> = parts.iter().flat_map(Term::children).filter_map(own).collect();
            *term = written_out(term, &own, factory);
        }
        written
    }

    /// Whether only a final state can look like it.
    pub fn is_final(&self, written: &Written) -> bool {
        let definition = self.definition();
        let mut steps =
            definition.rules.iter().filter(|rule| rule.judgment.is_some() && rule.judgment == self.grammar().steps);
        let root = written.readings[0].constructor();
        definition.finals.iter().any(|it| it.inputs[0].constructor() == root)
            && steps.all(|rule| rule.compiled.inputs[0].constructor().is_some_and(|it| Some(it) != root))
    }

    /// Whether what is written is true of `real`. If so, its new letters and locations are added to the bindings.
    pub fn fits(&self, written: &Written, real: &Tree<'_>, bindings: &mut Bindings) -> bool {
        written.readings.iter().any(|term| Matcher::new(self, bindings).whole(term, real).is_ok())
    }

    /// The same, and it says what differs.
    pub fn compare(&self, written: &Written, real: &Tree<'_>, bindings: &mut Bindings) -> Result<(), Difference> {
        let mut misses = Vec::new();
        for term in &written.readings {
            let Err(miss) = Matcher::new(self, bindings).whole(term, real) else { return Ok(()) };
            misses.push(miss);
        }
        let nearest = misses.into_iter().max_by_key(|miss| miss.depth).expect("there is a reading");
        let difference = nearest.difference(self);
        Err(Difference { span: written.place.unwrap_or(difference.span), ..difference })
    }

    /// Why a rule does not apply to a state or to a judgment's inputs, as a clause: "it needs v to be false, but …".
    pub fn why_not(&self, real: &Tree<'_>, rule: &str) -> Option<String> {
        running::why_not(self.definition(), &self.whole(real), rule)
    }

    pub fn whole(&self, real: &Tree<'_>) -> Term {
        self.factory(MAX_STATE_BYTES).term_of(real, &|text| self.read_text(text))
    }

    /// A copy that outlives its run. Of a large tree it has only the beginning.
    pub fn kept(&self, real: &Tree<'_>) -> Tree<'static> {
        super::terms::made(&self.factory(1 << 17).term_of(real, &|text| self.read_text(text)))
    }
}

fn written_out(term: &Term, known: &[Defined], factory: &mut Factory<'_>) -> Term {
    if let Kind::Metavariable { name, .. } | Kind::Name(name) = &term.kind
        && let Some(defined) = known.iter().find(|it| *it.name == **name && it.is_letter == term.is_pattern())
    {
        return defined.meaning.clone();
    }
    let children = term.descend(|| term.children().iter().map(|it| written_out(it, known, factory)).collect());
    factory.like(term, children)
}
