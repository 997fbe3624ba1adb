//! The numbers that steer the search for blocks and for free placement, `tight/mod.rs`.

use super::floorplan::Move;

// The whole job.

/// The most copies that are searched for. One grid wastes only a percent or two of a longer list.
pub const MOST_COPIES: u64 = 20_000;
/// Without a time limit, the share of the usual work that the search gets. The simpler way of dicing has had
/// the usual work already.
pub const SHARE_OF_COUNTED_WORK: f64 = 0.5;
/// Under a time limit, the share for the simpler way of dicing at first.
pub const SHARE_FOR_THE_SIMPLER_WAY: f64 = 0.12;
/// The share for the first search, which shows whether the simpler way competes.
pub const SHARE_FOR_A_FIRST_SEARCH: f64 = 0.1;
/// The simpler way competes if it costs at most this much more, and then runs again.
pub const COMPETES_WITHIN: f64 = 0.02;
/// The share for that second run.
pub const SHARE_FOR_A_COMPETITOR: f64 = 0.6;

// Several plates.

/// The most copies that one plate chooses among, beyond those that would cover it twice.
pub const FURTHER_CANDIDATES: usize = 100;
/// A die counts as its area to this power when a plate is filled. Large dies then go first, and small ones
/// stay to fill the gaps of later plates.
pub const POWERS_OF_AREA: [f64; 2] = [1.0, 1.3];
/// The shares for filling all plates, once after another. The first is quick, to have an answer soon.
pub const SHARES_FOR_FILLING: [f64; 4] = [0.0, 0.1, 0.3, 0.6];
/// The share of a plate's budget for finding out whether all remaining dies fit it.
pub const SHARE_FOR_A_LAST_PLATE: f64 = 0.6;

// The fewest wafers.

/// The parts of the field's area that the dies of a plate are tried with. How much can be packed is not known
/// before, and a smaller plate may match the orders better.
pub const FILLINGS: [f64; 18] = [
    1.0, 0.98, 0.965, 0.95, 0.935, 0.92, 0.9, 0.87, 0.84, 0.8, 0.75, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2,
    0.1,
];
/// How many of the best choices of copies stay after each round.
pub const CHOICES_KEPT: [usize; 4] = [FILLINGS.len() + 1, 8, 4, 2];
/// The plates that are packed in each round. The chips at the wafer's rim are a matter of luck, so many
/// quick plates are better than a few tight ones.
pub const PLATES_IN_A_ROUND: usize = 24;
/// The plates of a round that are packed even if its time is up, to have an answer.
pub const PLATES_DESPITE_THE_CLOCK: usize = 4;
/// The work for the offset of each such plate.
pub const ROWS_FOR_AN_OFFSET: u64 = 100_000;

// One plate.

/// Returns the most work for a plate of so many copies. Short lists gain nothing from more.
pub fn most_work(copies: usize) -> u64 {
    (copies as u64).min(1_000).pow(4) * 10_000
}

/// Returns the number of starts for so many copies and so much work. Each needs many moves for each copy.
pub fn starts(copies: usize, work: u64) -> usize {
    let affordable = work / (500 * copies.max(1).pow(2) as u64);
    (affordable as usize).clamp(4, 128).next_multiple_of(2)
}

/// The share for the last, cold annealing, and for finding a plate of the same cost with fewer blocks or less area.
pub const SHARE_FOR_TIES: f64 = 0.08;
/// The first temperature of a run that goes on from its best state, relative to that of its first round.
pub const HEAT_OF_LATER_ROUNDS: f64 = 0.6;
/// The least and the greatest width of a start, as multiples of a square plate's. Narrow plates waste less
/// along their upper edge.
pub const WIDTHS: [f64; 2] = [0.2, 1.1];
/// The widths that are drawn for one start, of which the objective chooses.
pub const WIDTHS_DRAWN: usize = 4;
/// The relative difference up to which it counts as having no preference.
pub const EQUAL_COSTS: f64 = 0.01;
/// The area of a good plate, as a multiple of its dies' own.
pub const LIKELY_WASTE: f64 = 1.04;
/// How often a start that chooses its dies may find that one does not fit.
pub const FAILURES_TO_ADD: usize = 40;
/// A ceiling is found to within 2 to the minus this power of itself.
pub const BITS_OF_A_CEILING: u32 = 16;

/// What any violation adds to the energy, and what each unit of it adds to that, in mean areas of a tile.
pub const PRICES_OF_A_VIOLATION: [f64; 2] = [0.2, 3.0];

/// A change to the choice of dies.
#[derive(Clone, Copy, PartialEq)]
pub enum ChoiceMove {
    Add,
    TakeOut,
    Replace,
}

pub const CHOICE_MOVES: &[ChoiceMove] = &[
    ChoiceMove::Add,
    ChoiceMove::TakeOut,
    ChoiceMove::Replace,
    ChoiceMove::Replace,
];
/// The share of those among all moves, where dies may be left out.
pub const SHARE_OF_CHOICE_MOVES: f32 = 0.25;

// The skyline.

/// A change to a skyline's list or its width.
#[derive(Clone, Copy)]
pub enum SkylineMove {
    /// Exchanges two entries.
    Exchange,
    /// Moves an entry to another position.
    Shift,
    /// Exchanges the two orientations of a copy.
    Turn,
    /// Changes the width at random.
    Resize,
    /// Takes the narrowest wasted gap off the width.
    CloseGap,
}

pub const SKYLINE_MOVES: &[SkylineMove] = {
    use SkylineMove::*;
    &[
        Exchange, Exchange, Exchange, Exchange, Shift, Shift, Shift, Shift, Turn, Turn, Resize,
        CloseGap,
    ]
};
/// Half the moves pair an entry with one at most so far after it.
pub const NEAR_IN_THE_LIST: usize = 5;
/// The largest change of the width as a fraction of it, and the octaves from there to the smallest.
pub const CHANGE_OF_WIDTH: (f64, f64) = (0.2, 10.0);
/// The height above which tiles count, as a fraction of the ceiling. Below 1, it tells apart the
/// arrangements that nearly fit.
pub const LINE_BELOW_THE_CEILING: f64 = 0.99;
pub const TEMPERATURES_OF_A_SKYLINE: [f64; 2] = [0.04, 0.01];

// The sequence pair.

/// Whether the start of this number is a sequence pair. It helps only on short lists.
pub fn starts_from_a_pair(number: usize, copies: usize) -> bool {
    number % 2 == 1 && copies <= 20
}

pub const MOVES_OF_A_PAIR: &[Move] = {
    use Move::*;
    &[
        ExchangeInOneOrder,
        Exchange,
        Exchange,
        ExchangeAndTurn,
        Shift,
        PutBeside,
        PutBeside,
        Turn,
    ]
};
pub const TEMPERATURES_OF_A_PAIR: [f64; 2] = [0.4, 0.04];

// Tight strips.

/// Returns the number of starts in tight strips for a search with so much work, and the work for each. Short lists
/// do better without them.
pub fn starts_in_tight_strips(copies: usize, work: u64) -> (usize, u64) {
    let (for_all, for_ten_packings) = (work / 4, 300 * copies.max(1).pow(2) as u64);
    let most = if copies < 30 { 0 } else { 48 };
    let count = (for_all / for_ten_packings).min(most);
    (count as usize, for_all / count.max(1))
}

/// The copies that are tried as the first of each strip.
pub const FIRST_TILES_OF_A_STRIP: usize = 16;
/// The most candidates that one knapsack problem looks at.
pub const LOOKS_FOR_A_STRIP: usize = 2_000;
/// The part of the way to its new value that a copy's value moves.
pub const RATE_OF_CORRECTION: f64 = 0.1;

// The nested grid.

/// A change to a nested grid.
#[derive(Clone, Copy)]
pub enum BlockMove {
    /// Lets two dies take each other's places.
    Exchange,
    /// Moves a die to any cell.
    Relocate,
    Turn,
    /// Lets two cells of the first grid take each other's places.
    ExchangeCells,
    /// Turns a whole cell.
    Transpose,
    /// Changes the width of a column.
    Resize,
}

pub const BLOCK_MOVES: &[BlockMove] = {
    use BlockMove::*;
    &[
        Exchange,
        Exchange,
        Exchange,
        Exchange,
        Exchange,
        Exchange,
        Exchange,
        Relocate,
        Relocate,
        Relocate,
        Relocate,
        Relocate,
        Turn,
        ExchangeCells,
        Transpose,
        Resize,
    ]
};
/// Whether a die that enters a cell opens a new column there, and whether a new row.
pub const NEW_LINES: &[[bool; 2]] = &[
    [true, false],
    [true, false],
    [true, false],
    [false, true],
    [false, true],
    [false, true],
    [false, false],
    [true, true],
];
/// The share of the moves after which the columns are fitted to their widest cells.
pub const SHARE_OF_REFITS: f32 = 0.1;
/// The cells that are drawn in search of a tile.
pub const TRIES_FOR_A_TILE: usize = 20;
/// The empty lines that a start has, for the annealing to fill.
pub const SPARE_COLUMNS: usize = 1;
pub const SPARE_ROWS: usize = 2;
/// The last strips of a start, in which a tile looks for room. Looking at all would take quadratic time.
pub const OPEN_STRIPS: usize = 500;

/// The most columns in the first grid of a start. Starts with more end worse.
pub const COLUMNS_OF_A_START: usize = 2;

/// What an area that sticks out of its column costs at the start of an annealing, relative to the same area
/// above the ceiling.
pub const FIRST_PRICE_OF_MISFIT: f64 = 2.0;
/// The same at the end, for each row of the first grid. Above 1 it is cheaper to widen a column than to let one of
/// its cells stick out.
pub const LAST_PRICE_OF_MISFIT: f64 = 1.5;
/// What each block too many costs, as a misfit of this fraction of the plate's area.
pub const PRICE_OF_A_BLOCK: f64 = 0.02;
pub const TEMPERATURES_OF_BLOCKS: [f64; 2] = [0.1, 0.01];
