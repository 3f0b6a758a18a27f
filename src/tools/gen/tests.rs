//! The generators, turned on semrun itself.

use std::collections::BTreeSet;

use super::behaviour::load;
use super::edit::chunks;
use super::parameters::Generated;
use super::*;
use crate::machine::{Counting, Counts, Detail, Ending, Limits, Run, Silent, View};
use crate::runner::Supervisor;

fn programs(generator: &dyn Generator, count: u64) -> impl Iterator<Item = Generated> {
    (1..=count).map(move |seed| Parameters::usual(generator, seed).program())
}

/// The rules that no program of a generator's language can fire.
fn is_out_of_reach(language: &str, rule: &str) -> bool {
    let starts = |stems: &str| stems.split(' ').any(|stem| rule.starts_with(stem));
    match language {
        // vapor.jar runs DebugPrint only with a flag, and PrintIntS has no result worth keeping.
        "vapor" | "vapor-m" => starts("debug-print print-result"),
        // Its programs keep to Figure 1.
        "tree" => starts("E-PtrAdd E-Div E-Eq E-GreaterThan E-ConcatRev E-OuterArg"),
        "spark" => false,
        // Only fragments reach return-final, and no function of the course's header fails.
        "l4" => {
            starts("return-final contract length error library-fail")
                || starts("loop break round continue cast tag untag hastag call-pointer")
        }
        "l3" => is_out_of_reach("l4", rule) || starts("alloc deref field index store"),
        "l2" => is_out_of_reach("l3", rule) || rule != "call-nullary" && starts("call assert library"),
        _ => is_out_of_reach("l2", rule) || starts("and or cond if while expr-stmt discard"),
    }
}

#[test]
fn a_thousand_seeds_fire_every_rule_within_reach() {
    for &generator in GENERATORS {
        let rules = crate::lang::by_name(generator.name()).unwrap().rules;
        let is_wanted = |&index: &usize| rules[index].is_step && !is_out_of_reach(generator.name(), rules[index].name);
        let mut counts = Counts::new(rules, Counting::Rules).unwrap();
        let mut programs = programs(generator, 1000);
        while let Some(unfired) = (0..rules.len()).filter(is_wanted).find(|&index| counts.rules[index] == 0) {
            let program = programs.next().unwrap_or_else(|| panic!("{}: {}", generator.name(), rules[unfired].name));
            let loaded = load(generator.name(), &program.text).unwrap();
            let mut run = loaded.program.start(&Limits::default());
            Supervisor::new(Limits::default()).finish(run.as_mut(), &mut Silent, Some(&mut counts));
        }
    }
}

#[test]
fn most_programs_end_normally_and_the_others_in_every_kind_of_error() {
    for (&generator, kinds) in GENERATORS.iter().zip([1, 1, 2, 3, 1, 1, 0, 1]) {
        let behaviours: Vec<Behaviour> = programs(generator, 100).map(|program| program.behaviour).collect();
        let results: BTreeSet<_> = behaviours.iter().filter(|it| it.error.is_none()).map(|it| &it.stdout).collect();
        let errors: BTreeSet<_> = behaviours.iter().filter_map(|it| it.error).collect();
        assert!(results.len() >= 70, "{}: {}", generator.name(), results.len());
        assert_eq!(errors.len(), kinds, "{}", generator.name());
        assert!(behaviours.iter().all(|it| !it.has_warnings), "{}", generator.name());
    }
}

#[test]
fn every_size_gives_a_program() {
    for &generator in GENERATORS {
        for (seed, size) in (0..40).map(|seed| (seed, 1 + seed as u32 % 8)).chain([(u64::MAX, 1000)]) {
            let program = Parameters { size, ..Parameters::usual(generator, seed) }.program();
            assert!(program.text.lines().count() >= size as usize);
        }
    }
}

/// Theorem 1 of the notes. Shrinking's edits ignore types and scopes, so here it is the checker that chooses.
#[test]
fn a_checked_c0_program_never_gets_stuck() {
    let mut random = Random::new(0);
    let mut accepted = 0;
    let mut rejected = 0;
    let limits = Limits { max_steps: Some(20_000), max_memory: 1 << 20, ..Limits::default() };
    for &generator in GENERATORS.iter().filter(|generator| generator.name().starts_with('l')) {
        for seed in 0..12 {
            let text = Parameters { size: 12, ..Parameters::usual(generator, seed) }.program().text;
            for edits in (0..).map_while(|pass| generator.edits(&text, pass)) {
                for mutant in (0..4).filter_map(|_| random.pick_any(&edits)).map(|edit| edit.apply(&text)) {
                    match observe(generator.name(), &mutant, limits) {
                        Err(SkipReason::Stuck) => panic!("stuck:\n{mutant}"),
                        Err(SkipReason::Rejected(_)) => rejected += 1,
                        _ => accepted += 1,
                    }
                }
            }
        }
    }
    assert!(accepted > 300 && rejected > 300, "{accepted} accepted, {rejected} rejected");
}

/// Runs on at full speed, and gives all that can be seen of the end.
fn finish(run: &mut dyn Run<'_>, mut printed: Vec<u8>) -> (u64, Ending, Vec<u8>) {
    while run.advance(u64::MAX, &mut printed, None).is_ok() {}
    (run.steps(), run.ending(), printed)
}

#[test]
fn a_traced_run_a_plain_run_and_a_replay_agree() {
    let mut random = Random::new(0);
    let mut view = View::new(Detail::Line);
    for &generator in GENERATORS {
        for program in programs(generator, 8) {
            let loaded = load(generator.name(), &program.text).unwrap();
            let plain = finish(loaded.program.start(&Limits::default()).as_mut(), Vec::new());

            let mut run = loaded.program.start(&Limits::default());
            let mut printed = Vec::new();
            let pause = random.below(plain.0 as usize) as u64;
            let mut snapshot = None;
            loop {
                if run.steps() == pause {
                    snapshot = Some((run.snapshot(), printed.clone()));
                }
                if run.step(&mut printed).is_err() {
                    break;
                }
                run.view(&mut view);
                run.conditions();
            }
            assert_eq!((run.steps(), run.ending(), printed), plain, "{}", program.text);

            // The original has run to its end since, so any state that the two share would show.
            let (mut replay, printed) = snapshot.unwrap();
            assert_eq!(finish(replay.as_mut(), printed), plain, "{}", program.text);
        }
    }
}

#[test]
fn printing_a_program_and_parsing_it_again_changes_nothing() {
    for &generator in GENERATORS {
        let meaning = |text: &str| {
            let loaded = load(generator.name(), text).unwrap();
            let mut run = loaded.program.start(&Limits::default());
            let rules: Vec<_> = std::iter::from_fn(|| Some(run.step(&mut Silent).ok()?.0)).collect();
            (rules, observe(generator.name(), text, Limits::default()).unwrap())
        };
        for seed in 0..40 {
            let draft = generator.draft(&mut Random::new(seed), 20).text;
            let printed = generator.reformat(&draft).unwrap();
            assert_eq!(generator.reformat(&printed).unwrap(), printed);
            assert!(meaning(&printed) == meaning(&draft), "{draft}\n{printed}");
        }
    }
}

#[test]
fn an_edit_changes_only_its_spans() {
    use crate::source::Span;
    let kept = Edit::keep(Span::new(2, 7), "(", Span::new(4, 5), ")");
    assert_eq!(kept.and(Edit::delete(Span::new(0, 1))).and(Edit::delete(Span::new(3, 4))).apply("abcdefgh"), "b(e)h");
    let spans = [0, 1, 2].map(|start| Span::new(start, start + 1));
    let stretches: Vec<_> = chunks(&spans).map(|span| (span.start, span.end)).collect();
    assert_eq!(stretches, [(1, 3), (0, 1), (2, 3), (1, 2), (0, 1)]);
}

#[test]
fn a_vapor_m_program_is_the_translation_of_the_vapor_program_of_its_seed() {
    for (source, target) in programs(&vapor::VAPOR, 60).zip(programs(&vapor::VAPOR_M, 60)) {
        assert_eq!(source.behaviour.stdout, target.behaviour.stdout, "{}", target.text);
        assert!(vapor::VAPOR_M.is_portable(&target.text), "{}", target.text);
    }
}

#[test]
fn a_register_that_mips_would_not_keep_is_not_portable() {
    let is_portable =
        |body: &str| vapor::VAPOR_M.is_portable(&format!("func Main\n{body}\nret\nfunc F\nPrintIntS($a0)\nret\n"));
    assert!(is_portable("$t0 = 1\nPrintIntS(2)\n$a0 = $t0\ncall :F"));
    assert!(!is_portable("$a0 = 1\nPrintIntS(2)\ncall :F"));
    assert!(!is_portable("$v0 = 1\n$t0 = HeapAllocZ(4)\n[$t0] = $v0"));
}

#[test]
fn cleaning_leaves_no_dead_code_and_no_unassigned_variable() {
    let text = "const unused\n:G\nfunc Main()\nif0 c goto :a\nx = 1\nidle:\ngoto :a\ncall :G()\na: call :F(x)\nret\nPrintIntS(y)\nret\n\
                func F(p)\nret p\nfunc G()\nret\n";
    let cleaned = "func Main()\n  c = 0\n  x = 0\n  if0 c goto :a\n  x = 1\n  goto :a\na:\n  call :F(x)\n  ret\n\nfunc F(p)\n  ret p\n";
    assert_eq!(vapor::VAPOR.clean(text).unwrap(), cleaned);
    assert_eq!(vapor::VAPOR.clean(cleaned).unwrap(), cleaned);
}
