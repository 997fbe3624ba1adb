//! The format `lyrdb`: the findings on a plate, as markers that KLayout shows on its mask.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::writer::Writer;
use dicegrid_layout::{DesignKey, Finding, MergePlan};
use dicegrid_markers::{Marker, markers_of};
use dicegrid_model::{Layout, Point, Result, Workpiece};
use std::{collections::BTreeMap, fs};

pub struct Markers;

impl Format for Markers {
    fn name(&self) -> &'static str {
        "lyrdb"
    }

    fn naming(&self) -> Naming {
        Naming::PerWorkpiece {
            plate: &["lyrdb"],
            wafer: &[],
        }
    }

    fn needs_layouts(&self) -> bool {
        true
    }

    /// The markers need the layouts' labels to look up their findings, and leave the names out by
    /// themselves.
    fn sees_names(&self) -> bool {
        true
    }

    /// Marks each design's findings on its first copy. It writes no file unless some finding has a
    /// place to show.
    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        if workpiece.is_wafer() {
            return Ok(());
        }
        let layouts = writer.layouts;
        let merge = MergePlan::plan(workpiece, layouts, &writer.masks)?;
        let is_anonymous = workpiece.job.rules.handover.is_anonymous;
        let shown = |finding: &Finding| match is_anonymous {
            true => finding.without_names(),
            false => finding.clone(),
        };
        let with_findings = |(key, copy)| {
            let findings = layouts.findings_of(&key).iter().map(shown);
            (copy, Vec::from_iter(findings))
        };
        let copies = Vec::from_iter(first_copies(workpiece).into_iter().map(with_findings));
        let mut markers = Vec::new();
        for &((layout, origin, turned), ref findings) in &copies {
            let file = if is_anonymous {
                "a layout"
            } else {
                &layout.file
            };
            let own = (findings.iter()).flat_map(|it| markers_of(it, file, Some(layout.frame)));
            markers.extend(own.map(|marker| {
                Marker {
                    cell: &merge.plate_cell,
                    rect: marker
                        .rect
                        .map(|rect| rect.turned(turned).moved(origin - workpiece.mask_origin())),
                    ..marker
                }
            }));
        }
        if markers.iter().all(|marker| marker.place.is_none()) {
            return Ok(());
        }
        writer.file(&workpiece.file_name(self.name()), |out| {
            dicegrid_markers::write(&merge.plate_cell, &markers, out)
        })
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(verify_markers).collect()
    }
}

fn verify_markers(file: &WrittenFile) -> Verdict {
    let boxes = dicegrid_markers::read_boxes(&fs::read_to_string(file.path)?)?;
    let is_empty = boxes.is_empty() || file.workpiece.layouts().next().is_none();
    Ok(Vec::from_iter(
        is_empty.then(|| "it marks no layout of the plate".into()),
    ))
}

/// Finds the first copy of each design on the plate. Returns its layout, its origin on the plate,
/// and whether it is turned.
fn first_copies(workpiece: Workpiece<'_>) -> BTreeMap<DesignKey, (&Layout, Point, bool)> {
    let Workpiece { job, plate, .. } = workpiece;
    let dies = plate.dies.iter().filter_map(|placement| {
        let layout = job.dies[placement.die].layout.as_ref()?;
        let origin = layout.origin(placement.outline.min, placement.turned);
        Some((layout, origin, placement.turned))
    });
    let frame = &job.rules.frame;
    let of_frame = frame.layout.iter().map(|it| (it, frame.origin(), false));
    let mut copies = BTreeMap::new();
    for copy in dies.chain(of_frame) {
        copies.entry(DesignKey::of(copy.0)).or_insert(copy);
    }
    copies
}
