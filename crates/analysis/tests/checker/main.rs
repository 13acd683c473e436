//! The checker, on waveforms whose true timing is known because they are built here.

mod decoding;
mod field_faults;
mod host;
mod reporting;
mod timing;
mod wiring;
