//! The user's command, run on one program at a time.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{self, MAIN_SEPARATOR, Path};
use std::process::Stdio;
use std::time::Duration;

use tempfile::TempDir;

use super::arguments::{self, UserFile};
use super::process::{self, ProcessOutput};

/// Where the program's path goes.
const PLACEHOLDER: &str = "{}";

/// Where a command runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folder {
    /// A new one for each program, or a compiler that fails would run the a.out of the program before. Without `{}`
    /// the program's path is the last argument.
    Scratch,
    /// The user's, where `java V2VM` finds its classes. Without `{}` the program comes on stdin.
    Current,
}

pub struct Command {
    program: OsString,
    arguments: Vec<OsString>,
    folder: Folder,
    user_files: Vec<UserFile>,
    file_name: String,
    timeout: Duration,
}

impl Command {
    pub fn new(words: &[OsString], folder: Folder, extension: &str, timeout: Duration) -> io::Result<Self> {
        let is_path = Path::new(&words[0]).components().count() > 1;
        let mut command = Self {
            program: if is_path { path::absolute(&words[0])?.into() } else { words[0].clone() },
            arguments: words[1..].to_vec(),
            folder,
            user_files: Vec::new(),
            // The name is ours, not that of a file of --from, since it may be pasted into a script: sh -c 'cc {}'.
            file_name: format!("program.{extension}"),
            timeout,
        };
        if folder == Folder::Scratch {
            command.user_files = arguments::make_absolute(&mut command.arguments)?;
            if !command.has_placeholder() {
                command.arguments.push(PLACEHOLDER.into());
            }
        }
        Ok(command)
    }

    fn has_placeholder(&self) -> bool {
        self.arguments.iter().any(|argument| argument.to_str().is_some_and(|text| text.contains(PLACEHOLDER)))
    }

    pub fn run(&mut self, text: &str, max_stdout: usize) -> io::Result<ProcessOutput> {
        let output = self.run_in(&scratch_folder()?, text, max_stdout);
        let changed: Vec<UserFile> = self.user_files.extract_if(.., |file| file.has_changed()).collect();
        if changed.is_empty() {
            return output;
        }
        // Either the command has written to these files, or the user has rebuilt them meanwhile. A run with their
        // bare names tells which: only outputs then appear in the scratch folder.
        for file in &changed {
            self.arguments[file.argument] = file.name().to_owned();
        }
        let scratch = scratch_folder()?;
        let trial = self.run_in(&scratch, text, max_stdout);
        for file in changed {
            if trial.is_err() || !file.path.exists() || scratch.path().join(file.name()).exists() {
                let failed = |cause| io::Error::other(format!("it has overwritten {}: {cause}", file.path.display()));
                file.restore().map_err(failed)?;
            } else {
                self.arguments[file.argument] = file.path.clone().into();
                self.user_files.extend(UserFile::read(file.argument, file.path));
            }
        }
        trial?;
        self.run_in(&scratch_folder()?, text, max_stdout)
    }

    fn run_in(&self, scratch: &TempDir, text: &str, max_stdout: usize) -> io::Result<ProcessOutput> {
        let scratch = path::absolute(scratch.path())?;
        let path = scratch.join(&self.file_name);
        std::fs::write(&path, text).map_err(no_scratch_folder)?;
        let mut command = std::process::Command::new(&self.program);
        command.args(self.arguments.iter().map(|argument| with_path(argument, &path)));
        command.stdin(if self.has_placeholder() { Stdio::null() } else { File::open(&path)?.into() });
        if self.folder == Folder::Scratch {
            command.current_dir(&scratch).env("PWD", &scratch);
        }
        let mut output = process::run(command, self.timeout, max_stdout)?;
        // The folder is gone by the time anyone reads this.
        output.stderr = output.stderr.replace(&format!("{}{MAIN_SEPARATOR}", scratch.display()), "");
        Ok(output)
    }
}

/// Says that the command's program could not be started, and what most likely helps.
pub fn why_not_run(program: &OsStr, cause: &io::Error) -> String {
    let program = Path::new(program);
    let name = program.display();
    let hint = match cause.kind() {
        io::ErrorKind::Other => String::new(),
        io::ErrorKind::NotFound if program.is_file() && program.components().count() == 1 => {
            format!("; for the file in this folder, write ./{name}")
        }
        io::ErrorKind::NotFound if program.is_file() => "; its #! line names a program that is missing".to_owned(),
        io::ErrorKind::NotFound if name.to_string().contains(' ') => {
            "; no shell is used, so give each word as an argument of its own".to_owned()
        }
        io::ErrorKind::PermissionDenied if program.is_file() => format!("; try chmod +x {name}"),
        _ if program.is_file() => "; a script needs a first line such as #!/bin/sh".to_owned(),
        _ => String::new(),
    };
    format!("cannot run {name}: {cause}{hint}")
}

fn with_path(argument: &OsStr, path: &Path) -> OsString {
    match argument.to_str() {
        Some(text) => text.split(PLACEHOLDER).map(OsStr::new).collect::<Vec<_>>().join(path.as_os_str()),
        None => argument.to_owned(),
    }
}

/// On a course's shared machine, other students must not read what a compiler leaves there.
fn scratch_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("semrun-hunt-").tempdir().map_err(no_scratch_folder)
}

fn no_scratch_folder(cause: io::Error) -> io::Error {
    io::Error::other(format!("no scratch folder can be made: {cause}"))
}
