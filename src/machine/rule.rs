//! The catalogue of a language's rules: the one source of `semrun rules`, the docs' tables and coverage.

use crate::source::layout::rows;

/// A rule's place in its language's catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u16);

impl RuleId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A variant of the enum that [`listed!`] makes.
pub trait Listed: Copy + Into<RuleId> {
    fn origin(self) -> Origin;
}

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// As printed.
    Document,
    /// Printed with an evident slip.
    Repaired,
    /// Not printed, though the document's own language cannot run without it.
    Implied,
    /// Beyond the document's language. `--strict` allows none.
    Extension,
    /// No rule, but what a rule file says of its rules.
    Claim,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Document => "document",
            Self::Repaired => "repaired",
            Self::Implied => "implied",
            Self::Extension => "extension",
            Self::Claim => "claim",
        }
    }
}

/// An inference rule, written in Unicode as its document sets it.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// Judgments and side conditions alike.
    pub premises: &'static [&'static str],
    pub conclusion: &'static str,
}

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub origin: Origin,
    /// The rule as it runs.
    pub form: Form,
    /// Its further cases.
    pub cases: &'static [Form],
    /// The printed form of a repaired rule.
    pub printed: Option<Form>,
    /// Whether `--as-printed` can run that form.
    pub runs_as_printed: bool,
    /// What the rule does, and the reason for a repair or an extension.
    pub note: &'static str,
    /// False for a rule that only joins steps into runs. It appears in derivations, and coverage leaves it out.
    pub is_step: bool,
}

impl Rule {
    /// All its cases.
    pub fn forms(&self) -> impl Iterator<Item = Form> {
        std::iter::once(self.form).chain(self.cases.iter().copied())
    }

    /// Whether a user means this rule by `name`, which may be in any letter case and in parentheses.
    pub fn is_called(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.trim_start_matches('(').trim_end_matches(')'))
    }

    /// The name as a label beside a bar or in a sentence: a number stands in parentheses.
    pub fn label(&self) -> String {
        let mut label = String::new();
        self.write_label(&mut label);
        label
    }

    pub fn write_label(&self, text: &mut String) {
        let (open, close) = if self.name.starts_with(|c: char| c.is_ascii_digit()) { ("(", ")") } else { ("", "") };
        text.extend([open, self.name, close]);
    }
}

#[derive(Debug, thiserror::Error)]
#[error("this language has no rule `{name}`; its rules are\n{}", rows(.rules.iter().copied(), "  ", 100).join("\n"))]
pub struct NoSuchRule {
    name: String,
    rules: Vec<&'static str>,
}

/// Finds a rule by the name a user typed, in any letter case and with or without parentheses.
pub fn find(rules: &[Rule], name: &str) -> Result<RuleId, NoSuchRule> {
    let name = name.trim_start_matches('(').trim_end_matches(')');
    match rules.iter().position(|rule| rule.is_called(name)) {
        Some(index) => Ok(RuleId(index as u16)),
        None => Err(NoSuchRule { name: name.to_owned(), rules: rules.iter().map(|rule| rule.name).collect() }),
    }
}

/// Declares a language's `enum Rule` and its `RULES`. The build script writes the arguments from the rule file.
macro_rules! listed {
    ($($variant:ident, $origin:ident, { $($fields:tt)* };)*) => {
        use $crate::machine::rule::{Form, Listed, Origin};

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(dead_code, reason = "a definition is never a step, so no code names it")]
        #[repr(u8)]
        #[allow(clippy::enum_variant_names, reason = "they are the names of the rules")]
        pub enum Rule { $($variant),* }

        #[allow(dead_code, reason = "not every language looks through its rules")]
        pub const ALL: &[Rule] = &[$(Rule::$variant),*];

        pub static RULES: &[$crate::machine::Rule] = &[$($crate::machine::Rule { origin: Origin::$origin, $($fields)* }),*];

        impl From<Rule> for $crate::machine::RuleId {
            #[inline]
            fn from(rule: Rule) -> Self {
                Self(rule as u16)
            }
        }

        impl Listed for Rule {
            #[inline]
            fn origin(self) -> Origin {
                [$(Origin::$origin),*][self as usize]
            }
        }
    };
}
pub(crate) use listed;
