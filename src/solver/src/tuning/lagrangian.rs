//! The numbers that steer the Lagrangian bound of the proof. `plate/proof/lagrangian/mod.rs`
//! defines its terms and symbols.
//!
//! The unit of temperatures and of profits is the dies' mean area, and that of lengths is its
//! square root.

/// Returns the work that a proof does before it uses this bound. An easy list is proven sooner
/// without it, and so are most lists of few kinds.
pub const fn work_before_use(kinds: usize) -> u64 {
    if kinds > 40 { 4_000_000 } else { 200_000_000 }
}

/// The most kinds for which the bound is used. With more, a round of coordinate descent takes
/// milliseconds, and no pass would finish.
pub const MOST_KINDS: usize = 1_000;

/// Two groups of lines merge if that widens their lines' ranges, in all, by less than this fraction
/// of the merged range.
pub const SLIGHT_WIDENING: f64 = 0.3;
/// The most groups of lines on each axis. The work of a round grows with the square of it.
pub const MOST_GROUPS: usize = 16;
/// The most ranks at which a warm start keeps the link multipliers. They are only a start, so they
/// need not be finer.
pub const MOST_RANKS_KEPT: usize = 256;

/// The number of intervals of widths in which an envelope's cut corner is checked. The envelope is
/// too wide by up to one interval.
pub const ENVELOPE_STEPS: i64 = 256;
/// The excess above which an envelope is split before any multipliers are sought. Its W and H,
/// which weight the objective, would be far from the sides of any real grid.
pub const MOST_EXCESS: f64 = 0.05;
/// An envelope is also split once its excess is above this multiple of the region's relative slack,
/// since it is then much of what keeps the region from being pruned.
pub const EXCESS_PER_SLACK: f64 = 0.3;
/// The excess up to which an envelope is never split. A split doubles the regions, which so small a
/// gain does not repay.
pub const LEAST_EXCESS: f64 = 0.005;

/// A schedule of falling temperatures for the coordinate descent.
///
/// A multiplier moves by about the temperature in a round, and smoothing costs the bound about as
/// much for each cell. So the descent starts hot to move far, and ends cold to be precise.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub first_temperature: f32,
    /// The number of stages, each of `ROUNDS_PER_STAGE` rounds.
    pub stages: usize,
    /// The slack, as a fraction of W·H, above which the descent stops. Such a region is better
    /// split.
    pub most_slack: f64,
}

/// The schedule after a warm start, whose multipliers are nearly right.
pub const WARM: Cooling = Cooling {
    first_temperature: 0.03,
    stages: 2,
    most_slack: 0.05,
};
/// The schedule without a warm start. It is long, since all later multipliers come from these.
pub const COLD: Cooling = Cooling {
    first_temperature: 0.06,
    stages: 10,
    most_slack: f64::INFINITY,
};
/// The temperature of the last round of every schedule.
pub const LAST_TEMPERATURE: f32 = 0.006;
/// The number of rounds between two computations of the slack, each of which takes about as long as
/// a round.
pub const ROUNDS_PER_STAGE: usize = 5;

/// The fraction of its last step that a kind's multiplier pₖ adds to its next.
pub const MOMENTUM: f32 = 0.6;

// Softmax weights are far from linear in the multipliers, so long steps would overshoot.

/// The most that a kind's multiplier pₖ rises in one step before momentum, in temperatures.
pub const MOST_KIND_STEP: f32 = 7.0;
/// The longest step of the need's multiplier μ, in temperatures.
pub const MOST_NEED_STEP: f64 = 3.0;
/// The longest step of a length's multiplier λ, in temperatures per standard deviation of the
/// lines' sizes.
pub const MOST_LENGTH_STEP: f64 = 3.0;
/// The least standard deviation that is assumed for `MOST_LENGTH_STEP`.
pub const LEAST_DEVIATION: f64 = 0.03;
