//! The bench's plans, run on the virtual devices.

mod analysers;
mod bench_errors;
mod camera;
mod coverage;
mod faults;
mod good_modules;
mod instruments;
mod limits;
mod measurements;
mod not_covered;
mod power;
mod power_proof;
mod rack;
mod readings;
mod replays;
mod resumed_soaks;
mod setup;
mod signals;
mod soak_camera;
mod soak_look;
mod soaks;
mod tall_font;
mod visits;
