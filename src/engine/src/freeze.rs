//! Frozen folders. Once a run is taped out, its folder gets a file `frozen.json` that records its
//! masks and shots, and no run may change those unless it is a revision.
//!
//! A revision first keeps all files of the frozen result in `revisions/N`, where N is the number of
//! the revision that it replaces. The folder then stays frozen, with the new masks.

use crate::disk::{path_for_writing, write_json};
use crate::file_system;
use crate::formats::{is_mask, is_output_name};
use crate::outcome::{Outcome, RESULT, StoredFile};
use crate::stored;
use dicegrid_model::{Error, ErrorKind, Nm, Plate, Result, listed};
use serde::{Deserialize, Serialize};
use std::{fs, io, path::Path};

const FROZEN: &str = "frozen.json";
const REVISIONS: &str = "revisions";

/// The contents of `frozen.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Freeze {
    /// The number of the revision, which is 1 for the masks that were frozen first.
    pub revision: u32,
    pub masks: Vec<StoredFile>,
    /// The corner of each shot, for each plate.
    shots_nm: Vec<Vec<[Nm; 2]>>,
}

impl Freeze {
    /// Describes an outcome as the revision of this number.
    pub(crate) fn of(outcome: &Outcome, revision: u32) -> Self {
        let masks = outcome.files.iter().filter(|file| is_mask(&file.name));
        let shots = |plate: &Plate| {
            let corners = plate.shot_map.iter().flat_map(|map| map.corners());
            corners.map(|corner| [corner.x, corner.y]).collect()
        };
        Self {
            revision,
            masks: masks.cloned().collect(),
            shots_nm: outcome.packing.plates.iter().map(shots).collect(),
        }
    }

    /// Reads a folder's record. Returns `None` if the folder is not frozen.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FROZEN);
        let unreadable = |cause: String| {
            let remedy = "restore it, or delete it and freeze the folder again";
            Error::input(
                path.display(),
                format!("cannot read the file: {cause}; {remedy}"),
            )
        };
        match fs::read(&path) {
            Ok(json) => {
                serde_json::from_slice(&json).map_err(|error| unreadable(error.to_string()))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(unreadable(error.to_string())),
        }
    }

    /// Replaces a folder's record in one step.
    pub(crate) fn write(&self, folder: &Path) -> Result<()> {
        let write = || {
            let temporary = folder.join(format!(".{FROZEN}"));
            let file = fs::File::create(&temporary)?;
            write_json(self, &file)?;
            file_system::sync(&file)?;
            drop(file);
            file_system::rename(&temporary, &folder.join(FROZEN))
        };
        write().map_err(|error| Error::io(folder.join(FROZEN).display(), error))
    }

    /// Names the masks or the shots in which an outcome differs from this record. Returns `None` if
    /// they agree. The same mask in a further format is no difference.
    pub(crate) fn difference(&self, outcome: &Outcome) -> Option<String> {
        let new = Self::of(outcome, self.revision);
        let changed = self.masks.iter().filter(|mask| !new.masks.contains(mask));
        let stem = |mask: &StoredFile| mask.name.split('.').next().map(str::to_owned);
        let is_new = |mask: &&StoredFile| self.masks.iter().all(|old| stem(old) != stem(mask));
        let masks = listed(
            changed
                .chain(new.masks.iter().filter(is_new))
                .map(|mask| &mask.name),
        );
        match masks.is_empty() {
            true => (new.shots_nm != self.shots_nm).then(|| "the shots on the wafer".into()),
            false => Some(masks),
        }
    }

    /// Fails if a folder is frozen with other masks or shots than its verified result has.
    pub(crate) fn verify(folder: &Path, outcome: &Outcome) -> Result<()> {
        let Some(difference) = Self::read(folder)?.and_then(|frozen| frozen.difference(outcome))
        else {
            return Ok(());
        };
        let cause = format!("the folder no longer has what was frozen: {difference} changed");
        Err(Error::new(
            ErrorKind::Check,
            folder.join(FROZEN).display(),
            cause,
        ))
    }

    /// Keeps the files of the frozen result in the subfolder of its revision, and returns that
    /// subfolder's name. If that exists, a revision has got this far before, and it is left alone.
    pub(crate) fn keep_files(&self, folder: &Path) -> Result<String> {
        let name = format!("{REVISIONS}/{}", self.revision);
        let keep = || {
            let place = path_for_writing(folder, &name)?;
            if place.join(FROZEN).exists() {
                return Ok(());
            }
            let temporary = tempfile::tempdir_in(folder.join(REVISIONS))?;
            // The temporary folder is private, so the files go into a usual one within it.
            let copy = temporary.path().join("files");
            fs::create_dir(&copy)?;
            let listed = stored::files_listed(&folder.join(RESULT));
            let names = listed
                .iter()
                .chain(&self.masks)
                .map(|file| file.name.as_str());
            for name in names
                .filter(|name| is_output_name(name))
                .chain([RESULT, FROZEN])
            {
                let (from, to) = (folder.join(name), path_for_writing(&copy, name)?);
                if from.is_file() && !to.exists() {
                    // A run replaces files and never writes into them, so a link is as good as a copy.
                    fs::hard_link(&from, &to).or_else(|_| fs::copy(&from, &to).map(drop))?;
                }
            }
            file_system::rename(&copy, &place)
        };
        let failed = |error| {
            Error::io(
                folder.join(&name).display(),
                format_args!("cannot keep the frozen files here: {error}"),
            )
        };
        keep().map_err(failed)?;
        Ok(name)
    }
}
