//! The arguments that come with each call from Python, and running a call with them. `jobs.py` and
//! `calls.py` build the dicts that these types are extracted from.

use crate::errors::to_exception;
use crate::relay::{self, Listeners};
use dicegrid_daemon::{Client, Credentials, Remote, local_engine};
use dicegrid_engine::{Engine, Workspace};
use dicegrid_host::Libraries;
use dicegrid_input::{JobSource, Setting};
use dicegrid_model::{Error, Monitor, Result};
use pyo3::prelude::*;
use serde::{Serialize, de::DeserializeOwned};
use std::{path::PathBuf, time::Duration};

/// A job from Python: a path or a dict, and the keyword arguments that override it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Job {
    /// The job's path, or `None` if it is a dict.
    path: Option<PathBuf>,
    /// The dict as JSON. It is unused if there is a path.
    tree: String,
    /// The keyword arguments, as a JSON object.
    keys: String,
}

impl Job {
    /// Parses the JSON, and calls `work` with the job's source and its overriding settings.
    pub fn read<T>(&self, work: impl FnOnce(JobSource, &[Setting]) -> Result<T>) -> Result<T> {
        let tree = parsed(&self.tree)?;
        let settings = settings_of(&self.keys)?;
        match &self.path {
            Some(path) => work(JobSource::Path(path), &settings),
            None => work(JobSource::Tree(&tree), &settings),
        }
    }
}

/// Converts keyword arguments, given as a JSON object, to settings.
pub fn settings_of(keys: &str) -> Result<Vec<Setting>> {
    let keys: serde_json::Map<_, _> = parsed(keys)?;
    let setting = |(name, value): (String, _)| Setting::of_argument(&name, value);
    Ok(keys.into_iter().filter_map(setting).collect())
}

fn parsed<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| Error::input("job", error.to_string()))
}

/// The options that all commands share, and their callbacks.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Call {
    place: Place,
    listeners: Listeners,
}

/// The options for where the work is done, and for which formats it writes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Place {
    formats: Option<String>,
    threads: Option<usize>,
    revise: bool,
    plugin_dirs: Vec<PathBuf>,
    server: Option<Server>,
}

/// The fields of the Python class `Server`.
#[derive(FromPyObject)]
pub struct Server {
    url: String,
    token_file: Option<PathBuf>,
    tls_ca: Option<PathBuf>,
    tls_cert: Option<PathBuf>,
    tls_key: Option<PathBuf>,
    insecure: bool,
    retry_time: f64,
}

impl Call {
    /// Runs `work` on another thread, and relays its progress and warnings to Python. Returns its
    /// result as JSON, laid out as in `result.json`, or raises its error.
    pub fn run<T: Serialize>(
        self,
        py: Python,
        work: impl FnOnce(&Workspace) -> Result<T> + Send + 'static,
    ) -> PyResult<String> {
        let Self { place, listeners } = self;
        let answer = relay::run(py, &listeners, move |monitor| {
            let answer = place.in_workspace(monitor, work)?;
            serde_json::to_string_pretty(&answer).map_err(|error| Error::io("", error))
        })?;
        answer.map_err(|error| to_exception(py, &error))
    }
}

impl Place {
    /// Connects to the server or starts a local engine, and runs `work` on that.
    fn in_workspace<T>(
        self,
        monitor: &dyn Monitor,
        work: impl FnOnce(&Workspace) -> Result<T>,
    ) -> Result<T> {
        let formats = self.formats.as_deref().map(str::parse).transpose();
        let formats = formats.map_err(|cause| Error::input("argument formats", cause))?;
        let engine: Box<dyn Engine> = match self.server {
            Some(server) => Box::new(server.connect()?),
            None => local_engine(Libraries::find(&self.plugin_dirs)?)?,
        };
        work(&Workspace {
            engine: &*engine,
            formats,
            threads: self.threads,
            may_revise: self.revise,
            monitor,
        })
    }
}

impl Server {
    pub fn connect(self) -> Result<Client> {
        let no_time = |_| Error::input("Server", "`retry_time` is a number of seconds, from 0");
        Client::connect(&Remote {
            url: self.url,
            credentials: Credentials {
                identity: self.tls_cert.zip(self.tls_key),
                authority: self.tls_ca,
                token: self.token_file,
                insecure: self.insecure,
            },
            retry_time: Duration::try_from_secs_f64(self.retry_time).map_err(no_time)?,
        })
    }
}
