//! Reads the dies and the shots of the result that `keep` names, and converts them to and from the
//! form in which the new result stores them.

use dicegrid_model::{EarlierDie, EarlierRun, EarlierShots, Nm, Point, Size};
use serde::{Deserialize, Serialize, de::IgnoredAny};

/// The fields of `result.json` that are compared with the new run.
#[derive(Deserialize)]
struct EarlierResult {
    job: EarlierJob,
    plates: Vec<Plate>,
}

#[derive(Deserialize)]
struct EarlierJob {
    dies: Vec<Die>,
    earlier: Option<HighestNumber>,
}

#[derive(Deserialize)]
struct HighestNumber {
    highest_number: u64,
}

#[derive(Deserialize)]
struct Die {
    name: String,
    width_nm: Nm,
    height_nm: Nm,
    number: Option<u64>,
    layout: Option<IgnoredAny>,
    layout_sha256: Option<String>,
}

#[derive(Deserialize)]
struct Plate {
    width_nm: Nm,
    height_nm: Nm,
    #[serde(default)]
    margin_nm: [Nm; 4],
    wafer: Option<Wafer>,
}

#[derive(Deserialize)]
struct Wafer {
    pitch_nm: Option<[Nm; 2]>,
    shots: Vec<Shot>,
    wafers_needed: u64,
}

#[derive(Deserialize)]
struct Shot {
    x_nm: Nm,
    y_nm: Nm,
}

/// Reads the earlier run from the bytes of a `result.json`. Returns `None` if the file has only
/// plates, which is enough to keep them.
pub fn of_result(json: &[u8]) -> Option<EarlierRun> {
    let EarlierResult { job, plates } = serde_json::from_slice(json).ok()?;
    let die = |(die, position): (Die, u64)| EarlierDie {
        name: die.name,
        number: die.number.unwrap_or(position),
        size: Size::new(die.width_nm, die.height_nm),
        has_layout: die.layout.is_some(),
        layout_hash: die.layout_sha256,
    };
    let dies = Vec::from_iter(job.dies.into_iter().zip(1..).map(die));
    let before = job.earlier.map_or(0, |earlier| earlier.highest_number);
    let shots = plates.iter().filter_map(shots_of).collect();
    Some(EarlierRun::new(dies, shots, before))
}

/// Describes a plate's shots by the one that is nearest to the wafer's centre.
fn shots_of(plate: &Plate) -> Option<EarlierShots> {
    let wafer = plate.wafer.as_ref()?;
    let distance =
        |shot: &&Shot| u128::from(shot.x_nm.unsigned_abs()) + u128::from(shot.y_nm.unsigned_abs());
    let nearest = wafer.shots.iter().min_by_key(distance)?;
    let [left, bottom, right, top] = plate.margin_nm;
    let sum = |lengths: [Nm; 3]| lengths.into_iter().fold(0, Nm::saturating_add);
    let outline = [
        [left, plate.width_nm, right],
        [bottom, plate.height_nm, top],
    ]
    .map(sum);
    let [width, height] = wafer.pitch_nm.unwrap_or(outline);
    Some(EarlierShots {
        corner: Point::new(nearest.x_nm, nearest.y_nm),
        pitch: Size::new(width, height),
        wafers: wafer.wafers_needed,
    })
}

/// The stored form of an [`EarlierRun`].
#[derive(Serialize, Deserialize)]
pub struct StoredRun {
    highest_number: u64,
    dies: Vec<StoredDie>,
    shots: Vec<StoredShots>,
}

#[derive(Serialize, Deserialize)]
struct StoredDie {
    name: String,
    number: u64,
    size_nm: [Nm; 2],
    has_layout: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layout_sha256: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredShots {
    corner_nm: [Nm; 2],
    pitch_nm: [Nm; 2],
    wafers: u64,
}

impl From<EarlierRun> for StoredRun {
    fn from(run: EarlierRun) -> Self {
        let die = |die: EarlierDie| StoredDie {
            name: die.name,
            number: die.number,
            size_nm: [die.size.width, die.size.height],
            has_layout: die.has_layout,
            layout_sha256: die.layout_hash,
        };
        let shots = |shots: EarlierShots| StoredShots {
            corner_nm: [shots.corner.x, shots.corner.y],
            pitch_nm: [shots.pitch.width, shots.pitch.height],
            wafers: shots.wafers,
        };
        Self {
            highest_number: run.highest_number,
            dies: run.dies.into_iter().map(die).collect(),
            shots: run.shots.into_iter().map(shots).collect(),
        }
    }
}

impl From<StoredRun> for EarlierRun {
    fn from(run: StoredRun) -> Self {
        let die = |die: StoredDie| EarlierDie {
            name: die.name,
            number: die.number,
            size: Size::new(die.size_nm[0], die.size_nm[1]),
            has_layout: die.has_layout,
            layout_hash: die.layout_sha256,
        };
        let shots = |shots: StoredShots| EarlierShots {
            corner: Point::new(shots.corner_nm[0], shots.corner_nm[1]),
            pitch: Size::new(shots.pitch_nm[0], shots.pitch_nm[1]),
            wafers: shots.wafers,
        };
        Self {
            highest_number: run.highest_number,
            dies: run.dies.into_iter().map(die).collect(),
            shots: run.shots.into_iter().map(shots).collect(),
        }
    }
}
