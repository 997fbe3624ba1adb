//! The files of a run: their names, and writing them.

use crate::disk::{self, unwritable};
use crate::{Outcome, Run, StoredFile, stored, warnings};
use dicegrid_cut_program::Program;
use dicegrid_gdsii::{Layouts, Subject};
use dicegrid_model::{Fault, Job, Packing, Plate, Result};

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::{path::Path, str::FromStr};

pub const RESULT: &str = "result.json";

/// Which files are written beside `result.json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formats {
    pub gds: bool,
    pub svg: bool,
    pub yaml: bool,
    /// Pick lists.
    pub csv: bool,
}

impl Formats {
    pub const ALL: Self = Self {
        gds: true,
        svg: true,
        yaml: true,
        csv: true,
    };
    pub const NONE: Self = Self {
        gds: false,
        svg: false,
        yaml: false,
        csv: false,
    };
}

impl FromStr for Formats {
    type Err = String;

    fn from_str(list: &str) -> std::result::Result<Self, String> {
        list.split(',').try_fold(Self::NONE, |formats, name| {
            match name.trim().to_lowercase().as_str() {
                "gds" => Ok(Self {
                    gds: true,
                    ..formats
                }),
                "svg" => Ok(Self {
                    svg: true,
                    ..formats
                }),
                "yaml" => Ok(Self {
                    yaml: true,
                    ..formats
                }),
                "csv" => Ok(Self {
                    csv: true,
                    ..formats
                }),
                "none" if list.contains(',') => Err("`none` cannot stand beside a format".into()),
                "none" => Ok(formats),
                _ => Err(format!(
                    "`{name}` is no format; list some of gds, svg, yaml and csv, or say none"
                )),
            }
        })
    }
}

/// What a file's name says: whether it is about a wafer, the plate's number, and its extension.
pub(crate) fn parse_name(name: &str) -> Option<(bool, usize, &str)> {
    let ((what, number), extension) = name
        .split_once('.')
        .and_then(|(stem, extension)| Some((stem.split_once('-')?, extension)))?;
    let is_known = matches!(
        (what, extension),
        ("plate" | "wafer", "gds" | "manifest.json" | "svg" | "yaml") | ("wafer", "csv")
    );
    Some((what == "wafer", number.parse().ok()?, extension)).filter(|_| is_known)
}

/// Whether a run may write a file of this name. No such name leads out of its folder.
pub fn is_output_name(name: &str) -> bool {
    name == RESULT || parse_name(name).is_some()
}

pub(crate) fn write(
    job: Job,
    packing: Packing,
    layouts: &Layouts,
    run: Run,
    folder: &Path,
) -> Result<Outcome> {
    let mut writer = Writer {
        run,
        folder,
        files: Vec::new(),
    };
    warn_of_far_labels(&job, &packing, layouts, run);
    warnings::of_unfilled_orders(&job, &packing, run.monitor);
    for (plate, number) in packing.plates.iter().zip(1..) {
        writer.plate(
            Subject {
                job: &job,
                plate,
                number,
                is_wafer: false,
            },
            packing.plates.len(),
            layouts,
        )?;
        if plate.shot_map.is_some() {
            writer.plate(
                Subject {
                    job: &job,
                    plate,
                    number,
                    is_wafer: true,
                },
                packing.plates.len(),
                layouts,
            )?;
        }
    }
    let outcome = Outcome {
        files: writer.files,
        job,
        packing,
    };
    stored::save(&outcome, folder).map(|()| outcome)
}

struct Writer<'a> {
    run: Run<'a>,
    folder: &'a Path,
    files: Vec<StoredFile>,
}

impl Writer<'_> {
    fn plate(&mut self, subject: Subject, plates: usize, layouts: &Layouts) -> Result<()> {
        let (
            Subject {
                job,
                plate,
                number,
                is_wafer,
            },
            Run {
                formats, monitor, ..
            },
        ) = (subject, self.run);
        let map = plate.shot_map.as_ref().filter(|_| is_wafer);
        let name = |extension: &str| {
            format!(
                "{}-{number}.{extension}",
                if is_wafer { "wafer" } else { "plate" }
            )
        };
        if formats.gds && (!is_wafer || job.rules.mask.full_wafer) {
            self.mask(subject, layouts, &name("gds"), &name("manifest.json"))?;
        }
        if formats.svg {
            let picture = match map {
                Some(map) => dicegrid_svg::wafer_map(job, plate, map, number),
                None => dicegrid_svg::plate_map(job, plate, number, plates),
            };
            self.file(&name("svg"), |out| out.write_all(picture.as_bytes()))?;
        }
        if formats.yaml {
            let program = Program::new(job, plate, map);
            // With a wafer, it is the wafer that goes on the saw.
            for (channel, slots) in program
                .overlong_tables()
                .filter(|_| is_wafer || plate.shot_map.is_none())
            {
                monitor.warn(format!(
                    "{}: the index table of {channel} needs {slots} slots, but the saw has {}",
                    name("yaml"),
                    job.rules.saw.slots
                ));
            }
            self.file(&name("yaml"), |out| {
                out.write_all(program.into_yaml().map_err(io::Error::other)?.as_bytes())
            })?;
        }
        match map.filter(|_| formats.csv) {
            Some(map) => self.file(&name("csv"), |out| {
                dicegrid_pick_list::write(job, plate, map, out)
            }),
            None => Ok(()),
        }
    }

    fn mask(
        &mut self,
        subject: Subject,
        layouts: &Layouts,
        name: &str,
        manifest_name: &str,
    ) -> Result<()> {
        let Run { date, monitor, .. } = self.run;
        let (mut manifest, sha256) = self.create(name, |out| {
            let mut emit = |bytes: &[u8]| {
                out.write_all(bytes)
                    .map_err(|error| unwritable(name, error))
            };
            dicegrid_gdsii::write(subject, layouts, date, monitor, &mut emit)
        })?;
        (manifest.mask, manifest.sha256) = (name.into(), sha256);
        let renamed: usize = manifest
            .renamed_cells
            .values()
            .map(|cells| cells.len())
            .sum();
        if renamed > 0 {
            self.run.monitor.warn(format!(
                "{name}: {renamed} cells have new names, so that each layout keeps its own; {manifest_name} lists them"
            ));
        }
        self.file(manifest_name, |out| stored::write_json(&manifest, out))
    }

    fn file(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.create(name, |out| {
            write(out).map_err(|error| unwritable(name, error))
        })
        .map(drop)
    }

    /// Gives what `write` gives, and the file's hash.
    fn create<T>(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<(T, String)> {
        self.run.monitor.go_on()?;
        let (written, sha256) = disk::write_hashed(self.folder, name, write)?;
        self.files.push(StoredFile {
            name: name.into(),
            sha256: sha256.clone(),
        });
        Ok((written, sha256))
    }
}

fn warn_of_far_labels(job: &Job, packing: &Packing, layouts: &Layouts, run: Run) {
    let mut warned = BTreeSet::new();
    let plates = packing
        .plates
        .iter()
        .filter(|_| !layouts.designs.is_empty());
    for (placement, cell) in plates.flat_map(|plate: &Plate| plate.dies.iter().zip(plate.cells())) {
        let die = &job.dies[placement.die];
        let Some((layout, labels)) = die
            .layout
            .as_ref()
            .and_then(|layout| Some((layout, layouts.design(layout).labels?)))
        else {
            continue;
        };
        let landed = labels
            .rect
            .turned(placement.turned)
            .moved(layout.origin(placement.outline.min, placement.turned));
        if !cell.contains(landed) && warned.insert(placement.die) {
            let layer = labels.layer_outside(layout.frame).unwrap_or_default();
            let message = format!(
                "text on layer {layer} of `{}` lands outside the die's cell; it is kept, and spans {landed}",
                die.name
            );
            run.monitor.warn(
                Fault::new(&layouts.libraries[&layout.file].source.name, message).to_string(),
            );
        }
    }
}
