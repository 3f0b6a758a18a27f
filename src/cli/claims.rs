//! `semrun hunt --rules`.

use std::io::Write;
use std::path::Path;
use std::sync::atomic::Ordering;

use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::machine::{Limits, Silent};
use crate::runner::{self, Supervisor};
use crate::source::text::{counted, grouped, printable};

const DEFAULT_CASES: u64 = 1_000_000;

pub fn main(path: &Path, cases: Option<u64>, seed: u64, terminal: Terminal) -> Result<Exit, Failure> {
    let (file, _) = runner::load_rules(terminal.sources(), path)?;
    if file.claims().next().is_none() {
        return Err(Failure::Usage(format!(
            "{} has no claim: that is a rule with a double bar, `====`",
            path.display()
        )));
    }
    runner::catch_signals();
    let (supervisor, mut stdout, mut exit) = (Supervisor::new(Limits::default()), terminal.stdout(), Exit::Success);
    for name in file.claims() {
        let tested = file.test_claim(name, cases.unwrap_or(DEFAULT_CASES), seed, &supervisor.watching(&mut Silent));
        let mut cases = format!("{}, of which {} met the premises", counted(tested.cases, "case"), grouped(tested.met));
        if tested.undecided > 0 {
            cases += &format!(" and {} could not be decided", grouped(tested.undecided));
        }
        let report = match tested.counterexample {
            Some(found) => {
                exit = Exit::Error;
                let values: String = found.values.iter().map(|(name, value)| format!("  {name} = {value}\n")).collect();
                format!(
                    "{name} is false. Its premises hold with\n{values}but not `{}`. That took {cases}.",
                    found.conclusion
                )
            }
            None => format!("{name}: no counterexample in {cases}"),
        };
        writeln!(stdout, "{}", printable(&report)).and_then(|()| stdout.flush())?;
        if runner::interrupt_flag().load(Ordering::Relaxed) {
            return Ok(if exit == Exit::Error { exit } else { Exit::Interrupted });
        }
    }
    Ok(exit)
}
