//! The most good chips that one copy of a die can give, on any plate of at least some area and at
//! any offset.
//!
//! A smaller pitch gives no fewer: drawing all shots in towards the centre keeps good dies good. So
//! a range of pitches is bounded by its least width and its least height, and ranges are split
//! until the bound is close enough.

use super::loads::ROUNDING;
use crate::common::Budget;
use crate::orders::problem::{OrderProblem, Orientation};
use crate::tuning::{load_bounds as tuning, work};
use std::collections::BinaryHeap;

pub struct Lattices<'a> {
    problem: &'a OrderProblem<'a>,
    /// The least width and height of a grid.
    least: [f64; 2],
}

/// Some widths of the plate, and some y offsets as parts of its height.
#[derive(Clone, Copy)]
struct Range<'a> {
    orientation: &'a Orientation,
    widths: [f64; 2],
    offsets: [f64; 2],
}

impl<'a> Lattices<'a> {
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let least = |axis: usize| {
            let of_kind = |kind| {
                problem
                    .orientations_of(kind)
                    .iter()
                    .map(|orientation| orientation.window.least[axis])
                    .min()
            };
            let rank = (0..problem.kinds.len()).filter_map(of_kind).max();
            problem.size(axis, rank.unwrap_or(0)) as f64
        };
        Self {
            problem,
            least: [0, 1].map(least),
        }
    }

    /// The fewest copies that can give so many chips.
    pub fn fewest_copies(&self, kind: usize, chips: f64, area: f64, budget: &Budget) -> f64 {
        let problem = self.problem;
        let copies_at = |each: u32| (chips / f64::from(each)).ceil();
        // Some offset gives at least the average, so no bound on the copies is above this.
        let orientations = problem.orientations_of(kind);
        let least_pitch = problem
            .wafer
            .pitch
            .map_or(area, |pitch| pitch.area() as f64);
        let ceiling = (chips * least_pitch / problem.good_area(orientations[0].die)).ceil();
        if ceiling <= problem.kinds[kind].fewest.into() {
            return 1.0;
        }

        let narrowest = (area / problem.longest(1) as f64).max(self.least[0]);
        let widest = (area / self.least[1]).min(problem.longest(0) as f64);
        let whole = |orientation| Range {
            orientation,
            widths: [narrowest, widest.max(narrowest)],
            offsets: [0.0, 1.0],
        };
        let mut ranges: Vec<Range> = orientations.iter().map(whole).collect();
        let mut open = BinaryHeap::new();
        let mut bounded = 0;
        loop {
            for (index, range) in ranges.iter().enumerate().skip(bounded) {
                open.push((self.most_chips(range, area, budget), index));
            }
            bounded = ranges.len();
            // Of equals the latest is taken, which is the narrowest.
            let (most, index) = open.pop().unwrap_or_default();
            let is_done = copies_at(most) >= ceiling || bounded > tuning::MOST_RANGES;
            match self.halves(ranges[index], area) {
                Some(halves) if !is_done => ranges.extend(halves),
                _ => return copies_at(most),
            }
        }
    }

    /// Splits what moves the shots at the rim most. Gives nothing once that is little.
    fn halves(&self, range: Range<'a>, area: f64) -> Option<[Range<'a>; 2]> {
        let Range {
            widths, offsets, ..
        } = range;
        let has_own_pitch = self.problem.wafer.pitch.is_some();
        let by_width = if has_own_pitch {
            0.0
        } else {
            widths[1] / widths[0] - 1.0
        };
        let by_offset = (offsets[1] - offsets[0]) * area / widths[0] / self.problem.radius();
        if by_width.max(by_offset) < tuning::FINEST_RANGE {
            return None;
        }
        let halves =
            |[low, high]: [f64; 2]| [[low, (low + high) / 2.0], [(low + high) / 2.0, high]];
        Some(match by_width > by_offset {
            true => halves(widths).map(|widths| Range { widths, ..range }),
            false => halves(offsets).map(|offsets| Range { offsets, ..range }),
        })
    }

    fn pitch_for(&self, [width, height]: [f64; 2]) -> [f64; 2] {
        let margins = self.problem.criteria.margins;
        match self.problem.wafer.pitch {
            Some(pitch) => [pitch.width as f64, pitch.height as f64],
            None => [width + margins.width as f64, height + margins.height as f64],
        }
    }

    /// Every row of shots may take its own best y offset in the range; all share the x offset.
    fn most_chips(&self, range: &Range, area: f64, budget: &Budget) -> u32 {
        let [width, height] =
            self.pitch_for([range.widths[0], (area / range.widths[1]).max(self.least[1])]);
        let radius = self.problem.radius() * (1.0 + ROUNDING);
        let half_width = range.orientation.die.width as f64 / 2.0;
        let half_height = range.orientation.die.height as f64 / 2.0;
        let floor = self.problem.wafer.usable_bottom() as f64 + half_height;
        let floor = floor.min(0.0) - radius * ROUNDING;

        // A row holds one more die while the x offset is near 0 or near half the pitch, by the
        // parity of its count. These are the offsets from 0 to half the pitch where that changes.
        let mut changes: Vec<(f64, bool)> = Vec::new();
        let mut chips = 0;
        let rows = (radius / height) as i64 + 1;
        for row in -rows..rows {
            let [low, high] = range.offsets.map(|offset| (row as f64 + offset) * height);
            let far = low.max(-high).max(0.0) + half_height;
            let reach = (radius * radius - far * far).sqrt() - half_width;
            if high >= floor && reach >= 0.0 {
                let count = (2.0 * reach / width) as u32;
                let slack = reach - f64::from(count) * width / 2.0;
                let is_odd = count % 2 == 1;
                chips += count + u32::from(!is_odd);
                changes.push((if is_odd { width / 2.0 - slack } else { slack }, is_odd));
            }
        }
        budget.spend(work::bounding_a_lattice(changes.len()));
        changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let mut most = chips;
        for (_, is_gain) in changes {
            chips = if is_gain { chips + 1 } else { chips - 1 };
            most = most.max(chips);
        }
        most
    }
}
