//! Tells a student where a Vapor-M translation first went wrong, and which statements led to it.

use super::listing::Listing;
use super::lockstep::{Holder, Lockstep, Mismatch};
use super::race::Racer;
use super::trail::{Home, Link};
use crate::lang::vapor_common::program::{Action, Operand};
use crate::lang::vapor_common::state::VaporMachine;
use crate::lang::vapor_common::value::Value;
use crate::lang::vapor_common::{Standard, show};
use crate::lang::vaporm::Cell;
use crate::lang::{vapor, vaporm};
use crate::machine::{Limits, Machine};
use crate::source::Sources;

/// How many of the copies that brought a wrong value are listed.
const MAX_COPIES: usize = 3;
/// How many of the last places of the right value are listed.
const MAX_HOMES: usize = 2;

/// Adds to the listing if one program is Vapor and the other Vapor-M, and their runs can be told apart.
pub fn parting(
    racers: &[Racer<'_>; 2],
    options: &crate::machine::Options,
    limits: &Limits,
    listing: &mut Listing,
) -> Option<()> {
    let find =
        |language: &crate::machine::Language| racers.iter().find(|racer| racer.loaded.language.name == language.name);
    let racers = [find(&vapor::LANGUAGE)?, find(&vaporm::LANGUAGE)?];
    let (sources, fuel) = (racers.map(|racer| &racer.loaded.sources), racers.map(|racer| racer.run.steps()));
    let standard = Standard::of(options);
    let source = vapor::Program::load(&sources[0].files()[0], standard).ok()?;
    let target = vaporm::Program::load(&sources[1].files()[0], standard).ok()?;
    let start = || Lockstep::new(&source, &target, limits, fuel);
    let parting = start().find_parting()?;

    // Only now is it known which value to follow, so the run is repeated.
    let mut pair = start();
    pair.sought = parting.mismatch.map(|mismatch| (mismatch.birth, mismatch.expected));
    pair.go_to(parting);
    let mut story = Story { pair: &pair, sources, listing };
    match parting.mismatch {
        Some(mismatch) => story.wrong_value(mismatch),
        None => story.partners("the two do different things", ["", ""]),
    }
    Some(())
}

struct Story<'a, 'p> {
    pair: &'a Lockstep<'p>,
    sources: [&'a Sources; 2],
    listing: &'a mut Listing,
}

impl Story<'_, '_> {
    fn partners(&mut self, how: &str, remarks: [&str; 2]) {
        let (source, target) = (&self.pair.source, &self.pair.target);
        self.listing.heading(format!("They first part in {}, where {how}.", source.frame(source.depth() - 1).function));
        self.listing.row(self.sources[0], source.span(), remarks[0]);
        self.listing.row(self.sources[1], target.span(), remarks[1]);
    }

    fn wrong_value(&mut self, Mismatch { verb, operand, expected, holder, .. }: Mismatch) {
        let (source, target) = (self.pair.source.core(), self.pair.target.core());
        let right = show::text(source, expected);
        let wrong = match self.pair.held(holder) {
            None | Some(Value::Unwritten) => "a value that nobody wrote".to_owned(),
            Some(v) => show::text(target, v),
        };
        let variable = operand.id().map_or("the value", |id| source.program.id_name(source.at(), id));
        let name = match holder {
            Holder::Operand(Operand::Id(id)) => target.program.id_name(target.at(), id).to_owned(),
            Holder::Operand(_) => "the value".to_owned(),
            Holder::Out(c) => format!("out[{c}]"),
        };
        let how = format!("another {} is {verb}", if verb == "called" { "function" } else { "value" });
        self.partners(&how, [&format!("{variable} is {right}"), &format!("{name} holds {wrong}")]);
        if let Some(cell) = self.pair.cell(holder) {
            self.whence(cell, &name, &wrong);
            self.whither(cell, &right);
        }
    }

    /// The statements that brought the wrong value, the latest first.
    fn whence(&mut self, cell: Cell, name: &str, wrong: &str) {
        let trail = self.pair.trails.of(cell);
        if trail.links().is_empty() {
            return self.listing.heading(format!("Nothing has written {name}."));
        }
        self.listing.heading(format!("How {name} came to hold {wrong}, the latest write first:"));
        for (index, &link) in trail.links().iter().rev().take(MAX_COPIES).enumerate() {
            let has_overwritten = self.pair.trails.homes.values().any(|home| home.overwrite == Some(link));
            let verb = if index == 0 { "last wrote" } else { "wrote" };
            self.write(link, verb, if has_overwritten { ", over the right value" } else { "" });
        }
    }

    /// Where the right value was last put, and where it was put in vain.
    fn whither(&mut self, cell: Cell, right: &str) {
        let (homes, trail) = (&self.pair.trails.homes, self.pair.trails.of(cell));
        let latest = || homes.values().rev();
        let unread = latest().find(|home| !home.was_read);
        let is_shown =
            |&(age, home): &(usize, &Home)| age < MAX_HOMES || unread.is_some_and(|it| it.write == home.write);
        if !homes.is_empty() {
            self.listing.heading(format!("Where the right value, {right}, was put, the latest write first:"));
        }
        for (_, home) in latest().enumerate().filter(is_shown) {
            self.write(home.write, "put it in", if home.was_read { "" } else { ", and nothing read it there" });
        }
        let is_listed = |link: &Link| trail.links().iter().rev().take(MAX_COPIES).any(|each| each == link);
        let lost = homes.get(&cell).or(latest().next()).and_then(|home| home.overwrite);
        lost.filter(|link| !is_listed(link)).into_iter().for_each(|link| self.write(link, "overwrote it in", ""));
    }

    fn write(&mut self, link: Link, verb: &str, more: &str) {
        let (target, program) = (&self.pair.target, self.pair.target.core().program);
        let statement = program.statement(link.pc);
        let cell = match statement.action {
            Action::StoreSlot(region, c) => format!("{}[{c}]", region.name()),
            _ => program.id_name(link.pc, statement.target.unwrap_or_default()).to_owned(),
        };
        let is_here = link.depth as usize == target.depth() && statement.function == target.core().statement().function;
        let call = if link.depth as usize >= target.depth() { "during a call of" } else { "in" };
        let place = if is_here { String::new() } else { format!(", {call} {}", program.function_at(link.pc).name) };
        self.listing.row(self.sources[1], statement.span, &format!("{verb} {cell}{place}{more}"));
    }
}
