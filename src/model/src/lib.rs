//! The data model that all of dicegrid shares, and the checker that verifies a packing against its
//! job. This crate does no I/O.
//!
//! A [`Job`] is the question, and a [`Packing`] is the answer. These words have one meaning
//! throughout:
//!
//! | Word | Meaning |
//! | --- | --- |
//! | die | A design to be placed, in one or more copies |
//! | plate | The rectangle on which the dies are placed: a reticle field, or one grid across a wafer |
//! | line | A column or a row of a plate's grid |
//! | cell | Where a column and a row cross; in a layout, a named group of shapes |
//! | street | The lane between dies in which the saw runs |
//! | kerf | The width that a cut takes away |
//! | shot | One exposure of a plate on a wafer |
//! | chip | The piece with one die that the saw leaves |
//! | plan | One set of cuts across a wafer. It *wins* some chips, and may *give up* others |
//! | block | A cell that is mounted again after the first cuts, and cut along a grid of its own |
//! | segment | A cut that ends within the plate: one in a block, or a lane of `dicing: free` |
//! | spare | An extra copy of a die in a cell that would be empty |
//! | ordered | The working chips that a customer wants of a die |
//! | needed | The good chips that give those: the order over the yield, rounded up |
//! | delivered | The good chips that the wafers really give |
//!
//! Lengths are whole nanometres. x runs right and y up. A plate's origin is its grid's lower left
//! corner, and a round wafer's origin is its centre.

mod cell_name;
mod changes;
pub mod check;
mod dicing;
mod error;
mod findings;
mod finishing;
mod fixed;
pub mod flags;
mod frame;
mod geometry;
mod handover;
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
mod piece;
mod place;
mod placed;
mod prices;
mod quote;
mod saw;
mod street;
mod validate;
mod wafer;
mod weight;
mod yield_rate;

pub use cell_name::{SHORT_NAME, is_legal_in_name, matches, without_copy_suffix};
pub use changes::Change;
pub use dicing::Dicing;
pub use error::{
    Error, ErrorKind, Fault, Result, escaped, is_terminal_control, listed, suggestion,
};
pub use findings::{FINDING_KINDS, FindingLevel, FindingLevels, Harm};
pub use finishing::{
    DicingMark, DicingMarks, DummyFill, FilledLayer, LabelFields, LabelPlace, Labels, LayerMask,
    Stagger, font,
};
pub use frame::{Frame, Margins};
pub use geometry::{Axis, Point, Rect, Size};
pub use handover::{Customer, Handover, Shipment};
pub use job::{Die, Draft, FIELD, Job, MaxPlates, Method, Rules, Search};
pub use kept::{EarlierDie, EarlierRun, EarlierShots, KeptDie, KeptPlate, Map};
pub use layer::{Layer, LayerMap, LayerPattern, LayerRules, LayerTarget, Layers, drop_advice};
pub use layout::{Layout, PrintedLayer, plain_sha256};
pub use length::{
    MICROMETRE, MILLIMETRE, Nm, ceil_to, common_step, counted, floor_to, gcd, grouped, in_mm, in_um,
};
pub use mask::{FEMTOMETRES_IN_NM, MaskRules, Replacement};
pub use monitor::{Monitor, Progress, Unwatched, byte_counter};
pub use objective::{Objective, PackingGoal, Priority, Verdict};
pub use packing::{
    Addresses, Block, BlockKind, Chip, ChipShape, Delivery, DicingPlan, Ending, Fate, Goal,
    GoalKind, Grid, GridFacts, Guarantee, Label, Lattice, MountedBlock, Packing, Placement, Plate,
    Room, Shot, ShotMap, Workpiece, oversized_chips,
};
pub use piece::Piece;
pub use place::Place;
pub use prices::{Cents, Prices};
pub use quote::{Cost, Quote};
pub use saw::Saw;
pub use street::Street;
pub use wafer::{Mark, Offset, Wafer};
pub use weight::Weight;
pub use yield_rate::Yield;
