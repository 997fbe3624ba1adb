//! The keys under `frame`, which describe the foundry's frame around the grid.

use super::key::{Field, Key, Keys, field};
use super::{SPARE, THE_RETICLE, Takes, syntax};
use dicegrid_model::{Frame, Layout, Point};
use std::sync::LazyLock;

pub(super) static FRAME: LazyLock<Keys<Frame>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "margin",
            "The room round the grid: one length, or left, bottom, right and top",
            syntax::margins(SPARE),
            field!(Frame.margins),
        )
        .flag("margin", Takes::Value("LENGTH"), THE_RETICLE)
        .flag_help("The room round the grid: one length, or left x bottom x right x top"),
        Key::only_written(
            "gds",
            "The path of its layout",
            syntax::path(),
            |frame: &mut Frame, file| {
                frame.layout = Some(Layout::new(file, None));
            },
        )
        .also_spelt("layout")
        .flag("frame", Takes::Value("LAYOUT"), THE_RETICLE)
        .flag_help("A layout for the margins, with its (0, 0) at their lower left corner"),
        Key::only_written(
            "cell",
            "The cell in its layout",
            syntax::text(),
            |frame: &mut Frame, cell| {
                frame.layout = Some(Layout::new(layout_of(frame).file, Some(cell)));
            },
        ),
        Key::only_written(
            "sha256",
            "What the layout's file must hash to",
            syntax::sha256(),
            |frame: &mut Frame, hash| {
                frame.layout = Some(layout_of(frame).with_sha256(Some(&hash)))
            },
        ),
        Key::only_stored("layout", field!(Frame.layout)).sparse(),
        Key::new(
            "at",
            "Where the cell's (0, 0) lands, from the grid's lower left corner",
            syntax::pair(SPARE, Point::new).optional(),
            field!(Frame.at),
        )
        .sparse(),
    ];
    Keys::new(Frame::default, rows)
});

/// Returns the frame's layout, or one with an empty path if `gds` was not given. Validation refuses
/// the latter.
fn layout_of(frame: &Frame) -> Layout {
    frame.layout.clone().unwrap_or(Layout::new("", None))
}
