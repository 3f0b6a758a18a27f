//! The options that say how a program runs. Every command that runs one takes them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::lang::c0::syntax::lexer::integer;
use crate::lang::c0::{self, Engine, Warnings};
use crate::lang::{self, rule_file, spark, tree, vaporm};
use crate::machine::rule::{Origin, Rule};
use crate::machine::written::StartState;
use crate::machine::{AsPrinted, Binding, Constant, Language, Limits, Options};
use crate::runner::LanguageOptions;
use crate::source::text::parse_size;
use crate::source::{Diagnostic, host};

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageArgs {
    /// The language; without this the file's extension decides
    #[arg(long, value_name = "L", ignore_case = true, value_parser = LanguageArgs::name_parser())]
    pub lang: Option<String>,

    /// Run by the rules in FILE: a language of your own
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub rules: Option<PathBuf>,

    /// Allow no extension: only the document's own language
    #[arg(long)]
    strict: bool,

    /// Run repaired rules in their printed form, where that form can run: all of them, or those named
    #[arg(long, value_name = "RULE,…", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    #[arg(value_parser = parse_repair)]
    as_printed: Option<Vec<String>>,

    /// Vapor-M: report each breach of the calling convention, and exit 1
    #[arg(long)]
    conventions: bool,

    /// C0, Spark, tree IR, --rules: start from this state, such as '[x |-> 1] |- x + 2 |> .'. A FILE supplies the functions
    #[arg(long, value_name = "STATE", allow_hyphen_values = true, value_parser = parse_state, conflicts_with = "environment")]
    pub state: Option<StartState>,

    /// What the path of --rules starts from, if a comment has given it.
    #[arg(skip)]
    pub rules_folder: PathBuf,

    /// Without --rules, run by the built-in rule file.
    #[arg(skip)]
    pub uses_rule_file: bool,

    /// Whether `--all` was given.
    #[arg(skip)]
    pub explores: bool,

    #[command(flatten)]
    pub c0: C0Args,
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "C0")]
pub struct C0Args {
    #[command(flatten)]
    pub cc0: Cc0Flags,

    /// No effect: the program is run anyway
    #[arg(short = 'x', long)]
    exec: bool,

    /// Skip the type, initialisation and return checks, so that the machine can get stuck
    #[arg(long)]
    unchecked: bool,

    /// What takes the steps: native code where that pays, only the rules, or native code from the start
    #[arg(long, value_name = "E", value_parser = engine_parser())]
    engine: Option<Engine>,

    /// Read the file as -e reads its text, so that it may hold statements or an expression
    #[arg(long)]
    snippet: bool,

    /// Give the statements or the expression of -e these variables, such as x=1,b=true. Spark takes it too
    #[arg(long = "env", value_name = "X=V", value_delimiter = ',', value_parser = parse_binding)]
    environment: Vec<Binding>,

    /// Let image_save write files
    #[arg(long)]
    allow_write: bool,

    /// What the paths in a test's comment start from.
    #[arg(skip)]
    pub folder: PathBuf,
}

// The options that `semrun cc0` and `semrun coin` take too. They are spelled as cc0 spells them.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Cc0Flags {
    /// Run contracts
    #[arg(short = 'd', long = "dyn-check")]
    pub runs_contracts: bool,

    /// Load a library such as conio, or take FILE.h0 as the header
    #[arg(short = 'l', long = "library", value_name = "LIB")]
    pub libraries: Vec<PathBuf>,

    /// An argument for the library args. Tree IR: the value of α, such as '[1, true]'
    #[arg(short = 'a', long = "arg", value_name = "ARG", allow_hyphen_values = true)]
    pub arguments: Vec<String>,

    /// Let contracts call functions that write to the heap
    #[arg(long)]
    no_purity_check: bool,

    /// Turn on all warnings, or one, as in -Wunused-variable
    #[arg(short = 'W', value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    #[arg(value_parser = ["all", "none", "unreachable-code", "unused-variable", "unused-expression"])]
    warnings: Vec<String>,

    /// Warn of tabs, long lines and uneven indentation, as cc0 does
    #[arg(short = 'w', long = "warn")]
    warns_of_layout: bool,

    /// Let #use, headers and the libraries reach nothing outside DIR
    #[arg(long, value_name = "DIR")]
    pub root: Option<PathBuf>,
}

impl Cc0Flags {
    pub fn options(&self) -> c0::Options {
        c0::Options {
            arguments: self.arguments.clone(),
            runs_contracts: self.runs_contracts,
            libraries: self.libraries.clone(),
            no_purity_check: self.no_purity_check,
            warnings: self.chosen_warnings(),
            root: self.root.clone(),
            ..c0::Options::default()
        }
    }

    fn chosen_warnings(&self) -> Warnings {
        let is_on = |wanted: &str| {
            let since_none = self.warnings.iter().rev().take_while(|name| *name != "none");
            since_none.map(String::as_str).any(|name| name == wanted || name == "all")
        };
        Warnings {
            unreachable_code: is_on("unreachable-code"),
            unused_variable: is_on("unused-variable"),
            unused_expression: is_on("unused-expression"),
            style: self.warns_of_layout,
        }
    }

    /// Turns `-Wall` and `-dWall` into `-W=all` and `-dW=all`. clap knows no other optional value that must be attached.
    pub fn add_equals(words: impl IntoIterator<Item = impl Into<OsString>>) -> Vec<OsString> {
        const FLAGS: [char; 7] = ['d', 'w', 'x', 'v', 'n', 's', 't'];
        let mut words: Vec<OsString> = words.into_iter().map(Into::into).collect();
        let mut is_value = false;
        for word in words.iter_mut().take_while(|word| *word != "--") {
            let text = word.to_str().unwrap_or_default();
            let after_flags =
                text.strip_prefix('-').filter(|_| !is_value).unwrap_or_default().trim_start_matches(FLAGS);
            // The values of these may begin with a hyphen.
            is_value = matches!(after_flags, "a" | "c" | "e" | "-arg");
            if let Some(name) = after_flags.strip_prefix('W').filter(|name| name.starts_with(char::is_alphabetic)) {
                *word = format!("{}={name}", &text[..text.len() - name.len()]).into();
            }
        }
        words
    }

    /// Makes the paths that have been added since `before` relative to `folder`.
    pub fn rebase_new_paths(&mut self, before: &Self, folder: &Path) {
        for library in self.libraries.iter_mut().skip(before.libraries.len()) {
            if library.extension().is_some() {
                *library = folder.join(&library);
            }
        }
        // A root that is already set is never moved.
        self.root = before.root.clone().or(self.root.take().map(|root| folder.join(root)));
    }
}

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(["auto", "rules", "native"]).map(|name| match name.as_str() {
        "rules" => Engine::Rules,
        "native" => Engine::Native,
        _ => Engine::Auto,
    })
}

fn repairs(language: &Language) -> impl Iterator<Item = &'static Rule> + use<> {
    language.rules.iter().filter(|rule| rule.origin == Origin::Repaired)
}

/// Takes a repaired rule of any language, since one command may run several.
fn parse_repair(name: &str) -> Result<String, &'static str> {
    if lang::LANGUAGES.iter().flat_map(|language| repairs(language)).any(|rule| rule.is_called(name)) {
        return Ok(name.to_owned());
    }
    Err("no repaired rule has this name; `semrun rules --lang L` shows which rules are repaired")
}

fn parse_state(text: &str) -> Result<StartState, std::convert::Infallible> {
    Ok(StartState { name: "--state".to_owned(), text: text.to_owned(), has_program: true })
}

fn parse_binding(text: &str) -> Result<Binding, &'static str> {
    const FORM: &str = "expected a name, `=`, and an integer, true or false";
    let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let (name, value) = text.split_once('=').map(|(name, value)| (name.trim(), value.trim())).ok_or(FORM)?;
    if !is_word(name) || is_number(name) {
        return Err(FORM);
    }
    let (sign, digits) = value.strip_prefix('-').map_or((1, value), |digits| (-1, digits));
    let value = match value.parse::<bool>() {
        Ok(truth) => Constant::Bool(truth),
        Err(_) if is_word(digits) && is_number(digits) => Constant::Int(integer(digits)?.wrapping_mul(sign)),
        Err(_) => return Err(FORM),
    };
    Ok(Binding { name: name.to_owned(), value })
}

impl LanguageArgs {
    pub fn options(&self) -> LanguageOptions {
        let as_printed = match &self.as_printed {
            None => AsPrinted::None,
            Some(names) if names.is_empty() => AsPrinted::All,
            Some(names) => AsPrinted::Only(names.clone()),
        };
        let C0Args { cc0, environment, folder, .. } = &self.c0;
        let c0 = c0::Options {
            environment: environment.clone(),
            may_write: self.c0.allow_write,
            unchecked: self.c0.unchecked,
            engine: self.c0.engine.unwrap_or_default(),
            snippet: self.c0.snippet,
            folder: folder.clone(),
            ..cc0.options()
        };
        let semantics = Options::new(self.strict, as_printed, self.state.clone())
            .with(c0)
            .with(vaporm::Options { conventions: self.conventions })
            .with(tree::Options { arguments: cc0.arguments.clone() })
            .with(rule_file::Options {
                uses_built_in: self.uses_rule_file || self.explores,
                explores: self.explores,
                file: self.rules.clone(),
                folder: self.rules_folder.clone(),
                root: cc0.root.clone(),
            })
            .with(spark::Options { environment: environment.clone() });
        LanguageOptions { lang: self.lang.clone(), semantics }
    }

    /// A warning for each option that means nothing to any of these languages.
    pub fn unused(&self, languages: &[&Language]) -> Vec<Diagnostic> {
        let (c0, cc0) = (&self.c0, &self.c0.cc0);
        let users: &[(&str, bool, &[&str])] = &[
            ("--conventions", self.conventions, &["vapor-m"]),
            ("--arg", !cc0.arguments.is_empty(), &["c0", "tree"]),
            ("--env", !c0.environment.is_empty(), &["c0", "spark"]),
            ("-d", cc0.runs_contracts, &["c0"]),
            ("-l", !cc0.libraries.is_empty(), &["c0"]),
            ("--no-purity-check", cc0.no_purity_check, &["c0"]),
            ("-W", !cc0.warnings.is_empty(), &["c0"]),
            ("-w", cc0.warns_of_layout, &["c0"]),
            ("--allow-write", c0.allow_write, &["c0"]),
            ("--unchecked", c0.unchecked, &["c0"]),
            ("--engine", c0.engine.is_some(), &["c0"]),
            ("--snippet", c0.snippet, &["c0"]),
            ("--root", cc0.root.is_some() && self.rules.is_none(), &["c0"]),
        ];
        let mut warnings = Vec::new();
        for &(option, is_given, names) in users {
            if is_given && !languages.iter().any(|language| language.names().any(|name| names.contains(&name))) {
                let titles: Vec<&str> = names.iter().filter_map(|name| Some(lang::by_name(name)?.title)).collect();
                warnings.push(format!("{option} has no effect here: it is for {}", titles.join(" and ")));
            }
        }
        if c0.engine == Some(Engine::Native) && (c0.unchecked || !cfg!(feature = "native")) {
            let why = if c0.unchecked { "native code needs the static checks" } else { "semrun was built without it" };
            warnings.push(format!("--engine native has no effect here: {why}"));
        }
        let repaired: Vec<&Rule> = languages.iter().flat_map(|language| repairs(language)).collect();
        if self.as_printed.as_ref().is_some_and(Vec::is_empty) && repaired.is_empty() {
            warnings.push("--as-printed has no effect here: no rule of this language is repaired".to_owned());
        }
        for name in self.as_printed.iter().flatten() {
            if !repaired.iter().any(|rule| rule.is_called(name)) {
                warnings.push(format!("--as-printed={name} has no effect here: that is another language's rule"));
            }
        }
        warnings.into_iter().map(Diagnostic::warning).collect()
    }

    /// A warning for each option that only a run would use.
    pub fn unused_by_check(&self) -> Vec<Diagnostic> {
        let options = [
            ("--conventions", self.conventions),
            ("--unchecked", self.c0.unchecked),
            ("--engine", self.c0.engine.is_some()),
        ];
        let given = options.into_iter().filter(|(_, is_given)| *is_given);
        given.map(|(option, _)| Diagnostic::warning(format!("{option} has no effect here: it is for a run"))).collect()
    }

    /// Takes the name of a language in any letter case, and gives it in lower case.
    pub fn name_parser() -> impl TypedValueParser<Value = String> {
        PossibleValuesParser::new(lang::names()).map(|name| name.to_ascii_lowercase())
    }
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Stop a run that needs more than N steps [default: none]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,

    /// Stop a run that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = LimitArgs::parse_seconds)]
    pub timeout: Option<Duration>,

    /// Allow N calls to be active at once [default: 1000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_depth: Option<u32>,

    /// Allow the program this much memory, such as 500K, 64M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let default = Limits::default();
        Limits {
            max_steps: self.max_steps,
            timeout: self.timeout,
            max_depth: self.max_depth.map_or(default.max_depth, |depth| depth as usize),
            max_memory: host::max_state_bytes(self.max_memory.unwrap_or(default.max_memory)),
        }
    }

    pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
        let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
        seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .ok_or("expected a positive number of seconds")
    }
}
