//! Draws where a customer's dies lie on the plate and on the wafer. All the rest is one blank area.

use crate::page::{View, figure, line};
use crate::palette::{FAINT, Palette, WASTE};
use crate::plate::{MOST_LABELLED, dies, dimensions::overall_dimensions};
use crate::wafer::{self, chips::Detail, numbers::Numbers, outline::outline, shots};
use dicegrid_model::{ShotMap, Workpiece};
use svg::Node;

pub fn plate_figure(workpiece: Workpiece, palette: &Palette) -> String {
    let Workpiece { job, plate, .. } = workpiece;
    let view = View::new(plate.outline(), 360.0);
    let blank = view.rectangle(plate.outline()).set("fill", WASTE);
    let own = match plate.dies.len() <= MOST_LABELLED {
        true => dies::labelled(view, job, &plate.placements_by_die(), palette),
        false => dies::plain(view, plate, palette),
    };
    let picture = figure(view, [50.0, 6.0, 50.0, 50.0]);
    let picture = picture.add(blank.set("stroke", FAINT)).add(own);
    picture.add(overall_dimensions(view, plate)).to_string()
}

pub fn wafer_figure(workpiece: Workpiece, map: &ShotMap, palette: &Palette) -> String {
    let Workpiece { job, plate, .. } = workpiece;
    let view = View::new(wafer::extent(job, plate, map), 640.0);
    let detail = Detail::of(job, map);
    let numbers_dies = detail.has_tooltip_per_chip && job.dies.len() > 1;
    let mut numbers = Numbers::new(view, workpiece, map, numbers_dies);

    let mut picture = figure(view, [40.0, 6.0, 40.0, 26.0]);
    picture.append(line(outline(view, &map.wafer, 0), "none", 0.0).set("fill", WASTE));
    picture.append(wafer::good_chips(view, workpiece, palette, detail));
    picture.append(wafer::edges(view, &map.wafer));
    picture.append(wafer::flat_or_notch_label(view, &map.wafer));
    if job.rules.stepping {
        numbers = numbers.with_empty_place_for_shots();
        if let Some(borders) = shots::borders(view, plate, map) {
            picture.append(borders.set("stroke", FAINT).set("stroke-width", 10));
        }
        picture.append(numbers.of_shots());
    }
    picture.add(numbers.of_dies(palette)).to_string()
}
