//! Converts the rules for labels, dicing marks, dummy fill and the masks' files to and from their wire
//! types.

use super::reticle::{point_from_wire, point_to_wire};
use super::unless_empty;
use dicegrid_model::{DicingMarks, DummyFill, Error, Labels, LayerMask, Result, Stagger};
use dicegrid_proto::v1;
use std::str::FromStr;

fn layers_to_wire(layers: &[impl ToString]) -> Vec<String> {
    layers.iter().map(ToString::to_string).collect()
}

/// Parses layers or patterns. `field` is the place of an error.
fn layers_from_wire<L: FromStr<Err = String>>(field: &str, layers: &[String]) -> Result<Vec<L>> {
    let parse = |layer: &String| layer.parse().map_err(|cause| Error::input(field, cause));
    layers.iter().map(parse).collect()
}

pub fn labels_to_wire(labels: Labels) -> v1::Labels {
    let Labels {
        layers,
        text,
        height,
        at,
        in_cell,
    } = labels;
    v1::Labels {
        layers: layers_to_wire(&layers),
        text,
        height_nm: Some(height),
        at: at.map(point_to_wire),
        in_cell: in_cell.unwrap_or_default(),
    }
}

pub fn labels_from_wire(labels: v1::Labels) -> Result<Labels> {
    let usual = Labels::default();
    Ok(Labels {
        layers: layers_from_wire("mask.labels.layers", &labels.layers)?,
        text: unless_empty(labels.text).unwrap_or(usual.text),
        height: labels.height_nm.unwrap_or(usual.height),
        at: labels.at.map(point_from_wire),
        in_cell: unless_empty(labels.in_cell),
    })
}

pub fn marks_to_wire(marks: DicingMarks) -> v1::DicingMarks {
    let DicingMarks {
        layers,
        only_at_ends,
        size,
        line,
    } = marks;
    v1::DicingMarks {
        layers: layers_to_wire(&layers),
        only_at_ends,
        size_nm: size,
        line_nm: line,
    }
}

pub fn marks_from_wire(marks: v1::DicingMarks) -> Result<DicingMarks> {
    Ok(DicingMarks {
        layers: layers_from_wire("mask.dicing_marks.layers", &marks.layers)?,
        only_at_ends: marks.only_at_ends,
        size: marks.size_nm,
        line: marks.line_nm,
    })
}

pub fn fill_to_wire(fill: DummyFill) -> v1::DummyFill {
    let DummyFill {
        layer,
        size,
        pitch,
        stagger,
        clearance,
        clears_lanes,
    } = fill;
    v1::DummyFill {
        layer: layer.to_string(),
        size_nm: size,
        pitch_nm: pitch,
        stagger: Some(match stagger {
            Stagger::By(shift) => v1::dummy_fill::Stagger::StaggerNm(shift),
            Stagger::HalfThePitch => v1::dummy_fill::Stagger::HalfPitch(true),
        }),
        clearance_nm: Some(clearance),
        clear_lanes: clears_lanes,
    }
}

pub fn fill_from_wire(fill: v1::DummyFill) -> Result<DummyFill> {
    let usual = DummyFill::default();
    Ok(DummyFill {
        layer: fill
            .layer
            .parse()
            .map_err(|cause| Error::input("mask.dummy_fill.layer", cause))?,
        size: fill.size_nm,
        pitch: fill.pitch_nm,
        stagger: match fill.stagger {
            Some(v1::dummy_fill::Stagger::StaggerNm(shift)) => Stagger::By(shift),
            Some(v1::dummy_fill::Stagger::HalfPitch(true)) => Stagger::HalfThePitch,
            _ => usual.stagger,
        },
        clearance: fill.clearance_nm.unwrap_or(usual.clearance),
        clears_lanes: fill.clear_lanes,
    })
}

pub fn layer_mask_to_wire(mask: LayerMask) -> v1::LayerMask {
    let LayerMask {
        name,
        layers,
        tone,
        reading,
    } = mask;
    v1::LayerMask {
        name,
        layers: layers_to_wire(&layers),
        tone: tone.unwrap_or_default(),
        reading: reading.unwrap_or_default(),
    }
}

pub fn layer_mask_from_wire(mask: v1::LayerMask) -> Result<LayerMask> {
    Ok(LayerMask {
        name: mask.name,
        layers: layers_from_wire("mask.masks.layers", &mask.layers)?,
        tone: unless_empty(mask.tone),
        reading: unless_empty(mask.reading),
    })
}
