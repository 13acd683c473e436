//! The checker, on waveforms whose true timing is known because they are built here.

mod decoding;
mod field_faults;
mod host;
mod mid_stream;
mod nibbles;
mod reporting;
mod series;
mod timing;
mod uncertainty;
mod waits;
mod wiring;
