//! Packs the dies of a multi-project wafer into a grid that a saw can cut.
//!
//! [`Pack`] is the one entry point. It does what `dicegrid pack` does, and gives the same bytes.
//! [`Pack::inspect`] does what `dicegrid inspect` does.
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
mod inspected;
mod packed;

pub use inspected::{Finding, FindingPlace, Inspected, InspectedLayout, JobFinding};
pub use packed::{Error, ErrorKind, Goal, Packed, PlacedDie, Plate, Wafer};

use dicegrid_engine::{Local, Workspace};
use dicegrid_host::Registry;
use dicegrid_input::{JobSource, Setting};
use dicegrid_model::Monitor;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// A job to be packed.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pack {
    job: PathBuf,
    out: PathBuf,
    settings: Vec<Setting>,
    formats: Option<String>,
    plugin_dirs: Vec<PathBuf>,
    threads: Option<usize>,
}

impl Pack {
    /// Creates a run with the default settings. `job` is a job file, a die table or a folder of
    /// layouts. The files go into the folder `out`.
    pub fn new(job: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self {
            job: job.into(),
            out: out.into(),
            settings: Vec::new(),
            formats: None,
            plugin_dirs: Vec::new(),
            threads: None,
        }
    }

    /// Overrides a key of the job file, such as `street`, `wafer.edge` or `params.max_ratio`.
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.settings.push(Setting {
            origin: key.into(),
            key: key.into(),
            value: value.to_string().into(),
        });
        self
    }

    /// Chooses the files to write beside `result.json`, such as `gds,svg` or `none`. The default is
    /// all but `oas`.
    pub fn formats(self, formats: &str) -> Self {
        Self {
            formats: Some(formats.into()),
            ..self
        }
    }

    /// Loads the objectives in a folder, or one library. They run as trusted native code in this
    /// process, so a crash in one ends it.
    pub fn plugin_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.plugin_dirs.push(folder.into());
        self
    }

    /// Sets the number of threads. The default is all cores. The result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: Some(threads),
            ..self
        }
    }

    /// Packs the job, verifies the packing and writes the files. A failure leaves earlier files
    /// whole.
    pub fn run(&self) -> Result<Packed, Error> {
        let job = JobSource::Path(&self.job);
        let pack = |workspace: &Workspace| workspace.pack(job, &self.settings, &self.out);
        let (outcome, warnings) = self.in_workspace(pack).map_err(Error)?;
        Ok(Packed::of(&outcome, &self.out, warnings))
    }

    /// Reports on the job's layouts, and writes nothing. A layout that [`run`](Self::run) would
    /// refuse is no error here: the report says why.
    pub fn inspect(&self) -> Result<Inspected, Error> {
        let job = JobSource::Path(&self.job);
        let inspect = |workspace: &Workspace| workspace.inspect(job, &self.settings, None);
        let (inspection, warnings) = self.in_workspace(inspect).map_err(Error)?;
        Ok(Inspected::of(inspection, warnings))
    }

    /// Loads the plugins, and runs `work` on an engine in this process. Returns its result and the
    /// warnings.
    fn in_workspace<T>(
        &self,
        work: impl FnOnce(&Workspace) -> dicegrid_model::Result<T>,
    ) -> dicegrid_model::Result<(T, Vec<String>)> {
        let formats = self.formats.as_deref().map(str::parse).transpose();
        let formats = formats.map_err(|cause| dicegrid_model::Error::input("formats", cause))?;
        let registry = Registry::linked().with_folders(&self.plugin_dirs)?;
        let warnings = Warnings::default();
        let workspace = Workspace {
            engine: &Local { registry },
            formats,
            threads: self.threads,
            monitor: &warnings,
        };
        let done = work(&workspace)?;
        let warnings = warnings.0.into_inner();
        Ok((done, warnings.unwrap_or_else(PoisonError::into_inner)))
    }
}

/// A monitor that only collects warnings.
#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Monitor for Warnings {
    fn warn(&self, warning: String) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(warning);
    }
}
