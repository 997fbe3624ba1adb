//! The yield: the part of the good chips on a wafer that are expected to work.

use std::fmt;

/// A yield in millionths, so that the number of chips needed is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Yield(u32);

impl Yield {
    /// The yield at which every chip works.
    pub const WHOLE: Self = Self(1_000_000);

    /// Rounds a fraction to millionths. It fails unless the fraction lies above 0 and up to 1.
    pub fn from_f64(fraction: f64) -> Result<Self, String> {
        match (1e-6..=1.0).contains(&fraction) {
            true => Ok(Self((fraction * 1e6).round() as u32)),
            false => Err(format!(
                "a yield lies above 0 and up to 1, such as 0.92 or 92%, not {fraction}"
            )),
        }
    }

    pub fn to_f64(self) -> f64 {
        f64::from(self.0) / 1e6
    }

    /// Returns how many chips must be made for so many to work: their number over the yield,
    /// rounded up.
    pub fn chips_for(self, working: u64) -> u64 {
        let scaled = working.saturating_mul(Self::WHOLE.0.into());
        scaled.div_ceil(self.0.into())
    }
}

impl fmt::Display for Yield {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", f64::from(self.0) / 1e4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chips_needed_are_exact_where_floats_are_not() {
        let needed = |order, fraction| Yield::from_f64(fraction).unwrap().chips_for(order);
        // In floating point, 21 / 0.7 is a little more than 30.
        assert_eq!(needed(21, 0.7), 30);
        assert_eq!(needed(400, 0.92), 435);
        assert_eq!(needed(400, 1.0), 400);
    }
}
