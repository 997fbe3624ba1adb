//! The dies, in units in which their mean area and their mean worth are one.

use crate::common::{Amount, Kind, Measure, Problem, Rank, greatest_passing, own_area};

use dicegrid_model::Weight;

/// The need is sought in at most so many steps.
const MOST_STEPS: u128 = 1 << 50;

/// The dies of one kind.
pub struct Lot {
    pub count: f64,
    /// What one of them counts towards the need.
    pub worth: f64,
    pub area: f64,
}

/// One way that a lot may lie, as an axis sees it: its rank on that axis and on the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Orientation {
    pub own: Rank,
    pub crossing: Rank,
    pub lot: u32,
}

pub struct Stock {
    pub lots: Vec<Lot>,
    /// For each axis, by rising rank on it.
    pub orientations: [Vec<Orientation>; 2],
    /// For each axis and rank.
    pub sizes: [Vec<f64>; 2],
    /// In nm.
    pub unit_length: f64,
    total: Amount,
    measure: Measure,
}

impl Stock {
    pub fn of(problem: &Problem) -> Self {
        let Problem { items, total, .. } = problem;
        let unit_length = (own_area(items) as f64 / total.dies as f64).sqrt();
        let in_units = |sizes: &Vec<_>| {
            sizes
                .iter()
                .map(|&size| size as f64 / unit_length)
                .collect()
        };
        let by_weight = problem.criteria.weight_matters(items) && total.weight > Weight::ZERO;
        let mut stock = Self {
            lots: Vec::new(),
            orientations: [0, 1].map(|axis| orientations(problem, axis)),
            sizes: problem.sizes.each_ref().map(in_units),
            unit_length,
            total: *total,
            measure: Measure::new(items, by_weight),
        };
        stock.lots = problem
            .kinds
            .iter()
            .map(|kind| stock.lot_of(kind))
            .collect();
        stock
    }

    /// No amount with less worth is admitted.
    pub fn need(&self, mut admits: impl FnMut(Amount) -> bool) -> f64 {
        let all = self.measure.units(self.total);
        // It seeks the most strides that are refused, or −1 if the empty amount is admitted. A stride
        // is one unit, unless the weights have too many digits for that.
        let stride = all.div_ceil(MOST_STEPS);
        let amount_of = |strides: i64| {
            self.measure
                .with_units(self.total, strides as u128 * stride)
        };
        match greatest_passing(-1, (all / stride) as i64, |strides| {
            !admits(amount_of(strides))
        }) {
            -1 => 0.0,
            strides => self.worth_of(strides as u128 * stride + 1),
        }
    }

    fn lot_of(&self, kind: &Kind) -> Lot {
        let [width, height] = [0, 1].map(|axis| self.sizes[axis][kind.sides[axis] as usize]);
        Lot {
            count: kind.count as f64,
            worth: self.worth_of(self.measure.units(Amount::default().plus(1, kind.weight))),
            area: width * height,
        }
    }

    fn worth_of(&self, units: u128) -> f64 {
        units as f64 / self.measure.units(self.total) as f64 * self.total.dies as f64
    }
}

fn orientations(problem: &Problem, axis: usize) -> Vec<Orientation> {
    let mut orientations = Vec::new();
    for (lot, kind) in (0..).zip(&problem.kinds) {
        orientations.extend(kind.windows().map(|window| Orientation {
            own: window.least[axis],
            crossing: window.least[1 - axis],
            lot,
        }));
    }
    orientations.sort_unstable();
    orientations
}
