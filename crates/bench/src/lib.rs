//! Qualifies a module: `hil.toml`, the steps of a plan, and the diagnosis of a failure.
//! Nothing here knows whether the devices are real or virtual.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod config;
mod console;
mod diagnosis;
pub mod doctor;
pub mod exercise;
mod failure_watch;
mod host_timing;
mod job;
mod latch;
mod measurement;
pub mod patterns;
mod plan;
mod qualification;
pub mod rack;
mod run;
mod session;
mod signature;
mod steps;
mod tare;

pub use config::{Config, SamplingSettings, SoakSettings};
pub use console::{Console, OperatorAnswer, Progress, yes_or_no};
pub use failure_watch::FailureWatch;
pub use job::Job;
pub use measurement::{MIN_SUPPLY_CURRENT_MA, Measurement};
pub use plan::{Plan, StepName};
pub use qualification::{conclude, qualify, qualify_in};
pub use session::Session;
pub use steps::camera::{Aim, AimedDisplay, Findings, StoredPictures, Viewer, aim_camera};
pub use tare::measure_tare;
