//! `semrun test`: runs a suite of programs, and holds each to its golden files or its `//test` line.

mod case;
mod compiled;
mod coverage;
mod diff;
mod directive;
mod error;
mod files;
mod judge;
pub mod report;
mod run;
mod suite;
mod verdict;

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use rayon::iter::{ParallelBridge, ParallelIterator};

pub use case::{Settings, TestOptions};
pub use coverage::Coverage;
pub use error::TestError;
pub use files::files_of;
pub use judge::Tested;
pub use suite::{Entry, Selection, Shard, find, orphans, programs};
pub use verdict::Verdict;

use crate::source::host;

/// What a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Runs the tests on `jobs` threads, or on all cores. `finished` hears of each as it ends, and `report` gets them in
/// the suite's order. An error of `report` leaves the rest unrun.
pub fn run(
    suite: &[Entry],
    settings: &Settings<'_>,
    jobs: Option<usize>,
    mut finished: impl FnMut(&Tested),
    mut report: impl FnMut(Tested) -> io::Result<()>,
) -> io::Result<()> {
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let threads = host::max_test_threads(jobs.min(suite.len()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    let pool = pool.build().map_err(io::Error::other)?;
    let is_abandoned = AtomicBool::new(false);
    let goes_on = || !is_abandoned.load(Ordering::Relaxed);
    let (sender, results) = mpsc::channel();
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            let tests = suite.iter().enumerate().take_while(|_| goes_on()).par_bridge();
            tests
                .for_each_with(sender, |sender, (index, entry)| _ = sender.send((index, judge::test(entry, settings))));
        });
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (index, tested) in results {
            finished(&tested);
            early.insert(index, tested);
            while let Some(tested) = early.remove(&next) {
                report(tested).inspect_err(|_| is_abandoned.store(true, Ordering::Relaxed))?;
                next += 1;
            }
        }
        Ok(())
    })
}
