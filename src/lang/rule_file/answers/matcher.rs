//! Sets what is written beside a real state. It looks only at as much of the state as is written.

mod table;

use rustc_hash::FxHashMap;

use super::{Bindings, Difference, Notation};
use crate::lang::rule_file::compile::builtin;
use crate::lang::rule_file::grammar::{Builtin, ConstructorId, EMPTY, LOCATION, bit};
use crate::lang::rule_file::running::Search;
use crate::lang::rule_file::terms::{Children, Factory, Found, Kind, Term, map};
use crate::machine::{Detail, Limits, Silent, Tree};
use crate::source::Span;
use crate::source::nesting::ensure_stack;

/// What a letter may stand for. A letter for more says nothing.
const MAX_LETTER_BYTES: usize = 1 << 18;
/// What is worked out of a real term to show it.
const MAX_SHOWN_BYTES: usize = 1 << 15;
/// How many ways are tried to fill the gaps in lists and to pair the entries of maps.
const MAX_TRIES: usize = 1_000_000;
/// Statements are a list without an end.
const SEQUENCE: &str = "□;□";

pub struct Matcher<'a> {
    notation: &'a Notation,
    factory: Factory<'a>,
    bindings: &'a mut Bindings,
    tries: usize,
    /// Whether a location that has no real one yet stands for itself.
    keeps_locations: bool,
}

/// Where a match has failed. It is put into words only if that is asked for.
pub struct Miss<'t> {
    real: Tree<'t>,
    why: Why<'t>,
    span: Span,
    /// The name of the outermost part around it that has one.
    part: Option<String>,
    pub depth: usize,
}

enum Why<'t> {
    Differs,
    Lacks(Tree<'t>, Tree<'t>),
    NoSuchEntry,
    Misnamed(String),
    Because(String),
}

type Matched<'t> = Result<(), Box<Miss<'t>>>;

fn miss<'t>(written: &Term, real: &Tree<'t>, why: Why<'t>) -> Matched<'t> {
    Err(Box::new(Miss { real: real.clone(), why, span: written.span, part: None, depth: 0 }))
}

impl Miss<'_> {
    pub fn difference(self, notation: &Notation) -> Difference {
        let text = |tree: &Tree<'_>| {
            let term = notation.factory(MAX_SHOWN_BYTES).term_of(tree, &|text| notation.read_text(text));
            crate::source::text::clipped(&term.text(notation.grammar(), Detail::Screen), 120).to_string()
        };
        let is_misnamed = matches!(self.why, Why::Misnamed(_));
        let instead = match self.why {
            Why::Misnamed(name) => format!("this should be `{name}`"),
            Why::Differs => format!("this should be `{}`", text(&self.real)),
            Why::Lacks(key, value) => format!("this lacks `{} ↦ {}`", text(&key), text(&value)),
            Why::NoSuchEntry => format!("`{}` has no such entry", text(&self.real)),
            Why::Because(reason) => reason,
        };
        Difference { part: self.part.unwrap_or_else(|| "the state".to_owned()), span: self.span, instead, is_misnamed }
    }
}

impl<'a> Matcher<'a> {
    pub fn new(notation: &'a Notation, bindings: &'a mut Bindings) -> Self {
        Self { notation, factory: notation.factory(usize::MAX), bindings, tries: 0, keeps_locations: false }
    }

    pub fn taking_locations_as_written(self) -> Self {
        Self { keeps_locations: true, ..self }
    }

    pub fn whole<'t>(&mut self, written: &Term, real: &Tree<'t>) -> Matched<'t> {
        // The parts of a judgment's sides lie deeper than those of a state: the M of `⟨v, (M, L)⟩` by two levels.
        let levels = if matches!(builtin(self.factory.grammar, written), Some(Builtin::Judgment(_))) { 4 } else { 2 };
        let levels = if self.notation.definition().base.is_some() { levels } else { 0 };
        self.attempt(|this| this.term(written, real, levels))
    }

    /// Forgets what a match has bound if it fails.
    fn attempt<'t>(&mut self, matches: impl FnOnce(&mut Self) -> Matched<'t>) -> Matched<'t> {
        let before = self.bindings.names();
        self.tries += 1;
        matches(self).inspect_err(|_| self.bindings.truncate(before))
    }

    fn term_of(&self, real: &Tree<'_>, max_bytes: usize) -> Term {
        self.notation.factory(max_bytes).term_of(real, &|text| self.notation.read_text(text))
    }

    fn text(&self, term: &Term) -> String {
        term.text(self.factory.grammar, Detail::Line)
    }

    /// In the five languages, a plain letter on the outermost `levels` may stand for another thing in each line.
    fn term<'t>(&mut self, written: &Term, real: &Tree<'t>, levels: usize) -> Matched<'t> {
        let is_loose = |name: &str| self.factory.grammar.loose.iter().any(|letter| name.starts_with(letter));
        match &written.kind {
            Kind::Wildcard => return Ok(()),
            Kind::Metavariable { name, .. } if is_loose(name) => return Ok(()),
            _ => {}
        }
        let found = self.factory.look(real, &|text| self.notation.read_text(text));
        let is_computed = matches!(builtin(self.factory.grammar, written), Some(Builtin::Call(_) | Builtin::LookUp));
        ensure_stack(|| match (&written.kind, found) {
            (_, Found::Unknown) => Ok(()),
            (Kind::Name(own) | Kind::Metavariable { name: own, .. }, Found::Called(name, tree)) => {
                let stem = |name: &str| name.trim_end_matches(char::is_numeric).to_owned();
                match (*own == name, stem(own) == stem(&name) && stem(own) != **own) {
                    (true, _) if matches!(written.kind, Kind::Name(_)) => Ok(()),
                    (false, true) => miss(written, real, Why::Misnamed(name.to_string())),
                    _ => self.term(written, &tree, levels),
                }
            }
            (_, Found::Called(_, tree)) => self.term(written, &tree, levels),
            (Kind::Metavariable { name, sort, .. }, _) => {
                let value = self.term_of(real, MAX_LETTER_BYTES);
                let is_loose = levels > 0 && !name.contains(char::is_numeric);
                match self.bindings.real(written) {
                    _ if value.is_pattern() => Ok(()),
                    _ if !value.is(*sort) => miss(written, real, Why::Differs),
                    Some(known) if *known != value && !is_loose => {
                        let (known, value) = (self.text(known), self.text(&value));
                        let name = name.split('#').next().unwrap_or_default();
                        miss(
                            written,
                            real,
                            Why::Because(format!("this should be `{value}`, but {name} stands for `{known}`")),
                        )
                    }
                    _ => {
                        self.bindings.bind(written, value);
                        Ok(())
                    }
                }
            }
            (_, Found::Either(trees)) => {
                let mut nearest: Option<Box<Miss<'t>>> = None;
                for tree in trees.iter() {
                    let Err(miss) = self.attempt(|this| this.term(written, tree, levels)) else { return Ok(()) };
                    nearest = nearest.filter(|it| it.depth >= miss.depth).or(Some(miss));
                }
                nearest.map_or(Ok(()), Err)
            }
            _ if is_computed => self.computed(written, real),
            (_, Found::Token(location)) if matches!(location.kind, Kind::Location(_)) && self.is_location(written) => {
                self.location(written, location, real)
            }
            (_, Found::Node(constructor, ..))
                if self.is_address(written) && written.constructor() == Some(constructor) =>
            {
                self.location(written, self.term_of(real, MAX_LETTER_BYTES), real)
            }
            (_, Found::Token(token)) if *written == token => Ok(()),
            (_, Found::Map(entries)) => self.map(written, &entries, real),
            (_, Found::Table(_, find)) => self.table(written, &find, real),
            (_, Found::Node(..)) if let Some(rest) = self.gap(written) => self.after_gap(written, rest, real),
            (_, Found::Node(constructor, children, _)) if written.constructor() == Some(constructor) => {
                self.children(written, constructor, &children, real, levels)
            }
            _ => match written.parts(self.factory.grammar) {
                (SEQUENCE, [last, rest]) if matches!(rest.kind, Kind::Wildcard) => self.term(last, real, 0),
                _ => miss(written, real, Why::Differs),
            },
        })
    }

    fn children<'t>(
        &mut self,
        written: &Term,
        constructor: ConstructorId,
        children: &[Tree<'t>],
        real: &Tree<'t>,
        levels: usize,
    ) -> Matched<'t> {
        let grammar = self.factory.grammar;
        let constructor = &grammar.constructors[constructor];
        // A map comes last, since the other parts tell which location its keys stand for.
        let is_map = |&hole: &usize| {
            matches!(builtin(grammar, &written.children()[hole]), Some(Builtin::Literal | Builtin::Update))
        };
        let is_heap = |hole: usize| {
            let sorts = grammar.sorts.iter().enumerate().filter(|it| constructor.sorts_of_hole(hole) & bit(it.0) != 0);
            sorts.filter_map(|it| it.1.map).any(|(key, _)| grammar.leaves[LOCATION] & bit(key) != 0)
        };
        let mut holes: smallvec::SmallVec<[usize; 8]> = (0..children.len()).collect();
        holes.sort_by_key(|hole| is_map(hole).then(|| is_heap(*hole)));
        for hole in holes {
            let Err(mut miss) = self.term(&written.children()[hole], &children[hole], levels.saturating_sub(1)) else {
                continue;
            };
            let is_past_end = matches!(self.factory.look(&miss.real, &|_| None), Found::Node(end, ..) if grammar.constructors[end].key.is_empty());
            if miss.span == Span::default() || is_past_end {
                // It is in a part that is implied, such as the end of a list.
                (miss.span, miss.real, miss.why) = (written.span, real.clone(), Why::Differs);
            }
            let mut sorts = (0..grammar.sorts.len()).filter(|&sort| constructor.sorts_of_hole(hole) & bit(sort) != 0);
            miss.part = sorts.find_map(|sort| grammar.title_of_part(sort)).map(str::to_owned).or(miss.part);
            miss.depth += 1;
            return Err(miss);
        }
        Ok(())
    }

    /// The hole of the rest, if this is a list whose element is `…`, which stands for any number of them.
    fn gap(&self, written: &Term) -> Option<usize> {
        let constructor = &self.factory.grammar.constructors[written.constructor()?];
        let rest = constructor.list.or((constructor.key == SEQUENCE).then_some(1))?;
        (written.children().len() == 2 && matches!(written.children()[1 - rest].kind, Kind::Wildcard)).then_some(rest)
    }

    fn after_gap<'t>(&mut self, written: &Term, rest: usize, real: &Tree<'t>) -> Matched<'t> {
        let mut list = real.clone();
        while self.attempt(|this| this.term(&written.children()[rest], &list, 0)).is_err() {
            list = match self.factory.look(&list, &|_| None) {
                Found::Node(link, children, _) if written.constructor() == Some(link) && self.tries < MAX_TRIES => {
                    children[rest].clone()
                }
                Found::Either(trees) => trees[0].clone(),
                _ => return miss(written, real, Why::Differs),
            };
        }
        Ok(())
    }

    /// Beside locations, `@1` is a second kind of fresh name.
    fn is_address(&self, written: &Term) -> bool {
        let grammar = self.factory.grammar;
        written.parts(grammar).0 == "@□" && !written.is_pattern() && grammar.leaves[LOCATION] != 0
    }

    /// Under `aliases`, so is any name that the program has not given a meaning.
    fn is_location(&self, written: &Term) -> bool {
        let is_given = || self.notation.definition().given.iter().any(|given| map::get(given, written).is_some());
        match written.kind {
            Kind::Name(_) => self.factory.grammar.has_aliases && !is_given(),
            _ => matches!(written.kind, Kind::Location(_)),
        }
    }

    /// A fresh location may have any name, if the answer keeps to it.
    fn location<'t>(&mut self, written: &Term, location: Term, real: &Tree<'t>) -> Matched<'t> {
        let reason = match (self.bindings.real(written), self.bindings.written(&location)) {
            (Some(known), _) if *known == location => return Ok(()),
            (_, Some(name)) => format!("this should be the location that was called {} before", self.text(name)),
            (Some(_), _) => format!("this should be a new location, but {} already names another", self.text(written)),
            (None, None) => {
                self.bindings.bind(written, location);
                return Ok(());
            }
        };
        miss(written, real, Why::Because(reason))
    }

    /// `σ(x)`, a call of a function, or `σ[x ↦ v]` of a σ that is known.
    fn computed<'t>(&mut self, written: &Term, real: &Tree<'t>) -> Matched<'t> {
        let Some(value) = self.value(written) else {
            return miss(written, real, Why::Because("this has no value here: write it out".to_owned()));
        };
        let actual = self.term_of(real, MAX_LETTER_BYTES);
        if actual == value || actual.is_pattern() { Ok(()) } else { miss(written, real, Why::Differs) }
    }

    /// The real term that a written one stands for, if all its letters are known.
    pub fn value(&mut self, written: &Term) -> Option<Term> {
        let definition = self.notation.definition();
        if self.is_address(written) {
            return self.bindings.real(written).cloned();
        } else if written.constructor().is_none() {
            let itself = (self.keeps_locations && matches!(written.kind, Kind::Location(_))).then(|| written.clone());
            let is_known = !matches!(written.kind, Kind::Wildcard | Kind::Metavariable { .. } | Kind::Location(_));
            return if is_known { Some(written.clone()) } else { self.bindings.real(written).cloned().or(itself) };
        }
        let children: Children =
            written.descend(|| written.children().iter().map(|it| self.value(it)).collect::<Option<_>>())?;
        match builtin(self.factory.grammar, written) {
            Some(Builtin::Call(judgment)) => {
                let mut search = Search::new(definition, Limits { max_memory: 1 << 24, ..Limits::default() });
                search.begin(judgment, &children);
                let answer = search.next_answer(&Silent).ok()??;
                Some(search.outputs(answer)[0].clone())
            }
            Some(Builtin::AtLeast) => None,
            _ => {
                let term = self.factory.like(written, children);
                self.factory.build(&term, &[]).ok()?
            }
        }
    }

    fn map<'t>(&mut self, written: &Term, entries: &[(Tree<'t>, Tree<'t>)], real: &Tree<'t>) -> Matched<'t> {
        let (mut waiting, mut others, mut due) = (indexmap::IndexMap::new(), None, vec![written]);
        while let Some(part) = due.pop() {
            match (builtin(self.factory.grammar, part), part.children()) {
                // Of two entries for one key, the later holds.
                (Some(Builtin::Pair), [key, _]) => {
                    _ = waiting.insert((key, matches!(key.kind, Kind::Wildcard).then_some(key.span)), part)
                }
                (Some(Builtin::AtLeast), parts) => {
                    others = Some(part);
                    due.extend(parts);
                }
                (Some(Builtin::Literal | Builtin::Update | Builtin::Pairs), parts) => due.extend(parts.iter().rev()),
                _ if part.is_pattern() && part.children().is_empty() => others = Some(part),
                _ if part.constructor() == Some(EMPTY) => {}
                _ => return miss(written, real, Why::Differs),
            }
        }
        let keys: FxHashMap<Term, usize> =
            entries.iter().enumerate().map(|(at, it)| (self.term_of(&it.0, MAX_SHOWN_BYTES), at)).collect();
        let (mut waiting, mut is_used): (Vec<&Term>, _) =
            (waiting.into_values().rev().collect(), vec![false; entries.len()]);
        while !waiting.is_empty() {
            // An entry's value may tell which location another's key stands for, so known keys go first.
            let known = waiting
                .iter()
                .enumerate()
                .rev()
                .take(64)
                .find_map(|(at, it)| Some((at, self.value(&it.children()[0])?)));
            let pair = waiting.remove(known.as_ref().map_or(waiting.len() - 1, |it| it.0));
            let namesake = keys.get(known.as_ref().map_or(&pair.children()[0], |it| &it.1)).copied();
            let (mut first_miss, mut found) = (None, None);
            for at in namesake.into_iter().chain(0..if known.is_some() { 0 } else { entries.len() }) {
                if is_used[at] || self.tries > MAX_TRIES {
                    continue;
                }
                let [key, value] = [0, 1].map(|hole| &pair.children()[hole]);
                match self.attempt(|this| {
                    this.term(key, &entries[at].0, 0).and_then(|()| this.term(value, &entries[at].1, 0))
                }) {
                    Ok(()) => found = Some(at),
                    Err(miss) => {
                        first_miss.get_or_insert(miss);
                        continue;
                    }
                }
                break;
            }
            match (found, first_miss.filter(|_| namesake.is_some())) {
                (Some(at), _) => is_used[at] = true,
                (None, Some(miss)) => return Err(miss),
                (None, None) => return miss(pair, real, Why::NoSuchEntry),
            }
        }
        let is_lacking = |&at: &usize| !is_used[at] && !matches!(entries[at].1, Tree::Optional(_));
        match (others, (0..entries.len()).find(is_lacking)) {
            (None, Some(at)) => miss(written, real, Why::Lacks(entries[at].0.clone(), entries[at].1.clone())),
            (Some(letter), _)
                if self.bindings.real(letter).is_some()
                    && let Some(value) = self.value(written) =>
            {
                let actual = self.term_of(real, MAX_LETTER_BYTES);
                if actual == value || actual.is_pattern() { Ok(()) } else { miss(written, real, Why::Differs) }
            }
            _ => Ok(()),
        }
    }
}
