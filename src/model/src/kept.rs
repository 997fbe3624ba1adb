//! The two ways in which a job fixes dies in their places: the keys `map` and `keep`.

use crate::{Nm, Point};

/// The names of the dies in a plate's cells, row by row from the top. An empty name is an empty
/// cell.
pub type Map = Vec<Vec<String>>;

/// A plate of an earlier result, whose lines and dies must stay in place.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptPlate {
    pub columns: Vec<Nm>,
    pub rows: Vec<Nm>,
    pub dies: Vec<KeptDie>,
}

/// A copy of a die as it lay on the earlier plate.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptDie {
    pub name: String,
    /// The die's lower left corner.
    pub corner: Point,
    pub turned: bool,
    pub spare: bool,
}
