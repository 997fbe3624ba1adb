//! Layers of a mask: those that dicegrid draws its annotations on, and the rules that map or drop
//! the layers of customers' layouts.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, str::FromStr};

/// A layer of a layout, written as `number/datatype`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layer {
    pub number: u32,
    pub datatype: u32,
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.datatype)
    }
}

impl FromStr for Layer {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(
                pattern @ LayerPattern {
                    number: Some(number),
                    datatype: Some(datatype),
                },
            ) if pattern.suits_gdsii() => Ok(Self { number, datatype }),
            _ => Err(format!(
                "`{text}` is no layer; write its number and datatype, such as 250/0"
            )),
        }
    }
}

/// The layers of dicegrid's own annotations. An annotation without a layer is not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layers {
    pub outlines: Option<Layer>,
    pub cuts: Option<Layer>,
    pub names: Option<Layer>,
    pub plate: Option<Layer>,
}

impl Default for Layers {
    fn default() -> Self {
        let datatype = 0;
        Self::from([250, 251, 252, 253].map(|number| Some(Layer { number, datatype })))
    }
}

impl From<[Option<Layer>; 4]> for Layers {
    /// Takes the layers in the order of [`Layers::named`].
    fn from([outlines, cuts, names, plate]: [Option<Layer>; 4]) -> Self {
        Self {
            outlines,
            cuts,
            names,
            plate,
        }
    }
}

impl Layers {
    const OFF: &str = "none";

    /// Lists each annotation's key in a job, with its layer.
    pub fn named(&self) -> [(&'static str, Option<Layer>); 4] {
        [
            ("outlines", self.outlines),
            ("cuts", self.cuts),
            ("names", self.names),
            ("plate", self.plate),
        ]
    }

    /// Lists the key and the layer of each annotation that is drawn.
    pub fn drawn(&self) -> impl Iterator<Item = (&'static str, Layer)> + use<> {
        (self.named().into_iter()).filter_map(|(key, layer)| Some((key, layer?)))
    }

    /// Reads an annotation's layer, or `none`.
    pub fn parse_one(text: &str) -> Result<Option<Layer>, String> {
        if text.eq_ignore_ascii_case(Self::OFF) {
            return Ok(None);
        }
        let or_off = |cause| format!("{cause}, or `{}`", Self::OFF);
        text.parse().map(Some).map_err(or_off)
    }

    /// Writes an annotation's layer as [`Layers::parse_one`] reads it.
    pub fn spell_one(layer: Option<Layer>) -> String {
        layer.map_or(Self::OFF.into(), |layer| layer.to_string())
    }
}

/// A pattern for layers, such as `10/*`. A part that is `None` matches any value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LayerPattern {
    number: Option<u32>,
    datatype: Option<u32>,
}

impl LayerPattern {
    /// Returns all patterns that match a layer, the most specific first.
    fn matching(layer: Layer) -> [Self; 4] {
        let [number, datatype] = [layer.number, layer.datatype].map(Some);
        let parts = [
            (number, datatype),
            (number, None),
            (None, datatype),
            (None, None),
        ];
        parts.map(|(number, datatype)| Self { number, datatype })
    }

    pub fn matches(self, layer: Layer) -> bool {
        self.filled_from(layer) == layer
    }

    /// Whether the pattern has a `*` for the layer's number.
    pub fn has_any_number(self) -> bool {
        self.number.is_none()
    }

    /// Returns the one layer that the pattern matches, or `None` if it has a `*`.
    pub fn only_layer(self) -> Option<Layer> {
        Some(Layer {
            number: self.number?,
            datatype: self.datatype?,
        })
    }

    /// Returns the layer that results when each `*` is replaced by that part of `layer`.
    fn filled_from(self, layer: Layer) -> Layer {
        Layer {
            number: self.number.unwrap_or(layer.number),
            datatype: self.datatype.unwrap_or(layer.datatype),
        }
    }

    /// Whether both parts fit the 16 bits that GDSII has for them.
    fn suits_gdsii(self) -> bool {
        self.number.max(self.datatype) <= Some(u16::MAX.into())
    }
}

impl fmt::Display for LayerPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |part: Option<u32>| part.map_or("*".into(), |part| part.to_string());
        write!(f, "{}/{}", spell(self.number), spell(self.datatype))
    }
}

impl FromStr for LayerPattern {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let alone = if text.trim() == "*" { "*" } else { "0" };
        let (number, datatype) = text.split_once('/').unwrap_or((text, alone));
        let parse = |part: &str| (part.trim() != "*").then(|| part.trim().parse());
        match (parse(number).transpose(), parse(datatype).transpose()) {
            (Ok(number), Ok(datatype)) => Ok(Self { number, datatype }),
            _ => Err(format!(
                "`{text}` is no layer; write its number and datatype, such as 10/0 or 10/*"
            )),
        }
    }
}

/// What `layer_map` does with a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerTarget {
    /// The shapes move to this layer. A `*` keeps that part as it is.
    Move(LayerPattern),
    Drop,
}

impl fmt::Display for LayerTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Move(pattern) => pattern.fmt(f),
            Self::Drop => f.write_str("drop"),
        }
    }
}

impl FromStr for LayerTarget {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<LayerPattern>() {
            _ if text.eq_ignore_ascii_case("drop") => Ok(Self::Drop),
            Ok(pattern) if pattern.suits_gdsii() => Ok(Self::Move(pattern)),
            _ => Err(format!(
                "`{text}` is neither `drop` nor a layer up to 65535/65535, such as 22/0"
            )),
        }
    }
}

/// The job's `layer_map`, which moves or drops the layers of layouts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayerMap(pub BTreeMap<LayerPattern, LayerTarget>);

impl LayerMap {
    /// Parses one entry and adds it. It fails if the pattern already has an entry.
    pub fn add(&mut self, from: &str, to: &str) -> Result<(), String> {
        let from = from.parse()?;
        match self.0.insert(from, to.parse()?) {
            None => Ok(()),
            Some(_) => Err(format!("the layer {from} is mapped twice")),
        }
    }

    pub fn parse<'a>(
        entries: impl IntoIterator<Item = (&'a String, &'a String)>,
    ) -> Result<Self, String> {
        let mut map = Self::default();
        for (from, to) in entries {
            map.add(from, to)?;
        }
        Ok(map)
    }

    /// Returns the entries as text, in the form that [`LayerMap::parse`] reads.
    pub fn spelt(&self) -> BTreeMap<String, String> {
        let spell = |(from, to): (&LayerPattern, &LayerTarget)| (from.to_string(), to.to_string());
        self.0.iter().map(spell).collect()
    }

    /// Maps a layer by the most specific entry that matches it, and returns `None` if it is
    /// dropped. The result is not mapped again, so two layers can swap.
    pub fn apply(&self, layer: Layer) -> Option<Layer> {
        let entry = LayerPattern::matching(layer).map(|pattern| self.0.get(&pattern));
        match entry.into_iter().flatten().next() {
            None => Some(layer),
            Some(LayerTarget::Move(target)) => Some(target.filled_from(layer)),
            Some(LayerTarget::Drop) => None,
        }
    }
}

/// The rules for the layers of layouts. A layer is mapped first, and then filtered by `keep`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayerRules {
    pub map: LayerMap,
    /// The layers to keep, as they are after mapping. An empty set keeps all.
    pub keep: BTreeSet<LayerPattern>,
}

impl LayerRules {
    /// Returns the layer of the mask that a layout's layer goes onto, or `None` if it is dropped.
    pub fn apply(&self, layer: Layer) -> Option<Layer> {
        self.map.apply(layer).filter(|&layer| self.keeps(layer))
    }

    pub fn keeps(&self, layer: Layer) -> bool {
        let is_listed = |pattern| self.keep.contains(pattern);
        self.keep.is_empty() || LayerPattern::matching(layer).iter().any(is_listed)
    }

    /// Whether it is certain that no layer of a layout goes onto this layer of the mask.
    pub fn rule_out(&self, layer: Layer) -> bool {
        let leads_here = |(from, to): (&LayerPattern, &LayerTarget)| match to {
            LayerTarget::Move(to) => to.filled_from(from.filled_from(layer)) == layer,
            LayerTarget::Drop => false,
        };
        let stays = self.map.apply(layer) == Some(layer);
        !self.keeps(layer) || !(stays || self.map.0.iter().any(leads_here))
    }
}

/// Words the flags that drop these layers, as a way out in a message.
pub fn drop_advice<'a>(layers: impl IntoIterator<Item = &'a Layer>) -> String {
    let flags = layers
        .into_iter()
        .map(|it| format!("--layer-map {it}=drop"));
    format!("drop them with {}", Vec::from_iter(flags).join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules(map: &[(&str, &str)], keep: &[&str]) -> LayerRules {
        let mut rules = LayerRules::default();
        for (from, to) in map {
            rules.map.add(from, to).unwrap();
        }
        rules.keep = keep.iter().map(|layer| layer.parse().unwrap()).collect();
        rules
    }

    #[test]
    fn the_most_specific_entry_maps_a_layer_once() {
        let map = [
            ("1/0", "2/0"),
            ("2/0", "1/0"),
            ("2/*", "7/*"),
            ("*/4", "DROP"),
        ];
        let rules = rules(&map, &["1", "2", "7/*"]);
        let mapped = ["1/0", "2/0", "2/4", "7/4", "7/5", "8/0"]
            .map(|layer| Layers::spell_one(rules.apply(layer.parse().unwrap())));
        assert_eq!(mapped, ["2/0", "1/0", "7/4", "none", "7/5", "none"]);
    }

    #[test]
    fn a_layer_is_ruled_out_only_if_none_leads_to_it() {
        let map = [("1/*", "2/*"), ("3/1", "*/2"), ("*/2", "drop")];
        let rules = rules(&map, &[]);
        let layers = || (0..25).map(|at| format!("{}/{}", at / 5, at % 5).parse().unwrap());
        for layer in layers() {
            let is_reached = layers().any(|from| rules.apply(from) == Some(layer));
            assert_eq!(rules.rule_out(layer), !is_reached, "{layer}");
        }
    }
}
