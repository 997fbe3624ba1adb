//! What the scripts draw the maps from. Lengths are nanometres, and rectangles are left, bottom,
//! right and top.
//!
//! A wafer is given as its plate and its rows of shots, so its size hardly depends on its chips.

use crate::PLATES_SHOWN;
use dicegrid_model::{Axis, Job, Nm, Packing, Plate, Shot, ShotMap, Workpiece};
use dicegrid_svg::Palette;
use serde::Serialize;
use std::collections::BTreeMap;

/// Over all plates. Each takes some 40 bytes, and a kind of die 60 more.
const DIES_DRAWN: usize = 200_000;

#[derive(Serialize)]
pub struct Scene<'a> {
    kerf: Nm,
    plates: Vec<PlateScene<'a>>,
}

#[derive(Serialize)]
struct PlateScene<'a> {
    outline: [Nm; 4],
    /// On x and on y.
    borders: [Vec<Nm>; 2],
    /// By their indices in the job.
    kinds: BTreeMap<usize, Kind<'a>>,
    dies: Vec<Placed>,
    wafer: Option<WaferScene>,
}

/// Its name, width, height, colour, and the colour of text on it.
#[derive(Serialize)]
struct Kind<'a>(&'a str, Nm, Nm, String, &'static str);

/// Its kind, x, y, and whether it is turned and whether a spare, as 0 or 1.
#[derive(Serialize)]
struct Placed(usize, Nm, Nm, u8, u8);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WaferScene {
    radius: Nm,
    bottom: Nm,
    notch: Nm,
    edge: Nm,
    stepping: bool,
    /// Along x.
    pitch: Nm,
    shots: Vec<Run>,
    cuts: [Vec<Nm>; 2],
    keep_out: Vec<[Nm; 4]>,
    marks: Vec<[Nm; 4]>,
}

/// Shots side by side: the first one's x and y, their number, and unless they are complete, a 1
/// for each die that is good and a 0 for each other.
#[derive(Serialize)]
struct Run(Nm, Nm, usize, String);

impl<'a> Scene<'a> {
    pub fn new(job: &'a Job, packing: &'a Packing) -> Self {
        let mut dies = 0;
        let has_room = |workpiece: &Workpiece| {
            dies += workpiece.plate.dies.len();
            dies <= DIES_DRAWN
        };
        let plates = (1..=PLATES_SHOWN).map_while(|it| Workpiece::numbered(job, packing, it));
        Self {
            kerf: job.rules.kerf(),
            plates: plates.take_while(has_room).map(PlateScene::new).collect(),
        }
    }

    pub fn plates_drawn(&self) -> usize {
        self.plates.len()
    }

    /// The style of a die's number, if the die is on the first plate.
    pub fn swatch(&self, die: usize) -> Option<String> {
        let Kind(.., fill, ink) = self.plates.first()?.kinds.get(&die)?;
        Some(format!("background:{fill};color:{ink}"))
    }

    /// Without a `<`, no name can end the element that holds it.
    pub fn to_json(&self) -> String {
        let json = serde_json::to_string(self).unwrap_or_default();
        json.replace('<', "\\u003c")
    }
}

impl<'a> PlateScene<'a> {
    fn new(workpiece: Workpiece<'a>) -> Self {
        let Workpiece { job, plate, .. } = workpiece;
        let kinds = Palette::of(plate).0.into_iter().map(|(index, colour)| {
            let die = &job.dies[index];
            let fill = colour.to_string();
            let kind = Kind(
                &die.name,
                die.size.width,
                die.size.height,
                fill,
                colour.ink(),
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
            borders: Axis::BOTH.map(|axis| plate.borders(axis)),
            kinds: kinds.collect(),
            dies: dies.collect(),
            wafer: workpiece.stepped().and_then(WaferScene::new),
        }
    }
}

impl WaferScene {
    fn new(workpiece: Workpiece) -> Option<Self> {
        let rules = &workpiece.job.rules;
        let map = workpiece.wafer?;
        let wafer = &map.wafer;
        Some(Self {
            radius: wafer.diameter / 2,
            bottom: wafer.bottom(),
            notch: wafer.notch,
            edge: wafer.edge,
            stepping: rules.stepping,
            pitch: map.pitch(workpiece.plate).width,
            shots: runs(workpiece.plate, map),
            cuts: Axis::BOTH.map(|axis| workpiece.cuts(axis)),
            keep_out: wafer.keep_out.iter().map(|zone| zone.sides()).collect(),
            marks: rules.marks.iter().map(|it| it.outline().sides()).collect(),
        })
    }
}

fn runs(plate: &Plate, map: &ShotMap) -> Vec<Run> {
    let pitch = map.pitch(plate).width;
    let continues = |shot: &Shot, next: &Shot| {
        let step = next.corner - shot.corner;
        shot.complete && next.complete && step.x == pitch && step.y == 0
    };
    let run = |shots: &[Shot]| {
        let Shot { corner, complete } = shots[0];
        let outlines = plate.dies.iter().filter(|_| !complete);
        let is_good = outlines.map(|it| map.wafer.holds(it.outline.moved(corner)));
        let good = is_good.map(|is_good| if is_good { '1' } else { '0' });
        Run(corner.x, corner.y, shots.len(), good.collect())
    };
    map.shots.chunk_by(continues).map(run).collect()
}
