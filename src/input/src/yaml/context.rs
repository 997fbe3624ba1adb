//! Reads typed values from a job's tree. A wrong value is recorded as a fault and reading goes on,
//! so that all faults are reported at once.

use super::tree::{Node, Origin, Value};
use crate::length::{Length, Unit};
use crate::paths::resolve;
use crate::reading::Reading;
use dicegrid_model::{MILLIMETRE, Nm, in_mm, in_um, suggestion};
use serde_json::Value as Json;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A flag or keyword argument that overrides one key of the job.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The setting's name in messages, such as `--edge`.
    pub origin: String,
    /// The key that it overrides, such as `street` or `wafer.edge`.
    pub key: String,
    /// The value, as it would be written in a job file. A flag's value is always text.
    pub value: Json,
}

/// What a key's reader needs besides the value: where to record faults, and how to resolve places
/// and paths.
pub struct Context<'a, 'm> {
    pub reading: &'a mut Reading<'m>,
    pub settings: &'a [Setting],
    /// The folder that the job file's paths are relative to.
    pub folder: &'a Path,
}

/// A key's value as the user wrote it, with its position in the tree.
#[derive(Clone, Copy)]
pub struct WrittenValue<'a> {
    /// The value.
    pub node: &'a Node,
    /// The map that holds the key.
    pub map: &'a Node,
    pub key: &'a str,
    /// The path of that map, such as `wafer.`. It is empty at the top level, and `None` inside a
    /// list.
    pub prefix: Option<&'a str>,
}

/// The ranges in which a key's bare length is refused, because it was probably meant in another
/// unit.
#[derive(Clone)]
pub struct ImplausibleLengths {
    /// The lengths that are refused unless the job gives `units`.
    pub without_units: Range<Nm>,
    /// The lengths that are refused even if it does.
    pub always: Range<Nm>,
}

impl Context<'_, '_> {
    /// Returns the line or the setting that a node came from, as messages show it.
    pub fn place(&self, node: &Node) -> String {
        match node.origin {
            Origin::Line(line) => self.reading.places.in_job(line),
            Origin::Setting(index) => self.settings[index as usize].origin.clone(),
        }
    }

    /// Records a fault at a node's place.
    pub fn fault(&mut self, node: &Node, message: impl Into<String>) {
        self.reading.fault(self.place(node), message);
    }

    /// Records where a field was written, so that a fault that a later stage finds in it can be
    /// shown at that line or flag.
    pub fn remember(&mut self, field: String, node: &Node) {
        let place = self.place(node);
        self.reading.places.keys.insert(field, place);
    }

    /// Checks that a node is a map in which every key is known and has a value. If there is a
    /// prefix, also records the keys' places.
    pub fn expect_keys(&mut self, map: &Node, prefix: Option<&str>, known: &[&str]) {
        if !matches!(map.value, Value::Map(_)) {
            let example = known[0];
            self.fault(
                map,
                format!("a map is expected here, with keys such as `{example}`"),
            );
        }
        for (key, value) in map.entries() {
            let name = key.text().unwrap_or_default();
            let is_in_file = matches!(key.origin, Origin::Line(_));
            if !known.contains(&name) {
                self.refuse_key(key, value, prefix == Some(""), known);
            } else if matches!(value.value, Value::Null) && is_in_file && name != "dies" {
                // An empty list of dies has its own message.
                self.fault(
                    key,
                    format!("`{name}` has no value; give it one, or remove it"),
                );
            } else if let Some(prefix) = prefix {
                self.remember(format!("{prefix}{name}"), key);
            }
        }
    }

    /// Records a fault for an unknown key, unless it is a top-level key that only holds a YAML
    /// anchor.
    fn refuse_key(&mut self, key: &Node, value: &Node, is_at_top: bool, known: &[&str]) {
        if self.reading.has_too_many_faults() {
            return;
        }
        let name = key.text().unwrap_or_default();
        let hint = suggestion(name, known);
        let is_misspelt = hint.starts_with("did");
        // Such a key starts with `x-`, or has an anchor and resembles no known key.
        let holds_anchor = name.starts_with("x-") || (value.is_anchored && !is_misspelt);
        if !(is_at_top && holds_anchor) {
            self.fault(key, format!("unknown key `{name}`; {hint}"));
        }
    }

    /// Checks that a value is a map, with any keys, and calls `read` for each entry that has a
    /// value. `example` is shown to the user if it is not a map.
    pub fn each_entry(
        &mut self,
        WrittenValue { node: map, key, .. }: WrittenValue,
        example: &str,
        mut read: impl FnMut(WrittenValue, &mut Self),
    ) {
        if !matches!(map.value, Value::Map(_)) {
            return self.fault(map, format!("`{key}` is a map, such as {example}"));
        }
        let prefix = format!("{key}.");
        let prefix = Some(prefix.as_str());
        let keys = Vec::from_iter(map.entries().iter().filter_map(|(key, _)| key.text()));
        self.expect_keys(map, prefix, &keys);
        for key in keys {
            if let Some(node) = map.given(key) {
                let entry = WrittenValue {
                    node,
                    map,
                    key,
                    prefix,
                };
                read(entry, self);
            }
        }
    }

    /// Parses a scalar value with `parse`. If that fails, or the value is not a scalar, records a
    /// fault and returns `None`.
    pub fn single<T>(
        &mut self,
        written: WrittenValue,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let parsed = match written.node.text() {
            Some(text) => parse(text.trim()),
            None => Err("a single value is expected".into()),
        };
        if let Err(cause) = &parsed {
            let prefix = written.prefix.unwrap_or_default();
            self.fault(written.node, format!("`{prefix}{}`: {cause}", written.key));
        }
        parsed.ok()
    }

    /// Reads a path. In a job file it is relative to that file's folder, and in a setting to the
    /// working folder.
    pub fn path(&mut self, written: WrittenValue) -> Option<PathBuf> {
        let folder = match written.node.origin {
            Origin::Line(_) => self.folder,
            Origin::Setting(_) => Path::new(""),
        };
        self.single(written, |path| Ok(resolve(folder, path)))
    }

    /// Reads a length, which may still lack a unit.
    pub fn length(&mut self, written: WrittenValue) -> Option<Length> {
        let decimal = self.reading.options.decimal;
        self.single(written, |text| Length::parse(text, decimal))
    }

    /// Converts a length to nanometres, reading a bare one in `units` or else in micrometres.
    /// Records a fault and returns `None` if it is bare and implausible, or is not a whole number
    /// of nanometres.
    pub fn convert_to_nanometres(
        &mut self,
        written: WrittenValue,
        length: Length,
        implausible: &ImplausibleLengths,
    ) -> Option<Nm> {
        let units = self.reading.options.units;
        let (nm, is_exact) = length.in_nm(units.unwrap_or(Unit::MICROMETRE));
        let is_implausible = implausible.always.contains(&nm)
            || (units.is_none() && implausible.without_units.contains(&nm));
        let key = written.key;
        let message = if length.unit.is_none() && nm != 0 && is_implausible {
            let size = match nm {
                ..MILLIMETRE => format!("{} µm", in_um(nm)),
                _ => format!("{} mm", in_mm(nm)),
            };
            let number = length.number.float();
            format!(
                "`{key}` would be {size}, which is unlikely; write its unit, as in {number}mm, \
                 {number}um or {number}in"
            )
        } else if !is_exact {
            format!("`{key}` is no whole number of nanometres")
        } else {
            return Some(nm);
        };
        self.fault(written.node, message);
        None
    }
}
