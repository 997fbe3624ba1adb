//! The engine behind the command line, the library and the daemon. A run measures the layouts,
//! solves the job, checks the packing and writes the files.
//!
//! An [`Engine`] runs requests and inspects layouts. [`Local`] does the work in this process, and
//! the daemon's client has it done on another machine. A [`Workspace`] turns a user's paths into a
//! request, and moves the files into place afterwards.

mod any_path;
mod check;
mod comparison;
mod disk;
mod file_system;
mod finishing;
mod formats;
mod freeze;
mod inspection;
mod local;
mod mask_warnings;
mod measure;
mod outcome;
mod plan_warnings;
mod recorder;
mod recut;
mod request;
mod revisions;
mod sources;
mod staging;
mod stored;
mod warnings;
mod workspace;

pub use comparison::{COMPARISON, Comparison};
pub use dicegrid_layout::{Finding, JobFinding, Location, Tally};
pub use disk::{path_for_writing, write_json};
pub use file_system::rename;
pub use formats::{Formats, is_output_name, output_names_in};
pub use freeze::Freeze;
pub use inspection::{Inspection, LayoutReport};
pub use local::{Local, thread_pool};
pub use outcome::{Outcome, RESULT, StoredFile};
pub use request::{Engine, InspectionRequest, Request, Task};
pub use sources::{SourceFile, Sources};
pub use stored::{load, save};
pub use workspace::Workspace;
