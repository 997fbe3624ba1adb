//! Computes the corners of trapezoids, relative to the lower left corner of their bounding box.

use crate::repetition::Offset;

/// Returns the corners of a TRAPEZOID. Its parallel sides are horizontal, or else vertical. Each of
/// the `deltas` says how far one of the other two sides leans.
pub fn corners([width, height]: Offset, deltas: [i64; 2], is_vertical: bool) -> [Offset; 4] {
    let [first, second] = deltas;
    let length = if is_vertical { height } else { width };
    // The ends of the two parallel sides: the upper or left one, and then the other.
    let near = [first.max(0), length + second.min(0)];
    let far = [-first.min(0), length - second.max(0)];
    match is_vertical {
        true => [[0, near[0]], [0, near[1]], [width, far[1]], [width, far[0]]],
        false => [
            [near[0], height],
            [near[1], height],
            [far[1], 0],
            [far[0], 0],
        ],
    }
}

/// Returns the width and height of a CTRAPEZOID, or `None` if one that it needs is unknown. Some
/// forms state one side, which gives the other.
pub fn compact_size(form: u64, [width, height]: [Option<i64>; 2]) -> Option<Offset> {
    Some(match form {
        16..=19 | 25 => [width?, width?],
        20 | 21 => [height?.saturating_mul(2), height?],
        22 | 23 => [width?, width?.saturating_mul(2)],
        _ => [width?, height?],
    })
}

/// Returns the corners of a CTRAPEZOID, or `None` for an unknown form. Such a compact trapezoid is
/// a box with some corners cut off at 45°.
pub fn compact_corners(form: u64, [width, height]: Offset) -> Option<Vec<Offset>> {
    // The signs of the two deltas, for forms 0 to 7 and for forms 8 to 15.
    const HORIZONTAL: [[i64; 2]; 8] = [
        [0, -1],
        [0, 1],
        [1, 0],
        [-1, 0],
        [1, -1],
        [-1, 1],
        [1, 1],
        [-1, -1],
    ];
    const VERTICAL: [[i64; 2]; 8] = [
        [0, 1],
        [0, -1],
        [-1, 0],
        [1, 0],
        [-1, 1],
        [1, -1],
        [-1, -1],
        [1, 1],
    ];
    let horizontal = |signs: [i64; 2]| (signs.map(|sign| sign * height), false);
    let vertical = |signs: [i64; 2]| (signs.map(|sign| sign * width), true);
    let (deltas, is_vertical) = match form as usize {
        form @ 0..8 => horizontal(HORIZONTAL[form]),
        form @ 8..16 => vertical(VERTICAL[form - 8]),
        // The triangles are the first forms again, with one side shrunk to nothing.
        16 => horizontal(HORIZONTAL[0]),
        17 => horizontal(HORIZONTAL[1]),
        18 => horizontal(HORIZONTAL[2]),
        19 => horizontal(HORIZONTAL[3]),
        20 => horizontal(HORIZONTAL[4]),
        21 => horizontal(HORIZONTAL[5]),
        22 => vertical(VERTICAL[4]),
        23 => vertical(VERTICAL[5]),
        24 | 25 => horizontal([0, 0]),
        _ => return None,
    };
    let mut corners = Vec::from(corners([width, height], deltas, is_vertical));
    if (16..24).contains(&form) {
        corners.dedup();
        corners.truncate(3);
    }
    Some(corners)
}
