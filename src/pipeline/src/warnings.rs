//! What is true of a sound result, but that its user may not expect.

use dicegrid_model::{Job, Monitor, Packing, Rules, Saw, grouped, in_um, listed};

/// A kerf that is given must fit the street. One that follows from the blade is only cut down to it.
pub fn of_blade(Rules { saw, street, .. }: &Rules, monitor: &dyn Monitor) {
    let blade = saw.blade.unwrap_or(Saw::USUAL_BLADE);
    let kerf = blade + Saw::BEYOND_BLADE;
    if saw.kerf.is_some() || kerf <= *street {
        return;
    }
    let which = if saw.blade.is_some() {
        "a"
    } else {
        "the default"
    };
    let remedy = match street - Saw::BEYOND_BLADE {
        widest @ 1.. => format!(
            "the widest blade that fits is {} µm. Set `saw.blade`",
            in_um(widest)
        ),
        _ => "no blade fits. Widen the street unless the dies hold their own".into(),
    };
    monitor.warn(format!(
        "{which} blade of {} µm cuts a kerf of about {} µm, wider than the street of {} µm, and so into the dies; {remedy}, \
         or give the true `saw.kerf`",
        in_um(blade),
        in_um(kerf),
        in_um(*street)
    ));
}

pub fn of_unfilled_orders(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let order =
        |(die, order): (usize, u64)| format!("{} of `{}`", grouped(order), job.dies[die].name);
    let orders = listed(packing.unfilled_orders(job).into_iter().map(order));
    if !orders.is_empty() {
        monitor.warn(format!(
            "these orders are never filled, since their dies are on no plate: {orders}"
        ));
    }
}
