//! The report's table of dies, with each die's copies and its chips ordered, needed and delivered.

use crate::scene::Scene;
use dicegrid_model::{Die, Job, Packing, counted, grouped, in_mm};
use maud::{Markup, html};

/// The most rows in the table. A browser takes too long to lay out more.
const DIES_SHOWN: usize = 1_000;

/// The columns of a table of dies, which the report and the customers' pages share.
pub struct Columns<'a> {
    job: &'a Job,
    has_orders: bool,
    has_yields: bool,
    has_delivered: bool,
}

impl<'a> Columns<'a> {
    pub fn of(job: &'a Job, has_delivered: bool) -> Self {
        Self {
            job,
            has_orders: job.has_orders(),
            has_yields: job.has_yields(),
            has_delivered,
        }
    }

    pub fn header(&self) -> Markup {
        html! {
            thead {
                tr {
                    th { "No." }
                    th.text { "Die" }
                    th { "Size, mm" }
                    th { "Copies" }
                    @if self.has_orders { th { "Ordered" } }
                    @if self.has_yields { th { "Needed" } }
                    @if self.has_delivered { th { "Delivered" } }
                }
            }
        }
    }

    /// Renders the cells that follow a die's number and name. With `of_count`, its copies read as
    /// "2 of 3".
    pub fn figures(&self, die: &Die, copies: u64, of_count: Option<u64>, delivered: u64) -> Markup {
        html! {
            td { (in_mm(die.size.width)) " × " (in_mm(die.size.height)) }
            td {
                (grouped(copies))
                @if let Some(count) = of_count { " of " (grouped(count)) }
            }
            @if self.has_orders { td { (die.order.map_or("–".into(), grouped)) } }
            @if self.has_yields { td { (self.job.needed(die).map_or("–".into(), grouped)) } }
            @if self.has_delivered { td { (grouped(delivered)) } }
        }
    }
}

pub fn table(job: &Job, packing: &Packing, scene: &Scene) -> Markup {
    let copies = packing.copies(job);
    let delivered = packing.delivered(job);
    let has_wafer = job.rules.wafer.is_some();
    let columns = Columns::of(job, has_wafer);
    html! {
        div.list {
            table {
                (columns.header())
                tbody {
                    @for (index, die) in job.dies.iter().enumerate().take(DIES_SHOWN) {
                        @let is_short = has_wafer && job.needed(die) > Some(delivered[index]);
                        tr data-die=(index) .short[is_short || copies[index] < die.count] {
                            td { span.swatch style=[scene.swatch(index)] { (job.number_of(index)) } }
                            td.text {
                                button { bdi { (die.name) } }
                                @if let Some(customer) = &die.customer {
                                    div.note { bdi { (customer) } }
                                }
                            }
                            @let of_count = (copies[index] < die.count).then_some(die.count);
                            (columns.figures(die, copies[index], of_count, delivered[index]))
                        }
                    }
                }
            }
            @if job.dies.len() > DIES_SHOWN {
                p.note {
                    "And " (counted(job.dies.len() - DIES_SHOWN, "more die"))
                    ", which result.json has."
                }
            }
        }
    }
}
