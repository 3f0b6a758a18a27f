//! The options for profiles and coverage, and writing what they ask for.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::machine::{Counting, Counts};
use crate::render::coverage::LineCoverage;
use crate::render::profile::{self, Summary};
use crate::runner::{Content, Loaded, OutputFile, ignore_closed_pipe};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Profile and coverage")]
pub struct ProfileArgs {
    /// Print the calls and steps of each function, the hottest lines and those that never ran, on stderr
    #[arg(long)]
    pub profile: bool,

    /// Write the steps of each call stack to FILE, for a flame graph
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    folded: Option<PathBuf>,

    #[command(flatten)]
    coverage: LcovArgs,
}

#[derive(Debug, clap::Args)]
pub struct LcovArgs {
    /// Write the coverage of lines and branches to FILE, for genhtml
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub lcov: Option<PathBuf>,
}

/// A file that an option names, made before the work.
pub struct Output<'a>(&'a Path, OutputFile);

impl<'a> Output<'a> {
    pub fn create(path: Option<&'a Path>, reads: &[PathBuf]) -> Result<Option<Self>, Failure> {
        let create =
            |path| Ok(Self(path, OutputFile::create(path, Content::Report, reads).map_err(Failure::writing(path))?));
        path.map(create).transpose()
    }

    pub fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let Self(path, mut file) = self;
        write(&mut file).and_then(|()| file.commit()).map_err(Failure::writing(path))
    }
}

/// What is to be written after a run.
pub struct Profiler<'a> {
    shows_profile: bool,
    folded: Option<Output<'a>>,
    lcov: Option<Output<'a>>,
}

impl ProfileArgs {
    pub fn counting(&self) -> Counting {
        let is_wanted = self.profile || self.folded.is_some() || self.coverage.lcov.is_some();
        if is_wanted { Counting::Profile } else { Counting::Nothing }
    }

    /// `other` is a further file that the command writes.
    pub fn prepare(&self, loaded: &Loaded, other: Option<&Path>) -> Result<Profiler<'_>, Failure> {
        let (folded, lcov) = (self.folded.as_deref(), self.coverage.lcov.as_deref());
        refuse_twice(&[folded, lcov, other])?;
        let create = |path| Output::create(path, &loaded.sources.paths());
        Ok(Profiler { shows_profile: self.profile, folded: create(folded)?, lcov: create(lcov)? })
    }
}

/// Refuses to write two things to one file.
pub fn refuse_twice(paths: &[Option<&Path>]) -> Result<(), Failure> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let files: Vec<&Path> = paths.iter().flatten().copied().filter(|path| path.is_file() || !path.exists()).collect();
    match (1..files.len()).find(|&at| files[..at].iter().any(|earlier| real(earlier) == real(files[at]))) {
        Some(at) => Err(Failure::Usage(format!("two options write to {}", files[at].display()))),
        None => Ok(()),
    }
}

impl Profiler<'_> {
    pub fn write(self, counts: Option<Counts>, loaded: &Loaded, is_json: bool) -> Result<(), Failure> {
        let Some(profile) = counts.and_then(|counts| counts.profile) else { return Ok(()) };
        let coverage = LineCoverage::new(&profile, &loaded.program.code(), &loaded.sources);
        if let Some(output) = self.folded {
            output.write(|out| profile::write_folded(&profile.calls, out))?;
        }
        if let Some(output) = self.lcov {
            let mut on_disk = LineCoverage::default();
            on_disk.add(&coverage);
            output.write(|out| on_disk.write_lcov(out))?;
        }
        if self.shows_profile {
            let (summary, mut text) = (Summary::new(&profile, &coverage, &loaded.sources), Vec::new());
            if is_json { summary.write_json(&mut text) } else { summary.write_text(&mut text) }?;
            ignore_closed_pipe(io::stderr().write_all(&text))?;
        }
        Ok(())
    }
}
