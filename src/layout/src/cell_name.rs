//! The names of layout cells.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The name of a cell. Many tables have it, and they all share one copy of its text.
pub type CellName = Arc<str>;

/// A name as the key of a table that ignores case.
pub(crate) struct IgnoringCase(pub CellName);

impl IgnoringCase {
    pub fn upper_case(&self) -> impl Iterator<Item = char> {
        self.0.chars().flat_map(char::to_uppercase)
    }
}

impl PartialEq for IgnoringCase {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.upper_case().eq(other.upper_case())
    }
}

impl Eq for IgnoringCase {}

impl Hash for IgnoringCase {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_uppercase().hash(hasher);
    }
}
