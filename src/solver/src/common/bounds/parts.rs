//! A lower bound on the area of one grid that holds all the dies, by the Cauchy–Schwarz inequality.
//! It is the strongest bound for long lists that repeat some dozens of sizes.
//!
//! Write every length ℓ as a sum of *parts* f₁(ℓ) + … + fₖ(ℓ), each of which is never negative and
//! never falls as ℓ grows. Reduce all lines and dies of a packing to part i. Every die still fits
//! its cell, so that grid of Wᵢ × Hᵢ has at least the reduced dies' own area Aᵢ. The Wᵢ add up to
//! the true width W, and the Hᵢ to the height H. So
//!
//! ```text
//! √(W · H)  ≥  Σ √(Wᵢ · Hᵢ)  ≥  Σ √Aᵢ,    where Aᵢ = Σ over dies a × b of fᵢ(a) · fᵢ(b)
//! ```
//!
//! Every choice of parts gives a true bound, and a single part gives the dies' own area. Heights
//! may have parts of their own if no die turns. A good choice is found by multiplicative ascent:
//!
//! 1. Choose knots, between which the parts are linear. Each interval between two knots is divided
//!    among the parts in fractions that add up to one.
//! 2. Compute the Aᵢ and the bound.
//! 3. Shift each interval's fractions towards the parts whose √Aᵢ gains most, and repeat from 2.

use super::{add, knots};
use crate::common::items::Item;
use crate::tuning::bounds::{self as tuning, KNOTS, PARTS};
use dicegrid_model::Nm;
use std::array::from_fn;

/// The relative margin for the rounding errors of sums over millions of dies.
const ROUNDING: f64 = 1e-8;

/// A number for each part.
type Parts = [f64; PARTS];

/// Returns the bound, in nm². There must be an item.
pub fn least_area(items: &[Item]) -> i128 {
    // Step 1: choose the knots from a sample that includes the longest sides.
    let stride = items.len().div_ceil(tuning::ITEMS_PER_KNOT * KNOTS);
    let widest = items.iter().max_by_key(|item| item.cell.width);
    let tallest = items.iter().max_by_key(|item| item.cell.height);
    let sample = items.iter().step_by(stride).chain(widest).chain(tallest);
    let sides = sample.map(|item| (item.cell.width, item.cell.height));
    let (widths, heights): (Vec<Nm>, Vec<Nm>) = sides.unzip();
    // A die that turns must have the same parts on both axes.
    let mut splits = match items.iter().any(|item| item.may_turn) {
        true => vec![Split::new([widths, heights].concat())],
        false => vec![Split::new(widths), Split::new(heights)],
    };
    let [across, up] = [0, splits.len() - 1];
    let dies = dies_at_knots(items, &splits[across], &splits[up]);

    let mut best_root: f64 = 0.0;
    for round in 0..tuning::SPLIT_ROUNDS {
        // Step 2: add up the areas, and their derivatives by each part of each knot.
        let lengths: Vec<_> = splits.iter().map(Split::lengths).collect();
        let zeros = |lengths: &Vec<Parts>| vec![[0.0; PARTS]; lengths.len()];
        let mut slopes: Vec<_> = lengths.iter().map(zeros).collect();
        let mut areas = [0.0; PARTS];
        for &([x, y], count) in &dies {
            let (width, height) = (&lengths[across][x], &lengths[up][y]);
            let area: Parts = from_fn(|part| width[part] * height[part]);
            add(&mut areas, count, &area);
            add(&mut slopes[across][x], count, height);
            add(&mut slopes[up][y], count, width);
        }
        let roots = areas.map(f64::sqrt);
        best_root = best_root.max(roots.iter().sum());
        // Step 3. Two splits change in turn, since each step is computed for the other as it is.
        let changed = round % splits.len();
        splits[changed].ascend(&slopes[changed], &roots);
    }
    (best_root * best_root * (1.0 - ROUNDING)) as i128
}

/// Lists pairs of knots, each with its number of dies. The parts are linear between knots, so a
/// die counts exactly as fractions of a die at the four pairs of knots around it.
fn dies_at_knots(items: &[Item], across: &Split, up: &Split) -> Vec<([usize; 2], f64)> {
    let rows = up.knots.len();
    let mut counts = vec![0.0; across.knots.len() * rows];
    for item in items {
        let heights = knots::around(&up.knots, item.cell.height);
        for (x, of_width) in knots::around(&across.knots, item.cell.width) {
            for (y, of_height) in heights {
                counts[x * rows + y] += item.count as f64 * of_width * of_height;
            }
        }
    }
    let pairs = (0..).map(|index| [index / rows, index % rows]);
    Vec::from_iter(pairs.zip(counts).filter(|&(_, count)| count > 0.0))
}

/// The functions f₁ to fₖ for the lengths on one axis.
struct Split {
    /// The knots, rising from zero to the longest side.
    knots: Vec<Nm>,
    /// For the interval after each knot, each part's fraction of it. They add up to one.
    fractions: Vec<Parts>,
}

impl Split {
    /// Places the knots among these sides. At first, each part takes most of a few neighbouring
    /// intervals, in the shape of a bell.
    fn new(mut sides: Vec<Nm>) -> Self {
        sides.push(0);
        sides.sort_unstable();
        sides.dedup();
        let last = sides.len() - 1;
        // Half of the knots are spread evenly over the sides' indices, and half over their lengths.
        let by_length = |index: usize| (KNOTS as Nm / 2 * sides[index] / sides[last]) as usize;
        let bin = |index: usize| KNOTS / 2 * index / last + by_length(index);
        let is_knot = |&index: &usize| last <= KNOTS || index == 0 || bin(index - 1) < bin(index);
        let knots = Vec::from_iter((0..=last).filter(is_knot).map(|index| sides[index]));
        let intervals = knots.len() - 1;
        let bell = |interval: usize| {
            let middle = (interval as f64 + 0.5) / intervals as f64 * PARTS as f64;
            let exponent = |part| -(part as f64 + 0.5 - middle).powi(2) / tuning::BELL_WIDTH;
            let fraction = |part: usize| tuning::FIRST_FRACTION + libm::exp(exponent(part));
            normalised(from_fn(fraction))
        };
        let fractions = (0..intervals).map(bell).collect();
        Self { knots, fractions }
    }

    /// Returns the parts of each knot.
    fn lengths(&self) -> Vec<Parts> {
        let mut lengths = vec![[0.0; PARTS]];
        for (knot, fractions) in self.fractions.iter().enumerate() {
            let interval = (self.knots[knot + 1] - self.knots[knot]) as f64;
            lengths.push(lengths[knot]);
            add(&mut lengths[knot + 1], interval, fractions);
        }
        lengths
    }

    /// Gives more of each interval to the parts whose √Aᵢ gains most by it. `slopes` are the
    /// derivatives of the Aᵢ at each knot, and `roots` are the √Aᵢ.
    fn ascend(&mut self, slopes: &[Parts], roots: &Parts) {
        // An interval is part of the length of every knot above it.
        let mut above = [0.0; PARTS];
        for (fractions, slopes) in self.fractions.iter_mut().zip(&slopes[1..]).rev() {
            add(&mut above, 1.0, slopes);
            let gains: Parts = from_fn(|part| above[part] / roots[part]);
            // The cube makes the fractions move faster than the gains alone would.
            let moved = from_fn(|part| fractions[part] * gains[part] * gains[part] * gains[part]);
            *fractions = normalised(normalised(moved).map(|it| it + tuning::LEAST_FRACTION));
        }
    }
}

/// Scales the numbers so that they add up to one.
fn normalised(parts: Parts) -> Parts {
    let sum: f64 = parts.iter().sum();
    parts.map(|part| part / sum)
}
