//! Limits on input files, which bound the time and memory that reading takes. `docs/limits.md`
//! states them for users.

/// The largest size of a job file, table, map or kept result, and of a table's text.
pub const FILE_BYTES: u64 = 128 << 20;
/// The most rows that may stand above a table's header.
pub const TITLE_ROWS: usize = 50;
/// The most rows in a table: its title rows, a header of two rows, and a row for each die.
pub const ROWS: usize = TITLE_ROWS + 2 + dicegrid_model::limits::DIES as usize;
/// The most cells in a table.
pub const CELLS: usize = 32_000_000;
/// The largest size of a zipped workbook once it is unpacked.
pub const WORKBOOK_BYTES: u64 = 512 << 20;
/// The most times its own size that a workbook may unpack to, beyond a small allowance.
pub const WORKBOOK_RATIO: u64 = 100;
/// The most sheets in an xls workbook.
pub const XLS_SHEETS: usize = 1_000;
/// The most values in a job file with its aliases expanded. A long text counts as several.
pub const YAML_VALUES: usize = 16_000_000;
/// The deepest nesting of lists and maps in a job file.
pub const YAML_DEPTH: usize = 32;
/// The most keys in one map of a job file.
pub const YAML_KEYS: usize = 1_000;
/// The number of faults after which reading stops.
pub const FAULTS: usize = 1_000;
