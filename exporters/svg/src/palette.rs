//! Colours that readers with any common colour blindness tell apart: Paul Tol's "light" and "muted"
//! schemes, without their greys, which are kept for waste. Dies carry numbers too, for print and
//! for lists longer than the palette.

pub const INK: &str = "#1c2530";
pub const FAINT: &str = "#5b6673";
pub const WASTE: &str = "#eceef0";
pub const LOST: &str = "#c4c8cc";
pub const FRAME: &str = "#d9dee6";
pub const KEEP_OUT: &str = "#8a93a0";
pub const CUT: &str = "#a8201a";

const COLOURS: [&str; 14] = [
    "#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#aa4499",
    "#117733", "#aaaa00", "#332288", "#cc6677", "#882255", "#ddcc77",
];

pub fn fill(kind: usize) -> &'static str {
    COLOURS[kind % COLOURS.len()]
}

/// For text on that fill.
pub fn ink(kind: usize) -> &'static str {
    if ["#aa4499", "#117733", "#332288", "#882255"].contains(&fill(kind)) {
        "#fff"
    } else {
        INK
    }
}
