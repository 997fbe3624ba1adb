//! Checks that the layout of the reticle's frame keeps out of the dies: those of its own plate, and
//! on a wafer those of the shots around it.

use super::library::{Libraries, Library};
use super::shapes::Intrusion;
use crate::source::OnProgress;
use dicegrid_model::{Job, Placement, Plate, Point, Rect, Result};

impl Library {
    /// Returns a message if `cell`, as the job's frame around this plate, draws inside a die.
    /// Replaced cells are looked up among the `others`.
    pub fn frame_fault(
        &self,
        cell: &str,
        job: &Job,
        plate: &Plate,
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<Option<String>> {
        let Some(shapes) = self.design(Some(cell), &job.rules.mask)?.shapes else {
            return Ok(None);
        };
        let origin = job.rules.frame.origin();
        // Collect the dies that the frame's extent overlaps, in the frame's own coordinates.
        let mut dies: Vec<(&Placement, Point)> = Vec::new();
        let mut keep_outs: Vec<Rect> = Vec::new();
        for shot in shots_within_reach(plate, shapes.rect.moved(origin)) {
            for placement in &plate.dies {
                let keep_out = placement.outline.moved(shot - origin);
                if keep_out.overlaps(shapes.rect) {
                    dies.push((placement, shot));
                    keep_outs.push(keep_out);
                }
            }
        }
        let describe = |found: Intrusion| {
            let Intrusion {
                keep_out,
                cell,
                layer,
                ..
            } = found;
            let (placement, shot) = dies[keep_out];
            let whose = match shot == Point::default() {
                true => String::new(),
                false => format!(" of the shot at {shot} from the frame's own"),
            };
            format!(
                "the frame's cell `{cell}` draws on layer {layer} inside the die `{}` from \
                 {}{whose}; widen `frame.margin`, or move the frame with `frame.at`",
                job.dies[placement.die].name, placement.outline
            )
        };
        Ok(self
            .intrusion(cell, &keep_outs, &[], others, watch)?
            .map(describe))
    }
}

/// Returns the offsets from a shot to each shot that a frame of this extent may reach. The shot
/// itself comes first.
pub fn shots_within_reach(plate: &Plate, frame: Rect) -> Vec<Point> {
    let mut shots = vec![Point::default()];
    let Some(map) = &plate.shot_map else {
        return shots;
    };
    let pitch = map.lattice.pitch;
    let steps = |low: i64, high: i64, pitch: i64| {
        let across_wafer = map.wafer.diameter / pitch + 1;
        let first = low.div_euclid(pitch).max(-across_wafer);
        let last = high.div_euclid(pitch).min(across_wafer);
        (first..=last).map(move |step| step * pitch)
    };
    for x in steps(frame.min.x, frame.max.x, pitch.width) {
        let ys = steps(frame.min.y, frame.max.y, pitch.height);
        shots.extend(
            ys.map(|y| Point::new(x, y))
                .filter(|&shot| shot != Point::default()),
        );
    }
    shots
}
