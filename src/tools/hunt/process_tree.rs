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

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid};

    pub struct ProcessTree {
        root: Child,
    }

    impl ProcessTree {
        pub fn spawn(mut command: Command) -> io::Result<(Self, Option<ChildStdout>, Option<ChildStderr>)> {
            let mut root = command.process_group(0).spawn()?;
            let stdout = root.stdout.take();
            let stderr = root.stderr.take();
            Ok((Self { root }, stdout, stderr))
        }

        /// The root is not reaped, so until `end` its number cannot pass to another process or group.
        pub fn has_root_exited(&mut self) -> io::Result<bool> {
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            Ok(waitid(WaitId::Pid(Pid::from_child(&self.root)), options)?.is_some())
        }

        /// Kills whatever still runs, and gives the root's status.
        pub fn end(mut self) -> io::Result<ExitStatus> {
            let root = Pid::from_child(&self.root);
            let mut members = vec![root];
            let mut next = 0;
            while let Some(&parent) = members.get(next) {
                members.extend(children(parent));
                next += 1;
            }
            // These fail only for what has ended already.
            let _ = kill_process_group(root, Signal::KILL);
            for member in members {
                let _ = kill_process(member, Signal::KILL);
            }
            self.root.wait()
        }
    }

    fn children(parent: Pid) -> Vec<Pid> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", parent.as_raw_nonzero())).into_iter().flatten();
        let lists = threads.flatten().filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
        lists.collect::<String>().split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?)).collect()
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
