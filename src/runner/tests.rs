//! Seeded mutations of the examples. However a program is damaged, loading, running and showing it end in good order.

use std::io;
use std::path::Path;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::{Input, LanguageOptions, Plan, Streams, TraceTo, execute, load};
use crate::lang::{LANGUAGES, c0, vaporm};
use crate::machine::{AsPrinted, Counting, Limits, Options};
use crate::render::{self, Format, Screen};
use crate::source::Diagnostic;

const MUTANTS_PER_LANGUAGE: u64 = 600;
const ODD_WORDS: [&str; 10] =
    ["0", "-1", "2147483647", "2147483648", "9223372036854775808", "\"", "é", "\0", "\n", "/*"];

/// The names and texts of the examples in a language, in a fixed order.
fn examples(extensions: &[&str]) -> Vec<(String, String)> {
    let files = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).sort_by_file_name();
    let paths = files.into_iter().map(|file| file.unwrap().into_path());
    let programs = paths.filter(|path| path.extension().is_some_and(|it| extensions.iter().any(|each| it == *each)));
    programs
        .map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Deletes, repeats or replaces a word or two. A word is replaced by one of its own kind, so many mutants still run.
fn mutate(text: &str, below: &mut impl FnMut(usize) -> usize) -> String {
    let kind = |byte: &u8| (byte.is_ascii_alphabetic() || !byte.is_ascii(), byte.is_ascii_digit());
    let words = text.as_bytes().chunk_by(|a, b| kind(a) == kind(b) && kind(a) != (false, false));
    let mut words: Vec<&[u8]> = words.collect();
    for _ in 0..=below(2) {
        let (at, from) = (below(words.len()), below(words.len()));
        let alike = words[from..].iter().chain(&words).find(|word| kind(&word[0]) == kind(&words[at][0])).copied();
        match below(6) {
            0 => _ = words.remove(at),
            1 => words.insert(at, words[from]),
            2 => words[at] = ODD_WORDS[below(ODD_WORDS.len())].as_bytes(),
            _ => words[at] = alike.unwrap(),
        }
    }
    String::from_utf8(words.concat()).unwrap()
}

#[test]
fn a_damaged_program_is_rejected_with_a_place_or_runs_alike_however_it_is_shown() {
    let limits = Limits { max_steps: Some(150), max_memory: 1 << 20, ..Limits::default() };
    for language in LANGUAGES {
        let (examples, mut runs) = (examples(language.extensions), 0);
        for seed in 0..MUTANTS_PER_LANGUAGE {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let mut below = |bound: usize| random.next_u32() as usize % bound;
            let (name, text) = &examples[below(examples.len())];
            let text = &mutate(text, &mut below);
            let strict = below(8) == 0;
            let semantics = Options::new(strict, if below(4) == 0 { AsPrinted::All } else { AsPrinted::None }, None)
                .with(vaporm::Options { conventions: below(2) == 0 })
                .with(c0::Options { unchecked: below(2) == 0, runs_contracts: below(2) == 0, ..Default::default() });
            let options = LanguageOptions { lang: None, semantics };
            let loaded = match load(Input::Text { name, text }, &options, false) {
                Ok(loaded) => loaded,
                Err(refused) => {
                    let said = Diagnostic::render_all(refused.rejection.diagnostics(), &refused.sources, false);
                    assert!(said.contains(name) || said.contains("main"), "{said}\n{text}");
                    continue;
                }
            };
            let format = [Format::Text, Format::Json, Format::Latex, Format::Html][below(4)];
            let show =
                &render::Options { format, derivation: below(2) == 0, full: below(4) == 0, ..Default::default() };
            let [plain, shown] = [TraceTo::Nowhere, TraceTo::Stdout(Screen::PLAIN)].map(|trace_to| {
                let plan = Plan { limits, show, trace_to, counting: Counting::Nothing, explains: false };
                execute(&loaded, plan, &mut Streams::quiet(io::empty())).unwrap().outcome
            });
            assert_eq!(plain, shown, "{text}");
            runs += 1;
        }
        assert!(runs > MUTANTS_PER_LANGUAGE / 5 && runs < MUTANTS_PER_LANGUAGE, "{}: {runs} ran", language.name);
    }
}
