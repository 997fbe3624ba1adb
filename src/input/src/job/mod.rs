//! Reads a job: parses its file, applies the settings, and then reads the rules and the dies.
//!
//! A table or a folder that is given in place of a job file is treated as an empty job with that
//! one list of dies, so the settings apply to it in the same way.

mod changes;
mod dies;
mod overrides;
mod source;

pub use changes::{read_export, read_recut};
pub use source::JobSource;

use crate::keys::{self, LIST_OPTIONS, RULES, TABLE_OPTIONS};
use crate::paths::has_extension;
use crate::reading::Reading;
use crate::text;
use crate::yaml::{self, Context, Node, Origin, Setting, Value};
use dicegrid_model::{Die, Draft, Error, Result, Size, listed};
use std::path::Path;

type Dies = Vec<Die<Option<Size>>>;

/// Reads a job without validating it. Most faults are recorded in `reading`; an error is returned
/// only if the job file cannot be read or parsed at all.
pub fn read(source: JobSource, settings: &[Setting], reading: &mut Reading) -> Result<Draft> {
    let path = source.name();
    // Get the job's tree. A table or a folder has none.
    let file = match source {
        JobSource::Tree(job) => {
            let (root, subscripts) = yaml::job_from_json(job, &reading.places.job_name);
            reading.places.subscripts = subscripts;
            Some(root)
        }
        JobSource::Path(path) if is_job_file(path) => Some(parse(path, reading)?),
        JobSource::Path(_) => None,
    };
    let is_list = file.is_none();
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut context = Context {
        reading,
        settings,
        folder,
    };
    // Apply the settings, and read all the keys except `dies`.
    let root = prepare_tree(file, &mut context);
    let rules = RULES.read(&root, Some(""), &mut context);
    context.reading.table_options = TABLE_OPTIONS.read(&root, Some(""), &mut context);

    // Read the dies.
    if is_list {
        if let Some(setting) = root.get("dies") {
            let message = "`dies` counts only for a job file, so this is left out";
            context.reading.warn(context.place(setting), message);
        }
        dies::read_list(path, context.reading);
    } else {
        dies::read(&root, &mut context);
    }
    let mut dies = std::mem::take(&mut reading.collector.dies);
    if let Some(may_turn) = forced_turning(&root, reading) {
        force_turning(&mut dies, may_turn, path, reading);
    }
    let draft = Draft { dies, rules };
    expect_places(&draft, path, reading);
    Ok(draft)
}

/// Records a fault if `placed` has found no place, or a key about it is given without it.
fn expect_places(draft: &Draft, path: &Path, reading: &mut Reading) {
    let options = &reading.table_options;
    let cause = if options.is_placed && !draft.has_places() && reading.faults.is_empty() {
        "`placed` finds no places here; it needs a table with the columns `x` and `y`, or one layout \
         whose top cell places the dies"
    } else if !options.is_placed && (options.reticle_cell.is_some() || !options.not_dies.is_empty())
    {
        "`reticle_cell` and `not_dies` are about a reticle that `placed` reads; add --placed"
    } else {
        return;
    };
    reading.fault(path.display(), cause);
}

fn is_job_file(path: &Path) -> bool {
    has_extension(path, &["yaml", "yml", "json"]) && !path.is_dir()
}

/// Reads the settings for a list that belongs to no job, such as a table of boxes. Returns the
/// value of `rotate` if a setting forces it on all items.
pub fn read_list_settings(settings: &[Setting], reading: &mut Reading) -> Option<bool> {
    let folder = Path::new("");
    let root = prepare_tree(
        None,
        &mut Context {
            reading,
            settings,
            folder,
        },
    );
    forced_turning(&root, reading)
}

/// Applies the settings to the job's tree, checks its top-level keys, and returns it. The list
/// options are read here, before any other key, since they decide what numbers mean.
fn prepare_tree(file: Option<Node>, context: &mut Context) -> Node {
    let keys = keys::describe();
    let root = overrides::apply(file, context.settings, &keys);
    let names: Vec<&str> = keys.iter().map(|key| key.name).collect();
    context.expect_keys(&root, Some(""), &names);
    context.reading.options = LIST_OPTIONS.read(&root, Some(""), context);
    root
}

/// Parses a job file into a tree, and refuses a file that is clearly not a job.
fn parse(path: &Path, reading: &mut Reading) -> Result<Node> {
    let bytes = text::read_bytes(path)?;
    let text = text::decode(&bytes, |warning| reading.warn(path.display(), warning))
        .map_err(|cause| Error::input(path.display(), cause))?;
    reading.files.push(path.into());
    let place = |line: u32| format!("{}:{line}", path.display());
    let mut faults = Vec::new();
    let text = text::unfenced(&text);
    if let Some((_, line)) = text.lines().zip(1..).find(|(line, _)| text::is_fence(line)) {
        let cause = "this is a Markdown fence; keep only the job that stands between the fences";
        return Err(Error::input(place(line), cause));
    }
    let root = yaml::parse(&yaml::repaired(text), &mut faults)
        .map_err(|(line, cause)| Error::input(place(line), cause))?;
    for (line, cause) in faults {
        reading.fault(place(line), cause);
    }
    if root.get("goals").is_some() && root.get("plates").is_some() {
        let cause = "it is a result, not a job; `dicegrid export` writes its files again";
        return Err(Error::input(path.display(), cause));
    }
    if !matches!(root.value, Value::Map(_)) {
        let cause = "a job is a map with keys such as `dies:`, at the start of their lines";
        return Err(Error::input(place(1), cause));
    }
    Ok(root)
}

/// Returns the value of `rotate` if it comes from a setting. In a job file `rotate` is only the
/// dies' default, but as a setting it overrules them.
fn forced_turning(root: &Node, reading: &Reading) -> Option<bool> {
    let is_setting = matches!(root.given("rotate")?.origin, Origin::Setting(_));
    reading.options.rotate.filter(|_| is_setting)
}

/// Sets whether all dies may turn, and warns of those that could not turn before and now may.
fn force_turning(dies: &mut Dies, may_turn: bool, path: &Path, reading: &Reading) {
    let overruled = dies.iter().filter(|die| may_turn && !die.may_turn);
    let overruled = listed(overruled.map(|die| format!("`{}`", die.name)));
    if !overruled.is_empty() {
        let message = format!("--rotate lets dies turn that the list forbids to: {overruled}");
        reading.warn(path.display(), message);
    }
    dies.iter_mut().for_each(|die| die.may_turn = may_turn);
}
