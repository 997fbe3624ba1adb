//! What the library answers. These types are a promise, so they are apart from the model's.

use dicegrid_engine::Outcome;
use dicegrid_model::{self as model, Placement};
use std::fmt;
use std::path::{Path, PathBuf};

/// A verified packing. `result.json` has the rest, such as the layouts' checksums.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packed {
    /// In order of priority.
    pub goals: Vec<Goal>,
    /// At least one.
    pub plates: Vec<Plate>,
    /// Each die that has copies left out, with their number.
    pub unplaced: Vec<(String, u64)>,
    /// Each die that is ordered but on no plate, with its order.
    pub unfilled_orders: Vec<(String, u64)>,
    /// The files written, `result.json` first.
    pub files: Vec<PathBuf>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// A figure that was optimised.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// Such as `area`.
    pub name: String,
    /// Such as `um2`.
    pub unit: String,
    /// Of this packing.
    pub value: f64,
    /// No packing is better than this.
    pub bound: f64,
    /// Whether the value equals the bound.
    pub proven: bool,
}

/// One grid. Its origin is its lower left corner.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate {
    /// From the left.
    pub columns_nm: Vec<i64>,
    /// From the bottom.
    pub rows_nm: Vec<i64>,
    /// Left, bottom, right and top: what the frame adds round the grid.
    pub margin_nm: [i64; 4],
    /// One for each copy.
    pub dies: Vec<PlacedDie>,
    /// Is there if the job has a wafer.
    pub wafer: Option<Wafer>,
}

/// A plate on its wafer. The origin is the wafer's centre.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wafer {
    /// The x and y of each shot's lower left corner. Without stepping there is one.
    pub shots_nm: Vec<(i64, i64)>,
    /// From shot to shot, along x and y.
    pub pitch_nm: (i64, i64),
    /// Each die on the plate, with its good chips on one wafer.
    pub good: Vec<(String, u64)>,
    /// The wafers that fill the orders of those dies.
    pub needed: u64,
}

/// One copy of a die.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlacedDie {
    /// The die's.
    pub name: String,
    /// Of the lower left corner.
    pub x_nm: i64,
    /// Of the lower left corner.
    pub y_nm: i64,
    /// As placed, after turning.
    pub width_nm: i64,
    /// As placed, after turning.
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
        };
        let die = |placement: &Placement| PlacedDie {
            name: job.dies[placement.die].name.clone(),
            x_nm: placement.outline.min.x,
            y_nm: placement.outline.min.y,
            width_nm: placement.outline.size().width,
            height_nm: placement.outline.size().height,
            rotated: placement.turned,
            spare: placement.spare,
        };
        let named = |(die, number): (usize, u64)| (job.dies[die].name.clone(), number);
        let wafer = |plate: &model::Plate, map: &model::ShotMap| Wafer {
            pitch_nm: (map.lattice.pitch.width, map.lattice.pitch.height),
            shots_nm: map.corners().map(|at| (at.x, at.y)).collect(),
            good: map.good.iter().copied().map(named).collect(),
            needed: plate.wafers_needed(),
        };
        let plate = |plate: &model::Plate| Plate {
            columns_nm: plate.lines(model::Axis::X).to_vec(),
            rows_nm: plate.lines(model::Axis::Y).to_vec(),
            margin_nm: plate.margins.0,
            dies: plate.dies.iter().map(die).collect(),
            wafer: plate.shot_map.as_ref().map(|map| wafer(plate, map)),
        };
        Self {
            goals: packing.goals.iter().map(goal).collect(),
            plates: packing.plates.iter().map(plate).collect(),
            unplaced: packing.unplaced(job).into_iter().map(named).collect(),
            unfilled_orders: packing
                .unfilled_orders(job)
                .into_iter()
                .map(named)
                .collect(),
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
