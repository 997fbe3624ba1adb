//! The mask as GDSII or as OASIS. The masks of a plate share one plan and one manifest.

use super::format::{Format, Verdict, Written};
use super::writer::Writer;
use crate::disk::{unwritable, write_json};
use dicegrid_layout::{Contents, FileFormat, Manifest, MaskFile, Merge, RecordedHashes, Source};
use dicegrid_model::{Fault, Progress, Result, Workpiece, byte_counter, listed};
use std::{collections::BTreeMap, fs};

const MANIFEST: &str = "manifest.json";

pub struct Mask(pub FileFormat);

impl Format for Mask {
    fn name(&self) -> &'static str {
        self.extensions(false)[0]
    }

    fn extensions(&self, _is_wafer: bool) -> &'static [&'static str] {
        match self.0 {
            FileFormat::Gdsii => &["gds", MANIFEST],
            FileFormat::Oasis => &["oas", MANIFEST],
        }
    }

    fn is_usual(&self) -> bool {
        self.0 == FileFormat::Gdsii
    }

    fn mask(&self) -> Option<FileFormat> {
        Some(self.0)
    }

    /// The first format of mask that a run asks for writes them all.
    fn write(&self, workpiece: Workpiece, writer: &mut Writer) -> Result<()> {
        let formats = writer.formats.masks();
        if !workpiece.has_mask() || formats.first() != Some(&self.0) {
            return Ok(());
        }
        let Writer {
            layouts,
            date,
            monitor,
            ..
        } = *writer;
        let merge = Merge::plan(workpiece, layouts, &formats)?;
        let mask = dicegrid_mask::Mask {
            workpiece,
            layouts,
            merge: &merge,
            date,
            monitor,
        };
        // The layouts are hashed while the mask waits for the disk.
        let hash = |file| Ok((file, layouts.libraries[file].sha256(&|_| monitor.go_on())?));
        let mut hashes = Ok(BTreeMap::new());
        let masks: Result<Vec<_>> = rayon::in_place_scope(|scope| {
            scope.spawn(|_| hashes = merge.files.keys().copied().map(hash).collect());
            let write = |&format| write_as(format, &mask, writer);
            formats.iter().map(write).collect()
        });
        let mut others = masks?;
        let first = others.remove(0);

        let manifest_name = workpiece.file_name(MANIFEST);
        warn_of_new_names(&mask, &first.name, &manifest_name);
        let manifest = Manifest::of(workpiece, layouts, &merge, first, others, &hashes?);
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
        Ok(dicegrid_mask::verify(workpiece, &mask, self.0, &watch)?)
    }
}

fn warn_of_new_names(mask: &dicegrid_mask::Mask, mask_name: &str, manifest_name: &str) {
    let warn = |place: &str, message| mask.monitor.warn(Fault::new(place, message).to_string());
    let mut changes = Vec::new();
    for (&file, selection) in &mask.merge.files {
        let library = &mask.layouts.libraries[file];
        let change = |(old, new)| format!("`{old}` → `{new}`");
        changes.extend(selection.renamed.iter().map(change));
        let is_empty = |cell: &&String| library.contents(cell) == &Contents::Empty;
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
    let changes = listed(changes);
    let message = format!(
        "{cells}, so that each layout keeps its own: {changes}; {manifest_name} lists them"
    );
    warn(mask_name, message);
}

fn write_as(
    format: FileFormat,
    mask: &dicegrid_mask::Mask,
    writer: &mut Writer,
) -> Result<MaskFile> {
    let name = mask.workpiece.file_name(Mask(format).name());
    let sha256 = writer.hashed_file(&name, |out| {
        let failed = |error| unwritable(&name, error);
        mask.write(format, &mut |bytes| out.write_all(bytes).map_err(failed))
    })?;
    Ok(MaskFile { name, sha256 })
}
