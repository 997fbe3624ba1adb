//! The font of the labels: a stencil font of 5 × 7 square pixels, drawn in `font.txt`.
//!
//! No two pixels of a character touch only at a corner, so no line and no gap is narrower than one
//! pixel, and every corner is a right angle. No character encloses a hole, whose island would fall
//! out of a stencil. Small letters are drawn as capitals.

use crate::Point;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// A character's width and height, in pixels.
pub const WIDTH: i64 = 5;
pub const HEIGHT: i64 = 7;
/// The distance from one character to the next, and from one line to the next, in pixels.
pub const ADVANCE: i64 = WIDTH + 1;
pub const LINE_PITCH: i64 = HEIGHT + 2;
/// What messages call the font's characters.
pub const CHARACTERS: &str = "the letters A to Z, digits, spaces and - _ . , : + = / ( )";

/// The lower left corners of each character's pixels.
static PIXELS: LazyLock<BTreeMap<char, BTreeSet<Point>>> = LazyLock::new(|| {
    /// The columns of `font.txt` from one character to the next.
    const SPACING: usize = WIDTH as usize + 2;
    let lines = Vec::from_iter(include_str!("font.txt").lines());
    let mut characters = BTreeMap::from([(' ', BTreeSet::new())]);
    // A block has a line that names some characters, and then their rows from the top.
    for block in lines.chunks(1 + HEIGHT as usize) {
        for (start, character) in block[0].char_indices().step_by(SPACING) {
            let pixels = characters.entry(character).or_default();
            for (row, y) in block[1..].iter().rev().zip(0..) {
                let columns = row[start..].chars().zip(0..WIDTH);
                let drawn = columns.filter(|&(pixel, _)| pixel == '#');
                pixels.extend(drawn.map(|(_, x)| Point::new(x, y)));
            }
        }
    }
    characters
});

/// Returns the first character of a text that the font lacks.
pub fn first_missing(text: &str) -> Option<char> {
    text.chars()
        .find(|c| !PIXELS.contains_key(&c.to_ascii_uppercase()))
}

/// Returns the polygons of a character, in pixels from its lower left corner. They are traced
/// anticlockwise along the sides of the pixels that have no neighbour there.
pub fn polygons(character: char) -> Vec<Vec<Point>> {
    let Some(pixels) = PIXELS.get(&character.to_ascii_uppercase()) else {
        return Vec::new();
    };
    // Each side leads from one corner to the next. No two start at one corner, since no pixels touch
    // only there.
    let mut sides = BTreeMap::new();
    for &pixel in pixels {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| pixel + Point::new(x, y));
        let neighbours = [(0, -1), (1, 0), (0, 1), (-1, 0)].map(|(x, y)| pixel + Point::new(x, y));
        for side in (0..4).filter(|&side| !pixels.contains(&neighbours[side])) {
            sides.insert(corners[side], corners[(side + 1) % 4]);
        }
    }
    let mut polygons = Vec::new();
    while let Some((start, mut at)) = sides.pop_first() {
        let mut outline = vec![start];
        while let Some(next) = sides.remove(&at) {
            outline.push(at);
            at = next;
        }
        polygons.push(corners_of(outline));
    }
    polygons
}

/// Keeps only those points of an outline at which it turns. Its sides must be level or upright.
pub(super) fn corners_of(mut outline: Vec<Point>) -> Vec<Point> {
    outline.dedup();
    if outline.first() == outline.last() {
        outline.pop();
    }
    let count = outline.len();
    let turns = |&index: &usize| {
        let [before, after] = [index + count - 1, index + 1].map(|index| outline[index % count]);
        before.x != after.x && before.y != after.y
    };
    (0..count)
        .filter(turns)
        .map(|index| outline[index])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polygons_have_just_the_area_of_the_pixels_and_no_hole() {
        assert_eq!(PIXELS.len(), 47);
        for (&character, pixels) in PIXELS.iter() {
            let twice_area = |polygon: &Vec<Point>| -> i64 {
                let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
                sides.map(|(a, b)| a.x * b.y - a.y * b.x).sum()
            };
            let areas = Vec::from_iter(polygons(character).iter().map(twice_area));
            assert!(areas.iter().all(|&area| area > 0), "{character} has a hole");
            assert_eq!(
                areas.iter().sum::<i64>(),
                2 * pixels.len() as i64,
                "{character}"
            );
        }
    }

    #[test]
    fn no_pixels_touch_only_at_a_corner() {
        for (character, pixels) in PIXELS.iter() {
            for corner in (0..WIDTH * HEIGHT).map(|at| Point::new(at % WIDTH, at / WIDTH)) {
                let around = [(0, 0), (1, 0), (1, 1), (0, 1)]
                    .map(|(x, y)| pixels.contains(&(corner + Point::new(x, y))));
                let [a, b, c, d] = around;
                assert!(!(a == c && b == d && a != b), "{character} at {corner:?}");
            }
        }
    }

    #[test]
    fn any_two_letters_or_digits_differ_in_three_pixels() {
        let plain = || PIXELS.iter().filter(|(c, _)| c.is_alphanumeric());
        for (first, one) in plain() {
            for (second, other) in plain().filter(|&(second, _)| second > first) {
                assert!(
                    one.symmetric_difference(other).count() >= 3,
                    "{first} and {second}"
                );
            }
        }
    }
}
