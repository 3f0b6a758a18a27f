//! Whether a command that runs a program does what the semantics says.

use std::io;

use super::command::Command;
use super::difference::{Fault, Implementation, Symptom};
use super::process::{ProcessEnd, ProcessOutput};
use crate::tools::r#gen::{Behaviour, ExpectedExit, ExpectedStderr, Generator, Status};

/// How much more than the program's output a command may print before it is stopped.
const SPARE_OUTPUT: usize = 1 << 20;

/// A command that runs a program, or compiles it and runs the result.
pub struct Interpreter {
    pub generator: &'static dyn Generator,
    pub command: Command,
}

impl Implementation for Interpreter {
    fn test(&mut self, text: &str, expected: &Behaviour) -> io::Result<Option<Fault>> {
        let output = self.command.run(text, expected.stdout.len() + SPARE_OUTPUT)?;
        Ok(judge(self.generator, expected, output))
    }
}

pub fn judge(generator: &dyn Generator, expected: &Behaviour, output: ProcessOutput) -> Option<Fault> {
    let normal_exit = |stdout: &str| ExpectedExit {
        stdout: stdout.to_owned(),
        status: Status::Exit(0),
        stderr: ExpectedStderr::Anything,
    };
    let ends_as = |exit: &ExpectedExit| output.end == ProcessEnd::By(exit.status) && exit.stderr.admits(&output.stderr);
    let right_exits = match expected.error {
        None => vec![normal_exit(&expected.stdout)],
        Some(kind) => generator.expected_exits(kind, &expected.stdout),
    };
    if right_exits.iter().any(|exit| ends_as(exit) && lines(&output.stdout).eq(lines(&exit.stdout))) {
        return None;
    }

    let kinds = generator.error_kinds();
    let mut possible_exits = kinds.iter().flat_map(|&kind| generator.expected_exits(kind, "")).chain([normal_exit("")]);
    let symptom =
        if possible_exits.any(|exit| ends_as(&exit)) { Symptom::WrongResult } else { Symptom::Process(output.end) };
    let mut ending = output.end.to_string();
    if let Some(name) = kinds.iter().map(|&kind| generator.error_name(kind)).find(|name| output.stderr.contains(name)) {
        ending += &format!(", with {name} on stderr");
    }
    Some(Fault { symptom, stdout: Some(output.stdout), ending, stderr: output.stderr, translation: None })
}

/// Empty lines at the end do not count. MARS adds one.
fn lines(output: &str) -> std::str::Lines<'_> {
    output.trim_end_matches(['\r', '\n']).lines()
}
