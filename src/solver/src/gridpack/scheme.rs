//! The steps of GridPack (§2 of the paper), which finds a grid for some pieces whose sides are
//! within a given factor, the *stretch*, of the best grid's. It is an approximation scheme by
//! geometric rounding:
//!
//! 1. Choose a unit of length, to which very short sides are raised (`classes.rs`).
//! 2. Choose the *family*: the grids whose sizes and numbers of lines are rounded as coarsely as
//!    the stretch allows (`family.rs`). Such a grid is a *member*.
//! 3. Round the pieces' sides up to the family's sizes, and group equal pieces (`classes.rs`).
//! 4. Search the family for the member of least cost that holds enough (`walk.rs`).
//! 5. Assign the pieces to its cells (`network.rs`).
//!
//! For every grid, some member holds all that it holds and is at most `stretch` times as long on
//! each axis. That is true of the best grid too, which gives the guarantee.

use super::classes::{self, Classes};
use super::family::Family;
use super::instance::{Instance, Placed};
use super::walk::{self, Unfinished};
use super::{code, network};
use crate::common::Budget;
use crate::tuning::gridpack::STRETCH_USED;

/// The packing that GridPack found, and what it proved.
pub struct Outcome {
    /// The pieces in their cells. It is empty if no member was found to hold enough.
    pub placed: Vec<Placed>,
    /// A lower bound on the cost of every grid, member or not; or why the search ended without one.
    pub bound: Result<f64, Unfinished>,
    /// The ratio τ between one class of weights and the next.
    pub tau: f64,
}

/// Runs steps 1 to 5. `stretch` is the factor by which each side of the grid may exceed the best.
pub fn grid_pack(instance: &Instance, stretch: f64, budget: &Budget) -> Outcome {
    let stretch = libm::pow(stretch, STRETCH_USED);
    let (unit, scaling) = classes::scale(instance, stretch);
    let family = Family::within(stretch / scaling);
    let classes = Classes::new(instance, unit, family.alpha);
    let factor = scaling * family.factor();
    let (best, bound) = walk::walk(instance, &family, &classes, factor, budget);
    let placed = best.map(|counts| {
        debug_assert!(code::is_member(&family, &classes, &counts));
        network::pack_into_grid(instance, &classes, &counts)
    });
    Outcome {
        placed: placed.unwrap_or_default(),
        bound,
        tau: family.alpha,
    }
}
