//! Figures, drawn with plotters as inline SVG. Shape and words carry the meaning, so that
//! they read the same without colour.

mod canvas;
pub(crate) mod diagram;
pub(crate) mod display;
pub(crate) mod histogram;
pub(crate) mod lot;
pub(crate) mod margin;
mod scale;
pub(crate) mod sockets;
mod time_axis;
pub(crate) mod trend;
