//! How many good chips a die gives on average, wherever the shots lie.

use dicegrid_model::{Axis, Piece, Size, Wafer};

/// Returns the area of the positions at which a rectangle lies wholly within the edge exclusion. A flat is
/// ignored.
///
/// Divided by the area of the pitch, this is the number of good chips that one copy of a die yields on
/// average over all offsets.
pub fn good_area(wafer: &Wafer, size: Size) -> f64 {
    let [width, height] = [size.width, size.height].map(|side| side as f64);
    let edge = wafer.edge as f64;
    let radius = (wafer.diameter - 2 * wafer.edge) as f64 / 2.0;
    // The corner of the rectangle that is farthest from the centre must lie within the rim.
    match wafer.piece {
        None => 4.0 * area_beyond(radius, width / 2.0, height / 2.0),
        Some(Piece::Half) => 2.0 * area_beyond(radius, width / 2.0, edge + height),
        Some(Piece::Quarter) => area_beyond(radius, edge + width, edge + height),
        Some(Piece::Rectangle(_)) => {
            // A die that fits exactly has one position, which must not count as none.
            let usable = wafer.bounds().grown(-wafer.edge).size();
            let room = |axis, side: f64| (usable.on(axis) as f64 - side + 1.0).max(0.0);
            room(Axis::X, width) * room(Axis::Y, height)
        }
    }
}

/// Returns the area within a radius that lies right of `x` and above `y`. Neither may be negative.
fn area_beyond(radius: f64, x: f64, y: f64) -> f64 {
    let height_at = |x: f64| (radius * radius - x * x).max(0.0).sqrt();
    let reach = height_at(y);
    if reach <= x {
        return 0.0;
    }
    // `under_arc` is the integral of `height_at`.
    let under_arc = |x: f64| (x * height_at(x) + radius * radius * libm::asin(x / radius)) / 2.0;
    under_arc(reach) - under_arc(x) - y * (reach - x)
}
