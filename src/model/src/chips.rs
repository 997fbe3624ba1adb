//! Chips that come off the saw much larger than their dies. A packager must hear of those.

use crate::{Axis, Job, MILLIMETRE, Plate, Size};
use std::collections::BTreeMap;

impl Plate {
    /// For each die whose cell exceeds it by much, its largest chip, unturned. Much
    /// is a fifth of the side or a millimetre, beyond the street.
    pub fn oversized_chips(&self, job: &Job) -> BTreeMap<usize, Size> {
        let kerf = job.rules.kerf();
        let mut chips = BTreeMap::new();
        for (placement, cell) in self.dies.iter().zip(self.cells()) {
            let is_much = |axis: Axis| {
                let side = placement.outline.size().on(axis);
                let oversize = cell.size().on(axis) - side - job.rules.street.on(axis);
                oversize > (side / 5).min(MILLIMETRE)
            };
            if Axis::BOTH.into_iter().any(is_much) {
                let chip = (cell.size() - Size::new(kerf, kerf)).turned(placement.turned);
                let largest = chips.entry(placement.die).or_insert(chip);
                if chip.area() > largest.area() {
                    *largest = chip;
                }
            }
        }
        chips
    }
}
