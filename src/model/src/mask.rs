//! What a job says about its masks.

use std::{fmt, str::FromStr};

/// How layouts are measured and merged.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MaskRules {
    pub layers: Layers,
    /// Names of cells that the foundry fills in. A `*` stands for any text.
    pub black_boxes: Vec<String>,
    /// The layer whose shapes give a layout's size.
    pub boundary_layer: Option<Layer>,
    /// Whether names over 32 characters are shortened.
    pub short_names: bool,
    /// Whether each wafer is written as a mask too.
    pub full_wafer: bool,
}

impl MaskRules {
    pub fn is_black_box(&self, cell: &str) -> bool {
        self.black_boxes
            .iter()
            .any(|pattern| matches(pattern, cell))
    }
}

/// In the pattern, `*` stands for any text.
pub fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let rest = name.strip_prefix(parts.next().unwrap_or_default());
    let Some(last) = parts.next_back() else {
        return rest == Some("");
    };
    let rest = rest.and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

/// The layers that dicegrid draws on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layers {
    pub outlines: Layer,
    pub cuts: Layer,
    pub names: Layer,
    pub plate: Layer,
}

impl Default for Layers {
    fn default() -> Self {
        let [outlines, cuts, names, plate] = [250, 251, 252, 253].map(|number| Layer {
            number,
            datatype: 0,
        });
        Self {
            outlines,
            cuts,
            names,
            plate,
        }
    }
}

impl Layers {
    /// Each layer with its key in a job.
    pub fn named(&self) -> [(&'static str, Layer); 4] {
        let Self {
            outlines,
            cuts,
            names,
            plate,
        } = *self;
        [
            ("outlines", outlines),
            ("cuts", cuts),
            ("names", names),
            ("plate", plate),
        ]
    }
}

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
        let (number, datatype) = text.split_once('/').unwrap_or((text, "0"));
        // What a job names must suit a GDSII mask too.
        let parse = |part: &str| part.trim().parse::<u16>().map(u32::from);
        match (parse(number), parse(datatype)) {
            (Ok(number), Ok(datatype)) => Ok(Self { number, datatype }),
            _ => Err(format!(
                "`{text}` is no layer; write its number and datatype, such as 250/0"
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn black_boxes_match_whole_names_or_stars() {
        let mask = MaskRules {
            black_boxes: vec!["PAD".into(), "sky*__*_1".into()],
            ..MaskRules::default()
        };
        let matches = ["PAD", "PAD2", "sky130__inv_1", "sky130__inv_2", "sky_1"]
            .map(|cell| mask.is_black_box(cell));
        assert_eq!(matches, [true, false, true, false, false]);
    }
}
