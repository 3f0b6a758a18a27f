//! The `//test` line with which the 15-411 and cc0 suites say how a program must end.

use super::error::TestError;
use crate::machine::{Ending, ErrorKind, Limit, Outcome};
use crate::tools::compiler::Expected;
use crate::tools::r#gen::Behaviour;

/// The words of a condition that hold for a checked interpreter. Any other word names another implementation.
const TRAITS: [&str; 4] = ["safe", "lib", "typecheck", "gc"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expectation {
    Rejected,
    /// It is not run, since it need not end.
    Accepted,
    /// With this value, or with any.
    Returns(Option<i32>),
    /// An error of this kind.
    Raises(ErrorKind),
    /// A memory error, or the overflow of the stack or the heap.
    Crashes,
    Loops,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Directive {
    pub line: String,
    /// What applies to semrun. Each must hold, in one of its alternatives.
    demands: Vec<Vec<Expectation>>,
}

impl Directive {
    /// The directive on a program's first line that is not blank, if it has one there.
    pub fn find(text: &str) -> Option<Result<Self, TestError>> {
        let line = text.trim_start().lines().next()?.trim_end();
        let specs = line.strip_prefix("//test").filter(|specs| specs.starts_with(char::is_whitespace))?;
        let mut demands = Vec::new();
        for (index, spec) in specs.split(';').enumerate() {
            let (condition, behaviours) = spec.rsplit_once("=>").unwrap_or(("safe", spec));
            match behaviours.split("||").map(Expectation::parse).collect() {
                Some(alternatives) => demands.extend(condition.split("=>").all(holds).then_some(alternatives)),
                // The course ignores whatever follows `return 5;`.
                None if index > 0 && !spec.contains("=>") => {}
                None => return Some(Err(TestError::Directive(line.into()))),
            }
        }
        Some(Ok(Self { line: line.to_owned(), demands }))
    }

    pub fn is_for_other_implementations(&self) -> bool {
        self.demands.is_empty()
    }

    /// Whether only the static rules are at stake.
    pub fn needs_no_run(&self) -> bool {
        self.demands.iter().flatten().all(|it| matches!(it, Expectation::Rejected | Expectation::Accepted))
    }

    pub fn allows_rejection(&self) -> bool {
        self.allows(|expectation| expectation == Expectation::Rejected)
    }

    pub fn allows_acceptance(&self) -> bool {
        self.allows(|expectation| expectation != Expectation::Rejected)
    }

    pub fn allows_outcome(&self, outcome: &Outcome) -> bool {
        self.allows(|expectation| match (expectation, outcome) {
            (Expectation::Accepted, _) | (Expectation::Returns(None), Outcome::Ended(Ending::Value(_))) => true,
            (Expectation::Returns(Some(value)), _) => outcome.value() == Some(&value.to_string()),
            (Expectation::Raises(expected), Outcome::Ended(Ending::Error { kind, .. })) => expected == *kind,
            (Expectation::Crashes, Outcome::Ended(Ending::Error { kind, .. })) => *kind == ErrorKind::Mem,
            (Expectation::Crashes, Outcome::Limit(limit)) => matches!(limit, Limit::Depth(_) | Limit::Memory(_)),
            (Expectation::Loops, Outcome::Limit(limit)) => matches!(limit, Limit::Steps(_) | Limit::Time(_)),
            _ => false,
        })
    }

    pub fn of_a_compiler(&self) -> Vec<Vec<Expected>> {
        let ends = |stdout, error| Expected::EndsWith(Behaviour { stdout, error, ..Behaviour::default() });
        let expected = |expectation: &Expectation| match *expectation {
            Expectation::Rejected => Expected::Rejected,
            Expectation::Accepted => Expected::Accepted,
            Expectation::Returns(value) => ends(value.map(|it| it.to_string()).unwrap_or_default(), None),
            Expectation::Raises(kind) => ends(String::new(), Some(kind)),
            Expectation::Crashes => ends(String::new(), Some(ErrorKind::Mem)),
            Expectation::Loops => Expected::Loops,
        };
        self.demands.iter().map(|alternatives| alternatives.iter().map(expected).collect()).collect()
    }

    fn allows(&self, happened: impl Fn(Expectation) -> bool) -> bool {
        self.demands.iter().all(|alternatives| alternatives.iter().copied().any(&happened))
    }
}

/// `!` binds tightest, then `,` for and, then `or`.
fn holds(condition: &str) -> bool {
    fn word_holds(word: &str) -> bool {
        word.trim().strip_prefix('!').map_or_else(|| TRAITS.contains(&word.trim()), |negated| !word_holds(negated))
    }
    let words: Vec<&str> = condition.split_whitespace().collect();
    words.split(|&word| word == "or").any(|all| all.concat().split(',').all(word_holds))
}

impl Expectation {
    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        Some(match words.next()? {
            "error" => Self::Rejected,
            "typecheck" | "compile" | "runs" => Self::Accepted,
            "return" => match words.next()? {
                "*" => Self::Returns(None),
                number => Self::Returns(Some(leading_integer(number)?)),
            },
            "div-by-zero" => Self::Raises(ErrorKind::Arith),
            "abort" => Self::Raises(ErrorKind::Abort),
            "failure" => Self::Raises(ErrorKind::ErrorCall),
            "memerror" | "segfault" => Self::Crashes,
            "infloop" => Self::Loops,
            _ => return None,
        })
    }
}

/// Reads a number as the course does: `~` is a minus too, and what follows the digits is ignored.
fn leading_integer(text: &str) -> Option<i32> {
    let (sign, text) = text.strip_prefix(['-', '~']).map_or((1, text.trim_start_matches('+')), |rest| (-1, rest));
    let (radix, text) = text.strip_prefix("0x").or(text.strip_prefix("0X")).map_or((10, text), |rest| (16, rest));
    let digits = text.split(|c: char| !c.is_digit(radix)).next()?;
    Some(u32::from_str_radix(digits, radix).ok()?.cast_signed().wrapping_mul(sign))
}

#[cfg(test)]
mod tests {
    use super::Expectation::*;
    use super::*;

    fn demands(text: &str) -> Vec<Vec<Expectation>> {
        Directive::find(text).unwrap().unwrap().demands
    }

    #[test]
    fn a_number_is_read_as_a_prefix() {
        for line in ["//test return -5", "\n //test  return ~5  ", "//test return -5; // five", "//test return -5ß"] {
            assert_eq!(demands(line), [[Returns(Some(-5))]], "{line}");
        }
        assert_eq!(demands("//test return -2147483648"), [[Returns(Some(i32::MIN))]]);
        assert_eq!(demands("//test return * || infloop"), [[Returns(None), Loops]]);
    }

    #[test]
    fn conditions_pick_what_applies_to_a_checked_interpreter() {
        assert_eq!(demands("//test !safe => runs; safe => segfault"), [[Crashes]]);
        assert_eq!(demands("//test cc0 => segfault ; !cc0 => infloop"), [[Loops]]);
        assert_eq!(demands("//test cc0, safe or gc, ! coin => abort"), [[Raises(ErrorKind::Abort)]]);
        assert!(demands("//test safe, cc0 => error; lib => coin => error").is_empty());
    }

    #[test]
    fn only_the_first_line_counts_and_it_must_make_sense() {
        assert!(Directive::find("// a\n//test return 1").is_none());
        assert!(Directive::find("//testing arrays").is_none());
        assert!(Directive::find("//test retrun 1").unwrap().is_err());
        assert!(Directive::find("//test return five").unwrap().is_err());
    }
}
