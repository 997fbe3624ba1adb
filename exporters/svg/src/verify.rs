//! Verifies a map that was read back.
//!
//! Nothing is manufactured from a map, and its looks may change between releases. So it only has to
//! be complete, and to have the title of the right plate or wafer.

use crate::{blocks, plate, wafer};
use dicegrid_model::Workpiece;
use svg::node::element::tag::Type;
use svg::parser::{Event, Parser};

/// Returns what is wrong with the map, if anything.
pub fn verify(picture: &str, workpiece: Workpiece) -> Option<String> {
    let expected = match workpiece.shot_map {
        Some(map) => wafer::heading(workpiece, map),
        None => plate::heading(workpiece),
    };
    fault_of_title(picture, &expected)
}

/// Returns what is wrong with the map of a wafer's blocks, if anything.
pub fn verify_blocks_map(picture: &str, workpiece: Workpiece) -> Option<String> {
    fault_of_title(picture, &blocks::heading(workpiece))
}

fn fault_of_title(picture: &str, expected: &str) -> Option<String> {
    match title(picture) {
        None => Some("it is no whole SVG picture with a title".into()),
        // The maps of earlier releases say `1 good chips`.
        Some(title) if title.replace(": 1 good chips", ": 1 good chip") == expected => None,
        Some(title) => Some(format!(
            "its title is `{title}`, but should be `{expected}`"
        )),
    }
}

/// Returns the picture's title, or `None` if it has none or an element is not closed.
fn title(picture: &str) -> Option<&str> {
    let mut open = Vec::new();
    let mut title = None;
    for event in Parser::new(picture) {
        match event {
            Event::Tag(name, Type::Start, _) => open.push(name),
            Event::Tag(name, Type::End, _) => {
                open.pop_if(|last| *last == name)?;
            }
            Event::Text(text) if open == ["svg", "title"] => title = Some(text),
            Event::Error(_) => return None,
            _ => {}
        }
    }
    title.filter(|_| open.is_empty())
}
