//! The most that a layout may be. `docs/limits.md` states them for users.

/// Levels of references.
pub const DEPTH: usize = 256;
pub const CELLS: usize = 1_000_000;
/// What is remembered of all cells: a layer in a cell, or another cell placed in it in one
/// orientation, counts one. So does each property of a cell, and each of its values.
pub const ENTRIES: usize = 5_000_000;
pub const NAME_BYTES: usize = 4_096;
/// Points of one shape, or copies in one list.
pub const POINTS: usize = 4_000_000;
/// Points combined to find the extents of cells that are placed at a slant.
pub const SLANT_WORK: usize = 200_000_000;
/// A file may unpack to this many times its size, and so many bytes more.
pub const UNPACKING_RATIO: u64 = 250;
pub const UNPACKING_ALLOWANCE: u64 = 32 << 20;
pub const CBLOCK_ALLOWANCE: u64 = 256 << 20;
/// The points, listed copies and bytes of text that an OASIS file's records may stand for: so many
/// for each of its bytes, and so many more.
pub const REUSE_RATIO: u64 = 2_000;
pub const REUSE_ALLOWANCE: u64 = 500_000_000;
/// What a file's repetitions may take in a GDSII mask: so many times its size, and so many bytes
/// more.
pub const COPIES_RATIO: u64 = 1_000;
pub const COPIES_ALLOWANCE: u64 = 4 << 30;
pub const STRING_BYTES: usize = 16 << 20;
/// Of one cell or element.
pub const PROPERTY_BYTES: usize = 16 << 20;
/// Of all the names that an OASIS file gives by number.
pub const TABLE_BYTES: usize = 256 << 20;
/// Placed cells and repeated shapes of a frame whose extents reach into a die, so that they must be
/// looked at.
pub const CELLS_OVER_DIES: usize = 1_000_000;
/// Files in an archive.
pub const MEMBERS: usize = 100_000;
/// The copies of one element, and of all in a file, that are unrolled to compare two cells. Beyond
/// that, they are alike only if they are repeated in the same way.
pub const COPIES_COMPARED: u64 = 1_000_000;
pub const ALL_COPIES_COMPARED: u64 = 200_000_000;
/// The places that a finding lists.
pub const PLACES: usize = 50;

/// The limits that a mask can exceed though none of its layouts does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub depth: usize,
    pub cells: usize,
    pub entries: usize,
    pub slant_work: usize,
    pub table_bytes: usize,
    pub reuse_allowance: u64,
}

impl Limits {
    pub const OF_A_LAYOUT: Self = Self {
        depth: DEPTH,
        cells: CELLS,
        entries: ENTRIES,
        slant_work: SLANT_WORK,
        table_bytes: TABLE_BYTES,
        reuse_allowance: REUSE_ALLOWANCE,
    };

    /// For a mask that is merged from so many files. What dicegrid draws counts as one more.
    pub fn of_a_mask(files: usize) -> Self {
        let parts = files + 1;
        Self {
            // The wafer and the plate add a level each. A layout's deepest cell may be replaced by
            // a library's, which is as deep again.
            depth: 2 + 2 * DEPTH,
            cells: CELLS.saturating_mul(parts),
            entries: ENTRIES.saturating_mul(parts),
            slant_work: SLANT_WORK.saturating_mul(parts),
            table_bytes: TABLE_BYTES.saturating_mul(parts),
            reuse_allowance: REUSE_ALLOWANCE.saturating_mul(parts as u64),
        }
    }
}
