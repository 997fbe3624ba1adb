//! The options for reading a file, and the changes that they make to the file's layers.

use super::outline::Rounding;
use crate::element::Element;
use dicegrid_model::{Layer, MaskRules, Nm};
use std::collections::BTreeMap;

/// The options for reading and measuring one file.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub rules: &'a MaskRules,
    pub rounding: &'a Rounding,
    pub role: Role,
}

/// The part that a file plays in a job.
#[derive(Clone, Copy)]
pub enum Role {
    /// A customer's layout, which is examined for flaws on this manufacturing grid.
    Submission { snap: Nm },
    /// A foundry's library, which holds cells that replace others.
    FoundryLibrary,
    /// A finished mask, whose layers are mapped already.
    Mask,
}

/// The layers of a file that do not go onto a mask as they are. Each maps to its layer on the mask,
/// or to `None` if it is dropped.
#[derive(Debug, Default)]
pub struct LayerChanges(pub BTreeMap<Layer, Option<Layer>>);

impl LayerChanges {
    /// Returns the mask's layer for a layer of the file, or `None` if it is dropped.
    #[inline]
    pub fn apply(&self, layer: Layer) -> Option<Layer> {
        self.0.get(&layer).copied().unwrap_or(Some(layer))
    }

    /// Returns an element's layer on the mask, or `None` if the element is dropped. A placement
    /// lies on no layer, so no rule moves or drops it.
    #[inline]
    pub fn layer_of(&self, element: &Element) -> Option<Layer> {
        match element.is_placement() {
            true => Some(element.layer),
            false if element.is_empty_circle => None,
            false => self.apply(element.layer),
        }
    }
}
