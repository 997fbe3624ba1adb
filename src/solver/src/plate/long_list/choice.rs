//! A long list that need not be placed whole. Its dies are taken in order of merit.

use super::whole::place_all;
use crate::common::answer::{Answer, Report, UNREPORTED};
use crate::common::budget::Budget;
use crate::common::classes;
use crate::common::items::{Haul, Item, by_merit, copies_within, first_to_cover};
use crate::common::seating::Seating;
use crate::common::terms::Terms;
use crate::tuning::long_list as tuning;

pub struct Choice {
    /// The most worth placing come first.
    items: Vec<Item>,
    quota: Haul,
    /// How many of them meet the quota.
    least: u64,
    /// How many of them might be placed.
    pub most: u64,
}

impl Choice {
    /// Gives nothing if all dies must be placed.
    pub fn of(items: &[Item], terms: &Terms) -> Option<Self> {
        let quota = terms.quota?;
        let items = by_merit(items, terms.weight_matters(items));
        let least = Haul::of(&first_to_cover(&items, quota)).dies;
        let most = match terms.most_area() {
            _ if !terms.chooses_dies() => least,
            Some(area) => copies_within(&items, area).max(least),
            None => Haul::of(&items).dies,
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
        first_to_cover(&self.items, Haul::of_dies(dies))
    }

    /// For a list on which a cell can be too large for a die.
    pub fn pack_by_classes(&self, terms: &Terms) -> Option<Seating> {
        let seating = classes::pack_first(&self.items, self.most, terms)?;
        seating.haul().covers(self.quota).then_some(seating)
    }

    /// Tries ever fewer of the first dies.
    pub fn place(&self, terms: &Terms, bound: f64, budget: &Budget, report: Report) -> Answer {
        let is_one_try = self.most == self.least;
        let share = if is_one_try {
            1.0
        } else {
            tuning::SHARE_FOR_A_TRY
        };
        let whole = terms.with_quota(None);
        let mut best = Answer::none(bound);
        for percent in tuning::PERCENTS_TRIED {
            let dies = (self.most * percent / 100).max(self.least);
            let budget = budget.share(share);
            let chosen = first_to_cover(&self.items, Haul { dies, ..self.quota });
            let answer = place_all(&chosen, &whole, bound, &budget, UNREPORTED);
            if answer.cost < best.cost {
                best = answer;
                report(best.standing());
            }
            // Once some dies fit the plate, fewer would only bring less.
            let has_filled_the_plate = terms.plate.is_some() && best.cost.is_finite();
            if dies == self.least || has_filled_the_plate {
                break;
            }
        }
        best
    }
}
