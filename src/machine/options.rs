//! The options that decide what a program means.

use std::any::Any;
use std::sync::Arc;

use super::Rule;
use super::written::StartState;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Allow no extension.
    pub strict: bool,
    pub as_printed: AsPrinted,
    /// The state to start from.
    pub state: Option<StartState>,
    /// Each language's own options, as a struct of its own.
    own: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Options {
    pub fn new(strict: bool, as_printed: AsPrinted, state: Option<StartState>) -> Self {
        Self { strict, as_printed, state, own: Vec::new() }
    }

    /// Sets one language's own options.
    pub fn with(mut self, own: impl Any + Send + Sync) -> Self {
        self.own.push(Arc::new(own));
        self
    }

    /// One language's own options.
    pub fn own<T: Any + Clone + Default>(&self) -> T {
        self.own.iter().rev().find_map(|own| own.downcast_ref()).cloned().unwrap_or_default()
    }
}

/// Which repaired rules run in their printed form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum AsPrinted {
    #[default]
    None,
    All,
    /// The rules with these names, in any letter case.
    Only(Vec<String>),
}

impl AsPrinted {
    pub fn includes(&self, rule: &Rule) -> bool {
        match self {
            Self::None => false,
            Self::All => true,
            Self::Only(names) => names.iter().any(|name| rule.is_called(name)),
        }
    }
}

/// One `x=v` of `--env`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: String,
    pub value: Constant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    Int(i32),
    Bool(bool),
}
