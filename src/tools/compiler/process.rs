//! Runs a process for a bounded time, and keeps a bounded part of its output.

use std::fmt;
use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGABRT, SIGFPE, SIGILL, SIGSEGV};
use signal_hook::low_level::signal_name;

use super::process_tree::ProcessTree;
use crate::runner::interrupt_flag;
use crate::source::BoundedBuffer;
use crate::tools::r#gen::Status;

const MAX_STDERR: usize = 64 << 10;

/// The longest time between two looks at the process, the clock and Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// How long to wait for the end of output, which a daemon that the command started may hold open for ever.
const MAX_DRAIN_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct ProcessOutput {
    pub stdout: String,
    pub stderr: String,
    pub end: ProcessEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessEnd {
    By(Status),
    TimedOut(Duration),
    TooMuchOutput,
}

impl ProcessEnd {
    pub fn is_success(self) -> bool {
        self == Self::By(Status::Exit(0))
    }

    /// A failure that is no crash. A shell passes a signal on as 128 plus its number.
    pub fn is_refusal(self) -> bool {
        matches!(self, Self::By(Status::Exit(code @ (-1 | 1..))) if signal_name(code - 128).is_none())
    }
}

impl fmt::Display for ProcessEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::By(Status::Exit(code @ ..-1)) => write!(f, "crashes with the code {code:#X}"),
            Self::By(Status::Exit(code)) => match code.checked_sub(128).and_then(signal_name) {
                Some(signal) => write!(f, "exits with {code}, as a shell does for {signal}"),
                None => write!(f, "exits with {code}"),
            },
            Self::By(Status::Signal(signal)) => match signal_name(signal) {
                Some(name) => write!(f, "dies of {name}"),
                None => write!(f, "dies of signal {signal}"),
            },
            Self::TimedOut(timeout) => write!(f, "is still running after {} s (--timeout)", timeout.as_secs_f64()),
            Self::TooMuchOutput => f.write_str("is stopped for printing too much"),
        }
    }
}

pub fn run(mut command: Command, timeout: Duration, max_stdout: usize) -> io::Result<ProcessOutput> {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut tree, stdout, stderr) = ProcessTree::spawn(command)?;
    let (sender, pieces) = sync_channel(16);
    forward(stdout, STDOUT, sender.clone());
    forward(stderr, STDERR, sender);
    let mut streams = OutputStreams { pieces, kept: [max_stdout, MAX_STDERR].map(BoundedBuffer::new) };

    let stopped = wait(&mut tree, &mut streams, timeout);
    let status = tree.end()?;
    let end = stopped?.unwrap_or(ProcessEnd::By(status_of(status)));
    let ended = Instant::now();
    while ended.elapsed() < MAX_DRAIN_TIME && streams.receive() {}
    let [stdout, stderr] = streams.kept.map(|kept| String::from_utf8_lossy(kept.bytes()).into_owned());
    Ok(ProcessOutput { stdout, stderr, end })
}

/// Waits for the process to exit, or says why it must be stopped.
fn wait(tree: &mut ProcessTree, streams: &mut OutputStreams, timeout: Duration) -> io::Result<Option<ProcessEnd>> {
    let started = Instant::now();
    while !tree.has_root_exited()? {
        if interrupt_flag().load(Ordering::Relaxed) {
            return Err(io::ErrorKind::Interrupted.into());
        } else if started.elapsed() >= timeout {
            return Ok(Some(ProcessEnd::TimedOut(timeout)));
        } else if streams.kept[STDOUT].dropped() > 0 {
            return Ok(Some(ProcessEnd::TooMuchOutput));
        } else if !streams.receive() {
            // A process exits a moment after its streams close.
            std::thread::sleep(POLL_INTERVAL.min(started.elapsed() / 50));
        }
    }
    Ok(None)
}

const STDOUT: usize = 0;
const STDERR: usize = 1;

/// Both streams, each read by a thread of its own so that the process never waits to write.
struct OutputStreams {
    pieces: Receiver<(usize, Vec<u8>)>,
    kept: [BoundedBuffer; 2],
}

impl OutputStreams {
    /// Takes in one piece if it comes in time, and says whether more may come.
    fn receive(&mut self) -> bool {
        match self.pieces.recv_timeout(POLL_INTERVAL) {
            Ok((stream, piece)) => {
                self.kept[stream].push(&piece);
                true
            }
            Err(why) => why == RecvTimeoutError::Timeout,
        }
    }
}

fn forward(pipe: Option<impl Read + Send + 'static>, stream: usize, sender: SyncSender<(usize, Vec<u8>)>) {
    let Some(mut pipe) = pipe else { return };
    std::thread::spawn(move || {
        let mut buffer = [0; 16 << 10];
        loop {
            match pipe.read(&mut buffer) {
                Ok(length @ 1..) if sender.send((stream, buffer[..length].to_vec())).is_ok() => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    });
}

fn status_of(status: ExitStatus) -> Status {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Status::Signal(signal);
    }
    let code = status.code().unwrap_or(-1);
    windows_crash(code).map_or(Status::Exit(code), Status::Signal)
}

/// Windows has no signals. A process that crashes there exits with the code of its exception.
fn windows_crash(code: i32) -> Option<i32> {
    match code.cast_unsigned() {
        // An access violation, or a stack overflow.
        0xC000_0005 | 0xC000_00FD => Some(SIGSEGV),
        // A division by zero, or one that overflows.
        0xC000_0094 | 0xC000_0095 => Some(SIGFPE),
        // `abort`, in the present C library and in the older one.
        0xC000_0409 | 0x4000_0015 => Some(SIGABRT),
        // An illegal or a privileged instruction.
        0xC000_001D | 0xC000_0096 => Some(SIGILL),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_on_windows_counts_as_its_signal() {
        // As `%ERRORLEVEL%` shows them.
        assert_eq!([-1073741819, -1073741676, -1073740791].map(windows_crash), [SIGSEGV, SIGFPE, SIGABRT].map(Some));
        assert!((-1..=255).all(|code| windows_crash(code).is_none()));
    }
}
