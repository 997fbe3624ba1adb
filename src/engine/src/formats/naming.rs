//! The names of a format's files. A name is a path within the output folder, with `/` between its
//! parts on every system.
//!
//! Names come from stored results and from across the network too. So a file is only ever opened,
//! moved or removed if some format claims its name, and no name that is claimed leads out of the
//! folder.

/// The names that a format gives to its files.
#[derive(Clone, Copy)]
pub enum Naming {
    /// `plate-N.` or `wafer-N.`, followed by one of the extensions for that kind of workpiece.
    PerWorkpiece {
        plate: &'static [&'static str],
        wafer: &'static [&'static str],
    },
    /// One file of this name, about the whole run.
    OneFile(&'static str),
    /// Any number of files about the run, at any depth in a subfolder, each with one of the
    /// extensions. Formats with different extensions may share a subfolder.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "only the tests' format has one")
    )]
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
    WholeRun,
}

impl Naming {
    /// Returns the subject and the extension of a file, or `None` if this naming does not give it.
    pub fn parse(self, name: &str) -> Option<(Subject, &str)> {
        let (stem, extension) = name.split_once('.')?;
        match self {
            Self::OneFile(own) => (name == own).then_some((Subject::WholeRun, extension)),
            Self::PerWorkpiece { plate, wafer } => {
                let (subject, extensions) = match stem.split_once('-')? {
                    ("plate", number) => (Subject::Plate(number.parse().ok()?), plate),
                    ("wafer", number) => (Subject::Wafer(number.parse().ok()?), wafer),
                    _ => return None,
                };
                extensions
                    .contains(&extension)
                    .then_some((subject, extension))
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

    /// Whether the format writes its files workpiece by workpiece, and not once for the run.
    pub fn is_per_workpiece(self) -> bool {
        matches!(self, Self::PerWorkpiece { .. })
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
fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end();
    matches!(
        stem.to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    )
}
