//! What a job says about reading a file, and what that does to the file's layers.

use super::outline::Rounding;
use crate::element::Element;
use dicegrid_model::{Layer, MaskRules, Nm};
use std::collections::BTreeMap;

/// How a file is to be read.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub rules: &'a MaskRules,
    pub rounding: &'a Rounding,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// It is examined on this manufacturing grid.
    Submission { snap: Nm },
    /// It holds cells that replace others.
    Stock,
    /// Its layers are mapped already.
    Mask,
}

/// The layers of a file that do not go onto a mask as they are, each with where it goes, if at all.
#[derive(Debug, Default)]
pub struct LayerChanges(pub BTreeMap<Layer, Option<Layer>>);

impl LayerChanges {
    #[inline]
    pub fn apply(&self, layer: Layer) -> Option<Layer> {
        self.0.get(&layer).copied().unwrap_or(Some(layer))
    }

    /// On the mask. A placement lies on no layer, so no rule moves or drops it.
    #[inline]
    pub fn layer_of(&self, element: &Element) -> Option<Layer> {
        match element.is_placement() {
            true => Some(element.layer),
            false if element.is_empty_circle => None,
            false => self.apply(element.layer),
        }
    }
}
