//! The options that all of the library's runs share, and running with them.

use crate::Error;
use dicegrid_engine::{Local, Workspace};
use dicegrid_host::Registry;
use dicegrid_input::{Setting, vocabulary::with_keys};
use dicegrid_model::{self as model, Monitor};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub settings: Vec<Setting>,
    pub formats: Option<String>,
    pub plugin_dirs: Vec<PathBuf>,
    pub threads: Option<usize>,
    pub may_revise: bool,
}

impl Options {
    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.push(Setting {
            origin: key.into(),
            key: key.into(),
            value: value.to_string().into(),
        });
    }

    /// Loads the plugins, and runs `work` on an engine in this process. Returns its result and the
    /// warnings.
    pub fn run<T>(
        &self,
        work: impl FnOnce(&Workspace) -> model::Result<T>,
    ) -> Result<(T, Vec<String>), Error> {
        let formats = self.formats.as_deref().map(str::parse).transpose();
        let formats = formats.map_err(|cause| Error(model::Error::input("formats", cause)))?;
        let registry = Registry::linked()
            .with_folders(&self.plugin_dirs)
            .map_err(Error)?;
        let warnings = Warnings::default();
        let workspace = Workspace {
            engine: &Local { registry },
            formats,
            threads: self.threads,
            may_revise: self.may_revise,
            monitor: &warnings,
        };
        let done = work(&workspace).map_err(|error| Error(error.reworded(with_keys)))?;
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
            .push(with_keys(&warning));
    }
}
