//! A process and all that it starts, which are ended together.

#[cfg(unix)]
pub use unix::ProcessTree;
#[cfg(windows)]
pub use windows::ProcessTree;

/// process-wrap is not used here. It would end only the process group, which `timeout` and `setsid` leave.
#[cfg(unix)]
mod unix {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus};

    use rustix::process::{
        Pid, Signal, WaitId, WaitIdOptions, WaitOptions, getpid, kill_process, kill_process_group, waitid, waitpid,
    };

    /// Asks whether a child has exited, without waiting for it or reaping it.
    const PEEK: WaitIdOptions = WaitIdOptions::EXITED.union(WaitIdOptions::NOHANG).union(WaitIdOptions::NOWAIT);

    pub struct ProcessTree {
        root: Child,
        /// Children that semrun had before, such as the `tee` of `semrun hunt … > >(tee log)`.
        others: Vec<Pid>,
    }

    impl ProcessTree {
        pub fn spawn(mut command: Command) -> io::Result<(Self, Option<ChildStdout>, Option<ChildStderr>)> {
            // A process whose parent ends then becomes a child of semrun, where `end` finds it.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::set_child_subreaper(Some(getpid()));
            let others = own_children();
            let mut root = command.process_group(0).spawn()?;
            let stdout = root.stdout.take();
            let stderr = root.stderr.take();
            Ok((Self { root, others }, stdout, stderr))
        }

        /// The root is not reaped, so until `end` its number cannot pass to another process or group.
        pub fn has_root_exited(&mut self) -> io::Result<bool> {
            Ok(waitid(WaitId::Pid(Pid::from_child(&self.root)), PEEK)?.is_some())
        }

        /// Kills whatever still runs, and gives the root's status.
        pub fn end(mut self) -> io::Result<ExitStatus> {
            // These fail only for what has ended already.
            let _ = kill_process_group(Pid::from_child(&self.root), Signal::KILL);
            let _ = self.root.kill();
            let status = self.root.wait();
            // Each round kills the orphans of the round before.
            loop {
                let mut orphans = own_children();
                orphans.retain(|&child| !self.others.contains(&child) && kill_process(child, Signal::KILL).is_ok());
                if orphans.is_empty() {
                    return status;
                }
                for orphan in orphans {
                    let _ = waitpid(Some(orphan), WaitOptions::empty());
                }
            }
        }
    }

    /// Only Linux tells which they are.
    fn own_children() -> Vec<Pid> {
        if waitid(WaitId::All, PEEK).is_err() {
            return Vec::new();
        }
        let own = getpid().as_raw_nonzero().to_string();
        let child = |entry: std::fs::DirEntry| {
            let id = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            // It reads `id (name) state parent …`, and the name may hold anything.
            let stat = std::fs::read(entry.path().join("stat")).ok()?;
            let stat = String::from_utf8_lossy(&stat);
            let parent = stat.rsplit_once(')')?.1.split_whitespace().nth(1)?;
            if parent == own { Some(id) } else { None }
        };
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
    }
}

#[cfg(windows)]
mod windows {
    use std::io;
    use std::process::{ChildStderr, ChildStdout, Command, ExitStatus};

    use process_wrap::std::{ChildWrapper, CommandWrap, JobObject};

    pub struct ProcessTree {
        job: Box<dyn ChildWrapper>,
    }

    impl ProcessTree {
        pub fn spawn(command: Command) -> io::Result<(Self, Option<ChildStdout>, Option<ChildStderr>)> {
            let mut job = CommandWrap::from(command).wrap(JobObject).spawn()?;
            let stdout = job.stdout().take();
            let stderr = job.stderr().take();
            Ok((Self { job }, stdout, stderr))
        }

        /// The job's own `try_wait` would wait for every process in it.
        pub fn has_root_exited(&mut self) -> io::Result<bool> {
            Ok(self.job.inner_mut().try_wait()?.is_some())
        }

        /// Kills whatever still runs, and gives the root's status.
        pub fn end(mut self) -> io::Result<ExitStatus> {
            self.job.start_kill()?;
            self.job.wait()
        }
    }
}
