//! Annealing with fines. Temperatures and fines are in dies' worth of cost.

/// With fewer moves than this for each line, a drift would end before it has cooled.
pub const LEAST_MOVES_PER_LINE: u64 = 15;
/// The temperature and both fines change in this many steps.
pub const STAGES: u64 = 64;
/// The first temperature is drawn up to this. It lets a few dies drop out at once.
pub const HOTTEST: f64 = 2.5;
pub const HEAT_OCTAVES: f64 = 2.0;
/// The drift ends warmer than the walker, which does the fine work afterwards.
pub const COLD: f64 = 0.15;
/// The fine for each die that is out, first and last. At first, leaving a die out just pays for
/// itself.
pub const LINEAR_FINE: [f64; 2] = [1.0, 3.0];
/// The fine for their number squared. In the end it leaves so few out that the walker can take them
/// back.
pub const SQUARE_FINE: [f64; 2] = [0.05, 1.0];
/// One move in so many removes a line, and one doubles it. Both are seldom kept.
pub const MOVES_PER_REMOVAL: u32 = 30;

/// In ranks. A line can pass its nearest neighbours in one move, but hardly ever gains by going
/// further.
pub fn furthest_step(top_rank: u32, lines: usize) -> f64 {
    let ranks = f64::from(top_rank);
    (ranks * 4.0 / lines as f64).clamp(2.0, ranks + 1.0)
}
