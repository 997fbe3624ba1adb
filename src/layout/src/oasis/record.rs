//! The constants of OASIS: the numbers of its records, and the bits of the info byte, which say
//! which fields a record states.

pub const MAGIC: &[u8] = b"%SEMI-OASIS\r\n";
pub const VERSION: &[u8] = b"1.0";
/// The length that the END record is padded to.
pub const END_BYTES: usize = 256;
/// The number of name tables. START or END has a flag and an offset for each.
pub const TABLES: usize = 6;

pub const PAD: u8 = 0;
pub const START: u8 = 1;
pub const END: u8 = 2;
/// The first of the four kinds of name record. The number after each is that of a variant that
/// states its reference number.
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
/// A placement with any angle and magnification.
pub const FREE_PLACEMENT: u8 = 18;
pub const TEXT: u8 = 19;
pub const RECTANGLE: u8 = 20;
pub const POLYGON: u8 = 21;
pub const PATH: u8 = 22;
pub const TRAPEZOID: u8 = 23;
/// A trapezoid with only its first side at a slant.
pub const TRAPEZOID_A: u8 = 24;
/// A trapezoid with only its second side at a slant.
pub const TRAPEZOID_B: u8 = 25;
pub const CTRAPEZOID: u8 = 26;
pub const CIRCLE: u8 = 27;
pub const PROPERTY: u8 = 28;
/// A repeat of the last property.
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

/// The bits in the info byte of shapes and texts. The upper three depend on the kind of record.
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

/// The bits in the info byte of placements.
pub mod placement {
    pub const MIRRORED: u8 = 0x01;
    pub const ANGLE: u8 = 0x02;
    pub const MAGNIFICATION: u8 = 0x04;
    /// The bits for x, y and the repetition, which stand one bit higher here than in a shape.
    pub const POSITION_AND_REPETITION: u8 = 0x38;
    pub const BY_NUMBER: u8 = 0x40;
    pub const CELL: u8 = 0x80;
}

/// The bits in the info byte of properties, and the types of their values.
pub mod property {
    pub const STANDARD: u8 = 0x01;
    pub const BY_NUMBER: u8 = 0x02;
    pub const NAME: u8 = 0x04;
    pub const SAME_VALUES: u8 = 0x08;
    /// The count, in the upper four bits, that says that the true count of values follows.
    pub const MANY: u8 = 15;

    /// The first of the types of value that follow the eight types of real number.
    pub const UNSIGNED: u64 = 8;
    pub const SIGNED: u64 = 9;
    pub const FIRST_TEXT: u64 = 10;
    pub const FIRST_NUMBERED_TEXT: u64 = 13;
}

/// The codes, of two bits each, by which a path states the extension of each end.
pub mod extension {
    pub const SAME: u64 = 0;
    pub const FLUSH: u64 = 1;
    pub const HALF_WIDTH: u64 = 2;
    pub const STATED: u64 = 3;
}

/// The types of point list, which say how the steps between the points are stored.
pub mod steps {
    /// Horizontal and vertical steps alternate, and the first is horizontal.
    pub const HORIZONTAL_FIRST: u64 = 0;
    /// Horizontal and vertical steps alternate, and the first is vertical.
    pub const VERTICAL_FIRST: u64 = 1;
    /// Each step is horizontal or vertical.
    pub const MANHATTAN: u64 = 2;
    /// Each step is horizontal, vertical or diagonal.
    pub const OCTANGULAR: u64 = 3;
    /// Each step has any direction.
    pub const ALL_ANGLE: u64 = 4;
    /// Each step is stored as its change from the step before, which suits curves.
    pub const DOUBLE_DELTA: u64 = 5;
}

/// The types of repetition. The number after each type of list is that of a variant whose gaps
/// share a factor.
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
