//! Cut programs, which tell a dicing saw's operator how to cut a plate or a wafer.
//!
//! A program has two *channels*, one for each direction of cutting. A channel lists every cut, and
//! has an *index table*: the steps from cut to cut, in the short form that is keyed into the saw.
//! The program also counts the chips that result. Its lengths are exact, and [`RoundedTable`]
//! rounds a table to a saw's resolution. Only in a recut is the program itself rounded that way.
//!
//! Under `dicing: blocks` the channels are those of the first grid, and each kind of block has cuts of its
//! own (`blocks.rs`). Under `dicing: free` a [`LaneList`] takes the program's place.

mod blocks;
mod cuts;
mod lanes;
mod rounded_table;
mod verify;
mod yaml;

pub use blocks::{block_cuts_on_steps, seconds_for_block};
pub use lanes::LaneList;
pub use rounded_table::{RoundedTable, Slot};
pub use verify::verify;

use dicegrid_model::{Axis, Dicing, Job, Nm, Piece, ShotMap, Size, Workpiece};
use serde::Deserialize;
use std::collections::BTreeMap;

/// The time that the blade is assumed to take to lift, return and step to the next cut.
const SECONDS_BETWEEN_CUTS: f64 = 2.0;

/// The cut program of one workpiece. Its fields are the keys of the YAML file.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Program {
    format: u32,
    /// The run's name.
    run: Option<String>,
    /// Which wafers the program is for, if the run has dicing plans.
    plan: Option<Plan>,
    workpiece: Shape,
    thickness_mm: Option<f64>,
    /// The width of the narrower street.
    street_mm: f64,
    /// The streets' widths between columns and between rows, if they differ.
    streets_mm: Option<[f64; 2]>,
    saw: Saw,
    estimated_time_s: f64,
    channels: Vec<Channel>,
    #[serde(default)]
    blocks: Vec<blocks::BlockProgram>,
    chips: Vec<Chips>,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Plan {
    /// The plan's number among those of its plate, from 1.
    number: usize,
    /// The number of wafers that are sawn this way.
    wafers: u64,
    /// The position of the first of them among all wafers of the run, from 1.
    first_wafer: u64,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(tag = "shape", rename_all = "lowercase")]
enum Shape {
    Rectangle {
        width_mm: f64,
        height_mm: f64,
        /// The margins: left, bottom, right and top. The size includes them, but positions are
        /// measured from the grid's corner.
        margin_mm: Option<[f64; 4]>,
        /// `centre` for a piece of wafer, whose positions are measured from there.
        origin: Option<String>,
    },
    Half {
        diameter_mm: f64,
    },
    Quarter {
        diameter_mm: f64,
    },
    Round {
        diameter_mm: f64,
        flat_mm: f64,
    },
}

#[derive(Debug, PartialEq, Deserialize)]
struct Saw {
    blade_mm: Option<f64>,
    kerf_mm: f64,
    feed_mm_s: f64,
    spindle_rpm: u32,
    slots: u32,
    /// The step that the cuts are rounded to, if they are.
    resolution_mm: Option<f64>,
    tape: Option<String>,
    blade_height_mm: Option<f64>,
}

/// The cuts in one direction.
#[derive(Debug, PartialEq, Deserialize)]
struct Channel {
    name: String,
    theta_deg: u32,
    /// The most by which a cut misses its street's middle, if the cuts are rounded.
    max_error_mm: Option<f64>,
    index_table: IndexTable,
    cuts: Vec<Cut>,
}

/// The steps between a channel's cuts. The saw cuts at the start. It then steps and cuts through
/// the list, and from its top again, until all cuts are made.
#[derive(Debug, PartialEq, Deserialize)]
struct IndexTable {
    start_mm: f64,
    cuts: usize,
    steps: Vec<Step>,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Step {
    index_mm: f64,
    repeat: usize,
}

/// One cut. Its index is the distance from the cut before, and 0 for the first.
#[derive(Debug, PartialEq, Deserialize)]
struct Cut {
    position_mm: f64,
    index_mm: f64,
    length_mm: f64,
}

/// The good chips of one die that have one size.
#[derive(Debug, PartialEq, Deserialize)]
struct Chips {
    name: String,
    count: u64,
    width_mm: f64,
    height_mm: f64,
}

/// The direction of one of a saw's two channels.
#[derive(Clone, Copy)]
pub struct Direction {
    pub name: &'static str,
    /// How far the chuck is turned, anticlockwise.
    pub theta_deg: u32,
    /// The axis on which the positions of the channel's cuts are measured.
    pub axis: Axis,
}

/// The two channels, in the order in which they are cut.
pub const CHANNELS: [Direction; 2] = [
    Direction {
        name: "CH1",
        theta_deg: 0,
        axis: Axis::Y,
    },
    Direction {
        name: "CH2",
        theta_deg: 90,
        axis: Axis::X,
    },
];

fn mm(length: Nm) -> f64 {
    length as f64 / 1e6
}

impl Shape {
    fn of(
        Workpiece {
            plate, shot_map, ..
        }: Workpiece,
    ) -> Self {
        let Some(ShotMap { wafer, .. }) = shot_map else {
            let size = plate.outline().size();
            return Self::Rectangle {
                width_mm: mm(size.width),
                height_mm: mm(size.height),
                margin_mm: plate.margins.if_any().map(|margins| margins.map(mm)),
                origin: None,
            };
        };
        let diameter_mm = mm(wafer.diameter);
        match wafer.piece {
            None => Self::Round {
                diameter_mm,
                flat_mm: mm(wafer.flat),
            },
            Some(Piece::Half) => Self::Half { diameter_mm },
            Some(Piece::Quarter) => Self::Quarter { diameter_mm },
            Some(Piece::Rectangle(size)) => Self::Rectangle {
                width_mm: mm(size.width),
                height_mm: mm(size.height),
                margin_mm: None,
                origin: Some("centre".into()),
            },
        }
    }
}

impl Program {
    pub fn new(workpiece: Workpiece) -> Self {
        let job = workpiece.job;
        let saw = &job.rules.saw;
        let channels = Vec::from(CHANNELS.map(|direction| cuts::channel(direction, workpiece)));
        let cuts = channels.iter().flat_map(|channel| &channel.cuts);
        let blocks = workpiece.block_kinds();
        Self {
            // A reader that knows nothing of blocks must not take the first grid for the whole program.
            format: if job.rules.dicing == Dicing::Blocks {
                2
            } else {
                1
            },
            run: job.rules.run.clone(),
            plan: workpiece.plan_number().map(|number| Plan {
                number,
                wafers: workpiece.wafers(),
                first_wafer: workpiece.wafer_indices().start + 1,
            }),
            workpiece: Shape::of(workpiece),
            thickness_mm: workpiece
                .shot_map
                .and_then(|map| map.wafer.thickness)
                .map(mm),
            street_mm: mm(job.rules.street.narrower()),
            streets_mm: job.rules.street.if_uneven().map(|streets| streets.map(mm)),
            saw: Saw {
                blade_mm: saw.blade.map(mm),
                kerf_mm: mm(job.rules.kerf()),
                feed_mm_s: saw.feed_mm_s,
                spindle_rpm: saw.spindle_rpm,
                slots: saw.slots,
                resolution_mm: RoundedTable::resolution_of_recut(workpiece).map(mm),
                tape: saw.tape.clone(),
                blade_height_mm: saw.blade_height.map(mm),
            },
            estimated_time_s: seconds_for(job, cuts.map(|cut| cut.length_mm)),
            channels,
            blocks: blocks
                .iter()
                .map(|kind| blocks::BlockProgram::new(workpiece, kind))
                .collect(),
            chips: chips(workpiece),
        }
    }

    /// The time for one workpiece, without its blocks.
    pub fn estimated_seconds(&self) -> f64 {
        self.estimated_time_s
    }

    /// Lists the channels whose index table does not fit the saw, with the slots that each needs.
    pub fn overlong_tables(&self) -> impl Iterator<Item = (&str, usize)> {
        let tables = self
            .channels
            .iter()
            .map(|channel| (channel.name.as_str(), channel.index_table.steps.len()));
        tables.filter(|table| table.1 > self.saw.slots as usize)
    }
}

/// Estimates the seconds that cuts of these lengths in millimetres take.
fn seconds_for(job: &Job, lengths: impl Iterator<Item = f64>) -> f64 {
    let seconds = lengths.map(|length| length / job.rules.saw.feed_mm_s + SECONDS_BETWEEN_CUTS);
    seconds.sum::<f64>().round()
}

/// Counts the good chips of each die and each size, in the order of the job.
fn chips(workpiece: Workpiece) -> Vec<Chips> {
    let chips = workpiece
        .good_chips()
        .map(|chip| (chip.placement.die, chip.size));
    count_chips(workpiece.job, chips)
}

/// Counts chips that are each given by their die's index in the job and their size.
fn count_chips(job: &Job, chips: impl Iterator<Item = (usize, Size)>) -> Vec<Chips> {
    let mut counts: BTreeMap<(usize, Size), u64> = BTreeMap::new();
    for chip in chips {
        *counts.entry(chip).or_default() += 1;
    }
    let chips = |((die, size), count): ((usize, Size), u64)| Chips {
        name: job.name_for_machines(die),
        count,
        width_mm: mm(size.width),
        height_mm: mm(size.height),
    };
    counts.into_iter().map(chips).collect()
}
