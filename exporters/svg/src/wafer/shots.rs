//! The parts of a wafer's map that only a stepped plate has: the shots' borders, and the lost dies.

use crate::page::View;
use crate::palette::INK;
use dicegrid_model::{Chip, Fate, Plate, Rect, ShotMap, Wafer, Workpiece};
use svg::node::element::Path;

/// Returns the outlines of the dies that touch the wafer but leave its usable area, whether they are exposed
/// or not. They are ordered by shot, row by row from the bottom left.
pub fn lost(workpiece: Workpiece, wafer: &Wafer) -> Vec<Rect> {
    let touches_wafer = |die @ Rect { min, max }: Rect| {
        let nearest = [0.clamp(min.x, max.x), 0.clamp(min.y, max.y)];
        let [x, y] = nearest.map(|length| (2.0 * length as f64).powi(2));
        x + y < (wafer.diameter as f64).powi(2) && wafer.bounds().overlaps(die)
    };
    let is_lost = |chip: &Chip| {
        matches!(chip.fate, Fate::OutsideUsableArea | Fate::NotExposed)
            && touches_wafer(chip.outline)
    };
    let mut lost = Vec::from_iter(workpiece.chips().filter(is_lost));
    lost.sort_by_key(|chip| (chip.shot_corner.y, chip.shot_corner.x));
    lost.iter().map(|chip| chip.outline).collect()
}

/// Draws the shots' borders. Returns `None` if a shot is so small that they would hide the chips.
pub fn borders(view: View, plate: &Plate, map: &ShotMap) -> Option<Path> {
    let outline = plate.outline();
    let side = view.length(outline.size().width.min(outline.size().height));
    let outlines = map.corners().map(|corner| outline.moved(corner));
    // The stroke's width is in twentieths of a pixel, like the path's coordinates.
    let width = side.min(24.0).round();
    (side >= 8.0).then(|| {
        view.rectangles(outlines)
            .set("fill", "none")
            .set("stroke", INK)
            .set("stroke-width", width)
    })
}
