//! The report's table of dies, with each die's copies and its chips ordered, needed and delivered.

use crate::scene::Scene;
use dicegrid_model::{Job, Packing, counted, grouped, in_mm};
use maud::{Markup, html};

/// The most rows in the table. A browser takes too long to lay out more.
const DIES_SHOWN: usize = 1_000;

pub fn table(job: &Job, packing: &Packing, scene: &Scene) -> Markup {
    let copies = packing.copies(job);
    let delivered = packing.delivered(job);
    let has_wafer = job.rules.wafer.is_some();
    let has_orders = job.has_orders();
    let has_yields = job.has_yields();
    html! {
        div.list {
            table {
                thead {
                    tr {
                        th { "No." }
                        th.text { "Die" }
                        th { "Size, mm" }
                        th { "Copies" }
                        @if has_orders { th { "Ordered" } }
                        @if has_yields { th { "Needed" } }
                        @if has_wafer { th { "Delivered" } }
                    }
                }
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
                            td { (in_mm(die.size.width)) " × " (in_mm(die.size.height)) }
                            td {
                                (grouped(copies[index]))
                                @if copies[index] < die.count { " of " (grouped(die.count)) }
                            }
                            @if has_orders { td { (die.order.map_or("–".into(), grouped)) } }
                            @if has_yields { td { (job.needed(die).map_or("–".into(), grouped)) } }
                            @if has_wafer { td { (grouped(delivered[index])) } }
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
