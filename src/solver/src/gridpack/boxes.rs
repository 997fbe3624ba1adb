//! §7: boxes in d dimensions, by least volume.

use super::{Axes, Instance, Piece, Placed, grid_pack};
use crate::answer::certifying_bound;
use crate::budget::Budget;
use dicegrid_model::check::boxes::{BoxKind, BoxPacking, PlacedBox};
use dicegrid_model::{Error, ErrorKind, Guarantee, Monitor, Nm, Result, Weight};

/// The kinds must have equally many sides, within the limit on dimensions.
pub fn pack_boxes(
    kinds: &[BoxKind],
    epsilon: f64,
    time_limit: Option<f64>,
    monitor: &dyn Monitor,
) -> Result<BoxPacking> {
    let dimensions = kinds.first().map_or(0, |kind| kind.sides.len());
    let volume = |sides: &[Nm]| {
        sides[..dimensions]
            .iter()
            .map(|&side| side as f64 / 1e3)
            .product::<f64>()
    };
    let piece = |kind: &BoxKind| {
        let sides = std::array::from_fn(|axis| kind.sides.get(axis).copied().unwrap_or(0));
        Piece {
            sides,
            may_turn: kind.may_turn,
            count: kind.count,
            weight: Weight::ONE,
        }
    };
    let (pieces, cost): (Vec<_>, _) = (
        kinds.iter().map(piece).collect(),
        |lengths: Axes<Nm>, _, _| volume(&lengths),
    );
    let instance = Instance {
        dimensions,
        pieces: &pieces,
        quota: None,
        is_weighted: false,
        cost: &cost,
    };
    let packed = grid_pack(
        &instance,
        libm::pow(1.0 + epsilon, 1.0 / dimensions as f64),
        &Budget::new(time_limit, monitor),
    );
    monitor.go_on()?;
    if packed.placed.is_empty() {
        return Err(Error::new(
            ErrorKind::NotFound,
            "",
            "none found in time, though a packing exists (try a larger --epsilon)",
        ));
    }

    let (lines, starts): (Vec<_>, Vec<_>) = (0..dimensions)
        .map(|axis| shrunk(&packed.placed, axis))
        .unzip();
    let placed = |placed: &Placed| {
        let corner = starts
            .iter()
            .zip(placed.lines)
            .map(|(starts, line): (&Vec<Nm>, _)| starts[line as usize])
            .collect();
        PlacedBox {
            kind: placed.piece,
            corner,
            sides: placed.sides[..dimensions].to_vec(),
        }
    };
    let size: Vec<Nm> = lines
        .iter()
        .map(|lines: &Vec<Nm>| lines.iter().sum())
        .collect();
    let total = volume(&size);
    let exact = |sides: &[Nm], count: u64| {
        sides.iter().try_fold(u128::from(count), |volume, &side| {
            volume.checked_mul(side as u128)
        })
    };
    let own = kinds.iter().try_fold(0u128, |sum, kind| {
        sum.checked_add(exact(&kind.sides, kind.count)?)
    });
    let is_full = own.is_some() && own == exact(&size, 1);
    let own = if is_full {
        total
    } else {
        kinds
            .iter()
            .map(|kind| volume(&kind.sides) * kind.count as f64)
            .sum::<f64>()
            * (1.0 - 1e-9)
    };
    let factor = 1.0 + epsilon;
    let holds = packed
        .floor
        .is_some_and(|floor| floor >= certifying_bound(total, epsilon));
    Ok(BoxPacking {
        boxes: packed.placed.iter().map(placed).collect(),
        lines,
        volume: total,
        bound: own.max(packed.floor.unwrap_or(0.0)),
        guarantee: holds.then(|| Guarantee {
            source: "Section 7".into(),
            factor,
            statement: format!("the volume is at most {factor} times the least"),
        }),
    })
}

/// The lines that hold a box, each as small as its boxes allow; and for every line, where it starts.
fn shrunk(placed: &[Placed], axis: usize) -> (Vec<Nm>, Vec<Nm>) {
    let mut lines = vec![
        0;
        placed
            .iter()
            .map(|placed| placed.lines[axis] as usize + 1)
            .max()
            .unwrap_or(0)
    ];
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
