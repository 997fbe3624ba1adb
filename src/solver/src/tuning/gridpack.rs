//! The numbers that steer GridPack, where its paper leaves the choice open. `gridpack/scheme.rs`
//! has its steps. The *stretch* is the factor by which each side of the grid may exceed the best.

/// The most size classes, on all axes together, for which the family is searched. With more, the
/// tree is too deep to begin on.
pub const MOST_CLASSES: usize = 600;
/// The most pairs of a group of pieces and a class of cells in a flow network. More would not fit
/// into memory.
pub const MOST_PAIRS: u64 = 20_000_000;

/// The power of the stretch that the scheme uses. The rest is a reserve for the rounding of padded
/// outlines.
pub const STRETCH_USED: f64 = 0.998;
/// The power of the stretch that is spent on raising very short sides. A little is enough, since
/// the number of classes depends only on the logarithm of the shortest side.
pub const STRETCH_FOR_SCALING: f64 = 0.05;

/// The shapes of the grids that are tried before the search: equally many lines on each axis, then
/// more on the first axis, then fewer. Each number multiplies the lines of that axis and divides
/// the others.
pub const START_SKEWS: [f64; 3] = [1.0, 2.0, 0.5];
/// The factor by which the lines of those grids multiply until all pieces fit. It can be coarse,
/// since they only have to give a cost to prune by.
pub const START_GROWTH: f64 = 1.1;

/// The widths and heights at which an objective is sampled to see how fast it grows: square,
/// oblong, large and slender. They are multiples of the side of a square of the dies' own area.
pub const SAMPLED_SHAPES: [[i64; 2]; 5] = [[1, 1], [3, 1], [1, 3], [4, 4], [20, 1]];
/// The number of equal steps in which a tile's longer side is shortened until the padded tile fits
/// the plate. One step wastes little.
pub const TILE_STEPS: i64 = 1_000;
