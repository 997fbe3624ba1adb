//! Grid packings in any number of dimensions, and their check.

use crate::{Error, ErrorKind, Fault, Guarantee, Nm, Result, counted};
use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq)]
pub struct BoxKind {
    pub name: String,
    pub sides: Vec<Nm>,
    pub count: u64,
    /// Whether its sides may lie along the axes in any order.
    pub may_turn: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlacedBox {
    /// An index into the kinds.
    pub kind: usize,
    pub corner: Vec<Nm>,
    /// As placed.
    pub sides: Vec<Nm>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BoxPacking {
    /// The slabs along each axis.
    pub lines: Vec<Vec<Nm>>,
    pub boxes: Vec<PlacedBox>,
    /// In µm to the power of the dimensions.
    pub volume: f64,
    /// No packing has less volume.
    pub bound: f64,
    pub guarantee: Option<Guarantee>,
}

/// Verifies that every box lies whole in a cell of its own, and that the volume is the grid's.
pub fn verify(kinds: &[BoxKind], packing: &BoxPacking) -> Result<()> {
    let mut faults = Vec::new();
    let mut fault = |message: String| faults.push(Fault::new("", message));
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
