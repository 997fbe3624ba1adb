//! Addresses, which say in which shot and in which cell a chip lies.

use super::chip::Chip;
use super::placement::Placement;
use super::shot_map::Shot;
use super::workpiece::Workpiece;
use crate::{Axis, Nm, Point};
use std::collections::HashMap;

/// Gives the addresses of one workpiece's shots, cells and chips.
pub struct Addresses<'a> {
    workpiece: Workpiece<'a>,
    /// The borders of the grid's cells, on x and on y.
    borders: [Vec<Nm>; 2],
    /// For each copy that has no cell of the plate's grid to itself, its number among its die's copies.
    /// The key is its lower left corner.
    copy_numbers: HashMap<Point, usize>,
    /// The column and the row in the lattice of the shot whose middle is nearest the wafer's centre.
    central_shot: [i64; 2],
}

impl<'a> Addresses<'a> {
    pub fn of(workpiece: Workpiece<'a>) -> Self {
        let middle = workpiece.plate.outline().centre();
        let central_index = |axis| match workpiece.shot_map {
            None => 0,
            Some(map) => {
                let pitch = map.lattice.pitch.on(axis);
                let middle_of_first = map.lattice.position(axis, 0) + middle.on(axis);
                -(middle_of_first + pitch / 2).div_euclid(pitch)
            }
        };
        let plate = workpiece.plate;
        let mut copy_numbers = HashMap::new();
        let mut seen: HashMap<usize, usize> = HashMap::new();
        for (copy, block) in plate.dies.iter().zip(plate.blocks_of_dies()) {
            let number = seen.entry(copy.die).or_default();
            *number += 1;
            if plate.grid.is_none() || block.is_some() {
                copy_numbers.insert(copy.outline.min, *number);
            }
        }
        Self {
            workpiece,
            copy_numbers,
            borders: Axis::BOTH.map(|axis| workpiece.plate_alone().cuts(axis)),
            central_shot: Axis::BOTH.map(central_index),
        }
    }

    /// Returns a shot's column and row. They count to the right and upwards, and are 0 for the shot
    /// whose middle is nearest the wafer's centre.
    pub fn of_shot(&self, shot: &Shot) -> [i64; 2] {
        let [column, row] = self.central_shot;
        match self.workpiece.job.rules.stepping {
            true => [shot.column - column, shot.row - row],
            false => [0, 0],
        }
    }

    /// Returns the column and the row of a die's cell, if the plate has a grid. They count from 1 at
    /// the plate's lower left. For a die in a block, they are the block's.
    pub fn of_cell(&self, placement: &Placement) -> Option<[usize; 2]> {
        self.workpiece.plate.grid.as_ref()?;
        Some(Axis::BOTH.map(|axis| placement.line(axis, &self.borders[axis as usize]) + 1))
    }

    /// Returns an ID that no other copy on the plate has. `C3R4` lies in the cell of column 3 and row
    /// 4. In a block or without a grid, `D7-2` is the second copy of the die with the number 7.
    pub fn of_copy(&self, placement: &Placement) -> String {
        if let Some(copy) = self.copy_numbers.get(&placement.outline.min) {
            return format!("D{}-{copy}", self.workpiece.job.number_of(placement.die));
        }
        let [column, row] = self.of_cell(placement).unwrap_or_default();
        format!("C{column}R{row}")
    }

    /// Returns an ID that no other chip of the wafer has. `S12-C3R4` is the chip of the copy `C3R4` in
    /// shot 12. One grid across the wafer has no shots, so there it is `C3R4`.
    pub fn id_of(&self, chip: &Chip) -> String {
        let copy = self.of_copy(chip.placement);
        match chip.shot.filter(|_| self.workpiece.job.rules.stepping) {
            Some(index) => format!("S{}-{copy}", index + 1),
            None => copy,
        }
    }
}
