//! A fast maximum of two floats, for inner loops.

/// Returns the greater of two numbers that are not NaN. `f64::max` also handles NaN, which takes
/// three instructions in place of one.
#[inline]
pub fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
