//! The lines and dies that a job fixes on a plate. The solver may fill the free cells of fixed
//! lines, and adds its new lines after them.

use super::extent::Extent;
use super::items::{Amount, Item};
use dicegrid_model::{Axis, Job, Nm, Plate, Result, Size};
use std::collections::HashSet;

/// The fixed part of one plate.
pub struct Fixed {
    /// The plate with only its fixed lines and dies.
    pub plate: Plate,
    /// The sizes of the fixed columns and rows, less the widening that `cells.rs` explains.
    pub lines: [Vec<Nm>; 2],
    /// The number and the weight of the fixed dies.
    pub amount: Amount,
    /// The column and the row of each cell that holds a fixed die.
    pub taken: HashSet<[usize; 2]>,
}

impl Fixed {
    /// Returns the fixed part of each plate that has one.
    pub fn all(job: &Job, widening: Size) -> Result<Vec<Self>> {
        let new = |plate| Self::new(job, plate, widening);
        Ok(job.fixed_plates()?.into_iter().map(new).collect())
    }

    /// Finds the lines of a plate, and the cells that its dies take.
    fn new(job: &Job, plate: Plate, widening: Size) -> Self {
        let lines = Axis::BOTH.map(|axis| {
            let lines = plate.lines(axis).iter();
            lines.map(|line| line - widening.on(axis)).collect()
        });
        let grid = plate.grid.clone().unwrap_or_default();
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));

        let mut amount = Amount::default();
        let mut taken = HashSet::new();
        for placed in &plate.dies {
            taken.insert([placed.line(Axis::X, &xs), placed.line(Axis::Y, &ys)]);
            amount = amount.plus(1, job.dies[placed.die].weight);
        }
        Self {
            plate,
            lines,
            amount,
            taken,
        }
    }

    /// Returns the lengths and the numbers of the fixed lines.
    pub fn extent(&self) -> Extent {
        Extent::of_lines(&self.lines)
    }
}

/// Returns the items without their fixed copies. The items must be in the order of the job.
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
