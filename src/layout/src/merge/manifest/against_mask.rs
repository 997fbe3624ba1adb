//! Checks a mask against what its manifest says of it.

use super::Manifest;
use crate::cell_name::CellName;
use crate::format::FileFormat;
use crate::measure::{Contents, Design, Library};
use dicegrid_model::{MaskRules, listed};
use std::collections::BTreeSet;

impl Manifest {
    /// Returns a message for each point on which the mask contradicts the manifest. `top` is the
    /// design of the mask's top cell.
    pub fn faults_of_mask(&self, mask: &Library, top: &Design, rules: &MaskRules) -> Vec<String> {
        let mut faults = Vec::new();
        if top.cell != self.top_cell {
            faults.push(format!(
                "its top cell is `{}`, but the manifest says `{}`",
                top.cell, self.top_cell
            ));
        }
        let unit = mask.unit.nanometres();
        if (unit - self.unit_nm).abs() > 1e-9 * unit {
            let stated = self.unit_nm;
            faults.push(format!(
                "its unit is {unit} nm, but the manifest says {stated} nm"
            ));
        }
        faults.extend(self.faults_in_layers(mask, rules));
        faults.extend(self.faults_in_cells(top, rules));
        faults
    }

    /// Compares the layers of each placed layout, and then of all together, with the manifest's.
    fn faults_in_layers(&self, mask: &Library, rules: &MaskRules) -> Vec<String> {
        let mut faults = Vec::new();
        let mut of_all = BTreeSet::new();
        for cell in BTreeSet::from_iter(self.provenances().map(|it| &it.cell_in_mask)) {
            // A cell that the mask lacks is reported where it should be placed.
            let Ok((design, _)) = mask.design_with_faults(Some(cell), rules) else {
                continue;
            };
            let found = BTreeSet::from_iter(design.layers.keys().map(ToString::to_string));
            if !self.layers_by_cell.is_empty() {
                let stated = self.layers_by_cell.get(cell).map_or(&[][..], Vec::as_slice);
                let whose = format!("the cell `{cell}`");
                faults.extend(self.compare_layers(&whose, &found, stated, mask.format));
            }
            of_all.extend(found);
        }
        if faults.is_empty() {
            faults.extend(self.compare_layers("it", &of_all, &self.layers, mask.format));
        }
        faults
    }

    /// Returns messages about the layers that are only `stated` or only `found`. `whose` is the
    /// subject of those messages.
    fn compare_layers(
        &self,
        whose: &str,
        found: &BTreeSet<String>,
        stated: &[String],
        format: FileFormat,
    ) -> Vec<String> {
        // A manifest of an earlier release does not tell which layers hold NODE elements.
        let may_be_of_nodes =
            |layer: &String| self.layers_by_cell.is_empty() || self.node_layers.contains(layer);
        let may_lack = |layer: &String| format == FileFormat::Oasis && may_be_of_nodes(layer);
        let stated = BTreeSet::from_iter(stated.iter().cloned());
        let lost = listed(stated.difference(found).filter(|layer| !may_lack(layer)));
        let added = listed(found.difference(&stated));
        let mut faults = Vec::new();
        if !lost.is_empty() {
            faults.push(format!(
                "{whose} lacks layers that the manifest lists: {lost}"
            ));
        }
        if !added.is_empty() {
            faults.push(format!(
                "{whose} has layers that the manifest does not list: {added}"
            ));
        }
        faults
    }

    /// Checks that the mask has every cell that the manifest names, and just its black boxes.
    fn faults_in_cells(&self, top: &Design, rules: &MaskRules) -> Vec<String> {
        let mut replaced = BTreeSet::new();
        for (file, library) in &self.replaced_cells {
            replaced.extend(
                library
                    .cells
                    .iter()
                    .map(|cell| self.name_in_mask(file, cell)),
            );
        }
        let mut stated = replaced.clone();
        for (file, cells) in &self.shared_cells {
            stated.extend(cells.iter().map(|cell| self.name_in_mask(file, cell)));
        }
        let new_names = self.renamed_cells.values().flat_map(|names| names.values());
        let new_names = BTreeSet::from_iter(new_names.map(|name| &**name));
        stated.extend(&new_names);
        stated.extend(self.black_boxes.iter().map(|name| &**name));
        let lacking = stated.iter().copied();
        let lacking = lacking.filter(|&cell| !top.cells.contains_key(cell));

        // A pattern such as `*` also matches dicegrid's own cells, which are always drawn.
        let is_black_box = |&(cell, contents): &(&CellName, &Contents)| {
            *contents != Contents::Drawn
                && rules.is_black_box(cell)
                && !replaced.contains(&**cell)
                && !new_names.contains(&**cell)
        };
        let black_boxes = top.cells.iter().filter(is_black_box).map(|it| it.0);
        let unlisted = black_boxes.filter(|&cell| !self.black_boxes.contains(cell));
        let unasked = (self.black_boxes.iter()).filter(|cell| !rules.is_black_box(cell));
        let quoted = |cell: &str| format!("`{cell}`");
        let faults = [
            (
                "it lacks cells that the manifest names",
                listed(lacking.map(quoted)),
            ),
            (
                "the manifest's `black_boxes` are not those of the job and the mask",
                listed(unlisted.chain(unasked).map(|cell| quoted(cell))),
            ),
        ];
        let found = faults.into_iter().filter(|(_, cells)| !cells.is_empty());
        found
            .map(|(what, cells)| format!("{what}: {cells}"))
            .collect()
    }
}
