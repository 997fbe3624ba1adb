//! The most that a job may ask for. `docs/limits.md` states them for users.

use crate::{MILLIMETRE, Nm};

/// Copies in one job, spares included.
pub const DIES: u64 = 2_000_000;
/// Kinds of die in a job for the fewest wafers.
pub const KINDS_FOR_FEWEST_WAFERS: usize = 5_000;
/// Chips ordered of one die.
pub const ORDER: u64 = 1_000_000_000;
/// A die's side, and every other length but a plate's.
pub const SIDE: Nm = 1_000 * MILLIMETRE;
/// The side of a plate limit.
pub const PLATE_SIDE: Nm = 1_000 * SIDE;
/// GDSII texts hold 512 bytes.
pub const NAME_BYTES: usize = 500;
/// Dies on one wafer, good or lost.
pub const CHIPS: u64 = 2_000_000;
pub const MARKS: usize = 100;
pub const REPLACEMENTS: usize = 100;
/// In `layer_map`, and in `keep_layers`.
pub const LAYER_RULES: usize = 1_000;
pub const KEEP_OUTS: usize = 100;
/// Sides of a box.
pub const DIMENSIONS: usize = 6;
pub const THREADS: usize = 1_024;
/// A time limit, in seconds.
pub const SECONDS: f64 = 1e7;
