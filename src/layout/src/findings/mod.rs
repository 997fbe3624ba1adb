//! Findings: warnings about a layout, which by themselves do not keep it off a mask.
//!
//! Single elements are examined while a file is scanned (see `measure::flaws`). The modules here
//! look at a whole design. A design has at most one finding of each kind, so that the report on a
//! real file stays short.
//!
//! The messages are written for the layout's author. They name no path, so they are the same on
//! any machine. [`Layouts::findings_for_owner`] gives those that can be passed on.

mod elements;
mod examination;
mod extent;
mod file;
mod job;
mod names;
mod owner;
mod replacements;
mod stray;
mod tally;

pub use job::JobFinding;
pub use tally::Tally;

use crate::finding::Finding;
use crate::layouts::{DesignKey, Layouts};
use crate::measure::{Design, Library};
use crate::merge::{MergePlan, Selection};
use dicegrid_model::{FindingLevel, Job, Rules, Size};
use examination::Examination;
use std::collections::{BTreeMap, BTreeSet};

impl Layouts {
    /// Returns the findings of all layouts that could be measured. `merge` is the plan for a mask
    /// of them all.
    pub fn examine<S>(&self, job: &Job<S>, merge: &MergePlan) -> BTreeMap<DesignKey, Vec<Finding>> {
        // Several dies may use one design. It is compared with a size that holds them all.
        let mut die_sizes = BTreeMap::new();
        for layout in job.dies.iter().filter_map(|die| die.layout.as_ref()) {
            let size: &mut Size = die_sizes.entry(DesignKey::of(layout)).or_default();
            *size = size.around(layout.frame.size());
        }
        let keys: BTreeSet<DesignKey> = job.layouts().map(DesignKey::of).collect();
        let keys = Vec::from_iter(keys.iter().filter(|key| self.designs.contains_key(key)));

        let mut findings = BTreeMap::new();
        for of_file in keys.chunk_by(|a, b| a.file == b.file) {
            for &key in of_file {
                let examination = Examination {
                    library: &self.libraries[&key.file],
                    design: &self.designs[key],
                    rules: &job.rules,
                };
                let selection = &merge.files[key.file.as_str()];
                let mut found = examination.design_findings(die_sizes.get(key).copied(), selection);
                // Findings about the file as a whole go with its first design.
                if key == of_file[0] {
                    found.extend(examination.finer_unit());
                    let is_reticle = is_reticle(job, &key.file, examination.library);
                    found.extend(
                        examination
                            .dropped_top_cells(of_file)
                            .filter(|_| !is_reticle),
                    );
                }
                findings.insert(key.clone(), ranked(found, &job.rules));
            }
        }
        findings
    }
}

/// Leaves out the findings that the job ignores, and puts the most harmful first.
fn ranked(mut findings: Vec<Finding>, rules: &Rules) -> Vec<Finding> {
    findings.retain(|finding| rules.mask.level_of(&finding.name) != FindingLevel::Ignore);
    findings.sort_by_key(|finding| finding.harm);
    findings
}

/// Whether a file is a finished reticle, whose top cell only says where its dies lie.
fn is_reticle<S>(job: &Job<S>, file: &str, library: &Library) -> bool {
    let top_cells = library.top_cells();
    let placed = job.dies.iter().filter(|die| !die.at.is_empty());
    let mut of_file = placed
        .flat_map(|die| &die.layout)
        .filter(|it| it.file == file);
    of_file.any(|layout| {
        layout
            .cell
            .as_deref()
            .is_some_and(|cell| !top_cells.contains(&cell))
    })
}

impl Library {
    /// Returns the findings of a design that was refused, and so has no die and shares no mask with
    /// other layouts.
    pub fn examine_alone(&self, design: &Design, rules: &Rules) -> Vec<Finding> {
        let examination = Examination {
            library: self,
            design,
            rules,
        };
        // A size of zero says that the die could not be measured (see `extent.rs`).
        let findings = examination.design_findings(Some(Size::default()), &Selection::default());
        ranked(findings, rules)
    }
}

impl Examination<'_> {
    /// Returns all findings about the design itself. `die` is the size of its die, or `None` for
    /// the reticle's frame or a mark, which have no die.
    fn design_findings(&self, die: Option<Size>, selection: &Selection) -> Vec<Finding> {
        let mut findings = self.element_findings();
        findings.extend(die.into_iter().flat_map(|die| self.extent_findings(die)));
        findings.extend(self.name_findings(selection));
        findings.extend(self.black_box_suffixes());
        findings.extend(self.shifted_replacements());
        findings.extend(self.irregular_records());
        findings
    }
}
