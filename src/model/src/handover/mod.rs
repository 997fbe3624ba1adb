//! What is handed over once a run is packed, and to whom.
//!
//! | Who | What they get |
//! | --- | --- |
//! | A customer | A job and a packing that hold only their own dies: [`Customer`] |
//! | A dicing house | The whole job, with numbers in place of names: [`Job::as_shown`](crate::Job::as_shown) |
//! | A sorter | The chips that fill the orders: [`Shipment`] |
//!
//! Names are removed from the job here, before the exporters get it, so that none of them can write a
//! name by mistake. The findings are not part of the job, and `dicegrid_layout` removes their names.

mod anonymous;
mod customer;
mod file_names;
mod rules;
mod shipment;
mod wafer_ids;

pub use customer::Customer;
pub use rules::Handover;
pub use shipment::Shipment;
