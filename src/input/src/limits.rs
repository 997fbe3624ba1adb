//! The most that an input file may be. `docs/limits.md` states them for users.

pub const FILE_BYTES: u64 = 128 << 20;
/// The rows that may stand above a table's header.
pub const TITLE_ROWS: usize = 50;
/// A table's title rows, a header of two rows, and a row for each die.
pub const ROWS: usize = TITLE_ROWS + 2 + dicegrid_model::limits::DIES as usize;
pub const CELLS: usize = 32_000_000;
/// A workbook, unpacked; and how many times its own size that may be, beyond a small allowance.
pub const WORKBOOK_BYTES: u64 = 512 << 20;
pub const WORKBOOK_RATIO: u64 = 100;
pub const XLS_SHEETS: usize = 1_000;
/// Values in a job file, with its aliases expanded. Long texts count for more.
pub const YAML_VALUES: usize = 16_000_000;
pub const YAML_DEPTH: usize = 32;
pub const YAML_KEYS: usize = 1_000;
/// Reading stops after this many faults.
pub const FAULTS: usize = 1_000;
