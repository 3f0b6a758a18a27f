//! Runs a process for a bounded time, keeps a bounded part of its output, and leaves none of its children behind.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::{ProcessEnd, ProcessOutput};
use crate::runner::interrupt_flag;
use crate::tools::r#gen::Status;

const MAX_STDERR: usize = 64 << 10;

/// The longest time between two looks at the process, the clock and Ctrl-C.
const MAX_NAP: Duration = Duration::from_millis(20);

/// How long to wait for the end of output, which a daemon that the command started may hold open for ever.
const PATIENCE: Duration = Duration::from_secs(1);

pub fn run(mut command: Command, timeout: Duration, most_stdout: usize) -> io::Result<ProcessOutput> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = family::spawn(&mut command)?;
    let mut output = Output::of(&mut child, most_stdout);
    let cut_short = wait(&mut child, &mut output, timeout);
    family::end(&mut child);
    let status = child.wait()?;
    let cut_short = cut_short?;
    let ended = Instant::now();
    while ended.elapsed() < PATIENCE && output.receive(MAX_NAP) {}
    let [stdout, stderr] = output.kept.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ok(ProcessOutput { stdout, stderr, end: cut_short.unwrap_or(ProcessEnd::By(status_of(status))) })
}

/// Waits for the process to exit, or says why it must be stopped.
fn wait(child: &mut Child, output: &mut Output, timeout: Duration) -> io::Result<Option<ProcessEnd>> {
    let started = Instant::now();
    while !family::has_exited(child)? {
        if interrupt_flag().load(Ordering::Relaxed) {
            return Err(io::ErrorKind::Interrupted.into());
        } else if started.elapsed() >= timeout {
            return Ok(Some(ProcessEnd::TimedOut(timeout)));
        } else if output.kept[STDOUT].len() >= output.most[STDOUT] {
            return Ok(Some(ProcessEnd::Flooded));
        } else if !output.receive(MAX_NAP) {
            // A process exits a moment after its streams close.
            std::thread::sleep(MAX_NAP.min(started.elapsed() / 50));
        }
    }
    Ok(None)
}

const STDOUT: usize = 0;
const STDERR: usize = 1;

/// Both streams, each read by a thread of its own so that the process never waits to write.
struct Output {
    pieces: Receiver<(usize, Vec<u8>)>,
    kept: [Vec<u8>; 2],
    most: [usize; 2],
}

impl Output {
    fn of(child: &mut Child, most_stdout: usize) -> Self {
        let (sender, pieces) = sync_channel(16);
        forward(child.stdout.take(), STDOUT, sender.clone());
        forward(child.stderr.take(), STDERR, sender);
        Self { pieces, kept: Default::default(), most: [most_stdout, MAX_STDERR] }
    }

    /// Takes in one piece if it comes in time, and says whether more may come.
    fn receive(&mut self, patience: Duration) -> bool {
        match self.pieces.recv_timeout(patience) {
            Ok((stream, piece)) => {
                let room = self.most[stream] - self.kept[stream].len();
                self.kept[stream].extend(piece.into_iter().take(room));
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
    Status::Exit(status.code().unwrap_or(-1))
}

/// A process and all that it starts.
#[cfg(unix)]
mod family {
    use std::os::unix::process::CommandExt;

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid};

    use super::{Child, Command, io};

    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    /// It is not reaped, so until `end` its number cannot pass to another process or group.
    pub fn has_exited(child: &mut Child) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(child)), options)?.is_some())
    }

    pub fn end(child: &mut Child) {
        let leader = Pid::from_child(child);
        // Some leave the group, as timeout(1) does. Only Linux tells who they are.
        let mut members = vec![leader];
        let mut next = 0;
        while let Some(&parent) = members.get(next) {
            members.extend(children(parent));
            next += 1;
        }
        // These fail only for what has ended already.
        let _ = kill_process_group(leader, Signal::KILL);
        for member in members {
            let _ = kill_process(member, Signal::KILL);
        }
    }

    fn children(parent: Pid) -> Vec<Pid> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", parent.as_raw_nonzero())).into_iter().flatten();
        let lists = threads.flatten().filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
        lists.collect::<String>().split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?)).collect()
    }
}

#[cfg(not(unix))]
mod family {
    use super::{Child, Command, io};

    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub fn has_exited(child: &mut Child) -> io::Result<bool> {
        Ok(child.try_wait()?.is_some())
    }

    pub fn end(child: &mut Child) {
        // It fails only for what has ended already.
        let _ = child.kill();
    }
}
