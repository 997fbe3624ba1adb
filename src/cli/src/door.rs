//! From files on this machine through the pipeline, here or on a server, to files on this machine.

use dicegrid_daemon::Client;
use dicegrid_host::Registry;
use dicegrid_input::{Input, Setting};
use dicegrid_model::{Error, MILLIMETRE, Monitor, Result, Size, listed};
use dicegrid_pipeline::{
    self as pipeline, Checked, Formats, Outcome, RESULT, Run, Source, Sources, Staging,
};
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
    pub fn pack(
        &self,
        job: &Path,
        settings: &[Setting],
        formats: Option<Formats>,
        out: &Path,
    ) -> Result<Outcome> {
        if is_same(job, out) && job.is_dir() {
            return Err(Error::input(
                out.display(),
                "a mask in this folder would pass for a layout next time; choose another --out",
            ));
        }
        let Input {
            mut draft,
            places,
            files,
        } = dicegrid_input::read(job, settings, self.monitor)?;
        let staging = Staging::new(out, self.monitor)?;
        let sources = Sources::relative_to(&mut draft, Path::new(""), out)?;
        let run = self.run(&sources, formats)?;
        let outcome = match &self.client {
            Some(client) => client.pack(&draft, run, staging.path()),
            None => pipeline::pack(draft, run, staging.path()),
        };
        let outcome = outcome.map_err(|error| places.relocate(as_typed(error, &sources)))?;
        staging.commit(
            &outcome.files,
            files.iter().chain(sources.paths()),
            self.monitor,
        )?;
        self.warn_of_size(&outcome);
        Ok(outcome)
    }

    pub fn export(&self, result: &Path, formats: Option<Formats>, out: &Path) -> Result<Outcome> {
        // This comes first, since it puts back a result that a killed run had moved.
        let mut staging = Staging::new(out, self.monitor)?;
        let mut saved = pipeline::load(result, &result.display().to_string())?;
        let mut sources = Sources::relative_to(
            &mut saved.job,
            result.parent().unwrap_or(Path::new("")),
            out,
        )?;
        let mut earlier = Vec::new();
        if is_same(result, &out.join(RESULT)) {
            staging.build_on_earlier();
            earlier.clone_from(&saved.files);
        }
        let outcome = match &self.client {
            Some(client) => {
                // The server must see the layouts under their new names.
                let renamed = Staging::new(out, self.monitor)?;
                pipeline::save(&saved, renamed.path())?;
                sources
                    .0
                    .retain(|_, _| formats.is_none_or(|formats| formats.gds));
                sources.0.insert(
                    RESULT.into(),
                    Source::file(result.display().to_string(), renamed.path().join(RESULT)),
                );
                client.export(self.run(&sources, formats)?, staging.path())
            }
            None => pipeline::export(saved, self.run(&sources, formats)?, staging.path()),
        };
        let mut outcome = outcome.map_err(|error| as_typed(error, &sources))?;
        // No die has moved, so the files of the other formats still hold.
        earlier.retain(|file| {
            out.join(&file.name).exists() && !staging.path().join(&file.name).exists()
        });
        if formats.is_some() && !earlier.is_empty() {
            outcome.files.append(&mut earlier);
            pipeline::save(&outcome, staging.path())?;
        }
        staging
            .commit(&outcome.files, sources.paths(), self.monitor)
            .map(|()| outcome)
    }

    pub fn check(&self, folder: &Path) -> Result<Checked> {
        let checked = match &self.client {
            Some(client) => {
                let entries = folder.read_dir().map_err(|error| {
                    Error::input(folder.display(), format!("cannot read the folder: {error}"))
                })?;
                let names = entries
                    .flatten()
                    .filter_map(|entry| entry.file_name().into_string().ok())
                    .filter(|name| pipeline::is_output_name(name));
                client.check(
                    &Sources(
                        names
                            .map(|name| (name.clone(), Source::file(&name, folder.join(&name))))
                            .collect(),
                    ),
                    self.monitor,
                )
            }
            None => pipeline::check(folder, &self.registry, self.monitor),
        };
        let is_file = |place: &str| {
            place
                .split(':')
                .next()
                .is_some_and(pipeline::is_output_name)
        };
        checked.map_err(|error| {
            error.relocated(|place| {
                if is_file(place) {
                    folder.join(place).display().to_string()
                } else {
                    place.into()
                }
            })
        })
    }

    fn warn_of_size(&self, Outcome { job, packing, .. }: &Outcome) {
        let is_too_large = |size: &Size| {
            job.rules.plate.is_none() && !size.fits_in(FIELD) && !size.turned(true).fits_in(FIELD)
        };
        if let Some(size) = packing
            .plates
            .iter()
            .map(|plate| plate.size())
            .find(is_too_large)
        {
            self.monitor.warn(format!(
                "the plate of {size} exceeds a 26 × 33 mm field; limit it with --plate 26x33mm (and --max-plates any), or keep it \
                 compact with --objective aspect"
            ));
        }
        let giants = listed(
            job.dies
                .iter()
                .filter(|die| is_too_large(&die.size))
                .map(|die| format!("`{}` of {}", die.name, die.size)),
        );
        if !giants.is_empty() {
            self.monitor.warn(format!(
                "some dies exceed that field by themselves, so check their units: {giants}"
            ));
        }
    }

    fn run<'a>(&'a self, sources: &'a Sources, formats: Option<Formats>) -> Result<Run<'a>> {
        let date = match std::env::var("SOURCE_DATE_EPOCH")
            .ok()
            .filter(|date| !date.is_empty())
        {
            Some(date) => date.parse().map_err(|_| {
                Error::input(
                    "SOURCE_DATE_EPOCH",
                    format!("`{date}` is no whole number of seconds"),
                )
            })?,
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

fn is_same(path: &Path, other: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|path| other.canonicalize().is_ok_and(|other| path == other))
}

/// A server knows files by their labels, and the user by their paths.
fn as_typed(error: Error, sources: &Sources) -> Error {
    error.relocated(|place| {
        sources
            .0
            .get(place)
            .map_or(place, |source| &source.name)
            .into()
    })
}
