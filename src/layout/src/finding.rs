//! The type of a finding: a warning about a layout, with the places that it applies to.

use dicegrid_model::{Harm, Rect};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// A warning about all occurrences of one kind of problem under one top cell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The name of the kind of problem, such as `off-grid`. These names are stable, and the manual
    /// lists them all.
    pub name: String,
    /// The harm of that kind. A manifest is read back only to verify its names, so this is not read.
    #[serde(serialize_with = "serialize_harm", skip_deserializing)]
    pub harm: Harm,
    pub top_cell: String,
    /// The number of shapes or cells that have the problem.
    pub count: u64,
    pub message: String,
    /// The places of the first few occurrences.
    pub places: Vec<Location>,
}

/// The place of one occurrence of a [`Finding`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub cell: String,
    /// The layer, as the customer's file numbers it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The bounding box in the cell's own coordinates.
    #[serde(rename = "box_nm", serialize_with = "serialize_sides")]
    #[serde(default, deserialize_with = "deserialize_sides")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_cell: Option<Rect>,
    /// The bounding box in the top cell's coordinates, at the cell's first placement.
    #[serde(rename = "box_in_top_nm", serialize_with = "serialize_sides")]
    #[serde(default, deserialize_with = "deserialize_sides")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_top: Option<Rect>,
}

/// Serializes a box as reports give it: left, bottom, right and top.
pub fn serialize_sides<S: Serializer>(
    rect: &Option<Rect>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    rect.map(Rect::sides).serialize(serializer)
}

pub(crate) fn serialize_harm<S: Serializer>(harm: &Harm, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(harm.name())
}

fn deserialize_sides<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Rect>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map(Rect::of_sides))
}

impl Finding {
    /// Returns the places that have coordinates, and so say more than the message does.
    pub fn marked_places(&self) -> impl Iterator<Item = &Location> {
        self.places.iter().filter(|place| place.in_top.is_some())
    }

    /// Returns the number of occurrences that a list of the first `shown` places leaves out. It is 0
    /// if the finding has no places to list.
    pub fn count_beyond(&self, shown: usize) -> u64 {
        match self.marked_places().take(shown).count() {
            0 => 0,
            listed => self.count.saturating_sub(listed as u64),
        }
    }
}

impl fmt::Display for Finding {
    /// Writes the finding as one line, with its first place.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.message)?;
        match self.marked_places().next() {
            Some(place) if self.count > 1 => write!(f, ". First place: {place}"),
            Some(place) => write!(f, ". Place: {place}"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |rect: Rect| match rect.min == rect.max {
            true => format!("at {}", rect.min),
            false => format!("from {rect}"),
        };
        match &*self.cell {
            "" => write!(f, "in a cell")?,
            cell => write!(f, "in the cell `{cell}`")?,
        }
        if let Some(layer) = &self.layer {
            write!(f, " on layer {layer}")?;
        }
        match (self.in_cell, self.in_top) {
            (Some(in_cell), _) => write!(f, ", {}", spell(in_cell)),
            (None, Some(in_top)) => write!(f, ", {} of the top cell", spell(in_top)),
            (None, None) => Ok(()),
        }
    }
}
