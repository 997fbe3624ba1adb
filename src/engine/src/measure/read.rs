//! Reads a job's layouts, each file once, and finds the cell that each die or mark means.

use super::Survey;
use crate::sources::Opened;
use dicegrid_layout::{Brief, Design, DesignKey, Libraries, Library, Role, Rounding, Watch};
use dicegrid_model::{
    Error, Fault, Job, Layout, MaskRules, Monitor, Progress, Result, byte_counter,
};
use rayon::prelude::*;
use std::collections::{BTreeSet, HashMap};

/// Of a stated hash, no more is repeated in a message.
const HASH_BYTES_SHOWN: usize = 80;

/// Also fills in the names of the layouts' cells. It fails only if it is cancelled.
pub fn layouts<S>(
    job: &mut Job<S>,
    files: &Opened,
    rounding: &Rounding,
    monitor: &dyn Monitor,
) -> Result<Survey> {
    let rules = job.rules.mask.clone();
    let total = files.values().flatten().map(|source| source.size()).sum();
    let watch = byte_counter(monitor, |done| Progress::Measuring { done, total });
    let mut intake = Intake {
        rules: &rules,
        rounding,
        files,
        watch: &watch,
        survey: Survey::default(),
        chosen: HashMap::new(),
    };
    let is_stock = |file: &&String| rules.replacements.iter().any(|rule| rule.file == **file);
    let (stock, submissions) = files.keys().partition(is_stock);
    let stock = intake.read(stock, Role::Stock, &Libraries::new());
    let role = Role::Submission {
        snap: job.rules.snap,
    };
    intake.survey.layouts.libraries = intake.read(submissions, role, &stock);
    intake.survey.layouts.libraries.extend(stock);
    monitor.go_on()?;

    intake.verify_hashes(job, &|_| monitor.go_on());
    monitor.go_on()?;
    job.layouts_mut().for_each(|layout| intake.choose(layout));
    Ok(intake.survey)
}

struct Intake<'a> {
    rules: &'a MaskRules,
    rounding: &'a Rounding,
    files: &'a Opened,
    watch: Watch<'a>,
    survey: Survey,
    /// The cell that a file and a wish for a cell have led to, unless it is refused.
    chosen: HashMap<(String, Option<String>), Option<String>>,
}

impl Intake<'_> {
    fn read(&mut self, labels: Vec<&String>, role: Role, stock: &Libraries) -> Libraries {
        let brief = Brief {
            rules: self.rules,
            rounding: self.rounding,
            role,
        };
        let (files, watch) = (self.files, self.watch);
        let read = |&label: &&String| Library::read(&files[label].clone()?, brief, stock, watch);
        let results: Vec<_> = labels.par_iter().with_max_len(1).map(read).collect();
        let mut libraries = Libraries::new();
        for (label, result) in labels.into_iter().zip(results) {
            libraries.extend(self.survey.note(result).map(|it| (label.clone(), it)));
        }
        libraries
    }

    fn verify_hashes<S>(&mut self, job: &Job<S>, watch: Watch) {
        let stated = job
            .files()
            .filter_map(|(file, hash)| Some((file, hash.as_ref()?)));
        let libraries = &self.survey.layouts.libraries;
        let verify =
            |(file, hash): (&String, &String)| expect_hash(libraries.get(file)?, hash, watch).err();
        let stated = BTreeSet::from_iter(stated).into_par_iter();
        let errors: Vec<Error> = stated.filter_map(verify).collect();
        (self.survey.faults).extend(errors.iter().flat_map(Error::faults).cloned());
    }

    fn choose(&mut self, layout: &mut Layout) {
        let wish = (layout.file.clone(), layout.cell.clone());
        if !self.chosen.contains_key(&wish) {
            let cell = self.add_design(&layout.file, layout.cell.as_deref());
            self.chosen.insert(wish.clone(), cell);
        }
        if let Some(cell) = &self.chosen[&wish] {
            layout.cell = Some(cell.clone());
        }
    }

    /// Gives the name of its cell. A design counts only if those that replace its cells do.
    fn add_design(&mut self, file: &str, cell: Option<&str>) -> Option<String> {
        let library = self.survey.layouts.libraries.get(file)?;
        let design = library.design(cell, self.rules);
        let clashes = (design.iter()).flat_map(|design| layer_clashes(library, design, self.rules));
        self.survey.faults.extend(clashes);
        let design = self.survey.note(design)?;

        let mut is_whole = true;
        for (cell, file) in design.replaced() {
            let is_known = (self.survey.layouts.designs).contains_key(&DesignKey::new(file, cell));
            is_whole &= is_known || self.add_design(file, Some(cell)).is_some();
        }
        let key = is_whole.then(|| DesignKey::new(file, &design.cell))?;
        self.survey.layouts.designs.insert(key.clone(), design);
        Some(key.cell)
    }
}

fn expect_hash(library: &Library, stated: &str, watch: Watch) -> Result<()> {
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

/// A customer's shape on an annotation's layer could not be told from dicegrid's own.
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
