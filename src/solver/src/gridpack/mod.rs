//! GridPack, the approximation scheme of Andersson, Gudmundsson and Levcopoulos, in any number of
//! dimensions.
//!
//! The names are the paper's. `docs/gridpack.md` maps its results to these files, and gives the
//! corrections.

mod boxes;
mod classes;
mod code;
mod family;
mod guarantee;
mod instance;
mod network;
mod plane;
mod scheme;
#[cfg(test)]
mod tests;
mod tiling;
mod walk;

pub use boxes::pack_boxes;

use crate::common::{Budget, Criteria, Item, Solution};
use dicegrid_model::{Error, Monitor, Result, Size};
use guarantee::Lack;

/// Where a packing has no guarantee, a warning says why.
pub(crate) fn solve(
    items: &[Item],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let (mut solution, guarantee) = match most_plates {
        1 => plane::solve(items, criteria, budget),
        _ if criteria.chooses_dies() => {
            let cause =
                "the paper has no scheme that chooses dies for several plates; use --method search";
            return Err(Error::input("search.method", cause));
        }
        _ => tiling::solve(items, criteria, most_plates, budget),
    };
    let is_bare = [criteria.margins, criteria.widening] == [Size::default(); 2]
        && criteria.lens.is_none()
        && criteria.pitch.is_none();
    let guarantee = if is_bare {
        guarantee
    } else {
        Err(Lack::BeyondThePaper)
    };
    if !solution.assignments.is_empty() {
        solution.guarantee = guarantee::or_warn(guarantee, monitor);
    }
    Ok(solution)
}
