//! `masks.csv`, the table of the job's `masks` for the mask shop. It is written with the formats `gds`
//! and `oas`, once all their files are. Each extent is measured in the file as it was written.

use super::format::{Verdict, WrittenFile};
use super::naming::MASK_ORDER;
use super::writer::Writer;
use crate::outcome::StoredFile;
use dicegrid_layout::{FileFormat, Source};
use dicegrid_model::{Fault, Job, LayerMask, Monitor, Packing, Result, Workpiece};
use dicegrid_tables::{OrderedMask, mask_order};
use rayon::prelude::*;
use std::{collections::BTreeSet, fs::File, path::Path};

/// Returns the name of a workpiece's file with all layers, or with `only` those of one mask.
pub fn file_name(workpiece: Workpiece, only: Option<&LayerMask>, format: FileFormat) -> String {
    match only {
        None => workpiece.file_name(format.extension()),
        Some(mask) => workpiece.file_name(&format!("{}.{}", mask.name, format.extension())),
    }
}

/// Returns a job's mask as a source to read, within the limits of all its layouts together.
pub fn source(job: &Job, path: &Path) -> Source {
    let labels = BTreeSet::from_iter(job.files().map(|(label, _)| label));
    Source::file("", path).merged_from(labels.len())
}

/// Writes the table, if the run has written any file for the job's `masks`.
pub fn write_mask_order(job: &Job, packing: &Packing, writer: &mut Writer) -> Result<()> {
    let rows = rows(job, packing, &writer.files, writer.folder, writer.monitor)?;
    if rows.is_empty() {
        return Ok(());
    }
    for empty in rows.iter().filter(|row| row.extent.is_none()) {
        writer
            .monitor
            .warn(Fault::new(&empty.file, "this mask has no shape").to_string());
    }
    writer.file(MASK_ORDER, |out| mask_order(rows).write(out))
}

pub fn verify(file: &WrittenFile, folder: &Path) -> Verdict {
    let Workpiece { job, packing, .. } = file.workpiece;
    let rows = rows(job, packing, file.files, folder, file.monitor);
    let rows = rows.map_err(|error| format!("a mask that it lists cannot be read: {error}"))?;
    Ok(Vec::from_iter(
        mask_order(rows).verify(File::open(file.path)?),
    ))
}

/// Describes each of the `files` in a folder that is for one of the job's masks.
fn rows<'a>(
    job: &'a Job,
    packing: &'a Packing,
    files: &[StoredFile],
    folder: &Path,
    monitor: &dyn Monitor,
) -> Result<Vec<OrderedMask<'a>>> {
    let mut rows = Vec::new();
    for workpiece in Workpiece::all(job, packing) {
        for mask in &job.rules.mask.layer_masks {
            let names = [FileFormat::Gdsii, FileFormat::Oasis]
                .map(|format| file_name(workpiece, Some(mask), format));
            let written = files.iter().filter(|file| names.contains(&file.name));
            rows.extend(written.map(|file| OrderedMask {
                mask,
                workpiece,
                file: file.name.clone(),
                sha256: file.sha256.clone(),
                extent: None,
            }));
        }
    }
    rows.par_iter_mut().try_for_each(|row| {
        let file = source(job, &folder.join(&row.file));
        row.extent =
            dicegrid_mask::extent_of(&file, &job.rules.mask, &|_| monitor.check_running())?;
        Ok(())
    })?;
    Ok(rows)
}
