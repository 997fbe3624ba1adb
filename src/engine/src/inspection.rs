//! The report of `dicegrid inspect`, which says what each of a job's layouts holds and whether
//! `pack` would accept it.

use crate::file_system;
use crate::formats::is_windows_device;
use crate::measure::Measurements;
use crate::sources::Sources;
use dicegrid_layout::{Design, DesignKey, Finding, JobFinding, Layouts, Library, serialize_sides};
use dicegrid_model::{Draft, Error, Fault, MaskRules, Rect, Rules};
use serde::{Serialize, Serializer, ser::SerializeStruct};
use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};
use std::{fs, path::Path};

/// The most top cells that are described for a file in which no cell could be chosen.
const TOP_CELLS_DESCRIBED: usize = 20;

/// The report on all layouts of a job.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inspection {
    /// One report for each file, in the order of their labels.
    pub layouts: Vec<LayoutReport>,
    /// The findings about the job as a whole.
    pub findings: Vec<JobFinding>,
    /// The errors that belong to no single file.
    pub errors: Vec<Fault>,
}

/// The report on one layout file.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct LayoutReport {
    pub file: String,
    /// The file's format. It and the unit are `None` if the file cannot be read.
    pub format: Option<String>,
    pub unit_nm: Option<f64>,
    pub top_cells: Vec<String>,
    /// The cells that the job takes from the file.
    pub cells: Vec<String>,
    /// The box around the shapes of those cells, without the layers that are dropped.
    #[serde(rename = "extent_nm", serialize_with = "serialize_sides")]
    pub extent: Option<Rect>,
    /// The layers that those cells draw on, as the file numbers them.
    pub layers: Vec<String>,
    pub findings: Vec<Finding>,
    /// The reasons why `pack` would refuse the file.
    pub errors: Vec<String>,
}

impl Serialize for Inspection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let errors = Vec::from_iter(self.errors.iter().map(Fault::to_string));
        let mut report = serializer.serialize_struct("Inspection", 4)?;
        report.serialize_field("accepted", &self.is_accepted())?;
        report.serialize_field("layouts", &self.layouts)?;
        report.serialize_field("findings", &self.findings)?;
        report.serialize_field("errors", &errors)?;
        report.end()
    }
}

impl Inspection {
    /// Returns the same report with each error and each finding rewritten by `reword`.
    pub fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        let mut messages = Vec::from_iter(self.errors.iter_mut().map(|it| &mut it.message));
        messages.extend(self.findings.iter_mut().map(|it| &mut it.message));
        for layout in &mut self.layouts {
            messages.extend(&mut layout.errors);
            messages.extend(layout.findings.iter_mut().map(|it| &mut it.message));
        }
        for message in messages {
            *message = reword(message);
        }
        self
    }

    /// Builds the report from the measurements, and assigns each fault to the file that it names.
    pub(crate) fn of(draft: &Draft, sources: &Sources, measurements: Measurements) -> Self {
        let Measurements {
            layouts,
            mut faults,
        } = measurements;
        let labels = BTreeSet::from_iter(draft.files().map(|(label, _)| label));
        let report = |label: &String| {
            let name = sources.name_of(label);
            let own = faults.extract_if(.., |fault| fault.place == name);
            LayoutReport {
                file: label.clone(),
                errors: own.map(|fault| fault.message).collect(),
                ..LayoutReport::describing(label, &layouts, &draft.rules)
            }
        };
        Self {
            layouts: labels.into_iter().map(report).collect(),
            findings: JobFinding::all_of(draft),
            errors: faults,
        }
    }

    /// Writes a marker database for each layout, named after its file. Earlier ones are replaced
    /// only once all are written.
    pub(crate) fn save_markers(&self, out: &Path) -> Result<(), Error> {
        let failed = |error| Error::io(out.display(), format!("cannot write the markers: {error}"));
        fs::create_dir_all(out).map_err(failed)?;
        let temporary = tempfile::tempdir_in(out).map_err(failed)?;
        let mut taken = HashSet::new();
        let mut names = Vec::new();
        for layout in &self.layouts {
            let name = markers_name(&layout.file, &mut taken);
            let mut bytes = Vec::new();
            layout.write_markers(&mut bytes).map_err(failed)?;
            fs::write(temporary.path().join(&name), bytes).map_err(failed)?;
            names.push(name);
        }
        for name in names {
            let place = out.join(&name);
            file_system::rename(&temporary.path().join(name), &place).map_err(|error| {
                Error::io(place.display(), format!("cannot replace it: {error}"))
            })?;
        }
        Ok(())
    }

    /// Whether `pack` would take all the layouts.
    pub fn is_accepted(&self) -> bool {
        self.faults().next().is_none()
    }

    /// Lists all errors: those of the job, and then those of each file.
    pub fn faults(&self) -> impl Iterator<Item = Fault> {
        let of_layouts = self.layouts.iter().flat_map(|layout| {
            (layout.errors.iter()).map(|message| Fault::new(&layout.file, message))
        });
        self.errors.iter().cloned().chain(of_layouts)
    }
}

impl LayoutReport {
    /// Describes what the file of this label holds. The caller fills in `file` and `errors`.
    fn describing(label: &str, layouts: &Layouts, rules: &Rules) -> Self {
        let Some(library) = layouts.libraries.get(label) else {
            return Self::default();
        };
        let from_first = layouts.designs.range(DesignKey::new(label, "")..);
        let used = Vec::from_iter(from_first.take_while(|(key, _)| key.file == label));
        let mut report = Self {
            format: Some(library.format.name().into()),
            unit_nm: Some(library.unit.nanometres()),
            top_cells: library.top_cells().into_iter().map(String::from).collect(),
            cells: used.iter().map(|(key, _)| key.cell.clone()).collect(),
            findings: (used
                .iter()
                .flat_map(|(key, _)| layouts.findings_of(key))
                .cloned())
            .collect(),
            ..Self::default()
        };
        if used.is_empty() {
            // No cell could be chosen. Describe the top cells, so that the file's author learns of
            // their findings now and not on the next attempt.
            let designs = top_designs(library, &rules.mask);
            let findings = designs.iter().map(|it| library.examine_alone(it, rules));
            report.findings = findings.flatten().collect();
            report.measure(designs.iter());
        } else {
            report.measure(used.iter().map(|&(_, design)| design));
        }
        report
    }

    /// Sets the extent and the layers to those of all these designs together.
    fn measure<'a>(&mut self, designs: impl Iterator<Item = &'a Design> + Clone) {
        let extents = designs.clone().filter_map(|design| design.shapes);
        self.extent = extents.map(|extent| extent.rect).reduce(Rect::around);
        let layers = BTreeSet::from_iter(designs.flat_map(|design| design.layers.keys()));
        self.layers = layers.iter().map(ToString::to_string).collect();
    }

    /// Writes the findings as a marker database in the file's own coordinates.
    fn write_markers(&self, out: &mut dyn Write) -> io::Result<()> {
        let markers = |finding| dicegrid_markers::markers_of(finding, &self.file, self.extent);
        let markers = Vec::from_iter(self.findings.iter().flat_map(markers));
        let top_cell = self.cells.iter().chain(&self.top_cells).next();
        let top_cell = top_cell.map_or("", String::as_str);
        dicegrid_markers::write(top_cell, &markers, out)
    }
}

fn top_designs(library: &Library, rules: &MaskRules) -> Vec<Design> {
    let tops = library.top_cells().into_iter().take(TOP_CELLS_DESCRIBED);
    let designs = tops.filter_map(|top| library.design_with_faults(Some(top), rules).ok());
    designs.map(|(design, _)| design).collect()
}

/// Makes a safe name for a layout's marker database, and adds it to `taken`. It differs from the
/// names before it in more than case, since some file systems ignore case.
fn markers_name(file: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 100;
    let own = file.rsplit(['/', '\\']).next().unwrap_or(file);
    let plain = own.replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "_");
    let prefix = if is_windows_device(&plain) { "_" } else { "" };
    let plain = format!("{prefix}{}", &plain[..plain.floor_char_boundary(LONGEST)]);
    let numbered = (2..).map(|number| format!("{plain}-{number}"));
    let mut stems = [plain.clone()].into_iter().chain(numbered);
    let stem = stems.find(|stem| taken.insert(stem.to_lowercase()));
    format!("{}.lyrdb", stem.unwrap_or_default())
}
