//! The work of `dicegrid compare`: one job, packed in each way of dicing.

use crate::file_system;
use crate::outcome::Outcome;
use dicegrid_model::{Cents, Dicing, Draft, Error, ErrorKind, Nm, Result, Workpiece};
use dicegrid_summary::comparison::{self, Figures};
use dicegrid_svg::Panel;
use serde::{Serialize, Serializer};
use std::{fs, path::Path};

/// The name of the page with all ways.
pub const COMPARISON: &str = "compare.svg";

/// The figures of each way of dicing, or the reason why it has none. It is serialised as a list.
pub struct Comparison {
    pub ways: Vec<(Dicing, Result<Figures>)>,
    /// The first plate of each way at one scale, as an SVG document.
    pub picture: String,
}

impl Comparison {
    /// Has `pack` solve the job in each way. Fails if no way gives a packing, or for a reason that is none of the
    /// job's.
    pub(crate) fn of(draft: &Draft, pack: impl Fn(Draft) -> Result<Outcome>) -> Result<Self> {
        let mut outcomes = Vec::new();
        for dicing in Dicing::ALL {
            let mut draft = draft.clone();
            draft.rules.dicing = dicing;
            match pack(draft) {
                Err(error)
                    if error.kind() != ErrorKind::Input && !error.kind().means_no_packing() =>
                {
                    return Err(error);
                }
                outcome => outcomes.push((dicing, outcome)),
            }
        }
        // The last way allows the most, so its error says best what is wrong.
        if let [.., (_, Err(error))] = &outcomes[..]
            && outcomes.iter().all(|(_, outcome)| outcome.is_err())
        {
            return Err(error.clone());
        }
        let figures = |(dicing, outcome): &(Dicing, Result<Outcome>)| {
            let figures = outcome.as_ref().map(|it| Figures::of(&it.job, &it.packing));
            (*dicing, figures.map_err(Error::clone))
        };
        let ways = Vec::from_iter(outcomes.iter().map(figures));
        Ok(Self {
            picture: picture(&ways, &outcomes),
            ways,
        })
    }

    /// Returns the same comparison with each way's error rewritten by `reword`.
    pub fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        for (_, figures) in &mut self.ways {
            if let Err(error) = figures {
                *error = error.clone().reworded(&reword);
            }
        }
        self
    }

    pub fn table(&self) -> String {
        comparison::table(&self.ways)
    }

    /// Writes the picture into a folder. An earlier one stays whole if that fails.
    pub(crate) fn save_picture(&self, out: &Path) -> Result<()> {
        let failed =
            |error| Error::io(out.display(), format!("cannot write {COMPARISON}: {error}"));
        fs::create_dir_all(out).map_err(failed)?;
        let temporary = tempfile::tempdir_in(out).map_err(failed)?;
        let written = temporary.path().join(COMPARISON);
        fs::write(&written, &self.picture).map_err(failed)?;
        file_system::rename(&written, &out.join(COMPARISON)).map_err(failed)
    }
}

fn picture(ways: &[(Dicing, Result<Figures>)], outcomes: &[(Dicing, Result<Outcome>)]) -> String {
    let shown = Vec::from_iter(
        outcomes
            .iter()
            .map(|(_, it)| it.as_ref().ok().map(|it| (it.job.as_shown(), &it.packing))),
    );
    let mut panels = Vec::new();
    for ((dicing, figures), shown) in ways.iter().zip(&shown) {
        panels.push(Panel {
            title: dicing.name(),
            lines: match figures {
                Ok(figures) => figures.lines(),
                // The error may name dies, which the page of an anonymous job must not.
                Err(error) if error.kind() == ErrorKind::Input => {
                    vec!["This way does not suit the job.".into()]
                }
                Err(_) => vec!["No packing was found.".into()],
            },
            plate: shown
                .as_ref()
                .and_then(|(job, packing)| Workpiece::numbered(job, packing, 1)),
        });
    }
    dicegrid_svg::comparison(&panels)
}

/// One way, as `--json` prints it.
#[derive(Serialize)]
#[serde(untagged)]
enum StoredWay {
    Packed {
        dicing: &'static str,
        area_um2: f64,
        plates: usize,
        dies: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        wafers: Option<u64>,
        set_ups: usize,
        blocks_to_mount: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        saw_time_s: Option<f64>,
        largest_oversize_nm: Nm,
        #[serde(skip_serializing_if = "Option::is_none")]
        cost: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        packing_cost: Option<f64>,
    },
    Failed {
        dicing: &'static str,
        error: String,
    },
}

impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.ways.iter().map(|(dicing, figures)| match figures {
            Ok(figures) => StoredWay::Packed {
                dicing: dicing.name(),
                area_um2: figures.area_um2,
                plates: figures.plates,
                dies: figures.dies,
                wafers: figures.wafers,
                set_ups: figures.set_ups,
                blocks_to_mount: figures.blocks_to_mount,
                saw_time_s: figures.saw_seconds,
                largest_oversize_nm: figures.largest_oversize,
                cost: figures.cost.map(Cents::to_f64),
                packing_cost: figures.packing_cost.as_ref().map(|goal| goal.value),
            },
            Err(error) => StoredWay::Failed {
                dicing: dicing.name(),
                error: error.to_string(),
            },
        }))
    }
}
