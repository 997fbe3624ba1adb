//! The corners of trapezoids, from the lower left of the box around them.

use crate::repetition::Offset;

/// Two sides are level, or else upright. Each lean says how far one of the others leans.
pub fn corners([width, height]: Offset, leans: [i64; 2], is_upright: bool) -> [Offset; 4] {
    let [first, second] = leans;
    let length = if is_upright { height } else { width };
    // Along the two parallel sides: the upper or left one, and then the other.
    let near = [first.max(0), length + second.min(0)];
    let far = [-first.min(0), length - second.max(0)];
    match is_upright {
        true => [[0, near[0]], [0, near[1]], [width, far[1]], [width, far[0]]],
        false => [
            [near[0], height],
            [near[1], height],
            [far[1], 0],
            [far[0], 0],
        ],
    }
}

/// The box around a compact trapezoid. Some forms state one side, which gives the other.
pub fn compact_size(form: u64, [width, height]: [Option<i64>; 2]) -> Option<Offset> {
    Some(match form {
        16..=19 | 25 => [width?, width?],
        20 | 21 => [height?.saturating_mul(2), height?],
        22 | 23 => [width?, width?.saturating_mul(2)],
        _ => [width?, height?],
    })
}

/// A compact trapezoid is a box with some corners cut off at 45°. It gives nothing for an unknown
/// form.
pub fn compact_corners(form: u64, [width, height]: Offset) -> Option<Vec<Offset>> {
    const LEVEL: [[i64; 2]; 8] = [
        [0, -1],
        [0, 1],
        [1, 0],
        [-1, 0],
        [1, -1],
        [-1, 1],
        [1, 1],
        [-1, -1],
    ];
    const UPRIGHT: [[i64; 2]; 8] = [
        [0, 1],
        [0, -1],
        [-1, 0],
        [1, 0],
        [-1, 1],
        [1, -1],
        [-1, -1],
        [1, 1],
    ];
    let level = |signs: [i64; 2]| (signs.map(|sign| sign * height), false);
    let upright = |signs: [i64; 2]| (signs.map(|sign| sign * width), true);
    let (leans, is_upright) = match form as usize {
        form @ 0..8 => level(LEVEL[form]),
        form @ 8..16 => upright(UPRIGHT[form - 8]),
        // The triangles are the first forms again, with one side shrunk to nothing.
        16 => level(LEVEL[0]),
        17 => level(LEVEL[1]),
        18 => level(LEVEL[2]),
        19 => level(LEVEL[3]),
        20 => level(LEVEL[4]),
        21 => level(LEVEL[5]),
        22 => upright(UPRIGHT[4]),
        23 => upright(UPRIGHT[5]),
        24 | 25 => level([0, 0]),
        _ => return None,
    };
    let mut corners = Vec::from(corners([width, height], leans, is_upright));
    if (16..24).contains(&form) {
        corners.dedup();
        corners.truncate(3);
    }
    Some(corners)
}
