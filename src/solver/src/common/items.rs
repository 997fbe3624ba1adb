//! Dies with their streets, and simple choices among them.

use dicegrid_model::{Size, Weight};
use std::{iter::Sum, ops::Add};

/// Copies of one die.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    /// An index into the job's dies.
    pub die: usize,
    /// The smallest cell that holds the die unturned.
    pub cell: Size,
    /// The largest cell that it may have unturned.
    pub largest: Size,
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
}

impl Item {
    /// Whether a cell can be too large for it.
    pub fn has_largest_cell(&self) -> bool {
        self.largest != Size::UNLIMITED
    }

    /// Whether turning changes the cells that suit it.
    pub fn is_oblong(&self) -> bool {
        self.cell.width != self.cell.height || self.largest.width != self.largest.height
    }

    /// Gives nothing if the cell does not suit it either way.
    pub fn must_turn_in(&self, cell: Size) -> Option<bool> {
        let suits = |&turned: &bool| {
            let cell = cell.turned(turned);
            self.cell.fits_in(cell) && cell.fits_in(self.largest)
        };
        [false, self.may_turn].into_iter().find(suits)
    }

    pub fn is_upright(&self) -> bool {
        self.cell.width < self.cell.height
    }

    pub fn with_count(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// The area of all its copies' cells, in nm².
    pub fn area(&self) -> i128 {
        self.cell.area() * i128::from(self.count)
    }
}

/// A rule by which a first grid lays the dies that may turn.
#[derive(Clone, Copy)]
pub enum OrientationRule {
    Flat,
    Upright,
    /// Every other one is upright. On a long list that fills the cells of all pairs of sizes.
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

/// How much is placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amount {
    pub dies: u64,
    pub weight: Weight,
}

impl Amount {
    pub fn of(items: &[Item]) -> Self {
        let add = |amount: Self, item: &Item| amount.plus(item.count, item.weight);
        items.iter().fold(Self::default(), add)
    }

    /// So many dies, of no weight. As a quota, that is any so many.
    pub fn of_dies(dies: u64) -> Self {
        Self {
            dies,
            weight: Weight::ZERO,
        }
    }

    pub fn plus(self, copies: u64, each: Weight) -> Self {
        self + Self {
            dies: copies,
            weight: each * copies,
        }
    }

    /// What is still missing after `other`.
    pub fn minus(self, other: Self) -> Self {
        Self {
            dies: self.dies.saturating_sub(other.dies),
            weight: Weight(self.weight.0.saturating_sub(other.weight.0)),
        }
    }

    pub fn covers(self, need: Self) -> bool {
        self.dies >= need.dies && self.weight >= need.weight
    }

    pub fn mean_weight(self) -> Weight {
        Weight(self.weight.0 / u128::from(self.dies.max(1)))
    }
}

impl Add for Amount {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            dies: self.dies + other.dies,
            weight: self.weight + other.weight,
        }
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// The area of all the items' cells, in nm². No grid that holds them is smaller.
pub fn own_area(items: &[Item]) -> i128 {
    items.iter().map(Item::area).sum()
}

/// The items, those that bring most for their area first.
pub fn by_density(items: &[Item], by_weight: bool) -> Vec<Item> {
    let worth = |item: &Item| if by_weight { item.weight.to_f64() } else { 1.0 };
    let burden = |item: &Item| item.cell.area() as f64 / worth(item);
    let mut items = items.to_vec();
    items.sort_by(|a, b| burden(a).total_cmp(&burden(b)));
    items
}

/// The first copies that together cover `need`.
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

/// The first copies that together have at most this area, or more where `need` takes more.
pub fn first_to_fill(items: &[Item], area: i128, need: Amount) -> Vec<Item> {
    let dies = copies_within(items, area).max(need.dies);
    first_to_cover(items, Amount { dies, ..need })
}

/// How many of the first copies have at most this area together.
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

/// The greatest number that every sum of the items' weights is a multiple of.
pub fn weight_step(items: &[Item]) -> u128 {
    let weights = items.iter().map(|item| item.weight.0);
    weights.fold(0, dicegrid_model::gcd).max(1)
}

/// Measures an amount by one whole number: its weight in steps, or else its dies.
#[derive(Clone, Copy)]
pub struct Measure {
    weight_step: Option<u128>,
}

impl Measure {
    pub fn new(items: &[Item], by_weight: bool) -> Self {
        let weight_step = by_weight.then(|| weight_step(items));
        Self { weight_step }
    }

    pub fn units(self, amount: Amount) -> u128 {
        let of_weight = |step| amount.weight.0 / step;
        self.weight_step.map_or(amount.dies.into(), of_weight)
    }

    /// The amount of so many units. What is not measured stays as in `amount`.
    pub fn with_units(self, mut amount: Amount, units: u128) -> Amount {
        match self.weight_step {
            Some(step) => amount.weight = Weight(units * step),
            None => amount.dies = units as u64,
        }
        amount
    }
}
