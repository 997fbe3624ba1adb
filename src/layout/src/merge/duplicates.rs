//! Finds the cells that several files have under one name and that draw the same, so that a mask
//! needs them only once.
//!
//! 1. Cells are candidates if another file has one of the same name and quick hash. So are all
//!    cells under those.
//! 2. The candidates are read again, to sum the digests of their own elements.
//! 3. Those sums are combined from the bottom up, as in a Merkle tree, into one digest for each
//!    cell.

use super::digest::{Digest, Digester, Digests, KeyedHasher};
use crate::format;
use crate::layouts::Layouts;
use crate::measure::cell::Cell;
use crate::measure::quick_hash::QuickHash;
use crate::measure::{Contents, Library};
use crate::reader::Event;
use crate::source::OnProgress;
use dicegrid_model::{MaskRules, Result};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};

impl Layouts {
    /// Computes the digests by which a merge shares cells. It reads those cells again whose quick
    /// hashes do not tell them apart.
    pub fn compare_cells(&mut self, rules: &MaskRules, watch: OnProgress) -> Result<()> {
        let hasher = KeyedHasher::random();
        let digests = |(file, cells): (&str, BTreeSet<usize>)| {
            let comparison = Comparison::read(&self.libraries[file], &cells, rules, hasher, watch)?;
            Ok((file.to_owned(), comparison.digests(&cells)))
        };
        let candidates = Vec::from_iter(self.candidates(rules));
        let candidates = candidates.into_par_iter().with_max_len(1);
        self.digests = candidates.map(digests).collect::<Result<_>>()?;
        Ok(())
    }

    /// Returns the indices of the cells that need a digest, by file.
    fn candidates(&self, rules: &MaskRules) -> BTreeMap<&str, BTreeSet<usize>> {
        // Sorting brings the cells of one name and quick hash together.
        let mut cells = Vec::new();
        for (key, design) in &self.designs {
            let library = &self.libraries[&key.file];
            for name in design.cells.keys() {
                let index = library.by_name[name];
                let cell = &library.cells[index];
                // The names of the cells in a black box do not count, but are in its quick hash.
                let quick_hash = match rules.is_black_box(name) {
                    true => QuickHash::default(),
                    false => cell.quick_hash,
                };
                if matches!(
                    cell.contents,
                    Contents::Drawn | Contents::Empty | Contents::Placeholder
                ) {
                    cells.push(((quick_hash, name), (&key.file, index)));
                }
            }
        }
        cells.sort_unstable();
        cells.dedup();
        let alike = cells.chunk_by(|a, b| a.0 == b.0);
        let in_several_files = alike.filter(|files| files.len() > 1).flatten();
        let mut open = Vec::from_iter(in_several_files.map(|&(_, place)| place));
        let mut candidates: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
        while let Some((file, index)) = open.pop() {
            if candidates.entry(file).or_default().insert(index) {
                let children = &self.libraries[file].cells[index].children;
                open.extend(children.iter().map(|child| (file, child.cell)));
            }
        }
        candidates
    }
}

/// The digests of a cell's own elements.
#[derive(Default)]
struct OwnDigests {
    /// The sum of the digests of its shapes and labels.
    shapes: Digest,
    /// The sum of the digests of its placements, by the index of the cell that is placed.
    placements: BTreeMap<usize, Digest>,
}

/// The digests of a cell with all cells under it.
#[derive(Clone, Copy)]
struct TreeDigests {
    /// The digest of only what is drawn, which is all that the foundry sees of a black box.
    drawing: Digest,
    /// The digest that also covers the cells' names and properties, so that no customer's names are
    /// lost.
    named: Digest,
}

/// The state of computing the digests of one file's cells.
struct Comparison<'a> {
    library: &'a Library,
    rules: &'a MaskRules,
    hasher: KeyedHasher,
    own: HashMap<usize, OwnDigests>,
    trees: HashMap<usize, TreeDigests>,
}

impl<'a> Comparison<'a> {
    /// Reads the given cells, and sums the digests of their own elements. It stops after the last
    /// of them, so it is copying that will notice if the file has changed.
    fn read(
        library: &'a Library,
        cells: &BTreeSet<usize>,
        rules: &'a MaskRules,
        hasher: KeyedHasher,
        watch: OnProgress,
    ) -> Result<Self> {
        let mut unread = cells.clone();
        unread.retain(|&index| library.cells[index].contents == Contents::Drawn);
        let mut own: HashMap<usize, OwnDigests> = HashMap::new();
        let mut digester = Digester::new(hasher, library.unit);
        let mut reader = format::open(&library.source, watch)?;
        while !unread.is_empty()
            && let Event::Cell(name) = reader.event()?
        {
            let index = library.by_name.get(name).copied();
            let Some(index) = index.filter(|index| unread.remove(index)) else {
                reader.skip_cell(index.map(|index| &library.cells[index].report))?;
                continue;
            };
            let own = own.entry(index).or_default();
            while let Event::Element(element) = reader.event()? {
                if element.is_placement() {
                    let placed = library.by_name.get(element.name.as_str()).copied();
                    let sum = own.placements.entry(placed.unwrap_or(index)).or_default();
                    *sum += digester.of(element, element.layer);
                } else if let Some(layer) = library.layer_changes.layer_of(element) {
                    own.shapes += digester.of(element, layer);
                }
            }
        }
        Ok(Self {
            library,
            rules,
            hasher,
            own,
            trees: HashMap::new(),
        })
    }

    /// Returns the digest by which each of these cells is compared.
    fn digests(mut self, cells: &BTreeSet<usize>) -> Digests {
        let digest = |&index: &usize| {
            let name = self.library.cells[index].name.clone();
            let tree = self.tree(index);
            match self.rules.is_black_box(&name) {
                true => (name, tree.drawing),
                false => (name, tree.named),
            }
        };
        cells.iter().map(digest).collect()
    }

    /// Returns the digests of a cell with all cells under it, computing them on the first call.
    fn tree(&mut self, index: usize) -> TreeDigests {
        if let Some(&tree) = self.trees.get(&index) {
            return tree;
        }
        let cells = &self.library.cells;
        let own = self.own.remove(&index).unwrap_or_default();
        let properties = self.hasher.of_properties(&cells[index].report.properties);
        let mut tree = TreeDigests {
            drawing: own.shapes,
            named: own.shapes + properties,
        };
        for (child, placements) in own.placements {
            let name = &cells[child].name;
            let inner = self.tree(child);
            if self.is_known_by_name(&cells[child]) {
                let placed = self.hasher.digest((placements, name));
                tree.drawing += placed;
                tree.named += placed;
            } else {
                tree.drawing += self.hasher.digest((placements, inner.drawing));
                tree.named += self.hasher.digest((placements, name, inner.named));
            }
        }
        self.trees.insert(index, tree);
        tree
    }

    /// Returns whether a placed cell counts by its name alone. Such a cell is one and the same in
    /// all files, or is filled in by its name.
    fn is_known_by_name(&self, cell: &Cell) -> bool {
        cell.contents != Contents::Drawn || self.rules.is_black_box(&cell.name)
    }
}
