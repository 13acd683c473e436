//! The values that tell each cell of memory from every other.

pub(crate) const SIGNATURE_LENGTH: usize = 3;

/// The values that a cell is given in turn. Together they differ for every two cells, even in the
/// five bits that CGRAM is judged on, and they set and clear every bit.
pub(crate) fn signature(address: u8) -> [u8; SIGNATURE_LENGTH] {
    [address, !address, address >> 2]
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use lcdhil_bus::Ram;
    use rstest::rstest;

    use super::*;

    #[rstest]
    fn signatures_differ_for_all_cells_and_move_every_bit(
        #[values(Ram::Ddram, Ram::Cgram)] ram: Ram,
    ) {
        let mut seen = HashSet::new();
        for address in ram.addresses() {
            let [a, b, c] = signature(address).map(|value| value & ram.mask());
            assert!(
                seen.insert([a, b, c]),
                "0x{address:02X} is like another cell"
            );
            assert_eq!(
                a | b | c,
                ram.mask(),
                "a bit of 0x{address:02X} is never set"
            );
            assert_eq!(a & b & c, 0, "a bit of 0x{address:02X} is never cleared");
        }
    }
}
