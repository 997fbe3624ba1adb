//! The limits on what a job may ask for. `docs/limits.md` states them for users.

use crate::{MILLIMETRE, Nm};

/// The most copies of dies in one job, spares included.
pub const DIES: u64 = 2_000_000;
/// The most kinds of die in a job for the fewest wafers.
pub const KINDS_FOR_FEWEST_WAFERS: usize = 5_000;
/// The most places that the dies' `at` may give together.
pub const PLACES: u64 = 200_000;
/// The most copies on a plate whose wafers are sawn by dicing plans.
pub const COPIES_FOR_PLANS: u64 = 5_000;
/// The most dies on one wafer that is sawn by dicing plans, good or lost.
pub const CHIPS_FOR_PLANS: u64 = 200_000;
/// The most chips that may be ordered of one die.
pub const ORDER: u64 = 1_000_000_000;
/// The longest side of a die. It also limits most other lengths in a job.
pub const SIDE: Nm = 1_000 * MILLIMETRE;
/// The longest side that a job may give as its plate's size.
pub const PLATE_SIDE: Nm = 1_000 * SIDE;
/// The longest name of a die, in bytes. A GDSII text holds 512.
pub const NAME_BYTES: usize = 500;
/// The longest name of a lot or a wafer in bytes, and of a run or a tape in characters.
pub const ID_BYTES: usize = 80;
/// The most files that one format may write into its subfolder.
pub const FILES_IN_SUBFOLDER: usize = 100_000;
/// The most chips in a shipping list.
pub const SHIPPED_CHIPS: u64 = 10_000_000;
/// The most dies on one wafer, good or lost.
pub const CHIPS: u64 = 2_000_000;
/// The most marks on a wafer.
pub const MARKS: usize = 100;
/// The most libraries in `replace_cells`.
pub const REPLACEMENTS: usize = 100;
/// The most entries in `layer_map`, and likewise in `keep_layers`.
pub const LAYER_RULES: usize = 1_000;
/// The most masks in `masks`, entries in `dummy_fill`, and layers of labels or of dicing marks.
pub const FINISHED_LAYERS: usize = 100;
/// The least pitch of dummy fill.
pub const LEAST_FILL_PITCH: Nm = 100;
/// The most keep-out areas on a wafer.
pub const KEEP_OUTS: usize = 100;
/// The most dimensions in a packing of boxes.
pub const DIMENSIONS: usize = 6;
/// The most threads in one run.
pub const THREADS: usize = 1_024;
/// The longest time limit, in seconds.
pub const SECONDS: f64 = 1e7;
