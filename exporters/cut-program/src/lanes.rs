//! The list of lanes, which takes the place of a cut program under `dicing: free`.

use crate::{Chips, Shape, chips, mm};
use dicegrid_model::{Nm, Rect, Workpiece};
use serde::Deserialize;

/// The lanes of one workpiece. Its fields are the keys of the YAML file.
#[derive(Debug, PartialEq, Deserialize)]
pub struct LaneList {
    pub(crate) format: u32,
    pub(crate) run: Option<String>,
    pub(crate) workpiece: Shape,
    pub(crate) thickness_mm: Option<f64>,
    /// The width of a lane, which is the job's kerf.
    pub(crate) lane_width_mm: f64,
    /// The summed length of the lanes.
    pub(crate) length_mm: f64,
    pub(crate) lanes: Vec<Lane>,
    pub(crate) chips: Vec<Chips>,
}

/// The centre line of a lane, from its lower or left end to the other.
#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Lane {
    pub from_mm: [f64; 2],
    pub to_mm: [f64; 2],
}

impl LaneList {
    pub fn new(workpiece: Workpiece) -> Self {
        let segments = workpiece.segments();
        let lane = |Rect { min, max }: &Rect| Lane {
            from_mm: [min.x, min.y].map(mm),
            to_mm: [max.x, max.y].map(mm),
        };
        let length: Nm = segments
            .iter()
            .map(|it| it.size().width + it.size().height)
            .sum();
        Self {
            format: 2,
            run: workpiece.job.rules.run.clone(),
            workpiece: Shape::of(workpiece),
            thickness_mm: workpiece
                .shot_map
                .and_then(|map| map.wafer.thickness)
                .map(mm),
            lane_width_mm: mm(workpiece.job.rules.kerf()),
            length_mm: mm(length),
            lanes: segments.iter().map(lane).collect(),
            chips: chips(workpiece),
        }
    }

    /// Describes the first way in which this list is not the workpiece's, if there is one.
    pub fn fault(&self, workpiece: Workpiece) -> Option<String> {
        let meant = Self::new(workpiece);
        let mut lanes = meant.lanes.iter().enumerate();
        if let Some((index, lane)) =
            lanes.find(|&(index, lane)| self.lanes.get(index) != Some(lane))
        {
            let Lane { from_mm, to_mm } = lane;
            return Some(format!(
                "lane {} should run from {from_mm:?} to {to_mm:?} mm",
                index + 1
            ));
        }
        (*self != meant).then(|| {
            "the workpiece, the number of lanes or the chips are not those of result.json".into()
        })
    }
}
