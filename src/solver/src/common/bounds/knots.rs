//! A length between two knots counts as a share of each, so that its mean stays.

use dicegrid_model::Nm;

/// The indices of the knots on either side, and how much of the length counts at each. There must
/// be at least two knots, rising, and the length must lie within them.
pub fn around(knots: &[Nm], length: Nm) -> [(usize, f64); 2] {
    let above = knots.partition_point(|&knot| knot < length).max(1);
    let low = knots[above - 1];
    let high = knots[above];
    [(above - 1, high - length), (above, length - low)]
        .map(|(knot, far)| (knot, far as f64 / (high - low) as f64))
}
