//! The user's command, run on one program at a time.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{self, MAIN_SEPARATOR, Path};
use std::process::Stdio;
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use super::arguments::{self, UserFile};
use super::process::{self, ProcessOutput};
use super::scratch::Scratch;

/// Where the program's path goes.
const PROGRAM: &str = "{}";
const HEADER: &str = "{header}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It runs in the scratch folder. Without `{}` the program's path is the last argument.
    TakesProgram,
    /// It runs there after the compiler, whose files come before the user's.
    RunsCompiled,
    /// It runs in the user's folder, where `java V2VM` finds its classes. Without `{}` the program comes on stdin.
    Translates,
}

pub struct Command {
    typed: Vec<OsString>,
    role: Role,
    pub timeout: Duration,
    /// Tests run side by side, but none while a user's file is put back.
    resolved: RwLock<Resolved>,
}

/// The words of a command, with the user's files by their absolute paths.
struct Resolved {
    words: Vec<OsString>,
    user_files: Vec<UserFile>,
}

impl Command {
    pub fn new(typed: &[OsString], role: Role, timeout: Duration) -> io::Result<Self> {
        let mut typed = typed.to_vec();
        if role == Role::TakesProgram && !has_placeholder(&typed) {
            typed.push(PROGRAM.into());
        }
        let mut words = typed.clone();
        if Path::new(&words[0]).components().count() > 1 && !has_placeholder(&words[..1]) {
            words[0] = path::absolute(&words[0])?.into();
        }
        let user_files = if role == Role::Translates { Vec::new() } else { arguments::make_absolute(&mut words[1..])? };
        Ok(Self { typed, role, timeout, resolved: RwLock::new(Resolved { words, user_files }) })
    }

    pub fn names_header(&self) -> bool {
        self.typed.iter().any(|word| word.to_string_lossy().contains(HEADER))
    }

    /// An error other than `Interrupted` says that the command cannot be started, and what most likely helps.
    pub fn run(&self, scratch: &Scratch, max_stdout: usize) -> io::Result<ProcessOutput> {
        self.run_guarded(scratch, max_stdout).map_err(|cause| match cause.kind() {
            io::ErrorKind::Interrupted => cause,
            _ => io::Error::other(why_not_run(&self.typed[0], &cause)),
        })
    }

    fn run_guarded(&self, scratch: &Scratch, max_stdout: usize) -> io::Result<ProcessOutput> {
        {
            let resolved = self.resolved.read().unwrap_or_else(PoisonError::into_inner);
            let output = self.start(&resolved.words, scratch, max_stdout);
            if !resolved.user_files.iter().any(UserFile::has_changed) {
                return output;
            }
        }
        let Resolved { words, user_files } = &mut *self.resolved.write().unwrap_or_else(PoisonError::into_inner);
        let changed: Vec<UserFile> = user_files.extract_if(.., |file| file.has_changed()).collect();
        // Either the command has written to these files, or the user has rebuilt them meanwhile. A run with their
        // bare names tells which: only outputs then appear in the scratch folder.
        for file in &changed {
            words[1 + file.argument] = file.name().to_owned();
        }
        let trial = self.start(words, scratch, max_stdout);
        for file in changed {
            if trial.is_err() || !file.path.exists() || scratch.folder.join(file.name()).exists() {
                let failed = |cause| io::Error::other(format!("it has overwritten {}: {cause}", file.path.display()));
                file.restore().map_err(failed)?;
            } else {
                words[1 + file.argument] = file.path.clone().into();
                user_files.extend(UserFile::read(file.argument, file.path));
            }
        }
        trial?;
        self.start(words, scratch, max_stdout)
    }

    fn start(&self, words: &[OsString], scratch: &Scratch, max_stdout: usize) -> io::Result<ProcessOutput> {
        let mut words = words.iter().zip(&self.typed).map(|(word, typed)| {
            let compiled = scratch.folder.join(typed);
            // An a.out that lies in the user's folder is never the one that is meant.
            let is_compiled = self.role == Role::RunsCompiled && word != typed && compiled.exists();
            if is_compiled { compiled.into() } else { with_paths(word, scratch) }
        });
        let mut command = std::process::Command::new(words.next().unwrap_or_default());
        command.args(words);
        let input = match self.role {
            Role::Translates => Some(&scratch.program).filter(|_| !has_placeholder(&self.typed)),
            _ => scratch.input.as_ref(),
        };
        command.stdin(input.map(File::open).transpose()?.map_or_else(Stdio::null, Stdio::from));
        command.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, &scratch.folder)));
        if self.role != Role::Translates {
            command.current_dir(&scratch.folder).env("PWD", &scratch.folder);
        }
        let mut output = process::run(command, self.timeout, max_stdout)?;
        // The folder is gone by the time anyone reads this.
        output.stderr = output.stderr.replace(&format!("{}{MAIN_SEPARATOR}", scratch.folder.display()), "");
        Ok(output)
    }
}

fn has_placeholder(words: &[OsString]) -> bool {
    words.iter().any(|word| word.to_str().is_some_and(|text| text.contains(PROGRAM)))
}

fn why_not_run(program: &OsStr, cause: &io::Error) -> String {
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

fn with_paths(word: &OsStr, scratch: &Scratch) -> OsString {
    let Some(text) = word.to_str() else { return word.to_owned() };
    let with_header = |part: &str| part.split(HEADER).map(OsStr::new).collect::<Vec<_>>().join(scratch.header.as_ref());
    text.split(PROGRAM).map(with_header).collect::<Vec<_>>().join(scratch.program.as_os_str())
}
