//! Bounds that count the waste within lines: few dies are just as wide as their column.
//!
//! Give every side of a die a *reach*. A line earns from each of its dies what is left of the reach
//! at the line's size, times the die's other side. What it does not earn is waste beside that die.
//! It cannot earn more than from all dies whose sides reach it, which is at most some rate for each
//! unit of its size. So the waste is at least all reaches, less the rates times the grid's sides.
//!
//! Any reaches give a true bound. The rounds only look for good ones.

use crate::common::items::{Item, own_area};
use crate::tuning::bounds as tuning;
use dicegrid_model::{Axis, Nm, Size};

/// This is far above the rounding errors of a sum over the list.
const ROUNDING: f64 = 1e-9;
/// Every grid's width lies between these, in nm.
const NARROWEST: f64 = 1e-9;
const WIDEST: f64 = 1e30;

/// For every packing of all the dies, the grids' areas and their sides times the rates add up to at
/// least `area`.
struct Claim {
    area: f64,
    rates: [f64; 2],
}

pub struct Waste {
    claims: Vec<Claim>,
    own_area: f64,
}

impl Waste {
    /// The reaches are chosen to suit grids of about this area, in nm². Gives nothing for a very
    /// long list, whose lines waste next to nothing.
    pub fn of(items: &[Item], area_of_a_grid: i128) -> Option<Self> {
        if items.len() > tuning::MOST_ITEMS_WITH_REACHES {
            return None;
        }
        let length = (area_of_a_grid as f64).sqrt();
        let sides = Axis::BOTH.map(|axis| Sides::along(axis, items, length));
        let rates = sides
            .each_ref()
            .map(|sides| tuning::REACH_SCALES.map(|scale| sides.rate(scale)));
        let unturned: Vec<_> = items
            .iter()
            .map(|item| reaches(item, false, &sides))
            .collect();
        let turned: Vec<_> = items
            .iter()
            .map(|item| reaches(item, item.may_turn, &sides))
            .collect();

        let own_area = own_area(items) as f64;
        let mut claims = Vec::new();
        for (across, column_rate) in tuning::REACH_SCALES.into_iter().zip(rates[0]) {
            for (up, row_rate) in tuning::REACH_SCALES.into_iter().zip(rates[1]) {
                let scaled = |[in_columns, in_rows]: &[f64; 2]| across * in_columns + up * in_rows;
                let orientations = unturned.iter().map(scaled).zip(turned.iter().map(scaled));
                let reaches: f64 = orientations.map(|(one, other)| one.min(other)).sum();
                claims.push(Claim {
                    area: (own_area + reaches) * (1.0 - ROUNDING),
                    rates: [column_rate, row_rate],
                });
            }
        }
        Some(Self { claims, own_area })
    }

    /// No one grid with all the dies has less, in nm². Each range of widths takes its best claim.
    pub fn least_area(&self) -> i128 {
        let square = self.own_area.sqrt();
        let steps = -tuning::WIDTH_STEPS..=tuning::WIDTH_STEPS;
        let widths = steps.map(|step| square * libm::pow(tuning::WIDTH_GROWTH, step.into()));
        // The outermost ranges are left to the claims that have no reaches on one axis.
        let widths: Vec<f64> = [NARROWEST]
            .into_iter()
            .chain(widths)
            .chain([WIDEST])
            .collect();
        let least_between = |widths: &[f64]| {
            let area = |claim: &Claim| {
                (claim.area - claim.rates[0] * widths[1]) / (1.0 + claim.rates[1] / widths[0])
            };
            self.claims.iter().map(area).fold(0.0, f64::max)
        };
        widths
            .windows(2)
            .map(least_between)
            .fold(f64::MAX, f64::min) as i128
    }

    /// For plates that are no larger than this, and have at most this area.
    pub fn fewest_plates(&self, plate: Size, area: i128) -> u64 {
        let plates = |claim: &Claim| {
            let sides = claim.rates[0] * plate.width as f64 + claim.rates[1] * plate.height as f64;
            (claim.area / (area as f64 + sides)).ceil() as u64
        };
        self.claims.iter().map(plates).max().unwrap_or(0)
    }
}

/// On each axis, the reaches of an item's copies in one orientation, times their other sides.
fn reaches(item: &Item, turned: bool, sides: &[Sides; 2]) -> [f64; 2] {
    let Size { width, height } = item.cell.turned(turned);
    let [width, height] = [width as f64, height as f64];
    let count = item.count as f64;
    [
        count * sides[0].reach_of(width) * height,
        count * sides[1].reach_of(height) * width,
    ]
}

/// The sides that dies can have along an axis, rising.
struct Sides(Vec<Side>);

struct Side {
    size: f64,
    /// The other sides of all dies that can have this one, added up.
    crossing: f64,
    reach: f64,
}

impl Sides {
    /// The reaches are about those at which the lines of every size earn alike, and a line of this
    /// length just takes all dies that reach it.
    fn along(axis: Axis, items: &[Item], length: f64) -> Self {
        let mut orientations = Vec::new();
        for item in items {
            let turned = (item.may_turn && item.is_oblong()).then(|| item.cell.turned(true));
            for cell in std::iter::once(item.cell).chain(turned) {
                let crossing = cell.on(axis.other()) as f64 * item.count as f64;
                orientations.push((cell.on(axis), crossing));
            }
        }
        orientations.sort_by_key(|orientation| orientation.0);
        let all: f64 = orientations.iter().map(|orientation| orientation.1).sum();
        let mean = orientations
            .iter()
            .map(|orientation| orientation.0 as f64 * orientation.1)
            .sum::<f64>()
            / all;
        let reach = tuning::FIRST_REACH * mean * length / all;
        let side = |equal: &[(Nm, f64)]| Side {
            size: equal[0].0 as f64,
            crossing: equal.iter().map(|orientation| orientation.1).sum(),
            reach,
        };
        let mut sides = Self(orientations.chunk_by(|a, b| a.0 == b.0).map(side).collect());
        for _ in 0..tuning::REACH_ROUNDS {
            sides.shorten_in_crowds();
            sides.even_out(reach * length / 2.0 / mean);
        }
        sides.shorten_in_crowds();
        sides
    }

    /// Where thousands of sides lie within a reach, the rates would take too long to add up.
    fn shorten_in_crowds(&mut self) {
        for far in tuning::MOST_SIDES_IN_REACH..self.0.len() {
            let furthest = self.0[far].size;
            let side = &mut self.0[far - tuning::MOST_SIDES_IN_REACH];
            side.reach = side.reach.min(furthest - side.size);
        }
    }

    /// Shortens the reaches that meet a line with more than this rate, and lengthens the others.
    fn even_out(&mut self, rate: f64) {
        let rates = self.rates(1.0);
        for index in 0..self.0.len() {
            let reached = &rates[index..self.end_of_reach(index, 1.0)];
            let highest = reached.iter().copied().fold(0.0, f64::max);
            self.0[index].reach *= (rate / highest).sqrt();
        }
    }

    /// No line earns more for a unit of its size, with all reaches scaled.
    fn rate(&self, scale: f64) -> f64 {
        self.rates(scale).into_iter().fold(0.0, f64::max) * (1.0 + ROUNDING)
    }

    /// For a line as large as each side. One that is a little larger earns less.
    fn rates(&self, scale: f64) -> Vec<f64> {
        let mut rates = vec![0.0; self.0.len()];
        for (index, side) in self.0.iter().enumerate() {
            let reached = index..self.end_of_reach(index, scale);
            for (line, rate) in self.0[reached.clone()].iter().zip(&mut rates[reached]) {
                let left = scale * side.reach - (line.size - side.size);
                *rate += left * side.crossing / line.size;
            }
        }
        rates
    }

    /// The index after the last side that one reaches.
    fn end_of_reach(&self, index: usize, scale: f64) -> usize {
        let Side { size, reach, .. } = self.0[index];
        self.0
            .partition_point(|line| line.size - size <= scale * reach)
    }

    fn reach_of(&self, size: f64) -> f64 {
        self.0[self.0.partition_point(|side| side.size < size)].reach
    }
}
