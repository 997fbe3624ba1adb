//! Items, which are the dies as the solver sees them, and greedy choices from a list of items.
//!
//! An item has the size of the die's cell, so it includes the street that the saw needs. `cells.rs`
//! makes the items from a job.

use dicegrid_model::{Size, Weight};
use std::{iter::Sum, ops::Add};

/// The copies of one die, with the range of cells that suit them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    /// An index into the job's dies.
    pub die: usize,
    /// The smallest cell that holds the die unturned.
    pub cell: Size,
    /// The largest cell that the die may have unturned. It is `Size::UNLIMITED` unless the job sets
    /// a `max_oversize`.
    pub largest: Size,
    pub may_turn: bool,
    /// The number of copies.
    pub count: u64,
    /// The weight of one copy: what placing it is worth.
    pub weight: Weight,
}

impl Item {
    /// Whether a cell can be too large for the die.
    pub fn has_largest_cell(&self) -> bool {
        self.largest != Size::UNLIMITED
    }

    /// Whether turning the die changes the cells that suit it.
    pub fn is_oblong(&self) -> bool {
        self.cell.width != self.cell.height || self.largest.width != self.largest.height
    }

    /// Returns whether the die must turn to suit this cell, or `None` if no orientation suits it.
    pub fn must_turn_in(&self, cell: Size) -> Option<bool> {
        let suits = |&turned: &bool| {
            let cell = cell.turned(turned);
            self.cell.fits_in(cell) && cell.fits_in(self.largest)
        };
        [false, self.may_turn].into_iter().find(suits)
    }

    /// Whether the unturned cell is taller than it is wide.
    pub fn is_upright(&self) -> bool {
        self.cell.width < self.cell.height
    }

    /// Returns the item with another number of copies.
    pub fn with_count(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Returns the area of all its copies' cells, in nm².
    pub fn area(&self) -> i128 {
        self.cell.area() * i128::from(self.count)
    }
}

/// A rule that chooses the orientations of the dies that may turn, for a first grid.
#[derive(Clone, Copy)]
pub enum OrientationRule {
    /// Every die lies with its longer side horizontal.
    Flat,
    /// Every die lies with its longer side vertical.
    Upright,
    /// Every other item is upright. On a long list that fills the cells of all pairs of sizes.
    Mixed,
}

impl OrientationRule {
    /// Whether this rule would turn the item that has this index in a list.
    pub fn turns(self, item: &Item, index: usize) -> bool {
        let upright = match self {
            Self::Flat => false,
            Self::Upright => true,
            Self::Mixed => index % 2 == 1,
        };
        item.is_upright() != upright
    }
}

/// A number of dies and their total weight. It says how much is placed, or must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amount {
    pub dies: u64,
    pub weight: Weight,
}

impl Amount {
    /// Returns the amount of all the items' copies.
    pub fn of(items: &[Item]) -> Self {
        let add = |amount: Self, item: &Item| amount.plus(item.count, item.weight);
        items.iter().fold(Self::default(), add)
    }

    /// Returns an amount of so many dies and no weight. As a quota, any so many dies meet it.
    pub fn of_dies(dies: u64) -> Self {
        Self::default().plus(dies, Weight::ZERO)
    }

    /// Returns the amount with more copies, which weigh `each` apiece.
    pub fn plus(self, dies: u64, each: Weight) -> Self {
        let weight = each * dies;
        self + Self { dies, weight }
    }

    /// Subtracts another amount. Neither the dies nor the weight fall below zero.
    pub fn minus(self, other: Self) -> Self {
        Self {
            dies: self.dies.saturating_sub(other.dies),
            weight: Weight(self.weight.0.saturating_sub(other.weight.0)),
        }
    }

    /// Whether this has at least the dies and at least the weight of `need`.
    pub fn covers(self, need: Self) -> bool {
        self.dies >= need.dies && self.weight >= need.weight
    }

    /// Returns the weight per die, rounded down.
    pub fn mean_weight(self) -> Weight {
        Weight(self.weight.0 / u128::from(self.dies.max(1)))
    }
}

impl Add for Amount {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let dies = self.dies + other.dies;
        let weight = self.weight + other.weight;
        Self { dies, weight }
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// Returns the area of all the items' cells, in nm². No grid that holds them is smaller.
pub fn own_area(items: &[Item]) -> i128 {
    items.iter().map(Item::area).sum()
}

/// Returns the items by falling weight per area, or by rising area if `by_weight` is false.
pub fn by_density(items: &[Item], by_weight: bool) -> Vec<Item> {
    let worth = |item: &Item| if by_weight { item.weight.to_f64() } else { 1.0 };
    let area_per_worth = |item: &Item| item.cell.area() as f64 / worth(item);
    let mut items = items.to_vec();
    items.sort_by(|a, b| area_per_worth(a).total_cmp(&area_per_worth(b)));
    items
}

/// Takes copies from the front of the list until they cover `need`, or the list ends. Copies
/// without weight are skipped once only weight is missing.
pub fn first_to_cover(items: &[Item], mut need: Amount) -> Vec<Item> {
    let mut taken = Vec::new();
    for item in items {
        let for_weight = match item.weight {
            Weight::ZERO => 0,
            each => need.weight.0.div_ceil(each.0).min(item.count.into()) as u64,
        };
        let count = need.dies.max(for_weight).min(item.count);
        if count > 0 {
            need = need.minus(Amount::default().plus(count, item.weight));
            taken.push(item.with_count(count));
        }
    }
    taken
}

/// Takes as many copies from the front of the list as fit this area, and more if `need` asks for
/// them.
pub fn first_to_fill(items: &[Item], area: i128, need: Amount) -> Vec<Item> {
    let dies = copies_within(items, area).max(need.dies);
    first_to_cover(items, Amount { dies, ..need })
}

/// Counts the copies from the front of the list that together have at most this area.
pub fn copies_within(items: &[Item], mut area: i128) -> u64 {
    let mut copies = 0;
    for item in items {
        let count = (area / item.cell.area()).min(item.count.into());
        copies += count as u64;
        area -= count * item.cell.area();
        if count < item.count.into() {
            break;
        }
    }
    copies
}

/// Returns the greatest common divisor of the items' weights, or 1 if all are zero. Every sum of
/// weights is a multiple of it.
pub fn weight_step(items: &[Item]) -> u128 {
    let weights = items.iter().map(|item| item.weight.0);
    weights.fold(0, dicegrid_model::gcd).max(1)
}

/// A way to express an amount as one whole number, so that amounts can be bisected or sampled.
#[derive(Clone, Copy)]
pub struct Measure {
    /// The weight of one unit, or `None` if a unit is one die.
    weight_step: Option<u128>,
}

impl Measure {
    /// Makes a measure that counts the weight of these items in steps, or else their number.
    pub fn new(items: &[Item], by_weight: bool) -> Self {
        let weight_step = by_weight.then(|| weight_step(items));
        Self { weight_step }
    }

    /// Returns the number of units in an amount.
    pub fn units(self, amount: Amount) -> u128 {
        let of_weight = |step| amount.weight.0 / step;
        self.weight_step.map_or(amount.dies.into(), of_weight)
    }

    /// Returns `amount` with its measured part set to so many units. The other part stays.
    pub fn with_units(self, mut amount: Amount, units: u128) -> Amount {
        match self.weight_step {
            Some(step) => amount.weight = Weight(units * step),
            None => amount.dies = units as u64,
        }
        amount
    }
}
