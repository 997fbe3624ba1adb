//! How finely the bounds on the load are computed. Coarser ones are still true, but lower.

/// The bound on the waste of any grid mostly ends by itself, long before it has spent this share.
pub const SHARE_FOR_WASTE: f64 = 0.1;

// Stepped plates, area by area.

/// This argument is far the stronger, and the one by rows soon shows whether it can add anything.
pub const SHARE_FOR_PLATES: f64 = 0.9;
/// A load that resists must leave work for a lower one.
pub const SHARE_FOR_A_LOAD: f64 = 0.5;
/// A proof that stalls still gives the bound of its last pass, and the next area may be easier.
pub const SHARE_FOR_A_PROOF: f64 = 0.3;
/// Loads that differ by less are not told apart.
pub const CLOSE_LOADS: f64 = 0.005;
/// The areas are cut into stretches of this ratio, so that two cores can each take one.
pub const STRETCH: f64 = 1.25;
pub const STRETCHES_AT_ONCE: usize = 2;
/// A proof stops this far above the area in hand. Going further is dearer than another proof.
pub const STRIDE: f64 = 1.02;
/// Beyond this, no pass of the proof ends in time.
pub const MOST_COPIES_TO_PROVE: u64 = 2_000;
/// A range of lattices is not split once its shots differ by this part of the radius.
pub const FINEST_RANGE: f64 = 0.001;
/// The ranges for one die on one area. The bound is then seldom more than a chip too high.
pub const MOST_RANGES: usize = 2_000;

// Rows with prices.

/// Prices settle within about half of these.
pub const ROUNDS_OF_PRICES: usize = 60;
/// Prices add a few percent at most. After so many rounds, a bound that is below this part of the
/// known one is given up.
pub const ROUNDS_OF_TRIAL: usize = 6;
pub const HOPELESS: f64 = 0.9;
/// Heights are cheap to step through, so they are finer than the levels that each need a knapsack.
pub const STEPS_PER_LEVEL: usize = 16;

/// The most by which a price changes in a round, as a logarithm.
pub fn price_step(round: usize) -> f64 {
    0.1 * libm::exp(-0.05 * round as f64)
}

/// The steps across the wafer and the levels from its centre to its rim, so that all rounds fit the
/// work. Finer ones than the finest here change no bound.
pub fn resolution_of_rows(orientations: usize, work: u64) -> [usize; 2] {
    const WIDTHS_PER_LEVEL: usize = 10;
    let of_a_knapsack = work / (ROUNDS_OF_PRICES * orientations) as u64;
    let levels = ((of_a_knapsack as f64).sqrt() as usize).clamp(32, 200);
    [WIDTHS_PER_LEVEL * levels, levels]
}
