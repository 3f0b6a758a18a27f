//! Makes one program from a seed.

use std::fmt;

use super::behaviour::{Behaviour, SkipReason, observe, observe_rejection};
use super::generator::{Draft, Generator};
use super::random::Random;
use crate::machine::Limits;

/// About how many statements a program has, unless `--size` says otherwise.
pub const DEFAULT_SIZE: u32 = 30;

pub struct Generated {
    pub text: String,
    pub behaviour: Behaviour,
    /// Whether the text itself says what to expect. If not, a test needs golden files.
    pub has_expectation: bool,
}

/// All that decides which program is generated. It is shown as the command that prints that program.
#[derive(Clone, Copy)]
pub struct Parameters<'g> {
    pub generator: &'g dyn Generator,
    pub seed: u64,
    pub size: u32,
    /// Whether unusual drafts are dropped.
    pub is_plain: bool,
    /// Whether the program breaks a static rule. Seeds take the rules in turn.
    pub is_invalid: bool,
}

impl Parameters<'_> {
    /// The parameters of the program that comes `index` seeds later.
    pub fn nth(self, index: u64) -> Self {
        Self { seed: self.seed.wrapping_add(index), ..self }
    }

    /// The message for a generator that has written a program that it should not have.
    pub fn why_no_program(self, reason: &SkipReason) -> String {
        format!("`{self}` gives no program, since {reason}")
    }

    /// The error is a fault of the generator, or Ctrl-C.
    pub fn generate(self) -> Result<Generated, SkipReason> {
        let Self { generator, seed, size, is_plain, is_invalid } = self;
        // Far more than any draft takes: this only turns a generator's endless loop into an error.
        let limits = Limits { max_steps: Some(1_000_000 * u64::from(size.max(100))), ..Limits::default() };
        let mut random = Random::new(seed);
        loop {
            let Draft { text, may_fail, is_unusual } = generator.draft(&mut random, size as usize);
            let text = generator.comment(&self.to_string()) + &generator.reformat(&text).unwrap_or(text);
            let behaviour = observe(generator.name(), &text, limits)?;
            let fails_by_accident = behaviour.error.is_some() && !may_fail;
            if fails_by_accident || is_plain && is_unusual {
                continue;
            }
            let (text, behaviour) = match is_invalid.then(|| self.broken(&text, &mut random)) {
                None => (text, behaviour),
                Some(Some(broken)) => broken,
                Some(None) => continue,
            };
            let test = generator.with_expectation(&text, &behaviour);
            return Ok(Generated { has_expectation: test.is_some(), text: test.unwrap_or(text), behaviour });
        }
    }

    /// Nothing if the change has left the program valid, as it may where no run can reach it.
    fn broken(self, text: &str, random: &mut Random) -> Option<(String, Behaviour)> {
        let rules = self.generator.static_rules();
        let rule = rules[(self.seed % rules.len() as u64) as usize];
        let text = self.generator.break_rule(rule, text, random)?;
        let text =
            text.replacen('\n', &format!("\n{}", self.generator.comment(&format!("It breaks one rule: {rule}."))), 1);
        let behaviour = observe_rejection(self.generator.name(), &text, None)?;
        Some((text, behaviour))
    }
}

impl fmt::Display for Parameters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "semrun gen --lang {} --seed {}", self.generator.name(), self.seed)?;
        if self.size != DEFAULT_SIZE {
            write!(f, " --size {}", self.size)?;
        }
        f.write_str(if self.is_plain { " --plain" } else { "" })?;
        f.write_str(if self.is_invalid { " --invalid" } else { "" })
    }
}

#[cfg(test)]
impl<'g> Parameters<'g> {
    pub fn usual(generator: &'g dyn Generator, seed: u64) -> Self {
        Self { generator, seed, size: DEFAULT_SIZE, is_plain: false, is_invalid: false }
    }

    pub fn program(self) -> Generated {
        self.generate().unwrap_or_else(|reason| panic!("{self}: {reason}"))
    }
}
