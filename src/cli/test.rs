//! `semrun test`.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use indicatif::ProgressBar;

use super::comment::{self, DEFAULT_TEST_TIMEOUT};
use super::compiler::{self, CompilerArgs};
use super::options::RunArgs;
use super::profile::{self, LcovArgs, Output};
use super::terminal::Terminal;
use super::{Exit, Failure, progress};
use crate::lang;
use crate::machine::Counting;
use crate::runner::{self, IgnoreClosedPipe, interrupt_flag};
use crate::source::{Diagnostic, Sources};
use crate::tools::compiler::Compiler;
use crate::tools::test::report::{Github, Gradescope, Json, Junit, Report, Text, Totals, failed_tests};
use crate::tools::test::{self, Coverage, Entry, Selection, Settings, Shard, TestError, Tested, Verdict};

const EXAMPLES: &str = "\
Beside a program a.vapor:
  a.vapor.out (or a.out)   the expected stdout; without it a `//test` line must say what to expect
  a.vapor.exit             the expected exit code, if not 0
  a.vapor.err, .trace      the expected stderr and trace, if they matter
  a.vapor.in               its stdin
A comment `semrun: OPTIONS` among a program's first lines gives its options.
Each test has 10 seconds, unless --timeout or --max-steps is given.

Examples:
  semrun test tests/
  semrun test --bless tests/new.vapor
  semrun test --shard 2/4 --junit report.xml tests/
  semrun test --coverage --filter loops tests/
  semrun test tests/ --compile './build {} {header}' --run ./a.out";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Programs, and folders to search for them
    #[arg(value_name = "PATH", required_unless_present = "rerun_failed")]
    paths: Vec<PathBuf>,

    /// Write or update the golden files with what the programs do now
    #[arg(long, conflicts_with_all = ["compile", "run"])]
    bless: bool,

    /// With --bless, give each program a golden trace
    #[arg(long, requires = "bless")]
    trace: bool,

    #[command(flatten)]
    jobs: JobsArgs,

    /// Run only the tests whose path has PATTERN in it; `*` stands for any text
    #[arg(long = "filter", value_name = "PATTERN")]
    filters: Vec<String>,

    /// Run the Kth of N parts of the suite, counting from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    /// Run only the tests that failed in this report of --format json
    #[arg(long, value_name = "REPORT", value_hint = clap::ValueHint::FilePath)]
    rerun_failed: Option<PathBuf>,

    /// List how often each rule fired, and which never did
    #[arg(long, conflicts_with_all = ["compile", "run"])]
    coverage: bool,

    #[command(flatten)]
    lines: LcovArgs,

    /// The format of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,

    /// Also write the report to FILE as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    junit: Option<PathBuf>,

    /// List the tests that pass too
    #[arg(short, long)]
    verbose: bool,

    #[command(flatten)]
    compiler: CompilerArgs,

    #[command(flatten)]
    options: RunArgs,
}

#[derive(Debug, clap::Args)]
pub struct JobsArgs {
    /// Work on N files at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum ReportFormat {
    Text,
    Json,
    Gradescope,
}

pub fn main(args: &Args, terminal: Terminal) -> Result<Exit, Failure> {
    let compiler = args.compiler.compiler(&[], args.options.limits.timeout.unwrap_or(DEFAULT_TEST_TIMEOUT))?;
    let suite = suite(args)?;
    let mut reports: Vec<Box<dyn Report>> = Vec::new();
    let lcov = args.lines.lcov.as_deref();
    if lcov.is_some() && compiler.is_some() {
        return Err(Failure::Usage("--lcov measures semrun's own runs, not those of --compile or --run".to_owned()));
    }
    profile::refuse_twice(&[lcov, args.junit.as_deref()])?;
    let writes_files = args.bless || args.junit.is_some() || lcov.is_some();
    let files = suite.iter().filter(|_| writes_files).flat_map(|entry| test::files_of(&entry.path));
    let reads: Vec<_> = files.chain(args.rerun_failed.clone()).collect();
    let lcov = Output::create(lcov, &reads)?;
    if let Some(path) = &args.junit {
        reports.push(Box::new(Junit::create(path, &reads).map_err(Failure::writing(path))?));
    }
    terminal.warn(&unused_options(args, &suite), &Sources::default());
    let orphan = |path: PathBuf| Diagnostic::warning(format!("{} has no program, so it tests nothing", path.display()));
    terminal.warn(&Vec::from_iter(test::orphans(&args.paths).into_iter().map(orphan)), &Sources::default());
    let progress = progress::bar(suite.len() as u64, "{bar:40} {pos}/{len} {elapsed} {msg}");
    let stdout = || if writes_files { Box::new(IgnoreClosedPipe(terminal.stdout())) } else { terminal.stdout() };
    let is_on_github = std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true");
    reports.push(match args.format {
        ReportFormat::Json => Box::new(Json::start(stdout())?),
        ReportFormat::Gradescope => Box::new(Gradescope { out: stdout(), tests: Vec::new() }),
        ReportFormat::Text => Box::new(Text {
            out: stdout(),
            color: terminal.screen().color,
            lists_passes: args.verbose,
            is_on_github,
            progress: progress.clone(),
            kinds: BTreeMap::new(),
        }),
    });
    if is_on_github {
        // GitHub reads both streams, and a JSON report must stay alone on its own.
        let out = match args.format {
            ReportFormat::Text => stdout(),
            ReportFormat::Json | ReportFormat::Gradescope => Box::new(io::stderr()),
        };
        reports.push(Box::new(Github { out, workspace: std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from) }));
    }
    if compiler.is_some() {
        compiler::catch_signals()
    } else {
        runner::catch_signals()
    }
    let mut coverage = Coverage::default();
    let totals = run(args, compiler.as_ref(), &suite, &mut reports, &mut coverage, &progress);
    if let Some(output) = lcov {
        output.write(|out| coverage.lines.write_lcov(out))?;
    }
    match totals {
        // The reader has left, and a suite that was not finished has not passed.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Exit::Error),
        Err(error) => Err(error.into()),
        Ok(_) if interrupt_flag().load(Ordering::Relaxed) => Ok(Exit::Interrupted),
        Ok(totals) => Ok(if totals.failed > 0 { Exit::Error } else { Exit::Success }),
    }
}

fn suite(args: &Args) -> Result<Vec<Entry>, Failure> {
    let language = &args.options.language;
    let selection = Selection { filters: &args.filters, shard: args.shard, has_rules: language.rules.is_some() };
    let find = |paths: &[PathBuf]| test::find(paths, language.lang.as_deref().and_then(lang::by_name), &selection);
    let Some(report) = &args.rerun_failed else { return Ok(find(&args.paths)) };
    let mut sources = Sources::default();
    let file = sources.read(report, report.display().to_string()).map_err(|error| Failure::Usage(error.to_string()))?;
    let no_report = || Failure::Usage(format!("{} is no report of `semrun test --format json`", report.display()));
    let failed = failed_tests(&file.text).ok_or_else(no_report)?;
    if failed.is_empty() {
        return Ok(Vec::new());
    } else if args.paths.is_empty() {
        return Ok(find(&failed));
    }
    let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let failed: BTreeSet<PathBuf> = failed.iter().map(real).collect();
    let mut suite = find(&args.paths);
    suite.retain(|entry| entry.problem.is_some() || failed.contains(&real(&entry.path)));
    // A report from another folder must not pass for a mended compiler.
    if suite.is_empty() && args.shard.is_none() {
        return Err(Failure::Usage(format!("no test that failed in {} is among these", report.display())));
    }
    Ok(suite)
}

fn run(
    args: &Args,
    compiler: Option<&Compiler>,
    suite: &[Entry],
    reports: &mut [Box<dyn Report>],
    coverage: &mut Coverage,
    progress: &ProgressBar,
) -> io::Result<Totals> {
    let options_of = &|text: &str, folder: &Path| {
        comment::test_options(text, folder, &args.options).map_err(|wrong| TestError::Usage(wrong.to_string()))
    };
    let counting = match (&args.lines.lcov, args.coverage) {
        (Some(_), _) => Counting::Profile,
        (None, true) => Counting::Rules,
        (None, false) => Counting::Nothing,
    };
    let settings = Settings { options_of, compiler, blesses: args.bless, adds_traces: args.trace, counting };
    let mut totals = Totals::default();
    let finished = |tested: &Tested| {
        totals.count(&tested.verdict);
        if let Some(covered) = &tested.counts {
            coverage.add(covered);
        }
        if matches!(tested.verdict, Verdict::Failed { .. }) {
            progress.set_message(format!("{} failed", totals.failed));
        }
        progress.inc(1);
    };
    let report = |tested: Tested| reports.iter_mut().try_for_each(|report| report.test(&tested));
    let ran = test::run(suite, &settings, args.jobs.jobs.map(NonZeroUsize::get), finished, report);
    progress.finish_and_clear();
    ran?;
    reports.iter_mut().try_for_each(|report| report.end(totals, args.coverage.then_some(coverage)))?;
    Ok(totals)
}

/// Warnings for the options that mean nothing to any test of the suite.
fn unused_options(args: &Args, suite: &[Entry]) -> Vec<Diagnostic> {
    let options = &args.options.language;
    let named = options.lang.as_deref().and_then(lang::by_name);
    let languages: Vec<_> = suite.iter().filter_map(|entry| named.or(lang::by_extension(&entry.path))).collect();
    if languages.is_empty() { Vec::new() } else { options.unused(&languages) }
}
