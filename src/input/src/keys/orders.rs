//! The keys about customers, their chips and the prices, and the keys of a recut.

use super::description::{Description, Flag, Shape};
use super::key::{Field, Key, Keys, field};
use super::{RULES, SWITCH, THE_ORDERS, Takes, handover, syntax};
use crate::entry::Entry;
use dicegrid_model::{Prices, Rules};
use serde_json::json;
use std::sync::LazyLock;

/// Returns the rows for the top level of a job.
pub(super) fn job_keys() -> Vec<Key<Rules>> {
    let rows = [
        Key::new(
            "yield",
            "The part of the chips that work, such as 0.92 or 92%. More are made to fill each order",
            syntax::expected_yield().optional(),
            field!(Rules.expected_yield),
        )
        .flag("yield", Takes::Value("PART"), THE_ORDERS),
        Key::new(
            "same_chip",
            "Give all copies of a die the same chip, with the die at the same place in it",
            syntax::yes_or_no(),
            field!(Rules.same_chip),
        )
        .flag("same-chip", SWITCH, THE_ORDERS),
        Key::new(
            "prices",
            "What the fab charges, which is shared among the customers",
            PRICES.syntax().optional(),
            field!(Rules.prices),
        ),
        Key::only_stored("earlier", field!(Rules.earlier)),
        Key::only_stored("recut", field!(Rules.is_recut)),
    ];
    rows.into_iter().map(Key::sparse).collect()
}

/// Returns the rows for one die.
pub(super) fn die_keys() -> Vec<Key<Entry>> {
    let rows = [
        Key::new(
            "customer",
            "Who owns it",
            syntax::text().optional(),
            field!(Entry.customer),
        ),
        Key::only_written(
            "exact",
            "Whether its chip must have its own size. It is short for a `max_oversize` of 0",
            syntax::yes_or_no().optional(),
            field!(Entry.is_exact).set,
        ),
        Key::new(
            "yield",
            "Its own yield, in place of the job's",
            syntax::expected_yield().optional(),
            field!(Entry.expected_yield),
        ),
        Key::new(
            "same_chip",
            "Whether all its copies give the same chip, whatever the job says",
            syntax::yes_or_no().optional(),
            field!(Entry.same_chip),
        ),
        Key::only_stored("number", field!(Entry.number)),
        Key::only_stored("layout_sha256", field!(Entry.layout_hash)),
    ];
    rows.into_iter().map(Key::sparse).collect()
}

/// The keys under `prices`.
pub(crate) static PRICES: LazyLock<Keys<Prices>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "mask",
            "The price of the masks of one plate",
            syntax::price(),
            field!(Prices.mask),
        )
        .flag("mask-price", Takes::Value("AMOUNT"), THE_ORDERS),
        Key::new(
            "wafer",
            "The price of one wafer",
            syntax::price(),
            field!(Prices.wafer),
        )
        .flag("wafer-price", Takes::Value("AMOUNT"), THE_ORDERS),
    ];
    Keys::new(Prices::default, rows)
});

/// Describes the keys that a recut may change: `order`, and those of a job that move nothing.
pub fn describe_recut() -> Vec<Description> {
    let order = Description {
        name: "order",
        other_spelling: None,
        about: "The chips wanted of a die, such as adc=2000. Dies that are not named get no order",
        default_text: None,
        flags: vec![Flag {
            name: "order",
            takes: Takes::Entry("DIE=CHIPS"),
            heading: THE_ORDERS,
            about: None,
        }],
        shape: Shape::Value(json!({"type": "object"})),
    };
    let mut keys = RULES.describe();
    keys.retain(|key| {
        [
            "saw",
            "yield",
            "prices",
            "dicing",
            "max_oversize",
            "time_limit",
        ]
        .contains(&key.name)
    });
    // The help of the saw's flags gives the defaults of a job, but here those are the stored values.
    for key in &mut keys {
        key.default_text = None;
        if let Shape::Map { keys, .. } = &mut key.shape {
            let flags = keys.iter_mut().flat_map(|inner| &mut inner.flags);
            flags.for_each(|flag| flag.about = None);
        }
    }
    keys.insert(0, order);
    keys.extend(Keys::new(Rules::default, handover::job_keys()).describe());
    keys
}
