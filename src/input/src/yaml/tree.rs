//! Parses YAML into a tree in which every node knows its line.
//!
//! Scalars stay text, since only a key's reader knows their type. An alias shares its anchor's
//! value instead of copying it, merge keys (`<<`) are applied, and a duplicate key is a fault.

use crate::limits;
use dicegrid_model::grouped;
use saphyr_parser::{Event, Parser, ScalarStyle};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// A value in the tree, with where it came from.
#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
    /// Whether this node, or one inside it, has a YAML anchor.
    pub is_anchored: bool,
}

/// Where a node was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A line of the job, counted from 1.
    Line(u32),
    /// The setting with this index.
    Setting(u32),
}

/// The content of a node. It is reference-counted, so that a clone is cheap.
#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Text(Rc<str>),
    List(Rc<[Node]>),
    /// Keys with their values. Every key is a text.
    Map(Rc<[(Node, Node)]>),
}

/// A line number, and a message that says what is wrong in that line.
pub type LineFault = (u32, String);

impl Node {
    pub fn new(value: Value, origin: Origin) -> Self {
        Self {
            value,
            origin,
            is_anchored: false,
        }
    }

    /// Returns the text of a scalar, or `None` for any other node.
    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value {
            Some(text)
        } else {
            None
        }
    }

    /// Returns the entries of a map. Any other node has none.
    pub fn entries(&self) -> &[(Self, Self)] {
        if let Value::Map(entries) = &self.value {
            entries
        } else {
            &[]
        }
    }

    /// Returns a key's value, even if that is null.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|entry| entry.0.text() == Some(key))
            .map(|entry| &entry.1)
    }

    /// Returns a key's value, unless that is null.
    pub fn given(&self, key: &str) -> Option<&Self> {
        self.get(key)
            .filter(|node| !matches!(node.value, Value::Null))
    }

    /// Returns the items of a list. Any other node counts as a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Returns a copy of this map with one key set. Any other node counts as an empty map.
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

    /// Parses a text such as `[1mm, 2mm]` or `{layer: 3/0}`, and returns any other node as it is. A
    /// flag's value is always text, so this is how a flag gives a list or a map.
    pub fn with_inline_yaml_parsed(&self) -> Self {
        let yaml = self
            .text()
            .filter(|text| text.trim_start().starts_with(['[', '{']));
        let mut faults = Vec::new();
        match yaml.map(|yaml| parse(yaml, &mut faults)) {
            Some(Ok(parsed)) if faults.is_empty() => parsed.with_origin(self.origin),
            _ => self.clone(),
        }
    }

    /// Returns a copy with another origin, which all nodes within it get too.
    fn with_origin(&self, origin: Origin) -> Self {
        let moved = |node: &Self| node.with_origin(origin);
        let value = match &self.value {
            Value::List(items) => Value::List(items.iter().map(moved).collect()),
            Value::Map(entries) => Value::Map(
                entries
                    .iter()
                    .map(|(key, value)| (moved(key), moved(value)))
                    .collect(),
            ),
            other => other.clone(),
        };
        Self::new(value, origin)
    }

    /// Returns the node's line, or 0 if it comes from a setting.
    pub fn line(&self) -> u32 {
        if let Origin::Line(line) = self.origin {
            line
        } else {
            0
        }
    }
}

/// A list or map that is still being read.
struct OpenCollection {
    children: Vec<Node>,
    line: u32,
    /// The parser's number for its anchor, or 0 if it has none.
    anchor: usize,
    /// The number of values that were counted before it began.
    before: usize,
}

/// Parses a file of one YAML document. A fault that still allows a tree, such as a duplicate key,
/// is added to `faults`; any other is returned.
///
/// The tree is built from the parser's events with a stack of open lists and maps. Values are
/// counted as if aliases were expanded, so that a small file cannot stand for a huge job.
pub fn parse(text: &str, faults: &mut Vec<LineFault>) -> Result<Node, LineFault> {
    let mut open = Vec::<OpenCollection>::new();
    // Each anchor's node, and the number of values in it.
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
        // Get the node that this event completes. The start of a list or map completes none.
        let (mut node, anchor, before) = match event {
            Event::Scalar(text, style, anchor, _) => {
                let is_null = style == ScalarStyle::Plain
                    && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                values += 1 + text.len() / 32;
                (
                    Node::new(
                        if is_null {
                            Value::Null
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
                open.push(OpenCollection {
                    children: Vec::new(),
                    line,
                    anchor,
                    before,
                });
                values += 1;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(OpenCollection {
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
                    map(children, line, faults)?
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
        // Add the node to its parent, or make it the root. Empty documents are ignored.
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None if matches!(node.value, Value::Null) => {}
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

/// Builds a map from its keys and values, which alternate in `children`. The map's own keys win
/// over merged ones, and earlier merged keys win over later ones.
fn map(children: Vec<Node>, line: u32, faults: &mut Vec<LineFault>) -> Result<Value, LineFault> {
    let mut entries = Vec::<(Node, Node)>::with_capacity(children.len() / 2);
    let mut merged = Vec::new();
    let too_many = || {
        (
            line,
            format!("a map has over the limit of {} keys", limits::YAML_KEYS),
        )
    };
    let mut fault = |line: u32, message: String| {
        faults.extend((faults.len() < limits::FAULTS).then_some((line, message)))
    };
    // The line of each key so far, for finding and reporting duplicates.
    let mut lines = BTreeMap::new();
    for [key, value] in children.as_chunks().0 {
        // A no-break space may stand before the colon.
        let text = key.text().map(str::trim);
        match (text, text.and_then(|text| lines.get(text))) {
            (None, _) => fault(key.line(), "a key must be plain text".into()),
            (Some("<<"), _) => merged.extend(value.items()),
            (Some(text), Some(first)) => fault(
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
    // Add the keys of the merged maps that are not there yet.
    for map in merged {
        if !matches!(map.value, Value::Map(_)) {
            fault(map.line(), "`<<` takes a map or a list of maps".into());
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
