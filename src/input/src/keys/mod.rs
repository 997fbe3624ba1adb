//! The table of a job's keys, from which the reader, the flags, the JSON schema and the stored job
//! in `result.json` are all derived.
//!
//! A row gives a key's name, its line of help, the syntax of its value, and the field that it sets.
//! The order of the rows is their order in `result.json`, so a new row goes after the others of its
//! map.

mod description;
mod finishing;
mod frame;
mod handover;
mod key;
mod mask;
mod orders;
mod storable;
pub(crate) mod syntax;
mod table;
mod wafer;

pub use description::{Description, Flag, Shape, Takes, with_paths};
pub use handover::describe_export;
pub use orders::describe_recut;
pub(crate) use table::TABLE_OPTIONS;
pub(crate) use {handover::EXPORT, orders::PRICES, wafer::SAW};

use crate::entry::Entry;
use crate::reading::{ListOptions, MIN_PLAUSIBLE_SIDE};
use crate::yaml::ImplausibleLengths;
use dicegrid_model::{
    DicingMarks, DummyFill, Frame, Labels, LayerMask, Layers, MICROMETRE, MILLIMETRE, Mark, Nm,
    Prices, Replacement, Result, Rules, Saw, Size, Street, Wafer,
};
use finishing::{DICING_MARKS, DUMMY_FILL, LABELS, LAYER_MASK};
use frame::FRAME;
use key::{Field, Key, Keys, field};
use mask::{LAYERS, REPLACEMENT};
use serde_json::Value as Json;
use std::sync::LazyLock;
use storable::Storable;
use wafer::{MARK, WAFER};

// The headings under which the help lists the flags.
pub const THE_JOB: &str = "The job";
const THE_RETICLE: &str = "The reticle";
const THE_ORDERS: &str = "The orders";
const THE_WAFER: &str = "The wafer";
const THE_SAW: &str = "The saw";
const THE_MASK: &str = "The mask";
const THE_FINISH: &str = "Finishing the mask";
const THE_SOLVER: &str = "The solver";
const THE_HANDOVER: &str = "Handing over";

/// A flag without a value, which sets its key to yes.
const SWITCH: Takes = Takes::Nothing { means: true };

/// The implausible widths of a street or a blade, which is some tens of micrometres wide.
const LANE: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..MICROMETRE,
    always: 5 * MILLIMETRE..Nm::MAX,
};
/// The implausible lengths of dummy fill, whose squares measure about a micrometre.
const FINE: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..50,
    always: MILLIMETRE..Nm::MAX,
};
/// The implausible sizes of a manufacturing grid, which is a few nanometres.
const GRID: ImplausibleLengths = ImplausibleLengths {
    without_units: MICROMETRE + 1..Nm::MAX,
    always: MILLIMETRE..Nm::MAX,
};
/// The implausible steps of a saw. A step is some tenths of a micrometre, but manuals give it in
/// millimetres.
const STEP: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..50,
    always: 100 * MICROMETRE..Nm::MAX,
};
/// The implausible sizes of a margin or of a chip's oversize, which is more than a few micrometres.
pub(crate) const SPARE: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..10 * MICROMETRE,
    always: 0..0,
};
/// The implausible lengths of what is no smaller than a die, such as a plate's side or the distance
/// between two cuts.
const SIDE: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..MIN_PLAUSIBLE_SIDE,
    always: 0..0,
};
/// The implausible lengths of what is measured in millimetres, such as the parts of a wafer.
const MILLIMETRE_SCALE: ImplausibleLengths = ImplausibleLengths {
    without_units: 1..500 * MICROMETRE,
    always: 1..MIN_PLAUSIBLE_SIDE,
};
/// The implausible coordinates on a wafer, which are millimetres to either side of its centre.
const PLACE: ImplausibleLengths = ImplausibleLengths {
    without_units: -500 * MICROMETRE..500 * MICROMETRE,
    always: 0..0,
};

/// Describes all the top-level keys of a job.
pub fn describe() -> Vec<Description> {
    let dies = Description {
        other_spelling: None,
        name: "dies",
        about: "Dies, and paths of die tables or folders of layouts",
        default_text: None,
        flags: Vec::new(),
        shape: Shape::ListOrPath(Box::new(DIE.syntax().shape)),
    };
    let options = [describe_list_options(), TABLE_OPTIONS.describe()].concat();
    [vec![dies], options, RULES.describe()].concat()
}

/// Describes the keys that say how to read a list. They apply to a table of boxes too.
pub fn describe_list_options() -> Vec<Description> {
    LIST_OPTIONS.describe()
}

/// The top-level keys that say how to read a list.
pub(crate) static LIST_OPTIONS: LazyLock<Keys<ListOptions>> = LazyLock::new(|| {
    let rows = vec![
        Key::only_written(
            "units",
            "The unit of bare numbers: nm, um, mm, cm, mil or in",
            syntax::unit().optional(),
            field!(ListOptions.units).set,
        )
        .with_default("um")
        .flag("units", Takes::Value("UNIT"), THE_JOB),
        Key::only_written(
            "decimal",
            "The decimal mark in numbers such as 1,250: point or comma",
            syntax::decimal_mark().optional(),
            field!(ListOptions.decimal).set,
        )
        .flag("decimal", Takes::Value("MARK"), THE_JOB),
        Key::only_written(
            "sheet",
            "The sheet of a workbook",
            syntax::text().optional(),
            field!(ListOptions.sheet).set,
        )
        .flag("sheet", Takes::Value("NAME"), THE_JOB),
        Key::only_written(
            "rotate",
            "Whether dies may turn, unless they say otherwise",
            syntax::yes_or_no().optional(),
            field!(ListOptions.rotate).set,
        )
        .flag("rotate", SWITCH, THE_JOB)
        .flag_help("Let every die turn by 90°, even those with layouts")
        .flag("no-rotate", Takes::Nothing { means: false }, THE_JOB)
        .flag_help("Let no die turn"),
    ];
    Keys::new(ListOptions::default, rows)
});

/// The top-level keys that set the job's [`Rules`].
pub(crate) static RULES: LazyLock<Keys<Rules>> = LazyLock::new(|| {
    // Readers of the result format 1 expect one number for the street. So `street_nm` stores the
    // narrower width, and `streets_nm` adds both only if they differ.
    let narrower_street = Field {
        get: |rules: &Rules| rules.street.narrower(),
        set: |rules, width| rules.street = Street::even(width),
    };
    let both_streets = Field {
        get: |rules: &Rules| rules.street.if_uneven(),
        set: |rules, widths| rules.street = widths.map_or(rules.street, |[x, y]| Street::new(x, y)),
    };
    let mut rows = vec![
        Key::only_written(
            "street",
            "The lane between dies; or those between columns and between rows, such as 80x120um",
            syntax::street(LANE),
            field!(Rules.street).set,
        )
        .with_default("80um")
        .flag("street", Takes::Value("LENGTH"), THE_JOB),
        Key::only_stored("street_nm", narrower_street),
        Key::new(
            "snap",
            "The manufacturing grid",
            syntax::length(GRID),
            field!(Rules.snap),
        )
        .with_default("5nm"),
        Key::new(
            "objective",
            "area, diameter, aspect, weighted, or a plugin's name",
            syntax::text(),
            field!(Rules.objective),
        )
        .with_default("area")
        .flag("objective", Takes::Value("NAME"), THE_JOB),
        Key::new(
            "params",
            "The objective's parameters",
            syntax::params(),
            field!(Rules.params),
        )
        .flag("param", Takes::Entry("KEY=VALUE"), THE_JOB)
        .flag_help("A parameter of the objective"),
        Key::new(
            "plate",
            "The most that one plate may measure, such as 26x33mm",
            syntax::pair(SIDE, Size::new).optional(),
            field!(Rules.plate),
        )
        .flag("plate", Takes::Value("SIZE"), THE_JOB),
        Key::new(
            "max_plates",
            "The most plates: a number, or any",
            syntax::max_plates(),
            field!(Rules.max_plates),
        )
        .with_default("1")
        .flag("max-plates", Takes::Value("N"), THE_JOB),
        Key::new(
            "at_least",
            "Place at least this many dies, and leave out the rest",
            syntax::count().optional(),
            field!(Rules.at_least),
        )
        .flag("at-least", Takes::Value("K"), THE_JOB),
        Key::new(
            "min_weight",
            "Place at least this weight, and leave out the rest",
            syntax::weight().optional(),
            field!(Rules.min_weight),
        )
        .flag("min-weight", Takes::Value("W"), THE_JOB),
        Key::new(
            "fill",
            "Put spare copies into empty cells",
            syntax::yes_or_no(),
            field!(Rules.fill),
        )
        .flag("fill", SWITCH, THE_JOB),
        Key::new(
            "wafer",
            "A wafer, or a piece of one, to step each plate across",
            WAFER.syntax().optional(),
            field!(Rules.wafer),
        ),
        Key::new(
            "marks",
            "Layouts at fixed places on the wafer",
            MARK.syntax().list(),
            field!(Rules.marks),
        ),
        Key::new(
            "saw",
            "The saw that the cut programs are for",
            SAW.syntax(),
            field!(Rules.saw),
        ),
        Key::new(
            "layers",
            "The layers that dicegrid draws on",
            LAYERS.syntax(),
            field!(Rules.mask.layers),
        )
        .flag("layer", Takes::Entry("KEY=LAYER"), THE_MASK)
        .flag_help(
            "Move an annotation (outlines, cuts, names or plate) or switch it off: cuts=200/0, \
             cuts=none",
        ),
        Key::new(
            "black_boxes",
            "Cells that the foundry fills in; * stands for any text",
            syntax::text().list(),
            field!(Rules.mask.black_boxes),
        )
        .flag("black-box", Takes::Item("NAME"), THE_MASK)
        .flag_help("A cell that the foundry fills in; * stands for any text"),
        Key::new(
            "boundary_layer",
            "Take each layout's size from this layer, such as 235/4",
            syntax::layer().optional(),
            field!(Rules.mask.boundary_layer),
        )
        .flag("boundary-layer", Takes::Value("LAYER"), THE_MASK),
        Key::new(
            "short_names",
            "Make cell names legal, and at most 32 characters long",
            syntax::yes_or_no(),
            field!(Rules.mask.short_names),
        )
        .flag("short-names", SWITCH, THE_MASK),
        Key::new(
            "full_wafer",
            "Write the whole wafer as a mask too",
            syntax::yes_or_no(),
            field!(Rules.mask.full_wafer),
        )
        .flag("full-wafer", SWITCH, THE_WAFER),
        Key::new(
            "method",
            "search, or gridpack for the paper's approximation scheme",
            syntax::method(),
            field!(Rules.search.method),
        )
        .with_default("search")
        .flag("method", Takes::Value("NAME"), THE_SOLVER),
        Key::new(
            "epsilon",
            "End the search once the goal is proven to be at most this much worse than the best; 0.02 is 2%",
            syntax::real().optional(),
            field!(Rules.search.epsilon),
        )
        .flag("epsilon", Takes::Value("E"), THE_SOLVER),
        Key::new(
            "seed",
            "For the search's random choices",
            syntax::seed(),
            field!(Rules.search.seed),
        )
        .with_default("0")
        .flag("seed", Takes::Value("N"), THE_SOLVER),
        Key::new(
            "time_limit",
            "Search for this long. Without it, the search ends after a fixed amount of work, within about 10 s",
            syntax::real().in_unit("_s").optional(),
            field!(Rules.search.time_limit),
        )
        .flag("time-limit", Takes::Value("SECONDS"), THE_SOLVER),
        Key::new(
            "fewest_wafers",
            "Choose the copies of each die, so that the orders need the fewest wafers",
            syntax::yes_or_no(),
            field!(Rules.fewest_wafers),
        )
        .flag("fewest-wafers", SWITCH, THE_WAFER)
        .sparse(),
        Key::new(
            "stepping",
            "Whether a plate is stepped across the wafer, or one grid covers it",
            syntax::yes_or_no(),
            field!(Rules.stepping),
        )
        .with_default("yes")
        .flag("no-stepping", Takes::Nothing { means: false }, THE_WAFER)
        .flag_help("Lay one grid across the whole wafer. Implies --fewest-wafers")
        .sparse(),
        Key::only_stored("streets_nm", both_streets).sparse(),
        Key::new(
            "frame",
            "The foundry's frame round the grid",
            FRAME.syntax(),
            field!(Rules.frame),
        )
        .sparse(),
        Key::new(
            "lens",
            "The longest diagonal of a plate with its margins",
            syntax::length(MILLIMETRE_SCALE).optional(),
            field!(Rules.lens),
        )
        .flag("lens", Takes::Value("LENGTH"), THE_RETICLE)
        .sparse(),
        Key::new(
            "max_oversize",
            "The most by which a cell's side may exceed its die's side plus the street",
            syntax::length(SPARE).optional(),
            field!(Rules.max_oversize),
        )
        .flag("max-oversize", Takes::Value("LENGTH"), THE_RETICLE)
        .sparse(),
        Key::new(
            "map",
            "Which die lies in which cell: rows of names from the top, or the path of such a table",
            syntax::map(),
            field!(Rules.map),
        )
        .flag("map", Takes::Value("TABLE"), THE_RETICLE)
        .flag_help(
            "Fix which die lies in which cell, by a CSV file of names with the top row first",
        )
        .sparse(),
        Key::only_written(
            "keep",
            "An earlier result.json, whose cuts and dies stay where they are",
            syntax::keep(),
            |rules: &mut Rules, kept| (rules.keep, rules.earlier) = kept,
        )
        .flag("keep", Takes::Value("RESULT"), THE_RETICLE),
        Key::only_stored("keep", field!(Rules.keep)).sparse(),
    ];
    rows.extend(mask::foundry_keys());
    rows.extend(orders::job_keys());
    rows.extend(handover::job_keys());
    rows.extend(finishing::job_keys());
    rows.push(
        Key::new(
            "dicing",
            "How the chips are parted: grid (one set of cuts), plans (wafers sawn in several ways), blocks (some cells are cut again) or free (plasma or laser)",
            syntax::dicing(),
            field!(Rules.dicing),
        )
        .with_default("grid")
        .flag("dicing", Takes::Value("WAY"), THE_WAFER)
        .sparse(),
    );
    rows.push(
        Key::new(
            "max_blocks",
            "With `dicing: blocks`, the most blocks on a plate",
            syntax::count().optional(),
            field!(Rules.max_blocks),
        )
        .flag("max-blocks", Takes::Value("N"), THE_WAFER)
        .sparse(),
    );
    Keys::new(Rules::default, rows)
});

/// The keys of one die.
pub(crate) static DIE: LazyLock<Keys<Entry>> = LazyLock::new(|| {
    let mut rows = vec![
        Key::new(
            "name",
            "Unique in the job",
            syntax::text().optional(),
            field!(Entry.name),
        ),
        Key::new(
            "width",
            "Without it, the layout is measured",
            syntax::side().optional(),
            field!(Entry.sides[0]),
        ),
        Key::new(
            "height",
            "Without it, the layout is measured",
            syntax::side().optional(),
            field!(Entry.sides[1]),
        ),
        Key::new(
            "count",
            "Copies on the plates; for the fewest wafers, the fewest",
            syntax::count().optional(),
            field!(Entry.count),
        ),
        Key::new(
            "weight",
            "The worth of each copy",
            syntax::weight().optional(),
            field!(Entry.weight),
        ),
        Key::new(
            "rotate",
            "Whether it may turn by 90°",
            syntax::yes_or_no().optional(),
            field!(Entry.may_turn),
        ),
        Key::new(
            "order",
            "The working chips that are wanted from the wafers",
            syntax::count().optional(),
            field!(Entry.order),
        )
        .sparse(),
        Key::only_written(
            "gds",
            "The path of its layout",
            syntax::path().optional(),
            field!(Entry.file).set,
        )
        .also_spelt("layout"),
        Key::only_written(
            "cell",
            "The cell in its layout",
            syntax::text().optional(),
            field!(Entry.cell).set,
        ),
        Key::only_written(
            "sha256",
            "What the layout's file must hash to",
            syntax::sha256().optional(),
            field!(Entry.sha256).set,
        ),
        Key::only_stored("layout", field!(Entry.layout)).sparse(),
        Key::new(
            "max_count",
            "The most copies that the fewest wafers or spares may bring",
            syntax::count().optional(),
            field!(Entry.max_count),
        )
        .sparse(),
        Key::new(
            "max_oversize",
            "In place of the job's",
            syntax::length(SPARE).optional(),
            field!(Entry.max_oversize),
        )
        .sparse(),
        Key::new(
            "blank",
            "Whether it is meant to have no layout, where other dies have one",
            syntax::yes_or_no().optional(),
            field!(Entry.is_blank),
        )
        .sparse(),
    ];
    rows.extend(orders::die_keys());
    rows.push(Key::only_stored("label", field!(Entry.label)).sparse());
    rows.push(
        Key::new(
            "at",
            "The lower left corner of each copy, such as [[40, 40], [5200, 40, rotated]]",
            syntax::places(),
            field!(Entry.at),
        )
        .sparse(),
    );
    Keys::new(Entry::default, rows)
});

/// Implements [`Storable`] for types that have a table of keys, by storing them as that map.
macro_rules! stored_by_their_keys {
    ($($type:ty: $keys:ident),*) => {$(
        impl Storable for $type {
            fn store(&self) -> Json {
                $keys.entries(self).collect()
            }

            fn load(json: &Json) -> Result<Self> {
                $keys.load(json)
            }
        }
    )*};
}

stored_by_their_keys!(
    Frame: FRAME,
    Prices: PRICES,
    Wafer: WAFER,
    Mark: MARK,
    Saw: SAW,
    Layers: LAYERS,
    Replacement: REPLACEMENT,
    Labels: LABELS,
    DicingMarks: DICING_MARKS,
    DummyFill: DUMMY_FILL,
    LayerMask: LAYER_MASK
);
