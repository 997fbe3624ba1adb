//! The work of `dicegrid recut`: it gives a stored result other orders, another saw or another
//! dicing, and moves no die and no shot.

use dicegrid_cut_program::RoundedTable;
use dicegrid_model::{
    Dicing, Draft, Error, ErrorKind, Fault, Goal, Job, Monitor, Packing, Result, check, in_um,
};

/// Changes a verified job and its packing to the orders, the yield, the prices, the saw and the dicing of
/// `wanted`, which must have the same dies.
pub fn apply(
    job: &mut Job,
    packing: &mut Packing,
    wanted: Draft,
    monitor: &dyn Monitor,
) -> Result<()> {
    expect_orders_on_wafers(job, packing, &wanted)?;
    expect_possible_dicing(job, &wanted)?;
    let before = job.clone();
    let wanted_before = job.chips_to_win(&packing.plates);
    let keeps_orders = (job.dies.iter().zip(&wanted.dies)).all(|(a, b)| a.order == b.order);
    let keeps_all_dies = wanted.rules.has_plans() && keeps_orders && job.has_orders();
    for ((die, wanted), chips) in job.dies.iter_mut().zip(&wanted.dies).zip(&wanted_before) {
        // A re-order's plans would give up a die without an order, although nobody has withdrawn it.
        let stated = (keeps_all_dies && *chips > 0).then_some(*chips);
        die.order = wanted.order.or(stated);
        // Like `map` and `keep` below, the places have served to find the plate.
        die.at.clear();
    }
    let rules = &mut job.rules;
    rules.expected_yield = wanted.rules.expected_yield;
    rules.prices = wanted.rules.prices;
    rules.saw = wanted.rules.saw;
    rules.dicing = wanted.rules.dicing;
    rules.max_oversize = wanted.rules.max_oversize;
    rules.search.time_limit = wanted.rules.search.time_limit;
    rules.is_recut = true;

    // Drop the rules that have served to find the plates and the shots, since both are now given.
    rules.map.clear();
    rules.keep.clear();
    let maps = packing
        .plates
        .iter_mut()
        .flat_map(|plate| &mut plate.shot_map);
    for wafer in rules.wafer.iter_mut().chain(maps.map(|map| &mut map.wafer)) {
        wafer.offset = None;
    }
    packing.room.clear();
    // The objective was asked about other wafers and cuts, and no search has led to the new ones yet.
    packing.goals.retain(|goal| !goal.is_packing_cost);
    packing.plate_cost = None;
    packing.ended_by = None;
    job.clone().map_sizes(Some).validate()?;

    if !job.rules.has_plans() {
        recount_wafers(job, packing);
    } else if before.rules.has_plans() {
        drop_outdated_bound(&before, job, packing);
        if !can_keep_plans(&before, job, packing) {
            let warning = "the dicing plans are new, so they do not fit wafers that were sawn by the old ones";
            monitor.warn(warning.into());
            *packing = dicegrid_solver::replan(job, packing.plates.clone(), monitor)?;
        }
    } else {
        *packing = dicegrid_solver::replan(job, packing.plates.clone(), monitor)?;
    }
    expect_kerf_in_street(job, packing)?;
    // The packing was sound before, so whatever is wrong now is due to the new saw.
    let of_saw = |error| Error::input("saw", format!("this saw cannot cut what was made: {error}"));
    check::packing(job, packing, None).map_err(of_saw)
}

/// Drops the bound that was proven for the job `before`, if the new saw may cut where the old one could
/// not.
fn drop_outdated_bound(before: &Job, job: &Job, packing: &mut Packing) {
    let [old, new] = [&before.rules, &job.rules];
    if new.saw.min_index < old.saw.min_index || old.binding_resolution().is_some() {
        packing.goals = Goal::of_plans(packing.wafers_needed(), 1, packing.plan_count());
    }
}

/// Whether the dicing plans that were made for the job `before` can stay, which matters if some wafers
/// have been sawn already.
fn can_keep_plans(before: &Job, job: &Job, packing: &Packing) -> bool {
    let wants_the_same = before.rules.max_oversize == job.rules.max_oversize
        && before.chips_to_win(&packing.plates) == job.chips_to_win(&packing.plates);
    wants_the_same && check::packing(job, packing, None).is_ok()
}

/// Works out how many wafers the new orders need, and which of their blocks.
fn recount_wafers(job: &Job, packing: &mut Packing) {
    dicegrid_solver::recount_wafers(job, &mut packing.plates);
    dicegrid_solver::choose_blocks(job, &mut packing.plates);
    let map = packing.plates.first().and_then(|it| it.shot_map.as_ref());
    if let Some(map) = map.filter(|_| job.rules.seeks_fewest_wafers()) {
        // Nothing may move, so the load is its own bound.
        let load = map.load(job);
        packing.goals = Goal::of_load(load, load);
    }
}

/// Fails if another way of dicing is asked for, or chips of another size. Only dicing plans suit any mask.
fn expect_possible_dicing(job: &Job, wanted: &Draft) -> Result<()> {
    if wanted.rules.has_plans() {
        Ok(())
    } else if wanted.rules.dicing != job.rules.dicing {
        let [made, wanted] = [job.rules.dicing, wanted.rules.dicing].map(Dicing::name);
        let cause = format!(
            "the result has `dicing: {made}`, and a recut can change that only to `plans`; recut a result that \
             was packed with `dicing: {wanted}`, or pack again"
        );
        Err(Error::input("dicing", cause))
    } else if wanted.rules.max_oversize != job.rules.max_oversize {
        let cause = "the chips have the sizes of their cells; for smaller chips add --dicing plans";
        Err(Error::input("max_oversize", cause))
    } else {
        Ok(())
    }
}

/// Fails if there is a new order for a die that no wafer has.
fn expect_orders_on_wafers(job: &Job, packing: &Packing, wanted: &Draft) -> Result<()> {
    let mut faults = Vec::new();
    let dies = job.dies.iter().zip(&wanted.dies).zip(packing.copies(job));
    for ((die, wanted), copies) in dies {
        if wanted.order.is_none() || wanted.order == die.order {
            continue;
        }
        let name = &die.name;
        if job.rules.wafer.is_none() {
            let cause = "the result has no wafer, so no order can be counted; leave the orders out";
            return Err(Error::input("order", cause));
        } else if copies == 0 {
            let cause = format!("`{name}` was left out and is on no mask; leave its order out");
            faults.push(Fault::new("order", cause));
        }
    }
    Error::if_any(ErrorKind::Input, faults)
}

/// Fails if the kerf of any cut would leave its street, because the blade is too wide or the saw's
/// steps are too coarse.
fn expect_kerf_in_street(job: &Job, packing: &Packing) -> Result<()> {
    let (rules, saw) = (&job.rules, &job.rules.saw);
    let street = rules.street.narrower();
    if saw.kerf.is_none() && saw.likely_kerf() > street {
        let cause = format!(
            "a blade of {} µm cuts a kerf of about {} µm, which would leave the street of {} µm; \
             take a thinner blade, or give the true kerf with --kerf",
            in_um(saw.likely_blade()),
            in_um(saw.likely_kerf()),
            in_um(street)
        );
        return Err(Error::input("saw.blade_nm", cause));
    }
    for (axis, error) in RoundedTable::errors_of_recut(job, packing) {
        if error > rules.slack(axis) {
            let cause = format!(
                "in steps of {} µm, a cut misses its street's middle by {} µm, so its kerf of {} µm \
                 would leave the street of {} µm; take a thinner blade, or a saw with finer steps",
                in_um(saw.step()),
                in_um(error),
                in_um(rules.kerf()),
                in_um(rules.street.on(axis))
            );
            return Err(Error::input("saw.resolution_nm", cause));
        }
    }
    Ok(())
}
