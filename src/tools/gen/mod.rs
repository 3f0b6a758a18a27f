//! Random programs with their expected results. Each language has a [`Generator`].

#[cfg(test)]
mod agreement;
mod behaviour;
pub mod c0;
mod edit;
mod generator;
mod parameters;
mod random;
mod save;
mod spark;
#[cfg(test)]
mod tests;
mod tree;
pub mod vapor;

#[cfg(test)]
pub use behaviour::observe;
pub use behaviour::{Behaviour, SkipReason, observe_rejection, observe_with};
pub use edit::{Edit, chunks};
pub use generator::{ExpectedExit, ExpectedStderr, Generator, Status};
pub use parameters::{DEFAULT_SIZE, Parameters};
#[cfg(test)]
pub use random::Random;
pub use save::save;

/// What `semrun gen` and `semrun hunt` can write.
pub static GENERATORS: &[&dyn Generator] =
    &[&c0::L1, &c0::L2, &c0::L3, &c0::L4, &vapor::VAPOR, &vapor::VAPOR_M, &tree::TreeGenerator, &spark::Spark];

/// The generator whose programs end in the ways that those of `language` do.
pub fn of_language(language: &str) -> Option<&'static dyn Generator> {
    let name = if language == crate::lang::c0::LANGUAGE.name { "l4" } else { language };
    GENERATORS.iter().copied().find(|generator| generator.name() == name)
}
