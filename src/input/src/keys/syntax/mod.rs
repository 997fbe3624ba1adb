//! The syntaxes of the keys' values. Each function here returns a [`Syntax`], which pairs a reader
//! with the shape that the schema shows.

mod fixed_dies;
mod layers;
mod lengths;
mod masks;
mod wafer;

pub use fixed_dies::{keep, map, places};
pub use layers::{annotation_layer, layer, layer_map, layer_pattern, layers};
pub use lengths::{areas, database_unit, length, margins, offset, pair, side, stagger, street};
pub use masks::{MaskChange, masks};
pub use wafer::{flat, piece, wafer_size};

use super::description::Shape;
use crate::length::Unit;
use crate::number::{self, DecimalMark, MarkEvidence, Number};
use crate::yaml::{Context, WrittenValue};
use dicegrid_model::{
    Cents, Dicing, FINDING_KINDS, FindingLevel, FindingLevels, MaxPlates, Method, Weight, Yield,
};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

type Read<V> = Box<dyn Fn(WrittenValue, &mut Context) -> Option<V> + Send + Sync>;

/// How a value of the type `V` is written.
pub struct Syntax<V> {
    /// Reads the value. If it cannot, it records a fault and returns `None`.
    pub read: Read<V>,
    pub shape: Shape,
    /// The suffix of the key's stored name, such as `_nm`.
    pub unit: &'static str,
}

impl<V: 'static> Syntax<V> {
    pub fn new(
        shape: Shape,
        read: impl Fn(WrittenValue, &mut Context) -> Option<V> + Send + Sync + 'static,
    ) -> Self {
        Self {
            read: Box::new(read),
            shape,
            unit: "",
        }
    }

    /// Makes the syntax of a scalar, which `parse` reads from its text and the job's decimal mark.
    fn parsed(schema: Json, parse: fn(&str, Option<DecimalMark>) -> Result<V, String>) -> Self {
        Self::new(Shape::Value(schema), move |written, context| {
            let decimal = context.reading.options.decimal;
            context.single(written, |text| parse(text, decimal))
        })
    }

    /// Sets the suffix of the key's stored name.
    pub fn in_unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// Replaces the JSON schema, to tell editors more about the value. The reader stays the same.
    pub fn with_schema(self, schema: Json) -> Self {
        Self {
            shape: Shape::Value(schema),
            ..self
        }
    }

    /// Converts the value after it is read.
    pub fn map<W: 'static>(self, convert: fn(V) -> W) -> Syntax<W> {
        let read = move |written: WrittenValue, context: &mut Context| {
            (self.read)(written, context).map(convert)
        };
        Syntax::new(self.shape, read).in_unit(self.unit)
    }

    /// Wraps the value in `Some`, for a field that is `None` unless the key is given.
    pub fn optional(self) -> Syntax<Option<V>> {
        self.map(Some)
    }

    /// Makes the syntax of a list of such values. An item with a fault is left out, so that it
    /// causes no further faults.
    pub fn list(self) -> Syntax<Vec<V>> {
        let read = move |written: WrittenValue, context: &mut Context| {
            let mut items = Vec::new();
            for node in written.node.items() {
                let faults = context.reading.faults.len();
                let item = (self.read)(
                    WrittenValue {
                        node,
                        prefix: None,
                        ..written
                    },
                    context,
                );
                if context.reading.faults.len() == faults {
                    context.remember(format!("{}[{}]", written.key, items.len()), node);
                    items.extend(item);
                }
            }
            Some(items)
        };
        Syntax::new(Shape::List(Box::new(self.shape)), read).in_unit(self.unit)
    }
}

impl<V: 'static> Syntax<Vec<V>> {
    /// Refuses an empty list. This is for a key such as `keep_layers`, where an empty list says
    /// "keep nothing" but would act as if the key were not given.
    pub fn not_empty(self) -> Self {
        let read = move |written: WrittenValue, context: &mut Context| {
            if written.node.items().is_empty() {
                let message = format!("`{}` is empty; fill it, or remove it", written.key);
                context.fault(written.node, message);
            }
            (self.read)(written, context)
        };
        Self::new(self.shape, read).in_unit(self.unit)
    }
}

pub fn text() -> Syntax<String> {
    Syntax::parsed(json!({"type": ["string", "number"]}), |text, _| {
        Ok(text.into())
    })
}

/// A path, which is resolved as [`Context::path`] describes.
pub fn path() -> Syntax<String> {
    Syntax::new(
        Shape::Value(json!({"type": "string"})),
        |written, context| Some(context.path(written)?.to_string_lossy().into()),
    )
}

pub fn sha256() -> Syntax<String> {
    text().with_schema(json!({"type": "string", "pattern": "^(sha256:)?[0-9a-fA-F]{64}$"}))
}

pub fn yes_or_no() -> Syntax<bool> {
    let schema = json!({"enum": [true, false, "yes", "no"]});
    Syntax::parsed(schema, |text, _| number::yes_or_no(text))
}

/// One of two choices. It gives `false` for the usual one, and `true` for any spelling of the other.
pub fn either(usual: &'static str, other: &'static [&'static str]) -> Syntax<bool> {
    let schema = json!({"enum": ([&[usual], other].concat())});
    Syntax::new(Shape::Value(schema), move |written, context| {
        context.single(written, |text| {
            let is = |word: &&str| word.eq_ignore_ascii_case(text);
            match (is(&usual), other.iter().any(is)) {
                (false, false) => Err(format!("it is `{usual}` or `{}`, not `{text}`", other[0])),
                (_, is_other) => Ok(is_other),
            }
        })
    })
}

/// A whole number of things that fits in `V`.
pub fn count<V: TryFrom<u64> + 'static>() -> Syntax<V> {
    Syntax::parsed(json!({"type": "integer", "minimum": 1}), |text, decimal| {
        let whole = Number::parse(text, decimal)?.whole()?;
        V::try_from(whole).map_err(|_| "it is far too large".into())
    })
}

/// A random seed. Unlike a count, it can use all 64 bits.
pub fn seed() -> Syntax<u64> {
    Syntax::parsed(json!({"type": "integer", "minimum": 0}), |text, _| {
        text.parse()
            .map_err(|_| format!("`{text}` is no whole number"))
    })
}

pub fn real() -> Syntax<f64> {
    Syntax::parsed(json!({"type": "number", "minimum": 0}), |text, decimal| {
        Number::parse(text, decimal).map(Number::float)
    })
}

pub fn weight() -> Syntax<Weight> {
    Syntax::parsed(json!({"type": "number", "minimum": 0}), |text, decimal| {
        Number::parse(text, decimal)?.weight()
    })
}

/// A yield, as a fraction or in percent.
pub fn expected_yield() -> Syntax<Yield> {
    let fraction = json!({"type": "number", "exclusiveMinimum": 0, "maximum": 1});
    let schema = json!({"anyOf": [fraction, {"type": "string", "pattern": "%$"}]});
    Syntax::parsed(schema, |text, decimal| {
        number::expected_yield(text, decimal, false)
    })
}

/// An amount of money, without its currency.
pub fn price() -> Syntax<Cents> {
    Syntax::parsed(json!({"type": "number", "minimum": 0}), |text, decimal| {
        // No price has three decimals, so the point in `2.500` may well separate thousands.
        if decimal.is_none() && matches!(number::mark_evidence(text), MarkEvidence::Ambiguous(_)) {
            return Err(number::ambiguity_message(text));
        }
        Cents::from_f64(Number::parse(text, decimal)?.float())
    })
}

pub fn max_plates() -> Syntax<MaxPlates> {
    let schema = json!({"anyOf": [{"type": "integer", "minimum": 1}, {"const": "any"}]});
    Syntax::parsed(schema, |text, decimal| {
        if text.eq_ignore_ascii_case("any") {
            return Ok(MaxPlates::Any);
        }
        match Number::parse(text, decimal).and_then(Number::whole) {
            Ok(most) => Ok(MaxPlates::AtMost(most)),
            Err(_) => Err(format!("it is a whole number or `any`, not `{text}`")),
        }
    })
}

pub fn method() -> Syntax<Method> {
    let schema = json!({"enum": Method::ALL.map(Method::name)});
    Syntax::parsed(schema, |text, _| text.parse())
}

pub fn dicing() -> Syntax<Dicing> {
    let schema = json!({"enum": Dicing::ALL.map(Dicing::name)});
    Syntax::parsed(schema, |text, _| text.parse())
}

pub fn unit() -> Syntax<Unit> {
    let schema = json!({"enum": ["nm", "um", "µm", "mm", "cm", "mil", "in"]});
    Syntax::parsed(schema, |text, _| Unit::parse(text))
}

pub fn decimal_mark() -> Syntax<DecimalMark> {
    let schema = json!({"enum": ["point", "comma"]});
    Syntax::parsed(schema, |text, _| match text.to_lowercase().as_str() {
        "point" | "." => Ok(DecimalMark::Point),
        "comma" | "," => Ok(DecimalMark::Comma),
        _ => Err(format!("it is `point` or `comma`, not `{text}`")),
    })
}

/// The objective's parameters, as a map of texts. Any key is accepted here, since only the
/// objective knows which it has.
pub fn params() -> Syntax<BTreeMap<String, String>> {
    let schema = json!({
        "type": "object",
        "additionalProperties": {"type": ["string", "number", "boolean"]},
    });
    Syntax::new(Shape::Value(schema), |written, context| {
        let mut params = BTreeMap::new();
        context.each_entry(written, "{max_ratio: 1.25}", |entry, context| {
            params.extend(context.single(entry, |text| Ok((entry.key.into(), text.into()))));
        });
        Some(params)
    })
}

/// A map from the names of findings to their levels.
pub fn finding_levels() -> Syntax<FindingLevels> {
    let schema = json!({
        "type": "object",
        "propertyNames": {"enum": FINDING_KINDS.map(|(name, _)| name)},
        "additionalProperties": {"enum": FindingLevel::ALL.map(FindingLevel::name)},
    });
    Syntax::new(Shape::Value(schema), |written, context| {
        let mut levels = FindingLevels::default();
        context.each_entry(written, "{off-grid: ignore}", |entry, context| {
            context.single(entry, |level| levels.add(entry.key, level));
        });
        Some(levels)
    })
}
