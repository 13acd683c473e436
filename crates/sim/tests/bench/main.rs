//! The bench's plans, run on the virtual devices.

mod faults;
mod good_modules;
mod measurements;
mod setup;
mod soaks;
