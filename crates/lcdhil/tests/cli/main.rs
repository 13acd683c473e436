//! The built `lcdhil`, used as its users do.

mod bad_input;
mod browser;
mod captures;
mod corpus;
mod desk;
mod inspection;
mod lots;
mod outputs;
mod soaks;
mod station;
#[cfg(feature = "hardware")]
mod physical;
#[cfg(feature = "hardware")]
mod stand_ins;
