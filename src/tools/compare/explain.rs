//! Tells a student where a Vapor-M translation first went wrong, and which statements led to it.

use super::comparison::Side;
use super::listing::Listing;
use super::lockstep::{Holder, Lockstep, Mismatch};
use super::provenance::{Location, Write};
use crate::lang::vapor_common::ast::{Action, Operand, Value};
use crate::lang::vapor_common::step::Stepper;
use crate::lang::vapor_common::view;
use crate::lang::vapor_common::view::VaporMachine;
use crate::lang::vaporm::Cell;
use crate::lang::{vapor, vaporm};
use crate::machine::{Language, Limits, Options};
use crate::runner::Supervisor;
use crate::source::Sources;

/// How many of the copies that brought a wrong value are listed.
const MAX_COPIES: usize = 3;
/// How many of the last places of the right value are listed.
const MAX_LOCATIONS: usize = 2;

/// Adds to the listing if one program is Vapor and the other Vapor-M, and their runs can be told apart.
pub fn divergence(
    sides: &[Side<'_>; 2],
    options: &Options,
    limits: &Limits,
    deadline: Supervisor,
    listing: &mut Listing,
) -> Option<()> {
    let find = |language: &Language| sides.iter().find(|side| side.loaded.language.name == language.name);
    let sides = [find(&vapor::LANGUAGE)?, find(&vaporm::LANGUAGE)?];
    let sources = sides.map(|side| &side.loaded.sources);
    let fuel = sides.map(|side| side.run.steps());
    let source = vapor::load(&sources[0].files()[0], vapor::standard(options)).ok()?;
    let target = vaporm::load(&sources[1].files()[0], vaporm::standard(options)).ok()?;
    let start = || Lockstep::new(&source, &target, limits, fuel, deadline);
    let divergence = start().find_divergence();

    // Only now is it known which value to follow, so the run is repeated.
    let mut pair = start();
    if let Some(divergence) = divergence {
        pair.sought = divergence.mismatch.map(|mismatch| (mismatch.timestamp, mismatch.expected));
        pair.go_to(divergence);
    }
    if deadline.interruption().is_some() {
        listing.heading("The search for the first wrong value was cut short, by --timeout or Ctrl-C.");
        return None;
    }
    let mut explanation = Explanation { pair: &pair, sources, listing };
    match divergence?.mismatch {
        Some(mismatch) => explanation.wrong_value(mismatch),
        None => explanation.partners("the two do different things", ["", ""]),
    }
    Some(())
}

struct Explanation<'a, 'p> {
    pair: &'a Lockstep<'p>,
    sources: [&'a Sources; 2],
    listing: &'a mut Listing,
}

impl Explanation<'_, '_> {
    fn partners(&mut self, how: &str, remarks: [&str; 2]) {
        let source = &self.pair.source;
        let target = &self.pair.target;
        self.listing.heading(format!("They first part in {}, where {how}.", source.frame(source.depth() - 1).function));
        self.listing.row(self.sources[0], source.span(), remarks[0]);
        self.listing.row(self.sources[1], target.span(), remarks[1]);
    }

    fn wrong_value(&mut self, Mismatch { verb, operand, expected, holder, .. }: Mismatch) {
        let source = self.pair.source.core();
        let target = self.pair.target.core();
        let right = view::text(source, expected);
        let wrong = match self.pair.held(holder) {
            None | Some(Value::Unwritten) => "a value that nobody wrote".to_owned(),
            Some(v) => view::text(target, v),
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
            self.wrong_value_writes(cell, &name, &wrong);
            self.right_value_writes(cell, &right);
        }
    }

    /// The statements that brought the wrong value, the latest first.
    fn wrong_value_writes(&mut self, cell: Cell, name: &str, wrong: &str) {
        let provenance = self.pair.tracker.of(cell);
        if provenance.writes().is_empty() {
            return self.listing.heading(format!("Nothing has written {name}."));
        }
        self.listing.heading(format!("How {name} came to hold {wrong}, the latest write first:"));
        for (index, &write) in provenance.writes().iter().rev().take(MAX_COPIES).enumerate() {
            let has_overwritten =
                self.pair.tracker.locations.values().any(|location| location.overwrite == Some(write));
            let verb = if index == 0 { "last wrote" } else { "wrote" };
            self.write(write, verb, if has_overwritten { ", over the right value" } else { "" });
        }
    }

    /// Where the right value was last put, and where nothing read it.
    fn right_value_writes(&mut self, cell: Cell, right: &str) {
        let locations = &self.pair.tracker.locations;
        let provenance = self.pair.tracker.of(cell);
        let latest = || locations.values().rev();
        let unread = latest().find(|location| !location.was_read);
        let is_shown = |&(age, location): &(usize, &Location)| {
            age < MAX_LOCATIONS || unread.is_some_and(|it| it.write == location.write)
        };
        if !locations.is_empty() {
            self.listing.heading(format!("Where the right value, {right}, was put, the latest write first:"));
        }
        for (_, location) in latest().enumerate().filter(is_shown) {
            self.write(location.write, "put it in", if location.was_read { "" } else { ", and nothing read it there" });
        }
        let is_listed = |write: &Write| provenance.writes().iter().rev().take(MAX_COPIES).any(|each| each == write);
        let lost = locations.get(&cell).or(latest().next()).and_then(|location| location.overwrite);
        if let Some(write) = lost
            && !is_listed(&write)
        {
            self.write(write, "overwrote it in", "");
        }
    }

    fn write(&mut self, write: Write, verb: &str, more: &str) {
        let target = &self.pair.target;
        let program = self.pair.target.core().program;
        let statement = program.statement(write.pc);
        let cell = match statement.action {
            Action::StoreSlot(region, c) => format!("{}[{c}]", region.name()),
            _ => program.id_name(write.pc, statement.target.unwrap_or_default()).to_owned(),
        };
        let is_here =
            write.depth as usize == target.depth() && statement.function == target.core().statement().function;
        let call = if write.depth as usize >= target.depth() { "during a call of" } else { "in" };
        let place = if is_here { String::new() } else { format!(", {call} {}", program.function_at(write.pc).name) };
        self.listing.row(self.sources[1], statement.span, &format!("{verb} {cell}{place}{more}"));
    }
}
