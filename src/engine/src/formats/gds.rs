//! The mask as GDSII, with its manifest.

use super::format::{Format, Verdict, Written};
use super::writer::{Writer, file_name};
use crate::disk::{unwritable, write_json};
use dicegrid_layout::{Manifest, Merge, RecordedHashes, Source};
use dicegrid_model::{Progress, Result, Workpiece, byte_counter};
use std::fs;

const MANIFEST: &str = "manifest.json";

pub struct Mask;

impl Format for Mask {
    fn name(&self) -> &'static str {
        "gds"
    }

    fn extensions(&self, _is_wafer: bool) -> &'static [&'static str] {
        &["gds", MANIFEST]
    }

    fn needs_layouts(&self) -> bool {
        true
    }

    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        if !workpiece.has_mask() {
            return Ok(());
        }
        let Writer {
            layouts,
            date,
            monitor,
            ..
        } = *writer;
        let name = file_name(workpiece, "gds");
        let merge = Merge::plan(workpiece, layouts, monitor)?;
        let sha256 = writer.hashed_file(&name, |out| {
            let mut emit = |bytes: &[u8]| {
                out.write_all(bytes)
                    .map_err(|error| unwritable(&name, error))
            };
            dicegrid_gdsii::write(workpiece, layouts, &merge, date, monitor, &mut emit)
        })?;

        let manifest_name = file_name(workpiece, MANIFEST);
        let renamed: usize = merge.files.values().map(|file| file.renamed.len()).sum();
        if renamed > 0 {
            monitor.warn(format!(
                "{name}: {renamed} cells have new names, so that each layout keeps its own; \
                 {manifest_name} lists them"
            ));
        }
        let manifest = Manifest::of(workpiece, layouts, &merge, name, sha256);
        writer.file(&manifest_name, |out| write_json(&manifest, out))
    }

    fn verify(&self, workpiece: Workpiece, file: Written) -> Verdict {
        if file.extension == MANIFEST {
            let hashes: RecordedHashes = serde_json::from_slice(&fs::read(file.path)?)
                .map_err(|error| format!("it is no manifest: {error}"))?;
            return Ok(hashes.verify(workpiece));
        }
        let mask = Source::file("", file.path);
        let total = mask.size();
        let watch = byte_counter(file.monitor, |done| Progress::Measuring { done, total });
        Ok(dicegrid_gdsii::verify(workpiece, &mask, &watch)?)
    }
}
