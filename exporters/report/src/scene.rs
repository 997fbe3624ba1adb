//! The data from which the report's scripts draw the maps, embedded in the page as JSON.
//!
//! Lengths are nanometres, and rectangles are left, bottom, right and top. A wafer is given as its
//! plate and its rows of shots, so that the data hardly grows with the number of chips.

use crate::PLATES_SHOWN;
use dicegrid_model::{Axis, Block, Chip, Job, Nm, Packing, Rect, Shot, ShotMap, Workpiece};
use dicegrid_svg::Palette;
use serde::Serialize;
use std::collections::BTreeMap;

/// The most dies that are drawn, over all plates. Each takes some 40 bytes, and each kind of die 60
/// more.
const DIES_DRAWN: usize = 200_000;

/// The most dies that are drawn over all dicing plans. Each takes one byte.
const DIES_IN_PLANS: usize = 4_000_000;

/// The data of all maps.
#[derive(Serialize)]
pub struct Scene<'a> {
    kerf: Nm,
    plates: Vec<PlateScene<'a>>,
}

#[derive(Serialize)]
struct PlateScene<'a> {
    outline: [Nm; 4],
    #[serde(skip_serializing_if = "Option::is_none")]
    gridless: Option<Gridless>,
    /// The positions of the grid's borders on x and on y. There are none without a grid.
    borders: [Vec<Nm>; 2],
    /// The same for each block.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    blocks: Vec<[Vec<Nm>; 2]>,
    /// The centre lines of the cuts within blocks, or of the lanes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    segments: Vec<[Nm; 4]>,
    /// The kinds of die on the plate, by their indices in the job.
    kinds: BTreeMap<usize, Kind<'a>>,
    dies: Vec<Placed>,
    wafer: Option<WaferScene>,
}

/// What takes the place of the borders on a plate without a grid.
#[derive(Serialize)]
struct Gridless {
    /// The width and the height within the margins.
    size: [Nm; 2],
    /// The widths of the streets on x and on y.
    streets: [Nm; 2],
}

/// A kind of die: its name, width, height, colour, and the colour of text on it. Its number
/// follows if `keep` has decided it, and is otherwise its index plus one.
#[derive(Serialize)]
struct Kind<'a>(
    &'a str,
    Nm,
    Nm,
    String,
    &'static str,
    #[serde(skip_serializing_if = "Option::is_none")] Option<u64>,
);

/// A placed die: its kind, x and y, then whether it is turned and whether it is a spare, as 0 or 1.
#[derive(Serialize)]
struct Placed(usize, Nm, Nm, u8, u8);

/// A piece's box, and the polygons of its edge and of its edge exclusion.
#[derive(Serialize)]
struct PieceScene {
    bounds: [Nm; 4],
    edge: Vec<[Nm; 2]>,
    usable: Vec<[Nm; 2]>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WaferScene {
    radius: Nm,
    bottom: Nm,
    notch: Nm,
    edge: Nm,
    #[serde(skip_serializing_if = "Option::is_none")]
    piece: Option<PieceScene>,
    stepping: bool,
    /// The distance from shot to shot along x.
    pitch: Nm,
    shots: Vec<Run>,
    cuts: [Vec<Nm>; 2],
    keep_out: Vec<[Nm; 4]>,
    marks: Vec<[Nm; 4]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    plans: Vec<PlanScene>,
}

/// A dicing plan. For each shot, `won` has a 1 for each die that is won and a 0 for each other.
#[derive(Serialize)]
struct PlanScene {
    wafers: u64,
    cuts: [Vec<Nm>; 2],
    won: Vec<String>,
}

/// A run of adjacent shots in a row: the first one's x and y, and their number. For a partial shot,
/// the text has a 1 for each good die and a 0 for each other. For complete shots it is empty.
#[derive(Serialize)]
struct Run(Nm, Nm, usize, String);

impl<'a> Scene<'a> {
    pub fn new(job: &'a Job, packing: &'a Packing) -> Self {
        let mut dies = 0;
        let has_room = |workpiece: &Workpiece| {
            dies += workpiece.plate.dies.len();
            dies <= DIES_DRAWN
        };
        let plates = Workpiece::plates(job, packing).take(PLATES_SHOWN);
        Self {
            kerf: job.rules.kerf(),
            plates: plates.take_while(has_room).map(PlateScene::new).collect(),
        }
    }

    pub fn plates_drawn(&self) -> usize {
        self.plates.len()
    }

    /// Returns the CSS that gives a die's number its colours, if the die is on the first plate.
    pub fn swatch(&self, die: usize) -> Option<String> {
        let Kind(.., fill, text_colour, _) = self.plates.first()?.kinds.get(&die)?;
        Some(format!("background:{fill};color:{text_colour}"))
    }

    /// Serialises the scene. Every `<` is escaped, so that no name can end the script element.
    pub fn to_json(&self) -> String {
        let json = serde_json::to_string(self).unwrap_or_default();
        json.replace('<', "\\u003c")
    }
}

impl<'a> PlateScene<'a> {
    fn new(workpiece: Workpiece<'a>) -> Self {
        let Workpiece { job, plate, .. } = workpiece;
        let kinds = Palette::of(workpiece).0.into_iter().map(|(index, colour)| {
            let die = &job.dies[index];
            let fill = colour.to_string();
            let kind = Kind(
                &die.name,
                die.size.width,
                die.size.height,
                fill,
                colour.text_colour(),
                die.number,
            );
            (index, kind)
        });
        let dies = plate.dies.iter().map(|it| {
            let corner = it.outline.min;
            Placed(
                it.die,
                corner.x,
                corner.y,
                it.turned.into(),
                it.spare.into(),
            )
        });
        Self {
            outline: plate.outline().sides(),
            gridless: plate.grid.is_none().then(|| Gridless {
                size: Axis::BOTH.map(|axis| plate.size.on(axis)),
                streets: Axis::BOTH.map(|axis| job.rules.street.on(axis)),
            }),
            borders: Axis::BOTH.map(|axis| workpiece.cuts(axis)),
            blocks: plate.sawn_blocks(job).iter().map(borders_of).collect(),
            segments: workpiece.segments().into_iter().map(Rect::sides).collect(),
            kinds: kinds.collect(),
            dies: dies.collect(),
            wafer: workpiece.wafer().and_then(WaferScene::new),
        }
    }
}

/// Returns the borders of a block's own lines on the plate, on x and on y.
fn borders_of(block: &Block) -> [Vec<Nm>; 2] {
    Axis::BOTH.map(|axis| {
        block
            .grid
            .borders(axis)
            .iter()
            .map(|at| at + block.corner.on(axis))
            .collect()
    })
}

impl WaferScene {
    fn new(workpiece: Workpiece) -> Option<Self> {
        let rules = &workpiece.job.rules;
        let map = workpiece.shot_map?;
        let wafer = &map.wafer;
        let polygon = |inset| {
            let corners = wafer.polygon_of_piece(inset).into_iter().flatten();
            corners.map(|corner| [corner.x, corner.y]).collect()
        };
        let dies = map.shots.len() * workpiece.plate.dies.len() * workpiece.packing.plates.len();
        let most_plans = DIES_IN_PLANS / dies.max(1);
        Some(Self {
            piece: wafer.piece.map(|_| PieceScene {
                bounds: wafer.bounds().sides(),
                edge: polygon(0),
                usable: polygon(wafer.edge),
            }),
            radius: wafer.diameter / 2,
            bottom: wafer.bottom(),
            notch: wafer.notch,
            edge: wafer.edge,
            stepping: rules.stepping,
            pitch: map.lattice.pitch.width,
            shots: runs(workpiece, map),
            cuts: Axis::BOTH.map(|axis| workpiece.cuts(axis)),
            keep_out: wafer.keep_out.iter().map(|zone| zone.sides()).collect(),
            marks: rules.marks.iter().map(|it| it.outline().sides()).collect(),
            plans: workpiece
                .plans()
                .take(most_plans)
                .map(PlanScene::new)
                .collect(),
        })
    }
}

impl PlanScene {
    fn new(workpiece: Workpiece) -> Self {
        let mark = |chip: Chip| if chip.is_good() { '1' } else { '0' };
        let marks = Vec::from_iter(workpiece.exposed_chips().map(mark));
        let shots = marks.chunks(workpiece.plate.dies.len());
        Self {
            wafers: workpiece.wafers(),
            cuts: Axis::BOTH.map(|axis| workpiece.cuts(axis)),
            won: shots.map(String::from_iter).collect(),
        }
    }
}

/// Joins complete shots that lie side by side into runs. A partial shot is a run by itself.
fn runs(workpiece: Workpiece, map: &ShotMap) -> Vec<Run> {
    let mut good_dies = vec![String::new(); map.shots.len()];
    for chip in workpiece.exposed_chips() {
        if let Some(shot) = chip.shot.filter(|&shot| !map.shots[shot].complete) {
            good_dies[shot].push(if chip.is_good() { '1' } else { '0' });
        }
    }
    let continues = |shot: &Shot, next: &Shot| {
        shot.complete && next.complete && next.row == shot.row && next.column == shot.column + 1
    };
    let mut runs = Vec::new();
    let mut first = 0;
    for shots in map.shots.chunk_by(continues) {
        let corner = map.corner(&shots[0]);
        let good = std::mem::take(&mut good_dies[first]);
        runs.push(Run(corner.x, corner.y, shots.len(), good));
        first += shots.len();
    }
    runs
}
