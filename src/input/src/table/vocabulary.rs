//! The meanings that a column can have, and the titles that people use for each.

use std::sync::LazyLock;

/// The meaning of a column. Most fields correspond to a die's key of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Name,
    /// The side along one axis: 0 is the width, and 1 the height.
    Side(usize),
    /// All sides in one cell.
    Size,
    /// The unit of the lengths in the same row.
    Unit,
    Count,
    MaxCount,
    Weight,
    Rotate,
    Order,
    MaxOversize,
    Blank,
    Customer,
    Exact,
    Yield,
    SameChip,
    Layout,
    Cell,
    Sha256,
    /// The coordinate of a copy's lower left corner on one axis.
    Place(usize),
    /// Whether the copy at that place is turned.
    Turned,
}

impl Field {
    pub fn is_numeric(self) -> bool {
        matches!(
            self,
            Self::Side(_)
                | Self::Place(_)
                | Self::Size
                | Self::Count
                | Self::MaxCount
                | Self::Weight
                | Self::Order
                | Self::MaxOversize
        )
    }

    /// Whether the field's cells are parsed, rather than kept as text like names and paths.
    pub fn holds_values(self) -> bool {
        self.is_numeric() || matches!(self, Self::Unit | Self::Yield) || self.is_yes_or_no()
    }

    fn is_yes_or_no(self) -> bool {
        matches!(
            self,
            Self::Rotate | Self::Turned | Self::Blank | Self::Exact | Self::SameChip
        )
    }

    /// Whether a title that differs by one letter from a title of this field is taken for a typo.
    /// That would mislead for some fields: a column `field` is no misspelt `yield`.
    pub fn has_likely_typos(self) -> bool {
        !matches!(
            self,
            Self::Name | Self::Blank | Self::Customer | Self::Exact | Self::Yield | Self::Turned
        )
    }

    /// Whether the field gives a die's size, either directly or through a layout that is measured.
    pub fn gives_size(self) -> bool {
        matches!(self, Self::Side(_) | Self::Size | Self::Layout)
    }
}

/// The known column titles. Each entry is a field and its spellings, separated by spaces and in the
/// form that `titles::word_and_unit` reduces titles to.
///
/// If several columns mean the same field, the one that matches the earlier entry wins. Two that
/// match the same entry are a fault.
pub type Vocabulary = &'static [(Field, &'static str)];

/// Everything that decides which titles are recognised and which row can be the header.
#[derive(Clone, Copy)]
pub struct HeaderRules<'a> {
    pub vocabulary: Vocabulary,
    /// The titles that the user has given in `columns`. They take precedence over the vocabulary.
    pub user_titles: &'a [(Field, String)],
    /// Whether there are earlier dies that the rows may add to, so that they need no size or
    /// layout.
    pub may_extend_dies: bool,
}

/// The keys that the job's `columns` may have, each with the field that it names.
pub const COLUMN_KEYS: [(&str, Field); 23] = [
    ("name", Field::Name),
    ("width", Field::Side(0)),
    ("height", Field::Side(1)),
    ("size", Field::Size),
    ("unit", Field::Unit),
    ("count", Field::Count),
    ("max_count", Field::MaxCount),
    ("weight", Field::Weight),
    ("rotate", Field::Rotate),
    ("order", Field::Order),
    ("max_oversize", Field::MaxOversize),
    ("blank", Field::Blank),
    ("customer", Field::Customer),
    ("exact", Field::Exact),
    ("yield", Field::Yield),
    ("same_chip", Field::SameChip),
    ("gds", Field::Layout),
    ("layout", Field::Layout),
    ("cell", Field::Cell),
    ("sha256", Field::Sha256),
    ("x", Field::Place(0)),
    ("y", Field::Place(1)),
    ("rotated", Field::Turned),
];

/// The spelling that titles such as `# of dies` and `No. chips` are reduced to.
pub const NUMBER_OF_DIES: &str = "#dies";

/// The spelling that titles such as `Number needed` and `Qty required` are reduced to.
pub const NUMBER_NEEDED: &str = "#needed";

// The spellings that tables of dies and tables of boxes share.
pub const NAME: &str = "name";
pub const UNIT: &str = "unit units uom einheit";
pub const COUNT: &str = "count quantity qty copies pcs pieces numberofcopies noofcopies numcopies \
                         numberofdies numberofchips anzahl";
pub const ROTATE: &str = "rotate rotatable rotation rotationallowed mayrotate canrotate \
                          allowrotation allowrotate rotatedie turn mayturn";

/// Spellings for a layout's top cell. They count only if the dies can have layouts.
pub const TOP: &str = "top topcellname toplevel toplevelcell topmodule topstructure";
/// Spellings for a layout's hash. They count only if the dies can have layouts.
pub const SHA256: &str =
    "sha256 sha256sum sha256hash sha256checksum gdssha256 layoutsha256 filesha256";

/// The title of the customers' column. It gives the dies' names too, if no better column does.
pub const CUSTOMER: &str = "customer";

/// The column titles that a table of dies may have.
pub const DIES: Vocabulary = &[
    (Field::Name, NAME),
    (Field::Name, "projectname designname"),
    (Field::Name, "project projekt projet"),
    (Field::Name, "design"),
    (Field::Name, "die chip"),
    (Field::Name, "id projectid designid"),
    (Field::Name, "title projecttitle label block"),
    (Field::Name, CUSTOMER),
    (Field::Name, "device devicename"),
    (Field::Name, "part partname"),
    (Field::Name, "partno partnumber partid"),
    (
        Field::Side(0),
        "width w sizex xsize dimx xdim xdimension dimensionx lengthx xlength widthx breite",
    ),
    (
        Field::Side(1),
        "height h sizey ysize dimy ydim ydimension dimensiony lengthy ylength heighty length l \
         höhe",
    ),
    (Field::Side(0), "x dx"),
    (Field::Side(1), "y dy"),
    (
        Field::Size,
        "size dimensions dimension dims wxh sizewxh dimensionswxh widthxheight sizexy",
    ),
    (Field::Unit, UNIT),
    (Field::Count, COUNT),
    (Field::Count, "amount instances"),
    (Field::Count, NUMBER_OF_DIES),
    (Field::Count, NUMBER_NEEDED),
    (
        Field::MaxCount,
        "maxcount maxcopies maximumcount maximumcopies",
    ),
    (Field::Weight, "weight worth"),
    (Field::Rotate, ROTATE),
    (Field::Order, "order ordered orderqty orderquantity"),
    (
        Field::Order,
        "chipswanted dieswanted chipsneeded diesneeded chipsordered diesordered chipsrequested \
         diesrequested chipsrequired diesrequired",
    ),
    (Field::MaxOversize, "maxoversize maximumoversize"),
    (Field::Blank, "blank"),
    // A table often has several of these, such as a company and its contact, so each has a rank.
    (Field::Customer, CUSTOMER),
    (Field::Customer, "customername kunde"),
    (Field::Customer, "client clientname"),
    (Field::Customer, "company companyname firma"),
    (Field::Customer, "organisation organization"),
    (Field::Customer, "institution institute"),
    (Field::Customer, "owner projectowner designowner"),
    (
        Field::Exact,
        "exact exactsize exactchip exactchips exactchipsize exactdiesize exactcut",
    ),
    (Field::Yield, "yield ausbeute"),
    (
        Field::Yield,
        "expectedyield estimatedyield assumedyield yieldexpected",
    ),
    (Field::Yield, "yieldpercent yieldpct"),
    (
        Field::SameChip,
        "samechip samechips samechipsize identicalchips",
    ),
    (Field::Layout, "gds gdsii gdsfile layout layoutfile"),
    (Field::Cell, "cell topcell cellname"),
    (Field::Cell, TOP),
    (Field::Sha256, SHA256),
];

/// The column titles that say where a copy lies. They count only with `placed`.
pub const PLACES: Vocabulary = &[
    (
        Field::Place(0),
        "x posx xpos positionx xposition left llx xmin",
    ),
    (
        Field::Place(1),
        "y posy ypos positiony yposition bottom lly ymin",
    ),
    (Field::Turned, "rotated turned rotation angle"),
];

/// The column titles that a table of placed dies may have. It includes a placement table's own.
pub static PLACED_DIES: LazyLock<Vec<(Field, &str)>> =
    LazyLock::new(|| [PLACES, DIES, &[(Field::Cell, "layoutcell")]].concat());
