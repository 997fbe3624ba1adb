//! The limits on the size and complexity of a layout. `docs/limits.md` states them for users.

/// The most levels of references under a cell.
pub const DEPTH: usize = 256;
/// The most cells in a file.
pub const CELLS: usize = 1_000_000;
/// The most entries that are kept in memory for all cells of a file. Each layer in a cell is one
/// entry, and so is each cell that it places in one orientation, each of its properties, and each
/// value of those.
pub const ENTRIES: usize = 5_000_000;
/// The most bytes in a cell's name.
pub const NAME_BYTES: usize = 4_096;
/// The most points in one shape, and the most copies in one list of repetitions.
pub const POINTS: usize = 4_000_000;
/// The most work, counted in points combined, for finding the extents of cells that are placed at a
/// slant.
pub const SLANT_WORK: usize = 200_000_000;
/// How many times its own size a file may unpack to, on top of an allowance.
pub const UNPACKING_RATIO: u64 = 250;
/// The allowance for gzip, Brotli and zip, in bytes.
pub const UNPACKING_ALLOWANCE: u64 = 32 << 20;
/// The allowance for the compressed blocks of OASIS, in bytes.
pub const CBLOCK_ALLOWANCE: u64 = 256 << 20;
/// How many points, listed copies and bytes of text an OASIS file's records may stand for, per byte
/// of the file.
pub const REUSE_RATIO: u64 = 2_000;
/// The number of those that is allowed on top of [`REUSE_RATIO`].
pub const REUSE_ALLOWANCE: u64 = 500_000_000;
/// How many times its own size a file's repetitions may take as copies in a GDSII mask.
pub const COPIES_RATIO: u64 = 1_000;
/// The bytes that are allowed on top of [`COPIES_RATIO`].
pub const COPIES_ALLOWANCE: u64 = 4 << 30;
/// The most bytes in one OASIS string.
pub const STRING_BYTES: usize = 16 << 20;
/// The most memory that the properties of one cell or element may take, in bytes.
pub const PROPERTY_BYTES: usize = 16 << 20;
/// The most memory that the name tables of an OASIS file may take, in bytes.
pub const TABLE_BYTES: usize = 256 << 20;
/// The most boxes that the cover of a frame may have, which dummy fill keeps clear of.
pub const BOXES_OF_A_COVER: usize = 5_000_000;
/// The most placed cells and repeated shapes of a layout that are looked at one by one, because they
/// lie near a die, a label or dummy fill.
pub const CELLS_LOOKED_INTO: usize = 1_000_000;
/// The most files in an archive.
pub const MEMBERS: usize = 100_000;
/// The most copies of one element that are unrolled to compare two cells. Beyond that, two elements
/// are alike only if they are repeated in the same way.
pub const COPIES_COMPARED: u64 = 1_000_000;
/// The same limit as [`COPIES_COMPARED`], for all elements of a file together.
pub const ALL_COPIES_COMPARED: u64 = 200_000_000;
/// The most places that a finding lists.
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
    /// The limits for a customer's layout.
    pub const OF_A_LAYOUT: Self = Self {
        depth: DEPTH,
        cells: CELLS,
        entries: ENTRIES,
        slant_work: SLANT_WORK,
        table_bytes: TABLE_BYTES,
        reuse_allowance: REUSE_ALLOWANCE,
    };

    /// Returns the limits for a mask that is merged from this many files. What dicegrid draws
    /// itself counts as one more file.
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
