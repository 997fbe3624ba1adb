//! What dicegrid talks about: jobs, packings and wafers, and the checker that holds one against the
//! other.
//!
//! Lengths are whole nanometres. x runs right, y up, and a plate's origin is its lower left corner.

pub mod check;
mod chips;
mod cuts;
mod error;
mod fixed;
mod frame;
mod geometry;
mod job;
mod layer;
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
mod workpiece;

pub use chips::oversized_chips;
pub use error::{Error, ErrorKind, Fault, Result, escaped, listed, steers_a_terminal, suggestion};
pub use fixed::{KeptDie, KeptPlate, Map};
pub use frame::{Frame, Margins};
pub use geometry::{Axis, Point, Rect, Size};
pub use job::{Die, Draft, FIELD, Job, Layout, MaxPlates, Method, Rules, Search, plain_sha256};
pub use layer::{Layer, LayerMap, LayerPattern, LayerRules, LayerTarget, Layers};
pub use length::{
    MICROMETRE, MILLIMETRE, Nm, ceil_to, common_step, counted, floor_to, gcd, grouped, in_mm, in_um,
};
pub use mask::{
    FEMTOMETRES_IN_NM, MaskRules, Replacement, SHORT_NAME, is_legal_in_name, matches,
    without_copy_suffix,
};
pub use monitor::{Monitor, Progress, Unwatched, byte_counter};
pub use objective::{GoalKind, GridFacts, Objective};
pub use packing::{Goal, Guarantee, Packing, Placement, Plate};
pub use saw::Saw;
pub use street::Street;
pub use wafer::{Chip, Mark, Offset, Shot, ShotMap, Wafer};
pub use weight::Weight;
pub use workpiece::Workpiece;
