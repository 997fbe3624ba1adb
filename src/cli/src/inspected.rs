//! What the library answers about layouts. These types are a promise, so they are apart from the
//! engine's.

use dicegrid_engine::{self as engine, Inspection, LayoutReport, Location};
use dicegrid_model::{Fault, Rect};
use std::path::PathBuf;

/// The report on a job's layouts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspected {
    /// Whether packing would take all the layouts.
    pub accepted: bool,
    /// One for each file.
    pub layouts: Vec<InspectedLayout>,
    /// What is doubtful, and lies in no one file.
    pub findings: Vec<JobFinding>,
    /// Those that lie in no one file.
    pub errors: Vec<String>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// The report on one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectedLayout {
    /// As the job names it.
    pub file: PathBuf,
    /// `GDSII` or `OASIS`, if it can be read.
    pub format: Option<String>,
    /// Its database unit, if it can be read.
    pub unit_nm: Option<f64>,
    /// The cells that no other places.
    pub top_cells: Vec<String>,
    /// The cells that the job takes from it.
    pub cells: Vec<String>,
    /// Left, bottom, right and top of those cells' shapes, without dropped layers.
    pub extent_nm: Option<[i64; 4]>,
    /// Those that the cells draw on, as the file numbers them, such as `1/0`.
    pub layers: Vec<String>,
    /// What is doubtful, but can go on a mask.
    pub findings: Vec<Finding>,
    /// Why packing would refuse it.
    pub errors: Vec<String>,
}

/// All that is doubtful in one way under one cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// It is stable, such as `off-grid`.
    pub name: String,
    /// The cell that the job takes.
    pub top_cell: String,
    /// How many shapes or cells it is about.
    pub count: u64,
    /// In words for the layout's author.
    pub message: String,
    /// The first few.
    pub places: Vec<FindingPlace>,
}

/// A finding that is about dies, and lies in no layout's file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobFinding {
    /// It is stable, such as `missing-layout`.
    pub name: String,
    /// In words for the operator.
    pub message: String,
    /// The names of all the dies that it is about.
    pub dies: Vec<String>,
}

/// Where a finding lies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FindingPlace {
    /// The cell that holds it.
    pub cell: String,
    /// Is there if it is about a shape.
    pub layer: Option<String>,
    /// Left, bottom, right and top, in that cell's coordinates.
    pub box_nm: Option<[i64; 4]>,
    /// The same in the top cell's, where the cell is first placed.
    pub box_in_top_nm: Option<[i64; 4]>,
}

impl Inspected {
    pub(crate) fn of(inspection: Inspection, warnings: Vec<String>) -> Self {
        let place = |place: Location| FindingPlace {
            cell: place.cell,
            layer: place.layer,
            box_nm: place.in_cell.map(Rect::sides),
            box_in_top_nm: place.in_top.map(Rect::sides),
        };
        let finding = |finding: engine::Finding| Finding {
            name: finding.name,
            top_cell: finding.top_cell,
            count: finding.count,
            message: finding.message,
            places: finding.places.into_iter().map(place).collect(),
        };
        let layout = |layout: LayoutReport| InspectedLayout {
            file: layout.file.into(),
            format: layout.format,
            unit_nm: layout.unit_nm,
            top_cells: layout.top_cells,
            cells: layout.cells,
            extent_nm: layout.extent.map(Rect::sides),
            layers: layout.layers,
            findings: layout.findings.into_iter().map(finding).collect(),
            errors: layout.errors,
        };
        let of_job = |finding: engine::JobFinding| JobFinding {
            name: finding.name,
            message: finding.message,
            dies: finding.dies,
        };
        Self {
            accepted: inspection.is_accepted(),
            findings: inspection.findings.into_iter().map(of_job).collect(),
            errors: inspection.errors.iter().map(Fault::to_string).collect(),
            layouts: inspection.layouts.into_iter().map(layout).collect(),
            warnings,
        }
    }
}
