//! Precedence, as the operators that may not stand at the edge of an operand. The parser and the printer share it.
//!
//! Two operators compete only if the sorts would allow both groupings. So `print e; c` needs no precedence.

use super::{ARITHMETIC, Builtin, ConstructorId, Form, Grammar, Part, Sorts, TerminalId, bit};
use crate::source::{Diagnostic, Span};

/// A set of operators, with a bit for each.
type Operators = u128;

#[derive(Clone, Copy, PartialEq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// A line of the section `precedence`. `None` is `application`.
pub struct Level {
    pub associativity: Associativity,
    pub terminals: Vec<(Option<TerminalId>, Span)>,
}

/// A constructor that begins or ends with a hole.
pub struct Operator {
    constructor: ConstructorId,
    /// The constant in its second hole, where the operator is a sort.
    pub sign: Option<ConstructorId>,
    level: Option<(usize, Associativity)>,
    /// The sorts of its first and its last hole, or none where a terminal stands.
    first: Sorts,
    last: Sorts,
    /// What may not end its first operand, and what may not begin its last.
    excluded: Excluded,
    /// The same where no precedence decides. The parser then takes both groupings.
    undecided: Excluded,
    /// A hole, and an operator that would go on with the terminal after it: `if e then c` before `else`.
    dangling: Option<(usize, Operators)>,
}

/// The operators that may not stand along the left edge of a term, and along its right edge.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Excluded {
    left: Operators,
    right: Operators,
}

impl Excluded {
    pub fn without(self, operator: usize) -> Self {
        Self { left: self.left & !(1 << operator), right: self.right & !(1 << operator) }
    }

    pub fn has(self, operator: usize) -> bool {
        (self.left | self.right) >> operator & 1 == 1
    }
}

impl Operator {
    /// What is excluded from one of its holes, if `outer` is from the whole. A printer also excludes the undecided.
    pub fn within(&self, outer: Excluded, hole: usize, holes: usize, is_printing: bool) -> Excluded {
        let undecided = if is_printing { self.undecided } else { Excluded::default() };
        let mut inner = Excluded::default();
        if hole == 0 && self.first != 0 {
            inner = Excluded { left: outer.left, right: self.excluded.right | undecided.right };
        } else if hole + 1 == holes && self.last != 0 {
            inner = Excluded { left: self.excluded.left | undecided.left, right: outer.right };
        }
        inner.right |= self.dangling.filter(|it| it.0 == hole).map_or(0, |it| it.1);
        inner
    }
}

impl Grammar {
    pub(super) fn add_operators(&mut self, levels: &[Level], found: &mut Vec<Diagnostic>) {
        for sort in 0..self.sorts.len() {
            let forms = std::mem::take(&mut self.sorts[sort].forms);
            let signed = forms.iter().flat_map(|form| self.with_signs(form, levels)).collect::<Vec<_>>();
            for (mut form, sign) in signed {
                form.operator = self.operator_of(&form, sign, levels);
                let constructor = &mut self.constructors[form.constructor];
                if (sort == ARITHMETIC) == matches!(constructor.builtin, Some(Builtin::Arithmetic(_))) {
                    constructor.written_in |= bit(sort);
                }
                self.sorts[sort].forms.push(form);
            }
        }
        if self.operators.len() > Operators::BITS as usize {
            return found.push(Diagnostic::error("the grammar has more than 100 operators"));
        }
        for &(terminal, span) in levels.iter().flat_map(|level| &level.terminals) {
            if !self.operators.iter().any(|it| self.key(it.constructor, it.sign) == terminal) {
                let warning = Diagnostic::warning("this is not the first terminal of any operator").at(span, "");
                found.push(warning.help("an operator is an alternative that begins or ends with a metavariable"));
            }
        }
        for outer in 0..self.operators.len() {
            (0..self.operators.len()).for_each(|inner| self.decide(outer, inner));
        }
        for it in self.operators.iter().filter(|it| it.level.is_none() && it.undecided != Excluded::default()) {
            let constructor = &self.constructors[it.constructor];
            let is_generic = it.sign.is_none() && constructor.operators.len() > 1;
            if constructor.builtin.is_none() && constructor.list.is_none() && !is_generic {
                let name = self.key(it.constructor, it.sign).map_or("application", |terminal| self.terminal(terminal));
                let warning =
                    Diagnostic::warning(format!("`{name}` has no precedence, so some texts have two readings"));
                let help = format!("add a line such as `left {name}` under `precedence`");
                found.push(warning.at(constructor.span, "").help(help));
            }
        }
    }

    /// A form whose operator is a sort becomes one form for each sign, and one for a metavariable.
    fn with_signs(&self, form: &Form, levels: &[Level]) -> Vec<(Form, Option<ConstructorId>)> {
        let [first @ Part::Hole(_), Part::Hole(signs), last @ Part::Hole(_)] = form.parts[..] else {
            return vec![(form.clone(), None)];
        };
        let terminal_of =
            |sign: &Form| if let [Part::Terminal(it)] = sign.parts[..] { Some((sign.constructor, it)) } else { None };
        let own = self.sorts[signs].forms.iter().filter(|sign| sign.usage == super::Usage::ALL);
        let Some(terminals) = own.map(terminal_of).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) else {
            return vec![(form.clone(), None)];
        };
        let is_listed = levels
            .iter()
            .flat_map(|level| &level.terminals)
            .any(|it| terminals.iter().any(|sign| Some(sign.1) == it.0));
        if !is_listed {
            return vec![(form.clone(), None)];
        }
        let signed = terminals.into_iter().map(|(sign, terminal)| {
            let parts = vec![first, Part::Terminal(terminal), Part::Implied(Some(sign)), last];
            (Form { parts, ..form.clone() }, Some(sign))
        });
        let parts = vec![first, Part::Metavariable(self.sorts[signs].subsets), last];
        signed.chain([(Form { parts, ..form.clone() }, None)]).collect()
    }

    /// The terminal by which the section `precedence` knows an operator.
    fn key(&self, constructor: ConstructorId, sign: Option<ConstructorId>) -> Option<TerminalId> {
        self.constructors[sign.unwrap_or(constructor)].shape.iter().flatten().next().copied()
    }

    fn operator_of(&mut self, form: &Form, sign: Option<ConstructorId>, levels: &[Level]) -> Option<usize> {
        let constructor = &self.constructors[form.constructor];
        let is_postfix = matches!(constructor.builtin, Some(Builtin::Substitute));
        let is_operator = matches!(constructor.builtin, None | Some(Builtin::Arithmetic(_)));
        if let Some(&known) = constructor.operators.iter().find(|&&it| self.operators[it].sign == sign) {
            return Some(known);
        }
        let sorts_at = |piece: Option<&Option<TerminalId>>, hole: usize| match piece {
            Some(None) if is_postfix => Sorts::MAX,
            Some(None) if is_operator => constructor.sorts_of_hole(hole),
            _ => 0,
        };
        let first = sorts_at(constructor.shape.first(), 0);
        let last = sorts_at(constructor.shape.last(), constructor.holes().saturating_sub(1));
        if first == 0 && last == 0 {
            return None;
        }
        let key = self.key(form.constructor, sign);
        let is_generic = form.parts.iter().any(|part| matches!(part, Part::Metavariable(_)));
        let mut listed = (1..).zip(levels).filter(|(_, level)| level.terminals.iter().any(|it| it.0 == key));
        let level = match constructor.builtin {
            Some(Builtin::Arithmetic(op)) => Some((op.level(), Associativity::Left)),
            Some(_) => Some((usize::MAX, Associativity::Left)),
            None if is_generic => None,
            // `-` may be listed twice, and then the tighter one is the prefix.
            None => if first == 0 { listed.last() } else { listed.next() }.map(|(at, level)| (at, level.associativity)),
        };
        let (excluded, undecided) = Default::default();
        let constructor = form.constructor;
        self.operators.push(Operator { constructor, sign, level, first, last, excluded, undecided, dangling: None });
        self.constructors[constructor].operators.push(self.operators.len() - 1);
        Some(self.operators.len() - 1)
    }

    /// Whether a term of this constructor can stand in a hole of these sorts.
    fn admits(&self, sorts: Sorts, constructor: ConstructorId) -> bool {
        sorts & self.constructors[constructor].written_in != 0
    }

    /// The sorts of the terms that can stand along one edge of a term of these sorts.
    fn along_edge(&self, mut sorts: Sorts, edge: fn(&Operator) -> Sorts) -> Sorts {
        loop {
            let own = self.operators.iter().filter(|it| self.constructors[it.constructor].builtin.is_none());
            let wider = own.filter(|it| self.admits(sorts, it.constructor)).fold(sorts, |all, it| all | edge(it));
            if wider == sorts {
                return sorts;
            }
            sorts = wider;
        }
    }

    /// An operator that is not listed reaches as far right as it can, if nothing can take its beginning away.
    fn level_of(&self, operator: &Operator) -> Option<(usize, Associativity)> {
        let takes_operators = |it: &Operator| it.last != 0 && self.admits(operator.first, it.constructor);
        let is_prefix = operator.first == 0 || !self.operators.iter().any(takes_operators);
        operator.level.or(is_prefix.then_some((0, Associativity::Right)))
    }

    /// Settles whether `inner` may stand at the edge of an operand of `outer`.
    fn decide(&mut self, outer: usize, inner: usize) {
        let (parent, child) = (&self.operators[outer], &self.operators[inner]);
        let competes_before = self.admits(child.last, parent.constructor)
            && self.admits(self.along_edge(parent.first, |it| it.last), child.constructor);
        let competes_after = self.admits(child.first, parent.constructor)
            && self.admits(self.along_edge(parent.last, |it| it.first), child.constructor);
        let levels = if competes_before || competes_after {
            (self.level_of(parent), self.level_of(child))
        } else {
            (None, None)
        };
        let is_excluded = |side: Associativity| match levels {
            (Some((outer, _)), Some((inner, _))) if outer != inner => Some(inner < outer),
            (Some((_, associativity)), Some(_)) => Some(associativity != side),
            (Some((0, _)), None) | (None, Some((usize::MAX, _))) => Some(false),
            (None, Some((0, _))) | (Some((usize::MAX, _)), None) => Some(true),
            _ => None,
        };
        let (before, after) = (is_excluded(Associativity::Left), is_excluded(Associativity::Right));
        let [long, short] = [parent, child].map(|it| &self.constructors[it.constructor]);
        let is_dangling = child.last != 0 && long.shape.get(short.shape.len()).is_some_and(Option::is_some);
        let dangling_hole =
            (is_dangling && child.first == 0 && long.shape.starts_with(&short.shape)).then(|| short.holes() - 1);

        let parent = &mut self.operators[outer];
        let set = |is_set: bool| Operators::from(is_set) << inner;
        parent.excluded.right |= set(competes_before && before == Some(true));
        parent.undecided.right |= set(competes_before && before.is_none());
        parent.excluded.left |= set(competes_after && after == Some(true));
        parent.undecided.left |= set(competes_after && after.is_none());
        if let Some(hole) = dangling_hole {
            parent.dangling.get_or_insert((hole, 0)).1 |= set(true);
        }
    }
}
