//! The formats that a run can write. A new one is a [`Format`] and a line in [`FORMATS`].

mod csv;
mod format;
mod html;
mod lyrdb;
mod mask;
mod naming;
mod svg;
#[cfg(test)]
mod tests;
mod writer;
mod yaml;

pub use format::{Format, WrittenFile};
pub use mask::{masks_among, read_manifest};
pub use writer::Writer;

use crate::disk;
use crate::outcome::{Outcome, RESULT, StoredFile};
use dicegrid_layout::FileFormat;
use dicegrid_model::{Error, Fault, Job, Monitor, Workpiece};
use naming::{Naming, Subject};
use serde::{Deserialize, Serialize};
use std::{io, path::Path, str::FromStr};

/// All formats. The files of a workpiece are written, and listed in `result.json`, in this order.
const FORMATS: &[&dyn Format] = &[
    &mask::Mask(FileFormat::Gdsii),
    &mask::Mask(FileFormat::Oasis),
    &svg::Map,
    &yaml::CutProgram,
    &csv::PickList,
    &lyrdb::Markers,
    &html::Report,
    #[cfg(test)]
    &tests::FolderPerDie,
];

/// A choice of formats to write beside `result.json`. `Formats::default()` is the empty choice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Formats(Vec<String>);

impl Formats {
    pub fn all() -> Self {
        Self::matching(|_| true)
    }

    /// Returns the formats that are written when the user chooses none.
    pub fn usual() -> Self {
        Self::matching(|format| format.is_usual())
    }

    fn matching(is_wanted: impl Fn(&dyn Format) -> bool) -> Self {
        let wanted = FORMATS.iter().filter(|&&format| is_wanted(format));
        Self(wanted.map(|format| format.name().into()).collect())
    }

    fn has(&self, format: &dyn Format) -> bool {
        self.0.iter().any(|name| name == format.name())
    }

    /// Replaces the chosen mask formats by those that occur among `files`. If no mask occurs there,
    /// the choice stays as it is.
    pub(crate) fn with_masks_of(&self, files: &[StoredFile]) -> Self {
        let written = Self::among(files);
        if written.masks().is_empty() {
            return self.clone();
        }
        Self::matching(|format| match format.mask() {
            Some(_) => written.has(format),
            None => self.has(format),
        })
    }

    /// If a chosen format depends on the layouts, adds all other such formats that occur among
    /// `files`. Otherwise one folder could hold files from different revisions of a layout.
    pub(crate) fn with_layout_formats_of(&self, files: &[StoredFile]) -> Self {
        let written = Self::among(files);
        let goes_along = |format: &dyn Format| format.needs_layouts() && written.has(format);
        Self::matching(|format| self.has(format) || (self.need_layouts() && goes_along(format)))
    }

    /// Returns the formats that wrote these files.
    fn among(files: &[StoredFile]) -> Self {
        let names = || files.iter().filter_map(|file| FileName::parse(&file.name));
        // Both mask formats have a manifest, so a manifest does not tell which was written.
        let names = || names().filter(|name| name.extension != mask::MANIFEST);
        Self::matching(|format| names().any(|name| name.format.name() == format.name()))
    }

    /// Whether a file of this name belongs to a chosen format, so that a run rewrites or removes
    /// it.
    pub(crate) fn rewrites(&self, name: &str) -> bool {
        FileName::parse(name).is_some_and(|name| self.has(name.format))
    }

    /// Keeps only the formats that can have a file for this job. Some need a wafer, and some need
    /// layouts.
    pub fn useful_for<S>(&self, job: &Job<S>) -> Self {
        let has_file = |format: &dyn Format| {
            let has_workpiece = job.rules.wafer.is_some() || !format.naming().needs_wafer();
            let is_about_layouts = is_made_from_layouts(format) && format.mask().is_none();
            has_workpiece && (job.layouts().next().is_some() || !is_about_layouts)
        };

        Self::matching(|format| {
            self.has(format) && has_file(format) && is_possible_for(job, format)
        })
    }

    /// Fails if the job is a recut, and a chosen format cannot be written without the layouts.
    pub(crate) fn expect_possible_for(&self, job: &Job) -> dicegrid_model::Result<()> {
        match self.iter().find(|&format| !is_possible_for(job, format)) {
            None => Ok(()),
            Some(format) => Err(Error::input(
                "formats",
                format!(
                    "a recut reads no layout and writes no mask, so it has no `{}`; leave that out",
                    format.name()
                ),
            )),
        }
    }

    pub fn without(&self, name: &str) -> Self {
        Self::matching(|format| self.has(format) && format.name() != name)
    }

    /// Drops the formats that would overwrite a file of the user's own in `folder`, and warns of
    /// each.
    pub(crate) fn without_overwriting_users_files(
        self,
        folder: &Path,
        monitor: &dyn Monitor,
    ) -> Self {
        let mut formats = self.clone();
        for format in self.iter() {
            if let Naming::OneFile(name) = format.naming()
                && is_users_file(folder, name)
            {
                let cause = format!(
                    "it is not dicegrid's, so it stays and none is written; --formats {} replaces it",
                    format.name()
                );
                monitor.warn(Fault::new(folder.join(name).display(), cause).to_string());
                formats = formats.without(format.name());
            }
        }
        formats
    }

    pub fn only_masks(&self) -> Self {
        Self::matching(|format| self.has(format) && format.mask().is_some())
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn need_layouts(&self) -> bool {
        self.iter().any(|format| format.needs_layouts())
    }

    pub(crate) fn masks(&self) -> Vec<FileFormat> {
        self.iter().filter_map(|format| format.mask()).collect()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static dyn Format> {
        FORMATS.iter().copied().filter(|&format| self.has(format))
    }
}

impl TryFrom<Vec<String>> for Formats {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        let Self(mut known) = Self::all();
        let Some(unknown) = names.iter().find(|name| !known.contains(name)) else {
            return Ok(Self(names));
        };
        let last = known.pop().unwrap_or_default();
        let others = known.join(", ");
        Err(format!(
            "`{unknown}` is no format; list some of {others} and {last}, or say none"
        ))
    }
}

impl FromStr for Formats {
    type Err = String;

    /// Parses names with commas between them, or `none`.
    fn from_str(list: &str) -> Result<Self, String> {
        let plain = |name: &str| name.trim().to_lowercase();
        let names: Vec<String> = list.split(',').map(plain).collect();
        if names == ["none"] {
            Ok(Self::default())
        } else if names.iter().any(|name| name == "none") {
            Err("`none` cannot stand beside a format".into())
        } else {
            names.try_into()
        }
    }
}

/// Whether a format cannot be written without the layouts. The report can do without them, but the
/// masks and the markers of a workpiece cannot.
fn is_made_from_layouts(format: &dyn Format) -> bool {
    format.needs_layouts() && format.naming().is_per_workpiece()
}

/// Whether a job can write a format. A recut reads no layouts, so it cannot write all of them.
fn is_possible_for<S>(job: &Job<S>, format: &dyn Format) -> bool {
    !(job.rules.is_recut && is_made_from_layouts(format))
}

/// Whether a file of this name is a mask. Its manifest is none.
pub fn is_mask(name: &str) -> bool {
    FileName::parse(name)
        .is_some_and(|it| it.format.mask().is_some() && it.extension != mask::MANIFEST)
}

/// The parts of an output file's name, such as `wafer-2.svg`.
pub struct FileName<'a> {
    subject: Subject,
    pub extension: &'a str,
    pub format: &'static dyn Format,
}

impl<'a> FileName<'a> {
    /// Finds the format that writes a file of this name. Returns `None` if there is none.
    pub fn parse(name: &'a str) -> Option<Self> {
        FORMATS.iter().find_map(|&format| {
            let (subject, extension) = format.naming().parse(name)?;
            Some(Self {
                subject,
                extension,
                format,
            })
        })
    }

    /// Returns the workpiece that the file is about, if the result has it. For a file about the
    /// whole run that is the first plate.
    pub fn workpiece<'o>(&self, outcome: &'o Outcome) -> Option<Workpiece<'o>> {
        let plate = |number| Workpiece::numbered(&outcome.job, &outcome.packing, number);
        match self.subject {
            Subject::Plate(number) => plate(number),
            Subject::Wafer(number) => plate(number)?.wafer(),
            Subject::WholeRun => plate(1),
        }
    }
}

/// Lists the files in a folder and in the formats' subfolders that a run may have written.
pub fn output_names_in(folder: &Path) -> io::Result<Vec<String>> {
    let is_of_a_format = |subfolder: &str| {
        let mut namings = FORMATS.iter().map(|format| format.naming());
        namings.any(|it| matches!(it, Naming::Subfolder { folder, .. } if folder == subfolder))
    };
    let mut names = disk::names_below(folder, &is_of_a_format)?;
    names.retain(|name| is_output_name(name) && !is_users_file(folder, name));
    Ok(names)
}

/// Whether the file has a name that a run gives, but is the user's own.
pub fn is_users_file(folder: &Path, name: &str) -> bool {
    FileName::parse(name).is_some_and(|it| it.format.is_users_file(&folder.join(name)))
}

/// Whether a run may write a file of this name. No such name leads out of its folder.
pub fn is_output_name(name: &str) -> bool {
    name == RESULT || FileName::parse(name).is_some()
}
