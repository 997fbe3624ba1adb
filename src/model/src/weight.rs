//! Weights, which express the value of dies where not all of them can be placed.

use std::{fmt, iter::Sum, ops};

/// A weight in millionths, so that sums are exact and do not depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(pub u128);

impl Weight {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1_000_000);

    /// Rounds a number to millionths. It fails unless the number is 0 or lies from 1e-6 to 1e15.
    pub fn from_f64(value: f64) -> Result<Self, String> {
        if value != 0.0 && !(1e-6..=1e15).contains(&value) {
            return Err(format!(
                "a weight is 0 or lies between 0.000001 and 1e15, not {value}"
            ));
        }
        Ok(Self(
            value.trunc() as u128 * Self::ONE.0 + (value.fract() * 1e6).round() as u128,
        ))
    }

    pub fn to_f64(self) -> f64 {
        // Converting 64 bits to a float is one instruction, but 128 bits need a library call. If
        // this were inlined, the compiler would merge both cases into that call.
        #[cold]
        #[inline(never)]
        fn wide(millionths: u128) -> f64 {
            millionths as f64
        }
        u64::try_from(self.0).map_or_else(|_| wide(self.0), |small| small as f64) / 1e6
    }
}

impl ops::Add for Weight {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl ops::Mul<u64> for Weight {
    type Output = Self;
    fn mul(self, copies: u64) -> Self {
        Self(self.0 * u128::from(copies))
    }
}

impl Sum for Weight {
    fn sum<I: Iterator<Item = Self>>(weights: I) -> Self {
        weights.fold(Self::ZERO, ops::Add::add)
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_f64().fmt(f)
    }
}
