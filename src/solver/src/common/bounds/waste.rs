//! A Lagrangian lower bound on the area of grids that hold all the dies. It counts the waste within
//! lines: few dies are just as wide as their column, or as tall as their row.
//!
//! A die a × b (with its street) in a column of width w wastes the area (w − a) · b beside it. Give
//! each width a a *multiplier* δ(a) ≥ 0, which is a length, and define the column's *profit* from
//! the die as max(0, δ(a) − (w − a)) · b. Then the waste is at least δ(a) · b less that profit. No
//! column has more profit than if it held every die that fits it, which is at most g · w for the
//! *rate*
//!
//! ```text
//! g = max over w of  (1 / w) · Σ over dies with a ≤ w of  max(0, δ(a) − (w − a)) · b
//! ```
//!
//! The same holds for the rows, with multipliers δ′ and a rate g′. The waste beside a die and the
//! waste above it do not overlap. So adding up over all lines gives
//!
//! ```text
//! Σ over grids of (W · H + g · W + g′ · H)  ≥  A + Σ over dies of (δ(a) · b + δ′(b) · a)
//! ```
//!
//! where W × H is a grid's size and A is the dies' own area. A die that may turn counts in both
//! orientations for the rates, and with the lesser of its two terms on the right.
//!
//! Any multipliers give a true inequality. The steps only look for good ones:
//!
//! 1. On each axis, start with equal multipliers, and adjust them for a few rounds so that lines of
//!    all sizes have about the same rate.
//! 2. Scale each axis's multipliers by several factors. Each pair of factors gives one inequality.
//! 3. Solve the inequalities for the area of one grid, or for the number of plates.

use crate::common::items::{Item, own_area};
use crate::tuning::bounds as tuning;
use dicegrid_model::{Axis, Nm, Size};

/// The relative margin for rounding. It is far above the errors of a sum over the list.
const ROUNDING: f64 = 1e-9;
/// A width that every grid exceeds, in nm.
const NARROWEST: f64 = 1e-9;
/// A width that no grid reaches, in nm.
const WIDEST: f64 = 1e30;

/// One instance of the module's inequality. It holds for every packing of all the dies.
struct Inequality {
    /// The right-hand side, in nm².
    area: f64,
    /// The rates g and g′ of the columns and the rows.
    rates: [f64; 2],
}

/// The inequalities for one list, from which bounds are read.
pub struct Waste {
    inequalities: Vec<Inequality>,
    own_area: f64,
}

impl Waste {
    /// Derives inequalities that suit grids of about this area, in nm². Returns `None` for a very
    /// long list, whose lines waste next to nothing.
    pub fn of(items: &[Item], area_of_a_grid: i128) -> Option<Self> {
        if items.len() > tuning::MOST_ITEMS_FOR_WASTE {
            return None;
        }
        let length = (area_of_a_grid as f64).sqrt();
        let sides = Axis::BOTH.map(|axis| Sides::along(axis, items, length));
        let rates_of = |sides: &Sides| tuning::SCALES.map(|scale| sides.rate(scale));
        let rates = sides.each_ref().map(rates_of);
        let terms_of = |item: &Item| [false, item.may_turn].map(|turn| terms(item, turn, &sides));
        let item_terms: Vec<[[f64; 2]; 2]> = items.iter().map(terms_of).collect();

        let own_area = own_area(items) as f64;
        let mut inequalities = Vec::new();
        for (across, column_rate) in tuning::SCALES.into_iter().zip(rates[0]) {
            for (up, row_rate) in tuning::SCALES.into_iter().zip(rates[1]) {
                let scaled = |[in_columns, in_rows]: &[f64; 2]| across * in_columns + up * in_rows;
                let lesser = |[unturned, turned]: &[_; 2]| scaled(unturned).min(scaled(turned));
                let sum: f64 = item_terms.iter().map(lesser).sum();
                let area = (own_area + sum) * (1.0 - ROUNDING);
                let rates = [column_rate, row_rate];
                inequalities.push(Inequality { area, rates });
            }
        }
        Some(Self {
            inequalities,
            own_area,
        })
    }

    /// Returns a lower bound on the area of one grid that holds all the dies, in nm².
    ///
    /// If the width W lies in a range from w₀ to w₁, then H ≤ W · H / w₀. So an inequality with the
    /// right-hand side R gives W · H ≥ (R − g · w₁) / (1 + g′ / w₀). Each range takes its best
    /// inequality, and the bound is the least over the ranges.
    pub fn least_area(&self) -> i128 {
        let square = self.own_area.sqrt();
        let steps = -tuning::WIDTH_STEPS..=tuning::WIDTH_STEPS;
        let inner = steps.map(|step| square * libm::pow(tuning::WIDTH_GROWTH, step.into()));
        // The outermost ranges rely on the inequalities whose multipliers are zero on one axis.
        let widths = Vec::from_iter([NARROWEST].into_iter().chain(inner).chain([WIDEST]));
        let least_between = |range: &[f64]| {
            let least = |&Inequality { area, rates }: &Inequality| {
                (area - rates[0] * range[1]) / (1.0 + rates[1] / range[0])
            };
            self.inequalities.iter().map(least).fold(0.0, f64::max)
        };
        let bounds = widths.windows(2).map(least_between);
        bounds.fold(f64::MAX, f64::min) as i128
    }

    /// Returns a lower bound on the number of plates, if each fits in `plate` and has at most this
    /// area. Each then adds at most area + g · width + g′ · height to the left-hand side.
    pub fn fewest_plates(&self, plate: Size, area: i128) -> u64 {
        let plates = |inequality: &Inequality| {
            let [column_rate, row_rate] = inequality.rates;
            let sides = column_rate * plate.width as f64 + row_rate * plate.height as f64;
            (inequality.area / (area as f64 + sides)).ceil() as u64
        };
        self.inequalities.iter().map(plates).max().unwrap_or(0)
    }
}

/// Returns the terms δ(a) · b and δ′(b) · a of an item in one orientation, times its copies.
fn terms(item: &Item, turned: bool, sides: &[Sides; 2]) -> [f64; 2] {
    let Size { width, height } = item.cell.turned(turned);
    let [width, height] = [width as f64, height as f64];
    let count = item.count as f64;
    [
        count * sides[0].multiplier_of(width) * height,
        count * sides[1].multiplier_of(height) * width,
    ]
}

/// The distinct sides that dies can have along one axis, rising.
struct Sides(Vec<Side>);

/// One distinct side, with its multiplier. It *spans* the line sizes from `size` to `size +
/// multiplier`, which are those that can profit from it.
struct Side {
    size: f64,
    /// The sum of the other sides of all copies that can have this side.
    crossing: f64,
    multiplier: f64,
}

impl Sides {
    /// Lists the sides on an axis and chooses their multipliers. It aims for equal rates at all
    /// sizes, and for a line of this length to just hold all the dies that it profits from.
    fn along(axis: Axis, items: &[Item], length: f64) -> Self {
        // List the side of each orientation, with the summed other sides of its copies.
        let mut orientations = Vec::new();
        for item in items {
            let turned = (item.may_turn && item.is_oblong()).then(|| item.cell.turned(true));
            for cell in std::iter::once(item.cell).chain(turned) {
                let crossing = cell.on(axis.other()) as f64 * item.count as f64;
                orientations.push((cell.on(axis), crossing));
            }
        }
        orientations.sort_by_key(|&(side, _)| side);

        // Start with the same multiplier for all sides.
        let crossings = |some: &[(Nm, f64)]| some.iter().map(|&(_, crossing)| crossing).sum();
        let all: f64 = crossings(&orientations);
        let area = |&(side, crossing): &(Nm, f64)| side as f64 * crossing;
        let mean = orientations.iter().map(area).sum::<f64>() / all;
        let multiplier = tuning::FIRST_MULTIPLIER * mean * length / all;
        let side = |equal: &[(Nm, f64)]| Side {
            size: equal[0].0 as f64,
            crossing: crossings(equal),
            multiplier,
        };
        let mut sides = Self(orientations.chunk_by(|a, b| a.0 == b.0).map(side).collect());
        for _ in 0..tuning::MULTIPLIER_ROUNDS {
            sides.limit_spans();
            sides.even_out(multiplier * length / 2.0 / mean);
        }
        sides.limit_spans();
        sides
    }

    /// Lowers the multipliers that span too many sides, since the rates would take too long to add
    /// up.
    fn limit_spans(&mut self) {
        for far in tuning::MOST_SIDES_SPANNED..self.0.len() {
            let furthest = self.0[far].size;
            let side = &mut self.0[far - tuning::MOST_SIDES_SPANNED];
            side.multiplier = side.multiplier.min(furthest - side.size);
        }
    }

    /// Moves the rates towards a target. A multiplier falls if it spans a size with a higher rate,
    /// and rises otherwise.
    fn even_out(&mut self, rate: f64) {
        let rates = self.rates(1.0);
        for index in 0..self.0.len() {
            let spanned = &rates[index..self.end_of_span(index, 1.0)];
            let highest = spanned.iter().copied().fold(0.0, f64::max);
            self.0[index].multiplier *= (rate / highest).sqrt();
        }
    }

    /// Returns the rate g, with all multipliers scaled: no line has more profit per unit of its
    /// size.
    fn rate(&self, scale: f64) -> f64 {
        self.rates(scale).into_iter().fold(0.0, f64::max) * (1.0 + ROUNDING)
    }

    /// Returns the most profit per unit of size of a line as large as each side. Other sizes need
    /// no test, since the profit only falls from one side up to the next.
    fn rates(&self, scale: f64) -> Vec<f64> {
        let mut rates = vec![0.0; self.0.len()];
        for (index, side) in self.0.iter().enumerate() {
            let spanned = index..self.end_of_span(index, scale);
            for (line, rate) in self.0[spanned.clone()].iter().zip(&mut rates[spanned]) {
                let left = scale * side.multiplier - (line.size - side.size);
                *rate += left * side.crossing / line.size;
            }
        }
        rates
    }

    /// Returns the index after the last side that the side of this index spans.
    fn end_of_span(&self, index: usize, scale: f64) -> usize {
        let side = &self.0[index];
        let is_spanned = |line: &Side| line.size - side.size <= scale * side.multiplier;
        self.0.partition_point(is_spanned)
    }

    /// Returns the multiplier of a side, which must be in the list.
    fn multiplier_of(&self, size: f64) -> f64 {
        self.0[self.0.partition_point(|side| side.size < size)].multiplier
    }
}
