//! Which rules a run may fire, and in which form: `--strict` and `--as-printed`, for every language.

use super::rule::{Listed, Origin};
use super::{AsPrinted, Halt, Options, Rule};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    is_strict: bool,
    /// A bit for each rule of the catalogue, which is set if it runs as printed.
    printed: u128,
}

impl Switches {
    pub fn new(rules: &[Rule], options: &Options) -> Self {
        let printed =
            rules.iter().enumerate().filter(|(_, rule)| rule.runs_as_printed && options.as_printed.includes(rule));
        Self { is_strict: options.strict, printed: printed.map(|(index, _)| 1 << index).sum() }
    }

    /// A loader then rejects each construct that only an extension can run.
    pub fn is_strict(self) -> bool {
        self.is_strict
    }

    /// Where only the run can tell which rule applies, a step asks here before it changes anything. Under `--strict`
    /// an extension does not apply.
    #[inline]
    pub fn allow(self, rule: impl Listed) -> Result<(), Halt> {
        if rule.origin() == Origin::Extension && self.is_strict { Err(Halt::Stuck) } else { Ok(()) }
    }

    #[inline]
    pub fn is_printed(self, rule: impl Listed) -> bool {
        self.printed >> rule.into().index() & 1 == 1
    }

    pub fn has_printed(self) -> bool {
        self.printed != 0
    }

    /// A warning for each repaired rule that `--as-printed` names in vain.
    pub fn warnings(rules: &[Rule], language: &str, as_printed: &AsPrinted) -> Vec<Diagnostic> {
        let is_in_vain = |rule: &&Rule| rule.printed.is_some() && !rule.runs_as_printed && as_printed.includes(rule);
        let warning = |rule: &Rule| {
            Diagnostic::warning(format!("rule {} cannot run as printed, so it runs as repaired", rule.label()))
                .help(format!("`semrun rules --lang {language} {}` shows both forms", rule.name))
        };
        rules.iter().filter(|_| *as_printed != AsPrinted::All).filter(is_in_vain).map(warning).collect()
    }
}
