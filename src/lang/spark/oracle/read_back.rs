//! A printed state is the whole state: read back, it goes on as the run itself does.

use super::{Record, random};
use crate::lang::spark::{LANGUAGE, load};
use crate::machine::written::{Normalised, Renaming, StartState};
use crate::machine::{AsPrinted, Chain, Detail, Limits, Options, Program, Request, Run, View};
use crate::source::Sources;

/// How many steps of the two runs are set side by side.
const STEPS_AFTER: usize = 25;

fn printed(run: &dyn Run<'_>) -> String {
    let mut view = View::new(Detail::Full);
    run.view(&mut view);
    view.text().to_owned()
}

fn is_state_of(text: &str, run: &dyn Run<'_>) -> Result<(), String> {
    let written = run.read_state(Normalised::new(text, 0).typed()).map_err(|error| error.message)?;
    run.compare(&written, &mut Renaming::default()).map_err(|difference| difference.instead)
}

fn goes_on_alike(run: &dyn Run<'_>, options: &Options) -> Result<(), String> {
    // The printed E-Call leaves a `return` outside any function, which no run may start from.
    if options.as_printed == AsPrinted::All && printed(run).contains("return") {
        return Ok(());
    }
    let state = StartState { name: "state".to_owned(), text: printed(run), has_program: false };
    let options = Options::new(false, options.as_printed.clone(), Some(state));
    let mut sources = Sources::default();
    sources.add_text("empty.spark", "");
    let request = Request { named: None, is_fragment: false, is_check: false, options: &options };
    let program = (LANGUAGE.load)(&mut sources, &request).map_err(|rejection| format!("{rejection:?}"))?;

    let mut original = run.snapshot();
    let mut copy = program.start(&Limits::default());
    let mut seen = [(Chain::default(), Record::default()), (Chain::default(), Record::default())];
    for _ in 0..STEPS_AFTER {
        let [(chain, output), (copied_chain, copied_output)] = &mut seen;
        original.via(chain);
        copy.via(copied_chain);
        let rule = original.step(output).map(|(rule, _)| rule);
        if rule != copy.step(copied_output).map(|(rule, _)| rule)
            || output != copied_output
            || !chain.rules().eq(copied_chain.rules())
        {
            return Err(format!("they part on the way to\n{}\n{}", printed(&*original), printed(&*copy)));
        }
    }
    is_state_of(&printed(&*copy), &*original).map_err(|why| format!("{why} in\n{}", printed(&*copy)))
}

#[test]
fn a_printed_state_reads_back_and_goes_on_alike() {
    let seeds = std::env::var("SPARK_SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let mut states = 0;
    for seed in 0..seeds {
        let text = random::program(seed);
        let as_printed = if seed % 4 == 3 { AsPrinted::All } else { AsPrinted::None };
        let options = Options::new(false, as_printed, None);
        let program = load(Sources::default().add_text("random.spark", &text), &options).expect(&text);
        let mut run = program.start(&Limits::default());
        while run.steps() < 200 {
            let state = printed(&*run);
            let is_sampled = (run.steps() + seed) % 5 == 0;
            if is_sampled && let Err(why) = is_state_of(&state, &*run).and_then(|()| goes_on_alike(&*run, &options)) {
                panic!("step {} of seed {seed}:\n{state}\n{why}", run.steps());
            }
            states += u64::from(is_sampled);
            if run.step(&mut Record::default()).is_err() {
                break;
            }
        }
    }
    assert!(states > 5 * seeds);
}
