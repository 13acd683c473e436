//! The bus driver: from instructions down to MPSSE bytes, and the proof that they reached the pins.

pub(crate) mod compare;
pub(crate) mod mpsse;
pub(crate) mod pace;
pub(crate) mod program;
pub(crate) mod script;
