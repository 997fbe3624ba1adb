//! Typed values out of the tree. A fault is noted and reading goes on, so that all are reported at
//! once.

use super::tree::{Node, Origin, Value};
use crate::length::{Length, Unit};
use crate::paths::resolve;
use crate::reading::Reading;
use dicegrid_model::{MILLIMETRE, Nm, in_mm, in_um, suggestion};
use serde_json::Value as Json;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// One value that overrides the job.
#[derive(Clone, Debug)]
pub struct Setting {
    /// What messages call it, such as `--edge`.
    pub origin: String,
    /// A key of the job file, such as `street` or `wafer.edge`.
    pub key: String,
    /// As it would be written there. A flag's is always text.
    pub value: Json,
}

pub struct Context<'a, 'm> {
    pub reading: &'a mut Reading<'m>,
    pub settings: &'a [Setting],
    /// Where paths start from.
    pub folder: &'a Path,
}

/// A value as the user wrote it, and where.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub node: &'a Node,
    /// The map that it stands in.
    pub map: &'a Node,
    pub key: &'a str,
    /// The keys that lead to that map, such as `wafer.`. There is none within a list.
    pub prefix: Option<&'a str>,
}

/// Bare lengths that were probably meant in another unit.
pub struct Doubts {
    /// These are asked about unless `units` is given.
    pub unsettled: Range<Nm>,
    pub always: Range<Nm>,
}

impl Context<'_, '_> {
    pub fn place(&self, node: &Node) -> String {
        match node.origin {
            Origin::Line(line) => self.reading.places.in_job(line),
            Origin::Setting(index) => self.settings[index as usize].origin.clone(),
        }
    }

    pub fn fault(&mut self, node: &Node, message: impl Into<String>) {
        self.reading.fault(self.place(node), message);
    }

    /// Later stages place their faults by field, and this turns such a field into a line or a flag.
    pub fn remember(&mut self, field: String, node: &Node) {
        let place = self.place(node);
        self.reading.places.keys.insert(field, place);
    }

    /// Requires a map in which every key is known and has a value. With a prefix, the keys' places
    /// are remembered.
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
            } else if matches!(value.value, Value::Nothing) && is_in_file && name != "dies" {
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

    fn refuse_key(&mut self, key: &Node, value: &Node, is_at_top: bool, known: &[&str]) {
        if self.reading.is_hopeless() {
            return;
        }
        let name = key.text().unwrap_or_default();
        let hint = suggestion(name, known);
        let is_misspelt = hint.starts_with("did");
        // A key at the top may exist only to hold an anchor.
        let holds_anchor = name.starts_with("x-") || (value.is_anchored && !is_misspelt);
        if !(is_at_top && holds_anchor) {
            self.fault(key, format!("unknown key `{name}`; {hint}"));
        }
    }

    /// Requires a map, whose keys may be any, and reads each of its entries.
    pub fn each_entry(
        &mut self,
        Written { node: map, key, .. }: Written,
        example: &str,
        mut read: impl FnMut(Written, &mut Self),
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
                let entry = Written {
                    node,
                    map,
                    key,
                    prefix,
                };
                read(entry, self);
            }
        }
    }

    /// Requires a single value, and parses it.
    pub fn single<T>(
        &mut self,
        written: Written,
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

    /// A path starts from the job file's folder, or in a setting from the working one.
    pub fn path(&mut self, written: Written) -> Option<PathBuf> {
        let folder = match written.node.origin {
            Origin::Line(_) => self.folder,
            Origin::Setting(_) => Path::new(""),
        };
        self.single(written, |path| Ok(resolve(folder, path)))
    }

    pub fn length(&mut self, written: Written) -> Option<Length> {
        let decimal = self.reading.options.decimal;
        self.single(written, |text| Length::parse(text, decimal))
    }

    /// Gives a bare length its unit, unless that would be a guess.
    pub fn settle(&mut self, written: Written, length: Length, doubts: &Doubts) -> Option<Nm> {
        let units = self.reading.options.units;
        let (nm, is_exact) = length.in_nm(units.unwrap_or(Unit::MICROMETRE));
        let is_doubtful =
            doubts.always.contains(&nm) || (units.is_none() && doubts.unsettled.contains(&nm));
        let key = written.key;
        let message = if length.unit.is_none() && nm != 0 && is_doubtful {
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
