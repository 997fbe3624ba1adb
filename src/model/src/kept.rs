//! The two ways in which a job fixes dies in their places: the keys `map` and `keep`.

use crate::{Nm, Point};

/// Dies' names as one sees them, the top row first. An empty name is an empty cell.
pub type Map = Vec<Vec<String>>;

/// A plate of an earlier result.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptPlate {
    pub columns: Vec<Nm>,
    pub rows: Vec<Nm>,
    pub dies: Vec<KeptDie>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct KeptDie {
    pub name: String,
    /// The lower left one.
    pub corner: Point,
    pub turned: bool,
    pub spare: bool,
}
