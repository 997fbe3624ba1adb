//! A job's rules for handing over.

/// A job's rules for the files that go to others. They move no die, so `export` and `recut` may
/// change them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Handover {
    /// Whether dies go by their numbers in the files for third parties.
    pub is_anonymous: bool,
    /// The fab's name for the lot of wafers.
    pub lot: Option<String>,
    /// The IDs of the wafers: first those of plate 1, then those of plate 2, and so on.
    pub wafer_ids: Vec<String>,
}

impl Handover {
    /// Spells a wafer's ID as it stands in the names of files.
    pub fn file_stem(wafer_id: &str) -> String {
        wafer_id.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_")
    }
}
