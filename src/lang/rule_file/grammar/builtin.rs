//! The constructors that every grammar has.

use super::{
    ANY, ARITHMETIC, CONDITION, Constructor, ConstructorId, Form, Grammar, Part, Signature, Sort, SortId, bit,
};
use super::{HIDDEN_SORTS, INTEGER, JUDGMENT, NAME, ONLY_HOLE, Usage};

/// `□`.
pub const HOLE: ConstructorId = 0;
/// `[]`.
pub const EMPTY: ConstructorId = 1;
/// A map that is not empty: the entries with lower keys, a key, its value, and those with higher keys.
pub const ENTRY: ConstructorId = 2;

/// What a constructor means that stands for something else than itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    /// `σ(x)`
    LookUp,
    /// `σ[x ↦ v, …]`
    Update,
    /// `[x ↦ v, …]`
    Literal,
    /// `x ↦ v`
    Pair,
    /// `x ↦ v, …`
    Pairs,
    /// `e[v/x]`
    Substitute,
    /// `E[e]`
    Plug,
    Arithmetic(Arithmetic),
    /// `(n₁ < n₂)`
    Truth,
    Relation(Relation),
    Print,
    /// `… ∪ σ`: a map with these entries and any others.
    AtLeast,
    /// `es, e`: the elements of a list, put before others by this constructor. The list has that end.
    Prefix(ConstructorId, ConstructorId),
    /// `E*(o)`: the output of a function.
    Call(usize),
    /// A line of the section `notation`. No term has it.
    Abbreviation(usize),
    Judgment(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Negate,
    Power,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
    InDomain,
    NotInDomain,
}

impl Arithmetic {
    /// Higher binds tighter.
    pub(super) fn level(self) -> usize {
        match self {
            Self::Add | Self::Subtract | Self::Or | Self::Xor => 1,
            Self::Multiply | Self::Divide | Self::Modulo | Self::And => 2,
            Self::Negate => 3,
            Self::Power => 4,
        }
    }
}

impl Grammar {
    pub(super) fn new() -> Self {
        let mut grammar = Self { sorts: vec![Sort::default(); HIDDEN_SORTS], ..Self::default() };
        for terminal in ["(", ")", "?", "…"] {
            grammar.add_terminal(terminal, false);
        }
        for shape in ["□", "[~]", "_ _ _ _"] {
            grammar.add_builtin(None, shape);
        }
        let hole = grammar.form(HOLE, &[]);
        grammar.sorts[ONLY_HOLE].forms.push(hole);
        grammar
    }

    /// In `shape`, `_` is a hole, and `~` parts two pieces that have no blank between them.
    pub(super) fn add_builtin(&mut self, builtin: Option<Builtin>, shape: &str) -> ConstructorId {
        let mut constructor = Constructor { builtin, ..Constructor::default() };
        for (index, piece) in shape.split(' ').flat_map(|stretch| stretch.split('~').enumerate()) {
            constructor.blanks.push(index == 0);
            constructor.shape.push((piece != "_").then(|| self.add_terminal(piece, false)));
        }
        self.constructors.push(constructor);
        self.constructors.len() - 1
    }

    /// Adds the terms of each map sort. They take part in deciding which sorts are subsets of which.
    pub(super) fn add_maps(&mut self) {
        for sort in HIDDEN_SORTS..self.sorts.len() {
            if let Some((key, value)) = self.sorts[sort].map {
                let forms = [self.form(EMPTY, &[]), self.form(ENTRY, &[sort, key, value, sort])];
                self.sorts[sort].forms.extend(forms);
            }
        }
    }

    /// Adds what can be written beside the user's own alternatives.
    pub(super) fn add_notation(&mut self) {
        let declared = HIDDEN_SORTS..self.sorts.len();
        let fillings = self.fillings();
        self.sorts.iter_mut().for_each(|sort| sort.forms.retain(|form| form.constructor != ENTRY));
        let numeric =
            declared.clone().filter(|&sort| self.leaves[INTEGER] & bit(sort) != 0 && !self.has_arithmetic(sort));
        self.sorts[ARITHMETIC].subsets = numeric.map(bit).sum();
        self.sorts[CONDITION].subsets = 0;
        self.sorts[JUDGMENT].subsets = 0;
        self.add_conditions();
        // Where only an integer fits, `n₁ + n₂` is their sum, unless the user's own `+` gives a reading.
        let is_operation =
            |form: &&Form| matches!(self.constructors[form.constructor].builtin, Some(Builtin::Arithmetic(_)));
        let operations = self.sorts[ARITHMETIC].forms.iter().filter(is_operation);
        let operations: Vec<Form> = operations.map(|form| Form { weight: form.weight - 6, ..form.clone() }).collect();
        for sort in declared.clone() {
            if self.leaves[INTEGER] & !self.leaves[NAME] & bit(sort) != 0 && self.sorts[sort].forms.is_empty() {
                self.sorts[sort].forms.clone_from(&operations);
            }
        }

        self.add_map_notation();
        let substitute = self.add_builtin(Some(Builtin::Substitute), "_~[~_~/~_~]");
        let plug = self.add_builtin(Some(Builtin::Plug), "_~[~_~]");
        let name =
            declared.clone().find(|&sort| self.leaves[NAME] & bit(sort) != 0 && self.sorts[sort].forms.is_empty());
        for sort in declared {
            if let Some(name) = name
                && (self.leaves[NAME] & bit(sort) != 0
                    || self.sorts[sort].forms.iter().any(|form| form.usage == Usage::ALL))
                && self.sorts[sort].map.is_none()
            {
                self.allow(sort, self.notation(substitute, &[sort, ANY, name]));
            }
        }
        for (sort, contexts) in fillings.into_iter().enumerate().filter(|(_, contexts)| *contexts != 0) {
            let mut form = self.notation(plug, &[ANY, ANY]);
            form.parts[0] = Part::Metavariable(contexts);
            self.sorts[sort].forms.push(form);
        }
    }

    /// Whether `+` on terms of this sort is the user's own operator.
    fn has_arithmetic(&self, sort: SortId) -> bool {
        self.sorts[sort].forms.iter().any(|form| form.holes().filter(|&hole| hole == sort).count() == 2 && {
            let is_sign = |part: &Part| matches!(*part, Part::Terminal(it) if ["+", "-", "*", "/"].contains(&self.terminal(it)));
            form.parts.iter().any(is_sign)
        })
    }

    fn add_conditions(&mut self) {
        use Arithmetic::*;
        for (op, shape) in [(Add, "_ + _"), (Subtract, "_ - _"), (Multiply, "_ * _"), (Multiply, "_ × _")]
            .into_iter()
            .chain([(Divide, "_ / _"), (Modulo, "_ mod _"), (Negate, "-~_"), (Power, "_~^~_")])
            .chain([(And, "_ and _"), (Or, "_ or _"), (Xor, "_ xor _")])
        {
            let constructor = self.add_builtin(Some(Builtin::Arithmetic(op)), shape);
            let children = vec![ARITHMETIC; self.constructors[constructor].holes()];
            // `×` is only another spelling, so it is lighter than `*`, which stands for it too.
            let form =
                Form { weight: if shape.contains('×') { 3 } else { 4 }, ..self.notation(constructor, &children) };
            self.sorts[ARITHMETIC].forms.push(form);
            self.constructors[constructor].signatures.push(Signature { children, sorts: 0 });
        }
        use Relation::*;
        for (relation, sign) in
            [(Equal, "="), (Different, "≠"), (Less, "<"), (AtMost, "≤"), (Greater, ">"), (AtLeast, "≥")]
        {
            let constructor = self.add_builtin(Some(Builtin::Relation(relation)), &format!("_ {sign} _"));
            let sides: &[_] = if matches!(relation, Equal | Different) { &[ARITHMETIC, ANY] } else { &[ARITHMETIC] };
            for (&left, &right) in sides.iter().flat_map(|left| sides.iter().map(move |right| (left, right))) {
                let form = Form { weight: 0, ..self.notation(constructor, &[left, right]) };
                self.sorts[CONDITION].forms.push(form);
            }
        }
        let print = self.add_builtin(Some(Builtin::Print), "print _");
        let forms = [ANY, ARITHMETIC].map(|sort| self.notation(print, &[sort]));
        self.sorts[CONDITION].forms.extend(forms);
        let truth = self.add_builtin(Some(Builtin::Truth), "(~_~)");
        let form = self.notation(truth, &[CONDITION]);
        self.sorts[ARITHMETIC].forms.push(form);
    }

    /// A form that only rules have. It wins over a form of the user's that looks the same.
    pub(super) fn notation(&self, constructor: ConstructorId, holes: &[SortId]) -> Form {
        Form { weight: 4, usage: Usage::RULES, ..self.form(constructor, holes) }
    }

    /// Lets a form stand wherever a term of this sort can.
    pub(super) fn allow(&mut self, sort: SortId, form: Form) {
        for (_, wider) in (0..).zip(&mut self.sorts).filter(|(id, it)| it.subsets & bit(sort) != 0 || *id == sort) {
            wider.forms.push(form.clone());
        }
    }
}
