//! Makes the `code` of a program: follows the rules of `step` through its terms, and gives each value a place.
//!
//! Slots are handed out like a stack, so every slot below the height holds a value that a collection may look at.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Ast, ExprId, Root};
use super::code::{Action, Code, Loop, Op, Origin, Place, Position, Site, Slot, Slots, Target, Time, Unit};
use super::rules::Rule;
use crate::source::text::grouped;
use crate::source::{Diagnostic, Rejection, host};

/// A shared term of up to so many nodes is laid out again at each use.
const MAX_COPIED_SIZE: u8 = 64;
/// How many actions and sites a program may have, and about what one takes while its list grows.
const MAX_PARTS: usize = 1 << 26;
const BYTES_PER_PART: usize = 200;
/// A term that nests deeper becomes a unit, so that laying out never recurses far.
const DEEPEST: u32 = 200;
/// How often a unit is laid out in the hope that its tuples can stay spread, before all of them are packed.
const MAX_ATTEMPTS: u32 = 4;

pub struct Layout<'a> {
    pub ast: &'a Ast,
    pub is_as_printed: bool,
    is_shared: Vec<bool>,
    /// Whether it saves room before time: no term is copied, and no tuple stays spread.
    is_compact: bool,
    most_parts: usize,
    code: Code,
    unit_of: FxHashMap<ExprId, u32>,
    /// The terms whose tuples an earlier attempt could not keep spread.
    unspread: FxHashSet<ExprId>,
    attempt: u32,
    /// The judgment that is being laid out, and how deep in its unit it is.
    site: u32,
    depth: u32,
    /// How many slots are in use, and the most that the unit has needed.
    pub height: Slot,
    most_slots: Slot,
}

/// `uses` is [`Ast::uses`]. Every function that is called exists.
pub fn lay_out(ast: &Ast, root: &Root, uses: &[u32], is_as_printed: bool) -> Result<Code, Rejection> {
    let most_parts = host::clamp_to_address_space(MAX_PARTS, BYTES_PER_PART);
    let attempt = |is_compact, most_parts| {
        let layout = Layout {
            ast,
            is_as_printed,
            is_shared: shared(ast, uses, if is_compact { 1 } else { MAX_COPIED_SIZE }),
            is_compact,
            most_parts,
            code: Code::default(),
            unit_of: FxHashMap::default(),
            unspread: FxHashSet::default(),
            attempt: 0,
            site: 0,
            depth: 0,
            height: 1,
            most_slots: 0,
        };
        layout.program(root)
    };
    // Copies and spread tuples are faster, but may not make the code far larger than the program.
    let in_proportion = (1 << 20) + 4 * uses.iter().map(|&uses| uses as usize).sum::<usize>();
    attempt(false, in_proportion.min(most_parts)).or_else(|| attempt(true, most_parts)).ok_or_else(|| {
        let (parts, why) = (grouped(most_parts as u64), host::clamp_note(most_parts < MAX_PARTS));
        Rejection::Limit(Diagnostic::error(format!("limit reached: the program has over {parts} parts{why}")))
    })
}

/// Which terms are laid out only once.
fn shared(ast: &Ast, uses: &[u32], largest_copied: u8) -> Vec<bool> {
    let mut sizes: Vec<u8> = Vec::with_capacity(uses.len());
    for e in ast.ids() {
        sizes.push(ast.operands(e).iter().fold(1, |size, operand| size.saturating_add(sizes[operand.index()])));
    }
    uses.iter().zip(sizes).map(|(&uses, size)| uses > 1 && size > largest_copied).collect()
}

/// Judgments.
impl Layout<'_> {
    fn program(mut self, root: &Root) -> Option<Code> {
        // Site 0 is the body of unit 0: the whole program.
        match root {
            Root::Expr(e) => self.enter(*e, Place::Slot(0), false),
            Root::Program(all) => self.enter(self.ast.functions[all[0] as usize].body, Place::Slot(0), true),
        };
        self.emit(Op::End, 0, [0; 2], 0);
        let mut next = 0;
        while let Some(&Unit { body, .. }) = self.code.units.get(next).filter(|_| !self.is_too_large()) {
            self.code.units[next] = self.unit(body);
            next += 1;
        }
        (!self.is_too_large()).then_some(self.code)
    }

    /// From then on nothing is added, and the code is thrown away.
    fn is_too_large(&self) -> bool {
        self.code.actions.len() + self.code.sites.len() > self.most_parts
    }

    fn unit(&mut self, body: ExprId) -> Unit {
        let (start, site) = (self.here(), self.code.sites.len() as u32);
        let lists = self.code.lists.len();
        self.attempt = 0;
        loop {
            let unspread = self.unspread.len();
            (self.site, self.height, self.most_slots) = (site, 1, 1);
            let v = self.judgment(body, Place::Slot(0), Position::Body, Self::derive);
            let v = self.packed(v);
            self.emit(Op::Leave, 0, [v; 2], 0);
            if self.unspread.len() == unspread || self.is_too_large() {
                return Unit { body, start, slots: self.most_slots };
            }
            self.attempt += 1;
            (site..self.code.sites.len() as u32).for_each(|site| _ = self.code.loops.remove(&site));
            self.code.sites.truncate(site as usize);
            self.code.rows.truncate(start.time as usize / 2);
            self.code.actions.truncate(start.action as usize);
            self.code.origins.truncate(start.action as usize);
            self.code.lists.truncate(lists);
        }
    }

    fn judgment(
        &mut self,
        e: ExprId,
        alpha: Place,
        position: Position,
        derive: impl FnOnce(&mut Self, ExprId, Place) -> Place,
    ) -> Place {
        let (id, parent) = (self.code.sites.len(), self.site);
        self.code.sites.push(Site { e, alpha, v: alpha, height: self.height, parent, position });
        (self.site, self.depth) = (id as u32, self.depth + 1);
        let v = derive(self, e, alpha);
        (self.site, self.depth) = (parent, self.depth - 1);
        self.code.sites[id].v = v;
        v
    }

    /// Lays out the next premise ⟨e, α, σ⟩ ⇓ ⟨v, σ′⟩ of the current judgment, and gives v.
    pub fn premise(&mut self, e: ExprId, alpha: Place) -> Place {
        if self.is_too_large() {
            return alpha;
        }
        let position = if self.code.sites.len() == self.site as usize + 1 { Position::First } else { Position::Later };
        match self.is_shared[e.index()] || self.depth >= DEEPEST {
            true => self.judgment(e, alpha, position, |layout, e, alpha| layout.enter(e, alpha, false)),
            false => self.judgment(e, alpha, position, Self::derive),
        }
    }

    /// The premise ⟨Arg, α, σ⟩ ⇓ ⟨α, σ⟩ that stands for a loop's input.
    pub fn loop_input(&mut self, e_in: ExprId, alpha: Place) -> Place {
        self.judgment(e_in, alpha, Position::LoopInput, |layout, _, alpha| layout.by(Rule::Arg, alpha))
    }

    /// Derives the body of a unit, and gives its value.
    pub fn enter(&mut self, body: ExprId, alpha: Place, is_call: bool) -> Place {
        let unit = *self.unit_of.entry(body).or_insert_with(|| {
            self.code.units.push(Unit { body, start: Target::default(), slots: 0 });
            self.code.units.len() as u32 - 1
        });
        Place::Slot(self.prepare(Op::Enter { unit, is_call }, &[alpha]))
    }

    /// Concludes the current judgment with the value v, which is a step. The slots above v are free again.
    pub fn by(&mut self, rule: Rule, v: Place) -> Place {
        if self.is_too_large() {
            return v;
        }
        self.code.rows.push((rule, Origin { site: self.site, height: self.height }));
        let top = match &v {
            Place::Slot(slot) => slot + 1,
            Place::Spread(slots) => self.code.slots(*slots).iter().max().map_or(0, |slot| slot + 1),
        };
        self.height = top.max(self.current().height);
        self.most_slots = self.most_slots.max(self.height);
        v
    }

    pub fn note_loop(&mut self, values: Loop) {
        self.code.loops.insert(self.site, values);
    }

    fn current(&self) -> Site {
        self.code.sites[self.site as usize]
    }
}

/// Actions.
impl Layout<'_> {
    pub fn here(&self) -> Target {
        Target { action: self.code.actions.len() as u32, time: 2 * self.code.rows.len() as Time }
    }

    /// Adds an action `later` half steps from here, and gives its index.
    fn emit(&mut self, op: Op, later: Time, operands: [Slot; 2], result: Slot) -> usize {
        if self.is_too_large() {
            return 0;
        }
        self.code.actions.push(Action { op, time: self.here().time + later, operands, result });
        self.code.origins.push(Origin { site: self.site, height: self.height });
        self.most_slots = self.most_slots.max(result + 1);
        self.code.actions.len() - 1
    }

    /// Adds an action of the next step. Only a step's first may fail.
    pub fn act(&mut self, op: Op, operands: [Slot; 2], result: Slot) -> usize {
        self.emit(op, 1, operands, result)
    }

    /// Lets the next step compute the value of the current judgment.
    pub fn compute(&mut self, op: Op, operands: &[Place]) -> Place {
        let (operands, result) = (self.operands(operands), self.current().height);
        self.act(op, operands, result);
        Place::Slot(result)
    }

    /// Adds an action between two steps, whose result takes a fresh slot.
    pub fn prepare(&mut self, op: Op, operands: &[Place]) -> Slot {
        let operands = self.operands(operands);
        self.emit(op, 0, operands, self.height);
        self.fresh()
    }

    /// Adds a choice between premises, by the value v.
    pub fn choose(&mut self, op: Op, v: Place) -> usize {
        let operands = self.operands(&[v]);
        self.emit(op, 0, operands, 0)
    }

    /// Adds a jump between two steps.
    pub fn skip(&mut self) -> usize {
        self.emit(Op::Jump(Target::default()), 0, [0; 2], 0)
    }

    /// Lets an earlier jump or branch lead here.
    pub fn land(&mut self, jump: usize) {
        let here = self.here();
        if let Op::Jump(target) | Op::Branch(target) = &mut self.code.actions[jump].op {
            *target = here;
        }
    }

    fn operands(&mut self, places: &[Place]) -> [Slot; 2] {
        let first = places.first().map_or(0, |&v| self.packed(v));
        [first, places.get(1).map_or(first, |&v| self.packed(v))]
    }
}

/// Places.
impl Layout<'_> {
    /// `[]`.
    pub const EMPTY: Place = Place::Spread(Slots { start: 0, len: 0 });

    pub fn fresh(&mut self) -> Slot {
        self.height += 1;
        self.most_slots = self.most_slots.max(self.height);
        self.height - 1
    }

    /// The tuple of the values in these slots.
    pub fn spread(&mut self, slots: &[Slot]) -> Place {
        let start = self.code.lists.len() as u32;
        self.code.lists.extend(slots);
        Place::Spread(Slots { start, len: slots.len() as u8 })
    }

    /// The slot of a value. A spread tuple is packed into a fresh one.
    pub fn packed(&mut self, v: Place) -> Slot {
        match v {
            Place::Slot(slot) => slot,
            Place::Spread(slots) => self.prepare(Op::Pack(slots), &[]),
        }
    }

    /// The slots of a tuple that is spread.
    pub fn elements(&self, v: Place) -> Option<&[Slot]> {
        if let Place::Spread(slots) = v { Some(self.code.slots(slots)) } else { None }
    }

    pub fn element(&self, v: Place, i: i64) -> Option<Place> {
        self.elements(v)?.get(usize::try_from(i).ok()?).copied().map(Place::Slot)
    }

    pub fn may_spread(&self) -> bool {
        !self.is_compact && self.attempt < MAX_ATTEMPTS && !self.unspread.contains(&self.current().e)
    }

    /// Asks for another attempt, since the current judgment should have packed its tuple.
    pub fn cannot_spread(&mut self) {
        self.unspread.insert(self.current().e);
    }

    /// Copies a value into slots of its own, which a loop will overwrite in each round.
    pub fn carry(&mut self, v: Place, is_spread: bool) -> Place {
        match self.elements(v).filter(|_| is_spread && self.may_spread()).map(<[_]>::to_vec) {
            Some(slots) => {
                let copies: Vec<Slot> = slots.iter().map(|&v| self.prepare(Op::Copy, &[Place::Slot(v)])).collect();
                self.spread(&copies)
            }
            None => Place::Slot(self.prepare(Op::Copy, &[v])),
        }
    }

    /// Where all the branches of the current judgment leave their values, if the first gives v.
    pub fn meeting_place(&mut self, v: Place) -> Place {
        let first = self.current().height;
        match v {
            Place::Spread(Slots { len, .. }) if self.may_spread() => {
                self.spread(&(first..first + Slot::from(len)).collect::<Vec<_>>())
            }
            _ => Place::Slot(first),
        }
    }

    /// Lets the next step copy a value from one place to another.
    pub fn bring(&mut self, from: Place, to: Place) {
        let mut copies: Vec<(Slot, Slot)> = match (self.elements(from), self.elements(to), to) {
            (.., Place::Slot(to)) => vec![(self.packed(from), to)],
            (Some(from), Some(to), _) if from.len() == to.len() => from.iter().copied().zip(to.to_vec()).collect(),
            _ => return self.cannot_spread(),
        };
        let spare = copies.iter().map(|&(_, to)| to + 1).fold(self.height, Slot::max);
        copies.retain(|(from, to)| from != to);
        // No slot may be overwritten before it has been read.
        while let Some(&(_, blocked)) = copies.first() {
            let (from, to) = match copies.iter().position(|&(_, to)| copies.iter().all(|&(from, _)| from != to)) {
                Some(free) => copies.remove(free),
                None => {
                    copies.iter_mut().filter(|(from, _)| *from == blocked).for_each(|(from, _)| *from = spare);
                    (blocked, spare)
                }
            };
            self.act(Op::Copy, [from; 2], to);
        }
    }
}
