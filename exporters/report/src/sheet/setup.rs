//! How the operator finds the first cut of a channel.
//!
//! A pattern lies on its wafer only to within a tenth of a millimetre or so, and the first cut
//! often runs through bare silicon. So the edge only leads to a street that is sure to be exposed,
//! and the saw is aligned there. It is aligned from a die's edge, since a cut lies far from the
//! middle of the free lane wherever a cell is larger than its die.

use dicegrid_cut_program::Keyed;
use dicegrid_model::{Axis, Chip, Nm, Point, Workpiece};
use dicegrid_svg::Landmarks;
use std::collections::HashMap;

pub struct Setup {
    pub landmarks: Landmarks,
    pub sight: Sight,
    /// From the street to the next one in front of it, and to the next one behind it.
    pub neighbours: (Option<Nm>, Option<Nm>),
    pub table: Keyed,
}

/// A die behind a street, than which none lies nearer to it.
#[derive(Clone, Copy, Default)]
pub struct Sight {
    pub street: Nm,
    /// An index into the job's dies.
    pub die: usize,
    /// From the cut to the die's edge.
    pub gap: Nm,
}

impl Setup {
    pub fn new(workpiece: Workpiece, axis: Axis) -> Self {
        let sight = sight(workpiece, axis);
        let street = sight.street;
        let table = Keyed::new(workpiece, axis, street);
        let cuts = workpiece.cuts(axis);
        let before = cuts.iter().rfind(|&&cut| cut < street);
        let behind = cuts.iter().find(|&&cut| cut > street);
        Self {
            landmarks: Landmarks {
                edge: front_edge(workpiece, axis),
                first_cut: table.first,
                street,
            },
            sight,
            neighbours: (before.map(|at| street - at), behind.map(|at| at - street)),
            table,
        }
    }
}

/// Where the workpiece ends on the operator's side.
pub fn front_edge(workpiece: Workpiece, axis: Axis) -> Nm {
    match (workpiece.shot_map, axis) {
        (None, _) => workpiece.plate.outline().min.on(axis),
        (Some(map), Axis::X) => -map.wafer.diameter / 2,
        (Some(map), Axis::Y) => map.wafer.bottom(),
    }
}

/// The one of a good die near the middle.
fn sight(workpiece: Workpiece, axis: Axis) -> Sight {
    let of_chip = |chip: Chip| {
        let corner = chip.piece.min;
        let sight = Sight {
            street: corner.on(axis),
            die: chip.placement.die,
            gap: (chip.outline.min - corner).on(axis),
        };
        (corner, sight)
    };
    let sights = Vec::from_iter(workpiece.good_chips().map(of_chip));
    let size = workpiece.plate.size;
    let middle = match workpiece.is_wafer() {
        true => Point::default(),
        false => Point::new(size.width / 2, size.height / 2),
    };
    let mut least_gaps = HashMap::new();
    for (_, sight) in &sights {
        let least = least_gaps.entry(sight.street).or_insert(sight.gap);
        *least = sight.gap.min(*least);
    }
    let foremost = sights
        .iter()
        .filter(|(_, it)| it.gap == least_gaps[&it.street]);
    let distance = |corner: Point| (corner - middle).x.abs() + (corner - middle).y.abs();
    let nearest = foremost.min_by_key(|(corner, _)| distance(*corner));
    nearest.map(|&(_, sight)| sight).unwrap_or_default()
}
