//! YAML as a tree that knows its lines. Aliases are shared, `<<` is applied, and duplicate keys are
//! faults.

use crate::limits;
use dicegrid_model::grouped;
use saphyr_parser::{Event, Parser, ScalarStyle};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
    /// Whether it, or something in it, has an anchor.
    pub is_anchored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Line(u32),
    /// An index into the settings.
    Setting(u32),
}

#[derive(Clone, Debug)]
pub enum Value {
    Nothing,
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// The keys are texts.
    Map(Rc<[(Node, Node)]>),
}

/// A line and what is wrong in it.
pub type Flaw = (u32, String);

impl Node {
    pub fn new(value: Value, origin: Origin) -> Self {
        Self {
            value,
            origin,
            is_anchored: false,
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value {
            Some(text)
        } else {
            None
        }
    }

    pub fn entries(&self) -> &[(Self, Self)] {
        if let Value::Map(entries) = &self.value {
            entries
        } else {
            &[]
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|entry| entry.0.text() == Some(key))
            .map(|entry| &entry.1)
    }

    /// A key's value, unless that is null.
    pub fn given(&self, key: &str) -> Option<&Self> {
        self.get(key)
            .filter(|node| !matches!(node.value, Value::Nothing))
    }

    /// A single value counts as a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// This map with one key set. Anything else counts as an empty map.
    pub fn with(&self, key: &str, value: Self) -> Self {
        let others = self
            .entries()
            .iter()
            .filter(|entry| entry.0.text() != Some(key))
            .cloned();
        let origin = if self.entries().is_empty() {
            value.origin
        } else {
            self.origin
        };
        Self::new(
            Value::Map(
                others
                    .chain([(Self::new(Value::Text(key.into()), value.origin), value)])
                    .collect(),
            ),
            origin,
        )
    }

    /// A setting is always text, so a list in one is written as in a job file: `[1mm, 2mm]`.
    pub fn unfolded(&self) -> Self {
        let list = self
            .text()
            .filter(|text| text.trim_start().starts_with('['));
        match list.map(|list| parse(list, &mut Vec::new())) {
            Some(Ok(list)) => list.written_at(self.origin),
            _ => self.clone(),
        }
    }

    fn written_at(&self, origin: Origin) -> Self {
        let value = match &self.value {
            Value::List(items) => {
                Value::List(items.iter().map(|item| item.written_at(origin)).collect())
            }
            other => other.clone(),
        };
        Self::new(value, origin)
    }

    /// Gives 0 for a setting.
    pub fn line(&self) -> u32 {
        if let Origin::Line(line) = self.origin {
            line
        } else {
            0
        }
    }
}

/// A list or map that is still being read.
struct Open {
    children: Vec<Node>,
    line: u32,
    anchor: usize,
    /// The values counted before it began.
    before: usize,
}

/// Faults that leave a tree go into `flaws`.
pub fn parse(text: &str, flaws: &mut Vec<Flaw>) -> Result<Node, Flaw> {
    let mut open = Vec::<Open>::new();
    let mut anchors = HashMap::<usize, (Node, usize)>::new();
    let mut root = None;
    let mut values = 0;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            (
                error.marker().line() as u32,
                format!("this is no valid YAML: {}", error.info()),
            )
        })?;
        let line = span.start.line() as u32;
        let before = values;
        let (mut node, anchor, before) = match event {
            Event::Scalar(text, style, anchor, _) => {
                let is_nothing = style == ScalarStyle::Plain
                    && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                values += 1 + text.len() / 32;
                (
                    Node::new(
                        if is_nothing {
                            Value::Nothing
                        } else {
                            Value::Text(text.into())
                        },
                        Origin::Line(line),
                    ),
                    anchor,
                    before,
                )
            }
            Event::Alias(anchor) => {
                let (node, size) = anchors.get(&anchor).ok_or((
                    line,
                    "an alias refers to the value that it is part of".into(),
                ))?;
                values += size;
                (Node::new(node.value.clone(), Origin::Line(line)), 0, before)
            }
            Event::SequenceStart(..) | Event::MappingStart(..)
                if open.len() >= limits::YAML_DEPTH =>
            {
                return Err((
                    line,
                    format!(
                        "values are nested over the limit of {} deep",
                        limits::YAML_DEPTH
                    ),
                ));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push(Open {
                    children: Vec::new(),
                    line,
                    anchor,
                    before,
                });
                values += 1;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open {
                    children,
                    line,
                    anchor,
                    before,
                }) = open.pop()
                else {
                    continue;
                };
                let is_anchored = children.iter().any(|child| child.is_anchored);
                let value = if event == Event::SequenceEnd {
                    Value::List(children.into())
                } else {
                    map(children, line, flaws)?
                };
                (
                    Node {
                        value,
                        origin: Origin::Line(line),
                        is_anchored,
                    },
                    anchor,
                    before,
                )
            }
            _ => continue,
        };
        if values > limits::YAML_VALUES {
            return Err((
                line,
                format!(
                    "with its aliases expanded, the file is over the limit of {} values",
                    grouped(limits::YAML_VALUES)
                ),
            ));
        }
        if anchor != 0 {
            node.is_anchored = true;
            anchors.insert(anchor, (node.clone(), values - before));
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None if matches!(node.value, Value::Nothing) => {}
            None if root.is_some() => {
                return Err((
                    node.line(),
                    "a second YAML document starts here, but a file holds one job".into(),
                ));
            }
            None => root = Some(node),
        }
    }
    root.ok_or((1, "the file is empty".into()))
}

/// A map's own keys win over merged ones, and earlier merged ones over later.
fn map(children: Vec<Node>, line: u32, flaws: &mut Vec<Flaw>) -> Result<Value, Flaw> {
    let mut entries = Vec::<(Node, Node)>::with_capacity(children.len() / 2);
    let mut merged = Vec::new();
    let too_many = || {
        (
            line,
            format!("a map has over the limit of {} keys", limits::YAML_KEYS),
        )
    };
    let mut flaw = |line: u32, message: String| {
        flaws.extend((flaws.len() < limits::FAULTS).then_some((line, message)))
    };
    // The line of each key.
    let mut lines = BTreeMap::new();
    for [key, value] in children.as_chunks().0 {
        // A no-break space may stand before the colon.
        let text = key.text().map(str::trim);
        match (text, text.and_then(|text| lines.get(text))) {
            (None, _) => flaw(key.line(), "a key must be plain text".into()),
            (Some("<<"), _) => merged.extend(value.items()),
            (Some(text), Some(first)) => flaw(
                key.line(),
                format!("duplicate key `{text}`: it is given in line {first} too"),
            ),
            _ if entries.len() >= limits::YAML_KEYS => return Err(too_many()),
            (Some(text), None) => {
                lines.insert(text, key.line());
                let key = match key.text() == Some(text) {
                    true => key.clone(),
                    false => Node::new(Value::Text(text.into()), key.origin),
                };
                entries.push((key, value.clone()));
            }
        }
    }
    for map in merged {
        if !matches!(map.value, Value::Map(_)) {
            flaw(map.line(), "`<<` takes a map or a list of maps".into());
        }
        for (key, value) in map.entries() {
            if lines.insert(key.text().unwrap_or_default(), 0).is_none() {
                entries.push((key.clone(), value.clone()));
            }
        }
        if entries.len() > limits::YAML_KEYS {
            return Err(too_many());
        }
    }
    Ok(Value::Map(entries.into()))
}
