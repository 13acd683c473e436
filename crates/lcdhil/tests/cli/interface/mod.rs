//! What scripts rely on is still there: each entry of the lists in `fixtures/interface-1`.
//!
//! Additions are allowed, and need no change to the lists.

mod check_ids;
mod commands;
mod json_fields;
mod lists;
mod schema;
