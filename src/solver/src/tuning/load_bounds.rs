//! The numbers that say how finely the lower bounds in `orders/bounds` are computed. Coarser bounds
//! are still true, but lower. A *share* is a part of the budget that is left.

/// The share for the bound on the area that any grid wastes. It mostly ends long before it has
/// spent this.
pub const SHARE_FOR_WASTE: f64 = 0.1;

// The bound over the areas of stepped plates: `orders/bounds/plates.rs` and `lattice.rs`.

/// The share for this bound. It is far stronger than the bound by rows, which soon shows whether it
/// can add anything.
pub const SHARE_FOR_PLATES: f64 = 0.9;
/// The share for testing one load. A test that fails must leave work for a lower load.
pub const SHARE_FOR_A_LOAD: f64 = 0.5;
/// The share for one proof of a plate's area. A proof that stalls still gives the bound of its last
/// pass, and the next area may be easier.
pub const SHARE_FOR_A_PROOF: f64 = 0.3;
/// The bisection over loads makes its last test once its ends differ by at most this part.
pub const CLOSE_LOADS: f64 = 0.005;
/// The ratio of the ends of one interval of areas.
pub const INTERVAL_RATIO: f64 = 1.25;
/// The number of intervals that are tested in parallel: one for each of two cores.
pub const INTERVALS_AT_ONCE: usize = 2;
/// One proof aims at this multiple of the current area. Going further is costlier than another
/// proof.
pub const AREA_STEP: f64 = 1.02;
/// The most copies on a plate for which a proof is tried. With more, no pass of it ends in time.
pub const MOST_COPIES_TO_PROVE: u64 = 2_000;
/// A node of lattices is not split once its shots at the rim differ by less than this part of the
/// radius.
pub const FINEST_NODE: f64 = 0.001;
/// The most nodes for one die and one area. The bound is then seldom more than one chip too high.
pub const MOST_NODES: usize = 2_000;

// The Lagrangian bound by rows: `orders/bounds/rows.rs`.

/// The most rounds that improve the multipliers. They settle within about half of these.
pub const SUBGRADIENT_ROUNDS: usize = 60;
/// The number of rounds before a weak bound may be given up.
pub const TRIAL_ROUNDS: usize = 6;
/// A bound is weak if it is below this part of the known one. Further rounds add a few percent at
/// most.
pub const GIVE_UP_RATIO: f64 = 0.9;
/// The steps of height in one level. Steps are cheap, while each level needs a knapsack of its own.
pub const STEPS_PER_LEVEL: usize = 16;

/// Returns the most by which the logarithm of a multiplier changes in this round.
pub fn subgradient_step(round: usize) -> f64 {
    0.1 * libm::exp(-0.05 * round as f64)
}

/// Returns the number of steps of width across the wafer, and that of levels from its centre to its
/// rim, so that all rounds fit the work. A finer resolution than the finest here changes no bound.
pub fn resolution_of_rows(orientations: usize, work: u64) -> [usize; 2] {
    const WIDTHS_PER_LEVEL: usize = 10;
    let per_die_and_round = work / (SUBGRADIENT_ROUNDS * orientations) as u64;
    let levels = ((per_die_and_round as f64).sqrt() as usize).clamp(32, 200);
    [WIDTHS_PER_LEVEL * levels, levels]
}
