//! The task of packing one plate, and the order in which plates are preferred.

use super::tiles::Tiles;
use crate::common::{Amount, Criteria, Extent, Violation};
use dicegrid_model::{Nm, Placement, Plate, Size, Weight};
use std::collections::HashMap;

/// The copies for one plate, and what that plate should be.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// The tiles as they are, and transposed.
    pub tiles: &'a [Tiles<'a>; 2],
    /// The objective and the limits. The quota counts the kept dies too.
    pub criteria: Criteria<'a>,
    /// The plate whose lines, blocks and dies must stay.
    pub kept: Option<&'a Plate>,
    /// The die of each copy that is to be added. Under a quota, the most promising come first.
    pub copies: &'a [usize],
    /// The weight of each of the job's dies, as the objective is to see it.
    pub weights: &'a [Weight],
    /// A lower bound on the cost, at which the search may stop.
    pub bound: f64,
    /// The measure of a rule that the objective has for whole packings, if the plate is to keep one.
    pub violation: Option<Violation<'a>>,
}

/// The figures by which plates are compared, the most important first. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Merit {
    pub cost: f64,
    pub blocks: u64,
    /// The area of the plate without its margins, in nm².
    pub area: i128,
    longer_side: Nm,
}

/// A plate that keeps all rules of its task.
#[derive(Clone)]
pub struct Found {
    pub merit: Merit,
    /// The numbers of columns and of rows that the objective was told.
    pub lines: [u64; 2],
    pub plate: Plate,
}

impl Task<'_> {
    /// Returns the number and the weight of a copy of each of these dies.
    pub fn amount_of(&self, dies: impl IntoIterator<Item = usize>) -> Amount {
        let add = |amount: Amount, die: usize| amount.plus(1, self.weights[die]);
        dies.into_iter().fold(Amount::default(), add)
    }

    /// Returns the amount of the kept dies together with these copies.
    pub fn amount_with(&self, copies: &[usize]) -> Amount {
        let kept = self
            .kept
            .iter()
            .flat_map(|kept| &kept.dies)
            .map(|copy| copy.die);
        self.amount_of(kept.chain(copies.iter().copied()))
    }

    /// Counts the first copies of a list that it takes to have this amount.
    pub fn copies_to_cover(&self, copies: &[usize], need: Amount) -> usize {
        let mut amount = Amount::default();
        let is_needed = |&&die: &&usize| {
            let falls_short = !amount.covers(need);
            amount = amount.plus(1, self.weights[die]);
            falls_short
        };
        copies.iter().take_while(is_needed).count()
    }

    /// Returns the cost of a plate of this size, before padding. It is infinite if the plate is ruled out, or
    /// holds less than the quota.
    pub fn cost(&self, size: Size, lines: [u64; 2], amount: Amount) -> f64 {
        let length = [size.width, size.height];
        match amount.covers(self.criteria.quota.unwrap_or_default()) {
            true => self.criteria.cost(Extent { length, lines }, amount),
            false => f64::INFINITY,
        }
    }

    /// Rates a finished plate. Returns `None` if the limits, the quota or the objective rule it out.
    pub fn rate(&self, plate: Plate) -> Option<Found> {
        let amount = self.amount_of(plate.dies.iter().map(|copy| copy.die));
        let mut facts = plate.facts(self.tiles[0].job);
        facts.weight = amount.weight;
        let merit = Merit {
            cost: self.criteria.objective.cost(&facts),
            blocks: plate.blocks.len() as u64,
            area: plate.size.area(),
            longer_side: plate.size.width.max(plate.size.height),
        };
        let is_enough = amount.dies > 0 && amount.covers(self.criteria.quota.unwrap_or_default());
        let is_allowed =
            is_enough && merit.cost.is_finite() && self.criteria.fits_plate(plate.size);
        let lines = [facts.columns, facts.rows];
        is_allowed.then_some(Found {
            merit,
            lines,
            plate,
        })
    }
}

/// Takes the placed copies out of a list that has the die of each copy, as far as the list has them.
pub fn without<'a>(
    copies: &[usize],
    placed: impl IntoIterator<Item = &'a Placement>,
) -> Vec<usize> {
    let mut counts: HashMap<usize, i64> = HashMap::new();
    for copy in placed {
        *counts.entry(copy.die).or_default() += 1;
    }
    let is_left = |die: &usize| {
        counts.get_mut(die).is_none_or(|count| {
            *count -= 1;
            *count < 0
        })
    };
    copies.iter().copied().filter(is_left).collect()
}
