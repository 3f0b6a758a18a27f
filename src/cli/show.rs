//! The options that say what to show of a run.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Failure;
use crate::render::{self, Blank, Format};
use crate::source::Diagnostic;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[group(id = "showing")]
#[command(next_help_heading = "Seeing a run")]
pub struct ShowArgs {
    /// Print every step: its number, its rule and the state it leads to
    #[arg(long)]
    pub trace: bool,

    /// Print derivation trees instead: each rule with its premises
    #[arg(long)]
    pub derivation: bool,

    /// Show N levels of a derivation, counted from its conclusion
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub depth: Option<u32>,

    /// Show steps from N on
    #[arg(long, value_name = "N")]
    pub from: Option<u64>,

    /// Show only the N steps before the end
    #[arg(long, value_name = "N")]
    pub last: Option<u64>,

    /// Never abbreviate a state
    #[arg(long)]
    pub full: bool,

    /// The format of traces, derivations, --stats and --profile; `dot` is the graph of --all
    #[arg(long, value_parser = format_parser(&["text", "json", "latex", "html", "dot"]), default_value = "text", default_value_if("fragment", "true", "latex"))]
    pub format: Format,

    #[command(flatten)]
    pub latex: LatexArgs,

    /// Print a worksheet: the run with this column empty, as text for `semrun verify` or as LaTeX
    #[arg(long, value_name = "COLUMN", value_parser = blank_parser(), conflicts_with_all = ["depth", "from", "last"])]
    pub blank: Option<Blank>,

    /// Print every ending, where several rules apply
    #[arg(long, conflicts_with_all = ["trace", "derivation", "depth", "from", "last", "blank", "stats"])]
    pub all: bool,

    /// Print the steps, the time and a count for each rule on stderr
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::Args)]
pub struct LatexArgs {
    /// Write LaTeX to go inside a document of your own
    #[arg(long)]
    pub fragment: bool,
}

impl ShowArgs {
    pub fn options(&self) -> render::Options {
        let Self { trace, derivation, depth, from, last, full, format, latex, stats, blank, all } = *self;
        let shown = render::Options { trace, derivation, depth, from, last, full, format, ..Default::default() };
        render::Options { fragment: latex.fragment, stats, blank, all, ..shown }
    }
}

/// A warning if `--fragment` comes with a format that has no fragments.
pub fn unused_fragment(is_fragment: bool, format: Format) -> Option<Diagnostic> {
    if is_fragment && format != Format::Latex {
        return Some(Diagnostic::warning("--fragment has no effect here: it is for --format latex"));
    }
    None
}

/// Refuses a format that does not fit what is to be shown.
pub fn check_format(show: &render::Options) -> Result<(), Failure> {
    if show.blank.is_some() && !matches!(show.format, Format::Text | Format::Latex) {
        return Err(Failure::Usage("--blank makes a worksheet as text or as LaTeX, and in no other format".to_owned()));
    }
    if show.all && !matches!(show.format, Format::Text | Format::Dot) || show.format == Format::Dot && !show.all {
        return Err(Failure::Usage(
            "--all prints text, or with --format dot a graph, which nothing else does".to_owned(),
        ));
    }
    Ok(())
}

pub fn blank_parser() -> impl TypedValueParser<Value = Blank> {
    PossibleValuesParser::new(["rules", "states"])
        .map(|name| if name == "rules" { Blank::Rules } else { Blank::States })
}

pub fn format_parser(names: &'static [&'static str]) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(names).map(|name| match name.as_str() {
        "json" => Format::Json,
        "latex" => Format::Latex,
        "html" => Format::Html,
        "dot" => Format::Dot,
        "rules" => Format::Rules,
        _ => Format::Text,
    })
}
