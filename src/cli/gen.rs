//! `semrun gen`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::source::text::counted;
use crate::tools::r#gen::{DEFAULT_SIZE, GENERATORS, Generated, Generator, Parameters};

const EXAMPLES: &str = "\
Examples:
  semrun gen --lang l3 --seed 7                    print one program
  semrun gen --lang vapor --seed 7 --size 200      a larger one
  semrun gen --lang l4 --count 100 -o suite        a suite for `semrun test suite`";

/// Make random valid programs, with their expected results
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

/// The options that say which programs are generated.
#[derive(Debug, clap::Args)]
pub struct Programs {
    /// The language
    #[arg(long = "lang", value_name = "L", ignore_case = true, value_parser = Programs::language_parser())]
    language: usize,

    /// The seed of the first program; a seed gives the same program everywhere
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// About how many statements a program has
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SIZE)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    size: u32,

    /// Leave out calls of the 15411 header, and the forms of Vapor that no MiniJava compiler makes
    #[arg(long)]
    plain: bool,
}

impl Programs {
    /// Gives a generator's place in the list.
    fn language_parser() -> impl TypedValueParser<Value = usize> {
        let names = || GENERATORS.iter().map(|generator| generator.name());
        PossibleValuesParser::new(names())
            .try_map(move |name| names().position(|each| each.eq_ignore_ascii_case(&name)).ok_or("it has no generator"))
    }

    pub fn generator(&self) -> &'static dyn Generator {
        GENERATORS[self.language]
    }

    /// The parameters of the first program.
    pub fn first(&self) -> Parameters<'static> {
        Parameters { generator: self.generator(), seed: self.seed, size: self.size, is_plain: self.plain }
    }
}

fn program(parameters: Parameters<'_>) -> Result<Generated, Failure> {
    parameters.generate().map_err(|reason| Failure::Usage(parameters.why_no_program(&reason)))
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let (programs, extension) = (&args.programs, args.programs.generator().name());
    let names_a_program = |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
    let mut stdout = terminal.stdout();
    match (&args.output, args.count) {
        (None, _) => stdout.write_all(program(programs.first())?.text.as_bytes())?,
        (Some(file), None) if names_a_program(file) && !file.is_dir() => {
            write_test(file, &program(programs.first())?)?;
        }
        (Some(folder), count) => {
            let count = count.unwrap_or(1);
            std::fs::create_dir_all(folder).map_err(Failure::writing(folder))?;
            for parameters in (0..count).map(|index| programs.first().nth(index)) {
                write_test(&folder.join(format!("seed-{:04}.{extension}", parameters.seed)), &program(parameters)?)?;
            }
            writeln!(stdout, "wrote {} to {}", counted(count, "program"), folder.display())?;
        }
    }
    stdout.flush()?;
    Ok(Exit::Success)
}

/// Writes a program, and its golden files if it needs them.
fn write_test(path: &Path, program: &Generated) -> Result<(), Failure> {
    let write = |path: &Path, text: &str| std::fs::write(path, text).map_err(Failure::writing(path));
    write(path, &program.text)?;
    if program.has_expectation {
        return Ok(());
    }
    write(&path.with_added_extension("out"), &program.behaviour.stdout)?;
    let exit = path.with_added_extension("exit");
    match program.behaviour.error {
        Some(_) => write(&exit, &format!("{}\n", Exit::Error as u8)),
        // It is left from an earlier program of this name.
        None if exit.exists() => std::fs::remove_file(&exit).map_err(Failure::writing(&exit)),
        None => Ok(()),
    }
}
