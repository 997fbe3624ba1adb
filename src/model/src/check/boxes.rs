//! Packings of boxes into a grid of any number of dimensions, and the checker for them.
//!
//! The grid divides each axis into slabs, as a plate's grid has columns and rows. A cell is where
//! one slab of each axis crosses the others, and holds at most one box.

use crate::{Error, ErrorKind, Fault, Guarantee, Nm, Result, counted};
use std::collections::HashSet;

/// A size of box, and how many of it must be packed.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxKind {
    pub name: String,
    pub sides: Vec<Nm>,
    pub count: u64,
    /// Whether its sides may lie along the axes in any order.
    pub may_turn: bool,
}

/// One box at its place in the grid.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedBox {
    /// The index of the box's kind.
    pub kind: usize,
    /// The box's lowest coordinate on each axis.
    pub corner: Vec<Nm>,
    /// The box's length along each axis, as it is placed.
    pub sides: Vec<Nm>,
}

/// A grid with its boxes, and how good it is.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxPacking {
    /// For each axis, the thicknesses of its slabs, in order from the origin.
    pub lines: Vec<Vec<Nm>>,
    pub boxes: Vec<PlacedBox>,
    /// The grid's volume, in µm to the power of the number of dimensions.
    pub volume: f64,
    /// A lower bound: no packing has less volume.
    pub bound: f64,
    pub guarantee: Option<Guarantee>,
}

/// Verifies that every box lies whole in a cell of its own, and that the volume is the grid's.
pub fn verify(kinds: &[BoxKind], packing: &BoxPacking) -> Result<()> {
    let mut faults = Vec::new();
    let mut fault = |message: String| faults.push(Fault::new("", message));

    // Find where each slab ends.
    let running = |end: &mut Nm, line: &Nm| {
        *end += line;
        Some(*end)
    };
    let ends: Vec<Vec<Nm>> = packing
        .lines
        .iter()
        .map(|lines| lines.iter().scan(0, running).collect())
        .collect();
    let sorted = |sides: &[Nm]| {
        let mut sides = sides.to_vec();
        sides.sort_unstable();
        sides
    };

    // Every box must have its kind's sides, and lie within one cell that no other box has.
    let mut taken = HashSet::new();
    let mut placed = vec![0; kinds.len()];
    for PlacedBox {
        kind,
        corner,
        sides,
    } in &packing.boxes
    {
        placed[*kind] += 1;
        let kind = &kinds[*kind];
        if *sides != kind.sides && !(kind.may_turn && sorted(sides) == sorted(&kind.sides)) {
            fault(format!("`{}` has changed size or may not turn", kind.name));
        }
        let slab = |axis: usize| {
            let ends = ends.get(axis)?;
            let start = *corner.get(axis)?;
            let index = ends.partition_point(|&end| end <= start);
            (start >= 0 && start + sides[axis] <= *ends.get(index)?).then_some(index)
        };
        if !(0..sides.len())
            .map(slab)
            .collect::<Option<Vec<_>>>()
            .is_some_and(|cell| taken.insert(cell))
        {
            fault(format!(
                "`{}` at {corner:?} nm has no cell of its own",
                kind.name
            ));
        }
    }

    // Every kind must be placed exactly as often as its count says.
    for (kind, placed) in kinds
        .iter()
        .zip(placed)
        .filter(|(kind, placed)| kind.count != *placed)
    {
        fault(format!(
            "`{}` is placed {}, but its count is {}",
            kind.name,
            counted(placed, "time"),
            kind.count
        ));
    }

    // The stated volume must be the grid's, and no less than the bound.
    let volume: f64 = ends
        .iter()
        .map(|ends| ends.last().map_or(0.0, |&end| end as f64 / 1e3))
        .product();
    if (volume - packing.volume).abs() > 1e-9 * volume || packing.bound > packing.volume {
        fault(format!(
            "the volume is {volume}, not {} with a bound of {}",
            packing.volume, packing.bound
        ));
    }
    Error::if_any(ErrorKind::Check, faults)
}
