//! Derivations with mathpartir. What does not fit on a page is named 𝒟₁, 𝒟₂, … and follows as a figure of its own.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::figure::{Figure, GAP, Inference, label_width};
use super::math::Formula;
use super::paper::Paper;
use super::{Document, MAX_PRINTED_BYTES};
use crate::machine::{Rule, Run};
use crate::render::derivation::{Conclusion, Derivation, Derived, FailedPremise, Judgment, blanked};
use crate::render::notation::{Keywords, english};
use crate::render::{End, Recorder};
use crate::render::{Options, Subject};
use crate::source::BoundedBuffer;

/// After so many judgments, a document takes the trees of no more steps.
const MAX_JUDGMENTS: usize = 1000;
/// The lines that a premise with premises of its own is worth starting in.
const MIN_HEIGHT: usize = 5;
const NAME_WIDTH: f32 = 2.0;
/// TeX allows 255 levels of grouping, and mathpartir takes a dozen for each bar.
const MAX_LEVELS: usize = 12;

pub struct Trees<'a> {
    document: Document<'a>,
    paper: Paper,
    keywords: Keywords,
    printed: BoundedBuffer,
    /// How many judgments have been set, and how many derivations named.
    judgments: usize,
    named: usize,
    /// The step of the last tree, where each step has its own.
    last_step: Option<u64>,
}

impl<'a> Trees<'a> {
    pub fn new(subject: Subject<'a>, options: &Options) -> Self {
        let (document, keywords) = (Document::new(subject, options), Keywords::of(subject.language.rules));
        Self {
            paper: document.paper(),
            document,
            keywords,
            printed: BoundedBuffer::new(MAX_PRINTED_BYTES),
            judgments: 0,
            named: 0,
            last_step: None,
        }
    }

    /// A derivation with as many of its premises as fit. The others are named, and added to `apart`.
    fn figure<'t>(&mut self, tree: Tree<'t>, room: Room, apart: &mut VecDeque<(usize, Tree<'t>)>) -> Figure {
        self.judgments += 1;
        let mut inference = Inference::new(room.width, &tree.label(), room.is_alone);
        let (width, mut conclusion) = (inference.room(), Figure::of(&self.conclusion(tree), inference.room()));
        if self.document.blank.is_some() {
            // A worksheet has room for handwriting.
            conclusion.math.code += r"\rule{0pt}{4.5ex}";
            conclusion.height += 1;
        }
        if tree.judgment().is_none() && tree.premises.is_empty() {
            return conclusion;
        }
        let conditions = self.conditions(tree);
        let is_alone = tree.premises.len() == 1 && conditions.is_empty();
        for (index, share) in self.shares(tree, width).into_iter().enumerate() {
            let premise = Tree::from(&tree.premises[index]);
            let height = room.height.saturating_sub(inference.height() + conclusion.height);
            let is_low = height < if premise.premises.is_empty() { 3 } else { MIN_HEIGHT };
            if is_low
                && index > 0
                && let Some(rest) = tree.joined_from(index)
            {
                inference.add(self.set_apart(rest, apart));
                break;
            }
            inference.add(match share.filter(|_| !is_low && room.level < MAX_LEVELS) {
                Some(width) => self.figure(premise, Room { width, height, level: room.level + 1, is_alone }, apart),
                None => self.set_apart(premise, apart),
            });
        }
        conditions.into_iter().for_each(|condition| inference.add(Figure::of(&[condition], width)));
        inference.conclude(conclusion)
    }

    fn set_apart<'t>(&mut self, tree: Tree<'t>, apart: &mut VecDeque<(usize, Tree<'t>)>) -> Figure {
        self.named += 1;
        apart.push_back((self.named, tree));
        name(self.named)
    }

    /// The ems for each premise, or nothing for one that is only named. Trees above one another are hard to tell
    /// apart, so the premises of a rule share one row. The steps of a run stand in a column, with its calls named.
    fn shares(&self, tree: Tree<'_>, width: f32) -> Vec<Option<f32>> {
        if tree.is_run() {
            return tree.premises.iter().map(|step| step.premises.is_empty().then_some(width)).collect();
        }
        let needs: Vec<f32> = tree.premises.iter().map(|premise| self.need(premise.into(), width)).collect();
        let mut shares = vec![None; needs.len()];
        let mut narrowest_first: Vec<usize> = (0..needs.len()).collect();
        narrowest_first.sort_by(|&a, &b| needs[a].total_cmp(&needs[b]));
        let mut spare = width + GAP - needs.len() as f32 * (NAME_WIDTH + GAP);
        for index in narrowest_first {
            let room = spare + NAME_WIDTH;
            if needs[index] <= room || room >= self.paper.min_premise_width {
                shares[index] = Some(room);
                spare = room - needs[index].min(room);
            }
        }
        shares
    }

    /// The ems that a whole tree takes with no line broken, or some more than `max`.
    fn need(&self, tree: Tree<'_>, max: f32) -> f32 {
        let label = label_width(&tree.label());
        let below: f32 = self.conclusion(tree).iter().map(Formula::width).sum();
        let mut above = self.conditions(tree).iter().map(|condition| condition.width() + GAP).sum::<f32>() - GAP;
        for premise in tree.premises {
            if above.max(below) + label <= max {
                above += GAP + self.need(premise.into(), max - label - above.max(0.0));
            }
        }
        above.max(below) + label
    }

    fn conditions(&self, tree: Tree<'_>) -> Vec<Formula> {
        let Some(judgment) = tree.judgment() else { return Vec::new() };
        let failure = judgment.failure.as_ref().map(FailedPremise::text);
        judgment
            .conditions
            .iter()
            .chain(&failure)
            .map(|text| self.paper.formula(&self.keywords.condition(text)))
            .collect()
    }

    fn conclusion(&self, tree: Tree<'_>) -> Vec<Formula> {
        match tree.conclusion {
            Conclusion::Judgment(judgment) => {
                let sides = [tree.left.unwrap_or(&judgment.left), &format!(" {}", judgment.result())];
                sides.map(|side| self.paper.formula(&self.keywords.state(side))).into()
            }
            Conclusion::Omitted(omitted) => vec![self.paper.formula(&english(&format!("⋯ {} ⋯", omitted.text())))],
        }
    }
}

impl Recorder<Derived> for Trees<'_> {
    fn start(&mut self, _: &dyn Run<'_>, _: u64, out: &mut dyn Write) -> io::Result<()> {
        self.document.begin_run(out)
    }

    fn step(&mut self, Derived { heading, tree }: &Derived, output: &[u8], out: &mut dyn Write) -> io::Result<()> {
        self.printed.push(output);
        self.last_step = heading.map(|heading| heading.step);
        let sheet = self.document.blank.map(|blank| blanked(tree, blank, self.judgments == 0));
        let mut due = VecDeque::from([(0, Tree::from(sheet.as_ref().unwrap_or(tree)))]);
        while let Some((number, tree)) = due.pop_front() {
            let title = match (number, self.last_step) {
                (0, None) => String::new(),
                (0, Some(step)) => format!(r"{{\scriptstyle {step}}}\quad"),
                _ => format!(r"{}\;{{=}}\;", name(number).math.code),
            };
            let room = Room { width: self.paper.width - 4.0, height: self.paper.height, level: 1, is_alone: false };
            let figure = self.figure(tree, room, &mut due).math.code;
            writeln!(out, "\\begin{{mathpar}}{title}\n{figure}\n\\end{{mathpar}}\\bigskip")?;
        }
        Ok(())
    }

    fn unshown_output(&mut self, output: &[u8], _: &mut dyn Write) -> io::Result<()> {
        self.printed.push(output);
        Ok(())
    }

    fn end(&mut self, End { run, outcome, why, .. }: End<'_, '_>, out: &mut dyn Write) -> io::Result<()> {
        self.document.end_run(run, outcome, why, self.last_step.filter(|_| self.is_full()), &self.printed, out)
    }

    fn is_full(&self) -> bool {
        self.judgments >= MAX_JUDGMENTS
    }
}

fn name(number: usize) -> Figure {
    Figure::line(format!(r"\mathcal{{D}}_{{{number}}}"), NAME_WIDTH)
}

/// The ems and lines that a figure may take, and how many bars lie at or below it.
#[derive(Clone, Copy)]
struct Room {
    width: f32,
    height: usize,
    level: usize,
    /// Whether nothing stands beside it, so that its label can hang out.
    is_alone: bool,
}

/// A derivation, or the later part of one that joins steps.
#[derive(Clone, Copy)]
struct Tree<'t> {
    conclusion: &'t Conclusion,
    premises: &'t [Derivation],
    /// Where the later part starts.
    left: Option<&'t str>,
}

impl<'t> From<&'t Derivation> for Tree<'t> {
    fn from(derivation: &'t Derivation) -> Self {
        Self { conclusion: &derivation.conclusion, premises: &derivation.premises, left: None }
    }
}

impl<'t> Tree<'t> {
    fn judgment(self) -> Option<&'t Judgment> {
        if let Conclusion::Judgment(judgment) = self.conclusion { Some(judgment) } else { None }
    }

    fn label(self) -> String {
        self.judgment().map_or(String::new(), |judgment| judgment.rule.map_or("?".into(), Rule::label))
    }

    /// Whether its rule joins steps.
    fn is_run(self) -> bool {
        self.judgment().and_then(|judgment| judgment.rule).is_some_and(|rule| !rule.is_step)
    }

    /// The steps of a run from this one on, which the same rule joins.
    fn joined_from(self, index: usize) -> Option<Self> {
        let premises = Some(&self.premises[index..]).filter(|rest| self.is_run() && rest.len() > 1)?;
        Some(Self { premises, left: Some(&Tree::from(&premises[0]).judgment()?.left), ..self })
    }
}
