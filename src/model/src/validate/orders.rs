//! Validates who orders what at which price: the customers, the yields and the prices.

use super::{Validator, is_printable};
use crate::{Cents, Draft, grouped, limits};

impl Validator {
    pub(super) fn orders(&mut self, draft: &Draft) {
        let counts_are_orders = draft.counts_are_orders();
        for (index, die) in draft.dies.iter().enumerate() {
            if die.name.len() > limits::NAME_BYTES {
                continue;
            }
            if let Some(customer) = &die.customer {
                self.customer(index, &die.name, customer);
            }
            let order = die.order.or(counts_are_orders.then_some(die.count));
            if let Some((order, expected)) = order.zip(draft.yield_of(die)) {
                self.require(
                    order > limits::ORDER || expected.chips_for(order) <= limits::ORDER,
                    format_args!("dies[{index}].yield"),
                    format_args!(
                        "at a yield of {expected}, `{}` needs more than the limit of {} chips",
                        die.name,
                        grouped(limits::ORDER)
                    ),
                );
            }
        }
        let prices = draft.rules.prices.unwrap_or_default();
        self.require(
            prices.wafer == Cents(0) || draft.rules.wafer.is_some(),
            "prices.wafer",
            "the price of a wafer needs a `wafer` (--wafer); without one, give only `prices.mask`",
        );
    }

    /// Checks that a customer's name is short and printable.
    fn customer(&mut self, index: usize, die: &str, customer: &str) {
        let cause = if customer.trim().is_empty() {
            "is empty".into()
        } else if customer.len() > limits::NAME_BYTES {
            format!("is over {} bytes long", limits::NAME_BYTES)
        } else if !customer.chars().all(is_printable) {
            "has a control character".into()
        } else {
            return;
        };
        let field = format_args!("dies[{index}].customer");
        self.add(field, format_args!("the customer of `{die}` {cause}"));
    }
}
