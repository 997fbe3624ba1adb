//! Writes the fields that records are made of, each in its shortest form: numbers, strings, point
//! lists and repetitions.

use crate::oasis::record::{DIRECTIONS, repeat, steps};
use crate::repetition::{Offset, Repetition};
use dicegrid_model::gcd;

/// Returns the vector from one point to another.
#[inline]
pub fn step(from: [i32; 2], to: [i32; 2]) -> Offset {
    [0, 1].map(|axis| i64::from(to[axis]) - i64::from(from[axis]))
}

fn difference(from: Offset, to: Offset) -> Offset {
    [to[0] - from[0], to[1] - from[1]]
}

/// Returns a step's index in `DIRECTIONS` and its length along an axis, or `None` unless it is
/// horizontal, vertical or diagonal.
#[inline]
fn direction(step: Offset) -> Option<(u64, u64)> {
    let [x, y] = step.map(i64::unsigned_abs);
    if x.min(y) != 0 && x != y {
        return None;
    }
    let signs = step.map(i64::signum);
    let index = DIRECTIONS.iter().position(|&direction| direction == signs);
    Some((index.unwrap_or(0) as u64, x.max(y)))
}

/// Encodes a signed number, with the sign in the lowest bit.
#[inline]
fn with_sign(number: i64) -> u64 {
    number.unsigned_abs() << 1 | u64::from(number < 0)
}

/// Returns whether horizontal and vertical steps alternate, the first of them along `axis`.
#[inline]
pub fn alternate(steps: &[Offset], axis: usize) -> bool {
    let is_along = |(index, step): (usize, &Offset)| step[(axis + index + 1) % 2] == 0;
    steps.iter().enumerate().all(is_along)
}

/// A sink of bytes, with a method to write each type of OASIS field.
pub trait Fields {
    /// Appends raw bytes.
    fn put(&mut self, bytes: &[u8]);

    /// Writes an unsigned integer: seven bits to a byte, the lowest first.
    #[inline]
    fn unsigned(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.put(&[number as u8 | 0x80]);
            number >>= 7;
        }
        self.put(&[number as u8]);
    }

    #[inline]
    fn signed(&mut self, number: i64) {
        self.unsigned(with_sign(number));
    }

    /// Writes a real number, as a whole number if it is a small one and else as a 64-bit float.
    fn real(&mut self, number: f64) {
        const DOUBLE: u64 = 7;
        if number.fract() == 0.0 && number.abs() <= u32::MAX.into() {
            self.unsigned(u64::from(number < 0.0));
            self.unsigned(number.abs() as u64);
        } else {
            self.unsigned(DOUBLE);
            self.put(&number.to_le_bytes());
        }
    }

    /// Writes a string: its length, and then its bytes.
    fn text(&mut self, bytes: &[u8]) {
        self.unsigned(bytes.len() as u64);
        self.put(bytes);
    }

    /// Writes a step in any direction, which OASIS calls a g-delta.
    #[inline]
    fn delta(&mut self, step: Offset) {
        match direction(step) {
            Some((index, length)) => self.unsigned(length << 4 | index << 1),
            None => {
                self.unsigned(with_sign(step[0]) << 1 | 1);
                self.signed(step[1]);
            }
        }
    }

    /// Writes a point list of the shortest type. A polygon's steps must lead back to its first
    /// corner, and those that a reader infers are left out.
    fn points(&mut self, all_steps: &[Offset], is_polygon: bool) {
        let kind = kind_of_list(all_steps, is_polygon);
        let implied = match kind {
            _ if !is_polygon => 0,
            steps::HORIZONTAL_FIRST | steps::VERTICAL_FIRST => 2,
            _ => 1,
        };
        self.list_of_kind(kind, &all_steps[..all_steps.len() - implied]);
    }

    /// Writes these steps as a point list of the given type.
    fn list_of_kind(&mut self, kind: u64, stated: &[Offset]) {
        self.unsigned(kind);
        self.unsigned(stated.len() as u64);
        let mut last = [0, 0];
        for &step in stated {
            let with_direction = |bits: u32| {
                let (index, length) = direction(step).unwrap_or_default();
                length << bits | index
            };
            match kind {
                steps::MANHATTAN => self.unsigned(with_direction(2)),
                steps::OCTANGULAR => self.unsigned(with_direction(3)),
                steps::ALL_ANGLE => self.delta(step),
                steps::DOUBLE_DELTA => self.delta(difference(last, step)),
                _ => self.signed(step[0] + step[1]),
            }
            last = step;
        }
    }

    /// Writes a repetition, of the most specific type that fits it.
    fn repetition(&mut self, repetition: &Repetition) {
        let (counts, steps) = match repetition {
            Repetition::List(offsets) => return self.listed_repetition(offsets),
            Repetition::Grid { counts, steps } => (*counts, *steps),
        };
        let (kind, lengths): (u64, &[i64]) = match (counts[1], steps) {
            (1, [[x, 0], _]) if x > 0 => (repeat::ROW, &[x]),
            (1, [[0, y], _]) if y > 0 => (repeat::COLUMN, &[y]),
            (1, _) => (repeat::SLANTED_ROW, &[]),
            (_, [[x, 0], [0, y]]) if x > 0 && y > 0 => (repeat::GRID, &[x, y]),
            _ => (repeat::SLANTED_GRID, &[]),
        };
        let axes = if counts[1] == 1 { 1 } else { 2 };
        self.unsigned(kind);
        for count in &counts[..axes] {
            self.unsigned(count - 2);
        }
        for (axis, &step) in steps[..axes].iter().enumerate() {
            match lengths.get(axis) {
                Some(&length) => self.unsigned(length as u64),
                None => self.delta(step),
            }
        }
    }

    /// Writes a repetition as the gaps between its copies, divided by their common factor.
    fn listed_repetition(&mut self, offsets: &[Offset]) {
        let gaps = || offsets.array_windows().map(|&[a, b]| difference(a, b));
        let rises_along = |axis: usize| gaps().all(|gap| gap[axis] > 0 && gap[1 - axis] == 0);
        let kind = match (rises_along(0), rises_along(1)) {
            (true, _) => repeat::HORIZONTAL_LIST,
            (_, true) => repeat::VERTICAL_LIST,
            _ => repeat::LIST,
        };
        let factor = gaps().flatten().map(i64::abs).fold(0, gcd);
        self.unsigned(kind + u64::from(factor > 1));
        self.unsigned(offsets.len() as u64 - 2);
        if factor > 1 {
            self.unsigned(factor as u64);
        }
        for [x, y] in gaps().map(|gap| gap.map(|length| length / factor)) {
            match kind {
                repeat::LIST => self.delta([x, y]),
                _ => self.unsigned((x + y) as u64),
            }
        }
    }
}

impl Fields for Vec<u8> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// A sink that only counts the bytes that fields would take.
struct ByteCounter(usize);

impl Fields for ByteCounter {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.0 += bytes.len();
    }
}

/// Chooses the type of point list that stores these steps in the fewest bytes.
fn kind_of_list(all_steps: &[Offset], is_polygon: bool) -> u64 {
    // The shortest kinds of list may not have a step of no length.
    let all_move = !all_steps.contains(&[0, 0]);
    let may_alternate = all_move && (!is_polygon || all_steps.len().is_multiple_of(2));
    if let Some(axis) = (0..2).find(|&axis| may_alternate && alternate(all_steps, axis)) {
        return [steps::HORIZONTAL_FIRST, steps::VERTICAL_FIRST][axis];
    }
    if all_steps.iter().all(|step| step.contains(&0)) {
        return steps::MANHATTAN;
    }
    if all_steps.iter().all(|&step| direction(step).is_some()) {
        return steps::OCTANGULAR;
    }
    let bytes_as = |kind: u64| {
        let mut length = ByteCounter(0);
        length.list_of_kind(kind, all_steps);
        length.0
    };
    // A change between two steps can be too long for a reader of 32 bits.
    let are_short = all_steps
        .iter()
        .flatten()
        .all(|length| length.abs() < 1 << 29);
    match are_short && bytes_as(steps::DOUBLE_DELTA) < bytes_as(steps::ALL_ANGLE) {
        true => steps::DOUBLE_DELTA,
        false => steps::ALL_ANGLE,
    }
}
