//! The branching of the bound in `mod.rs`: what a node knows about the heights of a grid's rows.
//!
//! Every row's height is one of a few sizes, the *knots* (`pricing.rs`). For each knot k, let s(k)
//! be the share of the grid's height that lies in rows at least as tall as k. So s(0) = 1, and s
//! never rises with k. A node keeps a range for each s(k), and a split cuts one range in two.

use super::pricing::{Column, HeightShare};
use crate::tuning::bounds as tuning;

/// The least and the greatest value of s(k), for each knot k.
#[derive(Clone, Debug)]
pub struct ShareRanges(Vec<[f64; 2]>);

/// A branching decision: s(`knot`) is at most `share` in one half, and at least that in the other.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    knot: usize,
    share: f64,
}

impl ShareRanges {
    /// Returns the ranges that allow every grid.
    pub fn any(knots: usize) -> Self {
        let mut ranges = vec![[0.0, 1.0]; knots];
        ranges[0] = [1.0; 2];
        Self(ranges)
    }

    /// Cuts the height into shares, from the tallest rows to the thinnest, each with the knots that
    /// its rows can have. For example, if s(3) is from 20% to 50%, then the first 20% lie at knot 3
    /// or above, the next 30% anywhere, and the last 50% below knot 3.
    pub fn shares(&self) -> Vec<HeightShare> {
        let mut borders = [self.0.as_flattened(), &[0.0]].concat();
        borders.sort_by(f64::total_cmp);
        borders.dedup();
        let between = |borders: &[f64]| {
            let surely_reached = self.0.partition_point(|&[least, _]| least >= borders[1]);
            let maybe_reached = self.0.partition_point(|&[_, most]| most > borders[0]);
            HeightShare {
                fraction: borders[1] - borders[0],
                knots: surely_reached - 1..maybe_reached,
            }
        };
        borders.windows(2).map(between).collect()
    }

    /// Returns the two halves of a split. Since s never rises, an upper limit also holds for all
    /// higher knots, and a lower limit for all lower ones.
    pub fn halves(&self, Split { knot, share }: Split) -> [Self; 2] {
        let [mut less, mut more] = [self.clone(), self.clone()];
        for [_, most] in &mut less.0[knot..] {
            *most = most.min(share);
        }
        for [least, _] in &mut more.0[..=knot] {
            *least = least.max(share);
        }
        [less, more]
    }

    /// Chooses the split at the knot k on whose s(k) columns of different widths disagree most.
    /// Each column comes with its area. Returns `None` if they hardly disagree, as in a real grid.
    pub fn best_split(&self, columns: &[(Column, f64)]) -> Option<Split> {
        let size = self.0.len();
        // For each knot of the rows and of the columns, the area in rows at least that tall.
        let mut areas = vec![vec![0.0; size]; size];
        for (column, area) in columns {
            for cell in &column.cells {
                for areas in &mut areas[..=cell.knot] {
                    areas[column.knot] += area * cell.fraction;
                }
            }
        }
        // The disagreement is the summed deviation of each width's area from the mean share.
        let whole: f64 = areas[0].iter().sum();
        let mut best = None;
        let mut most = tuning::LEAST_DISAGREEMENT;
        for (knot, &[least_share, most_share]) in self.0.iter().enumerate() {
            let mean = areas[knot].iter().sum::<f64>() / whole;
            let of_widths = areas[knot].iter().zip(&areas[0]);
            let disagreement = of_widths.map(|(tall, all)| (tall - mean * all).abs()).sum();
            if disagreement > most {
                most = disagreement;
                let to_middle = least_share.midpoint(most_share) - mean;
                let share = mean + tuning::PULL_TO_THE_MIDDLE * to_middle;
                let share = share.clamp(least_share, most_share);
                best = Some(Split { knot, share });
            }
        }
        best
    }
}
