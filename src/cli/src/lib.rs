//! Packs the dies of a multi-project wafer into a grid that a saw can cut.
//!
//! [`Pack`] does what `dicegrid pack` does, and gives the same bytes. [`Pack::compare`],
//! [`Pack::inspect`], [`freeze`], [`Recut`] and [`check`] do what the commands of those names do.
//!
//! ```
//! # let out = tempfile::tempdir()?;
//! # let list = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/dies.csv");
//! # let out = out.path();
//! let packed = dicegrid::Pack::new(list, out)
//!     .set("street", "60um")
//!     .set("plate", "26x33mm")
//!     .run()?;
//!
//! assert!(packed.goals[0].proven);
//! for die in &packed.plates[0].dies {
//!     println!("{} at ({}, {}) nm", die.name, die.x_nm, die.y_nm);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command_line;
mod compared;
mod inspected;
mod packed;
mod run;
mod stored;

pub use compared::{Compared, Figures, Way};
pub use inspected::{Finding, FindingPlace, Inspected, InspectedLayout, JobFinding};
pub use packed::{
    Block, Cost, DicingPlan, Ending, Error, ErrorKind, Goal, MountedBlock, Order, Packed,
    PlacedDie, Plate, Room, Wafer,
};
pub use stored::{Recut, check, freeze};

use dicegrid_engine::{COMPARISON, Workspace};
use dicegrid_input::{JobSource, vocabulary::with_keys};
use run::Options;
use std::path::PathBuf;

/// A job to be packed.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pack {
    job: PathBuf,
    out: PathBuf,
    options: Options,
}

impl Pack {
    /// Creates a run with the default settings. `job` is a job file, a die table or a folder of
    /// layouts. The files go into the folder `out`.
    pub fn new(job: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self {
            job: job.into(),
            out: out.into(),
            options: Options::default(),
        }
    }

    /// Overrides a key of the job file, such as `street`, `wafer.edge` or `params.max_ratio`.
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.options.set(key, value);
        self
    }

    /// Chooses the files to write beside `result.json`, such as `gds,svg` or `none`. The default is
    /// `gds,svg,yaml,csv,lyrdb,html`.
    pub fn formats(mut self, formats: &str) -> Self {
        self.options.formats = Some(formats.into());
        self
    }

    /// Lets the run replace the masks of a frozen folder. The earlier files are then kept in its
    /// subfolder `revisions`.
    pub fn revise(mut self) -> Self {
        self.options.may_revise = true;
        self
    }

    /// Loads the objectives in a folder, or one library. They run as trusted native code in this
    /// process, so a crash in one ends it.
    pub fn plugin_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.plugin_dirs.push(folder.into());
        self
    }

    /// Sets the number of threads. The default is all cores. The result does not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Packs the job, verifies the packing and writes the files. A failure leaves earlier files
    /// whole.
    pub fn run(&self) -> Result<Packed, Error> {
        let job = JobSource::Path(&self.job);
        let pack = |workspace: &Workspace| workspace.pack(job, &self.options.settings, &self.out);
        let (outcome, warnings) = self.options.run(pack)?;
        Ok(Packed::of(&outcome, &self.out, warnings))
    }

    /// Packs the job in each way of dicing, and writes only `compare.svg`. It fails if no way gives a packing.
    pub fn compare(&self) -> Result<Compared, Error> {
        let job = JobSource::Path(&self.job);
        let compare =
            |workspace: &Workspace| workspace.compare(job, &self.options.settings, Some(&self.out));
        let (comparison, warnings) = self.options.run(compare)?;
        Ok(Compared::of(
            comparison.reworded(with_keys),
            self.out.join(COMPARISON),
            warnings,
        ))
    }

    /// Reports on the job's layouts, and writes nothing. A layout that [`run`](Self::run) would
    /// refuse is no error here: the report says why.
    pub fn inspect(&self) -> Result<Inspected, Error> {
        let job = JobSource::Path(&self.job);
        let inspect = |workspace: &Workspace| workspace.inspect(job, &self.options.settings, None);
        let (inspection, warnings) = self.options.run(inspect)?;
        Ok(Inspected::of(inspection.reworded(with_keys), warnings))
    }
}
