//! The formats `gds` and `oas`: the mask as GDSII or as OASIS.
//!
//! The masks of one workpiece share one merge plan, and one manifest that records what went into
//! them. Each of the job's `masks` gets a further file, with only its layers.

use super::format::{Format, Verdict, WrittenFile};
use super::mask_order;
use super::naming::{MANIFEST, MASK_ORDER, Naming};
use super::writer::Writer;
use crate::disk::{is_same, unwritable, write_json};
use crate::outcome::StoredFile;
use dicegrid_layout::{CellName, Contents, FileFormat, Manifest, MaskFile, MergePlan};
use dicegrid_model::{Fault, Progress, Result, Workpiece, byte_counter, listed};
use std::collections::{BTreeMap, BTreeSet};
use std::{fs, path::Path};

pub struct Mask(pub FileFormat);

impl Format for Mask {
    fn name(&self) -> &'static str {
        self.0.extension()
    }

    fn naming(&self) -> Naming {
        Naming::Masks(self.name())
    }

    fn is_usual(&self) -> bool {
        self.0 == FileFormat::Gdsii
    }

    fn mask(&self) -> Option<FileFormat> {
        Some(self.0)
    }

    /// Writes the masks in all the formats that the run asks for, and then their manifest. Only the
    /// first of those formats does so, and the other writes nothing.
    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let formats = writer.masks.clone();
        if !workpiece.has_mask() || formats.first() != Some(&self.0) {
            return Ok(());
        }
        let Writer {
            layouts,
            additions,
            date,
            monitor,
            ..
        } = *writer;
        let merge = MergePlan::plan(workpiece, layouts, &formats)?;
        let mask = dicegrid_mask::Mask {
            workpiece,
            layouts,
            merge: &merge,
            additions: &additions[workpiece.number - 1],
            only: None,
            date,
            monitor,
        };
        // Hash the layouts for the manifest on other threads while the masks are written.
        let hash = |file| {
            Ok((
                file,
                layouts.libraries[file].sha256(&|_| monitor.check_running())?,
            ))
        };
        let mut hashes = Ok(BTreeMap::new());
        let masks: Result<Vec<_>> = rayon::in_place_scope(|scope| {
            scope.spawn(|_| hashes = merge.files.keys().copied().map(hash).collect());
            let write = |&format| write_as(format, &mask, writer);
            formats.iter().map(write).collect()
        });
        let mut others = masks?;
        let first = others.remove(0);

        for only in workpiece.job.rules.mask.layer_masks.iter().map(Some) {
            for &format in &formats {
                write_as(format, &dicegrid_mask::Mask { only, ..mask }, writer)?;
            }
        }

        let manifest_name = workpiece.file_name(MANIFEST);
        warn_of_new_names(&mask, &first.name, &manifest_name);
        let manifest = Manifest::of(workpiece, layouts, &merge, first, others, &hashes?);
        writer.file(&manifest_name, |out| write_json(&manifest, out))
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        files.iter().map(|file| verify_file(self.0, file)).collect()
    }
}

/// Verifies a mask in this format, a manifest, or the table of masks.
fn verify_file(format: FileFormat, file: &WrittenFile) -> Verdict {
    let workpiece = file.workpiece;
    let folder = file.path.parent().unwrap_or(Path::new(""));
    if file.name == MASK_ORDER {
        return mask_order::verify(file, folder);
    }
    let manifest = read_manifest(folder, workpiece);
    if file.extension == MANIFEST {
        let is_same_file = |label: &str, other: &str| {
            label == other || is_same(&folder.join(label), &folder.join(other))
        };
        let masks = masks_among(file.files, workpiece);
        return Ok(manifest?.faults(workpiece, &masks, &is_same_file));
    }
    let mask = mask_order::source(workpiece.job, file.path);
    let total = mask.size();
    let watch = byte_counter(file.monitor, |done| Progress::Measuring { done, total });
    if let Some((name, extension)) = file.extension.split_once('.') {
        let rules = &workpiece.job.rules.mask;
        let only = rules.layer_masks.iter().find(|mask| mask.name == name);
        let only = only.ok_or("the job has no such mask")?;
        let whole = mask_order::source(workpiece.job, &folder.join(workpiece.file_name(extension)));
        return Ok(dicegrid_mask::verify_layer_file(
            only, &mask, &whole, rules, &watch,
        )?);
    }
    // An unreadable manifest is reported when that file itself is verified.
    let manifest = manifest.ok();
    let mut faults = dicegrid_mask::verify(workpiece, &mask, format, manifest.as_ref(), &watch)?;
    let layer_masks = &workpiece.job.rules.mask.layer_masks;
    let of_layers = layer_masks
        .iter()
        .map(|only| mask_order::file_name(workpiece, Some(only), format));
    let order = layer_masks.first().map(|_| MASK_ORDER.into());
    for name in of_layers
        .chain(order)
        .chain([workpiece.file_name(MANIFEST)])
    {
        if file.files.iter().all(|listed| listed.name != name) {
            faults.push(format!("result.json lists no {name} for it"));
        }
    }
    Ok(faults)
}

/// Reads the manifest of a workpiece's masks. An error is a message without the file's name.
pub fn read_manifest(folder: &Path, workpiece: Workpiece) -> std::result::Result<Manifest, String> {
    let bytes = fs::read(folder.join(workpiece.file_name(MANIFEST)));
    let bytes = bytes.map_err(|error| format!("cannot read the file: {error}"))?;
    serde_json::from_slice(&bytes).map_err(|error| format!("it is no manifest: {error}"))
}

/// Picks the masks of a workpiece from the files that a result lists.
pub fn masks_among(files: &[StoredFile], workpiece: Workpiece) -> Vec<MaskFile> {
    let formats = [FileFormat::Gdsii, FileFormat::Oasis];
    let names = formats.map(|format| workpiece.file_name(format.extension()));
    let masks = files.iter().filter(|file| names.contains(&file.name));
    let mask = |StoredFile { name, sha256 }| MaskFile { name, sha256 };
    masks.cloned().map(mask).collect()
}

/// Warns of the cells that the merge renames, but for those that the finding `name-clash` has told of.
/// Empty cells always get a warning of their own, since the foundry may fill them in by name.
fn warn_of_new_names(mask: &dicegrid_mask::Mask, mask_name: &str, manifest_name: &str) {
    let warn = |place: &str, message| mask.monitor.warn(Fault::new(place, message).to_string());
    // Files that share a cell share its new name.
    let mut changes = BTreeSet::new();
    for (&file, selection) in &mask.merge.files {
        let library = &mask.layouts.libraries[file];
        // A further copy of a placeholder only takes the name of the cell that replaces it, which
        // is not worth a warning.
        let is_own = |cell: &str| !matches!(library.contents(cell), Contents::Replaced(_));
        let is_untold = |cell: &str| is_own(cell) && !selection.clashing.contains(cell);
        changes.extend(selection.renamed.iter().filter(|(old, _)| is_untold(old)));
        let is_empty = |cell: &&CellName| library.contents(cell) == &Contents::Empty;
        let empty = selection.renamed.keys().filter(is_empty);
        let empty = listed(empty.map(|cell| format!("`{cell}`")));
        if !empty.is_empty() {
            let message = format!(
                "empty cells are renamed: {empty}; if the foundry fills them in by name, list them \
                 with --black-box"
            );
            warn(&library.source.name, message);
        }
    }
    let cells = match changes.len() {
        0 => return,
        1 => "1 cell has a new name".into(),
        count => format!("{count} cells have new names"),
    };
    let changes = listed(
        changes
            .iter()
            .map(|(old, new)| format!("`{old}` → `{new}`")),
    );
    let message = format!("{cells} on the mask: {changes}; {manifest_name} lists them");
    warn(mask_name, message);
}

fn write_as(
    format: FileFormat,
    mask: &dicegrid_mask::Mask,
    writer: &mut Writer,
) -> Result<MaskFile> {
    let name = mask_order::file_name(mask.workpiece, mask.only, format);
    let sha256 = writer.hashed_file(&name, |out| {
        let failed = |error| unwritable(&name, error);
        mask.write(format, &mut |bytes| out.write_all(bytes).map_err(failed))
    })?;
    Ok(MaskFile { name, sha256 })
}
