//! Binary search.

/// The least of `low..=high` that passes a test. `high` must pass, and so must all above a number
/// that does.
pub fn least_passing(mut low: u32, mut high: u32, mut passes: impl FnMut(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) {
            high = middle
        } else {
            low = middle + 1
        }
    }
    high
}
