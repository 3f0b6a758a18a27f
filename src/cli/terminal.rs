//! The process's own streams: colour, width and buffering.

use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Write};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;

use crate::render::Screen;
use crate::runner::Streams;
use crate::source::{Diagnostic, Sources};

pub const BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    color: ColorChoice,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Self {
        Self { color }
    }

    /// `auto` goes by the stream, `NO_COLOR`, `CLICOLOR` and `CLICOLOR_FORCE`.
    fn colors(self, stream: impl RawStream) -> bool {
        let choice = match self.color {
            ColorChoice::Auto => AutoStream::choice(&stream),
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
        };
        // Making the stream switches a Windows console to ANSI codes. One that is too old for them gets no colour.
        AutoStream::new(stream, choice).current_choice() == anstream::ColorChoice::AlwaysAnsi
    }

    /// What programs and rule files are read through.
    pub fn sources(self) -> Sources {
        Sources::default()
    }

    /// What stdout can show. `COLUMNS` sets the width of a pipe too.
    pub fn screen(self) -> Screen {
        let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
        let width = asked.or_else(measured).unwrap_or(Screen::PLAIN.width);
        Screen { color: self.colors(io::stdout()), width, is_terminal: io::stdout().is_terminal() }
    }

    /// The command goes on even if stderr is closed.
    pub fn warn(self, warnings: &[Diagnostic], sources: &Sources) {
        if !warnings.is_empty() {
            let _ = self.streams(None).report(warnings, sources);
        }
    }

    /// A person sees each line at once; anything else gets large blocks. The caller flushes.
    pub fn stdout(self) -> Box<dyn Write> {
        let stdout = io::stdout();
        if stdout.is_terminal() { Box::new(stdout) } else { Box::new(BufWriter::with_capacity(BUFFER_BYTES, stdout)) }
    }

    /// A read from stdin gives up at Ctrl-C, and after `timeout` from now.
    pub fn streams(self, timeout: Option<Duration>) -> Streams<'static> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Streams {
            stdin: Box::new(BufReader::new(InterruptibleStdin { deadline })),
            stdout: self.stdout(),
            stderr: Box::new(io::stderr()),
            colors_stderr: self.colors(io::stderr()),
        }
    }
}

struct InterruptibleStdin {
    deadline: Option<Instant>,
}

impl Read for InterruptibleStdin {
    /// Waits in short polls, since the system restarts a plain read after Ctrl-C.
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        use crate::runner::interrupt_flag;
        let (stdin, moment) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: 50_000_000 });
        while let Ok(0) | Err(rustix::io::Errno::INTR) = poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&moment))
        {
            let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline + GRACE);
            if is_late || interrupt_flag().load(std::sync::atomic::Ordering::Relaxed) {
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
        Ok(rustix::io::read(&stdin, buffer)?)
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.deadline {
            Some(deadline) => read_before(deadline + GRACE, io::stdin(), buffer),
            None => io::stdin().read(buffer),
        }
    }
}

/// Where there is no `poll`, a thread does the waiting. It is left behind at the deadline, which ends the run.
#[cfg(any(not(unix), test))]
fn read_before(deadline: Instant, mut reader: impl Read + Send + 'static, buffer: &mut [u8]) -> io::Result<usize> {
    let (sender, receiver) = std::sync::mpsc::channel();
    let mut bytes = vec![0; buffer.len()];
    std::thread::Builder::new().spawn(move || {
        let count = reader.read(&mut bytes);
        let _ = sender.send((count, bytes));
    })?;
    let received = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    let (count, bytes) = received.map_err(|_| io::ErrorKind::TimedOut)?;
    buffer.copy_from_slice(&bytes);
    count
}

/// The run's own clock starts a moment after the streams are made, and must have run out too.
const GRACE: Duration = Duration::from_millis(50);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_without_poll_gives_its_bytes_or_times_out() {
        let (reader, mut writer) = io::pipe().unwrap();
        let mut buffer = [0; 8];
        writer.write_all(b"abc").unwrap();
        let later = Instant::now() + Duration::from_secs(600);
        assert_eq!(read_before(later, reader.try_clone().unwrap(), &mut buffer).unwrap(), 3);
        assert_eq!(&buffer[..3], b"abc");
        let error = read_before(Instant::now(), reader, &mut buffer).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::TimedOut);
    }
}
