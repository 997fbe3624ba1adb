//! Converts the values of keys to and from the JSON in `result.json`. Users have files in these
//! forms, so none may change.

use crate::earlier_run::StoredRun;
use crate::fixed_dies::StoredPlate;
use dicegrid_model::{
    Cents, Dicing, EarlierRun, Error, FindingLevels, KeptPlate, LabelPlace, Layer, LayerMap,
    LayerPattern, Layout, Margins, MaxPlates, Method, Nm, Offset, Piece, Place, Point,
    PrintedLayer, Rect, Result, Size, Stagger, Weight, Yield,
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

/// A value that has a JSON form in a stored job.
pub trait Storable: Sized {
    /// Converts the value to JSON.
    fn store(&self) -> Json;

    /// Converts JSON back to the value. An error's place is the path within the value, such as
    /// `[2]`.
    fn load(json: &Json) -> Result<Self>;
}

/// Loads a value by its `Deserialize` implementation.
fn deserialize<T: DeserializeOwned>(json: &Json) -> Result<T> {
    T::deserialize(json).map_err(load_error)
}

/// Makes an error with an empty place, to which the callers prepend the path.
fn load_error(cause: impl ToString) -> Error {
    Error::input("", cause.to_string())
}

/// Implements [`Storable`] by a type's serde form.
macro_rules! stored_as_they_are {
    ($($type:ty),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                json!(self)
            }

            fn load(json: &Json) -> Result<Self> {
                deserialize(json)
            }
        }
    )*};
}

stored_as_they_are!(bool, u32, u64, i64, f64, [Nm; 2], String, BTreeMap<String, String>);

impl<T: Storable> Storable for Option<T> {
    fn store(&self) -> Json {
        self.as_ref().map_or(Json::Null, T::store)
    }

    fn load(json: &Json) -> Result<Self> {
        (!json.is_null()).then(|| T::load(json)).transpose()
    }
}

impl<T: Storable> Storable for Vec<T> {
    fn store(&self) -> Json {
        self.iter().map(T::store).collect()
    }

    fn load(json: &Json) -> Result<Self> {
        let items = json
            .as_array()
            .ok_or_else(|| load_error("a list is expected"))?;
        let load = |(index, item)| {
            T::load(item).map_err(|error| error.relocated(|path| format!("[{index}]{path}")))
        };
        items.iter().enumerate().map(load).collect()
    }
}

impl Storable for Size {
    fn store(&self) -> Json {
        json!([self.width, self.height])
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize(json).map(|[width, height]: [Nm; 2]| Self::new(width, height))
    }
}

impl Storable for Point {
    fn store(&self) -> Json {
        json!([self.x, self.y])
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize(json).map(|[x, y]: [Nm; 2]| Self::new(x, y))
    }
}

impl Storable for Rect {
    fn store(&self) -> Json {
        json!(self.sides())
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize(json).map(Self::of_sides)
    }
}

impl Storable for Margins {
    fn store(&self) -> Json {
        json!(self.0)
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize(json).map(Self)
    }
}

impl Storable for Offset {
    fn store(&self) -> Json {
        match self {
            Self::Centred => json!("centred"),
            Self::At(corner) => corner.store(),
        }
    }

    fn load(json: &Json) -> Result<Self> {
        match json == "centred" {
            true => Ok(Self::Centred),
            false => Point::load(json).map(Self::At),
        }
    }
}

impl Storable for KeptPlate {
    fn store(&self) -> Json {
        json!(StoredPlate::from(self.clone()))
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize::<StoredPlate>(json).map(Self::from)
    }
}

impl Storable for EarlierRun {
    fn store(&self) -> Json {
        json!(StoredRun::from(self.clone()))
    }

    fn load(json: &Json) -> Result<Self> {
        deserialize::<StoredRun>(json).map(Self::from)
    }
}

/// Implements [`Storable`] by a type's `to_f64` and `from_f64`.
macro_rules! stored_as_numbers {
    ($($type:ty),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                json!(self.to_f64())
            }

            fn load(json: &Json) -> Result<Self> {
                Self::from_f64(deserialize(json)?).map_err(load_error)
            }
        }
    )*};
}

stored_as_numbers!(Weight, Yield, Cents);

impl Storable for MaxPlates {
    fn store(&self) -> Json {
        match self {
            Self::AtMost(plates) => json!(plates),
            Self::Any => Json::Null,
        }
    }

    fn load(json: &Json) -> Result<Self> {
        Ok(Option::load(json)?.map_or(Self::Any, Self::AtMost))
    }
}

/// Implements [`Storable`] by a type's `Display` and `FromStr`.
macro_rules! stored_as_text {
    ($($type:ty),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                json!(self.to_string())
            }

            fn load(json: &Json) -> Result<Self> {
                String::load(json)?.parse().map_err(load_error)
            }
        }
    )*};
}

stored_as_text!(Layer, LayerPattern);

/// Implements [`Storable`] by a type's `spelt` and `parse`, which give and take a map of texts.
macro_rules! stored_as_map {
    ($($type:ty),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                json!(self.spelt())
            }

            fn load(json: &Json) -> Result<Self> {
                Self::parse(&BTreeMap::load(json)?).map_err(load_error)
            }
        }
    )*};
}

stored_as_map!(LayerMap, FindingLevels);

/// Implements [`Storable`] by a type's `name` and `FromStr`.
macro_rules! stored_by_name {
    ($($type:ty),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                json!(self.name())
            }

            fn load(json: &Json) -> Result<Self> {
                String::load(json)?.parse().map_err(load_error)
            }
        }
    )*};
}

stored_by_name!(Method, Dicing);

impl Storable for Place {
    fn store(&self) -> Json {
        let point = if self.is_origin { "origin" } else { "corner" };
        json!({point: self.point.store(), "rotated": self.turned})
    }

    fn load(json: &Json) -> Result<Self> {
        let origin = json.get("origin");
        Ok(Self {
            point: Point::load(origin.unwrap_or(&json["corner"]))?,
            turned: bool::load(&json["rotated"])?,
            is_origin: origin.is_some(),
        })
    }
}

impl Storable for Stagger {
    fn store(&self) -> Json {
        match self {
            Self::HalfThePitch => json!("half"),
            Self::By(shift) => shift.store(),
        }
    }

    fn load(json: &Json) -> Result<Self> {
        match json == "half" {
            true => Ok(Self::HalfThePitch),
            false => Nm::load(json).map(Self::By),
        }
    }
}

impl Storable for LabelPlace {
    fn store(&self) -> Json {
        json!({"area_nm": self.area.store(), "quarter_turns": self.quarter_turns})
    }

    fn load(json: &Json) -> Result<Self> {
        Ok(Self {
            area: Rect::load(&json["area_nm"])?,
            quarter_turns: u32::load(&json["quarter_turns"])?,
        })
    }
}

impl Storable for PrintedLayer {
    fn store(&self) -> Json {
        json!({"layer": self.layer.to_string(), "extent_nm": self.extent.store()})
    }

    fn load(json: &Json) -> Result<Self> {
        // A layer of an OASIS layout may be beyond what a job can name.
        let layer = LayerPattern::load(&json["layer"])?.only_layer();
        Ok(Self {
            layer: layer.ok_or_else(|| load_error("the printed layer has a `*`"))?,
            extent: Rect::load(&json["extent_nm"])?,
        })
    }
}

impl Storable for Piece {
    fn store(&self) -> Json {
        json!(self.name())
    }

    fn load(json: &Json) -> Result<Self> {
        Self::named(&String::load(json)?).map_err(load_error)
    }
}

/// The stored form of a [`Layout`].
#[derive(Serialize, Deserialize)]
struct StoredLayout {
    file: String,
    cell: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    follows_top_cell: bool,
    /// The frame's left, bottom, right and top, in the cell's own coordinates.
    frame_nm: [Nm; 4],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    strip_nm: Option<Nm>,
    #[serde(default, skip_serializing_if = "Json::is_null")]
    printed: Json,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    declared_nm: Option<[Nm; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sha256: Option<String>,
}

impl Storable for Layout {
    fn store(&self) -> Json {
        let Self {
            file,
            cell,
            follows_top_cell,
            frame,
            strip,
            printed,
            declared,
            sha256,
        } = self.clone();
        let frame_nm = frame.sides();
        json!(StoredLayout {
            file,
            cell,
            follows_top_cell,
            frame_nm,
            strip_nm: (strip > 0).then_some(strip),
            printed: printed.store(),
            declared_nm: declared.map(|size| [size.width, size.height]),
            sha256
        })
    }

    fn load(json: &Json) -> Result<Self> {
        let stored: StoredLayout = deserialize(json)?;
        // A damaged file must not make the sums of a few lengths overflow.
        let bounded = |length: Nm| length.clamp(Nm::MIN / 16, Nm::MAX / 16);
        let [left, bottom, right, top] = stored.frame_nm.map(bounded);
        Ok(Self {
            file: stored.file,
            cell: stored.cell,
            follows_top_cell: stored.follows_top_cell,
            frame: Rect::between(Point::new(left, bottom), Point::new(right, top)),
            strip: bounded(stored.strip_nm.unwrap_or(0)).max(0),
            printed: Option::load(&stored.printed)?.map(|printed: PrintedLayer| PrintedLayer {
                extent: Rect::of_sides(printed.extent.sides().map(bounded)),
                ..printed
            }),
            declared: (stored.declared_nm).map(|[width, height]| Size::new(width, height)),
            sha256: stored.sha256,
        })
    }
}
