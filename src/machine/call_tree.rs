//! The call stacks that a run has had, each with its steps.
//!
//! Recursion is folded, so that the tree stays small. A stack has each active routine once, in the order of their first
//! calls. Where one is called again it stands a second time, as a *repeat*, and no repeat stands directly on another.

use rustc_hash::FxHashMap;

/// Beyond these, a new stack has only its innermost routine.
const MAX_STACKS: usize = 200_000;
const MAX_DEPTH: usize = 500;

/// A function, or one kind of its contracts.
#[derive(Clone, Debug)]
pub struct Routine {
    pub function: Box<str>,
    pub contract: Option<&'static str>,
    pub calls: u64,
}

/// A stack: a routine on top of another stack, which comes earlier in the tree.
#[derive(Clone, Debug)]
pub struct Stack {
    pub below: usize,
    pub routine: usize,
    pub is_repeat: bool,
    /// Those that were taken with just this stack.
    pub steps: u64,
    depth: usize,
}

#[derive(Clone, Debug)]
pub struct CallTree {
    pub routines: Vec<Routine>,
    /// The first is the empty stack, whose routine is the top level.
    pub stacks: Vec<Stack>,
    /// Whether some stack has lost its callers.
    pub is_cut: bool,
    /// How far up its machine's own stack `Inspect::follow_calls` has looked.
    pub followed: usize,
    by_name: FxHashMap<Box<str>, Vec<usize>>,
    above: FxHashMap<(usize, usize), usize>,
    /// Where each active routine lies on the machine's own stack, and the stack that it makes.
    active: Vec<(usize, usize)>,
}

impl Default for CallTree {
    fn default() -> Self {
        Self {
            routines: vec![Routine { function: "(top level)".into(), contract: None, calls: 1 }],
            stacks: vec![Stack { below: 0, routine: 0, is_repeat: false, steps: 0, depth: 0 }],
            is_cut: false,
            followed: 0,
            by_name: FxHashMap::default(),
            above: FxHashMap::default(),
            active: Vec::new(),
        }
    }
}

impl CallTree {
    #[inline]
    pub fn current(&self) -> usize {
        self.active.last().map_or(0, |&(_, stack)| stack)
    }

    /// The height of the machine's own stack up to the innermost routine.
    #[inline]
    pub fn height(&self) -> usize {
        self.active.last().map_or(0, |&(level, _)| level + 1)
    }

    /// Ends the routines above this height.
    #[inline]
    pub fn leave_to(&mut self, height: usize) {
        while self.height() > height {
            self.active.pop();
        }
    }

    /// Begins a routine at a level of the machine's own stack. It does not count the call.
    pub fn enter(&mut self, level: usize, routine: usize) {
        let stack = self.above(self.current(), routine);
        self.active.push((level, stack));
    }

    pub fn routine(&mut self, function: &str, contract: Option<&'static str>) -> usize {
        let mut known = self.by_name.get(function).into_iter().flatten();
        if let Some(&routine) = known.find(|&&routine| self.routines[routine].contract == contract) {
            return routine;
        }
        self.by_name.entry(function.into()).or_default().push(self.routines.len());
        self.routines.push(Routine { function: function.into(), contract, calls: 0 });
        self.routines.len() - 1
    }

    /// The stack after a call of a routine.
    pub fn above(&mut self, stack: usize, routine: usize) -> usize {
        let Stack { below, routine: top, is_repeat: is_on_repeat, depth, .. } = self.stacks[stack];
        if top == routine {
            return stack;
        }
        if let Some(&known) = self.above.get(&(stack, routine)) {
            return known;
        }
        let is_repeat = self.routines_of(stack).any(|active| active == routine);
        let above = if is_repeat && is_on_repeat {
            self.above(below, routine)
        } else if stack > 0 && (depth >= MAX_DEPTH || self.stacks.len() >= MAX_STACKS) {
            self.is_cut = true;
            return self.above(0, routine);
        } else {
            self.stacks.push(Stack { below: stack, routine, is_repeat, steps: 0, depth: depth + 1 });
            self.stacks.len() - 1
        };
        self.above.insert((stack, routine), above);
        above
    }

    /// The routines of a stack, innermost first, without the top level.
    pub fn routines_of(&self, stack: usize) -> impl Iterator<Item = usize> {
        let stacks = std::iter::successors(Some(stack), |&stack| Some(self.stacks[stack].below));
        stacks.take_while(|&stack| stack > 0).map(|stack| self.stacks[stack].routine)
    }
}
