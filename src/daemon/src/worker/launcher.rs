//! Starts workers. Each gets the program and the plugins as they were when the launcher was made.

use super::handle::Worker;
use super::protocol::{Library, Setup, WorkerLimits};
use super::snapshot::{FileStamp, LibrarySnapshot};
use crate::os;
use dicegrid_host::Libraries;
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A factory for workers with the same plugins and limits.
pub struct Launcher {
    libraries: Libraries,
    /// The copies of the libraries, where the system can keep them.
    snapshots: Vec<LibrarySnapshot>,
    limits: Option<WorkerLimits>,
    /// The objectives that the first worker has found.
    objectives: OnceLock<Vec<v1::Objective>>,
}

impl Launcher {
    /// Creates a launcher for the command line's one worker. That is started at once, so it needs
    /// no snapshots.
    pub fn without_limits(libraries: Libraries) -> Self {
        Self {
            libraries,
            snapshots: Vec::new(),
            limits: None,
            objectives: OnceLock::new(),
        }
    }

    /// Creates a launcher for a daemon's workers, and takes a snapshot of each library.
    pub fn with_limits(libraries: Libraries, limits: WorkerLimits) -> Self {
        let paths = libraries.installed.iter().chain(&libraries.named);
        Self {
            snapshots: paths.filter_map(|path| LibrarySnapshot::of(path)).collect(),
            libraries,
            limits: Some(limits),
            objectives: OnceLock::new(),
        }
    }

    /// Starts a worker, and waits until it has loaded the plugins.
    pub fn launch(&self) -> Result<Worker> {
        let stamps = self.stamps();
        let library = |path: &PathBuf| self.library(path);
        let lists = [&self.libraries.installed, &self.libraries.named];
        let setup = Setup {
            libraries: (lists.map(|paths| paths.iter().map(library).collect())).into(),
            limits: self.limits,
        };
        let unstartable = |error| Error::io("", format_args!("cannot start a worker: {error}"));
        let mut command = os::own_program().map_err(unstartable)?;
        command.arg("worker");
        // The command line's worker stays in the terminal's group, so that Ctrl-Z reaches it.
        if self.limits.is_some() {
            os::in_own_group(&mut command);
        }
        let mut worker = Worker::spawn(command, self.limits).map_err(unstartable)?;
        worker.stamps = stamps;
        worker.prepare(setup)?;
        self.objectives.get_or_init(|| worker.objectives.clone());
        Ok(worker)
    }

    /// Returns whether the libraries' files are unchanged since the worker started. Overwriting a
    /// library changes it in the memory of every process that has loaded it.
    pub fn is_current(&self, worker: &Worker) -> bool {
        worker.stamps == self.stamps()
    }

    fn stamps(&self) -> Vec<FileStamp> {
        self.snapshots.iter().map(LibrarySnapshot::stamp).collect()
    }

    /// Describes a library for a new worker: what to load, and which objective it should hold.
    fn library(&self, path: &Path) -> Library {
        let snapshot = self.snapshots.iter().find(|it| it.path == path);
        let mut known = self.objectives.get().into_iter().flatten();
        let objective = known.find(|it| it.library == path.display().to_string());
        Library {
            path: path.into(),
            copy: snapshot
                .and_then(LibrarySnapshot::copy_if_changed)
                .map(Into::into),
            objective: objective.map(|it| it.name.clone()),
        }
    }
}
