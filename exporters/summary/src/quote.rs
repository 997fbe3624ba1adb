//! Describes the quote: each customer's share of the price, and the room that is left to sell.

use crate::ROWS_SHOWN;
use dicegrid_model::{Job, Packing, Point, Quote, Rect, Room, counted, grouped};

const NM2_IN_MM2: f64 = 1e12;

/// Tabulates the customers' shares, with the method below them, if the job has prices.
pub fn costs(job: &Job, packing: &Packing) -> Vec<String> {
    let Some(quote) = packing.quote(job) else {
        return Vec::new();
    };
    let mut rows = vec![format!(
        "{:>14}  {:>12}  customer",
        "amount", "silicon, mm²"
    )];
    for cost in quote.costs.iter().take(ROWS_SHOWN) {
        let silicon = grouped(format!("{:.1}", cost.silicon as f64 / NM2_IN_MM2));
        rows.push(format!(
            "{:>14}  {silicon:>12}  {}",
            cost.amount, cost.customer
        ));
    }
    if quote.costs.len() > ROWS_SHOWN {
        let more = counted(quote.costs.len() - ROWS_SHOWN, "more customer");
        rows.push(format!("and {more}, which result.json has"));
    }
    rows.extend(describe_method(job, &quote));
    rows
}

/// Says what the total is made of, and how it is shared.
pub fn describe_method(job: &Job, quote: &Quote) -> [String; 2] {
    let masks = format!(
        "{} at {}",
        counted(quote.masks, "mask set"),
        quote.prices.mask
    );
    let wafers = format!(
        "{} at {}",
        counted(quote.wafers, "wafer"),
        quote.prices.wafer
    );
    let parts = match (quote.masks, quote.wafers) {
        (0, _) => format!("{wafers}, since the masks exist"),
        (_, 0) => masks,
        _ => format!("{masks} and {wafers}"),
    };
    let chooses_all_copies = job.dies.iter().all(|die| job.chooses_copies_of(die));
    let chips = if chooses_all_copies || job.is_reorder() || job.rules.has_plans() {
        "the chips needed"
    } else if job.rules.seeks_fewest_wafers() {
        "the chips needed, and all chips of a die without an order"
    } else {
        "all good chips but those of spares"
    };
    [
        format!("{} in all, for {parts}", quote.total),
        format!(
            "shared in proportion to the area of the chips with their streets, counting {chips}"
        ),
    ]
}

/// Describes the largest further dies that would fit, each with its place.
pub fn room(job: &Job, packing: &Packing) -> Vec<String> {
    let describe = |room: &Room| {
        let plate = packing.plates.get(room.plate.wrapping_sub(1))?;
        let under = plate
            .dies
            .iter()
            .find(|copy| copy.outline.overlaps(room.outline));
        let place = match under {
            Some(copy) => format!(
                "in place of a copy of {} that the orders can do without",
                job.dies[copy.die].name
            ),
            None if Rect::at(Point::default(), plate.size).contains(room.outline) => {
                "in an empty cell".into()
            }
            None => "if the plate is made larger".into(),
        };
        let on_plate = match packing.plates.len() {
            1 => String::new(),
            _ => format!(", on plate {}", room.plate),
        };
        Some(format!(
            "a further die of up to {} fits {place}{on_plate}",
            room.outline.size()
        ))
    };
    let mut lines = Vec::from_iter(packing.room.iter().filter_map(describe));
    if lines.is_empty()
        && job.rules.prices.is_some()
        && !job.rules.is_recut
        && !job.rules.has_plans()
    {
        lines.push("none was found within the plate, without a further wafer".into());
    }
    lines
        .iter_mut()
        .skip(1)
        .for_each(|line| line.insert_str(0, "or "));
    lines
}
