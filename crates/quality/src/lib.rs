//! Inspection rules and lot sampling.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

pub mod answers;
mod inspector;
mod judgement;
mod layout;
pub mod lot;
mod measured;
mod rules;
mod runs;
pub mod sampling;
mod switching;

pub use inspector::{Checklist, Inspector};
pub use layout::{Group, Layout};
pub use rules::{form, how_to_answer};
pub use runs::{
    JournalReader, Ruling, RulingDecision, RunScanner, RunSummary, Statement, StoredRuling,
    clean_label, label_key, read_run, rule_on,
};
