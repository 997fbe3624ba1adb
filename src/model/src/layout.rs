//! How a job refers to a layout: a file, a cell in it, and the part of the cell that is the die.

use crate::{Layer, Nm, Point, Rect, Size};

/// A reference to a cell in a layout file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The file. While the job is read this is a path, and afterwards the label that the result
    /// knows the file by.
    pub file: String,
    /// The cell's name. `None` means the file's only top cell, and measuring fills in its name.
    pub cell: Option<String>,
    /// Whether the job named no cell. A revised file's top cell is then used, whatever its name.
    pub follows_top_cell: bool,
    /// The outline of the die or mark in the cell's own coordinates, which measuring fills in. For
    /// the layout of a [`Frame`](crate::Frame), it is the extent of the shapes.
    pub frame: Rect,
    /// The height of the strip for the label, which the die has above that outline.
    pub strip: Nm,
    /// A layer of the die on which a saw can be aligned, if measuring has found one.
    pub printed: Option<PrintedLayer>,
    /// The size that the job has declared for the die, which measuring records for the receipt.
    pub declared: Option<Size>,
    /// The SHA-256 that the file must have, as it is stored and before any unpacking.
    pub sha256: Option<String>,
}

/// A layer that is taken to be printed on the wafer, unlike a die's outline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PrintedLayer {
    /// The layer on the mask.
    pub layer: Layer,
    /// The box around its shapes, in the cell's own coordinates.
    pub extent: Rect,
}

impl Layout {
    pub fn new(file: impl Into<String>, cell: Option<String>) -> Self {
        Self {
            file: file.into(),
            follows_top_cell: cell.is_none(),
            cell,
            frame: Rect::default(),
            strip: 0,
            printed: None,
            declared: None,
            sha256: None,
        }
    }

    pub fn with_sha256(self, sha256: Option<&str>) -> Self {
        Self {
            sha256: sha256.map(plain_sha256),
            ..self
        }
    }

    /// Returns where the cell's (0, 0) lands when the die's lower left corner is at `corner`.
    pub fn origin(&self, corner: Point, turned: bool) -> Point {
        corner - self.frame_with_strip().turned(turned).min
    }

    /// Returns the whole die's outline in the cell's own coordinates.
    pub fn frame_with_strip(&self) -> Rect {
        Rect::at(self.frame.min, self.frame.size() + Size::new(0, self.strip))
    }
}

/// Normalises a hash to lower case, and removes a leading `sha256:`.
pub fn plain_sha256(sha256: &str) -> String {
    let lower_case = sha256.to_lowercase();
    lower_case.trim_start_matches("sha256:").trim().into()
}
