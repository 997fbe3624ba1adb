//! Finds the layouts that have changed since a mask was written from them, so that `export` can
//! warn of each, or refuse it.

use crate::disk::sha256;
use crate::formats::{masks_among, read_manifest};
use crate::outcome::Outcome;
use crate::sources::{SourceFile, Sources};
use dicegrid_model::{Error, ErrorKind, Fault, Monitor, Result, Workpiece};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The hashes that the manifests of earlier masks record for their layouts.
#[derive(Default)]
pub struct RecordedHashes {
    /// The hashes that each layout had, by its canonical path.
    hashes: BTreeMap<PathBuf, BTreeSet<String>>,
    /// The masks whose manifests cannot be read.
    unknown: Vec<PathBuf>,
}

impl RecordedHashes {
    /// Adds the masks of a result that lies in `folder`.
    pub fn add(&mut self, outcome: &Outcome, folder: &Path) {
        for workpiece in Workpiece::all(&outcome.job, &outcome.packing) {
            let masks = masks_among(&outcome.files, workpiece);
            let Some(mask) = masks
                .first()
                .filter(|_| workpiece.layouts().next().is_some())
            else {
                continue;
            };
            let Ok(manifest) = read_manifest(folder, workpiece) else {
                self.unknown.push(folder.join(&mask.name));
                continue;
            };
            for (label, hash) in manifest.hashes(workpiece) {
                if let Ok(path) = folder.join(label).canonicalize() {
                    self.hashes.entry(path).or_default().insert(hash.into());
                }
            }
        }
    }

    /// Words a warning for each layout that is no longer the file that went into those masks.
    pub fn warnings(
        &self,
        sources: &Sources,
        has_new_masks: bool,
        monitor: &dyn Monitor,
    ) -> Vec<String> {
        let mut faults = Vec::new();
        if let Some(mask) = self.unknown.first().filter(|_| has_new_masks) {
            let message = "its manifest cannot be read, so it is not known which layouts have \
                           changed since it was written";
            faults.push(Fault::new(mask.display(), message));
        }
        let outcome = match has_new_masks {
            true => "the new mask has the layout as it is now",
            false => "that mask still has the earlier layout",
        };
        faults.extend(self.changes(sources, outcome, monitor));
        faults.iter().map(Fault::to_string).collect()
    }

    /// Lists the masks that those warnings may name.
    pub fn masks(&self) -> impl Iterator<Item = &Path> {
        self.unknown.iter().map(PathBuf::as_path)
    }

    /// Fails if a layout is no longer the file that went into those masks.
    pub fn expect_no_changes(&self, sources: &Sources, monitor: &dyn Monitor) -> Result<()> {
        let outcome = "the new files would describe a layout that is not on the mask; put the earlier \
                       file back, add gds to --formats for a new mask, or use `dicegrid recut`, which \
                       reads no layout";
        Error::if_any(ErrorKind::Input, self.changes(sources, outcome, monitor))
    }

    /// Describes each layout that has changed. `outcome` says what follows from that.
    fn changes(&self, sources: &Sources, outcome: &str, monitor: &dyn Monitor) -> Vec<Fault> {
        let change = |file: &SourceFile| {
            let path = file
                .path
                .canonicalize()
                .ok()
                .filter(|path| path.is_file())?;
            let earlier = self.hashes.get(&path)?;
            let now = sha256(&file.path, monitor).ok()?;
            let other = earlier.iter().find(|&hash| *hash != now)?;
            let message = format!(
                "the layout has changed since the mask was last written, and {outcome}. Its \
                 SHA-256 was {other}, and is {now}"
            );
            Some(Fault::new(&file.name, message))
        };
        sources.0.values().filter_map(change).collect()
    }
}
