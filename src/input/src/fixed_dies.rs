//! Reads the two kinds of file that fix where dies lie: a map of names (the key `map`), and an
//! earlier result (the key `keep`).

use crate::{earlier_run, text};
use dicegrid_model::{
    Block, EarlierRun, Error, Grid, KeptDie, KeptPlate, Map, Nm, Point, Result, limits,
};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The separators that a map may use. The most frequent one in the file is chosen, and in a tie the
/// later one here.
const SEPARATORS: [u8; 3] = *b"\t;,";

/// Reads a map, which is a CSV file without a header that names the die in each cell of the grid.
pub fn read_map(path: &Path, warn: impl FnOnce(&str)) -> Result<Map> {
    let refusal = |cause: String| Error::input(path.display(), cause);
    let text = text::decode(&text::read_bytes(path)?, warn).map_err(refusal)?;
    let count = |&separator: &u8| text.bytes().filter(|&byte| byte == separator).count();
    let separator = SEPARATORS.into_iter().max_by_key(count).unwrap_or(b',');
    if (count(&separator) + text.lines().count()) as u64 > limits::DIES {
        return Err(refusal(
            "the map has more cells than a job may have dies".into(),
        ));
    }

    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut map = Map::new();
    for record in reader.records() {
        let record = record.map_err(|error| refusal(error.to_string()))?;
        map.push(record.iter().map(String::from).collect());
    }
    if map.is_empty() {
        return Err(refusal("the map is empty".into()));
    }
    Ok(map)
}

/// What the key `keep` gives: the plates of an earlier result, and what else is known of its run.
pub type Kept = (Vec<KeptPlate>, Option<EarlierRun>);

/// Reads an earlier `result.json` that is to be kept.
pub fn read_kept(path: &Path) -> Result<Kept> {
    #[derive(Deserialize)]
    struct Earlier {
        plates: Vec<StoredPlate>,
    }
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let refusal = |cause| {
        Error::input(
            path.display(),
            format!("it is no result of dicegrid: {cause}"),
        )
    };
    let json = text::read_bytes(path)?;
    if let Ok(Version {
        format: format @ 3..,
    }) = serde_json::from_slice(&json)
    {
        let cause = format!("it has format {format}, and this dicegrid reads formats 1 and 2");
        return Err(Error::input(path.display(), cause));
    }
    let earlier: Earlier =
        serde_json::from_slice(&json).map_err(|error| refusal(error.to_string()))?;
    if earlier.plates.is_empty() {
        return Err(refusal("it has no plate".into()));
    }
    let plates = earlier.plates.into_iter().map(KeptPlate::from).collect();
    Ok((plates, earlier_run::of_result(&json)))
}

/// The fields of a plate in `result.json` that `keep` needs. A stored job holds its kept plates in
/// the same form.
#[derive(Serialize, Deserialize)]
pub struct StoredPlate {
    #[serde(flatten)]
    shape: StoredShape,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blocks: Vec<StoredBlock>,
    dies: Vec<StoredDie>,
}

/// The lines of a [`StoredPlate`], or else its size.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a plate has neither lines nor a size")]
enum StoredShape {
    Grid {
        columns_nm: Vec<Nm>,
        rows_nm: Vec<Nm>,
    },
    WithoutGrid {
        width_nm: Nm,
        height_nm: Nm,
    },
}

/// A block as `result.json` has it.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredBlock {
    x_nm: Nm,
    y_nm: Nm,
    columns_nm: Vec<Nm>,
    rows_nm: Vec<Nm>,
}

impl StoredBlock {
    pub fn of(block: &Block) -> Self {
        Self {
            x_nm: block.corner.x,
            y_nm: block.corner.y,
            columns_nm: block.grid.columns.clone(),
            rows_nm: block.grid.rows.clone(),
        }
    }

    pub fn to_block(&self) -> Block {
        Block {
            corner: Point::new(self.x_nm, self.y_nm),
            grid: Grid {
                columns: self.columns_nm.clone(),
                rows: self.rows_nm.clone(),
            },
        }
    }
}

/// A placed die in a [`StoredPlate`].
#[derive(Serialize, Deserialize)]
struct StoredDie {
    name: String,
    x_nm: Nm,
    y_nm: Nm,
    rotated: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    spare: bool,
}

impl From<StoredPlate> for KeptPlate {
    fn from(plate: StoredPlate) -> Self {
        let die = |die: StoredDie| KeptDie {
            name: die.name,
            corner: Point::new(die.x_nm, die.y_nm),
            turned: die.rotated,
            spare: die.spare,
        };
        let (columns, rows, has_grid) = match plate.shape {
            StoredShape::Grid {
                columns_nm,
                rows_nm,
            } => (columns_nm, rows_nm, true),
            StoredShape::WithoutGrid {
                width_nm,
                height_nm,
            } => (vec![width_nm], vec![height_nm], false),
        };
        Self {
            columns,
            rows,
            has_grid,
            blocks: plate.blocks.iter().map(StoredBlock::to_block).collect(),
            dies: plate.dies.into_iter().map(die).collect(),
        }
    }
}

impl From<KeptPlate> for StoredPlate {
    fn from(plate: KeptPlate) -> Self {
        let die = |die: KeptDie| StoredDie {
            name: die.name,
            x_nm: die.corner.x,
            y_nm: die.corner.y,
            rotated: die.turned,
            spare: die.spare,
        };
        let shape = match (plate.has_grid, &plate.columns[..], &plate.rows[..]) {
            (false, &[width_nm], &[height_nm]) => StoredShape::WithoutGrid {
                width_nm,
                height_nm,
            },
            _ => StoredShape::Grid {
                columns_nm: plate.columns,
                rows_nm: plate.rows,
            },
        };
        Self {
            shape,
            blocks: plate.blocks.iter().map(StoredBlock::of).collect(),
            dies: plate.dies.into_iter().map(die).collect(),
        }
    }
}
