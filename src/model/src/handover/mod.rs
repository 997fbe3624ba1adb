//! What is handed over once a run is packed, and to whom.
//!
//! | Who | What they get |
//! | --- | --- |
//! | A customer | A job and a packing that hold only their own dies: [`Customer`] |
//! | A dicing house | The whole job, with numbers in place of names: [`Job::as_shown`](crate::Job::as_shown) |
//! | A sorter | The chips that fill the orders: [`Shipment`] |
//!
//! Names are removed here, before any exporter sees the job. So an exporter cannot give away what it
//! was never given.

mod anonymous;
mod customer;
mod rules;
mod shipment;
mod wafer_ids;

pub use customer::Customer;
pub use rules::Handover;
pub use shipment::Shipment;
