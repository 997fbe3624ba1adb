//! How the operator finds the first cut of a channel.
//!
//! A pattern lies on its wafer only to within a tenth of a millimetre or so, and the first cut
//! often runs through bare silicon. So the edge only leads to a street that is sure to be exposed,
//! and the saw is aligned on that.

use dicegrid_cut_program::Keyed;
use dicegrid_model::{Axis, Nm, Workpiece};
use dicegrid_svg::Landmarks;

pub struct Setup {
    pub landmarks: Landmarks,
    /// From the street to the next one in front of it, and to the next one behind it.
    pub neighbours: (Option<Nm>, Option<Nm>),
    pub table: Keyed,
}

impl Setup {
    pub fn new(workpiece: Workpiece, axis: Axis) -> Self {
        let street = visible_street(workpiece, axis);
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
            neighbours: (before.map(|at| street - at), behind.map(|at| at - street)),
            table,
        }
    }
}

/// Where the workpiece ends on the operator's side.
pub fn front_edge(workpiece: Workpiece, axis: Axis) -> Nm {
    match (workpiece.wafer, axis) {
        (None, _) => workpiece.plate.outline().min.on(axis),
        (Some(map), Axis::X) => -map.wafer.diameter / 2,
        (Some(map), Axis::Y) => map.wafer.bottom(),
    }
}

/// The street in front of the good die that lies nearest to the middle.
fn visible_street(workpiece: Workpiece, axis: Axis) -> Nm {
    let plate = workpiece.plate;
    let cells = plate.cells();
    let Some(map) = workpiece.wafer else {
        let middle = plate.size().on(axis) / 2;
        let streets = cells.iter().map(|cell| cell.min.on(axis));
        return streets.min_by_key(|at| (at - middle).abs()).unwrap_or(0);
    };
    let chips = map.chips(plate);
    let corners = chips.map(|chip| cells[chip.index].min + map.shots[chip.shot].corner);
    let nearest = corners.min_by_key(|corner| corner.x.abs() + corner.y.abs());
    nearest.map_or(0, |corner| corner.on(axis))
}
