//! Which rule applies in each state of a program.
//!
//! Leave the values out of a state, and what remains is its skeleton: the control and K. A function has only so many
//! skeletons, a few for each of its terms, and a skeleton decides the next rule and the next skeleton, but for the
//! choice between true and false or a premise that fails. So the rules of `step` are matched against each skeleton
//! once, at load. A run then takes its steps from this table, a row each, and works on the values alone.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::action::Action;
use super::continuation::{Continuation, ContinuationId, Frame};
use super::operand::Operand;
use super::program::{Body, Exception, FunctionId, Program, Slot, Term, TermId};
use super::rules::Rule;
use super::step::rewrite::{Control, Next, Rewrite, Transition};
use crate::lang::c0::arena::Id;
use crate::source::text::grouped;
use crate::source::{Diagnostic, Rejection, host};

/// What a row takes, with its share of the terms and continuations and of their spare room.
const BYTES_PER_ROW: usize = 256;

/// The number of a row of the table. A rule leads to the next row, unless its action says otherwise.
pub type Row = u32;

/// About how many actions of straight code are too many for a processor to learn their order.
const LONG_STRETCH: usize = 500;

#[derive(Debug, Default)]
pub struct Table {
    /// The actions, in the order of their rows. Most steps change only the skeleton and have none: to take such a step
    /// is to count it. A run can stop after any of them.
    pub actions: Vec<(Row, Action)>,
    /// For each row, the index of its action or else of the next. It is kept apart from `rows`, which a plain run never
    /// looks at.
    pub next_actions: Vec<u32>,
    /// Whether it has `LONG_STRETCH` actions on end without a branch or a call.
    pub has_long_stretch: bool,
    pub rows: Vec<Entry>,
    pub continuations: Vec<Continuation>,
    /// One for each function.
    pub layouts: Vec<Layout>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub skeleton: Skeleton,
    /// None fires in a stuck state, or in a row that only leads on to another.
    pub rule: Option<Rule>,
    /// What fires instead if the action refuses the values.
    pub refusal: Option<(Rule, Exception)>,
}

/// Where a function starts, and the slots that a call of it takes: parameters, other variables, then the values of K.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub start: Row,
    pub parameters: Slot,
    pub variables: Slot,
    pub slots: Slot,
}

#[derive(Clone, Copy, Debug)]
pub struct Skeleton {
    pub focus: Focus,
    pub k: ContinuationId,
}

/// What stands left of ▷ or ▶.
#[derive(Clone, Copy, Debug)]
pub enum Focus {
    Term(TermId),
    Value,
    Nop,
}

impl Table {
    pub fn new(program: &Program) -> Result<Self, Rejection> {
        let functions = program.functions.nodes().len();
        // A term has a few rows, unless it is in an `@ensures`, which has them again at each return.
        let usual_rows = 8 * program.terms.nodes().len() + (1 << 22);
        let mut builder = Builder {
            program,
            table: Self { layouts: vec![Layout::default(); functions], ..Self::default() },
            most_rows: host::clamp_to_address_space(usual_rows, BYTES_PER_ROW),
            called: IndexSet::from_iter([Program::START.index()]),
            function: Program::START,
            receivers: Vec::new(),
            loops: FxHashMap::default(),
            undecided: Vec::new(),
        };
        let mut done = 0;
        while let Some(&index) = builder.called.get_index(done) {
            builder.table.layouts[index] = builder.function(Id::new(index)).ok_or_else(|| {
                let (rows, why) = (grouped(builder.most_rows as u64), host::clamp_note(builder.most_rows < usual_rows));
                let error =
                    Diagnostic::error(format!("limit reached: the elaborated program has over {rows} parts{why}"));
                Rejection::Limit(error.at(program.functions.span(Id::new(index)), "too large here"))
            })?;
            done += 1;
        }
        let ends_stretch = |(_, action): &_| matches!(action, Action::Test(..) | Action::Call(..) | Action::Return(_));
        let has_long_stretch = builder.table.actions.split(ends_stretch).any(|stretch| stretch.len() >= LONG_STRETCH);
        Ok(Self { has_long_stretch, ..builder.table })
    }

    /// The actions of a row and of those after it.
    #[inline(always)]
    pub fn actions_from(&self, row: usize) -> &[(Row, Action)] {
        &self.actions[self.next_actions[row] as usize..]
    }

    pub fn continuation(&self, k: ContinuationId) -> Continuation {
        self.continuations[k.index()]
    }
}

/// Follows the rules from the start of a function, and writes a row for each skeleton that they reach.
struct Builder<'a> {
    program: &'a Program,
    table: Table,
    most_rows: usize,
    /// The functions that the rows so far call. No other needs rows.
    called: IndexSet<usize, FxBuildHasher>,
    function: FunctionId,
    /// For each K, the row in which it receives its value or `nop`. Branches meet again there.
    receivers: Vec<Option<Row>>,
    /// The rows of the loops of this function, by their term and their K.
    loops: FxHashMap<(usize, usize), Row>,
    /// The rows whose rule for true has been followed, but not yet the one for false.
    undecided: Vec<Row>,
}

impl Builder<'_> {
    /// Gives nothing if the table grows too large.
    fn function(&mut self, id: FunctionId) -> Option<Layout> {
        let function = &self.program.functions[id];
        let Body::Defined(body) = function.body else { return Some(Layout::default()) };
        let (start, variables) = (self.next_row(), function.variables.len() as Slot);
        let empty = Id::new(self.table.continuations.len());
        let (top, free, value) = (Frame::Empty, variables, Operand::in_slot(variables));
        self.table.continuations.push(Continuation { top, origin: body, rest: empty, length: 0, free, value, held: 0 });
        self.function = id;
        self.loops = FxHashMap::default();

        self.follow(Some(Skeleton { focus: Focus::Term(body), k: empty }))?;
        while let Some(row) = self.undecided.pop() {
            let (skeleton, otherwise) = (self.table.rows[row as usize].skeleton, self.next_row());
            if let (_, Action::Test(_, target)) =
                &mut self.table.actions[self.table.next_actions[row as usize] as usize]
            {
                *target = otherwise;
            }
            let if_false = self.rule(skeleton, Control::False);
            let next = self.add(skeleton, if_false);
            self.follow(next)?;
        }
        let slots = self.table.continuations[empty.index()..].iter().map(|k| k.free + 1).max()?;
        Some(Layout { start, parameters: function.parameters.len() as Slot, variables, slots })
    }

    /// Adds rows from a skeleton on, until the function is over or they come to a row that exists.
    fn follow(&mut self, mut next: Option<Skeleton>) -> Option<()> {
        while let Some(mut skeleton) = next {
            let control = self.arrive(&mut skeleton);
            if let Some(row) = self.earlier_row(skeleton, control) {
                if !self.give_to_last_step(Action::Jump(row, 0)) {
                    self.add_idle_row(Action::Jump(row, 1), skeleton);
                }
                break;
            }
            let transition = self.rule(skeleton, control).or_else(|| self.test(skeleton, control));
            next = self.add(skeleton, transition);
            (self.table.rows.len() < self.most_rows).then_some(())?;
        }
        Some(())
    }

    /// A literal is already a value and `nop` is already done, so no rule takes them up.
    fn arrive(&mut self, skeleton: &mut Skeleton) -> Control {
        if let Focus::Term(term) = skeleton.focus {
            skeleton.focus = match self.program.terms[term] {
                Term::Value(v) => {
                    let place = self.table.continuation(skeleton.k).value;
                    let literal = Action::Literal(place.with_literal(v.into()));
                    if !place.is_literal() && !self.give_to_last_step(literal) {
                        self.add_idle_row(Action::Jump(self.next_row() + 1, 2), *skeleton);
                        self.add_idle_row(literal, *skeleton);
                    }
                    Focus::Value
                }
                Term::Nop => Focus::Nop,
                term => return Control::Term(term),
            };
        }
        if let Focus::Value = skeleton.focus { Control::Value } else { Control::Nop }
    }

    /// The row that a skeleton already has. If it has none, the next row is noted as its own.
    fn earlier_row(&mut self, skeleton: Skeleton, control: Control) -> Option<Row> {
        let next = self.next_row();
        self.receivers.resize(self.table.continuations.len(), None);
        let row = match (skeleton.focus, control) {
            (Focus::Term(s), Control::Term(Term::While(..))) => {
                *self.loops.entry((s.index(), skeleton.k.index())).or_insert(next)
            }
            (Focus::Term(_), _) => next,
            _ => *self.receivers[skeleton.k.index()].get_or_insert(next),
        };
        (row != next).then_some(row)
    }

    /// Lets the last step do what is left on the way to the next skeleton, if it has no action of its own.
    fn give_to_last_step(&mut self, action: Action) -> bool {
        let actions = &mut self.table.actions;
        let is_free = self.table.next_actions.last() == Some(&(actions.len() as u32));
        actions.extend(is_free.then(|| (self.table.rows.len() as Row - 1, action)));
        is_free
    }

    fn rule(&mut self, state: Skeleton, control: Control) -> Option<Transition> {
        let (top, continuations) = (self.table.continuation(state.k).top, &mut self.table.continuations);
        Rewrite::new(self.program, continuations, self.function, state).step_l3(control, top)
    }

    /// The rule for true, where no rule takes every value.
    fn test(&mut self, skeleton: Skeleton, control: Control) -> Option<Transition> {
        let if_true = matches!(control, Control::Value).then(|| self.rule(skeleton, Control::True))??;
        self.undecided.push(self.next_row());
        let v = self.table.continuation(skeleton.k).value.slot;
        // `function` fills in the row for false, when there is one.
        Some(Transition { action: Some(Action::Test(v, 0)), ..if_true })
    }

    /// Adds the row for a skeleton, and gives the skeleton that comes next.
    fn add(&mut self, skeleton: Skeleton, transition: Option<Transition>) -> Option<Skeleton> {
        let Some(Transition { rule, action, next }) = transition else {
            self.add_idle_row(Action::Stuck, skeleton);
            return None;
        };
        if let Some(Action::Call(f, _)) = action {
            self.called.insert(f.index());
        }
        let (action, refusal) = match (action, next) {
            (_, Next::Exception(exception)) => (action.or(Some(Action::Refuse)), Some((rule, exception))),
            _ => (action, action.and_then(|_| self.refusal(skeleton))),
        };
        self.add_row(action, Entry { skeleton, rule: Some(rule), refusal });
        if let Next::Skeleton(next) = next { Some(next) } else { None }
    }

    fn refusal(&mut self, skeleton: Skeleton) -> Option<(Rule, Exception)> {
        match matches!(skeleton.focus, Focus::Value).then(|| self.rule(skeleton, Control::Refused))?? {
            Transition { rule, next: Next::Exception(exception), .. } => Some((rule, exception)),
            _ => None,
        }
    }

    fn add_idle_row(&mut self, action: Action, skeleton: Skeleton) {
        self.add_row(Some(action), Entry { skeleton, rule: None, refusal: None });
    }

    fn add_row(&mut self, action: Option<Action>, entry: Entry) {
        let row = self.next_row();
        self.table.next_actions.push(self.table.actions.len() as u32);
        self.table.actions.extend(action.map(|action| (row, action)));
        self.table.rows.push(entry);
    }

    fn next_row(&self) -> Row {
        self.table.rows.len() as Row
    }
}
