//! Reads the settings of a recut, which change the orders and the saw of a stored job.

use super::overrides;
use crate::keys::{self, PRICES, SAW, syntax};
use crate::places::Places;
use crate::reading::Reading;
use crate::yaml::{Context, Node, Setting, WrittenValue};
use dicegrid_model::{Draft, Error, ErrorKind, Monitor, Result, grouped, limits, suggestion};
use std::path::Path;

/// Applies the settings to a stored job. Returns the job with the places of those settings, and
/// leaves its validation to the engine. `result` is what messages call the stored job.
pub fn read_recut(
    mut job: Draft,
    result: &Path,
    settings: &[Setting],
    monitor: &dyn Monitor,
) -> Result<(Draft, Places)> {
    let mut reading = Reading::new(result, monitor);
    let context = &mut Context {
        reading: &mut reading,
        settings,
        folder: Path::new(""),
    };
    let keys = keys::describe_recut();
    let root = overrides::apply(None, settings, &keys);
    for (key, node) in root.entries() {
        let key = key.text().unwrap_or_default();
        let written = WrittenValue {
            node,
            map: &root,
            key,
            prefix: Some(""),
        };
        context.remember(key.into(), node);
        let rules = &mut job.rules;
        match key {
            "order" => read_orders(&mut job, written, context),
            "yield" => rules.expected_yield = (syntax::expected_yield().read)(written, context),
            "prices" => {
                PRICES.expect(node, Some("prices."), context);
                let stored = rules.prices.unwrap_or_default();
                rules.prices = Some(PRICES.read_onto(stored, node, Some("prices."), context));
            }
            "saw" => {
                SAW.expect(node, Some("saw."), context);
                forget_the_old_blade(&mut job, node);
                job.rules.saw = SAW.read_onto(job.rules.saw, node, Some("saw."), context);
            }
            _ => context.fault(
                node,
                format!("a recut changes only `order`, `yield`, `prices` and `saw`, not `{key}`"),
            ),
        }
    }
    Error::if_any(ErrorKind::Input, reading.faults)?;
    Ok((job, reading.places))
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
