//! Reads a job's layouts, each file once, and finds the cell that each die or mark means.

use super::Measurements;
use crate::sources::SourcesByLabel;
use dicegrid_layout::{
    Design, DesignKey, Libraries, Library, OnProgress, ReadOptions, Role, Rounding,
};
use dicegrid_model::{
    Error, Fault, Job, Layout, MaskRules, Monitor, Progress, Result, byte_counter,
};
use rayon::prelude::*;
use std::collections::{BTreeSet, HashMap};

/// The most bytes of a stated hash that a message repeats.
const HASH_BYTES_SHOWN: usize = 80;

/// Reads all layouts of a job, and fills in the names of their cells. Faults are collected in the
/// result, so this fails only if the run is cancelled.
pub fn layouts<S>(
    job: &mut Job<S>,
    files: &SourcesByLabel,
    rounding: &Rounding,
    monitor: &dyn Monitor,
) -> Result<Measurements> {
    let rules = job.rules.mask.clone();
    let total = files.values().flatten().map(|source| source.size()).sum();
    let watch = byte_counter(monitor, |done| Progress::Measuring { done, total });
    let mut loader = Loader {
        rules: &rules,
        rounding,
        files,
        watch: &watch,
        measurements: Measurements::default(),
        chosen: HashMap::new(),
    };

    // Read the replacement libraries first, since the other files' cells may come from them.
    let is_replacement = |file: &&String| rules.replacements.iter().any(|rule| rule.file == **file);
    let (replacements, submissions) = files.keys().partition(is_replacement);
    let replacements = loader.read(replacements, Role::FoundryLibrary, &Libraries::new());
    let role = Role::Submission {
        snap: job.rules.snap,
    };
    loader.measurements.layouts.libraries = loader.read(submissions, role, &replacements);
    loader.measurements.layouts.libraries.extend(replacements);
    monitor.check_running()?;

    // Verify the stated hashes, and choose each layout's cell.
    loader.verify_hashes(job, &|_| monitor.check_running());
    monitor.check_running()?;
    job.layouts_mut().for_each(|layout| loader.choose(layout));
    Ok(loader.measurements)
}

/// The state while a job's layouts are read.
struct Loader<'a> {
    rules: &'a MaskRules,
    rounding: &'a Rounding,
    files: &'a SourcesByLabel,
    watch: OnProgress<'a>,
    measurements: Measurements,
    /// The cell that was chosen for each file and requested cell, or `None` if it was refused.
    chosen: HashMap<(String, Option<String>), Option<String>>,
}

impl Loader<'_> {
    /// Reads these files in parallel. One that cannot be read is left out, and its faults are
    /// recorded.
    fn read(&mut self, labels: Vec<&String>, role: Role, replacements: &Libraries) -> Libraries {
        let options = ReadOptions {
            rules: self.rules,
            rounding: self.rounding,
            role,
        };
        let (files, watch) = (self.files, self.watch);
        let read =
            |&label: &&String| Library::read(&files[label].clone()?, options, replacements, watch);
        let results: Vec<_> = labels.par_iter().with_max_len(1).map(read).collect();
        let mut libraries = Libraries::new();
        for (label, result) in labels.into_iter().zip(results) {
            libraries.extend(
                self.measurements
                    .record_faults(result)
                    .map(|it| (label.clone(), it)),
            );
        }
        libraries
    }

    /// Records a fault for each file whose SHA-256 is not the one that the job states.
    fn verify_hashes<S>(&mut self, job: &Job<S>, watch: OnProgress) {
        let stated = job
            .files()
            .filter_map(|(file, hash)| Some((file, hash.as_ref()?)));
        let libraries = &self.measurements.layouts.libraries;
        let verify =
            |(file, hash): (&String, &String)| expect_hash(libraries.get(file)?, hash, watch).err();
        let stated = BTreeSet::from_iter(stated).into_par_iter();
        let errors: Vec<Error> = stated.filter_map(verify).collect();
        (self.measurements.faults).extend(errors.iter().flat_map(Error::faults).cloned());
    }

    /// Chooses a layout's cell and fills in its name. Layouts that ask for the same cell share the
    /// work.
    fn choose(&mut self, layout: &mut Layout) {
        let requested = (layout.file.clone(), layout.cell.clone());
        if !self.chosen.contains_key(&requested) {
            let cell = self.add_design(&layout.file, layout.cell.as_deref());
            self.chosen.insert(requested.clone(), cell);
        }
        if let Some(cell) = &self.chosen[&requested] {
            layout.cell = Some(cell.clone());
        }
    }

    /// Measures a cell as a design, and returns the cell's name. The design is added only if all
    /// the cells that replace parts of it can be added too.
    fn add_design(&mut self, file: &str, cell: Option<&str>) -> Option<String> {
        let library = self.measurements.layouts.libraries.get(file)?;
        let design = library.design(cell, self.rules);
        let clashes = (design.iter()).flat_map(|design| layer_clashes(library, design, self.rules));
        self.measurements.faults.extend(clashes);
        let design = self.measurements.record_faults(design)?;

        let mut is_whole = true;
        for (cell, file) in design.replaced() {
            let is_known =
                (self.measurements.layouts.designs).contains_key(&DesignKey::new(file, cell));
            is_whole &= is_known || self.add_design(file, Some(cell)).is_some();
        }
        let key = is_whole.then(|| DesignKey::new(file, &design.cell))?;
        self.measurements
            .layouts
            .designs
            .insert(key.clone(), design);
        Some(key.cell)
    }
}

fn expect_hash(library: &Library, stated: &str, watch: OnProgress) -> Result<()> {
    let found = library.sha256(watch)?;
    if found == stated {
        return Ok(());
    }
    let message = format!(
        "the file's SHA-256 is {found}, but the job's `sha256` is `{}`, so it is not the file that \
         was submitted; get that file, or correct the hash",
        &stated[..stated.floor_char_boundary(HASH_BYTES_SHOWN)]
    );
    Err(Error::input(&library.source.name, message))
}

/// Lists the layers on which a design would share a layer with dicegrid's annotations. Its shapes
/// there could not be told from dicegrid's own.
fn layer_clashes(library: &Library, design: &Design, rules: &MaskRules) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (&own, cell) in &design.layers {
        let on_mask = library.layer_changes.apply(own);
        let Some((key, layer)) = rules.layers.drawn().find(|it| Some(it.1) == on_mask) else {
            continue;
        };
        let which = match own == layer {
            true => own.to_string(),
            false => format!("{own}, mapped to {layer}"),
        };
        let message = format!(
            "the cell `{cell}` draws on layer {which}, which holds dicegrid's {key}; move those by \
             packing with `layers: {{{key}: N/0}}` in the job (--layer {key}=N/0)"
        );
        faults.push(Fault::new(&library.source.name, message));
    }
    faults
}
