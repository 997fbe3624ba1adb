//! From files on this machine through the pipeline, here or on a server, to files on this machine.

use dicegrid_daemon::Client;
use dicegrid_host::Registry;
use dicegrid_input::{Input, Setting};
use dicegrid_model::{Error, MILLIMETRE, Monitor, Result, Size};
use dicegrid_pipeline::{self as pipeline, Checked, Formats, Outcome, RESULT, Run, Source, Sources, Staging};
use std::path::Path;

/// The most that a scanner exposes at once.
const FIELD: Size = Size::new(26 * MILLIMETRE, 33 * MILLIMETRE);

pub struct Door<'a> {
    pub registry: Registry,
    pub client: Option<Client>,
    pub threads: Option<usize>,
    pub monitor: &'a dyn Monitor,
}

impl Door<'_> {
    pub fn pack(&self, job: &Path, settings: &[Setting], formats: Option<Formats>, out: &Path) -> Result<Outcome> {
        let Input { mut draft, places, files } = dicegrid_input::read(job, settings, self.monitor)?;
        let (staging, sources) = (Staging::new(out)?, Sources::relative_to(&mut draft, Path::new(""), out)?);
        let run = self.run(&sources, formats)?;
        let outcome = match &self.client {
            Some(client) => client.pack(&draft, run, staging.path()),
            None => pipeline::pack(draft, run, staging.path()),
        };
        let outcome = outcome.map_err(|error| places.relocate(as_typed(error, &sources)))?;
        self.monitor.go_on()?;
        staging.commit(&outcome.files, files.iter().chain(sources.paths()))?;

        let is_too_large = |size: &Size| !size.fits_in(FIELD) && !size.turned(true).fits_in(FIELD);
        if let Some(size) = outcome
            .packing
            .plates
            .iter()
            .map(|plate| plate.size())
            .find(is_too_large)
            .filter(|_| outcome.job.rules.plate.is_none())
        {
            self.monitor.warn(format!(
                "the plate of {size} exceeds a 26 × 33 mm field; limit it with --plate 26x33mm (and --max-plates any), or keep it \
                 compact with --objective aspect"
            ));
        }
        Ok(outcome)
    }

    pub fn export(&self, result: &Path, formats: Option<Formats>, out: &Path) -> Result<Outcome> {
        let mut saved = pipeline::load(result, &result.display().to_string())?;
        let staging = Staging::new(out)?;
        let mut sources = Sources::relative_to(&mut saved.job, result.parent().unwrap_or(Path::new("")), out)?;
        let outcome = match &self.client {
            Some(client) => {
                // The server must see the layouts under their new names.
                let renamed = Staging::new(out)?;
                pipeline::save(&saved, renamed.path())?;
                sources.0.retain(|_, _| formats.is_none_or(|formats| formats.gds));
                sources
                    .0
                    .insert(RESULT.into(), Source::file(result.display().to_string(), renamed.path().join(RESULT)));
                client.export(self.run(&sources, formats)?, staging.path())
            }
            None => pipeline::export(saved, self.run(&sources, formats)?, staging.path()),
        };
        let outcome = outcome.map_err(|error| as_typed(error, &sources))?;
        self.monitor.go_on()?;
        staging.commit(&outcome.files, sources.paths()).map(|()| outcome)
    }

    pub fn check(&self, folder: &Path) -> Result<Checked> {
        let checked = match &self.client {
            Some(client) => {
                let entries = folder
                    .read_dir()
                    .map_err(|error| Error::input(folder.display(), format!("cannot read the folder: {error}")))?;
                let names = entries
                    .flatten()
                    .filter_map(|entry| entry.file_name().into_string().ok())
                    .filter(|name| pipeline::is_output_name(name));
                client.check(
                    &Sources(names.map(|name| (name.clone(), Source::file(&name, folder.join(&name)))).collect()),
                    self.monitor,
                )
            }
            None => pipeline::check(folder, &self.registry, self.monitor),
        };
        let is_file = |place: &str| place.split(':').next().is_some_and(pipeline::is_output_name);
        checked.map_err(|error| {
            error
                .relocated(|place| if is_file(place) { folder.join(place).display().to_string() } else { place.into() })
        })
    }

    fn run<'a>(&'a self, sources: &'a Sources, formats: Option<Formats>) -> Result<Run<'a>> {
        let date = match std::env::var("SOURCE_DATE_EPOCH").ok().filter(|date| !date.is_empty()) {
            Some(date) => date
                .parse()
                .map_err(|_| Error::input("SOURCE_DATE_EPOCH", format!("`{date}` is no whole number of seconds")))?,
            None => 0,
        };
        Ok(Run {
            registry: &self.registry,
            sources,
            formats: formats.unwrap_or(Formats::ALL),
            date,
            threads: self.threads,
            monitor: self.monitor,
        })
    }
}

/// A server knows files by their labels, and the user by their paths.
fn as_typed(error: Error, sources: &Sources) -> Error {
    error.relocated(|place| sources.0.get(place).map_or(place, |source| &source.name).into())
}
