//! What dicegrid talks about: jobs, packings and wafers, and the checker that holds one against the
//! other.
//!
//! Lengths are whole nanometres. x runs right, y up, and a plate's origin is its lower left corner.

pub mod check;
mod error;
mod fixed;
mod frame;
mod geometry;
mod job;
mod kept;
mod layer;
mod layout;
mod length;
pub mod limits;
mod mask;
mod monitor;
mod objective;
mod packing;
mod saw;
mod street;
mod validate;
mod wafer;
mod weight;

pub use error::{Error, ErrorKind, Fault, Result, escaped, listed, steers_a_terminal, suggestion};
pub use frame::{Frame, Margins};
pub use geometry::{Axis, Point, Rect, Size};
pub use job::{Die, Draft, FIELD, Job, MaxPlates, Method, Rules, Search};
pub use kept::{KeptDie, KeptPlate, Map};
pub use layer::{Layer, LayerMap, LayerPattern, LayerRules, LayerTarget, Layers};
pub use layout::{Layout, plain_sha256};
pub use length::{
    MICROMETRE, MILLIMETRE, Nm, ceil_to, common_step, counted, floor_to, gcd, grouped, in_mm, in_um,
};
pub use mask::{
    FEMTOMETRES_IN_NM, MaskRules, Replacement, SHORT_NAME, is_legal_in_name, matches,
    without_copy_suffix,
};
pub use monitor::{Monitor, Progress, Unwatched, byte_counter};
pub use objective::{GoalKind, GridFacts, Objective};
pub use packing::{
    Chip, DicingPlan, Fate, Goal, Grid, Guarantee, Lattice, Packing, Placement, Plate, Shot,
    ShotMap, Workpiece, oversized_chips,
};
pub use saw::Saw;
pub use street::Street;
pub use wafer::{Mark, Offset, Wafer};
pub use weight::Weight;
