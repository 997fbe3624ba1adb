//! The library's comparison of the ways of dicing. These types are public API, so they are kept apart from the
//! engine's.

use crate::Error;
use dicegrid_engine::Comparison;
use dicegrid_summary::comparison;
use std::path::PathBuf;

/// One job, packed in each way of dicing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// The ways, in the order `grid`, `plans`, `blocks` and `free`.
    pub ways: Vec<Way>,
    /// The SVG file that shows all ways at one scale.
    pub picture: PathBuf,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One way of dicing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Way {
    /// The value of the key `dicing`.
    pub dicing: String,
    /// What this way takes and gives, or why it has no packing.
    pub figures: Result<Figures, Error>,
}

/// What one way of dicing takes and gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figures {
    /// The summed area of the plates with their frames.
    pub area_um2: f64,
    /// The number of plates.
    pub plates: usize,
    /// The copies on all plates.
    pub dies: usize,
    /// The wafers that fill the orders, if the job has a wafer.
    pub wafers: Option<u64>,
    /// How often the machine is set up anew: for each plate or dicing plan, and for each kind of block.
    pub set_ups: usize,
    /// The blocks that are mounted again, over all wafers.
    pub blocks_to_mount: u64,
    /// The saw's time for all wafers and blocks, or `None` if no saw is used.
    pub saw_time_s: Option<f64>,
    /// The most by which a chip's side exceeds its die's side plus the street.
    pub largest_oversize_nm: i64,
    /// The price of masks and wafers in hundredths of the currency, if the job has prices.
    pub cost_cents: Option<u64>,
    /// The objective's cost of the whole packing, if that is a goal.
    pub packing_cost: Option<f64>,
}

impl Compared {
    pub(crate) fn of(comparison: Comparison, picture: PathBuf, warnings: Vec<String>) -> Self {
        let figures = |figures: comparison::Figures| Figures {
            area_um2: figures.area_um2,
            plates: figures.plates,
            dies: figures.dies,
            wafers: figures.wafers,
            set_ups: figures.set_ups,
            blocks_to_mount: figures.blocks_to_mount,
            saw_time_s: figures.saw_seconds,
            largest_oversize_nm: figures.largest_oversize,
            cost_cents: figures.cost.map(|cost| cost.0),
            packing_cost: figures.packing_cost.map(|goal| goal.value),
        };
        let ways = comparison.ways.into_iter().map(|(dicing, outcome)| Way {
            dicing: dicing.name().into(),
            figures: outcome.map(figures).map_err(Error),
        });
        Self {
            ways: ways.collect(),
            picture,
            warnings,
        }
    }
}
