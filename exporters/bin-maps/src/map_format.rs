//! The formats of bin maps.

/// A file format that sorters and probers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapFormat {
    Sinf,
    G85,
    E142,
}

impl MapFormat {
    pub const ALL: [Self; 3] = [Self::Sinf, Self::G85, Self::E142];

    /// Returns the format's name in `--formats`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sinf => "sinf",
            Self::G85 => "g85",
            Self::E142 => "e142",
        }
    }

    /// Returns the extension of the format's maps, and then that of their index.
    pub fn extensions(self) -> &'static [&'static str; 2] {
        match self {
            Self::Sinf => &["sinf", "sinf.csv"],
            Self::G85 => &["g85.xml", "g85.csv"],
            Self::E142 => &["e142.xml", "e142.csv"],
        }
    }
}
