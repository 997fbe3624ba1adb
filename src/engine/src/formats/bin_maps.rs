//! The formats `sinf`, `g85` and `e142`: wafer maps for sorters and probers, in the subfolder `maps`.

use super::format::{Format, Verdict, WrittenFile};
use super::naming::Naming;
use super::subfolder::{self, Contents, Visitor};
use super::writer::Writer;
use dicegrid_bin_maps::{MapFormat, WaferMaps, index_table};
use dicegrid_model::{Dicing, Job, Packing, Result, Workpiece, escaped, listed};
use std::collections::BTreeSet;

const FOLDER: &str = "maps";

pub struct BinMaps(pub MapFormat);

impl Format for BinMaps {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn naming(&self) -> Naming {
        Naming::Subfolder {
            folder: FOLDER,
            extensions: self.0.extensions(),
        }
    }

    fn is_usual(&self) -> bool {
        false
    }

    fn bin_map(&self) -> Option<MapFormat> {
        Some(self.0)
    }

    fn states_wafer_ids(&self, _: Dicing) -> bool {
        true
    }

    fn needs_wafer(&self) -> bool {
        true
    }

    fn write(&self, Workpiece { job, packing, .. }: Workpiece, writer: &mut Writer) -> Result<()> {
        let plates = maps_of(job, packing);
        // All formats have the same maps, so only the first one warns.
        if writer.bin_maps.first() == Some(&self.0)
            && let Some(warning) = about_dies_without_step(job, &plates)
        {
            writer.monitor.warn(warning);
        }
        subfolder::write_all(self, writer, |visit| list_files(&plates, self.0, visit))
    }

    fn verify(&self, files: &[WrittenFile]) -> Vec<Verdict> {
        let Workpiece { job, packing, .. } = files[0].workpiece;
        let plates = maps_of(job, packing);
        subfolder::verify_all(self, files, |visit| list_files(&plates, self.0, visit))
    }
}

/// Finds the maps of each wafer that is sawn.
pub fn maps_of<'a>(job: &'a Job, packing: &'a Packing) -> Vec<WaferMaps<'a>> {
    Workpiece::all(job, packing)
        .filter_map(WaferMaps::of)
        .collect()
}

/// Visits the files of all wafers, and then their index if there are any.
pub fn list_files<'a>(
    plates: &'a [WaferMaps<'a>],
    format: MapFormat,
    visit: Visitor,
) -> Result<()> {
    let mut files = plates.iter().flat_map(|it| it.files(format)).peekable();
    if files.peek().is_none() {
        return Ok(());
    }
    for file in files {
        visit(format!("{FOLDER}/{}", file.name()), Contents::Maps(file))?;
    }
    let [_, extension] = format.extensions();
    visit(
        format!("{FOLDER}/index.{extension}"),
        Contents::Table(index_table(plates, format)),
    )
}

fn about_dies_without_step(job: &Job, plates: &[WaferMaps]) -> Option<String> {
    let dies = BTreeSet::from_iter(plates.iter().flat_map(|plate| &plate.dies_without_step));
    let names = listed(
        dies.into_iter()
            .map(|&die| format!("`{}`", escaped(&job.dies[die].name))),
    );
    (!names.is_empty()).then(|| {
        format!(
            "these dies get no map for sorters and probers, since such a map has one pitch and one \
             size of chip, and the grid across the wafer is uneven: {names}; the pick list \
             wafer-1.csv (--formats csv) has the place of every chip"
        )
    })
}
