//! Builds a grammar from the lines that declare it.

use super::precedence::{Associativity, Level};
use super::spelling::{Spelled, spellings_of, word};
use super::{Builtin, Constructor, ConstructorId, Form, Grammar, Judgment, Part, Sort, SortId, TerminalId, bit};
use super::{HIDDEN_SORTS, HOLE, JUDGMENT, MAX_SORTS, MAX_TERMINALS, ONLY_HOLE, STATE};
use super::{INTEGER, JudgmentKind, LITERAL, LOCATION, NAME};
use crate::lang::rule_file::paragraphs::Line;
use crate::machine::tree::Literal;
use crate::source::{Diagnostic, Span};

const MAX_ALTERNATIVES: usize = 500;
const MAX_PIECES: usize = 40;
const ALONE: &str = "()[]{}⟨⟩⟦⟧,;□";

/// The lines of all files that say what can be written, without their keywords.
#[derive(Default)]
pub struct Declarations {
    pub syntax: Vec<Line>,
    pub precedence: Vec<Line>,
    pub judgments: Vec<(Line, JudgmentKind)>,
    pub notation: Vec<Line>,
    pub maps: Option<Line>,
    pub steps: Vec<Line>,
}

#[derive(Clone)]
pub(super) struct Piece {
    pub text: String,
    /// Its sort, if it is a metavariable.
    pub sort: Option<SortId>,
    is_quoted: bool,
    has_blank: bool,
    span: Span,
}

impl Piece {
    pub fn is(&self, text: &str) -> bool {
        !self.is_quoted && self.text == text
    }
}

pub(super) type Declared = Result<(), Diagnostic>;

/// Adds its errors and warnings to `found`. After an error the grammar may be incomplete.
pub fn declare(lines: &Declarations, found: &mut Vec<Diagnostic>) -> Option<Grammar> {
    let mut grammar = Grammar::new();
    let mut bodies: Vec<(SortId, Line)> = Vec::new();
    for line in &lines.syntax {
        let indent = if line.text.starts_with('|') { "    " } else { "" };
        grammar.lines.push(indent.to_owned() + &Spelled::new(&line.text, 0).text);
        match bodies.last() {
            Some(&(sort, _)) if line.text.starts_with('|') => bodies.push((sort, line.clone())),
            _ => match grammar.heading(line) {
                Ok(body) => bodies.push(body),
                Err(error) => found.push(error),
            },
        }
    }
    found.extend(bodies.iter().filter_map(|(sort, body)| grammar.body(*sort, body).err()));
    found.extend(lines.steps.iter().filter_map(|line| grammar.steps(line).err()));
    found.extend(lines.judgments.iter().filter_map(|(line, kind)| grammar.judgment(line, *kind).err()));
    let levels = lines.precedence.iter().filter_map(|line| grammar.level(line).map_err(|error| found.push(error)).ok());
    let levels: Vec<Level> = levels.collect();

    let maps = grammar.sorts.iter().filter(|sort| sort.map.is_some()).count();
    let alternatives: usize = grammar.sorts.iter().map(|sort| sort.forms.len()).sum();
    if grammar.sorts.len() + 2 * maps > MAX_SORTS
        || grammar.terminals.len() > MAX_TERMINALS
        || alternatives > MAX_ALTERNATIVES
    {
        let most =
            format!("{} sorts, of which a map counts three, {MAX_TERMINALS} terminals", MAX_SORTS - HIDDEN_SORTS);
        found.push(Diagnostic::error(format!("a grammar may have {most}, and {MAX_ALTERNATIVES} alternatives")));
        return None;
    }
    found.extend(lines.maps.iter().filter_map(|line| grammar.declare_maps(line).err()));
    grammar.add_maps();
    grammar.close_inclusions();
    let short_lists = grammar.find_lists();
    grammar.add_notation();
    grammar.add_operators(&levels, found);
    short_lists.into_iter().for_each(|(sort, form)| grammar.allow(sort, form));
    grammar.add_calls();
    found.extend(lines.notation.iter().take(MAX_ALTERNATIVES).filter_map(|line| grammar.declare_notation(line).err()));
    grammar.add_queries();
    grammar.add_keys();
    grammar.add_spellings();
    if grammar.terminals.len() > MAX_TERMINALS + 30 {
        found.push(Diagnostic::error(format!("a grammar may have {MAX_TERMINALS} terminals")));
        return None;
    }
    (grammar.operators.len() <= u128::BITS as usize).then_some(grammar)
}

fn span_of(pieces: &[Piece], otherwise: Span) -> Span {
    pieces.first().zip(pieces.last()).map_or(otherwise, |(first, last)| first.span.to(last.span))
}

impl Grammar {
    pub(super) fn pieces(&self, line: &Line) -> Result<Vec<Piece>, Diagnostic> {
        let spelled = Spelled::new(&line.text, line.span.start);
        let (mut pieces, mut end) = (Vec::new(), 0);
        while let Some(blanks) = spelled.text[end..].find(|c: char| !c.is_whitespace()) {
            let start = end + blanks;
            let rest = &spelled.text[start..];
            let is_symbol = |c: char| !c.is_alphanumeric() && !c.is_whitespace() && c != '"' && !ALONE.contains(c);
            let hole = spellings_of("□").find(|hole| rest.starts_with(hole));
            let length = match rest.chars().next() {
                _ if let Some(hole) = hole => hole.len(),
                Some('"') => {
                    let unclosed =
                        || Diagnostic::error("this quote is not closed").at(spelled.span(start, start + 1), "");
                    rest[1..].find('"').ok_or_else(unclosed)? + 2
                }
                _ if !word(rest).is_empty() => word(rest).len(),
                Some(c) if c.is_ascii_digit() => rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()),
                Some(c) if !is_symbol(c) => c.len_utf8(),
                _ => rest.find(|c| !is_symbol(c)).unwrap_or(rest.len()),
            };
            let is_quoted = rest.starts_with('"');
            let metavariable = self.metavariable(rest).filter(|it| {
                !is_quoted && it.0 >= length && !matches!(&rest[..length], "s" | "l")
                    || self.metavariables.contains_key(&rest[..length])
            });
            end = start + metavariable.as_ref().map_or(length, |it| it.0);
            let (text, sort) = match metavariable {
                Some((_, sort, name)) => (name, Some(sort)),
                None if hole.is_some() => ("□".to_owned(), None),
                None => (rest[..length].trim_matches('"').to_owned(), None),
            };
            pieces.push(Piece { text, sort, is_quoted, has_blank: blanks > 0, span: spelled.span(start, end) });
        }
        Ok(pieces)
    }

    /// Reads `x, y :` or `e ::=`, and gives the sort and the rest of the line. That starts with `:` or `|`.
    fn heading(&mut self, line: &Line) -> Result<(SortId, Line), Diagnostic> {
        let Some(colon) = line.text.find(':').filter(|&colon| colon > 0) else {
            let error = Diagnostic::error("this line declares no sort").at(line.span, "");
            return Err(
                error.help("write `n : integer` or `e ::= n | e + e`; a line that goes on with one begins with `|`")
            );
        };
        let names = Spelled::new(&line.text[..colon], line.span.start);
        let span = names.span(0, names.text.trim_end().len());
        let names: Vec<&str> = names.text.split(',').map(str::trim).collect();
        if names.iter().any(|name| name.is_empty() || name.contains(|c: char| c.is_whitespace() || ALONE.contains(c))) {
            return Err(Diagnostic::error("expected metavariables, with commas between them").at(span, ""));
        }
        let mut body = line.after(colon);
        if body.text.starts_with("::=") {
            body = body.after(2);
            body.text.replace_range(..1, "|");
        }
        let adds = body.text.starts_with('|') && ["...", "…"].iter().any(|dots| body.after(1).text.starts_with(dots));
        let known = names.iter().find_map(|name| self.metavariables.get(*name).copied());
        let sort = match known {
            Some(sort) if adds => sort,
            Some(sort) => {
                let error =
                    Diagnostic::error(format!("the metavariable `{}` is declared twice", self.sorts[sort].name));
                let error = error.at(span, "here").at(self.sorts[sort].span, "and first here");
                return Err(error.help(format!("to add alternatives, write `{} ::= ... | …`", names[0])));
            }
            None if adds => {
                return Err(Diagnostic::error(format!("there is no sort `{}` to add to", names[0])).at(span, ""));
            }
            None if self.sorts.len() == MAX_SORTS => {
                return Err(Diagnostic::error("there are too many sorts").at(span, ""));
            }
            None => {
                self.sorts.push(Sort { name: names[0].to_owned(), span, ..Sort::default() });
                self.sorts.len() - 1
            }
        };
        self.metavariables.extend(names.iter().map(|&name| (name.to_owned(), sort)));
        Ok((sort, body))
    }

    fn body(&mut self, sort: SortId, line: &Line) -> Declared {
        let pieces = self.pieces(&line.after(1))?;
        if line.text.starts_with(':') {
            return self.primitive(sort, &pieces, line.span);
        }
        let mut clauses = pieces.split(|piece| piece.is("binds"));
        let mut last = None;
        for alternative in clauses.next().unwrap_or_default().split(|piece| piece.is("|")) {
            last = self.alternative(sort, alternative, line.span)?.map(|constructor| (constructor, alternative));
        }
        for clause in clauses {
            let wrong = || {
                Diagnostic::error("expected `binds x in e`, with metavariables of the last alternative")
                    .at(span_of(clause, line.span), "")
            };
            let (constructor, alternative) = last.ok_or_else(wrong)?;
            let (binders, bodies) = clause.split_at(clause.iter().position(|piece| piece.is("in")).ok_or_else(wrong)?);
            let (binders, bodies) = (holes_named(binders, alternative)?, holes_named(bodies, alternative)?);
            let pairs = binders.iter().flat_map(|&binder| bodies.iter().map(move |&body| (binder, body)));
            self.constructors[constructor].binds.extend(pairs);
        }
        Ok(())
    }

    fn primitive(&mut self, sort: SortId, pieces: &[Piece], span: Span) -> Declared {
        match pieces {
            [kind] if kind.is("integer") => self.leaves[INTEGER] |= bit(sort),
            [kind] if kind.is("name") => self.leaves[NAME] |= bit(sort),
            [kind] if kind.is("location") => self.leaves[LOCATION] |= bit(sort),
            [kind] if kind.is("string") => self.leaves[LITERAL + Literal::String as usize] |= bit(sort),
            [kind] if kind.is("character") => self.leaves[LITERAL + Literal::Character as usize] |= bit(sort),
            [kind] if kind.is("decimal") => self.leaves[LITERAL + Literal::Decimal as usize] |= bit(sort),
            [kind, with, characters] if kind.is("name") && with.is("with") => {
                self.leaves[NAME] |= bit(sort);
                self.name_characters += &characters.text;
            }
            [kind, first] if kind.is("location") && first.is_quoted => {
                let prefix = first.text.trim_end_matches(|c: char| c.is_ascii_digit());
                self.leaves[LOCATION] |= bit(sort);
                self.first_location =
                    Some((prefix.to_owned(), first.text[prefix.len()..].parse::<u8>().map_or(1, u64::from)));
            }
            [map, from, key, to, value] if map.is("map") && from.is("from") && to.is("to") => {
                let sort_of = |piece: &Piece| piece.sort.ok_or_else(|| no_metavariable(piece));
                self.sorts[sort].map = Some((sort_of(key)?, sort_of(value)?));
            }
            _ => {
                let error = Diagnostic::error("expected `integer`, `name`, `location`, `string` or `map from x to v`");
                return Err(error.at(span_of(pieces, span), "").help("alternatives come after `::=`"));
            }
        }
        Ok(())
    }

    fn alternative(&mut self, sort: SortId, pieces: &[Piece], line: Span) -> Result<Option<ConstructorId>, Diagnostic> {
        match pieces {
            [] => {
                Err(Diagnostic::error("an alternative is missing").at(line, "").help("the empty alternative is `\"\"`"))
            }
            [dots] if dots.is("...") || dots.is("…") => Ok(None),
            // Parentheses group anyway.
            [open, Piece { sort: Some(included), .. }, close] if open.is("(") && close.is(")") => {
                self.sorts[sort].includes |= bit(*included);
                Ok(None)
            }
            [only] if only.sort.is_some() || only.is("□") => {
                self.sorts[sort].includes |= bit(only.sort.unwrap_or(ONLY_HOLE));
                Ok(None)
            }
            _ => {
                let is_own = |piece: Option<&Piece>| piece.is_some_and(|it| it.sort == Some(sort));
                let is_appending = is_own(pieces.first()) && pieces[1].is(",") && !is_own(pieces.last());
                let form = self.declared_form(pieces, None, is_appending)?;
                let constructor = form.constructor;
                self.sorts[sort].forms.push(form);
                Ok(Some(constructor))
            }
        }
    }

    /// Alternatives with the same terminals and holes are one constructor. So are judgments with the same outputs.
    fn declared_form(
        &mut self,
        pieces: &[Piece],
        outputs: Option<&[usize]>,
        is_appending: bool,
    ) -> Result<Form, Diagnostic> {
        let span = span_of(pieces, Span::default());
        if pieces.len() > MAX_PIECES {
            return Err(Diagnostic::error(format!("this has more than {MAX_PIECES} parts")).at(span, ""));
        }
        let (mut new, mut holes) = (Constructor { span, is_appending, ..Constructor::default() }, Vec::new());
        for piece in pieces.iter().filter(|piece| !piece.text.is_empty()) {
            let sort = piece.sort.or(piece.is("□").then_some(ONLY_HOLE));
            holes.extend(sort);
            new.shape.push(sort.is_none().then(|| self.add_terminal(&piece.text, true)));
            new.blanks.push(piece.has_blank);
        }
        let is_same = |old: &Constructor| {
            old.shape == new.shape
                && old.is_appending == is_appending
                && match old.builtin {
                    Some(Builtin::Judgment(judgment)) => Some(&self.judgments[judgment].outputs[..]) == outputs,
                    _ => outputs.is_none(),
                }
        };
        // The first three are `□` and the maps, of which a user may share only `[]`.
        let known =
            self.constructors.iter().enumerate().position(|(id, old)| id != HOLE && id != super::ENTRY && is_same(old));
        let constructor = known.unwrap_or_else(|| {
            self.constructors.push(new);
            self.constructors.len() - 1
        });
        Ok(self.form(constructor, &holes))
    }

    fn judgment(&mut self, line: &Line, kind: JudgmentKind) -> Declared {
        let pieces = self.pieces(line)?;
        let (form, gives) = pieces.split_at(pieces.iter().rposition(|piece| piece.is("gives")).unwrap_or(pieces.len()));
        let mut outputs = holes_named(gives, form)?;
        outputs.sort_unstable();
        outputs.dedup();
        if form.len() < 2 {
            return Err(Diagnostic::error("expected a form such as `Γ ⊢ e : τ  gives τ`").at(line.span, ""));
        }
        self.add_judgment(form, outputs, kind).map(drop)
    }

    fn add_judgment(&mut self, pieces: &[Piece], outputs: Vec<usize>, kind: JudgmentKind) -> Result<usize, Diagnostic> {
        let form = self.declared_form(pieces, Some(&outputs), false)?;
        let constructor = form.constructor;
        self.sorts[JUDGMENT].forms.push(form.clone());
        if kind != JudgmentKind::Derived {
            self.sorts[super::CONDITION].forms.push(Form { weight: 1, ..form });
        }
        if let Some(Builtin::Judgment(known)) = self.constructors[constructor].builtin {
            return Ok(known);
        }
        let inputs: Vec<usize> =
            (0..self.constructors[constructor].holes()).filter(|it| !outputs.contains(it)).collect();
        let holes: Vec<usize> = (0..pieces.len()).filter(|&at| pieces[at].sort.is_some()).collect();
        let between = match (inputs.last(), outputs.first()) {
            (Some(&input), Some(&output)) if input < output && pieces.iter().all(|it| !it.text.is_empty()) => {
                holes[input]..holes[output]
            }
            _ => 0..0,
        };
        let relation = outside_brackets(pieces).find(|at| between.contains(at));
        let relation = relation.filter(|&at| pieces[at].has_blank == pieces[at + 1].has_blank);
        let text = pieces
            .iter()
            .map(|it| if it.has_blank { format!(" {}", it.text) } else { it.text.clone() })
            .collect::<String>();
        self.constructors[constructor].builtin = Some(Builtin::Judgment(self.judgments.len()));
        self.judgments.push(Judgment { constructor, inputs, outputs, relation, kind, text: text.trim().to_owned() });
        Ok(self.judgments.len() - 1)
    }

    /// Each side of the arrow is an alternative of the sort of states.
    fn steps(&mut self, line: &Line) -> Declared {
        let pieces = self.pieces(line)?;
        let is_arrow = |at: &usize| {
            pieces[*at].text.contains(['→', '⟶', '↦', '⟼', '⇒', '⇝', '↝', '⤳'])
                || pieces[*at].text.len() > 1 && pieces[*at].text.ends_with('>')
        };
        let inner = outside_brackets(&pieces).filter(|&at| at > 0 && at + 1 < pieces.len());
        let Some(arrow) = inner.min_by_key(|at| (!is_arrow(at), at.abs_diff(pieces.len() / 2))) else {
            return Err(
                Diagnostic::error("expected a state, an arrow and a state, such as `steps e → e′`").at(line.span, "")
            );
        };
        for side in [&pieces[..arrow], &pieces[arrow + 1..]] {
            if side.iter().all(|piece| piece.sort.is_none()) {
                return Err(no_metavariable(&side[0]));
            }
            self.alternative(STATE, side, line.span)?;
        }
        let state = Piece { text: "state".to_owned(), sort: Some(STATE), has_blank: true, ..pieces[0].clone() };
        let judgment =
            self.add_judgment(&[state.clone(), pieces[arrow].clone(), state], vec![1], JudgmentKind::Derived)?;
        self.judgments[judgment].text.clone_from(&line.text);
        self.steps = Some(judgment);
        Ok(())
    }

    fn level(&self, line: &Line) -> Result<Level, Diagnostic> {
        let pieces = self.pieces(line)?;
        let associativity = match pieces.first().map(|piece| piece.text.as_str()) {
            Some("left") => Associativity::Left,
            Some("right") => Associativity::Right,
            Some("none") => Associativity::None,
            _ => {
                return Err(
                    Diagnostic::error("expected `left`, `right` or `none`, and then operators").at(line.span, "")
                );
            }
        };
        let mut terminals: Vec<(Option<TerminalId>, Span)> = Vec::new();
        for piece in &pieces[1..] {
            if piece.is("application") {
                terminals.push((None, piece.span));
            } else if let Some(sort) = piece.sort {
                let signs =
                    self.sorts[sort].forms.iter().filter_map(|form| self.constructors[form.constructor].shape.first());
                terminals.extend(signs.flatten().map(|&sign| (Some(sign), piece.span)));
            } else {
                let unknown =
                    || Diagnostic::error(format!("`{}` is no terminal of the grammar", piece.text)).at(piece.span, "");
                terminals.push((Some(self.terminal_spelled(&piece.text).ok_or_else(unknown)?), piece.span));
            }
        }
        Ok(Level { associativity, terminals })
    }

    /// Lets one `?` stand for all that follows a judgment's relation.
    fn add_queries(&mut self) {
        for mut form in self.sorts[JUDGMENT].forms.clone() {
            let Some(Builtin::Judgment(judgment)) = self.constructors[form.constructor].builtin else { continue };
            let Judgment { relation: Some(relation), ref outputs, .. } = self.judgments[judgment] else { continue };
            form.parts.truncate(relation + 1);
            form.parts.extend(self.terminals.get_index_of("?").map(Part::Terminal));
            form.parts.extend(outputs.iter().map(|_| Part::Implied(None)));
            self.sorts[JUDGMENT].forms.push(form);
        }
    }
}

pub(super) fn no_metavariable(piece: &Piece) -> Diagnostic {
    Diagnostic::error(format!("`{}` is no metavariable", piece.text))
        .at(piece.span, "")
        .help("declare it under `syntax`")
}

/// The holes of an alternative that the metavariables among `names` stand for.
fn holes_named(names: &[Piece], alternative: &[Piece]) -> Result<Vec<usize>, Diagnostic> {
    let is_filler =
        |piece: &&Piece| ["in", "gives", "and", ",", ";", "⟨", "⟩", "(", ")"].iter().any(|word| piece.is(word));
    let hole_of = |name: &Piece| {
        let holes = alternative.iter().filter(|piece| piece.sort.is_some() || piece.is("□")).enumerate();
        match holes.filter(|(_, piece)| piece.text == name.text).map(|(hole, _)| hole).collect::<Vec<_>>()[..] {
            [hole] => Ok(hole),
            [] if name.sort.is_none() => Err(no_metavariable(name)),
            [] => Err(Diagnostic::error(format!("`{}` does not occur in this form", name.text)).at(name.span, "")),
            _ => Err(Diagnostic::error(format!("`{}` occurs twice in this form", name.text))
                .at(name.span, "")
                .help(format!("tell the two apart, as `{0}` and `{0}′`", name.text))),
        }
    };
    names.iter().filter(|piece| !is_filler(piece)).map(hole_of).collect()
}

/// The places of the terminals that are no brackets, and stand in none.
fn outside_brackets(pieces: &[Piece]) -> impl Iterator<Item = usize> {
    let has_angles = pieces.iter().any(|piece| piece.is("<")) && pieces.iter().any(|piece| piece.is(">"));
    let mut depth = 0;
    (0..pieces.len()).filter(move |&at| {
        let change = match pieces[at].text.as_str() {
            "(" | "[" | "{" | "⟨" | "⟦" => 1,
            ")" | "]" | "}" | "⟩" | "⟧" => -1,
            "<" if has_angles => 1,
            ">" if has_angles => -1,
            _ => 0,
        };
        depth += change;
        depth == 0 && change == 0 && pieces[at].sort.is_none()
    })
}
