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
mod readings;
mod replays;
mod reset_and_patterns;
mod resumed_soaks;
mod setup;
mod soak_camera;
mod soak_look;
mod soaks;
