//! Shows on stderr how far a long command has come.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::source::text::printable;
use crate::tools::hunt;

/// Where no progress bar can be drawn, the time between two lines of progress.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(5);

/// It is drawn only where stderr is a terminal.
pub fn bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}

/// A bar on a terminal's stderr, and a line now and then in a log.
pub struct Progress {
    bar: ProgressBar,
    last_line: Instant,
}

impl Progress {
    pub fn new(length: u64, template: &str) -> Self {
        let bar = bar(length, template);
        bar.tick();
        Self { bar, last_line: Instant::now() }
    }
}

impl hunt::Progress for Progress {
    fn advance(&mut self, message: String) {
        if self.bar.is_hidden() && self.last_line.elapsed() >= PROGRESS_INTERVAL {
            self.say(&message);
            self.last_line = Instant::now();
        }
        self.bar.set_message(message);
        self.bar.inc(1);
    }

    fn say(&self, line: &str) {
        // The command goes on even if stderr is closed.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{}", printable(line)));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
