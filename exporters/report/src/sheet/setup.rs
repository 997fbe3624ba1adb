//! Works out how the operator finds the first cut of a channel.
//!
//! A pattern lies on its wafer only to within a tenth of a millimetre or so, and the first cut
//! often runs through bare silicon. So the operator measures from the edge only to find a street
//! that is sure to be exposed, called street A, and aligns the saw there. The saw is aligned from a
//! die's edge, since a cut lies far from the middle of the free lane wherever a cell is larger than
//! its die.

use dicegrid_cut_program::RoundedTable;
use dicegrid_model::{Axis, Chip, Nm, Point, Workpiece};
use dicegrid_svg::Landmarks;
use std::collections::HashMap;

/// What the operator needs to set up one channel.
pub struct Setup {
    pub landmarks: Landmarks,
    pub alignment: Alignment,
    /// The distances from street A to the next cut in front of it, and to the next one behind it.
    pub neighbours: (Option<Nm>, Option<Nm>),
    pub table: RoundedTable,
}

/// Where the saw is aligned: a street, and the nearest die behind it.
#[derive(Clone, Copy, Default)]
pub struct Alignment {
    pub street: Nm,
    /// The die's index in the job.
    pub die: usize,
    /// The distance from the cut to the die's edge.
    pub gap: Nm,
}

impl Setup {
    pub fn new(workpiece: Workpiece, axis: Axis) -> Self {
        let alignment = choose_alignment(workpiece, axis);
        let street = alignment.street;
        let table = RoundedTable::new(workpiece, axis, street);
        let cuts = workpiece.cuts(axis);
        let before = cuts.iter().rfind(|&&cut| cut < street);
        let behind = cuts.iter().find(|&&cut| cut > street);
        Self {
            landmarks: Landmarks {
                edge: front_edge(workpiece, axis),
                first_cut: table.first,
                street,
            },
            alignment,
            neighbours: (before.map(|at| street - at), behind.map(|at| at - street)),
            table,
        }
    }
}

/// Returns where the workpiece ends on the operator's side.
pub fn front_edge(workpiece: Workpiece, axis: Axis) -> Nm {
    match (workpiece.shot_map, axis) {
        (None, _) => workpiece.plate.outline().min.on(axis),
        (Some(map), Axis::X) => -map.wafer.diameter / 2,
        (Some(map), Axis::Y) => map.wafer.bottom(),
    }
}

/// Chooses where to align the saw. Among the good dies that lie nearest behind their streets, it
/// takes the one closest to the workpiece's middle.
fn choose_alignment(workpiece: Workpiece, axis: Axis) -> Alignment {
    let of_chip = |chip: Chip| {
        let corner = chip.piece.min;
        let alignment = Alignment {
            street: corner.on(axis),
            die: chip.placement.die,
            gap: (chip.outline.min - corner).on(axis),
        };
        (corner, alignment)
    };
    let candidates = Vec::from_iter(workpiece.good_chips().map(of_chip));
    let size = workpiece.plate.size;
    let middle = match workpiece.is_wafer() {
        true => Point::default(),
        false => Point::new(size.width / 2, size.height / 2),
    };
    let mut least_gaps = HashMap::new();
    for (_, alignment) in &candidates {
        let least = least_gaps.entry(alignment.street).or_insert(alignment.gap);
        *least = alignment.gap.min(*least);
    }
    let foremost = candidates
        .iter()
        .filter(|(_, it)| it.gap == least_gaps[&it.street]);
    let distance = |corner: Point| (corner - middle).x.abs() + (corner - middle).y.abs();
    let nearest = foremost.min_by_key(|(corner, _)| distance(*corner));
    nearest.map(|&(_, alignment)| alignment).unwrap_or_default()
}
