//! GridPack. The paper fixes α, β and γ, and these are the choices that it leaves open.

/// With more classes the tree is too deep to begin on.
pub const MOST_CLASSES: usize = 600;
/// A network with more pairs of a group and a class of cells would not fit into memory.
pub const MOST_PAIRS: u64 = 20_000_000;

/// The stretch is used up to this power. The rest is kept in hand for the rounding of padded
/// outlines.
pub const STRETCH_USED: f64 = 0.998;
/// Raising short sides gets this power of the stretch. Only the logarithm of it shows in the
/// classes, so a little does.
pub const STRETCH_FOR_SCALING: f64 = 0.05;

/// The first members are square, and then have more lines on the first axis and fewer.
pub const SEED_SLANTS: [f64; 3] = [1.0, 2.0, 0.5];
/// Their lines grow by this factor until all pieces fit. They only have to give a cost to prune by.
pub const SEED_GROWTH: f64 = 1.1;

/// An objective is sampled at these multiples of the side of the dies' own area: square, oblong,
/// large and slender.
pub const SAMPLED_SHAPES: [[i64; 2]; 5] = [[1, 1], [3, 1], [1, 3], [4, 4], [20, 1]];
/// Under an objective that pads, a tile is shortened in this many steps until it fits. Each wastes
/// little.
pub const TILE_STEPS: i64 = 1_000;
