//! Groups the maps of each wafer into files. SINF and G85 have a file for each map, and E142 has one
//! for all maps of a wafer.

use crate::bin_map::{BinMap, WaferMaps};
use crate::map_format::MapFormat;
use dicegrid_model::{Handover, Job, Rect, Wafer, escaped, in_mm};

/// What the files call the lot if the job does not name it. Machines need some name.
const UNNAMED_LOT: &str = "UNNAMED";

/// The contents of one file of maps.
pub struct MapFile<'a> {
    pub(crate) format: MapFormat,
    pub(crate) job: &'a Job,
    /// The number of the plate that the wafer is made from.
    pub(crate) plate: usize,
    pub(crate) wafer_id: String,
    /// The maps in the file. There is at least one.
    pub(crate) maps: &'a [BinMap<'a>],
}

impl<'a> WaferMaps<'a> {
    /// Lists the files for all wafers of the plate.
    pub fn files(&'a self, format: MapFormat) -> impl Iterator<Item = MapFile<'a>> {
        let job = self.workpiece.job;
        let files_of_wafer = move |wafer| {
            self.groups(format).map(move |maps| MapFile {
                format,
                job,
                plate: self.workpiece.number,
                wafer_id: job.wafer_id(wafer),
                maps,
            })
        };
        // Without a map there is no file, so the wafers need not be counted through.
        let wafers = self.workpiece.wafer_indices();
        wafers
            .take_while(|_| !self.maps.is_empty())
            .flat_map(files_of_wafer)
    }

    /// Divides the maps of one wafer among its files.
    fn groups(&self, format: MapFormat) -> std::slice::Chunks<'_, BinMap<'a>> {
        match format {
            MapFormat::Sinf | MapFormat::G85 => self.maps.chunks(1),
            MapFormat::E142 => self.maps.chunks(self.maps.len().max(1)),
        }
    }
}

impl MapFile<'_> {
    /// Returns the file's name, such as `W01_die3_copy2.sinf`. It has no name of a die, since that
    /// may be unfit for a file.
    pub fn name(&self) -> String {
        let wafer = Handover::file_stem(&self.wafer_id);
        let contents = match self.format {
            MapFormat::Sinf | MapFormat::G85 => self.id_of(&self.maps[0]),
            MapFormat::E142 => "all".into(),
        };
        format!("{wafer}_{contents}.{}", self.format.extensions()[0])
    }

    /// Returns what tells a map from the others of its wafer, such as `die3_copy2`.
    pub(crate) fn id_of(&self, map: &BinMap) -> String {
        let number = self.job.number_of(map.die());
        match map.copy {
            Some(copy) => format!("die{number}_copy{copy}"),
            None => format!("die{number}"),
        }
    }

    /// Returns the name of a map's die. No character in it breaks a line.
    pub(crate) fn product_of(&self, map: &BinMap) -> String {
        escaped(&self.job.name_for_machines(map.die()))
    }

    pub(crate) fn lot(&self) -> &str {
        (self.job.rules.handover.lot.as_deref()).unwrap_or(UNNAMED_LOT)
    }

    /// Returns the box around the wafer or the piece.
    pub(crate) fn bounds(&self) -> Rect {
        (self.job.rules.wafer.as_ref()).map_or(Rect::default(), Wafer::bounds)
    }
}

/// Words the comment that says where a map lies on the wafer, since no format has a field for that.
pub fn reference_comment(map: &BinMap) -> String {
    let centre = map.reference.outline.centre();
    format!(
        " The centre of the reference die is at x = {} mm, y = {} mm from the centre of the wafer, \
         with x to the right and y up. ",
        in_mm(centre.x),
        in_mm(centre.y)
    )
}
