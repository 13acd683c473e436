//! Draws a record as a self-contained HTML page and as JUnit XML.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod html;
mod junit;
mod plot;

pub use html::{blank_checklist, lot_page, rack_page, run_page};
pub use junit::junit;
pub use plot::display::dot_matrix;
