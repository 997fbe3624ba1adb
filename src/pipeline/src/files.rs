//! The files of a run: their names, and writing them.

use crate::{Outcome, Run, StoredFile, stored};
use dicegrid_cut_program::Program;
use dicegrid_gdsii::{Layouts, Subject};
use dicegrid_model::{Error, Fault, Job, Packing, Plate, Result};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::{fs::File, path::Path, str::FromStr};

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
    pub const ALL: Self = Self { gds: true, svg: true, yaml: true, csv: true };
    pub const NONE: Self = Self { gds: false, svg: false, yaml: false, csv: false };
}

impl FromStr for Formats {
    type Err = String;

    fn from_str(list: &str) -> std::result::Result<Self, String> {
        list.split(',').try_fold(Self::NONE, |formats, name| match name.trim().to_lowercase().as_str() {
            "gds" => Ok(Self { gds: true, ..formats }),
            "svg" => Ok(Self { svg: true, ..formats }),
            "yaml" => Ok(Self { yaml: true, ..formats }),
            "csv" => Ok(Self { csv: true, ..formats }),
            "none" if !list.contains(',') => Ok(formats),
            _ => Err(format!("`{name}` is no format; list some of gds, svg, yaml and csv, or say none")),
        })
    }
}

/// What a file's name says: whether it is about a wafer, the plate's number, and its extension.
pub(crate) fn parse_name(name: &str) -> Option<(bool, usize, &str)> {
    let ((what, number), extension) =
        name.split_once('.').and_then(|(stem, extension)| Some((stem.split_once('-')?, extension)))?;
    let is_known =
        matches!((what, extension), ("plate" | "wafer", "gds" | "manifest.json" | "svg" | "yaml") | ("wafer", "csv"));
    Some((what == "wafer", number.parse().ok()?, extension)).filter(|_| is_known)
}

/// Whether a run may write a file of this name. No such name leads out of its folder.
pub fn is_output_name(name: &str) -> bool {
    name == RESULT || parse_name(name).is_some()
}

pub(crate) fn write(job: Job, packing: Packing, layouts: &Layouts, run: Run, folder: &Path) -> Result<Outcome> {
    let mut writer = Writer { run, folder, files: Vec::new() };
    warn_of_far_labels(&job, &packing, layouts, run);
    for (plate, number) in packing.plates.iter().zip(1..) {
        writer.plate(Subject { job: &job, plate, number, is_wafer: false }, packing.plates.len(), layouts)?;
        if plate.shot_map.is_some() {
            writer.plate(Subject { job: &job, plate, number, is_wafer: true }, packing.plates.len(), layouts)?;
        }
    }
    let outcome = Outcome { files: writer.files, job, packing };
    stored::save(&outcome, folder).map(|()| outcome)
}

struct Writer<'a> {
    run: Run<'a>,
    folder: &'a Path,
    files: Vec<StoredFile>,
}

impl Writer<'_> {
    fn plate(&mut self, subject: Subject, plates: usize, layouts: &Layouts) -> Result<()> {
        let (Subject { job, plate, number, is_wafer }, Run { formats, monitor, .. }) = (subject, self.run);
        let map = plate.shot_map.as_ref().filter(|_| is_wafer);
        let name = |extension: &str| format!("{}-{number}.{extension}", if is_wafer { "wafer" } else { "plate" });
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
            for (channel, slots) in program.overlong_tables().filter(|_| is_wafer || plate.shot_map.is_none()) {
                monitor.warn(format!(
                    "{}: the index table of {channel} needs {slots} slots, but the saw has {}",
                    name("yaml"),
                    job.rules.saw.slots
                ));
            }
            self.file(&name("yaml"), |out| out.write_all(program.into_yaml().map_err(io::Error::other)?.as_bytes()))?;
        }
        match map.filter(|_| formats.csv) {
            Some(map) => self.file(&name("csv"), |out| dicegrid_pick_list::write(job, plate, map, out)),
            None => Ok(()),
        }
    }

    fn mask(&mut self, subject: Subject, layouts: &Layouts, name: &str, manifest_name: &str) -> Result<()> {
        let mut out = self.create(name)?;
        let mut emit = |bytes: &[u8]| out.write_all(bytes).map_err(|error| unwritable(name, error));
        let mut manifest = dicegrid_gdsii::write(subject, layouts, self.run.date, self.run.monitor, &mut emit)?;
        (manifest.mask, manifest.sha256) = (name.into(), self.close(name, out)?);
        let renamed: usize = manifest.renamed_cells.values().map(|cells| cells.len()).sum();
        if renamed > 0 {
            self.run.monitor.warn(format!(
                "{name}: {renamed} cells have new names, so that each layout keeps its own; {manifest_name} lists them"
            ));
        }
        self.file(manifest_name, |out| stored::write_json(&manifest, out))
    }

    fn file(&mut self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = self.create(name)?;
        write(&mut out).map_err(|error| unwritable(name, error))?;
        self.close(name, out).map(drop)
    }

    fn create(&self, name: &str) -> Result<BufWriter<Hashed<File>>> {
        self.run.monitor.go_on()?;
        let file = File::create(self.folder.join(name)).map_err(|error| unwritable(name, error))?;
        Ok(BufWriter::with_capacity(1 << 16, Hashed::new(file)))
    }

    /// Gives the file's hash.
    fn close(&mut self, name: &str, out: BufWriter<Hashed<File>>) -> Result<String> {
        let sha256 = out.into_inner().map_err(|error| unwritable(name, error.into_error()))?.finish();
        self.files.push(StoredFile { name: name.into(), sha256: sha256.clone() });
        Ok(sha256)
    }
}

pub(crate) fn unwritable(name: &str, error: io::Error) -> Error {
    Error::io(name, format_args!("cannot write the file: {error}; earlier output is untouched"))
}

/// A writer that takes the SHA-256 of what passes.
pub(crate) struct Hashed<W>(W, Sha256);

impl<W> Hashed<W> {
    pub fn new(inner: W) -> Self {
        Self(inner, Sha256::new())
    }

    pub fn finish(self) -> String {
        dicegrid_layout::hex(&self.1.finalize())
    }
}

impl<W: Write> Write for Hashed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn warn_of_far_labels(job: &Job, packing: &Packing, layouts: &Layouts, run: Run) {
    let mut warned = BTreeSet::new();
    let plates = packing.plates.iter().filter(|_| !layouts.designs.is_empty());
    for (placement, cell) in plates.flat_map(|plate: &Plate| plate.dies.iter().zip(plate.cells())) {
        let die = &job.dies[placement.die];
        let Some((layout, labels)) =
            die.layout.as_ref().and_then(|layout| Some((layout, layouts.design(layout).labels?)))
        else {
            continue;
        };
        let landed = labels.rect.turned(placement.turned).moved(layout.origin(placement.outline.min, placement.turned));
        if !cell.contains(landed) && warned.insert(placement.die) {
            let layer = labels.layer_outside(layout.frame).unwrap_or_default();
            let message = format!(
                "text on layer {layer} of `{}` lands outside the die's cell; it is kept, and spans {landed}",
                die.name
            );
            run.monitor.warn(Fault::new(&layouts.libraries[&layout.file].source.name, message).to_string());
        }
    }
}
