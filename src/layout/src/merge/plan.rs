//! Plans which cells go into a mask, under which names and in which unit.
//!
//! The files are taken one after another, the foundry's libraries first:
//!
//! 1. Walk down from the file's placed cells, and stop at each that the mask already has from an
//!    earlier file.
//! 2. Let each remaining cell keep its name, unless another cell has a claim to it or the name is
//!    unfit for the mask. Otherwise give it a numbered name.
//!
//! Unless the job fixes it, the mask's unit is the largest that divides 1 nm and every file's unit.

use super::digest::Digest;
use super::names::NameGenerator;
use super::needed::{NeededCells, Version};
use crate::cell_name::{CellName, IgnoringCase};
use crate::format::FileFormat;
use crate::layouts::Layouts;
use crate::measure::Contents;
use crate::unit::Unit;
use dicegrid_model::{
    Error, ErrorKind, Fault, Job, Layout, MaskRules, Result, SHORT_NAME, Workpiece,
    is_legal_in_name,
};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The plan for one mask.
pub struct MergePlan<'a> {
    /// The mask's database unit.
    pub unit: Unit,
    /// What to take from each file, by its label.
    pub files: BTreeMap<&'a str, Selection>,
    /// The name of the cell that dicegrid adds for the plate.
    pub plate_cell: String,
    /// The name of the cell that dicegrid adds for the wafer.
    pub wafer_cell: String,
    /// The name of the cell for labels, dicing marks and fill. The names of the cells in it start with
    /// this one, and no other name does.
    pub added_cell: String,
    /// The reasons why no such mask can be written, if there are any.
    pub conflicts: Vec<Fault>,
}

/// The cells that a mask takes from one file, and their names in the mask.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The cells to copy, by their names in the file.
    pub cells: BTreeSet<CellName>,
    /// The name in the mask of each cell that has another one there, by its name in the file.
    pub renamed: BTreeMap<CellName, CellName>,
    /// The cells that the mask has under a new name because another has theirs, shared ones too.
    pub clashing: BTreeSet<CellName>,
    /// The cells that the mask has from an earlier file. Those under them are not listed.
    pub shared: BTreeSet<CellName>,
}

impl Selection {
    /// Returns what a cell is called in the mask.
    pub fn name_of<'n>(&'n self, cell: &'n str) -> &'n str {
        self.renamed.get(cell).map_or(cell, |name| name)
    }

    /// Records what a cell is called in the mask, if that differs from its own name.
    fn set_name(&mut self, cell: &CellName, name_in_mask: &CellName) {
        if cell != name_in_mask {
            self.renamed.insert(cell.clone(), name_in_mask.clone());
        }
    }
}

impl<'a> MergePlan<'a> {
    /// Plans the mask of a workpiece. Fails if black boxes conflict. One plan serves the masks of
    /// all these formats, so that a cell has the same name in each.
    pub fn plan(
        workpiece: Workpiece,
        layouts: &'a Layouts,
        formats: &[FileFormat],
    ) -> Result<Self> {
        let rules = &workpiece.job.rules.mask;
        let needed = NeededCells::of(workpiece.layouts(), layouts);
        let mut merge = Self::new(&needed, rules, formats, workpiece.number);
        if let Some(name) = &rules.top_cell {
            match workpiece.is_wafer() {
                true => merge.wafer_cell.clone_from(name),
                false => merge.plate_cell.clone_from(name),
            }
        }
        Error::if_any(ErrorKind::Input, std::mem::take(&mut merge.conflicts))?;
        Ok(merge)
    }

    /// Plans a mask as if all of a job's layouts that could be measured shared it. Conflicts are
    /// left in the plan.
    pub fn of_all<S>(job: &Job<S>, layouts: &'a Layouts, formats: &[FileFormat]) -> Self {
        Self::new(
            &NeededCells::of(job.layouts(), layouts),
            &job.rules.mask,
            formats,
            1,
        )
    }

    /// Plans a mask of the needed cells. `number` is the plate's, which goes into the names of
    /// dicegrid's own cells.
    fn new(
        needed: &NeededCells<'a>,
        rules: &MaskRules,
        formats: &[FileFormat],
        number: usize,
    ) -> Self {
        let in_use = || needed.cells.values().flat_map(BTreeMap::keys).copied();
        let top_cell = rules.top_cell.as_deref().map(CellName::from);
        let black_boxes = in_use().filter(|name| rules.is_black_box(name));
        // A table that grows hashes all its names again, so both start with room for all.
        let mut taken = HashSet::with_capacity(needed.count());
        taken.extend(in_use().chain(&top_cell).cloned().map(IgnoringCase));
        let mut owned = HashSet::with_capacity(taken.len());
        owned.extend(black_boxes.chain(&top_cell).cloned().map(IgnoringCase));
        let mut planner = Planner {
            needed,
            rules,
            formats,
            names: NameGenerator::new(taken, rules),
            owned,
            commonest_versions: needed.commonest_versions(),
            clashing: HashSet::new(),
            stored: HashMap::new(),
            files: BTreeMap::new(),
        };
        for file in needed.libraries_first() {
            let selection = planner.select(file);
            planner.files.insert(file, selection);
        }
        planner.note_clashes_in_all_files();
        let units = (needed.cells.keys()).map(|&file| needed.layouts.libraries[file].unit);
        Self {
            unit: Unit::asked_for(rules).unwrap_or(units.fold(Unit::NANOMETRE, Unit::common)),
            files: planner.files,
            plate_cell: planner
                .names
                .preferred_or_numbered(format!("PLATE_{number}")),
            wafer_cell: planner
                .names
                .preferred_or_numbered(format!("WAFER_{number}")),
            added_cell: planner.names.unused_prefix("DICEGRID"),
            conflicts: needed.conflicts(rules, formats),
        }
    }

    /// Returns what a layout's cell is called in the mask.
    pub fn name_of<'n>(&'n self, layout: &'n Layout) -> &'n str {
        let name = layout.cell.as_deref().unwrap_or_default();
        self.files[layout.file.as_str()].name_of(name)
    }
}

/// The state of planning a mask, one file after another.
struct Planner<'a, 'p> {
    needed: &'p NeededCells<'a>,
    rules: &'p MaskRules,
    formats: &'p [FileFormat],
    names: NameGenerator<'p>,
    /// The names that some cell has kept.
    owned: HashSet<IgnoringCase>,
    /// For a name, the version that is to keep it. Any other name goes to the first
    /// cell that asks for it.
    commonest_versions: HashMap<IgnoringCase, Version<'a>>,
    /// The versions that several files may have, and that have lost their names.
    clashing: HashSet<Version<'a>>,
    /// The name in the mask of each cell that a later file may share, by the cell's identity.
    stored: HashMap<(&'a CellName, Option<Digest>), CellName>,
    files: BTreeMap<&'a str, Selection>,
}

impl<'a> Planner<'a, '_> {
    /// Chooses the cells to copy from one file, and their names in the mask.
    fn select(&mut self, file: &'a str) -> Selection {
        let mut selection = Selection::default();
        let cells = self.cells_to_copy(file, &mut selection);
        selection.cells = cells.iter().copied().cloned().collect();
        for name in cells {
            let is_fixed = self.rules.is_black_box(name);
            let needs_new_name = !is_fixed && self.needs_new_name(file, name);
            let version = self.needed.digest(file, name).map(|digest| (name, digest));
            let clashes = !is_fixed && !needs_new_name && !self.claim(name, version);
            if needs_new_name || clashes {
                selection.set_name(name, &self.names.numbered(name));
            }
            if clashes {
                selection.clashing.insert(name.clone());
                self.clashing.extend(version);
            }
            if let Some(identity) = self.identity(file, name) {
                let name_in_mask = selection.renamed.get(name).unwrap_or(name);
                self.stored.insert(identity, name_in_mask.clone());
            }
        }
        selection
    }

    /// Gives a cell its own name, unless another has it or is to have it. Returns whether it did.
    fn claim(&mut self, name: &CellName, version: Option<Version>) -> bool {
        let name = IgnoringCase(name.clone());
        let commonest = self.commonest_versions.get(&name).copied();
        (commonest.is_none() || commonest == version) && self.owned.insert(name)
    }

    /// Lists a renamed cell as clashing in every file that has it, though the mask copies it from
    /// only one of them.
    fn note_clashes_in_all_files(&mut self) {
        if self.clashing.is_empty() {
            return;
        }
        for (file, version) in self.needed.versions() {
            if self.clashing.contains(&version) {
                let selection = self.files.entry(file).or_default();
                selection.clashing.insert(version.0.clone());
            }
        }
    }

    /// Returns the cells of a file that the mask still lacks, in order of name. It walks down from
    /// the top cells, stops at shared and replaced cells, and notes their names in `selection`.
    fn cells_to_copy(&self, file: &'a str, selection: &mut Selection) -> Vec<&'a CellName> {
        let library = &self.needed.layouts.libraries[file];
        let mut open = Vec::from_iter(self.needed.tops[file].iter().copied());
        let mut seen = HashSet::with_capacity(self.needed.cells[file].len());
        let mut lacking = Vec::new();
        while let Some(name) = open.pop() {
            if !seen.insert(name) {
                continue;
            }
            let duplicate =
                (self.identity(file, name)).and_then(|identity| self.stored.get(&identity));
            match (self.needed.cells[file][name], duplicate) {
                (Contents::Missing, _) => {}
                (Contents::Replaced(by), _) => {
                    let name_in_mask = self.files[by.file.as_str()].name_of(&by.cell);
                    selection.set_name(name, &name_in_mask.into());
                }
                (_, Some(duplicate)) => {
                    selection.set_name(name, duplicate);
                    selection.shared.insert(name.clone());
                }
                (_, None) => {
                    lacking.push(name);
                    open.extend(library.children(name));
                }
            }
        }
        lacking.sort_unstable();
        lacking
    }

    /// Returns the key by which equal cells of several files are matched, or `None` if no other
    /// file can have this cell. A black box matches by its name alone, since a mask has it once in
    /// any case.
    fn identity(&self, file: &str, name: &'a CellName) -> Option<(&'a CellName, Option<Digest>)> {
        match self.rules.is_black_box(name) {
            true => Some((name, None)),
            false => Some((name, Some(self.needed.digest(file, name)?))),
        }
    }

    /// Returns whether a name must change though no other cell has it.
    fn needs_new_name(&self, file: &str, name: &CellName) -> bool {
        // A reference from outside its file must repeat a name byte for byte, which only ASCII
        // makes certain.
        let is_placed_from_outside =
            || self.needed.tops[file].contains(name) || self.needed.digest(file, name).is_some();
        let is_plain = || name.len() <= SHORT_NAME && name.chars().all(is_legal_in_name);
        (!name.is_ascii() && is_placed_from_outside())
            || (self.rules.short_names && !is_plain())
            || !self.formats.iter().all(|format| format.takes_name(name))
    }
}
