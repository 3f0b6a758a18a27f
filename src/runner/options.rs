//! The options that say how a program runs. Every command that runs one takes them.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::lang;
use crate::machine::Limits;
use crate::source::host;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct RunOptions {
    #[command(flatten)]
    pub language: LanguageOptions,
    #[command(flatten)]
    pub limits: LimitOptions,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageOptions {
    /// The language; without this the file's extension decides
    #[arg(long, value_name = "L", ignore_case = true, value_parser = LanguageOptions::name_parser())]
    pub lang: Option<String>,

    #[command(flatten)]
    pub semantics: lang::Options,
}

impl LanguageOptions {
    /// Takes the name of a language in any letter case, and gives it in lower case.
    pub fn name_parser() -> impl TypedValueParser<Value = String> {
        PossibleValuesParser::new(lang::names()).map(|name| name.to_ascii_lowercase())
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// Stop a run that needs more than N steps [default: none]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,

    /// Stop a run that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = LimitOptions::parse_seconds)]
    pub timeout: Option<Duration>,

    /// Allow N calls to be active at once [default: 1000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_depth: Option<u32>,

    /// Allow the program this much memory, such as 500K, 64M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = LimitOptions::parse_size)]
    pub max_memory: Option<usize>,
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        let default = Limits::default();
        Limits {
            max_steps: self.max_steps,
            timeout: self.timeout,
            max_depth: self.max_depth.map_or(default.max_depth, |depth| depth as usize),
            // A store that grows is copied, and the program itself takes room too.
            max_memory: host::affordable(self.max_memory.unwrap_or(default.max_memory), 3),
        }
    }

    pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
        let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
        seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .ok_or("expected a positive number of seconds")
    }

    /// Reads `512`, `64k`, `1.5G` or `2GiB`. The units are powers of 1024.
    pub fn parse_size(text: &str) -> Result<usize, &'static str> {
        let text = text.to_ascii_uppercase();
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
        let power = ["", "K", "M", "G", "T"].iter().position(|&each| each == unit);
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
            _ => Err("expected a size such as 500K, 64M or 2G"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        let sizes = ["512", "64k", "1.5M", "2GiB", "3gb"].map(LimitOptions::parse_size);
        assert_eq!(sizes, [512, 64 << 10, 3 << 19, 2 << 30, 3 << 30].map(Ok));
        assert!(["", "M", "-1G", "2X", "0"].iter().all(|size| LimitOptions::parse_size(size).is_err()));
    }
}
