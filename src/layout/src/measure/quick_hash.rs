//! A quick hash that is equal for cells that draw the same, however they are stored.
//!
//! It is cheap and weak: it only spares most cells of one name the second reading that compares
//! them by their digests (see `merge::duplicates`).

use crate::element::{Corners, Element};
use crate::repetition::Repetition;
use crate::unit::Unit;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::Wrapping;

/// The weights of the coordinates of the lower left and the upper right corner. Any odd numbers
/// will do.
const WEIGHTS: [[i64; 2]; 2] = [[1, 1_009], [1_000_003, 998_244_353]];

/// A weighted sum of the bounding boxes of a cell's elements, plus hashes of the cells that it
/// places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QuickHash(Wrapping<i64>);

impl QuickHash {
    /// Adds an element. It sums the corners of all copies, so that neither order nor repetition
    /// matters.
    #[inline(always)]
    pub fn add(&mut self, element: &Element, corners: Corners, unit: Unit) {
        let mut sum = weighted_sum(corners.map(|corner| corner.map(|at| Wrapping(at.into()))));
        if let Some(repetition) = &element.repetition {
            sum *= Wrapping(repetition.copies() as i64);
            sum += weighted_sum([sum_of_offsets(repetition); 2]);
        }
        self.0 += sum * Wrapping(unit.femtometres());
    }

    /// Adds a placed cell by its name and its own hash, regardless of where it is placed.
    pub fn add_child(&mut self, name: &str, child: Self) {
        let mut hasher = DefaultHasher::new();
        (name, child).hash(&mut hasher);
        self.0 += hasher.finish() as i64;
    }
}

/// Returns the weighted sum of a box's coordinates.
#[inline]
fn weighted_sum(corners: [[Wrapping<i64>; 2]; 2]) -> Wrapping<i64> {
    let pairs = corners.as_flattened().iter().zip(WEIGHTS.as_flattened());
    pairs.map(|(at, &weight)| at * Wrapping(weight)).sum()
}

/// Returns the sum of the offsets of all copies, without visiting each copy of a grid.
fn sum_of_offsets(repetition: &Repetition) -> [Wrapping<i64>; 2] {
    // How often each stride occurs in all the offsets.
    let occurrences = |index: usize| match repetition {
        Repetition::List(_) => Wrapping(1),
        Repetition::Grid { counts, .. } => {
            let count = u128::from(counts[index]);
            Wrapping((count * (count - 1) / 2) as i64) * Wrapping(counts[1 - index] as i64)
        }
    };
    [0, 1].map(|axis| {
        let strides = repetition.generators().iter().enumerate();
        (strides.map(|(index, stride)| occurrences(index) * Wrapping(stride[axis]))).sum()
    })
}
