//! The maximum for inner loops.

/// `f64::max` looks out for NaN, which takes three instructions in place of one.
#[inline]
pub fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
