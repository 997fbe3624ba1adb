//! The most that a layout may be. `docs/limits.md` states them for users.

/// Levels of references.
pub const DEPTH: usize = 256;
pub const CELLS: usize = 1_000_000;
/// What is remembered of all cells: a layer in a cell, or another cell placed in it in one
/// orientation, counts one.
pub const ENTRIES: usize = 5_000_000;
pub const NAME_BYTES: usize = 4_096;
/// Points of one shape.
pub const POINTS: usize = 4_000_000;
/// Points combined to find the extents of cells that are placed at a slant.
pub const SLANT_WORK: usize = 200_000_000;
/// A gzip file may unpack to this many times its size, and this many bytes more.
pub const GZIP_RATIO: u64 = 250;
pub const GZIP_ALLOWANCE: u64 = 32 << 20;
/// Placed cells of a frame whose extents reach into a die, so that their shapes must be looked at.
pub const CELLS_OVER_DIES: usize = 1_000_000;
