//! The arguments that name one program and say how it runs, and loading it as they say.

use std::path::PathBuf;

use clap::parser::ValueSource;

use super::comment::CommentArgs;
use super::options::RunArgs;
use super::show::ShowArgs;
use super::terminal::Terminal;
use crate::machine::written::StartState;
use crate::runner::{self, Input, Loaded, Refused};
use crate::source::{Rejection, Sources};

#[derive(Debug, clap::Args)]
pub struct ProgramArgs {
    /// The program; `-` reads it from stdin
    #[arg(value_name = "FILE", required_unless_present_any = ["text", "state"])]
    files: Vec<PathBuf>,

    #[command(flatten)]
    fragment: FragmentArgs,

    #[command(flatten)]
    pub loader: LoaderArgs,

    #[command(flatten)]
    pub options: RunArgs,
}

#[derive(Debug, clap::Args)]
pub struct FragmentArgs {
    /// Take TEXT instead of a file. A run of C0 also has the declarations of any FILEs
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
}

#[derive(Debug, clap::Args)]
pub struct InputArgs {
    /// The program's stdin
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub input: Option<PathBuf>,
}

impl ProgramArgs {
    fn input(&self) -> Input<'_> {
        let files = &self.files;
        self.fragment.text.as_deref().map_or(Input::Files(files), |text| Input::Fragment { files, text })
    }

    /// Gives the program and the options that hold for it, and warns of those that mean nothing to it.
    pub fn load(&self, show: &ShowArgs, terminal: Terminal) -> Result<(Loaded, CommentArgs), Box<Refused>> {
        self.load_or_start(None, show, terminal)
    }

    /// The program, if it can be read a second time.
    #[cfg(not(target_family = "wasm"))]
    pub fn again(&self) -> Option<Input<'_>> {
        (self.options.language.state.is_none() && self.files.iter().all(|file| file.is_file())).then(|| self.input())
    }

    /// Whether the arguments say what to run.
    pub fn is_given(&self) -> bool {
        !self.files.is_empty() || self.fragment.text.is_some() || self.options.language.state.is_some()
    }

    /// The same as `load`, with a state that stands for a missing `--state`.
    pub fn load_or_start(
        &self,
        start: Option<StartState>,
        show: &ShowArgs,
        terminal: Terminal,
    ) -> Result<(Loaded, CommentArgs), Box<Refused>> {
        let mut input = self.input();
        let mut args = CommentArgs { run: self.options.clone(), show: show.clone(), skip: false };
        let state = &mut args.run.language.state;
        *state = state.take().or(start);
        if let Some(state) = state.as_mut().filter(|_| self.files.is_empty() && self.fragment.text.is_none()) {
            state.has_program = false;
            input = Input::Text { name: "the state", text: "" };
        }
        let loaded = self.loader.load(input, &mut args, false, terminal)?;
        terminal.warn(&args.run.language.unused(&[loaded.language]), &loaded.sources);
        Ok((loaded, args))
    }
}

#[derive(Debug, clap::Args)]
pub struct LoaderArgs {
    /// Apply the options in the program's comment `semrun: OPTIONS`; the command line wins
    #[arg(long)]
    file_options: bool,

    /// The options that were typed on the command line.
    #[arg(skip)]
    typed: Vec<clap::Id>,
}

impl LoaderArgs {
    pub fn note_typed(&mut self, matches: &clap::ArgMatches) {
        let own = matches.subcommand().map_or(matches, |(_, own)| own);
        let is_typed = |id: &&clap::Id| own.value_source(id.as_str()) == Some(ValueSource::CommandLine);
        self.typed = own.ids().filter(is_typed).cloned().collect();
    }

    /// Loads a program. Its comment `semrun: OPTIONS` is added to `args`, or else gets a warning.
    pub fn load(
        &self,
        input: Input<'_>,
        args: &mut CommentArgs,
        is_check: bool,
        terminal: Terminal,
    ) -> Result<Loaded, Box<Refused>> {
        runner::load_into(terminal.sources(), input, is_check, |sources: &Sources| {
            for file in sources.files().iter().filter(|file| !file.is_hidden()) {
                let warnings = if self.file_options {
                    args.apply_file(file, &self.typed).map_err(Rejection::Usage)?
                } else {
                    args.unapplied(file, &self.typed)
                };
                terminal.warn(&warnings, sources);
            }
            args.run.language.explores = args.show.all;
            Ok(args.run.language.options())
        })
    }
}
