//! The user's command, run on one program at a time in a scratch folder.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{self, MAIN_SEPARATOR, Path};
use std::process::Stdio;
use std::time::Duration;

use super::process::{self, ProcessOutput};

/// Where the program's path goes.
const PLACEHOLDER: &str = "{}";

pub struct Command {
    program: OsString,
    arguments: Vec<OsString>,
    file_name: String,
    timeout: Duration,
}

impl Command {
    /// The command will run in another folder, so its words that name files here become absolute.
    pub fn new(program: &OsStr, arguments: &[OsString], extension: &str, timeout: Duration) -> io::Result<Self> {
        let is_path = Path::new(program).components().count() > 1;
        let program = if is_path { path::absolute(program)?.into() } else { program.to_owned() };
        let mut arguments =
            arguments.iter().map(|argument| absolute_if_it_exists(argument)).collect::<io::Result<Vec<_>>>()?;
        if !arguments.iter().any(|argument| argument.to_str().is_some_and(|text| text.contains(PLACEHOLDER))) {
            arguments.push(PLACEHOLDER.into());
        }
        // The name is ours, not that of a file of --from, since it may be pasted into a script: sh -c 'cc {}'.
        Ok(Self { program, arguments, file_name: format!("program.{extension}"), timeout })
    }

    pub fn run(&mut self, text: &str, max_stdout: usize) -> io::Result<ProcessOutput> {
        let no_folder = |cause| io::Error::other(format!("no scratch folder can be made: {cause}"));
        // A new folder each time, or a compiler that fails would run the a.out of the program before.
        let scratch = scratch_folder().map_err(no_folder)?;
        let folder = path::absolute(scratch.path())?;
        let path = folder.join(&self.file_name);
        std::fs::write(&path, text).map_err(no_folder)?;
        let mut command = std::process::Command::new(&self.program);
        command.args(self.arguments.iter().map(|argument| with_path(argument, &path)));
        command.current_dir(&folder).env("PWD", &folder).stdin(Stdio::null());
        let mut output = process::run(command, self.timeout, max_stdout)?;
        // The folder is gone by the time anyone reads this.
        output.stderr = output.stderr.replace(&format!("{}{MAIN_SEPARATOR}", folder.display()), "");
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

/// A folder must be written as a path, such as `./test`: a bare `test` is more likely a subcommand.
fn absolute_if_it_exists(argument: &OsStr) -> io::Result<OsString> {
    let path = Path::new(argument);
    let is_written_as_path = argument.to_string_lossy().contains(['.', '/', MAIN_SEPARATOR]);
    if path.is_relative() && (path.is_file() || path.is_dir() && is_written_as_path) {
        Ok(path::absolute(path)?.into())
    } else {
        Ok(argument.to_owned())
    }
}

fn with_path(argument: &OsStr, path: &Path) -> OsString {
    match argument.to_str() {
        Some(text) => text.split(PLACEHOLDER).map(OsStr::new).collect::<Vec<_>>().join(path.as_os_str()),
        None => argument.to_owned(),
    }
}

/// On a course's shared machine, other students must not read what a compiler leaves there.
fn scratch_folder() -> io::Result<tempfile::TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("semrun-hunt-").tempdir()
}
