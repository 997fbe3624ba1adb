//! The tournament, its first grids, and the energy.

/// A longer list has fewer entrants, since each needs more work to get anywhere.
pub fn entrants(dies: u64) -> usize {
    (10_000 / dies).clamp(8, 32) as usize
}

/// A round with no more walkers than this ends a tournament. With fewer, a second core would idle.
pub const FINALISTS: usize = 2;

/// The first round is short, so that an easy job has a good grid for its proof at once.
pub fn first_round(dies: u64) -> u64 {
    30 * dies * dies.min(400)
}

/// Nobody knows beforehand how slowly a list must cool. Doubling finds that out at twice the price.
pub const ROUND_GROWTH: u64 = 2;
/// Results are reported, and the proof gets its turn, only between rounds. This is about a second.
pub const LONGEST_ROUND: u64 = 100_000_000;

/// In a later tournament, one entrant in so many is one of the best so far, unchanged.
pub const ENTRANTS_PER_UNCHANGED: usize = 4;
/// One in so many comes from the first grids, so that the pool does not become one family.
pub const ENTRANTS_PER_FRESH: usize = 4;

/// From one first shape to the next, the shorter axis grows by this factor. Later rounds add and
/// remove lines, which fills the gaps.
pub const SHAPE_GROWTH: f64 = 1.1;
/// Cells for each die. Dies of very different sizes pack best with many empty cells.
pub const SHAPE_SLACKS: [f64; 5] = [1.0, 1.05, 1.2, 1.4, 1.7];
/// Under a quota the moves open and close lines by themselves, so fewer first shapes do.
pub const SHAPE_GROWTH_UNDER_A_QUOTA: f64 = 1.5;
/// A first grid's lines are raised in this many steps, which takes six fit tests.
pub const SHIFT_STEPS: u32 = 64;

/// Where dies are chosen, first grids are built around dies of these areas. A grid wastes some of
/// the plate.
pub const fn rooms_on_a_plate(plate: i128) -> [i128; 2] {
    [plate * 3 / 4, plate]
}

/// Without a plate nothing tells how many dies pay, so a small choice and the whole list are tried.
pub const fn rooms_without_a_plate(all_dies: i128) -> [i128; 2] {
    [all_dies / 3, all_dies]
}

/// Of two grids that cost the same, the smaller has more room to improve. So a die's area counts
/// for this much energy.
pub const AREA_SLOPE: f64 = 0.02;
/// Where dies are chosen, the cost is flat until one more fits, so area must show the way.
pub const AREA_SLOPE_WHEN_CHOOSING: f64 = 0.1;

/// A grid that is over the plate is judged mostly by what sticks out.
pub const OVERFLOW_BY_EXCESS: f64 = 0.7;
/// Its area counts too, since room on one axis can be traded for the other.
pub const OVERFLOW_BY_AREA: f64 = 0.3;
