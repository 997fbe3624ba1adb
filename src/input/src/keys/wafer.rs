//! The keys of the wafer, its marks and the saw.

use super::key::{Field, Key, Keys, field};
use super::{LANE, MILLIMETRE_SCALE, PLACE, SIDE, STEP, SWITCH, THE_SAW, THE_WAFER, Takes, syntax};
use dicegrid_model::{Layout, MILLIMETRE, Mark, Piece, Point, Saw, Size, Wafer};
use std::sync::LazyLock;

/// The keys under `wafer`.
pub(super) static WAFER: LazyLock<Keys<Wafer>> = LazyLock::new(|| {
    // The default flat depends on the diameter, and the default notch on the flat. Setting one
    // therefore resets those after it, and the rows must stay in this order.
    let diameter = Field {
        get: |wafer: &Wafer| wafer.diameter,
        set: |wafer, diameter| *wafer = Wafer::new(diameter),
    };
    let flat = Field {
        get: |wafer: &Wafer| wafer.flat,
        set: |wafer, flat| *wafer = wafer.clone().with_flat(flat),
    };
    let notch = Field {
        get: Wafer::unusual_notch,
        set: |wafer, notch| *wafer = wafer.clone().with_notch(notch),
    };
    // A rectangle is stored as its size, and any other piece as its name.
    let rectangle = Field {
        get: |wafer: &Wafer| wafer.piece?.size(),
        set: |wafer, size| set_piece(wafer, size.map(Piece::Rectangle)),
    };
    let part = Field {
        get: |wafer: &Wafer| wafer.piece.filter(|piece| piece.size().is_none()),
        set: set_piece,
    };
    let rows = vec![
        Key::only_written(
            "diameter",
            "Such as 200mm or 6in. Two lengths, such as 20x20mm, mean a rectangular piece",
            syntax::wafer_size(MILLIMETRE_SCALE),
            |wafer: &mut Wafer, sized| *wafer = sized,
        )
        .flag("wafer", Takes::Value("SIZE"), THE_WAFER)
        .flag_help("Step the plate across a round wafer, such as 200mm or 6in, or across a rectangular piece, such as 20x20mm"),
        Key::only_stored("diameter_nm", diameter),
        Key::only_written(
            "piece",
            "A piece in place of a whole wafer: half, quarter, or a size such as 20x20mm",
            syntax::piece(MILLIMETRE_SCALE),
            set_piece,
        )
        .flag("piece", Takes::Value("SHAPE"), THE_WAFER),
        Key::new(
            "edge",
            "The edge exclusion",
            syntax::length(MILLIMETRE_SCALE),
            field!(Wafer.edge),
        )
        .with_default("3mm")
        .flag("edge", Takes::Value("LENGTH"), THE_WAFER),
        Key::new(
            "flat",
            "The flat's length, or notch",
            syntax::flat(MILLIMETRE_SCALE),
            flat,
        )
        .flag("flat", Takes::Value("LENGTH"), THE_WAFER),
        Key::new(
            "notch",
            "The notch's depth",
            syntax::length(MILLIMETRE_SCALE).optional(),
            notch,
        )
        .with_default("1mm")
        .sparse(),
        Key::new(
            "complete_shots",
            "Leave out partial shots",
            syntax::yes_or_no(),
            field!(Wafer.complete_shots),
        )
        .flag("complete-shots", SWITCH, THE_WAFER),
        Key::new(
            "pitch",
            "From shot to shot, in place of the plate's own size",
            syntax::pair(MILLIMETRE_SCALE, Size::new).optional(),
            field!(Wafer.pitch),
        )
        .flag("pitch", Takes::Value("SIZE"), THE_WAFER)
        .sparse(),
        Key::new(
            "offset",
            "Where one shot's grid starts, from the wafer's centre, such as -13x2.5mm; or centred",
            syntax::offset(PLACE).optional(),
            field!(Wafer.offset),
        )
        .flag("offset", Takes::Signed("PLACE"), THE_WAFER)
        .sparse(),
        Key::new(
            "keep_out",
            "Areas in which no die is good, each as left, bottom, right and top",
            syntax::areas(PLACE),
            field!(Wafer.keep_out),
        )
        .sparse(),
        Key::new(
            "min_dies_per_shot",
            "Leave out the shots with fewer good dies",
            syntax::count(),
            field!(Wafer.min_dies_per_shot),
        )
        .with_default("1")
        .sparse(),
        Key::only_stored("piece_nm", rectangle).sparse(),
        Key::only_stored("piece", part).sparse(),
        Key::new(
            "thickness",
            "The wafer's thickness, for the saw sheet",
            syntax::length(LANE).optional(),
            field!(Wafer.thickness),
        )
        .flag("thickness", Takes::Value("LENGTH"), THE_WAFER)
        .sparse(),
    ];
    let keys = Keys::new(|| Wafer::new(200 * MILLIMETRE), rows).requiring(
        &["diameter"],
        "a wafer needs its `diameter`, such as 200mm or 6in (--wafer)",
    );
    keys.unless_given("piece")
});

fn set_piece(wafer: &mut Wafer, piece: Option<Piece>) {
    *wafer = wafer.clone().with_piece(piece);
}

/// The keys of one item of `marks`.
pub(super) static MARK: LazyLock<Keys<Mark>> = LazyLock::new(|| {
    let rows = vec![
        Key::only_written(
            "gds",
            "The path of its layout",
            syntax::path(),
            field!(Mark.layout.file).set,
        )
        .also_spelt("layout"),
        Key::only_written(
            "cell",
            "The cell in its layout",
            syntax::text(),
            |mark: &mut Mark, cell| mark.layout = Layout::new(&mark.layout.file, Some(cell)),
        ),
        Key::only_written(
            "sha256",
            "What the layout's file must hash to",
            syntax::sha256(),
            |mark: &mut Mark, hash| mark.layout = mark.layout.clone().with_sha256(Some(&hash)),
        ),
        Key::only_stored("layout", field!(Mark.layout)),
        Key::new(
            "at",
            "Where the cell's (0, 0) lands, from the wafer's centre",
            syntax::pair(PLACE, Point::new),
            field!(Mark.at),
        ),
    ];
    let blank = || Mark {
        layout: Layout::new("", None),
        at: Point::default(),
    };
    Keys::new(blank, rows).requiring(
        &["gds", "at"],
        "a mark needs its `gds` file, and `at` with its place from the wafer's centre",
    )
});

/// The keys under `saw`.
pub(crate) static SAW: LazyLock<Keys<Saw>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "blade",
            "The blade's thickness",
            syntax::length(LANE).optional(),
            field!(Saw.blade),
        )
        .flag("blade", Takes::Value("LENGTH"), THE_SAW)
        .flag_help("The blade's thickness [default: 30um]"),
        Key::new(
            "kerf",
            "The width that a cut takes away",
            syntax::length(LANE).optional(),
            field!(Saw.kerf),
        )
        .flag("kerf", Takes::Value("LENGTH"), THE_SAW)
        .flag_help(
            "The width that a cut takes away [default: the blade plus 10um, up to the street]",
        ),
        Key::new(
            "feed_mm_s",
            "The speed of a cut",
            syntax::real(),
            field!(Saw.feed_mm_s),
        )
        .with_default("5"),
        Key::new(
            "spindle_rpm",
            "The speed of the spindle",
            syntax::count(),
            field!(Saw.spindle_rpm),
        )
        .with_default("35000"),
        Key::only_written(
            "slots",
            "Entries in a channel's index table. Without it, a table of over 30 only gets a warning",
            syntax::count(),
            |saw: &mut Saw, slots| {
                saw.slots = slots;
                saw.slots_are_given = true;
            },
        )
        .flag("slots", Takes::Value("N"), THE_SAW),
        Key::only_stored("slots", field!(Saw.slots)),
        Key::new(
            "min_index",
            "The least distance between cuts",
            syntax::length(SIDE),
            field!(Saw.min_index),
        )
        .flag("min-index", Takes::Value("LENGTH"), THE_SAW),
        Key::only_stored("slots_are_given", field!(Saw.slots_are_given)).sparse(),
        Key::new(
            "resolution",
            "The saw's finest step, such as 1um. `pack` puts the streets on these steps, and `recut` rounds the cuts to them",
            syntax::length(STEP).optional(),
            field!(Saw.resolution),
        )
        .flag("resolution", Takes::Value("LENGTH"), THE_SAW)
        .sparse(),
        Key::new(
            "tape",
            "The dicing tape in your own words, for the saw sheet",
            syntax::text().optional(),
            field!(Saw.tape),
        )
        .flag("tape", Takes::Value("TEXT"), THE_SAW)
        .sparse(),
        Key::new(
            "blade_height",
            "The blade's height above the chuck, for the saw sheet",
            syntax::length(LANE).optional(),
            field!(Saw.blade_height),
        )
        .flag("blade-height", Takes::Value("LENGTH"), THE_SAW)
        .sparse(),
        Key::new(
            "min_block",
            "The shortest side of a block that can be mounted again",
            syntax::length(SIDE),
            field!(Saw.min_block),
        )
        .flag("min-block", Takes::Value("LENGTH"), THE_SAW)
        .sparse(),
    ];
    Keys::new(Saw::default, rows)
});
