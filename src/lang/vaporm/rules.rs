//! The catalogue, which the build script makes from `rules/vapor-m.rules`.

use crate::lang::vapor_common::rules::Extension;

include!(concat!(env!("OUT_DIR"), "/vapor-m.rules.rs"));

impl From<Extension> for Rule {
    #[inline]
    fn from(rule: Extension) -> Self {
        ALL[Self::If0Address as usize + rule as usize]
    }
}
