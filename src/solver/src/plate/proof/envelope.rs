//! Turns the cutoff on the cost into linear limits on a grid's width and height, which is the form
//! that the Lagrangian relaxation in `lagrangian/` needs.
//!
//! A size is *admitted* if a grid of that size could be below the cutoff. The objective is a black
//! box, but it is monotone, so any size within an admitted one is admitted too. The *envelope* is a
//! box with its far corner cut off, which contains every admitted width w and height h:
//!
//! ```text
//! w ≤ W,    h ≤ H,    w / W + h / H ≤ S
//! ```
//!
//! 1. Find W, the greatest admitted width at the least height, by binary search. Find H likewise.
//! 2. If the corner (W, H) is not admitted, find an S below 2 that still covers all that is.
//! 3. Measure how much too large the envelope is. If the admitted sizes are far from convex, the
//!    branch and bound splits the range of widths, and each part gets a tighter envelope.

use crate::common::greatest_passing;
use crate::tuning::lagrangian::ENVELOPE_STEPS;
use dicegrid_model::Nm;

/// Linear limits on the size of those grids below the cutoff whose width lies in some range.
#[derive(Clone, Copy, Debug)]
pub struct SizeEnvelope {
    /// The lower end of the range of widths.
    pub min_width: Nm,
    /// The greatest width W and the greatest height H.
    pub max_size: [Nm; 2],
    /// The greatest sum S of the width as a fraction of W and the height as a fraction of H.
    pub max_sum: f64,
    /// The last width of the lower part, if the range of widths is split.
    pub split_width: Nm,
    /// The fraction by which the envelope is taller than the admitted sizes, just after
    /// `split_width`. It estimates what a split would gain.
    pub excess: f64,
}

impl SizeEnvelope {
    /// Finds the envelope of the admitted sizes from `least` to `most`. Returns `None` if there are
    /// none.
    pub fn find(
        least: [Nm; 2],
        most: [Nm; 2],
        mut admits: impl FnMut([Nm; 2]) -> bool,
    ) -> Option<Self> {
        let [min_width, min_height] = least;
        if min_width > most[0] || min_height > most[1] || !admits(least) {
            return None;
        }
        let widest = greatest_passing(min_width, most[0], |width| admits([width, min_height]));
        let [tallest, at_widest] = [min_width, widest]
            .map(|width| greatest_passing(min_height, most[1], |height| admits([width, height])));
        let mut envelope = Self {
            min_width,
            max_size: [widest, tallest],
            max_sum: 2.0,
            split_width: widest,
            excess: 0.0,
        };
        if at_widest < tallest {
            envelope.cut_corner(at_widest, &mut admits);
            envelope.find_split(at_widest, &mut admits);
        }
        Some(envelope)
    }

    /// Sets `max_sum`, given the greatest admitted height at the greatest width.
    ///
    /// The widths are cut into intervals. No size in an interval is wider than its last width, or
    /// taller than its first width allows, so a sum that covers that pair covers the interval. The
    /// sum only rises, so it still covers the earlier intervals.
    fn cut_corner(&mut self, at_widest: Nm, admits: &mut impl FnMut([Nm; 2]) -> bool) {
        let [widest, tallest] = self.max_size;
        let stride = (widest - self.min_width) / ENVELOPE_STEPS + 1;
        self.max_sum = self.sum(widest, at_widest);
        for first in (self.min_width..=widest).step_by(stride as usize) {
            let last = (first + stride - 1).min(widest);
            let beyond = self.height_at(last) as Nm + 1;
            if beyond <= tallest && admits([first, beyond]) {
                let height = greatest_passing(beyond, tallest, |height| admits([first, height]));
                self.max_sum = self.sum(last, height);
            }
        }
    }

    /// Sets `split_width` and `excess`. The split is where the greatest admitted height passes the
    /// geometric mean of its two extremes.
    ///
    /// A plate that may lie either way admits the union of two boxes, and this separates them.
    fn find_split(&mut self, at_widest: Nm, admits: &mut impl FnMut([Nm; 2]) -> bool) {
        let [widest, tallest] = self.max_size;
        let mean = (i128::from(at_widest) * i128::from(tallest)).isqrt() as Nm + 1;
        self.split_width = greatest_passing(self.min_width, widest, |width| admits([width, mean]));
        let after = self.split_width + 1;
        let height = greatest_passing(at_widest, mean, |height| admits([after, height]));
        self.excess = self.height_at(after).min(tallest as f64) / height as f64 - 1.0;
    }

    /// Returns w / W + h / H for a size.
    fn sum(&self, width: Nm, height: Nm) -> f64 {
        width as f64 / self.max_size[0] as f64 + height as f64 / self.max_size[1] as f64
    }

    /// Returns the greatest height that `max_sum` allows at a width.
    fn height_at(&self, width: Nm) -> f64 {
        (self.max_sum - self.sum(width, 0)) * self.max_size[1] as f64
    }
}
