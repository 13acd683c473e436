//! The pages. maud escapes all that is put into them, so users' text stays text.
//!
//! rustfmt does not format the body of `html!`. Lay it out by hand, with one element on a line.

mod check_table;
mod checklist;
mod checks;
mod coverage;
mod figures;
mod lot;
mod parts;
mod pictures;
mod rack;
mod run;
mod section;
mod soak;
mod summary;

pub use checklist::blank_checklist;
pub use lot::lot_page;
pub use rack::rack_page;
pub use run::run_page;
