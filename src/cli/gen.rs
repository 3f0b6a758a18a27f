//! `semrun gen`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::runner;
use crate::source::text::counted;
use crate::tools::r#gen::{self, DEFAULT_SIZE, GENERATORS, Generator, Parameters, SkipReason};

const EXAMPLES: &str = "\
Examples:
  semrun gen --lang l3 --seed 7                    print one program
  semrun gen --lang vapor --seed 7 --size 200      a larger one
  semrun gen --lang l4 --count 100 -o suite        a suite for `semrun test suite`";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    programs: Programs,

    /// Write N programs, from --seed on, into the folder of -o
    #[arg(long, value_name = "N", requires = "output", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    /// Write into DIR, with what `semrun test` needs; a name with the language's extension is one program's file
    #[arg(short = 'o', long, value_name = "DIR")]
    output: Option<PathBuf>,
}

// The options that say which programs are generated. A doc comment here would replace the command's summary.
#[derive(Debug, clap::Args)]
pub struct Programs {
    /// The language
    #[arg(long = "lang", value_name = "L", ignore_case = true, value_parser = Programs::language_parser(), required = true)]
    language: Option<usize>,

    /// The seed of the first program; a seed gives the same program everywhere
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// About how many statements a program has
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SIZE)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    size: u32,

    /// Leave out calls of the 15411 header, and the forms of Vapor and Vapor-M that no MiniJava compiler makes
    #[arg(long)]
    plain: bool,

    /// L1 to L4: make programs that each break one static rule, and name it
    #[arg(long)]
    pub invalid: bool,
}

impl Programs {
    /// Gives a generator's place in the list.
    fn language_parser() -> impl TypedValueParser<Value = usize> {
        let values = || GENERATORS.iter().map(|it| PossibleValue::new(it.name()).alias(it.extension()));
        PossibleValuesParser::new(values())
            .try_map(move |name| values().position(|each| each.matches(&name, true)).ok_or("it has no generator"))
    }

    pub fn generator(&self) -> &'static dyn Generator {
        GENERATORS[self.language.unwrap_or_default()]
    }

    /// The parameters of the first program.
    pub fn first(&self) -> Result<Parameters<'static>, Failure> {
        let generator = self.generator();
        if self.invalid && generator.static_rules().is_empty() {
            return Err(Failure::Usage("--invalid needs --lang l1, l2, l3 or l4".to_owned()));
        }
        Ok(Parameters { generator, seed: self.seed, size: self.size, is_plain: self.plain, is_invalid: self.invalid })
    }
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let first = args.programs.first()?;
    let extension = first.generator.extension();
    let count = args.count.unwrap_or(1);
    let names_a_program = |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
    let names_a_folder =
        |path: &Path| args.count.is_some() || path.is_dir() || !names_a_program(path) && !runner::is_stream(path);
    let folder = args.output.as_deref().filter(|path| names_a_folder(path));
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).map_err(Failure::writing(folder))?;
    }
    // A signal then stops the work between two files.
    runner::catch_signals();
    let mut stdout = terminal.stdout();
    for parameters in (0..count).map(|index| first.nth(index)) {
        let program = match parameters.generate() {
            Ok(program) => program,
            Err(SkipReason::Interrupted) => return Ok(Exit::Interrupted),
            Err(reason) => return Err(Failure::Usage(parameters.why_no_program(&reason))),
        };
        let in_folder = folder.map(|folder| folder.join(format!("seed-{:04}.{extension}", parameters.seed)));
        match in_folder.as_ref().or(args.output.as_ref()) {
            Some(path) => r#gen::save(path, &program).map_err(|(path, cause)| Failure::writing(&path)(cause))?,
            None => stdout.write_all(program.text.as_bytes())?,
        }
    }
    if let Some(folder) = folder {
        writeln!(stdout, "wrote {} to {}", counted(count, "program"), folder.display())?;
    }
    stdout.flush()?;
    Ok(Exit::Success)
}
