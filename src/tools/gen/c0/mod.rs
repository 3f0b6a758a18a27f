//! Random programs of L1 to L4, and the ways to make one smaller.
//!
//! `write` makes text with every parenthesis in it, `print` lays a parsed program out, and `shrink` proposes edits.

mod invalid;
mod print;
mod shrink;
pub mod tree;
mod write;

use crate::lang::c0::syntax::Level;
use crate::machine::ErrorKind;
use crate::tools::r#gen::behaviour::Behaviour;
use crate::tools::r#gen::edit::Edit;
use crate::tools::r#gen::generator::{Draft, ExpectedExit, ExpectedStderr, Generator, Status};
use crate::tools::r#gen::random::Random;
use tree::Tree;

/// The generator of one level.
pub struct C0Generator {
    name: &'static str,
    level: Level,
}

pub static L1: C0Generator = C0Generator { name: "l1", level: Level::L1 };
pub static L2: C0Generator = C0Generator { name: "l2", level: Level::L2 };
pub static L3: C0Generator = C0Generator { name: "l3", level: Level::L3 };
pub static L4: C0Generator = C0Generator { name: "l4", level: Level::L4 };

impl Generator for C0Generator {
    fn name(&self) -> &'static str {
        self.name
    }

    fn draft(&self, random: &mut Random, size: usize) -> Draft {
        write::program(random, self.level, size)
    }

    fn static_rules(&self) -> Vec<&'static str> {
        invalid::rules(self.level)
    }

    fn break_rule(&self, rule: &str, text: &str, random: &mut Random) -> Option<String> {
        invalid::break_rule(rule, text, self.name, random)
    }

    fn reformat(&self, text: &str) -> Option<String> {
        Some(print::program(&Tree::parse(text, self.level)?))
    }

    fn with_expectation(&self, text: &str, behaviour: &Behaviour) -> Option<String> {
        let expectation = match behaviour.error {
            _ if behaviour.rejection.is_some() => "error",
            None => &format!("return {}", behaviour.stdout.trim_end()),
            Some(ErrorKind::Arith) => "div-by-zero",
            Some(ErrorKind::Mem) => "memerror",
            Some(kind) => kind.name(),
        };
        let after_old_line = text.strip_prefix("//test").and_then(|rest| rest.split_once('\n'));
        Some(format!("//test {expectation}\n{}", after_old_line.map_or(text, |(_, rest)| rest)))
    }

    fn error_kinds(&self) -> &'static [ErrorKind] {
        &[ErrorKind::Arith, ErrorKind::Abort, ErrorKind::Mem]
    }

    fn expected_exits(&self, kind: ErrorKind, stdout: &str) -> Vec<ExpectedExit> {
        let exit = |status, stderr| ExpectedExit { stdout: stdout.to_owned(), status, stderr };
        let statuses = signals(kind).iter().flat_map(|&signal| [Status::Signal(signal), Status::Exit(128 + signal)]);
        // That is how `abort` ends a process under Windows's older C library.
        let statuses = statuses.chain((cfg!(windows) && kind == ErrorKind::Abort).then_some(Status::Exit(3)));
        // A compiler that fails exits with 1 too, but it says something else.
        let as_semrun =
            [ExpectedStderr::With(self.error_name(kind)), ExpectedStderr::Empty].map(|it| exit(Status::Exit(1), it));
        statuses.map(|status| exit(status, ExpectedStderr::Anything)).chain(as_semrun).collect()
    }

    fn error_name(&self, kind: ErrorKind) -> String {
        format!("exception({})", kind.name())
    }

    fn edits(&self, text: &str, pass: usize) -> Option<Vec<Edit>> {
        Some(shrink::PASSES.get(pass)?(&Tree::parse(text, self.level)?, self.name))
    }

    fn weight(&self, text: &str) -> Option<usize> {
        Some(shrink::weight(&Tree::parse(text, self.level)?))
    }
}

/// The signals by which compiled programs show an exception. For memory the course has one, and cc0 another.
pub fn signals(kind: ErrorKind) -> &'static [i32] {
    use signal_hook::consts::signal;
    match kind {
        ErrorKind::Arith => &[signal::SIGFPE],
        ErrorKind::Abort => &[signal::SIGABRT],
        #[cfg(unix)]
        ErrorKind::Mem => &[signal::SIGUSR2, signal::SIGSEGV],
        #[cfg(not(unix))]
        ErrorKind::Mem => &[signal::SIGSEGV],
        _ => &[],
    }
}
