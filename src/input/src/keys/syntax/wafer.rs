//! The syntax of a wafer's size, its flat, and the shape of a piece.

use super::lengths::{in_nanometres, length, length_schema, pair, several_schema};
use super::{Shape, Syntax};
use crate::length::{Unit, sides_of};
use crate::yaml::{ImplausibleLengths, Node, Origin, Value};
use dicegrid_model::{Nm, Piece, Size, Wafer};
use serde_json::json;

/// A round wafer's diameter, or a rectangle's two sides. It gives a wafer with the usual settings.
pub fn wafer_size(implausible: ImplausibleLengths) -> Syntax<Wafer> {
    let round = diameter(implausible.clone());
    let sides = pair(implausible, Size::new);
    let schema = json!({"anyOf": [length_schema(), several_schema(2)]});
    Syntax::new(Shape::Value(schema), move |written, context| {
        if !has_several_lengths(written.node) {
            return (round.read)(written, context).map(Wafer::new);
        }
        let rectangle = Piece::Rectangle((sides.read)(written, context)?);
        Some(Wafer::new(0).with_piece(Some(rectangle)))
    })
}

/// `half`, `quarter`, or a rectangle's two sides. It gives `None` if --wafer replaces the rectangle
/// of a job file.
pub fn piece(implausible: ImplausibleLengths) -> Syntax<Option<Piece>> {
    let sides = pair(implausible, Size::new);
    let schema = json!({"anyOf": [{"enum": ["half", "quarter"]}, several_schema(2)]});
    Syntax::new(Shape::Value(schema), move |written, context| {
        let piece = match has_several_lengths(written.node) {
            true => Piece::Rectangle((sides.read)(written, context)?),
            false => context.single(written, Piece::named)?,
        };
        let is_flag = |node: &Node| matches!(node.origin, Origin::Setting(_));
        let cause = match (piece.size(), written.map.given("diameter")) {
            (Some(_), Some(diameter)) if is_flag(diameter) && !is_flag(written.node) => {
                return Some(None);
            }
            (Some(_), Some(diameter)) if is_flag(diameter) == is_flag(written.node) => {
                "a rectangular piece has no `diameter`; leave one of the two out"
            }
            (None, diameter) if diameter.is_none_or(has_several_lengths) => {
                "a half or a quarter needs the whole wafer's `diameter`, such as 4in (--wafer)"
            }
            _ => return Some(Some(piece)),
        };
        context.fault(written.node, cause);
        None
    })
}

fn has_several_lengths(node: &Node) -> bool {
    let node = node.with_inline_yaml_parsed();
    let has_sides =
        |text: &str| text.contains(|c: char| c.is_ascii_digit()) && sides_of(text).count() > 1;
    matches!(node.value, Value::List(_)) || node.text().is_some_and(has_sides)
}

/// A wafer's diameter. A standard size in inches means its metric size, so `6in` is 150 mm.
fn diameter(implausible: ImplausibleLengths) -> Syntax<Nm> {
    in_nanometres(length_schema(), move |written, context| {
        let length = context.length(written)?;
        if length.unit == Some(Unit::INCH)
            && let Ok(inches) = length.number.whole()
            && let Some(diameter) = Wafer::standard_diameter(inches as Nm)
        {
            return Some(diameter);
        }
        context.convert_to_nanometres(written, length, &implausible)
    })
}

/// The length of a wafer's flat, or `notch`, which stands for a length of 0.
pub fn flat(implausible: ImplausibleLengths) -> Syntax<Nm> {
    let length = length(implausible);
    let schema = json!({"anyOf": [length_schema(), {"const": "notch"}]});
    in_nanometres(schema, move |written, context| match written.node.text() {
        Some(word) if word.trim().eq_ignore_ascii_case("notch") => Some(0),
        Some(word) if !word.contains(|c: char| c.is_ascii_digit()) => {
            context.single(written, |word| {
                Err(format!(
                    "`{word}` is neither a length, such as 57.5mm, nor `notch`"
                ))
            })
        }
        _ => (length.read)(written, context),
    })
}
