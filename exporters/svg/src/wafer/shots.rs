//! What only a stepped plate has: shots, and dies that are lost at the rim.

use crate::page::View;
use crate::palette::INK;
use dicegrid_model::{Axis, Plate, Point, Rect, ShotMap};
use std::collections::HashSet;
use svg::node::element::Path;

/// The dies of the whole lattice that touch the wafer but are not good, in shots that are exposed
/// or not.
pub fn lost(plate: &Plate, map: &ShotMap) -> Vec<Rect> {
    let exposed = map
        .shots
        .iter()
        .map(|shot| shot.corner)
        .collect::<HashSet<_>>();
    let [columns, rows] = Axis::BOTH.map(|axis| {
        let pitch = map.pitch(plate).on(axis);
        let reach = map.wafer.diameter / 2 / pitch;
        let offset = map
            .shots
            .first()
            .map_or(0, |shot| shot.corner.on(axis).rem_euclid(pitch));
        (-reach - 2..=reach).map(move |step| offset + step * pitch)
    });
    let touches = |Rect { min, max }: Rect| {
        let nearest = [0.clamp(min.x, max.x), 0.clamp(min.y, max.y)]
            .map(|length| (2.0 * length as f64).powi(2));
        nearest[0] + nearest[1] < (map.wafer.diameter as f64).powi(2)
    };
    let mut lost = Vec::new();
    for corner in rows.flat_map(|y| columns.clone().map(move |x| Point::new(x, y))) {
        let is_good = |outline: Rect| exposed.contains(&corner) && map.wafer.holds(outline);
        let outlines = plate
            .dies
            .iter()
            .map(|placement| placement.outline.moved(corner));
        lost.extend(outlines.filter(|&outline| touches(outline) && !is_good(outline)));
    }
    lost
}

/// Gives nothing where the shots are so small that their borders would hide the chips.
pub fn borders(view: View, plate: &Plate, map: &ShotMap) -> Option<Path> {
    let outline = plate.outline();
    let side = view.length(outline.size().width.min(outline.size().height));
    let outlines = map.shots.iter().map(|shot| outline.moved(shot.corner));
    // The path is drawn in twentieths.
    let width = side.min(24.0).round();
    (plate.dies.len() > 1 && side >= 8.0).then(|| {
        view.rectangles(outlines)
            .set("fill", "none")
            .set("stroke", INK)
            .set("stroke-width", width)
    })
}
