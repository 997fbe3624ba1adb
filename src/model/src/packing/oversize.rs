//! Finds the chips that come off the saw much larger than their dies, since a packager must be told
//! their true size.

use super::workpiece::Workpiece;
use crate::{Axis, MILLIMETRE, Size};
use std::collections::{BTreeMap, BTreeSet};

/// Finds the dies that have a much larger chip on these workpieces: larger by a fifth of a side or by a
/// millimetre, beyond the street. Returns the greatest width and the greatest height of each one's
/// chips, as the die lies unturned, by the die's index in the job.
pub fn oversized_chips<'a>(
    plates: impl IntoIterator<Item = Workpiece<'a>>,
) -> BTreeMap<usize, Size> {
    let mut largest = BTreeMap::new();
    let mut oversized = BTreeSet::new();
    for plate in plates {
        let street = plate.job.rules.street;
        for chip in plate.good_chips() {
            let die = chip.placement.die;
            let size = chip.size.turned(chip.placement.turned);
            let so_far = largest.entry(die).or_insert(size);
            *so_far = so_far.around(size);
            let is_much_larger = |axis: Axis| {
                let side = chip.outline.size().on(axis);
                let excess = chip.piece.size().on(axis) - side - street.on(axis);
                excess > (side / 5).min(MILLIMETRE)
            };
            if Axis::BOTH.into_iter().any(is_much_larger) {
                oversized.insert(die);
            }
        }
    }
    largest.retain(|die, _| oversized.contains(die));
    largest
}
