//! The part of a customer's page that shows where their dies lie on each plate and its wafers.

use crate::PLATES_SHOWN;
use dicegrid_model::{Job, Packing, ShotMap, Workpiece, counted};
use dicegrid_svg::Palette;
use dicegrid_svg::customer::{plate_figure, wafer_figure};
use maud::{Markup, PreEscaped, html};

/// Renders a section for each plate that has one of the job's dies.
pub fn sections(job: &Job, packing: &Packing, palette: &Palette) -> Markup {
    let plates = Workpiece::plates(job, packing).filter(|it| !it.plate.dies.is_empty());
    let plates = Vec::from_iter(plates);
    let has_chips = |wafer: &Workpiece| wafer.is_made() && wafer.good_count() > 0;
    html! {
        @for &plate in plates.iter().take(PLATES_SHOWN) {
            h2 { "Your dies on plate " (plate.number) }
            figure.plate {
                (PreEscaped(plate_figure(plate, palette)))
                figcaption { "The plate, in mm. All that is not yours is left blank." }
            }
            @for wafer in plate.sawn_wafers().filter(has_chips).take(PLATES_SHOWN) {
                @if let Some(map) = wafer.shot_map {
                    figure.wafer {
                        (PreEscaped(wafer_figure(wafer, map, palette)))
                        figcaption { (caption(wafer, map)) }
                    }
                }
            }
        }
        @if plates.len() > PLATES_SHOWN {
            p.note { "The tables also have " (counted(plates.len() - PLATES_SHOWN, "more plate")) "." }
        }
    }
}

fn caption(wafer: Workpiece, map: &ShotMap) -> String {
    let chips = counted(wafer.good_count(), "good chip");
    let for_plan = |plan| {
        format!(
            " under plan {plan}, by which the run saws {}",
            counted(wafer.wafers(), "wafer")
        )
    };
    let plan = wafer.plan_number().map(for_plan).unwrap_or_default();
    let each = if map.wafer.piece.is_none() {
        "each wafer of "
    } else {
        ""
    };
    let size = map.wafer.size_in_words();
    let shots = match wafer.job.rules.stepping {
        true => {
            " The shots are numbered row by row from the top left, in white on black. If they are \
                 small, only the first of a row shows its number."
        }
        false => "",
    };
    format!("Your {chips} on {each}{size}{plan}. The dashed line is the edge exclusion.{shots}")
}
