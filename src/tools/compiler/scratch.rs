//! The folder that each program gets, or a compiler that fails would run the a.out of the program before.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::lang::c0::syntax::headers;

/// A program, with all that a command needs to compile and run it.
#[derive(Default)]
pub struct Submission<'a> {
    pub extension: &'a str,
    pub text: &'a [u8],
    /// Its own header, which replaces the standard one.
    pub header: Option<&'a Path>,
    /// The files that it uses, each with its path from the program's folder.
    pub further_files: Vec<(PathBuf, PathBuf)>,
    pub input: &'a [u8],
}

/// The header that an L3 or L4 program has beside it.
pub fn own_header(program: &Path) -> Option<PathBuf> {
    ["h0", "H0"].map(|extension| program.with_extension(extension)).into_iter().find(|path| path.is_file())
}

pub struct Scratch {
    /// Dropping it removes the folder.
    _guard: TempDir,
    pub folder: PathBuf,
    pub program: PathBuf,
    pub header: PathBuf,
    pub input: Option<PathBuf>,
}

impl Scratch {
    /// The standard header is written only if a command `names_header`.
    pub fn new(submission: &Submission<'_>, names_header: bool) -> io::Result<Self> {
        Self::fill(submission, names_header)
            .map_err(|cause| io::Error::other(format!("no scratch folder can be made: {cause}")))
    }

    fn fill(submission: &Submission<'_>, names_header: bool) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // On a course's shared machine, other students must not read what a compiler leaves there.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let guard = builder.prefix("semrun-hunt-").tempdir()?;
        let folder = path::absolute(guard.path())?;
        for (name, path) in &submission.further_files {
            fs::create_dir_all(folder.join(name).parent().unwrap_or(&folder))?;
            fs::copy(path, folder.join(name))?;
        }
        // The name is ours and not the test's, since it may be pasted into a script: sh -c 'cc {}'.
        let is_plain = submission.extension.chars().all(char::is_alphanumeric);
        let program = folder.join("program").with_extension(if is_plain { submission.extension } else { "" });
        fs::write(&program, submission.text)?;
        let header = folder.join(if submission.header.is_some() { "program.h0" } else { "standard.h0" });
        let standard = match &*submission.extension.to_ascii_lowercase() {
            "l3" => headers::COURSE_L3.text,
            "l4" => headers::COURSE.text,
            _ => &[],
        };
        match submission.header {
            Some(own) => fs::write(&header, fs::read(own)?)?,
            None if names_header => fs::write(&header, standard.concat())?,
            None => {}
        }
        let input = (!submission.input.is_empty()).then(|| folder.join("program.in"));
        input.iter().try_for_each(|path| fs::write(path, submission.input))?;
        Ok(Self { _guard: guard, folder, program, header, input })
    }
}
