//! What an objective is told about one plate.

use crate::{Size, Weight};

/// The facts about a plate that an objective's cost may depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GridFacts {
    /// The size of the plate's outline.
    pub size: Size,
    pub columns: u64,
    pub rows: u64,
    /// The number of copies on the plate, without spares.
    pub dies: u64,
    /// The total weight of those copies. A weight is what the job says placing a die is worth.
    pub weight: Weight,
}
