//! `e[v/x]`, which avoids capture.

use rustc_hash::FxHashSet;

use super::{Children, Factory, Kind, Term};
use crate::lang::rule_file::grammar::ENTRY;
use crate::machine::Halt;

/// What a look at one node is charged.
const VISIT: usize = 16;

struct Substitution<'t> {
    x: &'t Term,
    v: &'t Term,
    /// The free names of v, once a binder has been met.
    free: Option<FxHashSet<Term>>,
}

fn may_hold(term: &Term, name: &Term) -> bool {
    term.contents & name.contents != 0
}

impl Factory<'_> {
    pub fn substitute(&mut self, e: &Term, v: &Term, x: &Term) -> Result<Term, Halt> {
        self.replace(e, &mut Substitution { x, v, free: None })
    }

    fn replace(&mut self, e: &Term, substitution: &mut Substitution<'_>) -> Result<Term, Halt> {
        let Substitution { x, v, .. } = *substitution;
        let Some(id) = e.constructor().filter(|_| may_hold(e, x)) else {
            return Ok(if e == x { v } else { e }.clone());
        };
        self.charge(VISIT)?;
        let constructor = &self.grammar.constructors[id];
        let mut children: Children = e.children().iter().cloned().collect();
        let is_shadowed = |hole: usize| constructor.binds.iter().any(|it| it.1 == hole && e.children()[it.0] == *x);
        e.descend(|| {
            for &(binder, body) in &constructor.binds {
                if !is_shadowed(body) && self.would_capture(&children[binder], &children[body], substitution)? {
                    let (old, new) = (children[binder].clone(), self.fresh_name(&children[binder], [e, v])?);
                    for &(_, body) in constructor.binds.iter().filter(|it| it.0 == binder) {
                        children[body] = self.substitute(&children[body], &new, &old)?;
                    }
                    children[binder] = new;
                }
            }
            for (hole, child) in children.iter_mut().enumerate() {
                let is_binder = constructor.binds.iter().any(|it| it.0 == hole) || id == ENTRY && hole == 1;
                // A name is no variable where v could not stand, such as on the left of `x := e`.
                let is_label = child == x && constructor.sorts_of_hole(hole) & v.sorts == 0;
                if !is_binder && !is_label && !is_shadowed(hole) {
                    *child = self.replace(child, substitution)?;
                }
            }
            Ok(self.like(e, children))
        })
    }

    fn would_capture(&mut self, y: &Term, body: &Term, substitution: &mut Substitution<'_>) -> Result<bool, Halt> {
        if !may_hold(substitution.v, y) || !may_hold(body, substitution.x) {
            return Ok(false);
        }
        if substitution.free.is_none() {
            substitution.free = Some(self.free_names(substitution.v)?);
        }
        let is_free = substitution.free.as_ref().is_some_and(|free| free.contains(y));
        Ok(is_free && self.free_names(body)?.contains(substitution.x))
    }

    fn free_names(&mut self, e: &Term) -> Result<FxHashSet<Term>, Halt> {
        self.charge(VISIT)?;
        let mut free = FxHashSet::default();
        let Some(id) = e.constructor().filter(|_| e.contents != 0) else {
            free.extend(matches!(e.kind, Kind::Name(_)).then(|| e.clone()));
            return Ok(free);
        };
        let binds = &self.grammar.constructors[id].binds;
        for (hole, child) in e.children().iter().enumerate().filter(|(hole, _)| binds.iter().all(|it| it.0 != *hole)) {
            let mut within = e.descend(|| self.free_names(child))?;
            binds.iter().filter(|it| it.1 == hole).for_each(|it| _ = within.remove(&e.children()[it.0]));
            if within.len() > free.len() {
                std::mem::swap(&mut within, &mut free);
            }
            free.extend(within);
        }
        Ok(free)
    }

    /// The name with so many primes that it occurs in none of the terms.
    fn fresh_name(&mut self, like: &Term, terms: [&Term; 2]) -> Result<Term, Halt> {
        let mut taken = FxHashSet::default();
        for term in terms.into_iter().flat_map(Term::subterms) {
            self.charge(VISIT)?;
            taken.extend(if let Kind::Name(name) = &term.kind { Some(&**name) } else { None });
        }
        let mut name = if let Kind::Name(name) = &like.kind { name.to_string() } else { String::new() };
        while taken.contains(&*name) {
            name.push('′');
        }
        Ok(self.leaf(Kind::Name(name.into()), like.span))
    }
}
