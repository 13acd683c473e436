//! The comments by which a VCD file that lcdhil wrote says how far its times can be trusted.

pub(crate) const EXACT_MARK: &str = "lcdhil: times are exact";
pub(crate) const SIMULATED_MARK: &str = "lcdhil: simulated";
