//! The text report of `dicegrid inspect`: a table of all layouts, then a section for each that can
//! be sent to its author.

use dicegrid_engine::{Finding, Inspection, LayoutReport};
use dicegrid_model::{escaped, grouped, listed};
use std::io::{Result, Write};

/// The most places that are printed for one finding.
const PLACES_SHOWN: usize = 5;

/// Prints the whole report. The findings and errors of the job itself come last.
pub fn print(inspection: &Inspection, out: &mut dyn Write) -> Result<()> {
    if inspection.layouts.is_empty() {
        return writeln!(out, "the job has no layouts");
    }
    overview(&inspection.layouts, out)?;
    for layout in &inspection.layouts {
        writeln!(out, "\n{}", escaped(&layout.file))?;
        for (label, text) in details(layout) {
            writeln!(out, "  {label:<10} {}", escaped(&text))?;
        }
    }
    if !inspection.findings.is_empty() || !inspection.errors.is_empty() {
        writeln!(out, "\nthe job")?;
    }
    for finding in &inspection.findings {
        writeln!(out, "  {:<10} {}", "finding", escaped(&finding.to_string()))?;
        // The message names only the first few.
        for die in &finding.dies {
            writeln!(out, "  {:<10} - {}", "", escaped(die))?;
        }
    }
    let mut errors = inspection.errors.iter();
    errors.try_for_each(|fault| writeln!(out, "  {:<10} {fault}", "error"))
}

/// Prints the table, with one row for each layout.
fn overview(layouts: &[LayoutReport], out: &mut dyn Write) -> Result<()> {
    let row = |layout: &LayoutReport| {
        let verdict = if layout.errors.is_empty() {
            "taken"
        } else {
            "REFUSED"
        };
        let cells = [
            Some(escaped(&layout.file)),
            layout.format.clone(),
            layout.unit_nm.map(|unit| format!("{unit} nm")),
            layout.extent.map(|extent| extent.size().to_string()),
            layout
                .format
                .as_ref()
                .map(|_| grouped(layout.findings.len())),
            Some(verdict.into()),
        ];
        cells.map(|cell| cell.unwrap_or("-".into()))
    };
    let titles = ["file", "format", "unit", "size", "findings", "verdict"].map(String::from);
    let rows = Vec::from_iter([titles].into_iter().chain(layouts.iter().map(row)));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths = [0, 1, 2, 3, 4, 5].map(|column| width(column).unwrap_or(0));
    for row in &rows {
        let padded = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:<width$}  "));
        writeln!(out, "{}", String::from_iter(padded).trim_end())?;
    }
    Ok(())
}

/// Returns the lines of one layout's section, each as a label and a text.
fn details(layout: &LayoutReport) -> Vec<(&'static str, String)> {
    let mut lines = Vec::new();
    if let Some((format, unit)) = layout.format.as_ref().zip(layout.unit_nm) {
        lines.push(("format", format!("{format}, with a unit of {unit} nm")));
        lines.push(("top cells", listed(&layout.top_cells)));
    }
    if !layout.cells.is_empty() && layout.cells != layout.top_cells {
        lines.push(("taken", listed(&layout.cells)));
    }
    if let Some(extent) = layout.extent {
        lines.push(("extent", format!("{}, from {extent}", extent.size())));
    }
    if !layout.layers.is_empty() {
        lines.push(("layers", layout.layers.join(" ")));
    }
    for finding in &layout.findings {
        let whose = match layout.cells.len() == 1 || layout.top_cells == [finding.top_cell.as_str()]
        {
            true => String::new(),
            false => format!(" under `{}`", finding.top_cell),
        };
        lines.push((
            "finding",
            format!("{}{whose}: {}", finding.name, finding.message),
        ));
        lines.extend(places(finding).into_iter().map(|place| ("", place)));
    }
    lines.extend(layout.errors.iter().map(|error| ("error", error.clone())));
    lines
}

/// Returns a line for each of the finding's first places, and one more if some are left out.
fn places(finding: &Finding) -> Vec<String> {
    let shown = finding.marked_places().take(PLACES_SHOWN);
    let mut lines = Vec::from_iter(shown.map(|place| format!("- {place}")));
    if finding.marked_places().count() > PLACES_SHOWN {
        lines.push("- and more, which --json and --out show".into());
    }
    lines
}
