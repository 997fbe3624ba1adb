//! The library's report on a job's layouts. These types are public API, so they are kept apart from
//! the engine's.

use dicegrid_engine::{self as engine, Inspection, LayoutReport, Location};
use dicegrid_model::{Fault, Rect};
use std::path::PathBuf;

/// The report on a job's layouts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspected {
    /// Whether packing would take all the layouts.
    pub accepted: bool,
    /// The reports on the layouts, one for each file.
    pub layouts: Vec<InspectedLayout>,
    /// The findings that belong to no single file.
    pub findings: Vec<JobFinding>,
    /// The errors that belong to no single file.
    pub errors: Vec<String>,
    /// The run's warnings, for the user.
    pub warnings: Vec<String>,
}

/// The report on one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InspectedLayout {
    /// The file's path, as the job names it.
    pub file: PathBuf,
    /// The file's format, `GDSII` or `OASIS`, or `None` if it cannot be read.
    pub format: Option<String>,
    /// The file's database unit, or `None` if it cannot be read.
    pub unit_nm: Option<f64>,
    /// The cells that no other cell places.
    pub top_cells: Vec<String>,
    /// The cells that the job takes from the file.
    pub cells: Vec<String>,
    /// The bounding box of those cells' shapes, without dropped layers: left, bottom, right and
    /// top.
    pub extent_nm: Option<[i64; 4]>,
    /// The layers that those cells draw on, as the file numbers them, such as `1/0`.
    pub layers: Vec<String>,
    /// The things that are doubtful, but do not keep the layout off a mask. The most harmful come
    /// first.
    pub findings: Vec<Finding>,
    /// The reasons for which packing would refuse the file.
    pub errors: Vec<String>,
}

/// One kind of doubtful geometry or structure, with all its occurrences under one cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The stable name of the kind, such as `off-grid`.
    pub name: String,
    /// The harm that it can do: `high` if the chips may be wrong, `medium` if a mask shop may refuse
    /// the file, or `low`.
    pub harm: String,
    /// The cell that the job takes, under which the occurrences lie.
    pub top_cell: String,
    /// The number of shapes or cells that the finding is about.
    pub count: u64,
    /// A description for the layout's author.
    pub message: String,
    /// The places of the first few occurrences.
    pub places: Vec<FindingPlace>,
}

/// A finding that is about dies, and lies in no layout's file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobFinding {
    /// The stable name of the kind, such as `missing-layout`.
    pub name: String,
    /// The harm that it can do, as for a [`Finding`].
    pub harm: String,
    /// A description for the operator.
    pub message: String,
    /// The names of all the dies that it is about.
    pub dies: Vec<String>,
}

/// The place of one occurrence of a finding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FindingPlace {
    /// The cell that holds the occurrence.
    pub cell: String,
    /// The shape's layer, or `None` if the finding is about no shape.
    pub layer: Option<String>,
    /// The bounding box in that cell's coordinates: left, bottom, right and top.
    pub box_nm: Option<[i64; 4]>,
    /// The same box in the top cell's coordinates, where the cell is first placed.
    pub box_in_top_nm: Option<[i64; 4]>,
}

impl Inspected {
    /// Converts the engine's report.
    pub(crate) fn of(inspection: Inspection, warnings: Vec<String>) -> Self {
        let place = |place: Location| FindingPlace {
            cell: place.cell,
            layer: place.layer,
            box_nm: place.in_cell.map(Rect::sides),
            box_in_top_nm: place.in_top.map(Rect::sides),
        };
        let finding = |finding: engine::Finding| Finding {
            name: finding.name,
            harm: finding.harm.name().into(),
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
            harm: finding.harm.name().into(),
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
