//! §5: GridPack for a job's objective and limits, and the guarantee that then holds.

use super::{Axes, Instance, Packed, Piece, grid_pack, tiling};
use crate::answer::{Answer, certifying_bound};
use crate::budget::Budget;
use crate::problem::{Extent, Haul, Item, Terms};
use crate::search::start::weight_matters;
use crate::sheet::{Seat, Sheet};
use crate::{bounds, own_area};
use dicegrid_model::{Error, Guarantee, Job, Nm, Result, Size, Weight};

pub fn solve(job: &Job, items: &[Item], terms: &Terms, budget: &Budget) -> Result<Answer> {
    if job.rules.max_plates.number() > 1 {
        let refusal = || {
            Error::input(
                "search.method",
                "the paper has no scheme that chooses dies for several plates; use --method search",
            )
        };
        return if terms.chooses_dies() {
            Err(refusal())
        } else {
            Ok(tiling::solve(
                items,
                terms,
                job.rules.max_plates.number(),
                budget,
            ))
        };
    }
    let degree = degree(items, terms);
    let cost = |lengths: Axes<Nm>, lines: Axes<u64>, haul| {
        terms
            .key(
                Extent {
                    length: [lengths[0], lengths[1]],
                    lines: [lines[0], lines[1]],
                }
                .facts(haul),
            )
            .cost
    };
    let (sheet, packed) = pack(items, terms, &cost, degree.unwrap_or(2.0), budget);
    let bound = bounds::on_one_plate(items, terms).max(packed.floor.unwrap_or(f64::NEG_INFINITY));
    let Some(sheet) = sheet.filter(|sheet| sheet.key(terms).cost.is_finite()) else {
        return Ok(Answer::none(bound));
    };
    let answer = Answer {
        cost: sheet.key(terms).cost,
        sheets: vec![sheet],
        ..Answer::none(bound)
    };
    Ok(Answer {
        guarantee: degree.and_then(|degree| guarantee(&answer, items, terms, degree, &packed)),
        ..answer
    })
}

/// For a cost that grows with this power of the sides. The grid is shrunk to its dies.
pub fn pack(
    items: &[Item],
    terms: &Terms,
    cost: &dyn Fn(Axes<Nm>, Axes<u64>, Haul) -> f64,
    degree: f64,
    budget: &Budget,
) -> (Option<Sheet>, Packed) {
    // A die that fits the plate one way only is laid that way, so that no line is larger than the plate.
    let piece = |item: &Item| {
        let [upright, turned] = [false, item.may_turn].map(|turned| {
            terms
                .plate
                .is_none_or(|plate| item.cell.turned(turned).fits_in(plate))
        });
        let (Size { width, height }, mut sides) = (item.cell.turned(!upright), Axes::default());
        sides[..2].copy_from_slice(&[width, height]);
        Piece {
            sides,
            may_turn: item.may_turn && upright && turned,
            count: item.count,
            weight: item.weight,
        }
    };
    let pieces: Vec<Piece> = items.iter().map(piece).collect();
    let instance = Instance {
        dimensions: 2,
        pieces: &pieces,
        quota: terms.quota,
        is_weighted: weight_matters(terms, items),
        cost,
    };
    let packed = grid_pack(
        &instance,
        libm::pow(1.0 + terms.epsilon, 1.0 / degree),
        budget,
    );
    let seats = packed.placed.iter().map(|placed| {
        let item = Item {
            count: 1,
            ..items[placed.piece]
        };
        Seat {
            item,
            at: [placed.lines[0] as usize, placed.lines[1] as usize],
            turned: placed.sides[0] != item.cell.width,
        }
    });
    (
        (!packed.placed.is_empty()).then(|| Sheet::around(seats.collect())),
        packed,
    )
}

/// The power of the sides that the cost grows with, if it is a cost that the paper covers.
///
/// Those are positive costs of the outline alone that grow no faster than area, and the number or weight of the dies.
fn degree(items: &[Item], terms: &Terms) -> Option<f64> {
    let total = Haul::of(items);
    let free = Terms {
        plate: None,
        snap: 1,
        ..*terms
    };
    let side = own_area(items).isqrt() as Nm + 1;
    let cost = |length: [Nm; 2], lines: u64, haul: Haul| {
        free.key(
            Extent {
                length,
                lines: [lines; 2],
            }
            .facts(haul),
        )
        .cost
    };
    let shapes =
        [[1, 1], [3, 1], [1, 3], [4, 4], [20, 1]].map(|shape| shape.map(|times| side * times));
    if terms.chooses_dies() {
        let part = Haul {
            dies: 1,
            weight: Weight(total.weight.0 / 3),
        };
        let is = |worth: fn(Haul) -> f64| {
            shapes.iter().all(|&shape| {
                [total, part]
                    .iter()
                    .all(|&haul| cost(shape, total.dies, haul) == -worth(haul))
            })
        };
        return (is(|haul| haul.dies as f64) || is(|haul| haul.weight.to_f64())).then_some(1.0);
    }
    let growth = |&shape: &[Nm; 2]| {
        let plain = cost(shape, 1, total);
        let doubled = cost(shape.map(|length| 2 * length), 1, total);
        (plain > 0.0 && plain == cost(shape, total.dies + 1, Haul::default()))
            .then_some(doubled / plain)
    };
    let growths = shapes.iter().map(growth).collect::<Option<Vec<_>>>()?;
    [1.0, 2.0].into_iter().find(|&degree| {
        growths
            .iter()
            .all(|&growth| growth <= libm::exp2(degree) * (1.0 + 1e-4))
    })
}

fn guarantee(
    answer: &Answer,
    items: &[Item],
    terms: &Terms,
    degree: f64,
    packed: &Packed,
) -> Option<Guarantee> {
    let factor = 1.0 + terms.epsilon;
    let goal = &terms.objective.goal().name;
    let is_weighted = weight_matters(terms, items);
    let tau = format!("{:.4}", (packed.tau * 1e4).ceil() / 1e4);
    let is_certified = packed.floor? >= certifying_bound(answer.cost, terms.epsilon);
    let pads = terms.outline(Size::new(1 << 30, terms.snap)) != Size::new(1 << 30, terms.snap);
    let source = match terms.quota {
        Some(_) if terms.chooses_dies() => {
            if is_weighted {
                "Theorem 3"
            } else {
                "Corollary 7"
            }
        }
        Some(_) => {
            if is_weighted {
                "Theorem 2"
            } else {
                "Corollary 6"
            }
        }
        None if pads => "Corollary 5",
        None => {
            if degree == 1.0 {
                "Corollary 4"
            } else {
                "Theorem 1"
            }
        }
    };
    let smaller_plate = terms
        .plate
        .map(|_| format!(" on a plate whose sides are shorter by a factor of {factor}"))
        .unwrap_or_default();
    let more_weight = if is_weighted {
        format!(" for {tau} times the weight asked for")
    } else {
        String::new()
    };
    let statement = match () {
        () if terms.chooses_dies() && is_weighted => {
            format!("the weight is at least 1/{tau} of the most{smaller_plate}")
        }
        () if terms.chooses_dies() => {
            format!("the dies are at least as many as the most{smaller_plate}")
        }
        () if is_certified => format!("the {goal} is at most {factor} times the least"),
        () if is_weighted || terms.plate.is_some() => {
            format!("the {goal} is at most {factor} times the least{more_weight}{smaller_plate}")
        }
        () => return None,
    };
    Some(Guarantee {
        source: source.into(),
        factor,
        statement,
    })
}
