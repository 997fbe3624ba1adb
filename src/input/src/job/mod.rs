//! Job files. A table or a folder is read as a job that says only `dies`, and flags are laid over either.

mod fields;
mod rules;
mod tree;

use crate::length::{Length, Unit};
use crate::number::{Mark, Number};
use crate::reading::{Entry, Reading, resolve};
use crate::{folder, table, text};
use dicegrid_model::{Die, Draft, Error, Result, Size, listed};
use fields::{Context, Fields};
use std::path::Path;
use tree::{Node, Origin, Value};

const DIE_KEYS: [&str; 10] = [
    "name", "width", "height", "count", "weight", "rotate", "order", "gds", "cell", "sha256",
];

/// One value that overrides the job.
#[derive(Clone, Debug)]
pub struct Setting {
    /// What messages call it, such as `--edge`.
    pub origin: String,
    /// A key of the job file, such as `street` or `wafer.edge`.
    pub key: String,
    /// As it would be written there.
    pub value: String,
}

pub fn read(path: &Path, settings: &[Setting], reading: &mut Reading) -> Result<Draft> {
    let is_job_file = path.extension().is_some_and(|found| {
        ["yaml", "yml", "json"]
            .iter()
            .any(|known| found.eq_ignore_ascii_case(known))
    });
    let file = if is_job_file && !path.is_dir() {
        Some(parse(path, reading)?)
    } else {
        None
    };
    let root = overridden(file.clone(), settings);
    let mut context = Context { reading, settings };
    let top = context.fields(&root, Some(""), &rules::KEYS);
    let forced_turning = list_settings(top, &mut context);
    let folder = path.parent().unwrap_or(Path::new(""));
    let rules = rules::read(top, folder, &mut context);

    let listed_dies = match (file, top.get("dies")) {
        (None, _) => read_list(path, context.reading),
        (
            _,
            Some(Node {
                value: Value::Text(list),
                ..
            }),
        ) => read_list(&resolve(folder, list), context.reading),
        (
            _,
            Some(Node {
                value: Value::List(dies),
                ..
            }),
        ) => Ok(read_dies(dies, folder, &mut context)),
        (_, Some(other)) => Err(Error::input(
            context.place(other),
            "`dies` is a list with a `-` before each die, or the path of a table or folder",
        )),
        (_, None) => Ok(Vec::new()),
    };
    let mut dies = listed_dies
        .map_err(|error| reading.faults.extend_from_slice(error.faults()))
        .unwrap_or_default();
    if let Some(may_turn) = forced_turning {
        let overruled = listed(
            dies.iter()
                .filter(|die| may_turn && !die.may_turn)
                .map(|die| format!("`{}`", die.name)),
        );
        if !overruled.is_empty() {
            reading.warn(
                path.display(),
                format!("--rotate lets dies turn that the list forbids to: {overruled}"),
            );
        }
        dies.iter_mut().for_each(|die| die.may_turn = may_turn);
    }
    Ok(Draft { dies, rules })
}

/// Gives whether all dies are forced to turn or not to.
pub fn read_list_settings(settings: &[Setting], reading: &mut Reading) -> Option<bool> {
    let root = overridden(None, settings);
    let mut context = Context { reading, settings };
    let top = context.fields(&root, Some(""), &rules::KEYS);
    list_settings(top, &mut context)
}

fn parse(path: &Path, reading: &mut Reading) -> Result<Node> {
    let text = text::decode(&text::read_bytes(path)?, |warning| {
        reading.warn(path.display(), warning)
    })
    .map_err(|cause| Error::input(path.display(), cause))?;
    reading.files.push(path.into());
    let place = |line: u32| format!("{}:{line}", path.display());
    let mut flaws = Vec::new();
    let root =
        tree::parse(&text, &mut flaws).map_err(|(line, cause)| Error::input(place(line), cause))?;
    flaws
        .into_iter()
        .for_each(|(line, cause)| reading.fault(place(line), cause));
    match root.value {
        Value::Map(_) if root.get("goals").and(root.get("plates")).is_some() => Err(Error::input(
            path.display(),
            "it is a result, not a job; `dicegrid export` writes its files again",
        )),
        Value::Map(_) => Ok(root),
        _ => Err(Error::input(
            place(1),
            "a job is a map with keys such as `dies:`, at the start of their lines",
        )),
    }
}

fn overridden(file: Option<Node>, settings: &[Setting]) -> Node {
    let mut root = file.unwrap_or(Node::new(Value::Map([].into()), Origin::Line(0)));
    let new_objective = settings
        .iter()
        .rposition(|setting| setting.key == "objective");
    if let Some(index) = new_objective
        .filter(|&index| root.get("objective").and_then(Node::text) != Some(&settings[index].value))
    {
        // The file's parameters were meant for its own objective.
        root = root.with(
            "params",
            Node::new(Value::Nothing, Origin::Setting(index as u32)),
        );
    }
    if let Some(diameter) = root.get("wafer").filter(|wafer| wafer.text().is_some()) {
        root = root.with("wafer", diameter.with("diameter", diameter.clone()));
    }
    for (Setting { key, value, .. }, index) in settings.iter().zip(0..) {
        let value = Node::new(Value::Text(value.as_str().into()), Origin::Setting(index));
        let path: Vec<&str> = match key.as_str() {
            "wafer" => vec!["wafer", "diameter"],
            key => key.splitn(2, '.').collect(),
        };
        root = match (&path[..], root.get(path[0])) {
            ([outer, inner], map) => {
                root.with(outer, map.unwrap_or(&value).with(inner, value.clone()))
            }
            (
                ["black_boxes"],
                Some(Node {
                    value: Value::List(names),
                    ..
                }),
            ) => root.with(key, list(names, value)),
            (["black_boxes"], Some(name)) => {
                root.with(key, list(std::slice::from_ref(name), value))
            }
            _ => root.with(key, value),
        };
    }
    root
}

fn list(items: &[Node], last: Node) -> Node {
    let origin = last.origin;
    Node::new(
        Value::List(items.iter().cloned().chain([last]).collect()),
        origin,
    )
}

fn list_settings(top: Fields, context: &mut Context) -> Option<bool> {
    context.reading.units = context.value(top, "units", Unit::parse);
    context.reading.sheet = context.text(top, "sheet");
    context.reading.decimal = context.value(top, "decimal", |text| match text {
        "point" | "." => Ok(Mark::Point),
        "comma" | "," => Ok(Mark::Comma),
        _ => Err(format!("it is `point` or `comma`, not `{text}`")),
    });
    context.reading.turns_by_default = context.flag(top, "rotate");
    context.reading.turns_by_default.filter(|_| {
        top.get("rotate")
            .is_some_and(|node| matches!(node.origin, Origin::Setting(_)))
    })
}

fn read_list(path: &Path, reading: &mut Reading) -> Result<Vec<Die<Option<Size>>>> {
    if path.is_dir() || folder::is_layout(path) {
        folder::read(path, reading)
    } else {
        table::dies::read(path, reading)
    }
}

fn read_dies(nodes: &[Node], folder: &Path, context: &mut Context) -> Vec<Die<Option<Size>>> {
    context.reading.places.list = format!("{}:", context.reading.places.whole);
    let mut dies = Vec::new();
    for node in nodes.iter().take(dicegrid_model::limits::DIES as usize + 1) {
        let faults = context.reading.faults.len();
        let die = context.fields(node, None, &DIE_KEYS);
        let mark = context.reading.decimal;
        let name = context.text(die, "name");
        let line = if let Origin::Line(line) = node.origin {
            line
        } else {
            0
        };
        let mut sides = ["width", "height"].map(|key| {
            let length = context.value(die, key, |text| Length::parse(text, mark))?;
            Some(context.reading.side(length, None, || {
                format!("`{}` (line {line})", name.as_deref().unwrap_or_default())
            }))
        });
        // One fault is enough: a side that could not be read is not also missing.
        if context.reading.faults.len() > faults {
            sides = sides.map(|side| side.or(Some(1)));
        }
        let entry = Entry {
            name,
            sides,
            count: context.number(die, "count", Number::whole),
            weight: context.number(die, "weight", Number::weight),
            may_turn: context.flag(die, "rotate"),
            order: context.number(die, "order", Number::whole),
            file: context.text(die, "gds"),
            cell: context.text(die, "cell"),
            sha256: context.text(die, "sha256"),
        };
        dies.push(context.reading.die(entry, folder, line));
        if context.reading.is_hopeless() {
            break;
        }
    }
    context
        .reading
        .close_list(context.reading.places.whole.clone());
    dies
}
