//! Dies with their streets, and simple choices among them.

use dicegrid_model::{Size, Weight};
use std::ops::Add;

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
    pub fn is_picky(&self) -> bool {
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

/// How much is placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Haul {
    pub dies: u64,
    pub weight: Weight,
}

impl Haul {
    pub fn of(items: &[Item]) -> Self {
        let add = |haul: Self, item: &Item| haul.plus(item.count, item.weight);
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

impl Add for Haul {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            dies: self.dies + other.dies,
            weight: self.weight + other.weight,
        }
    }
}

/// The area of all the items' cells, in nm². No grid that holds them is smaller.
pub fn own_area(items: &[Item]) -> i128 {
    items.iter().map(Item::area).sum()
}

/// The items, those that bring most for their area first.
pub fn by_merit(items: &[Item], by_weight: bool) -> Vec<Item> {
    let worth = |item: &Item| if by_weight { item.weight.to_f64() } else { 1.0 };
    let burden = |item: &Item| item.cell.area() as f64 / worth(item);
    let mut items = items.to_vec();
    items.sort_by(|a, b| burden(a).total_cmp(&burden(b)));
    items
}

/// The first copies that together cover `need`.
pub fn first_to_cover(items: &[Item], mut need: Haul) -> Vec<Item> {
    let mut taken = Vec::new();
    for item in items {
        let for_weight = match item.weight {
            Weight::ZERO => 0,
            each => need.weight.0.div_ceil(each.0).min(item.count.into()) as u64,
        };
        let count = need.dies.max(for_weight).min(item.count);
        if count > 0 {
            need = need.minus(Haul::default().plus(count, item.weight));
            taken.push(item.with_count(count));
        }
    }
    taken
}

/// The first copies that together have at most this area, or more where `need` takes more.
pub fn first_to_fill(items: &[Item], area: i128, need: Haul) -> Vec<Item> {
    let dies = copies_within(items, area).max(need.dies);
    first_to_cover(items, Haul { dies, ..need })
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
