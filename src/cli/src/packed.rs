//! What the library answers. These types are a promise, so they are apart from the model's.

use dicegrid_engine::Outcome;
use dicegrid_model::{self as model, Placement};
use std::fmt;
use std::path::{Path, PathBuf};

/// A verified packing. `result.json` has the rest, such as the layouts' checksums.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packed {
    /// The goals, in order of priority.
    pub goals: Vec<Goal>,
    /// Why the search has ended. It is `None` if there was no search, or an earlier release did not say.
    pub ended_by: Option<Ending>,
    /// The objective's cost of the plate, if the job names an objective but has the wafers as its goal.
    pub plate_cost: Option<Goal>,
    /// The plates, of which there is at least one.
    pub plates: Vec<Plate>,
    /// Each die that has copies left out, with their number.
    pub unplaced: Vec<(String, u64)>,
    /// Each die that is ordered but on no plate, with its order.
    pub unfilled_orders: Vec<(String, u64)>,
    /// The chips of each die that has an order, if the job has a wafer.
    pub orders: Vec<Order>,
    /// Each customer's share of the price, if the job has prices.
    pub costs: Vec<Cost>,
    /// The largest further dies that would fit without moving a needed copy or adding a wafer.
    pub room: Vec<Room>,
    /// What has changed since the result that the job keeps, in words.
    pub changes: Vec<String>,
    /// The files written, `result.json` first.
    pub files: Vec<PathBuf>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Why a search has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Every goal is proven optimal, or to lie within the job's `epsilon` of that.
    Proof,
    /// The search has done the work that it counts for such a job.
    Work,
    /// The job's `time_limit` has ended it.
    TimeLimit,
    /// The user, a deadline or a server has asked for the best packing so far.
    Stop,
}

/// A figure that was optimised.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// The goal's name, such as `area`.
    pub name: String,
    /// The unit of the value and the bound, such as `um2`.
    pub unit: String,
    /// The value of this packing.
    pub value: f64,
    /// No packing is better than this. Where nothing is proven, it is `f64::MIN` or `f64::MAX`.
    pub bound: f64,
    /// Whether the value equals the bound.
    pub proven: bool,
    /// Whether the value is an objective's cost of the whole packing.
    pub packing_cost: bool,
}

/// The chips of one die.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Order {
    /// The die's name.
    pub name: String,
    /// The working chips that the customer wants.
    pub ordered: u64,
    /// The good chips that this takes at the die's yield.
    pub needed: u64,
    /// The good chips on all the wafers.
    pub delivered: u64,
}

/// One customer's share of the price.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// The customer, or the name of a die that has none.
    pub customer: String,
    /// The amount, in hundredths of the prices' currency.
    pub cents: u64,
}

/// A place for one further die.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Room {
    /// The plate's number, from 1.
    pub plate: usize,
    /// The greatest width of that die.
    pub width_nm: i64,
    /// The greatest height of that die.
    pub height_nm: i64,
}

/// A reticle field, or one grid across a wafer. Its origin is its lower left corner.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate {
    /// The width without the margins.
    pub width_nm: i64,
    /// The height without the margins.
    pub height_nm: i64,
    /// The columns' widths, from the left. Under `dicing: plans` and `free` there are none.
    pub columns_nm: Vec<i64>,
    /// The rows' heights, from the bottom. Under `dicing: plans` and `free` there are none.
    pub rows_nm: Vec<i64>,
    /// The cells that are mounted again, if the job has `dicing: blocks`.
    pub blocks: Vec<Block>,
    /// The frame's margins round the grid: left, bottom, right and top.
    pub margin_nm: [i64; 4],
    /// The placed dies, one for each copy.
    pub dies: Vec<PlacedDie>,
    /// The plate's shots, if the job has a wafer.
    pub wafer: Option<Wafer>,
    /// Each layer that has dummy fill, with the part of the filled area that its squares cover.
    pub fill_densities: Vec<(String, f64)>,
}

/// One cell of a plate's grid, which is mounted again and cut along a grid of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// The x of the cell's lower left corner.
    pub x_nm: i64,
    /// The y of the cell's lower left corner.
    pub y_nm: i64,
    /// The widths of the columns that divide the cell, from the left.
    pub columns_nm: Vec<i64>,
    /// The heights of the rows that divide the cell, from the bottom.
    pub rows_nm: Vec<i64>,
}

/// A place on a wafer whose block is mounted again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MountedBlock {
    /// The shot's number, from 1.
    pub shot: usize,
    /// The block's number among the plate's, from 1.
    pub block: usize,
    /// The block is taken from the first so many wafers.
    pub wafers: u64,
}

/// A plate on its wafer. The origin is the wafer's centre.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wafer {
    /// The x and y of each shot's lower left corner. Without stepping there is one.
    pub shots_nm: Vec<(i64, i64)>,
    /// The distance from shot to shot, along x and y.
    pub pitch_nm: (i64, i64),
    /// Each die on the plate, with its good chips on one wafer. With dicing plans, those are the dies
    /// in the usable area, whether they are won or not.
    pub good: Vec<(String, u64)>,
    /// The wafers that fill the orders of those dies.
    pub needed: u64,
    /// The ways in which those wafers are sawn, if the job has `dicing: plans`.
    pub plans: Vec<DicingPlan>,
    /// The blocks that the orders need, if the job has `dicing: blocks`.
    pub mounted_blocks: Vec<MountedBlock>,
}

/// One set of cuts across a wafer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DicingPlan {
    /// The number of wafers that are sawn this way.
    pub wafers: u64,
    /// The x of each cut that runs along y, rising.
    pub x_cuts_nm: Vec<i64>,
    /// The y of each cut that runs along x, rising.
    pub y_cuts_nm: Vec<i64>,
    /// Each die that is won, with its chips on one such wafer.
    pub good: Vec<(String, u64)>,
}

/// One copy of a die.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlacedDie {
    /// The die's name.
    pub name: String,
    /// The die's number in maps and reports.
    pub number: u64,
    /// The x of the lower left corner.
    pub x_nm: i64,
    /// The y of the lower left corner.
    pub y_nm: i64,
    /// The width as placed, after turning.
    pub width_nm: i64,
    /// The height as placed, after turning.
    pub height_nm: i64,
    /// Whether it is turned 90° anticlockwise.
    pub rotated: bool,
    /// Whether it only fills a cell that would be empty.
    pub spare: bool,
}

impl Packed {
    pub(crate) fn of(outcome: &Outcome, out: &Path, warnings: Vec<String>) -> Self {
        let Outcome { job, packing, .. } = outcome;
        let goal = |goal: &model::Goal| Goal {
            name: goal.name.clone(),
            unit: goal.unit.clone(),
            value: goal.value,
            bound: goal.bound,
            proven: goal.is_proven(),
            packing_cost: goal.is_packing_cost,
        };
        let die = |placement: &Placement| PlacedDie {
            name: job.dies[placement.die].name.clone(),
            number: job.number_of(placement.die),
            x_nm: placement.outline.min.x,
            y_nm: placement.outline.min.y,
            width_nm: placement.outline.size().width,
            height_nm: placement.outline.size().height,
            rotated: placement.turned,
            spare: placement.spare,
        };
        let named = |(die, number): (usize, u64)| (job.dies[die].name.clone(), number);
        let plan = |plan: &model::DicingPlan| DicingPlan {
            wafers: plan.wafers,
            x_cuts_nm: plan.cuts[0].clone(),
            y_cuts_nm: plan.cuts[1].clone(),
            good: plan.good.iter().copied().map(named).collect(),
        };
        let block = |block: &model::Block| Block {
            x_nm: block.corner.x,
            y_nm: block.corner.y,
            columns_nm: block.grid.columns.clone(),
            rows_nm: block.grid.rows.clone(),
        };
        let mounted = |mounted: &model::MountedBlock| MountedBlock {
            shot: mounted.shot + 1,
            block: mounted.block + 1,
            wafers: mounted.wafers,
        };
        let wafer = |plate: &model::Plate, map: &model::ShotMap| Wafer {
            pitch_nm: (map.lattice.pitch.width, map.lattice.pitch.height),
            shots_nm: map.corners().map(|at| (at.x, at.y)).collect(),
            good: map.good.iter().copied().map(named).collect(),
            needed: plate.wafers_needed(),
            plans: plate.stated_plans(job).iter().map(plan).collect(),
            mounted_blocks: plate
                .plans
                .iter()
                .flat_map(|plan| &plan.mounted)
                .map(mounted)
                .collect(),
        };
        let density = |(rules, filled): (&model::DummyFill, &model::FilledLayer)| {
            (rules.layer.to_string(), filled.density(rules))
        };
        let plate = |plate: &model::Plate| Plate {
            width_nm: plate.size.width,
            height_nm: plate.size.height,
            columns_nm: plate.sawn_lines(job, model::Axis::X).to_vec(),
            rows_nm: plate.sawn_lines(job, model::Axis::Y).to_vec(),
            blocks: plate.sawn_blocks(job).iter().map(block).collect(),
            margin_nm: plate.margins.0,
            dies: plate.dies.iter().map(die).collect(),
            wafer: plate.shot_map.as_ref().map(|map| wafer(plate, map)),
            fill_densities: job
                .rules
                .mask
                .dummy_fill
                .iter()
                .zip(&plate.dummy_fill)
                .map(density)
                .collect(),
        };
        let order = |delivery: model::Delivery| Order {
            name: job.dies[delivery.die].name.clone(),
            ordered: delivery.ordered,
            needed: delivery.needed,
            delivered: delivery.delivered,
        };
        let cost = |cost: model::Cost| Cost {
            customer: cost.customer,
            cents: cost.amount.0,
        };
        let room = |room: &model::Room| Room {
            plate: room.plate,
            width_nm: room.outline.size().width,
            height_nm: room.outline.size().height,
        };
        let ending = |ending| match ending {
            model::Ending::Proof => Ending::Proof,
            model::Ending::Work => Ending::Work,
            model::Ending::TimeLimit => Ending::TimeLimit,
            model::Ending::Stop => Ending::Stop,
        };
        Self {
            goals: packing.goals.iter().map(goal).collect(),
            ended_by: packing.ended_by.map(ending),
            plate_cost: packing.plate_cost.as_ref().map(goal),
            plates: packing.plates.iter().map(plate).collect(),
            unplaced: packing.unplaced(job).into_iter().map(named).collect(),
            unfilled_orders: packing
                .unfilled_orders(job)
                .into_iter()
                .map(named)
                .collect(),
            orders: packing.deliveries(job).into_iter().map(order).collect(),
            costs: packing.costs(job).into_iter().map(cost).collect(),
            room: packing.room.iter().map(room).collect(),
            changes: dicegrid_summary::describe_changes(job, packing),
            files: outcome.file_names().map(|name| out.join(name)).collect(),
            warnings,
        }
    }
}

/// Why a job failed. It prints a line for each fault, with its file and place.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) model::Error);

/// What went wrong, as far as a caller would act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The job, a layout or a setting is wrong.
    Input,
    /// It is proven that no packing exists.
    Impossible,
    /// The search ended without a packing, though one may exist.
    NotFound,
    /// Anything else, such as a full disk or a faulty plugin.
    Other,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        match self.0.kind() {
            model::ErrorKind::Input => ErrorKind::Input,
            model::ErrorKind::Impossible => ErrorKind::Impossible,
            model::ErrorKind::NotFound => ErrorKind::NotFound,
            _ => ErrorKind::Other,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
