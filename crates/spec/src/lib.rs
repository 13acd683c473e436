//! What a module must do: its profile, the limits in it, and the verdicts they lead to.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod catalogue;
mod check_group;
mod check_id;
pub mod checklist;
mod electrical;
mod figure;
mod glass;
mod id_pattern;
mod init;
mod inputs;
mod limit;
mod line;
mod parameter;
mod profile;
mod profile_file;
mod ratings;
pub mod reliability;
mod requirement;
mod socket;
mod validate;
mod verdict;

pub use catalogue::{built_in_profiles, file_agrees_with, load_profile};
pub use check_group::CheckGroup;
pub use check_id::{
    CameraCheck, CheckId, ElectricalCheck, ExecutionCheck, FunctionCheck, MarginCheck, SoakCheck,
};
pub use electrical::{Accuracy, Dimension, Magnitude, Quantity, Range, StatedValue};
pub use figure::Figure;
pub use glass::{Glass, Rom, Size};
pub use id_pattern::IdPattern;
pub use init::{Init, InitFlow, SupplyRise};
pub use inputs::{InputLevels, Inputs};
pub use limit::{Bound, Interval, Limit};
pub use line::{BusWidth, Line};
pub use parameter::{Access, Parameter};
pub use profile::{Execution, InstructionClass, Profile};
pub use ratings::Ratings;
pub use requirement::{RequirementId, Topic};
pub use socket::SocketNumber;
pub use verdict::Verdict;
