//! A long list that need not be placed whole. Its dies are taken in order of merit.

use crate::common::{
    Amount, Assignment, Criteria, Item, by_density, classes, copies_within, first_to_cover,
};
use crate::tuning::long_list as tuning;

pub struct Choice {
    /// The most worth placing come first.
    pub items: Vec<Item>,
    pub quota: Amount,
    /// How many of them meet the quota.
    pub least: u64,
    /// How many of them might be placed.
    pub most: u64,
}

impl Choice {
    /// Gives nothing if all dies must be placed.
    pub fn of(items: &[Item], criteria: &Criteria) -> Option<Self> {
        let quota = criteria.quota?;
        let items = by_density(items, criteria.weight_matters(items));
        let least = Amount::of(&first_to_cover(&items, quota)).dies;
        let most = match criteria.most_area() {
            _ if !criteria.chooses_dies() => least,
            Some(area) => copies_within(&items, area).max(least),
            None => Amount::of(&items).dies,
        };
        Some(Self {
            items,
            quota,
            least,
            most,
        })
    }

    /// The best dies, as a list of at most `longest` for the search to choose from.
    pub fn shortlist(&self, longest: u64) -> Vec<Item> {
        let dies = (tuning::SHORTLIST_PER_PLACE * self.most).min(longest);
        first_to_cover(&self.items, Amount::of_dies(dies))
    }
}

/// A grid at once, even where the problem is not plain.
pub fn by_classes(items: &[Item], criteria: &Criteria) -> Option<Assignment> {
    let Some(choice) = Choice::of(items, criteria) else {
        return classes::pack(items, criteria);
    };
    let assignment = classes::pack_first(&choice.items, choice.most, criteria)?;
    assignment
        .amount()
        .covers(choice.quota)
        .then_some(assignment)
}
