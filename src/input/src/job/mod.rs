//! Job files. A table or a folder is read as a job that says only `dies`, and flags are laid over
//! either.

mod overrides;

use crate::keys::{self, DIE, LIST_OPTIONS, RULES};
use crate::paths::{has_extension, is_layout, resolve};
use crate::reading::Reading;
use crate::yaml::{self, Context, Node, Origin, Setting, Value};
use crate::{folder, table, text};
use dicegrid_model::{Die, Draft, Error, Result, Size, limits, listed};
use std::path::Path;

type Dies = Vec<Die<Option<Size>>>;

pub fn read(path: &Path, settings: &[Setting], reading: &mut Reading) -> Result<Draft> {
    let is_job_file = has_extension(path, &["yaml", "yml", "json"]) && !path.is_dir();
    let file = is_job_file.then(|| parse(path, reading)).transpose()?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut context = Context {
        reading,
        settings,
        folder,
    };
    let root = open(file, &mut context);
    let rules = RULES.read(&root, Some(""), &mut context);

    let dies = if is_job_file {
        read_dies(&root, &mut context)
    } else {
        if let Some(setting) = root.get("dies") {
            let message = "`dies` counts only for a job file, so this is left out";
            context.reading.warn(context.place(setting), message);
        }
        read_list(path, context.reading)
    };
    let mut dies = dies.unwrap_or_else(|error| {
        reading.faults.extend_from_slice(error.faults());
        Vec::new()
    });
    if let Some(may_turn) = forced_turning(&root, reading) {
        force_turning(&mut dies, may_turn, path, reading);
    }
    Ok(Draft { dies, rules })
}

/// For a list without a job. Gives whether all its items are forced to turn or not to.
pub fn read_list_settings(settings: &[Setting], reading: &mut Reading) -> Option<bool> {
    let folder = Path::new("");
    let root = open(
        None,
        &mut Context {
            reading,
            settings,
            folder,
        },
    );
    forced_turning(&root, reading)
}

/// Gives the job's tree. The options about lists are read here, since they decide what its numbers
/// mean.
fn open(file: Option<Node>, context: &mut Context) -> Node {
    let keys = keys::describe();
    let root = overrides::overridden(file, context.settings, &keys);
    let names: Vec<&str> = keys.iter().map(|key| key.name).collect();
    context.expect_keys(&root, Some(""), &names);
    context.reading.options = LIST_OPTIONS.read(&root, Some(""), context);
    root
}

fn parse(path: &Path, reading: &mut Reading) -> Result<Node> {
    let bytes = text::read_bytes(path)?;
    let text = text::decode(&bytes, |warning| reading.warn(path.display(), warning))
        .map_err(|cause| Error::input(path.display(), cause))?;
    reading.files.push(path.into());
    let place = |line: u32| format!("{}:{line}", path.display());
    let mut flaws = Vec::new();
    let root =
        yaml::parse(&text, &mut flaws).map_err(|(line, cause)| Error::input(place(line), cause))?;
    for (line, cause) in flaws {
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

fn read_dies(root: &Node, context: &mut Context) -> Result<Dies> {
    let Some(dies) = root.given("dies") else {
        return Ok(Vec::new());
    };
    match &dies.value {
        Value::Text(list) => read_list(&resolve(context.folder, list), context.reading),
        Value::List(entries) => Ok(read_entries(entries, context)),
        Value::Map(_) | Value::Nothing => Err(Error::input(
            context.place(dies),
            "`dies` is a list with a `-` before each die, or the path of a table or folder",
        )),
    }
}

fn read_list(path: &Path, reading: &mut Reading) -> Result<Dies> {
    if path.is_dir() || is_layout(path) {
        folder::read(path, reading)
    } else {
        table::dies::read(path, reading)
    }
}

fn read_entries(nodes: &[Node], context: &mut Context) -> Dies {
    let file = context.reading.places.whole.clone();
    context.reading.places.list = format!("{file}:");
    let mut dies = Vec::new();
    // One die over the limit is enough for validation to refuse the job.
    for node in nodes.iter().take(limits::DIES as usize + 1) {
        let faults = context.reading.faults.len();
        DIE.expect(node, None, context);
        let has_wrong_keys = context.reading.faults.len() > faults;
        let mut entry = DIE.read(node, None, context);
        // One fault is enough: a side that is misspelt or could not be read is not also missing.
        for (side, key) in entry.sides.iter_mut().zip(["width", "height"]) {
            if has_wrong_keys || node.given(key).is_some() {
                side.get_or_insert(1);
            }
        }
        dies.push(context.reading.die(entry, node.line()));
        if context.reading.is_hopeless() {
            break;
        }
    }
    context.reading.close_list(file);
    dies
}

/// In a job file `rotate` is the dies' default, but as a flag it overrules them.
fn forced_turning(root: &Node, reading: &Reading) -> Option<bool> {
    let is_setting = matches!(root.given("rotate")?.origin, Origin::Setting(_));
    reading.options.rotate.filter(|_| is_setting)
}

fn force_turning(dies: &mut Dies, may_turn: bool, path: &Path, reading: &Reading) {
    let overruled = dies.iter().filter(|die| may_turn && !die.may_turn);
    let overruled = listed(overruled.map(|die| format!("`{}`", die.name)));
    if !overruled.is_empty() {
        let message = format!("--rotate lets dies turn that the list forbids to: {overruled}");
        reading.warn(path.display(), message);
    }
    dies.iter_mut().for_each(|die| die.may_turn = may_turn);
}
