//! Typed values out of a map in the tree. Faults are noted and reading goes on, so that all are reported at once.

use super::Setting;
use super::tree::{Node, Origin, Value};
use crate::length::{Length, Unit};
use crate::number::{self, Number};
use crate::reading::Reading;
use dicegrid_model::{Nm, in_mm, in_um, suggestion};
use std::ops::Range;

pub struct Context<'a, 'm> {
    pub reading: &'a mut Reading<'m>,
    pub settings: &'a [Setting],
}

/// A map, and the path of keys that leads to it.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub node: &'a Node,
    prefix: Option<&'a str>,
}

/// Bare lengths that were probably meant in another unit.
#[derive(Clone, Default)]
pub struct Doubts {
    /// Unless `units` is given.
    pub unsettled: Range<Nm>,
    pub always: Range<Nm>,
}

impl<'a> Fields<'a> {
    pub fn get(self, key: &str) -> Option<&'a Node> {
        self.node
            .get(key)
            .filter(|node| !matches!(node.value, Value::Nothing))
    }
}

impl Context<'_, '_> {
    pub fn place(&self, node: &Node) -> String {
        match node.origin {
            Origin::Line(line) => format!("{}:{line}", self.reading.places.whole),
            Origin::Setting(index) => self.settings[index as usize].origin.clone(),
        }
    }

    pub fn fault(&mut self, node: &Node, message: impl Into<String>) {
        self.reading.fault(self.place(node), message);
    }

    /// With a prefix, the keys' places are remembered for the faults that later stages find.
    pub fn fields<'n>(
        &mut self,
        node: &'n Node,
        prefix: Option<&'n str>,
        known: &[&str],
    ) -> Fields<'n> {
        if !matches!(node.value, Value::Map(_)) {
            self.fault(
                node,
                format!("a map is expected here, with keys such as `{}`", known[0]),
            );
        }
        for (key, value) in node.entries() {
            let name = key.text().unwrap_or_default();
            if !known.contains(&name) && !self.reading.is_hopeless() {
                let hint = suggestion(name, known);
                // A key at the top may exist only to hold an anchor.
                let holds_anchor = prefix == Some("")
                    && (name.starts_with("x-") || (value.is_anchored && !hint.starts_with("did")));
                if !holds_anchor {
                    self.fault(key, format!("unknown key `{name}`; {hint}"));
                }
            } else if matches!(value.value, Value::Nothing)
                && matches!(key.origin, Origin::Line(_))
                && name != "dies"
            {
                self.fault(
                    key,
                    format!("`{name}` has no value; give it one, or remove it"),
                );
            } else if let Some(prefix) = prefix {
                self.reading
                    .places
                    .keys
                    .insert(format!("{prefix}{name}"), self.place(key));
            }
        }
        Fields { node, prefix }
    }

    /// A single value, parsed.
    pub fn scalar<T>(
        &mut self,
        node: &Node,
        what: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let parsed = node
            .text()
            .ok_or_else(|| "a single value is expected".into())
            .and_then(|text| parse(text.trim()));
        parsed
            .map_err(|cause| self.fault(node, format!("`{what}`: {cause}")))
            .ok()
    }

    pub fn value<T>(
        &mut self,
        fields: Fields,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let node = fields.get(key)?;
        match fields.prefix {
            Some(prefix) => self.scalar(node, &format!("{prefix}{key}"), parse),
            None => self.scalar(node, key, parse),
        }
    }

    pub fn text(&mut self, fields: Fields, key: &str) -> Option<String> {
        self.value(fields, key, |text| Ok(text.into()))
    }

    pub fn flag(&mut self, fields: Fields, key: &str) -> Option<bool> {
        self.value(fields, key, number::yes_or_no)
    }

    pub fn number<T>(
        &mut self,
        fields: Fields,
        key: &str,
        convert: impl FnOnce(Number) -> Result<T, String>,
    ) -> Option<T> {
        let mark = self.reading.decimal;
        self.value(fields, key, |text| {
            Number::parse(text, mark).and_then(convert)
        })
    }

    pub fn length(&mut self, fields: Fields, key: &str, doubts: Doubts) -> Option<Nm> {
        let mark = self.reading.decimal;
        let length = self.value(fields, key, |text| Length::parse(text, mark))?;
        self.settle(fields.get(key)?, key, length, &doubts)
    }

    /// Two lengths, as `[26mm, 33mm]` or as `26x33mm`.
    pub fn pair(&mut self, fields: Fields, key: &str, doubts: Doubts) -> Option<[Nm; 2]> {
        let node = fields.get(key)?;
        let mark = self.reading.decimal;
        let lengths: Vec<Length> = match &node.value {
            Value::List(items) => items
                .iter()
                .map(|item| self.scalar(item, key, |text| Length::parse(text, mark)))
                .collect::<Option<_>>()?,
            Value::Text(_) => self.scalar(node, key, |text| Length::parse_sides(text, mark))?,
            _ => Vec::new(),
        };
        let [first, second] = lengths[..] else {
            self.fault(
                node,
                format!("`{key}` takes two lengths, such as [26mm, 33mm] or 26x33mm"),
            );
            return None;
        };
        Some([
            self.settle(node, key, first, &doubts)?,
            self.settle(node, key, second, &doubts)?,
        ])
    }

    pub fn settle(
        &mut self,
        node: &Node,
        key: &str,
        length: Length,
        doubts: &Doubts,
    ) -> Option<Nm> {
        let (nm, is_exact) = length.in_nm(self.reading.units.unwrap_or(Unit::MICROMETRE));
        let is_doubtful = doubts.always.contains(&nm)
            || (self.reading.units.is_none() && doubts.unsettled.contains(&nm));
        if length.unit.is_none() && nm != 0 && is_doubtful {
            let size = if nm < 1_000_000 {
                format!("{} µm", in_um(nm))
            } else {
                format!("{} mm", in_mm(nm))
            };
            let number = length.number.float();
            self.fault(
                node,
                format!("`{key}` would be {size}, which is unlikely; write its unit, as in {number}mm, {number}um or {number}in"),
            );
        } else if !is_exact {
            self.fault(node, format!("`{key}` is no whole number of nanometres"));
        } else {
            return Some(nm);
        }
        None
    }

    /// A single value counts as a list of one.
    pub fn list<'n>(&mut self, fields: Fields<'n>, key: &str) -> &'n [Node] {
        match fields.get(key) {
            Some(Node {
                value: Value::List(items),
                ..
            }) => items,
            other => other.map_or(&[], std::slice::from_ref),
        }
    }
}
