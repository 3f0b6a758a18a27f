//! Past states of a run, in bounded memory: close together around the present, and further apart away from it.

use crate::machine::{Progress, Run};
use crate::source::host;

const MAX_SNAPSHOTS: usize = 512;
/// What all snapshots may take, unless two of the present state take more.
const USUAL_BYTES: usize = 128 << 20;

pub struct Snapshot<'p> {
    pub run: Box<dyn Run<'p> + 'p>,
    /// What the run had read and written.
    pub progress: Progress,
}

/// In the order of their steps. Step 0 needs none, since the program can start again.
#[derive(Default)]
pub struct Snapshots<'p>(Vec<Snapshot<'p>>);

impl<'p> Snapshots<'p> {
    /// The last one with fewer than `steps` steps.
    pub fn before(&self, steps: u64) -> Option<&Snapshot<'p>> {
        self.0[..self.count_before(steps)].last()
    }

    pub fn add(&mut self, run: &dyn Run<'p>, progress: Progress) {
        let (present, bytes) = (run.steps(), run.memory_used());
        let budget = host::max_snapshot_bytes(USUAL_BYTES.max(bytes.saturating_mul(2)));
        if bytes > budget || self.0.get(self.count_before(present)).is_some_and(|next| next.run.steps() == present) {
            return;
        }
        while self.0.len() >= MAX_SNAPSHOTS || self.bytes() + bytes > budget {
            let steps: Vec<u64> = self.0.iter().map(|snapshot| snapshot.run.steps()).collect();
            self.0.remove(least_missed(&steps, present));
        }
        self.0.insert(self.count_before(present), Snapshot { run: run.snapshot(), progress });
    }

    fn count_before(&self, steps: u64) -> usize {
        self.0.partition_point(|snapshot| snapshot.run.steps() < steps)
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|snapshot| snapshot.run.memory_used()).sum()
    }
}

/// The index of the step whose loss leaves the smallest gap for its distance from the present.
fn least_missed(steps: &[u64], present: u64) -> usize {
    let loss = |index: usize| {
        let previous = index.checked_sub(1).map_or(0, |previous| steps[previous]);
        let next = steps.get(index + 1).copied().unwrap_or(steps[index].max(present));
        (next - previous) as f64 / (steps[index].abs_diff(present) + 1) as f64
    };
    (0..steps.len()).min_by(|&a, &b| loss(a).total_cmp(&loss(b))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn going_back_replays_a_small_share_of_the_distance() {
        let (mut steps, end) = (Vec::new(), 20_000);
        for present in 1..=end {
            if steps.len() == 128 {
                steps.remove(least_missed(&steps, present));
            }
            steps.push(present);
        }
        steps.insert(0, 0);
        for pair in steps.windows(2) {
            assert!(pair[1] - pair[0] <= 1 + (end - pair[0]) / 6, "{pair:?}");
        }
    }
}
