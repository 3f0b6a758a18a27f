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
    use std::sync::{Mutex, PoisonError};

    use rustix::process::{
        Pid, Signal, WaitId, WaitIdOptions, WaitOptions, getpid, kill_process, kill_process_group, waitid, waitpid,
    };

    /// Asks whether a child has exited, without waiting for it or reaping it.
    const PEEK: WaitIdOptions = WaitIdOptions::EXITED.union(WaitIdOptions::NOHANG).union(WaitIdOptions::NOWAIT);

    /// Each process of a tree inherits this variable, whose value tells the trees apart.
    const MARK: &str = "SEMRUN_COMMAND";

    static CHILDREN: Mutex<Children> = Mutex::new(Children { started: 0, running: Vec::new(), others: Vec::new() });

    struct Children {
        started: u64,
        /// The root and the mark of each tree that has not ended.
        running: Vec<(Pid, u64)>,
        /// Those that semrun had before, such as the `tee` of `semrun hunt … > >(tee log)`.
        others: Vec<Pid>,
    }

    impl Children {
        fn is_orphan(&self, child: Pid) -> bool {
            if self.others.contains(&child) || self.running.iter().any(|&(root, _)| root == child) {
                return false;
            }
            let environment = std::fs::read(format!("/proc/{}/environ", child.as_raw_nonzero())).unwrap_or_default();
            let has =
                |mark: u64| environment.split(|&byte| byte == 0).any(|it| it == format!("{MARK}={mark}").as_bytes());
            !self.running.iter().any(|&(_, mark)| has(mark))
        }
    }

    pub struct ProcessTree {
        root: Child,
    }

    impl ProcessTree {
        pub fn spawn(mut command: Command) -> io::Result<(Self, Option<ChildStdout>, Option<ChildStderr>)> {
            let mut children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
            if children.started == 0 {
                // A process whose parent ends then becomes a child of semrun, where `end` finds it.
                #[cfg(target_os = "linux")]
                let _ = rustix::process::set_child_subreaper(Some(getpid()));
                children.others = own_children();
            }
            children.started += 1;
            let mark = children.started;
            let mut root = command.env(MARK, mark.to_string()).process_group(0).spawn()?;
            children.running.push((Pid::from_child(&root), mark));
            let stdout = root.stdout.take();
            let stderr = root.stderr.take();
            Ok((Self { root }, stdout, stderr))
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
            let mut children = CHILDREN.lock().unwrap_or_else(PoisonError::into_inner);
            children.running.retain(|&(root, _)| root != Pid::from_child(&self.root));
            // Each round kills the orphans of the round before.
            loop {
                let mut orphans = own_children();
                orphans.retain(|&child| children.is_orphan(child) && kill_process(child, Signal::KILL).is_ok());
                if orphans.is_empty() {
                    return status;
                }
                for orphan in orphans {
                    let _ = waitpid(Some(orphan), WaitOptions::empty());
                }
            }
        }
    }

    /// Those of the first thread, which inherits the orphans. Only Linux tells which they are.
    fn own_children() -> Vec<Pid> {
        let listed = std::fs::read_to_string(format!("/proc/self/task/{}/children", getpid().as_raw_nonzero()));
        listed.unwrap_or_default().split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?)).collect()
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
