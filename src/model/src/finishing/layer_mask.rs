//! The masks of a process, each of which takes some layers of the merged layout.

use crate::{Layer, LayerPattern};

/// One mask to order. It gets a file of its own for each plate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayerMask {
    /// The name, which goes into the names of its files.
    pub name: String,
    pub layers: Vec<LayerPattern>,
    /// Whether polygons are clear or dark, in the words of the mask shop.
    pub tone: Option<String>,
    /// From which side the mask reads right, in the words of the mask shop.
    pub reading: Option<String>,
}

impl LayerMask {
    /// The most characters in a name.
    pub const LONGEST_NAME: usize = 32;

    pub fn has(&self, layer: Layer) -> bool {
        self.layers.iter().any(|pattern| pattern.matches(layer))
    }

    /// Whether a mask may have this name. Such a name is safe in a file's name on every system.
    pub fn is_valid_name(name: &str) -> bool {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        (1..=Self::LONGEST_NAME).contains(&name.len()) && name.chars().all(is_plain)
    }
}
