//! The manifest: the record of what went into a mask. The `check` command compares it with the
//! result and with the mask.

mod against_mask;
mod against_result;

use super::plan::MergePlan;
use crate::cell_name::CellName;
use crate::finding::Finding;
use crate::layouts::{DesignKey, Layouts};
use crate::measure::Design;
use dicegrid_model::{Layer, LayerTarget, Layers, Layout, Nm, Point, Workpiece};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The record of one workpiece's mask: its files, layers and cells, and where each layout lies.
#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// The version of the manifest's format.
    format: u32,
    #[serde(flatten)]
    mask: MaskFile,
    /// The same mask in other formats.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_masks: Vec<MaskFile>,
    top_cell: String,
    unit_nm: f64,
    /// The layers that dicegrid draws on itself, by their keys in the job.
    annotation_layers: BTreeMap<String, String>,
    /// The cell that holds the labels, the dicing marks and the fill, if the job asks for any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub added_cell: Option<String>,
    /// The point of the plate that is the mask's (0, 0), unless that is the plate's own origin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mask_origin_nm: Option<[Nm; 2]>,
    /// The layers that the layouts' shapes are on in the mask.
    layers: Vec<String>,
    /// The layers of each cell that a die, the frame or a mark has in the mask. The manifests of
    /// earlier releases lack this.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    layers_by_cell: BTreeMap<String, Vec<String>>,
    /// The layers that hold NODE elements. An OASIS mask has no such elements, so it may lack these
    /// layers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    node_layers: Vec<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    layer_map: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keep_layers: Vec<String>,
    /// For each file, what its changed layers have become: a layer of the mask, or `drop`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    changed_layers: BTreeMap<String, BTreeMap<String, String>>,
    /// The dies on the plate.
    dies: Vec<Placed>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    frame: Option<Placed>,
    /// The marks on the wafer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    marks: Vec<Placed>,
    /// For each file, the new name of each renamed cell, by its old name.
    renamed_cells: BTreeMap<String, BTreeMap<CellName, CellName>>,
    /// Cells that are placed but left for the foundry to fill in.
    black_boxes: BTreeSet<CellName>,
    /// For each file, the cells that the mask has from another file, where they draw the same.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared_cells: BTreeMap<String, BTreeSet<CellName>>,
    /// The cells that replace others, by the library that they come from.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    replaced_cells: BTreeMap<String, Replaced>,
    /// The cells that the mask has empty, since labels take their places.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    placeholders: BTreeSet<CellName>,
    #[serde(default)]
    findings: Vec<Found>,
}

/// The cells that a mask takes from one foundry library, with the hash of that library's file.
#[derive(Debug, Serialize, Deserialize)]
struct Replaced {
    sha256: String,
    cells: BTreeSet<String>,
}

/// A finding, with the label of the file that it is about.
#[derive(Debug, Serialize, Deserialize)]
struct Found {
    file: String,
    #[serde(flatten)]
    finding: Finding,
}

/// The name and the SHA-256 of a mask's file.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskFile {
    #[serde(rename = "mask")]
    pub name: String,
    pub sha256: String,
}

/// The manifest's entry for a die, the frame or a mark. The position is its lower left corner.
#[derive(Debug, Serialize, Deserialize)]
struct Placed {
    name: String,
    x_nm: Nm,
    y_nm: Nm,
    rotated: bool,
    #[serde(flatten)]
    layout: Option<Provenance>,
}

/// The file and cell that a placed layout comes from, and its name and origin in the mask.
#[derive(Debug, Serialize, Deserialize)]
struct Provenance {
    file: String,
    sha256: String,
    cell: String,
    cell_in_mask: String,
    origin_nm: [Nm; 2],
    /// The file's own database unit. The manifests of the first release lack it.
    unit_nm: Option<f64>,
}

impl Manifest {
    /// Builds the manifest of a workpiece's mask. `hashes` are the layouts' SHA-256 hashes, by
    /// file.
    pub fn of(
        workpiece: Workpiece,
        layouts: &Layouts,
        merge: &MergePlan,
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
        let is_replaced = |cell: &str| {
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
            added_cell: rules
                .mask
                .added_layers()
                .next()
                .map(|_| merge.added_cell.clone()),
            mask_origin_nm: mask_origin(workpiece),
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
            placeholders: designs
                .values()
                .flat_map(|design| design.placeholders())
                .cloned()
                .collect(),
            findings: designs.keys().flat_map(findings_of).collect(),
            replaced_cells,
        }
    }

    /// Returns each layout of the workpiece, with what its cell is called in the mask.
    pub fn cells_in_mask<'a>(
        &'a self,
        workpiece: Workpiece<'a>,
    ) -> impl Iterator<Item = (&'a Layout, &'a str)> {
        let cells = self.provenances().map(|it| it.cell_in_mask.as_str());
        workpiece.layouts().zip(cells)
    }

    /// Returns the SHA-256 that each file had when the mask was made, by the label that the job has
    /// for the file now.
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

    /// Returns the provenance of each placed layout, in the order of [`Workpiece::layouts`].
    fn provenances(&self) -> impl Iterator<Item = &Provenance> {
        let placed = self.dies.iter().chain(&self.frame).chain(&self.marks);
        placed.filter_map(|placed| placed.layout.as_ref())
    }

    /// Returns what a file's cell is called in the mask.
    fn name_in_mask<'a>(&'a self, file: &str, cell: &'a str) -> &'a str {
        let renamed = self.renamed_cells.get(file).and_then(|it| it.get(cell));
        renamed.map_or(cell, |name| name)
    }
}

type Designs<'a> = BTreeMap<&'a DesignKey, &'a Design>;
/// For each file, what each changed layer has become, as the manifest writes it.
type Changes = BTreeMap<String, BTreeMap<String, String>>;

/// Returns the layers that the designs are on in the mask, and how those of each file have changed.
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

/// Returns the library cells that replace cells of these designs, by library.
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

/// Returns, for each cell that dicegrid places, the layers that it has on the mask.
fn layers_by_cell(
    workpiece: Workpiece,
    layouts: &Layouts,
    merge: &MergePlan,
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

/// Returns the layers of the mask that hold NODE elements.
fn node_layers(layouts: &Layouts, merge: &MergePlan) -> BTreeSet<Layer> {
    let libraries = merge.files.keys().map(|&file| &layouts.libraries[file]);
    let mut layers = BTreeSet::new();
    for library in libraries {
        let own = library.node_layers.iter();
        layers.extend(own.filter_map(|&layer| library.layer_changes.apply(layer)));
    }
    layers
}

/// Returns the layers that dicegrid draws on itself, as the manifest writes them.
fn annotation_layers(layers: &Layers) -> BTreeMap<String, String> {
    let spell = |(key, layer): (&str, _)| (key.into(), Layers::spell_one(layer));
    layers.named().map(spell).into()
}

fn mask_origin(workpiece: Workpiece) -> Option<[Nm; 2]> {
    let origin = workpiece.mask_origin();
    (origin != Point::default()).then_some([origin.x, origin.y])
}

/// Returns how a manifest writes what has become of a layer: its new number, or `drop` if it has
/// none.
fn target_to_string(target: Option<Layer>) -> String {
    target.map_or(LayerTarget::Drop.to_string(), |layer| layer.to_string())
}

fn to_strings<T: ToString>(layers: &BTreeSet<T>) -> Vec<String> {
    layers.iter().map(ToString::to_string).collect()
}

/// A die, the frame or a mark, as the result has it.
struct PlacedItem<'a> {
    name: &'a str,
    /// The lower left corner.
    corner: Point,
    is_turned: bool,
    layout: Option<&'a Layout>,
}

impl<'a> PlacedItem<'a> {
    /// Returns the dies on the workpiece's plate.
    fn dies(Workpiece { job, plate, .. }: Workpiece<'a>) -> impl Iterator<Item = Self> {
        plate.dies.iter().map(|placement| Self {
            name: &job.dies[placement.die].name,
            corner: placement.outline.min,
            is_turned: placement.turned,
            layout: job.dies[placement.die].layout.as_ref(),
        })
    }

    /// Returns the reticle's frame, or `None` if it has no layout.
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

    /// Returns the marks. Only a wafer has any.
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

    /// Returns where the layout's (0, 0) lands.
    fn origin_of(&self, layout: &Layout) -> [Nm; 2] {
        let origin = layout.origin(self.corner, self.is_turned);
        [origin.x, origin.y]
    }
}
