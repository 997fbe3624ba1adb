//! What is doubtful in a layout, though it can go on a mask.
//!
//! Elements are examined as a file is scanned, and the modules here look at a whole design.
//! A design has at most one finding of each kind, so that a real file does not drown in them.
//!
//! The words are for the layout's author. They name no path and no other customer's file, so they
//! can be passed on, and are the same on any machine.

mod elements;
mod extent;
mod file;
mod job;
mod names;
mod replacements;
mod stray;

pub use job::JobFinding;

use crate::finding::{Finding, Location};
use crate::layouts::{DesignKey, Layouts};
use crate::limits;
use crate::measure::cell::Cell;
use crate::measure::geometry::Bounds;
use crate::measure::hull::Owner;
use crate::measure::{Design, Library};
use crate::merge::{Merge, Selection};
use dicegrid_model::{Job, Nm, Point, Rect, Rules, Size, grouped};
use std::collections::{BTreeMap, BTreeSet};

/// Hulls and sketches may round differently, by less than this many database units.
const NOISE: f64 = 0.5;

impl Layouts {
    /// Gives the findings of all layouts that could be measured. `merge` plans a mask of them all.
    pub fn examine<S>(&self, job: &Job<S>, merge: &Merge) -> BTreeMap<DesignKey, Vec<Finding>> {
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
                let subject = Subject {
                    library: &self.libraries[&key.file],
                    design: &self.designs[key],
                    rules: &job.rules,
                };
                let selection = &merge.files[key.file.as_str()];
                let mut found = subject.of_design(die_sizes.get(key).copied(), selection);
                if key == of_file[0] {
                    found.extend(subject.of_unit());
                    found.extend(subject.of_top_cells(of_file));
                }
                findings.insert(key.clone(), found);
            }
        }
        findings
    }
}

impl Library {
    /// The findings of a design that is refused, and so has no die and no neighbours.
    pub fn examine_alone(&self, design: &Design, rules: &Rules) -> Vec<Finding> {
        let subject = Subject {
            library: self,
            design,
            rules,
        };
        subject.of_design(Some(Size::default()), &Selection::default())
    }
}

/// A design that is being examined.
struct Subject<'a> {
    library: &'a Library,
    design: &'a Design,
    rules: &'a Rules,
}

impl Subject<'_> {
    /// A frame or a mark has no die.
    fn of_design(&self, die: Option<Size>, selection: &Selection) -> Vec<Finding> {
        let mut findings = self.of_elements();
        findings.extend(die.into_iter().flat_map(|die| self.of_extent(die)));
        findings.extend(self.of_names(selection));
        findings.extend(self.of_suffixes());
        findings.extend(self.of_placeholders());
        findings.extend(self.of_records());
        findings
    }

    fn top_index(&self) -> usize {
        self.library.by_name[&self.design.cell]
    }

    fn top(&self) -> &Cell {
        &self.library.cells[self.top_index()]
    }

    fn finding(&self, name: &str, count: u64, message: String, places: Vec<Location>) -> Finding {
        Finding {
            name: name.into(),
            top_cell: self.design.cell.clone(),
            count,
            message,
            places,
        }
    }

    /// A finding about some cells, if there are any. `words` get their number and their names.
    fn about_cells<'n>(
        &self,
        name: &str,
        cells: impl Iterator<Item = &'n str>,
        words: impl FnOnce(u64, String) -> String,
    ) -> Option<Finding> {
        const NAMED: usize = 3;
        let cells = Vec::from_iter(cells);
        let named = Vec::from_iter(cells.iter().take(NAMED).map(|cell| format!("`{cell}`")));
        let names = match cells.len() {
            0 => return None,
            1..=NAMED => named.join(", "),
            count => format!("{} and {} more", named.join(", "), grouped(count - NAMED)),
        };
        let location = |&cell: &&str| Location {
            cell: cell.into(),
            ..Location::default()
        };
        let places = cells.iter().take(limits::PLACES).map(location).collect();
        let count = cells.len() as u64;
        Some(self.finding(name, count, words(count, names), places))
    }

    /// The place of a shape whose bounds are in the top cell's coordinates.
    fn location(&self, owner: Owner, bounds: Bounds) -> Location {
        let cell = owner.cell as usize;
        let in_top = Some(self.rect(bounds));
        Location {
            cell: self.library.cells[cell].name.clone(),
            layer: Some(owner.layer.to_string()),
            in_cell: in_top.filter(|_| cell == self.top_index()),
            in_top,
        }
    }

    /// To the nearest nanometre.
    fn rect(&self, Bounds { min, max }: Bounds) -> Rect {
        let length = |at: f64| self.library.unit.length(at).round().clamp(-1e17, 1e17) as Nm;
        let [min, max] = [min, max].map(|[x, y]| Point::new(length(x), length(y)));
        Rect { min, max }
    }
}

/// Such as "1 polygon is" or "2 polygons are".
fn counted(count: u64, one: &str, several: &str) -> String {
    match count {
        1 => format!("1 {one}"),
        _ => format!("{} {several}", grouped(count)),
    }
}
