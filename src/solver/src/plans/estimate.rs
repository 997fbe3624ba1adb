//! Estimates the wafers that a floorplan needs, fast enough for the floorplanner to ask at every move.
//!
//! A copy must be won from as many shots as chips are wanted of it, and none of those shots can give a
//! copy that it conflicts with. So its *load* is its own chips plus those of all copies that it conflicts
//! with. The estimate is the root mean square of the loads, weighted by the chips, times the area of a
//! shot. That area is inversely proportional to the shots on a wafer.

use crate::floorplan::{Cost, Floorplan, Tile};
use crate::tuning::work;
use dicegrid_model::{Axis, Job, Nm, Size};

/// The whole number that the largest order is scaled to. The loads of 5,000 copies then fit 31 bits.
const LARGEST_ORDER: f64 = 400_000.0;

/// The copies' spans on one axis, in arrays of 32 bits so that the compiler can compare several at once.
#[derive(Default)]
struct Spans {
    starts: Vec<i32>,
    ends: Vec<i32>,
    /// The longest slice that may keep each copy.
    longest: Vec<i32>,
}

pub struct WaferEstimate<'a> {
    job: &'a Job,
    /// The chips that are wanted of each die, scaled.
    orders: Vec<f64>,
    oversizes: Vec<Nm>,
    copies: Vec<f64>,
    /// The chips that are wanted of each copy, scaled.
    chips: Vec<i32>,
    spans: [Spans; 2],
}

impl<'a> WaferEstimate<'a> {
    pub fn new(job: &'a Job) -> Self {
        let demands = job.dies.iter().map(|die| job.demand(die) as f64);
        let largest = demands.clone().fold(1.0, f64::max);
        let oversize = |die| job.rules.oversize_of(die).unwrap_or(0);
        Self {
            job,
            orders: demands.map(|it| it / largest * LARGEST_ORDER).collect(),
            oversizes: job.dies.iter().map(oversize).collect(),
            copies: vec![0.0; job.dies.len()],
            chips: Vec::new(),
            spans: Default::default(),
        }
    }

    /// Fills the arrays with the copies of a floorplan.
    fn fill_arrays(&mut self, tiles: &[Tile], floorplan: &Floorplan) {
        self.copies.fill(0.0);
        for tile in tiles {
            self.copies[tile.die] += 1.0;
        }
        let chips_of = |tile: &Tile| 1 + (self.orders[tile.die] / self.copies[tile.die]) as i32;
        self.chips.clear();
        self.chips.extend(tiles.iter().map(chips_of));

        // A floorplan of over two metres fits no field, so its conflicts do not matter.
        let short = |length: Nm| length.min(i32::MAX.into()) as i32;
        for (spans, axis) in self.spans.iter_mut().zip(Axis::BOTH) {
            let cells = floorplan.cells.iter();
            let longest = |tile: &Tile| short(tile.size.on(axis) + self.oversizes[tile.die]);
            spans.starts.clear();
            spans
                .starts
                .extend(cells.clone().map(|cell| short(cell.min.on(axis))));
            spans.ends.clear();
            spans
                .ends
                .extend(cells.map(|cell| short(cell.max.on(axis))));
            spans.longest.clear();
            spans.longest.extend(tiles.iter().map(longest));
        }
    }

    /// Returns the load of one copy.
    fn load_of(&self, copy: usize) -> i32 {
        let [on_x, on_y] = [0, 1].map(|axis| self.spans[axis].conflicts_with(copy));
        let others = on_x.zip(on_y).zip(&self.chips);
        let of_conflicts =
            others.map(|((on_x, on_y), chips)| i32::from(on_x | on_y).wrapping_neg() & chips);
        self.chips[copy] + of_conflicts.sum::<i32>()
    }
}

impl Spans {
    /// Tells for each copy whether its span overlaps that of `copy`, and no slice keeps both.
    fn conflicts_with(&self, copy: usize) -> impl Iterator<Item = bool> {
        let [start, end, longest] = [&self.starts, &self.ends, &self.longest].map(|it| it[copy]);
        let others = self.starts.iter().zip(&self.ends).zip(&self.longest);
        others.map(move |((&other_start, &other_end), &other_longest)| {
            let around_both = end.max(other_end) - start.min(other_start);
            let is_too_long = (around_both > longest) | (around_both > other_longest);
            (start < other_end) & (other_start < end) & is_too_long
        })
    }
}

impl Cost for WaferEstimate<'_> {
    fn of(&mut self, tiles: &[Tile], floorplan: &Floorplan, plate: Size) -> (f64, u64) {
        self.fill_arrays(tiles, floorplan);
        let (mut sum, mut weights) = (0.0, 0.0);
        for (copy, &chips) in self.chips.iter().enumerate() {
            sum += f64::from(chips) * f64::from(self.load_of(copy)).powi(2);
            weights += f64::from(chips);
        }
        let rules = &self.job.rules;
        let pitch = rules.pitch().unwrap_or(plate + rules.frame.margins.size());
        let cost = libm::log((sum / weights).sqrt() * pitch.area() as f64);
        (cost, work::estimating_wafers(tiles.len()))
    }
}
