//! Reads the settings that change a stored job: those of an export, and those of a recut.

use super::overrides;
use crate::keys::{self, Description, EXPORT, PRICES, SAW, SPARE, syntax};
use crate::places::Places;
use crate::reading::Reading;
use crate::yaml::{Context, Node, Setting, WrittenValue};
use dicegrid_model::{
    Draft, Error, ErrorKind, Job, Monitor, Result, grouped, limits, listed, suggestion,
};
use std::path::Path;

/// Applies the settings of an export to a stored job. `result` is what messages call that job.
pub fn read_export(
    job: &mut Job,
    result: &Path,
    settings: &[Setting],
    monitor: &dyn Monitor,
) -> Result<()> {
    let mut changed = Draft::default();
    changed.rules.handover = job.rules.handover.clone();
    changed.rules.mask = job.rules.mask.clone();
    let reading = Reading::new(result, monitor);
    let keys = keys::describe_export();
    let (changed, _) = read_changes(changed, reading, settings, "an export", &keys)?;
    job.rules.handover = changed.rules.handover;
    // A level that the settings do not name stays as it was.
    let mut levels = std::mem::take(&mut job.rules.mask.findings);
    job.rules.mask = changed.rules.mask;
    levels.0.append(&mut job.rules.mask.findings.0);
    job.rules.mask.findings = levels;
    Ok(())
}

/// Applies the settings of a recut to a stored job. Returns the job with the places of those
/// settings, and leaves the validation of its orders and its saw to the engine.
pub fn read_recut(
    job: Draft,
    result: &Path,
    settings: &[Setting],
    monitor: &dyn Monitor,
) -> Result<(Draft, Places)> {
    let reading = Reading::new(result, monitor);
    read_changes(job, reading, settings, "a recut", &keys::describe_recut())
}

/// Applies settings to a job. `keys` are those that may change, and `command` is what messages call
/// the command.
fn read_changes(
    mut job: Draft,
    mut reading: Reading,
    settings: &[Setting],
    command: &str,
    keys: &[Description],
) -> Result<(Draft, Places)> {
    let context = &mut Context {
        reading: &mut reading,
        settings,
        folder: Path::new(""),
    };
    let root = overrides::apply(None, settings, keys);
    for (key, node) in root.entries() {
        let key = key.text().unwrap_or_default();
        if keys.iter().all(|allowed| allowed.name != key) {
            let allowed = listed(keys.iter().map(|allowed| format!("`{}`", allowed.name)));
            context.fault(
                node,
                format!("{command} changes only {allowed}, not `{key}`"),
            );
            continue;
        }
        let written = WrittenValue {
            node,
            map: &root,
            key,
            prefix: Some(""),
        };
        context.remember(key.into(), node);
        read_for_recut(&mut job, written, context);
    }
    job.rules = EXPORT.read_onto(job.rules, &root, Some(""), context);
    Error::if_any(ErrorKind::Input, reading.faults)?;
    let validated = job
        .rules
        .handover
        .validate()
        .and(job.rules.mask.validate_layer_masks());
    validated.map_err(|error| reading.places.relocate(error))?;
    Ok((job, reading.places))
}

/// Reads a key if it is one that only a recut may change.
fn read_for_recut(job: &mut Draft, written: WrittenValue, context: &mut Context) {
    let node = written.node;
    let rules = &mut job.rules;
    match written.key {
        "order" => read_orders(job, written, context),
        "yield" => rules.expected_yield = (syntax::expected_yield().read)(written, context),
        "dicing" => rules.dicing = (syntax::dicing().read)(written, context).unwrap_or_default(),
        "max_oversize" => rules.max_oversize = (syntax::length(SPARE).read)(written, context),
        "time_limit" => rules.search.time_limit = (syntax::real().read)(written, context),
        "prices" => {
            PRICES.expect(node, Some("prices."), context);
            let stored = rules.prices.unwrap_or_default();
            rules.prices = Some(PRICES.read_onto(stored, node, Some("prices."), context));
        }
        "saw" => {
            SAW.expect(node, Some("saw."), context);
            forget_the_old_blade(job, node);
            job.rules.saw = SAW.read_onto(job.rules.saw.clone(), node, Some("saw."), context);
        }
        _ => {}
    }
}

/// Clears the stored blade and kerf if the new saw gives either, since each follows from the other.
fn forget_the_old_blade(job: &mut Draft, saw: &Node) {
    if saw.given("blade").or(saw.given("kerf")).is_some() {
        (job.rules.saw.blade, job.rules.saw.kerf) = (None, None);
    }
}

/// Replaces all orders by those of a map from a die's name to its chips.
fn read_orders(job: &mut Draft, written: WrittenValue, context: &mut Context) {
    job.dies.iter_mut().for_each(|die| die.order = None);
    let count = syntax::count::<u64>();
    context.each_entry(written, "{adc: 2000}", |entry, context| {
        let Some(die) = job.dies.iter_mut().find(|die| die.name == entry.key) else {
            let names = Vec::from_iter(job.dies.iter().map(|die| &die.name));
            let hint = suggestion(entry.key, &names);
            return context.fault(
                entry.node,
                format!("the result has no die `{}`; {hint}", entry.key),
            );
        };
        die.order = (count.read)(entry, context);
        if die
            .order
            .is_some_and(|order| !(1..=limits::ORDER).contains(&order))
        {
            let most = grouped(limits::ORDER);
            let message = format!(
                "the order of `{}` must lie between 1 and {most}; a die that is not named has none",
                die.name
            );
            context.fault(entry.node, message);
        }
    });
    if written.node.entries().is_empty() && written.node.text().is_none() {
        context.fault(
            written.node,
            "`order` names no die; leave it out to keep the stored orders",
        );
    }
}
