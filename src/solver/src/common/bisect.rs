//! Binary search for the point at which a monotone test changes its answer.

use std::ops::{Add, Div, Sub};

/// Finds the least number in `low..=high` that passes a test. `high` is taken to pass, and all
/// numbers above one that passes must pass too.
pub fn least_passing<N>(mut low: N, mut high: N, mut passes: impl FnMut(N) -> bool) -> N
where
    N: Copy + Ord + From<u8> + Add<Output = N> + Sub<Output = N> + Div<Output = N>,
{
    while low < high {
        let middle = low + (high - low) / N::from(2);
        if passes(middle) {
            high = middle
        } else {
            low = middle + N::from(1)
        }
    }
    high
}

/// Finds the greatest number in `low..=high` that passes a test. `low` is taken to pass, and all
/// numbers below one that passes must pass too.
pub fn greatest_passing(low: i64, high: i64, mut passes: impl FnMut(i64) -> bool) -> i64 {
    least_passing(low + 1, high.max(low) + 1, |number| !passes(number)) - 1
}

/// Finds the same number as `least_passing`, by exponential search: the steps from `low` double
/// until one passes. That is quicker where the answer lies near `low`.
pub fn gallop(low: u32, high: u32, mut passes: impl FnMut(u32) -> bool) -> u32 {
    if low >= high || passes(low) {
        return low;
    }
    let mut failing = low;
    let mut step = 1;
    while failing + step < high && !passes(failing + step) {
        failing += step;
        step *= 2;
    }
    least_passing(failing + 1, high.min(failing + step), passes)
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
