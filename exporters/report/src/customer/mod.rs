//! The page for one customer: their chips, their cost, a receipt and a drawing for each die, and where
//! the dies lie. It runs no script, and prints on A4.

mod die;
mod places;

pub use die::Measurement;

use crate::dies::Columns;
use crate::page::{is_whole, page};
use crate::verify::text;
use dicegrid_model::{Cents, Job, Packing, counted};
use dicegrid_svg::Palette;
use maud::{Markup, html};

const STYLE: &str = concat!(
    include_str!("../../assets/page.css"),
    include_str!("../../assets/customer.css"),
);

/// What a customer's page is made from. The job and the packing hold only that customer's dies.
pub struct CustomerPage<'a> {
    pub name: &'a str,
    pub job: &'a Job,
    pub packing: &'a Packing,
    /// Their share of the price, if the job has prices.
    pub cost: Option<Cents>,
    /// For each die, what was found in its layout. It is `None` if no layout was read.
    pub measurements: &'a [Option<Measurement>],
}

impl CustomerPage<'_> {
    pub fn render(&self) -> String {
        let Self { job, packing, .. } = *self;
        let palette = Palette::in_order(job.dies.len());
        let body = html! {
            h1 { bdi { (self.name) } }
            p.note {
                "Your part of a multi-project run"
                @if let Some(lot) = &job.rules.handover.lot { ", lot " (lot) }
                "."
            }
            h2 { "Your chips" }
            (self.table_of_dies(&palette))
            @if job.rules.wafer.is_some() { p.note { (self.meaning_of_counts()) } }
            @if let Some(cost) = self.cost {
                p {
                    "Your share of the cost is " b { (cost) } ". "
                    "The cost is shared in proportion to the area of each customer’s chips."
                    @if job.rules.is_recut { " It is that of these wafers alone, without the masks." }
                }
            }
            (self.key_to_files())
            (die::sections(job, packing, self.measurements, &palette))
            (places::sections(job, packing, &palette))
        };
        page(self.name, STYLE, body)
    }

    /// Compares a page that was read back with this one, and returns the first fault.
    pub fn verify(&self, page: &str) -> Option<String> {
        match is_whole(page) {
            true => text::fault(page, &self.render()),
            false => Some("it is no whole page".into()),
        }
    }

    fn table_of_dies(&self, palette: &Palette) -> Markup {
        let Self { job, packing, .. } = *self;
        let copies = packing.copies(job);
        let columns = Columns::of(job, true);
        let delivered = match job.rules.wafer {
            Some(_) => packing.delivered(job),
            None => copies.clone(),
        };
        html! {
            table {
                (columns.header())
                tbody {
                    @for (index, die) in job.dies.iter().enumerate() {
                        tr.short[delivered[index] < job.demand(die)] {
                            td { (die::swatch(job, index, palette)) }
                            td.text { bdi { (die.name) } }
                            (columns.figures(die, copies[index], None, delivered[index]))
                        }
                    }
                }
            }
        }
    }

    fn meaning_of_counts(&self) -> String {
        let with_own_dies = self.packing.plates.iter().filter(|it| !it.dies.is_empty());
        let wafers: u64 = with_own_dies.map(|plate| plate.wafers_needed()).sum();
        let needed = match self.job.has_yields() {
            true => "“Needed” is the order with an allowance for chips that do not work. ",
            false => "",
        };
        let shipped = match self.job.has_orders() {
            true => " Of these, shipping.csv lists only as many as your order needs.",
            false => "",
        };
        format!(
            "“Copies” counts the die’s places on the mask. {needed}“Delivered” counts the good chips \
             on {}. Good means whole and within the wafer’s usable area, not tested.{shipped}",
            counted(wafers, "wafer")
        )
    }

    /// Explains the other files that the folder can have.
    fn key_to_files(&self) -> Markup {
        let job = self.job;
        let has_wafer = job.rules.wafer.is_some();
        html! {
            h2 { "The files beside this page" }
            dl.facts {
                dt { "plate-N.placement.csv" }
                dd { "The place and the turn of each copy of your dies on plate N." }
                @if has_wafer {
                    @if job.rules.has_plans() {
                        dt { "wafer-N-plan-P.csv" }
                        dd { "Each of your chips that plan P wins on plate N, with its shot, place and ID." }
                    } @else {
                        dt { "wafer-N.csv" }
                        dd { "Each of your good chips on a wafer of plate N, with its shot, place and ID." }
                    }
                    @if job.has_orders() {
                        dt { "shipping.csv" }
                        dd { "The chips that fill your orders, wafer by wafer." }
                    }
                    dt { "maps" }
                    dd { "Your chips as wafer maps for a sorter or a prober, if the run has such maps." }
                }
                @if job.layouts().next().is_some() {
                    dt { "die-N.lyrdb" }
                    dd { "If die N has findings: markers that KLayout shows on your layout." }
                }
            }
        }
    }
}
