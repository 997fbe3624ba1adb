//! Algorithm GridPack of §2.

use super::classes::{self, Classes};
use super::family::Family;
use super::instance::{Instance, Placed};
use super::walk::{self, Unfinished};
use super::{code, network};
use crate::common::Budget;
use crate::tuning::gridpack::STRETCH_USED;

pub struct Outcome {
    /// It is empty if no member of the family was found to hold enough.
    pub placed: Vec<Placed>,
    /// No grid at all costs less.
    pub floor: Result<f64, Unfinished>,
    /// The ratio of the weight classes.
    pub tau: f64,
}

/// Every grid is included in a member of the family whose sides are at most `stretch` times as
/// long.
pub fn grid_pack(instance: &Instance, stretch: f64, budget: &Budget) -> Outcome {
    let stretch = libm::pow(stretch, STRETCH_USED);
    let (unit, scaling) = classes::scale(instance, stretch);
    let family = Family::within(stretch / scaling);
    let classes = Classes::new(instance, unit, family.alpha);
    let (best, floor) = walk::walk(
        instance,
        &family,
        &classes,
        scaling * family.factor(),
        budget,
    );
    let placed = best.map(|counts| {
        debug_assert!(code::is_member(&family, &classes, &counts));
        network::pack_into_grid(instance, &classes, &counts)
    });
    Outcome {
        placed: placed.unwrap_or_default(),
        floor,
        tau: family.alpha,
    }
}
