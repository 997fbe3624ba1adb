//! How a job refers to a layout: a file, a cell in it, and the part of the cell that is the die.

use crate::{Point, Rect};

/// A cell of a layout file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// A path while the job is read; then the name that the result knows the file by.
    pub file: String,
    /// Without one, the file's only top cell. Measuring fills it in.
    pub cell: Option<String>,
    /// Whether no cell was named, so that a revised file's top cell counts, whatever it is called.
    pub follows_top_cell: bool,
    /// The die's outline in the cell's own coordinates. Measuring fills it in.
    pub frame: Rect,
    /// What the file, as it is stored, must hash to.
    pub sha256: Option<String>,
}

impl Layout {
    pub fn new(file: impl Into<String>, cell: Option<String>) -> Self {
        Self {
            file: file.into(),
            follows_top_cell: cell.is_none(),
            cell,
            frame: Rect::default(),
            sha256: None,
        }
    }

    pub fn with_sha256(self, sha256: Option<&str>) -> Self {
        Self {
            sha256: sha256.map(plain_sha256),
            ..self
        }
    }

    /// Where the cell's (0, 0) lands when the die's lower left corner is at `corner`.
    pub fn origin(&self, corner: Point, turned: bool) -> Point {
        corner - self.frame.turned(turned).min
    }
}

/// Takes a hash in either case, and with or without `sha256:` before it.
pub fn plain_sha256(sha256: &str) -> String {
    let lower_case = sha256.to_lowercase();
    lower_case.trim_start_matches("sha256:").trim().into()
}
