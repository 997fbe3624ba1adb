//! Writes wafer maps for sorters and probers in SINF, G85 and E142, and reads them back.
//!
//! Such a *bin map* is an array of places at one step, each with a code, its *bin*, that says what
//! lies there. A shuttle's wafer has no single step, so it takes several maps: `bin_map` finds them.
//! `file` groups them into files, and each format has a module that spells a file and parses it.
//!
//! In every map the flat or notch is at the bottom and the top row comes first. Columns and rows
//! count from 0 at the upper left.

mod bin_map;
mod e142;
mod file;
mod g85;
mod index;
mod map_format;
mod parsed;
mod sinf;
mod text;
mod xml;

pub use bin_map::WaferMaps;
pub use file::MapFile;
pub use index::index_table;
pub use map_format::MapFormat;
