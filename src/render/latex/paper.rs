//! The room that the mathematics has: on semrun's own pages, or in someone else's document.

use super::math::{Formula, with_symbols};
use crate::render::notation::Piece;

#[derive(Clone, Copy)]
pub struct Paper {
    /// The ems of a line, less a margin for the error in guessed widths.
    pub width: f32,
    /// The lines of a derivation, beyond which its premises are only named.
    pub height: usize,
    /// A premise with fewer ems than this is set apart, unless it fits as it is.
    pub min_premise_width: f32,
    /// A word or a literal may be broken after this many characters.
    max_word: usize,
    /// Whether `|-` and its like are relations, as in a rule file, rather than a program's own operators.
    pub has_ascii_relations: bool,
}

impl Paper {
    /// A whole document: A4 with narrow margins, in small type.
    pub const DOCUMENT: Self =
        Self { width: 51.5, height: 44, min_premise_width: 28.0, max_word: 24, has_ascii_relations: false };
    /// A fragment: what the class `article` has when nothing is set, at 10, 11 or 12 points.
    pub const ARTICLE: Self =
        Self { width: 31.5, height: 30, min_premise_width: 19.0, max_word: 16, has_ascii_relations: false };

    pub fn formula(self, pieces: &[Piece<'_>]) -> Formula {
        Formula::new(&if self.has_ascii_relations { with_symbols(pieces) } else { pieces.to_vec() }, self.max_word)
    }
}
