//! The report on a job's layouts.

use crate::measure::Survey;
use crate::sources::Sources;
use dicegrid_layout::{Design, DesignKey, Finding, JobFinding, Layouts, Library, serialize_sides};
use dicegrid_model::{Draft, Error, Fault, MaskRules, Rect, Rules};
use serde::{Serialize, Serializer, ser::SerializeStruct};
use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};
use std::{fs, path::Path};

/// Of a file whose cell could not be chosen, so many top cells are described.
const TOP_CELLS_DESCRIBED: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inspection {
    /// In order of their files' labels.
    pub layouts: Vec<LayoutReport>,
    /// What is doubtful, and lies in no one file.
    pub findings: Vec<JobFinding>,
    /// Those that lie in no one file.
    pub errors: Vec<Fault>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct LayoutReport {
    pub file: String,
    /// It and the unit are there if the file can be read.
    pub format: Option<String>,
    pub unit_nm: Option<f64>,
    pub top_cells: Vec<String>,
    /// Those that the job takes from it.
    pub cells: Vec<String>,
    /// Without dropped layers.
    #[serde(rename = "extent_nm", serialize_with = "serialize_sides")]
    pub extent: Option<Rect>,
    /// As the file numbers them.
    pub layers: Vec<String>,
    pub findings: Vec<Finding>,
    /// Why `pack` would refuse it.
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
    pub(crate) fn of(draft: &Draft, sources: &Sources, survey: Survey) -> Self {
        let Survey {
            layouts,
            mut faults,
        } = survey;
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
        let aside = tempfile::tempdir_in(out).map_err(failed)?;
        let mut taken = HashSet::new();
        let mut names = Vec::new();
        for layout in &self.layouts {
            let name = markers_name(&layout.file, &mut taken);
            let mut bytes = Vec::new();
            layout.write_markers(&mut bytes).map_err(failed)?;
            fs::write(aside.path().join(&name), bytes).map_err(failed)?;
            names.push(name);
        }
        let move_in = |name: &String| fs::rename(aside.path().join(name), out.join(name));
        names.iter().try_for_each(move_in).map_err(failed)
    }

    /// Whether `pack` would take all the layouts.
    pub fn is_accepted(&self) -> bool {
        self.faults().next().is_none()
    }

    pub fn faults(&self) -> impl Iterator<Item = Fault> {
        let of_layouts = self.layouts.iter().flat_map(|layout| {
            (layout.errors.iter()).map(|message| Fault::new(&layout.file, message))
        });
        self.errors.iter().cloned().chain(of_layouts)
    }
}

impl LayoutReport {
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
            // Its author should hear of the rest at once, and not after the next attempt.
            let designs = top_designs(library, &rules.mask);
            let findings = designs.iter().map(|it| library.examine_alone(it, rules));
            report.findings = findings.flatten().collect();
            report.measure(designs.iter());
        } else {
            report.measure(used.iter().map(|&(_, design)| design));
        }
        report
    }

    fn measure<'a>(&mut self, designs: impl Iterator<Item = &'a Design> + Clone) {
        let extents = designs.clone().filter_map(|design| design.shapes);
        self.extent = extents.map(|extent| extent.rect).reduce(Rect::around);
        let layers = BTreeSet::from_iter(designs.flat_map(|design| design.layers.keys()));
        self.layers = layers.iter().map(ToString::to_string).collect();
    }

    /// Its findings, as a marker database for the file itself.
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

/// A plain name that differs from those `taken` in more than case.
fn markers_name(file: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 100;
    let own = file.rsplit(['/', '\\']).next().unwrap_or(file);
    let plain = own.replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "_");
    let plain = &plain[..plain.floor_char_boundary(LONGEST)];
    let numbered = (2..).map(|number| format!("{plain}-{number}"));
    let mut stems = [plain.to_owned()].into_iter().chain(numbered);
    let stem = stems.find(|stem| taken.insert(stem.to_lowercase()));
    format!("{}.lyrdb", stem.unwrap_or_default())
}
