//! Starts workers. Each gets the program and the plugins as they were when the launcher was made.

use super::handle::Worker;
use super::protocol::{Bounds, Library, Setup};
use crate::os;
use dicegrid_host::Libraries;
use dicegrid_model::{Error, Result};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub struct Launcher {
    libraries: Libraries,
    originals: Vec<Original>,
    bounds: Option<Bounds>,
}

/// A library as it was at the start.
struct Original {
    path: PathBuf,
    stamp: Option<Stamp>,
    copy: PathBuf,
    _keeps_copy: File,
}

type Stamp = (SystemTime, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Launcher {
    /// For one worker, which is started at once.
    pub fn unbounded(libraries: Libraries) -> Self {
        Self {
            libraries,
            originals: Vec::new(),
            bounds: None,
        }
    }

    pub fn bounded(libraries: Libraries, bounds: Bounds) -> Self {
        let original = |path: &PathBuf| {
            let (file, copy) = os::inheritable_copy(path).ok()?;
            Some(Original {
                path: path.clone(),
                stamp: stamp(path),
                copy,
                _keeps_copy: file,
            })
        };
        let paths = libraries.installed.iter().chain(&libraries.named);
        Self {
            originals: paths.filter_map(original).collect(),
            libraries,
            bounds: Some(bounds),
        }
    }

    /// Waits until the worker has loaded the plugins.
    pub fn launch(&self) -> Result<Worker> {
        let changed = self.changed();
        // A library is loaded from its own place while that can be, since it may look for others
        // beside itself.
        let library = |path: &PathBuf| {
            let original = changed.iter().find(|original| original.path == *path);
            Library {
                path: path.into(),
                copy: original.map(|original| original.copy.clone().into()),
            }
        };
        let lists = [&self.libraries.installed, &self.libraries.named];
        let setup = Setup {
            libraries: (lists.map(|paths| paths.iter().map(library).collect())).into(),
            bounds: self.bounds,
        };
        let unstartable = |error| Error::io("", format_args!("cannot start a worker: {error}"));
        let mut command = os::own_program().map_err(unstartable)?;
        command.arg("worker");
        // The command line's worker stays in the terminal's group, so that Ctrl-Z reaches it.
        if self.bounds.is_some() {
            os::in_own_group(&mut command);
        }
        let mut worker = Worker::spawn(command, self.bounds).map_err(unstartable)?;
        worker.copies_loaded = changed.len();
        worker.prepare(setup)?;
        Ok(worker)
    }

    /// A library that is overwritten changes under the feet of those who have loaded it.
    pub fn is_current(&self, worker: &Worker) -> bool {
        worker.copies_loaded == self.changed().len()
    }

    fn changed(&self) -> Vec<&Original> {
        let has_changed = |original: &&Original| stamp(&original.path) != original.stamp;
        self.originals.iter().filter(has_changed).collect()
    }
}
