//! The formats that a run can write. A new one is a [`Format`] and a line in [`FORMATS`].

mod bin_maps;
mod choice;
mod customers;
mod format;
mod html;
mod lyrdb;
mod mask;
mod mask_order;
mod naming;
mod subfolder;
mod svg;
mod tables;
#[cfg(test)]
mod tests;
mod writer;
mod yaml;

pub use choice::Formats;
pub use format::{Format, WrittenFile};
pub use mask::{masks_among, read_manifest};
pub use mask_order::write_mask_order;
pub(crate) use naming::is_windows_device;
pub use writer::Writer;

use crate::disk;
use crate::outcome::RESULT;
use dicegrid_bin_maps::MapFormat;
use dicegrid_layout::FileFormat;
use dicegrid_model::{Job, Packing, Workpiece};
use naming::{MANIFEST, MASK_ORDER, Naming, Subject};
use std::{io, path::Path};

/// All formats. The files of a workpiece are written, and listed in `result.json`, in this order.
const FORMATS: &[&dyn Format] = &[
    &mask::Mask(FileFormat::Gdsii),
    &mask::Mask(FileFormat::Oasis),
    &svg::Map,
    &yaml::CutProgram,
    &tables::PICK_LIST,
    &tables::PLACEMENT,
    &tables::STEPPER,
    &lyrdb::Markers,
    &tables::ShippingList,
    &bin_maps::BinMaps(MapFormat::Sinf),
    &bin_maps::BinMaps(MapFormat::G85),
    &bin_maps::BinMaps(MapFormat::E142),
    &customers::Customers,
    // The report comes after the others, since it lists their warnings.
    &html::Report,
    #[cfg(test)]
    &tests::FolderPerDie,
];

/// Whether a file of this name is a mask. Its manifest and the table of masks are none.
pub fn is_mask(name: &str) -> bool {
    FileName::parse(name).is_some_and(|it| it.format.mask().is_some() && !it.is_shared_by_masks())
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

    /// Whether this is a manifest or the table of masks, which both formats of masks write.
    pub fn is_shared_by_masks(&self) -> bool {
        self.format.mask().is_some() && (self.extension == MANIFEST || self.is_mask_order())
    }

    /// Whether only a job with `masks` has a file of this name.
    pub fn needs_layer_masks(&self) -> bool {
        let is_of_one_mask = self.extension != MANIFEST && self.extension.contains('.');
        self.format.mask().is_some() && (is_of_one_mask || self.is_mask_order())
    }

    fn is_mask_order(&self) -> bool {
        matches!(self.subject, Subject::WholeRun) && MASK_ORDER.ends_with(self.extension)
    }

    /// Returns the workpiece that the file is about, if the result has it. For a file about the
    /// whole run that is the first plate.
    pub fn workpiece<'o>(&self, job: &'o Job, packing: &'o Packing) -> Option<Workpiece<'o>> {
        let plate = |number| Workpiece::numbered(job, packing, number);
        match self.subject {
            Subject::Plate(number) => plate(number),
            Subject::Wafer(number) => plate(number)?.wafer(),
            Subject::Plan(number, plan) => plate(number)?.with_plan(plan),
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
