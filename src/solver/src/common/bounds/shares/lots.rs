//! The dies with their sides at a few knots, and the column that earns most from them.
//!
//! A die that fits a cell can be cut into shares at the knots that fit the cell's shares, and the
//! grid keeps its width and height. So no packing is lost.

use crate::common::greater::greater;
use crate::common::items::{Item, own_area};
use crate::tuning::bounds::{self as tuning, SHARE_KNOTS as KNOTS};
use dicegrid_model::Nm;
use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

type ByKnots<T> = [[T; KNOTS]; KNOTS];

struct Lot {
    /// Its knots as it lies, and turned if it may turn.
    orientations: [[usize; 2]; 2],
    /// Of one die.
    area: f64,
}

pub struct Lots {
    pub knots: usize,
    lots: Vec<Lot>,
    /// Each lot's part of the dies' own area.
    pub areas: Vec<f64>,
    lots_at: ByKnots<Vec<usize>>,
    cells_per_area: ByKnots<f64>,
}

/// A share of the height, whose rows are known to lie among some knots.
#[derive(Clone, Debug)]
pub struct Band {
    pub share: f64,
    pub knots: Range<usize>,
}

/// A column of unit area.
#[derive(Clone, Debug)]
pub struct Column {
    pub knot: usize,
    pub cells: Vec<Cell>,
}

/// Where a column crosses the rows of one band.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub knot: usize,
    pub share: f64,
    /// The lot in it, and the area that its dies cover.
    pub dies: Option<(usize, f64)>,
}

impl Lots {
    /// Gives nothing if all sides are equal.
    pub fn of(items: &[Item]) -> Option<Self> {
        let knots = Some(choose_knots(items)).filter(|knots| knots.len() > 1)?;
        let mut counts = BTreeMap::new();
        for item in items {
            for (x, across) in around(&knots, item.cell.width) {
                for (y, up) in around(&knots, item.cell.height) {
                    let sides = if item.may_turn && x < y {
                        [y, x]
                    } else {
                        [x, y]
                    };
                    let count = counts.entry((sides, item.may_turn)).or_insert(0.0);
                    *count += item.count as f64 * across * up;
                }
            }
        }
        counts.retain(|_, count| *count > 0.0);

        let own_area = own_area(items) as f64;
        let area = |x: usize, y: usize| Some(*knots.get(x)? as f64 * *knots.get(y)? as f64);
        let mut all = Self {
            knots: knots.len(),
            lots: Vec::new(),
            areas: Vec::new(),
            lots_at: from_fn(|_| from_fn(|_| Vec::new())),
            cells_per_area: from_fn(|x| from_fn(|y| area(x, y).map_or(0.0, f64::recip))),
        };
        for (([x, y], may_turn), count) in counts {
            let lot = Lot {
                orientations: [[x, y], if may_turn { [y, x] } else { [x, y] }],
                area: area(x, y)?,
            };
            for [x, y] in lot.orientations {
                all.lots_at[x][y].push(all.lots.len());
            }
            all.areas.push(lot.area * count / own_area);
            all.lots.push(lot);
        }
        Some(all)
    }

    /// At a price for a unit of each lot's area, no column earns more than this one.
    pub fn best_column(&self, bands: &[Band], prices: &[f64]) -> (f64, Column) {
        let worths = self.dearest_dies(prices);
        let rates = |x: usize| from_fn::<_, KNOTS, _>(|y| worths[x][y] * self.cells_per_area[x][y]);
        let earnings = |x: usize| {
            let rates = rates(x);
            let of_band = |band: &Band| {
                band.share * rates[band.knots.clone()].iter().copied().fold(0.0, greater)
            };
            bands.iter().map(of_band).sum::<f64>()
        };
        let better =
            |best: (f64, usize), next: (f64, usize)| if next.0 > best.0 { next } else { best };
        let (earnings, x) = (0..self.knots)
            .map(|x| (earnings(x), x))
            .fold((0.0, 0), better);

        let rates = rates(x);
        let cell = |band: &Band| {
            let rows = band.knots.clone().map(|y| (rates[y], y));
            let (_, y) = rows.fold((0.0, band.knots.start), better);
            let cells = band.share * self.cells_per_area[x][y];
            let lot = self.dearest_in([x, y], &worths, prices);
            Cell {
                knot: y,
                share: band.share,
                dies: lot.map(|lot| (lot, cells * self.lots[lot].area)),
            }
        };
        let cells = bands.iter().map(cell).collect();
        (earnings, Column { knot: x, cells })
    }

    /// For each pair of knots, what the dearest die is worth that fits.
    fn dearest_dies(&self, prices: &[f64]) -> ByKnots<f64> {
        let mut worths = [[0.0; KNOTS]; KNOTS];
        for (lot, price) in self.lots.iter().zip(prices) {
            for [x, y] in lot.orientations {
                worths[x][y] = greater(worths[x][y], price * lot.area);
            }
        }
        for y in 1..KNOTS {
            for column in &mut worths {
                column[y] = greater(column[y], column[y - 1]);
            }
        }
        for x in 1..KNOTS {
            worths[x] = from_fn(|y| greater(worths[x][y], worths[x - 1][y]));
        }
        worths
    }

    /// The lot that a cell's worth comes from, unless it has none.
    fn dearest_in(
        &self,
        [mut x, mut y]: [usize; 2],
        worths: &ByKnots<f64>,
        prices: &[f64],
    ) -> Option<usize> {
        let worth = worths[x][y];
        while x > 0 && worths[x - 1][y] == worth {
            x -= 1;
        }
        while y > 0 && worths[x][y - 1] == worth {
            y -= 1;
        }
        let mut lots = self.lots_at[x][y].iter().copied();
        lots.find(|&lot| worth > 0.0 && prices[lot] * self.lots[lot].area == worth)
    }
}

/// From the least side to the greatest. Of many, those are taken away one by one whose absence
/// blurs the dies' sides least.
fn choose_knots(items: &[Item]) -> Vec<Nm> {
    let sides_of =
        |item: &Item| [item.cell.width, item.cell.height].map(|side| (side, item.area() as f64));
    let mut sides: Vec<(Nm, f64)> = items.iter().flat_map(sides_of).collect();
    sides.sort_unstable_by_key(|side| side.0);
    let stride = sides.len().div_ceil(tuning::SIDES_FOR_KNOTS);
    let sides: Vec<_> = sides.iter().step_by(stride).chain(sides.last()).collect();
    let mut knots: Vec<Nm> = sides.iter().map(|side| side.0).collect();
    knots.dedup();

    // The variance that shares give a side, relative to its length and weighted by its die's area.
    let blur = |low: Nm, high: Nm| -> f64 {
        let from = sides.partition_point(|side| side.0 <= low);
        let between = sides[from..].iter().take_while(|side| side.0 < high);
        let blur = |&&(side, area): &&(Nm, f64)| {
            area * (high - side) as f64 * (side - low) as f64 / (side as f64).powi(2)
        };
        between.map(blur).sum()
    };
    while knots.len() > KNOTS {
        let loss = |k: &[Nm]| blur(k[0], k[2]) - blur(k[0], k[1]) - blur(k[1], k[2]);
        let losses = (1..).zip(knots.windows(3).map(loss));
        if let Some((index, _)) = losses.min_by(|a, b| a.1.total_cmp(&b.1)) {
            knots.remove(index);
        }
    }
    knots
}

/// The indices of the knots on either side, and how much of the length counts at each. There must
/// be at least two knots, rising, and the length must lie within them.
fn around(knots: &[Nm], length: Nm) -> [(usize, f64); 2] {
    let above = knots.partition_point(|&knot| knot < length).max(1);
    let low = knots[above - 1];
    let high = knots[above];
    [(above - 1, high - length), (above, length - low)]
        .map(|(knot, far)| (knot, far as f64 / (high - low) as f64))
}
