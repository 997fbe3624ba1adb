//! Chips that come off the saw much larger than their dies. A packager must hear of those.

use crate::{Axis, Job, MILLIMETRE, Plate, Size};
use std::collections::{BTreeMap, BTreeSet};

/// For each die whose cell exceeds it by much on these plates, the greatest width and the greatest
/// height of its chips, unturned. Much is a fifth of the side or a millimetre, beyond the street.
pub fn oversized_chips(job: &Job, plates: &[Plate]) -> BTreeMap<usize, Size> {
    let kerf = job.rules.kerf();
    let mut chips = BTreeMap::new();
    let mut oversized = BTreeSet::new();
    for (placement, cell) in plates.iter().flat_map(|it| it.dies.iter().zip(it.cells())) {
        let chip = (cell.size() - Size::new(kerf, kerf)).turned(placement.turned);
        let largest = chips.entry(placement.die).or_insert(chip);
        *largest = largest.around(chip);
        let is_much = |axis: Axis| {
            let side = placement.outline.size().on(axis);
            let oversize = cell.size().on(axis) - side - job.rules.street.on(axis);
            oversize > (side / 5).min(MILLIMETRE)
        };
        if Axis::BOTH.into_iter().any(is_much) {
            oversized.insert(placement.die);
        }
    }
    chips.retain(|die, _| oversized.contains(die));
    chips
}
