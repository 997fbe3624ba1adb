//! Collects the cells that a mask needs from the customers' files, and checks that their black
//! boxes agree.

use super::difference::Difference;
use super::digest::Digest;
use crate::cell_name::{CellName, IgnoringCase};
use crate::format::FileFormat;
use crate::layouts::Layouts;
use crate::measure::Contents;
use dicegrid_model::{Error, Fault, Layout, MaskRules, drop_advice};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A version of a cell: its name, with the digest of what it draws. Cells of one version are alike.
pub type Version<'a> = (&'a CellName, Digest);

/// The cells that one mask needs, by file.
pub struct NeededCells<'a> {
    pub layouts: &'a Layouts,
    /// For each file, the cells that are placed from outside it.
    pub tops: BTreeMap<&'a str, BTreeSet<&'a CellName>>,
    /// For each file, those cells and all cells under them, by name.
    pub cells: BTreeMap<&'a str, BTreeMap<&'a CellName, &'a Contents>>,
    /// The labels of the files whose cells replace others.
    foundry_files: BTreeSet<&'a str>,
}

impl<'a> NeededCells<'a> {
    /// Collects the cells of the `placed` layouts, and of the library cells that replace theirs.
    pub fn of<'l>(placed: impl Iterator<Item = &'l Layout>, layouts: &'a Layouts) -> Self {
        let mut needed = Self {
            layouts,
            tops: BTreeMap::new(),
            cells: BTreeMap::new(),
            foundry_files: BTreeSet::new(),
        };
        for (key, design) in layouts.designs_for(placed) {
            let top = design.cells.get_key_value(key.cell.as_str());
            let tops = needed.tops.entry(&key.file).or_default();
            tops.extend(top.map(|(name, _)| name));
            let of_file = needed.cells.entry(&key.file).or_default();
            for (name, contents) in &design.cells {
                of_file.insert(name, contents);
            }
            (needed.foundry_files).extend(design.replaced().map(|(_, file)| file.as_str()));
        }
        needed
    }

    /// Returns the labels of all files. The foundry's libraries come first, so that their cells
    /// keep their names.
    pub fn libraries_first(&self) -> impl Iterator<Item = &'a str> {
        let others = self
            .cells
            .keys()
            .filter(|&file| !self.foundry_files.contains(file));
        self.foundry_files.iter().chain(others).copied()
    }

    /// Returns a cell's digest, or `None` if it was not compared, since no other file can have the
    /// same cell.
    pub fn digest(&self, file: &str, cell: &str) -> Option<Digest> {
        self.layouts.digests.get(file)?.get(cell).copied()
    }

    /// Returns each needed cell that another file may have too, with its file, in the order of the
    /// merge.
    pub fn versions(&self) -> impl Iterator<Item = (&'a str, Version<'a>)> {
        let compared = |file| Some((file, self.layouts.digests.get(file)?));
        let files = self.libraries_first().filter_map(compared);
        files.flat_map(move |(file, digests)| {
            let version = move |&name: &&'a CellName| Some((file, (name, *digests.get(name)?)));
            self.cells[file].keys().filter_map(version)
        })
    }

    /// Returns the number of cells in all files.
    pub fn count(&self) -> usize {
        self.cells.values().map(BTreeMap::len).sum()
    }

    /// Returns for each name, in any case, the version that most files share, if any is shared.
    /// In a tie the first wins. The names in the foundry's libraries are left out, since those
    /// cells always keep them.
    pub fn commonest_versions(&self) -> HashMap<IgnoringCase, Version<'a>> {
        // A version's rank is the number of its files, and then how early the first one comes.
        let mut ranks: HashMap<Version, (usize, Reverse<usize>)> = HashMap::new();
        for (position, (_, version)) in self.versions().enumerate() {
            let (files, _) = ranks.entry(version).or_insert((0, Reverse(position)));
            *files += 1;
        }
        ranks.retain(|_, &mut (files, _)| files > 1);
        let mut commonest = HashMap::with_capacity(ranks.len());
        for (&version, rank) in &ranks {
            let name = IgnoringCase(version.0.clone());
            let best = commonest.entry(name).or_insert(version);
            if *best != version && *rank > ranks[best] {
                *best = version;
            }
        }
        for &name in self
            .foundry_files
            .iter()
            .flat_map(|file| self.cells[file].keys())
        {
            commonest.remove(&IgnoringCase(name.clone()));
        }
        commonest
    }

    /// Returns a fault for each black box that would have to be renamed. A black box keeps its
    /// name, so every format must accept that name, and all files must mean the same shapes by it.
    pub fn conflicts(&self, rules: &MaskRules, formats: &[FileFormat]) -> Vec<Fault> {
        let name_of = |file: &str| &self.layouts.libraries[file].source.name;
        let mut owners = HashMap::new();
        let mut faults = Vec::new();
        for file in self.libraries_first() {
            let cells = self.cells[file].iter();
            let own = cells.filter(|(_, contents)| !matches!(contents, Contents::Replaced(_)));
            for (&name, _) in own.filter(|(name, _)| rules.is_black_box(name)) {
                let owner = *owners.entry(name).or_insert(file);
                let cause = match formats.iter().find(|format| !format.takes_name(name)) {
                    Some(format) => {
                        let format = format.name();
                        format!(
                            "a name in {format} is printable ASCII without spaces; leave the {format} \
                             mask out with --formats"
                        )
                    }
                    None if owner == file || self.are_alike(name, [owner, file]) => continue,
                    None => self.disagreement(name, [owner, file], rules, faults.len()),
                };
                let message = format!("the black box `{name}` must keep its name, but {cause}");
                faults.push(Fault::new(name_of(file), message));
            }
        }
        faults
    }

    /// Words how a `file` draws a black box otherwise than its `owner`, and the ways out. Finding the
    /// difference reads both files, so that is done only for the faults that an error prints.
    fn disagreement(
        &self,
        black_box: &CellName,
        [owner, file]: [&str; 2],
        rules: &MaskRules,
        earlier_faults: usize,
    ) -> String {
        let libraries = [owner, file].map(|it| &self.layouts.libraries[it]);
        let is_shown = earlier_faults < Error::FAULTS_SHOWN;
        let difference = is_shown.then(|| Difference::between(libraries, black_box, rules));
        let difference = difference.flatten();
        let owner = &libraries[0].source.name;
        let mut words = format!("{owner} draws it differently");
        if let Some(difference) = &difference {
            words += &format!(": {}", difference.description);
        }
        words += &format!(
            ". To use one version in all layouts, give the job `replace_cells` with `cells: {black_box}` \
             and the right file as `gds`"
        );
        if let Some(layers) = difference.and_then(|it| it.layers_of_texts) {
            words += &format!(
                ". If the mask needs nothing on those texts' layers, {}",
                drop_advice(&layers)
            );
        }
        words
    }

    /// Returns whether two files both leave a black box undrawn, or both draw the same in it.
    fn are_alike(&self, black_box: &CellName, files: [&str; 2]) -> bool {
        let is_drawn = files.map(|file| *self.cells[file][black_box] == Contents::Drawn);
        let [first, second] = files.map(|file| self.digest(file, black_box));
        is_drawn == [false; 2] || (is_drawn == [true; 2] && first.is_some() && first == second)
    }
}
