//! The numbers that steer the annealer with repairs, `plate/search/repair`.
//!
//! Temperatures are in units of energy, in which one die costs about 1 (see
//! `plate/search/energy.rs`).

/// The highest first temperature of a run that places all dies. It is enough to move a whole line.
pub const FIRST_TEMPERATURE: f64 = 8.0;
/// The number of halvings below `FIRST_TEMPERATURE` over which a run draws its own. The best
/// temperature differs that much from list to list.
pub const OCTAVES: f64 = 4.0;
/// The first temperature where dies may be left out. It improves a grid without losing its
/// structure.
pub const FIRST_TEMPERATURE_UNDER_A_QUOTA: f64 = 0.3;
/// The last temperature of a run. Hardly any move that raises the energy is kept at it.
pub const LAST_TEMPERATURE: f64 = 0.02;
/// The work, some milliseconds, after which a move starts to check whether the budget is over.
pub const LONGEST_SLICE: u64 = 1 << 20;
/// The most work for inserting dies to meet a quota. Where thousands are missing, that could
/// otherwise use up the whole budget.
pub const LONGEST_MOVE: u64 = 20_000_000;

/// The number of lines that a run can add on each axis. Larger changes of shape are left to the
/// search's restarts.
pub const SPARE_LINES: usize = 2;
/// The energy's slope is measured over the grid's length divided by this number, which is about the
/// size of a move.
pub const SLOPE_STEPS: i64 = 100;
/// One lowering of a line in this many goes on below the next die too, to get past a step that
/// gains nothing.
pub const LOWERINGS_PER_FURTHER: u32 = 4;
/// The factor by which a repair may exceed the energy that the move can afford. Shrinking the lines
/// afterwards wins some of it back.
pub const ALLOWANCE_FACTOR: f64 = 1.5;
/// The least of the random factors on the columns' slope in a repair. The rows' slope gets 2 minus
/// the factor, so that repairs do not repeat.
pub const LEAST_BIAS: f64 = 0.7;
/// The width of the range above `LEAST_BIAS` from which that factor is drawn.
pub const BIAS_RANGE: f64 = 0.6;

/// The limit on how often a move is a large one. In a grid of n lines, that has the probability
/// m / n, and each run draws its m from up to `OCTAVES` halvings below this. A large move touches
/// every line, so large and small moves then take about equally long in all.
pub const MOST_LARGE_MOVES: f64 = 12.0;
/// The number of halvings below the mean size of a line over which a large move draws its step.
pub const STEP_OCTAVES: f64 = 6.0;

/// Which line a move resizes to the side of a die that is out.
#[derive(Clone, Copy)]
pub enum LineChoice {
    /// The smallest line that is large enough for the side.
    Larger,
    /// The largest line that is too small for the side.
    Smaller,
    /// A line that the grid does not have yet.
    New,
    /// A random line, which may be a new one.
    Any,
}

/// The choices that a move draws from, each as often as it is listed. Lines of about the die's size
/// are the likeliest, since changing those disturbs the fewest dies.
pub const LINE_CHOICES: [LineChoice; 8] = {
    use LineChoice::{Any, Larger, New, Smaller};
    [Larger, Larger, Larger, Smaller, Smaller, New, Any, Any]
};
