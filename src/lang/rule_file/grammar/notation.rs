//! The sections `notation` and `maps`: further ways to write a term, and what an answer may say.

use super::declare::{Declared, no_metavariable};
use super::{Builtin, Constructor, EMPTY, Form, Grammar, SortId, Usage, bit};
use crate::lang::rule_file::paragraphs::Line;
use crate::source::Diagnostic;

/// A way to write a term: `η ⊢ e ▷ K ≝ … ; η ⊢ e ▷ K`.
pub struct Abbreviation {
    pub sort: SortId,
    /// The metavariables of its left side, in order.
    pub metavariables: Vec<String>,
    pub meaning: Line,
}

impl Grammar {
    /// `maps [ ] ·`.
    pub(super) fn declare_maps(&mut self, line: &Line) -> Declared {
        let words: Vec<String> = line.text.split_whitespace().map(str::to_owned).collect();
        let wrong = || Diagnostic::error("expected two brackets and the empty map: `maps { } ∅`").at(line.span, "");
        self.map_style = Some(words.try_into().map_err(|_| wrong())?);
        Ok(())
    }

    /// `letters s K`, `loose G b`, `aliases l`, `brief G`, `K is the continuation K`, or `C: e ▷ K ≝ …`.
    pub(super) fn declare_notation(&mut self, line: &Line) -> Declared {
        let pieces = self.pieces(line)?;
        let sort_at = |index: usize| pieces[index].sort.ok_or_else(|| no_metavariable(&pieces[index]));
        if ["letters", "loose", "aliases", "brief"].iter().any(|keyword| pieces[0].is(keyword)) {
            (1..pieces.len()).try_for_each(|index| sort_at(index).map(drop))?;
            let letters = pieces[1..].iter().map(|piece| piece.text.clone());
            match pieces[0].text.as_str() {
                "letters" => self.letters.extend(letters),
                "loose" => self.loose.extend(letters),
                "brief" => self.brief = pieces.last().and_then(|piece| piece.sort),
                _ => self.has_aliases = true,
            }
            return Ok(());
        }
        let sort = if pieces[0].is("judgment") { super::JUDGMENT } else { sort_at(0)? };
        if let Some((_, title)) = line.text.split_once(" is ").filter(|_| !line.text.contains('≝')) {
            self.sorts[sort].title = Some(title.to_owned());
            return Ok(());
        }
        let Some((colon, sign)) = line.text.find(':').zip(line.text.find('≝')).filter(|(colon, sign)| colon < sign)
        else {
            return Err(Diagnostic::error("expected `SORT: FORM ≝ TERM`").at(line.span, ""));
        };
        let left = line.after(colon + 1);
        let left =
            self.pieces(&Line { text: left.text[..left.text.len() - (line.text.len() - sign)].to_owned(), ..left })?;
        let meaning = line.after(sign + '≝'.len_utf8());
        let left: Vec<_> = left.iter().filter(|piece| !piece.text.is_empty()).collect();
        let shape = left.iter().map(|it| it.sort.is_none().then(|| self.add_terminal(&it.text, false))).collect();
        let builtin = Some(Builtin::Abbreviation(self.abbreviations.len()));
        self.constructors.push(Constructor {
            shape,
            blanks: vec![true; left.len()],
            builtin,
            ..Constructor::default()
        });
        let holes: Vec<SortId> = left.iter().filter_map(|piece| piece.sort).collect();
        let usage = if meaning.text.contains('…') { Usage::ANSWERS } else { Usage::RULES.and(Usage::ANSWERS) };
        self.allow(sort, Form { weight: -1, usage, ..self.form(self.constructors.len() - 1, &holes) });
        let metavariables = left.iter().filter(|it| it.sort.is_some()).map(|it| it.text.clone()).collect();
        self.abbreviations.push(Abbreviation { sort, metavariables, meaning });
        Ok(())
    }

    /// Adds the forms of each map sort that are no terms: `[x ↦ v]`, `σ[x ↦ v]`, `σ(x)` and `x ∈ dom(σ)`.
    pub(super) fn add_map_notation(&mut self) {
        use Builtin::*;
        let (everywhere, not_programs, answers) = (Usage::ALL, Usage::RULES.and(Usage::ANSWERS), Usage::ANSWERS);
        let [open, close, empty] = self.map_style.clone().unwrap_or(["[", "]", "[]"].map(str::to_owned));
        let own = format!("{open}~_~{close}");
        let mut add = |builtin, shape: &str| self.add_builtin(Some(builtin), shape);
        let [pair, arrow_pair, pairs] = [add(Pair, "_ ↦ _"), add(Pair, "_ → _"), add(Pairs, "_~, _")];
        let mut literals = vec![(add(Literal, &own), everywhere, 0), (add(Literal, "_"), answers, -2)];
        let others = [("[~_~]", not_programs), ("{~_~}", answers)].into_iter().filter(|it| it.0 != own);
        literals.extend(others.map(|(shape, usage)| (add(Literal, shape), usage, -1)));
        let [look_up, update, at_least] = [add(LookUp, "_~(~_~)"), add(Update, "_~[~_~]"), add(AtLeast, "… ∪ _")];
        let other_updates = [add(Update, "_~·~[~_~]"), add(Update, "_ ∪ [~_~]")];
        let memberships =
            [(super::Relation::InDomain, "_ ∈ dom~(~_~)"), (super::Relation::NotInDomain, "_ ∉ dom~(~_~)")];
        let memberships = memberships.map(|(relation, shape)| add(Relation(relation), shape));
        let empties = [
            (&*empty.replace("[]", "[~]").replace("{}", "{~}"), everywhere),
            ("·", answers),
            ("∅", not_programs),
            ("{~}", answers),
        ]
        .map(|(shape, usage)| (self.add_builtin(None, shape), usage));

        for sort in 0..self.sorts.len() {
            let Some((key, value)) = self.sorts[sort].map else { continue };
            let (entry, entries) = (self.sorts.len(), self.sorts.len() + 1);
            let empties = empties.map(|(spelling, usage)| Form {
                constructor: EMPTY,
                usage,
                weight: -1,
                ..self.form(spelling, &[])
            });
            let arrow = Form { weight: -1, usage: not_programs, ..self.form(arrow_pair, &[key, value]) };
            let mut forms = vec![self.form(pair, &[key, value]), arrow, empties[1].clone()];
            self.sorts.push(super::Sort { forms: forms.clone(), letters: bit(sort), ..Default::default() });
            forms.push(self.form(pairs, &[entry, entries]));
            self.sorts.push(super::Sort { forms, ..Default::default() });
            empties.into_iter().for_each(|form| self.allow(sort, form));
            for &(literal, usage, weight) in &literals {
                self.allow(sort, Form { usage, weight, ..self.form(literal, &[entries]) });
            }
            for update in [update].into_iter().chain(other_updates) {
                self.allow(sort, self.notation(update, &[sort, entries]));
                self.allow(sort, Form { usage: answers, weight: -1, ..self.form(update, &[sort, entries]) });
            }
            self.allow(sort, self.notation(at_least, &[sort]));
            self.allow(value, self.notation(look_up, &[sort, key]));
            let mut look_up = Form { usage: answers, weight: -3, ..self.form(look_up, &[sort, key]) };
            look_up.parts[0] = super::Part::Metavariable(bit(sort));
            self.allow(value, look_up);
            let forms = memberships.map(|relation| self.notation(relation, &[key, sort]));
            self.sorts[super::CONDITION].forms.extend(forms);
        }
    }

    /// Lets the right side of each `function v = …` stand for its value.
    pub(super) fn add_calls(&mut self) {
        let equals = self.terminals.get_index_of("=").map(super::Part::Terminal);
        for mut form in self.sorts[super::JUDGMENT].forms.clone() {
            let whole = &self.constructors[form.constructor];
            let Some(Builtin::Judgment(judgment)) = whole.builtin else { continue };
            let [super::Part::Hole(sort), sign, _, _, ..] = form.parts[..] else { continue };
            if Some(sign) == equals && self.judgments[judgment].is_function() && self.judgments[judgment].outputs == [0]
            {
                let (shape, blanks) = (whole.shape[2..].to_vec(), whole.blanks[2..].to_vec());
                // In an answer, `1 + 2` is the language's own term if it has one like that.
                let is_taken = self.constructors.iter().any(|it| it.builtin.is_none() && it.shape == shape);
                self.constructors.push(Constructor {
                    shape,
                    blanks,
                    builtin: Some(Builtin::Call(judgment)),
                    ..Default::default()
                });
                form.parts.drain(..2);
                let constructor = self.constructors.len() - 1;
                if !is_taken {
                    // In an answer, `ρ[x ↦ v]` is an update even if a function is spelled like it.
                    self.allow(sort, Form { constructor, usage: Usage::ANSWERS, weight: -2, ..form.clone() });
                }
                self.allow(sort, Form { constructor, usage: Usage::RULES, weight: -1, ..form });
            }
        }
    }
}
