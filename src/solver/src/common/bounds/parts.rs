//! A bound on the area of one grid that holds all the dies, which counts waste that no grid avoids.
//!
//! Split every length into parts, none of which falls as the length grows. Lines and dies reduced
//! to one part are still a packing, so its W·H is at least the reduced dies' own area. The parts'
//! widths add up to the grid's, and so do their heights. By Cauchy and Schwarz, the root of the
//! grid's area is at least the sum of the roots of those areas.
//!
//! Every split gives a true bound, and a single part gives the dies' own area. The rounds only look
//! for a good split.

use super::knots;
use crate::common::items::Item;
use crate::tuning::bounds::{
    BAND_SPREAD, FIRST_SHARE, ITEMS_PER_KNOT, KNOTS, LEAST_SHARE, PARTS, SPLIT_ROUNDS,
};
use dicegrid_model::Nm;
use std::array::from_fn;

/// This covers the rounding of sums over millions of dies.
const ROUNDING: f64 = 1e-8;

/// A number for each part.
type Parts = [f64; PARTS];

/// In nm². There must be an item.
pub fn least_area(items: &[Item]) -> i128 {
    let sample = items
        .iter()
        .step_by(items.len().div_ceil(ITEMS_PER_KNOT * KNOTS));
    let extremes = [
        items.iter().max_by_key(|item| item.cell.width),
        items.iter().max_by_key(|item| item.cell.height),
    ];
    let (widths, heights): (Vec<Nm>, Vec<Nm>) = sample
        .chain(extremes.into_iter().flatten())
        .map(|item| (item.cell.width, item.cell.height))
        .unzip();
    // A die that turns must split alike on both axes.
    let mut splits = match items.iter().any(|item| item.may_turn) {
        true => vec![Split::new([widths, heights].concat())],
        false => vec![Split::new(widths), Split::new(heights)],
    };
    let across = 0;
    let up = splits.len() - 1;
    let dies = dies_at_knots(items, &splits[across], &splits[up]);

    let mut best: f64 = 0.0;
    for round in 0..SPLIT_ROUNDS {
        let lengths: Vec<_> = splits.iter().map(Split::lengths).collect();
        let mut slopes: Vec<_> = lengths
            .iter()
            .map(|lengths| vec![[0.0; PARTS]; lengths.len()])
            .collect();
        let mut areas = [0.0; PARTS];
        for &([x, y], count) in &dies {
            let width = &lengths[across][x];
            let height = &lengths[up][y];
            add(
                &mut areas,
                count,
                &from_fn(|part| width[part] * height[part]),
            );
            add(&mut slopes[across][x], count, height);
            add(&mut slopes[up][y], count, width);
        }
        let roots = areas.map(f64::sqrt);
        best = best.max(roots.iter().sum());
        // Two splits take turns, or each would chase where the other was.
        let turn = round % splits.len();
        splits[turn].favour(&slopes[turn], &roots);
    }
    (best * best * (1.0 - ROUNDING)) as i128
}

/// Parts are linear between knots, so a die counts as shares of a die at the four pairs of knots
/// around it.
fn dies_at_knots(items: &[Item], across: &Split, up: &Split) -> Vec<([usize; 2], f64)> {
    let rows = up.knots.len();
    let mut counts = vec![0.0; across.knots.len() * rows];
    for item in items {
        let ys = knots::around(&up.knots, item.cell.height);
        for (x, share) in knots::around(&across.knots, item.cell.width) {
            ys.iter()
                .for_each(|&(y, other)| counts[x * rows + y] += item.count as f64 * share * other);
        }
    }
    (0..)
        .map(|index| [index / rows, index % rows])
        .zip(counts)
        .filter(|&(_, count)| count > 0.0)
        .collect()
}

fn add(sum: &mut Parts, times: f64, parts: &Parts) {
    sum.iter_mut()
        .zip(parts)
        .for_each(|(sum, part)| *sum += times * part);
}

/// How the lengths on an axis split into parts.
struct Split {
    /// Rising, from zero to the longest side.
    knots: Vec<Nm>,
    /// For the stretch after each knot, each part's share of it. They add up to one.
    shares: Vec<Parts>,
}

impl Split {
    /// Knots lie closer where sides are many. At first, each part takes a band of them.
    fn new(mut sides: Vec<Nm>) -> Self {
        sides.push(0);
        sides.sort_unstable();
        sides.dedup();
        let last = sides.len() - 1;
        let longest = sides[sides.len() - 1];
        // Half of the knots are spread by the sides' ranks, and half by their lengths.
        let slot = |index: usize| {
            KNOTS / 2 * index / last + (KNOTS as Nm / 2 * sides[index] / longest) as usize
        };
        let is_knot = |&index: &usize| last <= KNOTS || index == 0 || slot(index - 1) < slot(index);
        let knots: Vec<Nm> = (0..=last)
            .filter(is_knot)
            .map(|index| sides[index])
            .collect();
        let stretches = knots.len() - 1;
        let band = |stretch: usize| {
            let middle = (stretch as f64 + 0.5) / stretches as f64 * PARTS as f64;
            normalised(from_fn(|part| {
                FIRST_SHARE + libm::exp(-(part as f64 + 0.5 - middle).powi(2) / BAND_SPREAD)
            }))
        };
        Self {
            knots,
            shares: (0..stretches).map(band).collect(),
        }
    }

    /// The parts of each knot.
    fn lengths(&self) -> Vec<Parts> {
        let mut lengths = vec![[0.0; PARTS]];
        for (stretch, shares) in self.shares.iter().enumerate() {
            lengths.push(lengths[stretch]);
            add(
                &mut lengths[stretch + 1],
                (self.knots[stretch + 1] - self.knots[stretch]) as f64,
                shares,
            );
        }
        lengths
    }

    /// Gives more of each stretch to the parts whose root gains most by it. `slopes` are of their
    /// areas, at each knot.
    fn favour(&mut self, slopes: &[Parts], roots: &Parts) {
        let mut beyond = [0.0; PARTS];
        for (shares, slopes) in self.shares.iter_mut().zip(&slopes[1..]).rev() {
            add(&mut beyond, 1.0, slopes);
            let gains: Parts = from_fn(|part| beyond[part] / roots[part]);
            // The cube makes the shares move faster than the gains alone would.
            let favoured = normalised(from_fn(|part| {
                shares[part] * gains[part] * gains[part] * gains[part]
            }));
            *shares = normalised(favoured.map(|share| share + LEAST_SHARE));
        }
    }
}

fn normalised(parts: Parts) -> Parts {
    let sum: f64 = parts.iter().sum();
    parts.map(|part| part / sum)
}
