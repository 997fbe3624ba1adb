//! The dies as the Lagrangian relaxation sees them: nₖ, vₖ, size(r) and the need N of `mod.rs`.
//!
//! A die's *value* is its weight where weight matters, and otherwise the same for all dies. Lengths
//! and values are scaled so that the mean die has area 1 and value 1. The same temperatures and
//! step limits then suit every job.

use crate::common::{Amount, Kind, Measure, Problem, Rank, greatest_passing, own_area};
use dicegrid_model::{Nm, Weight};

/// The most amounts that the binary search for the need tells apart.
const MOST_STEPS: u128 = 1 << 50;

/// The dies of one kind, in scaled units.
pub struct ScaledKind {
    /// The number of dies, nₖ.
    pub count: f64,
    /// What one die counts towards the need, vₖ.
    pub value: f64,
    /// The area of one die.
    pub area: f64,
}

/// One way that the dies of a kind may lie, as seen from one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Orientation {
    /// The rank of the side along that axis.
    pub own: Rank,
    /// The rank of the side along the other axis.
    pub crossing: Rank,
    /// An index into `ScaledDies::kinds`.
    pub kind: u32,
}

/// All dies and line sizes of a problem, in scaled units.
pub struct ScaledDies {
    /// The kinds, in the problem's order.
    pub kinds: Vec<ScaledKind>,
    /// For each axis, all orientations by rising rank on that axis.
    pub orientations: [Vec<Orientation>; 2],
    /// For each axis, the size of each rank.
    pub sizes: [Vec<f64>; 2],
    /// The length in nm that counts as 1: the side of a square of the dies' mean area.
    pub unit_length: f64,
    /// The amount of all dies together.
    total: Amount,
    /// Counts an amount in whole units, of weight or of dies.
    measure: Measure,
}

impl ScaledDies {
    /// Scales the dies of a problem.
    pub fn of(problem: &Problem) -> Self {
        let Problem { items, total, .. } = problem;
        let unit_length = (own_area(items) as f64 / total.dies as f64).sqrt();
        let scaled = |&size: &Nm| size as f64 / unit_length;
        let by_weight = problem.criteria.weight_matters(items) && total.weight > Weight::ZERO;
        let mut dies = Self {
            kinds: Vec::new(),
            orientations: [0, 1].map(|axis| orientations(problem, axis)),
            sizes: [0, 1].map(|axis| problem.sizes[axis].iter().map(scaled).collect()),
            unit_length,
            total: *total,
            measure: Measure::new(items, by_weight),
        };
        dies.kinds = problem.kinds.iter().map(|kind| dies.scale(kind)).collect();
        dies
    }

    /// Returns the need N: a value that every amount reaches which `admits` accepts.
    pub fn need(&self, mut admits: impl FnMut(Amount) -> bool) -> f64 {
        // Search for the most strides that are rejected, or −1 if zero strides pass. A stride
        // is one unit, unless the weights have too many digits for that.
        let all = self.measure.units(self.total);
        let stride = all.div_ceil(MOST_STEPS);
        let units = |strides: i64| strides as u128 * stride;
        let is_rejected = |strides| !admits(self.measure.with_units(self.total, units(strides)));
        match greatest_passing(-1, (all / stride) as i64, is_rejected) {
            -1 => 0.0,
            strides => self.value_of(units(strides) + 1),
        }
    }

    /// Converts one kind to scaled units.
    fn scale(&self, kind: &Kind) -> ScaledKind {
        let [width, height] = [0, 1].map(|axis| self.sizes[axis][kind.sides[axis] as usize]);
        ScaledKind {
            count: kind.count as f64,
            value: self.value_of(self.measure.units(Amount::default().plus(1, kind.weight))),
            area: width * height,
        }
    }

    /// Converts whole units of the measure to a scaled value.
    fn value_of(&self, units: u128) -> f64 {
        units as f64 / self.measure.units(self.total) as f64 * self.total.dies as f64
    }
}

/// Lists the orientations of all kinds, by rising rank on an axis.
fn orientations(problem: &Problem, axis: usize) -> Vec<Orientation> {
    let mut orientations = Vec::new();
    for (index, kind) in (0..).zip(&problem.kinds) {
        orientations.extend(kind.windows().map(|window| Orientation {
            own: window.least[axis],
            crossing: window.least[1 - axis],
            kind: index,
        }));
    }
    orientations.sort_unstable();
    orientations
}
