//! The formats that a run can write. A new one is a [`Format`] and a line in [`FORMATS`].

mod csv;
mod format;
mod gds;
mod svg;
mod writer;
mod yaml;

pub use format::{Format, Written};
pub use writer::Writer;

use crate::outcome::{Outcome, RESULT};
use dicegrid_model::{Rules, Workpiece};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// Files are written, and listed in `result.json`, in this order.
const FORMATS: &[&dyn Format] = &[&gds::Mask, &svg::Map, &yaml::CutProgram, &csv::PickList];

/// The formats that are written beside `result.json`. The default is none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Formats(Vec<String>);

impl Formats {
    pub fn all() -> Self {
        Self(FORMATS.iter().map(|format| format.name().into()).collect())
    }

    /// Those that write a file for a job with these rules.
    pub fn useful_for(&self, rules: &Rules) -> Self {
        let has_file =
            |format: &&dyn Format| rules.wafer.is_some() || !format.extensions(false).is_empty();
        Self(
            self.iter()
                .filter(has_file)
                .map(|format| format.name().into())
                .collect(),
        )
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn need_layouts(&self) -> bool {
        self.iter().any(|format| format.needs_layouts())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static dyn Format> {
        let is_wanted = |format: &&dyn Format| self.0.iter().any(|name| name == format.name());
        FORMATS.iter().copied().filter(is_wanted)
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

    /// Takes names with commas between them, or `none`.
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

/// What a name such as `wafer-2.svg` says.
pub struct FileName<'a> {
    is_wafer: bool,
    number: usize,
    pub extension: &'a str,
    pub format: &'static dyn Format,
}

impl<'a> FileName<'a> {
    /// Gives nothing for a name that no format writes.
    pub fn parse(name: &'a str) -> Option<Self> {
        let (stem, extension) = name.split_once('.')?;
        let (workpiece, number) = stem.split_once('-')?;
        let is_wafer = match workpiece {
            "plate" => false,
            "wafer" => true,
            _ => return None,
        };
        let writes_it = |format: &&dyn Format| format.extensions(is_wafer).contains(&extension);
        Some(Self {
            is_wafer,
            number: number.parse().ok()?,
            extension,
            format: FORMATS.iter().copied().find(writes_it)?,
        })
    }

    /// What the file is about, if the result has it.
    pub fn workpiece<'o>(&self, outcome: &'o Outcome) -> Option<Workpiece<'o>> {
        let plate = Workpiece::numbered(&outcome.job, &outcome.packing, self.number)?;
        if self.is_wafer {
            plate.stepped()
        } else {
            Some(plate)
        }
    }
}

/// Whether a run may write a file of this name. No such name leads out of its folder.
pub fn is_output_name(name: &str) -> bool {
    name == RESULT || FileName::parse(name).is_some()
}
