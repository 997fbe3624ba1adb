//! What a column can mean, and the titles that people give it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Name,
    /// By axis.
    Side(usize),
    /// All sides in one cell.
    Size,
    /// Of the row's sizes.
    Unit,
    Count,
    MaxCount,
    Weight,
    Rotate,
    Order,
    MaxOversize,
    Blank,
    Layout,
    Cell,
    Sha256,
}

impl Field {
    pub fn is_numeric(self) -> bool {
        matches!(
            self,
            Self::Side(_)
                | Self::Size
                | Self::Count
                | Self::MaxCount
                | Self::Weight
                | Self::Order
                | Self::MaxOversize
        )
    }

    /// Whether its cells are read as values, and not kept as the text that they are.
    pub fn holds_values(self) -> bool {
        self.is_numeric() || matches!(self, Self::Unit | Self::Rotate | Self::Blank)
    }

    pub fn gives_size(self) -> bool {
        matches!(self, Self::Side(_) | Self::Size | Self::Layout)
    }
}

/// Each field's spellings. Where several columns mean a field, the earlier entry wins; within an
/// entry it is a fault.
pub type Vocabulary = &'static [(Field, &'static str)];

/// What a table's titles are held against.
#[derive(Clone, Copy)]
pub struct Lexicon<'a> {
    pub vocabulary: Vocabulary,
    /// The titles that the user has named. They come before the vocabulary.
    pub chosen: &'a [(Field, String)],
    /// Whether its rows may add to earlier dies, and so need no sizes or layouts.
    pub adds: bool,
}

/// The keys of `columns`.
pub const COLUMN_KEYS: [(&str, Field); 16] = [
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
    ("gds", Field::Layout),
    ("layout", Field::Layout),
    ("cell", Field::Cell),
    ("sha256", Field::Sha256),
];

/// What titles such as `# of dies` and `No. chips` come to.
pub const NUMBER_OF_DIES: &str = "#dies";

/// What titles such as `Number needed` and `Qty required` come to.
pub const NUMBER_NEEDED: &str = "#needed";

pub const NAME: &str = "name";
pub const UNIT: &str = "unit units uom einheit";
pub const COUNT: &str = "count quantity qty copies pcs pieces numberofcopies noofcopies numcopies \
                         numberofdies numberofchips anzahl";
pub const ROTATE: &str = "rotate rotatable rotation rotationallowed mayrotate canrotate \
                          allowrotation allowrotate rotatedie turn mayturn";

/// These say something about a layout only in a table that names layouts.
pub const TOP: &str = "top topcellname toplevel toplevelcell topmodule topstructure";
pub const SHA256: &str =
    "sha256 sha256sum sha256hash sha256checksum gdssha256 layoutsha256 filesha256";

pub const DIES: Vocabulary = &[
    (Field::Name, NAME),
    (Field::Name, "projectname designname"),
    (Field::Name, "project projekt projet"),
    (Field::Name, "design"),
    (Field::Name, "die chip"),
    (Field::Name, "id projectid designid"),
    (Field::Name, "title projecttitle label block"),
    (Field::Name, "customer"),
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
    (Field::Layout, "gds gdsii gdsfile layout layoutfile"),
    (Field::Cell, "cell topcell cellname"),
    (Field::Cell, TOP),
    (Field::Sha256, SHA256),
];
