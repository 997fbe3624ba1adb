//! Why a job cannot be done, and what would let it.

use crate::answer::Answer;
use crate::own_area;
use crate::problem::{Extent, Haul, Item, Terms};
use dicegrid_model::{Error, ErrorKind, Fault, Job, Method, Result, Size, grouped, listed};

const CHOOSE: &str = "choose among the dies with --objective weighted, --at-least or --min-weight";

/// The job's dies that fit a plate, unless those are too few.
pub fn placeable(job: &Job, terms: &Terms) -> Result<Vec<Item>> {
    let items = job.dies.iter().enumerate().map(|(index, die)| Item {
        die: index,
        cell: job.rules.cell_for(die.size),
        may_turn: die.may_turn,
        count: die.count,
        weight: die.weight,
    });
    let fits = |item: &Item| terms.plate.is_none_or(|plate| item.fits_in(plate));
    let (items, oversized): (Vec<_>, Vec<_>) = items.partition(fits);
    let plate = terms.plate.unwrap_or_default();
    if terms.quota.is_none() || items.is_empty() {
        let fault = |item: &Item| {
            let turned = Item {
                may_turn: true,
                ..*item
            }
            .fits_in(plate);
            let hint = if turned {
                "it would fit if it might turn (--rotate)"
            } else {
                "enlarge --plate, or take the die out"
            };
            let name = &job.dies[item.die].name;
            Fault::new(
                "",
                format!(
                    "proven impossible: `{name}` needs {} with its street and fits no plate of {plate}; {hint}",
                    item.cell
                ),
            )
        };
        Error::if_any(ErrorKind::Impossible, oversized.iter().map(fault).collect())?;
    }
    let there = Haul::of(&items);
    match terms.quota {
        Some(quota) if !there.covers(quota) => {
            let lack = match quota.dies > there.dies {
                true => format!(
                    "at least {} dies are asked for, but there are only {}",
                    grouped(quota.dies),
                    grouped(there.dies)
                ),
                false => format!(
                    "a weight of {} is asked for, but the dies weigh only {}",
                    quota.weight, there.weight
                ),
            };
            let names = listed(
                oversized
                    .iter()
                    .map(|item| format!("`{}`", job.dies[item.die].name)),
            );
            let aside = if oversized.is_empty() {
                String::new()
            } else {
                format!(", without {names}, too large for the plate")
            };
            Err(Error::new(
                ErrorKind::Impossible,
                "",
                format!("proven impossible: {lack}{aside}"),
            ))
        }
        _ => Ok(items),
    }
}

/// For an answer without a packing.
pub fn no_packing(job: &Job, items: &[Item], answer: &Answer, terms: &Terms) -> Error {
    let rules = &job.rules;
    let mut reasons = Vec::new();
    let plates = rules.max_plates.number().min(job.copies());
    let area = crate::bounds::least_area(items, terms);
    if let Some(plate) = rules.plate {
        let room = if plates == 1 {
            format!("a plate of {plate}")
        } else {
            format!("{plates} plates of {plate}")
        };
        let percent = 100.0 * area as f64 / plate.area() as f64 / plates as f64;
        let dies = if terms.quota.is_some() {
            "the dies asked for"
        } else {
            "the dies"
        };
        let mm2 = area as f64 / 1e12;
        reasons.push(match percent > 100.0 {
            true => format!(
                "{dies} need {mm2:.2} mm² with their streets, which overbooks {room} by {:.1}%",
                (percent * 10.0).ceil() / 10.0 - 100.0
            ),
            false => format!("{dies} with their streets cover {percent:.1}% of {room}, and a grid wastes some more"),
        });
        if terms.outline(Size::new(plate.width, 1)) != Size::new(plate.width, 1) {
            reasons.push(format!(
                "the objective `{}` pads the outline, which must fit too",
                rules.objective
            ));
        }
        let fewer = if terms.quota.is_some() {
            "lower --at-least or --min-weight"
        } else {
            CHOOSE
        };
        reasons.push(format!(
            "allow more plates with --max-plates any, or {fewer}"
        ));
    }
    let side = own_area(items).isqrt() as i64;
    if rules.plate.is_none()
        || (Terms {
            plate: None,
            ..*terms
        })
        .key(Extent::least([side; 2]).facts(Haul::of(items)))
        .cost
            == f64::INFINITY
    {
        reasons.push(format!(
            "the objective `{}` rules grids out",
            rules.objective
        ));
    }
    let reasons = reasons.join("; ");
    if answer.is_proven() {
        return Error::new(
            ErrorKind::Impossible,
            "",
            format!("proven impossible: {reasons}"),
        );
    }
    let more = if rules.search.method == Method::GridPack {
        "a smaller --epsilon or --method search"
    } else {
        "a longer --time-limit"
    };
    Error::new(
        ErrorKind::NotFound,
        "",
        format!("none found in time, though a packing may exist (try {more}): {reasons}"),
    )
}
