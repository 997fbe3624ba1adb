//! The table for the mask shop, which has a row for each file of the job's `masks`.

use crate::fields::{as_text, size};
use crate::table::Table;
use dicegrid_model::{LayerMask, Rect, Workpiece, in_mm};

const HEADER: &[&str] = &[
    "name",
    "file",
    "contents",
    "layers",
    "left_mm",
    "bottom_mm",
    "right_mm",
    "top_mm",
    "width_mm",
    "height_mm",
    "tone",
    "reading",
    "sha256",
];

/// The file of one mask for one workpiece.
pub struct OrderedMask<'a> {
    pub mask: &'a LayerMask,
    pub workpiece: Workpiece<'a>,
    pub file: String,
    pub sha256: String,
    /// The box around the file's shapes, or `None` if it has none.
    pub extent: Option<Rect>,
}

pub fn mask_order(masks: Vec<OrderedMask<'_>>) -> Table<'_> {
    let row = |ordered: OrderedMask| {
        let OrderedMask {
            mask, workpiece, ..
        } = ordered;
        // A spreadsheet would take a bare `3/0` for a date.
        let layers = Vec::from_iter(mask.layers.iter().map(ToString::to_string));
        let mut row = vec![
            as_text(&mask.name),
            ordered.file,
            contents(workpiece),
            as_text(&layers.join(" ")),
        ];
        row.extend(
            ordered
                .extent
                .map(|it| it.sides().map(in_mm))
                .unwrap_or_default(),
        );
        row.extend(ordered.extent.map(|it| size(it.size())).unwrap_or_default());
        row.extend(
            [&mask.tone, &mask.reading].map(|text| as_text(text.as_deref().unwrap_or_default())),
        );
        row.push(ordered.sha256);
        row
    };
    Table::new(HEADER, "mask", masks.into_iter().map(row))
}

/// Says what a file holds, so that the right one of a plate's and its wafer's is ordered.
fn contents(workpiece: Workpiece) -> String {
    let number = workpiece.number;
    match (workpiece.is_wafer(), workpiece.job.rules.stepping) {
        (true, _) => format!("all of wafer {number}"),
        (false, true) => format!("plate {number}"),
        (false, false) => format!("only the grid of wafer {number}"),
    }
}
