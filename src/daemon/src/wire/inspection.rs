//! Converts the report on a job's layouts to and from its wire types.

use super::job::{sides_from_wire, sides_to_wire, unless_empty};
use dicegrid_engine::{Finding, Inspection, JobFinding, LayoutReport, Location};
use dicegrid_model::{Fault, Harm, Rect};
use dicegrid_proto::v1;

/// Converts a report and the run's warnings to the answer of `Inspect`.
pub fn to_wire(inspection: Inspection, warnings: Vec<String>) -> v1::InspectResponse {
    let finding = |finding: JobFinding| v1::JobFinding {
        harm: finding.harm.name().into(),
        name: finding.name,
        message: finding.message,
        dies: finding.dies,
    };
    v1::InspectResponse {
        findings: inspection.findings.into_iter().map(finding).collect(),
        layouts: inspection.layouts.into_iter().map(layout_to_wire).collect(),
        errors: inspection.errors.into_iter().map(fault_to_wire).collect(),
        warnings,
    }
}

/// Converts the answer of `Inspect` to a report, without its warnings.
pub fn from_wire(response: v1::InspectResponse) -> Inspection {
    let finding = |finding: v1::JobFinding| JobFinding {
        harm: Harm::of(&finding.name),
        name: finding.name,
        message: finding.message,
        dies: finding.dies,
    };
    Inspection {
        findings: response.findings.into_iter().map(finding).collect(),
        layouts: response.layouts.into_iter().map(layout_from_wire).collect(),
        errors: response.errors.into_iter().map(fault_from_wire).collect(),
    }
}

pub fn fault_to_wire(Fault { place, message }: Fault) -> v1::Fault {
    v1::Fault { place, message }
}

pub fn fault_from_wire(v1::Fault { place, message }: v1::Fault) -> Fault {
    Fault { place, message }
}

fn layout_to_wire(layout: LayoutReport) -> v1::LayoutReport {
    v1::LayoutReport {
        file: layout.file,
        format: layout.format.unwrap_or_default(),
        unit_nm: layout.unit_nm,
        top_cells: layout.top_cells,
        cells: layout.cells,
        extent: layout.extent.map(rect_to_wire),
        layers: layout.layers,
        findings: layout.findings.into_iter().map(finding_to_wire).collect(),
        errors: layout.errors,
    }
}

fn layout_from_wire(layout: v1::LayoutReport) -> LayoutReport {
    LayoutReport {
        file: layout.file,
        format: unless_empty(layout.format),
        unit_nm: layout.unit_nm,
        top_cells: layout.top_cells,
        cells: layout.cells,
        extent: layout.extent.map(rect_from_wire),
        layers: layout.layers,
        findings: layout.findings.into_iter().map(finding_from_wire).collect(),
        errors: layout.errors,
    }
}

fn finding_to_wire(finding: Finding) -> v1::Finding {
    let place = |place: Location| v1::FindingPlace {
        cell: place.cell,
        layer: place.layer.unwrap_or_default(),
        r#box: place.in_cell.map(rect_to_wire),
        box_in_top: place.in_top.map(rect_to_wire),
    };
    v1::Finding {
        harm: finding.harm.name().into(),
        name: finding.name,
        top_cell: finding.top_cell,
        count: finding.count,
        message: finding.message,
        places: finding.places.into_iter().map(place).collect(),
    }
}

fn finding_from_wire(finding: v1::Finding) -> Finding {
    let place = |place: v1::FindingPlace| Location {
        cell: place.cell,
        layer: unless_empty(place.layer),
        in_cell: place.r#box.map(rect_from_wire),
        in_top: place.box_in_top.map(rect_from_wire),
    };
    Finding {
        harm: Harm::of(&finding.name),
        name: finding.name,
        top_cell: finding.top_cell,
        count: finding.count,
        message: finding.message,
        places: finding.places.into_iter().map(place).collect(),
    }
}

fn rect_to_wire(rect: Rect) -> v1::Sides {
    sides_to_wire(rect.sides())
}

fn rect_from_wire(sides: v1::Sides) -> Rect {
    Rect::of_sides(sides_from_wire(sides))
}
