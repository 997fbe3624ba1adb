//! The numbers that steer the search for dicing plans, in `plans`. Check a change with
//! `benchmarks/plans.py`.

/// The number of searches that run side by side. It is fixed, so that threads cannot change a result.
pub const TRIES_AT_ONCE: usize = 2;

// The cuts.

/// The most cuts on each side of a die that are tried for its slices. It matters only with a large
/// `max_oversize`, where the nearest cuts are the likeliest to help.
pub const CUTS_TRIED_BESIDE_A_DIE: usize = 12;
/// The periods, in columns and rows of shots, that give short index tables.
pub const SHORT_PERIODS: [[usize; 2]; 5] = [[1, 1], [2, 1], [2, 2], [3, 3], [4, 4]];

/// Returns the most lines on an axis that get cuts of their own. More would gain little, and for
/// large plates the tables of the period and of the plans must stay within some tens of megabytes.
pub fn most_lines(targets: usize, dies: usize) -> usize {
    let for_the_period = (4_000_000 / targets.max(1)).isqrt();
    let for_the_plans = 2_000_000 / (targets * dies).max(1);
    for_the_period.min(for_the_plans).clamp(1, 32)
}

// The repair of a schedule.

/// The first and the last temperature, in squares of the chips that one line wins of one die.
pub const TEMPERATURES: [f64; 2] = [3.0, 0.01];
/// The part of the moves that pass wafers from one plan to another.
pub const SHARE_OF_TRANSFERS: f64 = 0.02;
/// The part of the chips that a die lacks which is added to its margin at each update.
pub const GROWTH_OF_MARGINS: f64 = 0.08;
/// The part of a margin that is lost at each update. It keeps the margins finite if no schedule fills
/// the orders.
pub const DECAY_OF_MARGINS: f64 = 0.002;

// The descent. A *sweep* chooses every line of every plan once.

/// The sweeps of a first repair. The first steps down are easy.
pub const FIRST_SWEEPS: u64 = 30;
/// The first step goes one part in so many of the way to the bound.
pub const FIRST_STEPS: i64 = 4;
/// The share of the budget for each of the two steps of the bound. Usual plates need a hundredth.
pub const SHARE_FOR_THE_BOUND: f64 = 0.1;
/// The share of the budget for fewer wafers. The rest goes into fewer plans and shorter tables.
pub const SHARE_FOR_WAFERS: f64 = 0.75;
/// The share of that rest for trying shorter periods.
pub const SHARE_FOR_A_PERIOD: f64 = 0.25;

/// Returns the most sweeps of one repair. It grows with the choices that a plan has.
pub fn most_sweeps(targets: usize, lines: usize) -> u64 {
    (60 * targets * lines) as u64
}

// The bound.

/// The most branches of one search for an independent set. Plates of 60 dies take a few thousand.
pub const MOST_BRANCHES: u64 = 200_000;
/// The weight of the best prices so far in the prices that are tried next.
pub const SMOOTHING: f64 = 0.8;
/// The most wafers that the linear programme gets as constraints.
pub const MOST_CONSTRAINTS: usize = 2_000;
/// How far the linear programme's values are trusted. It decides only when the search for prices stops.
pub const TOLERANCE: f64 = 1e-6;
/// The part of the programme's value at which a load is exact enough to compare plates by.
pub const CLOSE_ENOUGH: f64 = 0.995;
/// The parts that each side of the pitch is divided into, for a bound that holds at any offset.
pub const PARTS_OF_A_PITCH: i64 = 12;

// The choice of the plate.

/// The share of the budget for floorplans.
pub const SHARE_FOR_FLOORPLANS: f64 = 0.45;
/// The copies that the die with the largest order has in the first floorplans. 0 gives each die its
/// `count`.
pub const COPIES_OF_THE_LARGEST_ORDER: [u64; 6] = [0, 2, 3, 5, 10, 30];
/// The most rows of dies that the search for one floorplan's offset may look at.
pub const ROWS_FOR_AN_OFFSET: u64 = 100_000;
/// The most work for one floorplan's load.
pub const WORK_FOR_A_LOAD: u64 = 5_000_000;

/// A number of rounds of annealing floorplans.
pub struct Phase {
    pub rounds: u64,
    /// The share of the floorplans' budget for all its rounds.
    pub share: f64,
    /// The first and the last temperature, as multiples of one over the number of dies.
    pub temperatures: [f64; 2],
    /// The most moves in all its rounds, for each pair of dies. Few dies thus take little time.
    pub moves_per_pair: u64,
}

/// A short run, to get a first answer within a second where the dies do not fit the plate in rows.
pub const UNTIL_THE_DIES_FIT: Phase = Phase {
    rounds: 1,
    share: 0.1,
    temperatures: [0.1, 0.02],
    moves_per_pair: 1_000,
};
/// The runs that begin with rows, and are hot enough to forget them.
pub const FROM_ROWS: Phase = Phase {
    rounds: 2,
    share: 0.7,
    temperatures: [0.5, 0.03],
    moves_per_pair: 6_000,
};
/// The runs that vary the best floorplan. Floorplans of equal estimates differ by a tenth in their
/// loads, so it pays to rate many.
pub const FROM_THE_BEST: Phase = Phase {
    rounds: 12,
    share: 1.0,
    temperatures: [0.05, 0.02],
    moves_per_pair: 3_000,
};

/// The share of the budget for a first search for one grid.
pub const SHARE_FOR_A_GRID: f64 = 0.1;
/// A grid gets a longer search if its wafers are within this factor of the best floorplan's load.
pub const GRID_COMPETES_WITHIN: f64 = 1.5;
/// The share of the time for that longer search.
pub const SHARE_FOR_A_GOOD_GRID: f64 = 0.6;
