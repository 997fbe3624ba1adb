//! Draws the outline of a piece, or of a wafer with its flat or its notch.

use crate::page::{View, two_decimals};
use dicegrid_model::{Nm, Point, Wafer};

/// Returns the path data of the rim, or of the line that runs `inset` inside it.
pub fn outline(view: View, wafer: &Wafer, inset: Nm) -> String {
    /// The least depth in pixels at which a notch is drawn, if the edge exclusion leaves the room.
    const VISIBLE_NOTCH: f64 = 7.0;
    if let Some(polygon) = wafer.polygon_of_piece(inset) {
        let corners = polygon.into_iter().map(|corner| view.at(corner));
        let corners = Vec::from_iter(corners.map(|(x, y)| format!("{x} {y}")));
        return format!("M{}Z", corners.join("L"));
    }
    let r = view.length(wafer.diameter / 2 - inset);
    let (x, centre) = view.at(Point::default());
    // The flat or the notch leaves a gap at the bottom of the circle. Find half its width, and how
    // far below the centre it lies.
    let (half, below, notch) = if inset == 0 && wafer.notch > 0 {
        let depth = view
            .length(wafer.notch)
            .max(view.length(wafer.edge).min(VISIBLE_NOTCH));
        (
            depth,
            (r * r - depth * depth).sqrt(),
            format!("L{x} {}", two_decimals(centre + r - depth)),
        )
    } else {
        let below = -view.length(wafer.bottom() + inset);
        (
            (r * r - below * below).max(0.0).sqrt(),
            below,
            String::new(),
        )
    };
    let [left, right, top, bottom] =
        [x - half, x + half, centre - r, centre + below].map(two_decimals);
    // Draw four arcs of about a quarter each. With half circles, rounding the ends would shift the
    // centre visibly.
    let arc = |x: f64, y: f64| format!("A{r} {r} 0 0 0 {x} {y}");
    let level = centre.min(bottom);
    let reach = (r * r - (centre - level).powi(2)).max(0.0).sqrt();
    let arcs = [
        arc(two_decimals(x + reach), level),
        arc(x, top),
        arc(two_decimals(x - reach), level),
        arc(left, bottom),
    ];
    format!("M{right} {bottom}{}{notch}Z", arcs.concat())
}
