//! GridPack, the approximation scheme of Andersson, Gudmundsson and Levcopoulos ("Chips on Wafers,
//! or Packing Rectangles into Grids"), in any number of dimensions.
//!
//! The problem is to put rectangles or boxes, the *pieces*, into the cells of a grid of least cost,
//! one to a cell. The scheme rounds sizes and numbers of lines up to powers of constants. That
//! leaves a limited family of grids, one of which costs at most 1 + ε times the least.
//!
//! - `scheme.rs` has the steps, and is the place to start.
//! - `plane.rs`, `tiling.rs` and `boxes.rs` apply them to one plate, several plates and boxes.
//! - `guarantee.rs` says what is proven about a result.
//!
//! The names are the paper's, and § refers to its sections. `docs/developers/gridpack.md` maps its results to
//! these files, and gives the corrections.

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
use guarantee::NoGuarantee;

/// Packs the items on at most `most_plates` plates with GridPack. If the packing has no guarantee,
/// a warning says why.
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
    // The paper knows only a bare grid, with none of these rules.
    let is_bare = [criteria.margins, criteria.widening] == [Size::default(); 2]
        && criteria.lens.is_none()
        && criteria.pitch.is_none();
    let guarantee = match is_bare {
        true => guarantee,
        false => Err(NoGuarantee::BeyondThePaper),
    };
    if !solution.assignments.is_empty() {
        solution.guarantee = guarantee::or_warn(guarantee, monitor);
    }
    Ok(solution)
}
