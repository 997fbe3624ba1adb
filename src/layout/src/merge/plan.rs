//! Which cells go into a mask, under which names and in which unit.

use super::names::{Names, SHORT_NAME};
use crate::format::FileFormat;
use crate::measure::{Contents, Layouts};
use crate::unit::Unit;
use dicegrid_model::{Error, Layout, MaskRules, Monitor, Result, Workpiece, listed};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

pub struct Merge<'a> {
    pub unit: Unit,
    pub files: BTreeMap<&'a str, Selection>,
    pub plate_cell: String,
    pub wafer_cell: String,
}

/// What to take from one file.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub cells: BTreeSet<String>,
    /// From old names to new ones.
    pub renamed: BTreeMap<String, String>,
}

impl Selection {
    /// What a cell is called in the mask.
    pub fn name_of<'n>(&'n self, cell: &'n str) -> &'n str {
        self.renamed.get(cell).map_or(cell, String::as_str)
    }
}

impl<'a> Merge<'a> {
    /// One plan serves the masks of all these formats, so that a cell has one name in them.
    pub fn plan(
        workpiece: Workpiece<'a>,
        layouts: &'a Layouts,
        formats: &[FileFormat],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let needs = Needs::of(workpiece, layouts);
        let rules = &workpiece.job.rules.mask;
        let in_use = needs.cells.values().flat_map(BTreeMap::keys).copied();
        let mut planner = Planner {
            needs: &needs,
            layouts,
            rules,
            formats,
            names: Names::new(in_use, rules),
            owners: HashMap::new(),
            defined_black_boxes: HashSet::new(),
        };
        let mut files = BTreeMap::new();
        let mut unit = Unit::NANOMETRE;
        for &file in needs.cells.keys() {
            files.insert(file, planner.select(file, monitor)?);
            unit = unit.common(layouts.libraries[file].unit);
        }
        Ok(Self {
            unit,
            files,
            plate_cell: planner.names.like(format!("PLATE_{}", workpiece.number)),
            wafer_cell: planner.names.like(format!("WAFER_{}", workpiece.number)),
        })
    }

    /// What a layout's cell is called in the mask.
    pub fn name_of<'n>(&'n self, layout: &'n Layout) -> &'n str {
        let name = layout.cell.as_deref().unwrap_or_default();
        self.files[layout.file.as_str()].name_of(name)
    }
}

/// What a mask needs from the customers' files.
#[derive(Default)]
struct Needs<'a> {
    /// The file and the name of each cell that dicegrid itself places.
    tops: BTreeSet<(&'a str, &'a str)>,
    /// Those and all cells under them, by file and name.
    cells: BTreeMap<&'a str, BTreeMap<&'a str, &'a Contents>>,
}

impl<'a> Needs<'a> {
    fn of(workpiece: Workpiece<'a>, layouts: &'a Layouts) -> Self {
        let mut needs = Self::default();
        for layout in workpiece.layouts() {
            let top = layout.cell.as_deref().unwrap_or_default();
            if !needs.tops.insert((&layout.file, top)) {
                continue;
            }
            let of_file = needs.cells.entry(&layout.file).or_default();
            for (name, contents) in &layouts.design(layout).cells {
                of_file.insert(name, contents);
            }
        }
        needs
    }
}

struct Planner<'a> {
    needs: &'a Needs<'a>,
    layouts: &'a Layouts,
    rules: &'a MaskRules,
    formats: &'a [FileFormat],
    names: Names<'a>,
    /// For each name, the first file that uses it. That file keeps it.
    owners: HashMap<&'a str, &'a str>,
    defined_black_boxes: HashSet<&'a str>,
}

impl<'a> Planner<'a> {
    fn select(&mut self, file: &'a str, monitor: &dyn Monitor) -> Result<Selection> {
        let mut selection = Selection::default();
        let mut renamed_empty_cells = Vec::new();
        for (&name, &contents) in &self.needs.cells[file] {
            let owner = *self.owners.entry(name).or_insert(file);
            if self.rules.is_black_box(name) {
                self.expect_writable(name, file)?;
                self.expect_alike(name, owner, file)?;
                if *contents == Contents::Missing || !self.defined_black_boxes.insert(name) {
                    continue;
                }
            } else if owner != file || self.is_unfit(file, name) {
                let new_name = self.names.after(name);
                selection.renamed.insert(name.into(), new_name);
                if *contents == Contents::Empty {
                    renamed_empty_cells.push(format!("`{name}`"));
                }
            }
            selection.cells.insert(name.into());
        }
        if !renamed_empty_cells.is_empty() {
            monitor.warn(format!(
                "{}: empty cells are renamed: {}; if the foundry fills them in by name, list them \
                 with --black-box",
                self.layouts.libraries[file].source.name,
                listed(renamed_empty_cells)
            ));
        }
        Ok(selection)
    }

    /// Whether a name must change though no other file has it.
    fn is_unfit(&self, file: &'a str, name: &'a str) -> bool {
        // Our reference to a top cell must repeat its name byte for byte, which only ASCII makes
        // certain.
        let is_unwritable = !name.is_ascii() && self.needs.tops.contains(&(file, name));
        let is_too_long = self.rules.short_names && name.len() > SHORT_NAME;
        is_unwritable || is_too_long || self.format_refusing(name).is_some()
    }

    fn format_refusing(&self, name: &str) -> Option<FileFormat> {
        self.formats
            .iter()
            .copied()
            .find(|format| !format.takes_name(name))
    }

    fn expect_writable(&self, black_box: &str, file: &str) -> Result<()> {
        let Some(format) = self.format_refusing(black_box) else {
            return Ok(());
        };
        let message = format!(
            "the black box `{black_box}` cannot be renamed, but a name in {} is printable ASCII \
             without spaces",
            format.name()
        );
        Err(self.layouts.libraries[file].source.error(message))
    }

    /// A black box keeps its name, so all files that use it must mean the same shapes by it.
    fn expect_alike(&self, name: &str, owner: &str, file: &str) -> Result<()> {
        let contents = [owner, file].map(|file| self.needs.cells[file][name]);
        let is_drawn = |contents: &&Contents| matches!(contents, Contents::Drawn(_));
        if owner == file || !contents.iter().any(is_drawn) {
            return Ok(());
        }
        let first = &self.layouts.libraries[owner];
        let second = &self.layouts.libraries[file];
        // Any other child would be renamed in one of the files, and so make the two differ.
        let has_only_black_boxes = first
            .children(name)
            .all(|child| self.rules.is_black_box(child));
        if contents[0] == contents[1] && first.unit == second.unit && has_only_black_boxes {
            return Ok(());
        }
        let message = format!(
            "the black box `{name}` cannot be renamed, but {} draws it differently, in another \
             format, or with cells that are no black boxes",
            first.source.name
        );
        Err(Error::input(&second.source.name, message))
    }
}
