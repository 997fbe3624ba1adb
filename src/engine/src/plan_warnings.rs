//! Warnings about dicing plans that keep the job's rules, but ask more than a usual saw can do.

use dicegrid_model::{
    DicingPlan, Die, Job, MICROMETRE, Monitor, Nm, Packing, counted, grouped, in_um, listed,
};

/// The least distance between two cuts that is not warned of. A narrower strip has little tape to hold it.
const SAFE_INDEX: Nm = 200 * MICROMETRE;

fn plans<'a>(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = &'a DicingPlan> {
    let plates = packing.plates.iter();
    plates.flat_map(|plate| plate.stated_plans(job))
}

/// Warns of the plans whose index tables are longer than a usual saw holds, if the job does not say
/// what its own saw does.
pub fn of_tables(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let usual = job.rules.saw.slots as usize;
    let slots = plans(job, packing).map(DicingPlan::most_slots);
    let too_many = Vec::from_iter(slots.filter(|&slots| slots > usual));
    if let Some(most) = too_many.iter().max() {
        monitor.warn(format!(
            "the index tables of {} have up to {} slots, and many saws hold only {usual}; give your \
             saw's number with --slots, and the plans keep within it, perhaps with more wafers",
            counted(too_many.len(), "dicing plan"),
            grouped(most)
        ));
    }
}

/// Warns of cuts that lie very close together, if the job does not say how close they may be.
pub fn of_close_cuts(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let pairs = plans(job, packing).flat_map(|plan| &plan.cuts);
    let steps = pairs.flat_map(|cuts| cuts.windows(2).map(|pair| pair[1] - pair[0]));
    let is_unsafe = |&least: &Nm| least < SAFE_INDEX && job.rules.saw.min_index == 0;
    if let Some(least) = steps.min().filter(is_unsafe) {
        monitor.warn(format!(
            "some cuts of the dicing plans are only {} µm apart, and so narrow a strip may come off \
             the tape; keep them apart with --min-index {}um, perhaps with more wafers",
            in_um(least),
            in_um(SAFE_INDEX)
        ));
    }
}

/// Warns of the dies that may be oversized, but are cut exactly since they must give one chip.
pub fn of_unused_oversize(job: &Job, monitor: &dyn Monitor) {
    let is_overruled = |die: &&Die| {
        job.wants_same_chip(die) && die.max_oversize.or(job.rules.max_oversize) > Some(0)
    };
    let dies = job.dies.iter().filter(is_overruled);
    let names = listed(dies.map(|die| format!("`{}`", die.name)));
    if job.rules.has_plans() && !names.is_empty() {
        monitor.warn(format!(
            "dicing plans keep `same_chip` by cutting exact chips, so `max_oversize` is not used for \
             {names}; without `same_chip`, fewer wafers may do"
        ));
    }
}
