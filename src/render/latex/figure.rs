//! Inference rules for mathpartir, laid out to fit a page.

use super::math::{Formula, Math, text, words_width};

/// What mathpartir puts between two premises.
pub const GAP: f32 = 2.0;

/// A formula or a whole inference.
#[derive(Clone, Debug)]
pub struct Figure {
    pub math: Math,
    /// In lines.
    pub height: usize,
}

impl Figure {
    /// Formulas side by side if they fit in `max` ems, and else one below another.
    pub fn of(formulas: &[Formula], max: f32) -> Self {
        let lines: Vec<Math> = if formulas.iter().map(Formula::width).sum::<f32>() <= max {
            let code: String = formulas.iter().map(|formula| formula.whole().code).collect();
            vec![Math::new(code, formulas.iter().map(Formula::width).sum())]
        } else {
            formulas.iter().flat_map(|formula| formula.lines(max)).collect()
        };
        let width = lines.iter().map(|line| line.width).fold(0.0, f32::max);
        let codes: Vec<&str> = lines.iter().map(|line| line.code.as_str()).collect();
        let code = match codes[..] {
            [only] => only.to_owned(),
            // mathpartir would take a `\\` for its own.
            _ => format!(r"\begin{{array}}[b]{{@{{}}l@{{}}}}{}\end{{array}}", codes.join("\\tabularnewline\n")),
        };
        Self { math: Math::new(code, width), height: lines.len() }
    }

    pub fn line(code: impl Into<String>, width: f32) -> Self {
        Self { math: Math::new(code, width), height: 1 }
    }
}

/// A bar with its label and the premises above it, in rows.
pub struct Inference {
    rows: Vec<Figure>,
    label: String,
    /// The ems that the label takes: none if it hangs out into room that is known to be free.
    label_width: f32,
    room: f32,
}

impl Inference {
    /// For a figure of at most `max` ems.
    pub fn new(max: f32, label: &str, overhangs: bool) -> Self {
        let label_width = if overhangs { 0.0 } else { label_width(label) };
        let label = format!("{}={{{}}}", if overhangs { "Right" } else { "right" }, text(label));
        Self { rows: Vec::new(), label, label_width, room: max - label_width }
    }

    /// The ems that a row of premises or the conclusion may take.
    pub fn room(&self) -> f32 {
        self.room
    }

    pub fn height(&self) -> usize {
        self.rows.iter().map(|row| row.height + usize::from(row.height > 1)).sum()
    }

    pub fn add(&mut self, premise: Figure) {
        match self.rows.last_mut() {
            Some(row) if row.math.width + GAP + premise.math.width <= self.room => {
                row.math.code.extend([" \\\\\n", &premise.math.code]);
                row.math.width += GAP + premise.math.width;
                row.height = row.height.max(premise.height);
            }
            above => {
                // The gap keeps the conclusion of one premise from looking like a premise of the next.
                if let Some(above) = above.filter(|above| above.height.max(premise.height) > 1) {
                    above.math.code.push_str(r"\rule[-3ex]{0pt}{0pt}");
                }
                self.rows.push(premise);
            }
        }
    }

    pub fn conclude(self, conclusion: Figure) -> Figure {
        let rows: Vec<&str> = self.rows.iter().map(|row| row.math.code.as_str()).collect();
        // Without a blank above it, mathpartir leaves the bar out.
        let above = if rows.is_empty() { " ".to_owned() } else { rows.join(" \\\\\\\\\n") };
        let code = format!("\\inferrule*[{}]{{{above}}}\n{{{}}}", self.label, conclusion.math.code);
        let width = self.rows.iter().map(|row| row.math.width).fold(conclusion.math.width, f32::max);
        let height = self.height().saturating_sub(1).max(1) + conclusion.height;
        Figure { math: Math::new(code, width + self.label_width), height }
    }
}

/// Labels are set in small capitals.
pub fn label_width(label: &str) -> f32 {
    words_width(label) * 1.25 + 0.6
}
