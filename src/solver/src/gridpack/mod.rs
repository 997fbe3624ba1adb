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

use crate::common::{Answer, Budget, Item, Terms};
use dicegrid_model::{Error, Monitor, Result, Size};
use guarantee::Lack;

/// Where a packing has no guarantee, a warning says why.
pub(crate) fn solve(
    items: &[Item],
    terms: &Terms,
    most_plates: u64,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Answer> {
    let (mut answer, guarantee) = match most_plates {
        1 => plane::solve(items, terms, budget),
        _ if terms.chooses_dies() => {
            let cause =
                "the paper has no scheme that chooses dies for several plates; use --method search";
            return Err(Error::input("search.method", cause));
        }
        _ => tiling::solve(items, terms, most_plates, budget),
    };
    let is_bare = [terms.margins, terms.widening] == [Size::default(); 2]
        && terms.lens.is_none()
        && terms.pitch.is_none();
    let guarantee = if is_bare {
        guarantee
    } else {
        Err(Lack::BeyondThePaper)
    };
    if !answer.seatings.is_empty() {
        answer.guarantee = guarantee::or_warn(guarantee, monitor);
    }
    Ok(answer)
}
