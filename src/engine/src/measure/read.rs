//! Reads a job's layouts, each file once, and finds the cell that each die or mark means.

use crate::sources::Sources;
use dicegrid_layout::{Design, Layouts, Library, Rounding, gdsii};
use dicegrid_model::{
    Error, ErrorKind, Fault, Job, Layout, MaskRules, Monitor, Progress, Result, byte_counter,
    listed, matches,
};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Of a stated hash, no more is repeated in a message.
const HASH_BYTES_SHOWN: usize = 80;

/// Also fills in the names of the layouts' cells. The faults of all files are reported at once.
pub fn layouts<S>(
    job: &mut Job<S>,
    sources: &Sources,
    rounding: &Rounding,
    monitor: &dyn Monitor,
) -> Result<Layouts> {
    let rules = job.rules.mask.clone();
    let files: BTreeSet<String> = job.layouts().map(|layout| layout.file.clone()).collect();
    let files = Vec::from_iter(files);
    let found = files.iter().filter_map(|file| sources.get(file).ok());
    let total = found.map(|source| source.size()).sum();
    let watch = byte_counter(monitor, |done| Progress::Measuring { done, total });
    let read = |file: &String| Library::read(&sources.get(file)?, &rules, rounding, &watch);
    let libraries: Vec<_> = files.par_iter().with_max_len(1).map(read).collect();
    monitor.go_on()?;

    let mut intake = Intake {
        rules: &rules,
        monitor,
        layouts: Layouts::default(),
        faults: Vec::new(),
    };
    for (file, library) in files.into_iter().zip(libraries) {
        intake.add_library(file, library);
    }
    intake.verify_hashes(job);
    monitor.go_on()?;
    job.layouts_mut()
        .for_each(|layout| intake.add_design(layout));
    intake.finish()
}

struct Intake<'a> {
    rules: &'a MaskRules,
    monitor: &'a dyn Monitor,
    layouts: Layouts,
    faults: Vec<Fault>,
}

impl Intake<'_> {
    fn add_library(&mut self, file: String, library: Result<Library>) {
        let library = match library {
            Ok(library) => library,
            Err(error) => return self.faults.extend_from_slice(error.faults()),
        };
        if !library.passed_over.is_empty() {
            let records = listed(&library.passed_over);
            let message = format!(
                "records that describe the file, not its cells, stay out of the mask: {records}"
            );
            self.warn(&library, message);
        }
        self.layouts.libraries.insert(file, library);
    }

    fn verify_hashes<S>(&mut self, job: &Job<S>) {
        let (libraries, monitor) = (&self.layouts.libraries, self.monitor);
        let verify = |layout: &&Layout| {
            let library = libraries.get(&layout.file)?;
            expect_hash(library, layout.sha256.as_ref()?, monitor).err()
        };
        let layouts: Vec<&Layout> = job.layouts().collect();
        let errors: Vec<Error> = layouts.par_iter().filter_map(verify).collect();
        self.faults
            .extend(errors.iter().flat_map(Error::faults).cloned());
    }

    fn add_design(&mut self, layout: &mut Layout) {
        let key = |layout: &Layout| (layout.file.clone(), layout.cell.clone());
        if self.layouts.designs.contains_key(&key(layout)) {
            return;
        }
        let Some(library) = self.layouts.libraries.get(&layout.file) else {
            return;
        };
        let design = match library.design(layout.cell.as_deref(), self.rules) {
            Ok(design) => design,
            Err(error) => return self.faults.extend_from_slice(error.faults()),
        };
        self.faults
            .extend(layer_clashes(library, &design, self.rules));
        if !design.irregular.is_empty() {
            let message = format!(
                "some readers would refuse or misread the records of {}, so the mask has them in \
                 the standard form: {}",
                listed(design.irregular.iter().map(|cell| format!("`{cell}`"))),
                gdsii::REPAIRS
            );
            self.warn(library, message);
        }
        layout.cell = Some(design.cell.clone());
        self.layouts.designs.insert(key(layout), design);
    }

    fn finish(mut self) -> Result<Layouts> {
        self.faults.dedup();
        Error::if_any(ErrorKind::Input, self.faults)?;
        for pattern in &self.rules.black_boxes {
            let designs = self.layouts.designs.values();
            let mut cells = designs.flat_map(|design| design.cells.keys());
            if !cells.any(|cell| matches(pattern, cell)) {
                let warning = format!("the black box `{pattern}` is no cell of any layout");
                self.monitor.warn(warning);
            }
        }
        Ok(self.layouts)
    }

    fn warn(&self, library: &Library, message: String) {
        let warning = Fault::new(&library.source.name, message);
        self.monitor.warn(warning.to_string());
    }
}

fn expect_hash(library: &Library, stated: &str, monitor: &dyn Monitor) -> Result<()> {
    let found = library.sha256(&|_| monitor.go_on())?;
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

/// A customer's shape on an annotation's layer could not be told from dicegrid's own.
fn layer_clashes(library: &Library, design: &Design, rules: &MaskRules) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (key, layer) in rules.layers.named() {
        if let Some(cell) = design.layers.get(&layer) {
            let message = format!(
                "the cell `{cell}` draws on layer {layer}, which holds dicegrid's {key}; move \
                 those by packing with `layers: {{{key}: N/0}}` in the job (--layer {key}=N/0)"
            );
            faults.push(Fault::new(&library.source.name, message));
        }
    }
    faults
}
