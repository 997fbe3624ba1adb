//! What is known of the rows' shares of the height.

use super::lots::{Band, Column};
use crate::tuning::bounds as tuning;

/// For each knot, the least and the most of the height that lies in rows at least that tall.
#[derive(Clone, Debug)]
pub struct Profile(Vec<[f64; 2]>);

#[derive(Clone, Copy, Debug)]
pub struct Split {
    knot: usize,
    share: f64,
}

impl Profile {
    pub fn any(knots: usize) -> Self {
        let mut ranges = vec![[0.0, 1.0]; knots];
        ranges[0] = [1.0; 2];
        Self(ranges)
    }

    /// From the tallest rows to the thinnest. If 20 to 50% reach knot 3, then the first 20% lie at
    /// knot 3 or above, the next 30% anywhere, and the last 50% below it.
    pub fn bands(&self) -> Vec<Band> {
        let mut borders = [self.0.as_flattened(), &[0.0]].concat();
        borders.sort_by(f64::total_cmp);
        borders.dedup();
        let band = |borders: &[f64]| {
            let surely_reached = self.0.partition_point(|&[least, _]| least >= borders[1]);
            let maybe_reached = self.0.partition_point(|&[_, most]| most > borders[0]);
            Band {
                share: borders[1] - borders[0],
                knots: surely_reached - 1..maybe_reached,
            }
        };
        borders.windows(2).map(band).collect()
    }

    /// Rows that reach a knot reach all lower ones too.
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

    /// At the knot on which columns of different widths disagree most. Each comes with its area.
    pub fn best_split(&self, columns: &[(Column, f64)]) -> Option<Split> {
        let size = self.0.len();
        // For each knot of the rows and of the columns, the area in rows at least that tall.
        let mut areas = vec![vec![0.0; size]; size];
        for (column, area) in columns {
            for cell in &column.cells {
                for areas in &mut areas[..=cell.knot] {
                    areas[column.knot] += area * cell.share;
                }
            }
        }
        let whole: f64 = areas[0].iter().sum();
        let mut best = None;
        let mut most = tuning::LEAST_DISAGREEMENT;
        for (knot, &[least_share, most_share]) in self.0.iter().enumerate() {
            let mean = areas[knot].iter().sum::<f64>() / whole;
            let of_widths = areas[knot].iter().zip(&areas[0]);
            let disagreement = of_widths.map(|(tall, all)| (tall - mean * all).abs()).sum();
            if disagreement > most {
                most = disagreement;
                let share =
                    mean + tuning::PULL_TO_THE_MIDDLE * (least_share.midpoint(most_share) - mean);
                best = Some(Split {
                    knot,
                    share: share.clamp(least_share, most_share),
                });
            }
        }
        best
    }
}
