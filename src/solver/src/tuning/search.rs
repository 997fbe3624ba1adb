//! The numbers that steer `plate/search`: successive halving, its first grids, and the energy.

/// Returns the size of the population after a restart. A longer list gets a smaller one, since each
/// of its grids needs more work to get anywhere.
pub fn population_size(dies: u64) -> usize {
    (10_000 / dies).clamp(8, 32) as usize
}

/// A round with at most this many grids is the last before a restart. With fewer, a second core
/// would idle.
pub const LAST_POPULATION: usize = 2;

/// Returns the work of each round before the first restart. It is small, so that an easy job has a
/// good grid for its proof at once.
pub fn first_round(dies: u64) -> u64 {
    30 * dies * dies.min(400)
}

/// The factor by which a round's work grows at each restart. Nobody knows beforehand how slowly a
/// list must cool, and doubling finds that out for twice the work.
pub const ROUND_GROWTH: u64 = 2;
/// The most work in one round, about a second. Results are reported, and the proof runs, only
/// between rounds.
pub const LONGEST_ROUND: u64 = 100_000_000;

/// After a restart, one member of the population in this many is one of the best grids so far,
/// unchanged.
pub const MEMBERS_PER_UNCHANGED: usize = 4;
/// After a restart, one member in this many comes from the first grids, which keeps the population
/// diverse.
pub const MEMBERS_PER_FRESH: usize = 4;

/// The factor between the smaller numbers of lines of neighbouring first shapes. Restarts add and
/// remove lines, which fills the gaps.
pub const SHAPE_GROWTH: f64 = 1.1;
/// The numbers of cells per die that first shapes have. Dies of very different sizes pack best with
/// many empty cells.
pub const SHAPE_SLACKS: [f64; 5] = [1.0, 1.05, 1.2, 1.4, 1.7];
/// The factor that replaces `SHAPE_GROWTH` under a quota. The moves then add and remove lines by
/// themselves, so fewer first shapes suffice.
pub const SHAPE_GROWTH_UNDER_A_QUOTA: f64 = 1.5;
/// The number of steps in which a first grid's lines can be raised. Bisecting them takes about six
/// fit tests.
pub const SHIFT_STEPS: u32 = 64;

/// Returns the total areas of the dies that first grids are built around, where the objective
/// chooses dies for a plate of this area. One is below the plate's, since a grid wastes some of it.
pub const fn areas_on_a_plate(plate: i128) -> [i128; 2] {
    [plate * 3 / 4, plate]
}

/// Returns the total areas of the dies that first grids are built around, where the objective
/// chooses dies and there is no plate. Nothing tells how many dies pay, so a part and the whole
/// list are tried.
pub const fn areas_without_a_plate(all_dies: i128) -> [i128; 2] {
    [all_dies / 3, all_dies]
}

/// The energy that one die's share of the grid's area adds, beside the cost. Of two grids that cost
/// the same, the smaller has more room to improve.
pub const AREA_SLOPE: f64 = 0.02;
/// The slope that replaces `AREA_SLOPE` where the objective chooses dies. The cost is then flat
/// until one more die fits, so area must guide the search.
pub const AREA_SLOPE_WHEN_CHOOSING: f64 = 0.1;

/// The weight of what sticks out beyond the plate, in the violation of a grid that is too large.
pub const VIOLATION_BY_EXCESS: f64 = 0.7;
/// The weight of the grid's own area in its violation. It counts because room on one axis can be
/// traded for room on the other.
pub const VIOLATION_BY_AREA: f64 = 0.3;
