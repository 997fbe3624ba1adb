//! Turns a job and a choice of chips into a job that the other solvers can pack, and turns its
//! packing back. Each die with a chosen chip is enlarged to fill that chip, and allows no oversize.

use super::choice::Choices;
use crate::wafer;
use dicegrid_model::{Axis, Job, KeptPlate, Packing, Placement, Plate, Point, Rect, Result};

/// A job whose dies are enlarged to their chips, with what is needed to undo that.
pub struct EnlargedJob<'a> {
    pub job: Job,
    original: &'a Job,
    choices: &'a Choices,
}

impl<'a> EnlargedJob<'a> {
    pub fn new(original: &'a Job, choices: &'a Choices) -> Result<Self> {
        let rules = &original.rules;
        let mut job = original.clone();
        for (&index, choice) in choices {
            let cell = choice.shape.cell.turned(choice.turned);
            let die = &mut job.dies[index];
            die.size = rules
                .largest_die_in(Rect::at(Point::default(), cell))
                .size();
            die.may_turn = choice.may_mix_turns;
            die.same_chip = Some(false);
            // This is 0, unless half a street had to be rounded up to the manufacturing grid.
            let around = cell - die.size;
            let oversize = |axis| around.on(axis) - rules.street.on(axis);
            die.max_oversize = Some(oversize(Axis::X).max(oversize(Axis::Y)));
        }

        // Fix the enlarged dies in the cells of the original ones. A `map` would not give those
        // cells again, so it becomes a plate to keep, on which no copy may give way.
        let mut fixed = original.fixed_plates()?;
        for plate in &mut fixed {
            let enlarge = |(copy, cell): (&Placement, Rect)| match choices.get(&copy.die) {
                Some(choice) => job.place(copy.die, copy.turned != choice.turned, cell.min),
                None => *copy,
            };
            plate.dies = plate.dies_in_cells(rules).map(enlarge).collect();
        }
        if let Some(mapped) = fixed.first().filter(|_| !rules.map.is_empty()) {
            for (die, copies) in job.dies.iter_mut().zip(mapped.copies(original)) {
                die.count = die.count.max(copies);
            }
        }
        job.rules.map.clear();
        job.rules.keep = fixed.iter().map(|it| KeptPlate::of(original, it)).collect();
        Ok(Self {
            job,
            original,
            choices,
        })
    }

    /// Puts the original dies into a packing of the enlarged ones, and counts their chips. The goals
    /// stay as they are. Returns `None` if a cell is not that of its chip.
    pub fn restore(&self, mut packing: Packing) -> Option<Packing> {
        for plate in &mut packing.plates {
            plate.dies = self.original_dies(plate)?;
        }
        // A die is good wherever its enlarged form is. In one grid that is everywhere already.
        if self.job.rules.stepping {
            wafer::recount_chips(self.original, &mut packing.plates).ok()?;
        }
        Some(packing)
    }

    fn original_dies(&self, plate: &Plate) -> Option<Vec<Placement>> {
        let restore = |(copy, cell): (&Placement, Rect)| {
            let Some(choice) = self.choices.get(&copy.die) else {
                return Some(*copy);
            };
            let turned = copy.turned != choice.turned;
            let placed = choice.shape.place(self.original, copy.die, turned, cell)?;
            let spare = copy.spare;
            Some(Placement { spare, ..placed })
        };
        plate
            .dies_in_cells(&self.original.rules)
            .map(restore)
            .collect()
    }
}
