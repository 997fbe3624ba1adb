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
    /// Whether a last column names the plates that each die lies on.
    has_plates: bool,
}

impl<'a> Columns<'a> {
    pub fn of(job: &'a Job, has_delivered: bool) -> Self {
        Self {
            job,
            has_orders: job.has_orders(),
            has_yields: job.has_yields(),
            has_delivered,
            has_plates: false,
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
                    @if self.has_plates { th.text { "Plates" } }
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
    let plates = plates_by_die(packing);
    let has_wafer = job.rules.wafer.is_some();
    let columns = Columns {
        has_plates: packing.plates.len() > 1,
        ..Columns::of(job, has_wafer)
    };
    html! {
        div {
            div.search {
                a.skip href="#viewer" { "Skip the table of dies" }
                input #search type="search" autocomplete="off" aria-label="Search the dies" placeholder="Search by die, number or customer" hidden;
                span #matches .note role="status" {}
            }
            div.list {
                table {
                    (columns.header())
                    tbody {
                        @for (index, die) in job.dies.iter().enumerate().take(DIES_SHOWN) {
                            @let left_out = die.count.saturating_sub(copies[index]);
                            @let is_short = left_out > 0 || (has_wafer && job.needed(die) > Some(delivered[index]));
                            tr data-die=(index) data-left-out=[(left_out > 0).then_some(left_out)] .short[is_short] {
                                td { span.swatch style=[scene.swatch(index)] { (job.number_of(index)) } }
                                td.text {
                                    button { bdi { (die.name) } }
                                    @if let Some(customer) = &die.customer {
                                        div.note { bdi { (customer) } }
                                    }
                                }
                                @let of_count = (left_out > 0).then_some(die.count);
                                (columns.figures(die, copies[index], of_count, delivered[index]))
                                @if columns.has_plates { td.plates.text { (in_ranges(&plates[index])) } }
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
}

/// Lists the numbers of the plates that each die of the table lies on.
fn plates_by_die(packing: &Packing) -> Vec<Vec<usize>> {
    let mut by_die = vec![Vec::new(); DIES_SHOWN];
    for (plate, number) in packing.plates.iter().zip(1..) {
        for copy in plate.dies.iter().filter(|copy| copy.die < DIES_SHOWN) {
            if by_die[copy.die].last() != Some(&number) {
                by_die[copy.die].push(number);
            }
        }
    }
    by_die
}

/// Words rising numbers as in "1–4, 7".
fn in_ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    match numbers {
        [] => "none".into(),
        _ => Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(range)).join(", "),
    }
}
