//! The built `lcdhil`, used as its users do.

mod bad_input;
mod browser;
mod captures;
mod comparing;
mod corpus;
mod desk;
mod firmware_faults;
mod help;
mod http;
mod inspection;
mod interface;
mod lot_evidence;
mod lot_saves;
mod lots;
mod manual;
mod messages;
mod not_covered;
mod outputs;
mod page;
mod photo;
#[cfg(feature = "hardware")]
mod physical;
mod racks;
mod record;
mod redact;
mod released_checklists;
mod reports;
mod saleae_sessions;
mod sampling_tables;
mod saves;
mod schematic;
mod soak_rules;
mod soaks;
#[cfg(feature = "hardware")]
mod stand_ins;
mod station;
mod station_load;
mod stored_data;
mod tables;

mod text;
mod virtual_camera;
