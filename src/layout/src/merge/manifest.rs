//! What went into a mask.

use super::plan::Merge;
use crate::measure::Layouts;
use dicegrid_model::{Layout, Nm, Point, Workpiece};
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
    /// The layers of all the layouts.
    layers: Vec<String>,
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
        let designs: BTreeMap<_, _> = workpiece
            .layouts()
            .map(|layout| ((&layout.file, &layout.cell), layouts.design(layout)))
            .collect();
        let layers: BTreeSet<_> = designs
            .values()
            .flat_map(|design| design.layers.keys())
            .collect();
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
                .map(|(key, layer)| (*key, layer.to_string()))
                .collect(),
            layers: layers.iter().map(ToString::to_string).collect(),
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
                .filter(|cell| rules.mask.is_black_box(cell))
                .cloned()
                .collect(),
        }
    }
}

/// What a stored manifest says about the hashes of its layouts.
#[derive(Deserialize)]
pub struct RecordedHashes {
    dies: Vec<RecordedHash>,
    frame: Option<RecordedHash>,
    #[serde(default)]
    marks: Vec<RecordedHash>,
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
        let wrong_file = |layout: &Layout| {
            let recorded = recorded.next();
            let stated = layout
                .sha256
                .as_ref()
                .filter(|&stated| recorded != Some(stated))?;
            Some(format!(
                "the mask was not made from a {} with the job's SHA-256 of {stated}",
                layout.file
            ))
        };
        workpiece
            .layouts()
            .filter_map(wrong_file)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }
}
