//! The one list of languages.

pub mod c0;
pub mod rule_file;
pub mod spark;
pub mod tree;
pub mod vapor;
pub mod vapor_common;
pub mod vaporm;

use std::path::Path;

use crate::machine::Language;

pub static LANGUAGES: &[&Language] =
    &[&vapor::LANGUAGE, &vaporm::LANGUAGE, &c0::LANGUAGE, &tree::LANGUAGE, &spark::LANGUAGE];

/// What each gives to its rule file.
pub static BASES: &[&rule_file::Base] = &[&vapor::BASE, &vaporm::BASE, &tree::BASE, &c0::BASE, &spark::BASE];

/// Every name that `--lang` takes.
pub fn names() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().flat_map(|language| language.names())
}

pub fn by_name(name: &str) -> Option<&'static Language> {
    LANGUAGES.iter().copied().find(|language| language.names().any(|each| each.eq_ignore_ascii_case(name)))
}

pub fn by_extension(path: &Path) -> Option<&'static Language> {
    let extension = path.extension()?;
    LANGUAGES
        .iter()
        .copied()
        .find(|language| language.extensions.iter().any(|each| extension.eq_ignore_ascii_case(each)))
}
