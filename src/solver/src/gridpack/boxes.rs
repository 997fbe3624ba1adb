//! Packs boxes into a grid of least volume, in d dimensions (§7 of the paper).
//!
//! 1. Run GridPack (`scheme.rs`), with each side of the grid within (1 + ε)^(1/d) of the best.
//! 2. Shrink each *line* of the grid, which is a slab of cells, to its largest box.
//! 3. State the guarantee if GridPack's lower bound proves the volume within 1 + ε of the least.

use super::guarantee::{self, NoGuarantee};
use super::instance::{Instance, Piece, Placed, axes};
use super::scheme::grid_pack;
use crate::common::{Budget, certifying_bound};
use dicegrid_model::check::boxes::{BoxKind, BoxPacking, PlacedBox};
use dicegrid_model::{Error, ErrorKind, Guarantee, MICROMETRE, Monitor, Nm, Result, Weight};

/// The relative margin by which the boxes' own volume is rounded down, so that it stays a lower
/// bound.
const ROUNDING: f64 = 1e-9;

/// Packs all boxes into one grid. If the search finishes, the volume is at most 1 + `epsilon` times
/// the least. `time_limit` is in seconds.
///
/// All kinds must have the same number of sides, within the limit on dimensions. It fails if the
/// run is cancelled, or if no packing is found in time.
pub fn pack_boxes(
    kinds: &[BoxKind],
    epsilon: f64,
    time_limit: Option<f64>,
    monitor: &dyn Monitor,
) -> Result<BoxPacking> {
    let dimensions = kinds.first().map_or(0, |kind| kind.sides.len());
    let piece = |kind: &BoxKind| Piece {
        sides: axes(&kind.sides),
        may_turn: kind.may_turn,
        count: kind.count,
        weight: Weight::ONE,
    };
    let pieces: Vec<Piece> = kinds.iter().map(piece).collect();
    let instance = Instance {
        dimensions,
        pieces: &pieces,
        quota: None,
        is_weighted: false,
        cost: &|lengths, _, _| volume(&lengths[..dimensions]),
    };
    let factor = 1.0 + epsilon;
    let stretch = libm::pow(factor, 1.0 / dimensions as f64);
    let outcome = grid_pack(&instance, stretch, &Budget::new(time_limit, monitor));
    monitor.check_running()?;
    if outcome.placed.is_empty() {
        let message = "none found in time, though a packing exists (try a larger --epsilon)";
        return Err(Error::new(ErrorKind::NotFound, "", message));
    }

    // Shrink the grid, and put each box at the start of its lines.
    let axes = (0..dimensions).map(|axis| shrunk(&outcome.placed, axis));
    let (lines, starts): (Vec<Vec<Nm>>, Vec<Vec<Nm>>) = axes.unzip();
    let start = |placed: &Placed, axis: usize| starts[axis][placed.lines[axis] as usize];
    let to_box = |placed: &Placed| PlacedBox {
        kind: placed.piece,
        corner: (0..dimensions).map(|axis| start(placed, axis)).collect(),
        sides: placed.sides[..dimensions].to_vec(),
    };
    let size: Vec<Nm> = lines.iter().map(|lines| lines.iter().sum()).collect();
    let guarantee = match outcome.bound {
        Ok(bound) if bound >= certifying_bound(volume(&size), epsilon) => Ok(Guarantee {
            source: "Section 7".into(),
            factor,
            statement: format!("the volume is at most {factor} times the least"),
        }),
        Ok(_) => Err(NoGuarantee::NotCovered),
        Err(unfinished) => Err(unfinished.into()),
    };
    Ok(BoxPacking {
        boxes: outcome.placed.iter().map(to_box).collect(),
        lines,
        volume: volume(&size),
        bound: own_volume(kinds, &size).max(outcome.bound.unwrap_or(0.0)),
        guarantee: guarantee::or_warn(guarantee, monitor),
    })
}

/// Returns the volume of a box with these sides, in µm to the power of the dimensions.
fn volume(sides: &[Nm]) -> f64 {
    let micrometres = sides.iter().map(|&side| side as f64 / MICROMETRE as f64);
    micrometres.product()
}

/// Returns the boxes' total volume, as a lower bound on that of any grid.
///
/// It is rounded down, unless exact arithmetic shows that the boxes fill a grid of this `size`. It
/// then equals that grid's volume, which proves the grid the best.
fn own_volume(kinds: &[BoxKind], size: &[Nm]) -> f64 {
    let exact = |sides: &[Nm], count: u64| {
        let times = |volume: u128, &side: &Nm| volume.checked_mul(side as u128);
        sides.iter().try_fold(count.into(), times)
    };
    let add = |sum: u128, kind: &BoxKind| sum.checked_add(exact(&kind.sides, kind.count)?);
    let own = kinds.iter().try_fold(0, add);
    if own.is_some() && own == exact(size, 1) {
        return volume(size);
    }
    let of_kind = |kind: &BoxKind| volume(&kind.sides) * kind.count as f64;
    kinds.iter().map(of_kind).sum::<f64>() * (1.0 - ROUNDING)
}

/// Shrinks the lines of one axis to their boxes. Returns the sizes of the lines that hold a box,
/// and where each line starts. The starts include the empty lines, so `Placed::lines` indexes them.
fn shrunk(placed: &[Placed], axis: usize) -> (Vec<Nm>, Vec<Nm>) {
    let last = placed.iter().map(|placed| placed.lines[axis]).max();
    let mut lines = vec![0; last.map_or(0, |last| last as usize + 1)];
    for placed in placed {
        let line = &mut lines[placed.lines[axis] as usize];
        *line = placed.sides[axis].max(*line);
    }
    let advance = |end: &mut Nm, line: &Nm| Some(std::mem::replace(end, *end + line));
    let starts = lines.iter().scan(0, advance).collect();
    lines.retain(|&line| line > 0);
    (lines, starts)
}
