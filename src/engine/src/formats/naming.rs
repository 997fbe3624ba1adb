//! The names of a format's files. A name is a path within the output folder, with `/` between its
//! parts on every system.
//!
//! Names come from stored results and from across the network too. So a file is only ever opened,
//! moved or removed if some format claims its name, and no name that is claimed leads out of the
//! folder.

use dicegrid_model::{LayerMask, Workpiece};

/// The extension of a mask's manifest.
pub const MANIFEST: &str = "manifest.json";
/// The name of the table of the job's `masks`.
pub const MASK_ORDER: &str = "masks.csv";

/// The names that a format gives to its files.
#[derive(Clone, Copy)]
pub enum Naming {
    /// The workpiece's name, such as `wafer-N`, followed by one of the extensions for its kind.
    PerWorkpiece {
        plate: &'static [&'static str],
        wafer: &'static [&'static str],
    },
    /// The files of the masks in the format with this extension: `plate-N.gds`, `plate-N.NAME.gds` for
    /// each of the job's `masks`, the manifest, the same for wafers, and the table of those masks.
    Masks(&'static str),
    /// One file of this name, about the whole run.
    OneFile(&'static str),
    /// Any number of files about the run, at any depth in a subfolder, each with one of the
    /// extensions. Formats with different extensions may share a subfolder.
    Subfolder {
        folder: &'static str,
        extensions: &'static [&'static str],
    },
}

/// What a file is about, as its name tells.
#[derive(Clone, Copy)]
pub enum Subject {
    /// The plate of this number, from 1.
    Plate(usize),
    /// The wafer of the plate of this number.
    Wafer(usize),
    /// That wafer as it is sawn by the dicing plan of the second number.
    Plan(usize, usize),
    WholeRun,
}

impl Subject {
    /// Reads `plate-N`, `wafer-N` or `wafer-N-plan-P`.
    fn of_stem(stem: &str) -> Option<Self> {
        match Vec::from_iter(stem.split('-'))[..] {
            ["plate", number] => number.parse().ok().map(Self::Plate),
            ["wafer", number] => number.parse().ok().map(Self::Wafer),
            ["wafer", number, "plan", plan] => {
                Some(Self::Plan(number.parse().ok()?, plan.parse().ok()?))
            }
            _ => None,
        }
    }
}

impl Naming {
    /// Returns the subject and the extension of a file, or `None` if this naming does not give it.
    pub fn parse(self, name: &str) -> Option<(Subject, &str)> {
        let (stem, extension) = name.split_once('.')?;
        match self {
            Self::OneFile(own) => (name == own).then_some((Subject::WholeRun, extension)),
            Self::PerWorkpiece { plate, wafer } => {
                let subject = Subject::of_stem(stem)?;
                let extensions = if matches!(subject, Subject::Plate(_)) {
                    plate
                } else {
                    wafer
                };
                extensions
                    .contains(&extension)
                    .then_some((subject, extension))
            }
            Self::Masks(_) if name == MASK_ORDER => Some((Subject::WholeRun, extension)),
            Self::Masks(own) => {
                let is_of_one_mask = |(mask, last)| last == own && LayerMask::is_valid_name(mask);
                let is_claimed = [own, MANIFEST].contains(&extension)
                    || extension.split_once('.').is_some_and(is_of_one_mask);
                let has_mask =
                    |subject: &Subject| is_claimed && !matches!(subject, Subject::Plan(..));
                Some((Subject::of_stem(stem).filter(has_mask)?, extension))
            }
            Self::Subfolder { folder, extensions } => {
                let inner = name.strip_prefix(folder)?.strip_prefix('/')?;
                let has_it = |extension: &&str| inner.ends_with(&format!(".{extension}"));
                let extension = extensions.iter().copied().find(has_it)?;
                let is_safe = inner.split('/').all(is_plain_part);
                is_safe.then_some((Subject::WholeRun, extension))
            }
        }
    }

    /// Returns the first extension that a file about this workpiece can have.
    pub fn extension_for(self, workpiece: Workpiece) -> Option<&'static str> {
        match self {
            Self::PerWorkpiece { wafer, .. } if workpiece.is_wafer() => wafer.first().copied(),
            Self::PerWorkpiece { plate, .. } => plate.first().copied(),
            Self::Masks(extension) => Some(extension),
            Self::OneFile(_) | Self::Subfolder { .. } => None,
        }
    }

    /// Whether the format writes its files workpiece by workpiece, and not once for the run.
    pub fn is_per_workpiece(self) -> bool {
        matches!(self, Self::PerWorkpiece { .. } | Self::Masks(_))
    }

    /// Whether the format has files only for wafers.
    pub fn needs_wafer(self) -> bool {
        matches!(self, Self::PerWorkpiece { plate: [], .. })
    }
}

/// Whether a part of a path means one visible file or folder on every system. That rules out `..`,
/// drive letters and the other separators, the endings that Windows drops, and the names that it
/// keeps for devices.
fn is_plain_part(part: &str) -> bool {
    let is_reserved = |c: char| c.is_control() || r#"\:*?"<>|"#.contains(c);
    !(part.is_empty()
        || part.starts_with('.')
        || part.ends_with(['.', ' '])
        || part.contains(is_reserved)
        || is_windows_device(part))
}

/// Whether Windows takes this name for a device, as it does `nul` and `COM1.txt`.
pub fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end();
    let stem = stem.to_ascii_uppercase();
    let is_port = stem.starts_with("COM") || stem.starts_with("LPT");
    let has_one_digit = || {
        stem[3..]
            .parse()
            .is_ok_and(|c: char| "0123456789¹²³".contains(c))
    };
    ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&&*stem)
        || (is_port && has_one_digit())
}
