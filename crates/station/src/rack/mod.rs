//! A rack at the station: its form, its tests, and the grid of its sockets.

mod form;
mod grid;
mod task;

pub(crate) use form::{RackForm, RackScan};
pub(crate) use grid::{RackView, read_rack, take_out};
pub(crate) use task::RackTask;
