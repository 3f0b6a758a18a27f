//! What follows from the declarations: which terms each sort has, and which sorts are subsets of which.

use super::{
    ANY, Builtin, CONDITION, Form, Grammar, HIDDEN_SORTS, HOLE, JUDGMENT, ONLY_HOLE, Part, STATE, Signature, SortId,
    Sorts, bit,
};

impl Grammar {
    /// Gives each sort the forms and the leaves of the sorts that it includes.
    pub(super) fn close_inclusions(&mut self) {
        let count = self.sorts.len();
        self.sorts[ANY].includes = (HIDDEN_SORTS..count).chain([STATE]).map(bit).sum();
        for through in 0..count {
            let further = self.sorts[through].includes;
            for sort in self.sorts.iter_mut().filter(|sort| sort.includes & bit(through) != 0) {
                sort.includes |= further;
            }
        }
        let own: Vec<Vec<Form>> = self.sorts.iter().map(|sort| sort.forms.clone()).collect();
        for (id, sort) in self.sorts.iter_mut().enumerate() {
            let includes = sort.includes | bit(id);
            sort.forms = (0..count).filter(|&it| includes & bit(it) != 0).flat_map(|it| own[it].clone()).collect();
            for leaves in &mut self.leaves {
                *leaves |= if *leaves & includes != 0 { bit(id) } else { 0 };
            }
            for form in sort.forms.iter().filter(|_| id != JUDGMENT && id != CONDITION) {
                let (signatures, children) =
                    (&mut self.constructors[form.constructor].signatures, form.holes().collect());
                match signatures.iter_mut().find(|signature| signature.children == children) {
                    Some(signature) => signature.sorts |= bit(id),
                    None => signatures.push(Signature { children, sorts: bit(id) }),
                }
            }
        }
        for (sort, subsets) in self.greatest_inclusion(false).into_iter().enumerate() {
            self.sorts[sort].subsets = subsets;
        }
        self.find_contexts();
        (0..count).for_each(|sort| self.drop_covered_forms(sort));
    }

    /// For each sort, those whose forms and leaves it has too. `hole_fits` lets `□` stand for any term.
    fn greatest_inclusion(&self, hole_fits: bool) -> Vec<Sorts> {
        let count = self.sorts.len();
        let is_inhabited = |sort: SortId| !self.sorts[sort].forms.is_empty() || self.with_leaves() & bit(sort) != 0;
        let mut subsets = vec![(0..count).filter(|&sort| is_inhabited(sort)).map(bit).sum::<Sorts>(); count];
        loop {
            let before = subsets.clone();
            for (large, small) in (0..count).flat_map(|large| (0..count).map(move |small| (large, small))) {
                let lacks = |leaves: Sorts| leaves & bit(small) != 0 && leaves & bit(large) == 0;
                let is_covered = |form: &Form| {
                    hole_fits && form.constructor == HOLE
                        || self.sorts[large].forms.iter().any(|wider| covers(wider, form, &subsets))
                };
                if subsets[large] & bit(small) != 0
                    && (self.leaves.into_iter().any(lacks) || !self.sorts[small].forms.iter().all(is_covered))
                {
                    subsets[large] &= !bit(small);
                }
            }
            if subsets == before {
                return subsets;
            }
        }
    }

    /// A context has `□` in each of its terms.
    fn find_contexts(&mut self) {
        let has_forms = (0..self.sorts.len()).filter(|&sort| !self.sorts[sort].forms.is_empty());
        self.contexts = has_forms.map(bit).sum::<Sorts>() & !self.with_leaves();
        for _ in 0..self.sorts.len() {
            for (id, sort) in self.sorts.iter().enumerate() {
                let has_hole =
                    |form: &Form| form.constructor == HOLE || form.holes().any(|it| self.contexts & bit(it) != 0);
                if !sort.forms.iter().all(has_hole) {
                    self.contexts &= !bit(id);
                }
            }
        }
    }

    /// For each sort, the contexts that give one of its terms when they are filled.
    pub(super) fn fillings(&self) -> Vec<Sorts> {
        let fillings = self.greatest_inclusion(true).into_iter().zip(&self.sorts);
        fillings
            .map(|(fitting, sort)| if sort.forms.is_empty() { 0 } else { fitting & self.contexts & !bit(ONLY_HOLE) })
            .collect()
    }

    /// `(v, v)` beside `(e, e)` would only give the parser a second way to the same term.
    fn drop_covered_forms(&mut self, sort: SortId) {
        let subsets: Vec<Sorts> = self.sorts.iter().map(|sort| sort.subsets).collect();
        let mut kept: Vec<Form> = Vec::new();
        for form in std::mem::take(&mut self.sorts[sort].forms) {
            if !kept.iter().any(|wider| covers(wider, &form, &subsets)) {
                kept.retain(|narrower| !covers(&form, narrower, &subsets));
                kept.push(form);
            }
        }
        self.sorts[sort].forms = kept;
    }

    /// Marks the lists. Gives the forms that leave out a list's empty end and its comma, each with its sort.
    pub(super) fn find_lists(&mut self) -> Vec<(SortId, Form)> {
        let mut short = Vec::new();
        let Some(comma) = self.terminals.get_index_of(",").map(Part::Terminal) else { return short };
        for sort in HIDDEN_SORTS..self.sorts.len() {
            let forms = self.sorts[sort].forms.clone();
            let [end] = forms.iter().filter(|form| form.holes().next().is_none()).collect::<Vec<_>>()[..] else {
                continue;
            };
            let (rest, implied) = (Part::Hole(sort), Part::Implied(Some(end.constructor)));
            for form in forms.iter().filter(|form| form.holes().filter(|&hole| hole == sort).count() == 1) {
                let (hole, parts) = match &form.parts[..] {
                    [first, second, element @ ..] if [*first, *second] == [rest, comma] => {
                        (0, [&[implied], element].concat())
                    }
                    [element @ .., second, last] if [*second, *last] == [comma, rest] => {
                        (form.holes().count() - 1, [element, &[implied]].concat())
                    }
                    _ => continue,
                };
                self.constructors[form.constructor].list = Some(hole);
                self.constructors[end.constructor].ends_list = true;
                if hole == 1 && form.parts.len() == 3 {
                    let prefix = self.add_builtin(Some(Builtin::Prefix(form.constructor, end.constructor)), "_~, _");
                    let mut prefix = Form { weight: 0, ..self.notation(prefix, &[sort, sort]) };
                    prefix.parts[0] = Part::Metavariable(self.sorts[sort].subsets);
                    short.push((sort, prefix));
                }
                short.push((sort, Form { parts, weight: -1, ..form.clone() }));
            }
        }
        short
    }
}

fn covers(wider: &Form, narrower: &Form, subsets: &[Sorts]) -> bool {
    wider.constructor == narrower.constructor
        && wider.holes().zip(narrower.holes()).all(|(large, small)| large == small || subsets[large] & bit(small) != 0)
}
