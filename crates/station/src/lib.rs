//! The operator's page. All its state is in the server, so a reload or a second tab shows the same.
//!
//! One thread owns the bench and takes orders from a queue. The web server only reads the view and
//! queues orders.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod assets;
mod checklist;
mod connections;
mod file_body;
mod group_view;
mod guard;
mod item_view;
mod key_guard;
mod lot;
mod operator;
mod order;
mod rack;
mod reports;
mod routes;
mod scan;
mod server;
mod shared;
mod soaks;
mod token;
mod view;
mod worker;

pub use server::{Station, StationRequest};
