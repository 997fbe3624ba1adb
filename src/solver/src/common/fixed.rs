//! The lines and dies that a plate begins with. New lines come after them.

use super::extent::Extent;
use super::items::{Amount, Item};
use dicegrid_model::{Axis, Job, Nm, Plate, Result, Size};
use std::collections::HashSet;

pub struct Fixed {
    pub plate: Plate,
    /// Less the widening, as all lines are in the search.
    pub lines: [Vec<Nm>; 2],
    pub amount: Amount,
    /// The columns and rows of the cells that hold a die.
    pub taken: HashSet<[usize; 2]>,
}

impl Fixed {
    /// One for each plate that the job fixes.
    pub fn all(job: &Job, widening: Size) -> Result<Vec<Self>> {
        let plates = job.fixed_plates()?.into_iter();
        Ok(plates
            .map(|plate| Self::new(job, plate, widening))
            .collect())
    }

    fn new(job: &Job, plate: Plate, widening: Size) -> Self {
        let lines = Axis::BOTH.map(|axis| {
            let lines = plate.lines(axis).iter();
            lines.map(|line| line - widening.on(axis)).collect()
        });
        let grid = plate.grid.clone().unwrap_or_default();
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
        let line_of = |borders: &[Nm], at: Nm| borders.partition_point(|&border| border <= at) - 1;
        let mut amount = Amount::default();
        let mut taken = HashSet::new();
        for placed in &plate.dies {
            let corner = placed.outline.min;
            taken.insert([line_of(&xs, corner.x), line_of(&ys, corner.y)]);
            amount = amount.plus(1, job.dies[placed.die].weight);
        }
        Self {
            plate,
            lines,
            amount,
            taken,
        }
    }

    pub fn extent(&self) -> Extent {
        Extent::of_lines(&self.lines)
    }
}

/// The copies that are still to be placed. The items must be in the order of the job.
pub fn remaining(items: &[Item], fixed: &[Fixed]) -> Vec<Item> {
    let mut left = items.to_vec();
    for placed in fixed.iter().flat_map(|fixed| &fixed.plate.dies) {
        if let Ok(index) = items.binary_search_by_key(&placed.die, |item| item.die) {
            left[index].count = left[index].count.saturating_sub(1);
        }
    }
    left.retain(|item| item.count > 0);
    left
}
