//! Linear interpolation between *knots*, which are a few chosen lengths. A length between two knots
//! counts as a fraction of each, so that its mean stays the same.

use dicegrid_model::Nm;

/// Returns the indices of the knots on either side of a length, each with the fraction that counts
/// there. There must be at least two knots, rising, and the length must lie within them.
pub fn around(knots: &[Nm], length: Nm) -> [(usize, f64); 2] {
    let above = knots.partition_point(|&knot| knot < length).max(1);
    let low = knots[above - 1];
    let high = knots[above];
    [(above - 1, high - length), (above, length - low)]
        .map(|(knot, far)| (knot, far as f64 / (high - low) as f64))
}
