//! The die classes of the linear programme in `mod.rs`, and its pricing problem: finding the column
//! that is worth most at given prices.
//!
//! A few sizes are chosen as *knots*. A length l between neighbouring knots k₀ and k₁ counts as a
//! fraction of each, so that its mean stays the same:
//!
//! ```text
//! (k₁ − l) / (k₁ − k₀) at k₀,   and   (l − k₀) / (k₁ − k₀) at k₁
//! ```
//!
//! A die is thus split among up to four pairs of knots. The pieces with the same knots form a
//! *class*. Lines are split in the same way, so a grid keeps its width and height. A length that is
//! no larger than another has no larger a fraction at or above any knot, so the pieces of a die
//! still fit the pieces of its cell. Every packing therefore remains a fractional packing of the
//! same area, and a bound for the classes is true of the dies.
//!
//! Pricing takes three steps:
//!
//! 1. For each pair of knots, find the most valuable die that fits a cell of that size.
//! 2. For each width of a column, let each share of the height take the row knot that gives the
//!    most value per area.
//! 3. Take the width with the greatest total.

use crate::common::bounds::knots::around;
use crate::common::greater::greater;
use crate::common::items::{Item, own_area};
use crate::tuning::bounds::{self as tuning, SHARE_KNOTS as KNOTS};
use dicegrid_model::Nm;
use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

/// A table with an entry for each knot of the width and each knot of the height.
type ByKnots<T> = [[T; KNOTS]; KNOTS];

/// The dies whose sides are the same two knots, and which all may turn or all may not.
struct DieClass {
    /// The knots of its width and height, unturned and turned. Both are equal if it may not turn.
    orientations: [[usize; 2]; 2],
    /// The area of one die, in nm².
    area: f64,
}

/// All the classes of a list, with the tables that pricing needs.
pub struct DieClasses {
    /// The number of knots.
    pub knots: usize,
    classes: Vec<DieClass>,
    /// Each class's fraction of the dies' own area.
    pub areas: Vec<f64>,
    /// The classes that have exactly these knots in some orientation.
    classes_at: ByKnots<Vec<usize>>,
    /// The reciprocal of the area of a cell with these knots.
    cells_per_area: ByKnots<f64>,
}

/// A share of the grid's height, whose rows are known to have one of a range of knots.
#[derive(Clone, Debug)]
pub struct HeightShare {
    pub fraction: f64,
    pub knots: Range<usize>,
}

/// A way to fill a column of the grid, scaled to unit area. It is a variable of the programme.
#[derive(Clone, Debug)]
pub struct Column {
    /// The knot of its width.
    pub knot: usize,
    /// What it holds in each share of the height.
    pub cells: Vec<Cell>,
}

/// The cells in which a column crosses the rows of one share of the height.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The knot that the column has chosen for these rows.
    pub knot: usize,
    /// The rows' fraction of the height.
    pub fraction: f64,
    /// The class in these cells, and the fraction of the column's area that its dies cover.
    pub dies: Option<(usize, f64)>,
}

impl DieClasses {
    /// Chooses knots and splits the items into classes. Returns `None` if all sides are equal.
    pub fn of(items: &[Item]) -> Option<Self> {
        let knots = Some(choose_knots(items)).filter(|knots| knots.len() > 1)?;
        // Count the fractional dies at each pair of knots. Those that may turn lie flat.
        let mut counts = BTreeMap::new();
        for item in items {
            for (x, across) in around(&knots, item.cell.width) {
                for (y, up) in around(&knots, item.cell.height) {
                    let turns = item.may_turn && x < y;
                    let sides = if turns { [y, x] } else { [x, y] };
                    let count = counts.entry((sides, item.may_turn)).or_insert(0.0);
                    *count += item.count as f64 * across * up;
                }
            }
        }
        counts.retain(|_, count| *count > 0.0);

        // Make a class of each pair that has dies.
        let own_area = own_area(items) as f64;
        let area = |x: usize, y: usize| Some(*knots.get(x)? as f64 * *knots.get(y)? as f64);
        let mut all = Self {
            knots: knots.len(),
            classes: Vec::new(),
            areas: Vec::new(),
            classes_at: from_fn(|_| from_fn(|_| Vec::new())),
            cells_per_area: from_fn(|x| from_fn(|y| area(x, y).map_or(0.0, f64::recip))),
        };
        for (([x, y], may_turn), count) in counts {
            let class = DieClass {
                orientations: [[x, y], if may_turn { [y, x] } else { [x, y] }],
                area: area(x, y)?,
            };
            for [x, y] in class.orientations {
                all.classes_at[x][y].push(all.classes.len());
            }
            all.areas.push(class.area * count / own_area);
            all.classes.push(class);
        }
        Some(all)
    }

    /// Solves the pricing problem. Given a price for a unit of each class's area, it returns the
    /// greatest value that a column of unit area can hold, and that column.
    pub fn best_column(&self, shares: &[HeightShare], prices: &[f64]) -> (f64, Column) {
        let values = self.cell_values(prices);
        let rates = |x: usize| from_fn::<_, KNOTS, _>(|y| values[x][y] * self.cells_per_area[x][y]);
        let better = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };

        // Find the best width.
        let value = |x: usize| {
            let rates = rates(x);
            let best_rate = |knots: Range<usize>| rates[knots].iter().copied().fold(0.0, greater);
            let of_share = |share: &HeightShare| share.fraction * best_rate(share.knots.clone());
            shares.iter().map(of_share).sum::<f64>()
        };
        let widths = (0..self.knots).map(|x| (value(x), x));
        let (value, x) = widths.fold((0.0, 0), better);

        // Record what a column of that width holds.
        let rates = rates(x);
        let cell = |share: &HeightShare| {
            let rows = share.knots.clone().map(|y| (rates[y], y));
            let (_, y) = rows.fold((0.0, share.knots.start), better);
            let cells = share.fraction * self.cells_per_area[x][y];
            let class = self.best_class([x, y], &values, prices);
            Cell {
                knot: y,
                fraction: share.fraction,
                dies: class.map(|class| (class, cells * self.classes[class].area)),
            }
        };
        let cells = shares.iter().map(cell).collect();
        (value, Column { knot: x, cells })
    }

    /// Returns, for each pair of knots, the value of the most valuable die that fits such a cell.
    fn cell_values(&self, prices: &[f64]) -> ByKnots<f64> {
        let mut values = [[0.0; KNOTS]; KNOTS];
        for (class, price) in self.classes.iter().zip(prices) {
            for [x, y] in class.orientations {
                values[x][y] = greater(values[x][y], price * class.area);
            }
        }
        // A cell also fits every die that a lower or a narrower cell fits.
        for y in 1..KNOTS {
            for column in &mut values {
                column[y] = greater(column[y], column[y - 1]);
            }
        }
        for x in 1..KNOTS {
            values[x] = from_fn(|y| greater(values[x][y], values[x - 1][y]));
        }
        values
    }

    /// Returns the class of the die that gives a cell its value, or `None` if that value is zero.
    fn best_class(&self, cell: [usize; 2], values: &ByKnots<f64>, prices: &[f64]) -> Option<usize> {
        let [mut x, mut y] = cell;
        let value = values[x][y];
        // The smallest cell of the same value has exactly that die's knots.
        while x > 0 && values[x - 1][y] == value {
            x -= 1;
        }
        while y > 0 && values[x][y - 1] == value {
            y -= 1;
        }
        let mut classes = self.classes_at[x][y].iter().copied();
        classes.find(|&class| value > 0.0 && prices[class] * self.classes[class].area == value)
    }
}

/// Chooses the knots, rising, from the least side to the greatest. It starts with a sample of the
/// sides, and greedily removes the knot whose loss adds the least variance to the split sides.
fn choose_knots(items: &[Item]) -> Vec<Nm> {
    let sides_of =
        |item: &Item| [item.cell.width, item.cell.height].map(|side| (side, item.area() as f64));
    let mut sides: Vec<(Nm, f64)> = items.iter().flat_map(sides_of).collect();
    sides.sort_unstable_by_key(|side| side.0);
    let stride = sides.len().div_ceil(tuning::SIDES_FOR_KNOTS);
    let sides: Vec<_> = sides.iter().step_by(stride).chain(sides.last()).collect();
    let mut knots: Vec<Nm> = sides.iter().map(|side| side.0).collect();
    knots.dedup();

    // The variance that splitting gives the sides between two neighbouring knots. Each is relative
    // to the side's length, and weighted by its dies' area.
    let added = |low: Nm, high: Nm| -> f64 {
        let from = sides.partition_point(|side| side.0 <= low);
        let between = sides[from..].iter().take_while(|side| side.0 < high);
        let variance = |&&(side, area): &&(Nm, f64)| {
            area * (high - side) as f64 * (side - low) as f64 / (side as f64).powi(2)
        };
        between.map(variance).sum()
    };
    while knots.len() > KNOTS {
        let loss = |k: &[Nm]| added(k[0], k[2]) - added(k[0], k[1]) - added(k[1], k[2]);
        let losses = (1..).zip(knots.windows(3).map(loss));
        if let Some((index, _)) = losses.min_by(|a, b| a.1.total_cmp(&b.1)) {
            knots.remove(index);
        }
    }
    knots
}
