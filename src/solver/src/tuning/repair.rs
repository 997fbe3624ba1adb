//! Annealing with repairs. Temperatures are in dies' worth of cost.

/// A walk that draws its heat starts at up to this, which is enough to move a whole line.
pub const HOTTEST: f64 = 8.0;
/// The first temperature is drawn from this many octaves, since the best differ that much from list to
/// list.
pub const OCTAVES: f64 = 4.0;
/// This polishes a grid without losing its build.
pub const MILD: f64 = 0.3;
/// At the end, hardly any move uphill is taken.
pub const COLD: f64 = 0.02;
/// A move that has taken this much work, some milliseconds, looks whether the budget is over.
pub const LONGEST_SLICE: u64 = 1 << 20;
/// Taking in dies to meet a quota could use up a whole budget, where thousands are missing.
pub const LONGEST_MOVE: u64 = 20_000_000;

/// A walker can open this many lines on each axis. Larger changes are the tournament's.
pub const SPARE_LINES: usize = 2;
/// The price of length is its slope over one part in so many of the grid, which is about the size
/// of a move.
pub const PRICE_STEPS: i64 = 100;
/// One lowering in so many goes on below the next die too, to get past a step that gains nothing.
pub const LOWERINGS_PER_FURTHER: u32 = 4;
/// A trade may spend this many times what it can afford, since trimming afterwards wins some back.
pub const OVERDRAFT: f64 = 1.5;
/// The columns' price is drawn around its true one, and the rows' the other way, so that repairs do
/// not repeat.
pub const LEAST_BIAS: f64 = 0.7;
pub const BIAS_RANGE: f64 = 0.6;

/// Which line is given the side of a die that is out.
#[derive(Clone, Copy)]
pub enum Room {
    NextLarger,
    NextSmaller,
    New,
    Any,
}

/// Lines of about the die's size are the likeliest, since changing those disturbs the fewest dies.
pub const ROOMS: [Room; 8] = {
    use Room::{Any, New, NextLarger, NextSmaller};
    [
        NextLarger,
        NextLarger,
        NextLarger,
        NextSmaller,
        NextSmaller,
        New,
        Any,
        Any,
    ]
};
