//! One thing that is doubtful in a layout, and where.

use dicegrid_model::Rect;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// All that is doubtful in one way under one cell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// It is stable, and the manual lists all.
    pub name: String,
    pub top_cell: String,
    /// How many shapes or cells it is about.
    pub count: u64,
    pub message: String,
    /// The first few.
    pub places: Vec<Location>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub cell: String,
    /// As the file numbers it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// In the cell's own coordinates.
    #[serde(rename = "box_nm", serialize_with = "serialize_sides")]
    #[serde(default, deserialize_with = "deserialize_sides")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_cell: Option<Rect>,
    /// In the top cell's, where the cell is first placed.
    #[serde(rename = "box_in_top_nm", serialize_with = "serialize_sides")]
    #[serde(default, deserialize_with = "deserialize_sides")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_top: Option<Rect>,
}

/// As reports give a box: left, bottom, right and top.
pub fn serialize_sides<S: Serializer>(
    rect: &Option<Rect>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    rect.map(Rect::sides).serialize(serializer)
}

fn deserialize_sides<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Rect>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map(Rect::of_sides))
}

impl Finding {
    /// Its places that say more than its message does.
    pub fn marked_places(&self) -> impl Iterator<Item = &Location> {
        self.places.iter().filter(|place| place.in_top.is_some())
    }
}

impl fmt::Display for Finding {
    /// One line, with the first place.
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
        write!(f, "in the cell `{}`", self.cell)?;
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
