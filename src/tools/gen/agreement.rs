//! Each stepper beside its rule file: they must fire the same rules, and pass through the same states.
//!
//! `SEMRUN_PROGRAMS` sets the number of random programs. `SEMRUN_CORPUS` names a folder of further ones. `SEMRUN_RULES`
//! names a file to try in place of the one that is built in.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::vapor::strict;
use super::{GENERATORS, Parameters, Random};
use crate::lang::rule_file::{self, tests::first_difference};
use crate::lang::vapor_common::syntax::Dialect;
use crate::lang::{self};
use crate::machine::rule::Origin;
use crate::machine::{AsPrinted, Chain, Detail, Ending, Halt, Limits, Options, Run, Silent, View};
use crate::runner::{self, Input, LanguageOptions, Loaded};

/// Only programs of the corpus may run longer. A state can grow with each step, so from here on the states are
/// compared at growing distances, and at the end. Each rule is still compared.
const MAX_STEPS: u64 = 20_000;

struct Agreement {
    language: &'static str,
    /// The rules that have fired in both, each with whether it was in its printed form.
    reached: BTreeSet<(&'static str, bool)>,
    max_steps: u64,
    compared: u64,
}

impl Agreement {
    fn load(&self, input: Input<'_>, as_printed: &AsPrinted, by_file: bool) -> Result<Loaded, String> {
        let file = std::env::var_os("SEMRUN_RULES").map(PathBuf::from).filter(|_| by_file);
        let rules = rule_file::Options { file, uses_built_in: by_file, ..Default::default() };
        let semantics = Options::new(true, as_printed.clone(), None).with(rules);
        let options = LanguageOptions { lang: Some(self.language.to_owned()), semantics };
        runner::load(input, &options, false).map_err(|refused| format!("{:?}", refused.rejection))
    }

    /// A program that `--strict` rejects, or that is too long, is passed over.
    fn check(&mut self, input: Input<'_>, as_printed: &AsPrinted) {
        let Ok(stepper) = self.load(input, as_printed, false) else { return };
        let limits = Limits::default();
        let mut trial = stepper.program.start(&limits);
        let mut result = Ok(());
        while result.is_ok() && trial.steps() < self.max_steps {
            result = trial.advance(self.max_steps - trial.steps(), &mut Silent, None);
        }
        if !matches!(result, Err(Halt::Final | Halt::Stuck)) {
            return;
        }
        let file = self.load(input, as_printed, true).unwrap();
        let (mut a, mut b) = (stepper.program.start(&limits), file.program.start(&limits));
        if let Err(why) = self.follow([a.as_mut(), b.as_mut()], &file, as_printed) {
            let [ours, theirs] = [&a, &b].map(|run| View::of(Detail::Screen, run.as_ref()).text().to_owned());
            let text = &stepper.sources.files()[0].text;
            panic!("{text}\n{as_printed:?}, step {}: {why}\nstepper: {ours}\nfile:    {theirs}", a.steps());
        }
        self.compared += 1;
    }

    fn follow<'p>(
        &mut self,
        mut runs: [&mut (dyn Run<'p> + 'p); 2],
        file: &Loaded,
        as_printed: &AsPrinted,
    ) -> Result<(), String> {
        let notation = file.notation().unwrap();
        let (mut printed, mut chains): ([Vec<u8>; 2], [Chain; 2]) = Default::default();
        // A stepper fires the rule of a loop's round as the last premise begins, and a file when that is concluded.
        let (is_round, mut rounds) = (|rule: &&crate::machine::Rule| rule.name == "E-DoWhileTrue", [0, 0]);
        let compare = |[a, b]: &[&mut (dyn Run<'p> + 'p); 2]| first_difference(notation, &a.tree(), &b.tree());
        let mut next_compared = 0;
        loop {
            let steps = runs[0].steps();
            if steps >= next_compared {
                compare(&runs)?;
                next_compared = if steps < MAX_STEPS { 0 } else { steps + steps / 50 };
            }
            let [ours, theirs] = [0, 1].map(|side| {
                runs[side].via(&mut chains[side]);
                let (rules, (mut rule, _)) = (runs[side].rules(), runs[side].step(&mut printed[side])?);
                while let Some(round) = Some(&rules[rule.index()]).filter(is_round) {
                    self.reached.insert((round.name, as_printed.includes(round)));
                    rounds[side] += 1;
                    (rule, _) = runs[side].step(&mut printed[side])?;
                }
                Ok(chains[side].rules().chain([rule]).map(|rule| &rules[rule.index()]).collect::<Vec<_>>())
            });
            let names = |step: &Result<Vec<&crate::machine::Rule>, Halt>| {
                step.clone().map(|rules| rules.iter().map(|rule| rule.name).collect::<Vec<_>>())
            };
            // In big steps a stepper may conclude premises of a judgment that turns out to have no derivation.
            let is_left_stuck = runs[0].is_one_derivation() && theirs.as_ref().is_err_and(|&halt| halt == Halt::Stuck);
            let mut slices = std::iter::repeat_with(|| runs[0].advance(u64::MAX, &mut Silent, None));
            if is_left_stuck && ours.is_ok() && slices.find_map(Result::err) == Some(Halt::Stuck) {
                return Ok(());
            } else if names(&ours) != names(&theirs) || printed[0] != printed[1] {
                return Err(format!("the stepper: {:?}, the file: {:?}; {printed:?}", names(&ours), names(&theirs)));
            }
            printed = Default::default();
            let Ok(rules) = ours else { break };
            self.reached
                .extend(rules.iter().map(|rule| (rule.name, rule.runs_as_printed && as_printed.includes(rule))));
        }
        if next_compared > 0 {
            compare(&runs)?;
        }
        match (runs[0].ending(), runs[1].ending()) {
            (Ending::Value(_), _) if rounds[0] != rounds[1] => Err(format!("the rounds differ: {rounds:?}")),
            (Ending::Value(a), Ending::Value(b)) if a == b => Ok(()),
            (Ending::Error { kind: a, .. }, Ending::Error { kind: b, .. }) if a == b => Ok(()),
            (Ending::Stuck(_), Ending::Stuck(_)) => Ok(()),
            endings => Err(format!("the endings differ: {endings:?}")),
        }
    }

    fn check_folder(&mut self, folder: &Path, subsets: &[AsPrinted]) {
        let paths = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|it| it.unwrap().into_path());
        for path in
            paths.filter(|path| lang::by_extension(path).is_some_and(|it| it.name == self.language)).collect::<Vec<_>>()
        {
            subsets.iter().for_each(|as_printed| self.check(Input::Portable(&path), as_printed));
        }
    }
}

/// `generator` writes the random programs, and `fragments` are texts for rules that those do not reach.
fn check(language: &'static str, generator: &str, programs: u64, fragments: &[&str]) {
    let generator = *GENERATORS.iter().find(|it| it.name() == generator).unwrap();
    let write = |seed| Parameters { size: 12, ..Parameters::usual(generator, seed) }.program().text;
    check_written(language, &write, programs, fragments);
}

fn check_written(language: &'static str, write: &dyn Fn(u64) -> String, programs: u64, fragments: &[&str]) {
    let mut agreement = Agreement { language, reached: BTreeSet::new(), max_steps: MAX_STEPS, compared: 0 };
    let rules = lang::by_name(language).unwrap().rules;
    let mut random = Random::new(30);
    let mut subset = || {
        let repairs = rules.iter().filter(|rule| rule.runs_as_printed && random.below(2) == 0);
        AsPrinted::Only(repairs.map(|rule| rule.name.to_owned()).collect())
    };
    let mut subsets = vec![AsPrinted::None];
    subsets.extend([AsPrinted::All, subset()].into_iter().filter(|_| rules.iter().any(|rule| rule.runs_as_printed)));
    agreement.check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &subsets);
    for text in fragments {
        subsets.iter().for_each(|as_printed| agreement.check(Input::Fragment { files: &[], text }, as_printed));
    }
    let programs = std::env::var("SEMRUN_PROGRAMS").map_or(programs, |count| count.parse().unwrap());
    let before = agreement.compared;
    for seed in 1..=programs {
        let text = write(seed);
        let as_printed = if seed % 2 == 0 { subset() } else { AsPrinted::None };
        agreement.check(Input::Text { name: "random", text: &text }, &as_printed);
    }
    assert!(
        agreement.compared - before >= programs / 2,
        "only {} random programs were compared",
        agreement.compared - before
    );
    if let Some(corpus) = std::env::var_os("SEMRUN_CORPUS") {
        agreement.max_steps = 1_000_000;
        agreement.check_folder(Path::new(&corpus), &[AsPrinted::None]);
    }
    println!("{language}: {} runs agree", agreement.compared);
    let wanted = rules.iter().filter(|rule| rule.is_step && rule.origin != Origin::Extension);
    let wanted = wanted.flat_map(|rule| [(rule.name, false), (rule.name, rule.runs_as_printed)]);
    let unreached: BTreeSet<_> = wanted.filter(|rule| !agreement.reached.contains(rule)).collect();
    assert!(unreached.is_empty(), "never reached: {unreached:?}");
}

#[test]
fn c0() {
    let operators =
        ["1 << 32", "1 >> -1", "1 % 0", "(1 << 31) / -1", "(1 << 31) % -1", "-7 >> 1", "-7 % 2", "~5 ^ 3 | 8 & 12"];
    check("c0", "l3", 30, &[&operators[..], &["return 1;", "assert(false);"]].concat());
}

#[test]
fn tree() {
    let stuck = ["Add (Int 1) Empty", "If Empty Empty Empty", "Get Empty 0", "Switch (Int 1) Empty", "Load (Int 0)"];
    let memory = ["Load (Alloc (Int 1) IntT)", "Write (Alloc (Int 0) IntT) Empty", "Alloc (Sub (Int 0) (Int 1)) IntT"];
    let mut fragments = [&stuck[..], &memory, &["Print (Single (Alloc (Int 1) IntT))"]].concat();
    let results = ["Empty", "(Single (Int 1))", "(Single Empty)", "(Concat par (Single Empty) (Single (Int 2)))"];
    let with = |input| results.map(|rest| format!("DoWhile {input} (Concat sequ (Single (Bool False)) {rest})"));
    let loops = ["(Int 0)", "Empty"].map(with).concat();
    fragments.extend(loops.iter().map(String::as_str));
    check("tree", "tree", 30, &fragments);
}

#[test]
fn vapor() {
    let stuck = [
        "x = call :F(1 2)",
        "x = call :Bare()",
        "x = call :Stop()",
        "x = y\nPrintIntS(x)",
        "x = HeapAllocZ(0)",
        "x = HeapAllocZ(6)",
        "x = HeapAllocZ(8)\ny = Add(x 2)",
        "x = HeapAllocZ(8)\ny = Add(x 2147483644)\ny = Add(y 4)\ny = [y+4]",
        "x = :table\n[x] = x",
        "F = 1\nx = call :F(F)\nx = :here\nhere:\nx = call x()",
    ];
    let others = "func F(a)\nret a\nfunc Bare()\nret\nfunc Stop()\nError(\"stop\")\nconst table\n:F\n";
    let texts = stuck.map(|body| format!("func Main()\n{body}\nret 0\n{others}"));
    check_written("vapor", &|seed| strict::program(Dialect::Vapor, seed), 30, &texts.each_ref().map(String::as_str));
}

#[test]
fn vapor_m() {
    let short_out = "func Main [in 0, out 1, local 0]\ncall :F\nret\n\
                     func F [in 2, out 0, local 0]\n$t0 = in[0]\n$t0 = in[1]\nret\n";
    check_written("vapor-m", &|seed| strict::program(Dialect::VaporM, seed), 30, &[short_out]);
}

#[test]
fn spark() {
    let fragments = [
        "match 1 + 1 as x case 1 do 0 end case if x < 0 do 1 end case if x > 0 do let y = x end end; match 1 case 2 do end end",
        "match 1 + 1 as x case 1 => 0 case if x < 0 => 1 case if (fn() do x > 0 end)() => x end + match 1 case _ => 1 end",
        "print(try 1 + match 1 case 2 => 3 end else 4, try 1 else 2, try (throw 1 + 1) else 2); 1 + match 1 case 2 => 3 end",
        "try do try do let y = 1; throw y end catch Bool do end end catch Int as n do n end; try do 1 end catch Int do end",
        "try do throw 1 end catch Int as n do n end; do throw 2 end",
        "let x = 1; fn f = print; fn g(r) do &r end; f(deref(&x), &(if true then x else 2), g(1), &len, 1.5 / 2, [x] + [x])",
        "fn next(it) do 7 end; let i = iterator(\"éa\"); print(i == i, hasNext(i), next(i)); if false do 1 end",
        "let xs = [1]; match 1 case if xs[0] == 1 do end end; match 1 as x case if xs[0] == x => 2 end",
        "fn() [unbound] do end",
        "1 + true",
    ];
    check("spark", "spark", 16, &fragments);
}
