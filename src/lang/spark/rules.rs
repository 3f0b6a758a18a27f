//! The catalogue, which the build script makes from `rules/spark.rules`.

#![allow(dead_code, reason = "a definition is never a step, so no code names it")]

include!(concat!(env!("OUT_DIR"), "/spark.rules.rs"));
