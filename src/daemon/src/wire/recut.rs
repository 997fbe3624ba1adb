//! Converts what a recut changes to and from its wire type.

use super::fields::malformed;
use super::job::{dicing_from_wire, dicing_to_wire, orders, saw_from_wire, saw_to_wire};
use super::list_limits;
use super::task::{Output, output_from_wire};
use dicegrid_model::{Die, Draft, Error, Job, Result, Yield, suggestion};
use dicegrid_proto::v1;
use prost::Message;

/// Describes the job that a recut is to have.
pub fn to_wire(Draft { dies, rules }: Draft, output: v1::Output) -> v1::RecutTask {
    let order = |die: Die<_>| Some((die.name, die.order?));
    v1::RecutTask {
        orders: dies.into_iter().filter_map(order).collect(),
        saw: Some(saw_to_wire(rules.saw)),
        expected_yield: rules.expected_yield.map(Yield::to_f64),
        prices: rules.prices.map(orders::prices_to_wire),
        output: Some(output),
        dicing: dicing_to_wire(rules.dicing).into(),
        max_oversize_nm: rules.max_oversize,
        time_limit_s: rules.search.time_limit,
    }
}

/// Decodes a `RecutTask`, and returns the stored job with its changes, and the files to write.
pub fn from_bytes(message: &[u8], stored: &Job) -> Result<(Draft, Output)> {
    list_limits::expect_within_limits(message, "RecutTask")?;
    let mut task = v1::RecutTask::decode(message).map_err(malformed)?;
    let mut job = stored.clone().map_sizes(Some);
    if !task.orders.is_empty() {
        for die in &mut job.dies {
            die.order = task.orders.remove(&die.name);
        }
    }
    if let Some(unknown) = task.orders.keys().min() {
        let hint = suggestion(
            unknown,
            &Vec::from_iter(job.dies.iter().map(|die| &die.name)),
        );
        return Err(Error::input(
            "order",
            format!("the result has no die `{unknown}`; {hint}"),
        ));
    }
    let rules = &mut job.rules;
    rules.saw = saw_from_wire(task.saw.unwrap_or_default(), &rules.saw);
    rules.dicing = dicing_from_wire(task.dicing)?.unwrap_or(rules.dicing);
    rules.max_oversize = task.max_oversize_nm.or(rules.max_oversize);
    rules.search.time_limit = task.time_limit_s.or(rules.search.time_limit);
    let expected_yield = orders::yield_from_wire("expected_yield", task.expected_yield)?;
    rules.expected_yield = expected_yield.or(rules.expected_yield);
    rules.prices = task
        .prices
        .map(orders::prices_from_wire)
        .transpose()?
        .or(rules.prices);
    Ok((job, output_from_wire(task.output.unwrap_or_default())?))
}
