//! Checks what OASIS can hold of an element or a name.

use super::fields::step;
use crate::element::{Element, Ends, Kind, Transform};
use crate::writer::{Compromise, WriteCheck};
use std::borrow::Cow;

/// The cause for which a path of an odd width is refused.
pub const ODD_WIDTH: &str = "has an odd width in database units, but OASIS can store only even widths; \
                             make the width even, or the path a polygon";

/// Checks that OASIS can hold an element, and calls `note` for each compromise that it takes.
pub fn check_element(element: &Element, note: &mut impl FnMut(Compromise)) -> WriteCheck {
    if element.has_flags {
        note(Compromise::Flags);
    }
    match element.kind {
        Kind::Polygon | Kind::Reference => {}
        Kind::Node => note(Compromise::Node),
        Kind::Path => return check_path(element),
        Kind::Array if element.whole_pitches().is_none() => {
            return Err(
                "has a pitch that is no whole number of database units, which OASIS cannot state; \
                 give it a whole pitch, or flatten it",
            );
        }
        Kind::Array => {}
        Kind::Label => {
            let is_plain = element.transform == Transform::default() && element.width == 0;
            if !is_plain || element.is_aligned {
                note(Compromise::TextStyle);
            }
            if printable(&element.name) != element.name {
                note(Compromise::TextCharacters);
            }
        }
    }
    Ok(())
}

/// Checks that OASIS can hold a path's width and ends.
///
/// Round ends become circles. Readers draw those as polygons, which are the same as for the path
/// only if its ends are horizontal or vertical, and run straight for as long as the circles reach.
fn check_path(path: &Element) -> WriteCheck {
    if path.width % 2 != 0 {
        return Err(ODD_WIDTH);
    }
    if path.ends != Ends::Round {
        return Ok(());
    }
    let mut spine = path.points.clone();
    spine.dedup();
    let radius = i64::from(path.width).abs() / 2;
    let takes_circle = |&[from, to]: &[[i32; 2]; 2]| {
        let [x, y] = step(from, to).map(i64::abs);
        x.min(y) == 0 && x.max(y) >= radius
    };
    let mut ends = [spine.first_chunk(), spine.last_chunk()]
        .into_iter()
        .flatten();
    match ends.all(takes_circle) {
        true => Ok(()),
        false => Err(
            "has round ends, which OASIS can only hold on a level or upright end that is at least \
             half as long as the path is wide; make it a polygon",
        ),
    }
}

/// Returns a text as OASIS holds it, with `?` for each character beyond printable ASCII.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unprintable = |c: char| !(' '..='~').contains(&c);
    match text.contains(is_unprintable) {
        true => text.replace(is_unprintable, "?").into(),
        false => text.into(),
    }
}

/// Returns whether OASIS allows this name, which must be printable ASCII without spaces.
pub fn is_name(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_graphic())
}
