//! A choice of formats, and the rules by which a run adds to it or takes from it.

use super::customers::Customers;
use super::format::Format;
use super::naming::Naming;
use super::{FORMATS, FileName, is_users_file};
use crate::outcome::StoredFile;
use dicegrid_bin_maps::MapFormat;
use dicegrid_layout::FileFormat;
use dicegrid_model::{Error, Fault, Job, Monitor, Rules};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeSet, path::Path, str::FromStr};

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

    pub(crate) fn has(&self, format: &dyn Format) -> bool {
        self.0.iter().any(|name| name == format.name())
    }

    /// Adds the formats that occur among `files` and are not usual. If a mask occurs there, the mask
    /// formats are only those that do.
    pub(crate) fn with_choices_of(&self, files: &[StoredFile]) -> Self {
        let written = Self::among(files);
        let has_masks = !written.masks().is_empty();
        Self::matching(|format| match format.mask() {
            Some(_) if has_masks => written.has(format),
            _ => self.has(format) || (written.has(format) && !format.is_usual()),
        })
    }

    /// Adds the formats among `files` that must be written again with the chosen ones, so that all
    /// files in the folder agree. The rules have changed from `before` to `now`.
    pub(crate) fn with_dependents(
        &self,
        files: &[StoredFile],
        before: &Rules,
        now: &Rules,
    ) -> Self {
        let written = Self::among(files);
        let dicing = now.dicing;
        let masks_change = before.mask != now.mask;
        let [before, now] = [&before.handover, &now.handover];
        let is_customers = |format: &dyn Format| format.name() == Customers.name();

        // Add the formats whose files would be out of date.
        let names_change = before.is_anonymous != now.is_anonymous;
        let ids_change = before.lot != now.lot || before.wafer_ids != now.wafer_ids;
        let is_out_of_date = |format: &dyn Format| {
            let can_be_anonymous = format.mask().is_none() && !is_customers(format);
            (names_change && can_be_anonymous)
                || (ids_change && format.states_wafer_ids(dicing))
                || ((masks_change || self.take_revised_layouts()) && format.needs_layouts())
        };
        let formats = Self::matching(|it| self.has(it) || (written.has(it) && is_out_of_date(it)));

        // The customers' folders hold the same bin maps as the run. So a new format of maps must go
        // into them, and new folders need all the run's formats.
        let has_new_maps = formats
            .iter()
            .any(|it| it.bin_map().is_some() && !written.has(it));
        let has_customers = formats.has(&Customers) || (has_new_maps && written.has(&Customers));
        Self::matching(|format| {
            let goes_along =
                is_customers(format) || (format.bin_map().is_some() && written.has(format));
            formats.has(format) || (has_customers && goes_along)
        })
    }

    /// Whether choosing these formats for an export asks for the layouts as they are now. All files
    /// that come from layouts are then written again, so that none is from an earlier revision. The
    /// customers' folders do not ask for that, since a receipt is about the mask that exists.
    fn take_revised_layouts(&self) -> bool {
        self.without(Customers.name()).need_layouts()
    }

    /// Whether an export of these formats must fail if a layout is no longer the one on the mask.
    /// `chosen` are those that the user has asked for.
    pub(crate) fn need_layouts_of_mask(&self, chosen: &Self) -> bool {
        let describes_mask = self.has(&Customers) || !chosen.take_revised_layouts();
        self.need_layouts() && self.masks().is_empty() && describes_mask
    }

    /// Returns the formats that wrote these files.
    pub(crate) fn among(files: &[StoredFile]) -> Self {
        let names = files.iter().filter_map(|file| FileName::parse(&file.name));
        // Both mask formats have a manifest, so a manifest does not tell which was written.
        let names = names.filter(|name| !name.is_shared_by_masks());
        let written = BTreeSet::from_iter(names.map(|name| name.format.name()));
        Self::matching(|format| written.contains(format.name()))
    }

    /// Whether a file of this name belongs to a chosen format, so that a run rewrites or removes
    /// it.
    pub(crate) fn rewrites(&self, name: &str) -> bool {
        let has_masks = !self.masks().is_empty();
        FileName::parse(name)
            .is_some_and(|it| self.has(it.format) || (has_masks && it.is_shared_by_masks()))
    }

    /// Keeps only the formats that can have a file for this job. Some need a wafer, and some need
    /// layouts.
    pub fn useful_for<S>(&self, job: &Job<S>) -> Self {
        let has_file = |format: &dyn Format| {
            let has_workpiece = job.rules.wafer.is_some() || !format.needs_wafer();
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

    pub(crate) fn bin_maps(&self) -> Vec<MapFormat> {
        self.iter().filter_map(|format| format.bin_map()).collect()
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
