//! What dicegrid talks about: jobs, packings and wafers, and the checker that holds one against the
//! other.
//!
//! Lengths are whole nanometres. x runs right, y up, and a plate's origin is its lower left corner.

pub mod check;
mod error;
mod geometry;
mod job;
mod length;
pub mod limits;
mod monitor;
mod objective;
mod packing;
mod saw;
mod validate;
mod wafer;
mod weight;
mod workpiece;

pub use error::{Error, ErrorKind, Fault, Result, listed, suggestion};
pub use geometry::{Axis, Point, Rect, Size};
pub use job::{
    Die, Draft, FIELD, Job, Layer, Layers, Layout, MaskRules, MaxPlates, Method, Rules, Search,
    matches,
};
pub use length::{MICROMETRE, MILLIMETRE, Nm, ceil_to, floor_to, gcd, grouped, in_mm, in_um};
pub use monitor::{Monitor, Progress, Unwatched, byte_counter};
pub use objective::{GoalKind, GridFacts, Objective};
pub use packing::{Goal, Guarantee, Packing, Placement, Plate};
pub use saw::Saw;
pub use wafer::{Chip, Mark, Shot, ShotMap, Wafer};
pub use weight::Weight;
pub use workpiece::Workpiece;
