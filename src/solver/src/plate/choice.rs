//! Chooses which dies of a long list to place, where not all of them must be placed.
//!
//! The method is the greedy rule for the knapsack problem: sort the dies by their value per area,
//! and take the first ones. A die's value is its weight if weight matters, and otherwise 1. This
//! file finds the order and the range of sensible numbers of dies, and the callers try numbers in
//! that range.

use crate::common::{
    Amount, Assignment, Criteria, Item, by_density, classes, copies_within, first_to_cover,
};
use crate::tuning::long_list as tuning;

/// The dies in greedy order, with the least and the most of them that are worth trying.
pub struct GreedyChoice {
    /// The items, by falling value per area.
    pub items: Vec<Item>,
    /// The least amount that must be placed.
    pub quota: Amount,
    /// The number of the first copies that it takes to meet the quota.
    pub least: u64,
    /// The greatest number of the first copies that is worth trying. It equals `least` unless
    /// placing more lowers the cost, and is then as many as the plate has area for.
    pub most: u64,
}

impl GreedyChoice {
    /// Puts the items in greedy order. Returns `None` if all dies must be placed.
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

    /// Returns the first dies in greedy order, as a shorter list for the search to choose from. It
    /// has a few times as many dies as might be placed, but at most `longest`.
    pub fn shortlist(&self, longest: u64) -> Vec<Item> {
        let dies = (tuning::SHORTLIST_PER_PLACE * self.most).min(longest);
        first_to_cover(&self.items, Amount::of_dies(dies))
    }
}

/// Builds a grid without any search, by giving each class of similar dies lines of its own (see
/// `common/classes.rs`). This works even where the problem is not monotone. Returns `None` if it
/// finds no allowed grid that holds enough.
pub fn by_classes(items: &[Item], criteria: &Criteria) -> Option<Assignment> {
    let Some(choice) = GreedyChoice::of(items, criteria) else {
        return classes::pack(items, criteria);
    };
    let assignment = classes::pack_first(&choice.items, choice.most, criteria)?;
    let is_enough = assignment.amount().covers(choice.quota);
    is_enough.then_some(assignment)
}
