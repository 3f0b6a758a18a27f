//! The catalogue, which the build script makes from `rules/tree.rules`.

include!(concat!(env!("OUT_DIR"), "/tree.rules.rs"));
