//! vapor.jar's command line. clap cannot read it: long options have one dash, and scripts see its exit codes.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::lang::vapor_common::state::{JAR_DEPTH, JAR_HEAP_BYTES};
use crate::source::text::parse_size;

pub const HELP: &str = "\
Usage: semrun vapor-jar run [OPTIONS] FILE
       semrun vapor-jar parse [-mips] [-allow-debug-print] FILE

Takes the place of `java -jar vapor.jar`.

Options:
  -mips                               The program is Vapor-M
  -allow-debug-print                  Accept the built-in DebugPrint
  -stats                              Count the instructions, and print the table on stderr
  -no-stack-trace-on-explicit-error   Print only the text of an Error
  -max-stack=N                        Allow N activations [default: 128]
  -max-heap=SIZE                      Allow this much live heap, such as 16b, 32k or 4m [default: 1m]
  -max-steps=N                        Stop a run that needs more than N steps
  -timeout=SECONDS                    Stop a run that takes longer

Exit codes:
  0 the program ran, even into an Error or a fault   1 it could not be run   2 it was rejected
  5 it reached -max-steps or -timeout

Examples:
  semrun vapor-jar run prog.vapor
  semrun vapor-jar run -mips -max-stack=1000 prog.vaporm
  semrun vapor-jar run -max-steps=100000000 -timeout=10 prog.vapor
";

pub enum Request {
    Help,
    Load(Arguments),
}

#[derive(Debug, Default)]
pub struct Arguments {
    /// `run`, and not only `parse`.
    pub runs: bool,
    pub file: PathBuf,
    pub is_mips: bool,
    pub allows_debug_print: bool,
    pub shows_stats: bool,
    pub hides_trace: bool,
    pub max_stack: usize,
    pub max_heap: usize,
    pub max_steps: Option<u64>,
    pub timeout: Option<Duration>,
}

/// A wrong command line, in vapor.jar's words.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum UsageError {
    #[error("Unrecognized sub-command \"{0}\"")]
    Command(String),
    #[error("Unrecognized option \"{0}\".{SEE_HELP}")]
    Option(String),
    #[error("Duplicate use of option \"{0}\".{SEE_HELP}")]
    Duplicate(String),
    #[error("Option \"{option}\" expects {expected}.{SEE_HELP}")]
    Value { option: String, expected: String },
    #[error("Expecting a path to a Vapor program file.{SEE_HELP}")]
    NoFile,
    #[error("Found too many non-option arguments: {0}{SEE_HELP}")]
    Files(String),
}

const SEE_HELP: &str = "\nRun \"vapor help\" for more information.";

pub fn parse(words: &[OsString]) -> Result<Request, UsageError> {
    let Some((command, rest)) = words.split_first() else { return Ok(Request::Help) };
    let runs = match &*command.to_string_lossy() {
        "help" | "--help" | "-h" => return Ok(Request::Help),
        "run" => true,
        "parse" => false,
        other => return Err(UsageError::Command(other.into())),
    };
    let mut arguments = Arguments { runs, max_stack: JAR_DEPTH, max_heap: JAR_HEAP_BYTES, ..Arguments::default() };
    arguments.read(rest)?;
    Ok(Request::Load(arguments))
}

impl Arguments {
    fn read(&mut self, words: &[OsString]) -> Result<(), UsageError> {
        let mut files = Vec::new();
        let mut seen = Vec::new();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let mut text = word.to_string_lossy();
            // The two limits are also taken as semrun's other commands spell them.
            if let Some(name @ ("--max-steps" | "--timeout")) = text.split('=').next() {
                let value = if name == text { words.next().map(|value| format!("={}", value.display())) } else { None };
                text = format!("{}{}", &text[1..], value.unwrap_or_default()).into();
            }
            let (name, value) = text.split_once('=').map_or((&*text, None), |(name, value)| (name, Some(value)));
            if text == "--" {
                files.extend(words.by_ref());
            } else if !text.starts_with('-') {
                files.push(word);
            } else if seen.iter().any(|each| each == name) {
                return Err(UsageError::Duplicate(name.into()));
            } else {
                self.set(name, value)?;
                seen.push(name.to_owned());
            }
        }
        match files[..] {
            [] => return Err(UsageError::NoFile),
            [file] => self.file = file.into(),
            _ => {
                let files: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
                return Err(UsageError::Files(files.join(" ")));
            }
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: Option<&str>) -> Result<(), UsageError> {
        let bad = |expected: &str| UsageError::Value { option: name.into(), expected: expected.into() };
        let given = || value.ok_or_else(|| bad(&format!("an argument (\"{name}=...)")));
        let flag = || value.map_or(Ok(true), |_| Err(bad("no argument")));
        match (name, self.runs) {
            ("-mips", _) => self.is_mips = flag()?,
            ("-allow-debug-print", _) => self.allows_debug_print = flag()?,
            ("-stats", true) => self.shows_stats = flag()?,
            ("-no-stack-trace-on-explicit-error", true) => self.hides_trace = flag()?,
            ("-max-stack", true) => {
                let activations = given()?.parse().ok().filter(|&activations| activations > 0);
                self.max_stack = activations.ok_or_else(|| bad("a positive number"))?;
            }
            ("-max-heap", true) => {
                self.max_heap = parse_size(given()?).map_err(|_| bad("a size such as 16b, 32k or 4m"))?;
            }
            ("-max-steps", true) => self.max_steps = Some(given()?.parse().map_err(|_| bad("a number of steps"))?),
            ("-timeout", true) => {
                let seconds = given()?.parse().ok().filter(|&seconds| seconds > 0.0);
                let timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.timeout = Some(timeout.ok_or_else(|| bad("a positive number of seconds"))?);
            }
            _ => return Err(UsageError::Option(name.into())),
        }
        Ok(())
    }
}
