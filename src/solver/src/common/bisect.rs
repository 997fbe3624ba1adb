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

/// The greatest of `low..=high` that passes a test. `low` must pass, and so must all below a number
/// that does.
pub fn greatest_passing(mut low: i64, mut high: i64, mut passes: impl FnMut(i64) -> bool) -> i64 {
    while low < high {
        let middle = high - (high - low) / 2;
        if passes(middle) {
            low = middle
        } else {
            high = middle - 1
        }
    }
    low
}

/// Narrows a range of positive numbers on a logarithmic scale. It keeps a number that fails a test
/// as its low end, and one that passes as its high end.
pub fn narrowed(
    [mut low, mut high]: [f64; 2],
    halvings: usize,
    passes: impl Fn(f64) -> bool,
) -> [f64; 2] {
    for _ in 0..halvings {
        let middle = (low * high).sqrt();
        if passes(middle) {
            high = middle
        } else {
            low = middle
        }
    }
    [low, high]
}
