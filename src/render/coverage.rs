//! Which lines have run and which ways have been taken, and the tracefile of lcov.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::machine::{Code, Profile};
use crate::source::text::printable;
use crate::source::{Sources, Span};

/// Of one run or of many, by the name of each file. Object files are left out.
#[derive(Clone, Debug, Default)]
pub struct LineCoverage {
    pub files: BTreeMap<String, FileCoverage>,
}

#[derive(Clone, Debug, Default)]
pub struct FileCoverage {
    /// How often the term on each line has run that ran most.
    pub lines: BTreeMap<usize, u64>,
    /// How often each way was taken, by the line of the decision and its bytes in the file.
    decisions: BTreeMap<(usize, usize, usize), [u64; 2]>,
    path: Option<PathBuf>,
}

impl LineCoverage {
    pub fn new(profile: &Profile, code: &Code, sources: &Sources) -> Self {
        let mut files = vec![FileCoverage::default(); sources.files().len()];
        let index = |span: Span| sources.files().partition_point(|file| file.base <= span.start as usize) - 1;
        let line = |span: Span| sources.file_of(span).line_of(span.start);
        for &term in &code.terms {
            files[index(term)].lines.insert(line(term), 0);
        }
        let mut ways: FxHashMap<Span, [u64; 2]> = code.decisions.iter().map(|&span| (span, [0, 0])).collect();
        // A run may end at a term that takes no step, such as Vapor's last `ret`.
        let end = (profile.site.span, 1);
        let once = profile.steps.iter().filter(|((_, rule), _)| !code.repeating.contains(rule));
        for (span, count) in once.map(|((site, _), &count)| (site.span, count)).chain([end]) {
            let lines = &mut files[index(span)].lines;
            if code.terms.is_empty() || lines.contains_key(&line(span)) {
                let runs = lines.entry(line(span)).or_default();
                *runs = count.max(*runs);
            }
        }
        for ((site, rule), count) in &profile.steps {
            if let Some(way) = code.ways.iter().position(|rules| rules.contains(rule))
                && let Some(taken) = ways.get_mut(&site.span)
            {
                taken[way] += count;
            }
        }
        for (span, taken) in ways {
            let base = sources.file_of(span).base;
            let place = (line(span), span.start as usize - base, span.end as usize - base);
            files[index(span)].decisions.insert(place, taken);
        }
        let shown = sources.files().iter().zip(files).filter(|(file, it)| !file.is_hidden() && !it.lines.is_empty());
        let named = shown.map(|(file, it)| (file.name.clone(), FileCoverage { path: file.path.clone(), ..it }));
        Self { files: named.collect() }
    }

    /// Adds the files on disk of another run. Each goes by its real path, whatever it was called there.
    pub fn add(&mut self, other: &Self) {
        for file in other.files.values() {
            let Some(path) = file.path.as_ref().and_then(|path| path.canonicalize().ok()) else { continue };
            let total = self.files.entry(path.display().to_string()).or_default();
            for (&line, runs) in &file.lines {
                *total.lines.entry(line).or_default() += runs;
            }
            for (&place, taken) in &file.decisions {
                let total = total.decisions.entry(place).or_default();
                *total = [total[0] + taken[0], total[1] + taken[1]];
            }
        }
    }

    pub fn write_lcov(&self, out: &mut dyn Write) -> io::Result<()> {
        for (name, file) in &self.files {
            writeln!(out, "TN:\nSF:{}", printable(name).replace('\n', " "))?;
            for (block, (&(line, ..), taken)) in file.decisions.iter().enumerate() {
                for (way, count) in taken.iter().enumerate() {
                    let count = if *taken == [0, 0] { "-".to_owned() } else { count.to_string() };
                    writeln!(out, "BRDA:{line},{block},{way},{count}")?;
                }
            }
            let ways_taken = file.decisions.values().flatten().filter(|&&count| count > 0).count();
            writeln!(out, "BRF:{}\nBRH:{ways_taken}", 2 * file.decisions.len())?;
            file.lines.iter().try_for_each(|(line, runs)| writeln!(out, "DA:{line},{runs}"))?;
            let lines_run = file.lines.values().filter(|&&runs| runs > 0).count();
            writeln!(out, "LF:{}\nLH:{lines_run}\nend_of_record", file.lines.len())?;
        }
        Ok(())
    }
}

impl FileCoverage {
    /// The first and the last line of each stretch of code that never ran.
    pub fn never_ran(&self) -> Vec<[usize; 2]> {
        let lines: Vec<(&usize, &u64)> = self.lines.iter().collect();
        let stretches = lines.chunk_by(|a, b| (*a.1 == 0) == (*b.1 == 0)).filter(|stretch| *stretch[0].1 == 0);
        stretches.map(|stretch| [*stretch[0].0, *stretch[stretch.len() - 1].0]).collect()
    }
}
