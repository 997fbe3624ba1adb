//! What went into a mask.

use super::plan::Merge;
use crate::finding::Finding;
use crate::layouts::{DesignKey, Layouts};
use crate::measure::Design;
use dicegrid_model::{Layer, LayerTarget, Layers, Layout, Nm, Point, Replacement, Workpiece};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Serialize)]
pub struct Manifest {
    format: u32,
    #[serde(flatten)]
    mask: MaskFile,
    /// The same mask in other formats.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_masks: Vec<MaskFile>,
    top_cell: String,
    unit_nm: f64,
    annotation_layers: BTreeMap<&'static str, String>,
    /// Those that the layouts' shapes are on in the mask.
    layers: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    layer_map: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    keep_layers: Vec<String>,
    /// For each file, from its layers to the mask's, or to `drop`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    changed_layers: BTreeMap<String, BTreeMap<String, String>>,
    /// On the plate.
    dies: Vec<Placed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<Placed>,
    /// On the wafer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    marks: Vec<Placed>,
    /// For each file, from old names to new ones.
    renamed_cells: BTreeMap<String, BTreeMap<String, String>>,
    /// Cells that are placed but left for the foundry to fill in.
    black_boxes: BTreeSet<String>,
    /// For each file, the cells that the mask has from another, where they draw the same.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    shared_cells: BTreeMap<String, BTreeSet<String>>,
    /// By the library that they come from.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    replaced_cells: BTreeMap<String, Replaced>,
    findings: Vec<Found>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Replaced {
    sha256: String,
    cells: BTreeSet<String>,
}

#[derive(Debug, Serialize)]
struct Found {
    file: String,
    #[serde(flatten)]
    finding: Finding,
}

#[derive(Debug, Serialize)]
pub struct MaskFile {
    #[serde(rename = "mask")]
    pub name: String,
    pub sha256: String,
}

#[derive(Debug, Serialize)]
struct Placed {
    name: String,
    x_nm: Nm,
    y_nm: Nm,
    rotated: bool,
    #[serde(flatten)]
    layout: Option<Provenance>,
}

#[derive(Debug, Serialize)]
struct Provenance {
    file: String,
    sha256: String,
    cell: String,
    cell_in_mask: String,
    origin_nm: [Nm; 2],
    /// The file's own.
    unit_nm: f64,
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
        let placed = |name: &str, corner: Point, rotated: bool, layout: Option<&Layout>| {
            let provenance = |layout: &Layout| {
                let origin = layout.origin(corner, rotated);
                let sha256 = hashes[layout.file.as_str()].clone();
                let file = layout.file.clone();
                let cell = layouts.design(layout).cell.clone();
                Provenance {
                    file,
                    sha256,
                    cell,
                    cell_in_mask: merge.name_of(layout).into(),
                    origin_nm: [origin.x, origin.y],
                    unit_nm: layouts.library(layout).unit.nanometres(),
                }
            };
            Placed {
                name: name.into(),
                x_nm: corner.x,
                y_nm: corner.y,
                rotated,
                layout: layout.map(provenance),
            }
        };
        let dies = workpiece.plate.dies.iter().map(|placement| {
            let die = &workpiece.job.dies[placement.die];
            placed(
                &die.name,
                placement.outline.min,
                placement.turned,
                die.layout.as_ref(),
            )
        });
        let marks = rules.marks.iter().filter(|_| workpiece.is_wafer());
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
            annotation_layers: rules
                .mask
                .layers
                .named()
                .iter()
                .map(|(key, layer)| (*key, Layers::spell_one(*layer)))
                .collect(),
            layers: layers.iter().map(ToString::to_string).collect(),
            layer_map: layer_rules.map.spelt(),
            keep_layers: layer_rules.keep.iter().map(ToString::to_string).collect(),
            changed_layers,
            dies: dies.collect(),
            frame: rules.frame.layout.as_ref().map(|layout| {
                let corner = layout.frame.min + rules.frame.origin();
                placed("frame", corner, false, Some(layout))
            }),
            marks: marks
                .map(|mark| placed("mark", mark.outline().min, false, Some(&mark.layout)))
                .collect(),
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
                let new = new.map_or(LayerTarget::Drop.to_string(), |new| new.to_string());
                let of_file = changes.entry(key.file.clone()).or_default();
                of_file.insert(old.to_string(), new);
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

/// What a stored manifest says about the hashes of its layouts.
#[derive(Deserialize)]
pub struct RecordedHashes {
    dies: Vec<RecordedHash>,
    frame: Option<RecordedHash>,
    #[serde(default)]
    marks: Vec<RecordedHash>,
    #[serde(default)]
    replaced_cells: BTreeMap<String, Replaced>,
}

#[derive(Deserialize)]
struct RecordedHash {
    sha256: Option<String>,
}

impl RecordedHashes {
    /// Gives a fault for each file that went into the mask with another hash than the job states.
    pub fn verify(&self, workpiece: Workpiece) -> Vec<String> {
        let mut recorded = self
            .dies
            .iter()
            .chain(&self.frame)
            .chain(&self.marks)
            .filter_map(|placed| placed.sha256.as_ref());
        let mut pairs = Vec::new();
        for layout in workpiece.layouts() {
            pairs.push((&layout.file, &layout.sha256, recorded.next()));
        }
        // An export may relabel the files and keep the manifest, so a library is known by its hash.
        let rules = &workpiece.job.rules.mask;
        for (file, library) in &self.replaced_cells {
            let covers = |rule: &&Replacement| library.cells.iter().any(|cell| rule.covers(cell));
            let covering = || rules.replacements.iter().filter(covers);
            let allows = |rule: &Replacement| rule.sha256.iter().all(|it| *it == library.sha256);
            if !covering().any(allows) {
                let stated = covering().map(|rule| &rule.sha256).next();
                pairs.push((file, stated.unwrap_or(&None), Some(&library.sha256)));
            }
        }
        let wrong_file = |(file, stated, recorded): (_, &Option<String>, Option<&String>)| {
            let stated = stated.as_ref().filter(|&stated| recorded != Some(stated))?;
            Some(format!(
                "the mask was not made from a {file} with the job's SHA-256 of {stated}"
            ))
        };
        let faults: BTreeSet<String> = pairs.into_iter().filter_map(wrong_file).collect();
        faults.into_iter().collect()
    }
}
