//! The wafer's shape.

use crate::page::{View, short};
use dicegrid_model::{Nm, Point, Rect, Wafer};

pub fn square_around(wafer: &Wafer) -> Rect {
    let radius = wafer.diameter / 2;
    Rect::of_sides([-radius, -radius, radius, radius])
}

/// The rim, or the line that runs `inset` inside it.
pub fn outline(view: View, wafer: &Wafer, inset: Nm) -> String {
    /// A notch is drawn at least this deep, where the edge exclusion leaves the room.
    const VISIBLE_NOTCH: f64 = 7.0;
    let r = view.length(wafer.diameter / 2 - inset);
    let (x, centre) = view.at(Point::default());
    // The circle has a gap at the bottom: half its width, and how far below the centre it lies.
    let (half, below, notch) = if inset == 0 && wafer.notch > 0 {
        let depth = view
            .length(wafer.notch)
            .max(view.length(wafer.edge).min(VISIBLE_NOTCH));
        (
            depth,
            (r * r - depth * depth).sqrt(),
            format!("L{x} {}", short(centre + r - depth)),
        )
    } else {
        let below = -view.length(wafer.bottom() + inset);
        (
            (r * r - below * below).max(0.0).sqrt(),
            below,
            String::new(),
        )
    };
    let [left, right, top, bottom] = [x - half, x + half, centre - r, centre + below].map(short);
    // Arcs of about a quarter each keep their centre, where a half circle would lose it to
    // rounding.
    let arc = |x: f64, y: f64| format!("A{r} {r} 0 0 0 {x} {y}");
    let level = centre.min(bottom);
    let reach = (r * r - (centre - level).powi(2)).max(0.0).sqrt();
    let arcs = [
        arc(short(x + reach), level),
        arc(x, top),
        arc(short(x - reach), level),
        arc(left, bottom),
    ];
    format!("M{right} {bottom}{}{notch}Z", arcs.concat())
}
