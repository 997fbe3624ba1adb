//! The numbers of OASIS's records, and the bits that say which fields a record states.

pub const MAGIC: &[u8] = b"%SEMI-OASIS\r\n";
pub const VERSION: &[u8] = b"1.0";
/// The END record is padded to this length.
pub const END_BYTES: usize = 256;
/// START or END has a flag and a position for each.
pub const TABLES: usize = 6;

pub const PAD: u8 = 0;
pub const START: u8 = 1;
pub const END: u8 = 2;
/// Each of these four is followed by a twin that states its number.
pub const CELLNAME: u8 = 3;
pub const TEXTSTRING: u8 = 5;
pub const PROPNAME: u8 = 7;
pub const PROPSTRING: u8 = 9;
pub const LAYERNAME: u8 = 11;
pub const TEXT_LAYERNAME: u8 = 12;
pub const CELL_BY_NUMBER: u8 = 13;
pub const CELL_BY_NAME: u8 = 14;
pub const XYABSOLUTE: u8 = 15;
pub const XYRELATIVE: u8 = 16;
pub const PLACEMENT: u8 = 17;
/// With any angle and magnification.
pub const FREE_PLACEMENT: u8 = 18;
pub const TEXT: u8 = 19;
pub const RECTANGLE: u8 = 20;
pub const POLYGON: u8 = 21;
pub const PATH: u8 = 22;
pub const TRAPEZOID: u8 = 23;
/// With only its first, or only its second side at a slant.
pub const TRAPEZOID_A: u8 = 24;
pub const TRAPEZOID_B: u8 = 25;
pub const CTRAPEZOID: u8 = 26;
pub const CIRCLE: u8 = 27;
pub const PROPERTY: u8 = 28;
pub const LAST_PROPERTY: u8 = 29;
pub const XNAME: u8 = 30;
pub const NUMBERED_XNAME: u8 = 31;
pub const XELEMENT: u8 = 32;
pub const XGEOMETRY: u8 = 33;
pub const CBLOCK: u8 = 34;

/// The unit steps that a delta names by number.
pub const DIRECTIONS: [[i64; 2]; 8] = [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
];

/// Of shapes and texts.
pub mod shape {
    pub const LAYER: u8 = 0x01;
    pub const DATATYPE: u8 = 0x02;
    pub const REPETITION: u8 = 0x04;
    pub const Y: u8 = 0x08;
    pub const X: u8 = 0x10;
    pub const HEIGHT: u8 = 0x20;
    pub const POINTS: u8 = 0x20;
    pub const RADIUS: u8 = 0x20;
    pub const TEXT_BY_NUMBER: u8 = 0x20;
    pub const WIDTH: u8 = 0x40;
    pub const TEXT: u8 = 0x40;
    pub const SQUARE: u8 = 0x80;
    pub const EXTENSIONS: u8 = 0x80;
    pub const VERTICAL: u8 = 0x80;
    pub const FORM: u8 = 0x80;
}

pub mod placement {
    pub const MIRRORED: u8 = 0x01;
    pub const ANGLE: u8 = 0x02;
    pub const MAGNIFICATION: u8 = 0x04;
    /// Those of a shape for its place and repetition, which stand one bit higher here.
    pub const POSITION_AND_REPETITION: u8 = 0x38;
    pub const BY_NUMBER: u8 = 0x40;
    pub const CELL: u8 = 0x80;
}

pub mod property {
    pub const STANDARD: u8 = 0x01;
    pub const BY_NUMBER: u8 = 0x02;
    pub const NAME: u8 = 0x04;
    pub const SAME_VALUES: u8 = 0x08;
    /// In the upper four bits, it says that the count of values follows.
    pub const MANY: u8 = 15;

    /// The kinds of value that follow the eight kinds of real number.
    pub const UNSIGNED: u64 = 8;
    pub const SIGNED: u64 = 9;
    pub const FIRST_TEXT: u64 = 10;
    pub const FIRST_NUMBERED_TEXT: u64 = 13;
}

/// How a path states each of its ends, in two bits.
pub mod extension {
    pub const SAME: u64 = 0;
    pub const FLUSH: u64 = 1;
    pub const HALF_WIDTH: u64 = 2;
    pub const STATED: u64 = 3;
}

/// How a list of points states its steps.
pub mod steps {
    pub const HORIZONTAL_FIRST: u64 = 0;
    pub const VERTICAL_FIRST: u64 = 1;
    pub const MANHATTAN: u64 = 2;
    pub const OCTANGULAR: u64 = 3;
    pub const ALL_ANGLE: u64 = 4;
    /// Each as its change from the step before, which suits curves.
    pub const DOUBLE_DELTA: u64 = 5;
}

/// Each kind of list is followed by a twin whose gaps share a factor.
pub mod repeat {
    pub const SAME: u64 = 0;
    pub const GRID: u64 = 1;
    pub const ROW: u64 = 2;
    pub const COLUMN: u64 = 3;
    pub const HORIZONTAL_LIST: u64 = 4;
    pub const VERTICAL_LIST: u64 = 6;
    pub const SLANTED_GRID: u64 = 8;
    pub const SLANTED_ROW: u64 = 9;
    pub const LIST: u64 = 10;
}
