//! Counts the copies of a repeated element that lie off the manufacturing grid.
//!
//! Whether a copy does depends only on its offset modulo the grid's step. In a regular repetition
//! those remainders recur, so only the columns and rows of one period are tested. Coordinates are
//! doubled throughout, since a path's edges may lie on half units.

use crate::element::{Element, Kind};
use crate::measure::geometry::Position;
use crate::measure::grid::{Grid, visit_edges};
use crate::repetition::{Offset, Repetition};
use dicegrid_model::gcd;

/// The copies of one element that are off the grid.
#[derive(Default)]
pub struct OffGrid {
    pub count: u64,
    /// The offsets from the element to the first few of them.
    pub offsets: Vec<Position>,
}

/// The counter of copies that are off the grid, for the elements of one file.
pub struct CopyCounter {
    grid: Grid,
    /// The number of copies that may still be tested one by one. After that, all copies of an
    /// element count if any is off the grid.
    tests_left: u64,
    /// The most offsets that are returned for one element.
    max_offsets: usize,
}

/// The copies of an element as columns and rows. A list is one row.
struct Copies {
    repetition: Repetition,
    /// The number that the repetition's offsets must be divided by, since the pitch of a GDSII
    /// array need not be whole.
    divisor: i64,
}

impl CopyCounter {
    pub fn new(grid: Grid, max_offsets: usize) -> Self {
        Self {
            grid,
            tests_left: 100_000_000,
            max_offsets,
        }
    }

    /// Finds an element's copies that are off the grid. The caller has seen that the element itself
    /// is off it, or the step to one of its copies.
    pub fn off_grid(&mut self, element: &Element) -> OffGrid {
        let all = OffGrid {
            count: element.copies(),
            offsets: vec![[0.0; 2]],
        };
        let (Some(copies), Some(remainders)) = (Copies::of(element), self.remainders(element))
        else {
            return all;
        };
        // Find the period, and charge its copies to the budget.
        let divisor = i128::from(copies.divisor);
        let modulus = i128::from(self.grid.step_in_halves()) * divisor;
        let periods = copies.periods(modulus);
        let tests = periods[0].saturating_mul(periods[1]);
        let Some(tests_left) = self.tests_left.checked_sub(tests) else {
            return all;
        };
        self.tests_left = tests_left;

        // Test each copy of the first period. It stands for all copies whole periods away.
        let is_off = |offset: Offset, axis: usize| {
            let doubled = |at: i64| i128::from(at) * divisor + 2 * i128::from(offset[axis]);
            remainders[axis].is_some_and(|at| doubled(at) % modulus != 0)
        };
        let counts = copies.repetition.counts();
        let mut found = OffGrid::default();
        for row in 0..periods[1] {
            for column in 0..periods[0] {
                let offset = copies.repetition.offset([column, row]);
                if !is_off(offset, 0) && !is_off(offset, 1) {
                    continue;
                }
                let columns_alike = (counts[0] - column).div_ceil(periods[0]);
                let rows_alike = (counts[1] - row).div_ceil(periods[1]);
                let alike = columns_alike.saturating_mul(rows_alike);
                found.count = found.count.saturating_add(alike);
                if found.offsets.len() < self.max_offsets {
                    let whole = offset.map(|length| length as f64 / copies.divisor as f64);
                    found.offsets.push(whole);
                }
            }
        }
        found
    }

    /// Returns for each axis the remainder that all of an element's doubled coordinates share, if
    /// it has any on that axis. Returns `None` if they differ, since no copy is on the grid then.
    fn remainders(&self, element: &Element) -> Option<[Option<i64>; 2]> {
        let mut remainders = [None; 2];
        let mut agree = true;
        let mut visit = |axis: usize, doubled: i64| {
            let remainder = doubled.rem_euclid(self.grid.step_in_halves());
            agree &= *remainders[axis].get_or_insert(remainder) == remainder;
        };
        if element.kind == Kind::Path {
            visit_edges(element, visit);
        } else {
            let stated = match element.is_placement() {
                true => &element.points[..1],
                false => &element.points[..],
            };
            for point in stated {
                (0..2).for_each(|axis| visit(axis, 2 * i64::from(point[axis])));
            }
        }
        agree.then_some(remainders)
    }
}

impl Copies {
    /// Returns the copies of an array or a repeated element, or `None` for a single element.
    fn of(element: &Element) -> Option<Self> {
        if element.kind != Kind::Array {
            let repetition = element.repetition.clone()?;
            return Some(Self {
                repetition,
                divisor: 1,
            });
        }
        let repeats = element.repeats.map(i64::from);
        let step = |dimension: usize| {
            let [first, beyond] =
                [0, dimension + 1].map(|index| element.points[index].map(i64::from));
            [0, 1].map(|axis| (beyond[axis] - first[axis]) * repeats[1 - dimension])
        };
        Some(Self {
            repetition: Repetition::Grid {
                counts: element.repeats.map(u64::from),
                steps: [step(0), step(1)],
            },
            divisor: repeats[0] * repeats[1],
        })
    }

    /// Returns after how many columns, and how many rows, the doubled offsets have the same
    /// remainders again. Neither is more than there are columns or rows.
    fn periods(&self, modulus: i128) -> [u64; 2] {
        let Repetition::Grid { counts, steps } = self.repetition else {
            return self.repetition.counts();
        };
        [0, 1].map(|dimension| {
            let doubled = steps[dimension].map(|length| 2 * i128::from(length).abs());
            let period = modulus / doubled.into_iter().fold(modulus, gcd);
            period.min(counts[dimension].into()) as u64
        })
    }
}
