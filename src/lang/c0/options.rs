//! The options of C0. Those that cc0 has are spelled as it spells them.

use std::path::{Path, PathBuf};

use super::syntax::lexer::integer;
use super::value::Value;

#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "c0")]
#[command(next_help_heading = "C0")]
pub struct Options {
    /// Run contracts
    #[arg(short = 'd', long = "dyn-check")]
    pub runs_contracts: bool,

    /// Load a library such as conio, or take FILE.h0 as the header
    #[arg(short = 'l', long = "library", value_name = "LIB")]
    pub libraries: Vec<PathBuf>,

    /// Let contracts call functions that write to the heap
    #[arg(long)]
    pub no_purity_check: bool,

    /// Skip the type, initialisation and return checks, so that the machine can get stuck
    #[arg(long)]
    pub unchecked: bool,

    /// Read the file as -e reads its text, so that it may hold statements or an expression
    #[arg(long)]
    pub snippet: bool,

    /// Give the statements or the expression of -e these variables, such as x=1,b=true
    #[arg(long = "env", value_name = "X=V", value_delimiter = ',', value_parser = Binding::parse)]
    pub environment: Vec<Binding>,

    /// Let #use, headers and file_read reach nothing outside DIR
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,

    /// What relative paths start from, if not the working directory.
    #[arg(skip)]
    pub(super) folder: PathBuf,
}

impl Options {
    /// Makes the paths of `-l`, `--root` and a program's `file_read` relative to `folder`.
    pub fn rebase(&mut self, folder: &Path) {
        self.root = self.root.as_ref().map(|root| folder.join(root));
        self.folder = folder.join(&self.folder);
    }
}

/// One `x=v` of `--env`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub value: Value,
}

impl Binding {
    fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "expected a name, `=`, and an integer, true or false";
        let (name, value) = text.split_once('=').map(|(name, value)| (name.trim(), value.trim())).ok_or(FORM)?;
        let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let (sign, digits) = value.strip_prefix('-').map_or((1, value), |digits| (-1, digits));
        let value = match value.parse::<bool>() {
            _ if !is_word(name) || is_number(name) => return Err(FORM),
            Ok(truth) => truth.into(),
            Err(_) if is_word(digits) && is_number(digits) => Value::Int(integer(digits)?.wrapping_mul(sign)),
            Err(_) => return Err(FORM),
        };
        Ok(Self { name: name.to_owned(), value })
    }
}
