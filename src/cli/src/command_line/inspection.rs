//! The text report of `dicegrid inspect`. It says which files need a look, and then has a table of
//! all files, the findings that most files share, and a section for each file.

use dicegrid_engine::{Finding, Inspection, LayoutReport, Tally};
use dicegrid_model::{Harm, counted, escaped, grouped, listed};
use std::collections::BTreeSet;
use std::io::{Result, Write};

/// The most places that are printed for one finding.
const PLACES_SHOWN: usize = 5;
/// The most files whose sections fit on one screen. After more, the first lines are repeated.
const FILES_ON_A_SCREEN: usize = 4;

/// The names of the kinds of finding that are told once for all files.
type RoutineKinds<'a> = BTreeSet<&'a str>;

/// What the operator must do about a file. The most urgent sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Refused,
    NeedsALook(Harm),
    Accepted,
}

impl Verdict {
    fn of(layout: &LayoutReport) -> Self {
        match layout.findings.iter().map(|finding| finding.harm).min() {
            _ if !layout.errors.is_empty() => Self::Refused,
            Some(harm) if harm.needs_a_look() => Self::NeedsALook(harm),
            _ => Self::Accepted,
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Refused => "REFUSED",
            Self::NeedsALook(_) => "needs a look",
            Self::Accepted => "accepted",
        }
    }
}

/// Prints the whole report, with the most urgent files first.
pub fn print(inspection: &Inspection, out: &mut dyn Write) -> Result<()> {
    if inspection.layouts.is_empty() {
        return writeln!(out, "the job has no layouts");
    }
    let mut layouts = Vec::from_iter(&inspection.layouts);
    layouts.sort_by_key(|layout| Verdict::of(layout));
    let findings = inspection.layouts.iter().flat_map(|layout| {
        let findings = layout.findings.iter();
        findings.map(|finding| (layout.file.as_str(), finding))
    });
    let mut tallies = Tally::all_of(findings, layouts.len());
    tallies.retain(|tally| tally.is_routine);
    let routine = RoutineKinds::from_iter(tallies.iter().map(|tally| &*tally.first().name));

    let headline = headline(inspection, &layouts);
    writeln!(out, "{headline}\n")?;
    table(&layouts, &routine, out)?;
    the_job(inspection, out)?;
    for tally in &tallies {
        routine_finding(tally, layouts.len(), out)?;
    }
    for layout in &layouts {
        writeln!(out, "\n{}", escaped(&layout.file))?;
        for (label, text) in details(layout, &routine) {
            writeln!(out, "  {label:<10} {}", escaped(&text))?;
        }
    }
    if layouts.len() > FILES_ON_A_SCREEN {
        writeln!(out, "\n{headline}")?;
    }
    Ok(())
}

/// Names the files that are refused and those that need a look, each group on a line.
fn headline(inspection: &Inspection, layouts: &[&LayoutReport]) -> String {
    let all = counted(layouts.len(), "file");
    let line = |is_meant: fn(Verdict) -> bool, [one, several]: [&str; 2]| {
        let meant = layouts.iter().filter(|it| is_meant(Verdict::of(it)));
        let files = Vec::from_iter(meant.map(|layout| escaped(&layout.file)));
        let verb = if files.len() == 1 { one } else { several };
        let count = grouped(files.len());
        (!files.is_empty()).then(|| format!("{count} of {all} {verb}: {}", listed(files)))
    };
    let refused = line(|it| it == Verdict::Refused, ["is refused", "are refused"]);
    let doubtful = line(
        |it| matches!(it, Verdict::NeedsALook(_)),
        ["needs a look", "need a look"],
    );
    let mut lines = Vec::from_iter(refused.into_iter().chain(doubtful));
    if lines.is_empty() {
        lines.push("No file needs a look.".into());
    }
    if !inspection.findings.is_empty() || !inspection.errors.is_empty() {
        lines.push("The job itself needs a look, as the part below the table says.".into());
    }
    lines.join("\n")
}

/// Prints one example of a finding that most files have.
fn routine_finding(tally: &Tally<&str>, file_count: usize, out: &mut dyn Write) -> Result<()> {
    let (file, finding) = tally.findings[0];
    let (with_it, all) = (grouped(tally.layouts.len()), grouped(file_count));
    let name = escaped(&finding.name);
    writeln!(
        out,
        "\n{with_it} of the {all} files have the finding {name}, which seldom matters"
    )?;
    let example = escaped(&format!("{file}: {}", finding.message));
    writeln!(out, "  {:<10} {example}", "example")?;
    writeln!(
        out,
        "  {:<10} --json and --out show it for each file, and --finding {name}=ignore hides it",
        ""
    )
}

/// Prints the findings and the errors that lie in no one file.
fn the_job(inspection: &Inspection, out: &mut dyn Write) -> Result<()> {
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
fn table(layouts: &[&LayoutReport], routine: &RoutineKinds, out: &mut dyn Write) -> Result<()> {
    let row = |layout: &&LayoutReport| {
        let mut kinds = Vec::from_iter(own_findings(layout, routine).map(|it| (it.harm, &it.name)));
        kinds.sort();
        kinds.dedup();
        let kinds = listed(kinds.iter().map(|(_, name)| escaped(name)));
        let cells = [
            Some(escaped(&layout.file)),
            layout.format.clone(),
            layout.unit_nm.map(|unit| format!("{unit} nm")),
            layout.extent.map(|extent| extent.size().to_string()),
            Some(Verdict::of(layout).words().into()),
            (!kinds.is_empty()).then_some(kinds),
        ];
        cells.map(|cell| cell.unwrap_or("-".into()))
    };
    let titles = ["file", "format", "unit", "size", "verdict", "findings"].map(String::from);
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

/// Lists a layout's findings, without those that are told once for all files.
fn own_findings<'a>(
    layout: &'a LayoutReport,
    routine: &RoutineKinds,
) -> impl Iterator<Item = &'a Finding> {
    let findings = layout.findings.iter();
    findings.filter(|finding| !routine.contains(&*finding.name))
}

/// Returns the lines of one layout's section, each as a label and a text.
fn details(layout: &LayoutReport, routine: &RoutineKinds) -> Vec<(&'static str, String)> {
    let mut lines = Vec::new();
    if let Some((format, unit)) = layout.format.as_ref().zip(layout.unit_nm) {
        lines.push(("format", format!("{format}, with a unit of {unit} nm")));
        lines.push(("top cells", listed(&layout.top_cells)));
    }
    if !layout.cells.is_empty() && layout.cells != layout.top_cells {
        lines.push(("cells used", listed(&layout.cells)));
    }
    if let Some(extent) = layout.extent {
        lines.push(("extent", format!("{}, from {extent}", extent.size())));
    }
    if !layout.layers.is_empty() {
        lines.push(("layers", layout.layers.join(" ")));
    }
    for finding in own_findings(layout, routine) {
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
    let more = finding.count_beyond(PLACES_SHOWN);
    if more > 0 {
        lines.push(format!(
            "- and {} more; --json and --out show up to 50",
            grouped(more)
        ));
    }
    lines
}
