//! What the library does with a stored result: it verifies it, freezes it, or recuts it.

use crate::run::Options;
use crate::{Error, Packed};
use std::path::{Path, PathBuf};

/// Verifies the result in a folder, reads the files beside it back, and returns it.
pub fn check(folder: impl AsRef<Path>) -> Result<Packed, Error> {
    let folder = folder.as_ref();
    let (outcome, warnings) = Options::default().run(|workspace| workspace.check(folder))?;
    Ok(Packed::of(&outcome, folder, warnings))
}

/// Verifies a folder and marks it as taped out. From then on, only a run with
/// [`Pack::revise`](crate::Pack::revise) changes its masks.
pub fn freeze(folder: impl AsRef<Path>) -> Result<Packed, Error> {
    let folder = folder.as_ref();
    let ((outcome, _), warnings) = Options::default().run(|workspace| workspace.freeze(folder))?;
    Ok(Packed::of(&outcome, folder, warnings))
}

/// New orders or another saw for a mask that is made. No die and no shot moves, no layout is read,
/// and no mask is written.
#[derive(Clone, Debug)]
#[must_use]
pub struct Recut {
    result: PathBuf,
    out: PathBuf,
    options: Options,
}

impl Recut {
    /// Creates a recut that changes nothing yet. `result` is a `result.json` or its folder, and the
    /// files go into the folder `out`.
    pub fn new(result: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self {
            result: result.into(),
            out: out.into(),
            options: Options::default(),
        }
    }

    /// Orders chips of a die. Once any die is named, the others have no order.
    pub fn order(self, die: &str, chips: u64) -> Self {
        self.set(&format!("order.{die}"), chips)
    }

    /// Changes a key of the saw, the yield, a price or a rule for handing over, such as `saw.blade`,
    /// `prices.wafer` or `anonymous`.
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        self.options.set(key, value);
        self
    }

    /// Chooses the files to write beside `result.json`, such as `yaml,svg` or `none`.
    pub fn formats(mut self, formats: &str) -> Self {
        self.options.formats = Some(formats.into());
        self
    }

    /// Writes the new result with its cut programs, maps, pick lists and report. It fails if a kerf
    /// would leave its street.
    pub fn run(&self) -> Result<Packed, Error> {
        let settings = &self.options.settings;
        let (outcome, warnings) = self
            .options
            .run(|it| it.recut(&self.result, settings, &self.out))?;
        Ok(Packed::of(&outcome, &self.out, warnings))
    }
}
