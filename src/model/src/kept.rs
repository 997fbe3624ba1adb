//! The two ways in which a job fixes dies in their places: the keys `map` and `keep`. With `keep`
//! come the facts about the earlier run that let its dies keep their numbers.

use crate::{Block, Nm, Point, Size};
use std::collections::HashMap;

/// The names of the dies in a plate's cells, row by row from the top. An empty name is an empty
/// cell.
pub type Map = Vec<Vec<String>>;

/// A plate of an earlier result, whose lines, blocks and dies must stay in place.
#[derive(Clone, Debug, PartialEq)]
pub struct KeptPlate {
    /// The columns. A plate without a grid has one, of its whole width.
    pub columns: Vec<Nm>,
    /// The rows, likewise.
    pub rows: Vec<Nm>,
    pub has_grid: bool,
    pub blocks: Vec<Block>,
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

/// The dies and the shots of the result that `keep` names, with which the new run is compared.
#[derive(Clone, Debug, PartialEq)]
pub struct EarlierRun {
    pub dies: Vec<EarlierDie>,
    /// The highest number that any die has had, also in the runs before. No number is given twice.
    pub highest_number: u64,
    /// The shots of each plate. The list is empty if the run had no wafer.
    pub shots: Vec<EarlierShots>,
}

/// A die of the earlier run's job.
#[derive(Clone, Debug, PartialEq)]
pub struct EarlierDie {
    pub name: String,
    pub number: u64,
    pub size: Size,
    pub has_layout: bool,
    /// The SHA-256 of its layout's file, if the earlier result states it.
    pub layout_hash: Option<String>,
}

/// Where one plate of the earlier run was exposed, and on how many wafers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EarlierShots {
    /// The plate's origin in any one shot.
    pub corner: Point,
    pub pitch: Size,
    pub wafers: u64,
}

impl EarlierRun {
    /// Describes a run. `highest_before` is the highest number that a die had in the runs before it.
    pub fn new(dies: Vec<EarlierDie>, shots: Vec<EarlierShots>, highest_before: u64) -> Self {
        let numbers = dies.iter().map(|die| die.number);
        Self {
            highest_number: numbers.fold(highest_before, u64::max),
            dies,
            shots,
        }
    }

    /// Returns the dies by their names.
    pub fn by_name(&self) -> HashMap<&str, &EarlierDie> {
        self.dies
            .iter()
            .map(|die| (die.name.as_str(), die))
            .collect()
    }

    /// Returns a number for each of these dies: the one that it had, or the next that was never given.
    pub(crate) fn numbers_for<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<u64> {
        let earlier = self.by_name();
        let mut highest = self.highest_number;
        let number = |name| match earlier.get(name) {
            Some(die) => die.number,
            None => {
                highest += 1;
                highest
            }
        };
        names.map(number).collect()
    }
}
