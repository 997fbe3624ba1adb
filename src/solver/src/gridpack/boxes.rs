//! §7: boxes in d dimensions, by least volume.

use super::guarantee::{self, Lack};
use super::instance::{Instance, Piece, Placed, axes};
use super::scheme::grid_pack;
use crate::common::{Budget, certifying_bound};
use dicegrid_model::check::boxes::{BoxKind, BoxPacking, PlacedBox};
use dicegrid_model::{Error, ErrorKind, Guarantee, MICROMETRE, Monitor, Nm, Result, Weight};

const ROUNDING: f64 = 1e-9;

/// The kinds must have equally many sides, within the limit on dimensions.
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

    let axes = (0..dimensions).map(|axis| shrunk(&outcome.placed, axis));
    let (lines, starts): (Vec<Vec<Nm>>, Vec<Vec<Nm>>) = axes.unzip();
    let to_box = |placed: &Placed| PlacedBox {
        kind: placed.piece,
        corner: (0..dimensions)
            .map(|axis| starts[axis][placed.lines[axis] as usize])
            .collect(),
        sides: placed.sides[..dimensions].to_vec(),
    };
    let size: Vec<Nm> = lines.iter().map(|lines| lines.iter().sum()).collect();
    let guarantee = match outcome.floor {
        Ok(floor) if floor >= certifying_bound(volume(&size), epsilon) => Ok(Guarantee {
            source: "Section 7".into(),
            factor,
            statement: format!("the volume is at most {factor} times the least"),
        }),
        Ok(_) => Err(Lack::NotCovered),
        Err(unfinished) => Err(unfinished.into()),
    };
    Ok(BoxPacking {
        boxes: outcome.placed.iter().map(to_box).collect(),
        lines,
        volume: volume(&size),
        bound: own_volume(kinds, &size).max(outcome.floor.unwrap_or(0.0)),
        guarantee: guarantee::or_warn(guarantee, monitor),
    })
}

/// In µm to the power of the dimensions.
fn volume(sides: &[Nm]) -> f64 {
    sides
        .iter()
        .map(|&side| side as f64 / MICROMETRE as f64)
        .product()
}

/// No grid has less volume than the boxes themselves. Only whole numbers can show that a grid of
/// this size is full.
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
    let volumes = kinds
        .iter()
        .map(|kind| volume(&kind.sides) * kind.count as f64);
    volumes.sum::<f64>() * (1.0 - ROUNDING)
}

/// The lines that hold a box, each as small as its boxes allow; and for every line, where it
/// starts.
fn shrunk(placed: &[Placed], axis: usize) -> (Vec<Nm>, Vec<Nm>) {
    let last = placed.iter().map(|placed| placed.lines[axis]).max();
    let mut lines = vec![0; last.map_or(0, |last| last as usize + 1)];
    for placed in placed {
        let line = &mut lines[placed.lines[axis] as usize];
        *line = placed.sides[axis].max(*line);
    }
    let starts = lines
        .iter()
        .scan(0, |end, line| Some(std::mem::replace(end, *end + line)))
        .collect();
    lines.retain(|&line| line > 0);
    (lines, starts)
}
