//! Converts a job's wafer, with its rules for shots, to and from its wire type.

use super::reticle::{point_from_wire, point_to_wire, sides_from_wire, sides_to_wire};
use super::{size_from_wire, size_to_wire};
use dicegrid_model::{Error, Offset, Piece, Rect, Result, Wafer};
use dicegrid_proto::v1;

pub fn to_wire(wafer: Wafer) -> v1::Wafer {
    let Wafer {
        diameter,
        piece,
        thickness,
        edge,
        flat,
        notch,
        complete_shots,
        pitch,
        offset,
        keep_out,
        min_dies_per_shot,
    } = wafer;
    v1::Wafer {
        diameter_nm: diameter,
        piece: piece.map(|piece| match piece {
            Piece::Rectangle(size) => v1::wafer::Piece::Rectangle(size_to_wire(size)),
            Piece::Half => v1::wafer::Piece::Part(v1::WaferPart::Half.into()),
            Piece::Quarter => v1::wafer::Piece::Part(v1::WaferPart::Quarter.into()),
        }),
        thickness_nm: thickness,
        edge_nm: Some(edge),
        flat_nm: Some(flat),
        notch_nm: Some(notch),
        complete_shots,
        pitch: pitch.map(size_to_wire),
        offset: offset.map(|offset| match offset {
            Offset::Centred => v1::wafer::Offset::Centred(true),
            Offset::At(corner) => v1::wafer::Offset::Corner(point_to_wire(corner)),
        }),
        keep_out: keep_out
            .into_iter()
            .map(Rect::sides)
            .map(sides_to_wire)
            .collect(),
        min_dies_per_shot: Some(min_dies_per_shot),
    }
}

/// Converts a wafer from the wire, and fills in the defaults for its diameter.
pub fn from_wire(wafer: v1::Wafer) -> Result<Wafer> {
    let piece = wafer.piece.map(piece_from_wire).transpose()?.flatten();
    let usual = Wafer::new(wafer.diameter_nm).with_piece(piece);
    let flat = wafer.flat_nm.unwrap_or(usual.flat);
    let usual = usual.with_flat(flat).with_notch(wafer.notch_nm);
    Ok(Wafer {
        thickness: wafer.thickness_nm,
        edge: wafer.edge_nm.unwrap_or(usual.edge),
        complete_shots: wafer.complete_shots,
        pitch: wafer.pitch.map(size_from_wire),
        offset: wafer.offset.and_then(|offset| match offset {
            v1::wafer::Offset::Centred(is_centred) => is_centred.then_some(Offset::Centred),
            v1::wafer::Offset::Corner(corner) => Some(Offset::At(point_from_wire(corner))),
        }),
        keep_out: wafer
            .keep_out
            .into_iter()
            .map(sides_from_wire)
            .map(Rect::of_sides)
            .collect(),
        min_dies_per_shot: wafer.min_dies_per_shot.unwrap_or(usual.min_dies_per_shot),
        ..usual
    })
}

fn piece_from_wire(piece: v1::wafer::Piece) -> Result<Option<Piece>> {
    match piece {
        v1::wafer::Piece::Rectangle(size) => Ok(Some(Piece::Rectangle(size_from_wire(size)))),
        v1::wafer::Piece::Part(code) => match v1::WaferPart::try_from(code) {
            Ok(v1::WaferPart::Unspecified) => Ok(None),
            Ok(v1::WaferPart::Half) => Ok(Some(Piece::Half)),
            Ok(v1::WaferPart::Quarter) => Ok(Some(Piece::Quarter)),
            Err(_) => Err(Error::input(
                "wafer.part",
                format!("there is no part {code}"),
            )),
        },
    }
}
