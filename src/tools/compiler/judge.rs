//! Whether a command that runs a program ends as the program does.

use std::time::Duration;

use super::fault::{Expected, Fault, Symptom};
use super::process::{ProcessEnd, ProcessOutput};
use crate::machine::ErrorKind;
use crate::tools::r#gen::{Behaviour, ExpectedExit, ExpectedStderr, Generator, Status};

/// How a course's programs show their endings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// The only signal that counts as a memory error.
    pub memory_signal: Option<i32>,
    /// The result of `main` is the exit code, and is not printed.
    pub result_is_exit_code: bool,
    /// What runs is a compiled program, whose silent exit with 1 is no exception.
    pub is_compiled: bool,
    /// How long a program may run.
    pub timeout: Duration,
}

impl Conventions {
    pub fn judge(&self, generator: Option<&dyn Generator>, expected: &Expected, ran: &ProcessOutput) -> Option<Fault> {
        let ends_as = |exit: &ExpectedExit| ran.end == ProcessEnd::By(exit.status) && exit.stderr.admits(&ran.stderr);
        let kinds = generator.map_or(&[][..], |it| it.error_kinds());
        let raises = || kinds.iter().flat_map(|&kind| self.error_exits(generator, kind, "")).any(|it| ends_as(&it));
        let returns = match ran.end {
            ProcessEnd::By(Status::Exit(code)) => code == 0 || self.result_is_exit_code,
            _ => false,
        };
        let is_right = match expected {
            // An interpreter has no other way to reject a program than to fail.
            Expected::Rejected => ran.end.is_refusal(),
            Expected::Accepted => returns || raises() || matches!(ran.end, ProcessEnd::TimedOut(_)),
            Expected::Loops => matches!(ran.end, ProcessEnd::TimedOut(_) | ProcessEnd::TooMuchOutput),
            Expected::EndsWith(Behaviour { stdout, error: None, .. }) if stdout.is_empty() => returns,
            Expected::Ends(behaviour) | Expected::EndsWith(behaviour) => {
                let exits = self.exits(generator, behaviour);
                exits.iter().any(|exit| ends_as(exit) && prints(expected, &exit.stdout, &ran.stdout))
            }
        };
        if is_right {
            return None;
        }
        let symptom = match expected {
            Expected::Rejected if returns => Symptom::Accepted,
            _ if returns || raises() => Symptom::WrongResult,
            _ => Symptom::Process(ran.end),
        };
        let mut ending = ran.end.to_string();
        let mut names = kinds.iter().filter_map(|&kind| Some(generator?.error_name(kind)));
        if let Some(name) = names.find(|name| ran.stderr.contains(name)) {
            ending += &format!(", with {name} on stderr");
        }
        Some(Fault { symptom, stdout: Some(ran.stdout.clone()), ending, stderr: ran.stderr.clone(), translation: None })
    }

    /// Each way in which a process may show `behaviour`.
    fn exits(&self, generator: Option<&dyn Generator>, behaviour: &Behaviour) -> Vec<ExpectedExit> {
        if let Some(kind) = behaviour.error {
            return self.error_exits(generator, kind, &behaviour.stdout);
        }
        let (stdout, code) = match without_result(&behaviour.stdout) {
            Some((before, result)) if self.result_is_exit_code => {
                (before, if cfg!(unix) { result & 0xFF } else { result })
            }
            _ => (&*behaviour.stdout, 0),
        };
        vec![ExpectedExit { stdout: stdout.to_owned(), status: Status::Exit(code), stderr: ExpectedStderr::Anything }]
    }

    fn error_exits(&self, generator: Option<&dyn Generator>, kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit> {
        let Some(generator) = generator.filter(|it| it.error_kinds().contains(&kind)) else {
            let (status, stderr) = (Status::Exit(1), ExpectedStderr::Anything);
            return vec![ExpectedExit { stdout: stdout.to_owned(), status, stderr }];
        };
        let mut exits = generator.expected_exits(kind, stdout);
        if let Some(signal) = self.memory_signal.filter(|_| kind == ErrorKind::Mem) {
            exits.retain(|exit| [Status::Signal(signal), Status::Exit(128 + signal)].contains(&exit.status));
        }
        if self.is_compiled || self.result_is_exit_code {
            exits.retain(|exit| !matches!(exit.stderr, ExpectedStderr::Empty));
        }
        exits
    }
}

/// The output before the number that ends it, and that number.
fn without_result(stdout: &str) -> Option<(&str, i32)> {
    let text = stdout.trim_end();
    let before = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let before = before.strip_suffix('-').unwrap_or(before);
    Some((before, text[before.len()..].parse().ok()?))
}

/// Whether `actual` is the output `wanted`, or ends in it where only that much is known.
pub fn prints(expected: &Expected, wanted: &str, actual: &str) -> bool {
    // Empty lines at the end do not count. MARS adds one.
    let [wanted, actual] = [wanted, actual].map(|output| output.trim_end_matches(['\r', '\n']));
    match expected {
        Expected::EndsWith(_) if wanted.is_empty() => true,
        Expected::EndsWith(_) => without_result(actual).is_some_and(|(_, result)| result.to_string() == wanted),
        _ => actual.lines().eq(wanted.lines()),
    }
}
