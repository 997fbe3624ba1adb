//! What went into a mask. `check` holds a manifest against the result and against the mask.

mod against_mask;
mod against_result;

use super::plan::Merge;
use crate::finding::Finding;
use crate::layouts::{DesignKey, Layouts};
use crate::measure::Design;
use dicegrid_model::{Layer, LayerTarget, Layers, Layout, Nm, Point, Workpiece};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    #[serde(flatten)]
    mask: MaskFile,
    /// The same mask in other formats.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_masks: Vec<MaskFile>,
    top_cell: String,
    unit_nm: f64,
    annotation_layers: BTreeMap<String, String>,
    /// Those that the layouts' shapes are on in the mask.
    layers: Vec<String>,
    /// The same for each cell that a die, the frame or a mark has in the mask. The manifests of
    /// earlier releases lack it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    layers_by_cell: BTreeMap<String, Vec<String>>,
    /// Those that hold NODE elements. An OASIS mask has none of those, so it may lack the layers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    node_layers: Vec<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    layer_map: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keep_layers: Vec<String>,
    /// For each file, from its layers to the mask's, or to `drop`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    changed_layers: BTreeMap<String, BTreeMap<String, String>>,
    /// On the plate.
    dies: Vec<Placed>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    frame: Option<Placed>,
    /// On the wafer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    marks: Vec<Placed>,
    /// For each file, from old names to new ones.
    renamed_cells: BTreeMap<String, BTreeMap<String, String>>,
    /// Cells that are placed but left for the foundry to fill in.
    black_boxes: BTreeSet<String>,
    /// For each file, the cells that the mask has from another, where they draw the same.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared_cells: BTreeMap<String, BTreeSet<String>>,
    /// By the library that they come from.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    replaced_cells: BTreeMap<String, Replaced>,
    #[serde(default)]
    findings: Vec<Found>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Replaced {
    sha256: String,
    cells: BTreeSet<String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Found {
    file: String,
    #[serde(flatten)]
    finding: Finding,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskFile {
    #[serde(rename = "mask")]
    pub name: String,
    pub sha256: String,
}

#[derive(Debug, Serialize, Deserialize)]
struct Placed {
    name: String,
    x_nm: Nm,
    y_nm: Nm,
    rotated: bool,
    #[serde(flatten)]
    layout: Option<Provenance>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Provenance {
    file: String,
    sha256: String,
    cell: String,
    cell_in_mask: String,
    origin_nm: [Nm; 2],
    /// The file's own. The manifests of the first release lack it.
    unit_nm: Option<f64>,
}

impl Manifest {
    /// `hashes` are those of the layouts, by file.
    pub fn of(
        workpiece: Workpiece,
        layouts: &Layouts,
        merge: &Merge,
        mask: MaskFile,
        other_masks: Vec<MaskFile>,
        hashes: &BTreeMap<&str, String>,
    ) -> Self {
        let rules = &workpiece.job.rules;
        let placed = |item: PlacedItem| {
            let provenance = |layout: &Layout| Provenance {
                file: layout.file.clone(),
                sha256: hashes[layout.file.as_str()].clone(),
                cell: layouts.design(layout).cell.clone(),
                cell_in_mask: merge.name_of(layout).into(),
                origin_nm: item.origin_of(layout),
                unit_nm: Some(layouts.library(layout).unit.nanometres()),
            };
            Placed {
                name: item.name.into(),
                x_nm: item.corner.x,
                y_nm: item.corner.y,
                rotated: item.is_turned,
                layout: item.layout.map(provenance),
            }
        };
        let designs = layouts.designs_for(workpiece.layouts());
        let (layers, changed_layers) = layers_of(&designs, layouts);
        let layer_rules = &rules.mask.layer_rules;
        let shared = merge.files.iter().filter(|file| !file.1.shared.is_empty());
        let findings_of = |key: &&DesignKey| {
            let found = |finding: &Finding| Found {
                file: key.file.clone(),
                finding: finding.clone(),
            };
            Vec::from_iter(layouts.findings_of(key).iter().map(found))
        };
        let replaced_cells = replaced_in(&designs, hashes);
        let is_replaced = |cell: &String| {
            let mut libraries = replaced_cells.values();
            libraries.any(|library| library.cells.contains(cell))
        };
        let renamed = merge.files.iter().filter(|file| !file.1.renamed.is_empty());
        Self {
            format: 1,
            mask,
            other_masks,
            top_cell: if workpiece.is_wafer() {
                merge.wafer_cell.clone()
            } else {
                merge.plate_cell.clone()
            },
            unit_nm: merge.unit.nanometres(),
            annotation_layers: annotation_layers(&rules.mask.layers),
            layers: to_strings(&layers),
            layers_by_cell: layers_by_cell(workpiece, layouts, merge),
            node_layers: to_strings(&node_layers(layouts, merge)),
            layer_map: layer_rules.map.spelt(),
            keep_layers: to_strings(&layer_rules.keep),
            changed_layers,
            dies: PlacedItem::dies(workpiece).map(placed).collect(),
            frame: PlacedItem::frame(workpiece).map(placed),
            marks: PlacedItem::marks(workpiece).map(placed).collect(),
            renamed_cells: renamed
                .map(|(&file, selection)| (file.into(), selection.renamed.clone()))
                .collect(),
            black_boxes: designs
                .values()
                .flat_map(|design| design.cells.keys())
                .filter(|cell| rules.mask.is_black_box(cell) && !is_replaced(cell))
                .cloned()
                .collect(),
            shared_cells: shared
                .map(|(&file, selection)| (file.into(), selection.shared.clone()))
                .collect(),
            findings: designs.keys().flat_map(findings_of).collect(),
            replaced_cells,
        }
    }

    /// Each layout of the workpiece, with what its cell is called in the mask.
    pub fn cells_in_mask<'a>(
        &'a self,
        workpiece: Workpiece<'a>,
    ) -> impl Iterator<Item = (&'a Layout, &'a str)> {
        let cells = self.provenances().map(|it| it.cell_in_mask.as_str());
        workpiece.layouts().zip(cells)
    }

    /// The label that the job has for each file in the mask, with the file's SHA-256 at that time.
    pub fn hashes<'a>(&'a self, workpiece: Workpiece<'a>) -> BTreeMap<&'a str, &'a str> {
        let mut hashes = BTreeMap::new();
        for (layout, recorded) in workpiece.layouts().zip(self.provenances()) {
            hashes.insert(layout.file.as_str(), recorded.sha256.as_str());
        }
        for (file, library) in &self.replaced_cells {
            // The job may know the library by another label by now.
            let rules = &workpiece.job.rules.mask.replacements;
            let labelled = rules.iter().find(|rule| rule.file == *file);
            let covering = || (rules.iter()).find(|it| library.cells.iter().all(|c| it.covers(c)));
            if let Some(rule) = labelled.or_else(covering) {
                hashes.insert(&rule.file, &library.sha256);
            }
        }
        hashes
    }

    /// In the order of [`Workpiece::layouts`].
    fn provenances(&self) -> impl Iterator<Item = &Provenance> {
        let placed = self.dies.iter().chain(&self.frame).chain(&self.marks);
        placed.filter_map(|placed| placed.layout.as_ref())
    }

    /// What a file's cell is called in the mask.
    fn name_in_mask<'a>(&'a self, file: &str, cell: &'a str) -> &'a str {
        let renamed = self.renamed_cells.get(file).and_then(|it| it.get(cell));
        renamed.map_or(cell, String::as_str)
    }
}

type Designs<'a> = BTreeMap<&'a DesignKey, &'a Design>;
type Changes = BTreeMap<String, BTreeMap<String, String>>;

/// The layers that the designs are on in the mask, and how those of each file have changed.
fn layers_of(designs: &Designs, layouts: &Layouts) -> (BTreeSet<Layer>, Changes) {
    let mut layers = BTreeSet::new();
    let mut changes = Changes::new();
    for (key, design) in designs {
        for &old in design.layers.keys() {
            let new = layouts.libraries[&key.file].layer_changes.apply(old);
            layers.extend(new);
            if new != Some(old) {
                let of_file = changes.entry(key.file.clone()).or_default();
                of_file.insert(old.to_string(), target_to_string(new));
            }
        }
    }
    (layers, changes)
}

fn replaced_in(designs: &Designs, hashes: &BTreeMap<&str, String>) -> BTreeMap<String, Replaced> {
    let mut libraries = BTreeMap::new();
    for (cell, file) in designs.values().flat_map(|design| design.replaced()) {
        let library = libraries.entry(file.clone()).or_insert_with(|| Replaced {
            sha256: hashes[file.as_str()].clone(),
            cells: BTreeSet::new(),
        });
        library.cells.insert(cell.clone());
    }
    libraries
}

/// For each cell that dicegrid places, the layers that it has on the mask.
fn layers_by_cell(
    workpiece: Workpiece,
    layouts: &Layouts,
    merge: &Merge,
) -> BTreeMap<String, Vec<String>> {
    let mut by_cell = BTreeMap::new();
    for layout in workpiece.layouts() {
        let cell = merge.name_of(layout);
        if !by_cell.contains_key(cell) {
            let (layers, _) = layers_of(&layouts.designs_for([layout].into_iter()), layouts);
            by_cell.insert(cell.to_owned(), to_strings(&layers));
        }
    }
    by_cell
}

/// The layers of the mask that hold NODE elements.
fn node_layers(layouts: &Layouts, merge: &Merge) -> BTreeSet<Layer> {
    let libraries = merge.files.keys().map(|&file| &layouts.libraries[file]);
    let mut layers = BTreeSet::new();
    for library in libraries {
        let own = library.node_layers.iter();
        layers.extend(own.filter_map(|&layer| library.layer_changes.apply(layer)));
    }
    layers
}

fn annotation_layers(layers: &Layers) -> BTreeMap<String, String> {
    let spell = |(key, layer): (&str, _)| (key.into(), Layers::spell_one(layer));
    layers.named().map(spell).into()
}

/// How a manifest writes what has become of a layer: its new number, or `drop` if it has none.
fn target_to_string(target: Option<Layer>) -> String {
    target.map_or(LayerTarget::Drop.to_string(), |layer| layer.to_string())
}

fn to_strings<T: ToString>(layers: &BTreeSet<T>) -> Vec<String> {
    layers.iter().map(ToString::to_string).collect()
}

/// A die, the frame or a mark, as the result has it.
struct PlacedItem<'a> {
    name: &'a str,
    corner: Point,
    is_turned: bool,
    layout: Option<&'a Layout>,
}

impl<'a> PlacedItem<'a> {
    fn dies(Workpiece { job, plate, .. }: Workpiece<'a>) -> impl Iterator<Item = Self> {
        plate.dies.iter().map(|placement| Self {
            name: &job.dies[placement.die].name,
            corner: placement.outline.min,
            is_turned: placement.turned,
            layout: job.dies[placement.die].layout.as_ref(),
        })
    }

    fn frame(workpiece: Workpiece<'a>) -> Option<Self> {
        let frame = &workpiece.job.rules.frame;
        let layout = frame.layout.as_ref()?;
        Some(Self {
            name: "frame",
            corner: layout.frame.min + frame.origin(),
            is_turned: false,
            layout: Some(layout),
        })
    }

    /// Only a wafer has any.
    fn marks(workpiece: Workpiece<'a>) -> impl Iterator<Item = Self> {
        let marks = workpiece.job.rules.marks.iter();
        let on_wafer = marks.filter(move |_| workpiece.is_wafer());
        on_wafer.map(|mark| Self {
            name: "mark",
            corner: mark.outline().min,
            is_turned: false,
            layout: Some(&mark.layout),
        })
    }

    fn origin_of(&self, layout: &Layout) -> [Nm; 2] {
        let origin = layout.origin(self.corner, self.is_turned);
        [origin.x, origin.y]
    }
}
