//! The extension module `dicegrid._native`. Jobs and results cross between the languages as JSON;
//! the package beside this folder gives them their Python types.
#![cfg(feature = "extension")]

mod call;
mod errors;
mod relay;

#[pyo3::pymodule]
mod _native {
    use crate::call::{Call, Job, Server, settings_of};
    use crate::errors::to_exception;
    use dicegrid_engine::{Outcome, RESULT};
    use dicegrid_input::vocabulary::with_arguments;
    use dicegrid_model::{Error, Workpiece};
    use dicegrid_summary::Summary;
    use pyo3::prelude::*;
    use std::{ffi::OsString, path::PathBuf};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Packs a job, and returns the result as JSON. Writes files only if there is an `out`.
    #[pyfunction]
    fn pack(py: Python, job: Job, out: Option<PathBuf>, call: Call) -> PyResult<String> {
        call.run(py, move |workspace| {
            job.read(|source, settings| match &out {
                Some(out) => workspace.pack(source, settings, out),
                None => workspace.solve(source, settings),
            })
        })
    }

    /// Packs a job in each way of dicing. Returns as JSON a list of the ways, their table and their picture,
    /// which is also written if there is an `out`.
    #[pyfunction]
    fn compare(py: Python, job: Job, out: Option<PathBuf>, call: Call) -> PyResult<String> {
        call.run(py, move |workspace| {
            let comparison =
                job.read(|source, settings| workspace.compare(source, settings, out.as_deref()))?;
            let comparison = comparison.reworded(with_arguments);
            let (table, picture) = (comparison.table(), comparison.picture.clone());
            Ok((comparison, table, picture))
        })
    }

    /// Returns the report on a job's layouts as JSON. Writes markers if there is an `out`.
    #[pyfunction]
    fn inspect(py: Python, job: Job, out: Option<PathBuf>, call: Call) -> PyResult<String> {
        call.run(py, move |workspace| {
            let inspection =
                job.read(|source, settings| workspace.inspect(source, settings, out.as_deref()))?;
            Ok(inspection.reworded(with_arguments))
        })
    }

    /// Writes the files of a stored `result.json` again, and returns the new result as JSON.
    #[pyfunction]
    fn export_file(
        py: Python,
        result: PathBuf,
        keys: String,
        out: PathBuf,
        call: Call,
    ) -> PyResult<String> {
        call.run(py, move |it| it.export(&result, &settings_of(&keys)?, &out))
    }

    /// Does the same for a result given as JSON. Its layouts' paths start from `base`.
    #[pyfunction]
    fn export_json(
        py: Python,
        result: &str,
        keys: String,
        base: PathBuf,
        out: PathBuf,
        call: Call,
    ) -> PyResult<String> {
        let saved = outcome(py, result)?;
        call.run(py, move |it| {
            it.export_outcome(saved, &settings_of(&keys)?, &base, &out)
        })
    }

    /// Writes the files of a stored result for the orders and the saw that the keyword arguments
    /// give, and returns the new result as JSON.
    #[pyfunction]
    fn recut(
        py: Python,
        result: PathBuf,
        keys: String,
        out: PathBuf,
        call: Call,
    ) -> PyResult<String> {
        call.run(py, move |it| it.recut(&result, &settings_of(&keys)?, &out))
    }

    /// Marks a folder as taped out, and returns its result as JSON.
    #[pyfunction]
    fn freeze(py: Python, folder: PathBuf, call: Call) -> PyResult<String> {
        call.run(py, move |it| it.freeze(&folder).map(|(outcome, _)| outcome))
    }

    /// Verifies the files in a folder, and returns their result as JSON.
    #[pyfunction]
    fn check(py: Python, folder: PathBuf, call: Call) -> PyResult<String> {
        call.run(py, move |workspace| workspace.check(&folder))
    }

    /// Returns what a server says about itself, as JSON.
    #[pyfunction]
    fn info(py: Python, server: Server) -> PyResult<String> {
        let info = py.detach(|| server.connect()?.info());
        let info = info.map_err(|error| to_exception(py, &error))?;
        Ok(serde_json::json!(info).to_string())
    }

    /// Returns the summary of a result given as JSON.
    #[pyfunction]
    fn summary(py: Python, result: &str) -> PyResult<String> {
        let Outcome { job, packing, .. } = outcome(py, result)?;
        Ok(with_arguments(&Summary::new(&job, &packing).to_string()))
    }

    /// Draws a result's first `most` maps as SVG, each plate's before its wafer's.
    #[pyfunction]
    fn maps(py: Python, result: &str, most: usize) -> PyResult<Vec<String>> {
        let Outcome { job, packing, .. } = outcome(py, result)?;
        let job = job.as_shown();
        let workpieces = || Workpiece::all(&job, &packing).take(most);
        Ok(py.detach(|| workpieces().map(dicegrid_svg::draw).collect()))
    }

    /// Runs the `dicegrid` command, and returns its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| dicegrid::command_line::main(arguments))
    }

    /// Sets the program and arguments that start the `dicegrid` command, as for a worker.
    #[pyfunction]
    fn set_command_line(words: Vec<OsString>) {
        dicegrid_daemon::set_command_line(words);
    }

    /// Parses a result given as JSON.
    fn outcome(py: Python, result: &str) -> PyResult<Outcome> {
        let outcome = py.detach(|| serde_json::from_str(result));
        outcome.map_err(|error| to_exception(py, &Error::input(RESULT, error.to_string())))
    }
}
