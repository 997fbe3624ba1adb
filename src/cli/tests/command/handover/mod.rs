//! The files that go to customers, dicing houses and machines. `tests/test_machines.py` and
//! `tests/test_customers.py` read them with other people's software.

mod export;
mod folders;
mod machines;
mod secrecy;

use crate::support::Desk;
use crate::support::gds::{design, rect};

pub const ALL_FORMATS: &str =
    "--formats gds,svg,yaml,csv,lyrdb,html,customers,sinf,g85,e142,shipping,placement,stepper";

/// A desk with a small shuttle in `job.yaml`, which takes two wafers.
pub fn shuttle() -> Desk {
    let desk = Desk::new();
    let off_grid = rect(1, [1, 1, 1_000, 1_000]);
    desk.write(
        "adc.gds",
        design(&[rect(1, [0, 0, 3_900_000, 2_500_000]), off_grid]),
    );
    desk.write(
        "job.yaml",
        "wafer: 2in\nprices: {mask: 1000, wafer: 100}\nobjective: aspect\ndies:\n\
         - {name: adc, customer: Acme, gds: adc.gds, width: 4mm, height: 3mm, count: 2, order: 99}\n\
         - {name: pll, customer: Bolt, width: 5mm, height: 2mm, order: 10, blank: yes}\n\
         - {name: lna, width: 2mm, height: 2mm, blank: yes}\n",
    );
    desk
}
