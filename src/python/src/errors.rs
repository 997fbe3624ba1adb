//! Converts errors to the exceptions of `dicegrid.errors`.

use dicegrid_input::vocabulary::with_arguments;
use dicegrid_model::{Error, ErrorKind};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

/// Returns the exception for the error's kind, with its faults in Python's words. A cancelled run becomes
/// `KeyboardInterrupt`.
pub fn to_exception(py: Python, error: &Error) -> PyErr {
    let error = error.clone().reworded(with_arguments);
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::Impossible => "ImpossibleError",
        ErrorKind::NotFound => "NotFoundError",
        ErrorKind::Check => "CheckError",
        ErrorKind::Plugin => "PluginError",
        ErrorKind::Io => "IoError",
        ErrorKind::Cancelled => return PyKeyboardInterrupt::new_err(error.to_string()),
        _ => "Error",
    };
    let faults = Vec::from_iter(error.faults().iter().map(|it| (&it.place, &it.message)));
    let module = py.import("dicegrid.errors");
    let made = module.and_then(|module| module.call_method1(class, (error.to_string(), faults)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
