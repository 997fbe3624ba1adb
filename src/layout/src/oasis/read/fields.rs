//! Reads the fields that records are made of: numbers, strings, point lists and repetitions.
//!
//! Lengths saturate at 64 bits. What lies beyond 32 bits is refused once its cell is known.

use super::input::Input;
use crate::limits;
use crate::oasis::record::{DIRECTIONS, repeat, steps};
use crate::property::Bytes;
use crate::repetition::{Offset, Repetition};
use dicegrid_model::{Result, grouped};

/// Adds two offsets, saturating.
#[inline]
pub fn sum(a: Offset, b: Offset) -> Offset {
    [a[0].saturating_add(b[0]), a[1].saturating_add(b[1])]
}

/// Decodes a signed number, whose lowest bit is the sign.
#[inline]
fn with_sign(bits: u64) -> i64 {
    let size = (bits >> 1) as i64;
    if bits & 1 == 0 { size } else { -size }
}

/// Decodes a step whose lowest `direction_bits` name a direction, and whose other bits say how far
/// it leads.
fn along_direction(bits: u64, direction_bits: u32) -> Offset {
    let direction = DIRECTIONS[(bits % (1 << direction_bits)) as usize];
    direction.map(|part| part * (bits >> direction_bits) as i64)
}

impl Input<'_> {
    /// Reads an unsigned integer: seven bits to a byte, the lowest first. Any number of empty bytes
    /// may pad it.
    #[inline(always)]
    pub fn unsigned(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in [0, 7, 14, 21] {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        self.rest_of_unsigned(number, 28)
    }

    /// Reads the rest of an unsigned integer of more than four bytes. Fails beyond 64 bits.
    #[cold]
    fn rest_of_unsigned(&mut self, mut number: u64, mut shift: u32) -> Result<u64> {
        loop {
            let byte = self.byte()?;
            let bits = u64::try_from(u128::from(byte & 0x7f) << shift);
            number |= bits.map_err(|_| self.damaged("a number has over 64 bits"))?;
            if byte < 0x80 {
                return Ok(number);
            }
            shift = (shift + 7).min(64);
        }
    }

    #[inline(always)]
    pub fn signed(&mut self) -> Result<i64> {
        self.unsigned().map(with_sign)
    }

    /// Reads a length that cannot be negative.
    #[inline(always)]
    pub fn length(&mut self) -> Result<i64> {
        Ok(i64::try_from(self.unsigned()?).unwrap_or(i64::MAX))
    }

    /// Reads a real number, with the type that precedes it.
    pub fn real(&mut self) -> Result<f64> {
        let kind = self.unsigned()?;
        self.real_of_kind(kind)
    }

    /// Reads a real number of a known type: a whole number, a reciprocal or a ratio, each positive
    /// or negative, or a float of 32 or 64 bits.
    pub fn real_of_kind(&mut self, kind: u64) -> Result<f64> {
        let size = match kind {
            0 | 1 => self.unsigned()? as f64,
            2 | 3 => 1.0 / self.divisor()?,
            4 | 5 => self.unsigned()? as f64 / self.divisor()?,
            6 => return Ok(f32::from_le_bytes(self.array()?).into()),
            7 => return Ok(f64::from_le_bytes(self.array()?)),
            _ => return Err(self.unknown("real number", kind)),
        };
        Ok(if kind.is_multiple_of(2) { size } else { -size })
    }

    fn divisor(&mut self) -> Result<f64> {
        match self.unsigned()? {
            0 => Err(self.damaged("a real number is divided by zero")),
            divisor => Ok(divisor as f64),
        }
    }

    /// Reads exactly `N` bytes.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Ok(bytes)
    }

    /// Reads a string: its length, and then its bytes.
    pub fn text(&mut self) -> Result<Bytes> {
        let length = self.count(limits::STRING_BYTES, "bytes in a string")?;
        Ok(self.bytes(length)?.into())
    }

    /// Reads a count, and fails if it is over `most`. `what` names the counted things in the
    /// message.
    pub fn count(&mut self, most: usize, what: &str) -> Result<usize> {
        let count = self.unsigned()?;
        if count > most as u64 {
            let most = grouped(most);
            return Err(self.error(format_args!(
                "a record claims {count} {what}, which is over the limit of {most}"
            )));
        }
        Ok(count as usize)
    }

    /// Builds the error for a type number that the standard does not define.
    #[cold]
    pub fn unknown(&self, what: &str, kind: u64) -> dicegrid_model::Error {
        self.damaged(format_args!("there is no {what} of kind {kind}"))
    }

    /// Reads a step in any direction, which OASIS calls a g-delta.
    #[inline]
    fn delta(&mut self) -> Result<Offset> {
        let bits = self.unsigned()?;
        Ok(match bits & 1 {
            0 => along_direction(bits >> 1, 3),
            _ => [with_sign(bits >> 1), self.signed()?],
        })
    }

    /// Reads a point list into `points`, in place of what was there. The first point is (0, 0).
    pub fn points(&mut self, points: &mut Vec<Offset>, is_polygon: bool) -> Result<()> {
        let kind = self.unsigned()?;
        let count = self.count(limits::POINTS - 2, "points in a shape")?;
        if kind > steps::DOUBLE_DELTA {
            return Err(self.unknown("list of points", kind));
        }
        let is_horizontal = |index: usize| (index as u64 + kind).is_multiple_of(2);
        let mut at = [0, 0];
        let mut step = [0, 0];
        points.clear();
        points.push(at);
        for index in 0..count {
            step = match kind {
                steps::MANHATTAN => along_direction(self.unsigned()?, 2),
                steps::OCTANGULAR => along_direction(self.unsigned()?, 3),
                steps::ALL_ANGLE => self.delta()?,
                steps::DOUBLE_DELTA => sum(step, self.delta()?),
                _ if is_horizontal(index) => [self.signed()?, 0],
                _ => [0, self.signed()?],
            };
            at = sum(at, step);
            points.push(at);
        }
        // Where horizontal and vertical edges alternate, the last corner is implicit.
        if is_polygon && kind <= steps::VERTICAL_FIRST {
            points.push(if is_horizontal(count) {
                [0, at[1]]
            } else {
                [at[0], 0]
            });
        }
        Ok(())
    }

    /// Reads a repetition of any type but the one that means the last again. Returns `None` if all
    /// copies lie on the element.
    pub fn repetition(&mut self, kind: u64) -> Result<Option<Repetition>> {
        let mut copies = || Ok(self.unsigned()?.saturating_add(2));
        let counts: Result<[u64; 2]> = match kind {
            repeat::GRID | repeat::SLANTED_GRID => Ok([copies()?, copies()?]),
            repeat::ROW | repeat::COLUMN | repeat::SLANTED_ROW => Ok([copies()?, 1]),
            4..=7 | 10 | 11 => return self.listed_repetition(kind),
            _ => Err(self.unknown("repetition", kind)),
        };
        let counts = counts?;
        let steps = match kind {
            repeat::GRID => [[self.length()?, 0], [0, self.length()?]],
            repeat::ROW => [[self.length()?, 0], [0, 0]],
            repeat::COLUMN => [[0, self.length()?], [0, 0]],
            repeat::SLANTED_GRID => [self.delta()?, self.delta()?],
            _ => [self.delta()?, [0, 0]],
        };
        Ok(Repetition::grid(counts, steps))
    }

    /// Reads a repetition that lists the gaps between its copies.
    fn listed_repetition(&mut self, kind: u64) -> Result<Option<Repetition>> {
        let gaps = 1 + self.count(limits::POINTS - 2, "copies in a list")?;
        let factor = if kind % 2 == 1 { self.length()? } else { 1 };
        let mut at = [0, 0];
        let mut offsets = vec![at];
        for _ in 0..gaps {
            let gap = match kind & !1 {
                repeat::HORIZONTAL_LIST => [self.length()?, 0],
                repeat::VERTICAL_LIST => [0, self.length()?],
                _ => self.delta()?,
            };
            at = sum(at, gap.map(|length| length.saturating_mul(factor)));
            offsets.push(at);
        }
        Ok(Repetition::list(offsets))
    }
}
