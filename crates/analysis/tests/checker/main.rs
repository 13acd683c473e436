//! The checker, on waveforms whose true timing is known because they are built here.

mod causes;
mod decoding;
mod doubtful_captures;
mod field_faults;
mod firmware;
mod hints;
mod host;
mod mid_stream;
mod nibbles;
mod power_on;
mod reporting;
mod series;
mod sound_captures;
mod timing;
mod uncertainty;
mod waits;
mod wiring;
